#include "formula/graph.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    pv_expression expression;
    pv_range range;
    int32_t position; /* in the last sort; stale unless `sorted` has this node there */
} vertex;

struct pv_graph {
    pv_extent extent;
    petrov_status status;
    int32_t count, capacity, limit;
    int64_t work_left;
    vertex *vertices; /* [capacity] */
    pv_node *slots;   /* [2 capacity]: a hash table, probed linearly */
    pv_node *sorted;  /* [capacity] */
};

enum { FIRST_CAPACITY = 128, LARGEST_CAPACITY = 1 << 29 };

static uint64_t bits_of(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static uint64_t hash_of(const pv_expression *expression) {
    uint64_t hash = bits_of(expression->number) ^ (uintptr_t)expression->source ^ expression->op;
    for (int i = 0; i < PV_MAX_OPERANDS; i++) {
        hash = (hash + (uint32_t)expression->operands[i] + expression->orders[i]) * 0x9E3779B97F4A7C15u;
        hash ^= hash >> 29;
    }
    return hash;
}

static bool are_equal(const pv_expression *a, const pv_expression *b) {
    return a->op == b->op && a->guard == b->guard && bits_of(a->number) == bits_of(b->number) &&
           a->source == b->source && memcmp(a->operands, b->operands, sizeof a->operands) == 0 &&
           memcmp(a->orders, b->orders, sizeof a->orders) == 0;
}

static pv_node *slot_of(const pv_graph *graph, const pv_expression *expression) {
    const size_t mask = 2 * (size_t)graph->capacity - 1;
    size_t slot = hash_of(expression) & mask;
    while (graph->slots[slot] != PV_NO_NODE &&
           !are_equal(&graph->vertices[graph->slots[slot]].expression, expression))
        slot = (slot + 1) & mask;
    return graph->slots + slot;
}

static bool grow(pv_graph *graph) {
    const size_t capacity = graph->capacity ? 2 * (size_t)graph->capacity : FIRST_CAPACITY;
    vertex *vertices = realloc(graph->vertices, capacity * sizeof *vertices);
    if (!vertices)
        return false;
    graph->vertices = vertices;
    pv_node *slots = malloc(3 * capacity * sizeof *slots);
    if (!slots)
        return false;
    free(graph->slots);
    memset(slots, PV_NO_NODE, 2 * capacity * sizeof *slots);
    graph->slots = slots;
    graph->sorted = slots + 2 * capacity;
    graph->capacity = (int32_t)capacity;
    for (pv_node node = 0; node < graph->count; node++)
        *slot_of(graph, &vertices[node].expression) = node;
    return true;
}

static pv_range range_of_variable(const pv_extent *extent, pv_op op) {
    if (op <= PV_OP_Z)
        return pv_range_between(extent->lower[op - PV_OP_X], extent->upper[op - PV_OP_X]);
    if (op <= PV_OP_INSIDE)
        return pv_range_between(0, extent->T);
    return op <= PV_OP_NZ ? pv_range_between(-1, 1) : pv_range_between(-INFINITY, INFINITY);
}

static unsigned own_dependence(pv_op op) {
    if (op == PV_OP_T || op == PV_OP_INSIDE)
        return PV_ON_TIME;
    if (op <= PV_OP_REGION || op == PV_OP_CALLBACK)
        return PV_ON_SPACE;
    return pv_is_variable(op) ? PV_ON_SOLUTION : 0;
}

static vertex vertex_of(const pv_graph *graph, const pv_expression *expression) {
    vertex made = {.expression = *expression};
    pv_range ranges[PV_MAX_OPERANDS] = {0};
    made.expression.depends = (uint8_t)own_dependence(expression->op);
    for (int i = 0; i < expression->operand_count; i++) {
        made.expression.depends |= graph->vertices[expression->operands[i]].expression.depends;
        ranges[i] = graph->vertices[expression->operands[i]].range;
    }
    made.range = pv_is_variable(expression->op) ? range_of_variable(&graph->extent, expression->op)
                                                : pv_range_apply(expression, ranges, false);
    return made;
}

pv_node pv_graph_intern(pv_graph *graph, const pv_expression *expression) {
    if (graph->status == PETROV_OK && graph->count == graph->capacity && !grow(graph))
        graph->status = PETROV_NO_MEMORY;
    if (graph->status != PETROV_OK)
        return PV_ZERO;
    pv_node *slot = slot_of(graph, expression);
    if (*slot != PV_NO_NODE)
        return *slot;
    if (graph->count >= graph->limit) {
        graph->status = PETROV_INVALID;
        return PV_ZERO;
    }
    graph->vertices[graph->count] = vertex_of(graph, expression);
    return *slot = graph->count++;
}

pv_graph *pv_graph_create(const pv_extent *extent) {
    pv_graph *graph = calloc(1, sizeof *graph);
    if (!graph)
        return NULL;
    graph->extent = *extent;
    pv_graph_set_limits(graph, INT32_MAX, INT64_MAX);
    pv_number(graph, 0);
    pv_number(graph, 1);
    if (graph->status == PETROV_OK)
        return graph;
    pv_graph_free(graph);
    return NULL;
}

void pv_graph_free(pv_graph *graph) {
    if (!graph)
        return;
    free(graph->vertices);
    free(graph->slots);
    free(graph);
}

petrov_status pv_graph_status(const pv_graph *graph) {
    return graph->status;
}

void pv_graph_set_limits(pv_graph *graph, int32_t nodes, int64_t work) {
    graph->limit = nodes < LARGEST_CAPACITY ? nodes : LARGEST_CAPACITY;
    graph->work_left = work;
}

void pv_graph_spend(pv_graph *graph, int64_t work) {
    graph->work_left -= work;
    if (graph->work_left < 0 && graph->status == PETROV_OK)
        graph->status = PETROV_INVALID;
}

void pv_graph_note_no_memory(pv_graph *graph) {
    graph->status = PETROV_NO_MEMORY;
}

pv_expression pv_graph_expression(const pv_graph *graph, pv_node node) {
    return graph->vertices[node].expression;
}

unsigned pv_graph_depends(const pv_graph *graph, pv_node node) {
    return graph->vertices[node].expression.depends;
}

bool pv_graph_constant(const pv_graph *graph, pv_node node, double *value) {
    const pv_expression *expression = &graph->vertices[node].expression;
    if (expression->op == PV_OP_NUMBER && value)
        *value = expression->number;
    return expression->op == PV_OP_NUMBER;
}

pv_range pv_graph_range(const pv_graph *graph, pv_node node) {
    return graph->vertices[node].range;
}

static bool is_listed(const pv_graph *graph, pv_node node, int32_t count) {
    const int32_t position = graph->vertices[node].position;
    return position < count && graph->sorted[position] == node;
}

/* Depth first. No node is both on the stack and in the list, so the two share `sorted`, from either end. */
int32_t pv_graph_sort(pv_graph *graph, const pv_node *roots, int root_count, const pv_node **list) {
    int32_t count = 0, top = graph->capacity;
    for (int root = 0; root < root_count; root++) {
        if (!is_listed(graph, roots[root], count))
            graph->sorted[--top] = roots[root];
        while (top < graph->capacity) {
            const pv_node node = graph->sorted[top];
            const pv_expression *expression = &graph->vertices[node].expression;
            int next = 0;
            while (next < expression->operand_count && is_listed(graph, expression->operands[next], count))
                next++;
            if (next < expression->operand_count) {
                graph->sorted[--top] = expression->operands[next];
                continue;
            }
            top++;
            graph->vertices[node].position = count;
            graph->sorted[count++] = node;
        }
    }
    pv_graph_spend(graph, count);
    *list = graph->sorted;
    return count;
}

int32_t pv_graph_position(const pv_graph *graph, pv_node node) {
    return graph->vertices[node].position;
}
