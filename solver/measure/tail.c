#include "measure/tail.h"

#include <float.h>
#include <math.h>

#include "space/geometry.h"
#include "time/solution.h"

enum { TERMS = PV_MAX_SPLIT_TERMS, BATCHES_PER_TASK = 16 };

typedef struct {
    const pv_tail *tail;
    pv_term_filter *filter;
    void *context;
    pv_term_products *by_task;
} product_sums;

static void add_products(const product_sums *sums, int index, pv_term_products *products,
                         pv_scratch scratch) {
    const pv_sampler *exact = sums->tail->exact;
    const pv_batch *batch = &exact->space->batches[index];
    const pv_tabulation *tabulation = exact->quadrature.of[batch->shape];
    const int count = tabulation->rule->count;
    const pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    const pv_lanes *cache = pv_sampler_cache(exact, index, &scratch);
    pv_lanes *terms = pv_take(&scratch, TERMS * count), *weighted = pv_take(&scratch, count);
    for (int field = 0; field < exact->sizes.outputs; field++) {
        const pv_split *split = &sums->tail->splits[field];
        for (int k = 0; k < split->count; k++) {
            const int32_t array = split->terms[k].array;
            pv_lanes *term = terms + k * count;
            if (array != PV_ARRAY_OF_ONES)
                pv_scale_into(count, 1, cache + array * count, term, PV_SET);
            for (int point = 0; point < count && array == PV_ARRAY_OF_ONES; point++)
                term[point] = (pv_lanes){0} + 1;
            if (sums->filter)
                sums->filter(sums->context, (pv_term){index, field, k}, term, scratch);
            pv_times_into(count, weights, term, weighted, PV_SET);
            for (int l = 0; l <= k; l++) {
                pv_lanes sum = {0};
                for (int point = 0; point < count; point++)
                    pv_times_into(1, weighted + point, terms + l * count + point, &sum, PV_ADD);
                products->of[field][k][l] += pv_lane_dot(&sum, &batch->active);
            }
        }
    }
}

static void sum_some_products(void *context, int task, pv_scratch scratch) {
    const product_sums *sums = context;
    const int first = task * BATCHES_PER_TASK, count = sums->tail->exact->space->batch_count;
    for (int batch = first; batch < first + BATCHES_PER_TASK && batch < count; batch++)
        add_products(sums, batch, &sums->by_task[task], scratch);
}

bool pv_multiply_terms(const pv_tail *tail, pv_space *space, pv_term_filter *filter, void *context,
                       pv_term_products *products) {
    pv_pool pool = {0};
    const int tasks = (space->batch_count + BATCHES_PER_TASK - 1) / BATCHES_PER_TASK;
    product_sums sums = {tail, filter, context, PV_TAKE(&pool, pv_term_products, tasks)};
    if (!sums.by_task) {
        space->pool.failed = true;
        return false;
    }
    pv_for_each(space, tasks, sum_some_products, &sums);
    for (int task = 0; task < tasks; task++)
        for (int field = 0; field < PV_MAX_FIELDS; field++)
            for (int k = 0; k < TERMS * TERMS; k++)
                products->of[field][k / TERMS][k % TERMS] +=
                    sums.by_task[task].of[field][k / TERMS][k % TERMS];
    pv_pool_free(&pool);
    return true;
}

double pv_square_of_terms(const pv_term_products *products, int field, int count, const double *factors) {
    double square = 0;
    for (int k = 0; k < count; k++)
        for (int l = 0; l <= k; l++)
            square += (l < k ? 2 : 1) * factors[k] * products->of[field][k][l] * factors[l];
    return square < 0 ? 0 : square;
}

/* The square of a term, or of a small remainder of it, may leave the range of numbers where the field's own
 * does not. */
static bool squares_are_in_range(const pv_tail *tail) {
    bool in_range = true;
    for (int field = 0; field < tail->exact->sizes.outputs; field++)
        for (int k = 0; k < tail->splits[field].count; k++)
            in_range &= isnormal(DBL_EPSILON * DBL_EPSILON * tail->products.of[field][k][k]);
    return in_range;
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
    if (space->pool.failed || !pv_multiply_terms(tail, space, NULL, NULL, &tail->products) ||
        !squares_are_in_range(tail))
        return NULL;
    for (int point = 0; point < fine_points; point++)
        pv_lagrange(tail->gauss.count, tail->gauss.points, tail->fine.points[point], tail->basis[point],
                    NULL);
    return tail;
}

/* For one a_k: P a_k at the Gauss points, and rests[fine point][k] = a_k - P a_k. */
static void project(const pv_tail *tail, int32_t scalar, int k, double *projected, double (*rests)[TERMS]) {
    const int stride = tail->exact->sizes.scalars;
    const double *values = tail->scalars + scalar;
    for (int point = 0; point < tail->fine.count; point++)
        rests[point][k] = values[point * stride];
    for (int node = 0; node < tail->gauss.count; node++) {
        /* Differences from one value keep a constant exact. */
        double moment = 0;
        for (int point = 0; point < tail->fine.count; point++)
            moment +=
                tail->fine.weights[point] * tail->basis[point][node] * (values[point * stride] - values[0]);
        const double value = projected[node * stride + scalar] =
            values[0] + moment / tail->gauss.weights[node];
        for (int point = 0; point < tail->fine.count; point++)
            rests[point][k] -= tail->basis[point][node] * value;
    }
}

void pv_tail_separate(pv_tail *tail, const pv_step *step, double *scalars, double squares[PV_MAX_FIELDS]) {
    for (int point = 0; point < tail->fine.count; point++)
        pv_program_at_time(tail->exact->program, pv_step_instant(step, tail->fine.points[point]),
                           tail->scalars + point * tail->exact->sizes.scalars);
    for (int field = 0; field < tail->exact->sizes.outputs; field++) {
        const pv_split *split = &tail->splits[field];
        double rests[PV_MAX_LINE_POINTS][TERMS];
        for (int k = 0; k < split->count; k++)
            project(tail, split->terms[k].scalar, k, scalars, rests);
        squares[field] = 0;
        for (int point = 0; point < tail->fine.count; point++)
            squares[field] += step->length * tail->fine.weights[point] *
                              pv_square_of_terms(&tail->products, field, split->count, rests[point]);
    }
}
