#include "support/text.h"

#include "support/machine.h"
#include "support/memory.h"

#include <errno.h>
#include <iconv.h>
#include <locale.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <wchar.h>

enum {
    FIRST_PIPE_BYTES = 1 << 16, /* A pipe's size is not known, so its buffer starts at this one. */
    /* Smaller buffers skip check_memory, which itself reads small files through this code. */
    MAX_UNCHECKED_BYTES = 1 << 22,
    MAX_UTF8_GROWTH = 3 /* A byte of any encoding here becomes at most this many of UTF-8. */
};

/* Stops as soon as it has more than `most` bytes. */
static bool read_stream(FILE *in, const char *path, size_t expected, size_t most, bytes *content,
                        fault *f) {
    for (size_t room = expected + 1;; room = 2 * room <= most ? 2 * room : most + 1) {
        if (room > MAX_UNCHECKED_BYTES && !check_memory(path, (double)room, f)) return false;
        content->data = reallocate(content->data, room + 1, 1);
        content->size += fread(content->data + content->size, 1, room - content->size, in);
        content->data[content->size] = '\0';
        if (content->size < room || content->size > most) return true;
    }
}

bool read_bytes(const char *path, size_t most, bytes *content, fault *f) {
    *content = (bytes){0};
    FILE *in = fopen(path, "rb");
    if (!in) return bad_input(f, "%s: cannot read it: %s", path, strerror(errno));
    struct stat status;
    bool sized = fstat(fileno(in), &status) == 0 && S_ISREG(status.st_mode);
    size_t size = sized ? (size_t)status.st_size : 0;
    bool done =
        size > most || read_stream(in, path, size ? size : FIRST_PIPE_BYTES, most, content, f);
    if (ferror(in))
        done = bad_input(f, "%s: cannot read it: %s", path, strerror(errno));
    else if (size > most || content->size > most)
        done = bad_input(f, "%s: the file is larger than the limit of %.0f MB", path,
                         (double)most / 1e6);
    fclose(in);
    if (!done) {
        free(content->data);
        *content = (bytes){0};
    }
    return done;
}

static bool starts_with(const void *data, size_t size, const char *mark, size_t length) {
    return size >= length && memcmp(data, mark, length) == 0;
}

/* Names UTF-16 or UTF-32, or gives NULL. All our formats start with an ASCII character, so without
 * a byte-order mark the zero bytes around that character show the encoding. */
static const char *wide_encoding(const char *data, size_t size) {
    if (starts_with(data, size, "\xFF\xFE\0\0", 4)) return "UTF-32LE";
    if (starts_with(data, size, "\0\0\xFE\xFF", 4)) return "UTF-32BE";
    if (starts_with(data, size, "\xFF\xFE", 2)) return "UTF-16LE";
    if (starts_with(data, size, "\xFE\xFF", 2)) return "UTF-16BE";
    if (size >= 4 && !data[1] && !data[2] && !data[0] != !data[3])
        return data[0] ? "UTF-32LE" : "UTF-32BE";
    if (size >= 2 && !data[0] != !data[1]) return data[0] ? "UTF-16LE" : "UTF-16BE";
    return NULL;
}

/* How many bytes at the start are well-formed UTF-8. */
static size_t utf8_prefix(const char *data, size_t size) {
    size_t valid = 0;
    for (size_t length = 1; valid < size && length; valid += length)
        length = utf8_length((const unsigned char *)data + valid, size - valid);
    return valid;
}

/* Without a wide encoding, UTF-8 stays and any other byte is taken as Windows-1252, which also
 * mends a file that was edited in both. False at an invalid byte; `out` then ends before it. */
static bool convert(const char *wide, const char *data, size_t size, bytes *out) {
    if (!wide && utf8_prefix(data, size) == size) {
        *out = (bytes){allocate(size + 1, 1), size};
        if (size) memcpy(out->data, data, size);
        return true;
    }
    bool valid = true;
    size_t room = MAX_UTF8_GROWTH * size;
    char *in = (char *)data, *end = out->data = allocate(room + 1, 1);
    iconv_t converter = iconv_open("UTF-8", wide ? wide : "WINDOWS-1252");
    if ((intptr_t)converter == -1) return false;
    while (valid && in < data + size) {
        size_t left = (size_t)(data + size - in), kept = wide ? 0 : utf8_prefix(in, left);
        memcpy(end, in, kept);
        end += kept;
        in += kept;
        room -= kept;
        left = wide ? left : left > kept;
        valid = iconv(converter, &in, &left, &end, &room) != (size_t)-1;
    }
    iconv_close(converter);
    out->size = (size_t)(end - out->data);
    return valid;
}

static const char byte_order_mark[] = "\xEF\xBB\xBF";
enum { MARK_LENGTH = sizeof byte_order_mark - 1 };

/* Drops the byte-order mark and makes each line end "\n", up to the first zero byte. Returns the
 * number of the last line. */
static size_t normalise_lines(char *text) {
    const char *from = text;
    size_t line = 1;
    while (strncmp(from, byte_order_mark, MARK_LENGTH) == 0) from += MARK_LENGTH;
    for (; *from; from++) {
        if (from[0] == '\r' && from[1] == '\n') continue;
        *text = (char)(*from == '\r' ? '\n' : *from);
        line += *text++ == '\n';
    }
    *text = '\0';
    return line;
}

char *decode_text(const char *name, const void *data, size_t size, fault *f) {
    bytes text = {0};
    const char *encoding = wide_encoding(data, size);
    bool valid = convert(encoding, data, size, &text);
    bool binary = strlen(text.data) < text.size;
    size_t line = normalise_lines(text.data);
    if (valid && !binary) return text.data;
    if (binary)
        (void)bad_input(f, "%s:%zu: a zero byte, so this is not text; save it as plain UTF-8 text",
                        name, line);
    else
        (void)bad_input(f, "%s:%zu: this is not valid %s; save it as plain UTF-8 text", name, line,
                        encoding ? encoding : "UTF-8 or Latin-1");
    free(text.data);
    return NULL;
}

size_t first_latin1_line(const void *data, size_t size) {
    size_t valid = utf8_prefix(data, size), line = 1;
    if (valid == size || wide_encoding(data, size)) return 0;
    for (size_t i = 0; i < valid; i++) line += ((const char *)data)[i] == '\n';
    return line;
}

const char *line_end(const char *line) {
    return line + strcspn(line, "\n");
}

char *next_field(char **rest, const char *separators) {
    char *field = *rest;
    if (!field) return NULL;
    char *end = field + strcspn(field, separators);
    *rest = *end ? end + 1 : NULL;
    *end = '\0';
    return field;
}

bool bytes_contain(const char *data, size_t size, const char *part) {
    size_t length = strlen(part);
    for (size_t at = 0; at + length <= size; at++)
        if (memcmp(data + at, part, length) == 0) return true;
    return false;
}

size_t utf8_length(const unsigned char *at, size_t left) {
    if (*at < 0x80) return 1;
    size_t length = *at < 0xE0 ? 2 : *at < 0xF0 ? 3 : 4;
    if (*at < 0xC2 || *at > 0xF4 || length > left) return 0;
    /* These bounds keep out overlong forms, surrogates and what lies beyond U+10FFFF. */
    if (at[1] < (*at == 0xE0 ? 0xA0 : *at == 0xF0 ? 0x90 : 0x80)) return 0;
    if (at[1] > (*at == 0xED ? 0x9F : *at == 0xF4 ? 0x8F : 0xBF)) return 0;
    for (size_t i = 2; i < length; i++)
        if ((at[i] & 0xC0) != 0x80) return 0;
    return length;
}

/* The program never sets a locale, so this borrows one. Without it, a character counts as one. */
size_t display_width(const char *text) {
    static _Thread_local locale_t utf8;
    size_t characters = 0, size = 0;
    for (; text[size]; size++) characters += (text[size] & 0xC0) != 0x80;
    if (characters == size) return size;
    if (!utf8) utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    if (!utf8) return characters;

    locale_t before = uselocale(utf8);
    wchar_t *wide = allocate(characters + 1, sizeof *wide);
    int width = mbstowcs(wide, text, characters) == characters ? wcswidth(wide, characters) : -1;
    free(wide);
    uselocale(before);
    return width < 0 ? characters : (size_t)width;
}
