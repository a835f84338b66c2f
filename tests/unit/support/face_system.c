#include "face_system.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_CELL_SIZE = 150 };

double face_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    uint64_t bits = *state ^ *state >> 29;
    bits *= 0xbf58476d1ce4e5b9U;
    return (double)(bits >> 11) * 0x1p-53;
}

static void *take(face_system *system, int64_t count, size_t size) {
    void *array = pv_pool_take(&system->pool, count, size);
    if (!array)
        abort();
    return array;
}

/* Where point k of a face lies along the face's first or second direction, in (0, 1). */
static double along(const face_recipe *recipe, int k, int direction) {
    return ((direction ? k / recipe->side : k % recipe->side) + 0.5) / recipe->side;
}

static void make_node_weights(face_system *system) {
    pv_linear_layout *layout = &system->layout;
    double *weights = take(system, layout->block_size * layout->corner_count, sizeof *weights);
    for (int k = 0; k < layout->block_size; k++)
        for (int corner = 0; corner < layout->corner_count; corner++) {
            double weight = 1;
            for (int direction = 0; direction < layout->dimension - 1; direction++) {
                const double t = along(&system->recipe, k, direction);
                weight *= corner >> direction & 1 ? t : 1 - t;
            }
            weights[k * layout->corner_count + corner] = weight;
        }
    layout->node_weights = weights;
}

/* Face 2 * axis + side of the unit cell; offsets are from its centre. */
static void make_cell_matrix(face_system *system) {
    const int dimension = system->layout.dimension, block = system->layout.block_size, n = system->cell_size;
    double offset[MAX_CELL_SIZE][3] = {0}, gradient[MAX_CELL_SIZE][3] = {0};
    for (int i = 0; i < n; i++) {
        const int axis = i / block / 2, sign = i / block % 2 ? 1 : -1;
        offset[i][axis] = 0.5 * sign;
        gradient[i][axis] = (double)sign / block;
        for (int direction = 0; direction < dimension - 1; direction++)
            offset[i][(axis + 1 + direction) % dimension] =
                along(&system->recipe, i % block, direction) - 0.5;
    }
    double *misfit = take(system, n * n, sizeof *misfit);
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++) {
            misfit[k * n + i] = (k == i) - 1.0 / n;
            for (int axis = 0; axis < 3; axis++)
                misfit[k * n + i] -= offset[k][axis] * gradient[i][axis];
        }
    for (int plane = 0; plane < 2; plane++)
        system->cell[plane] = take(system, n * n, sizeof(double));
    const double complex shift = system->recipe.shift, on_mean = 12 * shift / (12 + shift);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            double complex entry = on_mean / (n * n);
            for (int axis = 0; axis < 3; axis++)
                entry += gradient[i][axis] * gradient[j][axis];
            for (int k = 0; k < n; k++)
                entry += 3 * misfit[k * n + i] * misfit[k * n + j] / block;
            system->cell[0][i * n + j] = creal(entry);
            system->cell[1][i * n + j] = cimag(entry);
        }
}

/* Numbers the faces: the one across `axis` whose lowest corner is vertex v has block_at[3 * v + axis]. */
static int32_t *make_blocks(face_system *system, const int stride[4], uint64_t *random) {
    const face_recipe *recipe = &system->recipe;
    pv_linear_layout *layout = &system->layout;
    int32_t *block_at = take(system, 3 * stride[3], sizeof *block_at);
    int32_t *corners = take(system, 3 * stride[3] * layout->corner_count, sizeof *corners);
    double *vertices = take(system, 3 * stride[3], sizeof *vertices);
    for (int vertex = 0; vertex < stride[3]; vertex++) {
        double *point = vertices + 3 * vertex;
        for (int axis = 0; axis < 3; axis++) {
            const int line = vertex % stride[axis + 1] / stride[axis];
            point[axis] = line;
        }
        for (int axis = 0; axis < recipe->dimension; axis++) {
            const int first = (axis + 1) % recipe->dimension, second = (axis + 2) % recipe->dimension;
            const bool exists = point[first] < recipe->cells[first] &&
                                (second == axis || point[second] < recipe->cells[second]);
            const bool outer = point[axis] == 0 || point[axis] == recipe->cells[axis];
            const bool unknown = exists && (outer ? recipe->insulated : face_random(random) >= recipe->holes);
            block_at[3 * vertex + axis] = unknown ? layout->block_count : -1;
            for (int corner = 0; unknown && corner < layout->corner_count; corner++)
                corners[layout->block_count * layout->corner_count + corner] =
                    vertex + (corner & 1) * stride[first] + (corner >> 1) * stride[second];
            layout->block_count += unknown;
        }
    }
    layout->vertex_count = stride[3];
    layout->vertices = vertices;
    layout->block_corners = corners;
    return block_at;
}

static void make_cells(face_system *system, const int stride[4], const int32_t *block_at, uint64_t *random) {
    const face_recipe *recipe = &system->recipe;
    pv_linear_layout *layout = &system->layout;
    int32_t *blocks = take(system, layout->cell_count * layout->cell_stride, sizeof *blocks);
    double *centres = take(system, 3 * layout->cell_count, sizeof *centres);
    system->weights = take(system, layout->cell_count, sizeof(double));
    for (int cell = 0; cell < layout->cell_count; cell++) {
        const int at[3] = {cell % recipe->cells[0], cell / recipe->cells[0] % recipe->cells[1],
                           cell / recipe->cells[0] / recipe->cells[1]};
        const int vertex = at[0] + at[1] * stride[1] + at[2] * stride[2];
        for (int face = 0; face < layout->cell_stride; face++)
            blocks[cell * layout->cell_stride + face] =
                block_at[3 * (vertex + face % 2 * stride[face / 2]) + face / 2];
        for (int axis = 0; axis < (recipe->dimension == 3 ? 3 : 2); axis++)
            centres[3 * cell + axis] = at[axis] + 0.5 + recipe->jitter * (face_random(random) - 0.5);
        uint64_t patch = recipe->seed + at[0] / 3 + 1009 * (at[1] / 3) + 1000003 * (at[2] / 3);
        system->weights[cell] = recipe->scale * (face_random(&patch) < 0.5 ? recipe->contrast : 1);
    }
    layout->cell_blocks = blocks;
    layout->cell_centres = centres;
}

face_system face_system_make(face_recipe recipe) {
    const bool solid = recipe.dimension == 3;
    recipe.scale = recipe.scale ? recipe.scale : 1;
    recipe.contrast = recipe.contrast ? recipe.contrast : 1;
    recipe.cells[2] = solid ? recipe.cells[2] : 1;
    face_system system = {.recipe = recipe, .planes = cimag(recipe.shift) != 0 ? 2 : 1};
    system.layout = (pv_linear_layout){.dimension = recipe.dimension,
                                       .block_size = recipe.side * (solid ? recipe.side : 1),
                                       .cell_count = recipe.cells[0] * recipe.cells[1] * recipe.cells[2],
                                       .cell_stride = 2 * recipe.dimension,
                                       .corner_count = solid ? 4 : 2};
    system.cell_size = system.layout.cell_stride * system.layout.block_size;
    const int layer = (recipe.cells[0] + 1) * (recipe.cells[1] + 1);
    const int stride[4] = {1, recipe.cells[0] + 1, layer, layer * (recipe.cells[2] + solid)};
    uint64_t random = recipe.seed;
    make_node_weights(&system);
    make_cell_matrix(&system);
    make_cells(&system, stride, make_blocks(&system, stride, &random), &random);
    system.length = (int64_t)system.planes * system.layout.block_count * system.layout.block_size;
    return system;
}

void face_system_free(face_system *system) {
    pv_pool_free(&system->pool);
}

double *face_system_vector(face_system *system, uint64_t seed) {
    double *x = take(system, system->length, sizeof *x);
    for (int64_t i = 0; i < system->length; i++)
        x[i] = 2 * face_random(&seed) - 1;
    return x;
}

double *face_system_apply(face_system *system, const double *x) {
    const pv_linear_layout *layout = &system->layout;
    const int block = layout->block_size, n = system->cell_size;
    const int64_t count = system->length / system->planes;
    double *y = take(system, system->length, sizeof *y);
    for (int cell = 0; cell < layout->cell_count; cell++) {
        int64_t index[MAX_CELL_SIZE];
        for (int i = 0; i < n; i++)
            index[i] = layout->cell_blocks[cell * layout->cell_stride + i / block] * block + i % block;
        for (int i = 0; i < n; i++)
            for (int j = 0; index[i] >= 0 && j < n; j++) {
                if (index[j] < 0)
                    continue;
                const double real = system->weights[cell] * system->cell[0][i * n + j];
                const double imaginary = system->weights[cell] * system->cell[1][i * n + j];
                y[index[i]] += real * x[index[j]];
                if (system->planes == 2) {
                    y[index[i]] -= imaginary * x[count + index[j]];
                    y[count + index[i]] += real * x[count + index[j]] + imaginary * x[index[j]];
                }
            }
    }
    return y;
}

void face_system_assemble(const face_system *system, pv_matrix *matrix) {
    static double scaled[2][MAX_CELL_SIZE * MAX_CELL_SIZE];
    const int n = system->cell_size;
    for (int cell = 0; cell < system->layout.cell_count; cell++) {
        for (int plane = 0; plane < system->planes; plane++)
            for (int k = 0; k < n * n; k++)
                scaled[plane][k] = system->weights[cell] * system->cell[plane][k];
        pv_matrix_add_cell(matrix, cell, n, scaled[0], system->planes == 2 ? scaled[1] : NULL);
    }
}

petrov_status face_system_solve(const face_system *system, pv_linear_method method,
                                const pv_linear_options *options, const double *b, double *x, int *iterations,
                                petrov_error *error) {
    pv_linear *linear = NULL;
    pv_matrix *matrix = NULL;
    petrov_status status = pv_linear_create(&system->layout, method, options, &linear, error);
    if (status == PETROV_OK)
        status = pv_matrix_create(linear, system->planes == 2, &matrix, error);
    if (status == PETROV_OK) {
        face_system_assemble(system, matrix);
        status = pv_matrix_prepare(matrix, options->max_threads, error);
    }
    if (status == PETROV_OK)
        status = pv_matrix_solve(matrix, b, x, options->max_threads, iterations, error);
    pv_matrix_free(matrix);
    pv_linear_free(linear);
    return status;
}

double face_system_distance(const face_system *system, const double *x, const double *y) {
    double difference = 0, size = 0;
    for (int64_t i = 0; i < system->length; i++) {
        if (!isfinite(x[i] - y[i]))
            return INFINITY;
        difference = fmax(difference, fabs(x[i] - y[i]));
        size = fmax(size, fabs(y[i]));
    }
    return difference > 0 ? difference / size : 0;
}
