/* matio, loaded only when a MATLAB file is read. Through HDF5 it brings some thirty libraries, and
 * linking them would double the time that every command takes to start. */
#ifndef PROBLEMS_MATIO_CALLS_H
#define PROBLEMS_MATIO_CALLS_H

#include "support/fault.h"

#include <matio.h>

typedef struct {
    __typeof__(Mat_LogInitFunc) *set_log;
    __typeof__(Mat_Open) *open;
    __typeof__(Mat_Close) *close;
    __typeof__(Mat_VarReadNextInfo) *next_header;
    __typeof__(Mat_VarRead) *read_variable;
    __typeof__(Mat_VarFree) *free_variable;
    __typeof__(Mat_SizeOf) *size_of;
} matio_calls;

/* Ready once load_matio has succeeded. */
extern matio_calls matio;

/* A message starts with `place`. Not for two threads at once. */
bool load_matio(const char *place, fault *f);

#endif
