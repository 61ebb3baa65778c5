/* Shares one run's constraints among threads. */
#ifndef SIMD_THREADS_H
#define SIMD_THREADS_H

#include <omp.h>
#include <stddef.h>

/* Works on constraints first…end − 1, and touches nothing that belongs to another. `thread`
 * chooses its workspace. */
typedef void range_task(void *context, size_t first, size_t end, size_t thread);

/* Work on fewer doubles than this takes less time than waking a thread, about ten microseconds. */
enum { MIN_DOUBLES_FOR_THREADS = 2000 };

/* The ranges are small, and handed out as threads come free, because only some constraints are
 * active. */
enum { RANGES_PER_THREAD = 16 };

/* Runs the task on all m constraints, each of which has `numbers` doubles to work on. */
static inline void for_ranges(int threads, size_t m, size_t numbers, range_task *task,
                              void *context) {
    if (threads == 1 || m * numbers < MIN_DOUBLES_FOR_THREADS) {
        task(context, 0, m, 0);
        return;
    }
    size_t size = m / ((size_t)threads * RANGES_PER_THREAD) + 1;
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (size_t i = 0; i < m; i += size)
        task(context, i, i + size < m ? i + size : m, (size_t)omp_get_thread_num());
}

#endif
