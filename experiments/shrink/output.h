/* The two files that repeat a shrunk problem's runs: NAME.json and NAME.ini. */
#ifndef SHRINK_OUTPUT_H
#define SHRINK_OUTPUT_H

#include "config/sweep.h"
#include "problems/model.h"

typedef struct {
    const sweep *source;
    const char *having;
    char *problem_path, *config_path;
    sweep *settings; /* what the config will be read as, which is what each trial runs */
} shrink_output;

/* Checks before the search that both files are new and can be written. `name` may have either
 * ending already. Free `output` whatever the answer. */
bool output_prepare(shrink_output *output, const char *name, const sweep *source,
                    const char *having, fault *f);
bool output_write(const shrink_output *output, const model *problem, fault *f);
void output_free(shrink_output *output);

#endif
