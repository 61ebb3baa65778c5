/* Ctrl-C, SIGTERM and a closed terminal, turned into a request to stop. */
#ifndef SUPPORT_INTERRUPT_H
#define SUPPORT_INTERRUPT_H

/* Until the second call, such a signal only sets interrupted(). */
void interrupts_catch(void);
void interrupts_release(void);

/* The signal's number, or 0. Any thread may ask. */
int interrupted(void);

#endif
