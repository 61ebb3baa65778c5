#include "config/starter.h"

#include "config/ranges.h"

#include <stdlib.h>
#include <string.h>

extern const char config_starter_ini[];

/* The keys that the starter sets, so that it is a sweep with something to see. The others are
 * comments, since a figure's subtitle names every key that its config sets. */
static const struct {
    const char *value; /* NULL for the default */
    bool set;
} examples[MOST_PARAMETERS] = {[PARAMETER_FILE] = {"a.json, b.qplib", false},
                               [PARAMETER_N] = {NULL, true},
                               [PARAMETER_M] = {NULL, true},
                               [PARAMETER_M_OVER_N] = {"0.5, 1, 2", false},
                               [PARAMETER_SEED] = {"1..20", true},
                               [PARAMETER_START_SEED] = {"1..10", false},
                               [PARAMETER_RHO] = {"2, 5, 10, 20", true}};

static void write_owners_help(FILE *out, parameter_id id) {
    const parameter *chooser = &parameters[parameter_chooser(id)];
    for (parameter_value owner = {0}; chooser->choices[owner.whole]; owner.whole++) {
        const cadmm_key *key = declared_key(parameter_chooser(id), owner, id);
        if (!key) continue;
        char *limits = describe_limits(key);
        fprintf(out, "# for %s = %s: %s; %s\n", chooser->name, chooser->choices[owner.whole],
                key->help, limits);
        free(limits);
    }
}

static void write_help(FILE *out, const parameter *key) {
    fprintf(out, "# %s", key->help);
    for (const char *const *choice = key->choices; choice && *choice; choice++)
        fprintf(out, "%s%s", choice == key->choices ? ": " : " | ", *choice);
    fputc('\n', out);
}

static void write_key(FILE *out, parameter_id id) {
    const parameter *key = &parameters[id];
    if (id >= FIRST_DECLARED_KEY)
        write_owners_help(out, id);
    else
        write_help(out, key);
    char *fallback = parameter_text(id, key->fallback);
    fprintf(out, "%s%s = %s\n", examples[id].set ? "" : "# ", parameter_config_name(id),
            examples[id].value ? examples[id].value : fallback);
    free(fallback);
}

static void write_section(FILE *out, const char *section) {
    fprintf(out, "\n[%s]", section);
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (strcmp(parameters[id].section, section) != 0) continue;
        fputc('\n', out);
        write_key(out, id);
    }
}

void write_starter_config(FILE *out) {
    static const char mark[] = "{keys}";
    const char *keys = strstr(config_starter_ini, mark);
    fwrite(config_starter_ini, 1, (size_t)(keys - config_starter_ini), out);
    write_section(out, "problem");
    write_section(out, "solver");
    fputs(keys + strlen(mark), out);
}
