/* The config reader, from bytes to runs. What follows a form feed is taken as a --set. */
#include "fuzz.h"

#include "config/keys.h"
#include "config/sweep.h"
#include "support/text.h"

#include <math.h>

static const char name[] = "fuzz.ini";

static void check_run(const sweep *s, size_t index) {
    const grid_block *block = grid_block_of(&s->grid, index);
    require(block != NULL, "every run is in a block");
    run_parameters run = grid_run(&s->grid, s->axes, index);
    for (parameter_id id = 0; id < parameter_count; id++) {
        const parameter *key = &parameters[id];
        if (!run.applies[id]) continue;
        if (key->type == TYPE_REAL)
            require(isfinite(run.values[id].real) &&
                        (key->negative_allowed || !signbit(run.values[id].real)),
                    "a real is finite, and negative only where that is allowed");
        if (key->type == TYPE_WHOLE)
            require(run.values[id].whole <= key->most, "a whole number is within its limit");
        if (key->type == TYPE_REAL || key->type == TYPE_WHOLE)
            require(key->zero_allowed || run.values[id].whole != 0,
                    "zero only where it is allowed");
        free(axis_describe(&s->axes[id], id));
    }
}

/* The ways in which plots and claims read their keys. */
static void read_values(const config_section *sections, size_t count) {
    for (const config_section *section = sections; section < sections + count; section++)
        for (size_t i = 0; i < section->entry_count; i++) {
            const config_entry *entry = &section->entries[i];
            fault f;
            word_list list;
            free(entry_prose(entry));
            free(entry_name(entry, &f));
            free(entry_word(entry, &f));
            entry_names(entry, &list, &f);
            word_list_free(&list);
        }
}

static void check_sweep(const sweep *s) {
    require(s->run_count >= 1 && s->run_count <= MOST_RUNS, "the runs are within the limit");
    require(*s->name != '\0', "a sweep has a name");
    check_run(s, 0);
    check_run(s, s->run_count - 1);
    read_values(s->plots, s->plot_count);
    read_values(s->claims, s->claim_count);
}

/* Declaring them again changes nothing. */
static void declare_keys(void) {
    const cadmm_method *method = NULL;
    for (size_t i = 0; (method = cadmm_method_at(i)); i++) {
        key_owner owner = {PARAMETER_METHOD, method->name};
        parameters_declare(owner, NULL);
        for (size_t j = 0; cadmm_method_key(method, j); j++)
            parameters_declare(owner, cadmm_method_key(method, j));
    }
    const cadmm_family_info *family = NULL;
    for (size_t i = 0; (family = cadmm_family_at(i)); i++) {
        key_owner owner = {PARAMETER_FAMILY, family->name};
        parameters_declare(owner, NULL);
        for (parameter_id id = 0; id < PARAMETER_RHO; id++)
            if (cadmm_family_takes(family, parameters[id].name))
                parameters_declare(owner, &(cadmm_key){parameters[id].name, .help = ""});
        for (size_t j = 0; cadmm_family_key(family, j); j++)
            parameters_declare(owner, cadmm_family_key(family, j));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    declare_keys();
    fault f = {0};
    char *text = decode_text(name, data, size, &f), *rest = text;
    next_field(&rest, "\f");
    const char *setting = rest;
    char *overrides = text ? overrides_from_settings(&setting, setting != NULL, &f) : NULL;
    sweep *s = overrides ? sweep_parse(name, text, overrides, &f) : NULL;
    if (s)
        check_sweep(s);
    else
        require_clear_refusal(&f, setting && *f.message == '-' ? "--set" : name);
    sweep_free(s);
    free(overrides);
    free(text);
    return 0;
}
