#include "support/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { READABLE_DIGITS = 6 };

static number_text with_digits(double value, int digits) {
    if (isnan(value)) return (number_text){"NaN"};
    if (isinf(value)) return value > 0 ? (number_text){"Inf"} : (number_text){"-Inf"};
    number_text number;
    if (snprintf(number.text, sizeof number.text, "%.*g", digits, value) < 0) abort();
    return number;
}

number_text exact_number(double value) {
    for (int digits = DBL_DIG; digits < DBL_DECIMAL_DIG; digits++) {
        number_text number = with_digits(value, digits);
        if (strtod(number.text, NULL) == value) return number;
    }
    return with_digits(value, DBL_DECIMAL_DIG);
}

number_text short_number(double value) {
    return with_digits(value, READABLE_DIGITS);
}
