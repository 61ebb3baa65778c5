/* The limits on a key that depend on another key. Both checks take a sweep's outlined axes. */
#ifndef CONFIG_RANGES_H
#define CONFIG_RANGES_H

#include "config/axis.h"

/* `m_over_n` must give an m within its limits at every n. */
bool check_ratios(const sweep_axis *axes, fault *f);

/* A declared key must be within the limits of each swept method or family that has it. */
bool check_declared_keys(const sweep_axis *axes, fault *f);

/* Such as "a number above 0 and below 2". To free. */
char *describe_limits(const cadmm_key *key);

#endif
