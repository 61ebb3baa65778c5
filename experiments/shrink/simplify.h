/* The edits that may simplify a problem, and the order in which one problem is simpler than
 * another.
 *
 * An edit is only a guess. It need not keep the problem's meaning, since its result is run again.
 * Every model here has a start, no term of rank one, and one limit or an equality in each row. */
#ifndef SHRINK_SIMPLIFY_H
#define SHRINK_SIMPLIFY_H

#include "problems/model.h"

/* One kind of edit, such as dropping constraints. Its variants are numbered, the boldest first. */
typedef struct {
    size_t (*variants)(const model *problem);
    void (*apply)(model *problem, size_t variant);
} edit;

/* The edits that change a problem's shape come first, and then those of numbers.c. */
extern const edit *const edits[]; /* ends with NULL */

/* Makes the edited copy. False, with nothing to free, if that is no simpler or has no constraint.
 */
bool simplify(const model *problem, const edit *how, size_t variant, model *simpler);

/* A problem is simpler if it has fewer real variables and constraints. Ties go to real data, then
 * to a start at 0, then to fewer constraints that do not involve x, and then to shorter numbers. */
bool is_simpler(const model *a, const model *b);

#endif
