/* The stages by which a problem becomes a model. Each reports its faults and goes on with a stand-in. Lack of
 * memory shows in the model's pool or graph, and is looked for between the stages. */
#ifndef PV_PROBLEM_BUILDER_H
#define PV_PROBLEM_BUILDER_H

#include "problem/faults.h"
#include "problem/limits.h"
#include "problem/model.h"
#include "problem/ranges.h"

enum { PV_DEFAULT_DAMPING = 4 };

typedef struct {
    pv_model *model;
    const petrov_problem *problem;
    pv_graph *graph;
    pv_faults *faults;
    pv_trust trust;
    pv_extent extent;
    pv_binding *bindings; /* sorted */
    int binding_count;
    int depth;    /* of the value being read */
    int failures; /* values that could not be read, be it for a parameter's fault */
    bool overflow_told;
    pv_node derived_f, size_of_f; /* from `exact`: the source, and the size of its terms */
} pv_builder;

/* What a datum may be. */
typedef struct {
    const char *noun;
    enum { PV_ANY_SIGN, PV_POSITIVE, PV_NOT_NEGATIVE } sign;
    bool timeless, solution;
} pv_demands;

/* values.c. After a fault these give 1, or the identity. */
pv_node pv_read_value(pv_builder *builder, const petrov_value *value, const char *pointer,
                      pv_demands demands);
pv_node pv_give_up(pv_builder *builder);

/* Blames `pointer` if the graph has just run over its limit. */
void pv_check_size(pv_builder *builder, const char *pointer);

/* tensor.c */
void pv_read_tensor(pv_builder *builder, const petrov_value *value, const char *pointer, pv_node D[3][3]);

/* regions.c: the item that each region takes, as choices[1 + region sets]; NULL after a fault. */
const int *pv_choose_by_region(pv_builder *builder, const petrov_value *value, const char *pointer);
pv_node pv_join_regions(pv_builder *builder, const int *choices, const pv_node *items, int count, int stride);

/* Whether a value by region is formed well enough to read its items. */
bool pv_regions_are_listed(pv_builder *builder, const petrov_value *value, const char *pointer);

/* groups.c: names[count] sorted, after a fault for each that is missing or repeated; NULL without memory. The
 * name of item i is the pointer at names + i stride. */
pv_binding *pv_index_names(pv_builder *builder, const char *const *names, size_t stride, int count,
                           const char *pointer);

/* Sets owners[group] to the index of the name that stands for the group, by its name or else its tag, or to
 * -1; and marks these names in used[count]. Names that are marked already stand for none. */
void pv_match_groups(pv_builder *builder, const petrov_group *groups, int group_count,
                     const pv_binding *names, int count, const char *pointer, int *owners, bool *used);
pv_text pv_list_groups(const petrov_group *groups, int count, pv_suggestion *suggestion);
pv_text pv_group_label(const petrov_group *group);

/* parameters.c, equation.c, boundary.c, geometry.c, consistency.c and start.c, in the order in which they
 * run. */
void pv_read_parameters(pv_builder *builder);
void pv_read_equation(pv_builder *builder);
void pv_read_boundary(pv_builder *builder);
void pv_check_points(pv_builder *builder);
void pv_check_anchors(pv_builder *builder, const int32_t *owners);
void pv_warn_of_mesh(const pv_model *model, const petrov_options *options);
void pv_warn_of_mismatch(pv_builder *builder, const petrov_options *options);
void pv_extend_to_start(pv_model *model);

/* boundary.c: the outward flux q.n of the exact solution. */
pv_node pv_exact_flux(const pv_model *model);

/* equation.c: a datum with its pointer kept, and in a steady problem taken at t = 0. */
pv_datum pv_datum_of(pv_builder *builder, pv_node node, const char *pointer);

/* consistency.c: whether a and b differ at a sample by more than `tolerance` times the largest of `size`. */
typedef struct {
    const pv_spot *sample; /* NULL if they agree */
    double a, b;
} pv_difference;

pv_difference pv_compare(pv_graph *graph, const pv_samples *samples, pv_node a, pv_node b, pv_node size,
                         double tolerance);

/* The largest size of a node at the samples. */
double pv_largest_at(pv_graph *graph, const pv_samples *samples, pv_node node);

/* vanishing.c: the sum, but 0 if the samples find it to be only the rounding of terms of this size. */
pv_node pv_without_rounding(const pv_model *model, pv_node sum, pv_node size);

static inline bool pv_builder_has_memory(const pv_builder *builder) {
    return !builder->model->pool.failed && pv_graph_status(builder->graph) != PETROV_NO_MEMORY;
}

#endif
