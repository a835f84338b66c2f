/* Matching the names in a job with the physical groups of a mesh. */
#include <stdio.h>
#include <string.h>

#include "problem/builder.h"

pv_binding *pv_index_names(pv_builder *builder, const char *const *names, size_t stride, int count,
                           const char *pointer) {
    pv_binding *index = PV_TAKE(&builder->model->pool, pv_binding, count);
    if (!index)
        return NULL;
    for (int i = 0; i < count; i++) {
        const char *name = *(const char *const *)((const char *)names + i * stride);
        index[i] = (pv_binding){name ? name : "", PV_NO_NODE, i};
    }
    pv_sort_bindings(index, count);
    for (int i = 0; i < count; i++)
        if (!index[i].name[0])
            pv_fault(builder->faults, pv_pointer_to_key(pointer, "").text, "the name is empty");
        else if (i > 0 && strcmp(index[i].name, index[i - 1].name) == 0)
            pv_fault(builder->faults, pv_pointer_to_key(pointer, index[i].name).text,
                     "'%.64s' is given twice", index[i].name);
    return index;
}

pv_text pv_group_label(const petrov_group *group) {
    pv_text label;
    if (group->name)
        snprintf(label.text, sizeof label.text, "%s", group->name);
    else
        snprintf(label.text, sizeof label.text, "%d", group->tag);
    return label;
}

static const pv_binding *find_name(const pv_binding *names, int count, const char *name) {
    const int place =
        name ? pv_find_binding(names, count, &(pv_token){.text = name, .length = (int)strlen(name)}) : -1;
    return place < 0 ? NULL : names + place;
}

void pv_match_groups(pv_builder *builder, const petrov_group *groups, int group_count,
                     const pv_binding *names, int count, const char *pointer, int *owners, bool *used) {
    for (int g = 0; g < group_count; g++) {
        const pv_binding *named = find_name(names, count, groups[g].name);
        owners[g] = named && !used[named->index] ? named->index : -1;
    }
    for (int g = 0; g < group_count; g++)
        if (owners[g] >= 0)
            used[owners[g]] = true;
    for (int g = 0; g < group_count; g++) {
        const pv_binding *tagged =
            find_name(names, count, pv_group_label(&(petrov_group){.tag = groups[g].tag}).text);
        if (!tagged || used[tagged->index])
            continue;
        if (owners[g] >= 0)
            pv_fault(builder->faults, pv_pointer_to_key(pointer, tagged->name).text,
                     "%d is the tag of '%.64s', which is also given by its name", groups[g].tag,
                     groups[g].name);
        else
            owners[g] = tagged->index;
        used[tagged->index] = true;
    }
}

pv_text pv_list_groups(const petrov_group *groups, int count, pv_suggestion *suggestion) {
    enum { MOST_CONSIDERED = 200 };
    pv_text list = {""};
    for (int g = 0; g < count && g < MOST_CONSIDERED; g++) {
        pv_text_list(&list, pv_group_label(groups + g).text);
        if (groups[g].name)
            pv_consider(suggestion, groups[g].name);
    }
    return list;
}
