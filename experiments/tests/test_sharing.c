/* Two users on one database: its owner, and a colleague. Only root can act as both. */
#include "stored.h"

#include "support/machine.h"
#include "support/memory.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

/* Each has a group of their own, and both are in the group TEAM. */
enum { OWNER = 60001, COLLEAGUE = 60002, TEAM = 60003 };

#define START_AS(user, ...)                                                                        \
    START("setpriv", text("--reuid=%d", user), text("--regid=%d", user),                           \
          text("--groups=%d", TEAM), __VA_ARGS__)
#define CADMM_AS(user, ...) wait_for(START_AS(user, "../cadmm", __VA_ARGS__))
#define RUN_AS(user, config) CADMM_AS(user, "run", config, "--no-plots", "--jobs", "1")
#define NEED_TWO_USERS()                                                                           \
    SKIP_UNLESS(RUN("sh", "-c", "setpriv --reuid=60001 true").status == 0,                         \
                "only root can act as two users")

enum { PRIVATE_FOLDER, SHARED_FOLDER, STICKY_FOLDER, FOLDER_KINDS };
static const mode_t folder_modes[] = {0755, 0777, 01777};

enum { RUNS = 2000 };

static void put_config(const char *path, int seeds) {
    put_file(path, text("[problem]\nn = 2\nm = 1\nseed = 1..%d\n[solver]\nmax_iterations = 2\n"
                        "[record]\ntrace = none\n[claim some]\ntext = There are runs.\n"
                        "sql = SELECT count(*) > 0 FROM runs\nexpect = holds\n",
                        seeds));
}

/* The program is copied, since other users may not be able to reach the build. */
static void make_database(int folder_kind, int runs) {
    umask(022);
    succeeded(RUN("install", "-m755", cadmm_path(), "../cadmm"));
    ck_assert(chmod("..", 0755) == 0 && chmod(".", 0755) == 0 && mkdir("results", 0) == 0);
    ck_assert(chown("results", OWNER, TEAM) == 0);
    ck_assert(chmod("results", folder_modes[folder_kind]) == 0);
    put_config("s.ini", runs);
    put_config("more.ini", 1);
    succeeded(RUN_AS(OWNER, "s.ini"));
}

static void assert_nothing_is_left_behind(void) {
    ck_assert_str_eq(succeeded(RUN("ls", "-A", "results")).out, "results.db\n");
}

static const char *count_as(int user, const char *sweep) {
    const char *sql = text("SELECT count(*) AS n FROM runs WHERE sweep = '%s'", sweep);
    return succeeded(CADMM_AS(user, "query", sql, "--format", "csv")).out + strlen("n\n");
}

/* The user's sweep stores one run in the log, and then computes for ever. It is left stopped. */
static process start_writer_as(int user) {
    put_file("endless.ini", "[solver]\nmax_iterations = 10, 1e15\ntolerance = 0\n"
                            "[record]\ntrace = none\n");
    process writer = START_AS(user, "../cadmm", "run", "endless.ini", "--jobs", "1");
    while (*count_as(user, "endless") != '1') sleep_seconds(0.01);
    kill(writer.pid, SIGSTOP);
    return writer;
}

static void kill_writer(process writer) {
    kill(writer.pid, SIGKILL);
    wait_for(writer);
}

/* The colleague's query fills a pipe, and waits there while the owner halves the sweep. It gives
 * each run many times, since `cadmm query` reads thousands of rows ahead. */
static outcome read_while_the_sweep_is_halved(int *runs) {
    enum { REPEATS = 20 };
    ck_assert(mkfifo("pipe", 0) == 0 && chmod("pipe", 0666) == 0);
    const char *sql = text("SELECT objective FROM runs CROSS JOIN (SELECT 1 FROM stored_runs "
                           "LIMIT %d) WHERE sweep = 's'",
                           REPEATS);
    process reader =
        START_AS(COLLEAGUE, "sh", "-c", "../cadmm query \"$0\" --format csv >pipe", sql);
    FILE *pipe = fopen("pipe", "r");
    ck_assert_int_ne(fgetc(pipe), EOF);
    put_config("s.ini", RUNS / 2);
    succeeded(RUN_AS(OWNER, "s.ini"));
    int rows = -1; /* The first line is the header. */
    for (int byte; (byte = fgetc(pipe)) != EOF;) rows += byte == '\n';
    fclose(pipe);
    *runs = rows / REPEATS;
    return wait_for(reader);
}

START_TEST(a_reader_whom_a_writer_overtakes_is_told_to_try_again) {
    NEED_TWO_USERS();
    make_database(_i, RUNS);
    int runs = 0;
    outcome result = read_while_the_sweep_is_halved(&runs);
    ck_assert_msg(result.status == 1, "exit status %d after %d runs", result.status, runs);
    assert_contains(result.err, "nothing is damaged, so try again");
    ck_assert_str_eq(count_as(COLLEAGUE, "s"), text("%d\n", RUNS / 2));

    succeeded(RUN("cp", DATABASE, "copy.db"));
    ck_assert_str_eq(ask_database("copy.db", "SELECT count(*) FROM runs"), text("%d", RUNS / 2));
    succeeded(CADMM_AS(OWNER, "list"));
    assert_nothing_is_left_behind();
}
END_TEST

START_TEST(a_reader_beside_a_writer_sees_the_state_that_it_began_with) {
    NEED_TWO_USERS();
    make_database(_i, RUNS);
    process writer = start_writer_as(OWNER);
    const char *in_the_log = count_as(COLLEAGUE, "endless");
    int runs = 0;
    outcome result = read_while_the_sweep_is_halved(&runs);
    kill_writer(writer);
    ck_assert_str_eq(in_the_log, "1\n");
    succeeded(result);
    ck_assert_int_eq(runs, RUNS);
}
END_TEST

START_TEST(a_reader_finds_the_runs_that_a_kill_left_in_the_log) {
    NEED_TWO_USERS();
    make_database(_i, 1);
    kill_writer(start_writer_as(OWNER));
    ck_assert_str_eq(count_as(COLLEAGUE, "endless"), "1\n");
    ck_assert_int_eq(unlink(DATABASE "-shm"), 0);
    ck_assert_str_eq(count_as(COLLEAGUE, "endless"), "1\n");
    ck_assert(!exists(DATABASE "-shm"));
}
END_TEST

START_TEST(a_colleague_who_may_not_write_leaves_nothing_behind) {
    NEED_TWO_USERS();
    make_database(_i, 1);
    ck_assert(mkdir("theirs", 0755) == 0 && chown("theirs", COLLEAGUE, TEAM) == 0);
    assert_contains(succeeded(CADMM_AS(COLLEAGUE, "claims")).out, "some");
    succeeded(CADMM_AS(COLLEAGUE, "list"));
    succeeded(CADMM_AS(COLLEAGUE, "run", "more.ini", "--dry-run"));
    succeeded(CADMM_AS(COLLEAGUE, "merge", DATABASE, "--db", "theirs/copy.db"));
    ck_assert_str_eq(ask_database("theirs/copy.db", "SELECT count(*) FROM runs"), "1");
    outcome refusals[] = {RUN_AS(COLLEAGUE, "more.ini"), CADMM_AS(COLLEAGUE, "prune", "s"),
                          CADMM_AS(COLLEAGUE, "merge", "theirs/copy.db")};
    for (size_t i = 0; i < COUNT(refusals); i++) {
        ck_assert_int_eq(refusals[i].status, 1);
        assert_contains(refusals[i].err, "cannot write the database");
    }
    assert_nothing_is_left_behind();
    succeeded(RUN_AS(OWNER, "more.ini"));
}
END_TEST

static const struct {
    gid_t group;
    mode_t folder_mode;
} groups[] = {{TEAM, 0775}, {TEAM, 02775}, {COLLEAGUE, 0775}, {COLLEAGUE, 02775}};

/* The owner is not in the colleague's own group, so there the log needs an access control list. */
START_TEST(whoever_may_write_the_database_may_write_the_log_of_another) {
    NEED_TWO_USERS();
    make_database(SHARED_FOLDER, 1);
    gid_t group = groups[_i / 2].group;
    SKIP_UNLESS(group == TEAM || getxattr(DATABASE, "system.posix_acl_access", NULL, 0) >= 0 ||
                    errno == ENODATA,
                "the file system has no access control lists");
    ck_assert(chown("results", OWNER, group) == 0 && chown(DATABASE, OWNER, group) == 0);
    ck_assert(chmod("results", groups[_i / 2].folder_mode) == 0 && chmod(DATABASE, 0660) == 0);
    int first = _i % 2 ? OWNER : COLLEAGUE, second = _i % 2 ? COLLEAGUE : OWNER;
    process writer = start_writer_as(first);
    outcome beside = RUN_AS(second, "more.ini");
    kill_writer(writer);
    succeeded(beside);
    outcome stranger = RUN("setpriv", "--reuid=60004", "--regid=60004", "--clear-groups", "cat",
                           text("%s-wal", DATABASE));
    assert_contains(stranger.err, "Permission denied");
    put_config("more.ini", 2);
    succeeded(RUN_AS(second, "more.ini"));
    ck_assert_str_eq(count_as(first, "endless"), "1\n");
    assert_nothing_is_left_behind();
}
END_TEST

START_TEST(a_colleague_is_told_how_to_put_the_report_and_figures_elsewhere) {
    NEED_TWO_USERS();
    make_database(_i ? STICKY_FOLDER : PRIVATE_FOLDER, 1);
    ck_assert(mkdir("theirs", 0755) == 0 && chown("theirs", COLLEAGUE, TEAM) == 0);
    put_file("results/report.html", "another's");
    assert_contains(CADMM_AS(COLLEAGUE, "plot").err, "--plots DIR");
    assert_contains(CADMM_AS(COLLEAGUE, "report", "--plots", "theirs").err, "--out FILE");
    succeeded(CADMM_AS(COLLEAGUE, "report", "--plots", "theirs", "--out", "theirs/r.html"));
    assert_contains(get_file("theirs/r.html"), "There are runs.");
    succeeded(RUN("sh", "-c", "rm theirs/s/*.png"));
    assert_contains(CADMM_AS(OWNER, "plot", "--plots", "theirs").err, "--plots DIR");
    ck_assert_int_eq(CADMM_AS(OWNER, "report", "--out", DATABASE).status, 2);
    ck_assert_str_eq(count_as(OWNER, "s"), "1\n");
}
END_TEST

START_TEST(a_user_whose_sweep_was_taken_over_is_told_by_which_config) {
    put_config("mine.ini", 3);
    put_file("theirs/mine.ini", "[solver]\nmax_iterations = 3");
    succeeded(CADMM("run", "mine.ini", "--no-plots"));
    succeeded(RUN("sh", "-c", "cd theirs && \"$0\" run mine.ini --no-plots --db \"../$1\"",
                  cadmm_path(), DATABASE));
    assert_contains(succeeded(CADMM("claims")).out, "/theirs/mine.ini\n");
    assert_contains(succeeded(CADMM("list")).out, "3 whose sweep was edited, or taken over");
}
END_TEST

START_TEST(a_database_that_was_read_only_can_be_written_again) {
    NEED_TWO_USERS();
    make_database(PRIVATE_FOLDER, 1);
    ck_assert_int_eq(chmod(DATABASE, 0444), 0);
    ck_assert_int_eq(RUN_AS(OWNER, "more.ini").status, 1);
    succeeded(CADMM_AS(OWNER, "claims"));
    assert_nothing_is_left_behind();
    ck_assert_int_eq(chmod(DATABASE, 0644), 0);
    succeeded(RUN_AS(OWNER, "more.ini"));
}
END_TEST

/* Another client of SQLite leaves such files, when it reads without permission to write. */
static const struct {
    uid_t user;
    mode_t mode;
    bool has_runs;
    const char *cure;
} stray_logs[] = {{COLLEAGUE, 0644, false, "delete both"},
                  {COLLEAGUE, 0644, true, "do not delete them"},
                  {OWNER, 0444, false, "chmod u+w"}};

START_TEST(a_log_that_is_in_the_way_is_named_with_its_cure) {
    NEED_TWO_USERS();
    make_database(SHARED_FOLDER, 1);
    if (stray_logs[_i].has_runs) kill_writer(start_writer_as(OWNER));
    static const char *const files[] = {DATABASE "-wal", DATABASE "-shm"};
    for (size_t i = 0; i < COUNT(files); i++) {
        if (!exists(files[i])) put_file(files[i], "");
        ck_assert_int_eq(chown(files[i], stray_logs[_i].user, TEAM), 0);
        ck_assert_int_eq(chmod(files[i], stray_logs[_i].mode), 0);
    }
    outcome result = RUN_AS(OWNER, "more.ini");
    ck_assert_int_eq(result.status, 1);
    for (size_t i = 0; i < COUNT(files); i++) assert_contains(result.err, files[i]);
    assert_contains(result.err, stray_logs[_i].cure);
    ck_assert_str_eq(count_as(OWNER, "s"), "1\n");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_reader_whom_a_writer_overtakes_is_told_to_try_again, 0,
                        FOLDER_KINDS);
    tcase_add_loop_test(tests, a_reader_beside_a_writer_sees_the_state_that_it_began_with, 0,
                        FOLDER_KINDS);
    tcase_add_loop_test(tests, a_reader_finds_the_runs_that_a_kill_left_in_the_log, 0,
                        FOLDER_KINDS);
    tcase_add_loop_test(tests, a_colleague_who_may_not_write_leaves_nothing_behind, 0,
                        FOLDER_KINDS);
    tcase_add_loop_test(tests, whoever_may_write_the_database_may_write_the_log_of_another, 0,
                        2 * COUNT(groups));
    tcase_add_loop_test(tests, a_colleague_is_told_how_to_put_the_report_and_figures_elsewhere, 0,
                        2);
    tcase_add_test(tests, a_user_whose_sweep_was_taken_over_is_told_by_which_config);
    tcase_add_test(tests, a_database_that_was_read_only_can_be_written_again);
    tcase_add_loop_test(tests, a_log_that_is_in_the_way_is_named_with_its_cure, 0,
                        COUNT(stray_logs));
    return "sharing";
}
