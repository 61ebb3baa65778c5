/* Turns what the core found into what the store keeps. */
#ifndef RUNNER_RECORD_H
#define RUNNER_RECORD_H

#include "store/trace.h"
#include "store/writer.h"

/* Takes the rows of `kept`, and ends them with `last`. */
finished_run *record_result(size_t position, const planned_run *run, const cadmm_problem *problem,
                            const cadmm_result *result, const cadmm_row *last, trace *kept);

/* A run that the core could not carry out: a numerical_error with no metrics. */
finished_run *record_error(size_t position, cadmm_error error);

/* Adds what the run's family, if it has one, measures of the final x. */
cadmm_error record_family_metrics(finished_run *record, const planned_run *run,
                                  const cadmm_problem *problem);

#endif
