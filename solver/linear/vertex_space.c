#include "linear/vertex_space.h"

enum { MAX_CORNERS = 4, MAX_CELL_VERTICES = 8 };

static const double JUMP = 20; /* the ratio of two cells' weights from which they are unlike */

/* ---- Unknowns ---- */

/* Sets of slots, each a tree whose root is its first slot. */
static int64_t root_of(int64_t *parent, int64_t slot) {
    while (parent[slot] != slot)
        slot = parent[slot] = parent[parent[slot]];
    return slot;
}

static void unite(int64_t *parent, int64_t one, int64_t other) {
    one = root_of(parent, one);
    other = root_of(parent, other);
    parent[one > other ? one : other] = one > other ? other : one;
}

/* Ties the slots at each vertex of a cell, but for faces that belong to a much heavier neighbour. */
static void tie_cell(const pv_linear_layout *layout, const pv_pattern *pattern, int64_t cell, double weight,
                     const double *heaviest, int64_t *parent) {
    int32_t vertices[MAX_CELL_VERTICES];
    int64_t slots[MAX_CELL_VERTICES];
    int count = 0;
    for (int face = 0; face < layout->cell_stride; face++) {
        const int64_t block = layout->cell_blocks[cell * layout->cell_stride + face];
        if (block < 0 || heaviest[block] > JUMP * weight)
            continue;
        for (int corner = 0; corner < layout->corner_count; corner++) {
            const int32_t vertex = layout->block_corners[block * layout->corner_count + corner];
            const int64_t slot = (int64_t)pattern->row_of[block] * layout->corner_count + corner;
            int known = 0;
            while (known < count && vertices[known] != vertex)
                known++;
            if (known < count) {
                unite(parent, slots[known], slot);
            } else {
                vertices[count] = vertex;
                slots[count++] = slot;
            }
        }
    }
}

static bool number_unknowns(pv_vertex_space *space, const pv_pattern *pattern, const double *cell_weights) {
    const pv_linear_layout *layout = space->layout;
    const int64_t slots = (int64_t)pattern->rows * layout->corner_count;
    pv_pool scratch = {0};
    double *heaviest = PV_TAKE(&scratch, double, layout->block_count);
    if (!heaviest)
        return false;
    for (int64_t cell = 0; cell < layout->cell_count; cell++)
        for (int face = 0; face < layout->cell_stride; face++) {
            const int32_t block = layout->cell_blocks[cell * layout->cell_stride + face];
            if (block >= 0 && cell_weights[cell] > heaviest[block])
                heaviest[block] = cell_weights[cell];
        }
    int64_t *parent = space->slots; /* not yet in use */
    for (int64_t slot = 0; slot < slots; slot++)
        parent[slot] = slot;
    for (int32_t cell = 0; cell < layout->cell_count; cell++)
        tie_cell(layout, pattern, cell, cell_weights[cell], heaviest, parent);
    for (int64_t slot = 0; slot < slots; slot++)
        space->unknown_at[slot] = parent[slot] == slot ? space->count++ : space->unknown_at[parent[slot]];
    pv_pool_free(&scratch);
    return true;
}

static bool list_slots(pv_vertex_space *space, int64_t slots, pv_pool *pool) {
    int64_t *first = space->first = PV_TAKE(pool, int64_t, space->count + 2);
    if (!first)
        return false;
    for (int64_t slot = 0; slot < slots; slot++)
        first[space->unknown_at[slot] + 2]++;
    for (int32_t unknown = 0; unknown < space->count; unknown++)
        first[unknown + 2] += first[unknown + 1];
    for (int64_t slot = 0; slot < slots; slot++)
        space->slots[first[space->unknown_at[slot] + 1]++] = slot;
    return true;
}

/* ---- Projection ---- */

typedef struct {
    const pv_vertex_space *space;
    const pv_surrogate *surrogate;
    double *block; /* work space */
} projection;

/* A row of P^T U P, where B = U + U^T. */
static void project_row(const void *context, int32_t unknown, pv_row *row) {
    const pv_vertex_space *space = ((const projection *)context)->space;
    const pv_surrogate *surrogate = ((const projection *)context)->surrogate;
    double *block = ((const projection *)context)->block;
    const pv_pattern *pattern = surrogate->matrix->pattern;
    const int size = pattern->block_size, corners = space->layout->corner_count;
    const double *weights = space->layout->node_weights;
    for (int64_t i = space->first[unknown]; i < space->first[unknown + 1]; i++) {
        const int64_t *entries = pattern->first + space->slots[i] / corners, own = space->slots[i] % corners;
        for (int64_t entry = entries[0]; entry < entries[1]; entry++) {
            double sums[MAX_CORNERS] = {0};
            pv_surrogate_block(surrogate, entry, block);
            for (int j = 0; j < size; j++) {
                double line = 0;
                for (int k = 0; k < size; k++)
                    line += weights[k * corners + own] * block[k * size + j];
                for (int corner = 0; corner < corners; corner++)
                    sums[corner] += line * weights[j * corners + corner];
            }
            for (int corner = 0; corner < corners; corner++)
                pv_row_add(row, space->unknown_at[(int64_t)pattern->columns[entry] * corners + corner],
                           entry == entries[0] ? sums[corner] / 2 : sums[corner]);
        }
    }
}

bool pv_vertex_space_build(const pv_linear_layout *layout, const pv_surrogate *surrogate,
                           const double *cell_weights, pv_poll *poll, pv_pool *pool, pv_vertex_space *space,
                           pv_csr *projected) {
    const pv_pattern *pattern = surrogate->matrix->pattern;
    const int64_t slots = (int64_t)pattern->rows * layout->corner_count;
    *space = (pv_vertex_space){.layout = layout,
                               .planes = surrogate->matrix->planes,
                               .unknown_at = PV_TAKE(pool, int32_t, slots),
                               .slots = PV_TAKE(pool, int64_t, slots)};
    pv_csr half = {0};
    double block[PV_MAX_BLOCK * PV_MAX_BLOCK] = {0};
    const bool fits = !pool->failed && number_unknowns(space, pattern, cell_weights) &&
                      list_slots(space, slots, pool) &&
                      pv_csr_build(space->count, space->count, project_row,
                                   &(projection){space, surrogate, block}, poll, &half) &&
                      pv_csr_symmetrize(&half, poll, projected);
    pv_csr_free(&half);
    return fits;
}

/* ---- Transfer ---- */

PV_INLINE void restrict_any(const pv_vertex_space *space, const double *fine, double *coarse,
                            pv_member member, int corners, int planes) {
    const int size = space->layout->block_size;
    const int64_t end = pv_member_share(member, space->count, 1);
    for (int64_t unknown = pv_member_share(member, space->count, 0); unknown < end; unknown++) {
        double total[2] = {0, 0};
        for (int64_t i = space->first[unknown]; i < space->first[unknown + 1]; i++) {
            const uint64_t slot = space->slots[i];
            const double *face = fine + slot / corners * size * planes;
            const double *weights = space->layout->node_weights + slot % corners;
            double sums[2] = {0, 0};
            for (int k = 0; k < size; k++)
                for (int plane = 0; plane < planes; plane++)
                    sums[plane] += weights[k * corners] * face[k * planes + plane];
            for (int plane = 0; plane < planes; plane++)
                total[plane] += sums[plane];
        }
        for (int plane = 0; plane < planes; plane++)
            coarse[unknown * planes + plane] = total[plane];
    }
}

PV_INLINE void prolong_any(const pv_vertex_space *space, const double *coarse, double *restrict fine,
                           pv_member member, int corners, int planes) {
    const int size = space->layout->block_size;
    const double *weights = space->layout->node_weights;
    const int64_t end = pv_member_share(member, space->layout->block_count, 1);
    for (int64_t row = pv_member_share(member, space->layout->block_count, 0); row < end; row++)
        for (int k = 0; k < size; k++) {
            double sums[2] = {0, 0};
            _Pragma("GCC unroll 4") for (int corner = 0; corner < corners; corner++) {
                const double *value = coarse + (int64_t)space->unknown_at[row * corners + corner] * planes;
                for (int plane = 0; plane < planes; plane++)
                    sums[plane] += weights[k * corners + corner] * value[plane];
            }
            for (int plane = 0; plane < planes; plane++)
                fine[(row * size + k) * planes + plane] += sums[plane];
        }
}

void pv_vertex_space_restrict(const pv_vertex_space *space, const double *fine, double *coarse,
                              pv_member member) {
    _Pragma("GCC unroll 4") for (int corners = 2; corners <= MAX_CORNERS; corners++) {
        if (corners == space->layout->corner_count && space->planes == 2)
            restrict_any(space, fine, coarse, member, corners, 2);
        else if (corners == space->layout->corner_count)
            restrict_any(space, fine, coarse, member, corners, 1);
    }
}

void pv_vertex_space_prolong(const pv_vertex_space *space, const double *coarse, double *fine,
                             pv_member member) {
    _Pragma("GCC unroll 4") for (int corners = 2; corners <= MAX_CORNERS; corners++) {
        if (corners == space->layout->corner_count && space->planes == 2)
            prolong_any(space, coarse, fine, member, corners, 2);
        else if (corners == space->layout->corner_count)
            prolong_any(space, coarse, fine, member, corners, 1);
    }
}
