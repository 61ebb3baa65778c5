/* The families of random problems. A new one is a function here and a line in `families`. */
#include "linalg/hermitian.h"
#include "problem/problem.h"
#include "problem/stream.h"

/* Term 0 is the objective and term i a constraint. These name the streams that are neither. */
static const uint64_t POINT = UINT64_MAX, NO_FAMILY = UINT64_MAX;

/* CN(0, 1) has variance ½ in each part. */
static const double PART_DEVIATION = M_SQRT1_2;

static int threads_for(const cadmm_recipe *recipe) {
    enum { ENTRIES_WORTH_A_THREAD = 100000 }; /* some milliseconds of drawing */
    return recipe->m * recipe->n * recipe->n >= ENTRIES_WORTH_A_THREAD ? recipe->threads : 1;
}

static stream stream_for(const cadmm_recipe *recipe, uint64_t index) {
    return stream_named(recipe->seed, recipe->family, recipe->n, index);
}

/* From CN(0, I). */
static double *new_vector(space s, stream *source) {
    double *x = new_doubles(s.length);
    if (x) stream_normals(source, PART_DEVIATION, s.length, x);
    return x;
}

/* (G + Gᴴ)/2 for G from CN(0, 1), drawn directly: variance ½ in each entry. */
static double *new_hermitian(space s, stream *source) {
    size_t n = s.n;
    double *re = new_doubles(n * s.length);
    if (!re) return NULL;
    double *im = re + n * n;
    for (size_t j = 0; j < n; j++) {
        stream_normals(source, PART_DEVIATION, 1, re + j * n + j);
        stream_normals(source, 0.5, j, re + j * n);
        stream_normals(source, 0.5, j, im + j * n);
        for (size_t l = 0; l < j; l++) {
            re[l * n + j] = re[j * n + l];
            im[l * n + j] = -im[j * n + l];
        }
    }
    return re;
}

static bool draw_dense(space s, stream *source, term *t) {
    *t = (term){.s = s, .count = s.n, .A = new_hermitian(s, source)};
    t->b = new_vector(s, source);
    if (t->A && t->b) return true;
    term_free(t);
    return false;
}

static bool draw_rank_one(const cadmm_recipe *recipe, space s, size_t i, term *t) {
    stream source = stream_for(recipe, i);
    *t = (term){.s = s, .a = new_vector(s, &source), .weight = 1};
    return t->a != NULL;
}

static void shift_objective(cadmm_problem *problem, const cadmm_recipe *recipe) {
    const eigendecomposition *spectrum = problem->spectrum;
    if (recipe->a0 == CADMM_DEFINITE)
        problem_shift_objective(problem, spectrum->lowest, recipe->margin);
    if (recipe->a0 == CADMM_SEMIDEFINITE) problem_shift_objective(problem, spectrum->lowest, 0);
    if (recipe->a0 == CADMM_NEGATIVE)
        problem_shift_objective(problem, spectrum->highest, -recipe->margin);
}

/* Each family gets a point x from CN(0, I), and leaves x₀ in its place. */
typedef cadmm_error family(cadmm_problem *problem, const cadmm_recipe *recipe, double *x);

/* Constraint i, which x satisfies with a slack of |v| for a standard normal v. */
static bool draw_constraint(cadmm_problem *problem, const cadmm_recipe *recipe, size_t i,
                            const double *x) {
    term t;
    stream source = stream_for(recipe, i);
    double *Ax = new_doubles(problem->s.length), v = 0;
    bool drawn = Ax && draw_dense(problem->s, &source, &t);
    if (drawn) {
        stream_normals(&source, 1, 1, &v);
        t.c = term_evaluate(&t, x, Ax).value + fabs(v);
        problem->constraints[i - 1] = constraint_from(&t, CADMM_LESS_EQUAL);
    }
    free(Ax);
    return drawn;
}

static cadmm_error papers_family(cadmm_problem *problem, const cadmm_recipe *recipe, double *x) {
    term t;
    stream source = stream_for(recipe, 0);
    if (!draw_dense(problem->s, &source, &t)) return CADMM_ERROR_MEMORY;
    cadmm_error error = problem_take_objective(problem, &t);
    if (!error) error = problem_extend(problem, recipe->m);
    if (error) return error;
    shift_objective(problem, recipe);

    bool drawn = true;
#pragma omp parallel for reduction(&& : drawn) num_threads(threads_for(recipe))
    for (size_t i = 1; i <= recipe->m; i++) drawn = drawn && draw_constraint(problem, recipe, i, x);
    return drawn ? CADMM_OK : CADMM_ERROR_MEMORY;
}

static cadmm_error beamforming(cadmm_problem *problem, const cadmm_recipe *recipe, double *x) {
    const double past_round_off = 1 + 1e-9;
    space s = problem->s;
    term t = {.s = s, .count = s.n, .A = new_doubles(s.n * s.length)};
    if (!t.A) return CADMM_ERROR_MEMORY;
    for (size_t j = 0; j < s.n; j++) t.A[j * s.n + j] = 1;
    cadmm_error error = problem_take_objective(problem, &t);

    double weakest = INFINITY;
    for (size_t i = 1; !error && i <= recipe->m; i++) {
        if (!draw_rank_one(recipe, s, i, &t)) return CADMM_ERROR_MEMORY;
        weakest = fmin(weakest, squared(inner(s, t.a, s.n, x)));
        t.c = 1;
        error = problem_take_constraint(problem, &t, CADMM_GREATER_EQUAL);
    }
    rescale(s.length, past_round_off / sqrt(weakest), x);
    return error;
}

/* x₀ is the leading eigenvector of Σ|aᵢᴴs|²aᵢaᵢᴴ, with the measurements' mean power. */
static cadmm_error phase_retrieval(cadmm_problem *problem, const cadmm_recipe *recipe, double *x) {
    space s = problem->s;
    double *sum = new_doubles(s.n * s.length + s.n), power = 0; /* and its eigenvalues */
    problem->signal = new_doubles(s.length);
    cadmm_error error = sum && problem->signal ? CADMM_OK : CADMM_ERROR_MEMORY;
    for (size_t i = 1; !error && i <= recipe->m; i++) {
        term t;
        error = CADMM_ERROR_MEMORY;
        if (!draw_rank_one(recipe, s, i, &t)) break;
        t.c = squared(inner(s, t.a, s.n, x));
        power += t.c / (double)recipe->m;
        term_add_to(&t, t.c, sum, NULL);
        error = problem_take_constraint(problem, &t, CADMM_EQUAL);
    }
    if (!error) error = hermitian_eigen(s, sum, sum + s.n * s.length, sum);
    if (!error) {
        copy(s.length, x, problem->signal);
        clear(s.length, x);
        add_scaled(s, (scalar){sqrt(power), 0}, sum + (s.n - 1) * s.n, s.n * s.n, x);
    }
    free(sum);
    return error;
}

static family *const families[] = {
    [CADMM_RANDOM] = papers_family,
    [CADMM_BEAMFORMING] = beamforming,
    [CADMM_PHASE_RETRIEVAL] = phase_retrieval,
};

static bool is_valid(const cadmm_recipe *recipe) {
    if (recipe->m == 0 || recipe->threads < 1 ||
        (size_t)recipe->family >= sizeof families / sizeof *families)
        return false;
    if (recipe->family != CADMM_RANDOM) return true;
    if (recipe->a0 == CADMM_SEMIDEFINITE || recipe->a0 == CADMM_INDEFINITE) return true;
    return (recipe->a0 == CADMM_DEFINITE || recipe->a0 == CADMM_NEGATIVE) &&
           isfinite(recipe->margin) && recipe->margin > 0;
}

cadmm_error cadmm_generate(cadmm_problem **problem, const cadmm_recipe *recipe) {
    *problem = NULL;
    cadmm_recipe ours = CADMM_DEFAULT_RECIPE;
    if (!take_sized(&ours, sizeof ours, recipe) || !is_valid(&ours)) return CADMM_ERROR_ARGUMENT;
    cadmm_problem *made = NULL;
    cadmm_error error = cadmm_problem_create(&made, ours.n, CADMM_COMPLEX);
    if (error) return error;

    stream source = stream_for(&ours, POINT);
    double *x = new_vector(made->s, &source);
    error = x ? families[ours.family](made, &ours, x) : CADMM_ERROR_MEMORY;
    if (error) {
        cadmm_problem_free(made);
    } else {
        export_vector(made->s, x, made->x0);
        *problem = made;
    }
    free(x);
    return error;
}

void cadmm_random_point(size_t n, cadmm_field field, uint64_t seed, double *x) {
    stream source = stream_named(seed, NO_FAMILY, n, POINT);
    if (field == CADMM_COMPLEX)
        stream_normals(&source, PART_DEVIATION, 2 * n, x);
    else
        stream_normals(&source, 1, n, x);
}
