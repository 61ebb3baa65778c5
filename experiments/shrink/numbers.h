/* The edits that turn a problem's numbers into zeros and small whole numbers. */
#ifndef SHRINK_NUMBERS_H
#define SHRINK_NUMBERS_H

#include "shrink/simplify.h"

extern const edit zero_numbers, rescale_and_round, round_numbers, shorten_a_number;

/* Roughly how much it takes to write all the problem's numbers down. A zero costs nothing. */
double cost_of_numbers(const model *problem);

#endif
