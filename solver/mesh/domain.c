/* The mesh of a level, and its sizes. */
#include <math.h>

#include "base/error.h"
#include "mesh/build.h"

void pv_domain_bounds(const petrov_domain *domain, double lower[3], double upper[3]) {
    for (int axis = 0; axis < 3; axis++) {
        const double *lines = domain->lines[axis];
        if (domain->mesh) {
            lower[axis] = domain->mesh->info.lower[axis];
            upper[axis] = domain->mesh->info.upper[axis];
        } else if (axis < domain->dimension) {
            lower[axis] = lines ? lines[0] : domain->lower[axis];
            upper[axis] = lines ? lines[domain->cells[axis]] : domain->upper[axis];
        } else {
            lower[axis] = upper[axis] = 0;
        }
    }
}

static pv_mesh_counts count_box(const petrov_domain *domain, int halvings) {
    const petrov_shape kind = pv_box_shape(domain);
    const bool solid = domain->dimension == 3;
    pv_mesh_counts counts = {.vertices = 1};
    double boxes = 1;
    for (int axis = 0; axis < domain->dimension; axis++) {
        const double cells = ldexp((double)domain->cells[axis], halvings);
        counts.boundary_faces = counts.boundary_faces * cells + 2 * boxes;
        counts.vertices *= cells + 1;
        boxes *= cells;
    }
    counts.cells[kind] = boxes * (!domain->simplices ? 1 : solid ? 6 : 2);
    counts.boundary_faces *= kind == PETROV_TET ? 2 : 1;
    counts.faces = (counts.cells[kind] * pv_shape_of(kind)->face_count + counts.boundary_faces) / 2;
    return counts;
}

/* A new vertex halves each edge, quadrilateral and hexahedron. */
static double added_vertices(const pv_mesh_counts *counts, const petrov_mesh *mesh) {
    if (mesh->dimension == 2)
        return counts->faces + counts->cells[PETROV_QUAD];
    const double hexahedra = counts->cells[PETROV_HEX], cells = hexahedra + counts->cells[PETROV_TET];
    const double edges = counts->vertices + counts->faces - cells - mesh->info.pieces; /* Euler */
    return edges + (hexahedra > 0 ? counts->faces + hexahedra : 0);
}

pv_mesh_counts pv_mesh_count(const petrov_domain *domain, int halvings) {
    const petrov_mesh *mesh = domain->mesh;
    if (!mesh)
        return count_box(domain, halvings);
    pv_mesh_counts counts = {
        .vertices = mesh->vertex_count, .faces = mesh->face_count, .boundary_faces = mesh->boundary_count};
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++)
        counts.cells[kind] = (double)mesh->info.cells_by_shape[kind];
    for (int halving = 0; halving < halvings && isfinite(counts.faces); halving++) {
        counts.vertices += added_vertices(&counts, mesh);
        counts.boundary_faces = ldexp(counts.boundary_faces, mesh->dimension - 1);
        counts.faces = counts.boundary_faces / 2;
        for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++) {
            counts.cells[kind] = ldexp(counts.cells[kind], mesh->dimension);
            counts.faces += counts.cells[kind] * pv_shape_of(kind)->face_count / 2;
        }
    }
    return counts;
}

/* A mesh that borrows all arrays of another. */
static petrov_status view_of(const petrov_mesh *original, petrov_mesh **view, petrov_error *error) {
    pv_pool pool = {0};
    *view = PV_TAKE(&pool, petrov_mesh, 1);
    if (!*view)
        return pv_no_memory(error);
    **view = *original;
    (*view)->pool = pool;
    return PETROV_OK;
}

static petrov_status build_level(const petrov_domain *domain, int halvings, petrov_mesh **mesh,
                                 petrov_error *error) {
    PV_TRY(domain->mesh ? view_of(domain->mesh, mesh, error) : pv_mesh_of_box(domain, halvings, mesh, error));
    for (int halving = 0; domain->mesh && halving < halvings; halving++) {
        petrov_mesh *coarse = *mesh;
        const petrov_status status = pv_mesh_refine(coarse, mesh, error);
        petrov_mesh_free(coarse);
        PV_TRY(status);
    }
    return domain->distortion > 0 ? pv_mesh_distort(*mesh, domain, halvings, error) : PETROV_OK;
}

petrov_status pv_mesh_of_domain(const petrov_domain *domain, int halvings, petrov_mesh **mesh,
                                petrov_error *error) {
    *mesh = NULL;
    const pv_mesh_counts counts = pv_mesh_count(domain, halvings);
    double cells = 0;
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++)
        cells += counts.cells[kind];
    if (!(cells >= 1 && cells <= PV_MAX_CELLS))
        return PV_FAIL(error, PETROV_INVALID, halvings > 0 ? "/levels" : "/domain/cells",
                       "the mesh would have %.3g cells; it must have 1 to %d", cells, PV_MAX_CELLS);
    const petrov_status status = build_level(domain, halvings, mesh, error);
    if (status != PETROV_OK) {
        petrov_mesh_free(*mesh);
        *mesh = NULL;
    }
    return status;
}
