#include "support/machine.h"

#include "support/memory.h"
#include "support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { USABLE_PERCENT = 80, MOST_KERNEL_FILE_BYTES = 1 << 16 };
static const double gigabyte = 1e9;

/* NULL where the system has no such file. */
static char *kernel_file(const char *path) {
    bytes content;
    fault ignored;
    return read_bytes(path, MOST_KERNEL_FILE_BYTES, &content, &ignored) ? content.data : NULL;
}

/* The least limit of a control group and those above it. It shortens `group` as it climbs. */
static double group_limit(const char *root, char *group, const char *file) {
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        char *path = format_text("%s%s/%s", root, group, file), *text = kernel_file(path);
        double limit = text ? strtod(text, NULL) : 0; /* "max" reads as 0 */
        if (limit > 0) least = fmin(least, limit);
        free(text);
        free(path);
    }
    return least;
}

double memory_limit(void) {
    static const char version_1[] = ":memory:", version_2[] = "::";
    double least = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    char *groups = kernel_file("/proc/self/cgroup"), *rest = groups;
    for (char *line; (line = strsep(&rest, "\n"));) {
        char *at = strstr(line, version_1);
        if (at)
            least = fmin(least, group_limit("/sys/fs/cgroup/memory", at + strlen(version_1),
                                            "memory.limit_in_bytes"));
        else if ((at = strstr(line, version_2)) != NULL)
            least =
                fmin(least, group_limit("/sys/fs/cgroup", at + strlen(version_2), "memory.max"));
    }
    free(groups);
    return least * USABLE_PERCENT / 100;
}

bool check_memory(const char *place, double needed_bytes, fault *f) {
    /* Finding the limit reads several files, and so little fits on any machine. */
    static const double surely_fits = 1 << 24;
    if (needed_bytes <= surely_fits || needed_bytes <= memory_limit()) return true;
    return bad_input(
        f,
        "%s: this needs about %.1f GB, above the limit of %.1f GB, which is %d%% of the "
        "machine's memory; take a smaller problem",
        place, needed_bytes / gigabyte, memory_limit() / gigabyte, USABLE_PERCENT);
}
