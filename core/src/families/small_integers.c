/* These are real problems with small whole entries and many zeros, which are often degenerate where
 * Gaussian ones never are. The start is x₀ = 0. It is feasible, and on each constraint's boundary
 * half of the time. */
#include "problem/family.h"

enum { LARGEST_ENTRY, ZERO_PERCENT };

/* Returns zero with probability `zeros`, and otherwise any whole number within ±largest_entry. */
static int draw_entry(draft *p, size_t i, double zeros) {
    int largest = (int)p->keys[LARGEST_ENTRY], value = whole_number(p, i, -largest, largest);
    return uniform(p, i, 0, 1) < zeros ? 0 : value;
}

/* Fills a symmetric A and a b, and returns whether any entry is not zero. */
static bool draw_term(draft *p, size_t i, double zeros, number *A, number *b) {
    bool any = false;
    for (size_t j = 0; j < p->n; j++) {
        b[j] = draw_entry(p, i, zeros);
        any |= b[j] != 0;
        for (size_t l = 0; l <= j; l++) {
            A[j * p->n + l] = A[l * p->n + j] = draw_entry(p, i, zeros);
            any |= A[j * p->n + l] != 0;
        }
    }
    return any;
}

/* A₀ is diagonal, so its entries are its eigenvalues. The first has the sign that makes A₀ what
 * `a0` says. With one variable, an indefinite A₀ is negative. */
static void draw_objective(draft *p, double zeros) {
    int top = (int)p->keys[LARGEST_ENTRY] + 1;
    number *A = zero_matrix(p), *b = zero_vector(p);
    for (size_t j = 0; j < p->n; j++) {
        int size = whole_number(p, OBJECTIVE_STREAM, 1, top);
        int any_sign = whole_number(p, OBJECTIVE_STREAM, -1, 1), sign = 1;
        if (p->a0 == CADMM_SEMIDEFINITE) sign = j == 0 ? 0 : any_sign != 0;
        if (p->a0 == CADMM_INDEFINITE) sign = j == 0 ? -1 : j == 1 ? 1 : any_sign;
        if (p->a0 == CADMM_NEGATIVE) sign = -1;
        A[j * p->n + j] = sign * size;
        b[j] = draw_entry(p, OBJECTIVE_STREAM, zeros);
    }
    set_objective(p, A, b);
}

static void draw(draft *p) {
    double zeros = uniform(p, OBJECTIVE_STREAM, 0, p->keys[ZERO_PERCENT] / 100);
    draw_objective(p, zeros);
    number *A = zero_matrix(p), *b = zero_vector(p);
    for (size_t i = 1; i <= p->m; i++) {
        /* A constraint whose entries are all 0 is drawn again. */
        while (!draw_term(p, i, zeros, A, b)) continue;
        bool on_boundary = whole_number(p, i, 0, 1);
        int slack = whole_number(p, i, 1, (int)p->keys[LARGEST_ENTRY]);
        add_constraint(p, A, b, AT_MOST, on_boundary ? 0 : slack);
    }
}

const family small_integers_family = {
    FAMILY_ABOUT("small-integers", CADMM_REAL, "small whole entries, many zeros, and x0 = 0"),
    .keys = {[LARGEST_ENTRY] = {"largest_entry", "entries lie within plus and minus this",
                                .fallback = 2, .lowest = 1, .highest = 1000, .whole = true},
             [ZERO_PERCENT] = {"zero_percent",
                               "each problem has up to this share of its entries set to zero",
                               .fallback = 60, .lowest = 0, .highest = 99, .whole = true}},
    .takes_a0 = true,
    .dense = true,
    .draw = draw,
};
