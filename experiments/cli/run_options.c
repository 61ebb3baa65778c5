#include "cli/run_options.h"

#include "config/axis.h"
#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

const option quiet_option = {"quiet", NULL, NULL, "no progress bar, tables or paths", false};
const option set_option = {"set", "KEY=VALUE", NULL, "override a key; may be repeated", true};
const option shard_option = {"shard", "I/N", NULL,
                             "run the Ith of N shares, into results/shard-I-of-N.db", false};

static bool read_shard(const char *text, run_options *options, fault *f) {
    if (!text) return true;
    char *slash = NULL, *end = NULL;
    size_t shard = strtoul(text, &slash, 10);
    size_t shards = *slash == '/' ? strtoul(slash + 1, &end, 10) : 0;
    if (text[strspn(text, "0123456789/")] || !end || *end || shard < 1 || shard > shards ||
        shards > MOST_RUNS)
        return bad_input(f, "--shard %s: expected I/N with I from 1 to N, such as 2/8", text);
    options->shard = shard - 1;
    options->shards = shards;
    snprintf(options->shard_database, sizeof options->shard_database, "results/shard-%zu-of-%zu.db",
             shard, shards);
    if (options->database == db_option.fallback) options->database = options->shard_database;
    return true;
}

static bool read_kernels(const char *name, cadmm_kernels *kernels, fault *f) {
    static const char *const names[] = {[CADMM_FASTEST] = "",
                                        [CADMM_PORTABLE] = "portable",
                                        [CADMM_AVX2] = "avx2",
                                        [CADMM_AVX512] = "avx512",
                                        [CADMM_PLAIN] = "plain"};
    for (cadmm_kernels each = 0; each < COUNT(names); each++) {
        if (strcmp(name ? name : "", names[each]) != 0) continue;
        *kernels = each;
        return cadmm_kernels_available(each) ||
               bad_input(f, "CADMM_KERNELS=%s: this processor cannot run them; unset it", name);
    }
    return bad_input(f, "CADMM_KERNELS=%s: expected portable, avx2, avx512 or plain", name);
}

bool run_options_read(const arguments *given, run_options *options, fault *f) {
    *options = (run_options){.database = option_value(given, &db_option),
                             .plots = option_value(given, &plots_option),
                             .shards = 1,
                             .quiet = option_value(given, &quiet_option) != NULL};
    return option_jobs(given, &options->jobs, f) &&
           read_shard(option_value(given, &shard_option), options, f) &&
           read_kernels(getenv("CADMM_KERNELS"), &options->kernels, f);
}
