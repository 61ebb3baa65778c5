/* What makes a run the same run, and what happens to stored runs when their config is edited. */
#include "stored.h"

#include "runner/record.h"
#include "store/store.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *run_seeds(const char *seeds) {
    return run_config(
               text("[problem]\nseed = %s\n[solver]\nrho = 5, 10\nmax_iterations = 9\n", seeds))
        .out;
}

START_TEST(spelling_order_and_comments_make_no_new_run) {
    run_seeds("1..3");
    const char *before = all_rows(DATABASE);
    outcome again = run_config("# reworded\n[SOLVER]\nmax_iterations: 9\nrho = [1e1, 5.0]\n"
                               "[problem]\nn = 10\nseed = 3 2 1\n");
    assert_contains(again.out, " 0 computed");
    ck_assert(strcmp(all_rows(DATABASE), before) == 0);
    assert_contains(ASK("SELECT config FROM sweeps"), "# reworded");
}
END_TEST

START_TEST(growing_a_sweep_computes_only_the_new_runs) {
    run_seeds("2..3");
    const char *old = "SELECT * FROM runs WHERE seed IN (2, 3) ORDER BY run_id", *before = ASK(old);
    assert_contains(run_seeds("1..5"), "10 runs, 6 computed");
    assert_answer(old, before);
    assert_answer("SELECT planned, stored FROM sweeps", "10|10");
    assert_sound(DATABASE);
}
END_TEST

START_TEST(runs_that_drop_out_come_back_when_the_edit_is_undone) {
    run_seeds("1..3");
    const char *before = all_rows(DATABASE);
    assert_contains(run_seeds("2"), " 0 computed, 2 already stored; 4 dropped out");
    assert_answer("SELECT DISTINCT seed FROM runs", "2");
    assert_answer("SELECT count(*) FROM iterations", "20");
    assert_answer("SELECT runs FROM summary", "1\n1");
    assert_answer("SELECT seed FROM thresholds", "2");
    assert_contains(succeeded(CADMM("list")).out, "dropped out of every view: 4");

    assert_contains(run_seeds("1..3"), " 0 computed");
    ck_assert(strcmp(all_rows(DATABASE), before) == 0);
}
END_TEST

START_TEST(every_64_bit_seed_is_a_run_of_its_own) {
    const char *seeds = "0, 9223372036854775807, 18446744073709551614, 18446744073709551615";
    run_seeds(seeds);
    assert_answer("SELECT group_concat(seed, ', ') FROM runs WHERE rho = 5", seeds);
    assert_contains(run_seeds(text("1, %s", seeds)), " 2 computed");
}
END_TEST

static const char *run_on_ball(double radius) {
    put_file("p.json", text("{\"objective\": {\"A\": [[1]], \"b\": [9]}, "
                            "\"constraints\": [{\"A\": [[1]], \"c\": %g}]}",
                            radius * radius));
    const char *said = run_config("[problem]\nfile = p.json\n").out;
    ck_assert_double_eq_tol(ask_number("SELECT objective FROM runs"), radius * (radius - 18), 1e-5);
    return said;
}

START_TEST(a_changed_problem_file_is_computed_again) {
    run_on_ball(1);
    assert_contains(run_on_ball(2), " 1 computed");
    assert_contains(run_on_ball(1), " 0 computed");
    assert_answer("SELECT count(*) FROM stored_files", "2");
    succeeded(CADMM("prune"));
    assert_answer("SELECT CAST(content AS TEXT) FROM stored_files", get_file("p.json"));
}
END_TEST

START_TEST(prune_deletes_what_dropped_out_and_nothing_else) {
    run_seeds("1..3");
    run_seeds("2");
    const char *before = all_rows(DATABASE);
    assert_contains(succeeded(CADMM("prune")).out, "Deleted 4 runs");
    ck_assert(strcmp(all_rows(DATABASE), before) == 0);
    assert_sound(DATABASE);
    assert_contains(run_seeds("1..3"), " 4 computed");
}
END_TEST

START_TEST(prune_drops_the_named_sweeps_or_none) {
    run_seeds("1..3");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--set", "name=trial"));
    outcome misspelt = CADMM("prune", "s", "trail");
    ck_assert_int_eq(misspelt.status, 2);
    assert_contains(misspelt.err, "did you mean \"trial\"");
    assert_answer("SELECT count(*) FROM runs", "12");

    succeeded(CADMM("prune", "trial"));
    assert_answer("SELECT name, stored FROM sweeps", "s|6");
    assert_answer("SELECT count(*) FROM stored_runs", "6");
    assert_sound(DATABASE);
}
END_TEST

START_TEST(no_verdict_outlives_a_change_of_the_runs) {
    const char *claim = "[claim c]\ntext = t\nsql = SELECT count(*) = 1 FROM runs\n";
    run_config(claim);
    assert_answer("SELECT holds FROM claims", "1");
    put_file("s.ini", text("%s[problem]\nseed = 1..4\n", claim));
    succeeded(CADMM("run", "s.ini", "--shard", "2/2", "--db", DATABASE));
    assert_answer("SELECT count(*) FROM claims", "0");
}
END_TEST

/* Plays a process that has registered seeds 1 and 2, and stores its runs only after `meanwhile`. */
static bool store_late(void (*meanwhile)(void), fault *f) {
    sqlite3 *db = NULL;
    registration entry;
    sweep *s = sweep_parse("s.ini", "[problem]\nseed = 1..2\n[record]\ntrace = none\n", "", f);
    run_plan *plan = plan_create(s, f);
    ck_assert(store_open(DATABASE, STORE_CREATE, &db, f) && store_register(db, s, plan, &entry, f));
    meanwhile();
    finished_run *runs = record_error(0, CADMM_ERROR_FACTORISATION);
    runs->next = record_error(1, CADMM_ERROR_FACTORISATION);
    run_writer *writer = writer_create(db, s, plan, &entry, f);
    bool stored = writer_store(writer, runs, f);
    writer_free(writer);
    finished_runs_free(runs);
    store_close(db);
    free(entry.stored);
    plan_free(plan);
    sweep_free(s);
    return stored;
}

static void run_other_seeds(void) {
    run_config("[problem]\nseed = 2..3\n[record]\ntrace = none\n");
}

START_TEST(an_edit_during_a_sweep_loses_no_run_and_mixes_up_none) {
    fault f;
    ck_assert(store_late(run_other_seeds, &f));
    assert_answer("SELECT seed, message FROM runs ORDER BY seed", "2|NULL\n3|NULL");
    assert_answer("SELECT seed, status, objective FROM stored_runs WHERE position IS NULL",
                  "1|numerical_error|NULL");
}
END_TEST

static void prune_the_sweep(void) {
    succeeded(CADMM("prune", "s"));
}

START_TEST(a_sweep_that_is_pruned_while_it_runs_stops) {
    fault f;
    ck_assert(!store_late(prune_the_sweep, &f));
    assert_contains(f.message, "pruned");
    assert_answer("SELECT count(*) FROM stored_runs", "0");
}
END_TEST

START_TEST(a_trial_cannot_hide_the_sweep_of_another_config) {
    run_seeds("1..3");
    const char *before = all_rows(DATABASE);
    put_file("mine.ini", "[solver]\nmax_iterations = 2");
    const char *const ways[] = {"--no-plots", "--dry-run"};
    for (size_t i = 0; i < COUNT(ways); i++) {
        outcome refusal = CADMM("run", "mine.ini", "--set", "name=s", ways[i]);
        ck_assert_int_eq(refusal.status, 2);
        assert_contains(refusal.err, "would hide the stored sweep \"s\" of s.ini");
    }
    assert_contains(CADMM("run", "mine.ini", "--set", "name=s", "--slurm", "2", "--dry-run").err,
                    "would hide");
    ck_assert(strcmp(all_rows(DATABASE), before) == 0);
    ck_assert_str_eq(
        succeeded(CADMM("run", "./s.ini", "--set", "name=s", "--set", "m=2", "--no-plots")).err,
        "");
}
END_TEST

static const char *warnings_of_run_in(const char *folder, const char *arguments) {
    const char *script = text("cd %s && \"$0\" run --no-plots %s", folder, arguments);
    return succeeded(RUN("sh", "-c", script, cadmm_path())).err;
}

/* The second time, the file is one that does not know where its configs are, as an older one. */
START_TEST(a_config_is_known_again_from_any_folder) {
    put_file("configs/s.ini", "[solver]\nmax_iterations = 2");
    warnings_of_run_in(".", "configs/s.ini");
    if (_i) ASK("UPDATE stored_sweeps SET __path_from_db = NULL");
    put_file("configs/s.ini", "[solver]\nmax_iterations = 3");
    ck_assert_str_eq(warnings_of_run_in("configs", "s.ini --db ../" DATABASE), "");
    ck_assert_str_eq(
        warnings_of_run_in("results", "../configs/s.ini --db results.db --set name=s --set m=2"),
        "");
}
END_TEST

START_TEST(a_config_of_the_same_name_in_another_folder_is_another_config) {
    run_seeds("1..3");
    put_file("theirs/s.ini", "[solver]\nmax_iterations = 2");
    assert_contains(warnings_of_run_in("theirs", "s.ini --db ../" DATABASE),
                    "takes over the name \"s\" from s.ini in another folder");
}
END_TEST

START_TEST(a_config_that_takes_over_a_name_says_so) {
    run_seeds("1..3");
    put_file("copy/s.ini", get_file("s.ini"));
    ck_assert_str_eq(succeeded(CADMM("run", "copy/s.ini", "--no-plots")).err, "");
    put_file("other/s.ini", "[solver]\nmax_iterations = 2");
    assert_contains(succeeded(CADMM("run", "other/s.ini", "--no-plots")).err,
                    "warning: other/s.ini takes over the name \"s\" from copy/s.ini");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "shard.db"));
    assert_contains(succeeded(CADMM("merge", "--replace", "shard.db")).err, "from other/s.ini");
}
END_TEST

static outcome run_traced(const char *seeds, const char *trace_key) {
    return run_config(
        text("[problem]\nn = 2\nm = 2\nseed = %s\n[solver]\nrho = 2\nmax_iterations = 70\n"
             "[record]\ntrace = %s\n",
             seeds, trace_key));
}

START_TEST(auto_gives_new_runs_their_trace_and_computes_no_stored_run_again) {
    run_traced("1..501", "auto");
    const char *steps =
        "SELECT count(*) FROM iterations JOIN runs USING (run_id) WHERE seed BETWEEN 1 AND 3";
    const char *sparse = ASK(steps);
    assert_contains(run_traced("1..3", "auto").out, " 0 computed");
    assert_contains(run_traced("0..3", "auto").out, " 1 computed");
    assert_answer(steps, sparse);
    assert_answer("SELECT trace FROM sweeps", "sparse");
    assert_answer(
        "SELECT count(*) - iterations FROM iterations JOIN runs USING (run_id) WHERE seed = 0",
        "1");
}
END_TEST

START_TEST(a_thinned_trace_is_the_one_that_sparse_records) {
    run_traced("1..200", "sparse");
    ck_assert_double_gt(
        ask_number(
            "SELECT count(*) FROM (SELECT min(k) AS k FROM iterations WHERE rise GROUP BY run_id) "
            "WHERE k > 20 AND k NOT IN (24, 25, 29, 30, 39, 40, 49, 50, 59, 60, 70)"),
        0);
    const char *sparse = all_rows(DATABASE);
    run_traced("1..200", "full");
    double pages = ask_number("PRAGMA page_count");
    succeeded(CADMM("prune", "--trace", "sparse"));
    ck_assert(strcmp(all_rows(DATABASE), sparse) == 0);
    ck_assert_double_lt(ask_number("PRAGMA page_count"), pages);
    assert_contains(run_traced("1..200", "auto").out, " 0 computed");

    succeeded(CADMM("prune", "s", "--trace", "none"));
    assert_answer("SELECT trace, stored, (SELECT count(*) FROM iterations) FROM sweeps",
                  "none|200|0");
    ck_assert_int_eq(CADMM("prune", "s", "--trace", "full").status, 2);
    assert_sound(DATABASE);
}
END_TEST

START_TEST(a_sweep_that_may_write_over_100_mb_is_warned_of_with_the_cure) {
    const char *config = "[solver]\nmax_iterations = 2e6\n";
    const char *said = run_config(config).err;
    assert_contains(said, "may write up to 190 MB");
    assert_contains(said, "trace = sparse in [record]");
    ck_assert_str_eq(run_config(config).err, "");
    ck_assert_str_eq(run_config("[solver]\nmax_iterations = 3e6\n[record]\ntrace = sparse\n").err,
                     "");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, spelling_order_and_comments_make_no_new_run);
    tcase_add_test(tests, growing_a_sweep_computes_only_the_new_runs);
    tcase_add_test(tests, runs_that_drop_out_come_back_when_the_edit_is_undone);
    tcase_add_test(tests, every_64_bit_seed_is_a_run_of_its_own);
    tcase_add_test(tests, a_changed_problem_file_is_computed_again);
    tcase_add_test(tests, prune_deletes_what_dropped_out_and_nothing_else);
    tcase_add_test(tests, prune_drops_the_named_sweeps_or_none);
    tcase_add_test(tests, no_verdict_outlives_a_change_of_the_runs);
    tcase_add_test(tests, an_edit_during_a_sweep_loses_no_run_and_mixes_up_none);
    tcase_add_test(tests, a_sweep_that_is_pruned_while_it_runs_stops);
    tcase_add_test(tests, a_trial_cannot_hide_the_sweep_of_another_config);
    tcase_add_loop_test(tests, a_config_is_known_again_from_any_folder, 0, 2);
    tcase_add_test(tests, a_config_of_the_same_name_in_another_folder_is_another_config);
    tcase_add_test(tests, a_config_that_takes_over_a_name_says_so);
    tcase_add_test(tests, auto_gives_new_runs_their_trace_and_computes_no_stored_run_again);
    tcase_add_test(tests, a_thinned_trace_is_the_one_that_sparse_records);
    tcase_add_test(tests, a_sweep_that_may_write_over_100_mb_is_warned_of_with_the_cure);
    return "edits";
}
