/* The page, from top to bottom: what was asked and found, the statements under test, the study's
 * own results, and, folded away, the checks of the code and the sweeps' tables. */
#include "report/report.h"

#include "config/span.h"
#include "report/html.h"
#include "report/tables.h"
#include "store/sql.h"
#include "support/files.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text.h"

#include <cadmm.h>
#include <stdlib.h>
#include <string.h>

extern const char report_style_css[];

typedef struct {
    FILE *out;
    sqlite3 *db;
    const outline *contents;
    bool *shown; /* for each figure, whether it stands higher up on the page */
} page;

char *report_path(const char *database_path) {
    return path_beside(database_path, "report.html");
}

/* Anchors and labels count from 1. */
static number_text ordinal(size_t index) {
    return exact_number((double)index + 1);
}

/* A blank line starts a paragraph. */
static void write_prose(const page *p, const char *kind, const char *prose) {
    while (*prose) {
        const char *end = strstr(prose, "\n\n");
        char *paragraph = end ? format_text("%.*s", (int)(end - prose), prose) : copy_text(prose);
        PART(p->out, "paragraph", "kind", kind, "text", paragraph);
        prose += strlen(paragraph);
        prose += strspn(prose, "\n");
        free(paragraph);
    }
}

/* ---- Claims and figures -------------------------------------------------------------------- */

static void write_claim(const page *p, const verdict *one) {
    char *anchor = safe_file_name(one->sweep);
    PART(p->out, "claim", "group", group_wordings[group_of(one)].name, "outcome",
         outcome_names[one->found], "label", verdict_label(one), "remark",
         *verdict_surprise(one) || !one->is_check ? verdict_surprise(one) : "a check of the code",
         "text", *one->text ? one->text : one->name, "evidence", one->evidence, "name", one->name,
         "comparison", one->comparison, "sql", one->sql, "anchor", anchor, "sweep", one->sweep);
    free(anchor);
}

static void write_claims_behind(const page *p, const passage *one) {
    char *claims = counted((long long)one->claim_names.count, "claim");
    PART(p->out, "behind", "open", one->doubt ? "open" : "", "claims", claims);
    free(claims);
    for (size_t i = 0; i < one->claim_names.count; i++) {
        if (i == one->deciding) PART(p->out, "related");
        if (one->claims[i])
            write_claim(p, one->claims[i]);
        else
            PART(p->out, "missing-claim", "name", one->claim_names.items[i]);
    }
    PART(p->out, "fold-end");
}

/* Gives the figure's width in points. gnuplot's SVG states it only in its view box. */
static char *width_of(const char *svg) {
    static const char box[] = "viewBox=\"0 0 ", one_panel[] = "375";
    const char *found = strstr(svg, box);
    return found ? format_text("%ld", strtol(found + strlen(box), NULL, 10)) : copy_text(one_panel);
}

/* The SVG goes into an <img>, where no script can run and its ids cannot clash with another's. */
static bool embed_figure(const page *p, const plot_file *figure, const char *anchor, fault *f) {
    char *path = format_text("%s.svg", figure->stem);
    bytes svg;
    bool done = read_bytes(path, SIZE_MAX - 1, &svg, f);
    if (done) {
        char *image = base64(svg.data, svg.size), *width = width_of(svg.data);
        PART(p->out, "figure", "anchor", anchor, "sweep", figure->sweep, "name", figure->name,
             "image", image, "width", width, "caption",
             *figure->caption ? figure->caption : figure->title, "omitted", figure->omitted);
        free(image);
        free(width);
    }
    free(svg.data);
    free(path);
    return done;
}

/* A figure is shown the first time that it is named, and linked to after that. */
static bool write_figure(const page *p, const plot_file *figure, fault *f) {
    size_t index = (size_t)(figure - p->contents->figures->each);
    bool again = p->shown[index];
    p->shown[index] = true;
    if (!figure->drawn)
        PART(p->out, "missing-figure", "name", figure->name);
    else if (again)
        PART(p->out, "figure-link", "anchor", ordinal(index).text, "sweep", figure->sweep, "name",
             figure->name);
    return !figure->drawn || again || embed_figure(p, figure, ordinal(index).text, f);
}

/* Writes the claims and the figures that follow a passage's prose. */
static bool end_passage(const page *p, const passage *one, fault *f) {
    write_claims_behind(p, one);
    PART(p->out, "passage-figures");
    for (size_t i = 0; i < one->figure_names.count; i++) {
        if (!one->figures[i]) PART(p->out, "unknown-figure", "name", one->figure_names.items[i]);
        if (one->figures[i] && !write_figure(p, one->figures[i], f)) return false;
    }
    PART(p->out, "passage-end");
    return true;
}

/* ---- The opening --------------------------------------------------------------------------- */

static const char *standing_of(const passage *finding) {
    return finding->doubt ? "unconfirmed" : "confirmed";
}

static const char *number_of(const passage *finding) {
    return finding->doubt ? "Not confirmed" : finding->number;
}

static void write_headlines(const page *p) {
    const passages *findings = &p->contents->findings;
    PART(p->out, "headlines", "heading", "What was found");
    for (size_t i = 0; i < findings->count; i++) {
        const passage *one = &findings->each[i];
        PART(p->out, "headline", "standing", standing_of(one), "anchor", ordinal(i).text, "title",
             one->title, "doubt", one->doubt ? "Not confirmed:" : "");
    }
    PART(p->out, "headlines-end");
}

/* Gives a text such as "2 claims shown false, 3 holding". The caller frees it. */
static char *tally_of(const verdicts *judged, const char *sweep_name) {
    static const char *const words[GROUP_CHECKS] = {"unexpected", "shown false", "holding"};
    char *tally = copy_text("");
    for (verdict_group group = 0; group < GROUP_CHECKS; group++) {
        size_t count = 0;
        for (size_t i = 0; i < judged->count; i++)
            count += group_of(&judged->each[i]) == group &&
                     strcmp(judged->each[i].sweep, sweep_name) == 0;
        char *claims = *tally ? format_text("%zu", count) : counted((long long)count, "claim");
        char *item = format_text("%s %s", claims, words[group]);
        if (count) extend_text(&tally, ", ", item);
        free(claims);
        free(item);
    }
    return tally;
}

static void write_sweep_list(const page *p) {
    PART(p->out, "headlines", "heading", "What was run");
    for (size_t i = 0; i < p->contents->chapter_count; i++) {
        const chapter *one = &p->contents->chapters[i];
        char *anchor = safe_file_name(one->config->name);
        char *tally = tally_of(p->contents->judged, one->config->name);
        PART(p->out, "sweep-line", "anchor", anchor, "title", one->title, "totals", tally);
        free(anchor);
        free(tally);
    }
    PART(p->out, "headlines-end");
}

static bool write_incomplete(const page *p, fault *f) {
    sqlite3_stmt *rows;
    if (!sql_prepare(p->db, "SELECT name, stored, planned FROM sweeps WHERE stored < planned",
                     &rows, f))
        return false;
    while (sql_next(rows))
        PART(p->out, "incomplete", "sweep", sql_text(rows, 0), "stored", sql_text(rows, 1),
             "planned", sql_text(rows, 2));
    return sql_finish(rows, f);
}

static bool has_checks(const verdicts *judged) {
    for (size_t i = 0; i < judged->count; i++)
        if (judged->each[i].is_check) return true;
    return false;
}

static const char *results_heading(const outline *contents) {
    return contents->statements.count ? "Our own results" : "Results";
}

static void write_contents(const page *p) {
    const outline *c = p->contents;
    PART(p->out, "contents");
    if (c->findings.count) PART(p->out, "link", "anchor", "findings", "title", "Findings");
    if (c->statements.count) PART(p->out, "link", "anchor", "statements", "title", c->source);
    PART(p->out, "link", "anchor", "results", "title", results_heading(c));
    if (has_checks(c->judged))
        PART(p->out, "link", "anchor", "checks", "title", group_wordings[GROUP_CHECKS].title);
    PART(p->out, "link", "anchor", "sweeps", "title", "Tables and configs");
    PART(p->out, "contents-end");
}

static bool write_opening(const page *p, fault *f) {
    const outline *c = p->contents;
    int64_t run_count;
    if (!sql_integer(p->db, "SELECT count(*) FROM runs", NULL, &run_count, f)) return false;
    PART(p->out, "head", "title", c->title);
    fputs(report_style_css, p->out);
    PART(p->out, "opening", "title", c->title);
    if (verdicts_in(c->judged, GROUP_UNEXPECTED)) PART(p->out, "alarm");
    if (!write_incomplete(p, f)) return false;
    write_prose(p, "answer", c->answer);
    PART(p->out, "columns");
    if (*c->question) {
        PART(p->out, "question");
        write_prose(p, "text", c->question);
        PART(p->out, "question-end");
    }
    char *sweeps = counted((long long)c->chapter_count, "sweep"), *runs = counted(run_count, "run");
    char *claims = verdicts_totals(c->judged), *statements = statement_totals(&c->statements);
    if (c->findings.count)
        write_headlines(p);
    else
        write_sweep_list(p);
    if (c->statements.count)
        PART(p->out, "statement-totals", "source", c->source, "totals", statements);
    PART(p->out, "totals", "runs", runs, "sweeps", sweeps, "totals", claims);
    char *texts[] = {sweeps, runs, claims, statements};
    for (size_t i = 0; i < COUNT(texts); i++) free(texts[i]);
    write_contents(p);
    return true;
}

/* ---- The sections -------------------------------------------------------------------------- */

static void write_unexpected(const page *p) {
    const verdicts *judged = p->contents->judged;
    const group_wording *words = &group_wordings[GROUP_UNEXPECTED];
    if (verdicts_in(judged, GROUP_UNEXPECTED) == 0) return;
    PART(p->out, "section", "anchor", words->name, "title", words->title);
    write_prose(p, "note", words->meaning);
    for (size_t i = 0; i < judged->count; i++)
        if (group_of(&judged->each[i]) == GROUP_UNEXPECTED) write_claim(p, &judged->each[i]);
    PART(p->out, "section-end");
}

static bool write_findings(const page *p, fault *f) {
    const passages *findings = &p->contents->findings;
    if (findings->count == 0) return true;
    PART(p->out, "section", "anchor", "findings", "title", "Findings");
    for (size_t i = 0; i < findings->count; i++) {
        const passage *one = &findings->each[i];
        PART(p->out, "finding", "standing", standing_of(one), "anchor", ordinal(i).text, "number",
             number_of(one), "title", one->title);
        write_prose(p, one->doubt ? "warning" : "text", one->doubt ? one->doubt : one->text);
        if (!end_passage(p, one, f)) return false;
    }
    PART(p->out, "section-end");
    return true;
}

static void write_statement_part(const page *p, const char *part, size_t index) {
    static const char *const styles[] = {"holds", "holds", "fails", "open"};
    const passage *one = &p->contents->statements.each[index];
    statement_verdict found = verdict_on(one);
    PART(p->out, part, "anchor", ordinal(index).text, "outcome", styles[found], "label",
         statement_labels[found], "title", one->title);
}

static bool write_statements(const page *p, fault *f) {
    const passages *statements = &p->contents->statements;
    if (statements->count == 0) return true;
    PART(p->out, "section", "anchor", "statements", "title", p->contents->source);
    write_prose(p, "citation", p->contents->citation);
    PART(p->out, "overview");
    for (size_t i = 0; i < statements->count; i++) write_statement_part(p, "overview-entry", i);
    PART(p->out, "overview-end");
    for (size_t i = 0; i < statements->count; i++) {
        const passage *one = &statements->each[i];
        write_statement_part(p, "statement", i);
        write_prose(p, "stated", one->text);
        write_prose(p, one->doubt ? "warning" : "text", one->doubt ? one->doubt : one->comment);
        if (!end_passage(p, one, f)) return false;
    }
    PART(p->out, "section-end");
    return true;
}

/* A sweep's own results are its claims that are no checks, and that no statement lists. */
static bool is_own_result(const outline *contents, const verdict *claim, const char *sweep_name) {
    for (size_t i = 0; i < contents->statements.count; i++) {
        const passage *statement = &contents->statements.each[i];
        for (size_t j = 0; j < statement->claim_names.count; j++)
            if (statement->claims[j] == claim) return false;
    }
    return !claim->is_check && strcmp(claim->sweep, sweep_name) == 0;
}

static bool is_still_to_show(const page *p, size_t figure, const char *sweep_name) {
    return !p->shown[figure] && strcmp(p->contents->figures->each[figure].sweep, sweep_name) == 0;
}

/* A sweep needs a chapter if it has claims or figures that are not shown higher up. A report
 * without findings opens with links to all sweeps, so there every sweep needs one. */
static bool needs_chapter(const page *p, const char *sweep_name) {
    const outline *c = p->contents;
    bool found = c->findings.count == 0;
    for (size_t i = 0; i < c->judged->count; i++)
        found |= is_own_result(c, &c->judged->each[i], sweep_name);
    for (size_t i = 0; i < c->figures->count; i++) found |= is_still_to_show(p, i, sweep_name);
    return found;
}

static bool write_chapter(const page *p, const chapter *one, fault *f) {
    const outline *c = p->contents;
    const char *name = one->config->name;
    char *anchor = safe_file_name(name);
    PART(p->out, "chapter", "anchor", anchor, "title", one->title);
    free(anchor);
    write_prose(p, "description", one->config->description);
    PART(p->out, "passage-figures");
    for (size_t i = 0; i < c->figures->count; i++)
        if (is_still_to_show(p, i, name) && !write_figure(p, &c->figures->each[i], f)) return false;
    PART(p->out, "chapter-claims");
    for (size_t i = 0; i < c->judged->count; i++)
        if (is_own_result(c, &c->judged->each[i], name)) write_claim(p, &c->judged->each[i]);
    PART(p->out, "passage-end");
    return true;
}

static bool write_results(const page *p, fault *f) {
    const outline *c = p->contents;
    PART(p->out, "section", "anchor", "results", "title", results_heading(c));
    if (c->judged->count == 0) PART(p->out, "no-claims");
    for (size_t i = 0; i < c->chapter_count; i++)
        if (needs_chapter(p, c->chapters[i].config->name) && !write_chapter(p, &c->chapters[i], f))
            return false;
    PART(p->out, "section-end");
    return true;
}

static void write_checks(const page *p) {
    const verdicts *judged = p->contents->judged;
    const group_wording *words = &group_wordings[GROUP_CHECKS];
    if (!has_checks(judged)) return;
    PART(p->out, "section", "anchor", words->name, "title", words->title);
    write_prose(p, "note", words->meaning);
    PART(p->out, "checks");
    for (size_t i = 0; i < judged->count; i++)
        if (judged->each[i].is_check) write_claim(p, &judged->each[i]);
    PART(p->out, "fold-end");
    PART(p->out, "section-end");
}

static bool write_sweeps(const page *p, fault *f) {
    PART(p->out, "section", "anchor", "sweeps", "title", "Tables and configs");
    for (size_t i = 0; i < p->contents->chapter_count; i++) {
        const sweep *config = p->contents->chapters[i].config;
        char *anchor = safe_file_name(config->name),
             *runs = counted((long long)config->run_count, "run");
        PART(p->out, "sweep", "anchor", anchor, "sweep", config->name, "runs", runs);
        free(anchor);
        free(runs);
        write_prose(p, "text", config->description);
        if (!write_tables(p->out, p->db, config, f)) return false;
        PART(p->out, "fold-end");
    }
    PART(p->out, "section-end");
    return true;
}

static bool write_page(const page *p, fault *f) {
    if (!write_opening(p, f)) return false;
    write_unexpected(p);
    if (!write_findings(p, f) || !write_statements(p, f) || !write_results(p, f)) return false;
    write_checks(p);
    if (!write_sweeps(p, f)) return false;
    PART(p->out, "closing", "version", CADMM_VERSION);
    return true;
}

/* All is read in one transaction, so the page's counts agree even while a sweep is writing. */
bool report_write(sqlite3 *db, const outline *contents, const char *path, fault *f) {
    static const char cure[] = "write it elsewhere with cadmm report --out FILE.html";
    draft file = {0};
    bool *shown = allocate(contents->figures->count, sizeof *shown);
    bool done = (draft_open(&file, path, f) || fault_add_cure(f, cure)) &&
                sql_begin_reading(db, f) &&
                sql_end(db, write_page(&(page){file.out, db, contents, shown}, f), f) &&
                (draft_commit(&file, f) || fault_add_cure(f, cure));
    draft_discard(&file);
    free(shown);
    return done;
}
