/* Zero is the start of a problem file that has none, and often a point of symmetry. The iteration
 * keeps every symmetry of its start, and so may never come near a minimum. */
#ifndef RUNNER_START_ADVICE_H
#define RUNNER_START_ADVICE_H

#include "plan/plan.h"
#include "store/sql.h"

/* Says to try `start = random`, on standard output, if one of the sweep's first runs from zero
 * shows signs of that. A sweep that has random starts already gets no advice. */
bool advise_on_start(sqlite3 *db, const sweep *s, const run_plan *plan, fault *f);

#endif
