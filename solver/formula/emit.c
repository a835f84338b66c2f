/* From a tape to instructions. They are chosen from the outputs backwards, so that a sum can absorb the
 * products and sums below it; then a forward sweep gives each result an address. */
#include <string.h>

#include "formula/code.h"
#include "formula/rewrite.h"

/* In pv_lanes: the scratch takes at most half of a 32 KB cache, but a chunk must be worth a dispatch. */
enum { SCRATCH_BUDGET = 256, SHORTEST_CHUNK = 8, LONGEST_CHUNK = 64 };
enum { NOWHERE = -1, UNPLACED = -1 };

typedef struct {
    int32_t uses, last_use;
    int32_t scalar; /* its index among the scalars, if it is uniform */
    bool needed;    /* in an array of its own */
    pv_address home;
} usage;

typedef struct {
    pv_tape tape;
    usage *usages;
    const bool *verbatim;
    int32_t one, nothing; /* the scalars 1 and -0, which change no product and no sum */
    bool in_space;        /* the part being written */
    /* Until they are placed, an address holds a position on the tape as its index. */
    pv_instruction *first, *end;
    int32_t *spare; /* registers that are free again */
} emitter;

static bool is_uniform(const emitter *e, int32_t position) {
    return pv_is_uniform(e->tape.entries[position].depends);
}

static bool is_computed_here(const emitter *e, int32_t position) {
    const pv_expression *entry = e->tape.entries + position;
    return !pv_is_variable(entry->op) &&
           (e->in_space ? entry->depends == PV_ON_SPACE : pv_is_mixed(entry->depends));
}

static bool is_local(const emitter *e, int32_t position, pv_op op) {
    return e->tape.entries[position].op == op && is_computed_here(e, position);
}

static bool is_product_of_arrays(const emitter *e, int32_t position) {
    const int32_t *operands = e->tape.entries[position].operands;
    return is_local(e, position, PV_OP_MULTIPLY) && !is_uniform(e, operands[0]) &&
           !is_uniform(e, operands[1]);
}

/* Multiplying again where it is used is cheaper than a loop of its own. */
static bool is_worth_repeating(const emitter *e, int32_t product) {
    const int32_t *operands = e->tape.entries[product].operands;
    return e->usages[product].uses <= 2 || operands[0] == operands[1];
}

static void add_input(emitter *e, pv_instruction *instruction, int32_t position) {
    e->usages[position].needed = true;
    instruction->in[instruction->input_count++] = (pv_address){UNPLACED, position};
}

/* If the entry is a scalar times an array, moves on to the array. Returns the scalar. */
static int32_t take_scale(const emitter *e, int32_t *position, bool any) {
    const int32_t *operands = e->tape.entries[*position].operands;
    for (int k = 0; k < 2 && is_local(e, *position, PV_OP_MULTIPLY); k++)
        if (is_uniform(e, operands[k]) && (any || e->tape.entries[operands[k]].number == -1)) {
            *position = operands[1 - k];
            return e->usages[operands[k]].scalar;
        }
    return e->one;
}

/* Opens the sums below `position` that nothing else reads, as far as one instruction has room. */
static int gather_summands(const emitter *e, int32_t position, bool fuse, int32_t *summands,
                           int32_t *offset) {
    int count = 1;
    summands[0] = position;
    for (int k = 0; k < count && count < PV_MAX_TERMS; k++) {
        const int32_t sum = summands[k], *operands = e->tape.entries[sum].operands;
        if (!is_local(e, sum, PV_OP_ADD) || (sum != position && !(fuse && e->usages[sum].uses == 1)))
            continue;
        const int uniform = is_uniform(e, operands[0]) ? 0 : is_uniform(e, operands[1]) ? 1 : NOWHERE;
        if (uniform != NOWHERE && *offset != e->nothing)
            continue;
        if (uniform == NOWHERE)
            summands[count++] = operands[1];
        else
            *offset = e->usages[operands[uniform]].scalar;
        summands[k--] = operands[uniform == 0 ? 1 : 0];
    }
    return count;
}

static void choose_sum(emitter *e, int32_t position, pv_instruction *sum) {
    const bool fuse = !e->in_space && !e->verbatim[position];
    int32_t summands[PV_MAX_TERMS], scales[PV_MAX_TERMS];
    bool paired[PV_MAX_TERMS];
    sum->offset = e->nothing;
    const int count = gather_summands(e, position, fuse, summands, &sum->offset);
    for (int k = 0; k < count; k++) {
        scales[k] = take_scale(e, summands + k, fuse || summands[k] == position);
        paired[k] = is_product_of_arrays(e, summands[k]) &&
                    (summands[k] == position || (fuse && is_worth_repeating(e, summands[k])));
    }
    for (int k = 0; k < count; k++)
        if (!paired[k]) {
            sum->scales[sum->singles++] = scales[k];
            add_input(e, sum, summands[k]);
        }
    for (int k = 0; k < count; k++)
        if (paired[k]) {
            sum->scales[sum->singles + sum->pairs++] = scales[k];
            add_input(e, sum, e->tape.entries[summands[k]].operands[0]);
            add_input(e, sum, e->tape.entries[summands[k]].operands[1]);
        }
}

/* For scale * weight * (a sum that nothing else reads); false if the entry is not of that form. */
static bool choose_weighted_sum(emitter *e, int32_t position, pv_instruction *instruction) {
    int32_t product = position;
    const int32_t scale = take_scale(e, &product, true), *operands = e->tape.entries[product].operands;
    if (e->in_space || e->verbatim[position] || !is_product_of_arrays(e, product) ||
        (product != position && e->usages[product].uses > 1))
        return false;
    for (int k = 1; k >= 0; k--)
        if (is_local(e, operands[k], PV_OP_ADD) && e->usages[operands[k]].uses == 1) {
            instruction->action = PV_DO_WEIGHTED_SUM;
            choose_sum(e, operands[k], instruction);
            instruction->scales[instruction->singles + instruction->pairs] = scale;
            add_input(e, instruction, operands[1 - k]);
            return true;
        }
    return false;
}

static pv_instruction *prepend(emitter *e, pv_address out) {
    *--e->first = (pv_instruction){.out = out};
    return e->first;
}

static void choose_instruction(emitter *e, int32_t position) {
    const pv_expression *entry = e->tape.entries + position;
    pv_instruction *instruction = prepend(e, (pv_address){UNPLACED, position});
    instruction->expression = *entry;
    if (entry->op == PV_OP_ADD || entry->op == PV_OP_MULTIPLY) {
        if (!choose_weighted_sum(e, position, instruction))
            choose_sum(e, position, instruction);
    } else if (entry->op >= PV_OP_SQRT && entry->op <= PV_OP_ERFC) {
        int32_t operand = entry->operands[0];
        instruction->action = PV_DO_FUNCTION;
        instruction->scales[0] = take_scale(e, &operand, true);
        add_input(e, instruction, operand);
    } else {
        instruction->action = entry->op == PV_OP_BY_REGION ? PV_DO_BY_REGION : PV_DO_GENERAL;
        for (int k = 0; k < entry->operand_count; k++)
            add_input(e, instruction, entry->operands[k]);
    }
}

/* The entry is computed right at `address` if it can be, and else copied there at the end. */
static void deliver(emitter *e, int32_t position, pv_address address) {
    usage *entry = e->usages + position;
    if (is_computed_here(e, position) && entry->home.bank == UNPLACED) {
        entry->needed = true;
        entry->home = address;
        return;
    }
    pv_instruction *copy = prepend(e, address);
    copy->offset = is_uniform(e, position) ? entry->scalar : e->nothing;
    if (!is_uniform(e, position)) {
        copy->scales[copy->singles++] = e->one;
        add_input(e, copy, position);
    }
}

static pv_address address_of(const emitter *e, int32_t position) {
    const pv_expression *entry = e->tape.entries + position;
    if (is_uniform(e, position))
        return (pv_address){PV_BANK_SCALARS, e->usages[position].scalar};
    if (pv_is_variable(entry->op) && (e->in_space || entry->depends == PV_ON_SOLUTION))
        return (pv_address){entry->op, 0};
    return e->usages[position].home;
}

/* A result may take the register of an input that dies: every loop reads a point before it writes it. */
static void place(emitter *e, pv_code *code) {
    int32_t spare_count = 0;
    for (int32_t i = 0; i < code->count; i++)
        for (int k = 0; k < e->first[i].input_count; k++)
            e->usages[e->first[i].in[k].index].last_use = i;
    for (int32_t i = 0; i < code->count; i++) {
        pv_instruction *instruction = code->instructions + i;
        *instruction = e->first[i];
        for (pv_address *in = instruction->in; in < instruction->in + instruction->input_count; in++) {
            usage *read = e->usages + in->index;
            *in = address_of(e, in->index);
            if (in->bank == PV_BANK_SCRATCH && read->last_use == i) {
                e->spare[spare_count++] = in->index;
                read->last_use = NOWHERE;
            }
        }
        if (instruction->out.bank != UNPLACED)
            continue;
        pv_address *home = &e->usages[instruction->out.index].home;
        if (home->bank == UNPLACED)
            *home = (pv_address){PV_BANK_SCRATCH, spare_count ? e->spare[--spare_count] : code->registers++};
        instruction->out = *home;
    }
}

static void choose_instructions(emitter *e) {
    for (int32_t position = e->tape.count - 1; position >= 0; position--)
        if (e->usages[position].needed && is_computed_here(e, position))
            choose_instruction(e, position);
}

static bool finish(emitter *e, pv_code *code, pv_pool *pool) {
    code->count = (int32_t)(e->end - e->first);
    code->instructions = PV_TAKE(pool, pv_instruction, code->count);
    if (!code->instructions)
        return false;
    place(e, code);
    const int chunk = SCRATCH_BUDGET / (code->registers ? code->registers : 1);
    code->chunk = chunk < SHORTEST_CHUNK ? SHORTEST_CHUNK : chunk > LONGEST_CHUNK ? LONGEST_CHUNK : chunk;
    e->first = e->end;
    return true;
}

/* Copies the uniform entries to a tape of their own. */
static bool emit_time(emitter *e, pv_program *program, pv_pool *pool) {
    int32_t count = 0;
    for (int32_t i = 0; i < e->tape.count; i++)
        if (is_uniform(e, i))
            e->usages[i].scalar = count++;
    pv_expression *entries = PV_TAKE(pool, pv_expression, count);
    double *numbers = PV_TAKE(pool, double, count);
    if (!entries || !numbers)
        return false;
    for (int32_t i = 0; i < e->tape.count; i++) {
        if (!is_uniform(e, i))
            continue;
        pv_expression *entry = entries + e->usages[i].scalar;
        *entry = e->tape.entries[i];
        for (int k = 0; k < entry->operand_count; k++)
            entry->operands[k] = e->usages[entry->operands[k]].scalar;
        numbers[e->usages[i].scalar] = entry->number;
    }
    program->in_time = (pv_tape){.count = count, .entries = entries};
    program->numbers = numbers;
    e->one = e->usages[e->tape.roots[program->sizes.outputs]].scalar;
    e->nothing = program->nothing = e->usages[e->tape.roots[program->sizes.outputs + 1]].scalar;
    return true;
}

static bool is_cached(const emitter *e, int32_t position) {
    return e->usages[position].needed && e->tape.entries[position].depends == PV_ON_SPACE;
}

static bool emit_mixed(emitter *e, pv_program *program, pv_pool *pool) {
    for (int output = 0; output < program->sizes.outputs; output++)
        deliver(e, e->tape.roots[output], (pv_address){PV_BANK_VALUES, output});
    choose_instructions(e);
    for (int32_t i = 0; i < e->tape.count; i++)
        if (is_cached(e, i))
            e->usages[i].home = (pv_address){PV_BANK_CACHE, program->sizes.cached++};
    return finish(e, &program->mixed, pool);
}

static bool emit_space(emitter *e, pv_program *program, pv_pool *pool) {
    e->in_space = true;
    for (int32_t i = 0; i < e->tape.count; i++)
        if (is_cached(e, i) && !is_computed_here(e, i))
            deliver(e, i, e->usages[i].home);
    choose_instructions(e);
    return finish(e, &program->in_space, pool);
}

static void count_uses(emitter *e) {
    for (int32_t i = 0; i < e->tape.count; i++) {
        const pv_expression *entry = e->tape.entries + i;
        e->usages[i].home.bank = UNPLACED;
        for (int k = 0; k < entry->operand_count; k++)
            e->usages[entry->operands[k]].uses++;
    }
    for (int root = 0; root < e->tape.root_count; root++)
        e->usages[e->tape.roots[root]].uses++;
}

static bool prepare(emitter *e, pv_graph *graph, const pv_node *outputs, int count, pv_pool *work) {
    pv_node *roots = PV_TAKE(work, pv_node, count + 2);
    if (!roots)
        return false;
    memcpy(roots, outputs, (size_t)count * sizeof *roots);
    roots[count] = PV_ONE;
    roots[count + 1] = pv_number(graph, -0.0);
    if (pv_graph_status(graph) != PETROV_OK || !pv_tape_record(&e->tape, graph, roots, count + 2, work))
        return false;
    e->usages = PV_TAKE(work, usage, e->tape.count);
    e->verbatim = pv_find_verbatim(graph, &e->tape, work);
    e->spare = PV_TAKE(work, int32_t, e->tape.count);
    pv_instruction *room = PV_TAKE(work, pv_instruction, e->tape.count + count);
    if (!e->usages || !e->verbatim || !e->spare || !room)
        return false;
    e->first = e->end = room + e->tape.count + count;
    count_uses(e);
    return true;
}

bool pv_program_emit(pv_program *program, pv_graph *graph, const pv_node *outputs, int count, pv_pool *pool) {
    pv_pool work = {0};
    emitter e = {0};
    program->sizes.outputs = count;
    const bool done = prepare(&e, graph, outputs, count, &work) && emit_time(&e, program, pool) &&
                      emit_mixed(&e, program, pool) && emit_space(&e, program, pool);
    pv_pool_free(&work);
    return done;
}
