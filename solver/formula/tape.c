#include "formula/tape.h"

#include <string.h>

bool pv_tape_record(pv_tape *tape, pv_graph *graph, const pv_node *roots, int root_count, pv_pool *pool) {
    const pv_node *list;
    const int32_t count = pv_graph_sort(graph, roots, root_count, &list);
    pv_expression *entries = PV_TAKE(pool, pv_expression, count);
    int32_t *indices = PV_TAKE(pool, int32_t, count + root_count);
    if (!entries || !indices)
        return false;
    *tape = (pv_tape){count, root_count, entries, indices, indices + count};
    for (int32_t i = 0; i < count; i++) {
        tape->nodes[i] = list[i];
        entries[i] = pv_graph_expression(graph, list[i]);
        for (int k = 0; k < entries[i].operand_count; k++)
            entries[i].operands[k] = pv_graph_position(graph, entries[i].operands[k]);
    }
    for (int root = 0; root < root_count; root++)
        tape->roots[root] = pv_graph_position(graph, roots[root]);
    return true;
}

void pv_tape_evaluate(const pv_tape *tape, const double *variables, double *values) {
    for (int32_t i = 0; i < tape->count; i++) {
        const pv_expression *entry = tape->entries + i;
        double operands[PV_MAX_OPERANDS];
        for (int k = 0; k < entry->operand_count; k++)
            operands[k] = values[entry->operands[k]];
        values[i] = pv_is_variable(entry->op) ? variables[entry->op] : pv_apply(entry, operands);
    }
}

void pv_tape_bound(const pv_tape *tape, const pv_range *variables, bool ties, pv_range *ranges) {
    for (int32_t i = 0; i < tape->count; i++) {
        const pv_expression *entry = tape->entries + i;
        pv_range operands[PV_MAX_OPERANDS];
        for (int k = 0; k < entry->operand_count; k++)
            operands[k] = ranges[entry->operands[k]];
        ranges[i] = pv_is_variable(entry->op) ? variables[entry->op] : pv_range_apply(entry, operands, ties);
    }
}

bool pv_pass_begin(pv_pass *pass, pv_graph *graph, const pv_node *nodes, int count) {
    *pass = (pv_pass){.graph = graph};
    if (!pv_tape_record(&pass->tape, graph, nodes, count, &pass->pool))
        return false;
    pass->images = PV_TAKE(&pass->pool, pv_node, pass->tape.count);
    if (pass->images)
        memcpy(pass->images, pass->tape.nodes, (size_t)pass->tape.count * sizeof *pass->images);
    return pass->images != NULL;
}

pv_node pv_pass_rebuild(const pv_pass *pass, const pv_node *images, int32_t position) {
    pv_expression entry = pass->tape.entries[position];
    bool changed = false;
    for (int k = 0; k < entry.operand_count; k++) {
        changed |= images[entry.operands[k]] != pass->tape.nodes[entry.operands[k]];
        entry.operands[k] = images[entry.operands[k]];
    }
    return changed ? pv_graph_make(pass->graph, entry) : pass->tape.nodes[position];
}

void pv_pass_end(pv_pass *pass, pv_node *nodes) {
    if (pass->pool.failed)
        pv_graph_note_no_memory(pass->graph);
    for (int root = 0; !pass->pool.failed && root < pass->tape.root_count; root++)
        nodes[root] = pass->images[pass->tape.roots[root]];
    pv_pool_free(&pass->pool);
}
