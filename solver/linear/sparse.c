#include "linear/sparse.h"

#include <string.h>

static int32_t row_of(const int32_t *position, int32_t block) {
    return block < 0 || !position ? block : position[block];
}

/* Counts the couplings of each row in ends[row], or, given `columns`, files them there. Repeats included. */
static void visit_couplings(const pv_linear_layout *layout, const int32_t *position, int64_t *ends,
                            int32_t *columns) {
    for (int32_t cell = 0; cell < layout->cell_count; cell++) {
        const int32_t *blocks = layout->cell_blocks + (int64_t)cell * layout->cell_stride;
        for (int i = 0; i < layout->cell_stride; i++)
            for (int j = 0; j < layout->cell_stride; j++) {
                const int32_t row = row_of(position, blocks[i]), column = row_of(position, blocks[j]);
                if (column < 0 || column >= row)
                    continue;
                if (columns)
                    columns[ends[row]] = column;
                ends[row]++;
            }
    }
}

/* Inserts into a short rising list, unless it is there already; returns the new length. */
static int64_t insert_once(int32_t *list, int64_t length, int32_t value) {
    int64_t place = length;
    while (place > 0 && list[place - 1] > value)
        place--;
    if (place > 0 && list[place - 1] == value)
        return length;
    for (int64_t i = length; i > place; i--)
        list[i] = list[i - 1];
    list[place] = value;
    return length + 1;
}

bool pv_pattern_build(const pv_linear_layout *layout, const int32_t *position, pv_pool *pool,
                      pv_pattern *pattern) {
    const int32_t rows = layout->block_count;
    int64_t *first = PV_TAKE(pool, int64_t, rows + 1);
    if (!first)
        return false;
    int64_t *ends = first + 1, total = 0;
    visit_couplings(layout, position, ends, NULL);
    for (int32_t row = 0; row < rows; row++) {
        const int64_t count = ends[row];
        ends[row] = total + 1; /* a free place ahead of each row makes room for the diagonal */
        total += count + 1;
    }
    int32_t *columns = PV_TAKE(pool, int32_t, total);
    if (!columns)
        return false;
    visit_couplings(layout, position, ends, columns);

    int64_t read = 0;
    for (int32_t row = 0; row < rows; row++) {
        int32_t *list = columns + first[row];
        int64_t length = 0;
        for (read++; read < ends[row]; read++)
            length = insert_once(list, length, columns[read]);
        list[length] = row;
        ends[row] = first[row] + length + 1;
    }
    *pattern = (pv_pattern){rows, layout->block_size, first, columns};
    return true;
}

/* The cell's matrix is symmetric, so its rows serve as the block's columns. */
static void add_block(double *restrict block, int block_size, const double *restrict source, int stride) {
    for (int column = 0; column < block_size; column++)
        for (int row = 0; row < block_size; row++)
            block[column * block_size + row] += source[column * stride + row];
}

void pv_sparse_add(pv_sparse *matrix, const int32_t *rows, int size, const double *real,
                   const double *imaginary) {
    const int block_size = matrix->pattern->block_size, faces = size / block_size;
    for (int i = 0; i < faces; i++)
        for (int j = 0; j < faces; j++) {
            if (rows[j] < 0 || rows[j] > rows[i])
                continue;
            double *block = pv_sparse_block(matrix, pv_pattern_find(matrix->pattern, rows[i], rows[j]));
            const int corner = (j * size + i) * block_size;
            add_block(block, block_size, real + corner, size);
            if (matrix->planes == 2 && imaginary)
                add_block(block + block_size * block_size, block_size, imaginary + corner, size);
        }
}

/* y += sign * (one plane of the matrix) x */
static void add_plane_product(const pv_sparse *matrix, int plane, double sign, const double *x, double *y) {
    const pv_pattern *pattern = matrix->pattern;
    const int64_t size = pattern->block_size;
    for (int32_t row = 0; row < pattern->rows; row++)
        for (int64_t entry = pattern->first[row]; entry < pattern->first[row + 1]; entry++) {
            const int32_t column = pattern->columns[entry];
            const double *block = pv_sparse_block(matrix, entry) + plane * size * size;
            for (int j = 0; j < size; j++) {
                const double factor = sign * x[column * size + j];
                double mirrored = 0;
                for (int i = 0; i < size; i++) {
                    mirrored += block[j * size + i] * x[row * size + i];
                    y[row * size + i] += block[j * size + i] * factor;
                }
                if (column != row)
                    y[column * size + j] += sign * mirrored;
            }
        }
}

void pv_sparse_multiply(const pv_sparse *matrix, const double *x, double *y) {
    const int64_t count = pv_pattern_unknowns(matrix->pattern);
    memset(y, 0, count * matrix->planes * sizeof *y);
    add_plane_product(matrix, 0, 1, x, y);
    if (matrix->planes == 2) {
        add_plane_product(matrix, 1, -1, x + count, y);
        add_plane_product(matrix, 0, 1, x + count, y + count);
        add_plane_product(matrix, 1, 1, x, y + count);
    }
}
