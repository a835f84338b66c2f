#include "formula/program.h"

#include <float.h>
#include <string.h>

#include "formula/code.h"
#include "formula/rewrite.h"

static void rewrite(pv_graph *graph, pv_node *nodes, int count) {
    unsigned depends = 0;
    for (int i = 0; i < count; i++)
        depends |= pv_graph_depends(graph, nodes[i]);
    if (depends & PV_ON_TIME)
        pv_decide_inside(graph, nodes, count);
    if (!pv_is_uniform(depends))
        pv_expand_powers(graph, nodes, count);
    if (pv_is_mixed(depends)) {
        pv_separate(graph, nodes, count);
        pv_factor_envelopes(graph, nodes, count);
        pv_hoist_factors(graph, nodes, count);
    }
}

static size_t scratch_of(const pv_code *code) {
    return (size_t)code->registers * (size_t)code->chunk;
}

const pv_program *pv_program_compile(pv_graph *graph, const pv_node *outputs, int count,
                                     petrov_vector_path path, pv_pool *pool) {
    pv_program *program = PV_TAKE(pool, pv_program, 1);
    pv_node *nodes = PV_TAKE(pool, pv_node, count);
    if (!program || !nodes)
        return NULL;
    memcpy(nodes, outputs, (size_t)count * sizeof *nodes);
    rewrite(graph, nodes, count);
    if (!pv_program_emit(program, graph, nodes, count, pool)) {
        pool->failed = true;
        return NULL;
    }
    path = pv_vector_path(path);
    program->kernels = PV_PICK_VARIANT(pv_formula_kernels, path);
    program->sizes.scalars = 2 * program->in_time.count; /* the second half is for pv_program_at_time */
    const size_t in_space = scratch_of(&program->in_space), mixed = scratch_of(&program->mixed);
    program->sizes.scratch = in_space > mixed ? in_space : mixed;
    return program;
}

pv_program_sizes pv_program_size(const pv_program *program) {
    return program->sizes;
}

static bool only_sums_the_cache(const pv_instruction *instruction) {
    bool splits = instruction->action == PV_DO_SUM && instruction->pairs == 0 &&
                  instruction->out.bank == PV_BANK_VALUES;
    for (int k = 0; k < instruction->input_count; k++)
        splits &= instruction->in[k].bank == PV_BANK_CACHE;
    return splits;
}

bool pv_program_splits(const pv_program *program, pv_split *splits) {
    const pv_instruction *first = program->mixed.instructions, *end = first + program->mixed.count;
    for (const pv_instruction *instruction = first; instruction < end; instruction++)
        if (!only_sums_the_cache(instruction))
            return false;
    for (const pv_instruction *sum = first; sum < end; sum++) {
        pv_split *split = &splits[sum->out.index];
        for (split->count = 0; split->count < sum->singles; split->count++)
            split->terms[split->count] =
                (pv_split_term){sum->scales[split->count], sum->in[split->count].index};
        if (sum->offset != program->nothing || split->count == 0)
            split->terms[split->count++] = (pv_split_term){sum->offset, PV_ARRAY_OF_ONES};
    }
    return true;
}

/* What is undefined at a step's very end takes its limit from inside: sqrt(t - 0.3) in a step that starts one
 * bit before 0.3. For t = 0 see limit.h. */
void pv_program_at_time(const pv_program *program, pv_instant instant, double *scalars) {
    const pv_tape *tape = &program->in_time;
    double variables[PV_VARIABLE_COUNT] = {[PV_OP_T] = instant.t, [PV_OP_INSIDE] = instant.inside};
    pv_tape_evaluate(tape, variables, scalars);
    bool undefined = false;
    for (int32_t i = 0; i < tape->count; i++)
        undefined |= isnan(scalars[i]);
    if (!undefined || instant.inside == instant.t || instant.t == 0)
        return;
    variables[PV_OP_T] += copysign(8 * DBL_EPSILON * instant.t, instant.inside - instant.t);
    double *limits = scalars + tape->count;
    pv_tape_evaluate(tape, variables, limits);
    for (int32_t i = 0; i < tape->count; i++)
        if (isnan(scalars[i]))
            scalars[i] = limits[i];
}

void pv_program_at_points(const pv_program *program, const pv_points *points, pv_lanes *cache,
                          pv_lanes *scratch) {
    pv_frame frame = {
        points->count,
        program->numbers,
        {[PV_OP_REGION] = points->region, [PV_BANK_SCRATCH] = scratch, [PV_BANK_CACHE] = cache}};
    for (int axis = 0; axis < 3; axis++) {
        frame.banks[PV_OP_X + axis] = points->x[axis];
        frame.banks[PV_OP_NX + axis] = points->normal[axis];
    }
    program->kernels->run(&program->in_space, &frame);
}

void pv_program_run(const pv_program *program, const double *scalars, const pv_lanes *cache,
                    const pv_points *points, pv_lanes *values, pv_lanes *scratch) {
    const pv_frame frame = {points->count,
                            scalars,
                            {[PV_OP_U] = points->u,
                             [PV_OP_QX] = points->q[0],
                             [PV_OP_QY] = points->q[1],
                             [PV_OP_QZ] = points->q[2],
                             [PV_BANK_SCRATCH] = scratch,
                             [PV_BANK_CACHE] = cache,
                             [PV_BANK_VALUES] = values}};
    program->kernels->run(&program->mixed, &frame);
}
