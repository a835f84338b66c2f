#include "problem/orders.h"

#include "base/error.h"
#include "problem/causes.h"
#include "problem/ranges.h"

static bool holds_divergence(petrov_norm norm) {
    return norm == PETROV_Q_L2V || norm == PETROV_NATURAL || norm == PETROV_Q_GAUSS_V;
}

static bool holds_flux(petrov_norm norm) {
    return holds_divergence(norm) || norm == PETROV_Q_L2L2 || norm == PETROV_Q_GAUSS_L2;
}

/* Distorted afresh on each level, quadrilaterals and hexahedra never approach parallelograms, and the mapped
 * flux space lacks polynomials. Simplices stay affine. */
static bool stays_distorted(const petrov_domain *domain) {
    if (domain->distortion == 0)
        return false;
    if (!domain->mesh)
        return !domain->simplices;
    return domain->mesh->info.cells_by_shape[PETROV_QUAD] + domain->mesh->info.cells_by_shape[PETROV_HEX] > 0;
}

static int order_in_space(const petrov_problem *problem, petrov_norm norm) {
    const bool solid = pv_domain_dimension(&problem->domain) == 3;
    const int loss =
        stays_distorted(&problem->domain) ? holds_divergence(norm) + (solid && holds_flux(norm)) : 0;
    return problem->p + 1 > loss ? problem->p + 1 - loss : 0;
}

/* At the steps' ends both schemes have the order of their quadrature rule. */
static int order_in_time(const petrov_problem *problem, petrov_norm norm) {
    if (norm == PETROV_U_NODES)
        return 2 * problem->r + (problem->scheme == PETROV_SCHEME_DG);
    return norm == PETROV_DTU_L2L2 || norm == PETROV_NATURAL ? problem->r : problem->r + 1;
}

static int expected_order(const petrov_problem *problem, petrov_norm norm) {
    const int space = order_in_space(problem, norm), time = order_in_time(problem, norm);
    if (problem->scheme == PETROV_SCHEME_STEADY || problem->refine == PETROV_REFINE_SPACE)
        return space;
    return problem->refine == PETROV_REFINE_TIME || time < space ? time : space;
}

void pv_expected_orders(const petrov_problem *problem, double expected[PETROV_NORM_COUNT]) {
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        expected[norm] = expected_order(problem, norm);
}

void pv_observe_orders(petrov_row *row, const petrov_row *before) {
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++) {
        const bool clear = before && row->errors[norm] > 0 && before->errors[norm] > 0;
        row->eoc[norm] =
            clear ? log2(before->errors[norm] / row->errors[norm]) / (row->size.level - before->size.level)
                  : NAN;
    }
}

void pv_extrapolate_errors(const petrov_problem *problem, petrov_row *rows, int count) {
    petrov_row *last = rows + count - 1;
    last->reference = count > 1 ? PETROV_REFERENCE_EXTRAPOLATED : PETROV_REFERENCE_NONE;
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++) {
        last->errors[norm] = last->eoc[norm] = NAN;
        if (count == 1)
            continue;
        const petrov_row *before = last - 1;
        const bool observed = count > 2 && !isnan(before->eoc[norm]);
        const double order = observed ? before->eoc[norm] : expected_order(problem, norm);
        last->errors[norm] = before->errors[norm] * exp2(-order * (last->size.level - before->size.level));
        if (observed || (count == 2 && before->errors[norm] > 0))
            last->eoc[norm] = order;
    }
}

/* Undamped, cGP carries along the error of the first flux and of boundary data that move. */
static bool may_lose_half_an_order(const pv_model *model) {
    const petrov_problem *problem = model->problem;
    if (problem->scheme != PETROV_SCHEME_CGP || model->start_damping > 0)
        return false;
    double start;
    bool moves =
        model->steady_start || !pv_graph_constant(model->graph, model->u0.node, &start) || start != 0;
    for (int i = 0; i < model->condition_count; i++)
        moves |= (pv_graph_depends(model->graph, model->conditions[i].g.node) & PV_ON_TIME) != 0;
    return moves;
}

/* Stiffness may cost u_nodes its superconvergence, so it is held only to the order of u. */
static double least_acceptable_order(const pv_model *model, petrov_norm norm) {
    double order = expected_order(model->problem, norm == PETROV_U_NODES ? PETROV_U_L2L2 : norm);
    if (holds_divergence(norm) && may_lose_half_an_order(model))
        order -= 0.5;
    return order > 0 ? order - fmin(0.3 * order, fmax(0.6, 0.15 * order)) : -INFINITY;
}

petrov_status pv_warn_of_low_order(const pv_model *model, const petrov_row *rows, int count,
                                   const petrov_options *options, petrov_error *error) {
    count -= count > 0 && rows[count - 1].reference == PETROV_REFERENCE_EXTRAPOLATED;
    if (count < 2)
        return PETROV_OK;
    const petrov_row *last = rows + count - 1;
    pv_text list = {""};
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        if (model->problem->norms >> norm & 1 && last->eoc[norm] < least_acceptable_order(model, norm)) {
            pv_text_list(&list, pv_say("%s %.2f (expected %d)", petrov_norm_name(norm), last->eoc[norm],
                                       expected_order(model->problem, norm))
                                    .text);
        }
    if (!list.text[0])
        return PETROV_OK;
    pv_message cause;
    if (!pv_explain_low_order(model, &cause))
        return pv_no_memory(error);
    pv_warn(options, "low_order", "the order on level %d is low: %s. Likely cause: %s", last->size.level,
            list.text, cause.text);
    return PETROV_OK;
}
