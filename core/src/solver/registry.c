#include "solver/registry.h"

#include "problem/keys.h"

#define METHOD(name) extern const method name;
#include "methods/list.h"
#undef METHOD

static const method *const methods[] = {
#define METHOD(name) &(name),
#include "methods/list.h" // NOLINT(readability-duplicate-include)
#undef METHOD
};

enum { LISTED = sizeof methods / sizeof methods[0] };

static bool has_a_key_named_as_metric(const method *with_keys, const method *with_metrics) {
    for (size_t i = 0; i < MOST_KEYS && with_keys->keys[i].name; i++)
        for (size_t j = 0; j < MOST_METRICS && with_metrics->metrics[j].name; j++)
            if (strcmp(with_keys->keys[i].name, with_metrics->metrics[j].name) == 0) return true;
    return false;
}

/* Returns whether this entry of the list is hidden. A method marked is_recent is hidden by an
 * unmarked one of the same name, or if a key of one is named as a metric of the other. A method
 * that is listed twice, as when a user's file replaces a built-in one, counts at its last place. */
static bool is_left_out(size_t place) {
    const method *it = methods[place];
    for (size_t i = 0; i < LISTED; i++) {
        const method *other = methods[i];
        if (other == it && i > place) return true;
        if (it->about.is_recent && !other->about.is_recent &&
            (strcmp(it->about.name, other->about.name) == 0 ||
             has_a_key_named_as_metric(it, other) || has_a_key_named_as_metric(other, it)))
            return true;
    }
    return false;
}

const cadmm_method *cadmm_method_at(size_t index) {
    for (int recent = false; recent <= true; recent++)
        for (size_t i = 0; i < LISTED; i++)
            if (methods[i]->about.is_recent == recent && !is_left_out(i) && index-- == 0)
                return &methods[i]->about;
    return NULL;
}

/* A method's public part is its first member. */
static const method *declaration(const cadmm_method *about) {
    return (const method *)about;
}

const cadmm_key *cadmm_method_key(const cadmm_method *about, size_t index) {
    const cadmm_key *keys = declaration(about)->keys;
    return index < MOST_KEYS && keys[index].name ? &keys[index] : NULL;
}

const cadmm_metric *cadmm_method_metric(const cadmm_method *about, size_t index) {
    const cadmm_metric *metrics = declaration(about)->metrics;
    return index < MOST_METRICS && metrics[index].name ? &metrics[index] : NULL;
}

const char *cadmm_method_defect(const cadmm_method *about) {
    const method *it = declaration(about);
    if (!it->step) return "it has no .step";
    if (it->allocate && !it->own_size) return "it has .allocate, but no .own_size";
    const char *defect = keys_defect(it->keys, MOST_KEYS);
    return defect ? defect : metrics_defect(it->metrics, MOST_METRICS);
}

cadmm_error choose_method(cadmm_settings *settings, method_choice *choice) {
    const char *name = settings->method ? settings->method : admm_method.about.name;
    const cadmm_method *about = NULL;
    for (size_t i = 0; (about = cadmm_method_at(i)); i++)
        if (strcmp(about->name, name) == 0) break;
    if (!about) return CADMM_ERROR_ARGUMENT;
    if (cadmm_method_defect(about)) return CADMM_ERROR_METHOD;
    *choice =
        (method_choice){.method = declaration(about), .is_papers = about == &admm_method.about};
    if (!choice->is_papers &&
        (settings->update_order != CADMM_Z_FIRST || settings->dual_init != CADMM_DUAL_ZERO))
        return CADMM_ERROR_ARGUMENT;

    if (settings->copies == CADMM_DEFAULT_COPIES)
        settings->copies =
            choice->method->about.reduces_copies ? CADMM_REDUCED_COPIES : CADMM_FULL_COPIES;
    return take_options(choice->method->keys, MOST_KEYS, settings->options, choice->keys);
}
