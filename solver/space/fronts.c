#include "space/fronts.h"

#include <string.h>

#include "formula/tape.h"

enum { HALVINGS_PER_AXIS = 10, PARTS_PER_CELL = 400 };
static const double MOST_OPERATIONS = 2e7;
static const double INSET = 1e-6; /* of a cell, so that a jump along a face lies outside */

/* The multilinear image of a square or cube, and so within its corners' bounds. Bit k of a corner's number is
 * its place on axis k. A simplex repeats corners. */
typedef struct {
    double corners[PV_MAX_CORNERS][3];
} part;

typedef struct {
    pv_tape tape;
    int dimension, parts_left;
    double operations, variables[PV_VARIABLE_COUNT];
    pv_range *ranges;
    double *values, *at_centre; /* [tape.count]: at the last point, and at the cell's centre */
} front_search;

static bool is_front(const pv_expression *entry) {
    return pv_is_switch(entry->op) && !entry->guard && entry->depends & PV_ON_SPACE;
}

static double centre_of(const front_search *search, const part *piece, int axis) {
    double sum = 0;
    for (int corner = 0; corner < 1 << search->dimension; corner++)
        sum += piece->corners[corner][axis];
    return sum / (1 << search->dimension);
}

static void evaluate_at_centre(front_search *search, const part *piece, double *values) {
    for (int axis = 0; axis < search->dimension; axis++)
        search->variables[PV_OP_X + axis] = centre_of(search, piece, axis);
    pv_tape_evaluate(&search->tape, search->variables, values);
}

static bool may_hold_a_front(front_search *search, const part *piece) {
    pv_range bounds[PV_VARIABLE_COUNT];
    for (int k = 0; k < PV_VARIABLE_COUNT; k++)
        bounds[k] = pv_range_between(search->variables[k], search->variables[k]);
    for (int axis = 0; axis < search->dimension; axis++) {
        pv_range *x = &bounds[PV_OP_X + axis];
        *x = (pv_range){INFINITY, -INFINITY, false};
        for (int corner = 0; corner < 1 << search->dimension; corner++)
            *x = (pv_range){fmin(x->low, piece->corners[corner][axis]),
                            fmax(x->high, piece->corners[corner][axis]), false};
    }
    pv_tape_bound(&search->tape, bounds, false, search->ranges);
    search->operations += search->tape.count;
    for (int32_t i = 0; i < search->tape.count; i++)
        if (is_front(search->tape.entries + i) && search->ranges[i].low != search->ranges[i].high)
            return true;
    return false;
}

static bool differs_from_centre(front_search *search, const part *piece) {
    evaluate_at_centre(search, piece, search->values);
    bool switched = false, changed = false;
    for (int32_t i = 0; i < search->tape.count; i++)
        switched |=
            is_front(search->tape.entries + i) && islessgreater(search->values[i], search->at_centre[i]);
    for (const int32_t *root = search->tape.roots; root < search->tape.roots + search->tape.root_count;
         root++)
        changed |= islessgreater(search->values[*root], search->at_centre[*root]);
    return switched && changed;
}

static part half_of(const front_search *search, const part *whole, int axis, int side) {
    part half = *whole;
    for (int corner = 0; corner < 1 << search->dimension; corner++)
        for (int k = 0; k < 3 && (corner >> axis & 1) != side; k++)
            half.corners[corner][k] = (whole->corners[corner][k] + whole->corners[corner ^ 1 << axis][k]) / 2;
    return half;
}

static bool find_jump(front_search *search, const part *piece, int depth) {
    if (depth == 0)
        evaluate_at_centre(search, piece, search->at_centre);
    else if (differs_from_centre(search, piece))
        return true;
    if (depth == HALVINGS_PER_AXIS * search->dimension || search->parts_left-- <= 0 ||
        !may_hold_a_front(search, piece))
        return false;
    for (int side = 0; side < 2; side++) {
        const part half = half_of(search, piece, depth % search->dimension, side);
        if (find_jump(search, &half, depth + 1))
            return true;
    }
    return false;
}

static part part_of_cell(const front_search *search, const petrov_mesh *mesh, int32_t cell) {
    double corners[PV_MAX_CORNERS][3];
    const pv_shape *shape = pv_mesh_corners(mesh, cell, corners[0]);
    part whole = {0}, inset = {0};
    for (int corner = 0; corner < shape->corner_count; corner++) {
        const double *xi = shape->corners[corner];
        const int number = (int)(xi[0] + 2 * xi[1] + 4 * xi[2]);
        const int end = shape->simplex && number > 0 ? 2 * number : number + 1;
        for (int repeat = number; repeat < end; repeat++)
            memcpy(whole.corners[repeat], corners[corner], sizeof corners[corner]);
    }
    for (int axis = 0; axis < search->dimension; axis++) {
        const double centre = centre_of(search, &whole, axis);
        for (int corner = 0; corner < 1 << search->dimension; corner++)
            inset.corners[corner][axis] =
                mesh->origin[axis] + centre + (1 - INSET) * (whole.corners[corner][axis] - centre);
    }
    return inset;
}

bool pv_jumps_inside_cells(const pv_space *space, const pv_node *nodes, int count, double t, pv_pool *pool) {
    front_search search = {.dimension = space->dimension, .variables = {[PV_OP_T] = t, [PV_OP_INSIDE] = t}};
    if (!pv_tape_record(&search.tape, space->model->graph, nodes, count, pool))
        return false;
    bool has_front = false;
    for (int32_t i = 0; i < search.tape.count; i++)
        has_front |= is_front(search.tape.entries + i);
    if (!has_front)
        return false;
    search.ranges = PV_TAKE(pool, pv_range, search.tape.count);
    search.values = PV_TAKE(pool, double, search.tape.count);
    search.at_centre = PV_TAKE(pool, double, search.tape.count);
    for (int32_t cell = 0;
         !pool->failed && cell < space->mesh->cell_count && search.operations < MOST_OPERATIONS; cell++) {
        const part piece = part_of_cell(&search, space->mesh, cell);
        search.variables[PV_OP_REGION] = space->mesh->regions[cell];
        search.parts_left = PARTS_PER_CELL;
        if (find_jump(&search, &piece, 0))
            return true;
    }
    return false;
}
