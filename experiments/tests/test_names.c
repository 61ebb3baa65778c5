/* Methods, families and problem files add columns of any name to `runs`, and none may change what
 * our own SQL means. So every word of that SQL is tried as the name of a key. To mend a failure,
 * start the name that the SQL makes up with "_", which no key may. */
#include "stored.h"

#include "config/parameters.h"
#include "store/declarations.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

enum { NAMES_AT_ONCE = 24 }; /* The table of keys has room for so many more. */

static const char CONFIG[] =
    "[problem]\nfile = %s\nstart = random\nseed = 1..6\n"
    "[solver]\nrho = 7, 9\nmax_iterations = 60\ntolerance = 1e-3\n[record]\n%s\n"
    "[claim paired]\ncompare = iterations\nsetting = rho = 7\nbaseline = rho = 9\n"
    "sql = SELECT ratio < 0.1, * FROM paired\nexpect = fails\n"
    "[plot ratio]\ntype = summary\nx = rho\ny = iterations\nbaseline = rho = 9\n"
    "[plot trace]\ntype = trace\ny = dl\nreference = 1 / k\n"
    "[plot threshold]\ntype = histogram\nx = rho_star\n";

static void put_config(const char *record) {
    put_file("s.ini", text(CONFIG, source_path("experiments/tests/cases/ball.json"), record));
}

/* The words of the .sql files, and of the lines of C that hold SQL, that a key may be called. */
static word_list words_of_our_sql(void) {
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz0123456789_";
    const char *folder = source_path("experiments");
    const char *sql = text(
        "%s%s", succeeded(RUN("grep", "-rhoP", "--include=*.sql", "^(?:(?!--).)+", folder)).out,
        succeeded(RUN("grep", "-rhoE", "--include=*.c", "--exclude-dir=tests",
                      "--exclude-dir=bench",
                      "\".*\\b(SELECT|FROM|AS|WHERE|JOIN|BY|SET|AND|THEN)\\b.*\"", folder))
            .out);
    word_list words = {0};
    for (const char *at = sql; *(at += strcspn(at, letters)); at += strspn(at, letters)) {
        char *word = format_text("%.*s", (int)strspn(at, letters), at);
        bool is_no_column = strchr("(.'}", at[strlen(word)]) || strstr(word, "stored_");
        bool wanted =
            !is_no_column && parameter_named(word) == parameter_count &&
            check_declared_name((key_owner){PARAMETER_FAMILY, "f"}, word, true, &(fault){0});
        for (size_t i = 0; i < words.count; i++) wanted &= strcmp(words.items[i], word) != 0;
        if (wanted)
            word_list_add(&words, word);
        else
            free(word);
    }
    return words;
}

/* A copy of the sweep, in a file to which a build with a family of these keys has written. */
static void copy_with_keys(const char *path, char *const *names, size_t count) {
    succeeded(RUN("install", "-D", "-m644", "lean.db", path));
    for (size_t i = 0; i < count; i++)
        ask_database(path, text("INSERT INTO stored_keys VALUES ('family', 'f', '%s', 1, 'REAL')",
                                names[i]));
}

static const char *output_of(outcome result, const char *names) {
    ck_assert_msg(result.status == 0, "with keys called%s: %s", names, result.err);
    return result.out;
}

/* What the commands print and draw, when the database has these keys. */
static const char *use_everything(char *const *names, size_t count) {
    const char *listed = "";
    for (size_t i = 0; i < count; i++) listed = text("%s %s", listed, names[i]);
    copy_with_keys("fuller.db", names, count);
    copy_with_keys(DATABASE, names, count);
    const char *said =
        strchr(output_of(CADMM("run", "s.ini", "--db", "fuller.db", "--no-plots"), listed), '\n');
    const char *const commands[][4] = {
        {"merge", "fuller.db"},         {"list"}, {"claims"}, {"export", "1"}, {"report"},
        {"prune", "--trace", "sparse"}, {"prune"}};
    for (size_t i = 0; i < COUNT(commands); i++)
        said = text("%s%s", said,
                    output_of(CADMM(commands[i][0], commands[i][1], commands[i][2]), listed));
    static const char *const views[] = {"iterations", "points", "summary", "thresholds",
                                        "problems"};
    for (size_t i = 0; i < COUNT(views); i++) {
        const char *columns =
            ask_database("lean.db", text("SELECT group_concat(name) FROM pragma_table_info('%s') "
                                         "WHERE name NOT LIKE '%%seconds'",
                                         views[i]));
        said = text("%s%s", said, ASK(text("SELECT %s FROM %s", columns, views[i])));
    }
    for (size_t i = 0; i < count; i++) ASK(text("SELECT problems.%s FROM problems", names[i]));
    return text("%s%s%s%s", said, get_file("plots/s/ratio.dat"), get_file("plots/s/trace.dat"),
                get_file("plots/s/threshold.dat"));
}

START_TEST(no_key_changes_the_meaning_of_our_sql) {
    put_config("trace = sparse");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "lean.db"));
    put_config("trace = full\niterates = yes\nanalysis = sdr");
    const char *expected = use_everything(NULL, 0);
    word_list words = words_of_our_sql();
    ck_assert_uint_gt(words.count, 50);
    for (size_t first = 0; first < words.count; first += NAMES_AT_ONCE) {
        size_t count = words.count - first < NAMES_AT_ONCE ? words.count - first : NAMES_AT_ONCE;
        ck_assert_msg(strcmp(use_everything(words.items + first, count), expected) == 0,
                      "a key from %s to %s changes an answer", words.items[first],
                      words.items[first + count - 1]);
    }
    word_list_free(&words);
}
END_TEST

/* The columns of `paired` are the user's to read, so they cannot step aside. */
START_TEST(a_key_may_have_the_name_of_a_column_of_paired_unless_it_is_in_by) {
    put_config("trace = none");
    succeeded(CADMM("run", "s.ini", "--no-plots", "--db", "lean.db"));
    char *names[] = {"ratio", "lower", "most", "side"};
    copy_with_keys(DATABASE, names, COUNT(names));
    succeeded(CADMM("claims"));
    assert_answer("SELECT holds, evidence FROM claims",
                  ask_database("lean.db", "SELECT 0, evidence FROM claims"));
    ASK("UPDATE stored_sweeps SET config = replace(config, 'expect = fails', 'by = ratio')");
    assert_contains(CADMM("claims").err, "by cannot take ratio");
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, no_key_changes_the_meaning_of_our_sql);
    tcase_add_test(tests, a_key_may_have_the_name_of_a_column_of_paired_unless_it_is_in_by);
    return "names";
}
