/* The data of    storage du/dt + div q + reaction u = f,    q = -D grad u,    u(0) = u0,
 * and what follows from an exact solution. */
#include <string.h>

#include "formula/calculus.h"
#include "formula/limit.h"
#include "problem/builder.h"

static bool is_given(const petrov_value *value) {
    return value->kind != PETROV_UNSET;
}

static pv_node frozen_if_steady(pv_builder *builder, pv_node node) {
    return builder->problem->scheme == PETROV_SCHEME_STEADY ? pv_at_start(builder->graph, node) : node;
}

pv_datum pv_datum_of(pv_builder *builder, pv_node node, const char *pointer) {
    const size_t size = strlen(pointer) + 1;
    char *kept = PV_TAKE(&builder->model->pool, char, size);
    const pv_datum datum = {frozen_if_steady(builder, node), kept ? memcpy(kept, pointer, size) : ""};
    const pv_node *unused;
    pv_graph_sort(builder->graph, &datum.node, 1, &unused); /* counts its expansion */
    pv_check_size(builder, pointer);
    return datum;
}

static pv_node minus_times(pv_graph *graph, pv_node coefficient, pv_node slope) {
    return pv_times(graph, pv_times(graph, pv_number(graph, -1), coefficient), slope);
}

/* q = -D grad u */
static void derive_flux(const pv_model *model, pv_node u, pv_node gradient[3], pv_node q[3]) {
    for (int j = 0; j < model->dimension; j++)
        gradient[j] = pv_derivative(model->graph, u, PV_OP_X + j);
    for (int i = 0; i < 3; i++) {
        q[i] = PV_ZERO;
        for (int j = 0; j < model->dimension; j++)
            q[i] = pv_plus(model->graph, q[i], minus_times(model->graph, model->D[i][j], gradient[j]));
    }
}

static void add_term(pv_builder *builder, pv_node *sum, pv_node term) {
    *sum = pv_plus(builder->graph, *sum, term);
    builder->size_of_f =
        pv_plus(builder->graph, builder->size_of_f, pv_unary(builder->graph, PV_OP_ABS, term));
}

/* div q = -(div D) . grad u - D : grad grad u, which leaves the fewest terms that depend on both x and t. */
static pv_node derive_divergence(pv_builder *builder, const pv_node gradient[3]) {
    const pv_model *model = builder->model;
    pv_graph *graph = builder->graph;
    pv_node divergence = PV_ZERO;
    for (int j = 0; j < model->dimension; j++) {
        pv_node drift = PV_ZERO;
        for (int i = 0; i < model->dimension; i++)
            drift = pv_plus(graph, drift, pv_derivative(graph, model->D[i][j], PV_OP_X + i));
        add_term(builder, &divergence, minus_times(graph, drift, gradient[j]));
        for (int i = 0; i <= j; i++) {
            const pv_node weight = pv_times(graph, pv_number(graph, i == j ? -1 : -2), model->D[i][j]);
            if (weight != PV_ZERO)
                add_term(builder, &divergence,
                         pv_times(graph, weight, pv_derivative(graph, gradient[j], PV_OP_X + i)));
        }
    }
    return divergence;
}

static void freeze_exact(pv_builder *builder) {
    pv_model *model = builder->model;
    pv_node *const nodes[] = {&model->exact_u,    model->exact_q,           model->exact_q + 1,
                              model->exact_q + 2, &model->exact_divergence, &builder->size_of_f};
    for (size_t i = 0; i < sizeof nodes / sizeof *nodes; i++)
        *nodes[i] = pv_at_start(builder->graph, *nodes[i]);
}

/* A limit cannot be differentiated, so with a pole at t = 0 the derivatives come first, here and for u0. */
static void read_exact(pv_builder *builder) {
    pv_model *model = builder->model;
    pv_graph *graph = builder->graph;
    pv_node gradient[3] = {0};
    model->exact_u = pv_read_value(builder, &builder->problem->exact, "/exact",
                                   (pv_demands){.noun = "the exact solution"});
    if (!pv_has_pole_at_start(graph, model->exact_u))
        model->exact_u = frozen_if_steady(builder, model->exact_u);
    derive_flux(model, model->exact_u, gradient, model->exact_q);
    model->exact_divergence = derive_divergence(builder, gradient);
    if (builder->problem->scheme == PETROV_SCHEME_STEADY)
        freeze_exact(builder);
    model->exact_divergence = pv_without_rounding(model, model->exact_divergence, builder->size_of_f);
    model->exact_dudt = pv_derivative(graph, model->exact_u, PV_OP_T);
    builder->derived_f = model->exact_divergence;
    add_term(builder, &builder->derived_f, pv_times(graph, model->storage, model->exact_dudt));
    add_term(builder, &builder->derived_f, pv_times(graph, model->reaction, model->exact_u));
    pv_check_size(builder, "/exact");
}

static void read_start(pv_builder *builder) {
    pv_model *model = builder->model;
    const petrov_value *value = &builder->problem->u0;
    const bool steady = builder->problem->scheme == PETROV_SCHEME_STEADY;
    pv_node u0 = model->exact_u, gradient[3] = {0}, q0[3];
    model->steady_start = value->kind == PETROV_STEADY && !steady;
    if (is_given(value) && value->kind != PETROV_STEADY)
        u0 = pv_read_value(builder, value, "/u0", (pv_demands){.noun = "u0"});
    if (steady || model->steady_start)
        u0 = PV_ZERO;
    model->u0 =
        (pv_datum){pv_at_start(builder->graph, u0), is_given(value) || !model->has_exact ? "/u0" : "/exact"};
    derive_flux(model, pv_has_pole_at_start(builder->graph, u0) ? u0 : model->u0.node, gradient, q0);
    for (int axis = 0; axis < 3; axis++)
        model->q0[axis] = (pv_datum){pv_at_start(builder->graph, q0[axis]), model->u0.pointer};
    pv_check_size(builder, model->u0.pointer);
}

/* A rate that depends on x is taken at its well. */
static void read_wells(pv_builder *builder) {
    const petrov_problem *problem = builder->problem;
    pv_datum *rates = builder->model->rates = PV_TAKE(&builder->model->pool, pv_datum, problem->well_count);
    for (int i = 0; rates && i < problem->well_count; i++) {
        const pv_text pointer = pv_pointer_to_key(pv_pointer_to_index("/wells", i).text, "rate");
        pv_node rate =
            pv_read_value(builder, &problem->wells[i].rate, pointer.text, (pv_demands){.noun = "the rate"});
        for (int axis = 0; axis < builder->model->dimension; axis++)
            rate = pv_substitute(builder->graph, rate, PV_OP_X + axis, problem->wells[i].at[axis]);
        rates[i] = pv_datum_of(builder, rate, pointer.text);
    }
}

static void read_integrals(pv_builder *builder) {
    const petrov_problem *problem = builder->problem;
    pv_datum *integrals = builder->model->integrals =
        PV_TAKE(&builder->model->pool, pv_datum, problem->integral_count);
    if (problem->integral_count > 0)
        pv_index_names(builder, &problem->integrals->name, sizeof *problem->integrals,
                       problem->integral_count, "/integrals");
    for (int i = 0; integrals && i < problem->integral_count; i++) {
        const petrov_named_value *integral = problem->integrals + i;
        const pv_text pointer = pv_pointer_to_key("/integrals", integral->name ? integral->name : "");
        const pv_demands demands = {.noun = "the integrand", .solution = true};
        integrals[i] = pv_datum_of(builder, pv_read_value(builder, &integral->value, pointer.text, demands),
                                   pointer.text);
    }
}

void pv_read_equation(pv_builder *builder) {
    pv_model *model = builder->model;
    const petrov_problem *problem = builder->problem;
    const petrov_value one = petrov_number(1);
    pv_read_tensor(builder, is_given(&problem->D) ? &problem->D : &one, "/D", model->D);
    model->storage = pv_read_value(builder, is_given(&problem->storage) ? &problem->storage : &one,
                                   "/storage", (pv_demands){"the storage", PV_POSITIVE, .timeless = true});
    if (is_given(&problem->reaction))
        model->reaction = pv_read_value(builder, &problem->reaction, "/reaction",
                                        (pv_demands){"the reaction", PV_NOT_NEGATIVE, .timeless = true});
    if (model->has_exact)
        read_exact(builder);
    if (is_given(&problem->f))
        model->f =
            pv_datum_of(builder, pv_read_value(builder, &problem->f, "/f", (pv_demands){.noun = "f"}), "/f");
    else
        model->f = (pv_datum){pv_without_rounding(model, builder->derived_f, builder->size_of_f),
                              model->has_exact ? "/exact" : "/f"};
    read_start(builder);
    read_wells(builder);
    read_integrals(builder);
}
