#include "config/keys.h"

#include "config/parameters.h"
#include "config/span.h"
#include "support/digest.h"
#include "support/memory.h"
#include "support/suggest.h"
#include "support/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *section, *name;
} known_key;

static const known_key other_keys[] = {
    {"record", "trace"}, {"record", "analysis"}, {"sweep", "name"},     {"sweep", "description"},
    {"sweep", "title"},  {"sweep", "order"},     {"record", "iterates"}};
enum { MOST_KEYS = MOST_PARAMETERS + COUNT(other_keys), NO_KEY = MOST_KEYS };

static const parameter_id alternatives[][2] = {{PARAMETER_FAMILY, PARAMETER_FILE},
                                               {PARAMETER_M, PARAMETER_M_OVER_N}};

static size_t key_count(void) {
    return parameter_count + COUNT(other_keys);
}

static known_key key_at(size_t index) {
    if (index >= parameter_count) return other_keys[index - parameter_count];
    return (known_key){parameters[index].section, parameter_config_name((parameter_id)index)};
}

/* `section` is where the key was written, or NULL if any will do. Where two sections have the name,
 * the bare name means the method's key. NO_KEY on a fault. */
static size_t find_key(const char *place, const char *section, const char *name, fault *f) {
    const char *neighbours[MOST_KEYS + 1] = {0};
    size_t neighbour_count = 0, found = NO_KEY, nearest_index = NO_KEY;
    suggestion nearest = suggestion_for(name);
    for (size_t i = 0; i < key_count(); i++) {
        if (i < parameter_count && parameters[i].only_from_files) continue;
        known_key key = key_at(i);
        if (!section || strcmp(key.section, section) == 0) neighbours[neighbour_count++] = key.name;
        bool preferred =
            section ? strcmp(key.section, section) == 0 : strcmp(key.section, "solver") == 0;
        if (strcmp(key.name, name) == 0 && (found == NO_KEY || preferred)) found = i;
        suggestion_offer(&nearest, key.name);
        if (nearest.best == key.name) nearest_index = i;
    }
    const char *home = nearest.best ? key_at(nearest_index).section : NULL;
    bool elsewhere = section && home && strcmp(home, section) != 0;
    if (found < NO_KEY && (!section || strcmp(key_at(found).section, section) == 0)) return found;

    if (found < NO_KEY)
        (void)bad_input(f, "%s: key \"%s\" belongs in [%s], not in [%s]", place, name, home,
                        CITE(section));
    else {
        char *cure = elsewhere ? format_text("did you mean \"%s\" in [%s]?", nearest.best, home)
                               : suggest_among(name, neighbours);
        (void)bad_input(f, "%s: unknown key \"%s\"%s%s%s; %s", place, CITE(name),
                        section ? " in [" : "", section ? CITE(section) : "", section ? "]" : "",
                        cure);
        free(cure);
    }
    return NO_KEY;
}

bool is_reserved_key(const char *name) {
    if (strcmp(name, "iterates") == 0) return false; /* Methods could use it before it was a key. */
    for (size_t i = 0; i < COUNT(other_keys); i++)
        if (strcmp(other_keys[i].name, name) == 0) return true;
    return false;
}

bool check_keys(const config_file *file, fault *f) {
    for (size_t i = 0; i < file->section_count; i++) {
        const config_section *section = &file->sections[i];
        if (*section->name || strcmp(section->kind, "study") == 0) continue; /* their readers do */
        for (size_t j = 0; j < section->entry_count; j++)
            if (find_key(section->entries[j].place, section->kind, section->entries[j].key, f) ==
                NO_KEY)
                return false;
    }
    return true;
}

static char *place_of(span setting) {
    return format_text("--set %s", cite(&(citation){{0}}, setting));
}

/* The index of the setting's key, or NO_KEY on a fault. */
static size_t split_setting(span setting, span *value, fault *f) {
    const char *start = setting.start;
    size_t length = (size_t)(setting.end - start), index = NO_KEY;
    const char *equals = memchr(start, '=', length);
    char *place = place_of(setting);
    if (!equals || memchr(start, '\n', length))
        (void)bad_input(f, "%s: expected KEY=VALUE on one line, as in --set rho=5,10,20", place);
    else {
        const char *dot = memchr(start, '.', (size_t)(equals - start));
        char *section = dot ? ini_key(start, (size_t)(dot - start)) : NULL;
        if (dot) start = dot + 1;
        char *name = ini_key(start, (size_t)(equals - start));
        index = find_key(place, section, name, f);
        *value = span_trim((span){equals + 1, setting.end});
        free(section);
        free(name);
    }
    free(place);
    return index;
}

char *overrides_from_settings(const char *const *settings, size_t count, fault *f) {
    span values[MOST_KEYS] = {0};
    for (size_t i = 0; i < count; i++) {
        span value = {0};
        size_t index = split_setting(span_of(settings[i]), &value, f);
        if (index == NO_KEY) return NULL;
        if (values[index].start) {
            (void)bad_input(f, "--set %s: %s is set twice; give it one list, with commas",
                            CITE(settings[i]), key_at(index).name);
            return NULL;
        }
        values[index] = value;
    }
    char *overrides = copy_text("");
    for (size_t i = 0; i < key_count(); i++) {
        if (!values[i].start) continue;
        known_key key = key_at(i);
        bool shared = find_key("", NULL, key.name, f) != i;
        char *line = format_text("%s%s%s=%.*s\n", shared ? key.section : "", shared ? "." : "",
                                 key.name, (int)(values[i].end - values[i].start), values[i].start);
        extend_text(&overrides, "", line);
        free(line);
    }
    return overrides;
}

/* A key that is set takes the place of the config's alternative to it. */
static void drop_alternative(config_file *file, size_t index) {
    for (size_t i = 0; i < COUNT(alternatives); i++) {
        parameter_id first = alternatives[i][0], second = alternatives[i][1];
        if (index != first && index != second) continue;
        const parameter *other = &parameters[index == first ? second : first];
        const config_entry *entry = ini_entry(file, other->section, other->name);
        if (entry && entry->line) ini_remove(file, other->section, other->name);
    }
}

bool check_alternatives(const config_file *file, fault *f) {
    for (size_t i = 0; i < COUNT(alternatives); i++) {
        const parameter *first = &parameters[alternatives[i][0]];
        const parameter *second = &parameters[alternatives[i][1]];
        const config_entry *entry = ini_entry(file, second->section, second->name);
        if (entry && ini_entry(file, first->section, first->name))
            return bad_input(f, "%s: a sweep has either %s or %s; remove one", entry->place,
                             first->name, second->name);
    }
    return true;
}

bool overrides_apply(const char *overrides, config_file *file, fault *f) {
    for (const char *at = overrides; *at; at += *at == '\n') {
        span setting = {at, line_end(at)}, value = {0};
        size_t index = split_setting(setting, &value, f);
        if (index == NO_KEY) return false;
        known_key key = key_at(index);
        char *place = place_of(setting), *text = span_copy(value);
        ini_override(file, key.section, key.name, text, place);
        free(place);
        free(text);
        drop_alternative(file, index);
        at = setting.end;
    }
    return true;
}

char *overridden_name(const char *name, const char *overrides) {
    char *tag = copy_text(overrides), *end = tag;
    for (const char *at = overrides; *at; at++) {
        if (*at == ' ' && end > tag && end[-1] == ',') continue;
        if (*at != '\n' || at[1]) *end++ = (char)(*at == '\n' ? '+' : *at);
    }
    *end = '\0';
    /* Long overrides are cut to keep the name usable, and a hash keeps it distinct. */
    size_t length = (size_t)(end - tag);
    char *full = length <= CITED_BYTES ? format_text("%s%s%s", name, length ? "+" : "", tag)
                                       : format_text("%s+%s%08" PRIx32, name, CITE(tag),
                                                     (uint32_t)digest_of(tag, length, 0).low);
    free(tag);
    return full;
}
