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

/* A set of groups, as a chain from the smallest group to the largest. */
typedef struct {
    int32_t group, rest; /* rest: the set of the other groups, or -1 */
    int64_t size;        /* the cells, or faces, that lie in just these groups */
} pv_group_set;

/* Set i holds group i alone, for each group; the sets of overlapping groups follow. */
typedef struct {
    int32_t count;
    pv_group_set *sets;
} pv_group_sets;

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
    int32_t *regions;               /* [cell_count] index in region_sets, or -1 */
    pv_face *faces;                 /* [face_count]; the boundary_count boundary faces come first */
    int32_t *parts;                 /* [boundary_count] index in part_sets, or -1 */
    pv_group_sets region_sets, part_sets;
};

/* The index in info.regions of the smallest region that holds the cell, or -1. */
int pv_mesh_region(const petrov_mesh *mesh, int32_t cell);

/* How many cells lie in no region. */
int64_t pv_mesh_ungrouped_cells(const petrov_mesh *mesh);

/* Writes the vertices of a cell's face, ordered so that their normal points out of the cell (counterclockwise
 * seen from outside), and returns their count. */
int pv_mesh_face_loop(const petrov_mesh *mesh, int32_t cell, int side, int32_t *vertices);

/* Gathers a cell's corners, measured from the mesh's origin, as corners[corner][3]. */
const pv_shape *pv_mesh_corners(const petrov_mesh *mesh, int32_t cell, double *corners);

/* The largest distance between two corners of a cell. */
double pv_mesh_diameter(const petrov_mesh *mesh);

/* The bounding box of the mesh, the grid lines or the box. */
void pv_domain_bounds(const petrov_domain *domain, double lower[3], double upper[3]);

/* The domain's mesh after `halvings` refinements and with its distortion. The caller frees it. It
 * borrows from domain->mesh. */
petrov_status pv_mesh_of_domain(const petrov_domain *domain, int halvings, petrov_mesh **mesh,
                                petrov_error *error);

/* The sizes of that mesh without building it; doubles, since they may be absurdly large. The count
 * of vertices takes a 3D domain to have no holes; the others are exact. */
typedef struct {
    double vertices, cells[PETROV_SHAPE_COUNT], faces, boundary_faces;
} pv_mesh_counts;

pv_mesh_counts pv_mesh_count(const petrov_domain *domain, int halvings);

#endif
