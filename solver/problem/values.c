/* Each kind of scalar value as a node. */
#include "formula/external.h"
#include "problem/builder.h"

enum { FAULTS_WITH_SUGGESTIONS = 100 };

pv_node pv_give_up(pv_builder *builder) {
    builder->failures++;
    return PV_ONE;
}

#define REFUSE(builder, ...) (pv_fault((builder)->faults, __VA_ARGS__), pv_give_up(builder))

void pv_check_size(pv_builder *builder, const char *pointer) {
    if (pv_graph_status(builder->graph) != PETROV_INVALID || builder->overflow_told)
        return;
    builder->overflow_told = true;
    pv_fault(builder->faults, pointer,
             "with this one, the formulas and their derivatives take more than %d operations, or %d with "
             "each use of a parameter written out",
             PV_MAX_OPERATIONS, PV_MAX_EXPANSION);
}

static bool is_allowed(double number, pv_demands demands) {
    return isfinite(number) &&
           (demands.sign == PV_ANY_SIGN || number > 0 || (number == 0 && demands.sign == PV_NOT_NEGATIVE));
}

static pv_node refuse_number(pv_builder *builder, double number, const char *pointer, pv_demands demands) {
    if (!isfinite(number))
        return REFUSE(builder, pointer, "%s is %s", demands.noun,
                      isnan(number) ? "undefined, as 0/0 or the root or logarithm of a negative number is"
                                    : "infinite, as 1/0 or log(0) is");
    return REFUSE(builder, pointer, "%s must %s, but is %g", demands.noun,
                  demands.sign == PV_POSITIVE ? "be positive" : "not be negative", number);
}

static pv_node read_formula(pv_builder *builder, const char *text, const char *pointer, pv_demands demands) {
    const pv_scope scope = {builder->graph,
                            builder->model->dimension,
                            builder->bindings,
                            builder->binding_count,
                            demands.timeless ? demands.noun : NULL,
                            demands.solution,
                            builder->faults->count > FAULTS_WITH_SUGGESTIONS};
    pv_message fault;
    const pv_node node = pv_parse(&scope, text ? text : "", &fault);
    if (node != PV_NO_NODE)
        return node;
    return fault.text[0] ? REFUSE(builder, pointer, "%s", fault.text) : pv_give_up(builder);
}

/* A node that reads a copy of `source` at x, y, z and then t, or at the given time alone. */
static pv_node read_source(pv_builder *builder, pv_op op, pv_external source, pv_node time) {
    pv_external *kept = PV_TAKE(&builder->model->pool, pv_external, 1);
    if (!kept)
        return pv_give_up(builder);
    *kept = source;
    pv_expression expression = {.op = op, .source = kept};
    for (int k = 0; k < pv_operand_count(op); k++)
        expression.operands[k] = source.table || k == 3          ? time
                                 : k < builder->model->dimension ? pv_variable(builder->graph, PV_OP_X + k)
                                                                 : PV_ZERO;
    return pv_graph_make(builder->graph, expression);
}

static pv_node read_callback(pv_builder *builder, const petrov_value *value, const char *pointer,
                             pv_demands demands) {
    if (!value->function)
        return REFUSE(builder, pointer, "the callback is NULL");
    pv_external source = {.function = value->function, .context = value->context};
    for (int axis = 0; axis < builder->model->dimension; axis++)
        source.spacing[axis] =
            pv_difference_spacing(builder->extent.upper[axis] - builder->extent.lower[axis]);
    source.spacing[3] = pv_difference_spacing(builder->extent.T / 4);
    return read_source(builder, PV_OP_CALLBACK, source,
                       demands.timeless ? PV_ZERO : pv_variable(builder->graph, PV_OP_T));
}

static pv_node read_grid(pv_builder *builder, const petrov_grid *grid, const char *parent,
                         pv_demands demands) {
    const pv_text pointer = pv_pointer_to_key(parent, "grid");
    if (!grid || !grid->values)
        return REFUSE(builder, pointer.text, "the grid has no values");
    double count = 1;
    for (int axis = 0; axis < builder->model->dimension; axis++) {
        const double lower = grid->lower[axis], upper = grid->upper[axis];
        if (!(lower < upper && isfinite(upper - lower)))
            return REFUSE(builder, pv_pointer_to_key(pointer.text, "box").text,
                          "the grid runs from %c = %g to %g; write its lower corner, then its upper one",
                          "xyz"[axis], lower, upper);
        if (builder->trust.domain &&
            (lower > builder->extent.upper[axis] || upper < builder->extent.lower[axis]))
            return REFUSE(builder, pv_pointer_to_key(pointer.text, "box").text,
                          "the grid runs from %c = %.10g to %.10g, but the domain from %.10g to %.10g; give "
                          "both in the same coordinates",
                          "xyz"[axis], lower, upper, builder -> extent.lower[axis],
                          builder->extent.upper[axis]);
        count *= (double)grid->cells[axis];
        if (count < 1 || count > PV_MAX_GRID_VALUES)
            return REFUSE(builder, pv_pointer_to_key(pointer.text, "cells").text,
                          "a grid needs a cell each way, and may have %d in all", PV_MAX_GRID_VALUES);
    }
    pv_external source = {
        .least = INFINITY, .greatest = -INFINITY, .grid = grid, .dimension = builder->model->dimension};
    for (int64_t i = 0; i < (int64_t)count; i++) {
        const double value = grid->values[i];
        if (!is_allowed(value, demands))
            return refuse_number(builder, value,
                                 pv_pointer_to_index(pv_pointer_to_key(pointer.text, "values").text, i).text,
                                 demands);
        source.least = value < source.least ? value : source.least;
        source.greatest = value > source.greatest ? value : source.greatest;
    }
    if (source.least == source.greatest)
        return pv_number(builder->graph, source.least);
    return read_source(builder, PV_OP_GRID, source, PV_ZERO);
}

static pv_node read_table(pv_builder *builder, const petrov_table *table, const char *parent,
                          pv_demands demands) {
    const pv_text pointer = pv_pointer_to_key(parent, "table");
    if (demands.timeless)
        return REFUSE(builder, parent, "%s must not depend on t, so it cannot be a time table", demands.noun);
    if (!table || !table->rows || table->count < 1 || table->count > PV_MAX_TABLE_ROWS)
        return REFUSE(builder, pointer.text, "a table must have 1 to %d rows [t, value]", PV_MAX_TABLE_ROWS);
    for (int64_t i = 0; i < table->count; i++) {
        const double *row = table->rows + 2 * i;
        if (!isfinite(row[0]) || !isfinite(row[1]))
            return REFUSE(builder, pv_pointer_to_index(pointer.text, i).text,
                          "the time and the value must be finite");
        if (i > 0 && row[0] <= row[-2])
            return REFUSE(builder, pv_pointer_to_index(pointer.text, i).text,
                          "the times must rise, but %.15g follows %.15g%s", row[0], row[-2],
                          row[0] == row[-2] && !table->step
                              ? "; for a jump write \"interpolation\": \"step\", or a formula with if()"
                              : "");
    }
    return read_source(builder, table->step ? PV_OP_STEP_TABLE : PV_OP_LINEAR_TABLE,
                       (pv_external){.table = table}, pv_variable(builder->graph, PV_OP_T));
}

static pv_node read_regions(pv_builder *builder, const petrov_value *value, const char *parent,
                            pv_demands demands) {
    const pv_text pointer = pv_pointer_to_key(parent, "regions");
    pv_node *items = pv_regions_are_listed(builder, value, pointer.text)
                         ? PV_TAKE(&builder->model->pool, pv_node, value->count)
                         : NULL;
    if (!items)
        return pv_give_up(builder);
    builder->depth++;
    for (int i = 0; i < value->count; i++)
        items[i] = pv_read_value(builder, value->items + i,
                                 pv_pointer_to_key(pointer.text, value->names[i]).text, demands);
    builder->depth--;
    return pv_join_regions(builder, pv_choose_by_region(builder, value, pointer.text), items, value->count,
                           1);
}

static pv_node read_kind(pv_builder *builder, const petrov_value *value, const char *pointer,
                         pv_demands demands) {
    switch (value->kind) {
    case PETROV_NUMBER:
        return pv_number(builder->graph, value->number);
    case PETROV_FORMULA:
        return read_formula(builder, value->formula, pointer, demands);
    case PETROV_CALLBACK:
        return read_callback(builder, value, pointer, demands);
    case PETROV_REGIONS:
        return read_regions(builder, value, pointer, demands);
    case PETROV_GRID:
        return read_grid(builder, value->grid, pointer, demands);
    case PETROV_TABLE:
        return read_table(builder, value->table, pointer, demands);
    case PETROV_DIAGONAL:
    case PETROV_MATRIX:
        return REFUSE(builder, pointer, "%s must be a single value; only D may be a list or a matrix",
                      demands.noun);
    case PETROV_EXACT:
        return REFUSE(builder, pointer, "\"exact\" may only stand for a whole boundary value or flux");
    case PETROV_STEADY:
        return REFUSE(builder, pointer, "\"steady\" may only stand for the whole of u0");
    default:
        return REFUSE(builder, pointer, "%s is missing", demands.noun);
    }
}

pv_node pv_read_value(pv_builder *builder, const petrov_value *value, const char *pointer,
                      pv_demands demands) {
    const int failures = builder->failures;
    const pv_node node =
        pv_graph_status(builder->graph) == PETROV_OK ? read_kind(builder, value, pointer, demands) : PV_ONE;
    pv_check_size(builder, pointer);
    if (pv_graph_status(builder->graph) != PETROV_OK)
        return pv_give_up(builder);
    double number;
    if (builder->failures == failures && pv_graph_constant(builder->graph, node, &number) &&
        !is_allowed(number, demands))
        return refuse_number(builder, number, pointer, demands);
    return node;
}
