/* The keys of [problem] and [solver]. The reader, --set, a run's identity, the database's columns
 * and `cadmm new` all follow from this one table. */
#ifndef CONFIG_PARAMETERS_H
#define CONFIG_PARAMETERS_H

#include <cadmm.h>
#include <stdbool.h>
#include <stdint.h>

/* The built-in keys. Those that methods, families and problem files declare follow them, and have
 * the numbers from FIRST_DECLARED_KEY up to parameter_count. */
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
    PARAMETER_START_SEED,
    PARAMETER_RHO,
    PARAMETER_METHOD,
    PARAMETER_MAX_ITERATIONS,
    PARAMETER_TOLERANCE,
    PARAMETER_UPDATE_ORDER,
    PARAMETER_DUAL_INIT,
    PARAMETER_COPIES,
    FIRST_DECLARED_KEY,
    MOST_PARAMETERS = 64
} parameter_id;

/* There is room for this many methods, and for as many families. */
enum { MOST_OWNERS = 64 };

typedef enum { START_GIVEN, START_RANDOM, START_ZERO } start_kind;

typedef enum { COPIES_FULL, COPIES_REDUCED } copies_kind;

typedef enum { TYPE_WHOLE, TYPE_REAL, TYPE_CHOICE, TYPE_TEXT } parameter_type;

typedef union {
    uint64_t whole; /* a choice's index too, which is its value in the matching enum */
    double real;
    const char *path; /* for TYPE_TEXT: a file as the config names it, or a file's parameter */
} parameter_value;

/* A value for each key. One that does not apply is zero here and NULL in the database. */
typedef struct {
    parameter_value values[MOST_PARAMETERS];
    bool applies[MOST_PARAMETERS];
} run_parameters;

typedef struct {
    const char *name, *section; /* The name is that of its column in the views. */
    parameter_type type;
    bool zero_allowed;          /* numbers are otherwise positive */
    bool negative_allowed;      /* for TYPE_REAL */
    bool only_from_files;       /* Problem files state it, and no config can set it. */
    uint64_t most;              /* for TYPE_WHOLE */
    const char *const *choices; /* for TYPE_CHOICE; ends with NULL */
    parameter_value fallback;   /* The default. Identities leave it out, so it can never change. */
    const char *help;
    /* Whether the key applies to a run. NULL if it applies to every run, or is a declared key. A
     * key of [problem] may look only at `file`, `m_over_n` and the choices there, a choice only at
     * those above it, and a key of [solver] only at `method`. `scope` says the same in words; for a
     * key that owners declare, it lists them. */
    bool (*applies)(const run_parameters *run);
    const char *scope;
    const char *prefixed; /* what it is stored as, if that has the prefix of column_names.h */
} parameter;

extern const parameter *const parameters;
extern parameter_id parameter_count;

/* What declares keys of its own: a method, a family, or problem files as a whole. */
typedef struct {
    parameter_id chooser; /* PARAMETER_METHOD, PARAMETER_FAMILY or PARAMETER_FILE */
    const char *name;     /* the chooser's value, such as "relaxed"; "" for files */
} key_owner;

/* Adds a method or a family to the choices of its chooser, and `key`, unless it is NULL, to the
 * owner's keys. Owners that give a key the same name share its column, and each keeps its own
 * default and limits. A family also declares the built-in keys that it reads: m, a0 and margin.
 * What is there already stays as it is. The texts must last, and no other thread may be using the
 * table. False if the table is full. */
bool parameters_declare(key_owner owner, const cadmm_key *key);

/* The same for a parameter of problem files that is text. No other key may have its name. */
bool parameters_declare_text(const char *name);

/* Leaves a name to the methods. Any other key that had it then goes by its prefixed name. */
void parameters_yield(const char *name);

/* The key's column in the table of runs. It is the same in every build. */
const char *parameter_stored_name(parameter_id id);

/* What a config calls the key. It needs the prefix only if its section has a method's key too. */
const char *parameter_config_name(parameter_id id);

/* The key that an owner with this chooser means by the name, or parameter_count. */
parameter_id parameter_of_owner(parameter_id chooser, const char *name);

/* Whether the key belongs in [problem]. */
bool is_problem_key(parameter_id id);

/* Whether the key tells problems apart, as all of [problem] do but those of the start. */
bool names_the_problem(parameter_id id);

/* The key whose value says if this declared one applies: `family` or `method`. */
parameter_id parameter_chooser(parameter_id id);

/* How an owner declares this key, or NULL if it does not. `choice` is a value of `chooser`, and
 * zero for files. */
const cadmm_key *declared_key(parameter_id chooser, parameter_value choice, parameter_id id);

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
