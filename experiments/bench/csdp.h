/* The semidefinite relaxation by the program csdp, for a test and a benchmark. Files are written in
 * the working folder. */
#ifndef BENCH_CSDP_H
#define BENCH_CSDP_H

#include <cadmm.h>

typedef struct {
    bool solved;    /* or shown to have no bound */
    double bound;   /* or NaN */
    double seconds; /* if timed, less those of a run that stops after one iteration */
} csdp_answer;

/* The problem has no bounds. A complex one is posed in twice as many real variables. */
csdp_answer csdp_solve(const cadmm_problem *problem, bool timed);

/* Minimise −(the cut) over xⱼ² = 1, in a graph that has each edge with probability ½. */
cadmm_problem *random_max_cut(size_t n, uint64_t seed);

#endif
