#include "harness.h"
#include "same_rows.h"

#include "store/merge.h"
#include "store/store.h"

#include <string.h>

#define RESULTS "results/results.db"

/* 24 runs. Some converge, some diverge, and at the least rho some cannot start. */
static const char *config_with(const char *rho, const char *more) {
    return text("[problem]\nn = 3\nm = 2\na0 = definite, indefinite\nseed = 1..4\n"
                "[solver]\nrho = %s\nmax_iterations = 60\n%s",
                rho, more);
}

static void write_config(const char *more) {
    put_file("s.ini", config_with("0.1, 5, 20", more));
}

static void run_whole(const char *db) {
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", db));
}

static void run_shard(const char *shard, const char *db) {
    succeeded(CADMM("run", "s.ini", "--no-plots", "--shard", shard, "--db", db));
}

static void run_three_shards(void) {
    run_shard("1/3", "1.db");
    run_shard("2/3", "2.db");
    run_shard("3/3", "3.db");
}

static const char *checksum(const char *path) {
    return succeeded(RUN("cksum", path)).out;
}

START_TEST(three_shards_merged_equal_the_unsharded_sweep_bit_for_bit) {
    write_config("");
    run_whole("whole.db");
    run_three_shards();
    outcome merged = succeeded(CADMM("merge", "3.db", "1.db", "2.db"));
    ck_assert_str_eq(merged.out, "s: 24 added, 24 of 24 runs stored\n");
    assert_same_rows(RESULTS, "whole.db");
    ck_assert_str_eq(ASK("SELECT version FROM sweeps"),
                     ask_database("whole.db", "SELECT version FROM sweeps"));
    ck_assert_str_eq(ASK("PRAGMA foreign_key_check"), "");
}
END_TEST

START_TEST(merging_twice_changes_no_byte_of_any_file) {
    write_config("[claim all]\ntext = All are there.\nsql = SELECT count(*) = 24 FROM runs\n");
    run_three_shards();
    const char *shard = checksum("1.db");
    succeeded(CADMM("merge", "1.db", "2.db", "3.db"));
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "1");
    const char *merged = checksum(RESULTS);

    outcome again = succeeded(CADMM("merge", "2.db", "1.db", "3.db", "1.db", RESULTS));
    ck_assert_str_eq(again.out, "s: 0 added, 24 of 24 runs stored\n");
    ck_assert_str_eq(checksum(RESULTS), merged);
    ck_assert_str_eq(checksum("1.db"), shard);
    ck_assert(!exists("1.db-wal") && !exists("1.db-shm"));
}
END_TEST

START_TEST(missing_runs_are_reported_and_can_be_run_here) {
    write_config("[claim some]\ntext = Some are there.\nsql = SELECT count(*) > 0 FROM runs\n");
    run_whole("whole.db");
    run_three_shards();
    const char *missing = ask_database("2.db", "SELECT count(*) FROM runs");
    assert_contains(succeeded(CADMM("merge", "1.db", "3.db")).out, text(", %s missing", missing));
    ck_assert_str_eq(ASK("SELECT holds FROM claims"), "NULL");
    run_whole(RESULTS);
    assert_same_rows(RESULTS, "whole.db");
}
END_TEST

START_TEST(inputs_whose_sweeps_differ_are_refused_before_anything_is_written) {
    write_config("");
    run_shard("1/2", "1.db");
    put_file("s.ini", config_with("0.1, 5, 21", ""));
    run_shard("2/2", "2.db");
    outcome refused = CADMM("merge", "--replace", "1.db", "2.db");
    ck_assert_int_eq(refused.status, 2);
    assert_contains(refused.err, "\"s\" differs between 1.db and 2.db");
    ck_assert(!exists("results"));
}
END_TEST

START_TEST(a_sweep_that_differs_from_the_stored_one_needs_replace) {
    write_config("");
    run_whole(RESULTS);
    run_whole("old.db");
    put_file("other.ini", "[solver]\nmax_iterations = 5\n");
    succeeded(CADMM("run", "other.ini", "--no-plots", "--db", "other.db"));
    put_file("s.ini", config_with("5, 20, 30, 40", ""));
    run_whole("new.db");

    outcome refused = CADMM("merge", "other.db", "new.db");
    ck_assert_int_eq(refused.status, 2);
    assert_contains(refused.err, "--replace");
    assert_same_rows(RESULTS, "old.db");

    /* The same as editing the config and running it. */
    run_whole("old.db");
    succeeded(CADMM("merge", "--replace", "new.db"));
    assert_same_rows(RESULTS, "old.db");
    ck_assert_str_eq(ASK("SELECT count(*) FROM stored_runs WHERE position IS NULL"), "8");
}
END_TEST

START_TEST(runs_that_a_partial_replace_left_out_come_back_without_being_doubled) {
    write_config("");
    run_whole(RESULTS);
    put_file("s.ini", config_with("0.1, 5, 20, 30", ""));
    run_shard("1/2", "1.db");
    succeeded(CADMM("merge", "--replace", "1.db"));
    run_whole(RESULTS);
    ck_assert_str_eq(ASK("SELECT count(*), count(position) FROM stored_runs"), "32|32");
}
END_TEST

START_TEST(the_longer_trace_wins_in_either_order) {
    write_config("[record]\ntrace = none\n");
    run_whole("none.db");
    write_config("[record]\ntrace = full\n");
    run_whole("full.db");
    const char *steps = "SELECT * FROM iterations ORDER BY run_id, k";
    succeeded(CADMM("merge", "--db", "a.db", "none.db", "full.db"));
    outcome merged = succeeded(CADMM("merge", "--db", "b.db", "full.db", "none.db"));
    assert_contains(merged.err, "another config in none.db; kept that of full.db");
    ck_assert(strcmp(ask_database("a.db", steps), ask_database("full.db", steps)) == 0);
    assert_same_rows("b.db", "full.db");
}
END_TEST

START_TEST(runs_keep_their_problem_files_among_other_sweeps) {
    const char *cases = source_path("experiments/tests/cases");
    put_file("here.ini", text("[problem]\nfile = %s/ball.json\n", cases));
    put_file("s.ini", text("[problem]\nfile = %s/real.json, %s/ball.json\n", cases, cases));
    succeeded(CADMM("run", "here.ini", "--no-plots"));
    run_whole("there.db");
    succeeded(CADMM("merge", "there.db"));

    const char *sql = "SELECT file, hex(content), hex(x) FROM stored_runs JOIN stored_files "
                      "USING (file_id) JOIN stored_sweeps USING (sweep_id) "
                      "WHERE name = 's' ORDER BY position";
    ck_assert(strcmp(ASK(sql), ask_database("there.db", sql)) == 0);
    ck_assert_str_eq(ASK("SELECT count(*) FROM stored_files"), "2");
    ck_assert_str_eq(ASK("SELECT count(*) FROM runs"), "3");
}
END_TEST

START_TEST(an_input_that_is_no_database_of_ours_is_bad_input) {
    write_config("");
    run_whole("good.db");
    put_file("notes.db", "some text");
    const char *inputs[] = {"notes.db", "absent.db", "."};
    outcome refused = CADMM("merge", "good.db", inputs[_i]);
    ck_assert_int_eq(refused.status, 2);
    assert_contains(refused.err, text("%s: ", inputs[_i]));
    ck_assert_ptr_null(strstr(refused.err, "--db"));
    ck_assert(!exists("results") && !exists("absent.db"));
}
END_TEST

START_TEST(a_damaged_input_is_named_and_gives_no_run) {
    write_config("");
    run_three_shards();
    const char *page = ask_database(
        "2.db", "SELECT rootpage - 1 FROM sqlite_master WHERE name = 'stored_iterations'");
    succeeded(RUN("dd", "if=/dev/zero", "of=2.db", "conv=notrunc", "count=1", text("seek=%s", page),
                  text("bs=%s", ask_database("2.db", "PRAGMA page_size"))));
    outcome refused = CADMM("merge", "1.db", "2.db");
    ck_assert_int_eq(refused.status, 2);
    assert_contains(refused.err, "2.db: this database is damaged");
    assert_same_rows(RESULTS, "1.db");
}
END_TEST

START_TEST(the_empty_file_of_a_task_killed_at_its_start_holds_nothing) {
    write_config("");
    run_whole("a?b %.db");
    put_file("killed.db", "");
    succeeded(CADMM("merge", "killed.db", "a?b %.db"));
    assert_same_rows(RESULTS, "a?b %.db");
}
END_TEST

static int count_instruction(void *count) {
    ++*(long *)count;
    return 0;
}

/* SQLite's instructions, which unlike time are the same on every machine. */
static long work_to_merge(int sweeps) {
    const char *input = text("%d.db", sweeps), *target = text("merged-%d.db", sweeps);
    put_file("s.ini", "[solver]\nmax_iterations = 1\n");
    run_whole(input);
    ask_database(
        input,
        text("WITH ids(id) AS (SELECT 2 UNION ALL SELECT id + 1 FROM ids WHERE id < %d) "
             "INSERT INTO stored_sweeps SELECT id, id, description, path, config, overrides, "
             "trace, planned, plan_hash, id, NULL FROM ids, stored_sweeps",
             sweeps));
    ask_database(
        input,
        "INSERT INTO stored_origins SELECT s.sweep_id, s.sweep_id, version, git_commit, compiler, "
        "libraries, cpu, time FROM stored_sweeps AS s, stored_origins WHERE s.sweep_id > 1");
    ask_database(input,
                 "INSERT INTO stored_runs (sweep_id, origin_id, series, position, detail, rho) "
                 "SELECT sweep_id, sweep_id, 1, 0, 0, 1 FROM stored_sweeps WHERE sweep_id > 1");
    sqlite3 *db = NULL;
    fault f = {0};
    merger m = {.inputs = &input, .input_count = 1};
    long instructions = 0;
    ck_assert(merger_scan(&m, &f) && store_open(target, STORE_CREATE, &db, &f));
    sqlite3_progress_handler(db, 1, count_instruction, &instructions);
    ck_assert_msg(merger_apply(&m, db, target, false, &f), "%s", f.message);
    ck_assert_int_eq(m.sweeps[sweeps - 1].stored, 1);
    store_close(db);
    merger_free(&m);
    return instructions;
}

START_TEST(ten_times_the_sweeps_take_ten_times_the_work) {
    ck_assert_int_le(work_to_merge(1000), 11 * work_to_merge(100));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, three_shards_merged_equal_the_unsharded_sweep_bit_for_bit);
    tcase_add_test(tests, merging_twice_changes_no_byte_of_any_file);
    tcase_add_test(tests, missing_runs_are_reported_and_can_be_run_here);
    tcase_add_test(tests, inputs_whose_sweeps_differ_are_refused_before_anything_is_written);
    tcase_add_test(tests, a_sweep_that_differs_from_the_stored_one_needs_replace);
    tcase_add_test(tests, runs_that_a_partial_replace_left_out_come_back_without_being_doubled);
    tcase_add_test(tests, the_longer_trace_wins_in_either_order);
    tcase_add_test(tests, runs_keep_their_problem_files_among_other_sweeps);
    tcase_add_loop_test(tests, an_input_that_is_no_database_of_ours_is_bad_input, 0, 3);
    tcase_add_test(tests, a_damaged_input_is_named_and_gives_no_run);
    tcase_add_test(tests, the_empty_file_of_a_task_killed_at_its_start_holds_nothing);
    tcase_add_test(tests, ten_times_the_sweeps_take_ten_times_the_work);
    return "merge";
}
