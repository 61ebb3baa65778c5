/* The files of `cadmm plot`, drawn by the real gnuplot. */
#include "stored.h"

#include "support/memory.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char SHORT[] = "[solver]\nrho = 2, 10\nmax_iterations = 20\n";

static outcome draw(const char *plots) {
    run_config(text("%s%s\n", SHORT, plots));
    return succeeded(CADMM("plot"));
}

static void assert_drawn(const char *stem) {
    assert_contains(get_file(text("%s.png", stem)), "PNG");
    assert_contains(get_file(text("%s.pdf", stem)), "%PDF");
    assert_contains(get_file(text("%s.svg", stem)), "</svg>");
}

/* The words of an SVG as a viewer shows them: no tags, and its three entities read. */
static const char *words_of(const char *path) {
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;"};
    static const char meanings[] = "&<>";
    const char *svg = get_file(path);
    char *words = allocate(strlen(svg) + 1, 1), *end = words;
    for (const char *at = svg; *at; at++) {
        if (*at == '<') {
            at = strchr(at, '>');
            ck_assert_ptr_nonnull(at);
        } else if (*at == '&') {
            size_t i = 0;
            while (i < COUNT(entities) && strncmp(at, entities[i], strlen(entities[i])) != 0) i++;
            ck_assert_msg(i < COUNT(entities), "a bare ampersand: %.20s", at);
            *end++ = meanings[i];
            at = strchr(at, ';');
        } else {
            *end++ = *at;
        }
    }
    const char *kept = text("%s", words);
    free(words);
    return kept;
}

static const char *const every_type[] = {
    "type = trace\ny = lagrangian, dl\npanels = y",
    "type = summary\nx = rho\ny = share_monotone, share_converged\nreference = 1/rho",
    "type = heatmap\nx = rho\ny = a0\nvalue = median_c_max\nlog = value",
    "type = histogram\nx = status",
    "type = profile",
    "type = heatmap\nx = rho\ny = m\nvalue = status",
    "type = sql\nsql = SELECT k, dx FROM iterations",
};

START_TEST(a_script_draws_its_figure_with_no_database) {
    draw(text("[plot p]\n%s", every_type[_i]));
    const char *drawn = get_file("plots/s/p.svg");
    succeeded(
        RUN("rm", "-r", "results", "s.ini", "plots/s/p.png", "plots/s/p.pdf", "plots/s/p.svg"));
    outcome redrawn = succeeded(RUN("env", "-C", "plots/s", "gnuplot", "p.gp"));
    ck_assert_ptr_null(strstr(redrawn.err, "p.gp"));
    assert_drawn("plots/s/p");
    ck_assert(strcmp(get_file("plots/s/p.svg"), drawn) == 0);
}
END_TEST

static const char *const awkward_rows[] = {
    "(1, 0)",
    "(NULL, NULL), (9e999, -9e999)",
    "(1e-320, 5e-324), (1e140, -1e140), (1e308, 1)",
    "(1, 1), (1.0000000000000002, 1.0000000000000002), (1, 1)",
    "(9223372036854775807, -1e-200), (9223372036854775806, 1e-200)",
    "('', 1), (2, 9e999), (NULL, 3)",
};

START_TEST(awkward_values_are_drawn_by_every_type) {
    const char *sql = text("sql = VALUES %s\nx = column1", awkward_rows[_i]);
    draw(text("[plot a]\ntype = sql\n%s\nlog = x, y\n[plot b]\ntype = histogram\n%s\n"
              "[plot c]\ntype = heatmap\n%s\ny = column2\nvalue = column2",
              sql, sql, sql));
    assert_drawn("plots/s/a");
    assert_drawn("plots/s/b");
    assert_drawn("plots/s/c");
}
END_TEST

static const char *const hostile_texts[] = {
    "`touch ran` a_b^c @d {/*9 e} ~f",
    "x\"; system(\"touch ran\") #",
    "<b> &amp; &#x41; 5%s \\U+221E \\101 \\",
};

START_TEST(text_appears_as_typed_wherever_it_is_put) {
    const char *typed = hostile_texts[_i];
    draw(text("[plot p]\ntype = sql\ntitle = 1%s\nx_label = 2%s\nby = c\npanels = d\n"
              "sql = SELECT '3%s' AS a, 1 AS b, '4%s' AS c, '5%s' AS d",
              typed, typed, typed, typed, typed));
    const char *words = words_of("plots/s/p.svg");
    for (int place = 1; place <= 5; place++) assert_contains(words, text("%d%s", place, typed));
    ck_assert(!exists("ran") && !exists("plots/s/ran"));
}
END_TEST

static size_t count_files(const char *pattern) {
    glob_t found;
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

START_TEST(no_name_leads_out_of_the_plots_folder) {
    draw("[sweep]\nname = ../x\n[plot ../../`y`]\ntype = trace\n[plot -e]\ntype = trace");
    ck_assert_uint_eq(count_files("plots/*/*.png"), 2);
    ck_assert_uint_eq(count_files("*.png") + count_files("*/*.png") + count_files("x"), 0);
}
END_TEST

/* Whether the picture was written since the last call. */
static bool was_drawn(const char *path) {
    struct stat status;
    ck_assert_int_eq(stat(path, &status), 0);
    succeeded(RUN("touch", "-d", "@0", path));
    return status.st_mtime != 0;
}

START_TEST(only_what_changed_or_broke_is_drawn_again) {
    const char *plots = "[plot a]\ntype = trace\n[plot b]\ntype = trace\ny = %s";
    draw(text(plots, "dx"));
    ck_assert(was_drawn("plots/s/a.png") && was_drawn("plots/s/b.png"));
    draw(text(plots, "consensus"));
    ck_assert(!was_drawn("plots/s/a.png") && was_drawn("plots/s/b.png"));
    ck_assert_int_eq(truncate("plots/s/a.pdf", 1000), 0);
    succeeded(CADMM("plot", "s"));
    ck_assert(was_drawn("plots/s/a.png") && !was_drawn("plots/s/b.png"));
}
END_TEST

START_TEST(a_dropped_plot_goes_and_a_copy_of_it_stays) {
    draw("[plot old]\ntype = trace\ncaption = words");
    ck_assert_pstr_eq(get_file("plots/s/old.txt"), "words\n");
    put_file("plots/s/mine.gp", get_file("plots/s/old.gp"));
    draw("[plot new]\ntype = trace");
    ck_assert_uint_eq(count_files("plots/s/old.*"), 0);
    ck_assert(exists("plots/s/mine.gp"));
}
END_TEST

static outcome without_gnuplot(const char *command, const char *operand) {
    return RUN("env", "PATH=no-such-folder", cadmm_path(), command, operand);
}

START_TEST(without_gnuplot_the_scripts_are_saved_and_no_stale_picture_stays) {
    draw("[plot p]\ntype = trace");
    put_file("s.ini", "[solver]\nrho = 3\nmax_iterations = 20\n[plot p]\ntype = trace\n");
    assert_contains(succeeded(without_gnuplot("run", "s.ini")).err, "gnuplot-nox");
    assert_contains(get_file("plots/s/p.gp"), "ρ = 3");
    ck_assert(!exists("plots/s/p.png"));
    succeeded(CADMM("plot"));
    assert_drawn("plots/s/p");
}
END_TEST

START_TEST(a_figure_that_fails_does_not_hold_up_the_others) {
    run_config(text("%s[plot bad]\ntype = sql\nsql = SELECT rho, status FROM runs\n"
                    "[plot good]\ntype = trace\n",
                    SHORT));
    outcome result = CADMM("plot");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "s.ini:6: the column \"status\" holds text");
    assert_drawn("plots/s/good");
}
END_TEST

START_TEST(a_folder_that_cannot_be_made_is_work_that_failed) {
    run_config(SHORT);
    put_file("taken", "");
    outcome result = CADMM("plot", "--plots", "taken");
    ck_assert_int_eq(result.status, 1);
    assert_contains(result.err, "taken");
}
END_TEST

START_TEST(a_cell_writes_thousands_out) {
    draw("[plot p]\ntype = heatmap\nx = a\ny = b\nvalue = c\nsql = SELECT 1 a, 2 b, 1853.2 c");
    assert_contains(get_file("plots/s/p.gp"), "set label \"1853\"");
}
END_TEST

START_TEST(a_heat_map_numbers_all_its_cells_or_none) {
    const char *map =
        "type = heatmap\nx = column1\ny = column2\nvalue = column3\npanels = column4\n"
        "log = none\nsql = VALUES (1, 1, 0, 1), (30, 1, 0, 1), (1, 1, 0, 2), ";
    draw(text("[plot roomy]\n%s(30, 1, 0, 2)\n[plot tight]\n%s(2.8, 1, 0, 2)", map, map));
    ck_assert_str_eq(RUN("grep", "-c", "center front", "plots/s/roomy.gp").out, "4\n");
    ck_assert_str_eq(RUN("grep", "-c", "center front", "plots/s/tight.gp").out, "0\n");
}
END_TEST

START_TEST(a_trial_has_a_readable_folder) {
    put_file("s.ini", text("%s[plot @a=b,c]\ntype = trace\n", SHORT));
    succeeded(CADMM("run", "s.ini", "--set", "rho=3,4", "--set", "seed=1..2"));
    assert_drawn("plots/s+seed=1..2+rho=3,4/@40a=b,c");
}
END_TEST

START_TEST(an_axis_keeps_to_one_notation) {
    draw("tolerance = 1e-8, 1e-4, 0.025\n[plot p]\ntype = summary\nx = tolerance\ny = rises");
    const char *script = get_file("plots/s/p.gp");
    assert_contains(script, "10^{−8}");
    assert_contains(script, "10^{−4}");
    assert_contains(script, "2.5×10^{−2}");
}
END_TEST

START_TEST(a_figure_for_a_paper_is_bare_and_has_its_words_beside_it) {
    run_config(
        text("%s[plot one]\ntype = trace\ny = dx\nx_range = 0, 9\ntitle = Head\ncaption = Foot.\n"
             "[plot two]\ntype = trace\npanels = rho\n",
             SHORT));
    succeeded(CADMM("plot", "--paper"));
    const char *words = words_of("plots/s/paper/one.svg");
    assert_contains(words, "ρ = 10");
    ck_assert(!strstr(words, "Head") && !strstr(words, "margin") && !strstr(words, "beyond"));
    ck_assert_str_eq(get_file("plots/s/paper/one.txt"),
                     "Head. Foot. Setting: n = 10, m = 5, definite A_0, margin = 1, seed 1, "
                     "iteration limit = 20. The data go on beyond the axes.\n");
    /* 88, 181 and 127 mm, in points. */
    assert_contains(get_file("plots/s/paper/one.svg"), "viewBox=\"0 0 249 ");
    assert_contains(get_file("plots/s/paper/two.svg"), "viewBox=\"0 0 513 ");
    succeeded(CADMM("plot", "--width", "127"));
    assert_contains(get_file("plots/s/paper/two.svg"), "viewBox=\"0 0 360 ");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_script_draws_its_figure_with_no_database, 0, COUNT(every_type));
    tcase_add_loop_test(tests, awkward_values_are_drawn_by_every_type, 0, COUNT(awkward_rows));
    tcase_add_loop_test(tests, text_appears_as_typed_wherever_it_is_put, 0, COUNT(hostile_texts));
    tcase_add_test(tests, no_name_leads_out_of_the_plots_folder);
    tcase_add_test(tests, only_what_changed_or_broke_is_drawn_again);
    tcase_add_test(tests, a_dropped_plot_goes_and_a_copy_of_it_stays);
    tcase_add_test(tests, without_gnuplot_the_scripts_are_saved_and_no_stale_picture_stays);
    tcase_add_test(tests, a_figure_that_fails_does_not_hold_up_the_others);
    tcase_add_test(tests, a_folder_that_cannot_be_made_is_work_that_failed);
    tcase_add_test(tests, a_heat_map_numbers_all_its_cells_or_none);
    tcase_add_test(tests, a_trial_has_a_readable_folder);
    tcase_add_test(tests, an_axis_keeps_to_one_notation);
    tcase_add_test(tests, a_figure_for_a_paper_is_bare_and_has_its_words_beside_it);
    tcase_add_test(tests, a_cell_writes_thousands_out);
    return "plot";
}
