/* Makes each build of OpenBLAS safe to call from many threads, and its results repeatable. What is
 * guarded belongs to the process, so this file holds the library's only global state. */
#include <cadmm.h>
#include <cblas.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t vacancy = PTHREAD_COND_INITIALIZER;
static long callers, most_callers;
static int blas_threads_before;

static _Thread_local int depth, openmp_threads_before;

/* The serial build hands out its work buffers without a lock. The others have max(50, 2T) buffers
 * for a build of T threads, keep up to T for those threads, and may crash when the rest run out. */
static long safe_number_of_callers(void) {
    enum { LEAST_SPARE_BUFFERS = 25 };
    static const char key[] = "MAX_THREADS=";
    if (openblas_get_parallel() == OPENBLAS_SEQUENTIAL) return 1;
    const char *stated = strstr(openblas_get_config(), key);
    long threads = stated ? strtol(stated + strlen(key), NULL, 10) : 0;
    return threads > LEAST_SPARE_BUFFERS ? threads : LEAST_SPARE_BUFFERS;
}

/* A threaded BLAS call sums in another order, so this limits BLAS to one thread. The pthread build
 * has one count of threads for the whole process, and the OpenMP build follows that of the calling
 * thread. */
void cadmm_blas_begin(void) {
    if (depth++ > 0) return;
    pthread_mutex_lock(&lock);
    if (most_callers == 0) most_callers = safe_number_of_callers();
    while (callers == most_callers) pthread_cond_wait(&vacancy, &lock);
    if (callers++ == 0 && openblas_get_parallel() == OPENBLAS_THREAD) {
        blas_threads_before = openblas_get_num_threads();
        if (blas_threads_before > 1) openblas_set_num_threads(1);
    }
    pthread_mutex_unlock(&lock);
    if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        openmp_threads_before = omp_get_max_threads();
        omp_set_num_threads(1);
    }
}

void cadmm_blas_end(void) {
    if (--depth > 0) return;
    if (openmp_threads_before > 1) omp_set_num_threads(openmp_threads_before);
    pthread_mutex_lock(&lock);
    if (--callers == 0 && blas_threads_before > 1) openblas_set_num_threads(blas_threads_before);
    pthread_cond_signal(&vacancy);
    pthread_mutex_unlock(&lock);
}
