#include "query/cell_text.h"

#include "support/memory.h"
#include "support/number.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* A terminal would obey a control character, so it is shown as C writes it. */
static void put_visibly(char c, const char *backslash, FILE *out) {
    if (c == '\n' || c == '\t')
        fprintf(out, "%s%c", backslash, c == '\n' ? 'n' : 't');
    else if (iscntrl((unsigned char)c))
        fprintf(out, "%sx%02x", backslash, c);
    else
        fputc(c, out);
}

static void put_plain_text(const char *text, FILE *out) {
    for (; *text; text++) put_visibly(*text, "\\", out);
}

/* Whether the text is a number as SQL's printf writes one, such as "-2.39e+00", "+5%" or "-Inf". */
static bool is_number(const char *text) {
    char *end = NULL;
    (void)strtod(text, &end);
    if (end == text || strpbrk(text, "xX(")) return false; /* "0x1" and "nan(…)" are C's alone */
    end += *end == '%';
    return !end[strspn(end, " ")];
}

/* A spreadsheet runs a cell that looks like a formula, unless an apostrophe comes first. Empty text
 * is quoted to tell it from NULL. */
static void put_csv_text(const char *text, FILE *out) {
    char first = text[strspn(text, " \t\r\n")];
    bool formula = first && strchr("=+-@", first) && !is_number(text);
    bool quoted = !*text || strpbrk(text, ",;\"\t\r\n");
    if (quoted) fputc('"', out);
    if (formula) fputc('\'', out);
    for (; *text; text++) {
        if (*text == '"') fputc('"', out);
        fputc(*text, out);
    }
    if (quoted) fputc('"', out);
}

static void put_json_text(const char *text, FILE *out) {
    fputc('"', out);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\') fputc('\\', out);
        if (*text != '\n' && iscntrl((unsigned char)*text))
            fprintf(out, "\\u%04x", *text);
        else
            put_visibly(*text, "\\", out);
    }
    fputc('"', out);
}

/* Inside a word, as in c_max, an underscore is no markup. */
static void put_markdown_text(const char *text, FILE *out) {
    for (const char *at = text; *at; at++) {
        bool in_word = at > text && isalnum((unsigned char)at[-1]) && isalnum((unsigned char)at[1]);
        if (*at == '\n')
            fputs("<br>", out);
        else if (*at == '<' || *at == '>' || *at == '&')
            fputs(*at == '<' ? "&lt;" : *at == '>' ? "&gt;" : "&amp;", out);
        else if (strchr("\\`*[]|~$", *at) || (*at == '_' && !in_word))
            fprintf(out, "\\%c", *at);
        else
            put_visibly(*at, "\\\\", out);
    }
}

/* What LaTeX reads as markup, or sets as something else, and the symbols of this field, which
 * pdflatex does not know. "[" and "*" would join the "\\" that ends the row before. */
static const char *const latex_escapes[][2] = {
    {"\\", "\\textbackslash{}"},
    {"{", "\\{"},
    {"}", "\\}"},
    {"$", "\\$"},
    {"&", "\\&"},
    {"#", "\\#"},
    {"%", "\\%"},
    {"_", "\\_"},
    {"^", "\\textasciicircum{}"},
    {"~", "\\textasciitilde{}"},
    {"<", "\\textless{}"},
    {">", "\\textgreater{}"},
    {"|", "\\textbar{}"},
    {"`", "\\textasciigrave{}"},
    {"\"", "\\texttt{\"}"},
    {"[", "{[}"},
    {"*", "{*}"},
    {"--", "-{}-{}"},
    {"\n", " "},
    {"\t", " "},
    {"ρ", "$\\rho$"},
    {"λ", "$\\lambda$"},
    {"μ", "$\\mu$"},
    {"σ", "$\\sigma$"},
    {"Δ", "$\\Delta$"},
    {"Σ", "$\\Sigma$"},
    {"‖", "$\\|$"},
    {"−", "$-$"},
    {"≤", "$\\le$"},
    {"≥", "$\\ge$"},
    {"≻", "$\\succ$"},
    {"∞", "$\\infty$"},
    {"₀", "$_0$"},
    {"₁", "$_1$"},
    {"₋", "$_-$"},
    {"ᵢ", "$_i$"},
    {"ₖ", "$_k$"},
    {"ᴴ", "$^H$"},
};

static void put_latex_text(const char *text, FILE *out) {
    while (*text) {
        size_t i = 0;
        while (i < COUNT(latex_escapes) &&
               strncmp(text, latex_escapes[i][0], strlen(latex_escapes[i][0])) != 0)
            i++;
        if (i == COUNT(latex_escapes)) {
            put_visibly(*text++, "\\textbackslash{}", out);
        } else {
            fputs(latex_escapes[i][1], out);
            text += strlen(latex_escapes[i][0]);
        }
    }
}

static char *escaped_text(const char *text, table_format format) {
    static void (*const put[])(const char *, FILE *) = {
        [FORMAT_TABLE] = put_plain_text,       [FORMAT_CSV] = put_csv_text,
        [FORMAT_JSON] = put_json_text,         [FORMAT_LATEX] = put_latex_text,
        [FORMAT_MARKDOWN] = put_markdown_text,
    };
    text_stream shown;
    put[format](text, text_stream_open(&shown));
    return text_stream_close(&shown);
}

static char *format_latex_real(double value) {
    if (isinf(value)) return copy_text(value > 0 ? "$\\infty$" : "$-\\infty$");
    number_text number = short_number(value);
    char *exponent = strchr(number.text, 'e');
    if (!exponent) return format_text("$%s$", number.text);
    *exponent = '\0';
    return format_text("$%s \\times 10^{%ld}$", number.text, strtol(exponent + 1, NULL, 10));
}

static char *format_real(double value, table_format format) {
    if (format == FORMAT_LATEX) return format_latex_real(value);
    if (format == FORMAT_TABLE || format == FORMAT_MARKDOWN)
        return copy_text(short_number(value).text);
    /* JSON has no such number, and some parsers refuse 1e999. Most languages convert this word. */
    if (format == FORMAT_JSON && isinf(value))
        return copy_text(value > 0 ? "\"Infinity\"" : "\"-Infinity\"");
    /* With a point, a reader takes it for the double that it is. */
    number_text number = exact_number(value);
    return format_text("%s%s", number.text, strpbrk(number.text, ".eI") ? "" : ".0");
}

char *format_cell(const table_cell *cell, table_format format) {
    static const char *const nulls[] = {
        [FORMAT_TABLE] = "NULL", [FORMAT_CSV] = "",   [FORMAT_JSON] = "null",
        [FORMAT_MARKDOWN] = "",  [FORMAT_LATEX] = "",
    };
    switch (cell->type) {
    case SQLITE_TEXT:
        return escaped_text(cell->text, format);
    case SQLITE_FLOAT:
        return format_real(cell->real, format);
    case SQLITE_INTEGER:
        return format_text(format == FORMAT_LATEX ? "$%" PRId64 "$" : "%" PRId64, cell->integer);
    default:
        return copy_text(nulls[format]);
    }
}
