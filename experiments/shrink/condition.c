#include "shrink/condition.h"

#include "config/column_names.h"
#include "store/functions.h"
#include "store/schema.h"
#include "store/user_query.h"

#include <ctype.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

extern const char shrink_runs_sql[];

static const char PLACE[] = "--having";

struct condition {
    const sweep *settings;
    const char *having;
    word_list columns; /* all those of a run, usable or not */
    char *query;       /* gives a row if the condition holds */

    pthread_mutex_t lock; /* for the database */
    sqlite3 *db;
    sqlite3_stmt *insert, *show;
};

/* ---- The columns --------------------------------------------------------------------------- */

static bool is_family_metric(const char *name) {
    const cadmm_family_info *family = NULL;
    const cadmm_metric *metric = NULL;
    for (size_t i = 0; (family = cadmm_family_at(i)); i++)
        for (size_t j = 0; (metric = cadmm_family_metric(family, j)); j++)
            if (strcmp(metric->name, plain_name(name)) == 0 && !is_method_name(name)) return true;
    return strcmp(name, "recovery_error") == 0;
}

/* Why a condition may not read this column, with the cure; or NULL if it may. */
static const char *objection_to(const condition *c, const char *name) {
    parameter_id id = parameter_named(name);
    if (id < parameter_count && is_problem_key(id) && id != PARAMETER_N && id != PARAMETER_M)
        return "a simplified problem no longer has it; choose the problems in the config or with "
               "--set";
    if (is_family_metric(name))
        return "a simplified problem no longer belongs to a family; judge the objective instead";
    if (strcmp(name, shown_name("__seconds")) == 0)
        return "it differs each time, so the answer would not repeat; use iterations";
    for (const column *each = run_columns; each->name; each++)
        if (strcmp(each->name, name) == 0 && (each->analysis & ~c->settings->analyses))
            return each->analysis == ANALYSIS_SDR ? "it needs --set analysis=sdr"
                                                  : "it needs --set analysis=stability";
    return NULL;
}

static bool is_in_a_name(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

static bool mentions(const char *sql, const char *word) {
    size_t length = strlen(word);
    for (const char *at = sql; *at; at++)
        if (strncasecmp(at, word, length) == 0 && (at == sql || !is_in_a_name(at[-1])) &&
            !is_in_a_name(at[length]))
            return true;
    return false;
}

static bool is_usable(const condition *c, const char *name) {
    return !objection_to(c, name);
}

static bool is_shown(const condition *c, const char *name) {
    static const char *const always[] = {"method",    "rho",   "status",   "iterations",
                                         "objective", "rises", "__regime", "__period"};
    parameter_id id = parameter_named(name);
    bool shown =
        mentions(c->having, name) || (id < parameter_count && c->settings->axes[id].count > 1);
    for (size_t i = 0; i < COUNT(always); i++) shown |= strcmp(name, shown_name(always[i])) == 0;
    return shown && is_usable(c, name);
}

/* The names of the columns that are `wanted`, with commas between them. To free. */
static char *join_columns(const condition *c, bool (*wanted)(const condition *, const char *)) {
    text_stream stream;
    FILE *out = text_stream_open(&stream);
    for (size_t i = 0, joined = 0; i < c->columns.count; i++)
        if (wanted(c, c->columns.items[i]))
            fprintf(out, "%s%s", joined++ ? ", " : "", c->columns.items[i]);
    return text_stream_close(&stream);
}

/* ---- Setting up ---------------------------------------------------------------------------- */

static bool create_tables(condition *c, fault *f) {
    char *names = schema_expand("{parameters}, {metrics}");
    for (char *rest = names, *name; (name = next_field(&rest, ", "));)
        if (*name) word_list_add(&c->columns, copy_text(shown_name(name)));
    char *usable = join_columns(c, is_usable), *shown = join_columns(c, is_shown);
    char *tables =
        schema_expand_with(shrink_runs_sql, (sql_insertion[]){{"usable_columns", usable}, {0}});
    char *show = format_text("SELECT %s FROM runs", shown);
    bool done = sql_execute(c->db, tables, f) && sql_prepare(c->db, show, &c->show, f) &&
                prepare_write(c->db, "INSERT INTO stored_runs ({columns}) VALUES {values}",
                              "{parameters}, {results}, {sdr_results}, {stability_results}", 1,
                              &c->insert, f);
    free(show);
    free(tables);
    free(shown);
    free(usable);
    free(names);
    return done;
}

static bool ask(const condition *c, const char *sql, bool *has_a_row, fault *f) {
    user_query query = {.sql = sql, .place = PLACE, .seconds = CONFIG_QUERY_SECONDS};
    if (!user_query_start(&query, c->db, f)) return false;
    *has_a_row = sql_next(query.rows);
    return user_query_finish(&query, f);
}

static bool check_query(const condition *c, fault *f) {
    bool unused = false;
    if (ask(c, c->query, &unused, f)) return true;
    const char *error = strstr(f->message, "no such column");
    for (size_t i = 0; error && i < c->columns.count; i++) {
        const char *name = c->columns.items[i], *objection = objection_to(c, name);
        if (objection && mentions(c->having, name) && mentions(error, name))
            return bad_input(f, "%s: cannot use the column %s: %s", PLACE, name, objection);
    }
    return false;
}

/* A condition that would also do for WHERE has no aggregate, and SQL then judges just one run. */
static void warn_without_aggregate(const condition *c) {
    if (c->settings->run_count == 1 || mentions(c->having, "runs")) return;
    char *sql = format_text("SELECT 1 FROM runs WHERE (%s\n)", c->having);
    bool unused = false;
    if (ask(c, sql, &unused, &(fault){0}))
        fprintf(stderr,
                "cadmm: warning: %s: this judges only one of a problem's %zu runs; write "
                "max(CONDITION) for some run, or min(CONDITION) for all\n",
                PLACE, c->settings->run_count);
    free(sql);
}

condition *condition_create(const char *having, const sweep *settings, fault *f) {
    condition *c = allocate(1, sizeof *c);
    c->settings = settings;
    c->having = having;
    c->query = format_text("SELECT 1 FROM runs GROUP BY n HAVING (%s\n)", having);
    if (pthread_mutex_init(&c->lock, NULL) || sqlite3_open(":memory:", &c->db) != SQLITE_OK)
        out_of_memory();
    add_sql_functions(c->db);
    if (!create_tables(c, f) || !check_query(c, f)) {
        condition_free(c);
        return NULL;
    }
    warn_without_aggregate(c);
    return c;
}

void condition_free(condition *c) {
    if (!c) return;
    sqlite3_finalize(c->insert);
    sqlite3_finalize(c->show);
    sqlite3_close(c->db);
    pthread_mutex_destroy(&c->lock);
    word_list_free(&c->columns);
    free(c->query);
    free(c);
}

/* ---- Judging ------------------------------------------------------------------------------- */

static bool add_run(const condition *c, const run_parameters *run, const run_metrics *metrics,
                    fault *f) {
    int place = 1;
    for (parameter_id id = 0; id < parameter_count; id++)
        place = bind_parameter(c->insert, place, run, id);
    place = bind_columns(c->insert, place, run_columns, 0, metrics);
    place = bind_declared_metrics(c->insert, place, run_method(run), run_family(run), metrics);
    place = bind_columns(c->insert, place, run_columns, ANALYSIS_SDR, metrics);
    bind_columns(c->insert, place, run_columns, ANALYSIS_STABILITY, metrics);
    return sql_run(c->insert, f);
}

bool condition_judge(condition *c, const planned_run *runs, finished_run *const *records,
                     bool *holds, table *shown, fault *f) {
    pthread_mutex_lock(&c->lock);
    bool done = sql_execute(c->db, "DELETE FROM stored_runs", f);
    for (size_t i = 0; done && i < c->settings->run_count; i++)
        done = add_run(c, &runs[i].parameters, &records[i]->metrics, f);
    done = done && ask(c, c->query, holds, f);
    if (done && *holds) {
        table_add_columns_of(shown, c->show);
        while (sql_next(c->show)) table_add_row_of(shown, c->show);
        done = sql_reset(c->show, f);
    }
    pthread_mutex_unlock(&c->lock);
    return done;
}
