/* The frame in which the relaxation is posed: its variables are (x − centre)/unit, entry by entry,
 * so that they are about 1 in size wherever the problem has its origin, and in any units. */
#ifndef CERTIFICATES_FRAME_H
#define CERTIFICATES_FRAME_H

#include "certificates/check.h"

/* Writes a first guess from the data: the centre, followed by the units. `omitted` has a mark for
 * each term of term_at, and the marked ones have no say. */
cadmm_error choose_frame(const cadmm_problem *problem, const bool *omitted, double *frame);

#endif
