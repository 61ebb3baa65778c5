#include "support/interrupt.h"

#include "support/fault.h"

#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int caught;
static atomic_bool deferring;

void interrupt_die(void) {
    signal(caught, SIG_DFL);
    raise(caught);
    _exit(EXIT_WORK_FAILED); /* The first process of a container survives the signal. */
}

void interrupt_exit(void) {
    static const char advice[] = "\ncadmm: interrupted. The runs that had finished are stored; "
                                 "run the same command again to resume.\n";
    (void)!write(STDERR_FILENO, advice, sizeof advice - 1);
    interrupt_die();
}

static void on_signal(int signal_number) {
    caught = signal_number;
    if (!deferring) interrupt_exit();
}

void interrupts_catch(void) {
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART | SA_NODEFER};
    struct sigaction hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGHUP, NULL, &hangup);
    if (hangup.sa_handler != SIG_IGN) sigaction(SIGHUP, &action, NULL); /* unless under nohup */
}

void interrupts_defer(bool deferred) {
    deferring = deferred;
}

bool interrupted(void) {
    return caught != 0;
}
