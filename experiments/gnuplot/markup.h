/* Labels, in gnuplot's enhanced text: x^{2}, A_{0} and {/:Bold x}. */
#ifndef GNUPLOT_MARKUP_H
#define GNUPLOT_MARKUP_H

#include "support/memory.h"

typedef LIST(const char *) text_list;

/* Plain text as a label that shows just that text, on one line, and back. */
const char *markup_text(arena *memory, const char *plain);
const char *markup_plain(arena *memory, const char *label);

/* With a true minus sign and powers of ten, such as "−2.5×10^{−8}". */
const char *markup_number(arena *memory, double value, int digits);

/* A finite number, always with its power of ten. */
const char *markup_power(arena *memory, double value, int digits);

/* About how wide the label is, in units of the font's size. */
double markup_width(const char *label);

/* The label in lines that are no wider than `width`. */
text_list markup_wrap(arena *memory, const char *label, double width);

#endif
