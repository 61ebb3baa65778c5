/* The user's condition, which is SQL's HAVING over the runs of one problem. It is judged in a
 * database in memory that holds only those runs. Threads may share it. */
#ifndef SHRINK_CONDITION_H
#define SHRINK_CONDITION_H

#include "plan/plan.h"
#include "query/table.h"
#include "store/writer.h"

typedef struct condition condition;

/* `settings` is the sweep of one problem. NULL if the SQL is wrong, or if it reads a column that
 * the runs of a simplified problem will not have. */
condition *condition_create(const char *having, const sweep *settings, fault *f);
void condition_free(condition *c);

/* Judges the runs of one problem, where records[i] is the result of runs[i]. If the condition
 * holds, `shown` gets a row for each run, with its settings and outcome. */
bool condition_judge(condition *c, const planned_run *runs, finished_run *const *records,
                     bool *holds, table *shown, fault *f);

#endif
