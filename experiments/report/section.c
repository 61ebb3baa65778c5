#include "report/section.h"

#include "report/html.h"
#include "store/sweeps.h"
#include "support/memory.h"
#include "support/path.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

/* The columns from ORIGIN on are shown under their own names. */
static const char sweeps_sql[] =
    "SELECT name, stored, planned, time, version AS cadmm, git_commit AS 'commit', compiler, "
    "libraries, cpu AS CPU FROM sweeps ORDER BY name";
enum { NAME, STORED, PLANNED, TIME, ORIGIN };

static void write_heading(FILE *out, const sweep *config, sqlite3_stmt *row) {
    char *anchor = safe_file_name(config->name);
    PART(out, "sweep", "anchor", anchor, "sweep", config->name, "description", config->description);
    free(anchor);
    if (sqlite3_column_int64(row, STORED) < sqlite3_column_int64(row, PLANNED))
        PART(out, "incomplete", "stored", sql_text(row, STORED), "planned", sql_text(row, PLANNED));
}

static void write_axes(FILE *out, const sweep *config) {
    PART(out, "facts", "kind", "chips");
    for (parameter_id id = 0; id < PARAMETER_COUNT; id++) {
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

/* In points. gnuplot's SVG has no size but its view box. */
static char *width_of(const char *svg) {
    static const char box[] = "viewBox=\"0 0 ", one_panel[] = "375";
    const char *found = strstr(svg, box);
    return found ? format_text("%ld", strtol(found + strlen(box), NULL, 10)) : copy_text(one_panel);
}

/* As an image, not inline: nothing in the SVG can then run, and its ids meet no other figure's. */
static bool write_figure(FILE *out, const plot_file *figure, fault *f) {
    if (!figure->drawn) {
        PART(out, "missing-figure", "name", figure->name);
        return true;
    }
    char *path = format_text("%s.svg", figure->stem);
    bytes svg;
    bool done = read_bytes(path, SIZE_MAX - 1, &svg, f);
    if (done) {
        char *image = base64(svg.data, svg.size), *width = width_of(svg.data);
        PART(out, "figure", "name", figure->name, "image", image, "width", width, "caption",
             *figure->caption ? figure->caption : figure->title, "omitted", figure->omitted);
        free(image);
        free(width);
    }
    free(svg.data);
    free(path);
    return done;
}

static bool write_figures(FILE *out, const char *name, const plot_files *figures, fault *f) {
    PART(out, "figures");
    for (size_t i = 0; i < figures->count; i++)
        if (strcmp(figures->each[i].sweep, name) == 0 && !write_figure(out, &figures->each[i], f))
            return false;
    PART(out, "figures-end");
    return true;
}

static void write_source(FILE *out, const sweep *config, sqlite3_stmt *row) {
    PART(out, "config", "path", config->path, "config", config->text);
    if (*config->overrides) PART(out, "overrides", "overrides", config->overrides);
    PART(out, "panel-end");

    PART(out, "origin", "time", sql_text(row, TIME));
    PART(out, "facts", "kind", "origin");
    for (int i = ORIGIN; i < sqlite3_column_count(row); i++)
        PART(out, "fact", "term", sqlite3_column_name(row, i), "value", sql_text(row, i));
    PART(out, "facts-end");
    PART(out, "panel-end");
}

static bool write_section(FILE *out, sqlite3 *db, sqlite3_stmt *row, const plot_files *figures,
                          fault *f) {
    sweep *config = store_load_sweep(db, sql_text(row, NAME), f);
    if (!config) return false;
    write_heading(out, config, row);
    write_axes(out, config);
    bool done = write_statuses(out, db, config->name, f) &&
                write_figures(out, config->name, figures, f) && write_summary(out, db, config, f);
    write_source(out, config, row);
    PART(out, "sweep-end");
    sweep_free(config);
    return done;
}

bool write_sections(FILE *out, sqlite3 *db, const plot_files *figures, fault *f) {
    sqlite3_stmt *rows;
    bool done = sql_prepare(db, sweeps_sql, &rows, f);
    while (done && sql_next(rows)) done = write_section(out, db, rows, figures, f);
    return sql_finish(rows, f) && done;
}
