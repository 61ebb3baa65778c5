/* Labels, in gnuplot's enhanced text: x^{2}, A_{0} and {/:Bold x}. Returned strings are to free. */
#ifndef PLOTS_MARKUP_H
#define PLOTS_MARKUP_H

#include "config/values.h"

#include <stdio.h>

/* Plain text as a label that shows just that text, on one line. */
char *markup_text(const char *plain);

/* With a true minus sign and powers of ten, such as "−2.5×10^{−8}". */
char *markup_number(double value, int digits);

/* A finite number, always with its power of ten. */
char *markup_power(double value, int digits);

/* Roughly, in units of the font's size. */
double markup_width(const char *label);

/* Adds to `lines` the pieces of a label that are no wider than `width`. */
void markup_wrap(const char *label, double width, word_list *lines);

/* As a gnuplot string, in which nothing is run or substituted. */
void put_gnuplot_string(const char *text, FILE *out);

#endif
