/* The keys of [problem] and [solver]. The reader, --set, a run's identity, the database's columns
 * and `cadmm new` all follow from this one table. */
#ifndef CONFIG_PARAMETERS_H
#define CONFIG_PARAMETERS_H

#include <cadmm.h>
#include <stdbool.h>
#include <stdint.h>

/* The keys of [solver] come last, which makes the runs of one problem neighbours. The methods' own
 * keys have the numbers from FIRST_METHOD_KEY up to parameter_count. */
typedef enum {
    PARAMETER_FAMILY,
    PARAMETER_FILE,
    PARAMETER_OFF_DIAGONAL,
    PARAMETER_N,
    PARAMETER_M,
    PARAMETER_M_OVER_N,
    PARAMETER_A0,
    PARAMETER_MARGIN,
    PARAMETER_SEED,
    PARAMETER_START,
    PARAMETER_RHO,
    PARAMETER_METHOD,
    PARAMETER_MAX_ITERATIONS,
    PARAMETER_TOLERANCE,
    PARAMETER_UPDATE_ORDER,
    PARAMETER_DUAL_INIT,
    PARAMETER_COPIES,
    FIRST_METHOD_KEY,
    MOST_PARAMETERS = 64
} parameter_id;

enum { MOST_METHODS = 64 };

typedef enum { START_GIVEN, START_RANDOM, START_ZERO } start_kind;

typedef enum { COPIES_FULL, COPIES_REDUCED } copies_kind;

typedef enum { TYPE_WHOLE, TYPE_REAL, TYPE_CHOICE, TYPE_PATH } parameter_type;

typedef union {
    uint64_t whole; /* a choice's index too, which is its value in the matching enum */
    double real;
    const char *path; /* as the config names it */
} parameter_value;

/* A value for each key. One that does not apply is zero here and NULL in the database. */
typedef struct {
    parameter_value values[MOST_PARAMETERS];
    bool applies[MOST_PARAMETERS];
} run_parameters;

typedef struct {
    const char *name, *section;
    parameter_type type;
    bool zero_allowed;          /* numbers are otherwise positive */
    bool negative_allowed;      /* for TYPE_REAL */
    uint64_t most;              /* for TYPE_WHOLE */
    const char *const *choices; /* for TYPE_CHOICE; ends with NULL */
    parameter_value fallback;   /* frozen once released: identities leave defaults out */
    const char *help;
    /* NULL if it applies to every run, or is a method's own key. A key of [problem] may look only
     * at `file`, `m_over_n` and the choices there, a choice only at those above it, and a key of
     * [solver] only at `method`. `scope` says the same in words. */
    bool (*applies)(const run_parameters *run);
    const char *scope;
} parameter;

extern const parameter *const parameters;
extern parameter_id parameter_count;

/* Adds a method to the choices of `method`, and `key`, unless it is NULL, to that method's keys.
 * What is there already stays as it is. The texts must last, and no other thread may be using the
 * table. False if the table is full. */
bool parameters_declare(const char *method, const cadmm_key *key);

/* How a method, given as a value of `method`, declares this key; NULL if it is not one of its own.
 * Methods that share a key's name share its column, and each keeps its own default and limits. */
const cadmm_key *method_key(parameter_value method, parameter_id id);

/* Whether the run's method is the paper's. */
bool run_uses_admm(const run_parameters *run);

/* Given `file`, `m_over_n` and the choices of the run. */
bool parameter_applies(const run_parameters *run, parameter_id id);

/* In any letter case; parameter_count if there is none. */
parameter_id parameter_named(const char *name);

/* Between a value of a numeric key and the number that it stands for. */
double parameter_number(parameter_id id, parameter_value value);
parameter_value parameter_from_number(parameter_id id, double number);

/* A value as the database holds it. SQLite's integers end at 2⁶³ − 1, so a larger seed is the text
 * of its digits. */
typedef struct {
    enum { CELL_NULL, CELL_INTEGER, CELL_REAL, CELL_TEXT } type;
    int64_t integer;
    double real;
    const char *text; /* may point into `digits` */
    char digits[sizeof "18446744073709551615"];
} parameter_cell;

void parameter_to_cell(const run_parameters *run, parameter_id id, parameter_cell *cell);

/* The column's declared type: "INTEGER", "REAL" or "TEXT". */
const char *parameter_column_type(parameter_id id);

/* As a config would write it, to free. */
char *parameter_text(parameter_id id, parameter_value value);

#endif
