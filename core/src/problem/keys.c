#include "problem/keys.h"

#include <math.h>
#include <string.h>

static bool allows(const cadmm_key *key, double value) {
    if (key->whole && value != floor(value)) return false;
    if (value == key->lowest) return key->whole || key->includes_lowest;
    if (value == key->highest) return key->whole || key->includes_highest;
    return value > key->lowest && value < key->highest;
}

/* Returns whether a name may follow an earlier one in a list of keys or metrics. Either may be
 * NULL. */
static bool may_follow(const char *name, const char *earlier) {
    return !name || (earlier && strcmp(earlier, name) != 0);
}

const char *keys_defect(const cadmm_key *keys, size_t room) {
    for (size_t j = 0; j < room; j++) {
        if (keys[j].name && !allows(&keys[j], keys[j].fallback))
            return "a key's .fallback does not lie between its .lowest and .highest";
        for (size_t l = 0; l < j; l++)
            if (!may_follow(keys[j].name, keys[l].name))
                return "its keys must have different names, and be numbered from 0 without a gap";
    }
    return NULL;
}

const char *metrics_defect(const cadmm_metric *metrics, size_t room) {
    for (size_t j = 0; j < room; j++)
        for (size_t l = 0; l < j; l++)
            if (!may_follow(metrics[j].name, metrics[l].name))
                return "its metrics must have different names, and be numbered from 0 without a "
                       "gap";
    return NULL;
}

static cadmm_error take_option(const cadmm_key *keys, size_t room, cadmm_option option,
                               double *values) {
    if (!isfinite(option.value)) return CADMM_ERROR_NOT_FINITE;
    for (size_t j = 0; j < room && keys[j].name; j++)
        if (strcmp(keys[j].name, option.name) == 0 && allows(&keys[j], option.value)) {
            values[j] = option.value;
            return CADMM_OK;
        }
    return CADMM_ERROR_ARGUMENT;
}

cadmm_error take_options(const cadmm_key *keys, size_t room, const cadmm_option *options,
                         double *values) {
    for (size_t j = 0; j < room; j++) values[j] = keys[j].fallback;
    cadmm_error error = CADMM_OK;
    for (const cadmm_option *it = options; !error && it && it->name; it++)
        error = take_option(keys, room, *it, values);
    return error;
}
