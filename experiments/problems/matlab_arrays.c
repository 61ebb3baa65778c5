#include "problems/matlab_arrays.h"

#include "problems/form.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool is_vector(const matvar_t *array) {
    double count = matlab_count(array);
    for (int k = 0; count > 0 && k < array->rank; k++)
        if ((double)array->dims[k] == count) return true;
    return false;
}

static double number_at(const void *data, enum matio_types type, size_t k) {
    // clang-format off
    switch (type) {
    case MAT_T_DOUBLE: return ((const double *)data)[k];
    case MAT_T_SINGLE: return ((const float *)data)[k];
    case MAT_T_INT8:   return ((const int8_t *)data)[k];
    case MAT_T_UINT8:  return ((const uint8_t *)data)[k];
    case MAT_T_INT16:  return ((const int16_t *)data)[k];
    case MAT_T_UINT16: return ((const uint16_t *)data)[k];
    case MAT_T_INT32:  return ((const int32_t *)data)[k];
    case MAT_T_UINT32: return ((const uint32_t *)data)[k];
    case MAT_T_INT64:  return (double)((const int64_t *)data)[k];
    case MAT_T_UINT64: return (double)((const uint64_t *)data)[k];
    default:           return NAN;
    }
    // clang-format on
}

/* Copies the k-th of `values`, which belong to `from`. */
static bool copy_entry(matlab_reader *r, const matvar_t *from, const void *values, size_t k,
                       size_t row, size_t column, model_array *to) {
    const mat_complex_split_t *parts = from->isComplex ? values : NULL;
    if (!values || (parts && (!parts->Re || !parts->Im))) return refuse(r, "%s", "has no data");
    double re = number_at(parts ? parts->Re : values, from->data_type, k);
    double im = parts ? number_at(parts->Im, from->data_type, k) : 0;
    if (r->no_limit != 0 && !isfinite(re) && re != r->no_limit)
        return refuse(r, "has %s at (%zu,%zu); no limit is %s", exact_number(re).text, row + 1,
                      column + 1, exact_number(r->no_limit).text);
    if ((!isfinite(re) && re != r->no_limit) || !isfinite(im))
        return refuse(r, "has NaN or Inf at (%zu,%zu); numbers must be finite", row + 1,
                      column + 1);
    array_append(to, row, column, re, im);
    return true;
}

bool expect_numbers(matlab_reader *r, const matvar_t *array) {
    return (array->class_type >= MAT_C_SPARSE && array->class_type <= MAT_C_UINT64) ||
           refuse(r, "must be a numeric array%s",
                  array->class_type == MAT_C_CELL
                      ? ", not cells; in Python, pass a list through np.array"
                      : "");
}

bool read_columns(matlab_reader *r, const matvar_t *from, size_t first, size_t count,
                  model_array *to) {
    size_t rows = from->dims[0];
    const mat_sparse_t *sparse = from->class_type == MAT_C_SPARSE ? from->data : NULL;
    if (sparse && (!sparse->jc || sparse->njc <= first + count))
        return refuse(r, "%s", "is a damaged sparse matrix: it lacks columns");
    for (size_t j = 0; j < count; j++) {
        size_t begin = sparse ? sparse->jc[first + j] : (first + j) * rows;
        size_t end = sparse ? sparse->jc[first + j + 1] : begin + rows;
        if (sparse && (begin > end || end > sparse->nir || end > sparse->ndata))
            return refuse(r, "is a damaged sparse matrix: column %zu is out of range", j + 1);
        for (size_t k = begin; k < end; k++) {
            size_t i = sparse ? sparse->ir[k] : k - begin;
            if (i >= rows || (sparse && k > begin && i <= sparse->ir[k - 1]))
                return refuse(r, "is a damaged sparse matrix: row %zu is out of range", i + 1);
            if (!copy_entry(r, from, sparse ? sparse->data : from->data, k, i, j, to)) return false;
        }
    }
    return true;
}

bool read_list(matlab_reader *r, const matvar_t *from, model_array *to) {
    size_t count = (size_t)matlab_count(from);
    if (!read_columns(r, from, 0, count / from->dims[0], to)) return false;
    for (size_t k = 0; k < to->count; k++) {
        to->entries[k].row += to->entries[k].column;
        to->entries[k].column = 0;
    }
    return true;
}

bool expect_n(matlab_reader *r, const matvar_t *array, size_t size) {
    if (r->sized_by[0] && size != r->parsed->n)
        return refuse(r, "has size %zu, but %s has size %zu; the sizes must agree", size,
                      r->sized_by, r->parsed->n);
    if (size > MODEL_MOST_VARIABLES)
        return refuse(r, "has size %zu; the limit on n is %d", size, MODEL_MOST_VARIABLES);
    if (!r->sized_by[0]) memcpy(r->sized_by, r->label, sizeof r->label);
    if (array->isComplex) r->parsed->field = CADMM_COMPLEX;
    r->parsed->n = size;
    return true;
}

bool read_vector(matlab_reader *r, const matvar_t *from, model_array *to) {
    if (matlab_count(from) == 0) return true;
    if (!expect_numbers(r, from)) return false;
    if (!is_vector(from))
        return refuse(r, "must be a vector, not %zu×%zu", from->dims[0], from->dims[1]);
    return expect_n(r, from, (size_t)matlab_count(from)) && read_list(r, from, to);
}

bool fold_columns(matlab_reader *r, model_array *A, const char *hint) {
    /* Aᴴ has the same Hermitian part, and its entries go by rows, so nothing needs sorting. */
    for (size_t k = 0; k < A->count; k++) {
        model_entry *entry = &A->entries[k];
        *entry = (model_entry){entry->column, entry->row, entry->re, 0 - entry->im};
    }
    size_t i = 0, j = 0;
    return array_fold_hermitian(A, r->parsed->n, &i, &j) ||
           refuse(r, "is not Hermitian: entry (%zu,%zu) must be the conjugate of (%zu,%zu)%s",
                  i + 1, j + 1, j + 1, i + 1, hint);
}

bool read_matrix(matlab_reader *r, const matvar_t *from, size_t page, size_t pages,
                 model_array *to) {
    if (matlab_count(from) == 0) return true;
    if (!expect_numbers(r, from)) return false;
    size_t n = from->dims[0];
    if (from->dims[1] != n)
        return refuse(r, "must be square, not %zu×%zu%s", n, from->dims[1],
                      from->rank > 2 ? "; stack matrices as n×n×m" : "");
    double found = matlab_count(from) / (double)n / (double)n;
    if (found != (double)pages)
        return refuse(r, "belongs to an array of %.0f matrices, not %zu; the sizes must agree",
                      found, pages);
    const char *hint = pages == n && n > 1 ? "; with m = n the last axis counts the matrices, so "
                                             "save NumPy's m×n×n as A.transpose(1, 2, 0)"
                                           : "";
    return expect_n(r, from, n) && read_columns(r, from, page * n, n, to) &&
           fold_columns(r, to, hint);
}

char *matlab_text(const matvar_t *array) {
    if (!array || array->class_type != MAT_C_CHAR) return NULL;
    if (matlab_count(array) == 0) return copy_text("");
    bool wide = array->data_type == MAT_T_UINT16 || array->data_type == MAT_T_UTF16;
    if (!array->data ||
        !(wide || array->data_type == MAT_T_UINT8 || array->data_type == MAT_T_UTF8))
        return NULL;
    /* matio gives UTF-16 in this machine's order of bytes, which a mark tells the decoder. */
    const uint16_t mark = 0xFEFF;
    size_t offset = wide ? sizeof mark : 0;
    char *marked = memcpy(allocate(offset + array->nbytes, 1), &mark, offset);
    memcpy(marked + offset, array->data, array->nbytes);
    fault not_text;
    char *text = decode_text("", marked, offset + array->nbytes, &not_text);
    free(marked);
    return text;
}

bool matlab_number(const matvar_t *array, double *number) {
    if (matlab_count(array) != 1 || array->class_type < MAT_C_DOUBLE ||
        array->class_type > MAT_C_UINT64 || array->isComplex || !array->data)
        return false;
    *number = number_at(array->data, array->data_type, 0);
    return isfinite(*number);
}
