#include "report/tables.h"

#include "claims/evidence.h"
#include "report/html.h"
#include "store/sql.h"
#include "support/memory.h"

#include <stdlib.h>

/* ---- The rows of `summary`, with a column for each parameter that the sweep varies ---------- */

/* A very long table would make the report too large to mail. */
enum { MAX_ROWS = 1000 };

static const char *const shares[] = {"monotone", "converged", "diverged"};
static const char *const medians[] = {"iterations", "c_max"};

static bool varies(const sweep *config, parameter_id id) {
    return id != sweep_pooled_key(config) && sweep_setting_count(config, id) > 1;
}

/* The query's columns are the number of settings, the parameters that vary, runs, each share with
 * its interval, and the medians. */
static char *summary_sql(const sweep *config) {
    text_stream text;
    FILE *sql = text_stream_open(&text);
    fputs("SELECT count(*) OVER ()", sql);
    for (parameter_id id = 0; id < parameter_count; id++)
        if (varies(config, id)) fprintf(sql, ", %s", parameters[id].name);
    fputs(", runs", sql);
    for (size_t i = 0; i < COUNT(shares); i++)
        fprintf(sql, ", share_%s, %s_low, %s_high", shares[i], shares[i], shares[i]);
    for (size_t i = 0; i < COUNT(medians); i++) fprintf(sql, ", median_%s", medians[i]);
    fputs(" FROM summary WHERE sweep = ? ORDER BY sweep", sql);
    for (parameter_id id = 0; id < parameter_count; id++)
        if (varies(config, id)) fprintf(sql, ", %s", parameters[id].name);
    fprintf(sql, " LIMIT %d", MAX_ROWS);
    return text_stream_close(&text);
}

static int first_share(sqlite3_stmt *row) {
    return sqlite3_column_count(row) - (int)(3 * COUNT(shares) + COUNT(medians));
}

static void write_headings(FILE *out, sqlite3_stmt *row, int64_t count) {
    char *settings = counted(count, "setting");
    PART(out, "summary", "settings", settings);
    free(settings);
    for (int i = 1; i < first_share(row); i++)
        PART(out, "heading", "text", sqlite3_column_name(row, i));
    for (size_t i = 0; i < COUNT(shares); i++) PART(out, "heading", "text", shares[i]);
    for (size_t i = 0; i < COUNT(medians); i++) PART(out, "median-heading", "text", medians[i]);
    PART(out, "summary-body");
}

static void write_cell(FILE *out, sqlite3_stmt *row, int column, int digits) {
    int type = sqlite3_column_type(row, column);
    char *text = type == SQLITE_FLOAT
                     ? format_text("%.*g", digits, sql_number(row, column))
                     : copy_text(type == SQLITE_NULL ? "–" : sql_text(row, column));
    PART(out, "cell", "text", text);
    free(text);
}

static void write_share(FILE *out, sqlite3_stmt *row, int column) {
    char *share = percent(sql_number(row, column), 1);
    char *low = percent(sql_number(row, column + 1), 1),
         *high = percent(sql_number(row, column + 2), 1);
    PART(out, "share", "share", share, "low", low, "high", high);
    free(share);
    free(low);
    free(high);
}

static void write_row(FILE *out, sqlite3_stmt *row) {
    enum { PARAMETER_DIGITS = 12, MEDIAN_DIGITS = 6 }; /* a parameter can be pasted into a query */
    int column = 1;
    PART(out, "row");
    for (; column < first_share(row); column++) write_cell(out, row, column, PARAMETER_DIGITS);
    for (size_t i = 0; i < COUNT(shares); i++, column += 3) write_share(out, row, column);
    for (; column < sqlite3_column_count(row); column++)
        write_cell(out, row, column, MEDIAN_DIGITS);
    PART(out, "row-end");
}

static void write_table(FILE *out, sqlite3_stmt *rows) {
    if (!sql_next(rows)) return;
    int64_t count = sqlite3_column_int64(rows, 0);
    write_headings(out, rows, count);
    do write_row(out, rows);
    while (sql_next(rows));
    PART(out, "summary-end");
    if (count > MAX_ROWS) {
        char *rest = counted(count - MAX_ROWS, "more setting");
        PART(out, "summary-cut", "rest", rest);
        free(rest);
    }
}

static bool write_summary(FILE *out, sqlite3 *db, const sweep *config, fault *f) {
    char *sql = summary_sql(config);
    sqlite3_stmt *rows;
    bool prepared = sql_prepare(db, sql, &rows, f);
    free(sql);
    if (!prepared) return false;
    sql_bind_text(rows, 1, config->name);
    write_table(out, rows);
    return sql_finish(rows, f);
}

/* ---- What was run -------------------------------------------------------------------------- */

static void write_axes(FILE *out, const sweep *config) {
    PART(out, "facts", "kind", "chips");
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (config->axes[id].count == 0) continue;
        char *values = axis_describe(&config->axes[id], id);
        PART(out, "fact", "term", parameters[id].name, "value", values);
        free(values);
    }
    PART(out, "facts-end");
}

static bool write_statuses(FILE *out, sqlite3 *db, const char *name, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(db, "SELECT status, count(*) FROM runs WHERE sweep = ? GROUP BY status", &rows,
                     f))
        return false;
    sql_bind_text(rows, 1, name);
    PART(out, "facts", "kind", "chips outcomes");
    while (sql_next(rows)) {
        char *runs = counted(sqlite3_column_int64(rows, 1), "run");
        PART(out, "fact", "term", sql_text(rows, 0), "value", runs);
        free(runs);
    }
    PART(out, "facts-end");
    return sql_finish(rows, f);
}

static bool write_origin(FILE *out, sqlite3 *db, const char *name, fault *f) {
    sqlite3_stmt *row;
    if (!sql_prepare(db,
                     "SELECT time, version AS cadmm, git_commit AS 'commit', compiler, libraries, "
                     "cpu AS CPU FROM sweeps WHERE name = ?",
                     &row, f))
        return false;
    sql_bind_text(row, 1, name);
    PART(out, "origin");
    for (int i = 0, columns = sql_next(row) ? sqlite3_column_count(row) : 0; i < columns; i++)
        PART(out, "fact", "term", sqlite3_column_name(row, i), "value", sql_text(row, i));
    PART(out, "facts-end");
    return sql_finish(row, f);
}

bool write_tables(FILE *out, sqlite3 *db, const sweep *config, fault *f) {
    write_axes(out, config);
    if (!write_statuses(out, db, config->name, f) || !write_summary(out, db, config, f))
        return false;
    PART(out, "config", "path", config->path, "config", config->text);
    if (*config->overrides) PART(out, "overrides", "overrides", config->overrides);
    return write_origin(out, db, config->name, f);
}
