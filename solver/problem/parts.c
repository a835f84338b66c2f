#include "problem/parts.h"

#include <float.h>

#include "base/error.h"

const char *const PV_SIDE_NAMES[PV_SIDE_COUNT] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};

typedef struct {
    int64_t faces;
    bool blamed;
} tally;

/* The sorting of one mesh's faces, and the face in hand. */
typedef struct {
    const pv_model *model;
    const petrov_mesh *mesh;
    pv_faults *faults;
    tally *tallies;   /* [condition_count] */
    pv_range *ranges; /* for the longest `where` */
    double *values;
    int32_t face, owner;
    pv_face_geometry geometry;
    double slack[3];
} sorting;

/* Mesh generators place vertices to about twelve digits, so coordinates that close are the same; but never
 * across a noticeable share of the face. */
static void take_face(sorting *s, int32_t face) {
    const petrov_mesh_info *info = &s->mesh->info;
    s->face = face;
    s->owner = -1;
    s->geometry = pv_face_geometry_of(s->mesh, face);
    for (int axis = 0; axis < info->dimension; axis++)
        s->slack[axis] =
            4 * DBL_EPSILON * fabs(s->mesh->origin[axis] + s->geometry.centre[axis]) +
            fmin(1e-9 * (info->upper[axis] - info->lower[axis]), 1e-4 * s->geometry.shortest_edge);
}

static pv_text text_of_face(const sorting *s) {
    double x[3];
    for (int axis = 0; axis < 3; axis++)
        x[axis] = s->mesh->origin[axis] + s->geometry.centre[axis];
    return pv_text_of_point(s->mesh->dimension, x);
}

static bool lies_on_side(const sorting *s, int side) {
    const int axis = side / 2;
    const double plane = (side % 2 ? s->mesh->info.upper : s->mesh->info.lower)[axis] - s->mesh->origin[axis];
    for (int corner = 0; corner < s->geometry.corner_count; corner++)
        if (fabs(s->geometry.corners[corner][axis] - plane) > s->slack[axis])
            return false;
    return s->geometry.normal[axis] * (side % 2 ? 1 : -1) > 0.5;
}

/* What a coordinate of the centre may be meant as: itself to within rounding, or a round number within its
 * slack, as 0.5 is for 0.4999999999987. */
static pv_range meant_range(const sorting *s, int axis) {
    const petrov_mesh_info *info = &s->mesh->info;
    const double x = s->mesh->origin[axis] + s->geometry.centre[axis], slack = s->slack[axis];
    const double unit = pow(10, ceil(log10(slack)) + 2), rounded = round(x / unit) * unit;
    const bool is_round = fabs(rounded - x) <= slack;
    const double size = is_round ? fabs(x) : fmax(fabs(info->lower[axis]), fabs(info->upper[axis]));
    const double rounding = fmin(4 * DBL_EPSILON * size, slack);
    const pv_range range = pv_range_between(x, is_round ? rounded : x);
    return (pv_range){range.low - rounding, range.high + rounding, false};
}

/* A comparison that the ranges leave open is a tie: x == 0.3 and x <= 0.3 hold on a face at 0.1 + 0.2, and
 * x > 0.3 does not. */
static bool lies_where(sorting *s, int condition) {
    const pv_part *part = s->model->parts + condition;
    const int32_t region = s->mesh->regions[s->mesh->faces[s->face].cell[0]];
    pv_range variables[PV_VARIABLE_COUNT] = {[PV_OP_REGION] = {region, region, false}};
    for (int axis = 0; axis < s->mesh->dimension; axis++)
        variables[axis] = meant_range(s, axis);
    pv_tape_bound(&part->where, variables, true, s->ranges);
    const pv_range truth = s->ranges[part->where.roots[0]];
    if (!truth.doubtful || s->tallies[condition].blamed)
        return truth.low > 0;
    double centre[PV_VARIABLE_COUNT];
    for (int i = 0; i < PV_VARIABLE_COUNT; i++)
        centre[i] = (variables[i].low + variables[i].high) / 2;
    pv_tape_evaluate(&part->where, centre, s->values);
    const double value = s->values[part->where.roots[0]];
    if (isnan(value)) {
        s->tallies[condition].blamed = true;
        pv_fault(s->faults, pv_pointer_to_key(pv_pointer_to_key("/boundary", part->name).text, "where").text,
                 "`where` is undefined on the face at %s", text_of_face(s).text);
    }
    return value > 0;
}

static void claim(sorting *s, int condition) {
    if (condition < 0 || condition == s->owner)
        return;
    s->tallies[condition].faces++;
    if (s->owner < 0) {
        s->owner = condition;
    } else if (!s->tallies[condition].blamed) {
        const char *name = s->model->parts[condition].name;
        s->tallies[condition].blamed = true;
        pv_fault(s->faults, pv_pointer_to_key("/boundary", name).text,
                 "the face at %s belongs to both '%.64s' and '%.64s', but can have only one condition; "
                 "\"default\" takes the faces that no other part has",
                 text_of_face(s).text, s->model->parts[s->owner].name, name);
    }
}

static void find_owner(sorting *s) {
    const pv_group_set *sets = s->mesh->part_sets.sets;
    for (int32_t set = s->mesh->info.part_count ? s->mesh->parts[s->face] : -1; set >= 0;
         set = sets[set].rest)
        claim(s, s->model->group_conditions[sets[set].group]);
    int rest = -1;
    for (int i = 0; i < s->model->condition_count; i++) {
        const pv_part *part = s->model->parts + i;
        if (part->kind == PV_PART_REST)
            rest = i;
        else if (part->kind == PV_PART_SIDE ? lies_on_side(s, part->side)
                                            : part->kind == PV_PART_WHERE && lies_where(s, i))
            claim(s, i);
    }
    if (s->owner < 0)
        claim(s, rest);
}

static void refuse_uncovered(sorting *s, const int32_t *owners) {
    const petrov_mesh *mesh = s->mesh;
    pv_text sides = {""}, first = {""};
    unsigned listed = 0;
    const char *group = NULL;
    for (int32_t face = 0; face < mesh->boundary_count; face++) {
        if (owners[face] >= 0)
            continue;
        take_face(s, face);
        if (!first.text[0])
            first = text_of_face(s);
        if (!group && mesh->info.part_count && mesh->parts[face] >= 0)
            group = mesh->info.parts[mesh->part_sets.sets[mesh->parts[face]].group].name;
        for (int side = 0; side < 2 * mesh->dimension; side++)
            listed |= (unsigned)lies_on_side(s, side) << side;
    }
    for (int side = 0; side < PV_SIDE_COUNT && !group; side++)
        if (listed >> side & 1)
            pv_text_list(&sides, PV_SIDE_NAMES[side]);
    if (first.text[0])
        pv_fault(s->faults, "/boundary",
                 "some faces have no condition%s%.64s, the first at %s; give them one, or add \"default\": "
                 "{\"flux\": 0} to insulate the rest",
                 group || listed ? ": on " : "", group ? group : sides.text, first.text);
}

static void refuse_empty(const sorting *s) {
    static const char *const CAUSES[] = {
        [PV_PART_SIDE] = "no face lies flat on this side of the bounding box; select faces with \"where\"",
        [PV_PART_GROUP] =
            "this group of the mesh holds no boundary face; conditions cannot be set inside the domain",
        [PV_PART_WHERE] =
            "`where` is true at the centre of no boundary face of the coarsest level; take more cells or a "
            "wider condition (on a curved boundary the centres lie inside the curve)",
    };
    for (int i = 0; i < s->model->condition_count; i++) {
        const pv_part *part = s->model->parts + i;
        if (s->tallies[i].faces == 0 && !s->tallies[i].blamed && part->kind != PV_PART_REST)
            pv_fault(s->faults, pv_pointer_to_key("/boundary", part->name).text, "%s", CAUSES[part->kind]);
    }
}

bool pv_assign_parts(const pv_model *model, const petrov_mesh *mesh, bool whole, int32_t *owners,
                     pv_faults *faults) {
    pv_pool pool = {0};
    int32_t longest = 0;
    for (int i = 0; i < model->condition_count; i++)
        longest = model->parts[i].where.count > longest ? model->parts[i].where.count : longest;
    sorting s = {.model = model,
                 .mesh = mesh,
                 .faults = faults,
                 .tallies = PV_TAKE(&pool, tally, model->condition_count),
                 .ranges = PV_TAKE(&pool, pv_range, longest),
                 .values = PV_TAKE(&pool, double, longest)};
    const bool has_memory = s.tallies && s.ranges && s.values;
    for (int32_t face = 0; has_memory && face < mesh->boundary_count; face++) {
        take_face(&s, face);
        find_owner(&s);
        owners[face] = s.owner;
    }
    if (has_memory && whole)
        refuse_empty(&s);
    if (has_memory)
        refuse_uncovered(&s, owners);
    pv_pool_free(&pool);
    return has_memory;
}

petrov_status pv_model_assign_conditions(const pv_model *model, const petrov_mesh *mesh, int32_t *conditions,
                                         petrov_error *error) {
    pv_faults faults = {.first = error};
    return pv_assign_parts(model, mesh, false, conditions, &faults) ? pv_faults_status(&faults)
                                                                    : pv_no_memory(error);
}
