#include "config/ini.h"

#include "config/span.h"
#include "support/memory.h"
#include "support/suggest.h"
#include "support/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    TAB_WIDTH = 8,
    /* A config has at most this many sections, and a section as many keys. That keeps the search
     * for repeated names short. */
    MOST_NAMES = 2000
};

static const struct {
    const char *kind;
    bool named;
} section_kinds[] = {{"sweep", false},  {"problem", false}, {"solver", false},
                     {"record", false}, {"plot", true},     {"claim", true},
                     {"study", false},  {"finding", true},  {"statement", true}};

typedef struct {
    const char *path;
    config_file *file;
    int line;
    config_entry *open; /* the entry that a deeper line would continue, or NULL */
    size_t open_indent, open_length;
    size_t blank_lines; /* since the open entry's last line */
} reader;

char *ini_key(const char *typed, size_t length) {
    char *key = span_copy(span_unquote(span_trim((span){typed, typed + length})));
    for (char *c = key; *c; c++)
        *c = (char)(*c == '-' || *c == ' ' ? '_' : tolower((unsigned char)*c));
    return key;
}

static config_section *add_section(config_file *file, config_section section) {
    file->sections = reallocate(file->sections, file->section_count + 1, sizeof section);
    file->sections[file->section_count] = section;
    return &file->sections[file->section_count++];
}

static config_entry *add_entry(config_section *section, config_entry entry) {
    section->entries = reallocate(section->entries, section->entry_count + 1, sizeof entry);
    section->entries[section->entry_count] = entry;
    return &section->entries[section->entry_count++];
}

static void free_entry(const config_entry *entry) {
    free(entry->key);
    free(entry->value);
    free(entry->place);
}

static span first_word(span text) {
    const char *end = text.start;
    while (end < text.end && !blank_length(end) && *end != ']' && *end != ':') end++;
    return (span){text.start, end};
}

/* The word's index in section_kinds, or their count if it is none of them. */
static size_t find_kind(span word) {
    size_t i = 0, length = (size_t)(word.end - word.start);
    while (i < COUNT(section_kinds) &&
           (strlen(section_kinds[i].kind) != length ||
            strncasecmp(section_kinds[i].kind, word.start, length) != 0))
        i++;
    return i;
}

/* What stands between the brackets of a line that holds nothing else but a comment. */
static bool split_header(span line, span *inside) {
    if (*line.start != '[') return false;
    for (const char *at = line.start; at < line.end; at++) {
        if (*at != ']') continue;
        const char *after = at + 1;
        while (after < line.end && blank_length(after)) after += blank_length(after);
        if (after < line.end && !opens_comment(*after)) continue;
        *inside = span_trim((span){line.start + 1, at});
        return true;
    }
    return false;
}

static bool check_section(const config_file *file, const config_section *section, fault *f) {
    const char *place = section->place, *kind = section->kind;
    size_t known = find_kind(span_of(kind));
    if (known == COUNT(section_kinds)) {
        suggestion nearest = suggestion_for(kind);
        for (size_t i = 0; i < known; i++) suggestion_offer(&nearest, section_kinds[i].kind);
        if (nearest.best)
            return bad_input(f, "%s: unknown section [%s]; did you mean [%s]?", place, kind,
                             nearest.best);
        return bad_input(
            f,
            "%s: unknown section [%s]; the sections are [sweep], [problem], [solver], "
            "[record], [plot NAME], [claim NAME], [study], [finding NAME] and [statement NAME]",
            place, CITE(kind));
    }
    if (section_kinds[known].named && !*section->name)
        return bad_input(f, "%s: [%s] needs a name, as in [%s large-rho]", place, kind, kind);
    if (!section_kinds[known].named && *section->name)
        return bad_input(f, "%s: [%s] takes no name; remove \"%s\"", place, kind,
                         CITE(section->name));
    if (file->section_count > MOST_NAMES)
        return bad_input(f, "%s: more sections than the limit of %d", place, MOST_NAMES);
    for (const config_section *other = file->sections; other < section; other++)
        if (strcmp(other->kind, kind) == 0 && strcasecmp(other->name, section->name) == 0)
            return bad_input(f, "%s: [%s%s%s] is repeated from line %d; %s", place, kind,
                             *section->name ? " " : "", CITE(section->name), other->line,
                             *section->name ? "rename one" : "join the two");
    return true;
}

static bool take_header(reader *in, span line, fault *f) {
    span inside;
    if (!split_header(line, &inside))
        return bad_input(f, "%s:%d: expected [SECTION] alone on its line, not \"%s\"", in->path,
                         in->line, cite(&(citation){{0}}, line));
    span kind = first_word(inside), name = {kind.end, inside.end};
    if (name.start < name.end && *name.start == ':') name.start++;
    in->open = NULL;
    config_section section = {.kind = ini_key(kind.start, (size_t)(kind.end - kind.start)),
                              .name = span_copy(span_unquote(span_trim(name))),
                              .place = format_text("%s:%d", in->path, in->line),
                              .line = in->line};
    return check_section(in->file, add_section(in->file, section), f);
}

/* The "=" or ":" after a line's key, or NULL. */
static const char *find_separator(span line) {
    for (const char *at = line.start; at < line.end && !opens_comment(*at); at++)
        if (*at == '=' || *at == ':') return at > line.start ? at : NULL;
    return NULL;
}

static bool take_key(reader *in, span line, size_t indent, fault *f) {
    const char *separator = find_separator(line);
    if (!separator)
        return bad_input(f, "%s:%d: expected KEY = VALUE, not \"%s\"; %s", in->path, in->line,
                         cite(&(citation){{0}}, line),
                         in->open ? "to continue a value, indent the line deeper than its key"
                                  : "a comment starts with # or ;");
    if (!in->file->section_count)
        return bad_input(f,
                         "%s:%d: \"%s\" stands above every section; put it under one, such as "
                         "[problem] or [solver]",
                         in->path, in->line, cite(&(citation){{0}}, line));
    config_section *section = &in->file->sections[in->file->section_count - 1];
    config_entry entry = {.key = ini_key(line.start, (size_t)(separator - line.start)),
                          .value = span_copy(span_trim((span){separator + 1, line.end})),
                          .place = format_text("%s:%d", in->path, in->line),
                          .line = in->line};
    in->open = add_entry(section, entry);
    in->open_indent = indent;
    in->open_length = strlen(entry.value);
    in->blank_lines = 0;

    const config_entry *first = section_entry(section, entry.key);
    if (first != in->open)
        return bad_input(f, "%s: key \"%s\" is repeated from line %d; keep one, or make it a list",
                         entry.place, CITE(entry.key), first->line);
    if (section->entry_count > MOST_NAMES)
        return bad_input(f, "%s: more keys than the limit of %d", entry.place, MOST_NAMES);
    return true;
}

/* A deeper line continues the value above it, unless it can only be meant as something else: a
 * section that we know, or a key below a list of numbers or choices. */
static bool continues(const reader *in, span line, size_t indent) {
    if (indent <= in->open_indent) return false;
    span inside;
    if (split_header(line, &inside) && find_kind(first_word(inside)) < COUNT(section_kinds))
        return false;
    const config_section *section = &in->file->sections[in->file->section_count - 1];
    if (*section->name || strcmp(in->open->key, "description") == 0) return true;
    const char *separator = find_separator(line);
    for (const char *at = line.start; separator && at < separator; at++)
        if (!isalnum((unsigned char)*at) && !strchr("_- \t", *at)) return true;
    return !separator || !isalpha((unsigned char)*line.start);
}

static void continue_value(reader *in, span line) {
    size_t breaks = in->open_length ? 1 + in->blank_lines : 0;
    size_t length = (size_t)(line.end - line.start);
    in->open->value = reallocate(in->open->value, in->open_length + breaks + length + 1, 1);
    char *end = in->open->value + in->open_length;
    memset(end, '\n', breaks);
    memcpy(end + breaks, line.start, length);
    end[breaks + length] = '\0';
    in->open_length += breaks + length;
    in->blank_lines = 0;
}

static bool take_line(reader *in, span whole, fault *f) {
    span line = span_trim(whole);
    size_t indent = 0;
    for (const char *at = whole.start; at < line.start; at += blank_length(at))
        indent += *at == '\t' ? TAB_WIDTH - indent % TAB_WIDTH : 1;
    if (line.start == line.end)
        in->blank_lines++;
    else if (in->open && continues(in, line, indent))
        continue_value(in, line);
    else if (*line.start == '[')
        return take_header(in, line, f);
    else if (!opens_comment(*line.start))
        return take_key(in, line, indent, f);
    return true;
}

bool ini_parse(const char *path, const char *text, config_file *file, fault *f) {
    *file = (config_file){0};
    reader in = {.path = path, .file = file};
    while (*text) {
        const char *end = line_end(text);
        in.line++;
        if (!take_line(&in, (span){text, end}, f)) return false;
        text = *end ? end + 1 : end;
    }
    return true;
}

void ini_free(config_file *file) {
    for (size_t i = 0; i < file->section_count; i++) {
        config_section *section = &file->sections[i];
        for (size_t j = 0; j < section->entry_count; j++) free_entry(&section->entries[j]);
        free(section->entries);
        free(section->kind);
        free(section->name);
        free(section->place);
    }
    free(file->sections);
    *file = (config_file){0};
}

static config_section *find_section(const config_file *file, const char *kind) {
    for (size_t i = 0; i < file->section_count; i++)
        if (strcmp(file->sections[i].kind, kind) == 0) return &file->sections[i];
    return NULL;
}

void ini_remove(config_file *file, const char *kind, const char *key) {
    config_section *section = find_section(file, kind);
    const config_entry *entry = section ? section_entry(section, key) : NULL;
    if (!entry) return;
    size_t at = (size_t)(entry - section->entries);
    free_entry(entry);
    memmove(&section->entries[at], entry + 1, (--section->entry_count - at) * sizeof *entry);
}

void ini_override(config_file *file, const char *kind, const char *key, const char *value,
                  const char *place) {
    ini_remove(file, kind, key);
    config_section *section = find_section(file, kind);
    if (!section)
        section = add_section(file, (config_section){.kind = copy_text(kind),
                                                     .name = copy_text(""),
                                                     .place = copy_text(place)});
    add_entry(section, (config_entry){copy_text(key), copy_text(value), copy_text(place), 0});
}

const config_entry *ini_entry(const config_file *file, const char *kind, const char *key) {
    const config_section *section = find_section(file, kind);
    return section ? section_entry(section, key) : NULL;
}

const config_entry *section_entry(const config_section *section, const char *key) {
    for (size_t i = 0; i < section->entry_count; i++)
        if (strcmp(section->entries[i].key, key) == 0) return &section->entries[i];
    return NULL;
}

bool value_contains_key(const config_entry *entry, const char *key) {
    bool found = false;
    for (const char *at = strchr(entry->value, '\n'); at && !found; at = strchr(at + 1, '\n')) {
        const char *separator = find_separator((span){at + 1, line_end(at + 1)});
        char *word = ini_key(at, separator ? (size_t)(separator - at) : 0);
        found = strcmp(word, key) == 0;
        free(word);
    }
    return found;
}

bool section_check_keys(const config_section *section, const char *const *keys, fault *f) {
    for (size_t i = 0; i < section->entry_count; i++) {
        const config_entry *entry = &section->entries[i];
        const char *const *key = keys;
        while (*key && strcmp(*key, entry->key) != 0) key++;
        if (*key) continue;
        char *cure = suggest_among(entry->key, keys);
        (void)bad_input(f, "%s: unknown key \"%s\" in [%s%s%s]; %s", entry->place, CITE(entry->key),
                        section->kind, *section->name ? " " : "", CITE(section->name), cure);
        free(cure);
        return false;
    }
    return true;
}
