/* The keys of [problem] and [solver]. The reader, --set, a run's identity, the database's columns
 * and `cadmm new` all follow from this one table. */
#ifndef CONFIG_PARAMETERS_H
#define CONFIG_PARAMETERS_H

#include <stdbool.h>
#include <stdint.h>

/* The keys of [solver] come last, which makes the runs of one problem neighbours. */
typedef enum {
    PARAMETER_FAMILY,
    PARAMETER_FILE,
    PARAMETER_OFF_DIAGONAL,
    PARAMETER_N,
    PARAMETER_M,
    PARAMETER_A0,
    PARAMETER_MARGIN,
    PARAMETER_SEED,
    PARAMETER_START,
    PARAMETER_RHO,
    PARAMETER_MAX_ITERATIONS,
    PARAMETER_TOLERANCE,
    PARAMETER_UPDATE_ORDER,
    PARAMETER_DUAL_INIT,
    PARAMETER_COUNT
} parameter_id;

typedef enum { START_GIVEN, START_RANDOM, START_ZERO } start_kind;

typedef enum { TYPE_WHOLE, TYPE_REAL, TYPE_CHOICE, TYPE_PATH } parameter_type;

typedef union {
    uint64_t whole; /* a choice's index too, which is its value in the matching enum */
    double real;
    const char *path; /* as the config names it */
} parameter_value;

/* A value for each key. One that does not apply is zero here and NULL in the database. */
typedef struct {
    parameter_value values[PARAMETER_COUNT];
    bool applies[PARAMETER_COUNT];
} run_parameters;

typedef struct {
    const char *name, *section;
    parameter_type type;
    bool zero_allowed;          /* numbers are otherwise positive */
    uint64_t most;              /* for TYPE_WHOLE */
    const char *const *choices; /* for TYPE_CHOICE; ends with NULL */
    parameter_value fallback;   /* frozen once released: identities leave defaults out */
    const char *help;
    /* NULL if it applies to every run. May look only at `file` and the choices of [problem], and a
     * choice only at those above it. `scope` says the same in words. */
    bool (*applies)(const run_parameters *run);
    const char *scope;
} parameter;

extern const parameter parameters[PARAMETER_COUNT];

/* In any letter case; PARAMETER_COUNT if there is none. */
parameter_id parameter_named(const char *name);

/* A value as the database holds it. SQLite's integers end at 2⁶³ − 1, so a larger seed is the text
 * of its digits. Its column must have no declared type, or SQLite would round it to a double. */
typedef struct {
    enum { CELL_NULL, CELL_INTEGER, CELL_REAL, CELL_TEXT } type;
    int64_t integer;
    double real;
    const char *text; /* may point into `digits` */
    char digits[sizeof "18446744073709551615"];
} parameter_cell;

void parameter_to_cell(const run_parameters *run, parameter_id id, parameter_cell *cell);

/* The column's declared type: "INTEGER", "REAL", "TEXT", or "" for the seed. */
const char *parameter_column_type(parameter_id id);

/* As a config would spell it, to free. */
char *parameter_spell(parameter_id id, parameter_value value);

#endif
