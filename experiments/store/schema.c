#include "store/schema.h"

#include "store/columns.h"
#include "support/memory.h"
#include "support/text_stream.h"

#include <stdio.h>
#include <string.h>

extern const char store_share_sql[], store_spread_sql[], store_median_sql[];

static const struct {
    const char *name;
    const column *table;   /* NULL for the parameters */
    parameter_id left_out; /* of those */
    bool typed;
} lists[] = {
    {"parameters", NULL, PARAMETER_COUNT, false},
    {"parameter_columns", NULL, PARAMETER_COUNT, true},
    {"parameters_but_seed", NULL, PARAMETER_SEED, false},
    {"parameters_but_rho", NULL, PARAMETER_RHO, false},
    {"figures", figure_columns, 0, false},
    {"figure_columns", figure_columns, 0, true},
    {"vectors", vector_columns, 0, false},
    {"vector_columns", vector_columns, 0, true},
    {"steps", step_columns, 0, false},
    {"step_columns", step_columns, 0, true},
};

static const struct {
    const char *name, *sql;
} macros[] = {
    {"share", store_share_sql},
    {"spread", store_spread_sql},
    {"median", store_median_sql},
    {"z2", "3.841458820694124"}, /* the square of the normal distribution's 97.5% point */
};

static void print_column(FILE *out, bool first, const char *name, const char *type) {
    if (!first) fputs(type ? ",\n    " : ", ", out);
    fputs(name, out);
    if (type && *type) fprintf(out, " %s", type);
}

static void print_list(FILE *out, size_t list) {
    const column *table = lists[list].table;
    bool typed = lists[list].typed;
    for (const column *each = table; each && each->name; each++)
        print_column(out, each == table, each->name, typed ? each->type : NULL);
    for (parameter_id id = 0; !table && id < PARAMETER_COUNT; id++)
        if (id != lists[list].left_out)
            print_column(out, id == 0, parameters[id].name,
                         typed ? parameter_column_type(id) : NULL);
}

static void expand(FILE *out, const char *sql, const char *argument) {
    for (const char *at = sql; *at; at++) {
        if (*at == '$') {
            fputs(argument, out);
        } else if (*at == '{') {
            char name[32] = "", word[32] = "";
            sscanf(at, "{%31[a-z0-9_] %31[a-z0-9_$]", name, word);
            for (size_t i = 0; i < COUNT(lists); i++)
                if (strcmp(name, lists[i].name) == 0) print_list(out, i);
            for (size_t i = 0; i < COUNT(macros); i++)
                if (strcmp(name, macros[i].name) == 0)
                    expand(out, macros[i].sql, *word == '$' ? argument : word);
            at += strcspn(at, "}");
        } else if (*at != '\n' || at[1]) {
            fputc(*at, out);
        }
    }
}

char *schema_expand(const char *sql) {
    text_stream stream;
    expand(text_stream_open(&stream), sql, "");
    return text_stream_close(&stream);
}
