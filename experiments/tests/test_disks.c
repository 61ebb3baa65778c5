/* Disks that are nearly full, or read-only. Each is a small file system in memory, which only the
 * test's own commands can see. */
#include "stored.h"

#include "support/memory.h"

#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static outcome run_in_namespace(const char *script) {
    mkdir("disk", 0777);
    return RUN("sh", "-c", "exec unshare --map-root-user --mount sh -ec \"$1\" \"$0\"",
               cadmm_path(), script);
}

#define NEED_A_DISK()                                                                              \
    SKIP_UNLESS(run_in_namespace("mount -t tmpfs disk disk").status == 0,                          \
                "this user may not mount a disk")

/* Runs `command` with the folder results/ on a disk that has only so much room beside it. */
static outcome run_with_room(int kilobytes, const char *command) {
    return run_in_namespace(
        text("mount -t tmpfs -o size=$(($(du -sk --apparent-size results | cut -f1) + %d))k disk "
             "disk; cp results/* disk; rm results/*; trap 'cp disk/* results' EXIT; %s",
             kilobytes, command));
}

static outcome prune_with_room(int kilobytes, const char *arguments) {
    return run_with_room(kilobytes, text("\"$0\" prune --db disk/results.db %s", arguments));
}

static double file_bytes(void) {
    struct stat facts;
    ck_assert_int_eq(stat(DATABASE, &facts), 0);
    return (double)facts.st_size;
}

/* The sweep "large" has about 4 MB of traces. The 1 MB of the sweep "s" lie behind them. */
static void make_database(void) {
    put_file("s.ini", "[problem]\nn = 2\nm = 1\nseed = 1..25\n[solver]\nmax_iterations = 500\n"
                      "tolerance = 0\n[record]\ntrace = full\n");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "name=large", "--set", "seed=1..100"));
    succeeded(CADMM("run", "s.ini", "--no-plots"));
}

enum { ROOM_KILOBYTES = 500 };

static const char *const prunings[] = {"large", "large --trace none", "large --trace sparse", ""};

START_TEST(a_nearly_full_disk_is_pruned_as_an_empty_one_is) {
    NEED_A_DISK();
    make_database();
    if (!*prunings[_i]) succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "name=large"));
    double before = file_bytes();
    succeeded(RUN("cp", DATABASE, "roomy.db"));
    const char *script = text("\"$0\" prune --db roomy.db %s", prunings[_i]);
    ck_assert_str_eq(succeeded(prune_with_room(ROOM_KILOBYTES, prunings[_i])).out,
                     succeeded(RUN("sh", "-c", script, cadmm_path())).out);
    assert_same_rows(DATABASE, "roomy.db");
    assert_sound(DATABASE);
    ck_assert_double_lt(file_bytes(), 0.6 * before);
}
END_TEST

START_TEST(an_older_file_is_pruned_and_says_what_room_it_needs_to_shrink) {
    NEED_A_DISK();
    make_database();
    sqlite3 *db = NULL;
    ck_assert_int_eq(sqlite3_open(DATABASE, &db), SQLITE_OK);
    ck_assert_int_eq(sqlite3_exec(db, "PRAGMA auto_vacuum = NONE; VACUUM", NULL, NULL, NULL), 0);
    sqlite3_close(db);
    double before = file_bytes();
    const char *said = succeeded(prune_with_room(ROOM_KILOBYTES, "large")).out;
    assert_answer("SELECT name, stored FROM sweeps", "s|25");
    assert_contains(said, "the rest, ");
    double megabytes = strtod(strstr(said, "the rest, ") + strlen("the rest, "), NULL);
    succeeded(prune_with_room((int)(1000 * megabytes), ""));
    ck_assert_double_lt(file_bytes(), 0.3 * before);
    assert_answer("PRAGMA auto_vacuum", "2");
}
END_TEST

START_TEST(a_disk_too_full_to_prune_is_told_how_much_room_to_make) {
    NEED_A_DISK();
    make_database();
    outcome refusal = prune_with_room(64, "large");
    ck_assert_int_eq(refusal.status, 1);
    assert_contains(refusal.err, "Pruning needs about 3.06 MB");
    assert_answer("SELECT count(*) FROM runs", "125");
    succeeded(prune_with_room(3060, "large"));
}
END_TEST

START_TEST(an_upgrade_that_does_not_fit_says_how_much_room_it_needs) {
    NEED_A_DISK();
    const char *fixture = source_path("experiments/tests/fixtures/format-1.db");
    succeeded(RUN("install", "-D", "-m644", fixture, DATABASE));
    outcome refusal = prune_with_room(64, "");
    ck_assert_int_eq(refusal.status, 1);
    assert_contains(refusal.err, "Upgrading this older file needs about 3.01 MB");
    assert_answer("PRAGMA user_version", "1");
    assert_contains(succeeded(prune_with_room(3010, "")).out, "Deleted 2 runs");
}
END_TEST

START_TEST(a_read_only_disk_is_read) {
    NEED_A_DISK();
    run_config("[claim some]\ntext = There are runs.\nsql = SELECT count(*) > 0 FROM runs\n"
               "expect = holds\n");
    outcome result = run_with_room(64, "mount -o remount,ro,bind disk; db='--db disk/results.db'; "
                                       "\"$0\" claims $db; \"$0\" plot $db; "
                                       "\"$0\" run s.ini $db");
    assert_contains(result.out, "some");
    ck_assert(exists("plots/s"));
    assert_contains(result.err, "cannot write the database: Read-only file system");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_nearly_full_disk_is_pruned_as_an_empty_one_is, 0, COUNT(prunings));
    tcase_add_test(tests, an_older_file_is_pruned_and_says_what_room_it_needs_to_shrink);
    tcase_add_test(tests, a_disk_too_full_to_prune_is_told_how_much_room_to_make);
    tcase_add_test(tests, an_upgrade_that_does_not_fit_says_how_much_room_it_needs);
    tcase_add_test(tests, a_read_only_disk_is_read);
    return "disks";
}
