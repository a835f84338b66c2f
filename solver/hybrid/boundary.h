/* The boundary conditions on one level, in the faces' bases.
 *
 *     value      the trace is the projection of g
 *     flux       the face's flux moments are those of g
 *     transfer   the trace is the projection of g, and the face adds the resistance (q.n / h, v.n) to A */
#ifndef PV_HYBRID_BOUNDARY_H
#define PV_HYBRID_BOUNDARY_H

#include "space/space.h"
#include "time/scheme.h"

typedef struct pv_face_group pv_face_group;

typedef struct {
    const pv_space *space;
    const pv_rule *rule;
    double *moments, *projection; /* [face_size][point]: the weight times psi, and times its dual */
    pv_face_group *groups;        /* [condition] */
    bool homogeneous;             /* every g is 0 */
    bool imposes_flux;            /* some flux is not 0 */
    double *data;                 /* [boundary face][PV_MAX_STAGES][face_size] */
    double *resistances;          /* [boundary face][face_size][face_size]; NULL without transfer */
} pv_boundary;

/* Lives in the space's pool. Faces get at least `per_axis` points each way. */
petrov_status pv_boundary_create(pv_boundary *boundary, pv_space *space, int per_axis, petrov_error *error);

/* Brings `data` to the stages of a step. */
petrov_status pv_boundary_update(pv_boundary *boundary, const pv_scheme *scheme, const pv_step *step,
                                 petrov_error *error);

PV_INLINE petrov_condition_kind pv_condition_on(const pv_space *space, int32_t face) {
    return space->model->conditions[space->conditions[face]].kind;
}

/* A batch's data as values[stage][trace_size]: the given fluxes, or else the given traces; 0 elsewhere. */
void pv_boundary_gather(const pv_boundary *boundary, const pv_batch *batch, int stages, bool fluxes,
                        pv_lanes *values);

/* Whether a cell of the batch has a face with a transfer condition. */
bool pv_has_transfer(const pv_space *space, const pv_batch *batch);

/* Adds the batch's resistances to A[q_size][q_size]. */
void pv_boundary_add_resistance(const pv_boundary *boundary, const pv_batch *batch, pv_lanes *A);

#endif
