/* How the program's parts fail: they fill in a fault and return false. main() prints it. */
#ifndef SUPPORT_FAULT_H
#define SUPPORT_FAULT_H

#include <stdbool.h>

enum { EXIT_WORK_FAILED = 1, EXIT_BAD_INPUT = 2 };

typedef struct {
    int exit_status;
    char message[2048]; /* the place, the cause and the cure; "…" marks one that was too long */
} fault;

__attribute__((format(printf, 3, 4))) void fault_set(fault *f, int exit_status, const char *format,
                                                     ...);

/* Appends a cure that only the caller knows to the message of a fault, and returns false. */
bool fault_add_cure(fault *f, const char *cure);

/* Both fill in the fault and evaluate to false: `return bad_input(f, "%s: …", path);`. */
#define bad_input(f, ...) (fault_set((f), EXIT_BAD_INPUT, __VA_ARGS__), refused())
#define work_failed(f, ...) (fault_set((f), EXIT_WORK_FAILED, __VA_ARGS__), refused())

static inline bool refused(void) {
    return false;
}

#endif
