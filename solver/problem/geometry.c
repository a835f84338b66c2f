/* What the shape of the domain decides: where probes and wells may lie, and whether a steady state is unique.
 */
#include "mesh/locate.h"
#include "problem/builder.h"

static void check_point(pv_builder *builder, const pv_locator *locator, const double *at, const char *noun,
                        const char *pointer) {
    const petrov_mesh *mesh = builder->model->outline;
    double x[3] = {0};
    bool finite = true, in_box = true;
    for (int axis = 0; axis < mesh->dimension; axis++) {
        x[axis] = at[axis] - mesh->origin[axis];
        finite &= isfinite(at[axis]);
        in_box &= at[axis] >= mesh->info.lower[axis] && at[axis] <= mesh->info.upper[axis];
    }
    pv_location location;
    if (finite && pv_locate(locator, x, &location, 1) > 0)
        return;
    const pv_text point = pv_text_of_point(mesh->dimension, at);
    if (in_box)
        pv_fault(builder->faults, pointer,
                 "the %s at %s lies in no cell: in a hole, or beyond the straight faces that stand for a "
                 "curved boundary",
                 noun, point.text);
    else
        pv_fault(builder->faults, pointer, "the %s at %s lies outside the domain, which spans %s to %s", noun,
                 point.text, pv_text_of_point(mesh->dimension, mesh->info.lower).text,
                 pv_text_of_point(mesh->dimension, mesh->info.upper).text);
}

void pv_check_points(pv_builder *builder) {
    const petrov_problem *problem = builder->problem;
    if (problem->probe_count > 0)
        pv_index_names(builder, &problem->probes->name, sizeof *problem->probes, problem->probe_count,
                       "/probes");
    if (problem->probe_count + problem->well_count == 0 || !builder->trust.domain)
        return;
    pv_pool pool = {0};
    const pv_locator *locator = pv_locator_create(builder->model->outline, &pool);
    builder->model->pool.failed |= !locator;
    for (int i = 0; locator && i < problem->probe_count; i++) {
        const petrov_probe *probe = problem->probes + i;
        check_point(builder, locator, probe->at, "probe",
                    pv_pointer_to_key("/probes", probe->name ? probe->name : "").text);
    }
    for (int i = 0; locator && i < problem->well_count; i++)
        check_point(builder, locator, problem->wells[i].at, "well",
                    pv_pointer_to_key(pv_pointer_to_index("/wells", i).text, "at").text);
    pv_pool_free(&pool);
}

/* Spreads from the anchored cells to all that are connected with them. */
typedef struct {
    const petrov_mesh *mesh;
    bool *anchored;
    int32_t *queue, count, spread;
} flood;

static void anchor(flood *f, int32_t cell) {
    if (cell >= 0 && !f->anchored[cell]) {
        f->anchored[cell] = true;
        f->queue[f->count++] = cell;
    }
}

static void anchor_piece(flood *f, int32_t first) {
    const petrov_mesh *mesh = f->mesh;
    if (mesh->info.pieces == 1)
        f->count = f->spread = mesh->cell_count;
    else
        anchor(f, first);
    for (; f->spread < f->count; f->spread++) {
        const int32_t cell = f->queue[f->spread];
        for (int side = 0; side < pv_shape_of(mesh->shapes[cell])->face_count; side++) {
            const pv_face *face = mesh->faces + mesh->cell_faces[(size_t)cell * mesh->face_stride + side];
            anchor(f, face->cell[face->cell[0] == cell]);
        }
    }
}

static bool may_react(const petrov_mesh *mesh, int32_t cell, const pv_tape *reaction, pv_range *ranges) {
    double corners[3 * PV_MAX_CORNERS];
    pv_range bounds[PV_VARIABLE_COUNT];
    pv_bounds_clear(bounds, 0);
    for (int corner = pv_mesh_corners(mesh, cell, corners)->corner_count; corner-- > 0;)
        pv_bounds_add(bounds, mesh, corners + 3 * corner);
    bounds[PV_OP_REGION] = pv_range_between(mesh->regions[cell], mesh->regions[cell]);
    pv_tape_bound(reaction, bounds, false, ranges);
    return ranges[reaction->roots[0]].high > 0;
}

static void refuse_floating(pv_builder *builder, const flood *f) {
    const petrov_mesh *mesh = f->mesh;
    int32_t cell = 0;
    while (f->anchored[cell])
        cell++;
    double x[3];
    petrov_mesh_vertex(mesh, mesh->corners[(size_t)cell * mesh->corner_stride], x);
    const bool whole = mesh->info.pieces == 1;
    pv_fault(
        builder->faults, "/boundary",
        "%s is not unique: %s%s has only flux conditions and no reaction, so any constant can be added to u. "
        "Give a value or a transfer condition on part of its boundary",
        builder->model->steady_start ? "the steady state that u0 asks for" : "the steady state",
        whole ? "the domain" : "the piece of the mesh at ",
        whole ? "" : pv_text_of_point(mesh->dimension, x).text);
}

static void find_floating(pv_builder *builder, const int32_t *owners, pv_pool *pool) {
    const pv_model *model = builder->model;
    const petrov_mesh *mesh = model->outline;
    flood f = {mesh, PV_TAKE(pool, bool, mesh->cell_count), PV_TAKE(pool, int32_t, mesh->cell_count), 0, 0};
    pv_tape reaction;
    pv_range *ranges = pv_tape_record(&reaction, builder->graph, &model->reaction, 1, pool)
                           ? PV_TAKE(pool, pv_range, reaction.count)
                           : NULL;
    if (!f.anchored || !f.queue || !ranges)
        return;
    for (int32_t face = 0; face < mesh->boundary_count; face++)
        if (model->conditions[owners[face]].kind != PETROV_CONDITION_FLUX)
            anchor_piece(&f, mesh->faces[face].cell[0]);
    for (int32_t cell = 0; cell < mesh->cell_count && f.count < mesh->cell_count; cell++)
        if (!f.anchored[cell] && may_react(mesh, cell, &reaction, ranges))
            anchor_piece(&f, cell);
    if (f.count < mesh->cell_count)
        refuse_floating(builder, &f);
}

void pv_check_anchors(pv_builder *builder, const int32_t *owners) {
    if (builder->problem->scheme != PETROV_SCHEME_STEADY && !builder->model->steady_start)
        return;
    pv_pool pool = {0};
    find_floating(builder, owners, &pool);
    builder->model->pool.failed |= pool.failed;
    pv_pool_free(&pool);
}

void pv_warn_of_mesh(const pv_model *model, const petrov_options *options) {
    const petrov_mesh_info *info = &model->outline->info;
    if (info->straightened)
        pv_warn(options, "straightened_cells",
                "the mesh has cells of higher order; only their corners are used, so curved faces become "
                "straight");
    if (info->coincident_vertices > 0)
        pv_warn(
            options, "disconnected_mesh",
            "%lld vertices lie on others but were never merged, so the faces there are boundary and nothing "
            "flows across; the mesh has %d piece%s. Merge them (in Gmsh: Coherence, or BooleanFragments)",
            (long long)info->coincident_vertices, info->pieces, info->pieces == 1 ? "" : "s");
    else if (info->pieces > 1)
        pv_warn(options, "disconnected_mesh",
                "the mesh falls into %d pieces that share no face, so nothing flows between them",
                info->pieces);
}
