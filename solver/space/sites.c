#include "space/sites.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "mesh/locate.h"

void pv_cell_bases(const pv_space *space, int32_t cell, const double xi[3], double *u, double *q) {
    const pv_element *element = space->elements[space->mesh->shapes[cell]];
    const int dimension = space->dimension, size = element->q_size;
    double corners[3 * PV_MAX_CORNERS], reference[3 * PV_MAX_Q_SIZE];
    const pv_shape *shape = pv_mesh_corners(space->mesh, cell, corners);
    const pv_mapping map = pv_shape_map(shape, corners, xi);
    const double inverse = 1 / map.determinant;
    pv_element_evaluate(element, xi, u, reference, q + dimension * size);
    for (int k = 0; k < size; k++) {
        q[dimension * size + k] *= inverse;
        for (int i = 0; i < dimension; i++) {
            double sum = 0;
            for (int j = 0; j < dimension; j++)
                sum += map.jacobian[i][j] * reference[j * size + k];
            q[i * size + k] = sum * inverse;
        }
    }
}

typedef struct {
    const char *pointer;
    int count;
    const double *(*place)(const petrov_problem *problem, int site);
} site_list;

static int find_cells(const pv_space *space, const pv_locator *locator, const site_list *list, int site,
                      pv_location *found, int capacity) {
    double x[3] = {0};
    for (int axis = 0; axis < space->dimension; axis++)
        x[axis] = list->place(space->model->problem, site)[axis] - space->mesh->origin[axis];
    return pv_locate(locator, x, found, capacity);
}

static int compare_contacts(const void *left, const void *right) {
    const pv_contact *a = left, *b = right;
    return a->batch != b->batch ? a->batch - b->batch
           : a->site != b->site ? a->site - b->site
                                : a->lane - b->lane;
}

static petrov_status touch_cells(pv_space *space, const site_list *list, pv_sites *sites, pv_pool *temporary,
                                 petrov_error *error) {
    const pv_locator *locator = pv_locator_create(space->mesh, temporary);
    if (!locator)
        return pv_no_memory(error);
    int total = 0;
    for (int site = 0; site < list->count; site++) {
        pv_location first;
        const int count = find_cells(space, locator, list, site, &first, 1);
        if (count == 0)
            return PV_FAIL(error, PETROV_INVALID, list->pointer, "point number %d lies outside the mesh",
                           site + 1);
        total += count;
    }
    const size_t width = space->u_size + (space->dimension + 1) * space->q_size;
    pv_location *found = PV_TAKE(temporary, pv_location, total);
    double *bases = PV_TAKE(&space->pool, double, total *width);
    sites->contacts = PV_TAKE(&space->pool, pv_contact, total);
    if (!found || space->pool.failed)
        return pv_no_memory(error);
    for (int site = 0; site < list->count; site++) {
        const int count = find_cells(space, locator, list, site, found, total);
        for (int k = 0; k < count; k++, bases += width) {
            const int32_t place = space->places[found[k].cell];
            sites->contacts[sites->count++] =
                (pv_contact){site, place / PV_LANES, place % PV_LANES, bases, bases + space->u_size};
            pv_cell_bases(space, found[k].cell, found[k].xi, bases, bases + space->u_size);
            for (size_t i = 0; i < width; i++)
                bases[i] /= count;
        }
    }
    qsort(sites->contacts, sites->count, sizeof *sites->contacts, compare_contacts);
    for (int k = 0; k < sites->count; k++)
        sites->first[sites->contacts[k].batch + 1]++;
    for (int batch = 0; batch < space->batch_count; batch++)
        sites->first[batch + 1] += sites->first[batch];
    return PETROV_OK;
}

static petrov_status locate(pv_space *space, const site_list *list, pv_sites *sites, petrov_error *error) {
    *sites = (pv_sites){.first = PV_TAKE(&space->pool, int, space->batch_count + 1)};
    if (!sites->first)
        return pv_no_memory(error);
    if (list->count == 0)
        return PETROV_OK;
    pv_pool temporary = {0};
    const petrov_status status = touch_cells(space, list, sites, &temporary, error);
    pv_pool_free(&temporary);
    return status;
}

static const double *well_place(const petrov_problem *problem, int site) {
    return problem->wells[site].at;
}

static const double *probe_place(const petrov_problem *problem, int site) {
    return problem->probes[site].at;
}

petrov_status pv_locate_wells(pv_space *space, pv_sites *wells, petrov_error *error) {
    return locate(space, &(site_list){"/wells", space->model->problem->well_count, well_place}, wells, error);
}

petrov_status pv_locate_probes(pv_space *space, pv_sites *probes, petrov_error *error) {
    return locate(space, &(site_list){"/probes", space->model->problem->probe_count, probe_place}, probes,
                  error);
}
