/* What follows from a family's declaration in a sweep, and the keys and advice about starts. */
#include "stored.h"
#include "sweeps.h"

#include "store/declarations.h"
#include "support/memory.h"

#include <string.h>

#define BRIEFLY "[solver]\nmax_iterations = 5\n"

START_TEST(a_key_multiplies_only_the_problems_of_its_family) {
    run_config("[problem]\nfamily = beamforming, boolean-least-squares, unimodular\nn = 4\n"
               "m = 2, 3\nsnr = -3, 6\na0 = definite, indefinite\n" BRIEFLY);
    assert_answer("SELECT family, m, a0, margin, snr, receivers_over_n, bit_errors NOT NULL "
                  "FROM runs ORDER BY run_id",
                  "beamforming|2|NULL|NULL|NULL|NULL|0\nbeamforming|3|NULL|NULL|NULL|NULL|0\n"
                  "boolean-least-squares|4|NULL|NULL|-3|1|1\n"
                  "boolean-least-squares|4|NULL|NULL|6|1|1\n"
                  "unimodular|4|definite|1|NULL|NULL|0\nunimodular|4|indefinite|NULL|NULL|NULL|0");
    assert_answer("SELECT count(*), count(snr) FROM problems", "6|2");
    assert_answer("SELECT count(*), count(snr) FROM summary", "6|2");
}
END_TEST

START_TEST(a_key_reaches_its_family_and_a_new_value_computes_only_its_runs) {
    const char *config = "[problem]\nfamily = boolean-least-squares\nseed = 1..10\nsnr = %s\n"
                         "[solver]\nmethod = adaptive\n";
    run_config(text(config, "60"));
    assert_contains(run_config(text(config, "-20, 60")).out, "20 runs, 10 computed");
    assert_answer("SELECT sum(bit_errors) FROM runs WHERE snr = 60", "0");
    ck_assert_double_gt(ask_number("SELECT sum(bit_errors) FROM runs WHERE snr = -20"), 25);
}
END_TEST

START_TEST(a_key_may_take_the_limits_that_it_includes) {
    run_config("[problem]\nfamily = boolean-least-squares\nsnr = -100, 100\n" BRIEFLY);
    assert_answer("SELECT snr FROM runs ORDER BY 1", "-100\n100");
}
END_TEST

START_TEST(an_exported_problem_gives_the_same_run) {
    run_config(
        "[problem]\nfamily = small-integers, beampattern, boolean-least-squares, unimodular\n"
        "n = 3\nlargest_entry = 7\nattenuation_db = 3\nsnr = 1\nstart = random\n"
        "start_seed = 9\n" BRIEFLY);
    const char *sql = "SELECT m, printf('%%.9g', lagrangian) FROM runs WHERE %s";
    for (int id = 1; id <= 4; id++) {
        put_file("p.json", succeeded(CADMM("export", text("%d", id))).out);
        put_file("p.ini", "[problem]\nfile = p.json\n" BRIEFLY);
        succeeded(CADMM("run", "p.ini", "--no-plots"));
        assert_answer(text(sql, "sweep = 'p'"), ASK(text(sql, text("run_id = %d", id))));
    }
}
END_TEST

static const char *const refusals[][2] = {
    {"family = beampattern\nmain_lobe_degrees = 5, 40",
     "t.ini:3: for family = beampattern, main_lobe_degrees must be a number above 0 and below 35"},
    {"family = small-integers\nlargest_entry = 1.5", "must be a whole number"},
    {"family = boolean-least-squares\nsnr = -100, 100, 100.5", "from -100 to 100, not 100.5"},
    {"family = boolean-least-squares\nreceivers_over_n = 101", "above 0 and at most 100, not 101"},
    {"family = unimodal", "did you mean \"unimodular\"?"},
    {"family = boolean-least-squares\nsnr = -0,5", "decimal"},
    {"family = boolean-least-squares\nsnr = 2..-2", "is empty"},
    {"[solver]\nsnr = 3", "belongs in [problem]"},
};

START_TEST(a_bad_value_is_refused_with_its_familys_limits) {
    assert_contains(sweep_refusal(text("[problem]\n%s", refusals[_i][0]), NULL), refusals[_i][1]);
}
END_TEST

START_TEST(a_list_may_pass_through_zero) {
    run_config("[problem]\nfamily = boolean-least-squares\nn = 2\n"
               "snr = -3..2, linspace(-10, 20, 4), linspace(-0.1, 0.2, 4)\n" BRIEFLY);
    assert_answer("SELECT group_concat(snr, ' ') FROM (SELECT snr FROM runs ORDER BY snr)",
                  "-10.0 -3.0 -2.0 -1.0 -0.1 0.0 0.1 0.2 1.0 2.0 10.0 20.0");
}
END_TEST

START_TEST(a_key_that_the_family_does_not_take_gets_a_warning) {
    const char *said = run_config("[problem]\nfamily = unimodular\nm = 3\nsnr = 1\n" BRIEFLY).err;
    assert_contains(said, "m has no effect here: it applies only to family = random or ");
    assert_contains(said, "snr has no effect here: it applies only to family = boolean");
}
END_TEST

START_TEST(a_family_and_a_method_never_share_a_column) {
    key_owner mine = {PARAMETER_FAMILY, "mine"};
    ck_assert(parameters_declare(mine, &(cadmm_key){"alpha", .help = ""}));
    ck_assert(parameters_declare(mine, &(cadmm_key){"snr", .help = ""}));
    ck_assert_str_eq(parameters[parameter_of_owner(PARAMETER_FAMILY, "alpha")].name, "__alpha");
    ck_assert_str_eq(parameters[parameter_named("alpha")].scope, "method = relaxed");
    assert_contains(parameters[parameter_named("snr")].scope, " or mine");
}
END_TEST

START_TEST(an_m_that_follows_from_a_key_does_not_break_a_curve_up) {
    put_file("s.ini", "[problem]\nfamily = beampattern\nangles_per_antenna = 1..3\n" BRIEFLY
                      "[plot p]\ntype = summary\nx = angles_per_antenna\ny = achieved_db\n");
    succeeded(CADMM("run", "s.ini"));
    ck_assert_ptr_null(strstr(get_file("plots/s/p.gp"), "= 20"));
}
END_TEST

/* Turns the runs into those of a build whose family `mimo` has the key `noise`. */
START_TEST(a_colleagues_family_is_read_and_drawn_but_not_exported) {
    run_config("[problem]\nfamily = boolean-least-squares\nsnr = 1, 2\nseed = 1..2\n" BRIEFLY);
    static const char *const edits[] = {
        "DROP VIEW summary",
        "DROP VIEW thresholds",
        "DROP VIEW problems",
        "ALTER TABLE stored_runs RENAME COLUMN __snr TO __noise",
        "UPDATE stored_runs SET family = 'mimo'",
        ("UPDATE stored_sweeps SET config = "
         "replace(replace(config, 'boolean-least-squares', 'mimo'), 'snr', 'noise')"),
        ("UPDATE stored_keys SET key_owner = 'mimo', key_name = replace(key_name, 'snr', 'noise') "
         "WHERE key_owner = 'boolean-least-squares'"),
    };
    for (size_t i = 0; i < COUNT(edits); i++) ASK(edits[i]);
    assert_contains(
        succeeded(CADMM("query", "SELECT count(noise), sum(runs) FROM summary", "--format", "csv"))
            .out,
        "2,4");
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/s/bit_errors.gp"), "noise");
    assert_contains(CADMM("export", "1").err, "this build has no family mimo");
}
END_TEST

START_TEST(start_seeds_give_one_problem_many_starts) {
    run_config("[problem]\nseed = 2\nstart = given, random\nstart_seed = 1..3\n" BRIEFLY);
    assert_answer("SELECT count(*), count(start_seed), count(DISTINCT lambda_max), "
                  "count(DISTINCT lagrangian), (SELECT count(*) FROM problems) FROM runs",
                  "4|3|1|4|1");
    const char *second = ASK("SELECT lagrangian FROM runs WHERE start_seed = 2");
    run_config("[problem]\nseed = 2\nstart = random\n" BRIEFLY);
    assert_answer("SELECT lagrangian FROM runs", second);
}
END_TEST

static const char *const pools[][2] = {
    {"seed = 2", "given|NULL|1\nrandom|NULL|4"},
    {"seed = 1..2", "given|NULL|2\nrandom|1|2\nrandom|2|2\nrandom|3|2\nrandom|4|2"}};

START_TEST(summary_pools_the_starts_of_one_problem_only) {
    run_config(text("[problem]\n%s\nstart = given, random\nstart_seed = 1..4\n" BRIEFLY
                    "rho = 10, 20\n",
                    pools[_i][0]));
    assert_answer("SELECT start, start_seed, runs FROM summary WHERE rho = 20 ORDER BY 1, 2",
                  pools[_i][1]);
    if (_i == 0)
        assert_answer("SELECT median_c_max FROM summary WHERE rho = 20 AND start = 'random'",
                      ASK("SELECT avg(c_max) FROM (SELECT c_max FROM runs WHERE rho = 20 AND "
                          "start = 'random' ORDER BY 1 LIMIT 2 OFFSET 1)"));
}
END_TEST

/* Max-cut on a path of three nodes, by its Laplacian. */
static const char max_cut[] =
    "{\"objective\": {\"A\": [[-1, 1, 0], [1, -2, 1], [0, 1, -1]]}, \"constraints\": ["
    "{\"A\": [[1, 0, 0], [0, 0, 0], [0, 0, 0]], \"sense\": \"==\", \"c\": 1},"
    "{\"A\": [[0, 0, 0], [0, 1, 0], [0, 0, 0]], \"sense\": \"==\", \"c\": 1},"
    "{\"A\": [[0, 0, 0], [0, 0, 0], [0, 0, 1]], \"sense\": \"==\", \"c\": 1}]}";

/* Minimise x₁² − 2x₁ − x₂² over ‖x‖² ≤ 4. From zero x₂ stays 0, and (1, 0) is a saddle. */
static const char saddle[] = "{\"objective\": {\"A\": [[1, 0], [0, -1]], \"b\": [1, 0]}, "
                             "\"constraints\": [{\"A\": [[1, 0], [0, 1]], \"c\": 4}]}";

static const char *said_of(const char *problem, const char *start) {
    put_file("p.json", problem);
    return run_config(text("[problem]\nfile = p.json\nstart = %s\n[solver]\n"
                           "max_iterations = 2000\nrho = 20\n",
                           start))
        .out;
}

START_TEST(a_run_that_the_zero_start_holds_back_gets_advice_that_works) {
    const char *const cases[][3] = {
        {get_file(source_path("experiments/tests/cases/faults/coplanar.json")), "plane of symmetry",
         "min(status = 'converged' AND feasible)"},
        {max_cut, "all entries of x alike", "min(objective) < -1"},
        {saddle, "ended at a saddle", "min(objective) < -4"},
    };
    const char *said = said_of(cases[_i][0], "given");
    assert_contains(said, cases[_i][1]);
    assert_contains(said, "Try start = random in [problem], or cadmm solve");
    ck_assert_ptr_null(strstr(said_of(cases[_i][0], "given, random\nseed = 1..4"), "Try start"));
    assert_answer(text("SELECT %s FROM runs WHERE start = 'random'", cases[_i][2]), "1");
}
END_TEST

START_TEST(a_zero_start_that_does_no_harm_gets_no_advice) {
    const char *said = said_of(get_file(source_path("configs/problems/cone.json")), "given");
    ck_assert_ptr_null(strstr(said, "Try start"));
    said = run_config("[problem]\nstart = zero\nseed = 1..5\n").out;
    ck_assert_ptr_null(strstr(said, "Try start"));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, a_key_multiplies_only_the_problems_of_its_family);
    tcase_add_test(tests, a_key_reaches_its_family_and_a_new_value_computes_only_its_runs);
    tcase_add_test(tests, an_exported_problem_gives_the_same_run);
    tcase_add_loop_test(tests, a_bad_value_is_refused_with_its_familys_limits, 0, COUNT(refusals));
    tcase_add_test(tests, a_list_may_pass_through_zero);
    tcase_add_test(tests, a_key_that_the_family_does_not_take_gets_a_warning);
    tcase_add_test(tests, a_family_and_a_method_never_share_a_column);
    tcase_add_test(tests, an_m_that_follows_from_a_key_does_not_break_a_curve_up);
    tcase_add_test(tests, a_colleagues_family_is_read_and_drawn_but_not_exported);
    tcase_add_test(tests, a_key_may_take_the_limits_that_it_includes);
    tcase_add_loop_test(tests, summary_pools_the_starts_of_one_problem_only, 0, COUNT(pools));
    tcase_add_test(tests, start_seeds_give_one_problem_many_starts);
    tcase_add_loop_test(tests, a_run_that_the_zero_start_holds_back_gets_advice_that_works, 0, 3);
    tcase_add_test(tests, a_zero_start_that_does_no_harm_gets_no_advice);
    return "family keys";
}
