/* The matrix products of lanes.h. Inner loops get their length at compile time, so that the vectors of one
 * block stay in registers. */
#include "space/lanes.h"

#ifdef __AVX512F__
enum { ROW_BLOCK = 4 };
#else
enum { ROW_BLOCK = 2 };
#endif
enum { VECTOR_BLOCK = 3, SHORT_ROW = 8 };

#define UNROLLED _Pragma("GCC unroll 8")

PV_INLINE void contract_short(const int columns, const double *matrix, int rows, int outer, int inner,
                              const pv_lanes *in, pv_lanes *out) {
    for (int o = 0; o < outer; o++, in += (ptrdiff_t)columns * inner, out += (ptrdiff_t)rows * inner)
        for (int i = 0; i < inner; i++) {
            pv_lanes x[SHORT_ROW];
            UNROLLED for (int c = 0; c < columns; c++) x[c] = in[c * inner + i];
            const double *row = matrix;
            pv_lanes *to = out + i;
            for (int r = 0; r < rows; r++, row += columns, to += inner) {
                pv_lanes sum = row[0] * x[0];
                UNROLLED for (int c = 1; c < columns; c++) sum += row[c] * x[c];
                *to = sum;
            }
        }
}

PV_INLINE void contract_rows(const int rows, const double *matrix, int columns, int inner, const pv_lanes *in,
                             pv_lanes *out) {
    pv_lanes sums[2 * ROW_BLOCK];
    UNROLLED for (int r = 0; r < rows; r++) sums[r] = matrix[r * columns] * in[0];
    for (int c = 1; c < columns; c++) {
        UNROLLED for (int r = 0; r < rows; r++) sums[r] += matrix[r * columns + c] * in[c * inner];
    }
    UNROLLED for (int r = 0; r < rows; r++) out[r * inner] = sums[r];
}

static void contract_long(const double *matrix, int rows, int columns, int inner, const pv_lanes *in,
                          pv_lanes *out) {
    int r = 0;
    for (; r + 2 * ROW_BLOCK <= rows; r += 2 * ROW_BLOCK)
        contract_rows(2 * ROW_BLOCK, matrix + r * columns, columns, inner, in, out + r * inner);
    for (; r + 2 <= rows; r += 2)
        contract_rows(2, matrix + r * columns, columns, inner, in, out + r * inner);
    if (r < rows)
        contract_rows(1, matrix + r * columns, columns, inner, in, out + r * inner);
}

void pv_contract(const double *matrix, int rows, int columns, int outer, int inner, const pv_lanes *in,
                 pv_lanes *out) {
#define SHORT_CASE(length)                                                                                   \
    case length:                                                                                             \
        contract_short(length, matrix, rows, outer, inner, in, out);                                         \
        return;
    switch (columns) {
        SHORT_CASE(1)
        SHORT_CASE(2)
        SHORT_CASE(3)
        SHORT_CASE(4)
        SHORT_CASE(5)
        SHORT_CASE(6)
        SHORT_CASE(7)
        SHORT_CASE(8)
    default:
        for (int o = 0; o < outer; o++)
            for (int i = 0; i < inner; i++)
                contract_long(matrix, rows, columns, inner, in + o * columns * inner + i,
                              out + o * rows * inner + i);
    }
}

void pv_interpolate(const pv_table *table, const pv_lanes *coefficients, pv_lanes *values,
                    pv_scratch scratch) {
    const pv_lanes *in = coefficients + table->first;
    for (int f = 0; f < table->factor_count; f++) {
        const pv_factor *factor = &table->factors[f];
        pv_lanes *out = f + 1 == table->factor_count
                            ? values
                            : pv_take(&scratch, factor->outer * factor->points * factor->inner);
        pv_contract(factor->values, factor->points, factor->coefficients, factor->outer, factor->inner, in,
                    out);
        in = out;
    }
}

void pv_integrate(const pv_table *table, const pv_lanes *values, pv_lanes *moments, pv_scratch scratch) {
    for (int f = table->factor_count - 1; f >= 0; f--) {
        const pv_factor *factor = &table->factors[f];
        pv_lanes *out = pv_take(&scratch, factor->outer * factor->coefficients * factor->inner);
        pv_contract(factor->transposed, factor->coefficients, factor->points, factor->outer, factor->inner,
                    values, out);
        values = out;
    }
    for (int k = 0; k < table->coefficient_count; k++)
        moments[table->first + k] += values[k];
}

void pv_divergence(const pv_element *element, const pv_lanes *q, pv_lanes *moments) {
    const pv_divergence_entry *entry = element->divergence, *end = entry + element->divergence_count;
    for (int i = 0; i < element->u_size; i++) {
        pv_lanes sum = {0};
        for (; entry < end && entry->u == i; entry++)
            sum += entry->value * q[entry->q];
        moments[i] = sum;
    }
}

PV_INLINE void multiply_block(const int rows, const int count, const pv_lane_matrix *matrix, int row,
                              pv_vectors in, pv_vectors out, pv_write_mode mode) {
    pv_lanes sums[ROW_BLOCK][VECTOR_BLOCK];
    UNROLLED for (int r = 0; r < rows; r++) {
        UNROLLED for (int v = 0; v < count; v++) sums[r][v] =
            mode == PV_ADD ? out.first[v * out.stride + row + r] : (pv_lanes){0};
    }
    const ptrdiff_t row_stride = matrix->row_stride, column_stride = matrix->column_stride;
    const pv_lanes *column = matrix->entries + row * row_stride;
    for (int c = 0; c < matrix->columns; c++, column += column_stride) {
        UNROLLED for (int r = 0; r < rows; r++) {
            const pv_lanes entry = column[r * row_stride];
            __builtin_prefetch(column + r * row_stride + matrix->ahead, 0, 2);
            UNROLLED for (int v = 0; v < count; v++) sums[r][v] += entry * in.first[v * in.stride + c];
        }
    }
    UNROLLED for (int r = 0; r < rows; r++) {
        UNROLLED for (int v = 0; v < count; v++) out.first[v * out.stride + row + r] = sums[r][v];
    }
}

PV_INLINE void multiply_vectors(const int count, const pv_lane_matrix *matrix, pv_vectors in, pv_vectors out,
                                pv_write_mode mode) {
    int row = 0;
    for (; row + ROW_BLOCK <= matrix->rows; row += ROW_BLOCK)
        multiply_block(ROW_BLOCK, count, matrix, row, in, out, mode);
    for (; row < matrix->rows; row++)
        multiply_block(1, count, matrix, row, in, out, mode);
}

void pv_multiply(pv_lane_matrix matrix, int count, pv_vectors in, pv_vectors out, pv_write_mode mode) {
    for (; count > VECTOR_BLOCK; count -= VECTOR_BLOCK) {
        multiply_vectors(VECTOR_BLOCK, &matrix, in, out, mode);
        in.first += VECTOR_BLOCK * in.stride;
        out.first += VECTOR_BLOCK * out.stride;
    }
    if (count == 3)
        multiply_vectors(3, &matrix, in, out, mode);
    else if (count == 2)
        multiply_vectors(2, &matrix, in, out, mode);
    else if (count == 1)
        multiply_vectors(1, &matrix, in, out, mode);
}
