/* Follows the manual's guides from top to bottom, in a copy of the tree.
 *
 * A block whose fence names a file after its language is saved as that file. One fenced as `bash`
 * is run, and one fenced as `output` must be part of what that printed. With CADMM_RESULTS naming
 * the database of `make reproduce`, the copy starts with that database. */
#include "../harness.h"
#include "../markdown.h"

#include <stdlib.h>
#include <string.h>

/* With its objects and their times, so that only what a guide changes is compiled. */
static void copy_the_tree(void) {
    const char *build = getenv("CADMM_BUILD"), *results = getenv("CADMM_RESULTS");
    ck_assert_msg(build, "run this by make test-guides");
    const char *script =
        "cp -a \"$1\"/{Makefile,mk,tools,core,experiments,configs} .;"
        "mkdir build results; cp -a \"$2\"/{core,experiments,embedded,cadmm} build";
    succeeded(RUN("bash", "-euc", script, "bash", source_path("."), build));
    if (results && *results) succeeded(RUN("cp", results, "results/results.db"));
    unsetenv("MAKEFLAGS");
}

/* Returns how many files the page had saved. */
static int follow(const char *page) {
    const char *printed = "";
    int files = 0;
    for (fenced_block block = {.path = source_path(page)}; next_block(&block);) {
        const char *file = strchr(block.label, ' ');
        if (file) {
            put_file(file + 1, block.code);
            files++;
        } else if (strcmp(block.label, "bash") == 0) {
            outcome result = RUN("bash", "-euo", "pipefail", "-c", block.code);
            ck_assert_msg(result.status == 0 && !strstr(result.err, "warning"), "%s: %.3000s",
                          block.place, result.err);
            printed = result.out;
        } else if (strcmp(block.label, "output") == 0) {
            ck_assert_msg(strstr(printed, block.code), "%s: printed %.3000s", block.place, printed);
        }
    }
    return files;
}

static const char *run_ids(const char *method) {
    return ASK(text("SELECT run_id FROM runs WHERE sweep = 'damped' AND method = '%s'", method));
}

START_TEST(a_method_is_added_with_one_file_and_one_line) {
    copy_the_tree();
    ck_assert_int_eq(follow("docs/methods.md"), 2);
    ck_assert_str_eq(ASK("SELECT method, gamma, count(*), sum(status = 'converged') > 0 FROM runs "
                         "WHERE sweep = 'damped' GROUP BY 1, 2"),
                     "admm|NULL|150|1\ndamped|0.5|150|1");
    succeeded(RUN("sh", "-c", "grep -l damped plots/damped/*.gp | xargs grep -q admm"));

    /* An edit computes that method's runs again, and no others. */
    const char *kept = run_ids("admm"), *sum = "SELECT sum(iterations) FROM runs WHERE gamma = 0.5";
    double iterations = ask_number(sum);
    succeeded(RUN("sed", "-i", "s/= s->keys/= 0.5 * s->keys/", "core/src/methods/damped.c"));
    succeeded(RUN("make", "build/cadmm"));
    succeeded(RUN("build/cadmm", "run", "configs/damped.ini", "--no-plots"));
    ck_assert(strcmp(run_ids("admm"), kept) == 0);
    ck_assert_double_ne(ask_number(sum), iterations);

    /* A build without the method reads its runs, and keeps them when it writes. */
    put_file("other.ini", "[problem]\nseed = 7\n");
    succeeded(CADMM("run", "other.ini", "--no-plots"));
    assert_contains(succeeded(CADMM("query", "SELECT count(gamma) FROM runs")).out, "150");
}
END_TEST

/* Edits of the page's method, each with what its author is told. */
static const struct {
    const char *edit, *message;
} slips[] = {
    {"s/.step = step/.before_step = 0/", "has no .step"},
    {"s/.step = step/&, .allocate = step/", "no .own_size"},
    {"s/.fallback = 0.5/.fallback = 0/", ".fallback does not lie"},
    {"s/{ GAMMA }/{ GAMMA = 1 }/", "without a gap"},
    {"s/\"gamma\"/\"rises\"/", "built-in key or column"},
    {"s/combine(s, w,/combine(s, x,/", "do not fit"},
    {"/project_all/d", "without project_all"},
};

START_TEST(a_slip_in_a_method_is_named_and_stores_no_run) {
    copy_the_tree();
    fenced_block source = {.path = source_path("docs/methods.md"),
                           .language = "c core/src/methods/damped.c"};
    ck_assert(next_block(&source));
    succeeded(RUN("sh", "-c", "echo 'METHOD(damped_method)' >> core/src/methods/list.h"));
    put_file("slip.ini", "[solver]\nmethod = damped\n");
    for (size_t i = 0; i < sizeof slips / sizeof *slips; i++) {
        put_file("core/src/methods/damped.c", source.code);
        succeeded(RUN("sed", "-i", slips[i].edit, "core/src/methods/damped.c"));
        succeeded(RUN("make", "build/cadmm"));
        outcome result = RUN("build/cadmm", "run", "slip.ini", "--no-plots", "--db", "slip.db");
        ck_assert_int_eq(result.status, 1);
        assert_contains(result.err, "method damped");
        assert_contains(result.err, slips[i].message);
    }
    ck_assert_str_eq(ask_database("slip.db", "SELECT count(*) FROM runs"), "0");
}
END_TEST

/* Edits of the page's family, each with what its author is told. */
static const char *const family_slips[][2] = {
    {"s/.draw = draw/.dense = true/", "family cognitive: it has no .draw"},
    {"s/i <= users/i < users/", "did not add m constraints"},
};

START_TEST(a_family_is_added_with_one_file_and_one_line) {
    const char *source = "core/src/families/cognitive.c";
    copy_the_tree();
    ck_assert_int_eq(follow("docs/families.md"), 2);
    ck_assert(exists("plots/cognitive/power.png"));
    ck_assert_str_eq(ASK("SELECT count(*), min(m = users + primary_users), "
                         "min(leakage <= 0.1001 * primary_users OR status <> 'converged') "
                         "FROM runs WHERE sweep = 'cognitive'"),
                     "140|1|1");
    const char *power = "SELECT avg(objective) FROM runs WHERE primary_users = %d";
    ck_assert_double_gt(ask_number(text(power, 6)), ask_number(text(power, 0)));

    /* An edit computes that family's runs again, and no others. */
    put_file("both.ini", "[problem]\nfamily = beamforming, cognitive\nseed = 1..3\n");
    succeeded(RUN("build/cadmm", "run", "both.ini", "--no-plots"));
    succeeded(RUN("sed", "-i", "s/AT_LEAST, 1/AT_LEAST, 2/", source));
    succeeded(RUN("make", "build/cadmm"));
    assert_contains(succeeded(RUN("build/cadmm", "run", "both.ini", "--no-plots")).out,
                    "6 runs, 3 computed");
    const char *older = ASK("SELECT min(run_id) FROM runs WHERE sweep = 'cognitive'");
    assert_contains(succeeded(RUN("build/cadmm", "export", older)).err, "cognitive has changed");

    /* The same family in real whole numbers, with bounds in place of its first constraint. */
    const char *sound = get_file(source);
    succeeded(RUN(
        "sed", "-i",
        "s/CADMM_COMPLEX/CADMM_REAL/; s/i = 1;/i = 2;/; s/p->x0 = .*/set_bounds(p, -9, 9, true);/",
        source));
    succeeded(RUN("make", "build/cadmm"));
    succeeded(RUN("build/cadmm", "run", "both.ini", "--no-plots"));
    const char *bounded = ASK("SELECT max(run_id) FROM runs WHERE family = 'cognitive'");
    assert_contains(succeeded(RUN("build/cadmm", "export", bounded)).out, "\"integer\": [true");

    for (size_t i = 0; i < sizeof family_slips / sizeof *family_slips; i++) {
        put_file(source, sound);
        succeeded(RUN("sed", "-i", family_slips[i][0], source));
        succeeded(RUN("make", "build/cadmm"));
        outcome result = RUN("build/cadmm", "run", "both.ini", "--no-plots");
        ck_assert_int_eq(result.status, 1);
        assert_contains(result.err, family_slips[i][1]);
    }
}
END_TEST

START_TEST(the_tutorial_works_as_written) {
    copy_the_tree();
    ck_assert_int_eq(follow("docs/tutorial.md"), 4);
    /* What its prose says of the first sweep. */
    ck_assert_str_eq(ASK("SELECT rho FROM summary WHERE sweep = 'fastest' "
                         "ORDER BY median_iterations LIMIT 1"),
                     "5");
    ck_assert_str_eq(ASK("SELECT rho FROM summary WHERE sweep = 'fastest' "
                         "ORDER BY share_converged DESC LIMIT 1"),
                     "10");
    ck_assert_str_eq(ASK("SELECT sum(status = 'converged') FROM runs "
                         "WHERE sweep = 'fastest' AND rho = 50"),
                     "0");
    ck_assert(exists("plots/fastest/iterations.png") && exists("plots/obstacle/lagrangian.png"));
    ck_assert(exists("plots/compare/profile.png") && exists("plots/compare/paper/profile.txt"));
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_set_timeout(tests, 300);
    tcase_add_test(tests, a_method_is_added_with_one_file_and_one_line);
    tcase_add_test(tests, a_slip_in_a_method_is_named_and_stores_no_run);
    tcase_add_test(tests, a_family_is_added_with_one_file_and_one_line);
    tcase_add_test(tests, the_tutorial_works_as_written);
    return "guides";
}
