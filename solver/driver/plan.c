#include "driver/plan.h"

#include <math.h>

#include "driver/frames.h"
#include "measure/norms.h"
#include "output/field.h"
#include "problem/limits.h"
#include "problem/orders.h"
#include "problem/steps.h"

static const double PROCESS_BYTES = 16e6;
static const double MARGIN = 1.08;           /* for the allocator, and for small arrays left out below */
static const double LARGEST_FACTORS = 4e9;   /* bytes; beyond them `auto` iterates */
static const double DIRECT_PREFERENCE = 1.5; /* a direct solve cannot stall, so it may be this much slower */
static const double SECONDS_PER_ENTRY = 5e-10, SECONDS_PER_POINT = 1.5e-9;

/* A level in numbers; the element's sizes are the largest on the mesh. */
typedef struct {
    const petrov_problem *problem;
    const pv_model *model;
    pv_level_id id;
    pv_mesh_counts counts;
    int dimension, u_size, q_size, face_size, trace_size;
    double cells, dofs, blocks, steps, points;
} outline;

static bool may_damp(const petrov_problem *problem, const pv_model *model) {
    return problem->scheme == PETROV_SCHEME_CGP && model &&
           (model->start_damping > 0 || model->watch_count > 0);
}

static int usual_stages(const petrov_problem *problem) {
    return problem->scheme == PETROV_SCHEME_STEADY ? 1 : problem->r + (problem->scheme == PETROV_SCHEME_DG);
}

int pv_most_stages(const petrov_problem *problem, const pv_model *model) {
    return usual_stages(problem) + may_damp(problem, model);
}

static bool has_condition(const petrov_problem *problem, petrov_condition_kind kind) {
    for (int k = 0; k < problem->condition_count; k++)
        if (problem->boundary[k].kind == kind)
            return true;
    return false;
}

static outline outline_of(const petrov_problem *problem, const pv_model *model, int row) {
    outline level = {.problem = problem, .model = model, .id = pv_problem_level(problem, row)};
    level.counts = pv_mesh_count(&problem->domain, level.id.space_halvings);
    for (petrov_shape shape = PETROV_SHAPE_COUNT;
         shape-- > 0;) { /* quadrilaterals last, as the larger in a mix */
        if (level.counts.cells[shape] == 0)
            continue;
        level.dimension = pv_shape_of(shape)->dimension;
        level.u_size = pv_element_u_size(shape, problem->p);
        level.q_size = pv_element_q_size(shape, problem->p);
        level.face_size = pv_element_face_size(shape, problem->p);
        level.trace_size = pv_shape_of(shape)->face_count * level.face_size;
        level.cells += level.counts.cells[shape];
        level.dofs += level.counts.cells[shape] * (level.u_size + level.q_size - level.trace_size);
    }
    level.dofs += level.counts.faces * level.face_size;
    level.blocks = level.counts.faces -
                   (has_condition(problem, PETROV_CONDITION_FLUX) ? 0 : level.counts.boundary_faces);
    level.steps = pv_problem_step_count(problem, level.id.time_halvings);
    level.points =
        pow(pv_least_points(problem) + (problem->quadrature == PETROV_QUADRATURE_PAPER), level.dimension);
    return level;
}

/* ---- The face systems ---- */

static double step_lengths(const petrov_problem *problem) {
    const petrov_steps *steps = &problem->steps;
    if (!steps->ends)
        return steps->growth == 1 ? 1 : (double)steps->count;
    double count = 0, last = 0;
    for (int64_t k = 0; k < steps->count; k++) {
        const double length = steps->ends[k] - (k ? steps->ends[k - 1] : 0);
        count += fabs(length - last) > 1e-9 * length;
        last = length;
    }
    return count;
}

typedef struct {
    int kept;
    double held, transient, seconds;
} systems_cost;

static pv_linear_cost matrix_cost(const outline *level, pv_linear_method method, bool complex_valued) {
    const petrov_domain *domain = &level->problem->domain;
    double extent[3] = {1, 1, 1};
    if (domain->mesh) {
        const double simplices = level->counts.cells[PETROV_TRIANGLE] + level->counts.cells[PETROV_TET];
        pv_linear_guess_extent(level->dimension, level->cells, level->counts.boundary_faces,
                               simplices > level->cells / 2, extent);
    }
    for (int axis = 0; !domain->mesh && axis < level->dimension && axis < 3; axis++)
        extent[axis] = ldexp((double)domain->cells[axis], level->id.space_halvings);
    return pv_linear_estimate(method, level->dimension, level->cells, level->blocks, level->face_size, extent,
                              complex_valued);
}

static systems_cost cost_of_systems(const outline *level, pv_linear_method method) {
    const petrov_problem *problem = level->problem;
    const bool steady = problem->scheme == PETROV_SCHEME_STEADY, damped = may_damp(problem, level->model);
    const int stages = usual_stages(problem), widest = stages + damped;
    const int pairs = stages / 2, widest_pairs = widest / 2;
    const pv_linear_cost real = matrix_cost(level, method, false), pair = matrix_cost(level, method, true);
    const double bytes = widest_pairs * pair.matrix_bytes + widest % 2 * real.matrix_bytes;
    const double systems = steady ? 1 : step_lengths(problem) + damped;
    systems_cost cost = {.kept = pv_systems_capacity(bytes),
                         .transient = (widest > 1 ? pair : real).transient_bytes};
    cost.held = (widest > 1 ? pair : real).shared_bytes + fmin(systems, cost.kept) * bytes;
    cost.seconds = systems * (pairs * pair.prepare_seconds + stages % 2 * real.prepare_seconds) +
                   fmax(level->steps, 1) * (pairs * pair.solve_seconds + stages % 2 * real.solve_seconds);
    return cost;
}

static pv_linear_method choose_method(const outline *level, double memory_limit) {
    if (level->problem->solver != PETROV_SOLVER_AUTO)
        return level->problem->solver == PETROV_SOLVER_DIRECT ? PV_LINEAR_DIRECT : PV_LINEAR_ITERATIVE;
    const systems_cost direct = cost_of_systems(level, PV_LINEAR_DIRECT);
    const systems_cost iterative = cost_of_systems(level, PV_LINEAR_ITERATIVE);
    const double room = memory_limit > 0 ? fmin(LARGEST_FACTORS, memory_limit / 2) : LARGEST_FACTORS;
    const bool fits = direct.held + direct.transient <= fmax(room, iterative.held + iterative.transient);
    const bool quick = direct.seconds <= fmax(1, DIRECT_PREFERENCE * iterative.seconds);
    return fits && quick ? PV_LINEAR_DIRECT : PV_LINEAR_ITERATIVE;
}

/* ---- The cells ---- */

/* See measure/parseval.h. Whether a mesh's cells lie along the axes is not known here. */
static double projection_bytes(const outline *level, const pv_split *splits, int count) {
    if (level->problem->domain.distortion != 0 ||
        level->counts.cells[PETROV_TRIANGLE] + level->counts.cells[PETROV_TET] > 0)
        return 0;
    double numbers = 0;
    for (int field = 0; field < count; field++) {
        const bool of_flux = count > 2 && field >= 1 && field <= level->dimension;
        numbers += splits[field].count * (of_flux ? level->q_size / level->dimension : level->u_size);
    }
    return pv_sampler_cache_bytes(sizeof(double) * level->cells * numbers);
}

/* Of a source that splits, only the moments of its terms are kept. */
static double cache_bytes(const outline *level, const pv_node *nodes, int count, bool is_source) {
    if (level->cells * level->points < 1e5) /* not worth compiling for */
        return 0;
    pv_pool pool = {0};
    const pv_program *program =
        pv_program_compile(level->model->graph, nodes, count, PETROV_VECTOR_PLAIN, &pool);
    const int arrays = program ? pv_program_size(program).cached : 2 * count;
    pv_split splits[PV_MAX_FIELDS] = {0};
    const bool split = program && pv_program_splits(program, splits);
    pv_pool_free(&pool);
    if (split && is_source)
        return sizeof(double) * level->cells * level->u_size * splits->count;
    /* Sharp data and distorted cells may take a point more each way. */
    const double bytes = sizeof(double) * level->cells * level->points * arrays;
    const double finer = bytes * pow(1 + 1.0 / pv_least_points(level->problem), level->dimension);
    const double kept = fmax(pv_sampler_cache_bytes(bytes), pv_sampler_cache_bytes(finer));
    return kept + (kept > 0 || arrays == 0 ? projection_bytes(level, splits, count) : 0);
}

static double data_bytes(const outline *level) {
    const pv_model *model = level->model;
    if (!model || level->steps == 0)
        return 0;
    pv_node exact[PV_MAX_FIELDS];
    return (pv_graph_depends(model->graph, model->f.node) & PV_ON_TIME
                ? cache_bytes(level, &model->f.node, 1, true)
                : 0) +
           (model->has_exact ? cache_bytes(level, exact, pv_exact_fields(model, exact), false) : 0);
}

static double operator_entries(const outline *level) {
    const petrov_problem *problem = level->problem;
    double own = level->cells;
    if (pv_domain_has_twins(&problem->domain) && (!level->model || pv_has_even_coefficients(level->model)))
        own = fmin(own, has_condition(problem, PETROV_CONDITION_TRANSFER) ? level->counts.boundary_faces : 0);
    return (own + PV_LANES) *
           (double)pv_operator_size(level->u_size, level->q_size, level->trace_size,
                                    level->model && !pv_is_zero(level->model, level->model->reaction));
}

static double comparison_bytes(const outline *level, int row) {
    if (row == 0 || level->problem->exact.kind != PETROV_UNSET)
        return 0;
    const int halvings = level->id.space_halvings - pv_problem_level(level->problem, row - 1).space_halvings;
    const double slots = PV_FIRST_STAGE_SLOT + pv_most_stages(level->problem, level->model);
    if (!pv_compares_coefficients(level->problem, level->dimension, halvings))
        return level->cells * level->points *
               (sizeof(pv_location) + sizeof(double) * slots * (level->dimension + 2));
    return sizeof(double) * (level->cells * slots * (level->u_size + level->q_size) +
                             ldexp(level->q_size * level->q_size, level->dimension * halvings));
}

static double state_bytes(const outline *level, int threads) {
    const double stages = pv_most_stages(level->problem, level->model),
                 unknowns = level->q_size + level->u_size + level->trace_size;
    const int record = pv_record_size((int)stages, level->u_size, level->trace_size);
    const double per_cell = (PV_FIRST_STAGE_SLOT + stages) * (level->u_size + level->q_size) + level->u_size +
                            (stages + 0.5) * level->trace_size +
                            record * fmax(2, pv_window_capacity(level->cells, record, level->steps));
    const double per_face = level->face_size * (1 + 2.5 * stages) + 4;
    const double per_boundary_face =
        level->face_size * PV_MAX_STAGES + 4 * pow(level->points, 1 - 1.0 / level->dimension);
    const double scratch = threads * PV_LANES * (unknowns * level->q_size + 40 * level->points);
    const double mesh =
        level->cells * (100 + (double)sizeof(pv_batch) / PV_LANES) + 24 * level->counts.vertices;
    return mesh + sizeof(double) * (level->cells * per_cell + level->counts.faces * per_face +
                                    level->counts.boundary_faces * per_boundary_face + scratch);
}

/* Q(0) is projected before the operators and the face systems exist. */
static double start_bytes(const outline *level) {
    if (level->steps == 0)
        return 0;
    const pv_linear_cost mass = matrix_cost(level, PV_LINEAR_MASS, false);
    const double own = pv_domain_has_twins(&level->problem->domain) ? PV_LANES * PV_MAX_TWINS : level->cells;
    return mass.shared_bytes + mass.matrix_bytes + mass.transient_bytes +
           sizeof(double) * own * (level->q_size * level->q_size + level->trace_size * level->trace_size);
}

static double cell_seconds(const outline *level) {
    const double entries = (double)pv_operator_size(level->u_size, level->q_size, level->trace_size, false);
    const bool measured = level->problem->exact.kind != PETROV_UNSET || level->problem->level_count > 1;
    const double stages = pv_most_stages(level->problem, level->model),
                 samples = stages * (1 + measured * (level->dimension + 2));
    const double per_step = SECONDS_PER_ENTRY * entries + SECONDS_PER_POINT * level->points * samples;
    return level->cells * (fmax(level->steps, 1) * per_step + 5e-6) +
           SECONDS_PER_ENTRY * operator_entries(level) * (level->q_size + level->points);
}

static int64_t clamped(double count) {
    return (int64_t)fmin(count, 9e18);
}

static pv_field_cost field_cost(const outline *level) {
    return pv_field_estimate(&level->counts, level->problem->p, level->problem->exact.kind != PETROV_UNSET,
                             pv_frame_count(level->problem));
}

static pv_level_plan plan_outline(const outline *level, const petrov_options *options, int row) {
    const petrov_problem *problem = level->problem;
    pv_level_plan plan = {
        .size = {level->id.number, clamped(level->steps), clamped(level->cells), clamped(level->dofs),
                 level->steps > 0 ? pv_problem_largest_step(problem, level->id.time_halvings) : 0},
        .method = choose_method(level, options->memory_limit),
        .too_large = !(level->cells * level->trace_size < INT32_MAX / 2.0) ||
                     level->steps > PV_MAX_LEVEL_STEPS ||
                     (level->steps > 0 && !pv_steps_are_resolved(problem, level->id.time_halvings)),
    };
    const systems_cost systems = cost_of_systems(level, plan.method);
    const double solver = sizeof(double) * operator_entries(level) + systems.held;
    const double rest = state_bytes(level, options->threads > 1 ? options->threads : 1) + data_bytes(level) +
                        comparison_bytes(level, row) +
                        (problem->output.levels ? field_cost(level).memory : 0);
    plan.kept_systems = systems.kept;
    plan.held = rest + solver;
    plan.peak = rest + fmax(solver + systems.transient, start_bytes(level));
    plan.seconds = systems.seconds + cell_seconds(level);
    return plan;
}

pv_level_plan pv_plan_level(const petrov_problem *problem, const pv_model *model,
                            const petrov_options *options, int row) {
    const outline level = outline_of(problem, model, row);
    return plan_outline(&level, options, row);
}

int pv_plan_study(const petrov_problem *problem, const pv_model *model, const petrov_options *options,
                  petrov_plan *plan) {
    *plan = (petrov_plan){.level_count = problem->level_count};
    pv_expected_orders(problem, plan->expected_eoc);
    const bool in_step = problem->exact.kind == PETROV_UNSET;
    double held = 0, seconds = 0, stored = 0;
    int fitting = 0;
    for (int row = 0; row < problem->level_count; row++) {
        const outline level = outline_of(problem, model, row);
        const pv_level_plan costs = plan_outline(&level, options, row);
        plan->dimension = level.dimension;
        plan->sizes[row] = costs.size;
        plan->memory[row] =
            fmax(PROCESS_BYTES + MARGIN * (held + costs.peak), row ? plan->memory[row - 1] : 0);
        plan->seconds[row] = seconds += costs.seconds;
        if (problem->output.levels != PETROV_OUTPUT_NONE)
            plan->field_bytes[row] = stored + field_cost(&level).disk;
        stored = problem->output.levels == PETROV_OUTPUT_ALL ? plan->field_bytes[row] : 0;
        held += in_step ? costs.held : 0;
        fitting += fitting == row && !costs.too_large &&
                   !(options->memory_limit > 0 && plan->memory[row] > options->memory_limit);
    }
    return fitting;
}
