#include "measure/comparison.h"

#include <string.h>

/* The slots that the coarse level has just written: its end and its stages. */
typedef struct {
    int count;
    int slots[PV_MAX_NODES];
} fresh_slots;

static fresh_slots find_fresh_slots(const pv_solution *solution) {
    fresh_slots fresh = {1, {solution->end_slot}};
    for (int stage = 0; solution->scheme && stage < solution->scheme->stage_count; stage++)
        fresh.slots[fresh.count++] = PV_FIRST_STAGE_SLOT + stage;
    return fresh;
}

/* A cell's coefficients in one slot, PV_LANES apart. */
static const double *coarse_coefficients(const pv_comparison *comparison, int32_t cell, int slot) {
    const int32_t place = comparison->coarse->space->places[cell];
    return (const double *)pv_solution_slot(&comparison->coarse->solution, place / PV_LANES, slot) +
           place % PV_LANES;
}

/* `from` and `to` have their entries PV_LANES apart. The sums run along the rows of the transposed matrix. */
static void prolong(int size, const double *matrix, const double *from, double *to) {
    int first = 0;
    for (; first + PV_LANES <= size || (first < size && size >= PV_LANES); first += PV_LANES) {
        const int start = first + PV_LANES <= size ? first : size - PV_LANES; /* the last piece overlaps */
        pv_lanes sums = {0}, row;
        for (int k = 0; k < size; k++) {
            memcpy(&row, matrix + k * size + start, sizeof row);
            sums += from[k * PV_LANES] * row;
        }
        for (int i = 0; i < PV_LANES; i++)
            to[(start + i) * PV_LANES] = sums[i];
    }
    for (; first < size; first++) {
        double sum = 0;
        for (int k = 0; k < size; k++)
            sum += from[k * PV_LANES] * matrix[k * size + first];
        to[first * PV_LANES] = sum;
    }
}

static void carry_coefficients(const pv_comparison *comparison, const fresh_slots *fresh, int index,
                               int lane) {
    const pv_element *element = comparison->fine->batches[index].element;
    const double *matrices = comparison->prolongations[index * PV_LANES + lane];
    const int size = element->u_size;
    for (int k = 0; k < fresh->count; k++) {
        const double *from =
            coarse_coefficients(comparison, comparison->parents[index * PV_LANES + lane], fresh->slots[k]);
        double *to = (double *)pv_solution_slot(&comparison->carried, index, fresh->slots[k]) + lane;
        prolong(size, matrices, from, to);
        prolong(element->q_size, matrices + size * size, from + size * PV_LANES, to + size * PV_LANES);
    }
}

static double dot_with_lane(int size, const double *basis, const double *coefficients) {
    double sum = 0;
    for (int k = 0; k < size; k++)
        sum += basis[k] * coefficients[k * PV_LANES];
    return sum;
}

static void carry_values(const pv_comparison *comparison, const fresh_slots *fresh, int index, int lane) {
    const pv_space *coarse = comparison->coarse->space;
    const int count = comparison->quadrature->most_points;
    for (int point = 0; point < count; point++) {
        const pv_location *location =
            &comparison->locations[((size_t)index * PV_LANES + lane) * count + point];
        const pv_element *element = coarse->elements[coarse->mesh->shapes[location->cell]];
        double u[PV_MAX_U_SIZE], q[4 * PV_MAX_Q_SIZE];
        pv_cell_bases(coarse, location->cell, location->xi, u, q);
        for (int k = 0; k < fresh->count; k++) {
            const double *from = coarse_coefficients(comparison, location->cell, fresh->slots[k]);
            pv_lanes *to = pv_solution_slot(&comparison->carried, index, fresh->slots[k]) + point;
            to[0][lane] = dot_with_lane(element->u_size, u, from);
            for (int field = 0; field <= coarse->dimension; field++)
                to[(1 + field) * count][lane] = dot_with_lane(element->q_size, q + field * element->q_size,
                                                              from + element->u_size * PV_LANES);
        }
    }
}

static void carry(void *context, int index, pv_scratch scratch) {
    (void)scratch;
    const pv_comparison *comparison = context;
    const fresh_slots fresh = find_fresh_slots(&comparison->carried);
    for (int lane = 0; lane < comparison->fine->batches[index].count; lane++)
        (comparison->nested ? carry_coefficients : carry_values)(comparison, &fresh, index, lane);
}

const pv_comparison_kernels PV_VARIANT(pv_comparison_kernel) = {carry};
