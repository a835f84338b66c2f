/* The boundary conditions: their data, and the parts that their names stand for. */
#include <string.h>

#include "problem/builder.h"
#include "problem/parts.h"

pv_node pv_exact_flux(const pv_model *model) {
    pv_node flux = PV_ZERO;
    for (int axis = 0; axis < model->dimension; axis++)
        flux =
            pv_plus(model->graph, flux,
                    pv_times(model->graph, model->exact_q[axis], pv_variable(model->graph, PV_OP_NX + axis)));
    return flux;
}

static pv_condition read_condition(pv_builder *builder, const petrov_condition *given, const char *parent) {
    static const char *const KEYS[] = {"value", "flux", "ambient"};
    static const char *const NOUNS[] = {"the value", "the flux", "the ambient value"};
    const pv_model *model = builder->model;
    pv_condition condition = {given->kind, {PV_ZERO, "/exact"}, {PV_ZERO, "/boundary"}};
    if ((unsigned)given->kind > PETROV_CONDITION_TRANSFER) {
        pv_fault(builder->faults, parent, "a condition is a value, a flux or a transfer");
        return condition;
    }
    const pv_text pointer = pv_pointer_to_key(parent, KEYS[given->kind]);
    if (given->g.kind != PETROV_EXACT || given->kind == PETROV_CONDITION_TRANSFER)
        condition.g = pv_datum_of(
            builder,
            pv_read_value(builder, &given->g, pointer.text, (pv_demands){.noun = NOUNS[given->kind]}),
            pointer.text);
    else if (model->has_exact)
        condition.g.node = given->kind == PETROV_CONDITION_VALUE ? model->exact_u : pv_exact_flux(model);
    else
        pv_fault(builder->faults, pointer.text,
                 "\"exact\" stands for the exact solution, but the job has no `exact`");
    if (given->kind == PETROV_CONDITION_TRANSFER) {
        const pv_text key = pv_pointer_to_key(parent, "transfer");
        const pv_demands demands = {"the transfer coefficient", PV_POSITIVE, .timeless = true};
        condition.transfer =
            pv_datum_of(builder, pv_read_value(builder, &given->transfer, key.text, demands), key.text);
    }
    return condition;
}

static void read_where(pv_builder *builder, pv_part *part, const char *formula, const char *parent) {
    const petrov_value value = petrov_formula(formula);
    const pv_text pointer = pv_pointer_to_key(parent, "where");
    const pv_node node =
        pv_read_value(builder, &value, pointer.text, (pv_demands){.noun = "`where`", .timeless = true});
    const pv_node truth = pv_binary(builder->graph, PV_OP_UNEQUAL, node, PV_ZERO);
    part->kind = PV_PART_WHERE;
    pv_tape_record(&part->where, builder->graph, &truth, 1, &builder->model->pool);
    if (strcmp(part->name, "default") == 0)
        pv_fault(builder->faults, pointer.text,
                 "\"default\" takes all the other faces, so it has no `where`; give this part another name");
}

static void refuse_unknown(pv_builder *builder, const char *name, const char *pointer) {
    const petrov_mesh_info *info = &builder->model->outline->info;
    pv_suggestion suggestion = {.word = name, .length = (int)strlen(name)};
    pv_text known = pv_list_groups(info->parts, info->part_count, &suggestion);
    for (int side = 0; side < 2 * info->dimension; side++) {
        pv_text_list(&known, PV_SIDE_NAMES[side]);
        pv_consider(&suggestion, PV_SIDE_NAMES[side]);
    }
    pv_consider(&suggestion, "default");
    if (suggestion.nearest)
        pv_fault(builder->faults, pointer, "there is no boundary part '%.64s'; did you mean '%s'?", name,
                 suggestion.nearest);
    else
        pv_fault(builder->faults, pointer,
                 "there is no boundary part '%.64s'; there are %s and default, and any other name needs a "
                 "\"where\" formula",
                 name, known.text);
}

/* A mesh's own names come before the sides of its bounding box. */
static void read_part(pv_builder *builder, pv_part *part, bool in_mesh, const char *pointer) {
    while (part->side < PV_SIDE_COUNT && strcmp(part->name, PV_SIDE_NAMES[part->side]) != 0)
        part->side++;
    if (strcmp(part->name, "default") == 0)
        part->kind = PV_PART_REST;
    else if (in_mesh)
        part->kind = PV_PART_GROUP;
    else if (part->side < 2 * builder->model->dimension)
        part->kind = PV_PART_SIDE;
    else if (part->side < PV_SIDE_COUNT)
        pv_fault(builder->faults, pointer, "there is no %s in a 2D domain", part->name);
    else if (part->name[0])
        refuse_unknown(builder, part->name, pointer);
}

/* Whether every part is known, so that the faces can be shared out. */
static bool read_parts(pv_builder *builder) {
    pv_model *model = builder->model;
    const petrov_condition *given = builder->problem->boundary;
    const petrov_mesh_info *info = &model->outline->info;
    const int count = model->condition_count, faults = builder->faults->count, failures = builder->failures;
    const pv_binding *names = pv_index_names(builder, &given->part, sizeof *given, count, "/boundary");
    bool *used = PV_TAKE(&model->pool, bool, count);
    if (!names || !used)
        return false;
    for (int i = 0; i < count; i++)
        used[i] = given[i].where != NULL;
    pv_match_groups(builder, info->parts, info->part_count, names, count, "/boundary",
                    model->group_conditions, used);
    for (int i = 0; i < count; i++) {
        pv_part *part = model->parts + i;
        part->name = given[i].part ? given[i].part : "";
        const pv_text pointer = pv_pointer_to_key("/boundary", part->name);
        if (strcmp(part->name, "total") == 0)
            pv_fault(
                builder->faults, pointer.text,
                "\"total\" names the whole outflow in the results; give this part another name, or its tag");
        else if (given[i].where)
            read_where(builder, part, given[i].where, pointer.text);
        else
            read_part(builder, part, used[i], pointer.text);
    }
    return builder->faults->count == faults && builder->failures == failures;
}

static void share_out_faces(pv_builder *builder) {
    pv_model *model = builder->model;
    const int faults = builder->faults->count;
    int32_t *owners = model->outline_conditions =
        PV_TAKE(&model->pool, int32_t, model->outline->boundary_count);
    model->face_samples = PV_TAKE(&model->pool, pv_samples, model->condition_count);
    if (!owners || !model->face_samples)
        return;
    if (!pv_assign_parts(model, model->outline, true, owners, builder->faults))
        model->pool.failed = true;
    else if (builder->faults->count == faults &&
             pv_sample_faces(model->face_samples, model->condition_count, model->outline, owners,
                             builder->extent.T, &model->pool))
        pv_check_anchors(builder, owners);
}

void pv_read_boundary(pv_builder *builder) {
    pv_model *model = builder->model;
    const petrov_problem *problem = builder->problem;
    const int groups = model->outline->info.part_count;
    model->condition_count = problem->condition_count ? problem->condition_count : 1;
    model->conditions = PV_TAKE(&model->pool, pv_condition, model->condition_count);
    model->parts = PV_TAKE(&model->pool, pv_part, model->condition_count);
    model->group_conditions = PV_TAKE(&model->pool, int, groups);
    if (!model->conditions || !model->parts || !model->group_conditions)
        return;
    model->conditions[0] = (pv_condition){PETROV_CONDITION_VALUE,
                                          {model->exact_u, model->has_exact ? "/exact" : "/boundary"},
                                          {PV_ZERO, "/boundary"}};
    model->parts[0].name = "default";
    bool known = problem->condition_count == 0 || read_parts(builder);
    for (int i = 0; i < problem->condition_count; i++) {
        const petrov_condition *given = problem->boundary + i;
        model->conditions[i] = read_condition(
            builder, given, pv_pointer_to_key("/boundary", given->part ? given->part : "").text);
        known &= builder->trust.all || !given->where;
    }
    pv_check_size(builder, "/boundary");
    if (known && builder->trust.domain && pv_builder_has_memory(builder) &&
        pv_graph_status(builder->graph) == PETROV_OK)
        share_out_faces(builder);
}
