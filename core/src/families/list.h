/* This lists every family by the name of its declaration. The first three are in the order of
 * cadmm_family. */
FAMILY(random_family)
FAMILY(beamforming_family)
FAMILY(phase_retrieval_family)
FAMILY(small_integers_family)
FAMILY(beampattern_family)
FAMILY(boolean_least_squares_family)
FAMILY(unimodular_family)
