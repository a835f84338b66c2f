/* The steps by which a mesh is made: allocate it, fill in vertices, shapes and corners, then connect it. */
#ifndef PV_MESH_BUILD_H
#define PV_MESH_BUILD_H

#include "mesh/mesh.h"

/* With more cells, indices into `corners` would overflow. */
enum { PV_MAX_CELLS = 250000000 };

static inline double pv_distance_squared(const double a[3], const double b[3]) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]);
}

/* cells[PETROV_SHAPE_COUNT] counts the cells of each shape. No cell is in a region yet. */
petrov_status pv_mesh_allocate(int dimension, int64_t vertex_count, const int64_t *cells, petrov_mesh **mesh,
                               petrov_error *error);

/* Sets the bounding box, and an origin from which its coordinates are measured without loss. */
void pv_mesh_set_box(petrov_mesh *mesh, const double lower[3], const double upper[3]);

/* How a refusal names a cell: by its tag in a Gmsh file, or without `tags` by its place in a job's list. */
typedef struct {
    const int64_t *tags; /* [cell_count] */
} pv_cell_names;

long long pv_cell_number(pv_cell_names names, int64_t cell);

/* Fails with "element N <what is wrong>; <advice>". The advice is for those who use Gmsh. */
__attribute__((format(printf, 5, 6))) void pv_cell_blame(petrov_error *error, pv_cell_names names,
                                                         int64_t cell, const char *advice, const char *format,
                                                         ...);
#define PV_REFUSE_CELL(...) (pv_cell_blame(__VA_ARGS__), PETROV_INVALID)

/* A point measured from the mesh's origin, as users read it: "(1, 2.5)". */
typedef struct {
    char text[96];
} pv_point_text;

pv_point_text pv_mesh_point_text(const petrov_mesh *mesh, const double x[3]);

/* Finds the faces. Refuses neighbours that overlap, and faces with more than two cells. */
petrov_status pv_mesh_connect(petrov_mesh *mesh, pv_cell_names names, petrov_error *error);

/* Counts pieces and coincident vertices. Refuses hanging nodes, and cells that reach into others. */
petrov_status pv_mesh_survey(petrov_mesh *mesh, pv_cell_names names, petrov_error *error);

/* The arguments of petrov_mesh_create(). */
typedef struct {
    int dimension;
    int64_t vertex_count, cell_count;
    const double *vertices;
    const int64_t *first_corner, *corners;
    pv_cell_names names;
} pv_cell_list;

/* Cells keep their order. So do the vertices, but for those that no cell uses. */
petrov_status pv_mesh_of_list(const pv_cell_list *list, petrov_mesh **mesh, petrov_error *error);

static inline petrov_shape pv_box_shape(const petrov_domain *domain) {
    if (domain->dimension == 2)
        return domain->simplices ? PETROV_TRIANGLE : PETROV_QUAD;
    return domain->simplices ? PETROV_TET : PETROV_HEX;
}

/* The caller frees the result of this and of pv_mesh_refine(), whatever the status. */
petrov_status pv_mesh_of_box(const petrov_domain *domain, int halvings, petrov_mesh **mesh,
                             petrov_error *error);

/* Halves every edge. The result borrows the names of the coarse mesh's groups. */
petrov_status pv_mesh_refine(const petrov_mesh *coarse, petrov_mesh **fine, petrov_error *error);

/* Gives the mesh new vertices in its own pool, the interior ones moved as the domain asks. */
petrov_status pv_mesh_distort(petrov_mesh *mesh, const petrov_domain *domain, int halvings,
                              petrov_error *error);

#endif
