#include "problems/json_document.h"

#include "support/machine.h"
#include "support/memory.h"
#include "support/suggest.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- Places -------------------------------------------------------------------------------- */

char *place_path(const json_place *at) {
    if (!at->parent) return copy_text("the problem");
    if (!at->parent->parent && at->key) return copy_text(at->key);
    char *above = place_path(at->parent);
    char *path =
        at->key ? format_text("%s.%s", above, at->key) : format_text("%s[%zu]", above, at->index);
    free(above);
    return path;
}

/* jansson keeps an object's members in the order of the text. */
static size_t siblings_before(const json_place *at) {
    if (!at->key) return at->index;
    json_t *object = at->parent->value;
    size_t count = 0;
    for (void *each = json_object_iter(object); strcmp(json_object_iter_key(each), at->key) != 0;
         each = json_object_iter_next(object, each))
        count++;
    return count;
}

/* The length of the string that opens at `quote`, with both quotes, or else of the rest. */
static size_t string_length(const char *quote) {
    size_t length = 1;
    while (quote[length] && quote[length] != '"')
        length += quote[length] == '\\' && quote[length + 1] ? 2 : 1;
    return length + (quote[length] == '"');
}

static const char *after_space(const char *next) {
    return next + strspn(next, " \t\r\n");
}

/* Where the place's key, or else its value, begins. The text is known to be valid JSON. */
static const char *find_in_text(const json_place *at, const char *text) {
    if (!at->parent) return after_space(text);
    const char *next = find_in_text(at->parent, text);
    if (!at->value) return next;
    if (at->parent->key) next += string_length(next);
    next = strpbrk(next, "[{") + 1;
    for (size_t commas = siblings_before(at), depth = 0; commas > 0;) {
        if (*next == '[' || *next == '{') depth++;
        if (*next == ']' || *next == '}') depth--;
        if (*next == ',' && depth == 0) commas--;
        next += *next == '"' ? string_length(next) : 1;
    }
    return after_space(next);
}

/* A missing member has its object's line. */
static size_t place_line(const json_place *at, const char *text) {
    size_t line = 1;
    for (const char *end = find_in_text(at, text); text < end; text++) line += *text == '\n';
    return line;
}

/* ---- Values -------------------------------------------------------------------------------- */

void complain_at(const json_place *at, const char *format, ...) {
    const json_document *document = at->document;
    char cause[sizeof document->f->message];
    va_list values;
    va_start(values, format);
    vsnprintf(cause, sizeof cause, format, values);
    va_end(values);
    char *path = place_path(at);
    fault_set(document->f, EXIT_BAD_INPUT, "%s:%zu: %s %s", document->name,
              place_line(at, document->text), path, cause);
    free(path);
}

bool expect_value(const json_place *at, bool fits, const char *wanted) {
    static const char *const kinds[] = {
        [JSON_OBJECT] = "an object", [JSON_ARRAY] = "an array", [JSON_STRING] = "a string",
        [JSON_INTEGER] = "a number", [JSON_REAL] = "a number",  [JSON_TRUE] = "true",
        [JSON_FALSE] = "false",      [JSON_NULL] = "null"};
    if (fits) return true;
    if (!at->value) return refuse_at(at, "is missing; it must be %s", wanted);
    return refuse_at(at, "must be %s, not %s", wanted, kinds[json_typeof(at->value)]);
}

bool expect_object(const json_place *at, const char *keys) {
    if (!expect_value(at, json_is_object(at->value), "an object")) return false;
    for (void *each = json_object_iter(at->value); each;
         each = json_object_iter_next(at->value, each)) {
        json_place member = place_of_member(at, json_object_iter_key(each));
        suggestion nearest = suggestion_for(member.key);
        char *words = copy_text(keys), *rest = NULL;
        const char *word = strtok_r(words, ", ", &rest);
        for (; word && strcmp(word, member.key) != 0; word = strtok_r(NULL, ", ", &rest))
            suggestion_offer(&nearest, word);
        bool known = word != NULL;
        if (!known && nearest.best)
            complain_at(&member, "is an unknown key; did you mean \"%s\"?", nearest.best);
        else if (!known)
            complain_at(&member, "is an unknown key; the keys here are %s", keys);
        free(words);
        if (!known) return false;
    }
    return true;
}

/* The strings are what quote_infinities has made. */
double infinity_in(const json_t *value) {
    const char *word = json_is_string(value) ? json_string_value(value) : "";
    return strcmp(word, "Inf") == 0 ? INFINITY : strcmp(word, "-Inf") == 0 ? -INFINITY : 0;
}

bool read_json_number(const json_place *at, double *number) {
    if (infinity_in(at->value) != 0) return refuse_at(at, "is infinite; only a bound may be");
    *number = json_number_value(at->value);
    return expect_value(at, json_is_number(at->value), "a number");
}

bool read_json_flag(const json_place *at, bool *flag) {
    *flag = json_is_true(at->value);
    return expect_value(at, json_is_boolean(at->value), "true or false");
}

/* ---- The text ------------------------------------------------------------------------------ */

/* JSON has no infinity, but Python writes one. Each becomes a string of the same length. */
static void quote_infinities(char *text) {
    for (char *at = text; (at = strpbrk(at, "\"I")) != NULL;) {
        if (*at == '"') {
            at += string_length(at);
        } else if (strncmp(at, "Infinity", strlen("Infinity")) == 0) {
            bool negative = at > text && at[-1] == '-';
            const char *quoted = negative ? "\"-Inf\"   " : "\"Inf\"   ";
            for (at -= negative; *quoted; quoted++) *at++ = *quoted;
        } else {
            at++;
        }
    }
}

/* jansson's position is just past the token that it did not expect. */
static const char *cure_for_syntax(const json_error_t *error, const char *text) {
    const char *last = text + (error->position > 0 ? error->position - 1 : 0), *before = last;
    while (before > text && strchr(" \t\n", *--before)) continue;
    if (*last == '/' || *last == '#') return "; JSON has no comments, so delete this one";
    if ((*last == ']' || *last == '}') && *before == ',')
        return "; JSON allows no trailing comma, so delete the one before this";
    if (*last == '\'' || strstr(error->text, "'True'") || strstr(error->text, "'False'") ||
        strstr(error->text, "'None'"))
        return "; this looks like Python's own notation, so write the file with json.dump";
    return "";
}

static const char *cure_for(const json_error_t *error, const char *text) {
    if (json_error_code(error) == json_error_premature_end_of_input)
        return "; is the file cut short?";
    if (json_error_code(error) == json_error_duplicate_key) return "; give each key once";
    if (json_error_code(error) == json_error_stack_overflow)
        return "; that is the limit on nesting, and a problem needs six levels at most";
    if (json_error_code(error) == json_error_numeric_overflow || strstr(error->text, "NaN") ||
        strstr(error->text, "Inf"))
        return "; every number must be finite; where a variable has no bound, write null";
    return cure_for_syntax(error, text);
}

/* An estimate of what jansson's tree will take, and the model beside it. */
static double tree_bytes(const char *text) {
    enum { BYTES_A_VALUE = 100, BYTES_A_CONTAINER = 250 };
    size_t total = 0;
    for (; *text; text++) {
        if (*text == ',') total += BYTES_A_VALUE;
        if (*text == '[' || *text == '{') total += BYTES_A_CONTAINER;
    }
    return (double)total;
}

/* A copy of the text, in which each object in one of the root's arrays is {"at": its offset}. */
static char *outline_of(const char *text) {
    text_stream outline;
    FILE *out = text_stream_open(&outline);
    const char *uncopied = text; /* NULL within an object that is left out */
    long depth = 0;
    bool in_array = false;
    for (const char *at = text; (at = strpbrk(at, "\"[]{}")) != NULL;
         at += *at == '"' ? string_length(at) : 1) {
        if (*at == '"') continue;
        bool opens = *at == '[' || *at == '{';
        depth += opens ? 1 : -1;
        if (opens && depth == 2) in_array = *at == '[';
        if (*at == '{' && depth == 3 && in_array) {
            fwrite(uncopied, 1, (size_t)(at - uncopied), out);
            fprintf(out, "{\"at\": %td}", at - text);
            uncopied = NULL;
        }
        if (!uncopied && depth == 2) uncopied = at + 1;
    }
    if (uncopied) fputs(uncopied, out);
    return text_stream_close(&outline);
}

/* Parses a part of the text or its outline. A flaw is worded from the whole, to have its line. */
static json_t *parse_part(const json_document *document, const char *part, size_t more_flags) {
    const size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL;
    json_error_t error;
    json_t *value = json_loads(part, flags | more_flags, &error);
    if (value) return value;
    json_decref(json_loads(document->text, flags, &error));
    fault_set(document->f, EXIT_BAD_INPUT, "%s:%d: not valid JSON: %s%s", document->name,
              error.line, error.text, cure_for(&error, document->text));
    return NULL;
}

json_place parse_json(const json_document *document, char *text) {
    json_place root = {.document = document};
    quote_infinities(text);
    if (!check_memory(document->name, tree_bytes(text), document->f)) return root;
    char *outline = outline_of(text);
    root.value = parse_part(document, outline, 0);
    free(outline);
    return root;
}

json_place parse_element(const json_place *array, size_t index) {
    json_place element = place_of_element(array, index);
    size_t offset = (size_t)json_number_value(json_object_get(element.value, "at"));
    element.value =
        offset ? parse_part(array->document, array->document->text + offset, JSON_DISABLE_EOF_CHECK)
               : json_incref(element.value);
    return element;
}
