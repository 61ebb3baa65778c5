/* Finds the methods of methods/list.h by name. */
#ifndef SOLVER_REGISTRY_H
#define SOLVER_REGISTRY_H

#include "engine/engine.h"

/* Finds the method that the settings name, and a value for each of its keys. Where the settings
 * leave the copies to the method, this fills them in. */
cadmm_error choose_method(cadmm_settings *settings, method_choice *choice);

#endif
