/* A method that was written for an earlier release may use a name that cadmm has taken since. */
#include "stored.h"

#include "store/declarations.h"
#include "support/memory.h"

#include <string.h>

/* Has a line "TABLE:COLUMN,COLUMN,…," for each table and view of the release that let users add
 * methods. */
static const char *released_columns(void) {
    return get_file(source_path("experiments/tests/fixtures/released-columns.txt"));
}

START_TEST(new_columns_come_after_those_of_the_release) {
    run_config("[solver]\nmax_iterations = 5\n");
    for (const char *line = released_columns(); *line; line = strchr(line, '\n') + 1) {
        const char *view = text("%.*s", (int)strcspn(line, ":"), line);
        const char *now = ASK(text(
            "SELECT '%s:' || group_concat(name) || ',' FROM pragma_table_info('%s')", view, view));
        ck_assert_msg(strstr(view, "stored_") || strncmp(line, now, strcspn(line, "\n")) == 0, "%s",
                      now);
    }
}
END_TEST

/* `tau` and `first_phase_steps` are methods' own, and can be shared as what they are. */
START_TEST(every_name_that_is_new_since_the_release_is_free_for_a_method) {
    run_config("[solver]\nmax_iterations = 5\n");
    const char *all = "SELECT DISTINCT ltrim(field.name, '_') FROM sqlite_master AS object, "
                      "pragma_table_info(object.name) AS field "
                      "WHERE object.name NOT IN ('stored_keys', 'stored_points', 'points')";
    const char *old = released_columns();
    size_t count = 0;
    for (const char *at = text("iterates\n%s\n", ASK(all)); *at; at = strchr(at, '\n') + 1) {
        const char *name = text("%.*s", (int)strcspn(at, "\n"), at);
        if (strstr(old, text(",%s,", name)) || strstr(old, text(":%s,", name))) continue;
        key_owner mine = {PARAMETER_METHOD, "mine"};
        fault f = {0};
        ck_assert_msg(check_declared_name(mine, name, strcmp(name, "first_phase_steps") != 0, &f) &&
                          check_declared_name(mine, name, strcmp(name, "tau") == 0, &f),
                      "%s", f.message);
        count++;
    }
    ck_assert_uint_gt(count, 20);
}
END_TEST

/* As if a method had recorded 7 under each of these names, in every run. */
static void make_file_with_taken_names(const char *path) {
    static const char *const taken[] = {"period", "regime",     "seconds", "copies",
                                        "snr",    "bit_errors", "tau"};
    succeeded(
        RUN("install", "-D", "-m644", source_path("experiments/tests/fixtures/format-2.db"), path));
    for (size_t i = 0; i < COUNT(taken); i++) {
        ask_database(path, text("ALTER TABLE stored_runs ADD COLUMN %s REAL", taken[i]));
        ask_database(path, text("UPDATE stored_runs SET %s = 7", taken[i]));
    }
}

static const char SWEEP[] = "[problem]\nfamily = boolean-least-squares\nn = 3\nsnr = 5, 20\n"
                            "[solver]\ncopies = reduced\nmax_iterations = 5\n";

static void assert_values_are_apart(void) {
    assert_answer("SELECT DISTINCT sweep = 's', period, regime, seconds, copies, snr, bit_errors "
                  "FROM runs ORDER BY 1",
                  "0|7|7|7|7|7|7\n1|NULL|NULL|NULL|NULL|NULL|NULL");
    assert_answer("SELECT __snr, __copies, __seconds > 0, __bit_errors >= 0 FROM runs "
                  "WHERE sweep = 's' ORDER BY 1",
                  "5|reduced|1|1\n20|reduced|1|1");
    assert_answer("SELECT count(__median_seconds) FROM summary", "2");
}

START_TEST(a_stored_methods_columns_keep_their_names_and_values) {
    make_file_with_taken_names(DATABASE);
    assert_contains(
        succeeded(CADMM("query", "SELECT min(period), max(__period) FROM runs", "--format", "csv"))
            .out,
        "\n7.0,\n");
    assert_contains(run_config(SWEEP).err, "cadmm's own is called __period");
    assert_values_are_apart();
    succeeded(CADMM("plot", "s"));
    assert_contains(get_file("plots/s/outcome.gp"), "snr");
}
END_TEST

START_TEST(a_merge_keeps_a_methods_columns_apart_from_ours) {
    make_file_with_taken_names("old.db");
    run_config(SWEEP);
    succeeded(CADMM("merge", "old.db"));
    assert_values_are_apart();
}
END_TEST

START_TEST(a_key_is_not_written_into_the_column_of_a_metric) {
    make_file_with_taken_names(DATABASE);
    put_file("s.ini", "[solver]\nmethod = proximal\n");
    outcome result = CADMM("run", "s.ini");
    ck_assert_int_eq(result.status, 2);
    assert_contains(result.err, "the column tau holds a metric of the method");
    assert_answer("SELECT DISTINCT tau FROM runs", "7");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, new_columns_come_after_those_of_the_release);
    tcase_add_test(tests, every_name_that_is_new_since_the_release_is_free_for_a_method);
    tcase_add_test(tests, a_stored_methods_columns_keep_their_names_and_values);
    tcase_add_test(tests, a_merge_keeps_a_methods_columns_apart_from_ours);
    tcase_add_test(tests, a_key_is_not_written_into_the_column_of_a_metric);
    return "older methods";
}
