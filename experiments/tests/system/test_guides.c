/* Follows the manual's guides from top to bottom, in a copy of the tree.
 *
 * A block whose fence names a file after its language is saved as that file. One fenced as `bash`
 * is run, and one fenced as `output` must be part of what that printed. With CADMM_RESULTS naming
 * the database of `make reproduce`, the copy starts with that database. */
#include "../harness.h"
#include "../markdown.h"
#include "../same_rows.h"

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

    const char *differ = "min(status = 'converged') AND min(iterations) < max(iterations)";
    assert_contains(succeeded(RUN("build/cadmm", "shrink", "configs/damped.ini", "--having", differ,
                                  "--set", "rho=10", "--examples", "1", "--out", "differ"))
                        .out,
                    "Shrunk to n = 1, m = 1");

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
    {"s/method.h/method_extras.h/; s/project_all(s,/project_one(s, s->m,/",
     "constraint i with i >= m"},
    {"s/method.h/method_extras.h/; s/minimise_x(s, w)/minimise_x_with(s, w, (x_update){-1, "
     "false})/",
     "proximal weight"},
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
    put_file("core/src/methods/damped.c", source.code);
    succeeded(
        RUN("sed", "-i", "s/s->keys.GAMMA./*(volatile double *)8/", "core/src/methods/damped.c"));
    succeeded(RUN("make", "build/cadmm"));
    outcome crash = RUN("sh", "-c", "build/cadmm run slip.ini --no-plots --db slip.db || exit 9");
    ck_assert_int_eq(crash.status, 9);
    assert_contains(crash.err, "method damped, in the run with family = random, n = 10");
    assert_contains(crash.err, "SIGSEGV");
    ck_assert_str_eq(ask_database("slip.db", "SELECT count(*) FROM runs"), "0");
}
END_TEST

/* The paper's method, with names that were free in an earlier release. */
static const char older_source[] =
    "#include \"engine/method.h\"\n"
    "static void x_update(state *s) { minimise_x(s, (vectors){s->w.at, s->m}); }\n"
    "static void step(state *s) {\n"
    "    combine(s, s->v, {1, s->x}, {-1, s->u});\n"
    "    project_all(s, s->v, s->z);\n"
    "    combine(s, s->w, {1, s->z}, {1, s->u});\n"
    "    x_update(s);\n"
    "    combine(s, s->u, {1, s->w}, {-1, s->x});\n"
    "    for (int i = 0; i < 4; i++) s->metrics[i] = 10 * s->keys[i];\n"
    "}\n"
    "#define KEY(name) {name, \"\", 1, 0, 9, true}\n"
    "const method older_method = {ABOUT(\"two-phase\", \"\"), .step = step,\n"
    "    .keys = {KEY(\"period\"), KEY(\"copies\"), KEY(\"snr\"), KEY(\"iterates\")},\n"
    "    .metrics = {{\"seconds\", \"\"}, {\"regime\", \"\"}, {\"bit_errors\", \"\"}, {\"tau\", "
    "\"\"}}};\n";

START_TEST(an_older_method_keeps_the_names_that_cadmm_has_taken_since) {
    copy_the_tree();
    put_file("core/src/methods/older.c", older_source);
    succeeded(RUN("sh", "-c", "echo 'METHOD(older_method)' >> core/src/methods/list.h"));
    succeeded(RUN("make", "build/cadmm"));
    put_file("older.ini",
             "[problem]\nfamily = boolean-least-squares\n[solver]\nmethod = two-phase\n"
             "period = 2\ncopies = 3\n__copies = full\nmax_iterations = 5\n");
    succeeded(RUN("build/cadmm", "run", "older.ini", "--db", "older.db", "--set", "snr=4", "--set",
                  "problem.snr=6", "--set", "iterates=5", "--set", "record.iterates=yes"));
    ck_assert_str_eq(ask_database("older.db",
                                  "SELECT seconds, regime, bit_errors, tau, __snr, __copies, "
                                  "EXISTS (SELECT * FROM points) FROM runs"),
                     "20|30|40|50|6|full|1");
    put_file("older.ini",
             "[problem]\nfamily = beamforming\n[solver]\nmethod = two-phase\n__copies = reduced\n");
    assert_contains(RUN("build/cadmm", "run", "older.ini", "--db", "older.db").err,
                    "copies = full");
}
END_TEST

/* It projects each constraint with the probability `chance`, so at 1 it is the paper's method. It
 * goes one constraint at a time, and keeps its own vectors in each way that a method might: one for
 * each constraint, a slice of a longer array, and seven copies of x where m is also seven. */
static const char randomised[] =
    "#include \"engine/method_extras.h\"\n"
    "typedef struct { vectors r, pair, xs; } own;\n"
    "static void allocate(state *s) {\n"
    "    own *o = s->own;\n"
    "    o->r = new_vectors(s, s->m);\n"
    "    o->pair = new_vectors(s, 2 * s->m);\n"
    "    o->xs = new_vectors(s, 7);\n"
    "}\n"
    "static void step(state *s) {\n"
    "    own *o = s->own;\n"
    "    vectors w = {.at = o->pair.at + s->m * s->length, .count = s->m};\n"
    "    combine(s, member(s, o->xs, 3), {1, s->x});\n"
    "    combine(s, s->x, {1, member(s, o->xs, 3)});\n"
    "    for (size_t i = 0; i < s->m; i++) {\n"
    "        combine(s, member(s, s->v, i), {1, s->x}, {-1, member(s, s->u, i)});\n"
    "        if (random_uniform(s) < s->keys[0] / 100) project_one(s, i, s->v, s->z);\n"
    "    }\n"
    "    combine(s, w, {1, s->z}, {1, s->u});\n"
    "    minimise_x(s, w);\n"
    "    combine(s, o->r, {1, s->z}, {-1, s->x});\n"
    "    s->metrics[0] = 0;\n"
    "    for (size_t i = 0; i < s->m; i++) {\n"
    "        vectors r = member(s, o->r, i), alone = member(s, o->xs, 0);\n"
    "        combine(s, alone, {1, member(s, s->z, i)}, {-1, s->x});\n"
    "        s->metrics[0] += sqrt(inner_product(s, r, r)) + sqrt(inner_product(s, alone, "
    "alone));\n"
    "        combine(s, member(s, s->u, i), {1, member(s, s->u, i)}, {s->keys[0] / 100, r});\n"
    "    }\n"
    "}\n"
    "const method randomised_method = {\n"
    "    ABOUT(\"randomised\", \"\"), .keys = {{\"chance\", \"\", 100, 0, 100, true}},\n"
    "    .metrics = {{\"twice_consensus\", \"\"}}, .allocate = allocate, .own_size = sizeof(own),\n"
    "    .step = step};\n";

START_TEST(a_randomised_method_works_on_either_copies_and_repeats_from_its_seed) {
    copy_the_tree();
    put_file("core/src/methods/randomised.c", randomised);
    succeeded(RUN("sh", "-c", "echo 'METHOD(randomised_method)' >> core/src/methods/list.h"));
    succeeded(RUN("make", "build/cadmm"));
    put_file("sure.ini",
             "[problem]\nfile = experiments/tests/cases/mixed.json\n[solver]\nrho = 40\n"
             "method = admm, randomised\ncopies = full, reduced\nmax_iterations = 30\n");
    succeeded(RUN("build/cadmm", "run", "sure.ini", "--no-plots", "--db", "sure.db"));
    ck_assert_str_eq(
        ask_database(
            "sure.db",
            "SELECT sum(abs(a.lagrangian / b.lagrangian - 1) < 1e-10 AND "
            "abs(b.twice_consensus / consensus - 2) < 1e-8) FROM runs a JOIN runs b USING (copies) "
            "JOIN iterations i ON i.run_id = a.run_id AND k = 30 "
            "WHERE a.method = 'admm' AND b.method = 'randomised'"),
        "2");

    /* The minimum is (½, ½). With no projection at all, x stays at the objective's own minimum. */
    put_file("p.json",
             "{\"objective\": {\"A\": [[1, 0], [0, 1]], \"b\": [1, 1]}, \"constraints\": ["
             "{\"b\": [-1, 0], \"c\": 1}, {\"b\": [0, -1], \"c\": 1}], \"x0\": [1, 1]}");
    put_file(
        "some.ini",
        "[problem]\nfile = p.json\nstart = given, random\nseed = 1..6\n[solver]\nrho = 2\n"
        "method = randomised\nchance = 0, 70\ncopies = full, reduced\nmax_iterations = 2000\n");
    succeeded(RUN("build/cadmm", "run", "some.ini", "--no-plots", "--db", "1.db", "--jobs", "1"));
    succeeded(RUN("build/cadmm", "run", "some.ini", "--no-plots", "--db", "2.db", "--jobs", "2"));
    assert_same_rows("1.db", "2.db");
    ck_assert_str_eq(ask_database("1.db", "SELECT chance, count(*), sum(status = 'converged'), "
                                          "sum(abs(objective + 1.5) < 1e-6) FROM runs "
                                          "WHERE chance = 70 OR start = 'given' GROUP BY 1"),
                     "0|2|0|0\n70|14|14|14");
}
END_TEST

START_TEST(only_an_edit_of_its_code_takes_the_fast_path_from_admm_and_the_build_says_so) {
    const char *source = "core/src/methods/admm.c", *note = "without its fast path";
    copy_the_tree();
    put_file("s.ini", "[solver]\nmax_iterations = 20\n");
    succeeded(RUN("build/cadmm", "run", "s.ini", "--no-plots"));
    succeeded(RUN("sed", "-i", "s|^static void step|/* \"One step. */ // So.\\n\\n&|", source));
    ck_assert(!strstr(succeeded(RUN("make", "build/cadmm")).err, note));
    assert_contains(succeeded(RUN("build/cadmm", "run", "s.ini", "--no-plots")).out, " 0 computed");
    succeeded(RUN("sed", "-i", "s/{1, s->z}/{1.0, s->z}/", source));
    assert_contains(succeeded(RUN("make", "build/cadmm")).err, note);
    assert_contains(succeeded(RUN("build/cadmm", "run", "s.ini", "--no-plots")).out, " 1 computed");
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
    ck_assert_int_eq(follow("docs/tutorial.md"), 5);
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
    ck_assert(exists("plots/fastest/iterations.png") && exists("results/report.html"));
    ck_assert(exists("plots/compare/paper/profile.pdf") && exists("plots/smallest/path.png"));
    ck_assert_str_eq(ASK("SELECT sweep, holds FROM claims WHERE sweep IN ('compare', 'smallest') "
                         "ORDER BY sweep"),
                     "compare|1\nsmallest|1");
    ck_assert_str_eq(ASK("SELECT rho, period, feasible FROM runs WHERE sweep = 'smallest'"),
                     "1|NULL|1\n10|2|0");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_set_timeout(tests, 300);
    tcase_add_test(tests, a_method_is_added_with_one_file_and_one_line);
    tcase_add_test(tests, an_older_method_keeps_the_names_that_cadmm_has_taken_since);
    tcase_add_test(tests, a_slip_in_a_method_is_named_and_stores_no_run);
    tcase_add_test(tests, a_randomised_method_works_on_either_copies_and_repeats_from_its_seed);
    tcase_add_test(tests,
                   only_an_edit_of_its_code_takes_the_fast_path_from_admm_and_the_build_says_so);
    tcase_add_test(tests, a_family_is_added_with_one_file_and_one_line);
    tcase_add_test(tests, the_tutorial_works_as_written);
    return "guides";
}
