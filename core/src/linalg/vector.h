/* Inside the library a complex array is all its real parts, then all its imaginary parts, and
 * matrices go by columns. Sums, norms and Re(aᴴb) then need not know whether it is real or
 * complex. */
#ifndef LINALG_VECTOR_H
#define LINALG_VECTOR_H

#include <cadmm.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* This holds the size and the field of a vector. */
typedef struct {
    size_t n;      /* This is the number of entries. */
    size_t parts;  /* An entry is 1 double if it is real, and 2 if it is complex. */
    size_t length; /* The vector has n·parts doubles in all. */
} space;

typedef struct {
    double re, im;
} scalar;

static inline space space_of(size_t n, size_t parts) {
    return (space){n, parts, n * parts};
}

/* Returns an array of zeros, or NULL if memory has run out. The count may be 0. */
static inline double *new_doubles(size_t count) {
    return calloc(count ? count : 1, sizeof(double));
}

static inline void copy(size_t count, const double *from, double *to) {
    memcpy(to, from, count * sizeof *to);
}

static inline void clear(size_t count, double *x) {
    memset(x, 0, count * sizeof *x);
}

static inline double dot(size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t j = 0; j < count; j++) sum += a[j] * b[j];
    return sum;
}

static inline void rescale(size_t count, double factor, double *x) {
    for (size_t j = 0; j < count; j++) x[j] *= factor;
}

static inline void add_multiple(size_t count, double factor, const double *x, double *sum) {
    for (size_t j = 0; j < count; j++) sum[j] += factor * x[j];
}

/* Unlike fmax and fmin, these are inlined. Both return b if either number is NaN. */
static inline double larger(double a, double b) {
    return a > b ? a : b;
}

static inline double smaller(double a, double b) {
    return a < b ? a : b;
}

/* Returns entry j of an array whose imaginary parts start `plane` doubles on. */
static inline scalar entry(size_t parts, const double *x, size_t plane, size_t j) {
    return (scalar){x[j], parts == 2 ? x[plane + j] : 0};
}

static inline double squared(scalar a) {
    return a.re * a.re + a.im * a.im;
}

bool all_finite(size_t count, const double *x);
double largest_magnitude(size_t count, const double *x);
double norm(size_t count, const double *x); /* It neither overflows nor underflows on the way. */

/* The first returns aᴴx, and the second adds factor·a to a sum. The imaginary parts of a start
 * `plane` doubles on, so that it can be a column of a matrix. */
scalar inner(space s, const double *a, size_t plane, const double *x);
void add_scaled(space s, scalar factor, const double *a, size_t plane, double *sum);

/* These convert from and to the layout of the public header, where the two parts of a complex entry
 * lie side by side. A NULL source stands for zero. */
void import_vector(space s, const double *given, double *x);
void export_vector(space s, const double *x, double *given);

#endif
