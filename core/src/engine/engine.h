/* Runs any method: holds x, the zᵢ and the uᵢ, and measures each step. */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/spans.h"
#include "engine/x_system.h"
#include "monitor/stopping.h"
#include "problem/stream.h"

/* Each thread has this many vectors to work in. */
enum { WORKSPACE_VECTORS = 6 };

/* This many bytes follow a method's own, and stay zero unless it writes past their end. */
enum { OWN_GUARD_BYTES = 256 };

/* What is kept of a constraint's last projection. */
typedef struct {
    double mu, earlier_mu; /* its multiplier, and that of the one before */
    double clearance; /* how far the point may move and certainly still satisfy the constraint */
    bool active;      /* the point had to move */
    bool made;        /* false until the first projection */
    cadmm_error error;
} projection_state;

/* A method with the values of its keys. */
typedef struct {
    const method *method;
    double keys[MOST_KEYS];
    bool is_papers; /* the method is the one that the paper's theorem is about */
} method_choice;

typedef struct allocation allocation;

typedef struct {
    state s; /* first, so that an operation finds the engine from the state */
    method_choice choice;
    const cadmm_problem *problem;
    const engine_kernels *kernels;
    size_t plane; /* from a real part to its imaginary part */
    spans spans;
    x_system system;
    stream random;

    cadmm_error error; /* the first that an operation met */
    size_t empty_constraint;
    const char *defect;   /* with CADMM_ERROR_METHOD, what the method did wrong */
    bool lacks_a_minimum; /* an x-update had none */

    allocation *allocations;
    double bytes;
    bool only_counting; /* nothing is allocated, and `bytes` says how much would be */
    /* Bit j is set if call j of new_vectors, in the method's `allocate`, asks for m vectors. */
    uint64_t asks_for_copies;
    unsigned vector_calls;

    double *rho, *next_rho, rho_sum;

    /* The verdicts rest on these copies, whatever the method then does with z. */
    vectors projections, projection_steps; /* Pᵢvᵢ, and Pᵢvᵢ − vᵢ where active */
    projection_state *constraints;
    size_t unprojected;   /* how many constraints have had no projection yet */
    vectors to_project;   /* the vᵢ of the projections that are being made */
    vectors converted[2]; /* for a method's vectors that do not have the layout of the zᵢ */

    /* y is known_x in A₀'s eigenbasis, and `objective` is f there. A method may have moved x since.
     */
    vectors known_x, y;
    int steps_in_y; /* how many x-updates y has followed since it was computed afresh */
    double objective, objective_size;

    vectors previous_u;
    double lagrangian;
    bool has_projected, has_drawn; /* in this step */
    bool x_has_moved;              /* in this step, since its last projection */
    double l_after_x;              /* L after the x-update, if that came before z; else NaN */
    vectors work;                  /* WORKSPACE_VECTORS for each thread */
} engine;

static inline engine *engine_of(state *s) {
    return (engine *)s;
}

/* The doubles in a set of m vectors. */
static inline size_t copies_length(const engine *e) {
    return e->spans.whole_count * e->s.length + e->spans.length;
}

/* Memory for `count` sets of m vectors, which are laid out as the zᵢ are; and set j of those. */
vectors new_copies(state *s, size_t count);
vectors copies_at(state *s, vectors first, size_t j);

/* Where a run starts: x, and for a warm start the multipliers, which are else NULL. */
typedef struct {
    const double *x, *multipliers, *bound_multipliers;
} starting_point;

/* The problem and the settings must outlive the engine. */
cadmm_error engine_create(engine **made, const cadmm_problem *problem,
                          const cadmm_settings *settings, const method_choice *choice,
                          starting_point start);
void engine_free(engine *e);

/* Sets the zᵢ and the uᵢ, for engine_create. */
cadmm_error engine_start(engine *e, starting_point start);

/* For m constraints that each see `rank` dimensions at most. */
double engine_bytes(space s, size_t m, size_t rank, const cadmm_settings *settings,
                    const method_choice *choice);

/* One iteration. Without an error, and with *status still CADMM_RUNNING, it has been made and
 * measured. With CADMM_ERROR_EMPTY_SET, empty_constraint is the first empty set. */
cadmm_error engine_step(engine *e, const stopping_test *stopping, step_measures *step,
                        cadmm_status *status);

/* Copy out x and the multipliers, or x, zᵢ and uᵢ. */
void engine_read_point(engine *e, double *x, double *multipliers, double *bound_multipliers);
void engine_read_iterates(engine *e, size_t i, double *x, double *z, double *u);

#endif
