#include "solve/newton.h"

#include "problems/form.h"
#include "support/memory.h"

#include <cblas.h>
#include <lapack.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK_ROWS = 64, /* dense rows of J go to BLAS this many at a time */
    DENSE_SHARE = 4  /* a row is dense from one variable in this many */
};

/* The shift falls at each step and rises until the factorisation succeeds. It never reaches 0, so
 * it also damps the step along a direction in which K is flat. */
static const double MIN_SHIFT = 1e-12, FIRST_SHIFT = 1e-4, MAX_SHIFT = 1e30;
static const double SHIFT_DOWN = 3, SHIFT_UP = 6;

/* ---- Constraints --------------------------------------------------------------------------- */

static size_t append_variables(constraint_list *list, const model_form *form, bool *used) {
    size_t n = list->source->n, first = list->entry_count;
    for (size_t k = 0; k < form->A.count; k++)
        used[form->A.entries[k].row] = used[form->A.entries[k].column] = true;
    for (size_t k = 0; k < form->b.count; k++) used[form->b.entries[k].row] = true;
    list->variables = reallocate(list->variables, first + n, sizeof *list->variables);
    for (size_t j = 0; j < n; j++) {
        if (used[j]) list->variables[list->entry_count++] = j;
        used[j] = false;
    }
    return list->entry_count - first;
}

void constraints_create(constraint_list *list, const model *source) {
    *list = (constraint_list){.source = source,
                              .items = allocate(2 * source->row_count, sizeof(constraint))};
    bool *used = allocate(source->n, sizeof *used);
    for (const model_row *row = source->rows; row < source->rows + source->row_count; row++) {
        row_limit limits[2];
        for (size_t side = 0, sides = row_limits(row, limits); side < sides; side++) {
            constraint *added = &list->items[list->count++];
            *added = (constraint){.form = &row->form,
                                  .sign = limits[side].sense == CADMM_GREATER_EQUAL ? -1 : 1,
                                  .c = limits[side].c,
                                  .equality = limits[side].sense == CADMM_EQUAL,
                                  .row = (size_t)(row - source->rows),
                                  .first = list->entry_count};
            added->count = append_variables(list, &row->form, used);
        }
    }
    free(used);
}

void constraints_free(constraint_list *list) {
    free(list->items);
    free(list->variables);
}

void constraint_values(const constraint_list *list, const double *x, double *g) {
    for (size_t i = 0; i < list->count; i++) {
        const constraint *each = &list->items[i];
        g[i] = each->sign * (real_form_value(each->form, x) - each->c);
    }
}

void constraint_jacobian(const constraint_list *list, const double *x, double *J, double *zeros) {
    for (const constraint *each = list->items; each < list->items + list->count; each++) {
        add_gradient(each->form, x, each->sign, zeros);
        for (size_t k = each->first; k < each->first + each->count; k++) {
            J[k] = zeros[list->variables[k]];
            zeros[list->variables[k]] = 0;
        }
    }
}

double jacobian_dot(const constraint_list *list, const double *J, size_t i, const double *d) {
    const constraint *row = &list->items[i];
    double sum = 0;
    for (size_t k = row->first; k < row->first + row->count; k++)
        sum += J[k] * d[list->variables[k]];
    return sum;
}

void jacobian_add(const constraint_list *list, const double *J, size_t i, double weight,
                  double *sum) {
    const constraint *row = &list->items[i];
    for (size_t k = row->first; k < row->first + row->count; k++)
        sum[list->variables[k]] += weight * J[k];
}

/* ---- The system. K's lower triangle goes by rows, which LAPACK reads as an upper one. ------- */

void newton_create(newton_system *system, const constraint_list *list, const double *lower,
                   const double *upper) {
    size_t n = list->source->n, size = 0, *slot = allocate(n, sizeof *slot);
    for (size_t j = 0; j < n; j++)
        if (lower[j] < upper[j]) slot[j] = size++;
    for (size_t j = 0; j < n; j++)
        if (lower[j] >= upper[j]) slot[j] = size;
    size_t stride = size + 1;
    *system = (newton_system){.list = list,
                              .size = size,
                              .slot = slot,
                              .shift = FIRST_SHIFT,
                              .K = allocate(stride * stride, sizeof(double)),
                              .factor = allocate(stride * stride, sizeof(double)),
                              .block = allocate(BLOCK_ROWS * stride, sizeof(double)),
                              .vector = allocate(stride, sizeof(double))};
}

void newton_free(newton_system *system) {
    free(system->slot);
    free(system->K);
    free(system->factor);
    free(system->block);
    free(system->vector);
}

static void add_hessian(newton_system *system, const model_form *form, double weight) {
    const size_t *slot = system->slot, stride = system->size + 1;
    for (size_t k = 0; k < form->A.count; k++) {
        const model_entry *a = &form->A.entries[k];
        system->K[slot[a->row] * stride + slot[a->column]] += 2 * weight * a->re;
    }
}

static void add_block(newton_system *system, size_t rows) {
    int stride = (int)system->size + 1;
    cadmm_blas_begin();
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)system->size, (int)rows, 1,
                system->block, stride, 1, system->K, stride);
    cadmm_blas_end();
    memset(system->block, 0, rows * (size_t)stride * sizeof(double));
}

void newton_assemble(newton_system *system, double objective_weight, const double *y,
                     const double *J, const double *D, const double *diagonal) {
    const constraint_list *list = system->list;
    const size_t *slot = system->slot, stride = system->size + 1;
    memset(system->K, 0, stride * stride * sizeof(double));
    for (size_t j = 0; j < list->source->n; j++) system->K[slot[j] * (stride + 1)] = diagonal[j];
    add_hessian(system, &list->source->objective, objective_weight);
    size_t waiting = 0;
    for (size_t i = 0; i < list->count; i++) {
        const constraint *each = &list->items[i];
        const size_t *variables = list->variables + each->first;
        const double *row = J + each->first;
        add_hessian(system, each->form, each->sign * y[i]);
        if (each->count * DENSE_SHARE >= system->size) {
            double *dense = system->block + stride * waiting++, root = sqrt(D[i]);
            for (size_t k = 0; k < each->count; k++) dense[slot[variables[k]]] = root * row[k];
        } else {
            for (size_t k = 0; k < each->count; k++)
                for (size_t l = 0; l <= k; l++)
                    system->K[slot[variables[k]] * stride + slot[variables[l]]] +=
                        D[i] * row[k] * row[l];
        }
        if (waiting == BLOCK_ROWS || i + 1 == list->count) {
            add_block(system, waiting);
            waiting = 0;
        }
    }
}

bool newton_factor(newton_system *system, const double *x) {
    size_t stride = system->size + 1;
    system->shift = fmax(system->shift / SHIFT_DOWN, MIN_SHIFT);
    while (system->shift < MAX_SHIFT) {
        memcpy(system->factor, system->K, stride * stride * sizeof(double));
        for (size_t j = 0; j < system->list->source->n; j++)
            system->factor[system->slot[j] * (stride + 1)] += system->shift / (1 + x[j] * x[j]);
        lapack_int order = (lapack_int)system->size, leading = (lapack_int)stride, info = 0;
        cadmm_blas_begin();
        LAPACK_dpotrf("U", &order, system->factor, &leading, &info);
        cadmm_blas_end();
        if (info == 0) return true;
        system->shift *= SHIFT_UP;
    }
    return false;
}

void newton_solve(const newton_system *system, const double *gradient, double *d) {
    size_t n = system->list->source->n;
    int size = (int)system->size;
    for (size_t j = 0; j < n; j++) system->vector[system->slot[j]] = -gradient[j];
    system->vector[size] = 0;
    cadmm_blas_begin();
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, size, system->factor,
                size + 1, system->vector, 1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, size, system->factor, size + 1,
                system->vector, 1);
    cadmm_blas_end();
    for (size_t j = 0; j < n; j++) d[j] = system->vector[system->slot[j]];
}
