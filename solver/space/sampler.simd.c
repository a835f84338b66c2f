#include "space/geometry.h"
#include "space/resolution.h"

static const pv_tabulation *tabulation_of(const pv_sampler *sampler, int batch) {
    return sampler->quadrature.of[sampler->space->batches[batch].shape];
}

static void compute_cache(const pv_sampler *sampler, int batch, pv_lanes *cache, pv_scratch scratch) {
    if (sampler->sizes.cached == 0)
        return;
    const pv_points points =
        pv_batch_points(&sampler->space->batches[batch], tabulation_of(sampler, batch), &scratch);
    pv_program_at_points(sampler->program, &points, cache, pv_take(&scratch, sampler->sizes.scratch));
}

static size_t cache_size(const pv_sampler *sampler) {
    return (size_t)sampler->sizes.cached * sampler->quadrature.most_points;
}

static void fill_cache(void *context, int batch, pv_scratch scratch) {
    const pv_sampler *sampler = context;
    compute_cache(sampler, batch, sampler->cache + batch * cache_size(sampler), scratch);
}

const pv_lanes *pv_sampler_cache(const pv_sampler *sampler, int batch, pv_scratch *scratch) {
    if (sampler->cache)
        return sampler->cache + batch * cache_size(sampler);
    pv_lanes *cache = pv_take(scratch, cache_size(sampler));
    compute_cache(sampler, batch, cache, *scratch);
    return cache;
}

static pv_points unit_solution(const pv_sampler *sampler, int batch, pv_scratch *scratch) {
    const int count = tabulation_of(sampler, batch)->rule->count;
    pv_lanes *ones = pv_take(scratch, count);
    for (int point = 0; point < count; point++)
        ones[point] = (pv_lanes){0} + 1;
    return (pv_points){.count = count, .u = ones, .q = {ones, ones, ones}};
}

pv_lanes *pv_sample_once(const pv_sampler *sampler, int batch, const double *scalars, pv_scratch *scratch) {
    pv_lanes *values = pv_take(scratch, (size_t)sampler->sizes.outputs * sampler->quadrature.most_points);
    pv_scratch rest = *scratch;
    const pv_points points = unit_solution(sampler, batch, &rest);
    const pv_lanes *cache = pv_sampler_cache(sampler, batch, &rest);
    pv_sampler_run(sampler, scalars, cache, &points, values, rest);
    return values;
}

static void clear_squares(double (*squares)[2], int outputs) {
    for (int output = 0; output < outputs; output++)
        squares[output][0] = squares[output][1] = 0;
}

/* Unless a projection is given, projects on the reference cell, where u's basis is orthogonal. A divergence
 * is projected as the Piola map sees it: multiplied by the determinant. */
static void add_remainder(const pv_batch *batch, const pv_tabulation *tabulation, pv_geometry geometry,
                          bool divergence, const pv_table *projection, pv_lanes *values, double squares[2],
                          pv_scratch scratch) {
    const pv_rule *rule = tabulation->rule;
    pv_lanes *work = pv_take(&scratch, rule->count), *moments = pv_take(&scratch, batch->element->u_size);
    for (int point = 0; point < rule->count; point++) {
        if (divergence)
            values[point] *= pv_map_at(geometry, point)->determinant;
        work[point] = rule->weights[point] / batch->element->volume * values[point];
    }
    if (projection) {
        pv_interpolate(projection, values, work, scratch);
    } else {
        pv_clear(moments, batch->element->u_size);
        pv_integrate(&tabulation->u, work, moments, scratch);
        pv_interpolate(&tabulation->u, moments, work, scratch);
    }
    pv_lanes remainder = {0}, whole = {0};
    for (int point = 0; point < rule->count; point++) {
        const pv_point_map *map = pv_map_at(geometry, point);
        const pv_lanes weight = rule->weights[point] * (divergence ? map->inverse : map->determinant);
        remainder += weight * (values[point] - work[point]) * (values[point] - work[point]);
        whole += weight * values[point] * values[point];
    }
    squares[0] += pv_lane_dot(&remainder, &batch->active);
    squares[1] += pv_lane_dot(&whole, &batch->active);
}

static bool has_bit(unsigned bits, int index) {
    return index < 32 && bits >> index & 1;
}

static void measure_space(void *context, int index, pv_scratch scratch) {
    const pv_roughness *trial = context;
    const pv_sampler *sampler = trial->sampler;
    const int number = pv_trial_batch(trial, index), outputs = sampler->sizes.outputs;
    const pv_batch *batch = &sampler->space->batches[number];
    const pv_tabulation *tabulation = tabulation_of(sampler, number);
    const pv_geometry geometry = pv_map_batch(batch, tabulation, &scratch);
    const pv_points points = unit_solution(sampler, number, &scratch);
    const pv_lanes *cache = pv_sampler_cache(sampler, number, &scratch);
    pv_lanes *values = pv_take(&scratch, (size_t)outputs * points.count);
    double(*squares)[2] = trial->squares + index * outputs;
    clear_squares(squares, outputs);
    for (int time = 0; time < trial->time_count; time++) {
        pv_sampler_run(sampler, trial->scalars + time * sampler->sizes.scalars, cache, &points, values,
                       scratch);
        for (int output = 0; output < outputs; output++) {
            pv_lanes *datum = values + output * points.count;
            for (int point = 0; point < points.count && has_bit(trial->reciprocals, output); point++)
                datum[point] = pv_map_at(geometry, point)->inverse / datum[point];
            const bool of_flux = trial->onto_flux && output >= 1 && output <= sampler->space->dimension;
            add_remainder(batch, tabulation, geometry, has_bit(trial->divergences, output),
                          of_flux ? &trial->onto_flux[output - 1] : NULL, datum, squares[output], scratch);
        }
    }
}

/* values[time in the step][point] */
static void add_step_remainder(const pv_roughness *trial, int count, const pv_lanes *values, int stride,
                               double squares[2], pv_scratch scratch) {
    const int times = trial->in_step->count;
    pv_lanes *in_time = pv_take(&scratch, times), *left = pv_take(&scratch, times);
    pv_lanes remainder = {0}, whole = {0};
    for (int point = 0; point < count; point += 1 + count / 8) { /* a few points tell as much as all */
        for (int k = 0; k < times; k++)
            in_time[k] = values[k * stride + point];
        pv_contract(trial->remainder, times, times, 1, 1, in_time, left);
        for (int k = 0; k < times; k++) {
            remainder += trial->in_step->weights[k] * left[k] * left[k];
            whole += trial->in_step->weights[k] * in_time[k] * in_time[k];
        }
    }
    const pv_lanes every_lane = (pv_lanes){0} + 1;
    squares[0] += pv_lane_dot(&remainder, &every_lane);
    squares[1] += pv_lane_dot(&whole, &every_lane);
}

static void measure_time(void *context, int index, pv_scratch scratch) {
    const pv_roughness *trial = context;
    const pv_sampler *sampler = trial->sampler;
    const int number = pv_trial_batch(trial, index), outputs = sampler->sizes.outputs,
              times = trial->in_step->count;
    const pv_points points = {.count = tabulation_of(sampler, number)->rule->count};
    const pv_lanes *cache = pv_sampler_cache(sampler, number, &scratch);
    const int stride = outputs * points.count;
    pv_lanes *values = pv_take(&scratch, (size_t)times * stride);
    double(*squares)[2] = trial->squares + index * outputs;
    clear_squares(squares, outputs);
    for (int first = 0; first < trial->time_count; first += times) {
        for (int k = 0; k < times; k++)
            pv_sampler_run(sampler, trial->scalars + (first + k) * sampler->sizes.scalars, cache, &points,
                           values + k * stride, scratch);
        for (int output = 0; output < outputs; output++)
            add_step_remainder(trial, points.count, values + output * points.count, stride, squares[output],
                               scratch);
    }
}

const pv_sampler_kernels PV_VARIANT(pv_sampler_kernel) = {fill_cache, measure_space, measure_time};
