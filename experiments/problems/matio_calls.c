#include "problems/matio_calls.h"

#include <dlfcn.h>
#include <string.h>

matio_calls matio;

/* ISO C has no cast from dlsym's answer to a pointer to a function. */
static bool find(void *library, const char *name, void *call) {
    void *address = dlsym(library, name);
    memcpy(call, (const void *)&address, sizeof address);
    return address != NULL;
}

bool load_matio(const char *place, fault *f) {
    void *library = dlopen(MATIO_SONAME, RTLD_LAZY); /* the one whose header the build read */
    if (library && find(library, "Mat_LogInitFunc", &matio.set_log) &&
        find(library, "Mat_Open", &matio.open) && find(library, "Mat_Close", &matio.close) &&
        find(library, "Mat_VarReadNextInfo", &matio.next_header) &&
        find(library, "Mat_VarRead", &matio.read_variable) &&
        find(library, "Mat_VarFree", &matio.free_variable) &&
        find(library, "Mat_SizeOf", &matio.size_of))
        return true;
    return work_failed(f, "%s: MATLAB files need the library matio, which did not load: %s", place,
                       dlerror());
}
