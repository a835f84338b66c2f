#include "linear/sparse.h"

#include <math.h>

/* Counts the couplings of each row in ends[row], or, given `columns`, files them there. Repeats included. */
static void visit_couplings(const pv_linear_layout *layout, const int32_t *row_of, int64_t *ends,
                            int32_t *columns) {
    for (int32_t cell = 0; cell < layout->cell_count; cell++) {
        const int32_t *blocks = layout->cell_blocks + (int64_t)cell * layout->cell_stride;
        for (int i = 0; i < layout->cell_stride; i++)
            for (int j = 0; j < i; j++) {
                if (blocks[i] < 0 || blocks[j] < 0)
                    continue;
                const int32_t one = row_of[blocks[i]], other = row_of[blocks[j]];
                const int64_t entry = ends[one < other ? one : other]++;
                if (columns)
                    columns[entry] = one < other ? other : one;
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

bool pv_pattern_build(const pv_linear_layout *layout, int32_t *row_of, pv_pool *pool, pv_pattern *pattern) {
    const int32_t rows = layout->block_count;
    int64_t *first = PV_TAKE(pool, int64_t, rows + 1);
    int32_t *block_at = PV_TAKE(pool, int32_t, rows);
    if (pool->failed)
        return false;
    int64_t *ends = first + 1, total = 0;
    visit_couplings(layout, row_of, ends, NULL);
    for (int32_t row = 0; row < rows; row++) {
        const int64_t count = ends[row];
        ends[row] = total + 1; /* after a place for the diagonal */
        total += count + 1;
    }
    int32_t *columns = PV_TAKE(pool, int32_t, total);
    if (!columns)
        return false;
    visit_couplings(layout, row_of, ends, columns);

    int64_t read = 0;
    for (int32_t row = 0; row < rows; row++) {
        int32_t *list = columns + first[row];
        int64_t length = 1;
        list[0] = row;
        for (read++; read < ends[row]; read++)
            length = insert_once(list, length, columns[read]);
        ends[row] = first[row] + length;
    }
    for (int32_t block = 0; block < rows; block++)
        block_at[row_of[block]] = block;
    *pattern = (pv_pattern){rows, layout->block_size, first, columns, row_of, block_at};
    return true;
}

static int64_t find_entry(const pv_pattern *pattern, int32_t row, int32_t column) {
    int64_t entry = pattern->first[row];
    while (pattern->columns[entry] != column)
        entry++;
    return entry;
}

static void add_plane(double *restrict block, int size, int planes, const double *restrict source,
                      int stride) {
    for (int row = 0; row < size; row++)
        for (int column = 0; column < size; column++)
            block[(row * size + column) * planes] += source[row * stride + column];
}

void pv_sparse_add(pv_sparse *matrix, const int32_t *blocks, int size, const double *real,
                   const double *imaginary) {
    const pv_pattern *pattern = matrix->pattern;
    const int block_size = pattern->block_size, faces = size / block_size;
    for (int i = 0; i < faces; i++)
        for (int j = 0; blocks[i] >= 0 && j < faces; j++) {
            if (blocks[j] < 0 || pattern->row_of[blocks[j]] < pattern->row_of[blocks[i]])
                continue;
            const int64_t entry = find_entry(pattern, pattern->row_of[blocks[i]], pattern->row_of[blocks[j]]);
            double *block = pv_sparse_block(matrix, entry);
            const int corner = (i * size + j) * block_size;
            add_plane(block, block_size, matrix->planes, real + corner, size);
            if (matrix->planes == 2 && imaginary)
                add_plane(block + 1, block_size, 2, imaginary + corner, size);
        }
}

double pv_sparse_diagonal(const pv_sparse *matrix, int32_t row, int k) {
    const double *block = pv_sparse_block(matrix, matrix->pattern->first[row]);
    const double *entry = block + k * (matrix->pattern->block_size + 1) * matrix->planes;
    return fabs(entry[0]) + (matrix->planes == 2 ? fabs(entry[1]) : 0);
}

void pv_sparse_import(const pv_pattern *pattern, int planes, int32_t begin, int32_t end, const double *outer,
                      double *inner) {
    const int64_t size = pattern->block_size, count = pv_pattern_unknowns(pattern);
    for (int32_t row = begin; row < end; row++) {
        const double *from = outer + pattern->block_at[row] * size;
        double *to = inner + row * size * planes;
        for (int k = 0; k < size; k++) {
            to[k * planes] = from[k];
            if (planes == 2)
                to[2 * k + 1] = from[count + k];
        }
    }
}

void pv_sparse_export(const pv_pattern *pattern, int planes, int32_t begin, int32_t end, const double *inner,
                      double *outer) {
    const int64_t size = pattern->block_size, count = pv_pattern_unknowns(pattern);
    for (int32_t row = begin; row < end; row++) {
        const double *from = inner + row * size * planes;
        double *to = outer + pattern->block_at[row] * size;
        for (int k = 0; k < size; k++) {
            to[k] = from[k * planes];
            if (planes == 2)
                to[count + k] = from[2 * k + 1];
        }
    }
}
