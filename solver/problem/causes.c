#include "problem/causes.h"

#include "formula/limit.h"
#include "problem/builder.h"
#include "problem/parts.h"

/* Each cause says what it found and returns true, or returns false. */
typedef struct {
    const pv_model *model;
    pv_message *cause;
    pv_pool pool;
} inquiry;

#define FOUND(q, ...) (*(q)->cause = pv_say(__VA_ARGS__), true)

/* Of data as users wrote them: derivatives have switches of their own. */
static bool is_rough_in_space(pv_graph *graph, const pv_node *roots, int count) {
    const pv_node *nodes;
    for (int32_t i = pv_graph_sort(graph, roots, count, &nodes); i-- > 0;) {
        const pv_expression entry = pv_graph_expression(graph, nodes[i]);
        if (pv_is_piecewise(entry.op) && !entry.guard && entry.depends & PV_ON_SPACE)
            return true;
    }
    return false;
}

/* The largest size of a node at the samples inside, as a number. */
static pv_node typical_size(const pv_model *model, pv_node node) {
    return pv_number(model->graph, pv_largest_at(model->graph, &model->samples, node));
}

static bool data_mismatch(inquiry *q) {
    return q->model->mismatch && FOUND(q, "%s does not belong to `exact`", q->model->mismatch);
}

static bool boundary_mismatch(inquiry *q) {
    const pv_model *model = q->model;
    pv_graph *graph = model->graph;
    if (!model->has_exact)
        return false;
    const pv_node flux = pv_exact_flux(model), u_size = typical_size(model, model->exact_u);
    pv_node q_size = PV_ZERO;
    for (int axis = 0; axis < model->dimension; axis++)
        q_size = pv_plus(graph, q_size, pv_unary(graph, PV_OP_ABS, model->exact_q[axis]));
    q_size = typical_size(model, q_size);
    for (int i = 0; i < model->condition_count; i++) {
        const pv_condition *condition = model->conditions + i;
        const bool is_flux = condition->kind == PETROV_CONDITION_FLUX;
        pv_node wanted = is_flux ? flux : model->exact_u;
        if (condition->kind == PETROV_CONDITION_TRANSFER)
            wanted =
                pv_plus(graph, wanted,
                        pv_scaled(graph, -1, pv_binary(graph, PV_OP_DIVIDE, flux, condition->transfer.node)));
        if (pv_compare(graph, model->face_samples + i, condition->g.node, wanted, is_flux ? q_size : u_size,
                       1e-6)
                .sample)
            return FOUND(q, "the condition on '%.64s' does not belong to `exact`", model->parts[i].name);
    }
    return false;
}

static bool jump_inside_step(inquiry *q) {
    return q->model->jumps_inside_steps && q->model->problem->refine != PETROV_REFINE_SPACE &&
           FOUND(q, "the data jump or have a pulse inside a step; put a step's end at each jump");
}

/* The error of the part that is not refined stays the same. It cancels in differences between levels. */
static bool unrefined_part(inquiry *q) {
    const petrov_problem *problem = q->model->problem;
    if (problem->scheme == PETROV_SCHEME_STEADY || problem->refine == PETROV_REFINE_BOTH ||
        !q->model->has_exact)
        return false;
    if (problem->refine == PETROV_REFINE_TIME)
        return FOUND(q, "only the steps are refined, and the error in space, from the mesh, hides their "
                        "gain; take more cells, a higher p, or refine both");
    return FOUND(q, "only the mesh is refined, and the error in time, from the steps, hides its gain; take "
                    "more steps, a higher r, or refine both");
}

static bool exact_flux_jumps(inquiry *q) {
    const pv_model *model = q->model;
    const pv_node data[] = {model->exact_u, model->D[0][0], model->D[1][1], model->D[2][2],
                            model->D[0][1], model->D[0][2], model->D[1][2]};
    return model->has_exact && is_rough_in_space(model->graph, data, sizeof data / sizeof *data) &&
           FOUND(q,
                 "the exact flux -D grad u jumps or has a kink where D or `exact` changes. If its normal "
                 "part jumps, `exact` does not solve the equation; if not, put cell faces along the change");
}

static bool refines_space(const inquiry *q) {
    return q->model->problem->refine != PETROV_REFINE_TIME;
}

static bool well(inquiry *q) {
    return refines_space(q) && q->model->problem->well_count > 0 &&
           FOUND(q, "u and q are singular at a well, which limits every norm; values away from the wells "
                    "converge faster");
}

/* Compares each boundary face with the first one at each of its vertices. */
static bool find_corner(inquiry *q, bool inward, double *x) {
    const petrov_mesh *mesh = q->model->outline;
    const int32_t *owners = q->model->outline_conditions;
    int32_t *first = PV_TAKE(&q->pool, int32_t, mesh->vertex_count); /* the face plus 1 */
    for (int32_t face = 0; first && face < mesh->boundary_count; face++) {
        const pv_face_geometry here = pv_face_geometry_of(mesh, face);
        for (const int32_t *vertex = here.vertices; vertex < here.vertices + here.corner_count; vertex++) {
            if (!first[*vertex])
                first[*vertex] = face + 1;
            const pv_face_geometry there = pv_face_geometry_of(mesh, first[*vertex] - 1);
            double cosine = 0, height = 0;
            for (int axis = 0; axis < 3; axis++) {
                cosine += here.normal[axis] * there.normal[axis];
                height += here.normal[axis] * (there.centre[axis] - here.centre[axis]);
            }
            const pv_condition *a = q->model->conditions + owners[face],
                               *b = q->model->conditions + owners[first[*vertex] - 1];
            const bool changes =
                a->kind != b->kind ||
                (cosine >= 0.99 && (a->g.node != b->g.node || a->transfer.node != b->transfer.node));
            if (inward ? cosine < 0.99 && height > 0 : cosine > 0.1 && changes) {
                petrov_mesh_vertex(mesh, *vertex, x);
                return true;
            }
        }
    }
    return false;
}

static bool corner(inquiry *q) {
    const pv_model *model = q->model;
    double x[3];
    /* A smooth exact solution feels no corner. */
    if (!refines_space(q) ||
        (model->has_exact && pv_range_is_finite(pv_graph_range(model->graph, model->exact_divergence))))
        return false;
    if (find_corner(q, true, x))
        return FOUND(
            q,
            "the flux is singular at a re-entrant corner, such as the one at %s; grade the mesh towards it",
            pv_text_of_point(model->dimension, x).text);
    return find_corner(q, false, x) && FOUND(q,
                                             "the flux is singular where the boundary condition changes, as "
                                             "at a corner, such as at %s; grade the mesh towards it",
                                             pv_text_of_point(model->dimension, x).text);
}

static bool singular_exact(inquiry *q) {
    const pv_model *model = q->model;
    return model->has_exact && model->problem->exact.kind != PETROV_CALLBACK &&
           !pv_range_is_finite(pv_graph_range(
               model->graph, pv_plus(model->graph, model->exact_divergence, model->exact_dudt))) &&
           FOUND(q, "a derivative of `exact` is unbounded, at a corner or at the start, or the levels are "
                    "too coarse for it");
}

static bool rough_start(inquiry *q) {
    const pv_model *model = q->model;
    pv_graph *graph = model->graph;
    if (model->has_exact || model->steady_start || model->problem->scheme == PETROV_SCHEME_STEADY)
        return false;
    bool rough = is_rough_in_space(graph, &model->u0.node, 1);
    for (int i = 0; i < model->condition_count && !rough; i++)
        rough = model->conditions[i].kind == PETROV_CONDITION_VALUE &&
                pv_compare(graph, model->face_samples + i, pv_at_start(graph, model->conditions[i].g.node),
                           model->u0.node, typical_size(model, model->u0.node), 1e-6)
                    .sample;
    return rough &&
           FOUND(q, "u0 jumps or does not meet the boundary values, so the flux is singular at t = 0; steps "
                    "that grow from a short first one help, and later values converge faster");
}

static bool rough_materials(inquiry *q) {
    const pv_model *model = q->model;
    const pv_node data[] = {model->D[0][0], model->D[1][1],  model->D[2][2],
                            model->storage, model->reaction, model->has_exact ? PV_ZERO : model->f.node};
    return refines_space(q) && is_rough_in_space(model->graph, data, sizeof data / sizeof *data) &&
           FOUND(q, "the materials or the source jump. The solution is rough where a jump cuts through "
                    "cells, and singular at a corner between materials");
}

static bool switched_data(inquiry *q) {
    return q->model->watch_count > 0 &&
           FOUND(q, "the solution is rough just after the data switch; take shorter steps there");
}

static bool anything_else(inquiry *q) {
    if (q->model->has_exact)
        return FOUND(q, "the levels are still too coarse for this solution; add a finer one");
    return FOUND(q,
                 "the solution is not smooth at the domain's corners%s, where data seldom fit together, or "
                 "the levels are still too coarse",
                 q->model->problem->scheme == PETROV_SCHEME_STEADY ? "" : " or at the start");
}

bool pv_explain_low_order(const pv_model *model, pv_message *cause) {
    static bool (*const CAUSES[])(inquiry *) = {
        data_mismatch, boundary_mismatch, jump_inside_step, unrefined_part,  exact_flux_jumps, well,
        corner,        singular_exact,    rough_start,      rough_materials, switched_data,    anything_else};
    inquiry q = {.model = model, .cause = cause};
    for (size_t i = 0; !CAUSES[i](&q); i++)
        continue;
    const bool has_memory = !q.pool.failed && pv_graph_status(model->graph) == PETROV_OK;
    pv_pool_free(&q.pool);
    return has_memory;
}
