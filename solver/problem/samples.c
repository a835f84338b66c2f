#include "problem/samples.h"

enum { IN_CELLS = 32, IN_REGIONS = 256, ON_FACES = 12 };

/* Point n of a sequence that fills the unit cube of x, y, z and t evenly and meets no simple fraction: the
 * multiples of the inverse powers of the root of g^5 = g + 1. */
static void spread_point(int n, double unit[4]) {
    double step = 1;
    for (int axis = 0; axis < 4; axis++) {
        step /= 1.1673039782614187;
        const double place = 0.5 + (n + 1) * step;
        unit[axis] = place - floor(place);
    }
}

void pv_bounds_clear(pv_range *bounds, double T) {
    for (int variable = 0; variable < PV_VARIABLE_COUNT; variable++)
        bounds[variable] =
            variable <= PV_OP_Z ? (pv_range){INFINITY, -INFINITY, false} : pv_range_between(-1, 1);
    bounds[PV_OP_T] = pv_range_between(0, T);
    bounds[PV_OP_REGION].high = INFINITY;
}

void pv_bounds_add(pv_range *bounds, const petrov_mesh *mesh, const double *vertex) {
    for (int axis = 0; axis < 3; axis++) {
        const double x = mesh->origin[axis] + vertex[axis];
        bounds[axis].low = x < bounds[axis].low ? x : bounds[axis].low;
        bounds[axis].high = x > bounds[axis].high ? x : bounds[axis].high;
    }
}

static void sample_cell(pv_samples *samples, const petrov_mesh *mesh, int32_t cell, double T) {
    double corners[3 * PV_MAX_CORNERS], xi[4];
    const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
    double *at = samples->points[samples->count].at;
    spread_point(samples->count++, xi);
    xi[2] *= mesh->dimension == 3;
    if (shape->simplex) {
        xi[2] *= (1 - xi[0]) * (1 - xi[1]);
        xi[1] *= 1 - xi[0];
    }
    const pv_mapping mapping = pv_shape_map(shape, corners, xi);
    for (int axis = 0; axis < mesh->dimension; axis++)
        at[axis] = mesh->origin[axis] + mapping.x[axis];
    at[PV_OP_T] = T * xi[3];
    at[PV_OP_REGION] = mesh->regions[cell];
}

bool pv_sample_cells(pv_samples *samples, const petrov_mesh *mesh, double T, pv_pool *pool) {
    const int regions = mesh->region_sets.count < IN_REGIONS ? mesh->region_sets.count : IN_REGIONS;
    *samples = (pv_samples){.points = PV_TAKE(pool, pv_spot, IN_CELLS + regions)};
    if (!samples->points)
        return false;
    pv_bounds_clear(samples->bounds, T);
    for (int axis = 0; axis < 3; axis++)
        samples->bounds[axis] = pv_range_between(mesh->info.lower[axis], mesh->info.upper[axis]);
    for (int64_t n = 0; n < IN_CELLS; n++)
        sample_cell(samples, mesh, (int32_t)((2 * n + 1) * mesh->cell_count / 2 / IN_CELLS), T);
    bool seen[IN_REGIONS] = {0};
    for (int32_t cell = 0; regions > 1 && cell < mesh->cell_count; cell++) {
        const int32_t region = mesh->regions[cell];
        if (region >= 0 && region < regions && !seen[region]) {
            seen[region] = true;
            sample_cell(samples, mesh, cell, T);
        }
    }
    return true;
}

pv_face_geometry pv_face_geometry_of(const petrov_mesh *mesh, int32_t face) {
    pv_face_geometry g = {.shortest_edge = INFINITY};
    g.corner_count =
        pv_mesh_face_loop(mesh, mesh->faces[face].cell[0], mesh->faces[face].side[0], g.vertices);
    for (int i = 0; i < g.corner_count; i++)
        g.corners[i] = mesh->vertices + 3 * (size_t)g.vertices[i];
    for (int i = 0; i < g.corner_count; i++) {
        const double *a = g.corners[i], *b = g.corners[(i + 1) % g.corner_count], *first = g.corners[0];
        double squared = 0;
        for (int axis = 0; axis < 3; axis++) {
            const int j = (axis + 1) % 3, k = (axis + 2) % 3;
            g.centre[axis] += a[axis] / g.corner_count;
            g.normal[axis] += (a[j] - first[j]) * (b[k] - first[k]) - (a[k] - first[k]) * (b[j] - first[j]);
            squared += (b[axis] - a[axis]) * (b[axis] - a[axis]);
        }
        g.shortest_edge = fmin(g.shortest_edge, sqrt(squared));
    }
    if (g.corner_count == 2) {
        g.normal[0] = g.corners[1][1] - g.corners[0][1];
        g.normal[1] = g.corners[0][0] - g.corners[1][0];
    }
    const double size =
        sqrt(g.normal[0] * g.normal[0] + g.normal[1] * g.normal[1] + g.normal[2] * g.normal[2]);
    for (int axis = 0; axis < 3; axis++)
        g.normal[axis] /= size;
    return g;
}

/* Between the face's centre and a point of its rim, so that a coordinate that is constant stays exact. */
static void sample_face(pv_samples *samples, const petrov_mesh *mesh, int32_t face, const pv_face_geometry *g,
                        double T) {
    double unit[4], *at = samples->points[samples->count].at;
    spread_point(samples->count++, unit);
    const int edge = (int)(unit[1] * g->corner_count);
    const double *a = g->corners[edge], *b = g->corners[(edge + 1) % g->corner_count];
    for (int axis = 0; axis < 3; axis++) {
        const double rim = a[axis] + unit[0] * (b[axis] - a[axis]);
        const double inward = g->corner_count == 2 ? 0 : unit[2] * (g->centre[axis] - rim);
        at[axis] = mesh->origin[axis] + (rim + inward);
        at[PV_OP_NX + axis] = g->normal[axis];
    }
    at[PV_OP_T] = T * unit[3];
    at[PV_OP_REGION] = mesh->regions[mesh->faces[face].cell[0]];
}

bool pv_sample_faces(pv_samples *samples, int count, const petrov_mesh *mesh, const int32_t *owners, double T,
                     pv_pool *pool) {
    pv_spot *points = PV_TAKE(pool, pv_spot, ON_FACES * count);
    int64_t *sizes = PV_TAKE(pool, int64_t, 2 * count);
    if (!points || !sizes)
        return false;
    for (int i = 0; i < count; i++) {
        samples[i] = (pv_samples){.points = points + ON_FACES * i};
        pv_bounds_clear(samples[i].bounds, T);
    }
    int64_t *passed = sizes + count;
    for (int32_t face = 0; face < mesh->boundary_count; face++)
        sizes[owners[face]]++;
    for (int32_t face = 0; face < mesh->boundary_count; face++) {
        const int32_t owner = owners[face];
        const pv_face_geometry geometry = pv_face_geometry_of(mesh, face);
        for (int corner = 0; corner < geometry.corner_count; corner++)
            pv_bounds_add(samples[owner].bounds, mesh, geometry.corners[corner]);
        passed[owner]++;
        while (samples[owner].count * sizes[owner] < passed[owner] * ON_FACES)
            sample_face(samples + owner, mesh, face, &geometry, T);
    }
    return true;
}
