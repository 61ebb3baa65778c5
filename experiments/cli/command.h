/* A command declares its options once. Parsing and --help follow from that. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "support/fault.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
    const char *name;     /* without the dashes */
    const char *value;    /* what the help calls its value; NULL for a switch */
    const char *fallback; /* the value when it is not given, or NULL */
    const char *help;
    bool repeats; /* may be given more than once */
} option;

extern const option db_option, plots_option, jobs_option;

typedef struct {
    const option *which;
    const char *value; /* "" for a switch */
} given_option;

typedef struct {
    const char **operands;
    size_t operand_count;
    given_option *options; /* in the order given */
    size_t option_count;
    bool help;
} arguments;

typedef struct {
    const char *name;
    const char *operands; /* as the usage line shows them */
    size_t fewest, most;  /* operands; SIZE_MAX for any number */
    const char *summary;  /* one line */
    const char *details;  /* a paragraph for --help, or NULL */
    const char *example;
    const option *const *options; /* ends with NULL */
    bool (*run)(const arguments *given, fault *f);
} command;

/* argv holds the words after the command's name. Free `given` whatever the answer. */
bool arguments_parse(const command *what, int argc, char **argv, arguments *given, fault *f);
void arguments_free(arguments *given);
void command_help(const command *what, FILE *out);

/* The value given, else the fallback. For a switch, non-NULL means that it was given. */
const char *option_value(const arguments *given, const option *which);

/* Every value of an option that repeats, in the order given. Free the array, not the texts. */
const char **option_values(const arguments *given, const option *which, size_t *count);

/* False unless the text is only digits, and its value lies within the limits. */
bool parse_whole_number(const char *text, uint64_t least, uint64_t most, uint64_t *value);

/* These two leave the result alone if the option is not given and has no fallback. */
bool option_whole_number(const arguments *given, const option *which, uint64_t least, uint64_t most,
                         uint64_t *value, fault *f);
bool option_seconds(const arguments *given, const option *which, double *seconds, fault *f);

/* Reads --jobs. Without it, gives the number of cores that this process may use. */
bool option_jobs(const arguments *given, int *jobs, fault *f);

#endif
