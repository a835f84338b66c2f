#include "measure/tail.h"

#include <math.h>

#include "space/geometry.h"
#include "time/solution.h"

enum { TERMS = PV_MAX_SPLIT_TERMS, BATCHES_PER_TASK = 16 };

typedef struct {
    const pv_tail *tail;
    double (*products)[PV_MAX_FIELDS][TERMS][TERMS]; /* [task] */
} product_sums;

static void add_products(const pv_tail *tail, int index, double (*products)[TERMS][TERMS],
                         pv_scratch scratch) {
    const pv_batch *batch = &tail->exact->space->batches[index];
    const pv_tabulation *tabulation = tail->exact->quadrature.of[batch->shape];
    const int count = tabulation->rule->count;
    const pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    const pv_lanes *cache = pv_sampler_cache(tail->exact, index, &scratch);
    pv_lanes *weighted = pv_take(&scratch, 2 * count);
    for (int field = 0; field < tail->exact->sizes.outputs; field++) {
        const pv_split *split = &tail->splits[field];
        for (int k = 0; k < split->count; k++) {
            const pv_lanes *first = pv_times_term(split->terms[k], cache, count, weights, weighted);
            for (int l = 0; l <= k; l++) {
                const pv_lanes *both = pv_times_term(split->terms[l], cache, count, first, weighted + count);
                pv_lanes sum = {0};
                for (int point = 0; point < count; point++)
                    pv_scale_into(1, 1, both + point, &sum, PV_ADD);
                products[field][k][l] += pv_lane_dot(&sum, &batch->active);
            }
        }
    }
}

static void sum_some_products(void *context, int task, pv_scratch scratch) {
    const product_sums *sums = context;
    const int first = task * BATCHES_PER_TASK, count = sums->tail->exact->space->batch_count;
    for (int batch = first; batch < first + BATCHES_PER_TASK && batch < count; batch++)
        add_products(sums->tail, batch, sums->products[task], scratch);
}

/* The lower triangles. False if a square leaves the range of numbers, as the fields' own need not. */
static bool find_products(pv_tail *tail, pv_space *space) {
    pv_pool pool = {0};
    const int tasks = (space->batch_count + BATCHES_PER_TASK - 1) / BATCHES_PER_TASK;
    product_sums sums = {tail, pv_pool_take(&pool, tasks, sizeof *sums.products)};
    bool usable = sums.products != NULL;
    space->pool.failed |= pool.failed;
    if (usable)
        pv_for_each(space, tasks, sum_some_products, &sums);
    for (int field = 0; usable && field < tail->exact->sizes.outputs; field++)
        for (int k = 0; k < tail->splits[field].count; k++) {
            for (int task = 0; task < tasks; task++)
                for (int l = 0; l <= k; l++)
                    tail->products[field][k][l] += sums.products[task][field][k][l];
            usable &= isnormal(tail->products[field][k][k]);
        }
    pv_pool_free(&pool);
    return usable;
}

pv_tail *pv_tail_create(const pv_sampler *exact, pv_space *space, int fine_points) {
    pv_tail *tail = PV_TAKE(&space->pool, pv_tail, 1);
    if (!tail || !pv_program_splits(exact->program, tail->splits))
        return NULL;
    tail->exact = exact;
    tail->fine = pv_gauss(fine_points);
    tail->gauss = pv_gauss(space->model->problem->r + 1);
    tail->basis = pv_pool_take(&space->pool, fine_points, sizeof *tail->basis);
    tail->scalars = PV_TAKE(&space->pool, double, fine_points * exact->sizes.scalars);
    if (space->pool.failed || !find_products(tail, space))
        return NULL;
    for (int point = 0; point < fine_points; point++)
        pv_lagrange(tail->gauss.count, tail->gauss.points, tail->fine.points[point], tail->basis[point],
                    NULL);
    return tail;
}

/* For one a_k: P a_k at the Gauss points, and rest[fine point] = a_k - P a_k. */
static void project(const pv_tail *tail, int32_t scalar, double *projected, double *rest) {
    const int stride = tail->exact->sizes.scalars;
    const double *values = tail->scalars + scalar;
    for (int point = 0; point < tail->fine.count; point++)
        rest[point] = values[point * stride];
    for (int node = 0; node < tail->gauss.count; node++) {
        /* Differences from one value keep a constant exact. */
        double moment = 0;
        for (int point = 0; point < tail->fine.count; point++)
            moment +=
                tail->fine.weights[point] * tail->basis[point][node] * (values[point * stride] - values[0]);
        const double value = projected[node * stride + scalar] =
            values[0] + moment / tail->gauss.weights[node];
        for (int point = 0; point < tail->fine.count; point++)
            rest[point] -= tail->basis[point][node] * value;
    }
}

void pv_tail_separate(pv_tail *tail, const pv_step *step, double *scalars, double squares[PV_MAX_FIELDS]) {
    for (int point = 0; point < tail->fine.count; point++)
        pv_program_at_time(tail->exact->program, pv_step_instant(step, tail->fine.points[point]),
                           tail->scalars + point * tail->exact->sizes.scalars);
    for (int field = 0; field < tail->exact->sizes.outputs; field++) {
        double rests[TERMS][PV_MAX_LINE_POINTS], square = 0;
        for (int k = 0; k < tail->splits[field].count; k++) {
            project(tail, tail->splits[field].terms[k].scalar, scalars, rests[k]);
            for (int l = 0; l <= k; l++)
                for (int point = 0; point < tail->fine.count; point++)
                    square += (l < k ? 2 : 1) * tail->fine.weights[point] * rests[k][point] *
                              tail->products[field][k][l] * rests[l][point];
        }
        squares[field] = square < 0 ? 0 : step->length * square;
    }
}
