#include "support/interrupt.h"

#include "support/memory.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
static struct sigaction before[COUNT(signals)];
static atomic_int caught;

static void note(int signal_number) {
    caught = signal_number;
}

void interrupts_catch(void) {
    struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT(signals); i++) {
        sigaction(signals[i], NULL, &before[i]);
        bool under_nohup = signals[i] == SIGHUP && before[i].sa_handler == SIG_IGN;
        if (!under_nohup) sigaction(signals[i], &action, NULL);
    }
}

void interrupts_release(void) {
    for (size_t i = 0; i < COUNT(signals); i++) sigaction(signals[i], &before[i], NULL);
}

int interrupted(void) {
    return atomic_load_explicit(&caught, memory_order_relaxed);
}
