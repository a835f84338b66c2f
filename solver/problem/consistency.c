/* Whether the data that are given belong to the exact solution. */
#include "formula/limit.h"
#include "problem/builder.h"

/* Above the rounding of long formulas and the error of a callback's differences. */
static const double MISMATCH = 1e-6;

pv_difference pv_compare(pv_graph *graph, const pv_samples *samples, pv_node a, pv_node b, pv_node size,
                         double tolerance) {
    pv_difference worst = {0};
    if (a == b)
        return worst;
    pv_pool pool = {0};
    pv_tape tape;
    double *values = pv_tape_record(&tape, graph, (pv_node[]){a, b, size}, 3, &pool)
                         ? PV_TAKE(&pool, double, tape.count)
                         : NULL;
    double largest = 0;
    for (int i = 0; values && i < samples->count; i++) {
        pv_tape_evaluate(&tape, samples->points[i].at, values);
        const pv_difference here = {samples->points + i, values[tape.roots[0]], values[tape.roots[1]]};
        largest = fmax(largest, fabs(values[tape.roots[2]]));
        if (fabs(here.a - here.b) > fabs(worst.a - worst.b))
            worst = here;
    }
    if (!values)
        pv_graph_note_no_memory(graph);
    pv_pool_free(&pool);
    return fabs(worst.a - worst.b) > tolerance * largest ? worst : (pv_difference){0};
}

double pv_largest_at(pv_graph *graph, const pv_samples *samples, pv_node node) {
    return fabs(pv_compare(graph, samples, node, PV_ZERO, PV_ZERO, 0).a);
}

static pv_node magnitude(pv_graph *graph, pv_node node) {
    return pv_unary(graph, PV_OP_ABS, node);
}

/* A small multiple of |D u| / length^2, for solutions whose terms are all rounding. */
static pv_node noise_of_source(const pv_builder *builder) {
    const pv_model *model = builder->model;
    pv_node noise = PV_ZERO;
    for (int axis = 0; axis < model->dimension; axis++) {
        const double length = builder->extent.upper[axis] - builder->extent.lower[axis];
        noise = pv_plus(model->graph, noise,
                        pv_scaled(model->graph, 1e-2 / length / length, model->D[axis][axis]));
    }
    return magnitude(model->graph, pv_times(model->graph, noise, model->exact_u));
}

static void compare_source(pv_builder *builder, const petrov_options *options) {
    pv_model *model = builder->model;
    const pv_node size = pv_plus(model->graph, builder->size_of_f, noise_of_source(builder));
    const pv_difference d =
        pv_compare(model->graph, &model->samples, model->f.node, builder->derived_f, size, MISMATCH);
    if (!d.sample)
        return;
    model->mismatch = "f";
    pv_warn(options, "source_mismatch",
            "f does not belong to `exact`: at %s and t = %.6g it is %.8g, but `exact` needs %.8g. The errors "
            "will not converge; leave f out, and it is derived",
            pv_text_of_point(model->dimension, d.sample->at).text,
            builder->problem->scheme == PETROV_SCHEME_STEADY ? 0 : d.sample->at[PV_OP_T], d.a, d.b);
}

static void compare_start(pv_model *model, const petrov_options *options) {
    pv_graph *graph = model->graph;
    const pv_node wanted = pv_at_start(graph, model->exact_u);
    const pv_node size = pv_plus(graph, magnitude(graph, wanted), magnitude(graph, model->exact_u));
    const pv_difference d = pv_compare(graph, &model->samples, model->u0.node, wanted, size, MISMATCH);
    if (!d.sample)
        return;
    model->mismatch = "u0";
    pv_warn(options, "source_mismatch",
            "u0 does not belong to `exact`: at %s it is %.8g, but `exact` starts from %.8g. The errors will "
            "not converge; leave u0 out, and it is derived",
            pv_text_of_point(model->dimension, d.sample->at).text, d.a, d.b);
}

static void compare_steady_start(pv_model *model, const petrov_options *options) {
    pv_graph *graph = model->graph;
    const pv_node size = pv_plus(graph, magnitude(graph, model->exact_dudt),
                                 pv_scaled(graph, 1 / model->problem->T, magnitude(graph, model->exact_u)));
    const pv_difference d =
        pv_compare(graph, &model->samples, pv_at_start(graph, model->exact_dudt), PV_ZERO, size, MISMATCH);
    if (!d.sample)
        return;
    model->mismatch = "the steady start";
    pv_warn(options, "source_mismatch",
            "u0 is \"steady\", but `exact` does not start at rest: at %s its du/dt is %.8g. The errors will "
            "not converge; leave u0 out, and it is derived",
            pv_text_of_point(model->dimension, d.sample->at).text, d.a);
}

void pv_warn_of_mismatch(pv_builder *builder, const petrov_options *options) {
    const petrov_problem *problem = builder->problem;
    if (!builder->model->has_exact)
        return;
    if (problem->f.kind != PETROV_UNSET)
        compare_source(builder, options);
    if (builder->model->steady_start)
        compare_steady_start(builder->model, options);
    else if (problem->u0.kind != PETROV_UNSET && problem->scheme != PETROV_SCHEME_STEADY)
        compare_start(builder->model, options);
}
