#include "plots/spec.h"

#include "support/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const type_names[] = {"trace", "summary", "heatmap", "histogram", "sql", NULL};
static const char *const style_names[] = {"lines", "points", "both", NULL};

enum {
    TRACE = 1 << PLOT_TRACE,
    SUMMARY = 1 << PLOT_SUMMARY,
    HEATMAP = 1 << PLOT_HEATMAP,
    HISTOGRAM = 1 << PLOT_HISTOGRAM,
    SQL = 1 << PLOT_SQL,
    EVERY_TYPE = TRACE | SUMMARY | HEATMAP | HISTOGRAM | SQL
};

// clang-format off
static const struct {
    const char *name;
    unsigned taken_by, needed_by;
    const char *example; /* for the types that need it */
} keys[] = {
    {"type",        EVERY_TYPE,              0,                             NULL},
    {"x",           EVERY_TYPE,              SUMMARY | HEATMAP | HISTOGRAM, "rho"},
    {"y",           EVERY_TYPE & ~HISTOGRAM, SUMMARY | HEATMAP,             NULL},
    {"value",       HEATMAP,                 HEATMAP,                       "share_monotone"},
    {"by",          EVERY_TYPE & ~HEATMAP,   0,                             NULL},
    {"panels",      EVERY_TYPE,              0,                             NULL},
    {"where",       EVERY_TYPE & ~SQL,       0,                             NULL},
    {"sql",         EVERY_TYPE & ~TRACE,     SQL,                           "SELECT …"},
    {"log",         EVERY_TYPE,              0,                             NULL},
    {"x_range",     EVERY_TYPE,              0,                             NULL},
    {"y_range",     EVERY_TYPE,              0,                             NULL},
    {"style",       TRACE | SUMMARY | SQL,   0,                             NULL},
    {"reference",   EVERY_TYPE,              0,                             NULL},
    {"x_reference", EVERY_TYPE,              0,                             NULL},
    {"x_label",     EVERY_TYPE,              0,                             NULL},
    {"y_label",     EVERY_TYPE,              0,                             NULL},
    {"value_label", HEATMAP,                 0,                             NULL},
    {"title",       EVERY_TYPE,              0,                             NULL},
    {"caption",     EVERY_TYPE,              0,                             NULL},
    {"numbers",     EVERY_TYPE,              0,                             NULL},
};
// clang-format on

const config_entry *spec_entry(const plot_spec *spec, const char *key) {
    return section_entry(spec->section, key);
}

char *spec_text(const plot_spec *spec, const char *key) {
    const config_entry *entry = spec_entry(spec, key);
    return entry ? entry_prose(entry) : copy_text("");
}

const char *spec_place(const plot_spec *spec, const char *key) {
    const config_entry *entry = spec_entry(spec, key);
    return entry ? entry->place : spec->section->place;
}

bool names_include(const word_list *names, const char *name) {
    for (size_t i = 0; i < names->count; i++)
        if (strcasecmp(names->items[i], name) == 0) return true;
    return false;
}

static bool keys_are_known(const config_section *section, fault *f) {
    const char *names[COUNT(keys) + 1] = {NULL};
    for (size_t i = 0; i < COUNT(keys); i++) names[i] = keys[i].name;
    return section_check_keys(section, names, f);
}

static bool keys_suit_the_type(const plot_spec *spec, fault *f) {
    const char *type = type_names[spec->type];
    for (size_t i = 0; i < COUNT(keys); i++) {
        const config_entry *entry = spec_entry(spec, keys[i].name);
        if (entry && !(keys[i].taken_by & 1U << spec->type))
            return bad_input(f, "%s: a plot of type %s has no use for \"%s\"; remove it",
                             entry->place, type, entry->key);
        if (!entry && keys[i].needed_by & 1U << spec->type)
            return bad_input(f, "%s: a plot of type %s needs \"%s\"; add a line such as %s = %s",
                             spec->section->place, type, keys[i].name, keys[i].name,
                             keys[i].example              ? keys[i].example
                             : spec->type == PLOT_HEATMAP ? "m"
                                                          : "share_monotone");
    }
    if (spec_entry(spec, "where") && spec_entry(spec, "sql"))
        return bad_input(f,
                         "%s: \"where\" picks runs, but this plot has its own sql; move the "
                         "condition there",
                         spec_place(spec, "where"));
    return true;
}

static bool read_type(plot_spec *spec, fault *f) {
    const config_entry *entry = spec_entry(spec, "type");
    int type = PLOT_TRACE;
    if (!entry)
        return bad_input(f,
                         "%s: this plot has no type; add type = trace, summary, heatmap, "
                         "histogram or sql",
                         spec->section->place);
    if (!entry_choice(entry, type_names, &type, f)) return false;
    spec->type = (plot_type)type;
    return true;
}

static bool read_style(plot_spec *spec, fault *f) {
    const config_entry *entry = spec_entry(spec, "style");
    int style = STYLE_AUTOMATIC;
    if (entry && !entry_choice(entry, style_names, &style, f)) return false;
    spec->style = (plot_style)style;
    return true;
}

static bool read_names(const plot_spec *spec, const char *key, bool several, word_list *names,
                       fault *f) {
    const config_entry *entry = spec_entry(spec, key);
    if (!entry) return true;
    if (!entry_list(entry, names, f)) return false;
    if (names->count > 1 && !several)
        return bad_input(f,
                         "%s: %s takes one column here, not %zu; put a name with spaces in "
                         "quotes",
                         entry->place, key, names->count);
    for (size_t i = 1; i < names->count; i++)
        if (names_include(&(word_list){names->items, i}, names->items[i]))
            return bad_input(f, "%s: %s names \"%s\" twice; remove one", entry->place, key,
                             names->items[i]);
    return true;
}

static bool read_range(const plot_spec *spec, const char *key, interval *range, fault *f) {
    const config_entry *entry = spec_entry(spec, key);
    *range = (interval){NAN, NAN};
    if (!entry) return true;
    word_list ends = {0};
    bool done = entry_list(entry, &ends, f);
    if (done && ends.count == 2)
        done = item_real(entry, ends.items[0], &range->low, f) &&
               item_real(entry, ends.items[1], &range->high, f);
    if (done && !(range->low < range->high && isfinite(range->high - range->low)))
        done = bad_input(f, "%s: %s takes two numbers, the smaller first, such as 0, 100",
                         entry->place, key);
    word_list_free(&ends);
    return done;
}

/* Whether the list had it. */
static bool take_out(word_list *names, const char *name) {
    for (size_t i = 0; i < names->count; i++) {
        if (strcasecmp(names->items[i], name) != 0) continue;
        free(names->items[i]);
        memmove(names->items + i, names->items + i + 1,
                (--names->count - i) * sizeof *names->items);
        return true;
    }
    return false;
}

bool spec_read(const sweep *config, const config_section *section, plot_spec *spec, fault *f) {
    *spec = (plot_spec){.config = config, .section = section};
    bool done = keys_are_known(section, f) && read_type(spec, f) && keys_suit_the_type(spec, f) &&
                read_style(spec, f) && read_names(spec, "x", false, &spec->x, f) &&
                read_names(spec, "y", spec->type != PLOT_HEATMAP, &spec->y, f) &&
                read_names(spec, "value", false, &spec->value, f) &&
                read_names(spec, "by", true, &spec->by, f) &&
                read_names(spec, "panels", true, &spec->panels, f) &&
                read_names(spec, "log", true, &spec->log, f) &&
                read_range(spec, "x_range", &spec->x_range, f) &&
                read_range(spec, "y_range", &spec->y_range, f);
    if (!done) return false;
    if (spec->type != PLOT_HEATMAP && spec->type != PLOT_HISTOGRAM)
        spec->panel_per_y = take_out(&spec->panels, "y");
    if (spec->type == PLOT_TRACE && !spec->y.count)
        word_list_add(&spec->y, copy_text("lagrangian"));
    return true;
}

void spec_free(plot_spec *spec) {
    word_list_free(&spec->x);
    word_list_free(&spec->y);
    word_list_free(&spec->value);
    word_list_free(&spec->by);
    word_list_free(&spec->panels);
    word_list_free(&spec->log);
}
