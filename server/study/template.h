/* The job of a study or a model, made ready for inputs to be put in. */
#ifndef STUDY_TEMPLATE_H
#define STUDY_TEMPLATE_H

#include "study/faults.h"

enum { STUDY_MAX_INPUTS = 1000 };

/* Checks pointers[index], a string, by itself and against those before it, and writes out the defaults that
 * it leads through, as pointer_set() would. `varied` holds any other values that will be put in; it may be
 * NULL. Without memory it returns false and adds no fault. */
bool template_add_input(json_t **job, const json_t *pointers, size_t index, const json_t *varied,
                        json_t *faults, fault_place place);

#endif
