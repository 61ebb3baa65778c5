/* The file, its views, and the guard around users' SQL. */
#include "stored.h"

#include "store/store.h"
#include "store/user_query.h"
#include "support/machine.h"
#include "support/memory.h"

#include <cadmm.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

/* Makes a sweep from rows of (rho, seed, monotone, status, iterations, c_max). */
static void put_runs(const char *rows) {
    sqlite3 *db = NULL;
    fault f;
    bool done =
        store_open(DATABASE, STORE_CREATE, &db, &f) &&
        sql_execute(
            db,
            text("INSERT INTO stored_sweeps VALUES (1, 's', '', '', '', '', 'none', 0, 0, 1, NULL);"
                 "INSERT INTO stored_runs (sweep_id, series, position, detail, origin_id, "
                 "rho, seed, monotone, status, iterations, c_max) "
                 "SELECT 1, 1, 0, 0, 1, * FROM (%s);"
                 "UPDATE stored_runs SET rho_paper = rho + 100, rho_safe = rho + 200",
                 rows),
            &f);
    ck_assert_msg(done, "%s", f.message);
    store_close(db);
}

static const int successes[][2] = {{0, 1}, {1, 1}, {0, 20}, {7, 20}, {20, 20}, {4999, 10000}};

/* The ends of the interval are the roots p of (k/n − p)² = z²p(1 − p)/n. */
START_TEST(the_interval_is_wilsons) {
    int k = successes[_i][0], n = successes[_i][1];
    put_runs(text("WITH seeds(s) AS (SELECT 1 UNION ALL SELECT s + 1 FROM seeds WHERE s < %d) "
                  "SELECT 1, s, CASE WHEN s <= %d THEN 1 END, "
                  "CASE WHEN s <= %d THEN 'converged' ELSE 'diverged' END, 1, 1 FROM seeds",
                  n, k, k));
    double z = gsl_cdf_ugaussian_Pinv(0.975), share = (double)k / n;
    double a = 1 + z * z / n, b = 2 * share + z * z / n, root = sqrt(b * b - 4 * a * share * share);
    double low = (b - root) / (2 * a), high = (b + root) / (2 * a);
    ck_assert_double_eq(ask_number("SELECT share_monotone FROM summary"), share);
    ck_assert_double_eq_tol(ask_number("SELECT monotone_low FROM summary"), low, 1e-13);
    ck_assert_double_eq_tol(ask_number("SELECT monotone_high FROM summary"), high, 1e-13);
    ck_assert_double_eq_tol(ask_number("SELECT converged_low FROM summary"), low, 1e-13);
    ck_assert_double_eq_tol(ask_number("SELECT diverged_high FROM summary"), 1 - low, 1e-13);
    assert_answer("SELECT share_monotone BETWEEN monotone_low AND monotone_high FROM summary", "1");
}
END_TEST

START_TEST(a_median_leaves_out_null_and_keeps_inf) {
    put_runs("VALUES (1, 1, 1, '', 30, 5), (1, 2, 1, '', 10, NULL), (1, 3, 1, '', 11, 2), "
             "(2, 1, 1, '', 1, 1), (2, 2, 1, '', 2, 9e999), (3, 1, 1, '', 0, NULL)");
    assert_answer("SELECT runs, median_iterations, median_c_max FROM summary ORDER BY rho",
                  "3|11|3.5\n2|1.5|inf\n1|0|NULL");
}
END_TEST

START_TEST(rho_star_is_the_least_rho_from_which_on_every_run_is_monotone) {
    put_runs("SELECT column1, column2, column3, '', 1, 1 FROM (VALUES "
             "(1, 1, 1), (2, 1, 1), (3, 1, 1), (1, 2, 1), (2, 2, 0), (3, 2, 1), "
             "(1, 3, 1), (2, 3, 1), (3, 3, 0), (3, 4, 1), (2, 4, 1), (1, 4, NULL))");
    assert_answer("SELECT seed, rho_star, rho_paper, rho_safe FROM thresholds ORDER BY seed",
                  "1|1|101|201\n2|3|103|203\n3|NULL|NULL|NULL\n4|2|102|202");
}
END_TEST

START_TEST(a_setting_is_all_but_the_seed_and_a_problem_all_but_rho) {
    run_config("[problem]\na0 = definite, indefinite\nmargin = 1, 2\nseed = 1..5\n"
               "[solver]\nrho = 5, 10\nmax_iterations = 3\n");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "name=twin"));
    assert_answer(
        "SELECT a0, margin, runs FROM summary WHERE sweep = 's' AND rho = 5 ORDER BY 1, 2",
        "definite|1|5\ndefinite|2|5\nindefinite|NULL|5");
    assert_answer("SELECT sweep, count(*) FROM thresholds GROUP BY 1", "s|15\ntwin|15");
}
END_TEST

START_TEST(a_sweep_says_where_its_runs_came_from) {
    run_config("[sweep]\ndescription = Why not?\n");
    assert_answer("SELECT name, description, path, config, version FROM sweeps",
                  "s|Why not?|s.ini|[sweep]\ndescription = Why not?\n|" CADMM_VERSION);
    assert_contains(ASK("SELECT libraries FROM sweeps"), sqlite3_libversion());
    assert_answer("SELECT git_commit <> '' AND compiler <> '' AND cpu <> '' AND "
                  "abs(julianday(time) - julianday()) < 1 FROM sweeps",
                  "1");
}
END_TEST

static void assert_refused_untouched(const char *cause) {
    put_file("s.ini", "");
    succeeded(RUN("cp", "-r", "results", "before"));
    outcome results[] = {CADMM("run", "s.ini"), CADMM("run", "s.ini", "--dry-run"), CADMM("list"),
                         CADMM("prune")};
    for (size_t i = 0; i < COUNT(results); i++) {
        ck_assert_int_eq(results[i].status, 2);
        assert_contains(results[i].err, cause);
    }
    succeeded(RUN("diff", "-r", "results", "before"));
}

START_TEST(a_file_that_is_no_database_is_refused_untouched) {
    put_file(DATABASE, "my thesis");
    assert_refused_untouched("not a cadmm database");
}
END_TEST

START_TEST(a_foreign_database_is_refused_untouched) {
    put_file(DATABASE, "");
    ASK("CREATE TABLE runs (distance)");
    ASK("PRAGMA journal_mode = WAL");
    assert_refused_untouched("not a cadmm database");
}
END_TEST

START_TEST(a_newer_database_is_refused_untouched) {
    run_config("");
    ASK(text("PRAGMA user_version = %d", STORE_FORMAT + 1));
    assert_refused_untouched("newer cadmm");
}
END_TEST

START_TEST(only_run_makes_a_missing_database) {
    ck_assert_int_eq(CADMM("list").status, 2);
    assert_contains(CADMM("prune").err, "there is no database");
    ck_assert(!exists("results"));
}
END_TEST

static const char *const odd_names[] = {":memory:", "file:a?mode=memory", "100% é #1.db"};

START_TEST(a_database_is_the_file_of_that_name) {
    put_file("s.ini", "");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", odd_names[_i]));
    succeeded(CADMM("list", "--db", odd_names[_i]));
    ck_assert_str_eq(ask_database(text("./%s", odd_names[_i]), "SELECT count(*) FROM runs"), "1");
}
END_TEST

/* The fault's message, or "" if the SQL ran to its end. */
static const char *objection_to(const char *sql, double seconds) {
    sqlite3 *db = NULL;
    fault f = {0};
    user_query query = {.sql = sql, .place = "here", .sweep = "s", .seconds = seconds};
    ck_assert(store_open_empty(&db, &f));
    bool done = user_query_start(&query, db, &f);
    while (done && sql_next(query.rows)) continue;
    done = done && user_query_finish(&query, &f);
    ck_assert_int_eq(f.exit_status, done ? 0 : EXIT_BAD_INPUT);
    ck_assert_msg(sql_execute(db, "DELETE FROM claims", &f), "the guard was not lowered");
    store_close(db);
    return text("%s", f.message);
}

static const char *const refused_sql[][2] = {
    {"DELETE FROM stored_runs", "may only read"},
    {"DELETE FROM runs", "may only read"},
    {"WITH t AS (SELECT 1) UPDATE claims SET holds = 1", "may only read"},
    {"CREATE TEMP TABLE t (x)", "may only read"},
    {"ATTACH 'other.db' AS other", "may only read"},
    {"VACUUM INTO 'other.db'", "may only read"},
    {"PRAGMA user_version = 7", "may only read"},
    {"BEGIN", "may only read"},
    {"SELECT load_extension('other')", "may only read"},
    {"SELECT 1; SELECT 2", "one statement"},
    {"-- nothing", "empty"},
    {"SELECT :rho", ":rho has no value"},
    {"SELECT roh FROM runs", "here: no such column: roh"},
    {"SELECT zeroblob(1e8)", "too big"},
};

START_TEST(sql_that_does_more_than_read_is_refused) {
    assert_contains(objection_to(refused_sql[_i][0], CONFIG_QUERY_SECONDS), refused_sql[_i][1]);
    ck_assert(!exists("other.db"));
}
END_TEST

static const char *const allowed_sql[] = {
    "SELECT * FROM summary JOIN thresholds USING (sweep) WHERE sweep = :sweep; -- a comment",
    "SELECT name FROM pragma_table_info('runs')",
    "PRAGMA table_info(iterations)",
    "SELECT value FROM json_each('[1, 2]')",
};

START_TEST(sql_that_only_reads_is_allowed) {
    ck_assert_str_eq(objection_to(allowed_sql[_i], CONFIG_QUERY_SECONDS), "");
}
END_TEST

START_TEST(endless_sql_is_stopped) {
    assert_contains(
        objection_to("WITH t(i) AS (SELECT 1 UNION ALL SELECT i FROM t) SELECT max(i) FROM t",
                     0.01),
        "was stopped");
}
END_TEST

START_TEST(waiting_does_not_count_toward_the_limit_on_sql) {
    sqlite3 *db = NULL;
    fault f = {0};
    user_query query = {.sql = "WITH t(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM t LIMIT 500) "
                               "SELECT max(i) FROM t",
                        .place = "here",
                        .seconds = 0.2};
    ck_assert(store_open_empty(&db, &f) && user_query_start(&query, db, &f));
    sleep_seconds(1.5 * query.seconds);
    ck_assert(sql_next(query.rows));
    ck_assert_int_eq(sqlite3_column_int(query.rows, 0), 500);
    ck_assert(user_query_finish(&query, &f));
    store_close(db);
}
END_TEST

/* SQLite 3.25 and 3.26 evaluate the window of a median as NULL. */
START_TEST(a_median_needs_no_window_function) {
    put_runs("VALUES (1, 1, 1, '', 30, 5), (1, 2, 1, '', 10, NULL), (1, 3, 1, '', 11, 2), "
             "(2, 1, 1, '', 1, 9e999), (2, 2, 1, '', 2, 1), (3, 1, 1, '', 0, NULL)");
    const char *view = ASK(
        "SELECT replace(replace(replace(replace(sql, 'summary', 'old_summary'), "
        "'row_number() OVER (ORDER BY iterations)', 'NULL'), "
        "'row_number() OVER (ORDER BY __seconds)', 'NULL'), "
        "'row_number() OVER (ORDER BY c_max)', 'NULL') FROM sqlite_master WHERE name = 'summary'");
    ck_assert(!strstr(view, "OVER"));
    ASK(view);
    assert_answer("SELECT median_iterations, median_c_max FROM old_summary ORDER BY rho",
                  "11|3.5\n1.5|inf\n0|NULL");
}
END_TEST

START_TEST(a_seed_in_quotes_matches_as_any_other_number_does) {
    run_config("[problem]\nseed = 1, 2, 10\n[solver]\nmax_iterations = 3\n");
    assert_answer("SELECT seed FROM runs WHERE seed = '1' AND m = '5'", "1");
    assert_answer("SELECT count(*) FROM thresholds WHERE seed < '10'", "2");
    assert_answer("SELECT count(*) FROM problems WHERE seed IN ('1', '10')", "2");
}
END_TEST

START_TEST(the_largest_seeds_stay_apart_through_a_merge_into_a_file_with_small_ones) {
    run_config("[solver]\nmax_iterations = 3\n");
    ASK("CREATE INDEX mine ON stored_runs (objective)");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "large.db", "--set",
                    "seed=18446744073709551614..18446744073709551615"));
    succeeded(CADMM("merge", "large.db"));
    assert_answer("SELECT count(*) FROM runs WHERE seed = '18446744073709551615'", "1");
    assert_answer("SELECT seed FROM problems ORDER BY seed",
                  "1\n18446744073709551614\n18446744073709551615");
    assert_answer("SELECT count(*) FROM sqlite_master WHERE name = 'mine'", "1");
    assert_sound(DATABASE);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, the_interval_is_wilsons, 0, COUNT(successes));
    tcase_add_test(tests, a_median_leaves_out_null_and_keeps_inf);
    tcase_add_test(tests, rho_star_is_the_least_rho_from_which_on_every_run_is_monotone);
    tcase_add_test(tests, a_setting_is_all_but_the_seed_and_a_problem_all_but_rho);
    tcase_add_test(tests, a_sweep_says_where_its_runs_came_from);
    tcase_add_test(tests, a_file_that_is_no_database_is_refused_untouched);
    tcase_add_test(tests, a_foreign_database_is_refused_untouched);
    tcase_add_test(tests, a_newer_database_is_refused_untouched);
    tcase_add_test(tests, only_run_makes_a_missing_database);
    tcase_add_loop_test(tests, a_database_is_the_file_of_that_name, 0, COUNT(odd_names));
    tcase_add_loop_test(tests, sql_that_does_more_than_read_is_refused, 0, COUNT(refused_sql));
    tcase_add_loop_test(tests, sql_that_only_reads_is_allowed, 0, COUNT(allowed_sql));
    tcase_add_test(tests, endless_sql_is_stopped);
    tcase_add_test(tests, waiting_does_not_count_toward_the_limit_on_sql);
    tcase_add_test(tests, a_median_needs_no_window_function);
    tcase_add_test(tests, a_seed_in_quotes_matches_as_any_other_number_does);
    tcase_add_test(tests, the_largest_seeds_stay_apart_through_a_merge_into_a_file_with_small_ones);
    return "store";
}
