/* Reads and checks the keys of a [plot] section. */
#include "plots/plot.h"

#include "config/values.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

static const plot_type *const types[] = {&trace_plot,     &summary_plot, &heatmap_plot,
                                         &histogram_plot, &profile_plot, &path_plot,
                                         &sql_plot};
enum { TYPE_COUNT = sizeof types / sizeof(const plot_type *) };

static const char *const keys_of_every_type[] = {"type",    "panels",  "x_range", "y_range",
                                                 "x_label", "y_label", "title",   "caption",
                                                 "numbers", NULL};

/* The choices of `from`, `paired` and `style`, in the order of their enums. */
static const char *const views[] = {"runs", "thresholds", "problems", NULL};
static const char *const pairings[] = {"ratio", "difference", NULL};
static const char *const styles[] = {"lines", "points", "both", NULL};

const char *key_text(const plot *p, const char *key) {
    const config_entry *entry = section_entry(p->section, key);
    return entry ? arena_keep(p->memory, entry_prose(entry)) : NULL;
}

const char *place_of(const plot *p, const char *key) {
    const config_entry *entry = section_entry(p->section, key);
    return entry ? entry->place : p->section->place;
}

bool names_include(text_list names, const char *name) {
    FOR_EACH (const char *const, each, names)
        if (strcasecmp(*each, name) == 0) return true;
    return false;
}

bool key_mentions(const plot *p, const char *key, const char *word) {
    size_t length = 0;
    for (const char *at = key_text(p, key); at && *at; at += length ? length : 1) {
        for (length = 0; isalnum((unsigned char)at[length]) || at[length] == '_';) length++;
        if (length == strlen(word) && strncasecmp(at, word, length) == 0) return true;
    }
    return false;
}

bool shows_descent(const plot *p) {
    static const char *const places[] = {"x", "y", "value", "by", "panels", "sql"};
    static const char *const words[] = {"%monotone%", "%rise%", "%rho_star%"};
    for (size_t i = 0; i < COUNT(places); i++)
        for (size_t j = 0; key_text(p, places[i]) && j < COUNT(words); j++)
            if (sqlite3_strlike(words[j], key_text(p, places[i]), 0) == 0) return true;
    return p->type->draws_runs &&
           (names_include(p->names.y, "lagrangian") || names_include(p->names.y, "dl"));
}

/* Leaves *index alone if the key is absent. */
static bool read_choice(const plot *p, const char *key, const char *const *choices, int *index) {
    const config_entry *entry = section_entry(p->section, key);
    return !entry || entry_choice(entry, choices, index, p->f);
}

shape styled(const plot *p, shape usual) {
    int form = (int)usual;
    (void)read_choice(p, "style", styles, &form); /* read_section has checked it */
    return (shape)form;
}

/* The key of an example such as "x = rho". */
static const char *key_of(const plot *p, const char *example) {
    return TEXT(p, "%.*s", (int)strcspn(example, " "), example);
}

static void add_keys(const plot *p, const plot_type *type, text_list *keys) {
    const char *const *lists[] = {keys_of_every_type, type->required_keys, type->optional_keys};
    for (size_t i = 0; i < COUNT(lists); i++)
        for (const char *const *each = lists[i]; each && *each; each++)
            if (!names_include(*keys, key_of(p, *each))) APPEND(p->memory, *keys, key_of(p, *each));
}

bool takes_key(const plot *p, const char *key) {
    text_list keys = {0};
    add_keys(p, p->type, &keys);
    return names_include(keys, key);
}

static bool read_type(plot *p) {
    text_list keys = {0};
    const char *names[TYPE_COUNT + 1] = {NULL}, *listed = "";
    for (size_t i = 0; i < TYPE_COUNT; i++) {
        add_keys(p, types[i], &keys);
        names[i] = types[i]->name;
        listed = joined(p, listed, i + 1 < TYPE_COUNT ? ", " : " or ", names[i]);
    }
    APPEND(p->memory, keys, NULL);
    int choice = -1;
    if (!section_check_keys(p->section, keys.each, p->f) || !read_choice(p, "type", names, &choice))
        return false;
    if (choice < 0) return REFUSE(p, "type", "this plot has no type; add type = %s", listed);
    p->type = types[choice];
    return true;
}

static bool keys_suit_the_type(const plot *p) {
    for (size_t i = 0; i < p->section->entry_count; i++) {
        const char *key = p->section->entries[i].key;
        if (!takes_key(p, key))
            return REFUSE(p, key, "a plot of type %s has no use for \"%s\"; remove it",
                          p->type->name, key);
    }
    for (const char *const *example = p->type->required_keys; example && *example; example++)
        if (!key_text(p, key_of(p, *example)))
            return REFUSE(p, key_of(p, *example),
                          "a plot of type %s needs \"%s\"; add a line such as %s", p->type->name,
                          key_of(p, *example), *example);
    const char *picker = key_text(p, "where") ? "where" : "from";
    if (key_text(p, picker) && key_text(p, "sql"))
        return REFUSE(p, picker, "\"%s\" picks runs, but this plot has its own sql; say it there",
                      picker);
    return !key_text(p, "paired") || key_text(p, "baseline") ||
           REFUSE(p, "paired",
                  "nothing to pair with; add a line such as baseline = method = 'admm'");
}

static bool read_list(const plot *p, const char *key, text_list *items) {
    const config_entry *entry = section_entry(p->section, key);
    word_list words = {0};
    bool done = !entry || entry_list(entry, &words, p->f);
    for (size_t i = 0; i < words.count; i++)
        APPEND(p->memory, *items, TEXT(p, "%s", words.items[i]));
    word_list_free(&words);
    return done;
}

/* Each y may be followed by AS and its label. */
static bool read_names(plot *p, const char *key, bool several, text_list *names) {
    text_list items = {0};
    if (!read_list(p, key, &items)) return false;
    for (size_t i = 0; i < items.count; i++) {
        const char *name = items.each[i], *label = NULL;
        if (names_include(*names, name))
            return REFUSE(p, key, "%s names \"%s\" twice; remove one", key, name);
        if (names == &p->names.panels && (p->type->takes_several_y || p->type->default_y) &&
            strcasecmp(name, "y") == 0)
            p->panel_per_y = true;
        else
            APPEND(p->memory, *names, name);
        if (names != &p->names.y) continue;
        if (several && i + 2 < items.count && strcasecmp(items.each[i + 1], "as") == 0)
            label = markup_text(p->memory, items.each[i += 2]);
        APPEND(p->memory, p->names.y_labels, label);
    }
    return several || names->count <= 1 ||
           REFUSE(p, key, "%s takes one column here, not %zu; put a name with spaces in quotes",
                  key, names->count);
}

static bool read_range(const plot *p, const char *key, interval *range) {
    const config_entry *entry = section_entry(p->section, key);
    text_list ends = {0};
    *range = (interval){NAN, NAN};
    if (!read_list(p, key, &ends)) return false;
    if (ends.count == 2 && !(item_real(entry, ends.each[0], &range->low, p->f) &&
                             item_real(entry, ends.each[1], &range->high, p->f)))
        return false;
    return !entry ||
           (range->low < range->high && can_be_drawn(range->low) && can_be_drawn(range->high)) ||
           REFUSE(p, key, "%s takes two numbers, the smaller first, such as 0, 100", key);
}

static row_source usual_source(const plot *p) {
    static const char *const axes[] = {"x", "y", "value"};
    if (key_text(p, "sql")) return FROM_QUERY;
    for (size_t i = 0; takes_key(p, "from") && i < COUNT(axes); i++)
        if (key_mentions(p, axes[i], "rho_star") || key_mentions(p, axes[i], "median_rho_star") ||
            key_mentions(p, axes[i], "mean_rho_star"))
            return FROM_THRESHOLDS;
    return FROM_RUNS;
}

bool read_section(plot *p) {
    if (!read_type(p)) return false;
    int from = (int)usual_source(p), paired = key_text(p, "baseline") ? RATIO : UNPAIRED, form = 0;
    bool several_y = p->type->takes_several_y && !key_text(p, "best_of");
    bool done =
        keys_suit_the_type(p) && read_choice(p, "style", styles, &form) &&
        read_choice(p, "from", views, &from) && read_choice(p, "paired", pairings, &paired) &&
        read_names(p, "x", false, &p->names.x) && read_names(p, "y", several_y, &p->names.y) &&
        read_names(p, "value", false, &p->names.value) && read_names(p, "by", true, &p->names.by) &&
        read_names(p, "panels", true, &p->names.panels) &&
        read_names(p, "best_of", true, &p->names.best_of) &&
        read_names(p, "log", true, &p->names.log) && read_range(p, "x_range", &p->x_range) &&
        read_range(p, "y_range", &p->y_range);
    p->from = (row_source)from;
    p->paired = (paired_statistic)paired;
    if (!p->names.y.count && p->type->default_y) APPEND(p->memory, p->names.y, p->type->default_y);
    return done;
}
