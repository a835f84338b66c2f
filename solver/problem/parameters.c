/* Parameters, read in an order in which each follows those that it uses. */
#include <string.h>

#include "problem/builder.h"

/* The parameters are known by their places among the sorted bindings. */
typedef struct {
    int64_t next, end; /* its uses of others that are still to be followed */
    enum { UNSEEN, OPEN, DONE } state;
    int user; /* the open parameter that led to it, or -1 */
} visit;

static void check_name(pv_builder *builder, const char *name) {
    const pv_text pointer = pv_pointer_to_key("/parameters", name);
    if (strlen(name) > PV_MAX_NAME_BYTES) {
        pv_fault(builder->faults, pointer.text, "a parameter's name may be at most %d bytes long",
                 PV_MAX_NAME_BYTES);
        return;
    }
    const pv_token token = pv_first_token(name);
    const pv_builtin *variable = pv_find_builtin(PV_VARIABLES, &token);
    if (token.kind != PV_TOKEN_NAME || !pv_token_is(&token, name) || token.text != name)
        pv_fault(builder->faults, pointer.text,
                 "'%s' cannot be used in a formula: a name is a letter followed by letters, digits and _",
                 name);
    else if (variable && (variable->op <= PV_OP_T || variable->op == PV_OP_NUMBER))
        pv_fault(builder->faults, pointer.text,
                 "x, y, z, t and pi have their own meaning in formulas; give '%s' another name", name);
}

/* Counts the parameters that a value names and, unless `uses` is NULL, lists them from `count` on. */
static int64_t list_uses(const pv_builder *builder, const petrov_value *value, int depth, int *uses,
                         int64_t count) {
    if (value->kind == PETROV_REGIONS && value->items && value->count <= PV_MAX_REGION_VALUES &&
        depth < PV_MAX_VALUE_DEPTH)
        for (int i = 0; i < value->count; i++)
            count = list_uses(builder, value->items + i, depth + 1, uses, count);
    if (value->kind != PETROV_FORMULA || !value->formula ||
        strnlen(value->formula, PV_MAX_FORMULA_BYTES + 1) > PV_MAX_FORMULA_BYTES)
        return count;
    for (pv_token token = pv_first_token(value->formula), next; token.kind != PV_TOKEN_END; token = next) {
        next = pv_next_token(&token);
        const int used = token.kind == PV_TOKEN_NAME && next.kind != '('
                             ? pv_find_binding(builder->bindings, builder->binding_count, &token)
                             : -1;
        if (used >= 0 && uses)
            uses[count] = used;
        count += used >= 0;
    }
    return count;
}

static const petrov_value *value_at(const pv_builder *builder, int place) {
    return &builder->problem->parameters[builder->bindings[place].index].value;
}

static void refuse_cycle(pv_builder *builder, const visit *visits, int place, int used) {
    enum { MOST_NAMED = 20 };
    const char *name = builder->bindings[place].name;
    pv_text others = {""};
    for (int other = place, named = 0; other != used && named < MOST_NAMED; named++) {
        other = visits[other].user;
        pv_text_list(&others, builder->bindings[other].name);
    }
    pv_fault(builder->faults, pv_pointer_to_key("/parameters", name).text,
             "'%.64s' is defined in terms of itself%s%s", name, others.text[0] ? ", by way of " : "",
             others.text);
}

static void read_parameter(pv_builder *builder, int place) {
    pv_binding *binding = builder->bindings + place;
    const int failures = builder->failures;
    const pv_node node =
        pv_read_value(builder, value_at(builder, place), pv_pointer_to_key("/parameters", binding->name).text,
                      (pv_demands){.noun = "the parameter"});
    binding->node = builder->failures == failures ? node : PV_NO_NODE;
}

/* Depth first, with the way back kept in `user`, so that a long chain needs no stack. */
static void read_from(pv_builder *builder, visit *visits, const int *uses, int place) {
    visits[place].user = -1;
    for (int refused = -1; place >= 0;) {
        visit *here = visits + place;
        here->state = OPEN;
        if (here->next == here->end) {
            read_parameter(builder, place);
            here->state = DONE;
            place = here->user;
            continue;
        }
        const int used = uses[here->next++];
        if (visits[used].state == UNSEEN) {
            visits[used].user = place;
            place = used;
        } else if (visits[used].state == OPEN && refused != place) {
            refuse_cycle(builder, visits, place, used);
            refused = place;
        }
    }
}

void pv_read_parameters(pv_builder *builder) {
    const petrov_problem *problem = builder->problem;
    const int count = problem->parameter_count;
    if (count == 0)
        return;
    builder->bindings = pv_index_names(builder, &problem->parameters->name, sizeof *problem->parameters,
                                       count, "/parameters");
    visit *visits = PV_TAKE(&builder->model->pool, visit, count);
    if (!builder->bindings || !visits)
        return;
    builder->binding_count = count;
    int64_t use_count = 0;
    for (int place = 0; place < count; place++) {
        if (builder->bindings[place].name[0])
            check_name(builder, builder->bindings[place].name);
        visits[place].next = use_count;
        visits[place].end = use_count = list_uses(builder, value_at(builder, place), 0, NULL, use_count);
    }
    int *uses = PV_TAKE(&builder->model->pool, int, use_count);
    if (!uses)
        return;
    for (int place = 0; place < count; place++)
        list_uses(builder, value_at(builder, place), 0, uses, visits[place].next);
    for (int place = 0; place < count; place++)
        if (visits[place].state == UNSEEN)
            read_from(builder, visits, uses, place);
}
