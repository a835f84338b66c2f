/* Data that have a pole at t = 0, as the wall erfc(x / (2 sqrt(t))) has. */
#include "formula/calculus.h"
#include "formula/limit.h"
#include "problem/builder.h"

static double bound_on_divergence(const pv_model *model, double share_of_T) {
    const pv_node then =
        pv_substitute(model->graph, model->exact_divergence, PV_OP_T, share_of_T * model->problem->T);
    return pv_range_largest(pv_graph_range(model->graph, then));
}

/* If div q grows like 1 / sqrt(t) or faster, the solution answers a jump in u0 or in the boundary data. The
 * limit Q(0) knows nothing of that jump, and cGP would carry the difference along for ever. */
static bool starts_with_a_jump(const pv_model *model) {
    return pv_has_pole_at_start(model->graph, model->exact_u) &&
           bound_on_divergence(model, 1e-12) > 1e3 * bound_on_divergence(model, 1e-2);
}

static void extend(pv_model *model, pv_node *node) {
    *node = pv_from_start(model->graph, *node);
}

/* A limit has a cost at every point, so only the data that are read at t = 0 get one. */
void pv_extend_to_start(pv_model *model) {
    model->start_damping =
        model->damping == 0 && starts_with_a_jump(model) ? PV_DEFAULT_DAMPING : model->damping;
    for (int i = 0; i < model->condition_count; i++)
        extend(model, &model->conditions[i].g.node);
    if (model->problem->norms >> PETROV_U_NODES & 1)
        extend(model, &model->exact_u);
    if (!model->steady_start)
        return;
    extend(model, &model->f.node);
    for (int i = 0; i < model->problem->well_count; i++)
        extend(model, &model->rates[i].node);
}
