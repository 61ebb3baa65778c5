#include "models.h"

#include "problems/form.h"
#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *double_quoted(const char *content) {
    char *quoted = (char *)text("%s", content);
    for (char *each = quoted; *each; each++)
        if (*each == '\'') *each = '"';
    return quoted;
}

const char *case_path(const char *name) {
    return source_path(text("experiments/tests/cases/%s", name));
}

model good_model(const char *name, const char *content) {
    model parsed;
    fault f = {0};
    bool done = model_parse(&parsed, name, content, strlen(content), OFF_DIAGONAL_AUTO, &f);
    ck_assert_msg(done, "%s", f.message);
    return parsed;
}

model good_model_file(const char *path) {
    model parsed;
    fault f = {0};
    bool done = model_read(&parsed, path, OFF_DIAGONAL_AUTO, &f);
    ck_assert_msg(done, "%s", f.message);
    return parsed;
}

const char *model_refusal(const char *name, const void *data, size_t size) {
    model parsed;
    fault f = {0};
    ck_assert_msg(!model_parse(&parsed, name, data, size, OFF_DIAGONAL_AUTO, &f),
                  "%zu bytes of %s were accepted", size, name);
    ck_assert_int_eq(f.exit_status, EXIT_BAD_INPUT);
    return text("%s", f.message);
}

static bool same_bytes(const void *a, const void *b, size_t size) {
    return a && b ? memcmp(a, b, size) == 0 : a == b;
}

static bool same_array(const model_array *a, const model_array *b) {
    bool same = a->count == b->count;
    for (size_t k = 0; same && k < a->count; k++) {
        const model_entry *u = &a->entries[k], *v = &b->entries[k];
        same = u->row == v->row && u->column == v->column && u->re == v->re && u->im == v->im;
    }
    return same;
}

static bool same_form(const model_form *a, const model_form *b) {
    return same_array(&a->A, &b->A) && same_array(&a->a, &b->a) && same_array(&a->b, &b->b);
}

void assert_same_model(const model *a, const model *b) {
    ck_assert(a->n == b->n && a->field == b->field && a->row_count == b->row_count);
    ck_assert(a->maximize == b->maximize && a->constant == b->constant);
    ck_assert(same_form(&a->objective, &b->objective));
    for (size_t i = 0; i < a->row_count; i++) {
        ck_assert(same_form(&a->rows[i].form, &b->rows[i].form));
        ck_assert(a->rows[i].lower == b->rows[i].lower && a->rows[i].upper == b->rows[i].upper);
    }
    ck_assert_uint_eq(a->parameter_count, b->parameter_count);
    for (size_t k = 0; k < a->parameter_count; k++) {
        const model_parameter *u = &a->parameters[k], *v = &b->parameters[k];
        ck_assert_str_eq(u->name, v->name);
        ck_assert_pstr_eq(u->text, v->text);
        ck_assert_double_eq(u->number, v->number);
    }
    ck_assert(same_bytes(a->lower, b->lower, a->n * sizeof(double)));
    ck_assert(same_bytes(a->upper, b->upper, a->n * sizeof(double)));
    ck_assert(same_bytes(a->integer, b->integer, a->n * sizeof(bool)));
    ck_assert(same_bytes(a->x0, b->x0, a->n * doubles_per_entry(a->field) * sizeof(double)));
}

void assert_survives_damage(const char *name, const void *data, size_t size, int cases) {
    unsigned short state[3] = {1, 2, 3};
    unsigned char *damaged = allocate(size, 1);
    int refusals = 0;
    for (int k = 0; k < cases; k++) {
        memcpy(damaged, data, size);
        for (long changes = 1 + nrand48(state) % 3; changes > 0; changes--) {
            size_t to = nrand48(state) % size, from = nrand48(state) % size;
            damaged[to] = k % 2 ? damaged[from] : nrand48(state);
        }
        model parsed;
        fault f = {0};
        if (model_parse(&parsed, name, damaged, size, OFF_DIAGONAL_AUTO, &f)) {
            ck_assert(parsed.n >= 1 && (!parsed.x0 || model_violation(&parsed, parsed.x0) >= 0));
            model_free(&parsed);
        } else {
            ck_assert_msg(f.exit_status == EXIT_BAD_INPUT && strstr(f.message, name) == f.message,
                          "%s", f.message);
            refusals++;
        }
    }
    free(damaged);
    ck_assert(refusals > 0 && refusals < cases);
}

const char *instance_path(const char *relative) {
    const char *folder = getenv("INSTANCES");
    const char *path = text("%s/%s", folder ? folder : "../shared/instances", relative);
    if (path[0] != '/') path = source_path(path);
    if (exists(path)) return path;
    skip_test("the public instances are not here");
    return NULL;
}

void for_each_instance(const char *folder, void (*check)(const char *path, double best_known)) {
    const char *list = instance_path("reference.tsv");
    if (!list) return;
    char *lines = copy_text(get_file(list)), *rest = NULL;
    int count = 0;
    for (char *line = strtok_r(lines, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        if (strstr(line, folder) != line) continue;
        check(instance_path(text("%.*s", (int)strcspn(line, "\t"), line)),
              strtod(strrchr(line, '\t'), NULL));
        count++;
    }
    free(lines);
    ck_assert_int_gt(count, 0);
}
