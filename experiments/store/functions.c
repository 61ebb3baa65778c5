#include "store/functions.h"

#include "support/memory.h"
#include "support/statistics.h"

#include <math.h>
#include <stdbool.h>

static const double LARGEST_COUNT = 0x1p53;

static void wilson_end(sqlite3_context *call, sqlite3_value **values, bool upper) {
    if (sqlite3_value_type(values[0]) == SQLITE_NULL ||
        sqlite3_value_type(values[1]) == SQLITE_NULL)
        return;
    double hits = sqlite3_value_double(values[0]), count = sqlite3_value_double(values[1]);
    if (hits < 0 || hits > count || count > LARGEST_COUNT || hits != floor(hits) ||
        count != floor(count)) {
        sqlite3_result_error(
            call, "Wilson's interval takes two whole numbers: the hits, then all the trials", -1);
        return;
    }
    estimate share = estimate_share((size_t)hits, (size_t)count);
    sqlite3_result_double(call, upper ? share.high : share.low);
}

static void wilson_low(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    wilson_end(call, values, false);
}

static void wilson_high(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    wilson_end(call, values, true);
}

static bool is_number(sqlite3_value *value) {
    int type = sqlite3_value_numeric_type(value);
    return type == SQLITE_INTEGER || type == SQLITE_FLOAT;
}

/* This acts as SQLite's own logarithms do, which not every build of it has. */
static void logarithm(sqlite3_context *call, sqlite3_value *value, double (*in_base)(double)) {
    if (is_number(value) && sqlite3_value_double(value) > 0)
        sqlite3_result_double(call, in_base(sqlite3_value_double(value)));
}

static void natural_logarithm(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    logarithm(call, values[0], log);
}

static void decimal_logarithm(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    logarithm(call, values[0], log10);
}

typedef struct {
    double *values;
    size_t count, capacity;
} sample;

static void add_to_median(sqlite3_context *call, int count, sqlite3_value **values) {
    (void)count;
    if (sqlite3_value_type(values[0]) == SQLITE_NULL) return;
    if (!is_number(values[0])) {
        sqlite3_result_error(call, "median() takes numbers", -1);
        return;
    }
    sample *s = sqlite3_aggregate_context(call, sizeof *s);
    if (s && s->count == s->capacity) {
        /* A query may never end, so running out of memory must be its error alone. */
        double *more = sqlite3_realloc64(s->values, (2 * s->capacity + 1) * sizeof *more);
        if (more) *s = (sample){more, s->count, 2 * s->capacity + 1};
    }
    if (s && s->count < s->capacity)
        s->values[s->count++] = sqlite3_value_double(values[0]);
    else
        sqlite3_result_error_nomem(call);
}

static void give_median(sqlite3_context *call) {
    sample *s = sqlite3_aggregate_context(call, 0);
    if (!s) return;
    sqlite3_result_double(call, estimate_median(s->values, s->count).value);
    sqlite3_free(s->values);
}

void add_sql_functions(sqlite3 *db) {
    int flags = SQLITE_UTF8 | SQLITE_DETERMINISTIC;
    if (sqlite3_create_function(db, "wilson_low", 2, flags, NULL, wilson_low, NULL, NULL) ||
        sqlite3_create_function(db, "wilson_high", 2, flags, NULL, wilson_high, NULL, NULL) ||
        sqlite3_create_function(db, "ln", 1, flags, NULL, natural_logarithm, NULL, NULL) ||
        sqlite3_create_function(db, "log10", 1, flags, NULL, decimal_logarithm, NULL, NULL) ||
        sqlite3_create_function(db, "median", 1, flags, NULL, NULL, add_to_median, give_median))
        out_of_memory();
}
