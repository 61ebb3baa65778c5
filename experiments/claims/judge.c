/* Reads each [claim] section, runs its SQL, and keeps the verdicts in the database. */
#include "claims/claims.h"

#include "claims/choices.h"
#include "claims/paired.h"
#include "claims/selection.h"
#include "config/values.h"
#include "store/store.h"
#include "store/sweeps.h"
#include "store/user_query.h"
#include "support/memory.h"

#include <stdlib.h>

/* ---- Reading ------------------------------------------------------------------------------- */

static const char *const keys[] = {"text",  "sql",     "expect",   "evidence", "kind", "compare",
                                   "share", "setting", "baseline", "best_of",  "by",   NULL};

enum { EXPECT_HOLDS, EXPECT_FAILS };
static const char *const expectations[] = {"holds", "fails", NULL};

enum { KIND_EVIDENCE, KIND_CHECK };
static const char *const kinds[] = {"evidence", "check", NULL};

/* Adds the claim to `all`, with all but its outcome and evidence. NULL on a fault. */
static verdict *read_claim(const sweep *config, const config_section *section, verdicts *all,
                           fault *f) {
    const config_entry *text = section_entry(section, "text"), *sql = section_entry(section, "sql");
    const config_entry *expect = section_entry(section, "expect");
    const config_entry *kind = section_entry(section, "kind");
    int expectation = EXPECT_HOLDS, which_kind = KIND_EVIDENCE;
    if (!section_check_keys(section, keys, f) ||
        (expect && !entry_choice(expect, expectations, &expectation, f)) ||
        (kind && !entry_choice(kind, kinds, &which_kind, f)))
        return NULL;
    if (!sql) {
        (void)bad_input(f, "%s: claim \"%s\" has no sql; add a query whose first column is 1 or 0",
                        section->place, section->name);
        return NULL;
    }
    all->each = reallocate(all->each, all->count + 1, sizeof *all->each);
    all->each[all->count] = (verdict){.sweep = copy_text(config->name),
                                      .name = copy_text(section->name),
                                      .text = text ? entry_prose(text) : copy_text(""),
                                      .sql = entry_prose(sql),
                                      .comparison = describe_comparison(section),
                                      .place = copy_text(sql->place),
                                      .expected = expectation == EXPECT_HOLDS,
                                      .is_check = which_kind == KIND_CHECK};
    return &all->each[all->count++];
}

void verdicts_free(verdicts *judged) {
    for (size_t i = 0; i < judged->count; i++) {
        verdict *one = &judged->each[i];
        char *texts[] = {one->sweep,      one->name,  one->text,    one->sql,
                         one->comparison, one->place, one->evidence};
        for (size_t j = 0; j < COUNT(texts); j++) free(texts[j]);
        evidence_free(&one->row);
    }
    free(judged->each);
    *judged = (verdicts){0};
}

/* ---- Asking -------------------------------------------------------------------------------- */

/* Takes the verdict and its evidence from the query. Returns what is wrong with them, or NULL. */
static const char *read_answer(sqlite3_stmt *rows, verdict *claim) {
    if (!sql_next(rows)) return "the SQL gave no row; check its conditions";
    int type = sqlite3_column_type(rows, 0);
    if (type == SQLITE_NULL && *claim->comparison)
        return "the verdict is NULL; a median's interval needs six seeds, and a ratio needs "
               "values that are not negative";
    if (type == SQLITE_NULL)
        return "the verdict is NULL; check that the SQL selects runs that have the metrics it uses";
    double value = sqlite3_column_double(rows, 0);
    if ((type != SQLITE_INTEGER && type != SQLITE_FLOAT) || (value != 0 && value != 1))
        return "the first column is neither 1 nor 0; make it a comparison";
    claim->found = value == 1 ? CLAIM_HOLDS : CLAIM_FAILS;
    claim->row = evidence_take(rows);
    return sql_next(rows) ? "the SQL gave several rows; join their verdicts with min()" : NULL;
}

static bool word_evidence(const config_section *section, verdict *claim, fault *f) {
    const config_entry *entry = section_entry(section, "evidence");
    char *sentence = entry ? entry_prose(entry) : NULL;
    claim->evidence = entry ? evidence_as_sentence(&claim->row, sentence, entry->place, f)
                            : evidence_as_words(&claim->row);
    free(sentence);
    return claim->evidence != NULL;
}

/* With no selection to track, the SQL is only compiled. */
static bool run_query(sqlite3 *db, const selection *tracked, const char *sql, verdict *claim,
                      fault *f) {
    user_query query = {
        .sql = sql, .place = claim->place, .sweep = claim->sweep, .seconds = CONFIG_QUERY_SECONDS};
    if (!user_query_start(&query, db, f)) return false;
    if (!tracked) claim->row = evidence_take(query.rows);
    const char *flaw = tracked ? read_answer(query.rows, claim) : NULL;
    if (!user_query_finish(&query, f)) return false;
    if (tracked && selection_empty_view(tracked))
        return bad_input(f,
                         "%s: the claim is about no runs: its conditions choose no row of \"%s\"; "
                         "compare them with what the sweep runs and records",
                         claim->place, selection_empty_view(tracked));
    return !flaw || bad_input(f, "%s: %s", claim->place, flaw);
}

static bool ask(sqlite3 *db, const selection *tracked, const sweep *config,
                const config_section *section, verdict *claim, fault *f) {
    char *sql = *claim->comparison ? paired_sql(db, section, config, claim->sql, !tracked, f)
                                   : copy_text(claim->sql);
    bool done = sql && run_query(db, tracked, sql, claim, f) &&
                check_choices(claim->sql, claim->place, f) && word_evidence(section, claim, f);
    free(sql);
    return done;
}

bool claims_prepare(const sweep *config, verdicts *prepared, fault *f) {
    *prepared = (verdicts){0};
    if (config->claim_count == 0) return true;
    sqlite3 *empty;
    bool valid = store_open_empty(&empty, f);
    for (size_t i = 0; valid && i < config->claim_count; i++) {
        verdict *claim = read_claim(config, &config->claims[i], prepared, f);
        valid = claim && ask(empty, NULL, config, &config->claims[i], claim, f);
    }
    store_close(empty);
    return valid;
}

/* ---- Judging ------------------------------------------------------------------------------- */

/* Missing runs are reported in place of any verdict or error, since they may be its cause. */
static void judge(sqlite3 *db, selection *tracked, const sweep *config,
                  const config_section *section, verdict *claim) {
    fault why;
    selection_reset(tracked, claim->sweep);
    bool answered =
        !selection_missing_runs(tracked) && ask(db, tracked, config, section, claim, &why);
    const char *missing = selection_missing_runs(tracked);
    if (answered && !missing) return;
    claim->found = missing ? CLAIM_INCOMPLETE : CLAIM_ERROR;
    evidence_free(&claim->row);
    free(claim->evidence);
    claim->evidence = copy_text(missing ? missing : why.message);
}

/* The tracking of chosen rows starts only with the first claim, since most sweeps have none. */
static bool judge_sweep(sqlite3 *db, const char *name, selection **tracked, verdicts *all,
                        fault *f) {
    sweep *config = NULL;
    bool done = store_load_or_skip(db, name, &config, f);
    for (size_t i = 0; done && config && i < config->claim_count; i++) {
        if (!*tracked) *tracked = selection_start(db, f);
        verdict *claim = *tracked ? read_claim(config, &config->claims[i], all, f) : NULL;
        if (claim) judge(db, *tracked, config, &config->claims[i], claim);
        done = claim != NULL;
    }
    sweep_free(config);
    return done;
}

static bool judge_sweeps(sqlite3 *db, const char *const *named, size_t count, verdicts *judged,
                         fault *f) {
    word_list names;
    selection *tracked = NULL;
    bool done = store_sweep_names(db, named, count, &names, f);
    for (size_t i = 0; done && i < names.count; i++)
        done = judge_sweep(db, names.items[i], &tracked, judged, f);
    selection_stop(tracked);
    word_list_free(&names);
    return done;
}

/* The verdicts are written in the transaction that judged them. SQLite refuses that as "busy" if
 * another program has written since, and then they are out of date and must not be stored. */
static bool store(sqlite3 *db, const verdicts *judged, fault *f) {
    if (sqlite3_db_readonly(db, "main")) return true;
    sqlite3_stmt *insert;
    bool done =
        sql_prepare(db,
                    "REPLACE INTO claims (sweep, name, text, holds, expected, evidence, kind) "
                    "VALUES (?, ?, ?, ?, ?, ?, ?)",
                    &insert, f);
    for (size_t i = 0; done && i < judged->count; i++) {
        const verdict *one = &judged->each[i];
        sql_bind_text(insert, 1, one->sweep);
        sql_bind_text(insert, 2, one->name);
        sql_bind_text(insert, 3, one->text);
        bool has_verdict = one->found == CLAIM_HOLDS || one->found == CLAIM_FAILS;
        char *equations = evidence_as_equations(&one->row);
        if (has_verdict)
            sqlite3_bind_int(insert, 4, one->found == CLAIM_HOLDS);
        else
            sqlite3_bind_null(insert, 4);
        sqlite3_bind_int(insert, 5, one->expected);
        sql_bind_text(insert, 6, has_verdict ? equations : one->evidence);
        sql_bind_text(insert, 7, one->is_check ? "check" : "evidence");
        done = sql_run(insert, f);
        free(equations);
    }
    bool overtaken = !done && sqlite3_errcode(db) == SQLITE_BUSY;
    sqlite3_finalize(insert);
    return done || overtaken;
}

bool claims_judge(sqlite3 *db, const char *const *names, size_t name_count, verdicts *judged,
                  fault *f) {
    *judged = (verdicts){0};
    if (!sql_begin_reading(db, f)) return false;
    bool done = judge_sweeps(db, names, name_count, judged, f) && store(db, judged, f);
    done = sql_end(db, done, f);
    if (!done) verdicts_free(judged);
    return done;
}

bool claims_refresh(sqlite3 *db, fault *f) {
    verdicts judged;
    bool done = claims_judge(db, NULL, 0, &judged, f);
    verdicts_free(&judged);
    return done;
}
