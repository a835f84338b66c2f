#include "space/unknowns.h"

#include <string.h>

#include "element/face.h"

/* Four corners, each matched with one of four, make a code below 4^4. */
enum { ORIENTATIONS = 256 };

typedef struct {
    pv_space *space;
    int32_t *blocks; /* [face]: its block, or -1 */
    int32_t *cell_blocks, *block_corners;
    bool known[ORIENTATIONS];
    int node_orders[ORIENTATIONS][PV_MAX_FACE_SIZE];
} numbering;

static bool has_unknowns(const pv_space *space, int32_t face) {
    return face >= space->mesh->boundary_count ||
           space->model->conditions[space->conditions[face]].kind == PETROV_CONDITION_FLUX;
}

static int32_t face_vertex(const petrov_mesh *mesh, int32_t cell, int side, int corner) {
    const int cell_corner = pv_shape_of(mesh->shapes[cell])->faces[side][corner];
    return mesh->corners[(size_t)cell * mesh->corner_stride + cell_corner];
}

/* Blocks are numbered as the batches meet them, which keeps a batch's unknowns close together. */
static int32_t block_of(numbering *state, int32_t face) {
    pv_linear_layout *layout = &state->space->layout;
    if (state->blocks[face] >= 0 || !has_unknowns(state->space, face))
        return state->blocks[face];
    const petrov_mesh *mesh = state->space->mesh;
    for (int corner = 0; corner < layout->corner_count; corner++)
        state->block_corners[(size_t)layout->block_count * layout->corner_count + corner] =
            face_vertex(mesh, mesh->faces[face].cell[0], mesh->faces[face].side[0], corner);
    return state->blocks[face] = layout->block_count++;
}

static const int *node_order(numbering *state, const pv_element *element, int32_t cell, int side,
                             int32_t block) {
    const int corners = element->shape->face_corner_count;
    int there[PV_MAX_FACE_CORNERS] = {0}, code = 0;
    for (int corner = 0; corner < corners; corner++) {
        const int32_t vertex = face_vertex(state->space->mesh, cell, side, corner);
        while (state->block_corners[(size_t)block * corners + there[corner]] != vertex)
            there[corner]++;
        code = 4 * code + there[corner];
    }
    if (!state->known[code])
        pv_face_match_nodes(element, there, state->node_orders[code]);
    state->known[code] = true;
    return state->node_orders[code];
}

static void number_cell(numbering *state, int index, int lane) {
    const pv_space *space = state->space;
    const pv_batch *batch = &space->batches[index];
    const int32_t cell = batch->cells[lane];
    for (int side = 0; side < batch->element->shape->face_count; side++) {
        const size_t slot = (size_t)cell * space->mesh->face_stride + side;
        const int32_t block = state->cell_blocks[slot] = block_of(state, space->mesh->cell_faces[slot]);
        if (block < 0)
            continue;
        const int *order = node_order(state, batch->element, cell, side, block);
        for (int node = 0; node < space->face_size; node++) {
            const int k = side * space->face_size + node;
            const int32_t unknown = batch->unknowns[k][lane] = block * space->face_size + order[node];
            if (lane < batch->count)
                space->sides[unknown][space->sides[unknown][0] >= 0] =
                    (index * space->trace_size + k) * PV_LANES + lane;
        }
    }
}

static bool describe_geometry(pv_space *space) {
    const petrov_mesh *mesh = space->mesh;
    const pv_element *element = space->batches->element;
    const int face_corners = element->shape->face_corner_count;
    double *centres = PV_TAKE(&space->pool, double, 3 * (size_t)mesh->cell_count);
    double *weights = PV_TAKE(&space->pool, double, face_corners * space->face_size);
    if (space->pool.failed)
        return false;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        double corners[3 * PV_MAX_CORNERS];
        const int count = pv_mesh_corners(mesh, cell, corners)->corner_count;
        for (int k = 0; k < 3 * count; k++)
            centres[3 * (size_t)cell + k % 3] += corners[k] / count;
    }
    for (int node = 0; node < space->face_size; node++)
        pv_shape_face_weights(element->shape, element->face_nodes[node], weights + node * face_corners, NULL);
    space->layout = (pv_linear_layout){.dimension = mesh->dimension,
                                       .block_size = space->face_size,
                                       .cell_count = mesh->cell_count,
                                       .cell_stride = mesh->face_stride,
                                       .cell_centres = centres,
                                       .vertex_count = mesh->vertex_count,
                                       .corner_count = face_corners,
                                       .vertices = mesh->vertices,
                                       .node_weights = weights};
    return true;
}

/* An array of -1. */
static void *take_unset(pv_pool *pool, size_t count) {
    int32_t *array = PV_TAKE(pool, int32_t, count);
    return array ? memset(array, -1, count * sizeof *array) : NULL;
}

bool pv_number_unknowns(pv_space *space) {
    if (!describe_geometry(space))
        return false;
    const petrov_mesh *mesh = space->mesh;
    const size_t faces = mesh->face_count;
    numbering state = {
        .space = space,
        .blocks = take_unset(&space->pool, faces),
        .cell_blocks = take_unset(&space->pool, (size_t)mesh->cell_count * mesh->face_stride),
        .block_corners = take_unset(&space->pool, faces * space->layout.corner_count),
    };
    space->sides = take_unset(&space->pool, 2 * faces * space->face_size);
    int32_t(*unknowns)[PV_LANES] =
        take_unset(&space->pool, (size_t)space->batch_count * space->trace_size * PV_LANES);
    if (!state.blocks || !state.cell_blocks || !state.block_corners || !space->sides || !unknowns)
        return false;
    for (int index = 0; index < space->batch_count; index++) {
        space->batches[index].unknowns = unknowns + (size_t)index * space->trace_size;
        for (int lane = 0; lane < PV_LANES; lane++)
            number_cell(&state, index, lane);
    }
    space->layout.cell_blocks = state.cell_blocks;
    space->layout.block_corners = state.block_corners;
    space->unknown_count = space->layout.block_count * space->face_size;
    return true;
}

enum { UNKNOWNS_PER_TASK = 512 };

typedef struct {
    const pv_space *space;
    int count;
    const pv_lanes *by_cell;
    double *sums;
} side_sum;

static void sum_some(void *context, int index, pv_scratch scratch) {
    (void)scratch;
    const side_sum *job = context;
    const pv_space *space = job->space;
    const int32_t first = index * UNKNOWNS_PER_TASK;
    const int32_t end =
        space->unknown_count - first > UNKNOWNS_PER_TASK ? first + UNKNOWNS_PER_TASK : space->unknown_count;
    for (size_t vector = 0; vector < (size_t)job->count; vector++) {
        const double *values =
            (const double *)(job->by_cell + vector * space->batch_count * space->trace_size);
        double *sums = job->sums + vector * space->unknown_count;
        for (int32_t unknown = first; unknown < end; unknown++) {
            const int32_t *sides = space->sides[unknown];
            sums[unknown] = values[sides[0]] + (sides[1] < 0 ? 0 : values[sides[1]]);
        }
    }
}

void pv_sum_over_sides(const pv_space *space, int count, const pv_lanes *by_cell, double *sums) {
    side_sum job = {space, count, by_cell, sums};
    pv_for_each(space, (space->unknown_count + UNKNOWNS_PER_TASK - 1) / UNKNOWNS_PER_TASK, sum_some, &job);
}

static void extract_lane(int size, const int *order, const pv_lanes *matrices, int lane, double *matrix) {
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            matrix[order[i] * size + order[j]] = matrices[i * size + j][lane];
}

void pv_add_cell_matrices(const pv_space *space, const pv_batch *batch, const pv_lanes *real,
                          const pv_lanes *imaginary, pv_matrix *matrix, pv_scratch scratch) {
    const int size = batch->element->trace_size, face_size = space->face_size;
    double *cell_real = (double *)pv_take(&scratch, 2 * size * size / PV_LANES + 1);
    double *cell_imaginary = imaginary ? cell_real + size * size : NULL;
    for (int lane = 0; lane < batch->count; lane++) {
        int order[PV_MAX_TRACE_SIZE];
        for (int k = 0; k < size; k++) {
            const int32_t unknown = batch->unknowns[k][lane];
            order[k] = unknown < 0 ? k : k - k % face_size + unknown % face_size;
        }
        extract_lane(size, order, real, lane, cell_real);
        if (imaginary)
            extract_lane(size, order, imaginary, lane, cell_imaginary);
            /* An entry has at most two terms, so their order does not change its sum. */
#pragma omp critical
        pv_matrix_add_cell(matrix, batch->cells[lane], size, cell_real, cell_imaginary);
    }
}
