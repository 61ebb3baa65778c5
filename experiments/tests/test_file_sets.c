/* Patterns and folders of problem files, and their parameters as columns. */
#include "models.h"

#include "support/memory.h"

#include <string.h>

/* Minimises ‖x − (centre, 0, …)‖² − centre² on the unit ball, so the minimum is 1 − 2·centre. */
static void put_problem(const char *path, int n, int centre, const char *parameters) {
    put_file(path,
             double_quoted(text("{'n': %d, 'parameters': {%s}, 'constraints': [{'a': {'row': [0], "
                                "'value': [1]}, 'c': 1}],"
                                " 'objective': {'A': {'row': [0], 'column': [0], 'value': [1]},"
                                "               'b': {'row': [0], 'value': [%d]}}}",
                                n, parameters, centre)));
}

/* Two values of snr, with three seeds each. */
static void put_set(void) {
    for (int k = 0; k < 6; k++)
        put_problem(
            text("data/%d.json", k), 2, k + 2,
            text("'snr': %d, 'seed': %d, 'channel': 'it`s; flat', 'n': 2", k / 3 * 10, k % 3));
}

static outcome run_on(const char *files, const char *rest) {
    put_file("p.ini", text("[problem]\nfile = %s\n%s\n", files, rest));
    return CADMM("run", "p.ini", "--no-plots", "--jobs", "1");
}

static void assert_refused(outcome result, const char *message) {
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, message);
    ck_assert(!exists("results"));
}

START_TEST(a_folder_or_a_pattern_gives_its_problem_files_once_and_in_order) {
    const char *const names[] = {"b.json", "a.JSON", ".hidden.json", "notes.txt",
                                 "deep.json/c.json"};
    for (size_t k = 0; k < COUNT(names); k++)
        put_problem(text("my [sets]/data/%s", names[k]), 1, 2, "");
    const char *const spellings[] = {"data", "./data/", "data/*", "d?t[a]/*, data/b.json"};
    put_file("my [sets]/p.ini", text("[problem]\nfile = %s\n", spellings[_i]));
    succeeded(CADMM("run", "my [sets]/p.ini", "--no-plots"));
    ck_assert_str_eq(ASK("SELECT file FROM runs ORDER BY run_id"), "data/a.JSON\ndata/b.json");
    ck_assert_str_eq(ASK("SELECT file, runs FROM summary ORDER BY 1"),
                     "data/a.JSON|1\ndata/b.json|1");
}
END_TEST

START_TEST(a_file_whose_name_looks_like_a_pattern_is_itself) {
    put_problem("p[1].json", 1, 2, "");
    put_problem("p1.json", 1, 2, "");
    succeeded(run_on("p[1].json", ""));
    ck_assert_str_eq(ASK("SELECT file FROM runs"), "p[1].json");
}
END_TEST

START_TEST(a_pattern_from_set_may_be_relative_to_the_current_folder) {
    put_set();
    put_file("configs/p.ini", "[problem]\nfile = none.json\n");
    succeeded(CADMM("run", "configs/p.ini", "--no-plots", "--set", "file=data/*.json"));
    ck_assert_str_eq(ASK("SELECT count(*) FROM runs"), "6");
}
END_TEST

START_TEST(what_matches_nothing_is_refused) {
    put_file("data/notes.txt", "");
    assert_refused(run_on("data/*.mat", ""), "data/*.mat: no .json, .qplib or .mat file matches");
    assert_refused(run_on("other/*.mat", ""), "other/*.mat: no .json, .qplib or .mat file matches");
    assert_refused(run_on("data", ""), "data: this folder has no .json");
    assert_refused(run_on("**/*.mat", ""), "write a * for each level");
}
END_TEST

START_TEST(files_that_differ_in_the_seed_alone_are_one_setting) {
    put_set();
    put_problem("data/larger.json", 3, 2, "'snr': 0, 'seed': 0, 'channel': 'it`s; flat'");
    put_problem("data/plain.json", 2, 2, "");
    succeeded(run_on("data", "[solver]\nrho = 10, 20"));
    ck_assert_str_eq(
        ASK("SELECT file, n, snr, channel, runs FROM summary WHERE rho = 10 ORDER BY 1, 2, 3"),
        "NULL|2|0|it`s; flat|3\nNULL|2|10|it`s; flat|3\ndata/larger.json|3|0|it`s; flat|1\n"
        "data/plain.json|2|NULL|NULL|1");
    ck_assert_str_eq(
        ASK("SELECT snr, seed, round(best_objective, 4) FROM problems WHERE file = 'data/5.json'"),
        "10|2|-13");
    ck_assert_str_eq(ASK("SELECT count(*), count(DISTINCT file) FROM thresholds"), "8|8");
}
END_TEST

START_TEST(files_without_seeds_are_pooled_and_stay_distinct_runs) {
    for (int k = 0; k < 3; k++) put_problem(text("data/%d.json", k), 1, k + 2, "'snr': 5");
    succeeded(run_on("data", ""));
    ck_assert_str_eq(ASK("SELECT file, snr, runs FROM summary"), "NULL|5|3");
    ck_assert_str_eq(ASK("SELECT count(DISTINCT file) FROM thresholds"), "3");
}
END_TEST

START_TEST(only_new_and_edited_files_are_run_again) {
    put_set();
    succeeded(run_on("data", ""));
    put_problem("data/0.json", 2, 50, "'snr': 0, 'seed': 0, 'channel': 'it`s; flat'");
    put_problem("data/new.json", 2, 2, "'snr': 0, 'seed': 9, 'channel': 'it`s; flat'");
    succeeded(run_on("data", ""));
    ck_assert_str_eq(ASK("SELECT count(*), count(position) FROM stored_runs"), "8|7");
    ck_assert_str_eq(ASK("SELECT round(objective, 3) FROM runs WHERE file = 'data/0.json'"), "-99");
    ck_assert_str_eq(ASK("SELECT runs FROM summary ORDER BY snr"), "4\n3");
}
END_TEST

START_TEST(shards_merge_and_are_drawn_without_the_files) {
    for (int k = 0; k < 8; k++)
        put_problem(text("data/%d.json", k), 1 + k % 2, k + 2, text("'fading': %d", k % 2));
    put_file("p.ini",
             "[problem]\nfile = data\n[plot p]\ntype = summary\nx = fading\ny = share_converged\n");
    succeeded(CADMM("run", "p.ini", "--shard", "1/2", "--db", "1.db", "--no-plots"));
    succeeded(CADMM("run", "p.ini", "--shard", "2/2", "--db", "2.db", "--no-plots"));
    succeeded(RUN("rm", "-r", "data"));
    succeeded(CADMM("merge", "1.db"));
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/p/p.gp"), "4 of 8 runs");
    succeeded(CADMM("merge", "2.db", "1.db"));
    ck_assert_str_eq(ASK("SELECT fading, runs FROM summary ORDER BY 1"), "0|4\n1|4");
    ck_assert_str_eq(ASK("SELECT count(*) FROM stored_files"), "8");
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/p/p.gp"), "Wilson");
}
END_TEST

START_TEST(a_files_seed_gives_its_random_start_unless_start_seed_does) {
    put_problem("1.json", 1, 2, "'seed': 7");
    put_problem("2.json", 1, 2, "");
    assert_refused(run_on("1.json", "start = random\nseed = 1..3"), "1.json has a seed of its own");
    const char *start = "SELECT objective FROM iterations WHERE k = 0";
    succeeded(run_on("2.json", "start = random\nseed = 7"));
    const char *expected = ASK(start);
    succeeded(run_on("1.json", "start = random"));
    ck_assert_str_eq(ASK(start), expected);
    succeeded(run_on("1.json", "start = random\nstart_seed = 1..3"));
    ck_assert_str_eq(ASK("SELECT count(DISTINCT objective) FROM iterations WHERE k = 0"), "3");
    ck_assert_str_eq(ASK("SELECT file, start_seed, runs FROM summary"), "1.json|NULL|3");
}
END_TEST

static const struct {
    const char *first, *second, *message;
} clashes[] = {
    {"'level': 1", "'level': 'high'", "b.json: the parameter \"level\" is text, but a number in "},
    {"'level': 'high'", "'level': 1", "b.json: the parameter \"level\" is a number, but text in "},
    {"", "'rho': 1", "b.json: the parameter \"rho\" is "},
    {"", "'iterations': 1", "b.json: the parameter \"iterations\" is "},
    {"", "'__file_key': 1", "b.json: the parameter \"__file_key\" is "},
    {"", "'k': 1", "k counts the steps, so rename it, say to \"users\""},
    {"", "'alpha': 1", "\"alpha\" is a method's key"},
    {"", "'x; DROP TABLE runs': 1", "is not a lower-case letter followed by"},
    {"", "'n': 5", "\"n\" differs from the problem's own"},
    {"", "'seed': 1.5", "\"seed\" must be a whole number"},
    {"", "'seed': 9007199254740993", "\"seed\" must be a whole number"},
    {"'seed': 1, 'snr': 2", "'snr': 2, 'seed': 1", "b.json have the same size and parameters"}};

START_TEST(a_parameter_that_cannot_be_a_column_is_refused_with_its_file) {
    put_problem("a.json", 1, 2, clashes[_i].first);
    put_problem("b.json", 1, 3, clashes[_i].second);
    assert_refused(run_on("*.json", ""), clashes[_i].message);
}
END_TEST

START_TEST(a_parameter_keeps_the_kind_that_its_column_has) {
    put_problem("a.json", 1, 2, "'level': 1");
    succeeded(run_on("a.json", ""));
    put_problem("a.json", 1, 2, "'level': '007'");
    outcome result = run_on("a.json", "");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "\"level\" is text, but");
    ck_assert_str_eq(ASK("SELECT level FROM runs"), "1");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_folder_or_a_pattern_gives_its_problem_files_once_and_in_order, 0,
                        4);
    tcase_add_test(tests, a_file_whose_name_looks_like_a_pattern_is_itself);
    tcase_add_test(tests, a_pattern_from_set_may_be_relative_to_the_current_folder);
    tcase_add_test(tests, what_matches_nothing_is_refused);
    tcase_add_test(tests, files_that_differ_in_the_seed_alone_are_one_setting);
    tcase_add_test(tests, files_without_seeds_are_pooled_and_stay_distinct_runs);
    tcase_add_test(tests, only_new_and_edited_files_are_run_again);
    tcase_add_test(tests, shards_merge_and_are_drawn_without_the_files);
    tcase_add_test(tests, a_files_seed_gives_its_random_start_unless_start_seed_does);
    tcase_add_loop_test(tests, a_parameter_that_cannot_be_a_column_is_refused_with_its_file, 0,
                        COUNT(clashes));
    tcase_add_test(tests, a_parameter_keeps_the_kind_that_its_column_has);
    return "sets of files";
}
