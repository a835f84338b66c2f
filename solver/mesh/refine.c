/* Uniform refinement. The children of cell c are the cells c * 2^dimension and on. Each of their corners is
 * the mean of some corners of the parent, and is named by a mask with a bit for each of those. */
#include <math.h>
#include <string.h>

#include "base/error.h"
#include "mesh/build.h"
#include "mesh/match.h"

enum { MAX_NEW_NODES = 19, TET_CUTS = 3 };

typedef struct {
    uint8_t corners[8][PV_MAX_CORNERS]; /* [child][corner] */
} child_masks;

typedef struct {
    int new_count;
    uint8_t new_nodes[MAX_NEW_NODES]; /* the masks of several corners */
    uint8_t place[256];               /* by mask: its place among those, or the one corner it names */
    child_masks cuts[TET_CUTS];       /* only tetrahedra have a choice */
} pattern;

typedef struct {
    const petrov_mesh *coarse;
    pattern patterns[PETROV_SHAPE_COUNT];
    int stride;       /* node n of cell c is item c * stride + n */
    int32_t *nodes;   /* [item] its vertex in the fine mesh */
    uint8_t *cuts;    /* [coarse cell] */
    double middle[3]; /* the mean of the coarse vertices */
} refinement;

/* The corners of the edge, face or cell whose centre lies halfway between two corners. */
static uint8_t halfway(const pv_shape *shape, int a, int b) {
    unsigned mask = 1U << a | 1U << b;
    for (int corner = 0; !shape->simplex && corner < shape->corner_count; corner++) {
        bool between = true;
        for (int axis = 0; axis < shape->dimension; axis++)
            between &= shape->corners[corner][axis] == shape->corners[a][axis] ||
                       shape->corners[corner][axis] == shape->corners[b][axis];
        mask |= (unsigned)between << corner;
    }
    return (uint8_t)mask;
}

/* The octahedron left between a tetrahedron's corner children is cut round the diagonal from the middle of
 * edge ab to that of cd. These even permutations (a, b, c, d) keep the orientation. */
static const int DIAGONALS[TET_CUTS][4] = {{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}};

static void cut_octahedron(const int order[4], child_masks *children) {
    const int a = 1 << order[0], b = 1 << order[1], c = 1 << order[2], d = 1 << order[3];
    const int ring[4] = {a | c, a | d, b | d, b | c};
    for (int i = 0; i < 4; i++)
        memcpy(children->corners[4 + i], (const uint8_t[]){a | b, c | d, ring[i], ring[(i + 1) % 4]}, 4);
}

static void make_pattern(petrov_shape kind, pattern *result) {
    const pv_shape *shape = pv_shape_of(kind);
    for (int child = 0; child < shape->corner_count; child++)
        for (int corner = 0; corner < shape->corner_count; corner++) {
            const uint8_t mask = result->cuts[0].corners[child][corner] = halfway(shape, child, corner);
            if (corner == child) {
                result->place[mask] = (uint8_t)corner;
            } else if (!memchr(result->new_nodes, mask, (size_t)result->new_count)) {
                result->place[mask] = (uint8_t)result->new_count;
                result->new_nodes[result->new_count++] = mask;
            }
        }
    if (kind == PETROV_TRIANGLE)
        memcpy(result->cuts[0].corners[3], (const uint8_t[]){6, 5, 3}, 3);
    for (int cut = TET_CUTS - 1; kind == PETROV_TET && cut >= 0; cut--) {
        result->cuts[cut] = result->cuts[0];
        cut_octahedron(DIAGONALS[cut], &result->cuts[cut]);
    }
}

/* The shortest diagonal keeps tetrahedra well shaped on all levels. Ties
 * are broken by measures that no numbering, rotation or scaling changes: first for the diagonal between the
 * more equal edges, which keeps Kuhn's tetrahedra Kuhn's, then by its direction from the mesh's middle. */
static int choose_cut(const refinement *r, int32_t cell) {
    double x[PV_MAX_CORNERS][3], scores[TET_CUTS][3] = {0};
    pv_mesh_corners(r->coarse, cell, x[0]);
    for (int cut = 0; cut < TET_CUTS; cut++) {
        const double *a = x[DIAGONALS[cut][0]], *b = x[DIAGONALS[cut][1]];
        const double *c = x[DIAGONALS[cut][2]], *d = x[DIAGONALS[cut][3]];
        scores[cut][1] = pv_distance_squared(a, b) - pv_distance_squared(c, d);
        for (int axis = 0; axis < 3; axis++) {
            const double diagonal = (a[axis] - c[axis]) + (b[axis] - d[axis]);
            scores[cut][0] += diagonal * diagonal;
            scores[cut][2] += diagonal * ((a[axis] + b[axis] + c[axis] + d[axis]) / 4 - r->middle[axis]);
        }
    }
    const double tie = 1e-6 * (scores[0][0] + scores[1][0] + scores[2][0]);
    int best = 0;
    for (int cut = 1; cut < TET_CUTS; cut++) {
        double lead = 0;
        for (int measure = 0; measure < 3 && fabs(lead) <= tie; measure++)
            lead = fabs(scores[best][measure]) - fabs(scores[cut][measure]);
        best = lead > tie ? cut : best;
    }
    return best;
}

static int node_vertices(const void *context, int32_t item, int32_t *vertices) {
    const refinement *r = context;
    const int32_t cell = item / r->stride, node = item % r->stride;
    int count = 0;
    for (unsigned mask = r->patterns[r->coarse->shapes[cell]].new_nodes[node]; mask; mask &= mask - 1)
        vertices[count++] = r->coarse->corners[cell * r->coarse->corner_stride + __builtin_ctz(mask)];
    return count;
}

/* r->nodes holds the first item at each node, and receives the node's vertex. With no mesh, only counts. */
static int32_t place_vertices(const refinement *r, petrov_mesh *fine) {
    int32_t next = r->coarse->vertex_count, parents[PV_MAX_CORNERS];
    if (fine)
        memcpy(fine->vertices, r->coarse->vertices, 3 * (size_t)next * sizeof *fine->vertices);
    for (int32_t item = 0; item < r->coarse->cell_count * r->stride; item++) {
        const int count = r->nodes[item] == item ? node_vertices(r, item, parents) : 0;
        if (fine)
            r->nodes[item] = count > 0 ? next : r->nodes[r->nodes[item]];
        for (int axis = 0; fine && count > 0 && axis < 3; axis++) {
            const double *x = r->coarse->vertices + axis, first = x[3 * (size_t)parents[0]];
            double sum = 0;
            for (int i = 1; i < count; i++)
                sum += x[3 * (size_t)parents[i]] - first;
            fine->vertices[3 * (size_t)next + axis] = first + sum / count;
        }
        next += count > 0;
    }
    return next;
}

static void place_children(const refinement *r, petrov_mesh *fine) {
    const petrov_mesh *coarse = r->coarse;
    for (int32_t cell = 0; cell < coarse->cell_count; cell++) {
        const petrov_shape kind = coarse->shapes[cell];
        const pattern *p = &r->patterns[kind];
        r->cuts[cell] = kind == PETROV_TET ? (uint8_t)choose_cut(r, cell) : 0;
        for (int k = 0; k < 1 << coarse->dimension; k++) {
            const int32_t child = (cell << coarse->dimension) + k;
            fine->shapes[child] = (uint8_t)kind;
            fine->regions[child] = coarse->regions[cell];
            for (int corner = 0; corner < pv_shape_of(kind)->corner_count; corner++) {
                const unsigned mask = p->cuts[r->cuts[cell]].corners[k][corner];
                fine->corners[child * fine->corner_stride + corner] =
                    mask & (mask - 1) ? r->nodes[cell * r->stride + p->place[mask]]
                                      : coarse->corners[cell * coarse->corner_stride + p->place[mask]];
            }
        }
    }
}

/* The coarse face in which a fine boundary face lies. */
static int32_t parent_face(const refinement *r, const pv_face *face) {
    const petrov_mesh *coarse = r->coarse;
    const int32_t cell = face->cell[0] >> coarse->dimension, k = face->cell[0] - (cell << coarse->dimension);
    const pv_shape *shape = pv_shape_of(coarse->shapes[cell]);
    const uint8_t *masks = r->patterns[coarse->shapes[cell]].cuts[r->cuts[cell]].corners[k];
    unsigned spanned = 0;
    for (int i = 0; i < shape->face_corner_count; i++)
        spanned |= masks[shape->faces[face->side[0]][i]];
    int side = 0;
    for (; side < shape->face_count - 1; side++) {
        unsigned mask = 0;
        for (int i = 0; i < shape->face_corner_count; i++)
            mask |= 1U << shape->faces[side][i];
        if (mask == spanned)
            break;
    }
    return coarse->cell_faces[cell * coarse->face_stride + side];
}

/* Copies groups and their sets into the fine mesh's pool, with each member counted `children` times. */
static void multiply_groups(const petrov_group **groups, int count, pv_group_sets *sets, int children,
                            pv_pool *pool) {
    petrov_group *new_groups = PV_TAKE(pool, petrov_group, count);
    pv_group_set *new_sets = PV_TAKE(pool, pv_group_set, sets->count);
    if (pool->failed)
        return;
    for (int group = 0; group < count; group++) {
        new_groups[group] = (*groups)[group];
        new_groups[group].size *= children;
    }
    for (int32_t set = 0; set < sets->count; set++) {
        new_sets[set] = sets->sets[set];
        new_sets[set].size *= children;
    }
    *groups = new_groups;
    sets->sets = new_sets;
}

static petrov_status inherit(const refinement *r, petrov_mesh *fine, petrov_error *error) {
    const petrov_mesh *coarse = r->coarse;
    petrov_mesh_info *info = &fine->info;
    pv_mesh_set_box(fine, coarse->info.lower, coarse->info.upper);
    info->pieces = coarse->info.pieces;
    info->coincident_vertices = coarse->info.coincident_vertices;
    info->straightened = coarse->info.straightened;
    info->region_count = coarse->info.region_count;
    info->part_count = coarse->info.part_count;
    info->regions = coarse->info.regions;
    info->parts = coarse->info.parts;
    fine->region_sets = coarse->region_sets;
    fine->part_sets = coarse->part_sets;
    multiply_groups(&info->regions, info->region_count, &fine->region_sets, 1 << fine->dimension,
                    &fine->pool);
    multiply_groups(&info->parts, info->part_count, &fine->part_sets, 1 << (fine->dimension - 1),
                    &fine->pool);
    if (fine->pool.failed)
        return pv_no_memory(error);
    PV_TRY(pv_mesh_connect(fine, (pv_cell_names){0}, error));
    for (int32_t face = 0; face < fine->boundary_count; face++)
        fine->parts[face] = coarse->parts[parent_face(r, &fine->faces[face])];
    return PETROV_OK;
}

static petrov_status refine(refinement *r, pv_pool *scratch, petrov_mesh **fine, petrov_error *error) {
    const petrov_mesh *coarse = r->coarse;
    int64_t cells[PETROV_SHAPE_COUNT];
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++) {
        cells[kind] = coarse->info.cells_by_shape[kind] << coarse->dimension;
        if (cells[kind] > 0)
            make_pattern(kind, &r->patterns[kind]);
        r->stride = r->patterns[kind].new_count > r->stride ? r->patterns[kind].new_count : r->stride;
    }
    for (size_t i = 0; i < 3 * (size_t)coarse->vertex_count; i++)
        r->middle[i % 3] += coarse->vertices[i] / coarse->vertex_count;
    r->nodes = PV_TAKE(scratch, int32_t, coarse->cell_count * r->stride);
    r->cuts = PV_TAKE(scratch, uint8_t, coarse->cell_count);
    if (scratch->failed ||
        !pv_match(coarse->cell_count * r->stride, coarse->vertex_count, node_vertices, r, r->nodes))
        return pv_no_memory(error);
    PV_TRY(pv_mesh_allocate(coarse->dimension, place_vertices(r, NULL), cells, fine, error));
    place_vertices(r, *fine);
    place_children(r, *fine);
    return inherit(r, *fine, error);
}

petrov_status pv_mesh_refine(const petrov_mesh *coarse, petrov_mesh **fine, petrov_error *error) {
    *fine = NULL;
    pv_pool scratch = {0};
    refinement r = {.coarse = coarse};
    const petrov_status status = refine(&r, &scratch, fine, error);
    pv_pool_free(&scratch);
    return status;
}
