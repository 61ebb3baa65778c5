/* matio believes the sizes that a file declares: it allocates for them, and where the data fall
 * short it may hand back part of an array without a word. So a file of version 5 to 7 is first
 * walked here, in constant memory. Such a file is a header and then elements, each of them a tag
 * (type and size) and a body padded to eight bytes. An array's body is more elements. */
#include "problems/matlab_file.h"

#define ZLIB_CONST
#include <limits.h>
#include <string.h>
#include <zlib.h>

enum {
    HEADER_BYTES = 128,
    ALIGNMENT = 8,
    LONGEST_NAME = 63, /* MATLAB's namelengthmax */
    MOST_DIMENSIONS = 32,
    DEEPEST = 32 /* cells within cells; a problem needs one level */
};

typedef struct {
    const unsigned char *next; /* of a plain variable */
    size_t left;
    z_stream *packed; /* of a compressed one */
    size_t passed;    /* bytes so far */
    bool big_endian;
    char name[LONGEST_NAME + 1];
} stream;

/* `into` may be NULL. */
static bool take(stream *s, void *into, size_t size) {
    s->passed += size;
    if (!s->packed) {
        if (size > s->left) return false;
        if (into) memcpy(into, s->next, size);
        s->next += size;
        s->left -= size;
        return true;
    }
    for (unsigned char waste[1 << 14]; size > 0;) {
        size_t piece = into || size < sizeof waste ? size : sizeof waste;
        s->packed->next_out = into ? into : waste;
        s->packed->avail_out = (uInt)piece;
        int status = inflate(s->packed, Z_NO_FLUSH);
        s->packed->next_out = NULL;
        if ((status != Z_OK && status != Z_STREAM_END) || s->packed->avail_out > 0) return false;
        size -= piece;
    }
    return true;
}

static bool take_word(stream *s, uint32_t *word) {
    unsigned char bytes[4];
    if (!take(s, bytes, sizeof bytes)) return false;
    *word = 0;
    for (int k = 0; k < 4; k++) *word = *word << CHAR_BIT | bytes[s->big_endian ? k : 3 - k];
    return true;
}

typedef struct {
    uint32_t type, size;
    size_t end; /* what `passed` will be after the body and its padding */
} tag;

static bool take_tag(stream *s, tag *t) {
    if (!take_word(s, &t->type)) return false;
    t->size = t->type >> 16; /* a body of four bytes or less may share the tag's eight */
    t->type &= 0xffff;
    t->end = s->passed + 4;
    if (t->size > 0) return t->size <= 4;
    if (!take_word(s, &t->size)) return false;
    t->end = s->passed + ((size_t)t->size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return true;
}

static bool skip_to(stream *s, size_t end) {
    return s->passed <= end && take(s, NULL, end - s->passed);
}

/* An element of numbers: `count` of them, or any number if that is negative. */
static bool check_numbers(stream *s, double count) {
    tag t;
    if (!take_tag(s, &t) || t.type > MAT_T_UINT64) return false;
    size_t width = matio.size_of((enum matio_types)t.type);
    return width > 0 && (count < 0 || count * (double)width == t.size) && skip_to(s, t.end);
}

static bool take_dimensions(stream *s, double *count) {
    tag t;
    if (!take_tag(s, &t) || t.type != MAT_T_INT32 || t.size % 4 != 0) return false;
    *count = 1;
    uint32_t rank = t.size / 4, length = 0;
    for (uint32_t k = 0; k < rank && k < MOST_DIMENSIONS && take_word(s, &length); k++)
        *count *= length;
    return rank >= 2 && rank <= MOST_DIMENSIONS && skip_to(s, t.end);
}

static bool take_name(stream *s, bool keep) {
    tag t;
    return take_tag(s, &t) && t.type == MAT_T_INT8 && t.size <= LONGEST_NAME &&
           take(s, keep ? s->name : NULL, t.size) && skip_to(s, t.end);
}

static bool check_array(stream *s, const tag *array, int depth);

static bool check_members(stream *s, double count, int depth) {
    tag member;
    if (count > UINT32_MAX || depth == DEEPEST) return false;
    for (uint32_t k = 0; k < (uint32_t)count; k++)
        if (!take_tag(s, &member) || !check_array(s, &member, depth + 1)) return false;
    return true;
}

static bool take_field_count(stream *s, double *count) {
    tag t;
    uint32_t length = 0;
    if (!take_tag(s, &t) || t.size != 4 || !take_word(s, &length) || !skip_to(s, t.end) ||
        !take_tag(s, &t) || length == 0 || t.size % length != 0)
        return false;
    *count = (double)t.size / length;
    return skip_to(s, t.end);
}

static bool check_contents(stream *s, uint32_t flags, double count, int depth) {
    uint32_t class = flags & 0xff;
    double fields = 0;
    if (class == MAT_C_CELL || class == MAT_C_FUNCTION) return check_members(s, count, depth);
    if (class == MAT_C_STRUCT)
        return take_field_count(s, &fields) && check_members(s, count * fields, depth);
    if (class == MAT_C_CHAR || class == MAT_C_OBJECT) return true;
    if (class == MAT_C_SPARSE) { /* row indices and column starts come before the values */
        count = -1;
        for (int part = 0; part < 2; part++)
            if (!check_numbers(s, count)) return false;
    }
    return class <= MAT_C_UINT64 && check_numbers(s, count) &&
           (!(flags & MAT_F_COMPLEX) || check_numbers(s, count));
}

static bool check_array(stream *s, const tag *array, int depth) {
    if (array->type != MAT_T_MATRIX) return false;
    if (array->size == 0) return true;
    tag t;
    uint32_t flags = 0;
    double count = 0;
    if (!take_tag(s, &t) || t.type != MAT_T_UINT32 || t.size != 8 || !take_word(s, &flags) ||
        !skip_to(s, t.end))
        return false;
    if ((flags & 0xff) == MAT_C_OPAQUE) return skip_to(s, array->end); /* it has no dimensions */
    return take_dimensions(s, &count) && take_name(s, depth == 0) &&
           check_contents(s, flags, count, depth) && skip_to(s, array->end);
}

static bool check_compressed(stream *s, uint32_t size) {
    z_stream packed = {.next_in = s->next, .avail_in = size < s->left ? size : (uInt)s->left};
    if (inflateInit(&packed) != Z_OK) return false;
    tag array;
    unsigned char extra = 0;
    s->packed = &packed;
    bool sound = take_tag(s, &array) && check_array(s, &array, 0);
    s->packed = NULL;
    packed.next_out = &extra;
    packed.avail_out = 1;
    sound = sound && inflate(&packed, Z_FINISH) == Z_STREAM_END; /* which verifies the checksum */
    inflateEnd(&packed);
    return sound && take(s, NULL, size);
}

bool check_matlab_layout(const char *name, const unsigned char *bytes, size_t size, fault *f) {
    const unsigned char *mark = size < HEADER_BYTES ? NULL : bytes + HEADER_BYTES - 4;
    bool little = mark && memcmp(mark, "\0\1IM", 4) == 0;
    bool big = mark && memcmp(mark, "\1\0MI", 4) == 0;
    if (mark && memcmp(mark, "\0\2IM", 4) == 0) return true; /* 7.3: HDF5 does its own checks */
    if (!little && !big)
        return bad_input(f, "%s: not a MATLAB file of version 5 or later; save it with -v7", name);
    stream s = {.next = bytes + HEADER_BYTES, .left = size - HEADER_BYTES, .big_endian = big};
    while (s.left > 0) {
        size_t offset = size - s.left;
        memset(s.name, 0, sizeof s.name);
        tag t;
        if (take_tag(&s, &t) &&
            (t.type == MAT_T_COMPRESSED ? check_compressed(&s, t.size) : check_array(&s, &t, 0)))
            continue;
        return bad_input(f,
                         "%s: %s, at byte %zu, does not hold the data that it declares; the file "
                         "is cut short or damaged",
                         name, s.name[0] ? s.name : "a variable", offset);
    }
    return true;
}
