#include "report/outline.h"

#include "config/values.h"
#include "store/sweeps.h"
#include "support/memory.h"
#include "support/placeholders.h"
#include "support/suggest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const study_keys[] = {"title", "answer", "question", "source", "citation", NULL};
static const char *const finding_keys[] = {"order",  "title", "number", "text",
                                           "claims", "plot",  NULL};
static const char *const statement_keys[] = {"order",   "title",   "text",  "claims",
                                             "related", "comment", "plots", NULL};

static char *prose_or(const config_entry *entry, const char *fallback) {
    return entry && *entry->value ? entry_prose(entry) : copy_text(fallback);
}

/* A section without an order gets an infinite one, and so comes last. */
static bool read_order(const config_entry *entry, double *order, fault *f) {
    *order = INFINITY;
    if (!entry) return true;
    char *word = entry_word(entry, f);
    bool done = word && item_real(entry, word, order, f);
    free(word);
    return done;
}

/* ---- Names of claims and plots ------------------------------------------------------------- */

/* The state of reading one [finding] or [statement] section. */
typedef struct {
    const sweep *config;
    const config_section *section;
    outline *whole;
    passage *read;
    bool lacks_a_value; /* a placeholder's column was NULL */
} reader;

/* `reference` is NAME in the reader's own sweep, or SWEEP/NAME. */
static bool refers_to(const reader *r, const char *reference, const char *sweep_name,
                      const char *name) {
    size_t length = strlen(sweep_name);
    if (strcmp(sweep_name, r->config->name) == 0 && strcasecmp(reference, name) == 0) return true;
    return strncmp(reference, sweep_name, length) == 0 && reference[length] == '/' &&
           strcasecmp(reference + length + 1, name) == 0;
}

/* A name in the config's own sections must be right before anything runs. */
static bool check_own_name(const config_entry *entry, const char *name,
                           const config_section *sections, size_t count, const char *kind,
                           fault *f) {
    if (strchr(name, '/')) return true;
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(sections[i].name, name) == 0) return true;
    char **names = allocate(count, sizeof *names);
    for (size_t i = 0; i < count; i++) names[i] = sections[i].name;
    char *cure = count ? suggest_or_list(name, names, count) : copy_text("add it");
    (void)bad_input(f, "%s: this config has no [%s %s], and another's is named SWEEP/NAME; %s",
                    entry->place, kind, name, cure);
    free(cure);
    free(names);
    return false;
}

static bool add_names(const config_entry *entry, const config_section *sections, size_t count,
                      const char *kind, word_list *all, fault *f) {
    if (!entry) return true;
    word_list names;
    bool done = entry_names(entry, &names, f);
    for (size_t i = 0; done && i < names.count; i++) {
        done = check_own_name(entry, names.items[i], sections, count, kind, f);
        word_list_add(all, copy_text(names.items[i]));
    }
    word_list_free(&names);
    return done;
}

static bool read_names(const reader *r, const char *plots_key, fault *f) {
    const sweep *s = r->config;
    passage *p = r->read;
    const config_entry *claims = section_entry(r->section, "claims");
    if (!claims)
        return bad_input(f, "%s: %s \"%s\" has no claims; name those that test it",
                         r->section->place, r->section->kind, r->section->name);
    if (!add_names(claims, s->claims, s->claim_count, "claim", &p->claim_names, f)) return false;
    p->deciding = p->claim_names.count;
    return add_names(section_entry(r->section, "related"), s->claims, s->claim_count, "claim",
                     &p->claim_names, f) &&
           add_names(section_entry(r->section, plots_key), s->plots, s->plot_count, "plot",
                     &p->figure_names, f);
}

static void note_unresolved(const reader *r, const char *kind, const char *name) {
    if (r->whole->unresolved.exit_status) return;
    (void)bad_input(&r->whole->unresolved,
                    "%s: the database has no %s \"%s\"; run its sweep, or mend the name",
                    r->section->place, kind, name);
}

static const verdict *find_claim(const reader *r, const char *name) {
    const verdicts *all = r->whole->judged;
    for (size_t i = 0; i < all->count; i++)
        if (refers_to(r, name, all->each[i].sweep, all->each[i].name)) return &all->each[i];
    note_unresolved(r, "claim", name);
    return NULL;
}

static const plot_file *find_figure(const reader *r, const char *name) {
    const plot_files *all = r->whole->figures;
    for (size_t i = 0; i < all->count; i++)
        if (refers_to(r, name, all->each[i].sweep, all->each[i].name)) return &all->each[i];
    note_unresolved(r, "plot", name);
    return NULL;
}

/* Says why the claim cannot bear out a passage, or gives NULL if it came out as expected. */
static char *doubt_about(const verdict *claim, const char *name) {
    if (!claim) return format_text("The claim %s is not in the database; run its sweep.", name);
    if (group_of(claim) != GROUP_UNEXPECTED) return NULL;
    if (!*verdict_surprise(claim)) return format_text("The claim %s has no verdict.", name);
    return format_text("The claim %s %s, but was %s.", name, outcome_names[claim->found],
                       verdict_surprise(claim));
}

static void resolve_names(const reader *r) {
    passage *p = r->read;
    p->claims = allocate(p->claim_names.count, sizeof(verdict *));
    for (size_t i = 0; i < p->claim_names.count; i++) {
        p->claims[i] = find_claim(r, p->claim_names.items[i]);
        if (!p->doubt) p->doubt = doubt_about(p->claims[i], p->claim_names.items[i]);
    }
    p->figures = allocate(p->figure_names.count, sizeof(plot_file *));
    for (size_t i = 0; i < p->figure_names.count; i++)
        p->figures[i] = find_figure(r, p->figure_names.items[i]);
}

/* ---- Numbers in prose ---------------------------------------------------------------------- */

typedef struct {
    reader *reader;
    const char *place;
    fault *f;
} prose_source;

/* Finds the passage's claim whose name is the first `length` bytes of the placeholder. */
static bool claim_in(const prose_source *source, const char *placeholder, size_t length,
                     size_t *index) {
    const word_list *names = &source->reader->read->claim_names;
    size_t matches = 0;
    for (size_t i = 0; i < names->count; i++) {
        const char *slash = strrchr(names->items[i], '/'),
                   *name = slash ? slash + 1 : names->items[i];
        if (strlen(name) != length || strncasecmp(name, placeholder, length) != 0) continue;
        *index = i;
        matches++;
    }
    return matches == 1 ||
           bad_input(source->f, "%s: {%s}: this section lists %s \"%.*s\"; %s", source->place,
                     placeholder, matches ? "several claims called" : "no claim", (int)length,
                     placeholder, matches ? "rename one" : "add it to claims");
}

/* {column} takes its value from the first claim listed, and {claim.column} from the one named. */
static char *look_up(const char *placeholder, const void *context) {
    const prose_source *source = context;
    const char *dot = strrchr(placeholder, '.');
    size_t index = 0;
    if (dot && !claim_in(source, placeholder, (size_t)(dot - placeholder), &index)) return NULL;
    reader *r = source->reader;
    const verdict *claim = r->read->claims[index];
    if (!claim || claim->found == CLAIM_INCOMPLETE || claim->found == CLAIM_ERROR)
        return copy_text("…");
    char *value = evidence_value(&claim->row, dot ? dot + 1 : placeholder, &r->lacks_a_value,
                                 source->place, source->f);
    if (!value || !r->read->doubt) return value;
    free(value);
    return copy_text("…");
}

/* Fills the placeholders in a key's text. A wrong one marks this passage as doubtful and does not
 * stop the report, since the mistake may lie in another sweep's claim. */
static char *filled_prose(reader *r, const char *key, const char *fallback) {
    const config_entry *entry = section_entry(r->section, key);
    if (!entry || !*entry->value) return copy_text(fallback);
    fault why;
    char *prose = entry_prose(entry);
    char *filled = fill_placeholders(prose, look_up, &(prose_source){r, entry->place, &why});
    free(prose);
    if (!filled && !r->whole->mistake.exit_status) r->whole->mistake = why;
    if (!r->read->doubt && !filled) r->read->doubt = copy_text(why.message);
    if (!r->read->doubt && r->lacks_a_value)
        r->read->doubt = format_text("A number in its %s is NULL.", key);
    return filled ? filled : copy_text(fallback);
}

/* ---- Sections ------------------------------------------------------------------------------ */

/* Keeps the list sorted by order. Passages of equal order stay in the sequence they were read. */
static passage *insert_passage(passages *list, double order) {
    list->each = reallocate(list->each, list->count + 1, sizeof *list->each);
    size_t at = list->count++;
    for (; at > 0 && list->each[at - 1].order > order; at--) list->each[at] = list->each[at - 1];
    list->each[at] = (passage){.order = order};
    return &list->each[at];
}

static bool read_passage(const sweep *config, const config_section *section, bool is_finding,
                         outline *whole, fault *f) {
    double order;
    if (!section_check_keys(section, is_finding ? finding_keys : statement_keys, f) ||
        !read_order(section_entry(section, "order"), &order, f))
        return false;
    passage *p = insert_passage(is_finding ? &whole->findings : &whole->statements, order);
    reader r = {.config = config, .section = section, .whole = whole, .read = p};
    if (!read_names(&r, is_finding ? "plot" : "plots", f)) return false;
    resolve_names(&r);
    p->title = filled_prose(&r, "title", section->name);
    p->text = filled_prose(&r, "text", "");
    p->number = filled_prose(&r, "number", "");
    p->comment = filled_prose(&r, "comment", "");
    return true;
}

/* The first [study] in the order of the sweeps opens the report. */
static void read_study(const config_section *section, outline *whole) {
    if (whole->title) return;
    whole->title = prose_or(section_entry(section, "title"), "Convergence of consensus-ADMM");
    whole->answer = prose_or(section_entry(section, "answer"), "");
    whole->question = prose_or(section_entry(section, "question"), "");
    whole->source = prose_or(section_entry(section, "source"), "Statements under test");
    whole->citation = prose_or(section_entry(section, "citation"), "");
}

/* These sections speak of the config's own runs, so a sweep made with --set has none. */
static bool read_sections(const sweep *config, outline *whole, fault *f) {
    for (size_t i = 0; !*config->overrides && i < config->file.section_count; i++) {
        const config_section *section = &config->file.sections[i];
        bool is_finding = strcmp(section->kind, "finding") == 0;
        if (is_finding || strcmp(section->kind, "statement") == 0) {
            if (!read_passage(config, section, is_finding, whole, f)) return false;
        } else if (strcmp(section->kind, "study") == 0) {
            if (!section_check_keys(section, study_keys, f)) return false;
            read_study(section, whole);
        }
    }
    return true;
}

bool outline_validate(const sweep *config, fault *f) {
    verdicts claims;
    plot_files no_figures = {0};
    outline own = {.judged = &claims, .figures = &no_figures};
    double order;
    bool valid = claims_prepare(config, &claims, f) &&
                 read_order(ini_entry(&config->file, "sweep", "order"), &order, f) &&
                 read_sections(config, &own, f);
    if (valid && own.mistake.exit_status) {
        *f = own.mistake;
        valid = false;
    }
    outline_free(&own);
    verdicts_free(&claims);
    return valid;
}

static bool add_chapter(sqlite3 *db, const char *name, outline *whole, fault *f) {
    chapter added = {0};
    if (!store_load_or_skip(db, name, &added.config, f)) return false;
    if (!added.config) return true;
    const config_file *file = &added.config->file;
    bool done = read_order(ini_entry(file, "sweep", "order"), &added.order, f);
    added.title =
        prose_or(*added.config->overrides ? NULL : ini_entry(file, "sweep", "title"), name);
    size_t at = whole->chapter_count++;
    for (; at > 0 && whole->chapters[at - 1].order > added.order; at--)
        whole->chapters[at] = whole->chapters[at - 1];
    whole->chapters[at] = added;
    return done;
}

bool outline_read(sqlite3 *db, const verdicts *judged, const plot_files *figures, outline *made,
                  fault *f) {
    *made = (outline){.judged = judged, .figures = figures};
    word_list names;
    bool done = store_sweep_names(db, NULL, 0, &names, f);
    made->chapters = allocate(names.count, sizeof *made->chapters);
    for (size_t i = 0; done && i < names.count; i++)
        done = add_chapter(db, names.items[i], made, f);
    for (size_t i = 0; done && i < made->chapter_count; i++)
        done = read_sections(made->chapters[i].config, made, f);
    read_study(&(config_section){0},
               made); /* This gives the defaults if no config had a [study]. */
    for (size_t i = 0; i < made->findings.count; i++)
        if (made->findings.each[i].doubt) *made->answer = '\0';
    word_list_free(&names);
    return done;
}

static void passages_free(passages *list) {
    for (size_t i = 0; i < list->count; i++) {
        passage *p = &list->each[i];
        void *parts[] = {p->title, p->text, p->number, p->comment, p->doubt, p->claims, p->figures};
        for (size_t j = 0; j < COUNT(parts); j++) free(parts[j]);
        word_list_free(&p->claim_names);
        word_list_free(&p->figure_names);
    }
    free(list->each);
}

void outline_free(outline *made) {
    for (size_t i = 0; i < made->chapter_count; i++) {
        sweep_free(made->chapters[i].config);
        free(made->chapters[i].title);
    }
    void *parts[] = {made->title,  made->answer,   made->question,
                     made->source, made->citation, made->chapters};
    for (size_t i = 0; i < COUNT(parts); i++) free(parts[i]);
    passages_free(&made->findings);
    passages_free(&made->statements);
}

/* ---- A statement's verdict ----------------------------------------------------------------- */

const char *const statement_labels[] = {"holds", "holds by proof", "false", "no verdict"};

/* One claim that fails refutes it, whatever the others say. A check that comes out wrong shows a
 * fault in the code, and says nothing of the statement. */
statement_verdict verdict_on(const passage *statement) {
    size_t holding = 0, checks = 0;
    for (size_t i = 0; i < statement->deciding; i++) {
        const verdict *claim = statement->claims[i];
        if (!claim || (claim->is_check && group_of(claim) == GROUP_UNEXPECTED)) continue;
        if (claim->found == CLAIM_FAILS) return STATEMENT_FALSE;
        holding += claim->found == CLAIM_HOLDS;
        checks += claim->is_check;
    }
    if (holding < statement->deciding) return STATEMENT_OPEN;
    return checks == holding ? STATEMENT_PROVEN : STATEMENT_HOLDS;
}

char *statement_totals(const passages *statements) {
    size_t counts[STATEMENT_VERDICT_COUNT] = {0};
    for (size_t i = 0; i < statements->count; i++) counts[verdict_on(&statements->each[i])]++;
    size_t hold = counts[STATEMENT_HOLDS] + counts[STATEMENT_PROVEN];
    size_t refuted = counts[STATEMENT_FALSE], open = counts[STATEMENT_OPEN];
    char *rest = open ? format_text(", %zu without a verdict", open) : copy_text("");
    char *totals = format_text("%zu statement%s: %zu hold%s, %zu %s false%s.", statements->count,
                               statements->count == 1 ? "" : "s", hold, hold == 1 ? "s" : "",
                               refuted, refuted == 1 ? "is" : "are", rest);
    free(rest);
    return totals;
}
