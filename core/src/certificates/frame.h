/* The relaxation is posed in a frame: its variables are (x − centre)/unit, entry by entry, so that
 * they are about 1 in size wherever the problem has its origin, and in any units. */
#ifndef CERTIFICATES_FRAME_H
#define CERTIFICATES_FRAME_H

#include "certificates/check.h"

/* Writes a first guess at the frame: the centre, followed by the units. It ignores the terms that
 * `omitted` marks, which has an entry for each constraint and then one for the objective. */
cadmm_error choose_frame(const cadmm_problem *problem, const bool *omitted, double *frame);

#endif
