#include "solver/registry.h"

#define METHOD(name) extern const method name;
#include "methods/list.h"
#undef METHOD

static const method *const methods[] = {
#define METHOD(name) &(name),
#include "methods/list.h" // NOLINT(readability-duplicate-include)
#undef METHOD
};

const cadmm_method *cadmm_method_at(size_t index) {
    return index < sizeof methods / sizeof methods[0] ? &methods[index]->about : NULL;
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

static bool allows(const cadmm_key *key, double value) {
    if (key->whole) return value == floor(value) && value >= key->lowest && value <= key->highest;
    return value > key->lowest && value < key->highest;
}

/* `names` has `count` entries, of which the last ones may be NULL. */
static bool is_a_list_of_different_names(const char *const *names, size_t count) {
    for (size_t j = 1; j < count; j++)
        for (size_t l = 0; names[j] && l < j; l++)
            if (!names[l] || strcmp(names[l], names[j]) == 0) return false;
    return true;
}

const char *cadmm_method_defect(const cadmm_method *about) {
    const method *it = declaration(about);
    if (!it->step) return "it has no .step";
    if (it->allocate && !it->own_size) return "it has .allocate, but no .own_size";
    const char *keys[MOST_KEYS], *metrics[MOST_METRICS];
    for (size_t j = 0; j < MOST_METRICS; j++) metrics[j] = it->metrics[j].name;
    for (size_t j = 0; j < MOST_KEYS; j++) {
        keys[j] = it->keys[j].name;
        if (keys[j] && !allows(&it->keys[j], it->keys[j].fallback))
            return "a key's .fallback does not lie between its .lowest and .highest";
    }
    if (!is_a_list_of_different_names(keys, MOST_KEYS))
        return "its keys must have different names, and be numbered from 0 without a gap";
    if (!is_a_list_of_different_names(metrics, MOST_METRICS))
        return "its metrics must have different names, and be numbered from 0 without a gap";
    return NULL;
}

static cadmm_error set_key(method_choice *choice, cadmm_option option) {
    if (!isfinite(option.value)) return CADMM_ERROR_NOT_FINITE;
    const cadmm_key *key = NULL;
    for (size_t j = 0; (key = cadmm_method_key(&choice->method->about, j)); j++)
        if (strcmp(key->name, option.name) == 0 && allows(key, option.value)) {
            choice->keys[j] = option.value;
            return CADMM_OK;
        }
    return CADMM_ERROR_ARGUMENT;
}

cadmm_error choose_method(cadmm_settings *settings, method_choice *choice) {
    const char *name = settings->method ? settings->method : admm_method.about.name;
    size_t index = 0;
    while (strcmp(methods[index]->about.name, name) != 0)
        if (!cadmm_method_at(++index)) return CADMM_ERROR_ARGUMENT;
    if (cadmm_method_defect(&methods[index]->about)) return CADMM_ERROR_METHOD;
    *choice =
        (method_choice){.method = methods[index], .is_papers = methods[index] == &admm_method};
    if (!choice->is_papers &&
        (settings->update_order != CADMM_Z_FIRST || settings->dual_init != CADMM_DUAL_ZERO))
        return CADMM_ERROR_ARGUMENT;

    if (settings->copies == CADMM_DEFAULT_COPIES)
        settings->copies =
            choice->method->about.reduces_copies ? CADMM_REDUCED_COPIES : CADMM_FULL_COPIES;
    for (size_t j = 0; j < MOST_KEYS; j++) choice->keys[j] = choice->method->keys[j].fallback;
    cadmm_error error = CADMM_OK;
    for (const cadmm_option *it = settings->options; !error && it && it->name; it++)
        error = set_key(choice, *it);
    return error;
}
