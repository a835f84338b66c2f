#include "hybrid/load.h"
#include "space/geometry.h"

/* moments[time][u_size] */
static void integrate_f(const pv_load *source, int index, int times, pv_lanes *moments, pv_scratch scratch) {
    const pv_batch *batch = &source->f.space->batches[index];
    const pv_tabulation *tabulation = source->f.quadrature.of[batch->shape];
    const pv_points points = {.count = tabulation->rule->count};
    const pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    const pv_lanes *cache = pv_sampler_cache(&source->f, index, &scratch);
    pv_lanes *f = pv_take(&scratch, points.count);
    pv_clear(moments, times * batch->element->u_size);
    for (int time = 0; time < times; time++) {
        pv_sampler_run(&source->f, source->scalars + time * source->f.sizes.scalars, cache, &points, f,
                       scratch);
        pv_times_into(points.count, f, weights, f, PV_SET);
        pv_integrate(&tabulation->u, f, moments + time * batch->element->u_size, scratch);
    }
}

static pv_lanes *moments_of(const pv_load *source, int batch) {
    return source->moments + (size_t)batch * source->split.count * source->f.space->u_size;
}

static void integrate_terms(void *context, int index, pv_scratch scratch) {
    const pv_load *source = context;
    const pv_batch *batch = &source->f.space->batches[index];
    const pv_tabulation *tabulation = source->f.quadrature.of[batch->shape];
    const int count = tabulation->rule->count;
    const pv_lanes *weights = pv_volume_weights(batch, tabulation, &scratch);
    const pv_lanes *cache = pv_sampler_cache(&source->f, index, &scratch);
    pv_lanes *weighted = pv_take(&scratch, count);
    for (int term = 0; term < source->split.count; term++)
        pv_integrate(&tabulation->u,
                     pv_times_term(source->split.terms[term], cache, count, weights, weighted),
                     moments_of(source, index) + term * batch->element->u_size, scratch);
}

static void add_wells(const pv_load *source, int batch, int stages, int size, pv_lanes *loads) {
    for (int k = source->wells.first[batch]; k < source->wells.first[batch + 1]; k++) {
        const pv_contact *contact = &source->wells.contacts[k];
        for (int stage = 0; stage < stages; stage++)
            for (int i = 0; i < size; i++)
                loads[stage * size + i][contact->lane] +=
                    source->rates[contact->site].stages[stage] * contact->u[i];
    }
}

void pv_load_batch(const pv_load *source, const pv_scheme *scheme, int batch, pv_lanes *loads,
                   pv_scratch scratch) {
    const pv_space *space = source->f.space;
    const int size = space->batches[batch].element->u_size, stages = scheme->stage_count,
              times = scheme->source.count;
    if (source->vanishes) {
        pv_clear(loads, stages * size);
    } else if (source->split.count > 0) {
        pv_contract(source->factors, stages, source->split.count, 1, size, moments_of(source, batch), loads);
    } else if (times == stages) {
        integrate_f(source, batch, times, loads, scratch);
    } else {
        pv_lanes *sampled = pv_take(&scratch, times * size);
        integrate_f(source, batch, times, sampled, scratch);
        for (int stage = 0; stage < stages; stage++)
            pv_contract(scheme->source.to_stage[stage], 1, times, 1, size, sampled, loads + stage * size);
    }
    add_wells(source, batch, stages, size, loads);
}

const pv_load_kernels PV_VARIANT(pv_load_kernel) = {integrate_terms};
