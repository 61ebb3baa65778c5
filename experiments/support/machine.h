/* The processors and the memory that this process may use. Memory is checked before anything large
 * is allocated. */
#ifndef SUPPORT_MACHINE_H
#define SUPPORT_MACHINE_H

#include "support/fault.h"

#include <stddef.h>

/* How many processors it may run on, or fewer if a container's quota pays for fewer. */
int processor_count(void);

/* With OMP_PROC_BIND or OMP_PLACES, OpenMP ties the main thread and each one that we start to the
 * same processor. This frees the caller and its team of `threads` to use all of OpenMP's places. */
void unbind_threads(int threads);

/* In bytes: 80% of the machine's memory, of what a container or a batch system grants, or of what
 * `ulimit -v` or `-d` leaves beside the libraries and one worker thread, whichever is least. */
double memory_limit(void);

/* An estimate above the limit is bad input. The message starts with `place`, and the second form
 * lets the caller name the cure. */
bool check_memory(const char *place, double needed_bytes, fault *f);
bool check_memory_advising(const char *place, double needed_bytes, const char *cure, fault *f);

/* How many threads fit, from 1 to `wanted`, if they share some bytes and each needs some more. */
size_t threads_that_fit(size_t wanted, double shared_bytes, double bytes_each);

/* Whether `ulimit` has left OpenBLAS's own threads too little to start in. They then try for ever,
 * and exit() would wait for them. */
bool blas_cannot_start(void);

/* Such as "390 kB" or "80 TB". To free. */
char *format_bytes(double size);

/* Elapsed time, and the calling thread's processor time. Each counts from an arbitrary start, and
 * never goes back. */
double clock_seconds(void);
double thread_cpu_seconds(void);

void sleep_seconds(double seconds);

#endif
