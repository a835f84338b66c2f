/* A field in memory: the coefficients of u and q, cell by cell, in the bases of element/element.h. */
#ifndef PV_OUTPUT_FIELD_H
#define PV_OUTPUT_FIELD_H

#include "problem/model.h"

/* A field for one level of a running problem, to be filled anew for each frame. It borrows the model and the
 * mesh. Free it with petrov_field_free(). */
petrov_status pv_field_create(const pv_model *model, const petrov_mesh *mesh, int level,
                              petrov_vector_path path, petrov_field **field, petrov_error *error);

/* Where a cell's coefficients go: u[u_size], then q[q_size]. */
double *pv_field_coefficients(petrov_field *field, int32_t cell);

/* Names the frame that the coefficients now hold, and takes the exact solution at that time. */
void pv_field_stamp(petrov_field *field, int frame, pv_instant instant);

/* The bytes that a level of this size takes: in memory as one field, and on disk with `frames` frames. */
typedef struct {
    double memory, disk;
} pv_field_cost;

pv_field_cost pv_field_estimate(const pv_mesh_counts *counts, int p, bool has_exact, int frames);

#endif
