/* The manual's Python, and problem files as Python's users save them. */
#include "../figures.h"
#include "../markdown.h"
#include "../models.h"

#include "support/system.h"

#include <stdlib.h>

static void run_python(const char *code) {
    const char *python = getenv("PYTHON");
    ck_assert_msg(python, "run this by make test-python");
    put_file("script.py", code);
    succeeded(RUN(python, "script.py"));
}

static const char *first_block(const char *page, const char *language) {
    fenced_block block = {.path = source_path(page), .language = language};
    ck_assert(next_block(&block));
    return block.code;
}

static void assert_reads_in_silence_as(const char *path, const char *json) {
    model expected = good_model("p.json", double_quoted(json)), parsed = good_model_file(path);
    assert_same_model(&parsed, &expected);
    ck_assert_ptr_null(model_reading_note(&parsed));
    model_free(&parsed);
    model_free(&expected);
}

static int line_count(const char *code) {
    int count = 0;
    for (; *code; code++) count += *code == '\n';
    return count;
}

START_TEST(the_manuals_script_and_config_plot_two_methods_against_three_sizes) {
    const char *script = first_block("docs/problems.md", "python");
    const char *config = first_block("docs/problems.md", "text");
    ck_assert(line_count(script) <= 20 && line_count(config) < 10);
    run_python(script);
    put_file("multicast.ini", config);
    succeeded(CADMM("run", "multicast.ini", "--no-plots"));
    ck_assert_str_eq(ASK("SELECT count(*), min(runs), max(runs), count(file) FROM summary"),
                     "6|100|100|0");
    compose_stored("multicast");
    ck_assert_uint_eq(fig.panels.count, 1);
    ck_assert_str_eq(legend_names(), "admm|adaptive");
    ck_assert_uint_eq(find(0, "admm", SHAPE_LINES_AND_POINTS).count, 3);
    succeeded(CADMM("plot"));
    assert_contains(get_file("plots/multicast/converged.gp"), "Wilson");
    free_figure();
}
END_TEST

START_TEST(the_manuals_example_of_the_package_runs) {
    run_python(
        text("%s\nassert result.status == 'converged' and again.iterations < result.iterations",
             first_block("docs/library.md", "python")));
}
END_TEST

START_TEST(scipy_and_hdf5storage_save_rank_one_terms_senses_and_parameters) {
    run_python("import hdf5storage, numpy as np, scipy.io\n"
               "p = dict(A0=np.eye(2), a=np.array([[1, 2j], [3, 4], [5, 6]]), c=np.ones(3),\n"
               "         sense=['>=', '==', '<='], parameters=dict(channel='flät', seed=4))\n"
               "scipy.io.savemat('0.mat', p)\n"
               "scipy.io.savemat('1.mat', dict(p=p), do_compression=True)\n"
               "hdf5storage.savemat('2.mat', p)\n");
    for (int k = 0; k < 3; k++)
        assert_reads_in_silence_as(
            text("%d.mat", k),
            "{'parameters': {'channel': 'flät', 'seed': 4}, 'objective': {'A': [[1, 0], [0, 1]]}, "
            "'constraints': [{'a': {'re': [1, 0], 'im': [0, 2]}, 'sense': '>=', 'c': 1}, "
            "{'a': [3, 4], 'sense': '==', 'c': 1}, {'a': [5, 6], 'c': 1}]}");
}
END_TEST

START_TEST(scipy_and_hdf5storage_save_the_same_problem_in_every_layout) {
    run_python("import hdf5storage, numpy as np, scipy.io\n"
               "def cells(arrays):\n"
               "    held = np.empty(len(arrays), dtype=object)\n"
               "    for i, array in enumerate(arrays): held[i] = array\n"
               "    return held\n"
               "A = np.array([[[1, 2j], [-2j, 3]], [[4, 0], [0, 0]], [[0, 5], [5, 0]]])\n"
               "b = np.array([[1, 2], [3, 4], [5, 6]])\n"
               "rest = dict(A0=np.eye(2), b0=np.array([]), c=np.array([7, 8, 9.]))\n"
               "for k, p in enumerate([dict(rest, A=A, b=b), dict(rest, A=cells(A), b=cells(b)),\n"
               "                       dict(p=dict(rest, A=A.transpose(1, 2, 0), b=b.T))]):\n"
               "    scipy.io.savemat(f'{3 * k}.mat', p)\n"
               "    scipy.io.savemat(f'{3 * k + 1}.mat', p, do_compression=True)\n"
               "    hdf5storage.savemat(f'{3 * k + 2}.mat', p)\n");
    for (int k = 0; k < 9; k++)
        assert_reads_in_silence_as(
            text("%d.mat", k),
            "{'objective': {'A': [[1, 0], [0, 1]]}, 'constraints': ["
            "{'A': {'re': [[1, 0], [0, 3]], 'im': [[0, 2], [-2, 0]]}, 'b': [1, 2], 'c': 7}, "
            "{'A': [[4, 0], [0, 0]], 'b': [3, 4], 'c': 8}, "
            "{'A': [[0, 5], [5, 0]], 'b': [5, 6], 'c': 9}]}");
}
END_TEST

static double peak_bytes_of_a_sweep(const char *files, const char *solver) {
    put_file("p.ini", text("[problem]\nfile = %s\n[solver]\n%s\n", files, solver));
    succeeded(RUN("rm", "-rf", "results"));
    process sweep = START(cadmm_path(), "run", "p.ini", "--no-plots", "--jobs", "1");
    int status = 0;
    double peak = system_wait_for_peak_memory(sweep.pid, &status);
    ck_assert_int_eq(status, 0);
    return peak;
}

START_TEST(a_thousand_rank_one_constraints_on_500_variables_run_in_under_100_mb) {
    run_python("import cadmm, numpy as np\n"
               "H = np.random.default_rng(1).normal(size=(1000, 1000)).view(complex)\n"
               "problem = cadmm.Problem(np.eye(500), x0=H.sum(axis=0))\n"
               "for h in H: problem.add_rank_one(h, 1, sense='>=')\n"
               "problem.save('p.json')\n");
    ck_assert_double_lt(peak_bytes_of_a_sweep("p.json", "method = adaptive"), 100e6);
    ck_assert_str_eq(ASK("SELECT status FROM runs"), "converged");
}
END_TEST

START_TEST(ten_times_the_files_take_at_most_twelve_times_the_memory) {
    for (int k = 0; k < 10000; k++)
        put_file(text("data/%d/%d.json", k / 1000, k),
                 double_quoted(text("{'parameters': {'seed': %d}, 'objective': {'A': [[1]]}, "
                                    "'constraints': [{'b': [1], 'c': -1}]}",
                                    k)));
    const char *solver = "max_iterations = 2";
    double one = peak_bytes_of_a_sweep("data/0/0.json", solver);
    double thousand = peak_bytes_of_a_sweep("data/0", solver);
    ck_assert_double_le(peak_bytes_of_a_sweep("data/*/*.json", solver) - one,
                        12 * (thousand - one));
    ck_assert_str_eq(ASK("SELECT runs FROM summary"), "10000");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, the_manuals_script_and_config_plot_two_methods_against_three_sizes);
    tcase_add_test(tests, the_manuals_example_of_the_package_runs);
    tcase_add_test(tests, scipy_and_hdf5storage_save_rank_one_terms_senses_and_parameters);
    tcase_add_test(tests, scipy_and_hdf5storage_save_the_same_problem_in_every_layout);
    tcase_add_test(tests, a_thousand_rank_one_constraints_on_500_variables_run_in_under_100_mb);
    tcase_add_test(tests, ten_times_the_files_take_at_most_twelve_times_the_memory);
    return "files from Python";
}
