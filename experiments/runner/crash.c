#include "runner/crash.h"

#include "support/memory.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The handler needs a stack of its own, since the crash may be an overflow of the thread's. */
enum { HANDLER_STACK_BYTES = 1 << 16 };

static struct {
    int number;
    const char *cause;
    struct sigaction previous;
} crashes[] = {
    {.number = SIGSEGV, .cause = "it used memory that is not its own (SIGSEGV)"},
    {.number = SIGBUS, .cause = "it used memory that is not its own (SIGBUS)"},
    {.number = SIGFPE, .cause = "it divided a whole number by zero (SIGFPE)"},
    {.number = SIGILL, .cause = "it reached code that has no meaning (SIGILL)"},
    {.number = SIGABRT, .cause = "it aborted, or damaged the heap (SIGABRT)"},
};

static _Thread_local const planned_run *const volatile *current_run;

/* This allocates nothing, since a crash may have damaged the heap. */
run_description describe_run(const planned_run *run) {
    run_description out;
    const char *separator = " ";
    snprintf(out.text, sizeof out.text, "method %s, in the run with",
             run_method(&run->parameters)->name);
    for (parameter_id id = 0; id < parameter_count; id++) {
        parameter_cell cell;
        parameter_to_cell(&run->parameters, id, &cell);
        if (cell.type == CELL_NULL || id == PARAMETER_METHOD) continue;
        char number[sizeof cell.digits + 4];
        if (cell.type == CELL_INTEGER) snprintf(number, sizeof number, "%" PRId64, cell.integer);
        if (cell.type == CELL_REAL) snprintf(number, sizeof number, "%.15g", cell.real);
        size_t used = strlen(out.text);
        snprintf(out.text + used, sizeof out.text - used, "%s%s = %s", separator,
                 parameters[id].name, cell.type == CELL_TEXT ? cell.text : number);
        separator = ", ";
    }
    return out;
}

static void print(const char *text) {
    (void)!write(STDERR_FILENO, text, strlen(text));
}

static void on_crash(int number) {
    size_t kind = 0;
    while (crashes[kind].number != number) kind++;
    sigaction(number, &crashes[kind].previous, NULL);
    if (current_run && *current_run) {
        run_description run = describe_run(*current_run);
        print("\ncadmm: ");
        print(run.text);
        print(", crashed: ");
        print(crashes[kind].cause);
        print(". The stored runs are safe.\n");
    }
    raise(number);
}

static void install_handlers(void) {
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (size_t kind = 0; kind < COUNT(crashes); kind++)
        sigaction(crashes[kind].number, &action, &crashes[kind].previous);
}

stack_t crash_reports_begin(const planned_run *const volatile *current) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, install_handlers);
    stack_t ours = {.ss_sp = allocate(HANDLER_STACK_BYTES, 1), .ss_size = HANDLER_STACK_BYTES};
    stack_t previous = {.ss_flags = SS_DISABLE};
    sigaltstack(&ours, &previous);
    current_run = current;
    return previous;
}

void crash_reports_end(stack_t previous) {
    stack_t ours = {0};
    current_run = NULL;
    sigaltstack(&previous, &ours);
    free(ours.ss_sp);
}
