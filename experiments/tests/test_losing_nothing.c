/* Kills, interrupts, a full disk, and other programs on the same database. */
#include "stored.h"

#include "store/store.h"
#include "support/machine.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

/* Enough rows for several commits. */
static const char config[] = "[problem]\nn = 4\nseed = 1..200\n[solver]\nrho = 2, 5, 10, 20\n"
                             "max_iterations = 40\ntolerance = 0\n[record]\ntrace = full\n";
enum { RUNS = 800 };

/* One short run, in a group with one that never ends. */
static const char endless[] = "[solver]\nmax_iterations = 10, 1e15\ntolerance = 0\n"
                              "[record]\ntrace = sparse\n";

static process start_sweep(const char *path) {
    return START(cadmm_path(), "run", path, "--no-plots", "--jobs", "2");
}

static double run_undisturbed(void) {
    put_file("s.ini", config);
    double started = clock_seconds();
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "undisturbed.db"));
    return clock_seconds() - started;
}

/* Also when a kill has left no tables. */
static int stored_runs(void) {
    if (!exists(DATABASE) || ask_number("SELECT count(*) FROM sqlite_master") == 0) return 0;
    return (int)ask_number("SELECT count(*) FROM runs");
}

static void wait_for_a_run(void) {
    while (stored_runs() == 0) sleep_seconds(0.01);
}

static void finish_and_compare(void) {
    int before = stored_runs();
    assert_contains(succeeded(wait_for(start_sweep("s.ini"))).out,
                    text(" %d computed", RUNS - before));
    assert_same_rows(DATABASE, "undisturbed.db");
}

/* A sweep that gets to its end is checked and begun again, until enough kills have hit. */
START_TEST(twenty_kills_leave_the_rows_of_an_undisturbed_sweep) {
    enum { KILLS = 20, KILLS_MIDWAY = 5 };
    double seconds = run_undisturbed();
    unsigned short random_state[3] = {1, 2, 3};
    for (int kills = 0, midway = 0, before = 0; kills < KILLS || midway < KILLS_MIDWAY;) {
        process sweep = start_sweep("s.ini");
        sleep_seconds(seconds * erand48(random_state));
        kill(sweep.pid, SIGKILL);
        int status = wait_for(sweep).status, stored = stored_runs();
        ck_assert(status == 0 || status == 128 + SIGKILL);
        ck_assert_int_ge(stored, before);
        if (stored > 0) assert_sound(DATABASE);
        kills += status != 0;
        midway += stored > 0 && stored < RUNS;
        before = stored % RUNS;
        if (stored < RUNS) continue;
        finish_and_compare();
        ck_assert_int_eq(unlink(DATABASE), 0);
    }
    finish_and_compare();
}
END_TEST

static const int polite_signals[] = {SIGINT, SIGTERM};

START_TEST(an_interrupt_ends_a_long_run_and_says_how_to_resume) {
    put_file("s.ini", endless);
    process sweep = start_sweep("s.ini");
    wait_for_a_run();
    kill(sweep.pid, polite_signals[_i]);
    outcome result = wait_for(sweep);
    ck_assert_int_eq(result.status, 128 + polite_signals[_i]);
    assert_contains(result.err, "run the same command again");
    ck_assert(!exists(DATABASE "-wal"));
    assert_answer("SELECT max_iterations, status FROM runs", "10|iteration_limit");
}
END_TEST

START_TEST(a_query_works_while_a_sweep_runs_and_a_kill_keeps_what_it_saw) {
    put_file("s.ini", endless);
    process sweep = start_sweep("s.ini");
    wait_for_a_run();
    outcome query = CADMM("query", "SELECT count(*) AS steps FROM iterations", "--format", "csv");
    outcome list = CADMM("list");
    kill(sweep.pid, SIGKILL);
    ck_assert_int_eq(wait_for(sweep).status, 128 + SIGKILL);
    assert_contains(succeeded(query).out, "11");
    assert_contains(succeeded(list).out, "missing");
    assert_contains(succeeded(CADMM("run", "s.ini", "--dry-run")).out, "1 stored, 1 to compute");
}
END_TEST

START_TEST(readers_and_a_writer_do_not_wait_for_each_other) {
    run_config("");
    sqlite3 *other = NULL;
    fault f;
    ck_assert(store_open(DATABASE, STORE_UPDATE, &other, &f));
    ck_assert(sql_execute(other, "BEGIN; SELECT count(*) FROM runs", &f));
    run_config("[solver]\nrho = 10, 20\n");
    ck_assert(sql_execute(other, "COMMIT; BEGIN EXCLUSIVE; DELETE FROM stored_runs", &f));
    assert_contains(succeeded(CADMM("query", "SELECT sum(rho) FROM runs")).out, "30");
    store_close(other);
}
END_TEST

START_TEST(a_full_disk_gives_a_clear_error_and_a_sound_database) {
    run_undisturbed();
    struct stat whole;
    struct rlimit before;
    ck_assert(stat("undisturbed.db", &whole) == 0 && getrlimit(RLIMIT_FSIZE, &before) == 0);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)whole.st_size / 2, before.rlim_max});
    process sweep = START(cadmm_path(), "run", "s.ini", "--no-plots", "--jobs", "1");
    setrlimit(RLIMIT_FSIZE, &before);
    outcome result = wait_for(sweep);
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "results.db");
    assert_contains(result.err, "make room");
    assert_sound(DATABASE);
    ck_assert(stored_runs() > 0 && stored_runs() < RUNS);
    finish_and_compare();
}
END_TEST

static const char *const removals[] = {"rm -r results", "mv results elsewhere",
                                       "rm results/results.db && touch results/results.db"};

START_TEST(a_sweep_whose_database_is_taken_away_fails_and_says_so) {
    put_file("s.ini", endless);
    process sweep = start_sweep("s.ini");
    wait_for_a_run();
    succeeded(RUN("sh", "-c", removals[_i]));
    outcome result = wait_for(sweep);
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "results.db: the database was deleted or moved");
}
END_TEST

START_TEST(a_commit_to_a_deleted_database_is_a_failure) {
    sqlite3 *db = NULL;
    fault f;
    ck_assert(store_open(DATABASE, STORE_CREATE, &db, &f) && sql_begin(db, &f));
    ck_assert_int_eq(unlink(DATABASE), 0);
    ck_assert(!sql_end(db, true, &f));
    assert_contains(f.message, "deleted or moved");
    store_close(db);
}
END_TEST

START_TEST(a_folder_that_cannot_be_written_is_named) {
    put_file("s.ini", "");
    put_file("results", "a file where the folder should be, which stops root too");
    outcome result = CADMM("run", "s.ini");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "results");
}
END_TEST

START_TEST(one_sweep_started_twice_at_once_doubles_no_run) {
    run_undisturbed();
    process first = start_sweep("s.ini"), second = start_sweep("s.ini");
    succeeded(wait_for(first));
    succeeded(wait_for(second));
    assert_answer("SELECT count(*) FROM stored_runs", text("%d", RUNS));
    assert_same_rows(DATABASE, "undisturbed.db");
}
END_TEST

START_TEST(two_sweeps_started_at_once_both_finish) {
    put_file("a.ini", config);
    put_file("b.ini", config);
    process a = start_sweep("a.ini"), b = start_sweep("b.ini");
    succeeded(wait_for(a));
    succeeded(wait_for(b));
    assert_answer("SELECT sweep, count(*) FROM runs GROUP BY 1", text("a|%d\nb|%d", RUNS, RUNS));
    assert_sound(DATABASE);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, twenty_kills_leave_the_rows_of_an_undisturbed_sweep);
    tcase_add_loop_test(tests, an_interrupt_ends_a_long_run_and_says_how_to_resume, 0, 2);
    tcase_add_test(tests, a_query_works_while_a_sweep_runs_and_a_kill_keeps_what_it_saw);
    tcase_add_test(tests, readers_and_a_writer_do_not_wait_for_each_other);
    tcase_add_test(tests, a_full_disk_gives_a_clear_error_and_a_sound_database);
    tcase_add_loop_test(tests, a_sweep_whose_database_is_taken_away_fails_and_says_so, 0, 3);
    tcase_add_test(tests, a_commit_to_a_deleted_database_is_a_failure);
    tcase_add_test(tests, a_folder_that_cannot_be_written_is_named);
    tcase_add_test(tests, one_sweep_started_twice_at_once_doubles_no_run);
    tcase_add_test(tests, two_sweeps_started_at_once_both_finish);
    return "losing nothing";
}
