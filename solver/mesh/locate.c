#include "mesh/locate.h"

#include <float.h>
#include <math.h>

#include "mesh/tree.h"

/* A point touches a cell if it is this near, as a share of the cell. Mesh generators place vertices less
 * precisely than they print them. */
static const double TOUCHING = 1e-9;

struct pv_locator {
    const petrov_mesh *mesh;
    pv_box_tree tree;
};

/* The rounding of a coordinate as it was before the origin was taken from it. */
static double rounding(const petrov_mesh *mesh, int axis, double x) {
    return 4 * DBL_EPSILON * (fabs(mesh->origin[axis]) + fabs(x));
}

static pv_box box_of_corners(const petrov_mesh *mesh, const pv_shape *shape, const double *corners) {
    pv_box box = {0};
    for (int axis = 0; axis < shape->dimension; axis++) {
        double lower = corners[axis], upper = lower;
        for (int corner = 1; corner < shape->corner_count; corner++) {
            const double x = corners[3 * corner + axis];
            lower = x < lower ? x : lower;
            upper = x > upper ? x : upper;
        }
        box.lower[axis] = lower - TOUCHING * (upper - lower) - rounding(mesh, axis, lower);
        box.upper[axis] = upper + TOUCHING * (upper - lower) + rounding(mesh, axis, upper);
    }
    return box;
}

static pv_box box_of_cell(const void *mesh, int32_t cell) {
    double corners[3 * PV_MAX_CORNERS];
    return box_of_corners(mesh, pv_mesh_corners(mesh, cell, corners), corners);
}

const pv_locator *pv_locator_create(const petrov_mesh *mesh, pv_pool *pool) {
    pv_locator *locator = PV_TAKE(pool, pv_locator, 1);
    if (!locator || !pv_box_tree_build(&locator->tree, mesh->cell_count, box_of_cell, mesh, pool))
        return NULL;
    locator->mesh = mesh;
    return locator;
}

/* The rounding of x, carried into the reference cell by the inverse Jacobian. */
static double slack_at(const petrov_mesh *mesh, const pv_mapping *map) {
    double sum = 0;
    for (int i = 0; i < mesh->dimension; i++)
        for (int j = 0; j < mesh->dimension; j++)
            sum += fabs(pv_cofactor(map, i, j)) * rounding(mesh, i, map->x[i]);
    return TOUCHING + sum / fabs(map->determinant);
}

typedef struct {
    const petrov_mesh *mesh;
    double x[3];
    int64_t *budget;
    pv_location_visitor visit;
    void *context;
} query;

static bool try_cell(void *context, int32_t cell) {
    const query *q = context;
    if (--*q->budget < 0)
        return false;
    double corners[3 * PV_MAX_CORNERS];
    const pv_shape *shape = pv_mesh_corners(q->mesh, cell, corners);
    const pv_box box = box_of_corners(q->mesh, shape, corners);
    pv_location location = {.cell = cell};
    if (!pv_box_holds(&box, q->x) || !pv_shape_unmap(shape, corners, q->x, location.xi))
        return true;
    const double outside = pv_shape_outside(shape, location.xi);
    if (outside > 0.5) /* out there the map may be singular, and the slack without bound */
        return true;
    const pv_mapping map = pv_shape_map(shape, corners, location.xi);
    const double slack = slack_at(q->mesh, &map);
    return !(map.determinant > 0 && outside <= slack) || q->visit(q->context, &location, slack);
}

void pv_locate_each(const pv_locator *locator, const double x[3], int64_t *budget, pv_location_visitor visit,
                    void *context) {
    query q = {locator->mesh, {x[0], x[1], locator->mesh->dimension == 3 ? x[2] : 0}, budget, visit, context};
    pv_box_tree_search(&locator->tree, q.x, try_cell, &q);
}

typedef struct {
    pv_location *found;
    int count, capacity;
} collection;

static bool collect(void *context, const pv_location *location, double slack) {
    (void)slack;
    collection *c = context;
    if (c->count < c->capacity)
        c->found[c->count] = *location;
    c->count++;
    return true;
}

int pv_locate(const pv_locator *locator, const double x[3], pv_location *found, int capacity) {
    collection c = {.found = found, .capacity = capacity};
    pv_locate_each(locator, x, &(int64_t){INT64_MAX}, collect, &c);
    return c.count;
}
