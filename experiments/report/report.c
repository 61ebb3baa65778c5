/* The page: its heading and contents, the claims, and a section for each sweep. */
#include "report/report.h"

#include "report/html.h"
#include "report/section.h"
#include "store/sql.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/path.h"

#include <cadmm.h>
#include <stdlib.h>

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

static void write_claim(FILE *out, const verdict *one) {
    char *anchor = safe_file_name(one->sweep);
    PART(out, "claim", "group", group_wordings[group_of(one)].name, "finding",
         finding_names[one->found], "label", verdict_label(one), "surprise", verdict_surprise(one),
         "text", one->text, "anchor", anchor, "sweep", one->sweep, "name", one->name, "sql",
         one->sql, "evidence", one->evidence);
    free(anchor);
}

static void write_claims(FILE *out, const verdicts *judged) {
    if (judged->count == 0) {
        PART(out, "no-claims");
        return;
    }
    PART(out, "claims");
    for (verdict_group group = 0; group < GROUP_COUNT; group++) {
        const group_wording *words = &group_wordings[group];
        if (verdicts_in(judged, group) == 0) continue;
        PART(out, "claim-group", "group", words->name, "title", words->title, "meaning",
             words->meaning);
        for (size_t i = 0; i < judged->count; i++)
            if (group_of(&judged->each[i]) == group) write_claim(out, &judged->each[i]);
    }
    PART(out, "claims-end");
}

static void write_claim_links(FILE *out, const verdicts *judged) {
    if (judged->count > 0) PART(out, "contents-claims");
    for (verdict_group group = 0; group < GROUP_COUNT; group++) {
        if (verdicts_in(judged, group) == 0) continue;
        char *count = format_text("%zu", verdicts_in(judged, group));
        PART(out, "contents-group", "group", group_wordings[group].name, "title",
             group_wordings[group].title, "count", count);
        free(count);
    }
}

static bool write_contents(FILE *out, sqlite3 *db, const verdicts *judged, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(db, "SELECT name FROM sweeps ORDER BY name", &rows, f)) return false;
    write_claim_links(out, judged);
    PART(out, "contents-sweeps");
    while (sql_next(rows)) {
        char *anchor = safe_file_name(sql_text(rows, 0));
        PART(out, "contents-entry", "anchor", anchor, "sweep", sql_text(rows, 0));
        free(anchor);
    }
    PART(out, "contents-end");
    return sql_finish(rows, f);
}

static bool write_page(FILE *out, sqlite3 *db, const verdicts *judged, const plot_files *figures,
                       fault *f) {
    if (!write_opening(out, db, judged, f) || !write_contents(out, db, judged, f)) return false;
    write_claims(out, judged);
    if (!write_sections(out, db, figures, f)) return false;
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
