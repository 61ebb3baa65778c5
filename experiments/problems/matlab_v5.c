/* A MATLAB file of version 5 to 7 is a header and then elements, each of them a tag (type and size)
 * and a body padded to eight bytes. An array's body is more elements. Where its data fall short of
 * the size that it declares, matio may hand back part of it without a word, so each is checked. */
#include "problems/matlab_file.h"

#include "support/memory.h"

#define ZLIB_CONST
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    HEADER_TEXT_BYTES = 116, /* then come the offset of objects' data, and the version */
    VERSION_AT = 124,
    ALIGNMENT = 8,
    MOST_DIMENSIONS = 32,
    BLOCK_BYTES = 1 << 14
};

typedef struct {
    const unsigned char *next; /* a plain variable is read from here, where `left` bytes remain */
    size_t left;
    z_stream zlib; /* a compressed one is read through this */
    size_t passed; /* the bytes that have been read or skipped */
    bool compressed, big_endian;
} stream;

/* Reads `size` bytes, or skips them if `into` is NULL. */
static bool take(stream *s, void *into, size_t size) {
    s->passed += size;
    if (!s->compressed) {
        if (size > s->left) return false;
        if (into) memcpy(into, s->next, size);
        s->next += size;
        s->left -= size;
        return true;
    }
    for (unsigned char waste[BLOCK_BYTES]; size > 0;) {
        size_t piece = into || size < sizeof waste ? size : sizeof waste;
        s->zlib.next_out = into ? into : waste;
        s->zlib.avail_out = (uInt)piece;
        int status = inflate(&s->zlib, Z_NO_FLUSH);
        s->zlib.next_out = NULL;
        if ((status != Z_OK && status != Z_STREAM_END) || s->zlib.avail_out > 0) return false;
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

/* Passes over an element of numbers, which must have `count` of them unless that is negative. */
static bool check_numbers(stream *s, double count) {
    tag t;
    if (!take_tag(s, &t) || t.type > MAT_T_UINT64) return false;
    size_t width = Mat_SizeOf((enum matio_types)t.type);
    return width > 0 && (count < 0 || count * (double)width == t.size) && skip_to(s, t.end);
}

static bool take_dimensions(stream *s, matlab_entry *entry, double *count) {
    tag t;
    if (!take_tag(s, &t) || t.size % 4 != 0) return false;
    entry->rank = t.size / 4;
    uint32_t length = 0;
    for (size_t k = 0; k < entry->rank && k < MOST_DIMENSIONS && take_word(s, &length); k++) {
        *count *= length;
        if (k < MATLAB_SHOWN_RANK) entry->dims[k] = length;
    }
    entry->damaged = t.type != MAT_T_INT32 || entry->rank < 2 || entry->rank > MOST_DIMENSIONS;
    return skip_to(s, t.end);
}

static bool take_name(stream *s, size_t length, char name[MATLAB_NAME_BYTES]) {
    size_t kept = length < MATLAB_NAME_BYTES ? length : MATLAB_NAME_BYTES - 1;
    return take(s, name, kept) && take(s, NULL, length - kept);
}

typedef struct {
    uint32_t class;
    bool complex;
    double count;
} array_header;

typedef enum { AS_VARIABLE, AS_FIELD, AS_INNER_FIELD, AS_CELL } role;

/* Only a variable has its name here. */
static bool take_header(stream *s, role as, array_header *header, matlab_entry *entry) {
    tag t;
    uint32_t flags = 0;
    if (!take_tag(s, &t) || t.type != MAT_T_UINT32 || t.size != 8 || !take_word(s, &flags) ||
        !skip_to(s, t.end))
        return false;
    *header = (array_header){flags & 0xff, flags & MAT_F_COMPLEX, 1};
    return (header->class == MAT_C_OPAQUE || take_dimensions(s, entry, &header->count)) &&
           take_tag(s, &t) && (as != AS_VARIABLE || take_name(s, t.size, entry->name)) &&
           skip_to(s, t.end);
}

static bool check_values(stream *s, const array_header *header) {
    double count = header->count;
    if (header->class == MAT_C_SPARSE) { /* row indices and column starts come before the values */
        count = -1;
        for (int part = 0; part < 2; part++)
            if (!check_numbers(s, count)) return false;
    }
    return check_numbers(s, count) && (!header->complex || check_numbers(s, count));
}

/* UTF-8 takes up to four bytes a character. matio is left with no other kind of text than these. */
static bool check_text(stream *s, double count) {
    tag t;
    if (!take_tag(s, &t)) return false;
    if (t.type == MAT_T_UTF8) return count <= t.size && t.size <= 4 * count;
    if (t.type == MAT_T_UINT8) return t.size == count;
    return (t.type == MAT_T_UINT16 || t.type == MAT_T_UTF16) && t.size == 2 * count;
}

/* ---- Listing ------------------------------------------------------------------------------- */

static bool walk_array(stream *s, role as, matlab_entry *entry, matlab_listing *listing);

static bool walk_cells(stream *s, double count, matlab_entry *entry) {
    entry->numeric = entry->text = true;
    if (count > UINT32_MAX) return false;
    for (uint32_t k = 0; k < (uint32_t)count; k++) {
        matlab_entry cell = {0};
        if (!walk_array(s, AS_CELL, &cell, NULL) || cell.damaged) return false;
        entry->numeric = entry->numeric && cell.numeric;
        entry->text = entry->text && cell.text;
    }
    return true;
}

/* The fields' names come first, each padded to one length. */
static bool walk_fields(stream *s, role as, const matlab_entry *parent, matlab_listing *listing) {
    tag t;
    uint32_t length = 0;
    if (!take_tag(s, &t) || t.size != 4 || !take_word(s, &length) || !skip_to(s, t.end) ||
        !take_tag(s, &t) || length == 0 || t.size / length > UINT16_MAX)
        return false;
    size_t count = t.size / length;
    char(*names)[MATLAB_NAME_BYTES] = allocate(count, sizeof *names);
    bool sound = true;
    for (size_t k = 0; sound && k < count; k++) sound = take_name(s, length, names[k]);
    sound = sound && skip_to(s, t.end);
    for (size_t k = 0; sound && k < count; k++) {
        matlab_entry field = {.offset = parent->offset, .length = parent->length};
        memcpy(field.name, names[k], sizeof field.name);
        matlab_set_parent(&field, parent);
        sound = walk_array(s, as, &field, listing);
        matlab_listing_add(listing, &field);
    }
    free(names);
    return sound;
}

/* False if the array's end cannot be found. Objects and the like are skipped without a check. */
static bool walk_array(stream *s, role as, matlab_entry *entry, matlab_listing *listing) {
    tag array;
    array_header header;
    entry->begin = s->passed;
    if (!take_tag(s, &array) || array.type != MAT_T_MATRIX) return false;
    entry->end = array.end;
    entry->numeric = array.size == 0;
    if (array.size == 0) return true;
    if (!take_header(s, as, &header, entry)) return false;
    bool sound = true;
    if (header.class >= MAT_C_SPARSE && header.class <= MAT_C_UINT64) {
        entry->numeric = true;
        sound = check_values(s, &header);
    } else if (header.class == MAT_C_CELL && as != AS_CELL) {
        sound = walk_cells(s, header.count, entry);
    } else if (header.class == MAT_C_CHAR) {
        entry->text = header.count == 0 || (!header.complex && check_text(s, header.count));
    } else if (header.class == MAT_C_STRUCT && header.count == 1) {
        entry->is_struct = true;
        if (as == AS_VARIABLE)
            sound = walk_fields(s, AS_FIELD, entry, listing);
        else if (as == AS_FIELD && strcmp(entry->name, MATLAB_PARAMETERS) == 0)
            sound = walk_fields(s, AS_INNER_FIELD, entry, listing);
    }
    entry->numeric = entry->numeric || (header.count == 0 && header.class <= MAT_C_CHAR);
    entry->damaged = entry->damaged || !sound;
    return skip_to(s, array.end);
}

/* Goes to the start of the array at entry->offset, where `left` bytes remain, and sets its length.
 * End with inflateEnd, whatever the answer. */
static bool open_variable(stream *s, const unsigned char *bytes, size_t left, matlab_entry *entry) {
    *s =
        (stream){.next = bytes + entry->offset, .left = left, .big_endian = bytes[VERSION_AT] == 1};
    stream ahead = *s;
    tag t;
    if (!take_tag(&ahead, &t)) return false;
    s->compressed = t.type == MAT_T_COMPRESSED;
    entry->length = s->compressed ? ahead.passed + t.size : t.end;
    if (!s->compressed) return true;
    s->zlib = (z_stream){.next_in = ahead.next, .avail_in = t.size};
    return entry->length <= left && inflateInit(&s->zlib) == Z_OK;
}

static bool checksum_holds(stream *s) {
    unsigned char extra = 0;
    s->zlib.next_out = &extra;
    s->zlib.avail_out = 1;
    bool holds = inflate(&s->zlib, Z_FINISH) == Z_STREAM_END;
    s->zlib.next_out = NULL;
    return holds;
}

bool matlab5_list(const char *name, const unsigned char *bytes, size_t size,
                  matlab_listing *listing, fault *f) {
    for (size_t offset = MATLAB_HEADER_BYTES; offset < size;) {
        matlab_entry entry = {.offset = offset};
        stream s;
        bool sound = open_variable(&s, bytes, size - offset, &entry) &&
                     walk_array(&s, AS_VARIABLE, &entry, listing) &&
                     (!s.compressed || checksum_holds(&s)) &&
                     !(entry.damaged && entry.numeric && entry.name[0]);
        inflateEnd(&s.zlib);
        if (!sound)
            return bad_input(f,
                             "%s: %s, at byte %zu, does not hold the data that it declares; the "
                             "file is cut short or damaged",
                             name, entry.name[0] ? entry.name : "a variable", offset);
        if (entry.name[0]) matlab_listing_add(listing, &entry); /* objects' data have no name */
        offset += entry.length;
    }
    return true;
}

/* ---- Copying ------------------------------------------------------------------------------- */

static bool copy_field(const unsigned char *bytes, matlab_entry field, FILE *copy) {
    stream s;
    bool done = open_variable(&s, bytes, field.length, &field) && skip_to(&s, field.begin);
    for (unsigned char block[BLOCK_BYTES]; done && s.passed < field.end;) {
        size_t piece = field.end - s.passed < sizeof block ? field.end - s.passed : sizeof block;
        done = take(&s, block, piece) && fwrite(block, piece, 1, copy) == 1;
    }
    inflateEnd(&s.zlib);
    return done;
}

bool matlab5_copy(const unsigned char *bytes, const matlab_listing *listing, FILE *copy) {
    unsigned char header[MATLAB_HEADER_BYTES];
    memcpy(header, bytes, sizeof header);
    memset(header + HEADER_TEXT_BYTES, 0, VERSION_AT - HEADER_TEXT_BYTES);
    bool done = fwrite(header, sizeof header, 1, copy) == 1;
    for (size_t k = 0; done && k < listing->count; k++) {
        const matlab_entry *entry = &listing->entries[k];
        if (!entry->wanted || entry->rank == 0) continue;
        done = entry->parent[0] ? copy_field(bytes, *entry, copy)
                                : fwrite(bytes + entry->offset, entry->length, 1, copy) == 1;
    }
    return done;
}
