#include "measure/parseval.h"

static bool lies_along_axes(const pv_batch *batch) {
    const pv_shape *shape = batch->element->shape;
    bool along = batch->affine && !shape->simplex;
    for (int corner = 0; corner < shape->corner_count; corner++)
        for (int k = 0; k < shape->dimension * PV_LANES; k++)
            along &= shape->corners[corner][k / PV_LANES] != 0 ||
                     batch->offsets[corner][k / PV_LANES][k % PV_LANES] == 0;
    return along;
}

/* Puts Legendre polynomials in the place of a factor's own, and writes the matrix that converts to them. */
static void change_to_legendre(pv_table_factor *factor, const pv_line_rule *line, double *conversion,
                               pv_pool *pool) {
    const int size = factor->coefficients, points = factor->points;
    double *values = PV_TAKE(pool, double, 2 * points * size);
    if (!values)
        return;
    double *transposed = values + points * size;
    for (int point = 0; point < points; point++) {
        pv_legendre(size - 1, line->points[point], values + point * size);
        for (int n = 0; n < size; n++)
            transposed[n * points + point] = values[point * size + n];
    }
    for (int k = 0; k < size * size; k++) {
        conversion[k] = 0;
        for (int point = 0; point < points; point++)
            conversion[k] += line->weights[point] * values[point * size + k / size] *
                             factor->values[point * size + k % size];
    }
    factor->values = values;
    factor->transposed = transposed;
}

/* The integral of the square of one function of the basis. */
static double mass_of(const pv_table *table, const pv_line_rule *line, int index) {
    double mass = 1;
    for (const pv_table_factor *factor = table->factors; factor < table->factors + table->factor_count;
         factor++) {
        const double *values = factor->transposed + index % factor->coefficients * factor->points;
        double sum = 0;
        for (int point = 0; point < factor->points; point++)
            sum += line->weights[point] * values[point] * values[point];
        mass *= sum;
        index /= factor->coefficients;
    }
    return mass;
}

static void lay_out_bases(pv_parseval *parseval, const pv_tabulation *tabulation, int flux_components,
                          pv_pool *pool) {
    const pv_line_rule *line = &tabulation->rule->line;
    for (int field = 0; field < PV_MAX_FIELDS; field++) {
        pv_orthogonal_basis *basis = &parseval->bases[field];
        const bool of_flux = field >= 1 && field <= flux_components;
        basis->table = of_flux ? tabulation->q[field - 1] : tabulation->u;
        basis->table.first = 0;
        if (of_flux)
            change_to_legendre(&basis->table.factors[field - 1], line, parseval->to_legendre, pool);
        const int size = basis->table.coefficient_count;
        basis->masses = PV_TAKE(pool, double, size);
        for (int i = 0; i < size && !pool->failed; i++)
            basis->masses[i] = mass_of(&basis->table, line, i);
        basis->first = parseval->stride;
        parseval->stride += parseval->tail ? parseval->tail->splits[field].count * size : 0;
    }
}

static bool project_terms(pv_parseval *parseval, pv_space *space) {
    const size_t lanes = (size_t)space->batch_count * parseval->stride;
    const double bytes = (double)lanes * sizeof(pv_lanes);
    if (!parseval->tail->exact->cache || pv_sampler_cache_bytes(bytes) < bytes)
        return false;
    parseval->projections = PV_TAKE(&space->pool, pv_lanes, lanes);
    return parseval->projections &&
           pv_multiply_terms(parseval->tail, space,
                             PV_PICK_VARIANT(pv_parseval_kernel, space->host->path)->project, parseval,
                             &parseval->remainders);
}

pv_parseval *pv_parseval_create(pv_space *space, const pv_quadrature *quadrature, bool with_flux,
                                const pv_tail *tail) {
    for (int batch = 0; batch < space->batch_count; batch++)
        if (!lies_along_axes(&space->batches[batch]))
            return NULL;
    pv_parseval *parseval = PV_TAKE(&space->pool, pv_parseval, 1);
    if (!parseval)
        return NULL;
    parseval->space = space;
    parseval->tail = tail;
    lay_out_bases(parseval, quadrature->of[space->batches->shape], with_flux ? space->dimension : 0,
                  &space->pool);
    return space->pool.failed || (tail && !project_terms(parseval, space)) ? NULL : parseval;
}

void pv_parseval_remainders(const pv_parseval *parseval, const double *scalars,
                            double squares[PV_MAX_FIELDS]) {
    for (int field = 0; field < parseval->tail->exact->sizes.outputs; field++) {
        const pv_split *split = &parseval->tail->splits[field];
        double factors[PV_MAX_SPLIT_TERMS] = {0};
        for (int k = 0; k < split->count; k++)
            factors[k] = scalars[split->terms[k].scalar];
        squares[field] = pv_square_of_terms(&parseval->remainders, field, split->count, factors);
    }
}
