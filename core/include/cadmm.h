/* libcadmm: consensus-ADMM for general, non-convex QCQPs, with convergence diagnostics.
 *
 *     minimise    xᴴA₀x − 2 Re(b₀ᴴx)
 *     subject to  xᴴAᵢx − 2 Re(bᵢᴴx) ≤ cᵢ   (or ≥, or =),   i = 1…m
 *
 * Arrays.   Matrices go by rows. An entry is one double in a real problem, and two (real, then
 *           imaginary: the layout of `double complex`) in a complex one. Inputs are copied.
 *           A NULL matrix or vector stands for zero. Indices start at 0.
 * Metrics.  One that does not exist is NaN.
 * Threads.  The library does no I/O, never exits, and has no global state but a lock on BLAS. Any
 *           number of threads may share a finished problem. A solver belongs to one thread at a
 *           time. If your own threads call BLAS meanwhile, see cadmm_blas_begin.
 * Growth.   Structs and enums gain members at the end only. Start a struct that you pass in from
 *           its CADMM_DEFAULT_ macro, which records its size; the library owns the others.
 */
#ifndef CADMM_H
#define CADMM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

#define CADMM_VERSION "0.2.0"

/* Goes up whenever the same problem and settings may give other numbers. */
#define CADMM_NUMERICS_VERSION 3

/* This says why a call failed. How a run ended is a cadmm_status. */
typedef enum {
    CADMM_OK,
    CADMM_ERROR_ARGUMENT,
    CADMM_ERROR_MEMORY,
    CADMM_ERROR_NOT_FINITE,
    CADMM_ERROR_NOT_HERMITIAN,
    CADMM_ERROR_FACTORISATION,
    CADMM_ERROR_EMPTY_SET,
    CADMM_ERROR_UNSUPPORTED_CPU,
    CADMM_ERROR_TOO_LARGE,
    CADMM_ERROR_METHOD, /* A method's own file has a mistake. */
    CADMM_ERROR_FAMILY  /* A family's own file has a mistake. */
} cadmm_error;

const char *cadmm_error_text(cadmm_error error);

/* ---- Problems ------------------------------------------------------------------------------ */

typedef struct cadmm_problem cadmm_problem;
typedef enum { CADMM_REAL, CADMM_COMPLEX } cadmm_field;
typedef enum { CADMM_LESS_EQUAL, CADMM_GREATER_EQUAL, CADMM_EQUAL } cadmm_sense;

/* Makes a problem in n ≥ 1 variables with no objective, no constraint and x₀ = 0. A call below that
 * fails leaves it as it was. Do not change it while a solver uses it. */
cadmm_error cadmm_problem_create(cadmm_problem **problem, size_t n, cadmm_field field);
void cadmm_problem_free(cadmm_problem *problem);

/* A is n×n and must pass cadmm_is_hermitian; its Hermitian part is used. */
cadmm_error cadmm_problem_set_objective(cadmm_problem *problem, const double *A, const double *b);
cadmm_error cadmm_problem_set_start(cadmm_problem *problem, const double *x0);

/* Declares a constant that you add to the objective. Every value that the library reports leaves it
 * out, but `proven_optimal` measures its relative gap with it, and lower bounds allow for the
 * round-off of adding it. */
cadmm_error cadmm_problem_set_constant(cadmm_problem *problem, double constant);

/* Adds a constraint, and finds out whether A is zero, has rank one or involves few variables. */
cadmm_error cadmm_problem_add_constraint(cadmm_problem *problem, const double *A, const double *b,
                                         cadmm_sense sense, double c);

/* Adds a constraint whose A is count×count on the given variables, which ascend. b has n
 * entries. */
cadmm_error cadmm_problem_add_local(cadmm_problem *problem, size_t count, const size_t *variables,
                                    const double *A, const double *b, cadmm_sense sense, double c);

/* Adds a constraint with A = aaᴴ. */
cadmm_error cadmm_problem_add_rank_one(cadmm_problem *problem, const double *a, const double *b,
                                       cadmm_sense sense, double c);

/* Requires lower ≤ x ≤ upper in a real problem, and whole numbers where `integer` says so. Limits
 * may be infinite, and a NULL array sets none. Together they are one constraint, always the
 * last. */
cadmm_error cadmm_problem_set_bounds(cadmm_problem *problem, const double *lower,
                                     const double *upper, const bool *integer);

/* Returns whether A is Hermitian to about six significant digits. If not, writes the worst entry's
 * place to `row` and `column`, unless they are NULL. */
bool cadmm_is_hermitian(size_t n, cadmm_field field, const double *A, size_t *row, size_t *column);

typedef struct {
    size_t n, m; /* m counts the bounds, if there are any, as one constraint. */
    cadmm_field field;
    double lambda_min, lambda_max; /* These are the extreme eigenvalues of A₀. */
    const double *x0;
    const double *lower, *upper; /* These three are NULL without bounds. */
    const bool *integer;
} cadmm_facts;

/* The facts are valid until the problem is changed or freed. */
const cadmm_facts *cadmm_problem_facts(const cadmm_problem *problem);

/* Write out the objective, or constraint i (not the bounds), as it was given. A is n×n. */
void cadmm_problem_get_objective(const cadmm_problem *problem, double *A, double *b);
cadmm_error cadmm_problem_get_constraint(const cadmm_problem *problem, size_t i, double *A,
                                         double *b, cadmm_sense *sense, double *c);

/* Writes out a constraint that was given as A = aaᴴ. Returns CADMM_ERROR_ARGUMENT if it is not held
 * so. */
cadmm_error cadmm_problem_get_rank_one(const cadmm_problem *problem, size_t i, double *a, double *b,
                                       cadmm_sense *sense, double *c);

/* Finds the point z nearest to v that satisfies constraint i, and the multiplier of that
 * projection, unless mu is NULL. For the bounds the multiplier is 0. */
cadmm_error cadmm_project(const cadmm_problem *problem, size_t i, const double *v, double *z,
                          double *mu);

/* ---- Keys and metrics ---------------------------------------------------------------------- */

/* A key is a number that a family or a method takes. It lies between `lowest` and `highest`, and
 * may equal one of them only if it is `whole` or includes that one. `fallback` is its default. */
typedef struct {
    const char *name, *help;
    double fallback, lowest, highest;
    bool whole, includes_lowest, includes_highest;
} cadmm_key;

/* A metric is a number that a family or a method records about a run. */
typedef struct {
    const char *name, *help;
} cadmm_metric;

/* An option gives a key its value. It goes in arrays, so this struct never grows. */
typedef struct {
    const char *name;
    double value;
} cadmm_option;

/* ---- Random problems ----------------------------------------------------------------------- */

typedef struct {
    const char *name, *help;
    const char *source_digest; /* This is a checksum of the family's code, without comments. */
    cadmm_field field;
} cadmm_family_info;

/* Each counts from 0, and gives NULL past the last. Family 0 is "random", the paper's. */
const cadmm_family_info *cadmm_family_at(size_t index);
const cadmm_key *cadmm_family_key(const cadmm_family_info *about, size_t index);
const cadmm_metric *cadmm_family_metric(const cadmm_family_info *about, size_t index);

/* Returns whether the family reads this member of a recipe: "m", "a0" or "margin". */
bool cadmm_family_takes(const cadmm_family_info *about, const char *member);

/* Returns what is wrong with a family's declaration, in words, or NULL. Such a family is never
 * drawn. */
const char *cadmm_family_defect(const cadmm_family_info *about);

/* This numbers the first three families. The others go by name. */
typedef enum { CADMM_RANDOM, CADMM_BEAMFORMING, CADMM_PHASE_RETRIEVAL } cadmm_family;
typedef enum { CADMM_DEFINITE, CADMM_SEMIDEFINITE, CADMM_INDEFINITE, CADMM_NEGATIVE } cadmm_a0;

typedef struct {
    size_t size;
    size_t n, m;
    uint64_t seed;
    cadmm_family family;
    cadmm_a0 a0;
    int threads; /* These draw a large problem faster, and change no result. */
    double margin; /* This is λmin of a definite A₀, or −λmax of a negative one. It is positive. */
    const char *family_name; /* Unless NULL, this takes the place of `family`. */
    /* These set the family's keys, and end at a NULL name. They may be NULL. */
    const cadmm_option *options;
} cadmm_recipe;

#define CADMM_DEFAULT_RECIPE                                                                       \
    { sizeof(cadmm_recipe), 10, 5, 1, CADMM_RANDOM, CADMM_DEFINITE, 1, 1.0, NULL, NULL }

/* Draws a problem. One recipe always gives the same one. */
cadmm_error cadmm_generate(cadmm_problem **problem, const cadmm_recipe *recipe);

/* Finds, without drawing the problem, its number of constraints, an upper bound on their rank, and
 * about how many bytes it takes. */
cadmm_error cadmm_recipe_size(const cadmm_recipe *recipe, size_t *m, size_t *rank, double *bytes);

/* Writes the metrics that a generated problem's family records about x, in the order of
 * cadmm_family_metric. */
cadmm_error cadmm_family_measure(const cadmm_problem *problem, const double *x, double *metrics);

/* Fills x with n standard normal entries that are independent of every generated problem. */
void cadmm_random_point(size_t n, cadmm_field field, uint64_t seed, double *x);

/* ---- Methods ------------------------------------------------------------------------------- */

typedef struct {
    const char *name, *help;
    const char *source_digest; /* This is a checksum of the method's code, without comments. */
    bool reduces_copies; /* The method uses reduced copies unless the settings say otherwise. */
    /* This marks a built-in method that a user's own may predate. It is numbered after all methods
     * without the mark, and is left out if its name, or that of a key or metric, clashes with
     * one. */
    bool is_recent;
} cadmm_method;

/* Each counts from 0, and gives NULL past the last. Method 0 is "admm", the paper's. */
const cadmm_method *cadmm_method_at(size_t index);
const cadmm_key *cadmm_method_key(const cadmm_method *about, size_t index);
const cadmm_metric *cadmm_method_metric(const cadmm_method *about, size_t index);

/* Returns what is wrong with a method's declaration, in words, or NULL. Such a method is never
 * run. */
const char *cadmm_method_defect(const cadmm_method *about);

/* ---- Solving ------------------------------------------------------------------------------- */

typedef struct cadmm_solver cadmm_solver;
typedef enum { CADMM_Z_FIRST, CADMM_X_FIRST } cadmm_update_order;
typedef enum { CADMM_DUAL_ZERO, CADMM_DUAL_CONSISTENT } cadmm_dual_init;

/* This says whether zᵢ is a copy of all of x, as in the paper, or only of the part that constraint
 * i sees. */
typedef enum { CADMM_DEFAULT_COPIES, CADMM_FULL_COPIES, CADMM_REDUCED_COPIES } cadmm_copies;

/* CADMM_PLAIN runs "admm" from its method file, as the others are run, and not in batches. */
typedef enum { CADMM_FASTEST, CADMM_PORTABLE, CADMM_AVX2, CADMM_AVX512, CADMM_PLAIN } cadmm_kernels;

bool cadmm_kernels_available(cadmm_kernels kernels);

typedef struct {
    size_t size;
    double rho;       /* A method may change this as it runs, and "adaptive" picks its own. */
    double tolerance; /* This is relative. With 0, a run never stops for convergence. */
    int64_t max_iterations;
    /* Only "admm" takes other values than the defaults for these two. */
    cadmm_update_order update_order;
    cadmm_dual_init dual_init;
    cadmm_kernels kernels;
    int threads; /* These share one run's factorisations and z-updates, and change no result. */
    const double *start; /* Unless NULL, this takes the place of the problem's x₀. */
    const char *method;  /* This is the method's name. NULL means "admm". */
    /* These set the method's keys, and end at a NULL name. They may be NULL. */
    const cadmm_option *options;
    /* For a warm start, give the multipliers that go with `start`, laid out as in cadmm_result.
     * They set the first uᵢ, in place of dual_init. Otherwise leave them NULL. */
    const double *start_multipliers, *start_bound_multipliers;
    cadmm_copies copies; /* By default the method chooses. */
    uint64_t seed;       /* This seeds a method that draws random numbers. */
} cadmm_settings;

#define CADMM_DEFAULT_SETTINGS                                                                     \
    {                                                                                              \
        sizeof(cadmm_settings), 10.0, 1e-8, 10000, CADMM_Z_FIRST, CADMM_DUAL_ZERO, CADMM_FASTEST,  \
            1, NULL, NULL, NULL, NULL, NULL, CADMM_DEFAULT_COPIES, 1                               \
    }

typedef enum {
    CADMM_RUNNING,
    CADMM_CONVERGED,
    CADMM_ITERATION_LIMIT,
    CADMM_DIVERGED,
    CADMM_RHO_TOO_SMALL, /* The x-update has no minimum, as when λmin + mρ ≤ 0. */
    CADMM_INFEASIBLE,    /* One constraint alone admits no point. */
    CADMM_NUMERICAL_ERROR,
    CADMM_STOPPED /* The callback stopped the run. */
} cadmm_status;

typedef enum { CADMM_UNDECIDED, CADMM_BOUNDED, CADMM_UNBOUNDED, CADMM_DIVERGING } cadmm_boundedness;

/* This says what a run was doing when it reached max_iterations. It is a diagnosis, and no
 * proof. */
typedef enum {
    CADMM_REGIME_UNKNOWN, /* It ended in another way, or was too short to tell. */
    CADMM_REGIME_SLOW,    /* It is still converging. */
    CADMM_REGIME_CYCLE,
    CADMM_REGIME_DRIFT, /* x has settled, and the uᵢ grow. */
    CADMM_REGIME_IRREGULAR
} cadmm_regime;

/* These return lower-case names, such as "iteration_limit", "unbounded" and "cycle". */
const char *cadmm_status_name(cadmm_status status);
const char *cadmm_boundedness_name(cadmm_boundedness boundedness);
const char *cadmm_regime_name(cadmm_regime regime);

/* This is the state after k iterations. L is the augmented Lagrangian. Row 0 has only `lagrangian`
 * and `objective`. */
typedef struct {
    int64_t k;
    double lagrangian, objective;
    double dx, consensus; /* These are ‖xᵏ − xᵏ⁻¹‖ and Σ‖zᵢ − x‖. */
    /* This is Σ‖dᵢ‖² / ‖Σdᵢ‖², where dᵢ = uᵢᵏ − uᵢᵏ⁻¹. It is NaN if the dᵢ are round-off, and in
     * any run but one of "admm" on full copies. */
    double c_ratio;
    double dl_z, dl_x, dl_u; /* These are the changes of L in each update, or NaN. */
    bool rise;               /* L went up by more than round-off, at k ≥ 2. */
} cadmm_row;

/* These are a run's metrics. Multipliers belong to the form in which ≥ is negated into ≤. */
typedef struct {
    cadmm_status status;
    cadmm_boundedness boundedness;
    int64_t iterations;
    /* These count the rows with k ≥ 2, and those in which L rose. A run is monotone if judged > 0
     * and rises = 0. */
    int64_t judged, rises;
    double objective, violation, lagrangian, l_min, max_rise, first_step_rise;
    double c_max, c_median, c_stat;
    double rho_paper, rho_safe, rho_fixed_point;
    double lower_bound, recovery_error;
    bool proven_optimal;
    size_t empty_constraint; /* With CADMM_INFEASIBLE, this constraint admits no point. */
    const double *x;
    const double *multipliers; /* These are m real numbers. That of the bounds is 0. */
    /* These n numbers are positive at an upper limit and negative at a lower one, and have either
     * sign for an integer variable. They are NULL without bounds. */
    const double *bound_multipliers;
    const double *ray, *ray_origin; /* These are NULL unless `boundedness` is CADMM_UNBOUNDED. */
    double rate; /* Late in a converged run, each step multiplied ‖Δx‖ by about this. */
    const double *method_metrics; /* These are in the order of cadmm_method_metric. */
    bool exact;    /* There is a lower bound or a ray, and no proof took round-off for zero. */
    int64_t jumps; /* L went up this often between two steps, because the method changed it. */
    cadmm_regime regime;
    int64_t period; /* A cycle has this many steps. This is 0 in any other regime. */
    bool feasible;  /* x meets the constraints to a relative tolerance. Converged runs always do. */
    /* f changes by about this much as each variable moves from x by a length that the data suggest.
     * It may be NaN unless the run converged, or x is feasible with a violation above 0. */
    double objective_scale;
} cadmm_result;

/* Makes one run on a problem with m ≥ 1, which must outlive it. NULL settings are the defaults. */
cadmm_error cadmm_solver_create(cadmm_solver **solver, const cadmm_problem *problem,
                                const cadmm_settings *settings);
void cadmm_solver_free(cadmm_solver *solver);

/* Takes one step. Call it while the status is CADMM_RUNNING; after that it does nothing. */
cadmm_error cadmm_solver_step(cadmm_solver *solver);
cadmm_status cadmm_solver_status(const cadmm_solver *solver);
const cadmm_row *cadmm_solver_row(const cadmm_solver *solver);

/* After CADMM_ERROR_METHOD, returns what the method did wrong in this run, in words. Otherwise it
 * returns NULL. */
const char *cadmm_solver_defect(const cadmm_solver *solver);

/* Writes the current x, and the zᵢ and uᵢ of constraint i, of a run that is stepped by hand, or
 * whose row the callback of cadmm_run is seeing. Any output may be NULL. */
cadmm_error cadmm_solver_iterates(const cadmm_solver *solver, size_t i, double *x, double *z,
                                  double *u);

/* Sees every row of solvers[run] in order, from the current one on. False stops that run. On a row
 * that ends the run, its status is final and its result may be asked for. */
typedef bool (*cadmm_callback)(void *context, size_t run, const cadmm_row *row);

#define CADMM_BATCH_SIZE 8

/* Takes each solver to its end. The callback may be NULL. Neighbouring runs of "admm" on full
 * copies, with no warm start, that share a problem, an update order and kernels are stepped
 * together, up to CADMM_BATCH_SIZE, which is several times faster and changes no bit. After an
 * error the solvers can only be freed. */
cadmm_error cadmm_run(cadmm_solver *const *solvers, size_t count, cadmm_callback callback,
                      void *context);

/* Gives the metrics so far, with certificates. They are valid until this is called again, or the
 * solver is stepped or freed. */
cadmm_error cadmm_solver_result(cadmm_solver *solver, const cadmm_result **result);

/* Returns an upper estimate of the bytes that one cadmm_run call needs beside the problem. */
double cadmm_run_bytes(size_t n, size_t m, cadmm_field field, size_t count, int64_t max_iterations);

/* These estimate the bytes that the method of these settings needs beyond cadmm_run_bytes, however
 * many runs use it. The first is for constraints that each see all of x, and the second for those
 * that see at most `rank` dimensions of it. */
double cadmm_method_bytes(size_t n, size_t m, cadmm_field field, const cadmm_settings *settings);
double cadmm_method_bytes_at_rank(size_t n, size_t m, size_t rank, cadmm_field field,
                                  const cadmm_settings *settings);

/* ---- Certificates -------------------------------------------------------------------------- */

typedef enum {
    CADMM_VERDICT_OPEN,
    CADMM_VERDICT_BOUNDED, /* f has a lower bound, though the problem may have no feasible point. */
    CADMM_VERDICT_UNBOUNDED,
    CADMM_VERDICT_INFEASIBLE
} cadmm_verdict;

/* Returns "open", "bounded", "unbounded" or "infeasible". */
const char *cadmm_verdict_name(cadmm_verdict verdict);

/* This says how the search for the best multipliers ended. A bound is valid whichever it is. */
typedef enum {
    CADMM_SDR_NOT_RUN,
    CADMM_SDR_SOLVED, /* lower_bound is the relaxation's value, or NaN if that is not finite. */
    CADMM_SDR_STALLED,
    CADMM_SDR_STOPPED,  /* The callback stopped the search. */
    CADMM_SDR_TOO_LARGE /* It would take over max_flops an iteration, or half a gigabyte. */
} cadmm_sdr_status;

/* This holds what has been proven, and the numbers that prove it. It does not refer to its
 * problem. */
typedef struct {
    cadmm_verdict verdict;
    cadmm_sdr_status sdr_status;
    bool exact; /* The verdict is not open, and no proof took round-off for zero. */
    /* The objective at the given point is within a relative 10⁻⁶ of the minimum, both with the
     * declared constant. A minimum of 0 must be met to within round-off. */
    bool proven_optimal;
    double lower_bound; /* This is NaN unless the verdict is bounded. */
    /* These are NULL unless the verdict is bounded or infeasible. The first two are as in
     * cadmm_result. The third has n entries, for (xⱼ − lowerⱼ)(xⱼ − upperⱼ) ≤ 0, and is NULL
     * without bounds. */
    const double *multipliers, *bound_multipliers, *box_multipliers;
    const double *ray, *ray_origin; /* These are NULL unless the verdict is unbounded. */
} cadmm_certificate;

void cadmm_certificate_free(cadmm_certificate *certificate);

/* Finds what a point and its multipliers prove: a lower bound, optimality, or that no point is
 * feasible. The multipliers are a first guess, which may be improved on. Any of their three arrays
 * may be NULL. */
cadmm_error cadmm_certify_point(const cadmm_problem *problem, const double *x,
                                const double *multipliers, const double *bound_multipliers,
                                const double *box_multipliers, cadmm_certificate **certificate);

typedef struct {
    size_t size;
    double max_flops; /* This limits the work of one iteration, of which there are 10 to 40. */
    bool (*keep_going)(void *context); /* Unless NULL, this is called before each iteration. */
    void *context;
} cadmm_sdr_settings;

#define CADMM_DEFAULT_SDR_SETTINGS                                                                 \
    { sizeof(cadmm_sdr_settings), 5e10, NULL, NULL }

/* Finds the problem's own verdict, whatever its start. It solves the semidefinite relaxation, and
 * looks for a ray if that gives no bound. NULL settings are the defaults. */
cadmm_error cadmm_certify_problem(const cadmm_problem *problem, const cadmm_sdr_settings *settings,
                                  cadmm_certificate **certificate);

/* Finds the dual bound on the minimum for multipliers yᵢ laid out as in cadmm_result
 * (bound_multipliers may be NULL). It is NaN unless their signs are right and A₀ + ΣyᵢAᵢ is
 * positive definite on the variables that it involves. */
cadmm_error cadmm_lower_bound(const cadmm_problem *problem, const double *multipliers,
                              const double *bound_multipliers, double *bound);

/* Looks near the direction of x for a proof that there is no minimum: origin + t·ray is feasible
 * for all large t, and the objective falls along it without end. */
cadmm_error cadmm_find_ray(const cadmm_problem *problem, const double *x, double *ray,
                           double *origin, bool *found);

/* ---- Stability of a solution --------------------------------------------------------------- */

/* This describes how "admm" behaves near one solution. At a degenerate one the four numbers are
 * NaN, except that local_minimum may be 0. */
typedef struct {
    size_t size;
    bool rate_only; /* Set this to leave rho_stable and rho_best NaN, which saves most work. */
    /* This is the Jacobian's spectral radius at ρ, or NaN if x is no fixed point at that ρ. */
    double rate_predicted;
    double rho_stable; /* From this ρ on, the spectral radius is below 1. It is NaN at a saddle. */
    /* This ρ has the least spectral radius. It is 0 or Inf if the radius falls all the way. */
    double rho_best;
    double local_minimum; /* This is 1 for a local minimum, and 0 for a saddle. */
} cadmm_stability;

#define CADMM_DEFAULT_STABILITY                                                                    \
    { sizeof(cadmm_stability), false, 0, 0, 0, 0 }

/* Analyses the solution that a converged run of any method found, from its x and multipliers, laid
 * out as in cadmm_result. Only rate_predicted depends on ρ, which may be NaN to do without it.
 * CADMM_ERROR_TOO_LARGE past 1,000 real variables, or when their number times the sum of the active
 * constraints' ranks, in real terms, passes 4 million. After any error the numbers are NaN. */
cadmm_error cadmm_analyse_stability(const cadmm_problem *problem, const double *x,
                                    const double *multipliers, const double *bound_multipliers,
                                    double rho, cadmm_stability *stability);

/* ---- Sharing BLAS with the library --------------------------------------------------------- */

/* The library makes each call of BLAS or LAPACK between these two. The first waits until this
 * build of OpenBLAS can take another caller (its serial build takes one), and holds it to one
 * thread, so that results repeat to the bit. The second gives back its threads. Put them around
 * your own calls too, if those can overlap the library's. Pairs may nest, but between them do not
 * wait for another thread that uses the library. */
void cadmm_blas_begin(void);
void cadmm_blas_end(void);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
