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

const char *cadmm_method_defect(const cadmm_method *about) {
    const method *it = declaration(about);
    if (!it->step) return "it has no .step";
    if (it->allocate && !it->own_size) return "it has .allocate, but no .own_size";
    const char *defect = keys_defect(it->keys, MOST_KEYS);
    return defect ? defect : metrics_defect(it->metrics, MOST_METRICS);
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
    return take_options(choice->method->keys, MOST_KEYS, settings->options, choice->keys);
}
