#include "claims/evidence.h"

#include "support/memory.h"
#include "support/number.h"
#include "support/placeholders.h"
#include "support/suggest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Numbers get three significant digits, commas from 10,000 on, and an exponent from 10⁹ on. */
enum { USUAL_DIGITS = 3, FIRST_WITH_COMMAS = 10000 };
static const double LARGEST_IN_FULL = 1e9;

evidence_row evidence_take(sqlite3_stmt *statement) {
    evidence_row row = {0};
    int count = sqlite3_column_count(statement);
    if (sqlite3_data_count(statement) > 0)
        row.values = allocate((size_t)count, sizeof(sqlite3_value *));
    for (int i = 1; i < count; i++) {
        word_list_add(&row.names, copy_text(sqlite3_column_name(statement, i)));
        if (!row.values) continue;
        row.values[i - 1] = sqlite3_value_dup(sqlite3_column_value(statement, i));
        if (!row.values[i - 1]) out_of_memory();
    }
    return row;
}

void evidence_free(evidence_row *row) {
    for (size_t i = 0; row->values && i < row->names.count; i++) sqlite3_value_free(row->values[i]);
    free(row->values);
    word_list_free(&row->names);
    *row = (evidence_row){0};
}

/* ---- Numbers ------------------------------------------------------------------------------- */

char *percent(double share, int decimals) {
    double step = pow(10, -decimals), value = 100 * share;
    if (value > 0 && value < step) return format_text("<%.*f", decimals, step);
    if (value < 100 && value > 100 - step) return format_text(">%.*f", decimals, 100 - step);
    return format_text("%.*f", decimals, value);
}

static char *whole_number(long long value) {
    bool is_short = -FIRST_WITH_COMMAS < value && value < FIRST_WITH_COMMAS;
    char digits[sizeof "-9,223,372,036,854,775,808"];
    return copy_text(sqlite3_snprintf(sizeof digits, digits, is_short ? "%lld" : "%,lld", value));
}

/* A number that was rounded keeps its zeros, so that 7.999 reads "8.00", and only 8 reads "8". */
static char *rounded_number(double value, int digits) {
    if (isinf(value)) return copy_text(value > 0 ? "∞" : "-∞");
    if (fabs(value) >= pow(10, digits - 1) - 0.05 && fabs(value) < LARGEST_IN_FULL)
        return whole_number(llround(value));
    char *text = format_text("%.*g", digits, value);
    if (fabs(strtod(text, NULL) - value) <= 1e-12 * fabs(value) || digits == 1) return text;
    free(text);
    return format_text("%#.*g", digits, value);
}

static char *as_stored(sqlite3_value *value) {
    switch (sqlite3_value_type(value)) {
    case SQLITE_FLOAT:
        return copy_text(short_number(sqlite3_value_double(value)).text);
    case SQLITE_NULL:
        return copy_text("NULL");
    case SQLITE_BLOB:
        return format_text("%d bytes", sqlite3_value_bytes(value));
    default:
        return copy_text((const char *)sqlite3_value_text(value));
    }
}

static char *as_read(sqlite3_value *value, int digits) {
    switch (sqlite3_value_type(value)) {
    case SQLITE_FLOAT:
        return rounded_number(sqlite3_value_double(value), digits);
    case SQLITE_INTEGER:
        return whole_number(sqlite3_value_int64(value));
    case SQLITE_NULL:
        return copy_text("none");
    default:
        return as_stored(value);
    }
}

/* ---- Whole rows ---------------------------------------------------------------------------- */

char *evidence_as_equations(const evidence_row *row) {
    text_stream text;
    FILE *out = text_stream_open(&text);
    for (size_t i = 0; row->values && i < row->names.count; i++) {
        char *value = as_stored(row->values[i]);
        fprintf(out, "%s%s = %s", i ? ", " : "", row->names.items[i], value);
        free(value);
    }
    return text_stream_close(&text);
}

/* Numbers get an extra digit here, so that most can be told from the threshold they are tested on.
 */
char *evidence_as_words(const evidence_row *row) {
    text_stream text;
    FILE *out = text_stream_open(&text);
    for (size_t i = 0; row->values && i < row->names.count; i++) {
        if (i) fputs("; ", out);
        for (const char *c = row->names.items[i]; *c; c++) fputc(*c == '_' ? ' ' : *c, out);
        char *value = as_read(row->values[i], USUAL_DIGITS + 1);
        fprintf(out, ": %s", value);
        free(value);
    }
    return text_stream_close(&text);
}

/* ---- Placeholders -------------------------------------------------------------------------- */

static bool find_column(const evidence_row *row, const char *name, size_t *column,
                        const char *place, fault *f) {
    for (*column = 0; *column < row->names.count; ++*column)
        if (strcasecmp(row->names.items[*column], name) == 0) return true;
    char *cure = row->names.count ? suggest_or_list(name, row->names.items, row->names.count)
                                  : format_text("select one AS %s after the verdict", name);
    (void)bad_input(f, "%s: the claim's SQL has no column for {%s}; %s", place, name, cure);
    free(cure);
    return false;
}

static char *in_format(sqlite3_value *value, char format) {
    int type = sqlite3_value_type(value);
    if (format != '%' || (type != SQLITE_FLOAT && type != SQLITE_INTEGER))
        return as_read(value, format && format != '%' ? format - '0' : USUAL_DIGITS);
    char *number = percent(sqlite3_value_double(value), 0), *text = format_text("%s%%", number);
    free(number);
    return text;
}

char *evidence_value(const evidence_row *row, const char *placeholder, bool *is_null,
                     const char *place, fault *f) {
    size_t length = strcspn(placeholder, ":"), column;
    const char *format = placeholder[length] ? placeholder + length + 1 : "";
    if (*format && (format[1] || !strchr("%123456789", *format))) {
        (void)bad_input(f, "%s: {%s}: after the colon write %% or a number of digits from 1 to 9",
                        place, placeholder);
        return NULL;
    }
    char *name = format_text("%.*s", (int)length, placeholder);
    bool found = find_column(row, name, &column, place, f);
    free(name);
    if (!found) return NULL;
    if (!row->values) return copy_text("…");
    *is_null |= sqlite3_value_type(row->values[column]) == SQLITE_NULL;
    return in_format(row->values[column], *format);
}

typedef struct {
    const evidence_row *row;
    const char *place;
    fault *f;
} sentence_source;

static char *look_up(const char *placeholder, const void *context) {
    const sentence_source *source = context;
    bool is_null = false;
    return evidence_value(source->row, placeholder, &is_null, source->place, source->f);
}

char *evidence_as_sentence(const evidence_row *row, const char *sentence, const char *place,
                           fault *f) {
    return fill_placeholders(sentence, look_up, &(sentence_source){row, place, f});
}
