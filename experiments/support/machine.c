#include "support/machine.h"

#include <unistd.h>

enum { USABLE_PERCENT = 80 };
static const double GIGABYTE = 1e9;

double memory_limit(void) {
    return (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE) * USABLE_PERCENT / 100;
}

bool check_memory(const char *place, double needed_bytes, fault *f) {
    return needed_bytes <= memory_limit() ||
           bad_input(f,
                     "%s: this needs about %.1f GB; the limit is %d%% of the machine's memory, "
                     "%.1f GB",
                     place, needed_bytes / GIGABYTE, USABLE_PERCENT, memory_limit() / GIGABYTE);
}
