#ifndef SUPPORT_CLOCK_H
#define SUPPORT_CLOCK_H

/* From an arbitrary start. It never goes back. */
double clock_seconds(void);

#endif
