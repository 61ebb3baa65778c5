/* A method's file sees only this: the iterates, a few operations on them, and its declaration.
 *
 * A method only moves the iterates. L, its rises, stopping and the certificates are taken from them
 * afterwards. docs/methods.md builds an example.
 *
 * Add no name here, since a user's method may define it: new operations go in method_extras.h. */
#ifndef ENGINE_METHOD_H
#define ENGINE_METHOD_H

#include <cadmm.h>
#include <math.h>

enum { MOST_KEYS = 8, MOST_METRICS = 8 };

/* One vector, such as x, or one for each constraint, such as the zᵢ. Where m are expected, a single
 * one stands for m copies. Each is `length` doubles: its real parts, then any imaginary parts, with
 * zeros as padding that must stay zero.
 *
 * With reduced copies, vector i of m holds only the part that constraint i sees, and only the
 * operations below can read it. Wherever x stands beside it, they take that same part of x. */
typedef struct {
    double *at;
    size_t count;
    size_t layout; /* Only the engine sets this. It is 0 for vectors of `length` doubles. */
} vectors;

typedef struct {
    size_t m, length;
    int64_t k; /* This many steps are done. */
    vectors x; /* This starts at x₀. */
    /* The zᵢ start at x₀, and the uᵢ at 0 unless the start is warm or consistent. The uᵢ are
     * scaled: the dual variables are ρᵢuᵢ. */
    vectors z, u;
    vectors v, w;       /* Each is m vectors for the method to work in. */
    vectors previous_x; /* This is x before the latest step began. */
    const double *rho;  /* These are the m penalties, which all start at the setting `rho`. */
    const cadmm_facts *problem;
    const cadmm_settings *settings;
    double keys[MOST_KEYS];       /* These are the values of the method's keys. */
    double metrics[MOST_METRICS]; /* These start at 0, and the run records their last values. */
    void *own;                    /* The method has `own_size` bytes here, which start at 0. */
} state;

typedef struct {
    cadmm_method about; /* Write ABOUT(name, help) here. */
    cadmm_key keys[MOST_KEYS];
    cadmm_metric metrics[MOST_METRICS];

    /* Takes one iteration, with at most one projection onto each constraint. The members below may
     * be left out. */
    void (*step)(state *s);

    /* Changes what L depends on beside the iterates, such as the ρᵢ, which it may overwrite in
     * `rho`. If L goes up across it, that counts as a jump and not as a rise. Where ρᵢ changes, uᵢ
     * is then scaled so that ρᵢuᵢ stays the same. */
    void (*before_step)(state *s, double *rho);

    /* Returns the method's own L, in place of objective(s) + penalty(s, s->z, s->u). It may
     * overwrite v and w. */
    double (*lagrangian)(state *s);

    /* Fills `own` from new_vectors and new_numbers, and touches nothing that they return: it is
     * also called just to count the bytes. */
    void (*allocate)(state *s);
    size_t own_size;
} method;

/* The build defines SOURCE_DIGEST for each file in methods/. */
#define ABOUT(its_name, its_help)                                                                  \
    .about.name = (its_name), .about.help = (its_help), .about.source_digest = SOURCE_DIGEST

/* The memory starts at zero, and is freed with the run. */
vectors new_vectors(state *s, size_t count);
double *new_numbers(state *s, size_t count);

/* Returns vector i of m as a single vector. */
vectors member(const state *s, vectors all, size_t i);

/* zᵢ ← the point nearest to vᵢ that satisfies constraint i, for every i. v and z are m vectors. A
 * run can converge only once each constraint has been projected onto. */
void project_all(state *s, vectors v, vectors z);

/* x ← argmin f(x) + Σρᵢ‖x − wᵢ‖², which on full copies is (A₀ + ΣρᵢI)⁻¹(b₀ + Σρᵢwᵢ). Where there is
 * no minimum, the run ends as rho_too_small. */
void minimise_x(state *s, vectors w);

/* combine(s, y, {α, a}, {β, b}, …) is yᵢ ← αaᵢ + βbᵢ + …, from left to right. y may be a term. */
#define combine(s, y, ...)                                                                         \
    linear_combination(s, y, (const multiple[]){__VA_ARGS__},                                      \
                       sizeof((const multiple[]){__VA_ARGS__}) / sizeof(multiple))
typedef struct {
    double factor;
    vectors of;
} multiple;
void linear_combination(state *s, vectors y, const multiple *terms, size_t count);

/* Returns Σ Re aᵢᴴbᵢ. If both are single vectors, it has one term. */
double inner_product(state *s, vectors a, vectors b);

/* These return f(x), and Σρᵢ(‖zᵢ − x + uᵢ‖² − ‖uᵢ‖²) in a form that does not cancel. */
double objective(state *s);
double penalty(state *s, vectors z, vectors u);

/* This describes constraint i's last projection: whether the point had to move (for the bounds,
 * always), and the least and greatest of 0 and the eigenvalues of yᵢAᵢ, where yᵢ is the
 * constraint's multiplier. */
typedef struct {
    bool active;
    double lowest, highest;
} curvature_range;
curvature_range constraint_curvature(state *s, size_t i);

/* Returns a positive number in the units of ρ, from the data alone: ‖A₀‖, or if that is more, the
 * objective's slope at x over a typical length of the constraints. */
double objective_scale(state *s);

#endif
