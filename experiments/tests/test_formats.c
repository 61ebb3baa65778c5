/* A released database must open for ever, so never write the fixtures again. Each holds the sweep
 * "seeds", with a claim and two runs that dropped out, and "saddle", with a file and a ray. That of
 * format 2 adds "methods", with both analyses and a method that no release has. */
#include "stored.h"

#include "store/columns.h"
#include "store/store.h"
#include "support/memory.h"
#include "support/text.h"

#include <cadmm.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *const public_names[] = {"runs",       "iterations", "summary",
                                           "thresholds", "claims",     "sweeps"};

static void copy_format(int format, const char *path) {
    const char *fixture = source_path(text("experiments/tests/fixtures/format-%d.db", format));
    succeeded(RUN("install", "-D", "-m644", fixture, path));
}

static void copy_fixture(const char *path) {
    copy_format(1, path);
}

static const char *columns_of(const char *database, const char *name) {
    return ask_database(database,
                        text("SELECT group_concat(name) FROM pragma_table_info('%s')", name));
}

START_TEST(every_format_opens_whole) {
    copy_format(_i, DATABASE);
    copy_format(_i, "original.db");
    assert_contains(succeeded(CADMM("list")).out, "dropped out of every view: 2");
    assert_contains(succeeded(CADMM("claims")).out, "runs: 4");
    assert_contains(succeeded(CADMM("export", "11")).out, "\"ray\": [1, 0]");
    assert_answer("SELECT DISTINCT copies FROM runs", "full");
    succeeded(CADMM("report"));
    ck_assert(exists("plots/seeds/share.gp") && exists("results/report.html"));
    for (size_t i = 0; i < COUNT(public_names); i++) {
        const char *name = public_names[i];
        const char *sql = text("SELECT %s FROM %s", columns_of("original.db", name), name);
        ck_assert_str_ne(ASK(sql), "");
        assert_answer(sql, ask_database("original.db", sql));
    }
}
END_TEST

START_TEST(a_sweep_that_an_upgrade_computes_again_says_why) {
    copy_format(_i, DATABASE);
    put_file("seeds.ini", ASK("SELECT config FROM sweeps WHERE name = 'seeds'"));
    assert_contains(succeeded(CADMM("run", "seeds.ini", "--no-plots")).out,
                    "another version of cadmm, whose numerics differ, made 6 of the stored runs");
    assert_contains(succeeded(CADMM("list")).out, "6 made by another version of cadmm");
    assert_contains(succeeded(CADMM("export", "1")).err, "cadmm 0.1.0 (commit ");
}
END_TEST

START_TEST(format_2_merges_with_its_methods_and_analyses) {
    copy_format(2, "old.db");
    succeeded(CADMM("merge", "old.db"));
    static const char *const questions[] = {
        "SELECT method, alpha, damping, objective, sdr_bound, rho_stable FROM runs ORDER BY sweep, "
        "method, seed, rho",
        "SELECT sweep, seed, verdict, sdr_bound, best_objective FROM problems ORDER BY sweep, "
        "seed"};
    for (size_t i = 0; i < COUNT(questions); i++)
        assert_answer(questions[i], ask_database("old.db", questions[i]));
    assert_answer("SELECT count(damping), count(sdr_bound) FROM runs", "1|3");
}
END_TEST

START_TEST(format_1_merges_into_a_new_database) {
    copy_fixture("old.db");
    succeeded(CADMM("merge", "old.db"));
    assert_answer("SELECT sweep, count(*) FROM runs GROUP BY 1", "saddle|1\nseeds|4");
    for (size_t i = 0; i < COUNT(public_names); i++) /* ASK fails on a column that has gone */
        ASK(text("SELECT %s FROM %s", columns_of("old.db", public_names[i]), public_names[i]));
}
END_TEST

START_TEST(the_runs_of_format_1_are_known_again_until_the_numerics_change) {
    copy_fixture(DATABASE);
    put_file("saddle.json", ASK("SELECT CAST(content AS TEXT) FROM stored_files"));
    put_file("saddle.ini", ASK("SELECT config FROM sweeps WHERE name = 'saddle'"));
    put_file("seeds.ini",
             ASK("SELECT replace(config, '1..2', '1..4') FROM sweeps WHERE name = 'seeds'"));
    const char *said = succeeded(CADMM("run", "saddle.ini", "seeds.ini", "--no-plots")).out;
    bool same = CADMM_NUMERICS_VERSION == 1;
    assert_contains(said, same ? "1 run, 0 computed" : "1 run, 1 computed");
    assert_contains(said, same ? "8 runs, 2 computed" : "8 runs, 8 computed");
    assert_sound(DATABASE);
}
END_TEST

/* Their own pages describe those. */
static bool is_declared_or_family(const char *name) {
    parameter_id id = parameter_named(name);
    return (id >= FIRST_DECLARED_KEY && id < parameter_count) || is_declared_metric(name) ||
           is_declared_metric(text("__%s", name));
}

static void assert_columns_are_in_the_manual(const char *view) {
    const char *manual = get_file(source_path("docs/database.md"));
    char *columns = copy_text(columns_of(DATABASE, view)), *rest = columns;
    while (rest) {
        const char *name = next_field(&rest, ",");
        if (!is_declared_or_family(name)) assert_contains(manual, text("`%s`", name));
    }
    free(columns);
}

START_TEST(the_manual_names_every_column) {
    run_config("");
    assert_columns_are_in_the_manual("problems");
    assert_columns_are_in_the_manual("points");
    for (size_t i = 0; i < COUNT(public_names); i++)
        assert_columns_are_in_the_manual(public_names[i]);
}
END_TEST

static void assert_the_original_is_all_there(void) {
    static const char *const tables[] = {"stored_sweeps", "stored_origins",    "stored_files",
                                         "stored_runs",   "stored_iterations", "claims"};
    for (size_t i = 0; i < COUNT(tables); i++) {
        const char *columns = ask_database(
            "original.db",
            text("SELECT group_concat('quote(' || name || ')') FROM pragma_table_info('%s')",
                 tables[i]));
        const char *sql = text("SELECT %s FROM %s", columns, tables[i]);
        assert_answer(sql, ask_database("original.db", sql));
    }
}

static int statements_to_live;

static int die_in_time(unsigned event, void *context, void *statement, void *sql) {
    (void)event, (void)context, (void)statement, (void)sql;
    if (statements_to_live-- == 0) raise(SIGKILL);
    return 0;
}

/* The small cache makes the upgrade write before it commits, as it does in a large file. */
static int watch_connection(sqlite3 *db, char **error, const sqlite3_api_routines *api) {
    (void)error, (void)api;
    if (!*sqlite3_db_filename(db, "main")) return SQLITE_OK;
    sqlite3_exec(db, "PRAGMA cache_size = 1", NULL, NULL, NULL);
    return sqlite3_trace_v2(db, SQLITE_TRACE_STMT, die_in_time, NULL);
}

/* False if the upgrade had fewer statements. */
static bool kill_upgrade_after(int statements) {
    pid_t child = fork();
    if (child == 0) {
        sqlite3 *db = NULL;
        statements_to_live = statements;
        sqlite3_auto_extension((void (*)(void))watch_connection);
        _exit(!store_open(DATABASE, STORE_UPDATE, &db, &(fault){0}));
    }
    int status = 0;
    ck_assert_int_eq(waitpid(child, &status, 0), child);
    ck_assert(WIFSIGNALED(status) || WEXITSTATUS(status) == 0);
    return WIFSIGNALED(status);
}

START_TEST(a_kill_in_the_middle_of_an_upgrade_loses_nothing) {
    enum { STRIDE = 3 };
    copy_format(_i, "original.db");
    copy_format(_i, DATABASE);
    const char *schema = "SELECT sql FROM sqlite_master", *old_schema = ASK(schema);
    int kills_after_a_write = 0;
    for (int statements = 0; kill_upgrade_after(statements); statements += STRIDE) {
        struct stat log;
        kills_after_a_write += stat(DATABASE "-wal", &log) == 0 && log.st_size > 0;
        assert_answer(schema, old_schema);
        assert_the_original_is_all_there();
    }
    ck_assert_int_gt(kills_after_a_write, 5);
    assert_the_original_is_all_there();
    assert_answer("PRAGMA user_version", "2");
    assert_answer("SELECT DISTINCT method, seconds FROM runs WHERE seed = '1' AND sweep = 'seeds'",
                  "admm|NULL");
    assert_answer("SELECT DISTINCT __copies FROM stored_runs", "full");
    assert_answer("SELECT count(*) FROM pragma_index_info('run_outcomes') WHERE name = '__seconds'",
                  "1");
    assert_sound(DATABASE);
}
END_TEST

START_TEST(format_1_is_read_as_if_upgraded_and_stays_as_it_is) {
    copy_fixture(DATABASE);
    copy_fixture("upgraded.db");
    succeeded(CADMM("claims", "--db", "upgraded.db"));
    static const char *const questions[] = {"SELECT method, alpha, rate, count(*) FROM runs",
                                            "SELECT method, runs, median_c_max FROM summary",
                                            "SELECT method, rho_star FROM thresholds",
                                            "SELECT * FROM problems"};
    for (size_t i = 0; i < COUNT(questions); i++)
        ck_assert_str_eq(succeeded(CADMM("query", questions[i])).out,
                         succeeded(CADMM("query", questions[i], "--db", "upgraded.db")).out);
    assert_contains(
        succeeded(CADMM("query", "SELECT verdict FROM problems WHERE sweep = 'saddle'")).out,
        "unbounded");
    assert_contains(CADMM("query", "SELECT * FROM problem").err, "problems");
    succeeded(CADMM("report"));
    succeeded(CADMM("merge", DATABASE, "--db", "merged.db"));
    ck_assert_str_eq(ask_database("merged.db", "SELECT DISTINCT method FROM runs"), "admm");
    succeeded(RUN("cmp", DATABASE, source_path("experiments/tests/fixtures/format-1.db")));
}
END_TEST

START_TEST(a_file_that_is_up_to_date_is_not_written_again) {
    copy_fixture(DATABASE);
    succeeded(CADMM("claims"));
    const char *version = ASK("PRAGMA schema_version");
    run_config("[solver]\nmax_iterations = 3\n");
    assert_answer("PRAGMA schema_version", version);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, every_format_opens_whole, 1, STORE_FORMAT + 1);
    tcase_add_loop_test(tests, a_sweep_that_an_upgrade_computes_again_says_why, 1,
                        STORE_FORMAT + 1);
    tcase_add_test(tests, format_2_merges_with_its_methods_and_analyses);
    tcase_add_test(tests, format_1_merges_into_a_new_database);
    tcase_add_test(tests, the_runs_of_format_1_are_known_again_until_the_numerics_change);
    tcase_add_test(tests, the_manual_names_every_column);
    tcase_add_loop_test(tests, a_kill_in_the_middle_of_an_upgrade_loses_nothing, 1,
                        STORE_FORMAT + 1);
    tcase_add_test(tests, format_1_is_read_as_if_upgraded_and_stays_as_it_is);
    tcase_add_test(tests, a_file_that_is_up_to_date_is_not_written_again);
    return "formats";
}
