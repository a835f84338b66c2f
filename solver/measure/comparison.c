#include "measure/comparison.h"

#include <math.h>

#include "base/error.h"
#include "measure/prolongation.h"

bool pv_compares_coefficients(const petrov_problem *problem, int dimension, int halvings) {
    /* Beyond 64 children a cell, their matrices would outweigh the values at the points. */
    return halvings == 0 || (problem->domain.distortion == 0 && dimension * halvings <= 6);
}

/* The coarse cell that holds the point xi of a fine cell, and the point's place in it. It is looked for a
 * little towards the centre, so that a point on a face takes the cell on this side. */
static bool find_in_coarse(const pv_comparison *comparison, const pv_locator *locator, int32_t cell,
                           const double xi[3], pv_location *found) {
    const petrov_mesh *coarse = comparison->coarse->space->mesh, *fine = comparison->fine->mesh;
    double corners[3 * PV_MAX_CORNERS], inward[3];
    const pv_shape *shape = pv_mesh_corners(fine, cell, corners);
    for (int k = 0; k < 3 * shape->corner_count; k++)
        corners[k] += fine->origin[k % 3] - coarse->origin[k % 3];
    for (int axis = 0; axis < 3; axis++)
        inward[axis] = xi[axis] + 1e-4 * (shape->centre[axis] - xi[axis]);
    const pv_mapping point = pv_shape_map(shape, corners, xi), nearby = pv_shape_map(shape, corners, inward);
    if (pv_locate(locator, nearby.x, found, 1) == 0)
        return false;
    shape = pv_mesh_corners(coarse, found->cell, corners);
    return pv_shape_unmap(shape, corners, point.x, found->xi);
}

static petrov_status lost(petrov_error *error) {
    return PV_FAIL(error, PETROV_INVALID, "/domain", "a cell is too thin to be found on the level before");
}

/* A child's corners lie at multiples of 2^-halvings in its parent. */
static bool place_child(const pv_comparison *comparison, int32_t cell, int32_t parent, int halvings,
                        pv_child *child) {
    const petrov_mesh *coarse = comparison->coarse->space->mesh, *fine = comparison->fine->mesh;
    double corners[3 * PV_MAX_CORNERS], parent_corners[3 * PV_MAX_CORNERS];
    const pv_shape *shape = pv_mesh_corners(fine, cell, corners);
    pv_mesh_corners(coarse, parent, parent_corners);
    *child = (pv_child){0};
    for (int corner = 0; corner < shape->corner_count; corner++) {
        double x[3], xi[3];
        for (int axis = 0; axis < 3; axis++)
            x[axis] = corners[3 * corner + axis] + (fine->origin[axis] - coarse->origin[axis]);
        if (!pv_shape_unmap(shape, parent_corners, x, xi))
            return false;
        for (int axis = 0; axis < shape->dimension; axis++)
            child->corners[corner][axis] = ldexp(round(ldexp(xi[axis], halvings)), -halvings);
    }
    return true;
}

static petrov_status link_children(pv_comparison *comparison, pv_space *fine, const pv_locator *locator,
                                   int halvings, petrov_error *error) {
    comparison->parents = PV_TAKE(&fine->pool, int32_t, (size_t)fine->batch_count * PV_LANES);
    comparison->prolongations = PV_TAKE(&fine->pool, const double *, (size_t)fine->batch_count *PV_LANES);
    if (fine->pool.failed)
        return pv_no_memory(error);
    pv_prolongations known = {0};
    for (int32_t cell = 0; cell < fine->mesh->cell_count; cell++) {
        const petrov_shape shape = fine->mesh->shapes[cell];
        const int32_t place = fine->places[cell];
        pv_location parent;
        pv_child child;
        if (!find_in_coarse(comparison, locator, cell, pv_shape_of(shape)->centre, &parent) ||
            !place_child(comparison, cell, parent.cell, halvings, &child))
            return lost(error);
        comparison->parents[place] = parent.cell;
        comparison->prolongations[place] =
            pv_prolongation_to(&known, shape, fine->elements[shape], &child, &fine->pool);
        if (!comparison->prolongations[place])
            return pv_no_memory(error);
    }
    return PETROV_OK;
}

static petrov_status link_points(pv_comparison *comparison, pv_space *fine, const pv_locator *locator,
                                 petrov_error *error) {
    const size_t count = comparison->quadrature->most_points;
    comparison->locations = PV_TAKE(&fine->pool, pv_location, (size_t)fine->batch_count * PV_LANES * count);
    if (!comparison->locations)
        return pv_no_memory(error);
    for (int32_t cell = 0; cell < fine->mesh->cell_count; cell++) {
        if (cell % 1024 == 0 && !fine->host->keep_going(fine->host->context))
            return pv_stopped(error);
        const pv_rule *rule = comparison->quadrature->of[fine->mesh->shapes[cell]]->rule;
        for (size_t point = 0; point < count; point++)
            if (!find_in_coarse(comparison, locator, cell, rule->points[point],
                                &comparison->locations[fine->places[cell] * count + point]))
                return lost(error);
    }
    return PETROV_OK;
}

petrov_status pv_comparison_create(pv_comparison *comparison, const pv_stepper *coarse, pv_space *fine,
                                   int halvings, const pv_quadrature *quadrature, petrov_error *error) {
    const bool nested = pv_compares_coefficients(fine->model->problem, fine->dimension, halvings);
    *comparison = (pv_comparison){.coarse = coarse, .fine = fine, .quadrature = quadrature, .nested = nested};
    pv_solution *carried = &comparison->carried;
    carried->slot_count = coarse->solution.slot_count;
    carried->width = nested ? fine->u_size + fine->q_size : (fine->dimension + 2) * quadrature->most_points;
    carried->values =
        PV_TAKE(&fine->pool, pv_lanes, (size_t)fine->batch_count * carried->slot_count * carried->width);
    pv_pool temporary = {0};
    const pv_locator *locator = pv_locator_create(coarse->space->mesh, &temporary);
    const petrov_status status = !locator || !carried->values ? pv_no_memory(error)
                                 : nested ? link_children(comparison, fine, locator, halvings, error)
                                          : link_points(comparison, fine, locator, error);
    pv_pool_free(&temporary);
    return status;
}

void pv_comparison_update(pv_comparison *comparison) {
    const pv_solution *coarse = &comparison->coarse->solution;
    comparison->carried.start_slot = coarse->start_slot;
    comparison->carried.end_slot = coarse->end_slot;
    comparison->carried.scheme = coarse->scheme;
    comparison->carried.step = coarse->step;
    pv_for_each(comparison->fine, comparison->fine->batch_count,
                PV_PICK_VARIANT(pv_comparison_kernel, comparison->fine->host->path)->carry, comparison);
}
