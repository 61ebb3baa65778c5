/* The plots of a sweep that has no [plot] section. */
#ifndef PLOTS_DEFAULTS_H
#define PLOTS_DEFAULTS_H

#include "config/sweep.h"

#include <sqlite3.h>

/* [plot] sections that suit the sweep's axes and outcomes. Free them whatever the answer. */
bool default_plots(sqlite3 *db, const sweep *config, config_file *plots, fault *f);

#endif
