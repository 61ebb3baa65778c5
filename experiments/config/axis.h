/* The values that a sweep gives one parameter. */
#ifndef CONFIG_AXIS_H
#define CONFIG_AXIS_H

#include "config/terms.h"

/* No value occurs twice. Numbers ascend; choices and files keep the config's order. */
typedef struct {
    size_t count;              /* 1 for a default; 0 if the key applies to no run of the sweep */
    const config_entry *entry; /* NULL for a default */
    /* Bit i is set if method or family number i did not have this key when the sweep was run. */
    uint64_t owners_without;
    bool from_files; /* the problem files give these values, so they are no factor of the sweep */
    /* Read the rest through axis_value. */
    parameter_value first; /* of a lone range or default, which needs no array */
    parameter_value *values;
    term *terms; /* numbers as they were written */
    size_t term_count;
    word_list items; /* owns the paths */
} sweep_axis;

/* Reading takes three steps, so that a sweep is refused before it takes time or memory. After the
 * first, choices and files are complete, but numbers have only an upper bound on their count. The
 * outline holds the two ends of each term. `entry` is NULL for the default. Free the axis whatever
 * the answer. */
bool axis_read(sweep_axis *axis, parameter_id id, const config_entry *entry, word_list *warnings,
               fault *f);
void axis_outline(sweep_axis *axis, parameter_id id);
void axis_expand(sweep_axis *axis, parameter_id id, word_list *warnings);
void axis_free(sweep_axis *axis);

/* For a declared key that the config leaves out. Each run takes the default of its own method or
 * family, so the axis lists those of the swept `owners`, and is no factor of the sweep. */
void axis_take_defaults(sweep_axis *axis, parameter_id id, const sweep_axis *owners);

/* Replaces the folders and patterns of the key `file` by the files that they stand for. */
bool axis_find_files(sweep_axis *axis, const char *config_path, fault *f);

/* Replaces the values of an expanded axis by copies of these, which may repeat. */
void axis_take_from_files(sweep_axis *axis, parameter_id id, const parameter_value *values,
                          size_t count);

parameter_value axis_value(const sweep_axis *axis, size_t index);

/* Such as "2, 5, 10" or "1..200", with the middle of a long list left out. To free. */
char *axis_describe(const sweep_axis *axis, parameter_id id);

#endif
