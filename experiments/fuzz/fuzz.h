/* libFuzzer's entry point. A target aborts when a reader breaks its contract. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include "support/fault.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool holds, const char *contract) {
    if (holds) return;
    fprintf(stderr, "broken contract: %s\n", contract);
    abort();
}

static inline void require_clear_refusal(const fault *f, const char *name) {
    require(f->exit_status == EXIT_BAD_INPUT, "a refusal has exit status 2");
    require(strncmp(f->message, name, strlen(name)) == 0, "a refusal starts with the file's name");
}

#endif
