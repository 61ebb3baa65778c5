#include "store/schema.h"

#include "store/columns.h"
#include "support/memory.h"
#include "support/text_stream.h"

#include <stdio.h>
#include <string.h>

extern const char store_share_sql[], store_spread_sql[], store_median_sql[];

static const struct {
    const char *name;
    bool typed;
    const column *table;   /* NULL for the parameters */
    parameter_id left_out; /* of those */
} lists[] = {
    {"parameters", false, NULL, PARAMETER_COUNT},
    {"parameter_columns", true, NULL, PARAMETER_COUNT},
    {"parameters_but_seed", false, NULL, PARAMETER_SEED},
    {"parameters_but_rho", false, NULL, PARAMETER_RHO},
    {"figures", false, figure_columns, 0},
    {"figure_columns", true, figure_columns, 0},
    {"vectors", false, vector_columns, 0},
    {"vector_columns", true, vector_columns, 0},
    {"steps", false, step_columns, 0},
    {"step_columns", true, step_columns, 0},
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
