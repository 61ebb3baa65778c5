/* A parsed JSON text, whose values can be refused with their line and their path. It knows nothing
 * of problems. */
#ifndef PROBLEMS_JSON_DOCUMENT_H
#define PROBLEMS_JSON_DOCUMENT_H

#include "support/fault.h"

#include <jansson.h>

typedef struct {
    const char *name, *text; /* the file's */
    fault *f;
} json_document;

/* A value, and the way to it from the root. jansson keeps no positions, so a message finds its line
 * by following that way through the text. */
typedef struct json_place {
    json_t *value;                   /* NULL for a member that is missing */
    const struct json_place *parent; /* NULL for the root */
    const char *key;                 /* NULL in an array */
    size_t index;                    /* in an array */
    const json_document *document;
} json_place;

/* The root, whose value is NULL after a fault and is otherwise released with json_decref. `text` is
 * document->text, which this may alter. jansson's tree takes several times the room of its text, so
 * the objects in the root's arrays are left unparsed until parse_element is asked for one. */
json_place parse_json(const json_document *document, char *text);

/* An element of an array that is a member of the root. Its value is as that of parse_json. */
json_place parse_element(const json_place *array, size_t index);

static inline json_place place_of_member(const json_place *object, const char *key) {
    return (json_place){json_object_get(object->value, key), object, key, 0, object->document};
}

static inline json_place place_of_element(const json_place *array, size_t index) {
    return (json_place){json_array_get(array->value, index), array, NULL, index, array->document};
}

/* A new string such as "constraints[2].A[0]". */
char *place_path(const json_place *at);

/* Sets the document's fault to "FILE:LINE: PATH" and the cause. refuse_at is also false. */
__attribute__((format(printf, 2, 3))) void complain_at(const json_place *at, const char *format,
                                                       ...);
#define refuse_at(at, ...) (complain_at(at, __VA_ARGS__), refused())

/* Each of these refuses a value that is missing or of another kind. */
bool expect_value(const json_place *at, bool fits, const char *wanted);
bool read_json_number(const json_place *at, double *number);
bool read_json_flag(const json_place *at, bool *flag);

/* `keys` lists the allowed ones with ", " between them, as a message shows them. */
bool expect_object(const json_place *at, const char *keys);

/* ±∞ where the text has Python's ±Infinity, and 0 for anything else. */
double infinity_in(const json_t *value);

#endif
