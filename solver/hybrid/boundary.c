#include "hybrid/boundary.h"

#include <math.h>
#include <string.h>

#include "base/error.h"
#include "element/face.h"
#include "space/sampler.h"
#include "time/solution.h"

/* The faces of one condition, PV_LANES at a time; the last face fills the spare lanes. */
struct pv_face_group {
    const pv_condition *condition;
    int32_t count, *faces;
    const pv_program *program;
    pv_program_sizes sizes;
    pv_lanes *areas, *cache; /* [batch][point] and [batch][sizes.cached][point] */
    double *scalars;         /* [PV_MAX_STAGES][sizes.scalars] */
    bool settled;            /* the data do not move, and are in place for every stage */
};

static int32_t face_in_lane(const pv_face_group *group, int batch, int lane) {
    const int32_t index = batch * PV_LANES + lane;
    return group->faces[index < group->count ? index : group->count - 1];
}

static int batch_count(const pv_face_group *group) {
    return (group->count + PV_LANES - 1) / PV_LANES;
}

/* geometry[7][point]: x, the unit normal, and the area per unit of s. */
static void map_face(const pv_boundary *boundary, int32_t face, int lane, pv_lanes *geometry) {
    const petrov_mesh *mesh = boundary->space->mesh;
    const int side = mesh->faces[face].side[0], count = boundary->rule->count;
    double corners[3 * PV_MAX_CORNERS];
    const pv_shape *shape = pv_mesh_corners(mesh, mesh->faces[face].cell[0], corners);
    const double *first = corners + 3 * shape->faces[side][0];
    for (int point = 0; point < count; point++) {
        double xi[3], normal[3], weights[PV_MAX_FACE_CORNERS];
        pv_shape_face_point(shape, side, boundary->rule->points[point], xi);
        pv_shape_face_weights(shape, boundary->rule->points[point], weights, NULL);
        const pv_mapping map = pv_shape_map(shape, corners, xi);
        pv_shape_mapped_normal(shape, side, &map, normal);
        const double area = sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
        for (int axis = 0; axis < 3; axis++) {
            /* From the face's own corners, so that a point of the side x = 0 has x = 0 to the bit. */
            double offset = 0;
            for (int corner = 1; corner < shape->face_corner_count; corner++)
                offset += weights[corner] * (corners[3 * shape->faces[side][corner] + axis] - first[axis]);
            geometry[axis * count + point][lane] = mesh->origin[axis] + first[axis] + offset;
            geometry[(3 + axis) * count + point][lane] = normal[axis] / area;
        }
        geometry[6 * count + point][lane] = area;
    }
}

static pv_points map_faces(const pv_boundary *boundary, pv_face_group *group, int batch,
                           pv_scratch *scratch) {
    const petrov_mesh *mesh = boundary->space->mesh;
    const int count = boundary->rule->count;
    pv_lanes *geometry = pv_take(scratch, 7 * count), *region = pv_take(scratch, 1);
    for (int lane = 0; lane < PV_LANES; lane++) {
        const int32_t face = face_in_lane(group, batch, lane);
        map_face(boundary, face, lane, geometry);
        (*region)[lane] = mesh->regions[mesh->faces[face].cell[0]];
    }
    memcpy(group->areas + (size_t)batch * count, geometry + 6 * count, sizeof *geometry * count);
    pv_points points = {.count = count, .region = region};
    for (int axis = 0; axis < 3; axis++) {
        points.x[axis] = geometry + axis * count;
        points.normal[axis] = geometry + (3 + axis) * count;
    }
    return points;
}

/* g[point] and then the transfer coefficient h[point]. */
static pv_lanes *evaluate(const pv_boundary *boundary, const pv_face_group *group, int batch, int time,
                          pv_scratch *scratch) {
    const pv_points points = {.count = boundary->rule->count};
    pv_lanes *values = pv_take(scratch, 2 * points.count);
    pv_scratch rest = *scratch;
    pv_program_run(group->program, group->scalars + time * group->sizes.scalars,
                   group->cache + (size_t)batch * group->sizes.cached * points.count, &points, values,
                   pv_take(&rest, group->sizes.scratch));
    return values;
}

static petrov_status compute_resistance(pv_boundary *boundary, const pv_face_group *group, int batch,
                                        const pv_points *points, pv_scratch scratch, petrov_error *error) {
    const int size = boundary->space->face_size, count = points->count;
    const pv_lanes *h = evaluate(boundary, group, batch, 0, &scratch) + count;
    for (int lane = 0; lane < PV_LANES && batch * PV_LANES + lane < group->count; lane++) {
        double *resistance = boundary->resistances + (size_t)face_in_lane(group, batch, lane) * size * size;
        for (int point = 0; point < count; point++) {
            if (!(h[point][lane] > 0 && isfinite(h[point][lane])))
                return PV_FAIL(error, PETROV_INVALID, group->condition->transfer.pointer,
                               "the transfer coefficient must be positive, but is %g at %s", h[point][lane],
                               pv_describe_place(points, boundary->space->dimension, point, lane).text);
            const double area = group->areas[(size_t)batch * count + point][lane];
            const double scale = 1 / (boundary->rule->weights[point] * area * h[point][lane]);
            const double *dual = boundary->projection + point;
            for (int k = 0; k < size * size; k++)
                resistance[k] += scale * dual[k / size * count] * dual[k % size * count];
        }
    }
    return PETROV_OK;
}

static petrov_status prepare_group(pv_boundary *boundary, pv_space *space, pv_face_group *group,
                                   petrov_error *error) {
    const pv_condition *condition = group->condition;
    const bool transfer = condition->kind == PETROV_CONDITION_TRANSFER;
    const bool vanishes = pv_is_zero(space->model, condition->g.node);
    boundary->homogeneous &= vanishes;
    boundary->imposes_flux |= !vanishes && condition->kind == PETROV_CONDITION_FLUX;
    group->settled = group->count == 0 || vanishes;
    if (group->settled && !transfer)
        return PETROV_OK;

    const pv_node nodes[2] = {condition->g.node, condition->transfer.node};
    group->program =
        pv_program_compile(space->model->graph, nodes, 1 + transfer, space->host->path, &space->pool);
    if (!group->program)
        return pv_no_memory(error);
    group->sizes = pv_program_size(group->program);
    const size_t count = boundary->rule->count, size = space->face_size;
    group->areas = PV_TAKE(&space->pool, pv_lanes, batch_count(group) * count);
    group->cache = PV_TAKE(&space->pool, pv_lanes, batch_count(group) * count * group->sizes.cached);
    group->scalars = PV_TAKE(&space->pool, double, PV_MAX_STAGES * group->sizes.scalars);
    if (transfer && !boundary->resistances)
        boundary->resistances = PV_TAKE(&space->pool, double, space->mesh->boundary_count *size *size);
    if (space->pool.failed || !pv_space_reserve(space, 16 * count + group->sizes.scratch))
        return pv_no_memory(error);
    pv_program_at_time(group->program, (pv_instant){0, 0}, group->scalars);
    for (int batch = 0; batch < batch_count(group); batch++) {
        pv_scratch scratch = pv_space_scratch(space, 0);
        const pv_points points = map_faces(boundary, group, batch, &scratch);
        pv_scratch rest = scratch;
        pv_program_at_points(group->program, &points, group->cache + batch * count * group->sizes.cached,
                             pv_take(&rest, group->sizes.scratch));
        if (transfer)
            PV_TRY(compute_resistance(boundary, group, batch, &points, scratch, error));
    }
    return PETROV_OK;
}

static bool tabulate(pv_boundary *boundary, pv_space *space, int per_axis) {
    /* A few faces get many points: they cost nothing, and a long face may span much of the data. */
    enum { POINT_BUDGET = 1024, MOST_POINTS = 24 };
    if (space->model->problem->quadrature == PETROV_QUADRATURE_ACCURATE) {
        const double affordable =
            pow((double)POINT_BUDGET / space->mesh->boundary_count, 1.0 / (space->dimension - 1));
        per_axis = (int)fmax(per_axis, fmin(affordable, MOST_POINTS));
    }
    const pv_element *element = space->batches->element;
    const pv_rule *rule = boundary->rule = pv_face_rule(element->shape, per_axis, &space->pool);
    if (!rule)
        return false;
    boundary->moments = PV_TAKE(&space->pool, double, rule->count * space->face_size);
    boundary->projection = PV_TAKE(&space->pool, double, rule->count * space->face_size);
    for (int point = 0; point < rule->count && !space->pool.failed; point++) {
        double psi[PV_MAX_FACE_SIZE], dual[PV_MAX_FACE_SIZE];
        pv_face_basis(element, rule->points[point], psi, dual);
        for (int k = 0; k < space->face_size; k++) {
            boundary->moments[k * rule->count + point] = rule->weights[point] * psi[k];
            boundary->projection[k * rule->count + point] = rule->weights[point] * dual[k];
        }
    }
    return !space->pool.failed;
}

petrov_status pv_boundary_create(pv_boundary *boundary, pv_space *space, int per_axis, petrov_error *error) {
    const int32_t faces = space->mesh->boundary_count;
    *boundary = (pv_boundary){.space = space, .homogeneous = true};
    boundary->groups = PV_TAKE(&space->pool, pv_face_group, space->model->condition_count);
    boundary->data = PV_TAKE(&space->pool, double, (size_t)faces *PV_MAX_STAGES * space->face_size);
    int32_t *sorted = PV_TAKE(&space->pool, int32_t, faces);
    if (space->pool.failed || !tabulate(boundary, space, per_axis))
        return pv_no_memory(error);
    for (int32_t face = 0; face < faces; face++)
        boundary->groups[space->conditions[face]].count++;
    for (int index = 0; index < space->model->condition_count; index++) {
        const int32_t count = boundary->groups[index].count;
        boundary->groups[index] =
            (pv_face_group){.condition = &space->model->conditions[index], .faces = sorted};
        sorted += count;
    }
    for (int32_t face = 0; face < faces; face++) {
        pv_face_group *group = &boundary->groups[space->conditions[face]];
        group->faces[group->count++] = face;
    }
    for (int index = 0; index < space->model->condition_count; index++)
        PV_TRY(prepare_group(boundary, space, &boundary->groups[index], error));
    return PETROV_OK;
}

static petrov_status blame(const pv_boundary *boundary, pv_face_group *group, int batch, const pv_lanes *g,
                           double t, pv_scratch scratch, petrov_error *error) {
    const pv_points points = map_faces(boundary, group, batch, &scratch);
    const pv_model *model = boundary->space->model;
    const bool avoidable = /* a dG step does not read its start */
        t == 0 && !model->steady_start &&
        pv_graph_depends(model->graph, group->condition->g.node) & PV_ON_TIME;
    int k = 0;
    while (k + 1 < points.count * PV_LANES && isfinite(g[k / PV_LANES][k % PV_LANES]))
        k++;
    return PV_FAIL(error, PETROV_INVALID, group->condition->g.pointer,
                   "the boundary data are not finite at %s, t = %.9g%s",
                   pv_describe_place(&points, boundary->space->dimension, k / PV_LANES, k % PV_LANES).text, t,
                   avoidable ? "; if they are finite after it, set `damping` to 1 or more" : "");
}

static petrov_status update_batch(pv_boundary *boundary, pv_face_group *group, int batch,
                                  const pv_sampling *sampling, int stages, const pv_step *step,
                                  petrov_error *error) {
    const int size = boundary->space->face_size, count = boundary->rule->count;
    const bool flux = group->condition->kind == PETROV_CONDITION_FLUX;
    pv_scratch scratch = pv_space_scratch(boundary->space, 0);
    pv_lanes *sampled = pv_take(&scratch, sampling->count * size), *staged = pv_take(&scratch, size);
    for (int time = 0; time < sampling->count; time++) {
        pv_scratch rest = scratch;
        pv_lanes *g = evaluate(boundary, group, batch, time, &rest);
        for (int point = 0; flux && point < count; point++)
            g[point] *= group->areas[(size_t)batch * count + point];
        pv_contract(flux ? boundary->moments : boundary->projection, size, count, 1, 1, g,
                    sampled + time * size);
        if (!isfinite(pv_lane_dot(&sampled[time * size], &(pv_lanes){0})))
            return blame(boundary, group, batch, g, pv_step_instant(step, sampling->times[time]).t, rest,
                         error);
    }
    for (int stage = 0; stage < stages; stage++) {
        pv_contract(sampling->to_stage[stage], 1, sampling->count, 1, size, sampled, staged);
        for (int lane = 0; lane < PV_LANES; lane++) {
            double *data =
                boundary->data + ((size_t)face_in_lane(group, batch, lane) * PV_MAX_STAGES + stage) * size;
            for (int k = 0; k < size; k++)
                data[k] = staged[k][lane];
        }
    }
    return PETROV_OK;
}

petrov_status pv_boundary_update(pv_boundary *boundary, const pv_scheme *scheme, const pv_step *step,
                                 petrov_error *error) {
    static const pv_sampling ONCE_FOR_ALL = {.count = 1, .to_stage = {{1}, {1}, {1}, {1}, {1}, {1}, {1}}};
    const pv_model *model = boundary->space->model;
    for (int index = 0; index < model->condition_count; index++) {
        pv_face_group *group = &boundary->groups[index];
        if (group->settled)
            continue;
        group->settled = !(pv_graph_depends(model->graph, group->condition->g.node) & PV_ON_TIME);
        const pv_sampling *sampling = group->settled ? &ONCE_FOR_ALL : &scheme->boundary;
        for (int time = 0; time < sampling->count; time++)
            pv_program_at_time(group->program, pv_step_instant(step, sampling->times[time]),
                               group->scalars + time * group->sizes.scalars);
        for (int batch = 0; batch < batch_count(group); batch++)
            PV_TRY(update_batch(boundary, group, batch, sampling,
                                group->settled ? PV_MAX_STAGES : scheme->stage_count, step, error));
    }
    return PETROV_OK;
}

void pv_boundary_gather(const pv_boundary *boundary, const pv_batch *batch, int stages, bool fluxes,
                        pv_lanes *values) {
    const int size = batch->element->face_size, trace_size = batch->element->trace_size;
    memset(values, 0, sizeof *values * stages * trace_size);
    for (int side = 0; side < batch->element->shape->face_count; side++)
        for (int lane = 0; lane < PV_LANES; lane++) {
            const int32_t face = batch->boundary[side][lane];
            if (face < 0 || (batch->unknowns[side * size][lane] >= 0) != fluxes)
                continue;
            const double *data = boundary->data + (size_t)face * PV_MAX_STAGES * size;
            for (int stage = 0; stage < stages; stage++)
                for (int k = 0; k < size; k++)
                    values[stage * trace_size + side * size + k][lane] = data[stage * size + k];
        }
}

static bool is_transfer(const pv_space *space, int32_t face) {
    return face >= 0 && pv_condition_on(space, face) == PETROV_CONDITION_TRANSFER;
}

bool pv_has_transfer(const pv_space *space, const pv_batch *batch) {
    for (int side = 0; side < batch->element->shape->face_count; side++)
        for (int lane = 0; lane < PV_LANES; lane++)
            if (is_transfer(space, batch->boundary[side][lane]))
                return true;
    return false;
}

void pv_boundary_add_resistance(const pv_boundary *boundary, const pv_batch *batch, pv_lanes *A) {
    const pv_element *element = batch->element;
    const int size = element->face_size;
    for (int side = 0; side < element->shape->face_count; side++)
        for (int lane = 0; lane < PV_LANES; lane++) {
            const int32_t face = batch->boundary[side][lane];
            const int *moments = element->face_moments + side * size;
            for (int k = 0; k < size * size && is_transfer(boundary->space, face); k++)
                A[moments[k / size] * element->q_size + moments[k % size]][lane] +=
                    boundary->resistances[(size_t)face * size * size + k];
        }
}
