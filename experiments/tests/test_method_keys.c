/* What follows from a method's declaration: its keys in configs, and its columns in the database.
 */
#include "stored.h"
#include "sweeps.h"

#include "store/declarations.h"
#include "store/store.h"
#include "store/sweeps.h"
#include "support/memory.h"

#include <string.h>

START_TEST(a_key_multiplies_only_the_runs_of_its_method) {
    run_config("[solver]\nmethod = admm, relaxed, anderson\nalpha = 1.2, 1.8\nmax_iterations = 5\n"
               "update_order = z-first, x-first\n");
    assert_answer(
        "SELECT method, update_order, dual_init, alpha, memory FROM runs ORDER BY run_id",
        "admm|z-first|zero|NULL|NULL\nadmm|x-first|zero|NULL|NULL\n"
        "relaxed|NULL|NULL|1.2|NULL\nrelaxed|NULL|NULL|1.8|NULL\nanderson|NULL|NULL|NULL|10");
    assert_answer("SELECT count(*), count(DISTINCT alpha) FROM summary", "5|2");
    assert_answer("SELECT count(*) FROM thresholds", "5");
    assert_answer("SELECT count(*) FROM problems", "1");
}
END_TEST

/* At α = 1 relaxation is the paper's method. */
START_TEST(a_key_reaches_its_method) {
    run_config("[solver]\nmethod = admm, relaxed\nalpha = 1, 1.5\nmax_iterations = 5\n");
    assert_answer(
        "SELECT alpha, abs(lagrangian - (SELECT lagrangian FROM runs WHERE method = 'admm')) "
        "< 1e-10 FROM runs WHERE method = 'relaxed' ORDER BY alpha",
        "1|1\n1.5|0");
}
END_TEST

START_TEST(a_metric_is_null_for_the_methods_that_lack_it) {
    run_config("[solver]\nmethod = admm, anderson, balanced\nmax_iterations = 5\n");
    assert_answer("SELECT method FROM runs WHERE rejected_steps NOT NULL", "anderson");
    assert_answer("SELECT method FROM runs WHERE rho_final > 0", "balanced");
}
END_TEST

START_TEST(another_method_computes_only_its_own_runs) {
    run_config("[solver]\nmethod = relaxed\nrho = 5, 10\nmax_iterations = 5\n");
    const char *relaxed = "SELECT * FROM runs WHERE method = 'relaxed' ORDER BY run_id",
               *before = ASK(relaxed);
    assert_contains(
        run_config(
            "[solver]\nmethod = admm, Relaxed\nalpha = 1.5\nrho = 5, 10\nmax_iterations = 5\n")
            .out,
        "4 runs, 2 computed");
    assert_answer(relaxed, before);
}
END_TEST

START_TEST(set_takes_a_method_and_its_key) {
    assert_contains(
        spell_runs(good_sweep("", SETTINGS("method=two-level", "solver.inner_iterations=0"))),
        "beta_ratio=0.5 inner_iterations=0 \n");
}
END_TEST

static const char *const refusals[][2] = {
    {"method = relaxed\nalpha = 1, 2",
     "t.ini:3: for method = relaxed, alpha must be a number above 0 and below 2, not 2"},
    {"method = relaxed\nalpha = linspace(-1, 1, 9)", "not -1"},
    {"method = relaxed\nalpha = geomspace(-1, 1, 9)", "geomspace takes positive ends"},
    {"method = anderson\nmemory = 0..3", "memory must be a whole number"},
    {"method = anderson\nmemory = 1.5", "memory must be a whole number"},
    {"method = relaxd", "did you mean \"relaxed\"?"},
    {"alhpa = 1", "did you mean \"alpha\"?"},
};

START_TEST(a_bad_value_is_refused_with_its_methods_limits) {
    assert_contains(sweep_refusal(text("[solver]\n%s", refusals[_i][0]), NULL), refusals[_i][1]);
}
END_TEST

START_TEST(the_key_of_a_method_that_is_not_swept_gets_a_warning) {
    assert_contains(run_config("[solver]\nalpha = 1.1, 1.2\nmax_iterations = 5\n").err,
                    "alpha has no effect here: it applies only to method = relaxed");
    assert_answer("SELECT count(*), alpha FROM runs", "1|NULL");
}
END_TEST

/* Each test is a process of its own, so these declarations do not reach the others. */
START_TEST(methods_that_share_a_key_keep_their_own_defaults_and_limits) {
    ck_assert(parameters_declare((key_owner){PARAMETER_METHOD, "fading"},
                                 &(cadmm_key){"memory", "", -0.5, -1, 3, .whole = false}));
    const char *config = "[solver]\nmethod = anderson, fading\n";
    const char *runs = spell_runs(good_sweep(config, NULL));
    assert_contains(
        runs, "method=anderson max_iterations=10000 tolerance=1e-08 copies=full memory=10 \n");
    assert_contains(
        runs, "method=fading max_iterations=10000 tolerance=1e-08 copies=full memory=-0.5 \n");

    sweep *both = good_sweep(config, SETTINGS("memory=1,2"));
    ck_assert_uint_eq(both->run_count, 4);
    sweep_free(both);
    assert_contains(sweep_refusal(config, SETTINGS("memory=linspace(1,2,3)")), "method = anderson");
    assert_contains(sweep_refusal(config, SETTINGS("memory=4")), "method = fading");

    sweep *fading = good_sweep("[solver]\nmethod = fading\nmemory = 0.5, -0.25, -0.5\n", NULL);
    const sweep_axis *axis = &fading->axes[parameter_named("memory")];
    ck_assert(axis->count == 3 && axis_value(axis, 0).real == -0.5 &&
              axis_value(axis, 2).real == 0.5);
    sweep_free(fading);
}
END_TEST

static const struct {
    const char *name;
    bool is_key;
    const char *objection;
} names[] = {
    {"rho", true, "built-in"},
    {"objective", false, "built-in"},
    {"x", false, "built-in"},
    {"trace", true, "built-in"},
    {"rho_star", true, "built-in"},
    {"median_c_max", true, "built-in"},
    {"order", true, "word of SQL"},
    {"step size", true, "lower-case"},
    {"alpha", false, "both a key and a metric"},
    {"rho_final", true, "both a key and a metric"},
    {"alpha", true, NULL},
    {"step", true, NULL},
    {"gamma", true, NULL},
    {"rho_final", false, NULL},
};

START_TEST(a_name_is_refused_if_it_cannot_be_a_column_of_its_own) {
    for (size_t i = 0; i < COUNT(names); i++) {
        fault f = {0};
        bool allowed = check_declared_name((key_owner){PARAMETER_METHOD, "mine"}, names[i].name,
                                           names[i].is_key, &f);
        ck_assert_msg(allowed == !names[i].objection, "%s: %s", names[i].name, f.message);
        if (!allowed) assert_contains(f.message, names[i].objection);
    }
}
END_TEST

/* Turns the runs of `relaxed` into those of a build that has `damped` in its place, with the key
 * `gamma`, the metric `wobble` and a metric of each step. */
static void make_a_colleagues_file(const char *path) {
    put_file("theirs.ini",
             "[problem]\nseed = 1..2\n[solver]\nmethod = admm, relaxed\nalpha = 0.5, 0.75\n"
             "max_iterations = 5\n[claim some]\ntext = There are runs.\n"
             "sql = SELECT count(*) = 6 FROM runs WHERE sweep = :sweep\nexpect = holds\n");
    succeeded(CADMM("run", "theirs.ini", "--no-plots", "--db", path));
    static const char *const edits[] = {
        "DROP VIEW summary",
        "DROP VIEW thresholds",
        "ALTER TABLE stored_runs RENAME COLUMN alpha TO gamma",
        "ALTER TABLE stored_runs ADD COLUMN wobble REAL",
        "ALTER TABLE stored_iterations ADD COLUMN \"odd \"\"name\" REAL",
        "UPDATE stored_runs SET method = replace(method, 'relaxed', 'damped'), wobble = run_id / "
        "8.0",
        "UPDATE stored_iterations SET \"odd \"\"name\" = k",
        "UPDATE stored_sweeps SET config = replace(replace(config, 'relaxed', 'damped'), 'alpha', "
        "'gamma')",
        ("UPDATE stored_keys SET key_owner = 'damped', key_name = replace(key_name, 'alpha', "
         "'gamma') "
         "WHERE key_owner = 'relaxed'"),
    };
    for (size_t i = 0; i < COUNT(edits); i++) ask_database(path, edits[i]);
}

static void assert_colleagues_runs_are_whole(void) {
    assert_answer("SELECT count(*), sum(gamma), sum(wobble) FROM runs WHERE sweep = 'theirs'",
                  "6|2.5|2.625");
    assert_answer("SELECT gamma, runs FROM summary WHERE method = 'damped' ORDER BY gamma",
                  "0.5|2\n0.75|2");
    assert_answer("SELECT sum(\"odd \"\"name\") FROM iterations", "90");
    assert_answer("SELECT holds FROM claims", "1");
    assert_sound(DATABASE);
}

START_TEST(a_colleagues_method_is_read_drawn_and_exported) {
    make_a_colleagues_file(DATABASE);
    succeeded(RUN("cp", DATABASE, "before.db"));
    assert_contains(succeeded(CADMM("query", "SELECT max(gamma), max(wobble), max(alpha) FROM runs",
                                    "--format", "csv"))
                        .out,
                    "0.75,0.75,");
    assert_contains(succeeded(CADMM("export", "2")).out, "\"result\"");
    succeeded(CADMM("report"));
    assert_contains(get_file("results/report.html"), "gamma");
    succeeded(RUN("cmp", DATABASE, "before.db"));
}
END_TEST

START_TEST(a_colleagues_columns_outlast_a_run_and_a_prune) {
    make_a_colleagues_file(DATABASE);
    run_config("[solver]\nmethod = relaxed\nmax_iterations = 5\n");
    assert_answer("SELECT alpha, gamma, wobble FROM runs WHERE sweep = 's'", "1.5|NULL|NULL");
    succeeded(CADMM("prune", "s"));
    assert_colleagues_runs_are_whole();
}
END_TEST

START_TEST(a_merge_carries_a_colleagues_columns_along) {
    make_a_colleagues_file("theirs.db");
    succeeded(CADMM("merge", "theirs.db", "--db", "relay.db"));
    succeeded(CADMM("merge", "relay.db"));
    assert_colleagues_runs_are_whole();
}
END_TEST

START_TEST(a_fuller_trace_keeps_the_columns_of_another_build) {
    run_config("[solver]\nmax_iterations = 5\n[record]\ntrace = none\n");
    ASK("ALTER TABLE stored_runs ADD COLUMN wobble REAL");
    ASK("UPDATE stored_runs SET wobble = 7");
    run_config("[solver]\nmax_iterations = 5\n[record]\ntrace = sparse\n");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "full.db", "--set", "name=s", "--set",
                    "trace=full"));
    succeeded(CADMM("merge", "full.db"));
    assert_answer("SELECT wobble, detail FROM stored_runs", "7|2");
}
END_TEST

START_TEST(a_stored_config_with_an_unknown_key_holds_up_no_other_sweep) {
    make_a_colleagues_file(DATABASE);
    ASK("UPDATE stored_sweeps SET config = replace(config, 'gamma', 'precision')");
    assert_contains(run_config("[solver]\nmax_iterations = 5\n").err,
                    "\"theirs\" needs the build that ran it");
    succeeded(CADMM("prune"));
    assert_contains(CADMM("report").err, "unknown key \"precision\"");
    assert_contains(get_file("results/report.html"), "s.ini");
    assert_answer("SELECT sweep, count(*) FROM runs GROUP BY 1", "s|1\ntheirs|6");
}
END_TEST

START_TEST(a_method_that_is_only_stored_cannot_be_run) {
    make_a_colleagues_file(DATABASE);
    put_file("s.ini", "[solver]\nmethod = damped\n");
    outcome result = CADMM("run", "s.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "unknown value \"damped\" for method");
}
END_TEST

/* Another build gave the key to one more owner, for the sweep "before". A build cannot be changed
 * here, so the file is made to say so. */
static const struct {
    const char *chooser, *owner, *key, *config;
} removed_keys[] = {
    {"method", "balanced", "alpha",
     "[solver]\nmax_iterations = 3\nmethod = relaxed, balanced\nalpha = 1.2, 1.4, 1.6\n"},
    {"family", "unimodular", "snr",
     "[problem]\nn = 3\nfamily = boolean-least-squares, unimodular\nsnr = 0, 10, 20\n"
     "[solver]\nmax_iterations = 3\n"},
};

static size_t planned_when_loaded(const char *name) {
    sqlite3 *db = NULL;
    fault f = {0};
    ck_assert(store_open(DATABASE, STORE_READ, &db, &f));
    sweep *loaded = store_load_sweep(db, name, &f);
    ck_assert_msg(loaded, "%s", f.message);
    size_t count = loaded->run_count;
    sweep_free(loaded);
    store_close(db);
    return count;
}

START_TEST(a_removed_key_applies_only_to_the_sweeps_that_were_run_with_it) {
    run_config(removed_keys[_i].config);
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "name=before"));
    const char *chooser = removed_keys[_i].chooser, *owner = removed_keys[_i].owner,
               *key = removed_keys[_i].key;
    ASK(text("INSERT INTO stored_keys VALUES ('%s', '%s', '%s', 1, 'REAL')", chooser, owner, key));
    ASK(text("UPDATE stored_runs SET %s = 1.2 WHERE %s = '%s' AND sweep_id = 2",
             parameter_stored_name(parameter_named(key)), chooser, owner));
    ck_assert_uint_eq(planned_when_loaded("s"), 3 + 1);
    ck_assert_uint_eq(planned_when_loaded("before"), 3 + 3);

    succeeded(CADMM("prune", "before"));
    succeeded(CADMM("run", "s.ini"));
    succeeded(CADMM("report"));
    ck_assert(!strstr(get_file("results/report.html"), "incomplete"));
}
END_TEST

static void run_on_files_with(const char *name) {
    for (int value = 1; value <= 2; value++)
        put_file(text("data/%d.json", value),
                 text("{\"parameters\": {\"%s\": %d}, \"objective\": {\"A\": [[1]], \"b\": [1]}, "
                      "\"constraints\": [{\"A\": [[1]], \"c\": %d}]}",
                      name, value, value));
    run_config("[problem]\nfile = data\n[plot steps]\ntype = summary\nx = rho\ny = iterations\n");
}

START_TEST(a_parameter_that_the_files_no_longer_state_leaves_their_figures) {
    run_on_files_with("damping");
    run_on_files_with("stiffness");
    succeeded(CADMM("plot"));
    const char *script = get_file("plots/s/steps.gp");
    assert_contains(script, "stiffness");
    ck_assert(!strstr(script, "damping") && !strstr(script, "incomplete"));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, a_key_multiplies_only_the_runs_of_its_method);
    tcase_add_test(tests, a_key_reaches_its_method);
    tcase_add_test(tests, a_metric_is_null_for_the_methods_that_lack_it);
    tcase_add_test(tests, another_method_computes_only_its_own_runs);
    tcase_add_test(tests, set_takes_a_method_and_its_key);
    tcase_add_loop_test(tests, a_bad_value_is_refused_with_its_methods_limits, 0, COUNT(refusals));
    tcase_add_test(tests, the_key_of_a_method_that_is_not_swept_gets_a_warning);
    tcase_add_test(tests, methods_that_share_a_key_keep_their_own_defaults_and_limits);
    tcase_add_test(tests, a_name_is_refused_if_it_cannot_be_a_column_of_its_own);
    tcase_add_test(tests, a_colleagues_method_is_read_drawn_and_exported);
    tcase_add_test(tests, a_colleagues_columns_outlast_a_run_and_a_prune);
    tcase_add_test(tests, a_merge_carries_a_colleagues_columns_along);
    tcase_add_test(tests, a_fuller_trace_keeps_the_columns_of_another_build);
    tcase_add_test(tests, a_stored_config_with_an_unknown_key_holds_up_no_other_sweep);
    tcase_add_test(tests, a_method_that_is_only_stored_cannot_be_run);
    tcase_add_loop_test(tests, a_removed_key_applies_only_to_the_sweeps_that_were_run_with_it, 0,
                        COUNT(removed_keys));
    tcase_add_test(tests, a_parameter_that_the_files_no_longer_state_leaves_their_figures);
    return "method keys";
}
