#include "support/machine.h"

#include "support/memory.h"
#include "support/system.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

/* ---- Processors ---------------------------------------------------------------------------- */

/* The ids of the processors that OpenMP may bind threads to, to free. Without binding there are
 * none. */
static int *processors_in_places(int *count) {
    int *ids = NULL;
    *count = 0;
    for (int place = 0; place < omp_get_num_places(); place++) {
        int more = omp_get_place_num_procs(place);
        ids = reallocate(ids, (size_t)*count + (size_t)more, sizeof *ids);
        omp_get_place_proc_ids(place, ids + *count);
        *count += more;
    }
    return ids;
}

int processor_count(void) {
    int count = omp_get_num_procs(), in_places = 0;
    free(processors_in_places(&in_places));
    if (in_places > 0 && in_places < count) count = in_places;
    return (int)fmin(count, ceil(system_quota_under("").processors));
}

/* OpenMP binds a thread as it first joins a team, and keeps the team for later regions. */
void unbind_threads(int threads) {
    if (omp_get_proc_bind() == omp_proc_bind_false) return;
    int count = 0, *ids = processors_in_places(&count);
#pragma omp parallel num_threads(threads)
    system_allow_processors(ids, (size_t)count);
    free(ids);
}

/* ---- Memory -------------------------------------------------------------------------------- */

enum { USABLE_PERCENT = 80 };

/* This address space is reserved but hardly used, and so counts only under `ulimit`. OpenBLAS maps
 * a buffer for each thread that calls it, and hangs or exits if it cannot. malloc gives each thread
 * an arena. */
enum { BLAS_BUFFER_BYTES = 129 << 20, ARENA_BYTES = 64 << 20, LIBRARY_BYTES = 64 << 20 };

static double stack_bytes(void) {
    size_t size = 0;
    pthread_attr_t defaults;
    pthread_attr_init(&defaults);
    pthread_attr_getstacksize(&defaults, &size);
    pthread_attr_destroy(&defaults);
    return (double)size;
}

static double thread_bytes(void) {
    return stack_bytes() + BLAS_BUFFER_BYTES + ARENA_BYTES;
}

static double soft_limit(int resource) {
    struct rlimit limit;
    bool is_set = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return is_set ? (double)limit.rlim_cur : INFINITY;
}

/* Both are found once, before the program's own data could be counted as the libraries'. */
static double spare_address_space, granted_bytes;

static void find_spare_address_space(void) {
    spare_address_space = fmin(soft_limit(RLIMIT_AS), soft_limit(RLIMIT_DATA));
    if (isinf(spare_address_space)) return;
    /* OpenBLAS's idle threads may not have mapped their buffers yet. */
    double idle = openblas_get_parallel() == OPENBLAS_THREAD ? openblas_get_num_threads() - 1 : 0;
    spare_address_space -=
        fmax(system_address_space(), LIBRARY_BYTES + idle * (stack_bytes() + BLAS_BUFFER_BYTES));
}

static void find_granted_bytes(void) {
    granted_bytes = fmin(system_physical_memory(), system_quota_under("").bytes);
}

static double address_space_for_data(size_t threads) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_spare_address_space);
    return (spare_address_space - (double)threads * thread_bytes()) * USABLE_PERCENT / 100;
}

static double memory_for_data(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_granted_bytes);
    return granted_bytes * USABLE_PERCENT / 100;
}

double memory_limit(void) {
    return fmax(0, fmin(memory_for_data(), address_space_for_data(1)));
}

size_t threads_that_fit(size_t wanted, double shared_bytes, double bytes_each) {
    size_t count = wanted > 0 ? wanted : 1;
    while (count > 1 && shared_bytes + (double)count * bytes_each >
                            fmin(memory_for_data(), address_space_for_data(count)))
        count--;
    return count;
}

bool blas_cannot_start(void) {
    return address_space_for_data(0) < 0;
}

char *format_bytes(double size) {
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB", "EB"};
    size_t unit = 0;
    for (size /= 1000; size >= 999.5 && unit + 1 < COUNT(units); size /= 1000) unit++;
    return format_text("%.3g %s", size, units[unit]);
}

bool check_memory_advising(const char *place, double needed_bytes, const char *cure, fault *f) {
    double in_address_space = address_space_for_data(1);
    if (in_address_space <= 0) {
        char *more = format_bytes(thread_bytes() - spare_address_space);
        (void)bad_input(
            f,
            "ulimit -v or -d leaves no memory beside what the libraries reserve; raise "
            "it by more than %s, or set OPENBLAS_NUM_THREADS=1 so that they reserve less",
            more);
        free(more);
        return false;
    }
    if (needed_bytes <= memory_limit()) return true;
    const char *source = in_address_space < memory_for_data() ? "what ulimit -v or -d leaves"
                         : granted_bytes < system_physical_memory()
                             ? "the machine's memory as granted to this job"
                             : "the machine's memory";
    char *needed = format_bytes(needed_bytes), *limit = format_bytes(memory_limit());
    (void)bad_input(f, "%s: this needs about %s, above the limit of %s, which is %d%% of %s; %s",
                    place, needed, limit, USABLE_PERCENT, source, cure);
    free(needed);
    free(limit);
    return false;
}

bool check_memory(const char *place, double needed_bytes, fault *f) {
    return check_memory_advising(place, needed_bytes, "take a smaller problem", f);
}

static double seconds_on(clockid_t which) {
    struct timespec now;
    clock_gettime(which, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double clock_seconds(void) {
    return seconds_on(CLOCK_MONOTONIC);
}

double thread_cpu_seconds(void) {
    return seconds_on(CLOCK_THREAD_CPUTIME_ID);
}

void sleep_seconds(double seconds) {
    time_t whole = (time_t)seconds;
    nanosleep(&(struct timespec){whole, (long)(1e9 * (seconds - (double)whole))}, NULL);
}
