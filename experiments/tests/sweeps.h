/* Reads configs in the test's own process. */
#ifndef TESTS_SWEEPS_H
#define TESTS_SWEEPS_H

#include "config/sweep.h"
#include "harness.h"

/* sweep_outline, and then sweep_expand. */
sweep *sweep_read(const char *path, const char *const *settings, size_t setting_count, fault *f);

/* Saves `config` as t.ini and reads it with these --set, which end with NULL. */
sweep *try_sweep(const char *config, const char *const *settings, fault *f);
#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* The same, where a refusal fails the test. `settings` may be NULL. */
sweep *good_sweep(const char *config, const char *const *settings);

/* The message, where anything but exit status 2 fails the test. */
const char *sweep_refusal(const char *config, const char *const *settings);

/* Such as "family=random n=10 …", with only the keys that apply. */
const char *spell_run(const run_parameters *run);

/* A line of spell_run for each run. Frees the sweep. */
const char *spell_runs(sweep *s);

#endif
