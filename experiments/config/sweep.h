/* A config, read and checked. Parsing opens no problem file, so it works from the database alone.
 */
#ifndef CONFIG_SWEEP_H
#define CONFIG_SWEEP_H

#include "config/grid.h"

typedef enum { TRACE_NONE, TRACE_SPARSE, TRACE_FULL } trace_mode; /* each holds the one before */
extern const char *const trace_names[];                           /* "none", "sparse", "full" */

/* What [record] asks for beyond the runs themselves: any sum of these. */
typedef enum { ANALYSIS_SDR = 1, ANALYSIS_STABILITY = 2 } analysis_set;

typedef struct {
    /* Store these three: sweep_parse makes the same sweep from them. */
    char *path;
    char *text;      /* decoded */
    char *overrides; /* a line "key=value\n" for each --set; "" if there is none */

    char *name;
    char *description; /* "" if there is none */
    sweep_axis axes[MOST_PARAMETERS];
    sweep_grid grid;
    size_t run_count;
    bool pools_files; /* every file has parameters, so its name is no part of a setting */
    trace_mode trace;
    bool trace_is_auto; /* so `trace` follows from run_count, and the user is told which it is */
    bool iterates;      /* x is stored with each row of the trace */
    analysis_set analyses;

    /* In the config's order, each with a name. Their keys are for plots and claims to check.
     * A sweep with overrides has no claims. */
    config_section *plots, *claims;
    size_t plot_count, claim_count;

    /* Lines for standard error when the sweep is run, such as for a key that applies to no run. */
    word_list warnings;

    config_file file; /* owns the entries */
} sweep;

/* NULL on a fault. */
sweep *sweep_parse(const char *path, const char *text, const char *overrides, fault *f);
void sweep_free(sweep *s);

/* Whether the config alone shows that the key's column is the same in every run, if only NULL. */
bool sweep_fixes(const sweep *s, parameter_id id);

/* The key over which runs are pooled: `seed`, or `start_seed` if only that one varies. Several
 * starts on each of several problems are not independent, so both are never pooled at once. */
parameter_id sweep_pooled_key(const sweep *s);

/* The number of values by which the key tells settings apart. A pooled `file` has none. */
size_t sweep_setting_count(const sweep *s, parameter_id id);

/* Whether the key is m or m_over_n, and follows in every run from n and the family's own keys. */
bool sweep_derives(const sweep *s, parameter_id id);

/* A file is read in two steps, since a long list takes seconds to expand. An outline has only the
 * ends of its lists and no run_count, which is enough to check plots and claims and to create a
 * plan. The plan holds for the expanded sweep, whose blocks are the same. `settings` are the
 * KEY=VALUE of each --set. Only sweep_outline looks into the folders and patterns of `file`. NULL
 * on a fault. */
sweep *sweep_outline(const char *path, const char *const *settings, size_t setting_count, fault *f);
sweep *sweep_parse_outline(const char *path, const char *text, const char *overrides, fault *f);
void sweep_expand(sweep *s);

#endif
