#include "sweeps.h"

#include "plan/plan.h"
#include "support/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const char disc[] = "{\"objective\": {\"A\": [[1, 0], [0, 2]]}, \"x0\": [3, 4],"
                           " \"constraints\": [{\"A\": [[1, 0], [0, 1]], \"c\": 1}]}";

static run_plan *good_plan(const sweep *s) {
    fault f = {0};
    run_plan *plan = plan_create(s, &f);
    ck_assert_msg(plan, "%s", f.message);
    return plan;
}

static const char *plan_refusal(const char *config) {
    fault f = {0};
    sweep *s = good_sweep(config, NULL);
    ck_assert_ptr_null(plan_create(s, &f));
    ck_assert_int_eq(f.exit_status, 2);
    sweep_free(s);
    return text("%s", f.message);
}

static const char *identity_of(const char *config, size_t index) {
    sweep *s = good_sweep(config, NULL);
    run_plan *plan = good_plan(s);
    planned_run run = plan_run(plan, index);
    digest identity = run_identity(&run);
    plan_free(plan);
    sweep_free(s);
    return text("%016" PRIx64 "%016" PRIx64, identity.high, identity.low);
}

static int compare_digests(const void *a, const void *b) {
    return memcmp(a, b, sizeof(digest));
}

START_TEST(every_run_is_distinct_and_those_of_one_problem_are_neighbours) {
    sweep *s = good_sweep("[problem]\nfamily = random, beamforming\nn = 2, 3\nm = 2, 3\n"
                          "a0 = definite, indefinite, negative\nmargin = 1, 2\nseed = 0..9\n"
                          "start = given, zero\n[solver]\nrho = 1, 2, 3\ntolerance = 0, 1\n"
                          "update_order = z-first, x-first\n",
                          NULL);
    enum { GROUP = 3 * 2 * 2, RUNS = (2 + 1 + 2 + 1) * 2 * 2 * 10 * 2 * GROUP };
    ck_assert_uint_eq(s->run_count, RUNS);
    run_plan *plan = good_plan(s);
    static digest identities[RUNS];
    for (size_t i = 0; i < RUNS; i++) {
        planned_run run = plan_run(plan, i), first = plan_run(plan, run.group_first);
        identities[i] = run_identity(&run);
        ck_assert(run.group_size == GROUP && run.group_first == i / GROUP * GROUP);
        ck_assert(run.parameters.values[PARAMETER_RHO].real == (double)(1 + i % 3));
        for (parameter_id id = 0; id < PARAMETER_RHO; id++)
            ck_assert(run.parameters.values[id].whole == first.parameters.values[id].whole);
    }
    qsort(identities, RUNS, sizeof *identities, compare_digests);
    for (size_t i = 1; i < RUNS; i++)
        ck_assert(compare_digests(&identities[i - 1], &identities[i]));
    plan_free(plan);
    sweep_free(s);
}
END_TEST

START_TEST(a_run_passes_every_parameter_to_the_library) {
    sweep *s = good_sweep("[problem]\nn = 3\nm = 4\na0 = negative\nmargin = 2.5\n"
                          "seed = 18446744073709551615\n[solver]\nrho = 6\nmax_iterations = 7\n"
                          "tolerance = 0.5\nupdate_order = x-first\ndual_init = consistent\n",
                          NULL);
    run_plan *plan = good_plan(s);
    run_parameters run = plan_run(plan, 0).parameters;
    option_list options;
    cadmm_recipe recipe = run_recipe(&run, &options);
    cadmm_settings settings = run_settings(&run, &options);
    ck_assert(recipe.n == 3 && recipe.m == 4 && recipe.a0 == CADMM_NEGATIVE);
    ck_assert(recipe.margin == 2.5 && recipe.seed == UINT64_MAX &&
              !strcmp(recipe.family_name, "random"));
    ck_assert(settings.rho == 6 && settings.max_iterations == 7 && settings.tolerance == 0.5);
    ck_assert(settings.update_order == CADMM_X_FIRST &&
              settings.dual_init == CADMM_DUAL_CONSISTENT);
    plan_free(plan);
    sweep_free(s);
}
END_TEST

START_TEST(an_identity_ignores_spelling_and_the_other_runs) {
    const char *identity = identity_of("[problem]\nseed = 2\n[solver]\nrho = 5", 0);
    ck_assert_str_eq(identity, identity_of("[Solver]\nRHO: 1 5e0 # !\n[problem]\nn = 1e1\n"
                                           "seed = 1..2\n[record]\ntrace = none",
                                           3));
    ck_assert_str_ne(identity, identity_of("[problem]\nseed = 5\n[solver]\nrho = 2", 0));
    ck_assert_str_eq(identity_of("[problem]\na0 = indefinite\nmargin = 2", 0),
                     identity_of("[problem]\na0 = indefinite\nmargin = 3", 0));
}
END_TEST

/* Released databases hold these sums, so the rule may never change. The first digest is xxHash's
 * published value for no input. */
START_TEST(an_identity_is_the_sum_of_the_parts_that_are_not_defaults) {
    digest empty = digest_of("", 0, 0);
    ck_assert(empty.high == 0x99aa06d3014798d8 && empty.low == 0x6001c324468d497f);
    const unsigned char version[8] = {CADMM_NUMERICS_VERSION}, seven[8] = {7};
    const char *source = cadmm_method_at(0)->source_digest,
               *family = cadmm_family_at(0)->source_digest;
    digest parts[] = {digest_of(family, strlen(family), digest_of("family source", 13, 0).low),
                      digest_of(source, strlen(source), digest_of("method source", 13, 0).low),
                      digest_of(version, 8, digest_of("numerics version", 16, 0).low),
                      digest_of(seven, 8, digest_of("m", 1, 0).low),
                      digest_of("negative", 8, digest_of("a0", 2, 0).low)};
    ck_assert_str_eq(
        identity_of("[problem]\nm = 7\na0 = negative\nn = 10", 0),
        text("%016" PRIx64 "%016" PRIx64,
             parts[0].high + parts[1].high + parts[2].high + parts[3].high + parts[4].high,
             parts[0].low + parts[1].low + parts[2].low + parts[3].low + parts[4].low));
}
END_TEST

START_TEST(a_changed_file_is_another_run) {
    const char *config = "[problem]\nfile = disc.json";
    put_file("disc.json", disc);
    const char *before = identity_of(config, 0);
    ck_assert_str_eq(before, identity_of("[problem]\nfile = ./disc.json\nseed = 9", 0));
    char *changed = copy_text(disc);
    *strchr(changed, '3') = '5';
    put_file("disc.json", changed);
    ck_assert_str_ne(before, identity_of(config, 0));
    free(changed);
}
END_TEST

START_TEST(auto_is_the_same_run_as_the_reading_that_it_picks) {
    put_file("a.qplib", get_file(source_path("experiments/fuzz/seeds/mixed.qplib")));
    const char *both = "[problem]\nfile = a.qplib\noff_diagonal = half, full";
    ck_assert_str_eq(identity_of("[problem]\nfile = a.qplib", 0), identity_of(both, 0));
    ck_assert_str_ne(identity_of(both, 0), identity_of(both, 1));
}
END_TEST

START_TEST(a_file_is_relative_to_its_config_and_fills_in_n_and_m) {
    put_file("été 1/data/disc.json", disc);
    put_file("été 1/c.ini", "[problem]\nfile = data/disc.json\nstart = given, zero");
    put_file("here.json", disc);
    fault f = {0};
    for (size_t set = 0; set < 2; set++) {
        sweep *s = sweep_read("été 1/c.ini", SETTINGS("file=here.json"), set, &f);
        run_plan *plan = good_plan(s);
        planned_run given = plan_run(plan, 0), zero = plan_run(plan, 1);
        assert_contains(spell_run(&given.parameters), ".json n=2 m=1 start=given ");
        ck_assert_ptr_eq(given.file, zero.file);
        double *x0 = run_start(&given.parameters, given.file->problem);
        double *origin = run_start(&zero.parameters, zero.file->problem);
        ck_assert(x0[0] == 3 && x0[1] == 4 && origin[0] == 0 && origin[1] == 0);
        free(x0);
        free(origin);
        plan_free(plan);
        sweep_free(s);
    }
}
END_TEST

START_TEST(every_file_is_checked_before_any_run) {
    put_file("disc.json", disc);
    put_file("ragged.json", "{\"objective\": {\"A\": [[1, 0], [0]]}}");
    put_file("free.json", "{\"objective\": {\"A\": [[1]]}, \"constraints\": []}");
    assert_contains(plan_refusal("[problem]\nfile = disc.json, lost.json"),
                    "t.ini:2: lost.json: cannot read it: No such file");
    assert_contains(plan_refusal("[problem]\nfile = disc.json, ragged.json"),
                    "t.ini:2: ragged.json");
    assert_contains(plan_refusal("[problem]\nfile = free.json"), "m = 0");
}
END_TEST

START_TEST(a_run_that_cannot_fit_in_memory_is_refused) {
    const char *message = plan_refusal("[problem]\nn = 2, 5000\nm = 1, 1e6");
    assert_contains(message, "t.ini:2: n = 5000, m = 1000000: this needs about 80");
    assert_contains(message, "80% of the machine's memory");
}
END_TEST

START_TEST(rank_one_families_and_open_ended_runs_need_little_memory) {
    sweep *s = good_sweep("[problem]\nfamily = beamforming\nn = 100\nm = 10000\n"
                          "[solver]\nmax_iterations = 1e18",
                          NULL);
    run_plan *plan = good_plan(s);
    ck_assert_double_gt(plan_worker_bytes(plan, 1), 2 * 16 * 1e4 * 100);
    ck_assert_double_lt(plan_worker_bytes(plan, 1), 16 * 1e4 * 100 * 100 / 4);
    plan_free(plan);
    sweep_free(s);
}
END_TEST

START_TEST(the_largest_seeds_are_stored_without_loss) {
    put_file("t.ini", "[problem]\nseed = 0, 9223372036854775807, 9223372036854775808,\n"
                      "  18446744073709551614..18446744073709551615\n[solver]\nmax_iterations = 3");
    for (int pass = 0; pass < 2; pass++) succeeded(CADMM("run", "t.ini", "--no-plots"));
    ck_assert_str_eq(ASK("SELECT seed FROM runs ORDER BY run_id"),
                     "0\n9223372036854775807\n9223372036854775808\n18446744073709551614\n"
                     "18446744073709551615");
    ck_assert_str_eq(ASK("SELECT count(DISTINCT objective) FROM runs"), "5");
}
END_TEST

START_TEST(a_config_saved_on_windows_finds_the_runs_of_the_clean_one) {
    put_file("clean/c.ini", "[sweep]\nname = café\n[solver]\nrho = 2.5, 10\n");
    put_file("typed.txt", "[Sweep]\r\nName: \"café\"\r\n[SOLVER]\r\n  rho = [10 2.5] ; both");
    put_file("été 1/c.ini", "");
    succeeded(CADMM("run", "clean/c.ini", "--no-plots"));
    const char *runs = ASK("SELECT run_id, sweep, rho, objective FROM runs ORDER BY run_id");
    const char *const encodings[] = {"UTF-16", "UTF-16BE", "LATIN1"};
    for (size_t i = 0; i < COUNT(encodings); i++) {
        succeeded(
            RUN("iconv", "-f", "UTF-8", "-t", encodings[i], "-o", "été 1/c.ini", "typed.txt"));
        succeeded(CADMM("run", "été 1/c.ini", "--no-plots"));
        ck_assert_str_eq(ASK("SELECT run_id, sweep, rho, objective FROM runs ORDER BY run_id"),
                         runs);
    }
}
END_TEST

START_TEST(the_config_from_new_runs_as_it_is_and_with_its_examples) {
    succeeded(CADMM("new", "mine"));
    succeeded(CADMM("run", "configs/mine.ini", "--no-plots"));
    ck_assert_str_eq(ASK("SELECT sweep, count(*) FROM runs"), "mine|80");

    succeeded(RUN("sed", "-i", "-E", "/^# \\[(plot|claim) /,/^$/s/^# //", "configs/mine.ini"));
    succeeded(CADMM("run", "configs/mine.ini"));
    ck_assert(exists("plots/mine/share.gp"));
    assert_contains(succeeded(CADMM("claims")).out, "large-rho");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, every_run_is_distinct_and_those_of_one_problem_are_neighbours);
    tcase_add_test(tests, a_run_passes_every_parameter_to_the_library);
    tcase_add_test(tests, an_identity_ignores_spelling_and_the_other_runs);
    tcase_add_test(tests, an_identity_is_the_sum_of_the_parts_that_are_not_defaults);
    tcase_add_test(tests, a_changed_file_is_another_run);
    tcase_add_test(tests, auto_is_the_same_run_as_the_reading_that_it_picks);
    tcase_add_test(tests, a_file_is_relative_to_its_config_and_fills_in_n_and_m);
    tcase_add_test(tests, every_file_is_checked_before_any_run);
    tcase_add_test(tests, a_run_that_cannot_fit_in_memory_is_refused);
    tcase_add_test(tests, rank_one_families_and_open_ended_runs_need_little_memory);
    tcase_add_test(tests, the_largest_seeds_are_stored_without_loss);
    tcase_add_test(tests, a_config_saved_on_windows_finds_the_runs_of_the_clean_one);
    tcase_add_test(tests, the_config_from_new_runs_as_it_is_and_with_its_examples);
    return "plan";
}
