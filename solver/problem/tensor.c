/* The diffusion tensor D, from a scalar, a diagonal, a matrix, or any of these by region. */
#include "problem/builder.h"

static const pv_demands ON_DIAGONAL = {"D", PV_POSITIVE, .timeless = true};
static const pv_demands OFF_DIAGONAL = {"D", PV_ANY_SIGN, .timeless = true};

static void check_symmetry(pv_builder *builder, pv_node D[3][3], int i, int j, const char *pointer) {
    pv_graph *graph = builder->graph;
    const pv_node size = pv_binary(graph, PV_OP_MULTIPLY, pv_unary(graph, PV_OP_SQRT, D[i][i]),
                                   pv_unary(graph, PV_OP_SQRT, D[j][j]));
    const pv_difference difference =
        pv_compare(graph, &builder->model->samples, D[j][i], D[i][j], size, 1e-9);
    if (!difference.sample)
        return;
    const bool constant = pv_graph_constant(graph, D[i][j], NULL) && pv_graph_constant(graph, D[j][i], NULL);
    pv_fault(builder->faults, pv_pointer_to_index(pv_pointer_to_index(pointer, j).text, i).text,
             "D must be symmetric, but%s%s its %c%c entry is %.12g and its %c%c entry is %.12g",
             constant ? "" : " at ",
             constant ? "" : pv_text_of_point(builder->model->dimension, difference.sample->at).text,
             "xyz"[j], "xyz"[i], difference.a, "xyz"[i], "xyz"[j], difference.b);
}

/* By the leading minors of the matrix scaled to a unit diagonal. One that varies is checked while solving. */
static void check_definiteness(pv_builder *builder, pv_node D[3][3], const char *pointer) {
    const int dimension = builder->model->dimension;
    double entries[3][3] = {[2][2] = 1};
    for (int i = 0; i < dimension; i++)
        for (int j = 0; j < dimension; j++)
            if (!pv_graph_constant(builder->graph, D[i][j], &entries[i][j]))
                return;
    const double x = sqrt(entries[0][0]), y = sqrt(entries[1][1]), z = sqrt(entries[2][2]);
    const double xy = entries[0][1] / x / y, xz = entries[0][2] / x / z, yz = entries[1][2] / y / z;
    if (!(fabs(xy) < 1 && 1 + 2 * xy * xz * yz - xy * xy - xz * xz - yz * yz > 1e-15))
        pv_fault(
            builder->faults, pointer,
            "D must be positive definite, but its off-diagonal entries are too large beside its diagonal: "
            "in some direction, nothing would flow down the gradient");
}

static void read_matrix(pv_builder *builder, const petrov_value *value, const char *pointer,
                        pv_node D[3][3]) {
    const int dimension = builder->model->dimension, failures = builder->failures;
    for (int i = 0; i < dimension; i++)
        for (int j = 0; j < dimension; j++)
            D[i][j] = pv_read_value(builder, value->items + i * dimension + j,
                                    pv_pointer_to_index(pv_pointer_to_index(pointer, i).text, j).text,
                                    i == j ? ON_DIAGONAL : OFF_DIAGONAL);
    const int faults = builder->faults->count;
    for (int i = 0; i < dimension; i++)
        for (int j = i + 1; j < dimension; j++) {
            if (builder->failures == failures && D[j][i] != D[i][j])
                check_symmetry(builder, D, i, j, pointer);
            D[j][i] = D[i][j];
        }
    if (builder->failures == failures && builder->faults->count == faults)
        check_definiteness(builder, D, pointer);
}

static void read_regions(pv_builder *builder, const petrov_value *value, const char *parent,
                         pv_node D[3][3]) {
    const pv_text pointer = pv_pointer_to_key(parent, "regions");
    pv_node *items = pv_regions_are_listed(builder, value, pointer.text)
                         ? PV_TAKE(&builder->model->pool, pv_node, 9 * value->count)
                         : NULL;
    if (!items) {
        pv_give_up(builder);
        return;
    }
    builder->depth++;
    for (int i = 0; i < value->count; i++)
        pv_read_tensor(builder, value->items + i, pv_pointer_to_key(pointer.text, value->names[i]).text,
                       (pv_node(*)[3])(items + 9 * i));
    builder->depth--;
    const int *choices = pv_choose_by_region(builder, value, pointer.text);
    bool isotropic = true;
    for (int i = 0; i < value->count; i++)
        for (int axis = 1; axis < builder->model->dimension; axis++)
            isotropic &= items[9 * i + 4 * axis] == items[9 * i];
    for (int i = 0; i < builder->model->dimension; i++)
        for (int j = i; j < builder->model->dimension; j++)
            D[i][j] = D[j][i] = isotropic && i == j && i > 0
                                    ? D[0][0]
                                    : pv_join_regions(builder, choices, items + 3 * i + j, value->count, 9);
}

void pv_read_tensor(pv_builder *builder, const petrov_value *value, const char *pointer, pv_node D[3][3]) {
    const int dimension = builder->model->dimension;
    const bool diagonal = value->kind == PETROV_DIAGONAL, matrix = value->kind == PETROV_MATRIX;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            D[i][j] = i == j && i < dimension ? PV_ONE : PV_ZERO;
    if ((diagonal || matrix) && (!value->items || value->count != dimension * (matrix ? dimension : 1))) {
        pv_fault(builder->faults, pointer,
                 "in %dD, D must be one value, a diagonal of %d or a %d x %d matrix", dimension, dimension,
                 dimension, dimension);
        pv_give_up(builder);
    } else if (matrix) {
        read_matrix(builder, value, pointer, D);
    } else if (value->kind == PETROV_REGIONS) {
        read_regions(builder, value, pointer, D);
    } else {
        for (int i = 0; i < dimension; i++)
            D[i][i] = diagonal ? pv_read_value(builder, value->items + i,
                                               pv_pointer_to_index(pointer, i).text, ON_DIAGONAL)
                      : i == 0 ? pv_read_value(builder, value, pointer, ON_DIAGONAL)
                               : D[0][0];
    }
}
