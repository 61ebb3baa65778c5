/* The page: its heading, the claims, the list of sweeps, and a section for each. */
#include "report/report.h"

#include "report/html.h"
#include "report/section.h"
#include "store/sql.h"
#include "support/files.h"
#include "support/path.h"

#include <cadmm.h>
#include <stdlib.h>
#include <string.h>

extern const char report_style_css[];

char *report_path(const char *database_path) {
    return path_beside(database_path, "report.html");
}

static bool write_opening(FILE *out, sqlite3 *db, const verdicts *judged, fault *f) {
    int64_t sweep_count, run_count;
    if (!sql_integer(db, "SELECT count(*) FROM sweeps", NULL, &sweep_count, f) ||
        !sql_integer(db, "SELECT count(*) FROM runs", NULL, &run_count, f))
        return false;
    char *sweeps = counted(sweep_count, "sweep"), *runs = counted(run_count, "run");
    char *totals = verdicts_totals(judged);
    PART(out, "head");
    fputs(report_style_css, out);
    PART(out, "opening", "runs", runs, "sweeps", sweeps, "totals", judged->count ? totals : "");
    free(sweeps);
    free(runs);
    free(totals);
    return true;
}

static const char *expectation(const verdict *one) {
    if (verdict_is_expected(one)) return "as expected";
    if (!verdict_is_surprise(one)) return "no verdict";
    return one->expected ? "expected to hold" : "expected to fail";
}

static void write_claims(FILE *out, const verdicts *judged) {
    if (judged->count == 0) {
        PART(out, "no-claims");
        return;
    }
    PART(out, "claims");
    for (size_t i = 0; i < judged->count; i++) {
        const verdict *one = &judged->each[i];
        if (i == 0 || strcmp(one->sweep, one[-1].sweep) != 0) {
            char *anchor = safe_file_name(one->sweep);
            PART(out, "claim-group", "anchor", anchor, "sweep", one->sweep);
            free(anchor);
        }
        PART(out, "claim", "mood", verdict_is_expected(one) ? "calm" : "alarm", "finding",
             finding_names[one->found], "expectation", expectation(one), "text", one->text, "name",
             one->name, "sql", one->sql, "evidence", one->evidence);
    }
    PART(out, "claims-end");
}

static bool write_contents(FILE *out, sqlite3 *db, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(db, "SELECT name, stored FROM sweeps ORDER BY name", &rows, f)) return false;
    PART(out, "contents");
    while (sql_next(rows)) {
        char *anchor = safe_file_name(sql_text(rows, 0));
        char *runs = counted(sqlite3_column_int64(rows, 1), "run");
        PART(out, "contents-entry", "anchor", anchor, "sweep", sql_text(rows, 0), "runs", runs);
        free(anchor);
        free(runs);
    }
    PART(out, "contents-end");
    return sql_finish(rows, f);
}

static bool write_page(FILE *out, sqlite3 *db, const verdicts *judged, const plot_files *figures,
                       fault *f) {
    if (!write_opening(out, db, judged, f)) return false;
    write_claims(out, judged);
    if (!write_contents(out, db, f) || !write_sections(out, db, figures, f)) return false;
    PART(out, "closing", "version", CADMM_VERSION);
    return true;
}

/* One transaction, so that the page's counts agree with each other while a sweep is writing. */
bool report_write(sqlite3 *db, const verdicts *judged, const plot_files *figures, const char *path,
                  fault *f) {
    draft file = {0};
    bool done = draft_open(&file, path, f) && sql_execute(db, "BEGIN DEFERRED", f) &&
                sql_end(db, write_page(file.out, db, judged, figures, f), f) &&
                draft_commit(&file, f);
    draft_discard(&file);
    return done;
}
