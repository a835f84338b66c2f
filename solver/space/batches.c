/* A batch holds cells of one kind: the same shape and twin, and all at the boundary or all inside. Within a
 * kind they follow a Morton curve, so that neighbours share cache lines. So do the batches, whatever their
 * kind, which gives each thread a compact piece with its share of the boundary. */
#include "space/batches.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    int kind, twin;
    int32_t cell;
    uint64_t curve;
} cell_key;

static int compare_along_curve(const cell_key *a, const cell_key *b) {
    return a->curve != b->curve ? (a->curve > b->curve) - (a->curve < b->curve) : a->cell - b->cell;
}

static int compare_keys(const void *left, const void *right) {
    const cell_key *a = left, *b = right;
    return a->kind != b->kind ? a->kind - b->kind : compare_along_curve(a, b);
}

static uint64_t morton_code(const petrov_mesh *mesh, const pv_shape *shape, const double *corners) {
    enum { BITS = 16 };
    uint64_t code = 0;
    for (int axis = 0; axis < mesh->dimension; axis++) {
        double centre = mesh->origin[axis] - mesh->info.lower[axis];
        for (int corner = 0; corner < shape->corner_count; corner++)
            centre += corners[3 * corner + axis] / shape->corner_count;
        const double share = centre / (mesh->info.upper[axis] - mesh->info.lower[axis]);
        const uint64_t position = (uint64_t)fmin(fmax(share, 0) * (1 << BITS), (1 << BITS) - 1);
        for (int bit = 0; bit < BITS; bit++)
            code |= (position >> bit & 1) << (3 * bit + 2 - axis); /* x first, as the face system is cut */
    }
    return code;
}

/* In an even box, two cells are translates when their corners lie in the same directions from the first. */
typedef struct {
    int count;
    uint64_t signatures[PV_MAX_TWINS];
} twin_list;

static int find_twin(twin_list *twins, const pv_shape *shape, const double *corners) {
    uint64_t signature = 0;
    for (int k = 3; k < 3 * shape->corner_count; k++)
        signature = 3 * signature + 1 + (corners[k] > corners[k % 3]) - (corners[k] < corners[k % 3]);
    for (int twin = 0; twin < twins->count; twin++)
        if (twins->signatures[twin] == signature)
            return twin;
    if (twins->count == PV_MAX_TWINS)
        return -1;
    twins->signatures[twins->count] = signature;
    return twins->count++;
}

static int32_t boundary_face(const petrov_mesh *mesh, int32_t cell, int side) {
    const int32_t face = mesh->cell_faces[(size_t)cell * mesh->face_stride + side];
    return face < mesh->boundary_count ? face : -1;
}

static void sort_cells(const pv_space *space, cell_key *keys) {
    const petrov_mesh *mesh = space->mesh;
    const bool has_twins = pv_domain_has_twins(&space->model->problem->domain);
    /* On a small mesh, setting the boundary apart would only add spare lanes. */
    const bool small = mesh->cell_count <= 8 * PV_LANES;
    twin_list twins = {0};
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS];
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        const int twin = has_twins ? find_twin(&twins, shape, corners) : -1;
        bool on_boundary = small;
        for (int side = 0; side < shape->face_count; side++)
            on_boundary |= boundary_face(mesh, cell, side) >= 0;
        const int kind =
            (on_boundary * PETROV_SHAPE_COUNT + mesh->shapes[cell]) * (PV_MAX_TWINS + 1) + twin + 1;
        keys[cell] = (cell_key){kind, twin, cell, morton_code(mesh, shape, corners)};
    }
    qsort(keys, mesh->cell_count, sizeof *keys, compare_keys);
}

/* Whether every corner is where the Jacobian at corner 0 puts it, to within the coordinates' rounding. */
static bool is_affine(const pv_shape *shape, const double *corners) {
    if (shape->simplex)
        return true;
    static const int ALONG_AXIS[3] = {1, 3, 4};
    for (int corner = 2; corner < shape->corner_count; corner++)
        for (int i = 0; i < shape->dimension; i++) {
            double gap = corners[3 * corner + i] - corners[i], size = fabs(corners[3 * corner + i]);
            for (int axis = 0; axis < shape->dimension && axis < 3; axis++) {
                gap -= shape->corners[corner][axis] * (corners[3 * ALONG_AXIS[axis] + i] - corners[i]);
                size += fabs(corners[3 * ALONG_AXIS[axis] + i]);
            }
            if (fabs(gap) > 2 * DBL_EPSILON * size)
                return false;
        }
    return true;
}

static void fill_batch(const pv_space *space, const cell_key *keys, int count, pv_batch *batch) {
    const petrov_mesh *mesh = space->mesh;
    batch->shape = mesh->shapes[keys->cell];
    batch->element = space->elements[batch->shape];
    batch->count = count;
    batch->twin = keys->twin;
    batch->affine = true;
    for (int lane = 0; lane < PV_LANES; lane++) {
        const int32_t cell = keys[lane < count ? lane : count - 1].cell;
        double corners[3 * PV_MAX_CORNERS];
        const pv_shape *shape = pv_mesh_corners(mesh, cell, corners);
        batch->cells[lane] = cell;
        batch->active[lane] = lane < count;
        batch->region[lane] = mesh->regions[cell];
        batch->affine &= is_affine(shape, corners);
        for (int axis = 0; axis < mesh->dimension; axis++) {
            batch->anchor[axis][lane] = mesh->origin[axis] + corners[axis];
            for (int corner = 0; corner < shape->corner_count; corner++)
                batch->offsets[corner][axis][lane] = corners[3 * corner + axis] - corners[axis];
        }
        for (int side = 0; side < shape->face_count; side++) {
            batch->boundary[side][lane] = boundary_face(mesh, cell, side);
            batch->on_boundary |= batch->boundary[side][lane] >= 0;
        }
    }
}

static int batch_length(const cell_key *keys, int32_t remaining) {
    int length = 1;
    while (length < PV_LANES && length < remaining && keys[length].kind == keys->kind)
        length++;
    return length;
}

typedef struct {
    const cell_key *keys;
    int count;
} cut;

static int compare_cuts(const void *left, const void *right) {
    return compare_along_curve(((const cut *)left)->keys, ((const cut *)right)->keys);
}

static bool cut_into_batches(pv_space *space, const cell_key *keys, cut *cuts) {
    const int32_t cells = space->mesh->cell_count;
    for (int32_t first = 0; first < cells; first += cuts[space->batch_count++].count)
        cuts[space->batch_count] = (cut){keys + first, batch_length(keys + first, cells - first)};
    qsort(cuts, space->batch_count, sizeof *cuts, compare_cuts);
    space->batches = PV_TAKE(&space->pool, pv_batch, space->batch_count);
    space->places = PV_TAKE(&space->pool, int32_t, cells);
    if (space->pool.failed)
        return false;
    space->affine = true;
    for (int index = 0; index < space->batch_count; index++) {
        pv_batch *batch = &space->batches[index];
        fill_batch(space, cuts[index].keys, cuts[index].count, batch);
        space->affine &= batch->affine;
        for (int lane = 0; lane < batch->count; lane++)
            space->places[batch->cells[lane]] = index * PV_LANES + lane;
    }
    return true;
}

bool pv_form_batches(pv_space *space) {
    cell_key *keys = malloc(sizeof *keys * space->mesh->cell_count);
    cut *cuts = malloc(sizeof *cuts * space->mesh->cell_count);
    if (keys && cuts)
        sort_cells(space, keys);
    const bool formed = keys && cuts && cut_into_batches(space, keys, cuts);
    free(cuts);
    free(keys);
    return formed;
}
