#include "measure/parseval.h"

static pv_lanes *projections_of(const pv_parseval *parseval, int batch, int field) {
    return parseval->projections + (size_t)batch * parseval->stride + parseval->bases[field].first;
}

static void project(void *context, pv_term term, pv_lanes *values, pv_scratch scratch) {
    const pv_parseval *parseval = context;
    const pv_orthogonal_basis *basis = &parseval->bases[term.field];
    const pv_rule *rule = parseval->tail->exact->quadrature.of[parseval->space->batches->shape]->rule;
    const int size = basis->table.coefficient_count;
    pv_lanes *projection = projections_of(parseval, term.batch, term.field) + term.number * size;
    pv_lanes *work = pv_take(&scratch, rule->count);
    for (int point = 0; point < rule->count; point++)
        pv_scale_into(1, rule->weights[point], values + point, work + point, PV_SET);
    pv_integrate(&basis->table, work, projection, scratch);
    for (int i = 0; i < size; i++)
        pv_scale_into(1, 1 / basis->masses[i], projection + i, projection + i, PV_SET);
    pv_interpolate(&basis->table, projection, work, scratch);
    pv_scale_into(rule->count, -1, work, values, PV_ADD);
}

/* The field's coefficients are `scale` times those given. */
PV_INLINE void add_square_with(const int terms, const pv_parseval_sample *sample, int field,
                               const pv_lanes *scale, const pv_lanes *coefficients, pv_lanes *square) {
    const pv_parseval *parseval = sample->parseval;
    const pv_orthogonal_basis *basis = &parseval->bases[field];
    const ptrdiff_t size = basis->table.coefficient_count;
    const pv_lanes *projections = terms > 0 ? projections_of(parseval, sample->batch, field) : NULL;
    double factors[PV_MAX_SPLIT_TERMS];
    PV_UNROLLED for (int k = 0; k < terms; k++) {
        factors[k] = sample->scalars[parseval->tail->splits[field].terms[k].scalar];
    }
    pv_slice sums[PV_SLICES] = {0};
    for (ptrdiff_t i = 0; i < size; i++) {
        PV_UNROLLED for (int slice = 0; slice < PV_SLICES; slice++) {
            pv_slice error = PV_SLICE(*scale, slice) * PV_SLICE(coefficients[i], slice);
            PV_UNROLLED for (int k = 0; k < terms; k++) {
                error -= factors[k] * PV_SLICE(projections[k * size + i], slice);
            }
            sums[slice] += basis->masses[i] * error * error;
        }
    }
    PV_UNROLLED for (int slice = 0; slice < PV_SLICES; slice++) {
        PV_SLICE(*square, slice) += sample->weight * PV_SLICE(sample->map->determinant, slice) * sums[slice];
    }
}

static void add_square(const pv_parseval_sample *sample, int field, const pv_lanes *scale,
                       const pv_lanes *coefficients, pv_lanes *square) {
    const pv_tail *tail = sample->parseval->tail;
    const int count = tail ? tail->splits[field].count : 0;
    PV_UNROLLED for (int terms = 0; terms <= PV_MAX_SPLIT_TERMS; terms++) {
        if (terms == count)
            add_square_with(terms, sample, field, scale, coefficients, square);
    }
}

void pv_parseval_add_scalar(const pv_parseval_sample *sample, int field, const pv_lanes *coefficients,
                            pv_lanes *square) {
    pv_lanes one;
    PV_FOR_SLICES (slice, 1)
        PV_SLICE(one, slice) = (pv_slice){0} + 1;
    add_square(sample, field, &one, coefficients, square);
}

/* The Piola map scales each component by itself, since the Jacobian is diagonal. */
void pv_parseval_add_flux(const pv_parseval_sample *sample, const pv_lanes *q, pv_lanes *of_q,
                          pv_lanes *of_divergence, pv_scratch scratch) {
    const pv_element *element = sample->parseval->space->batches[sample->batch].element;
    const int dimension = element->shape->dimension, across = element->p + 1, along = element->p + 2;
    const int size = sample->parseval->bases[1].table.coefficient_count;
    pv_lanes *coefficients = pv_take(&scratch, size), scale;
    for (int axis = 0, inner = 1; axis < dimension; axis++, inner *= across) {
        pv_contract(sample->parseval->to_legendre, along, along,
                    sample->parseval->bases[1 + axis].table.factors[axis].outer, inner, q + axis * size,
                    coefficients);
        pv_times_into(1, &sample->map->jacobian[axis * (dimension + 1)], &sample->map->inverse, &scale,
                      PV_SET);
        add_square(sample, 1 + axis, &scale, coefficients, of_q);
    }
    pv_divergence(element, q, coefficients);
    add_square(sample, 1 + dimension, &sample->map->inverse, coefficients, of_divergence);
}

const pv_parseval_kernels PV_VARIANT(pv_parseval_kernel) = {project};
