/* The limit on memory, which is checked before anything large is allocated. */
#ifndef SUPPORT_MACHINE_H
#define SUPPORT_MACHINE_H

#include "support/fault.h"

/* In bytes: 80% of the machine's memory, or of what a container or a batch system grants this
 * process if that is less. */
double memory_limit(void);

/* An estimate above the limit is bad input. The message starts with `place`. */
bool check_memory(const char *place, double needed_bytes, fault *f);

#endif
