#include "config/sweep.h"

#include "config/ambiguity.h"
#include "config/keys.h"
#include "config/ranges.h"
#include "config/span.h"
#include "problems/model.h"
#include "support/machine.h"
#include "support/memory.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_CONFIG_BYTES = 1 << 20, MOST_AUTO_FULL_RUNS = 500 };

const char *const trace_names[] = {"none", "sparse", "full"};

static char *name_from_path(const char *path, fault *f) {
    const char *slash = strrchr(path, '/'), *start = slash ? slash + 1 : path;
    const char *dot = strrchr(start, '.');
    return decode_text(path, start, dot && dot > start ? (size_t)(dot - start) : strlen(start), f);
}

static bool read_name(sweep *s, fault *f) {
    const config_entry *entry = ini_entry(&s->file, "sweep", "name");
    char *name = entry ? entry_name(entry, f) : name_from_path(s->path, f);
    if (!name) return false;
    s->name = entry && !entry->line ? copy_text(name) : overridden_name(name, s->overrides);
    free(name);
    entry = ini_entry(&s->file, "sweep", "description");
    s->description = entry ? entry_prose(entry) : copy_text("");
    return true;
}

static bool read_axes(sweep *s, fault *f) {
    for (parameter_id id = 0; id < parameter_count; id++) {
        const config_entry *entry =
            ini_entry(&s->file, parameters[id].section, parameter_config_name(id));
        if (!axis_read(&s->axes[id], id, entry, &s->warnings, f)) return false;
        if (id >= FIRST_DECLARED_KEY && !entry)
            axis_take_defaults(&s->axes[id], id, &s->axes[parameter_chooser(id)]);
    }
    const sweep_axis *readings = &s->axes[PARAMETER_OFF_DIAGONAL];
    for (size_t i = 0; readings->count > 1 && i < readings->count; i++)
        if (axis_value(readings, i).whole == OFF_DIAGONAL_AUTO)
            return bad_input(f, "%s: auto stands for half or full; list those two instead",
                             readings->entry->place);
    return true;
}

static bool refuse_size(const sweep *s, fault *f) {
    const sweep_axis *longest = s->axes;
    char *factors = copy_text("");
    for (parameter_id id = 0; id < parameter_count; id++) {
        if (s->axes[id].count < 2 || !s->axes[id].entry) continue;
        if (s->axes[id].count > longest->count) longest = &s->axes[id];
        char *factor = format_text("%zu of %s", s->axes[id].count, parameters[id].name);
        extend_text(&factors, ", ", factor);
        free(factor);
    }
    (void)bad_input(f, "%s: %.15g runs are above the limit of %d a sweep; take fewer values (%s)",
                    longest->entry ? longest->entry->place : s->path, s->grid.run_count, MOST_RUNS,
                    factors);
    free(factors);
    return false;
}

static bool outline_runs(sweep *s, fault *f) {
    grid_build(&s->grid, s->axes);
    if (s->grid.run_count > MOST_RUNS) return refuse_size(s, f);
    for (parameter_id id = 0; id < parameter_count; id++) axis_outline(&s->axes[id], id);
    grid_build(&s->grid, s->axes);
    return true;
}

static bool read_trace(sweep *s, fault *f) {
    enum { TRACE_AUTO = COUNT(trace_names) };
    const char *const choices[] = {trace_names[0], trace_names[1], trace_names[2], "auto", NULL};
    const config_entry *entry = ini_entry(&s->file, "record", "trace");
    int choice = TRACE_AUTO;
    if (entry && !entry_choice(entry, choices, &choice, f)) return false;
    s->trace_is_auto = choice == TRACE_AUTO;
    if (!s->trace_is_auto) s->trace = (trace_mode)choice;
    return true;
}

static bool read_iterates(sweep *s, fault *f) {
    static const char *const choices[] = {"no", "yes", NULL};
    const config_entry *entry = ini_entry(&s->file, "record", "iterates");
    int wanted = false;
    if (!entry || !entry_choice(entry, choices, &wanted, f)) return !entry;
    s->iterates = wanted && (s->trace_is_auto || s->trace != TRACE_NONE);
    if (wanted && !s->iterates)
        word_list_add(&s->warnings,
                      format_text("%s: iterates has no effect here: x is stored with the trace, "
                                  "and trace = none",
                                  entry->place));
    return true;
}

static bool read_analyses(sweep *s, fault *f) {
    static const char *const choices[] = {
        "none", [ANALYSIS_SDR] = "sdr", [ANALYSIS_STABILITY] = "stability", NULL};
    const config_entry *entry = ini_entry(&s->file, "record", "analysis");
    word_list items = {0};
    bool done = !entry || entry_quoted_list(entry, &items, f);
    for (size_t i = 0; done && i < items.count; i++) {
        int choice = 0;
        done = item_choice(entry, items.items[i], choices, &choice, f);
        s->analyses |= (analysis_set)choice;
    }
    word_list_free(&items);
    return done;
}

/* A huge max_iterations usually means "until it converges", and must not stop the sweep. */
static trace_mode auto_trace(const sweep *s) {
    const sweep_axis *limits = &s->axes[PARAMETER_MAX_ITERATIONS];
    double rows = (double)axis_value(limits, limits->count - 1).whole;
    bool fits = rows * sizeof(cadmm_row) <= memory_limit() / 2;
    return s->run_count <= MOST_AUTO_FULL_RUNS && fits ? TRACE_FULL : TRACE_SPARSE;
}

void sweep_expand(sweep *s) {
    bool used[MOST_PARAMETERS] = {0};
    for (parameter_id id = 0; id < parameter_count; id++) {
        used[id] = grid_uses(&s->grid, id);
        const config_entry *entry = s->axes[id].entry;
        if (used[id])
            axis_expand(&s->axes[id], id, &s->warnings);
        else if (entry)
            word_list_add(&s->warnings,
                          format_text("%s: %s has no effect here: it applies only to %s",
                                      entry->place, entry->key, parameters[id].scope));
    }
    grid_build(&s->grid, s->axes);
    for (parameter_id id = 0; id < parameter_count; id++)
        if (!used[id]) s->axes[id].count = 0;
    s->run_count = (size_t)s->grid.run_count;
    if (s->trace_is_auto) s->trace = auto_trace(s);
}

/* Indented too deep, an optional key becomes part of the prose above it and is never missed. */
static void warn_of_keys_in_prose(sweep *s, const config_section *section) {
    static const char *const optional[][2] = {
        {"sweep", "name"},        {"sweep", "title"},       {"sweep", "order"},
        {"claim", "expect"},      {"claim", "kind"},        {"claim", "evidence"},
        {"claim", "best_of"},     {"claim", "by"},          {"finding", "order"},
        {"finding", "number"},    {"finding", "plot"},      {"statement", "order"},
        {"statement", "related"}, {"statement", "comment"}, {"statement", "plots"}};
    for (size_t i = 0; i < COUNT(optional); i++) {
        const char *kind = optional[i][0], *key = optional[i][1];
        if (strcmp(section->kind, kind) != 0 || section_entry(section, key)) continue;
        for (size_t j = 0; j < section->entry_count; j++) {
            const config_entry *entry = &section->entries[j];
            if (value_contains_key(entry, key))
                word_list_add(&s->warnings,
                              format_text("%s: the line \"%s = …\" below is part of %s; if it is a "
                                          "key, indent it no deeper than this one",
                                          entry->place, key, entry->key));
        }
    }
}

static config_section *sections_of_kind(const config_file *file, const char *kind, size_t *count) {
    config_section *sections = allocate(file->section_count, sizeof *sections);
    for (size_t i = 0; i < file->section_count; i++)
        if (strcmp(file->sections[i].kind, kind) == 0) sections[(*count)++] = file->sections[i];
    return sections;
}

static sweep *parse_outline(const char *path, const char *text, const char *overrides,
                            bool find_files, fault *f) {
    sweep *s = allocate(1, sizeof *s);
    s->path = copy_text(path);
    s->text = copy_text(text);
    s->overrides = copy_text(overrides ? overrides : "");
    if (!ini_parse(path, text, &s->file, f) || !check_keys(&s->file, f) ||
        !overrides_apply(s->overrides, &s->file, f) || !check_alternatives(&s->file, f) ||
        !read_name(s, f) || !read_axes(s, f) ||
        (find_files && !axis_find_files(&s->axes[PARAMETER_FILE], path, f)) ||
        !outline_runs(s, f) || !check_ratios(s->axes, f) || !read_trace(s, f) ||
        !read_iterates(s, f) || !read_analyses(s, f)) {
        sweep_free(s);
        return NULL;
    }
    s->plots = sections_of_kind(&s->file, "plot", &s->plot_count);
    if (!*s->overrides) s->claims = sections_of_kind(&s->file, "claim", &s->claim_count);
    for (size_t i = 0; i < s->file.section_count; i++)
        warn_of_keys_in_prose(s, &s->file.sections[i]);
    if (!s->file.section_count)
        word_list_add(&s->warnings,
                      format_text("%s: the config is empty, so every key has its default", path));
    return s;
}

/* These checks are not made on a stored config, which must stay readable whatever limits have
 * changed since it ran. */
static bool check_new_config(sweep *s, fault *f) {
    for (parameter_id id = 0; id < parameter_count; id++)
        if (s->axes[id].term_count && !check_digit_groups(s->axes[id].entry, &s->warnings, f))
            return false;
    return check_declared_keys(s->axes, f);
}

/* Refuses a path that does not exist but is the name of a config, such as "rho" for
 * configs/rho.ini, and suggests that file. */
static bool check_not_a_bare_name(const char *path, fault *f) {
    static const char *const guesses[][2] = {{"", ".ini"}, {"configs/", ""}, {"configs/", ".ini"}};
    bool found = false;
    for (size_t i = 0; !found && i < COUNT(guesses) && access(path, F_OK) != 0; i++) {
        char *guess = format_text("%s%s%s", guesses[i][0], path, guesses[i][1]);
        found = *path && access(guess, F_OK) == 0;
        if (found) (void)bad_input(f, "%s: there is no such file; did you mean %s?", path, guess);
        free(guess);
    }
    return !found;
}

sweep *sweep_outline(const char *path, const char *const *settings, size_t setting_count,
                     fault *f) {
    if (!check_not_a_bare_name(path, f)) return NULL;
    bytes content;
    char *text = read_bytes(path, MOST_CONFIG_BYTES, &content, f)
                     ? decode_text(path, content.data, content.size, f)
                     : NULL;
    char *overrides = text ? overrides_from_settings(settings, setting_count, f) : NULL;
    sweep *s = overrides ? parse_outline(path, text, overrides, true, f) : NULL;
    if (s && !check_new_config(s, f)) {
        sweep_free(s);
        s = NULL;
    }
    size_t guessed = s ? first_latin1_line(content.data, content.size) : 0;
    if (guessed)
        word_list_add(&s->warnings,
                      format_text("%s:%zu: this is not UTF-8, so it is read as Latin-1; "
                                  "if letters come out wrong, save it as UTF-8",
                                  path, guessed));
    free(overrides);
    free(text);
    free(content.data);
    return s;
}

sweep *sweep_parse_outline(const char *path, const char *text, const char *overrides, fault *f) {
    return parse_outline(path, text, overrides, false, f);
}

sweep *sweep_parse(const char *path, const char *text, const char *overrides, fault *f) {
    sweep *s = sweep_parse_outline(path, text, overrides, f);
    if (s) sweep_expand(s);
    return s;
}

bool sweep_fixes(const sweep *s, parameter_id id) {
    const sweep_axis *axes = s->axes;
    bool filled_in = id == PARAMETER_N || id == PARAMETER_M || id == PARAMETER_OFF_DIAGONAL;
    if (axes[id].from_files || (filled_in && axes[PARAMETER_FILE].count)) return false;
    if (id == PARAMETER_M && !grid_always_uses(&s->grid, id)) return false;
    return axes[id].count == 0 || (axes[id].count == 1 && grid_always_uses(&s->grid, id));
}

parameter_id sweep_pooled_key(const sweep *s) {
    const sweep_axis *axes = s->axes;
    bool one_problem = axes[PARAMETER_SEED].count <= 1 && axes[PARAMETER_FILE].count <= 1;
    return one_problem && axes[PARAMETER_START_SEED].count > 1 ? PARAMETER_START_SEED
                                                               : PARAMETER_SEED;
}

size_t sweep_setting_count(const sweep *s, parameter_id id) {
    return id == PARAMETER_FILE && s->pools_files ? 0 : s->axes[id].count;
}

bool sweep_derives(const sweep *s, parameter_id id) {
    const sweep_axis *axes = s->axes;
    return (id == PARAMETER_M || id == PARAMETER_M_OVER_N) && !axes[PARAMETER_FILE].count &&
           axes[PARAMETER_M].count <= 1 && axes[PARAMETER_M_OVER_N].count <= 1;
}

void sweep_free(sweep *s) {
    if (!s) return;
    free(s->path);
    free(s->text);
    free(s->overrides);
    free(s->name);
    free(s->description);
    for (parameter_id id = 0; id < parameter_count; id++) axis_free(&s->axes[id]);
    grid_free(&s->grid);
    free(s->plots);
    free(s->claims);
    word_list_free(&s->warnings);
    ini_free(&s->file);
    free(s);
}
