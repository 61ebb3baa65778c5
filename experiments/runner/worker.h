/* What each worker thread does: take a problem, step its runs together, post each as it ends. */
#ifndef RUNNER_WORKER_H
#define RUNNER_WORKER_H

#include "runner/backlog.h"
#include "runner/outbox.h"

/* Returns when the backlog is all taken, the outbox is closed, or there has been an interrupt. A
 * failure closes the outbox. */
void work(backlog *agenda, outbox *box, cadmm_kernels kernels);

#endif
