/* From a [plot] section and the database to a finished figure. */
#ifndef PLOTS_COMPOSE_H
#define PLOTS_COMPOSE_H

#include "plots/figure.h"

#include <sqlite3.h>

/* Finds every fault that does not depend on the rows. */
bool check_section(sqlite3 *db, const sweep *config, const config_section *section, fault *f);

/* Free `fig` whatever the answer. */
bool compose_figure(sqlite3 *db, const sweep *config, const config_section *section, figure *fig,
                    fault *f);

#endif
