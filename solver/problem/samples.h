/* A few points spread over the domain, or over part of its boundary, at which data are compared. */
#ifndef PV_PROBLEM_SAMPLES_H
#define PV_PROBLEM_SAMPLES_H

#include "formula/tape.h"
#include "mesh/mesh.h"

typedef struct {
    double at[PV_VARIABLE_COUNT]; /* by pv_op; each sample has a time of its own */
} pv_spot;

typedef struct {
    int count;
    pv_spot *points;
    pv_range bounds[PV_VARIABLE_COUNT]; /* of all that they stand for */
} pv_samples;

/* Inside the cells, with every region among them. False without memory. */
bool pv_sample_cells(pv_samples *samples, const petrov_mesh *mesh, double T, pv_pool *pool);

/* samples[count], each on the boundary faces whose entry of `owners` is its index. */
bool pv_sample_faces(pv_samples *samples, int count, const petrov_mesh *mesh, const int32_t *owners, double T,
                     pv_pool *pool);

/* Makes bounds[PV_VARIABLE_COUNT] hold no point yet, and any time, normal and region. */
void pv_bounds_clear(pv_range *bounds, double T);
void pv_bounds_add(pv_range *bounds, const petrov_mesh *mesh, const double *vertex);

/* A boundary face, measured from the mesh's origin. */
typedef struct {
    int corner_count;
    int32_t vertices[PV_MAX_FACE_CORNERS];
    const double *corners[PV_MAX_FACE_CORNERS]; /* in order round it */
    double centre[3], normal[3], shortest_edge;
} pv_face_geometry;

pv_face_geometry pv_face_geometry_of(const petrov_mesh *mesh, int32_t face);

#endif
