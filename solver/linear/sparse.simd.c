#include "linear/sparse.h"
#include "linear/vector.h"

/* A few lines of one block row: their numbers in x and y are one vector, `own` lanes long. */
PV_INLINE void multiply_lines(const pv_sparse *matrix, int32_t row, int first, int own, const double *x,
                              double *y, int size, int planes) {
    const pv_pattern *pattern = matrix->pattern;
    const int64_t length = size * planes, diagonal = pattern->first[row], end = pattern->first[row + 1];
    const double *factors = x + row * length + first;
    pv_vector sums[PV_WIDTH];
    PV_UNROLLED for (int i = 0; i < PV_WIDTH; i++) {
        sums[i] = (pv_vector){0};
    }
    for (int64_t entry = diagonal; entry < end; entry++)
        for (int start = 0; start < length; start += PV_WIDTH) {
            const int count = length - start < PV_WIDTH ? length - start : PV_WIDTH;
            const double *piece = matrix->values + (entry * length + first) * size + start;
            const int64_t at = pattern->columns[entry] * length + start;
            pv_fetch(piece + start * (own / planes - 1), PV_AHEAD, own / planes * count * (int)sizeof *piece);
            pv_vector parts[2], mirrored[2] = {{0}, {0}};
            pv_dot_parts(pv_load_first(x + at, count), planes, parts);
            PV_UNROLLED for (int i = 0; i < PV_WIDTH; i++) {
                if (i >= own)
                    break;
                const pv_vector line = pv_load(piece + i / planes * length);
                sums[i] += line * parts[i % planes];
                mirrored[i % planes] += line * factors[i];
            }
            if (planes == 2)
                mirrored[0] += pv_times_i(mirrored[1]);
            if (entry > diagonal)
                pv_store_first(y + at, count, pv_load_first(y + at, count) + mirrored[0]);
        }
    double *to = y + row * length + first;
    pv_store_first(to, own, pv_load_first(to, own) + pv_sum_each(sums));
}

PV_INLINE void multiply_rows(const pv_sparse *matrix, int32_t begin, int32_t end, const double *x, double *y,
                             int size, int planes) {
    const int length = size * planes, rest = length % PV_WIDTH;
    for (int32_t row = begin; row < end; row++) {
        for (int first = 0; first < length - rest; first += PV_WIDTH)
            multiply_lines(matrix, row, first, PV_WIDTH, x, y, size, planes);
        if (rest)
            multiply_lines(matrix, row, length - rest, rest, x, y, size, planes);
    }
}

/* Faces with one number each have nothing to fill a vector with. */
static void multiply_scalars(const pv_sparse *matrix, int32_t begin, int32_t end, const double *x,
                             double *y) {
    const pv_pattern *pattern = matrix->pattern;
    for (int32_t row = begin; row < end; row++) {
        const double own = x[row];
        double sum = matrix->values[pattern->first[row]] * own;
        for (int64_t entry = pattern->first[row] + 1; entry < pattern->first[row + 1]; entry++) {
            sum += matrix->values[entry] * x[pattern->columns[entry]];
            y[pattern->columns[entry]] += matrix->values[entry] * own;
        }
        y[row] += sum;
    }
}

PV_INLINE void multiply_planes(const pv_sparse *matrix, int32_t begin, int32_t end, const double *x,
                               double *y, int planes) {
    const int size = matrix->pattern->block_size;
    if (size == 1 && planes == 1)
        multiply_scalars(matrix, begin, end, x, y);
    else if (size == 1)
        multiply_rows(matrix, begin, end, x, y, 1, planes);
    else if (size == 3)
        multiply_rows(matrix, begin, end, x, y, 3, planes);
    else if (size == 4)
        multiply_rows(matrix, begin, end, x, y, 4, planes);
    else
        multiply_rows(matrix, begin, end, x, y, size, planes);
}

static void multiply(const pv_sparse *matrix, int32_t begin, int32_t end, const double *x, double *y) {
    if (matrix->planes == 2)
        multiply_planes(matrix, begin, end, x, y, 2);
    else
        multiply_planes(matrix, begin, end, x, y, 1);
}

const pv_sparse_kernels PV_VARIANT(pv_sparse_kernels) = {multiply};
