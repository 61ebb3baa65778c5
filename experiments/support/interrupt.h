/* Ctrl-C, SIGTERM and a closed terminal, for a command that can be resumed. */
#ifndef SUPPORT_INTERRUPT_H
#define SUPPORT_INTERRUPT_H

#include <stdbool.h>

/* From now on such a signal calls interrupt_exit, unless it is deferred. */
void interrupts_catch(void);
void interrupts_defer(bool deferred);

/* Whether one has come while deferred. Any thread may ask. */
bool interrupted(void);

/* Both end the process by the signal, so that a calling script or make stops too. interrupt_exit
 * first says how to resume a sweep. */
_Noreturn void interrupt_die(void);
_Noreturn void interrupt_exit(void);

#endif
