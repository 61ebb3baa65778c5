#include "same_rows.h"

#include "harness.h"
#include "support/memory.h"

#include <string.h>

const char *repeatable_columns(const char *path) {
    return ask_database(path, "SELECT group_concat(printf('runs.\"%w\"', name)) "
                              "FROM pragma_table_info('runs') WHERE name <> 'seconds'");
}

void assert_same_rows(const char *path, const char *other_path) {
    const char *const questions[] = {
        "SELECT name, config, overrides, trace, planned, stored FROM sweeps ORDER BY name",
        text("SELECT %s FROM runs ORDER BY run_id", repeatable_columns(path)),
        "SELECT * FROM iterations ORDER BY run_id, k",
        ("SELECT hex(x), hex(multipliers), hex(bound_multipliers), hex(ray), hex(ray_origin) "
         "FROM stored_runs WHERE position NOT NULL ORDER BY run_id"),
    };
    ck_assert_str_ne(ask_database(path, "SELECT count(*) FROM runs"), "0");
    for (size_t i = 0; i < COUNT(questions); i++)
        ck_assert_msg(
            strcmp(ask_database(path, questions[i]), ask_database(other_path, questions[i])) == 0,
            "%s and %s differ in: %s", path, other_path, questions[i]);
}
