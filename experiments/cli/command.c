#include "cli/command.h"

#include "support/machine.h"
#include "support/memory.h"
#include "support/suggest.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_JOBS = 1024, HELP_COLUMN = 26 };

const option db_option = {"db", "FILE", "results/results.db", "the results database", false};
const option plots_option = {"plots", "DIR", "plots", "the folder for figures", false};
const option jobs_option = {"jobs", "N", NULL, "worker threads (default: one a core)", false};

static const given_option *find_given(const arguments *given, const option *which) {
    for (size_t i = 0; i < given->option_count; i++)
        if (given->options[i].which == which) return &given->options[i];
    return NULL;
}

static const option *find_option(const command *what, const char *word, fault *f) {
    const char *start = word + strspn(word, "-");
    char *name = format_text("%.*s", (int)strcspn(start, "="), start);
    suggestion nearest = suggestion_for(name);
    const option *found = NULL;
    for (const option *const *each = what->options; *each; each++) {
        if (start == word + 2 && strcmp((*each)->name, name) == 0) found = *each;
        suggestion_offer(&nearest, (*each)->name);
    }
    if (!found && nearest.best)
        (void)bad_input(f, "%s: unknown option \"%s\"; did you mean --%s?", what->name, word,
                        nearest.best);
    else if (!found)
        (void)bad_input(f, "%s: unknown option \"%s\"; see cadmm %s --help", what->name, word,
                        what->name);
    free(name);
    return found;
}

/* Reads the option at argv[*at], and moves *at on if the next word is the option's value. */
static bool take_option(const command *what, int argc, char **argv, int *at, arguments *given,
                        fault *f) {
    const option *which = find_option(what, argv[*at], f);
    if (!which) return false;
    const char *equals = strchr(argv[*at], '='), *value = "";
    if (equals && !which->value)
        return bad_input(f, "%s: --%s takes no value", what->name, which->name);
    if (equals)
        value = equals + 1;
    else if (which->value && *at + 1 < argc && strncmp(argv[*at + 1], "--", 2) != 0)
        value = argv[++*at];
    if (which->value && !*value)
        return bad_input(f, "%s: --%s needs a value: --%s %s", what->name, which->name, which->name,
                         which->value);
    if (!which->repeats && find_given(given, which))
        return bad_input(f, "%s: --%s is given twice", what->name, which->name);
    given->options[given->option_count++] = (given_option){which, value};
    return true;
}

/* A word such as "-- comment" may be the start of some SQL, so it is not taken for an option. */
static bool looks_like_option(const char *word) {
    size_t dashes = strspn(word, "-");
    return dashes > 0 && isalpha((unsigned char)word[dashes]) && word[strcspn(word, "=\n")] != '\n';
}

bool arguments_parse(const command *what, int argc, char **argv, arguments *given, fault *f) {
    *given = (arguments){.operands = allocate((size_t)argc, sizeof *given->operands),
                         .options = allocate((size_t)argc, sizeof *given->options)};
    bool options_ended = false;
    for (int at = 0; at < argc; at++) {
        const char *word = argv[at];
        if (!options_ended && strcmp(word, "--") == 0)
            options_ended = true;
        else if (options_ended || !looks_like_option(word))
            given->operands[given->operand_count++] = word;
        else if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0)
            return given->help = true;
        else if (!take_option(what, argc, argv, &at, given, f))
            return false;
    }
    if (given->operand_count < what->fewest)
        return bad_input(f, "%s: needs %s; for example: %s", what->name, what->operands,
                         what->example);
    if (given->operand_count > what->most)
        return bad_input(f, "%s: unexpected \"%s\"; for example: %s", what->name,
                         given->operands[what->most], what->example);
    return true;
}

void arguments_free(arguments *given) {
    free(given->operands);
    free(given->options);
}

void command_help(const command *what, FILE *out) {
    fprintf(out, "usage: cadmm %s%s%s [OPTION]...\n\n%s\n", what->name, *what->operands ? " " : "",
            what->operands, what->summary);
    if (what->details) fprintf(out, "\n%s\n", what->details);
    fputs("\noptions:\n", out);
    for (const option *const *each = what->options; *each; each++) {
        const option *o = *each;
        int width = fprintf(out, "  --%s %s", o->name, o->value ? o->value : "");
        fprintf(out, "%*s%s", width < HELP_COLUMN ? HELP_COLUMN - width : 1, "", o->help);
        if (o->fallback) fprintf(out, " (default: %s)", o->fallback);
        fputc('\n', out);
    }
    fprintf(out, "%-*sshow this help\n\nexample:\n  %s\n", HELP_COLUMN, "  --help", what->example);
}

const char *option_value(const arguments *given, const option *which) {
    const given_option *found = find_given(given, which);
    return found ? found->value : which->fallback;
}

const char **option_values(const arguments *given, const option *which, size_t *count) {
    const char **values = allocate(given->option_count, sizeof *values);
    *count = 0;
    for (size_t i = 0; i < given->option_count; i++)
        if (given->options[i].which == which) values[(*count)++] = given->options[i].value;
    return values;
}

bool parse_whole_number(const char *text, uint64_t least, uint64_t most, uint64_t *value) {
    char *end = NULL;
    errno = 0;
    uint64_t number = strtoull(text, &end, 10);
    if (!isdigit((unsigned char)*text) || *end || errno || number < least || number > most)
        return false;
    *value = number;
    return true;
}

bool option_whole_number(const arguments *given, const option *which, uint64_t least, uint64_t most,
                         uint64_t *value, fault *f) {
    const char *text = option_value(given, which);
    return !text || parse_whole_number(text, least, most, value) ||
           bad_input(f, "--%s %s: expected a whole number from %" PRIu64 " to %" PRIu64,
                     which->name, text, least, most);
}

bool option_seconds(const arguments *given, const option *which, double *seconds, fault *f) {
    const char *text = option_value(given, which);
    if (!text) return true;
    char *end = NULL;
    *seconds = strtod(text, &end);
    return (!*end && *seconds > 0 && isfinite(*seconds)) ||
           bad_input(f, "--%s %s: expected seconds above 0, such as 2.5", which->name, text);
}

bool option_jobs(const arguments *given, int *jobs, fault *f) {
    uint64_t count = (uint64_t)processor_count();
    if (!option_whole_number(given, &jobs_option, 1, MOST_JOBS, &count, f)) return false;
    *jobs = (int)threads_that_fit(count, 0, 0);
    return true;
}
