#include "cli/command.h"
#include "config/values.h"
#include "query/print.h"
#include "store/store.h"
#include "store/user_query.h"

static const char *const format_names[] = {
    [FORMAT_TABLE] = "table",       [FORMAT_CSV] = "csv",     [FORMAT_JSON] = "json",
    [FORMAT_MARKDOWN] = "markdown", [FORMAT_LATEX] = "latex", NULL,
};

static const option format_option = {
    .name = "format",
    .value = "FORMAT",
    .fallback = "table",
    .help = "table, csv, json, markdown or latex",
};

static bool print_answer(sqlite3 *db, const char *sql, table_format format, fault *f) {
    user_query query = {.sql = sql, .place = "query"};
    if (!user_query_start(&query, db, f)) return false;
    print_rows(query.rows, format, stdout);
    return user_query_finish(&query, f);
}

static bool query(const arguments *given, fault *f) {
    const config_entry flag = {.key = "--format", .place = "query"};
    int format = FORMAT_TABLE;
    sqlite3 *db = NULL;
    bool done = item_choice(&flag, option_value(given, &format_option), format_names, &format, f) &&
                store_open(option_value(given, &db_option), STORE_READ, &db, f) &&
                print_answer(db, given->operands[0], (table_format)format, f);
    store_close(db);
    return done;
}

const command query_command = {
    .name = "query",
    .operands = "SQL",
    .fewest = 1,
    .most = 1,
    .summary = "ask the results database a question",
    .details = "The SQL is one statement, in quotes, and can only read. The tables are runs,\n"
               "iterations, summary, thresholds, claims and sweeps. CSV and JSON keep every digit\n"
               "of a number; the others show six, but a table gives parameters in full.",
    .example = "cadmm query \"SELECT rho, share_monotone FROM summary WHERE sweep = 'fig2-rho'\"",
    .options = (const option *const[]){&format_option, &db_option, NULL},
    .run = query,
};
