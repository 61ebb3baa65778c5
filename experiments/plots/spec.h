/* A [plot] section, read. Whether its columns exist is for source.h to say. */
#ifndef PLOTS_SPEC_H
#define PLOTS_SPEC_H

#include "config/sweep.h"

typedef enum { PLOT_TRACE, PLOT_SUMMARY, PLOT_HEATMAP, PLOT_HISTOGRAM, PLOT_SQL } plot_type;
typedef enum { STYLE_LINES, STYLE_POINTS, STYLE_BOTH, STYLE_AUTOMATIC } plot_style;

typedef struct {
    double low, high; /* both NaN for none */
} interval;

typedef struct {
    const sweep *config;
    const config_section *section;
    plot_type type;
    plot_style style;
    word_list x, y, value, by, panels, log; /* x and value hold one name at most */
    bool panel_per_y;                       /* `panels` named "y", which is taken out of it */
    interval x_range, y_range;
} plot_spec;

/* `config` and `section` must outlive the spec. Free it whatever the answer. */
bool spec_read(const sweep *config, const config_section *section, plot_spec *spec, fault *f);
void spec_free(plot_spec *spec);

/* NULL if the section has no such key. */
const config_entry *spec_entry(const plot_spec *spec, const char *key);

/* The prose or SQL of a key, to free; "" if there is no such key. */
char *spec_text(const plot_spec *spec, const char *key);

/* Where the key stands, or else the section. */
const char *spec_place(const plot_spec *spec, const char *key);

/* In any letter case. */
bool names_include(const word_list *names, const char *name);

#endif
