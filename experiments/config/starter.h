/* The commented config that `cadmm new` writes. */
#ifndef CONFIG_STARTER_H
#define CONFIG_STARTER_H

#include <stdio.h>

void write_starter_config(FILE *out);

#endif
