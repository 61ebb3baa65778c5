/* The figures of a sweep that has no [plot] section. */
#include "stored.h"

#include "support/memory.h"

#include <string.h>

static const char *const defaults[][2] = {
    {"", "lagrangian distances"},
    {"[record]\ntrace = none", "status"},
    {"[problem]\na0 = negative\n[solver]\nrho = 0.01", "status"},
    {"[problem]\nseed = 18446744073709551586..18446744073709551615\n[solver]\ntolerance = 0.1",
     "lagrangian distances status iterations rises c_max"},
    {"[problem]\na0 = definite, negative\n[solver]\ntolerance = 0.1",
     "lagrangian distances status rises iterations outcome"},
    {"[problem]\nm = 1..4\nseed = 1..3\n[solver]\nrho = 1..4\ntolerance = 0.1\n[record]\ntrace "
     "= none",
     "status monotone iterations outcome monotone-map"},
    {"[problem]\nfamily = phase-retrieval\nm = 4, 9\n[solver]\ntolerance = 0.1\n[record]\ntrace "
     "= none",
     "status rises iterations outcome recovery_error"},
    {"[problem]\nseed = 1..3\n[solver]\nmethod = admm, balanced\ntolerance = 0.01",
     "lagrangian distances status monotone iterations outcome profile rho_final"},
};

START_TEST(a_sweep_with_no_plot_section_gets_plots_that_suit_it) {
    run_config(defaults[_i][0]);
    ASK("UPDATE stored_runs SET __regime = NULL"); /* Its figure has a test of its own. */
    const char *names = "";
    for (const char *at = succeeded(CADMM("plot")).out; (at = strstr(at, "plots/s/"));) {
        at += strlen("plots/s/");
        names = text("%s%s%.*s", names, *names ? " " : "", (int)strcspn(at, "."), at);
    }
    ck_assert_str_eq(names, defaults[_i][1]);
}
END_TEST

START_TEST(the_default_traces_give_each_method_its_own_panels) {
    run_config("[solver]\nmethod = admm, anderson\nrho = 10, 20\nmax_iterations = 9");
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/s/lagrangian.dat"), "panel 3: anderson: ρ = 20");
    assert_contains(get_file("plots/s/distances.dat"), "panel 2: admm: ρ = 10");
}
END_TEST

START_TEST(the_metric_of_a_method_that_this_build_lacks_is_drawn) {
    run_config(
        "[solver]\nmethod = relaxed\nrho = 10, 20\nmax_iterations = 1\n[record]\ntrace = none");
    ASK("ALTER TABLE stored_runs ADD COLUMN wobble REAL");
    ASK("UPDATE stored_runs SET wobble = 7");
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/s/wobble.dat"), "10 7\n20 7\n");
}
END_TEST

START_TEST(runs_at_the_limit_are_shown_by_their_regime) {
    run_config("[problem]\nseed = 1..4\n[solver]\nrho = 10, 20\nmax_iterations = 1\n");
    ASK("UPDATE stored_runs SET __regime = iif(rho = 10 AND seed = 1, 'cycle', 'slow')");
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/s/regime.dat"), "in a cycle\n# x y\n10 0.25\n20 0\n");
    assert_contains(get_file("plots/s/regime.dat"), "slow\n# x y\n10 0.75\n20 1\n");
}
END_TEST

START_TEST(a_familys_metric_is_drawn_against_its_key) {
    run_config("[problem]\nfamily = boolean-least-squares\nsnr = 0, 30\n[solver]\n"
               "max_iterations = 9\n[record]\ntrace = none");
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/s/bit_errors.dat"),
                    ASK("SELECT printf('30 %d', bit_errors) FROM runs WHERE snr = 30"));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_sweep_with_no_plot_section_gets_plots_that_suit_it, 0,
                        COUNT(defaults));
    tcase_add_test(tests, the_default_traces_give_each_method_its_own_panels);
    tcase_add_test(tests, the_metric_of_a_method_that_this_build_lacks_is_drawn);
    tcase_add_test(tests, runs_at_the_limit_are_shown_by_their_regime);
    tcase_add_test(tests, a_familys_metric_is_drawn_against_its_key);
    return "default_plots";
}
