/* A field's values at the nodes of its Lagrange cells. */
#include <string.h>
#include <sys/mman.h>

#include "element/element.h"
#include "output/contents.h"
#include "output/nodes.h"

petrov_field *pv_field_allocate(void) {
    pv_pool pool = {0};
    petrov_field *field = PV_TAKE(&pool, petrov_field, 1);
    if (field)
        field->pool = pool;
    return field;
}

void petrov_field_free(petrov_field *field) {
    if (!field)
        return;
    for (int file = 0; file < 2; file++)
        if (field->files[file].bytes)
            munmap(field->files[file].bytes, field->files[file].size);
    pv_pool_free(&field->pool);
}

petrov_field_info petrov_field_describe(const petrov_field *field) {
    return field->info;
}

static void tabulate_node(const pv_element *element, const double xi[3], int node, pv_node_table *table) {
    const int dimension = element->shape->dimension;
    double u[PV_MAX_U_SIZE], q[3 * PV_MAX_Q_SIZE], weights[PV_MAX_CORNERS], gradients[PV_MAX_CORNERS][3];
    pv_element_evaluate(element, xi, u, q, NULL);
    pv_shape_weights(element->shape, xi, weights, gradients);
    for (int i = 0; i < table->u_size; i++)
        table->u[i * table->nodes + node] = u[i];
    for (int i = 0; i < dimension * table->q_size; i++) {
        table->q[i * table->nodes + node] = q[i];
        table->q_used[i] |= q[i] != 0;
    }
    for (int corner = 0; corner < element->shape->corner_count; corner++) {
        table->weights[corner * table->nodes + node] = weights[corner];
        for (int axis = 0; axis < dimension; axis++)
            table->gradients[(corner * dimension + axis) * table->nodes + node] = gradients[corner][axis];
    }
}

static bool tabulate_shape(petrov_shape kind, int p, pv_node_table *table, pv_pool *pool) {
    const pv_shape *shape = pv_shape_of(kind);
    table->nodes = pv_node_count(kind, p + 1);
    table->u_size = pv_element_u_size(kind, p);
    table->q_size = pv_element_q_size(kind, p);
    table->u = PV_TAKE(pool, double, table->u_size * table->nodes);
    table->q = PV_TAKE(pool, double, shape->dimension * table->q_size * table->nodes);
    table->q_used = PV_TAKE(pool, bool, shape->dimension * table->q_size);
    table->weights = PV_TAKE(pool, double, shape->corner_count * table->nodes);
    table->gradients = PV_TAKE(pool, double, shape->corner_count * shape->dimension * table->nodes);
    pv_pool scratch = {0};
    const pv_element *element = pool->failed ? NULL : pv_element_create(kind, p, &scratch);
    double xi[PETROV_MAX_CELL_NODES][3];
    pv_node_places(kind, p + 1, xi);
    for (int node = 0; element && node < table->nodes; node++)
        tabulate_node(element, xi[node], node, table);
    pv_pool_free(&scratch);
    return element != NULL;
}

bool pv_field_tabulate(petrov_field *field) {
    int64_t cells[PETROV_SHAPE_COUNT] = {0};
    for (int64_t cell = 0; cell < field->info.cells; cell++)
        cells[field->shapes[cell]]++;
    field->info.degree = field->info.p + 1;
    for (int kind = 0; kind < PETROV_SHAPE_COUNT; kind++) {
        pv_node_table *table = &field->tables[kind];
        if (cells[kind] > 0 && !tabulate_shape(kind, field->info.p, table, &field->pool))
            return false;
        field->info.nodes += cells[kind] * table->nodes;
        if (table->nodes > field->node_stride) {
            field->node_stride = table->nodes;
            field->coefficient_stride = table->u_size + table->q_size;
        }
    }
    return true;
}

static inline void add_multiple(double *restrict sum, double factor, const double *restrict row, int count) {
#pragma omp simd
    for (int i = 0; i < count; i++)
        sum[i] += factor * row[i];
}

static double corner_coordinate(const petrov_field *field, int64_t cell, int corner, int axis) {
    return field->vertices[3 * (size_t)field->corners[cell * field->corner_stride + corner] + axis];
}

void pv_field_points(const petrov_field *field, int64_t cell, double *points) {
    const pv_node_table *table = &field->tables[field->shapes[cell]];
    const pv_shape *shape = pv_shape_of(field->shapes[cell]);
    for (int axis = 0; axis < 3; axis++) {
        double x[PETROV_MAX_CELL_NODES];
        memset(x, 0, (size_t)table->nodes * sizeof *x);
        /* From corner 0, so that a side along an axis stays exactly on it. */
        const double first = corner_coordinate(field, cell, 0, axis);
        for (int corner = 1; axis < shape->dimension && corner < shape->corner_count; corner++)
            add_multiple(x, corner_coordinate(field, cell, corner, axis) - first,
                         table->weights + corner * table->nodes, table->nodes);
        for (int node = 0; node < table->nodes; node++)
            points[3 * node + axis] =
                field->origin[axis] +
                (node < shape->corner_count ? corner_coordinate(field, cell, node, axis) : first + x[node]);
    }
}

void pv_field_u(const petrov_field *field, int64_t cell, double *u) {
    const pv_node_table *table = &field->tables[field->shapes[cell]];
    const double *coefficients = field->coefficients + cell * field->coefficient_stride;
    memset(u, 0, (size_t)table->nodes * sizeof *u);
    for (int i = 0; i < table->u_size; i++)
        add_multiple(u, coefficients[i], table->u + i * table->nodes, table->nodes);
}

void pv_field_error(const petrov_field *field, int64_t cell, double *error) {
    pv_field_u(field, cell, error);
    for (int node = 0; node < field->tables[field->shapes[cell]].nodes; node++)
        error[node] = field->exact[cell * field->node_stride + node] - error[node];
}

/* The Piola map: q = J q_ref / det J. */
void pv_field_q(const petrov_field *field, int64_t cell, double *q) {
    const pv_node_table *table = &field->tables[field->shapes[cell]];
    const pv_shape *shape = pv_shape_of(field->shapes[cell]);
    const double *coefficients = field->coefficients + cell * field->coefficient_stride + table->u_size;
    const int dimension = shape->dimension, nodes = table->nodes;
    double reference[3][PETROV_MAX_CELL_NODES], J[3][3][PETROV_MAX_CELL_NODES];
    for (int i = 0; i < 3; i++) {
        memset(reference[i], 0, (size_t)nodes * sizeof(double));
        for (int j = 0; j < 3; j++)
            memset(J[i][j], 0, (size_t)nodes * sizeof(double));
    }
    for (int i = 0; i < dimension; i++) {
        for (int k = 0; k < table->q_size; k++)
            if (table->q_used[i * table->q_size + k])
                add_multiple(reference[i], coefficients[k], table->q + (i * table->q_size + k) * nodes,
                             nodes);
        for (int corner = 1; corner < shape->corner_count; corner++) {
            const double offset =
                corner_coordinate(field, cell, corner, i) - corner_coordinate(field, cell, 0, i);
            for (int j = 0; j < dimension; j++)
                add_multiple(J[i][j], offset, table->gradients + (corner * dimension + j) * nodes, nodes);
        }
    }
    for (int n = 0; n < nodes; n++) {
        J[2][2][n] += dimension == 2;
        const double scale = 1 / (J[0][0][n] * (J[1][1][n] * J[2][2][n] - J[1][2][n] * J[2][1][n]) +
                                  J[0][1][n] * (J[1][2][n] * J[2][0][n] - J[1][0][n] * J[2][2][n]) +
                                  J[0][2][n] * (J[1][0][n] * J[2][1][n] - J[1][1][n] * J[2][0][n]));
        for (int i = 0; i < 3; i++)
            q[3 * n + i] = scale * (J[i][0][n] * reference[0][n] + J[i][1][n] * reference[1][n] +
                                    J[i][2][n] * reference[2][n]);
    }
}

void pv_field_D(const petrov_field *field, int64_t cell, double *D) {
    for (int i = 0; i < 9; i++)
        D[i] = field->D[cell * PV_D_ENTRIES + pv_D_entry(i / 3, i % 3)];
}

void petrov_field_sample(const petrov_field *field, int64_t cell, petrov_field_cell *sample) {
    sample->shape = field->shapes[cell];
    sample->node_count = field->tables[sample->shape].nodes;
    sample->region_tag = field->region_tags[cell];
    pv_field_D(field, cell, (double *)sample->D);
    pv_field_points(field, cell, (double *)sample->points);
    pv_field_u(field, cell, sample->u);
    pv_field_q(field, cell, (double *)sample->q);
    if (field->info.has_error)
        pv_field_error(field, cell, sample->error);
    else
        memset(sample->error, 0, (size_t)sample->node_count * sizeof *sample->error);
}
