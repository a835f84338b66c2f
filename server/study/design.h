/* A study as it is posted: a job, and the inputs of each member. Members are made by index, when needed. */
#ifndef STUDY_DESIGN_H
#define STUDY_DESIGN_H

#include "study/faults.h"

#include <stdint.h>

enum { STUDY_MAX_MEMBERS = 100000 };

typedef enum { DESIGN_PRODUCT, DESIGN_ZIP, DESIGN_SAMPLE } design_kind;

typedef struct {
    design_kind kind;
    int64_t members;
    const char *name;    /* or NULL */
    json_t *job;         /* which takes each member's inputs */
    json_t *pointers;    /* the inputs, in order */
    const json_t *lists; /* `vary`; NULL for a sample */
    double *samples;     /* [input][member] */
    double bytes;        /* of JSON, about: what storing the members takes */
} study_design;

/* The design borrows from `posted`. False with no fault added means that memory ran out. Call design_free()
 * whatever it returns. */
bool design_read(study_design *design, const json_t *posted, json_t *faults);
void design_free(study_design *design);

/* {pointer: value}; NULL without memory. */
json_t *design_inputs(const study_design *design, int64_t member);

enum { DESIGN_REST_SIZE = 600 };

/* The place in the study that a pointer into a member's job stands for. The result may point into `rest`. */
fault_place design_place(const study_design *design, int64_t member, const char *pointer,
                         char rest[DESIGN_REST_SIZE]);

#endif
