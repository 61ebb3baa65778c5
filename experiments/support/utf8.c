#include "support/utf8.h"

#include "support/memory.h"

#include <locale.h>
#include <stdlib.h>
#include <wchar.h>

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
