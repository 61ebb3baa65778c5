#include "stored.h"

outcome run_config(const char *config) {
    put_file("s.ini", config);
    return succeeded(CADMM("run", "s.ini", "--no-plots"));
}

const char *all_rows(const char *database) {
    return text(
        "%s\n%s",
        ask_database(database, text("SELECT %s, hex(x), hex(multipliers), hex(ray) "
                                    "FROM runs JOIN stored_runs USING (run_id) ORDER BY run_id",
                                    repeatable_columns(database))),
        ask_database(database, "SELECT * FROM iterations ORDER BY run_id, k"));
}

void assert_sound(const char *database) {
    ck_assert_str_eq(ask_database(database, "PRAGMA integrity_check"), "ok");
    ck_assert_str_eq(ask_database(database, "PRAGMA foreign_key_check"), "");
    ck_assert_str_eq(ask_database(database,
                                  "SELECT run_id FROM stored_runs AS run WHERE detail = 2 AND "
                                  "iterations + 1 <> (SELECT count(*) FROM stored_iterations "
                                  "WHERE run_id = run.run_id) LIMIT 1"),
                     "");
}
