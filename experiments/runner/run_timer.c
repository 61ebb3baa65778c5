#include "runner/run_timer.h"

#include "support/machine.h"

run_timer run_timer_start(double share_of_set_up) {
    run_timer timer = {.started = thread_cpu_seconds()};
    for (size_t i = 0; i < CADMM_BATCH_SIZE; i++) timer.seconds[i] = share_of_set_up;
    return timer;
}

void run_timer_charge(run_timer *timer, size_t ended) {
    double now = thread_cpu_seconds(), rows = 0;
    for (size_t i = 0; i < CADMM_BATCH_SIZE; i++) rows += timer->rows[i];
    if (rows == 0) rows = timer->rows[ended] = 1;
    for (size_t i = 0; i < CADMM_BATCH_SIZE; i++) {
        timer->seconds[i] += (now - timer->started) * timer->rows[i] / rows;
        timer->rows[i] = 0;
    }
    timer->started = now;
}

bool run_timer_is_shared(const run_timer *timer, size_t ended) {
    for (size_t i = 0; i < CADMM_BATCH_SIZE; i++)
        if (i != ended && timer->rows[i] > 0) return true;
    return false;
}

void run_timer_skip(run_timer *timer) {
    timer->started = thread_cpu_seconds();
}
