/* Makes a model from a file's bytes, with the reader that the name's ending calls for. */
#include "problems/model.h"

#include "problems/form.h"
#include "problems/readers.h"
#include "support/memory.h"
#include "support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const off_diagonal_names[] = {"auto", "half", "full", NULL};

static bool ends_with(const char *name, const char *ending) {
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot, ending) == 0;
}

bool model_is_matlab(const char *name) {
    return ends_with(name, ".mat");
}

bool model_is_qplib(const char *name) {
    return ends_with(name, ".qplib");
}

bool model_is_problem_file(const char *name) {
    return ends_with(name, ".json") || model_is_matlab(name) || model_is_qplib(name);
}

void model_open_bounds(model *parsed) {
    parsed->lower = allocate(parsed->n, sizeof *parsed->lower);
    parsed->upper = allocate(parsed->n, sizeof *parsed->upper);
    parsed->integer = allocate(parsed->n, sizeof *parsed->integer);
    for (size_t j = 0; j < parsed->n; j++) {
        parsed->lower[j] = -INFINITY;
        parsed->upper[j] = INFINITY;
    }
}

void model_drop_bounds(model *parsed) {
    free(parsed->lower);
    free(parsed->upper);
    free(parsed->integer);
    parsed->lower = parsed->upper = NULL;
    parsed->integer = NULL;
}

static bool bounds_matter(const model *parsed) {
    for (size_t j = 0; parsed->lower && j < parsed->n; j++)
        if (isfinite(parsed->lower[j]) || isfinite(parsed->upper[j]) || parsed->integer[j])
            return true;
    return false;
}

static bool read_by_ending(model *parsed, const void *data, size_t size, off_diagonal reading,
                           fault *f) {
    const char *name = parsed->name;
    if (model_is_matlab(name)) return read_matlab(parsed, data, size, f);
    if (!model_is_problem_file(name))
        return bad_input(
            f,
            "%s: unknown format; a problem file ends in .json, .qplib or .mat. For "
            ".lp, .mps, .npz and others, \"From Python\" in docs/problems.md shows how "
            "to write the JSON from arrays",
            name);
    char *text = decode_text(name, data, size, f);
    bool done = text && (model_is_qplib(name) ? read_qplib(parsed, text, reading, f)
                                              : read_json(parsed, text, f));
    free(text);
    return done;
}

bool model_parse(model *parsed, const char *name, const void *data, size_t size,
                 off_diagonal reading, fault *f) {
    *parsed = (model){.name = copy_text(name)};
    bool done = read_by_ending(parsed, data, size, reading, f);
    if (!done)
        model_free(parsed);
    else if (!bounds_matter(parsed))
        model_drop_bounds(parsed);
    return done;
}

bool model_read(model *parsed, const char *path, off_diagonal reading, fault *f) {
    *parsed = (model){0};
    bytes content;
    bool done = read_bytes(path, MODEL_MOST_BYTES, &content, f) &&
                model_parse(parsed, path, content.data, content.size, reading, f);
    free(content.data);
    return done;
}

void model_drop_forms(model *parsed) {
    form_free(&parsed->objective);
    for (size_t i = 0; i < parsed->row_count; i++) form_free(&parsed->rows[i].form);
}

void model_drop_parameters(model *parsed) {
    for (size_t k = 0; k < parsed->parameter_count; k++) {
        free(parsed->parameters[k].name);
        free(parsed->parameters[k].text);
    }
    free(parsed->parameters);
    parsed->parameters = NULL;
    parsed->parameter_count = 0;
}

void model_free(model *parsed) {
    model_drop_forms(parsed);
    model_drop_bounds(parsed);
    model_drop_parameters(parsed);
    free(parsed->rows);
    free(parsed->x0);
    free(parsed->note);
    free(parsed->name);
    *parsed = (model){0};
}

void model_add_note(model *parsed, char *note) {
    char *before = parsed->note;
    parsed->note = format_text("%s%s%s", note, before ? "; " : "", before ? before : "");
    free(before);
    free(note);
}

void model_add_parameter(model *parsed, const char *name, const char *text, double number) {
    size_t count = parsed->parameter_count++;
    parsed->parameters = reallocate(parsed->parameters, count + 1, sizeof *parsed->parameters);
    parsed->parameters[count] =
        (model_parameter){copy_text(name), text ? copy_text(text) : NULL, number + 0 /* not −0 */};
}

const model_parameter *model_parameter_named(const model *parsed, const char *name) {
    for (size_t k = 0; k < parsed->parameter_count; k++)
        if (strcmp(parsed->parameters[k].name, name) == 0) return &parsed->parameters[k];
    return NULL;
}

const char *model_reading_note(const model *parsed) {
    return parsed->note;
}

double model_stated_value(const model *parsed, double minimised) {
    return (parsed->maximize ? -minimised : minimised) + parsed->constant;
}
