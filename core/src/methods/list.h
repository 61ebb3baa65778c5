/* This lists every method by the name of its declaration. Add new ones at the end: cadmm_method_at
 * numbers them in this order, with those marked is_recent last. */
METHOD(admm_method)
METHOD(relaxed_method)
METHOD(balanced_method)
METHOD(anderson_method)
METHOD(two_level_method)
METHOD(adaptive_method)
METHOD(proximal_method)
METHOD(two_phase_method)
