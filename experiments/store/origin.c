#include "store/origin.h"

#include "support/memory.h"
#include "support/version.h"

#include <cadmm.h>
#include <cblas.h>
#include <gsl/gsl_version.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/utsname.h>

#ifdef __clang__
#define COMPILER __VERSION__
#else
#define COMPILER "gcc " __VERSION__
#endif

/* Not every architecture names its model. */
static char *cpu_name(void) {
    char line[256], model[sizeof line] = "";
    FILE *facts = fopen("/proc/cpuinfo", "r");
    while (facts && !*model && fgets(line, sizeof line, facts))
        sscanf(line, "model name : %255[^\n]", model);
    if (facts) fclose(facts);
    struct utsname machine;
    return copy_text(*model ? model : uname(&machine) == 0 ? machine.machine : "unknown");
}

bool store_add_origin(sqlite3 *db, int64_t sweep_id, int64_t *origin_id, fault *f) {
    sqlite3_stmt *insert;
    if (!sql_prepare(db,
                     "INSERT INTO stored_origins "
                     "(sweep_id, version, git_commit, compiler, libraries, cpu, time) "
                     "VALUES (?, ?, ?, ?, ?, ?, strftime('%Y-%m-%dT%H:%M:%SZ'))",
                     &insert, f))
        return false;
    char *cpu = cpu_name();
    char *libraries = format_text("%s; GSL %s; SQLite %s", openblas_get_config(), gsl_version,
                                  sqlite3_libversion());
    const char *texts[] = {CADMM_VERSION, source_commit, COMPILER, libraries, cpu};
    sqlite3_bind_int64(insert, 1, sweep_id);
    for (int i = 0; i < (int)COUNT(texts); i++) sql_bind_text(insert, i + 2, texts[i]);
    sql_next(insert);
    *origin_id = sqlite3_last_insert_rowid(db);
    bool done = sql_finish(insert, f);
    free(libraries);
    free(cpu);
    return done;
}
