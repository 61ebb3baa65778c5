/* A double as text that reads back to the same bits. */
#ifndef SUPPORT_NUMBER_H
#define SUPPORT_NUMBER_H

typedef struct {
    char text[sizeof "-1.2345678901234567e-308"];
} number_text;

/* As few of 15, 16 or 17 digits as it takes, so that 0.1 is "0.1". Also "Inf", "-Inf", "NaN". */
number_text exact_number(double value);

/* Six significant digits, for reading. */
number_text short_number(double value);

#endif
