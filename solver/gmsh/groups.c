#include "gmsh/groups.h"

#include "base/error.h"

/* In format 4.1 a few bytes put a whole entity into one more group, so the pairs need a bound of their own.
 */
enum { GROUPS_PER_ELEMENT = 16, SPARE_PAIRS = 1000000 };

typedef struct {
    int32_t tag, member;
} pair;

typedef PV_ARRAY(pair) pair_list;

/* A group's members are pairs[first .. first + size). */
typedef struct {
    int32_t group;
    size_t first, size;
} run;

static int compare(int64_t a, int64_t b) {
    return (a > b) - (a < b);
}

static int by_entity(const void *a, const void *b) {
    return compare(((const pv_gmsh_membership *)a)->entity, ((const pv_gmsh_membership *)b)->entity);
}

static int by_tag_and_member(const void *left, const void *right) {
    const pair *a = left, *b = right;
    return a->tag != b->tag ? compare(a->tag, b->tag) : compare(a->member, b->member);
}

static int by_tag(const void *a, const void *b) {
    return compare(((const petrov_group *)a)->tag, ((const petrov_group *)b)->tag);
}

static int largest_first(const void *left, const void *right) {
    const run *a = left, *b = right;
    return a->size != b->size ? compare((int64_t)b->size, (int64_t)a->size) : compare(b->group, a->group);
}

static void sort(void *items, size_t count, size_t size, int (*order)(const void *, const void *)) {
    if (count > 1)
        qsort(items, count, size, order);
}

/* The first of the sorted memberships whose entity is not below the given one. */
static size_t first_membership(const pv_gmsh_membership *memberships, size_t count, int32_t entity) {
    size_t low = 0;
    while (low < count) {
        const size_t middle = low + (count - low) / 2;
        if (memberships[middle].entity < entity)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

static petrov_status list_pairs(pv_gmsh_file *file, int dimension, const int32_t *members, pair_list *pairs,
                                petrov_error *error) {
    const pv_gmsh_elements *elements = &file->elements[dimension];
    pv_gmsh_membership *memberships = file->memberships[dimension].items;
    const size_t count = file->memberships[dimension].count;
    const size_t most = SPARE_PAIRS + GROUPS_PER_ELEMENT * elements->owners.count;
    sort(memberships, count, sizeof *memberships, by_entity);
    for (size_t element = 0; element < elements->owners.count; element++) {
        const int32_t owner = elements->owners.items[element];
        bool kept = file->has_entities || owner == 0 || PV_PUSH(*pairs, (pair){owner, members[element]});
        for (size_t i = first_membership(memberships, count, owner);
             i < count && memberships[i].entity == owner; i++)
            kept = kept && PV_PUSH(*pairs, (pair){memberships[i].group, members[element]});
        if (!kept)
            return pv_no_memory(error);
        if (pairs->count > most || pairs->count > INT32_MAX / 2)
            return PV_FAIL(
                error, PETROV_INVALID, PV_GMSH_POINTER,
                "elements such as element %lld lie in more than %d physical groups each; remove the "
                "groups that no job needs",
                (long long)elements->tags.items[element], GROUPS_PER_ELEMENT);
    }
    return PETROV_OK;
}

typedef struct {
    int count;
    petrov_group *groups; /* by rising tag */
    run *runs;
} group_list;

/* Sorts the pairs into a run for each group, and drops those that repeat or have no member. */
static bool find_groups(pair_list *pairs, group_list *list, pv_pool *kept, pv_pool *scratch) {
    pair *items = pairs->items;
    sort(items, pairs->count, sizeof *items, by_tag_and_member);
    for (size_t i = 0; i < pairs->count; i++)
        list->count += i == 0 || items[i].tag != items[i - 1].tag;
    list->groups = PV_TAKE(kept, petrov_group, list->count);
    list->runs = PV_TAKE(scratch, run, list->count);
    if (!list->groups || !list->runs)
        return false;
    size_t next = 0;
    int32_t group = -1, member = -1;
    for (size_t i = 0; i < pairs->count; i++) {
        if (group < 0 || items[i].tag != list->groups[group].tag) {
            list->groups[++group].tag = items[i].tag;
            list->runs[group] = (run){.group = group, .first = next};
            member = -1;
        }
        if (items[i].member != member) {
            member = items[i].member;
            items[next++] = items[i];
            list->groups[group].size = (int64_t)++list->runs[group].size;
        }
    }
    return true;
}

static bool name_groups(const pv_gmsh_file *file, int dimension, const group_list *list, pv_pool *pool) {
    for (size_t i = 0; i < file->names[dimension].count; i++) {
        const pv_gmsh_name *name = &file->names[dimension].items[i];
        petrov_group *group = bsearch(&(petrov_group){.tag = name->group}, list->groups, (size_t)list->count,
                                      sizeof *group, by_tag);
        if (group && !group->name && name->name.size > 0)
            group->name = pv_decode_name(name->name, pool);
    }
    return !pool->failed;
}

/* Adds each group in turn, the largest first, to the sets of its members. */
static bool form_sets(const pair_list *pairs, const group_list *list, int32_t *set_of, pv_group_sets *result,
                      pv_pool *kept, pv_pool *scratch) {
    pv_group_set *sets = PV_TAKE(scratch, pv_group_set, list->count + pairs->count);
    int32_t *extended =
        PV_TAKE(scratch, int32_t, list->count + pairs->count); /* the newest set with this rest */
    if (!sets || !extended)
        return false;
    int32_t count = 0;
    for (; count < list->count; count++)
        sets[count] = (pv_group_set){.group = count, .rest = -1};
    sort(list->runs, (size_t)list->count, sizeof *list->runs, largest_first);
    for (const run *r = list->runs; r < list->runs + list->count; r++)
        for (size_t i = r->first; i < r->first + r->size; i++) {
            int32_t *set = &set_of[pairs->items[i].member];
            if (*set >= 0 && (extended[*set] == 0 || sets[extended[*set]].group != r->group)) {
                extended[*set] = count;
                sets[count++] = (pv_group_set){.group = r->group, .rest = *set};
            }
            if (*set >= 0)
                sets[*set].size--;
            *set = *set >= 0 ? extended[*set] : r->group;
            sets[*set].size++;
        }
    *result = (pv_group_sets){count, PV_TAKE(kept, pv_group_set, count)};
    for (int32_t set = 0; result->sets && set < count; set++)
        result->sets[set] = sets[set];
    return result->sets != NULL;
}

petrov_status pv_gmsh_assign_groups(pv_gmsh_file *file, int dimension, const int32_t *members,
                                    petrov_mesh *mesh, petrov_error *error) {
    const bool regions = dimension == mesh->dimension;
    pair_list pairs = {0};
    group_list list = {0};
    pv_pool scratch = {0};
    petrov_status status = list_pairs(file, dimension, members, &pairs, error);
    if (status == PETROV_OK && pairs.count > 0 &&
        !(find_groups(&pairs, &list, &mesh->pool, &scratch) &&
          name_groups(file, dimension, &list, &mesh->pool) &&
          form_sets(&pairs, &list, regions ? mesh->regions : mesh->parts,
                    regions ? &mesh->region_sets : &mesh->part_sets, &mesh->pool, &scratch)))
        status = pv_no_memory(error);
    *(regions ? &mesh->info.regions : &mesh->info.parts) = list.groups;
    *(regions ? &mesh->info.region_count : &mesh->info.part_count) = list.count;
    pv_pool_free(&scratch);
    free(pairs.items);
    return status;
}
