/* A solution, for people or as one JSON object. */
#ifndef SOLVE_PRINT_H
#define SOLVE_PRINT_H

#include "solve/solve.h"

#include <stdio.h>

const char *solve_status_name(solve_status status);

void print_solution(FILE *out, const model *stated, const solution *answer);
void print_solution_json(FILE *out, const model *stated, const solution *answer);

#endif
