#include "config/starter.h"

#include "config/parameters.h"

#include <stdlib.h>
#include <string.h>

extern const char config_starter_head_ini[], config_starter_tail_ini[];

/* Where the starter differs from the defaults, so that it is a sweep with something to see. */
static const struct {
    const char *value;
    bool commented_out;
} examples[PARAMETER_COUNT] = {[PARAMETER_FILE] = {"a.json, b.qplib", true},
                               [PARAMETER_OFF_DIAGONAL] = {NULL, true},
                               [PARAMETER_SEED] = {"1..20", false},
                               [PARAMETER_RHO] = {"2, 5, 10, 20", false}};

static void write_key(FILE *out, parameter_id id) {
    const parameter *key = &parameters[id];
    fprintf(out, "# %s", key->help);
    for (const char *const *choice = key->choices; choice && *choice; choice++)
        fprintf(out, "%s%s", choice == key->choices ? ": " : " | ", *choice);
    char *fallback = parameter_spell(id, key->fallback);
    fprintf(out, "\n%s%s = %s\n", examples[id].commented_out ? "# " : "", key->name,
            examples[id].value ? examples[id].value : fallback);
    free(fallback);
}

void write_starter_config(FILE *out) {
    fputs(config_starter_head_ini, out);
    for (parameter_id id = 0; id < PARAMETER_COUNT; id++) {
        fputc('\n', out);
        if (id == 0 || strcmp(parameters[id].section, parameters[id - 1].section) != 0)
            fprintf(out, "[%s]\n", parameters[id].section);
        write_key(out, id);
    }
    fputs(config_starter_tail_ini, out);
}
