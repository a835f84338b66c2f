/* A conforming mesh with its faces. Every cell has a positive Jacobian; element/shape.h numbers its corners
 * and faces. */
#ifndef PV_MESH_MESH_H
#define PV_MESH_MESH_H

#include "base/pool.h"
#include "element/shape.h"

typedef struct {
    int32_t cell[2]; /* cell[1] is -1 on the boundary */
    uint8_t side[2]; /* the face's number in each cell */
} pv_face;

struct petrov_mesh {
    pv_pool pool;
    petrov_mesh_info info;
    int dimension;
    int32_t vertex_count, cell_count, face_count, boundary_count;
    int corner_stride, face_stride; /* the most corners and faces that a cell of this mesh has */
    double origin[3];               /* vertices are measured from here, to keep digits on map coordinates */
    double *vertices;               /* [vertex_count][3] */
    uint8_t *shapes;                /* [cell_count] petrov_shape */
    int32_t *corners;               /* [cell_count][corner_stride] */
    int32_t *cell_faces;            /* [cell_count][face_stride] */
    int32_t *regions;               /* [cell_count] index in info.regions, or -1 */
    pv_face *faces;                 /* [face_count]; the boundary_count boundary faces come first */
};

/* Gathers a cell's corners, measured from the mesh's origin, as corners[corner][3]. */
const pv_shape *pv_mesh_corners(const petrov_mesh *mesh, int32_t cell, double *corners);

/* The largest distance between two corners of a cell. */
double pv_mesh_diameter(const petrov_mesh *mesh);

/* The domain's mesh after `halvings` refinements and with its distortion. The caller frees it. */
petrov_status pv_mesh_of_domain(const petrov_domain *domain, int halvings, petrov_mesh **mesh,
                                petrov_error *error);

/* The sizes of that mesh without building it; doubles, since they may be absurdly large. */
typedef struct {
    double vertices, cells[PETROV_SHAPE_COUNT], faces, boundary_faces;
} pv_mesh_counts;

pv_mesh_counts pv_mesh_count(const petrov_domain *domain, int halvings);

#endif
