#include "config/parameters.h"

#include "config/column_names.h"
#include "problems/model.h"
#include "support/memory.h"
#include "support/number.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Each list ends with NULL, and a name's place in it is its value in the matching enum. */
static const char *const a0_kinds[] = {[CADMM_DEFINITE] = "definite",
                                       [CADMM_SEMIDEFINITE] = "semidefinite",
                                       [CADMM_INDEFINITE] = "indefinite",
                                       [CADMM_NEGATIVE] = "negative",
                                       NULL};
static const char *const starts[] = {
    [START_GIVEN] = "given", [START_RANDOM] = "random", [START_ZERO] = "zero", NULL};
static const char *const update_orders[] = {
    [CADMM_Z_FIRST] = "z-first", [CADMM_X_FIRST] = "x-first", NULL};
static const char *const dual_inits[] = {
    [CADMM_DUAL_ZERO] = "zero", [CADMM_DUAL_CONSISTENT] = "consistent", NULL};
static const char *const copies[] = {[COPIES_FULL] = "full", [COPIES_REDUCED] = "reduced", NULL};

/* These two grow as the library's methods and families are declared, in the library's order. */
static const char *methods[MOST_OWNERS + 1] = {"admm"}, *families[MOST_OWNERS + 1] = {"random"};

static bool is(const run_parameters *run, parameter_id id, uint64_t choice) {
    return run->applies[id] && run->values[id].whole == choice;
}

static bool from_a_file(const run_parameters *run) {
    return run->values[PARAMETER_FILE].path != NULL;
}

static bool generated(const run_parameters *run) {
    return !from_a_file(run);
}

static bool from_qplib(const run_parameters *run) {
    return from_a_file(run) && model_is_qplib(run->values[PARAMETER_FILE].path);
}

static bool family_takes(const run_parameters *run, parameter_id id) {
    return generated(run) && declared_key(PARAMETER_FAMILY, run->values[PARAMETER_FAMILY], id);
}

static bool sized_by_ratio(const run_parameters *run) {
    return family_takes(run, PARAMETER_M) && run->values[PARAMETER_M_OVER_N].real > 0;
}

static bool sized_by_count(const run_parameters *run) {
    return family_takes(run, PARAMETER_M) && !sized_by_ratio(run);
}

bool run_uses_admm(const run_parameters *run) {
    return strcmp(methods[run->values[PARAMETER_METHOD].whole], "admm") == 0;
}

static bool has_an_a0(const run_parameters *run) {
    return family_takes(run, PARAMETER_A0);
}

static bool has_a_margin(const run_parameters *run) {
    return family_takes(run, PARAMETER_MARGIN) &&
           (is(run, PARAMETER_A0, CADMM_DEFINITE) || is(run, PARAMETER_A0, CADMM_NEGATIVE));
}

/* The grid marks `start_seed` as applying beforehand if the config sets it. */
static bool has_a_start_seed(const run_parameters *run) {
    return run->applies[PARAMETER_START_SEED] && is(run, PARAMETER_START, START_RANDOM);
}

static bool uses_the_seed(const run_parameters *run) {
    return generated(run) || (is(run, PARAMETER_START, START_RANDOM) && !has_a_start_seed(run));
}

// clang-format off
static parameter table[MOST_PARAMETERS] = {
    [PARAMETER_FAMILY] = {
        "family", "problem", TYPE_CHOICE, .choices = families, .fallback.whole = 0,
        .help = "the kind of problem to generate",
        .applies = generated, .scope = "generated problems"},
    [PARAMETER_FILE] = {
        "file", "problem", TYPE_TEXT, .fallback.path = NULL,
        .help = "in place of a family: .json, .qplib or .mat files, relative to the config",
        .applies = from_a_file, .scope = "problem files"},
    [PARAMETER_OFF_DIAGONAL] = {
        "off_diagonal", "problem", TYPE_CHOICE, .choices = off_diagonal_names,
        .fallback.whole = OFF_DIAGONAL_AUTO,
        .help = "what a .qplib file's off-diagonal entry counts for",
        .applies = from_qplib, .scope = ".qplib files"},
    [PARAMETER_N] = {
        "n", "problem", TYPE_WHOLE, .most = MODEL_MOST_VARIABLES, .fallback.whole = 10,
        .help = "variables",
        .applies = generated, .scope = "generated problems"},
    [PARAMETER_M] = {
        "m", "problem", TYPE_WHOLE, .most = MODEL_MOST_ROWS, .fallback.whole = 5,
        .help = "constraints",
        .applies = sized_by_count},
    [PARAMETER_M_OVER_N] = {
        "m_over_n", "problem", TYPE_REAL, .fallback.real = 0,
        .help = "in place of m: m is n times this, rounded",
        .applies = sized_by_ratio, .scope = "families that take m"},
    [PARAMETER_A0] = {
        "a0", "problem", TYPE_CHOICE, .choices = a0_kinds, .fallback.whole = CADMM_DEFINITE,
        .help = "the objective's matrix",
        .applies = has_an_a0},
    [PARAMETER_MARGIN] = {
        "margin", "problem", TYPE_REAL, .fallback.real = 1,
        .help = "how far the eigenvalues of a definite or negative A0 stay from 0",
        .applies = has_a_margin, .scope = "a0 = definite or negative, in a family that takes it"},
    [PARAMETER_SEED] = {
        "seed", "problem", TYPE_WHOLE, .zero_allowed = true, .most = UINT64_MAX,
        .fallback.whole = 1,
        .help = "one seed gives the same problem at every rho",
        .applies = uses_the_seed, .scope = "generated problems, and start = random without a start_seed"},
    [PARAMETER_START] = {
        "start", "problem", TYPE_CHOICE, .choices = starts, .fallback.whole = START_GIVEN,
        .help = "the first x"},
    [PARAMETER_START_SEED] = {
        "start_seed", "problem", TYPE_WHOLE, .zero_allowed = true, .most = INT64_MAX,
        .fallback.whole = UINT64_MAX, /* no value that a config can give, so each is identified */
        .help = "in place of seed for a random start, to give one problem many starts",
        .applies = has_a_start_seed, .scope = "start = random", .prefixed = "__start_seed"},
    [PARAMETER_RHO] = {
        "rho", "solver", TYPE_REAL, .fallback.real = 10,
        .help = "the penalty; its first value, if the method changes it"},
    [PARAMETER_METHOD] = {
        "method", "solver", TYPE_CHOICE, .choices = methods, .fallback.whole = 0,
        .help = "the iteration"},
    [PARAMETER_MAX_ITERATIONS] = {
        "max_iterations", "solver", TYPE_WHOLE, .most = INT64_MAX, .fallback.whole = 10000,
        .help = "a run stops here at the latest"},
    [PARAMETER_TOLERANCE] = {
        "tolerance", "solver", TYPE_REAL, .zero_allowed = true, .fallback.real = 1e-8,
        .help = "relative; 0 never stops for convergence"},
    [PARAMETER_UPDATE_ORDER] = {
        "update_order", "solver", TYPE_CHOICE, .choices = update_orders,
        .fallback.whole = CADMM_Z_FIRST,
        .help = "which update comes first",
        .applies = run_uses_admm, .scope = "method = admm"},
    [PARAMETER_DUAL_INIT] = {
        "dual_init", "solver", TYPE_CHOICE, .choices = dual_inits,
        .fallback.whole = CADMM_DUAL_ZERO,
        .help = "the first u",
        .applies = run_uses_admm, .scope = "method = admm"},
    [PARAMETER_COPIES] = {
        "copies", "solver", TYPE_CHOICE, .choices = copies, .fallback.whole = COPIES_FULL,
        .help = "all of x for each constraint, or only what it sees (the default of adaptive)",
        .prefixed = "__copies"},
};
// clang-format on

const parameter *const parameters = table;
parameter_id parameter_count = FIRST_DECLARED_KEY;

void parameters_yield(const char *name) {
    add_method_name(name);
    for (parameter_id id = 0; id < parameter_count; id++)
        table[id].name = shown_name(parameter_stored_name(id));
}

const char *parameter_stored_name(parameter_id id) {
    return table[id].prefixed ? table[id].prefixed : table[id].name;
}

const char *parameter_config_name(parameter_id id) {
    const char *plain = plain_name(table[id].name);
    return is_problem_key(id) || parameter_named(plain) == parameter_count ? plain : table[id].name;
}

parameter_id parameter_of_owner(parameter_id chooser, const char *name) {
    bool of_problem = is_problem_key(chooser);
    for (parameter_id id = 0; id < parameter_count; id++) {
        const char *stored = parameter_stored_name(id);
        if (is_problem_key(id) == of_problem &&
            strcmp(of_problem ? plain_name(stored) : stored, name) == 0)
            return id;
    }
    return parameter_count;
}

bool is_problem_key(parameter_id id) {
    return strcmp(parameters[id].section, "problem") == 0;
}

bool names_the_problem(parameter_id id) {
    return is_problem_key(id) && id != PARAMETER_START && id != PARAMETER_START_SEED;
}

parameter_id parameter_chooser(parameter_id id) {
    return is_problem_key(id) ? PARAMETER_FAMILY : PARAMETER_METHOD;
}

/* One owner's declarations, by the key's number. */
static cadmm_key **keys_of(parameter_id chooser, uint64_t choice) {
    static cadmm_key *of_methods[MOST_OWNERS][MOST_PARAMETERS];
    static cadmm_key *of_families[MOST_OWNERS][MOST_PARAMETERS], *of_files[MOST_PARAMETERS];
    if (chooser == PARAMETER_FILE) return of_files;
    return chooser == PARAMETER_METHOD ? of_methods[choice] : of_families[choice];
}

const cadmm_key *declared_key(parameter_id chooser, parameter_value choice, parameter_id id) {
    return keys_of(chooser, choice.whole)[id];
}

/* Makes the scope read "method = relaxed or anderson". */
static void widen_scope(parameter_id id, key_owner owner) {
    static char *scopes[MOST_PARAMETERS];
    char *before = scopes[id];
    table[id].scope = scopes[id] =
        before ? format_text("%s or %s", before, owner.name)
               : format_text("%s = %s", table[owner.chooser].name, owner.name);
    free(before);
}

/* A key stays TYPE_WHOLE only while every method or family that has it takes it for a count. Files
 * are read after configs, when it is too late to change a type. */
static void share_key(parameter_id id, key_owner owner, const cadmm_key *key) {
    parameter *shared = &table[id];
    bool first = !shared->name;
    if (first)
        *shared = (parameter){key->name,
                              table[owner.chooser].section,
                              TYPE_WHOLE,
                              .zero_allowed = true,
                              .negative_allowed = true,
                              .most = UINT64_C(1) << DBL_MANT_DIG,
                              .help = key->help,
                              .only_from_files = true};
    if (first && is_problem_key(id)) {
        shared->prefixed = format_text(COLUMN_PREFIX "%s", key->name);
        shared->name = shown_name(shared->prefixed);
    }
    if (owner.chooser == PARAMETER_FILE) {
        if (first) shared->type = TYPE_REAL;
        return;
    }
    double fallback =
        shared->only_from_files ? key->fallback : parameter_number(id, shared->fallback);
    if (!key->whole || key->lowest < 0) shared->type = TYPE_REAL;
    shared->fallback = parameter_from_number(id, fallback);
    shared->only_from_files = false;
}

/* The owner's place among its chooser's values, where it is added if it is new. */
static size_t enlist(key_owner owner) {
    if (owner.chooser == PARAMETER_FILE) return 0;
    const char **names = owner.chooser == PARAMETER_METHOD ? methods : families;
    size_t index = 0;
    while (names[index] && strcmp(names[index], owner.name) != 0) index++;
    if (index < MOST_OWNERS && !names[index]) names[index] = owner.name;
    return index;
}

bool parameters_declare(key_owner owner, const cadmm_key *key) {
    size_t choice = enlist(owner);
    parameter_id id = key ? parameter_of_owner(owner.chooser, key->name) : 0;
    if (choice == MOST_OWNERS || id == MOST_PARAMETERS) return false;
    cadmm_key **keys = keys_of(owner.chooser, choice);
    if (!key || keys[id]) return true;
    if (owner.chooser == PARAMETER_METHOD) parameters_yield(key->name);
    keys[id] = memcpy(allocate(1, sizeof *key), key, sizeof *key);
    if (id >= FIRST_DECLARED_KEY) share_key(id, owner, key);
    if (owner.chooser != PARAMETER_FILE && id != PARAMETER_MARGIN) widen_scope(id, owner);
    if (id == parameter_count) parameter_count++;
    return true;
}

bool parameters_declare_text(const char *name) {
    if (!parameters_declare((key_owner){PARAMETER_FILE, ""}, &(cadmm_key){name, .help = ""}))
        return false;
    table[parameter_of_owner(PARAMETER_FILE, name)].type = TYPE_TEXT;
    return true;
}

static bool is_declared_for(const run_parameters *run, parameter_id id) {
    parameter_id chooser = parameter_chooser(id);
    return (chooser == PARAMETER_METHOD || generated(run)) &&
           declared_key(chooser, run->values[chooser], id);
}

bool parameter_applies(const run_parameters *run, parameter_id id) {
    if (id >= FIRST_DECLARED_KEY) return is_declared_for(run, id);
    return !parameters[id].applies || parameters[id].applies(run);
}

double parameter_number(parameter_id id, parameter_value value) {
    return parameters[id].type == TYPE_REAL ? value.real : (double)value.whole;
}

parameter_value parameter_from_number(parameter_id id, double number) {
    return parameters[id].type == TYPE_REAL ? (parameter_value){.real = number}
                                            : (parameter_value){.whole = (uint64_t)number};
}

parameter_id parameter_named(const char *name) {
    parameter_id id = 0;
    while (id < parameter_count && strcasecmp(parameters[id].name, name) != 0) id++;
    return id;
}

void parameter_to_cell(const run_parameters *run, parameter_id id, parameter_cell *cell) {
    const parameter *key = &parameters[id];
    parameter_value value = run->values[id];
    if (!run->applies[id])
        *cell = (parameter_cell){.type = CELL_NULL};
    else if (key->type == TYPE_REAL)
        *cell = (parameter_cell){.type = CELL_REAL, .real = value.real};
    else if (key->type == TYPE_CHOICE)
        *cell = (parameter_cell){.type = CELL_TEXT, .text = key->choices[value.whole]};
    else if (key->type == TYPE_TEXT)
        *cell = (parameter_cell){.type = CELL_TEXT, .text = value.path};
    else if (value.whole <= INT64_MAX)
        *cell = (parameter_cell){.type = CELL_INTEGER, .integer = (int64_t)value.whole};
    else {
        *cell = (parameter_cell){.type = CELL_TEXT, .text = cell->digits};
        snprintf(cell->digits, sizeof cell->digits, "%" PRIu64, value.whole);
    }
}

const char *parameter_column_type(parameter_id id) {
    if (parameters[id].type == TYPE_WHOLE) return "INTEGER";
    return parameters[id].type == TYPE_REAL ? "REAL" : "TEXT";
}

char *parameter_text(parameter_id id, parameter_value value) {
    const parameter *key = &parameters[id];
    if (key->type == TYPE_WHOLE) return format_text("%" PRIu64, value.whole);
    if (key->type == TYPE_CHOICE) return copy_text(key->choices[value.whole]);
    if (key->type == TYPE_TEXT) return copy_text(value.path ? value.path : "");
    return copy_text(exact_number(value.real).text);
}
