/* Seeded random configs. */
#include "sweeps.h"

#include "support/memory.h"
#include "support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { SPELLING_CASES = 400, DAMAGE_CASES = 20000, POOL = 3 };

static unsigned short state[3] = {1, 2, 3};

static size_t below(size_t count) {
    return (size_t)nrand48(state) % count;
}

#define ANY(...) ((const char *[]){__VA_ARGS__})[below(COUNT(((const char *[]){__VA_ARGS__})))]

/* Three values of each key, each in two spellings. */
static const struct {
    parameter_id id;
    const char *values[POOL][2];
} pools[] = {
    {PARAMETER_FAMILY,
     {{"random", "RANDOM"},
      {"beamforming", "Beamforming"},
      {"phase-retrieval", "phase_retrieval"}}},
    {PARAMETER_A0,
     {{"definite", "Definite"}, {"indefinite", "INDEFINITE"}, {"negative", "negative"}}},
    {PARAMETER_MARGIN, {{"0.5", "5e-1"}, {"1.5", "+1.50"}, {"2.5", ".25E1"}}},
    {PARAMETER_SEED, {{"0", "0.0"}, {"10", "1e1"}, {"11..12", "11 .. 1.2e1"}}},
    {PARAMETER_RHO, {{"0.1", "1e-1"}, {"0.5", "linspace(.5,.5,2)"}, {"7.5", "75.e-1"}}},
    {PARAMETER_MAX_ITERATIONS, {{"1", "1."}, {"20", "2e+1"}, {"3000", "3E3"}}},
};

static void write_word(FILE *out, const char *word) {
    for (; *word; word++) fputc(below(4) ? *word : toupper((unsigned char)*word), out);
}

static void end_line(FILE *out) {
    fputs(ANY("", " ", " # a, b", "\t; it's 5"), out);
    fputs(ANY("\n", "\r\n", "\n\n", "\n# rho = 1\n"), out);
}

static void write_messy_list(FILE *out, size_t pool, unsigned chosen) {
    bool brackets = below(2), first = true;
    fputs(brackets ? "[" : "", out);
    for (size_t i = 0; i < POOL; i++)
        for (size_t times = chosen >> i & 1 ? 1 + below(2) : 0; times > 0; times--, first = false) {
            const char *quote = ANY("", "", "\"", "'");
            fprintf(out, "%s%s%s%s", first ? "" : ANY(", ", " ", " , ", ", # more\n\t\t"), quote,
                    pools[pool].values[i][below(2)], quote);
        }
    fputs(brackets ? ANY("]", ", ]") : "", out);
}

/* One random sweep, written plainly and written carelessly. */
static void write_pair(FILE *plain, FILE *messy) {
    const char *section = "";
    for (size_t pool = 0; pool < COUNT(pools); pool++) {
        const parameter *key = &parameters[pools[pool].id];
        if (strcmp(key->section, section) != 0) {
            fprintf(plain, "[%s]\n", section = key->section);
            fputs(ANY("[", "  [ "), messy);
            write_word(messy, section);
            fputc(']', messy);
            end_line(messy);
        }
        unsigned chosen = (unsigned)below(1 << POOL);
        if (!chosen) continue;
        fprintf(plain, "%s =", key->name);
        for (size_t i = 0; i < POOL; i++)
            if (chosen >> i & 1) fprintf(plain, " %s", pools[pool].values[i][0]);
        fputc('\n', plain);
        fputs(ANY("", "  ", "\t"), messy);
        write_word(messy, key->name);
        fputs(ANY("=", " = ", ": ", "\t=\t"), messy);
        write_messy_list(messy, pool, chosen);
        end_line(messy);
    }
}

static void random_pair(char **plain, char **messy) {
    text_stream plain_stream, messy_stream;
    write_pair(text_stream_open(&plain_stream), text_stream_open(&messy_stream));
    *plain = text_stream_close(&plain_stream);
    *messy = text_stream_close(&messy_stream);
}

static void check_no_line_repeats(const char *runs) {
    for (const char *line = runs; *line;) {
        const char *next = strchr(line, '\n') + 1;
        if (strstr(next, text("%.*s", (int)(next - line), line)))
            ck_abort_msg("twin: %.200s", line);
        line = next;
    }
}

START_TEST(spelling_changes_no_run_and_makes_no_twin) {
    for (int i = 0; i < SPELLING_CASES; i++) {
        char *plain, *messy;
        random_pair(&plain, &messy);
        const char *runs = spell_runs(good_sweep(messy, NULL));
        ck_assert_msg(strcmp(runs, spell_runs(good_sweep(plain, NULL))) == 0, "%s", messy);
        check_no_line_repeats(runs);
        free(plain);
        free(messy);
    }
}
END_TEST

static void damage(char *config, size_t size) {
    static const char marks[] = "[]()=:,;#\"' \t\n.-e09\xC2\xFF";
    for (size_t edits = 1 + below(3); edits > 0; edits--)
        config[below(size)] = marks[below(sizeof marks)];
}

START_TEST(a_damaged_config_is_read_or_refused_with_a_line) {
    size_t read = 0;
    for (int i = 0; i < DAMAGE_CASES; i++) {
        char *plain, *messy;
        random_pair(&plain, &messy);
        size_t size = strlen(messy);
        damage(messy, size);
        fault f = {0};
        char *decoded = decode_text("t.ini", messy, size, &f);
        sweep *s = decoded ? sweep_parse("t.ini", decoded, "", &f) : NULL;
        bool placed = strncmp(f.message, "t.ini:", 6) == 0 && isdigit((unsigned char)f.message[6]);
        if (s ? s->run_count == 0 : f.exit_status != 2 || !placed)
            ck_abort_msg("%s\ngave: %s", messy, f.message);
        read += s != NULL;
        sweep_free(s);
        free(decoded);
        free(plain);
        free(messy);
    }
    ck_assert_uint_gt(read, DAMAGE_CASES / 20);
    ck_assert_uint_lt(read, DAMAGE_CASES / 2);
}
END_TEST

const char *add_tests(TCase *tests) {
    use_scratch_folder(tests);
    tcase_add_test(tests, spelling_changes_no_run_and_makes_no_twin);
    tcase_add_test(tests, a_damaged_config_is_read_or_refused_with_a_line);
    return "config properties";
}
