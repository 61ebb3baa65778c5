/* The rows that a plot is made from, and the job of each column. */
#include "plots/plot.h"

#include "store/user_query.h"
#include "support/suggest.h"

#include <string.h>

/* The answer to a query may take only so much memory, so that an endless one cannot fill it. The
 * limit grows with the sweep's runs, and with its steps if the query reads those. */
enum {
    MOST_BYTES = 64 << 20,
    MORE_BYTES_PER_RUN = 2048,
    MORE_BYTES_PER_STEP = 384,
    ROW_OVERHEAD = 128, /* The bytes that it takes to sort and place a row. */
    TEXT_OVERHEAD = 32
};

static size_t size_of_last_row(const table *t) {
    size_t size = ROW_OVERHEAD + t->column_count * sizeof *t->cells;
    for (size_t i = t->cell_count - t->column_count; i < t->cell_count; i++)
        if (t->cells[i].type == SQLITE_TEXT) size += strlen(t->cells[i].text) + TEXT_OVERHEAD;
    return size;
}

bool ask(const plot *p, const char *key, const char *sql, size_t most, table *answer) {
    int64_t steps = 0;
    if (most == SIZE_MAX && key_mentions(p, "sql", "iterations") &&
        !sql_integer(p->db,
                     "SELECT count(*) FROM runs JOIN iterations USING (run_id) WHERE sweep = ?",
                     p->config->name, &steps, p->f))
        return false;
    /* With no such key the SQL is all ours, and a large sweep takes its time. */
    user_query query = {.sql = sql,
                        .place = place_of(p, key),
                        .sweep = p->config->name,
                        .seconds = key_text(p, key) ? CONFIG_QUERY_SECONDS : 0};
    if (!user_query_start(&query, p->db, p->f)) return false;
    if (!answer->column_count) table_add_columns_of(answer, query.rows);
    size_t size = 0, room = MOST_BYTES + MORE_BYTES_PER_RUN * p->config->run_count +
                            MORE_BYTES_PER_STEP * (size_t)steps;
    while (table_row_count(answer) < most && size <= room && sql_next(query.rows)) {
        table_add_row_of(answer, query.rows);
        size += size_of_last_row(answer);
    }
    return user_query_finish(&query, p->f) &&
           (size <= room ||
            REFUSE(p, key, "the SQL gives more than %zu MB; group or filter its rows", room >> 20));
}

/* ---- Columns ------------------------------------------------------------------------------- */

size_t use_column(plot *p, const char *name) {
    size_t offered = column_named(&p->first_row, name);
    if (offered != NO_COLUMN && column_of(p, name) == NO_COLUMN)
        table_add_column(&p->rows, p->first_row.names[offered]);
    return column_of(p, name);
}

/* SQLite adds ":1" to the second of two columns of one name, as to the m_over_n that from_view
 * hides. Such a column is not suggested. */
bool refuse_column(const plot *p, const char *key, const char *name, char *const *known,
                   size_t count) {
    LIST(char *) names = {0};
    for (size_t i = 0; i < count; i++)
        if (sqlite3_strglob("*:[0-9]", known[i]) != 0) APPEND(p->memory, names, known[i]);
    char *cure = arena_keep(p->memory, suggest_or_list(name, names.each, names.count));
    return REFUSE(p, key, "unknown column \"%s\" for %s; %s", name, key, cure);
}

bool require_column(plot *p, const char *key, const char *name, size_t *column) {
    *column = use_column(p, name);
    return *column != NO_COLUMN ||
           refuse_column(p, key, name, p->first_row.names, p->first_row.column_count);
}

bool require_columns(plot *p, const char *key, text_list names, index_list *columns) {
    for (size_t i = 0, column = 0; i < names.count; i++) {
        if (!require_column(p, key, names.each[i], &column)) return false;
        APPEND(p->memory, *columns, column);
    }
    return true;
}

measure plain_measure(const char *name, size_t column) {
    return (measure){name, AS_IT_IS, column, .low = NO_COLUMN, .high = NO_COLUMN};
}

/* ---- The query ----------------------------------------------------------------------------- */

/* The FROM and WHERE clauses that give a view's rows. If the config does not set m_over_n, it is
 * worked out from m and n. It then comes first, and so hides the view's own column of NULLs. */
static const char *from_view(const plot *p) {
    const char *view = p->from == FROM_RUNS         ? "runs"
                       : p->from == FROM_THRESHOLDS ? "thresholds"
                                                    : "problems";
    const char *where = key_text(p, "where");
    return TEXT(p, "FROM (SELECT %s* FROM %s WHERE sweep = :sweep) AS %s WHERE (%s\n)",
                p->config->axes[PARAMETER_M_OVER_N].entry ? "" : "1.0 * m / n AS m_over_n, ", view,
                view, where ? where : "1");
}

/* Of two columns with one name, the user's own wins over one that "*" brought from `runs`, which
 * may have gained it after the config was written. */
static bool hide_duplicate(plot *p, const char *name, size_t earlier) {
    int64_t of_runs = 0;
    if (!sql_integer(p->db,
                     "SELECT ?1 COLLATE NOCASE IN (SELECT name FROM pragma_table_info('runs') "
                     "EXCEPT SELECT name FROM pragma_table_info('iterations'))",
                     name, &of_runs, p->f))
        return false;
    if (!of_runs || !strchr(key_text(p, "sql"), '*'))
        return REFUSE(p, "sql", "the query has two columns called \"%s\"; rename one with AS",
                      name);
    *p->first_row.names[earlier] = *p->rows.names[earlier] = '\0';
    return true;
}

/* Uses every column of a query, or each parameter of a view that may tell its rows apart. */
static bool use_default_columns(plot *p) {
    for (size_t i = 0; i < p->first_row.column_count; i++) {
        const char *name = p->first_row.names[i];
        size_t first = column_named(&p->first_row, name);
        parameter_id id = parameter_named(name);
        if (first != i && !hide_duplicate(p, name, first)) return false;
        if (p->from == FROM_QUERY)
            table_add_column(&p->rows, name);
        else if (id < parameter_count && !sweep_fixes(p->config, id))
            use_column(p, name);
    }
    return true;
}

const char *x_name(const plot *p) {
    return p->x == NO_COLUMN ? p->type->x_name : p->rows.names[p->x];
}

static bool log_names_axes(const plot *p) {
    text_list axes = {0};
    const char *fixed[] = {"x",
                           "y",
                           x_name(p),
                           takes_key(p, "value") ? "value" : NULL,
                           p->y != NO_COLUMN ? p->rows.names[p->y] : NULL,
                           p->names.log.count == 1 ? "none" : NULL};
    for (size_t i = 0; i < COUNT(fixed); i++)
        if (fixed[i]) APPEND(p->memory, axes, fixed[i]);
    FOR_EACH (const measure, m, p->measures) APPEND(p->memory, axes, m->name);
    FOR_EACH (const char *const, name, p->names.log)
        if (!names_include(axes, *name))
            return refuse_column(p, "log", *name, (char *const *)axes.each, axes.count);
    return true;
}

/* Loads up to `most` rows. If the plot has a baseline, their last column is its condition. */
static bool select_rows(plot *p, const char *key, size_t most) {
    const char *sql = key_text(p, "sql"), *baseline = key_text(p, "baseline"),
               *columns = sql ? "*" : "";
    if (sql && !baseline) return ask(p, key, sql, most, &p->rows);
    for (size_t i = 0; !sql && i + !!baseline < p->rows.column_count; i++) {
        /* A problem whose largest ρ was not monotone has its threshold beyond the sweep. To leave
         * it out would pull the median down. */
        const char *name = p->rows.names[i];
        bool censored = strcmp(name, "rho_star") == 0;
        columns = joined(p, columns, ", ",
                         censored ? "ifnull(rho_star, 9e999)" : TEXT(p, "\"%s\"", name));
    }
    if (baseline) columns = TEXT(p, "%s, (%s\n)", columns, baseline);
    int length = sql ? (int)strlen(sql) - (sql[strlen(sql) - 1] == ';') : 0;
    const char *from = sql ? TEXT(p, "FROM (%.*s\n)", length, sql) : from_view(p);
    return ask(p, key, TEXT(p, "SELECT %s %s", columns, from), most, &p->rows);
}

bool find_columns(plot *p) {
    p->x = p->y = NO_COLUMN;
    bool done = (p->from == FROM_QUERY
                     ? ask(p, "sql", key_text(p, "sql"), 0, &p->first_row)
                     : ask(p, "where", TEXT(p, "SELECT * %s", from_view(p)), 1, &p->first_row)) &&
                use_default_columns(p) && require_columns(p, "by", p->names.by, &p->by) &&
                require_columns(p, "panels", p->names.panels, &p->panels) &&
                require_columns(p, "best_of", p->names.best_of, &p->best_of) &&
                p->type->find_measures(p) && log_names_axes(p);
    if (!done) return false;
    for (size_t i = 0; i < p->names.y_labels.count; i++)
        p->measures.each[i].label = p->names.y_labels.each[i];
    const char *of_objectives[] = {"feasible", "violation", "run_id"};
    for (size_t i = 0; is_drawn(p, column_of(p, "objective")) && i < COUNT(of_objectives); i++)
        use_column(p, of_objectives[i]);
    if (shows_descent(p)) use_column(p, "jumps");
    bool compares = p->type->ranks_settings || p->paired != UNPAIRED || p->best_of.count;
    bool of_costs = false;
    for (size_t i = 0; i < p->rows.column_count; i++)
        of_costs |= is_cost(p->rows.names[i]) && is_drawn(p, i);
    if ((compares || of_costs) && use_column(p, "status") == NO_COLUMN &&
        (p->type->ranks_settings || (compares && of_costs)))
        return REFUSE(p, "sql", "only runs that converged have a cost, so select their status too");
    if (p->paired == UNPAIRED) return true;
    table_add_column(&p->rows, "");
    return select_rows(p, "baseline", 0);
}

bool load_rows(plot *p) {
    const char *key = key_text(p, "sql") ? "sql" : key_text(p, "where") ? "where" : "baseline";
    size_t most = p->type->draws_rows ? MOST_POINTS + 1 : SIZE_MAX;
    if (!select_rows(p, key, most)) return false;
    if (table_row_count(&p->rows) == most)
        return REFUSE(p, key, "the plot has more than %d points; group or filter them",
                      MOST_POINTS);
    for (size_t row = 0; row < table_row_count(&p->rows); row++) APPEND(p->memory, p->all, row);
    p->levels = ARENA_ARRAY(p->memory, p->rows.column_count, size_t *);

    FOR_EACH (measure, m, p->measures) {
        if (m->kind == FREQUENCY || m->word || !count_cells(p, p->all, m->column, SQLITE_TEXT))
            continue;
        if (!p->type->draws_text || p->paired != UNPAIRED || column_of(p, m->name) != m->column)
            return REFUSE(
                p, key,
                "the column \"%s\" holds text, which cannot be plotted; to give each text a "
                "curve, name the column in \"by\"",
                p->rows.names[m->column]);
        m->kind = AS_IT_IS;
    }
    return true;
}
