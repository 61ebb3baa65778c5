/* The values that a sweep gives one parameter. */
#ifndef CONFIG_AXIS_H
#define CONFIG_AXIS_H

#include "config/parameters.h"
#include "config/values.h"

enum { MOST_RUNS = 10000000 };

/* No value occurs twice. Numbers ascend; choices and files keep the config's order. */
typedef struct {
    size_t count;              /* 1 for a default; 0 if the key applies to no run of the sweep */
    const config_entry *entry; /* NULL for a default */
    parameter_value first;     /* read these two through axis_value */
    parameter_value *values;
} sweep_axis;

parameter_value axis_value(const sweep_axis *axis, size_t index);

/* Such as "2, 5, 10" or "1..200", with the middle of a long list left out. To free. */
char *axis_describe(const sweep_axis *axis, parameter_id id);

#endif
