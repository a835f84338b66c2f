/* Times the main kernels on one core, beside what the machine can do, and prints a JSON object.
 *
 *     kernels machine
 *     kernels cells DIMENSION P
 *     kernels direct|pivoted|iterative DIMENSION CELLS_EACH_WAY POINTS_EACH_WAY_ON_A_FACE
 *
 * Every time is the least processor time of several runs. */
#include "../unit/support/face_system.h"
#include "linear/direct.h"
#include "linear/krylov.h"
#include "space/lanes.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const pv_linear_options OPTIONS = {.max_threads = 1};

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* Sets `least` to the best time of the statement, run at least twice and for about half a second. */
#define MEASURE(least, statement)                                                                            \
    do {                                                                                                     \
        (least) = INFINITY;                                                                                  \
        const double began = now();                                                                          \
        for (int run = 0; run < 2 || now() - began < 0.5; run++) {                                           \
            const double start = now();                                                                      \
            statement;                                                                                       \
            (least) = fmin(least, now() - start);                                                            \
        }                                                                                                    \
    } while (0)

static void require(bool condition) {
    if (!condition) {
        fputs("kernels: a solver failed, or memory ran out\n", stderr);
        exit(1);
    }
}

/* ---- The machine ---- */

enum { CHAINS = 12, ROUNDS = 1000000, LINE = 8 };

static volatile double sink;

/* Independent chains of multiply-adds in registers; returns the count of operations. */
#define DEFINE_PEAK(name, lanes, attributes)                                                                 \
    attributes static double name(void) {                                                                    \
        typedef double vector __attribute__((vector_size((lanes) * sizeof(double))));                        \
        const vector half = (vector){0} + 0.5 + sink;                                                        \
        vector chains[CHAINS];                                                                               \
        for (int i = 0; i < CHAINS; i++)                                                                     \
            chains[i] = half + (double)i;                                                                    \
        for (int round = 0; round < ROUNDS; round++)                                                         \
            _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) chains[i] = chains[i] * half + half;   \
        _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) sink =                                     \
            chains[i][0] - chains[i][(lanes)-1];                                                             \
        return 2.0 * (lanes)*CHAINS * ROUNDS;                                                                \
    }

DEFINE_PEAK(peak_plain, 2, )
#if defined __x86_64__ && !defined __clang__
DEFINE_PEAK(peak_avx2, 4, __attribute__((target("avx2,fma"), optimize("fp-contract=fast"))))
DEFINE_PEAK(peak_avx512, 8, __attribute__((target("avx512f"), optimize("fp-contract=fast"))))
#elif defined __x86_64__
#pragma clang fp contract(fast)
DEFINE_PEAK(peak_avx2, 4, __attribute__((target("avx2,fma"))))
DEFINE_PEAK(peak_avx512, 8, __attribute__((target("avx512f"))))
#endif

static double peak(void) {
    double (*chains)(void) = peak_plain, seconds, operations = 0;
#ifdef __x86_64__
    const petrov_vector_path path = pv_vector_path(PETROV_VECTOR_AUTO);
    chains = path == PETROV_VECTOR_AVX512 ? peak_avx512 : path == PETROV_VECTOR_AVX2 ? peak_avx2 : chains;
#endif
    MEASURE(seconds, operations = chains());
    return operations / seconds;
}

/* One number of each cache line, from several streams with prefetching: the most that one core can pull. */
static void touch_lines(const uint64_t *numbers, int64_t count) {
    enum { STREAMS = 4, AHEAD = 256 };
    uint64_t sum = 0;
    for (int64_t i = 0; i < count / STREAMS; i += LINE)
        for (int stream = 0; stream < STREAMS; stream++) {
            __builtin_prefetch(numbers + stream * (count / STREAMS) + i + AHEAD, 0, 2);
            sum += numbers[stream * (count / STREAMS) + i];
        }
    sink = (double)(sum == 1);
}

static double bandwidth(double bytes) {
    const int64_t count = (int64_t)(bytes / sizeof(uint64_t));
    pv_pool pool = {0};
    uint64_t *numbers = PV_TAKE(&pool, uint64_t, count + 1024);
    require(numbers);
    memset(numbers, 2, count * sizeof *numbers);
    double seconds;
    MEASURE(seconds, touch_lines(numbers, count));
    pv_pool_free(&pool);
    return bytes / seconds;
}

/* ---- The cells ---- */

#ifdef __x86_64__
__typeof__(pv_interpolate) pv_interpolate_avx2, pv_interpolate_avx512;
__typeof__(pv_multiply) pv_multiply_avx2, pv_multiply_avx512;
#define WIDEST(name)                                                                                         \
    (pv_vector_path(PETROV_VECTOR_AUTO) == PETROV_VECTOR_AVX512 ? name##_avx512                              \
     : pv_vector_path(PETROV_VECTOR_AUTO) == PETROV_VECTOR_AVX2 ? name##_avx2                                \
                                                                : name##_plain)
#else
#define WIDEST(name) name##_plain
#endif

/* One batch, whose data are in the cache: a flux component at the points, and the flux of two stages. */
static void time_cells(int dimension, int p) {
    enum { REPEATS = 2000, WORK = 1 << 12 };
    pv_pool pool = {0};
    const pv_element *element = pv_element_create(dimension == 2 ? PETROV_QUAD : PETROV_HEX, p, &pool);
    require(element);
    const pv_tabulation *tabulation =
        pv_tabulate(element, pv_rule_gauss(dimension, false, p + 3, &pool), true, &pool);
    const int rows = element->q_size, columns = element->u_size - 1 + element->trace_size;
    pv_lanes *matrix = PV_TAKE(&pool, pv_lanes, rows * columns), *work = PV_TAKE(&pool, pv_lanes, 3 * WORK);
    require(tabulation && matrix && work);
    memset(matrix, 0, sizeof *matrix * rows * columns); /* so that its pages exist */
    memset(work, 0, sizeof *work * 3 * WORK);
    __typeof__(pv_interpolate) *interpolate = WIDEST(pv_interpolate);
    __typeof__(pv_multiply) *multiply = WIDEST(pv_multiply);
    double to_points, flux, products = 0;
    MEASURE(to_points, for (int k = 0; k < REPEATS; k++)
                           interpolate(tabulation->q, work, work + WORK + 9,
                                       (pv_scratch){work + 2 * WORK + 27, work + 3 * WORK}));
    MEASURE(flux, for (int k = 0; k < REPEATS; k++)
                      multiply(pv_by_rows(matrix, rows, columns), 2, (pv_vectors){work, columns},
                               (pv_vectors){work + WORK, rows}, PV_SET));
    for (const pv_table_factor *f = tabulation->q->factors; f < tabulation->q->factors + dimension; f++)
        products += f->outer * f->points * f->coefficients * f->inner;
    printf("{\"points_seconds\": %g, \"points_operations\": %g, \"flux_seconds\": %g, \"flux_operations\": "
           "%g}\n",
           to_points / REPEATS, 2 * PV_LANES * products, flux / REPEATS, 4.0 * PV_LANES * rows * columns);
    pv_pool_free(&pool);
}

/* ---- The solvers ---- */

static pv_sparse assemble(face_system *system, const pv_pattern *pattern) {
    const pv_linear_layout *layout = &system->layout;
    const int64_t numbers = pattern->first[pattern->rows] * 2 * layout->block_size * layout->block_size;
    pv_sparse matrix = {pattern, 2, PV_TAKE(&system->pool, double, numbers + PV_SLACK)};
    require(matrix.values);
    for (int cell = 0; cell < layout->cell_count; cell++)
        pv_sparse_add(&matrix, layout->cell_blocks + cell * layout->cell_stride, system->cell_size,
                      system->cell[0], system->cell[1]);
    return matrix;
}

/* Each column with m entries below the diagonal takes m^2 / 2 complex multiply-adds, of 8 operations. */
static double factor_operations(const pv_tree *tree, int block_size) {
    double operations = 0;
    for (const pv_tree_node *node = tree->nodes; node < tree->nodes + tree->node_count; node++)
        operations +=
            4 * pow(block_size, 3) * (pow(node->pivots + node->border, 3) - pow(node->border, 3)) / 3;
    return operations;
}

static void time_direct(face_system *system, bool pivoted, const double *b, double *x) {
    pv_linear_options options = OPTIONS;
    options.path = pv_vector_path(PETROV_VECTOR_AUTO);
    pv_pool pool = {0};
    pv_pattern pattern;
    pv_tree tree;
    double order, factor, solve;
    MEASURE(order, pv_pool_free(&pool);
            require(pv_dissect(&system->layout, &options, &pool, &pattern, &tree, NULL) == PETROV_OK));
    const pv_sparse matrix = assemble(system, &pattern);
    pv_direct direct = {0};
    if (pivoted) {
        MEASURE(factor, pv_direct_free(&direct);
                require(pv_pivoted_factor(&matrix, &direct.pivoted, NULL) == PETROV_OK));
        MEASURE(solve, pv_pivoted_solve(direct.pivoted, b, x));
    } else {
        MEASURE(factor, pv_direct_free(&direct);
                require(pv_direct_prepare(&direct, &tree, &matrix, &options, 1, NULL) == PETROV_OK));
        MEASURE(solve, pv_cholesky_solve(&direct.cholesky, b, x, 1));
    }
    pv_direct_free(&direct);
    const double bytes = 16 * tree.entries;
    printf(
        "{\"order_seconds\": %g, \"factor_seconds\": %g, \"factor_operations\": %g, \"solve_seconds\": %g, "
        "\"factor_bytes\": %g, \"bandwidth\": %g}\n",
        order, factor, factor_operations(&tree, pattern.block_size), solve, bytes, bandwidth(bytes));
    pv_pool_free(&pool);
}

static void time_iterative(face_system *system, const double *b, double *x) {
    pv_linear_options options = OPTIONS;
    options.path = pv_vector_path(PETROV_VECTOR_AUTO);
    pv_pattern pattern;
    double *weights = system->weights, prepare, multiply, precondition, solve;
    require(pv_banded_pattern(&system->layout, &system->pool, &pattern));
    const pv_sparse matrix = assemble(system, &pattern);
    pv_krylov k = {0};
    int iterations = 0;
    MEASURE(prepare, pv_krylov_free(&k); k = (pv_krylov){0};
            require(pv_krylov_prepare(&k, &system->layout, &matrix, weights, &options, NULL) == PETROV_OK));
    MEASURE(solve, memset(x, 0, system->length * sizeof *x);
            require(pv_krylov_solve(&k, b, x, 1e-13, 1, &iterations, NULL) == PETROV_OK));
    MEASURE(multiply,
            PV_PICK_VARIANT(pv_sparse_kernels, options.path)->multiply(&matrix, 0, pattern.rows, k.b, k.q));
    MEASURE(precondition, pv_preconditioner_apply(&k.preconditioner, k.b, k.z, k.q, (pv_member){0, 1}));
    pv_krylov_free(&k);
    const double bytes = 16.0 * (double)pattern.first[pattern.rows] * pattern.block_size * pattern.block_size;
    printf("{\"prepare_seconds\": %g, \"solve_seconds\": %g, \"iterations\": %d, \"multiply_seconds\": %g, "
           "\"precondition_seconds\": %g, \"matrix_bytes\": %g, \"bandwidth\": %g}\n",
           prepare, solve, iterations, multiply, precondition, bytes, bandwidth(bytes));
}

int main(int count, char **words) {
    if (count == 2 && strcmp(words[1], "machine") == 0) {
        printf("{\"peak\": %g, \"bandwidth\": %g}\n", peak(), bandwidth(1e9));
        return 0;
    }
    if (count == 4 && strcmp(words[1], "cells") == 0) {
        time_cells(atoi(words[2]), atoi(words[3]));
        return 0;
    }
    if (count != 5) {
        fputs(
            "usage: kernels machine | cells DIMENSION P | direct|pivoted|iterative DIMENSION CELLS POINTS\n",
            stderr);
        return 2;
    }
    const int cells = atoi(words[3]);
    face_system system = face_system_make(
        (face_recipe){atoi(words[2]), {cells, cells, cells}, atoi(words[4]), .shift = 0.03 + 0.02 * I});
    const double *b = face_system_vector(&system, 1);
    double *x = face_system_vector(&system, 2);
    if (strcmp(words[1], "iterative") == 0)
        time_iterative(&system, b, x);
    else
        time_direct(&system, strcmp(words[1], "pivoted") == 0, b, x);
    face_system_free(&system);
    return 0;
}
