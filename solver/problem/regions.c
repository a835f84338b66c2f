/* Values by region. A cell that lies in several groups takes the value of the smallest one that is named. */
#include <string.h>

#include "formula/external.h"
#include "problem/builder.h"

bool pv_regions_are_listed(pv_builder *builder, const petrov_value *value, const char *pointer) {
    bool listed = value->count > 0 && value->count <= PV_MAX_REGION_VALUES && value->items && value->names;
    for (int i = 0; listed && i < value->count; i++)
        listed = value->names[i] != NULL;
    if (!listed)
        pv_fault(builder->faults, pointer, "there must be 1 to %d regions, each with a name and a value",
                 PV_MAX_REGION_VALUES);
    else if (builder->depth == PV_MAX_VALUE_DEPTH)
        pv_fault(builder->faults, pointer, "values may be nested at most %d deep", PV_MAX_VALUE_DEPTH);
    return listed && builder->depth < PV_MAX_VALUE_DEPTH;
}

static void refuse_unknown(pv_builder *builder, const char *name, const char *parent) {
    const petrov_mesh_info *info = &builder->model->outline->info;
    const pv_text pointer = pv_pointer_to_key(parent, name);
    pv_suggestion suggestion = {.word = name, .length = (int)strlen(name)};
    const pv_text known = pv_list_groups(info->regions, info->region_count, &suggestion);
    pv_consider(&suggestion, "default");
    if (suggestion.nearest)
        pv_fault(builder->faults, pointer.text, "there is no region '%.64s'; did you mean '%s'?", name,
                 suggestion.nearest);
    else if (info->region_count > 0)
        pv_fault(builder->faults, pointer.text, "there is no region '%.64s'; the mesh has %s", name,
                 known.text);
    else if (builder->problem->domain.mesh)
        pv_fault(builder->faults, pointer.text,
                 "there is no region '%.64s': no cell of the mesh lies in a physical group. In Gmsh add a "
                 "Physical %s, and do not combine -save_all with format 2.2, which loses the groups",
                 name, info->dimension == 2 ? "Surface" : "Volume");
    else
        pv_fault(builder->faults, pointer.text,
                 "there is no region '%.64s': only a Gmsh mesh with physical groups has regions. "
                 "On a box, write a formula such as if(x < 0.5, 1, 10)",
                 name);
}

static void choose_items(pv_builder *builder, const int *owners, int fallback, int *choices,
                         const char *pointer) {
    const petrov_mesh *mesh = builder->model->outline;
    const pv_group_set *sets = mesh->region_sets.sets;
    pv_text missing = {""};
    choices[0] = fallback;
    for (int32_t set = 0; set < mesh->region_sets.count; set++) {
        int32_t rest = set;
        while (rest >= 0 && owners[sets[rest].group] < 0)
            rest = sets[rest].rest;
        choices[1 + set] = rest < 0 ? fallback : owners[sets[rest].group];
        if (choices[1 + set] < 0 && sets[set].size > 0)
            pv_text_list(&missing, pv_group_label(mesh->info.regions + sets[set].group).text);
    }
    if (fallback < 0 && mesh->info.region_count > 0 && pv_mesh_ungrouped_cells(mesh) > 0)
        pv_text_list(&missing, "the cells that are in no region");
    if (missing.text[0])
        pv_fault(builder->faults, pointer, "no value is given for %s; add them, or a \"default\"",
                 missing.text);
}

const int *pv_choose_by_region(pv_builder *builder, const petrov_value *value, const char *pointer) {
    const petrov_mesh *mesh = builder->model->outline;
    const int faults = builder->faults->count;
    pv_pool *pool = &builder->model->pool;
    pv_graph_spend(builder->graph, mesh->region_sets.count);
    const pv_binding *names =
        pv_index_names(builder, value->names, sizeof *value->names, value->count, pointer);
    int *owners = PV_TAKE(pool, int, mesh->info.region_count),
        *choices = PV_TAKE(pool, int, 1 + mesh->region_sets.count);
    bool *used = PV_TAKE(pool, bool, value->count);
    if (!names || !owners || !choices || !used || builder->faults->count > faults)
        return NULL;
    pv_match_groups(builder, mesh->info.regions, mesh->info.region_count, names, value->count, pointer,
                    owners, used);
    int fallback = -1;
    for (int i = 0; i < value->count; i++)
        if (strcmp(value->names[i], "default") == 0)
            fallback = i;
        else if (!used[i])
            refuse_unknown(builder, value->names[i], pointer);
    choose_items(builder, owners, fallback, choices, pointer);
    return builder->faults->count > faults ? NULL : choices;
}

/* The number of each region, or with `indices` the index of its item. */
static pv_node look_up(pv_builder *builder, const int *choices, const pv_node *items, int stride,
                       bool indices) {
    const int count = builder->model->outline->region_sets.count;
    pv_external *source = PV_TAKE(&builder->model->pool, pv_external, 1);
    double *numbers = PV_TAKE(&builder->model->pool, double, 1 + count);
    if (!source || !numbers)
        return pv_give_up(builder);
    *source =
        (pv_external){.least = INFINITY, .greatest = -INFINITY, .by_region = numbers, .region_count = count};
    for (int set = 0; set <= count; set++) {
        const int item = choices[set] < 0 ? 0 : choices[set]; /* a set without an item has no cells */
        if (indices)
            numbers[set] = item;
        else
            pv_graph_constant(builder->graph, items[item * stride], numbers + set);
        source->least = fmin(source->least, numbers[set]);
        source->greatest = fmax(source->greatest, numbers[set]);
    }
    if (source->least == source->greatest)
        return pv_number(builder->graph, source->least);
    return pv_graph_make(builder->graph,
                         (pv_expression){.op = PV_OP_BY_REGION,
                                         .operands = {pv_variable(builder->graph, PV_OP_REGION)},
                                         .source = source});
}

pv_node pv_join_regions(pv_builder *builder, const int *choices, const pv_node *items, int count,
                        int stride) {
    pv_graph *graph = builder->graph;
    if (!choices)
        return pv_give_up(builder);
    pv_node joined = look_up(builder, choices, items, stride, false), index = PV_NO_NODE;
    for (int i = 0; i < count; i++) {
        if (pv_graph_constant(graph, items[i * stride], NULL))
            continue;
        if (index == PV_NO_NODE)
            index = look_up(builder, choices, items, stride, true);
        joined = pv_if(graph, pv_binary(graph, PV_OP_EQUAL, index, pv_number(graph, i)), items[i * stride],
                       joined);
    }
    return joined;
}
