#include "config/ranges.h"

#include "config/grid.h"
#include "support/memory.h"
#include "support/number.h"

#include <math.h>
#include <stdlib.h>

static parameter_value end_of(const sweep_axis *axis, bool last) {
    return axis_value(axis, last ? axis->count - 1 : 0);
}

bool check_ratios(const sweep_axis *axes, fault *f) {
    const sweep_axis *ratios = &axes[PARAMETER_M_OVER_N];
    if (!ratios->entry || axes[PARAMETER_FILE].entry) return true;
    double most = (double)parameters[PARAMETER_M].most;
    for (int last = 0; last < 2; last++) {
        parameter_value n = end_of(&axes[PARAMETER_N], last), ratio = end_of(ratios, last);
        double m = constraints_at_ratio(n, ratio);
        if (m < 1 || m > most)
            return bad_input(
                f, "%s: m_over_n = %s gives m = %.15g at n = %d; m must be from 1 to %.0f",
                ratios->entry->place, exact_number(ratio.real).text, m, (int)n.whole, most);
    }
    return true;
}

static bool allows(const cadmm_key *key, double value) {
    if (key->whole && value != floor(value)) return false;
    if (value == key->lowest) return key->whole || key->includes_lowest;
    if (value == key->highest) return key->whole || key->includes_highest;
    return value > key->lowest && value < key->highest;
}

char *describe_limits(const cadmm_key *key) {
    const char *kind = key->whole ? "a whole number" : "a number";
    bool from = key->whole || key->includes_lowest, to = key->whole || key->includes_highest;
    number_text lowest = exact_number(key->lowest), highest = exact_number(key->highest);
    if (isfinite(key->lowest) && isfinite(key->highest))
        return format_text("%s %s %s %s %s", kind, from ? "from" : "above", lowest.text,
                           from ? (to ? "to" : "to below") : (to ? "and at most" : "and below"),
                           highest.text);
    if (isfinite(key->lowest))
        return format_text(from ? "%s, %s or more" : "%s above %s", kind, lowest.text);
    if (isfinite(key->highest))
        return format_text(to ? "%s, %s or less" : "%s below %s", kind, highest.text);
    return copy_text(kind);
}

/* It is enough to check a term's two ends, unless the key must be whole and the values between them
 * may be fractions. */
static bool check_term(const sweep_axis *axis, parameter_id id, const term *values,
                       parameter_value owner, fault *f) {
    const parameter *chooser = &parameters[parameter_chooser(id)];
    const cadmm_key *key = declared_key(parameter_chooser(id), owner, id);
    bool each = key->whole && parameters[id].type == TYPE_REAL;
    for (size_t i = 0; i < values->count; i += each || values->count < 2 ? 1 : values->count - 1) {
        double value = parameter_number(id, term_value(&parameters[id], values, i));
        if (allows(key, value)) continue;
        char *limits = describe_limits(key);
        (void)bad_input(f, "%s: for %s = %s, %s must be %s, not %s", axis->entry->place,
                        chooser->name, chooser->choices[owner.whole], key->name, limits,
                        exact_number(value).text);
        free(limits);
        return false;
    }
    return true;
}

bool check_declared_keys(const sweep_axis *axes, fault *f) {
    for (parameter_id id = FIRST_DECLARED_KEY; id < parameter_count; id++) {
        parameter_id chooser = parameter_chooser(id);
        for (size_t i = 0; i < axes[chooser].count; i++) {
            parameter_value owner = axis_value(&axes[chooser], i);
            for (size_t j = 0; declared_key(chooser, owner, id) && j < axes[id].term_count; j++)
                if (!check_term(&axes[id], id, &axes[id].terms[j], owner, f)) return false;
        }
    }
    return true;
}
