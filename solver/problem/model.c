#include "problem/model.h"

#include "base/error.h"
#include "problem/builder.h"
#include "problem/jumps.h"

static bool selects_faces_by_formula(const petrov_problem *problem) {
    for (int i = 0; i < problem->condition_count; i++)
        if (problem->boundary[i].where)
            return true;
    return false;
}

/* Regions, parts and pieces are the same on every level, so the checks take the smallest mesh that shows
 * them: of a box, one cell. Only `where` needs the faces of a real level. */
static petrov_status make_outline(pv_builder *builder, petrov_error *error) {
    const petrov_problem *problem = builder->problem;
    petrov_domain domain = builder->trust.domain ? problem->domain : petrov_problem_default().domain;
    domain.dimension = builder->model->dimension;
    domain.distortion = 0;
    pv_domain_bounds(&domain, builder->extent.lower, builder->extent.upper);
    if (builder->trust.all && selects_faces_by_formula(problem))
        return pv_mesh_of_domain(&domain, pv_problem_level(problem, 0).space_halvings,
                                 &builder->model->outline, error);
    for (int axis = 0; axis < 3; axis++) {
        domain.lower[axis] = builder->extent.lower[axis];
        domain.upper[axis] = builder->extent.upper[axis];
        domain.lines[axis] = NULL;
        domain.cells[axis] = 1;
    }
    domain.simplices = false;
    return pv_mesh_of_domain(&domain, 0, &builder->model->outline, error);
}

/* With faults in the ranges, it reads as much as `trust` allows, only to find the other faults. */
static petrov_status read_problem(pv_builder *builder, petrov_error *error) {
    static void (*const STAGES[])(pv_builder *) = {pv_read_parameters, pv_read_equation, pv_read_boundary,
                                                   pv_check_points};
    const petrov_problem *problem = builder->problem;
    pv_model *model = builder->model;
    *model = (pv_model){.problem = problem,
                        .dimension = pv_domain_dimension(&problem->domain) == 3 ? 3 : 2,
                        .has_exact = problem->exact.kind != PETROV_UNSET};
    model->damping = problem->damping >= 0 ? problem->damping : model->has_exact ? 0 : PV_DEFAULT_DAMPING;
    builder->extent.T = problem->T >= PV_LEAST_SCALE && problem->T <= PV_GREATEST_SCALE ? problem->T : 1;

    petrov_error fault;
    const petrov_status status = make_outline(builder, &fault);
    if (status == PETROV_INVALID)
        pv_fault(builder->faults, fault.pointer, "%s", fault.detail);
    if (status != PETROV_OK)
        return status == PETROV_INVALID ? status : pv_no_memory(error);
    builder->graph = model->graph = pv_graph_create(&builder->extent);
    if (!model->graph || !pv_sample_cells(&model->samples, model->outline, builder->extent.T, &model->pool))
        return pv_no_memory(error);
    pv_graph_set_limits(model->graph, PV_MAX_OPERATIONS, PV_MAX_EXPANSION);
    for (size_t stage = 0; stage < sizeof STAGES / sizeof *STAGES; stage++) {
        STAGES[stage](builder);
        if (!pv_builder_has_memory(builder))
            return pv_no_memory(error);
    }
    pv_graph_set_limits(model->graph, INT32_MAX, INT64_MAX);
    return pv_faults_status(builder->faults);
}

petrov_status pv_problem_check_ranges(const petrov_problem *problem, const petrov_options *options,
                                      petrov_error *error) {
    pv_faults faults = {options, error, 0};
    pv_model model;
    pv_builder builder = {
        .model = &model, .problem = problem, .faults = &faults, .trust = pv_check_ranges(problem, &faults)};
    if (builder.trust.all || !builder.trust.lists)
        return pv_faults_status(&faults);
    const petrov_status status = read_problem(&builder, error);
    pv_model_free(&model);
    return status;
}

petrov_status pv_model_build(pv_model *model, const petrov_problem *problem, const petrov_options *options,
                             petrov_error *error) {
    pv_faults faults = {options, error, 0};
    pv_builder builder = {.model = model, .problem = problem, .faults = &faults, .trust = {true, true, true}};
    PV_TRY(read_problem(&builder, error));
    pv_warn_of_mesh(model, options);
    pv_warn_of_mismatch(&builder, options);
    const bool watched = pv_watch_data(model) && pv_warn_of_jumps(model, options);
    pv_warn_of_pulses(model, options);
    pv_extend_to_start(model);
    return watched && pv_builder_has_memory(&builder) ? PETROV_OK : pv_no_memory(error);
}

void pv_model_free(pv_model *model) {
    petrov_mesh_free(model->outline);
    pv_graph_free(model->graph);
    pv_pool_free(&model->pool);
    *model = (pv_model){0};
}
