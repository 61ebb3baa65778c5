#include "support/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fault_set(fault *f, int exit_status, const char *format, ...) {
    static const char ellipsis[] = "…";
    /* The old message may be among the arguments, to be given a prefix. */
    fault next = {.exit_status = exit_status};
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(next.message, sizeof next.message, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof next.message) {
        size_t end = sizeof next.message - sizeof ellipsis;
        while (end > 0 && (next.message[end] & 0xC0) == 0x80) end--; /* keep UTF-8 whole */
        memcpy(next.message + end, ellipsis, sizeof ellipsis);
    }
    *f = next;
}

bool fault_add_cure(fault *f, const char *cure) {
    fault cause = *f;
    fault_set(f, cause.exit_status, "%s; %s", cause.message, cure);
    return false;
}
