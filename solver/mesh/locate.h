/* Finding the cells that hold a point. */
#ifndef PV_MESH_LOCATE_H
#define PV_MESH_LOCATE_H

#include "mesh/mesh.h"

typedef struct pv_locator pv_locator;

typedef struct {
    int32_t cell;
    double xi[3];
} pv_location;

/* Lives in `pool` and borrows the mesh; NULL without memory. */
const pv_locator *pv_locator_create(const petrov_mesh *mesh, pv_pool *pool);

/* Counts the cells that touch x to within rounding, and writes the first `capacity` of them. x is measured
 * from the mesh's origin. Safe on several threads. */
int pv_locate(const pv_locator *locator, const double x[3], pv_location *found, int capacity);

/* Calls `visit` for the same cells until it returns false. `slack` is how far outside its reference cell the
 * rounding of x may have put xi. Each cell tried takes one from *budget, and the search ends when none is
 * left. */
typedef bool (*pv_location_visitor)(void *context, const pv_location *location, double slack);
void pv_locate_each(const pv_locator *locator, const double x[3], int64_t *budget, pv_location_visitor visit,
                    void *context);

#endif
