/* What a config means. test_config_errors.c has what is refused. */
#include "sweeps.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

static const char *described(const sweep *s, parameter_id id) {
    char *description = axis_describe(&s->axes[id], id);
    const char *kept = text("%s", description);
    free(description);
    return kept;
}

START_TEST(every_key_has_its_documented_default) {
    ck_assert_str_eq(
        spell_runs(good_sweep("[problem]\n", NULL)),
        "family=random n=10 m=5 a0=definite margin=1 seed=1 start=given rho=10 method=admm "
        "max_iterations=10000 tolerance=1e-08 update_order=z-first dual_init=zero copies=full \n");
}
END_TEST

static const struct {
    parameter_id id;
    const char *value, *expected;
} spellings[] = {
    {PARAMETER_RHO, "2 5 10", "2, 5, 10"},
    {PARAMETER_RHO, "2,5,10", "2, 5, 10"},
    {PARAMETER_RHO, "[2, 5, 10]  # [20]", "2, 5, 10"},
    {PARAMETER_RHO, "( 2.0\t5. 1E+1 )", "2, 5, 10"},
    {PARAMETER_RHO, "{\"2\", '5', “10”,}", "2, 5, 10"},
    {PARAMETER_RHO, "\"2, 5, 10\" ; all three", "2, 5, 10"},
    {PARAMETER_RHO, "2,\u00A05,\u00A010\u00A0", "2, 5, 10"},
    {PARAMETER_RHO, "[\n  2, # small\n\n  # 3,\n  5\n# 7,\n  10\n  ]", "2, 5, 10"},
    {PARAMETER_RHO, "10, 5, 2, 10.0, 1e1", "2, 5, 10"},
    {PARAMETER_RHO, "10#20", "10"},
    {PARAMETER_RHO, "10 ; 20", "10"},
    {PARAMETER_RHO, "10; the paper's 2nd", "10"},
    {PARAMETER_RHO, ".5, +1.5,2.5", "0.5, 1.5, 2.5"},
    {PARAMETER_RHO, "0.30000000000000004", "0.30000000000000004"},
    {PARAMETER_RHO, "1..3, 0.5", "0.5, 1, 2, 3"},
    {PARAMETER_RHO, "linspace(0.1, 0.4, 4)", "0.1, 0.2, 0.3, 0.4"},
    {PARAMETER_RHO, "GeomSpace (100,1,5), 10", "1, 3.16227766017, 10, 31.6227766017, 100"},
    {PARAMETER_RHO, "linspace(7, 7, 1)", "7"},
    {PARAMETER_RHO, "1..20", "1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, …, 20"},
    {PARAMETER_TOLERANCE, "-0, 0", "0"},
    {PARAMETER_TOLERANCE, "0,1e-8", "0, 1e-08"},
    {PARAMETER_MAX_ITERATIONS, "1e4, 1.50e3, 200.0, 5000e-3", "5, 200, 1500, 10000"},
    {PARAMETER_M, "geomspace(2, 50, 5)", "2, 4, 10, 22, 50"},
    {PARAMETER_M, "linspace(1, 4, 3)", "1, 3, 4"},
    {PARAMETER_M, "geomspace(2, 32, 5) linspace(10, 30, 3)", "2, 4, 8, 10, 16, 20, 30, 32"},
    {PARAMETER_SEED, "1 .. 2e2", "1..200"},
    {PARAMETER_SEED, "0,1", "0, 1"},
    {PARAMETER_SEED, "01, 02, 10", "1, 2, 10"},
    {PARAMETER_SEED, "4..9, 1..5, 7", "1..9"},
    {PARAMETER_SEED, "1..6e6, 2..7e6", "1..7000000"},
    {PARAMETER_SEED, "9007199254740993, 1e19", "9007199254740993, 10000000000000000000"},
    {PARAMETER_SEED, "18446744073709551613..18446744073709551615",
     "18446744073709551613..18446744073709551615"},
    {PARAMETER_A0, "Negative 'DEFINITE', negative", "negative, definite"},
    {PARAMETER_FAMILY, "Phase_Retrieval", "phase-retrieval"},
    {PARAMETER_FILE, "my a.json, ./b#1.json,b#1.json # c.json", "my a.json, b#1.json"},
    {PARAMETER_FILE, "[\"a, b.json\", it's.mat, /x//./y.qplib]", "a, b.json, it's.mat, /x/y.qplib"},
    {PARAMETER_FILE, "\n  a.json\n  ../b.json", "a.json, ../b.json"},
};

START_TEST(a_list_can_be_spelt_in_many_ways) {
    const parameter *key = &parameters[spellings[_i].id];
    sweep *s =
        good_sweep(text("[%s]\n%s = %s", key->section, key->name, spellings[_i].value), NULL);
    ck_assert_str_eq(described(s, spellings[_i].id), spellings[_i].expected);
    sweep_free(s);
}
END_TEST

static const char *const layouts[] = {
    "[SOLVER]\r\nRho: 3\r\nMax-Iterations :7\r\n[ Problem ] ; sizes\r\nN=4",
    "  [problem]\n    n = 4\n  [solver]\n    rho = 3\n    max iterations = 7\n",
    "[problem]\nn = 4\n\t[solver]\nrho = 3\n  max_iterations = 7\n",
    "\xEF\xBB\xBF; caf\xC3\xA9\n[solver]\nrho =\n  3\nmax_iterations = '7'\n[problem]\n\"n\" = 4\n",
};

START_TEST(the_layout_changes_no_run) {
    const char *clean = "[problem]\nn = 4\n[solver]\nrho = 3\nmax_iterations = 7\n";
    ck_assert_str_eq(spell_runs(good_sweep(layouts[_i], NULL)),
                     spell_runs(good_sweep(clean, NULL)));
}
END_TEST

START_TEST(a_long_line_is_read_to_its_end) {
    text_stream config;
    FILE *out = text_stream_open(&config);
    fputs("[problem]\nseed = 0", out);
    for (int seed = 1; seed < 20000; seed++) fprintf(out, ", %d", seed);
    char *whole = text_stream_close(&config);
    sweep *s = good_sweep(whole, NULL);
    ck_assert_str_eq(described(s, PARAMETER_SEED), "0..19999");
    sweep_free(s);
    free(whole);
}
END_TEST

START_TEST(prose_and_sql_stand_as_typed) {
    sweep *s = good_sweep("[sweep]\nname = <b>a#1, 'x'; `y` ; a comment\n"
                          "description = \"C\" is #1; really\n  n = 3\n"
                          "[claim Big One]\ntext = \"Quoted.\"\n"
                          "sql = SELECT '#;'\n\n      FROM runs\n      WHERE\n      m = 5\n"
                          "Expect = holds\n[plot 'p']\nx = rho # here\n",
                          NULL);
    ck_assert_str_eq(s->name, "<b>a#1, 'x'; `y`");
    ck_assert_str_eq(s->description, "\"C\" is #1; really\nn = 3");
    ck_assert_uint_eq(s->claim_count, 1);
    ck_assert_str_eq(s->claims->name, "Big One");
    ck_assert_str_eq(section_entry(s->claims, "sql")->value,
                     "SELECT '#;'\n\nFROM runs\nWHERE\nm = 5");
    ck_assert_str_eq(section_entry(s->claims, "expect")->place, "t.ini:12");
    fault f = {0};
    char *statement = entry_prose(section_entry(s->claims, "text"));
    char *x = entry_name(section_entry(s->plots, "x"), &f);
    ck_assert_str_eq(statement, "Quoted.");
    ck_assert_str_eq(x, "rho");
    ck_assert_str_eq(s->plots->name, "p");
    free(statement);
    free(x);
    sweep_free(s);
}
END_TEST

static const struct {
    const char *problem;
    size_t runs;
} products[] = {
    {"a0 = definite, semidefinite, indefinite, negative\nmargin = 1, 2, 3", 3 + 1 + 1 + 3},
    {"family = random, beamforming\na0 = definite, indefinite\nmargin = 1, 2\nm = 2, 3", 6 + 2},
    {"file = a.json, b.json\nseed = 1..5\nstart = given, random, zero", 2 + 10 + 2},
    {"file = a.json, b.qplib\noff_diagonal = half, full", 1 + 2},
    {"a0 = indefinite\nmargin = linspace(1, 2, 1e7)\nseed = 1..10", 10},
};

START_TEST(a_key_that_does_not_apply_makes_no_twins) {
    sweep *s = good_sweep(text("[problem]\n%s", products[_i].problem), NULL);
    ck_assert_uint_eq(s->run_count, products[_i].runs);
    sweep_free(s);
}
END_TEST

static const char *const warnings[][2] = {
    {"[problem]\nfile = a.json\nseed = 1..9", "t.ini:3: seed has no effect here"},
    {"[problem]\na0 = indefinite\nmargin = 2", "applies only to a0 = definite or negative"},
    {"[solver]\nrho = 5, 5.0", "t.ini:2: rho lists a value more than once"},
    {"[solver]\nrho = 2,5", "read as two values, 2 and 5"},
    {"[solver]\nmax_iterations = 1,500", "for one number, write 1500"},
    {"[problem]\nseed = 1..2,500", "for one number, write 2500"},
    {"[sweep]\nname = caf\xE9", "t.ini:2: this is not UTF-8, so it is read as Latin-1"},
    {"[claim c]\ntext = So.\n  Expect: fails",
     "t.ini:2: the line \"expect = …\" below is part of text"},
    {"# nothing", "the config is empty"},
    {"[problem]\nm = 2,5\n[solver]\nrho = 2, 5", NULL},
};

START_TEST(what_may_be_a_slip_is_pointed_out) {
    sweep *s = good_sweep(warnings[_i][0], NULL);
    ck_assert_uint_eq(s->warnings.count, warnings[_i][1] != NULL);
    if (warnings[_i][1]) assert_contains(s->warnings.items[0], warnings[_i][1]);
    sweep_free(s);
}
END_TEST

START_TEST(auto_keeps_full_traces_up_to_500_runs) {
    sweep *small = good_sweep("[problem]\nseed = 1..500", NULL);
    sweep *large = good_sweep("[problem]\nseed = 0..500\n[record]\ntrace = Auto", NULL);
    sweep *chosen = good_sweep("[record]\ntrace = none # fast", NULL);
    ck_assert(small->trace == TRACE_FULL && small->trace_is_auto);
    ck_assert(large->trace == TRACE_SPARSE && large->trace_is_auto);
    ck_assert(chosen->trace == TRACE_NONE && !chosen->trace_is_auto);
    sweep_free(small);
    sweep_free(large);
    sweep_free(chosen);
}
END_TEST

static const char with_claim[] = "[problem]\nfamily = random\nseed = 1..9\n[solver]\nrho = 7\n"
                                 "[plot p]\n[claim c]\n";

START_TEST(set_makes_a_sweep_of_its_own_that_the_stored_text_gives_again) {
    sweep *s = good_sweep(with_claim, SETTINGS("Solver.RHO = 2, 5", "trace=none", "seed=3"));
    ck_assert_str_eq(s->name, "t+seed=3+rho=2,5+trace=none");
    ck_assert(s->run_count == 2 && s->trace == TRACE_NONE);
    ck_assert(s->claim_count == 0 && s->plot_count == 1);

    fault f = {0};
    sweep *again = sweep_parse(s->path, s->text, s->overrides, &f);
    ck_assert_str_eq(again->name, s->name);
    ck_assert_int_eq(again->trace, TRACE_NONE);
    ck_assert_str_eq(spell_runs(again), spell_runs(s));
}
END_TEST

START_TEST(set_can_name_the_sweep_and_swap_a_family_for_a_file) {
    sweep *s = good_sweep(with_claim, SETTINGS("name=trial #2", "file=a.json"));
    ck_assert_str_eq(s->name, "trial #2");
    ck_assert_uint_eq(s->claim_count, 0);
    assert_contains(spell_runs(s), "file=a.json start=given rho=7 ");
    assert_contains(spell_runs(good_sweep("[problem]\nfile = a.json", SETTINGS("family=random"))),
                    "family=random n=10 ");
}
END_TEST

START_TEST(long_overrides_give_short_names_that_differ) {
    sweep *one = good_sweep("", SETTINGS(text("rho=1%0300d.5", 1)));
    sweep *other = good_sweep("", SETTINGS(text("rho=1%0300d.5", 2)));
    ck_assert_uint_lt(strlen(one->name), 100);
    ck_assert_str_ne(one->name, other->name);
    sweep_free(one);
    sweep_free(other);
}
END_TEST

START_TEST(new_writes_a_config_with_every_key_and_overwrites_nothing) {
    ck_assert_str_eq(succeeded(CADMM("new", "été 1.ini")).out, "configs/été 1.ini\n");
    const char *written = get_file("configs/été 1.ini");
    for (parameter_id id = 0; id < parameter_count; id++)
        assert_contains(written, text("%s = ", parameters[id].name));
    sweep *s = good_sweep(written, NULL);
    ck_assert(s->run_count == 80 && s->warnings.count == 0);
    sweep_free(s);

    put_file("configs/mine.ini", "precious");
    ck_assert_int_eq(CADMM("new", "mine").status, 2);
    ck_assert_str_eq(get_file("configs/mine.ini"), "precious");
    ck_assert_int_eq(CADMM("new", "../out").status, 2);
    ck_assert_int_eq(CADMM("new", "").status, 2);
    ck_assert(!exists("out.ini"));
}
END_TEST

START_TEST(a_kind_that_is_indented_into_the_sql_gets_a_warning) {
    sweep *s = good_sweep("[claim c]\nsql = SELECT 1\n  kind = check\n", NULL);
    ck_assert_uint_eq(s->warnings.count, 1);
    assert_contains(s->warnings.items[0], "\"kind = …\" below is part of sql");
    sweep_free(s);
}
END_TEST

START_TEST(m_over_n_gives_each_n_its_own_m) {
    const char *runs = spell_runs(good_sweep("[problem]\nn = 5, 25\nm_over_n = 0.58, 2\n", NULL));
    assert_contains(runs, "n=5 m=3 m_over_n=0.58 ");
    assert_contains(runs, "n=5 m=10 m_over_n=2 ");
    assert_contains(runs, "n=25 m=15 m_over_n=0.58 "); /* 14.5 goes up */
    assert_contains(spell_runs(good_sweep("[problem]\nm = 3\n", SETTINGS("m_over_n=2"))), " m=20 ");
    assert_contains(spell_runs(good_sweep("[problem]\nm_over_n = 3\n", SETTINGS("m=2"))),
                    " m=2 a0");
    assert_contains(sweep_refusal("[problem]\nm = 3\nm_over_n = 2\n", NULL),
                    "either m or m_over_n");
    assert_contains(sweep_refusal("[problem]\nn = 2, 10\nm_over_n = 0.2\n", NULL),
                    "m = 0 at n = 2");
    assert_contains(sweep_refusal("[problem]\nm_over_n = 1, 1e300\n", NULL), "m must be from 1 to");
}
END_TEST

static const struct {
    const char *list;
    bool warns;
} digit_groups[] = {
    {"12 500", true},     {"5, 1 250 500", true}, {"1..1 500", true},     {"12 500 13 750", true},
    {"12, 500", false},   {"1 10 100", false},    {"10 100 1000", false}, {"1e2 500", false},
    {"12\n  500", false}, {"12 # 12 500", false}, {"1000 500", false},
};

START_TEST(a_blank_that_may_group_digits_gets_a_warning) {
    sweep *s = good_sweep(text("[solver]\nmax_iterations = %s", digit_groups[_i].list), NULL);
    ck_assert_uint_eq(s->warnings.count, digit_groups[_i].warns);
    if (digit_groups[_i].warns) assert_contains(s->warnings.items[0], "reads as several values");
    sweep_free(s);
}
END_TEST

static const char *const typeset_blanks[] = {"\u202F", "\u00A0", "\u2009"};

START_TEST(typeset_groups_of_digits_are_refused_unless_already_stored) {
    const char *config = text("[solver]\nmax_iterations = 12%s500", typeset_blanks[_i]);
    assert_contains(sweep_refusal(config, NULL), "for one number, leave out the blanks");
    sweep *stored = sweep_parse("t.ini", config, "", &(fault){0});
    ck_assert_str_eq(described(stored, PARAMETER_MAX_ITERATIONS), "12, 500");
    sweep_free(stored);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, every_key_has_its_documented_default);
    tcase_add_loop_test(tests, a_list_can_be_spelt_in_many_ways, 0, COUNT(spellings));
    tcase_add_loop_test(tests, the_layout_changes_no_run, 0, COUNT(layouts));
    tcase_add_test(tests, a_long_line_is_read_to_its_end);
    tcase_add_test(tests, prose_and_sql_stand_as_typed);
    tcase_add_loop_test(tests, a_key_that_does_not_apply_makes_no_twins, 0, COUNT(products));
    tcase_add_loop_test(tests, what_may_be_a_slip_is_pointed_out, 0, COUNT(warnings));
    tcase_add_test(tests, auto_keeps_full_traces_up_to_500_runs);
    tcase_add_test(tests, set_makes_a_sweep_of_its_own_that_the_stored_text_gives_again);
    tcase_add_test(tests, set_can_name_the_sweep_and_swap_a_family_for_a_file);
    tcase_add_test(tests, long_overrides_give_short_names_that_differ);
    tcase_add_test(tests, new_writes_a_config_with_every_key_and_overwrites_nothing);
    tcase_add_test(tests, a_kind_that_is_indented_into_the_sql_gets_a_warning);
    tcase_add_test(tests, m_over_n_gives_each_n_its_own_m);
    tcase_add_loop_test(tests, a_blank_that_may_group_digits_gets_a_warning, 0,
                        COUNT(digit_groups));
    tcase_add_loop_test(tests, typeset_groups_of_digits_are_refused_unless_already_stored, 0,
                        COUNT(typeset_blanks));
    return "config";
}
