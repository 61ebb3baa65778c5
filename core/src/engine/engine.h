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

/* This is what is kept of a constraint's last projection. */
typedef struct {
    /* These are the projection's own multiplier μ, and that of the one before. */
    double mu, earlier_mu;
    /* The constraint is sure to hold until the point vᵢ that is projected has moved this far. */
    double clearance;
    bool active; /* The projection moved vᵢ. For the bounds this is always set. */
    bool made;   /* This is false until the first projection. */
    cadmm_error error;
} projection_state;

/* This holds a method with the values of its keys. */
typedef struct {
    const method *method;
    double keys[MOST_KEYS];
    bool is_papers; /* The method is the one that the paper's theorem is about. */
} method_choice;

typedef struct allocation allocation;

typedef struct {
    state s; /* This comes first, so that an operation can find the engine from the state. */
    method_choice choice;
    const cadmm_problem *problem;
    const engine_kernels *kernels;
    size_t plane; /* An imaginary part lies this many doubles after its real part. */
    spans spans;
    x_system system;
    stream random;

    cadmm_error error; /* This is the first error that an operation met. */
    size_t empty_constraint;
    const char *defect;   /* With CADMM_ERROR_METHOD, this says what the method did wrong. */
    bool lacks_a_minimum; /* An x-update had no minimum. */

    allocation *allocations;
    double bytes;
    bool only_counting; /* Nothing is allocated, and `bytes` says how much would be. */
    /* Bit j is set if call j of new_vectors, in the method's `allocate`, asks for m vectors. */
    uint64_t asks_for_copies;
    unsigned vector_calls;

    double *rho, *next_rho, rho_sum;

    /* The engine keeps its own copies of the projections, since the method may go on to change
     * z. */
    /* These are the projections of the vᵢ, and the steps to them where the point moved. */
    vectors projections, projection_steps;
    projection_state *constraints;
    size_t unprojected;   /* This many constraints have had no projection yet. */
    vectors to_project;   /* These are the points that are being projected. */
    vectors converted[2]; /* These take a method's vectors that do not have the layout of the zᵢ. */

    /* y is known_x in A₀'s eigenbasis, and `objective` is f there. A method may have moved x since.
     */
    vectors known_x, y;
    int steps_in_y; /* This counts the x-updates since y was last computed afresh from x. */
    double objective, objective_size;

    vectors previous_u;
    double lagrangian;
    /* These say whether this step has projected, and has drawn a random number. */
    bool has_projected, has_drawn;
    bool x_has_moved; /* This step has made an x-update, and no projection since. */
    /* This is L after the x-update if that came before the z-update, and else NaN. */
    double l_after_x;
    vectors work; /* This holds WORKSPACE_VECTORS for each thread. */
} engine;

static inline engine *engine_of(state *s) {
    return (engine *)s;
}

/* Returns the number of doubles in a set of m vectors. */
static inline size_t copies_length(const engine *e) {
    return e->spans.whole_count * e->s.length + e->spans.length;
}

/* The first allocates `count` sets of m vectors, laid out as the zᵢ are. The second returns set
 * j. */
vectors new_copies(state *s, size_t count);
vectors copies_at(state *s, vectors first, size_t j);

/* Returns whether the address is in a set of m vectors of which some are reduced. */
bool lies_in_reduced_copies(const engine *e, const double *at);

/* A run starts at x. The multipliers are NULL except in a warm start. */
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

/* Estimates an engine's memory, for m constraints that each involve at most `rank` dimensions. */
double engine_bytes(space s, size_t m, size_t rank, const cadmm_settings *settings,
                    const method_choice *choice);

/* Takes one iteration. If there is no error and *status is still CADMM_RUNNING, the step has been
 * made and measured. With CADMM_ERROR_EMPTY_SET, empty_constraint is the first constraint that
 * admits no point. */
cadmm_error engine_step(engine *e, const stopping_test *stopping, step_measures *step,
                        cadmm_status *status);

/* Copy out x and the multipliers, or x, zᵢ and uᵢ. */
void engine_read_point(engine *e, double *x, double *multipliers, double *bound_multipliers);
void engine_read_iterates(engine *e, size_t i, double *x, double *z, double *u);

#endif
