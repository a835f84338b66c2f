/* The matrix products of lanes.h. Inner loops get their length at compile time, so that the vectors of one
 * block stay in registers. */
#include "space/lanes.h"

enum { ROW_BLOCK = 4, VECTOR_BLOCK = 3, LONG_ROW_BLOCK = 8, SHORT_ROW = 8 };
enum { SLICE_BLOCK = PV_SLICES > 1 ? 2 : 1, SUM_REGISTERS = 12 };

/* In a contraction the slices of a pv_lanes are just more of the inner index. */
typedef struct {
    const double *matrix;
    int rows, outer;
    ptrdiff_t inner;
    const pv_slice *in;
    pv_slice *out;
} contraction;

/* Slices that are taken together share the reading of the matrix. */
PV_INLINE void contract_short(const int rows, const int columns, contraction job) {
    const int together = columns * SLICE_BLOCK <= SUM_REGISTERS ? SLICE_BLOCK : 1;
    for (int o = 0; o < job.outer; o++, job.in += columns * job.inner, job.out += rows * job.inner)
        for (ptrdiff_t i = 0; i < job.inner; i += together) {
            pv_slice x[SHORT_ROW][SLICE_BLOCK], sums[SLICE_BLOCK];
            PV_UNROLLED for (int c = 0; c < columns; c++) {
                PV_UNROLLED for (int s = 0; s < together; s++) x[c][s] = job.in[c * job.inner + i + s];
            }
            PV_UNROLLED for (int r = 0; r < rows; r++) {
                const double *row = job.matrix + r * columns;
                PV_UNROLLED for (int s = 0; s < together; s++) {
                    sums[s] = row[0] * x[0][s];
                    PV_UNROLLED for (int c = 1; c < columns; c++) sums[s] += row[c] * x[c][s];
                }
                PV_UNROLLED for (int s = 0; s < together; s++) job.out[r * job.inner + i + s] = sums[s];
            }
        }
}

static void contract_long(int columns, contraction job);

/* The usual shapes: from points to u, between stages and channels, and from q and u to points. */
PV_INLINE void contract_with_columns(const int columns, contraction job) {
    if (job.rows == columns + 2)
        contract_short(columns + 2, columns, job);
    else if (job.rows == columns + 1)
        contract_short(columns + 1, columns, job);
    else if (job.rows == columns - 2)
        contract_short(columns - 2, columns, job);
    else if (job.rows == columns - 1)
        contract_short(columns - 1, columns, job);
    else if (job.rows == columns && columns <= 6)
        contract_short(columns, columns, job);
    else
        contract_long(columns, job);
}

PV_INLINE void contract_rows(const int rows, int row, int columns, const contraction *job) {
    const double *matrix = job->matrix + row * columns;
    for (int o = 0; o < job->outer; o++)
        for (ptrdiff_t i = 0; i < job->inner; i++) {
            const pv_slice *in = job->in + o * columns * job->inner + i;
            pv_slice sums[LONG_ROW_BLOCK];
            PV_UNROLLED for (int r = 0; r < rows; r++) sums[r] = matrix[r * columns] * in[0];
            for (int c = 1; c < columns; c++) {
                PV_UNROLLED for (int r = 0; r < rows; r++) sums[r] +=
                    matrix[r * columns + c] * in[c * job->inner];
            }
            PV_UNROLLED for (int r = 0; r < rows; r++) job->out[(o * job->rows + row + r) * job->inner + i] =
                sums[r];
        }
}

static void contract_long(int columns, contraction job) {
    int row = 0;
    for (; row + LONG_ROW_BLOCK <= job.rows; row += LONG_ROW_BLOCK)
        contract_rows(LONG_ROW_BLOCK, row, columns, &job);
    for (; row + 3 <= job.rows; row += 3)
        contract_rows(3, row, columns, &job);
    for (; row < job.rows; row++)
        contract_rows(1, row, columns, &job);
}

#define CONTRACT_WITH(columns)                                                                               \
    static void contract_with_##columns(const double *matrix, int rows, int outer, ptrdiff_t inner,          \
                                        const pv_slice *in, pv_slice *out) {                                 \
        contract_with_columns(columns, (contraction){matrix, rows, outer, inner, in, out});                  \
    }
CONTRACT_WITH(1)
CONTRACT_WITH(2)
CONTRACT_WITH(3)
CONTRACT_WITH(4)
CONTRACT_WITH(5)
CONTRACT_WITH(6)
CONTRACT_WITH(7)
CONTRACT_WITH(8)

void pv_contract(const double *matrix, int rows, int columns, int outer, int inner, const pv_lanes *in,
                 pv_lanes *out) {
    static void (*const SHORT[SHORT_ROW])(const double *, int, int, ptrdiff_t, const pv_slice *,
                                          pv_slice *) = {contract_with_1, contract_with_2, contract_with_3,
                                                         contract_with_4, contract_with_5, contract_with_6,
                                                         contract_with_7, contract_with_8};
    if (columns <= SHORT_ROW)
        SHORT[columns - 1](matrix, rows, outer, inner * PV_SLICES, (const pv_slice *)in, (pv_slice *)out);
    else
        contract_long(columns, (contraction){matrix, rows, outer, inner * PV_SLICES, (const pv_slice *)in,
                                             (pv_slice *)out});
}

void pv_interpolate(const pv_table *table, const pv_lanes *coefficients, pv_lanes *values,
                    pv_scratch scratch) {
    const pv_lanes *in = coefficients + table->first;
    for (int f = 0; f < table->factor_count; f++) {
        const pv_table_factor *factor = &table->factors[f];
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
        const pv_table_factor *factor = &table->factors[f];
        pv_lanes *out = pv_take(&scratch, factor->outer * factor->coefficients * factor->inner);
        pv_contract(factor->transposed, factor->coefficients, factor->points, factor->outer, factor->inner,
                    values, out);
        values = out;
    }
    pv_scale_into(table->coefficient_count, 1, values, moments + table->first, PV_ADD);
}

PV_INLINE void add_divergence_term(const pv_divergence_entry *entry, const pv_lanes *q, pv_slice *sums) {
    PV_UNROLLED for (int slice = 0; slice < PV_SLICES; slice++) sums[slice] +=
        entry->value * PV_SLICE(q[entry->q], slice);
}

void pv_divergence(const pv_element *element, const pv_lanes *q, pv_lanes *moments) {
    const pv_divergence_entry *entry = element->divergence;
    for (int i = 0; i < element->u_size; i++) {
        const pv_divergence_entry *end = element->divergence + element->divergence_ends[i];
        pv_slice even[PV_SLICES] = {0}, odd[PV_SLICES] = {0}; /* one sum would wait for each addition */
        for (; entry + 1 < end; entry += 2) {
            add_divergence_term(entry, q, even);
            add_divergence_term(entry + 1, q, odd);
        }
        if (entry < end)
            add_divergence_term(entry++, q, even);
        PV_UNROLLED for (int slice = 0; slice < PV_SLICES; slice++) PV_SLICE(moments[i], slice) =
            even[slice] + odd[slice];
    }
}

/* Takes SLICE_BLOCK slices from `slice` on. */
PV_INLINE void multiply_slices(const int rows, const int count, const bool prefetch, int slice,
                               const pv_lane_matrix *matrix, int row, pv_vectors in, pv_vectors out,
                               pv_write_mode mode) {
    pv_slice sums[SLICE_BLOCK][ROW_BLOCK][VECTOR_BLOCK] = {0};
    const ptrdiff_t row_stride = matrix->row_stride, column_stride = matrix->column_stride,
                    ahead = matrix->ahead;
    const pv_lanes *column = matrix->entries + row * row_stride;
    for (const pv_lanes *x = in.first, *end = x + matrix->columns; x < end; x++, column += column_stride) {
        PV_UNROLLED for (int s = 0; s < SLICE_BLOCK; s++) {
            pv_slice factors[VECTOR_BLOCK];
            PV_UNROLLED for (int v = 0; v < count; v++) factors[v] =
                pv_in_register(PV_SLICE(x[v * in.stride], slice + s));
            PV_UNROLLED for (int r = 0; r < rows; r++) {
                const pv_slice entry = pv_in_register(PV_SLICE(column[r * row_stride], slice + s));
                if (prefetch && s == 0)
                    pv_prefetch(column + r * row_stride + ahead, 1);
                PV_UNROLLED for (int v = 0; v < count; v++) sums[s][r][v] += entry * factors[v];
            }
        }
    }
    PV_UNROLLED for (int k = 0; k < SLICE_BLOCK * rows; k++) {
        const int s = k % SLICE_BLOCK, r = k / SLICE_BLOCK;
        PV_UNROLLED for (int v = 0; v < count; v++)
            pv_write(&PV_SLICE(out.first[v * out.stride + row + r], slice + s), sums[s][r][v], mode);
    }
}

PV_INLINE void multiply_block(const int rows, const int count, const pv_lane_matrix *matrix, int row,
                              pv_vectors in, pv_vectors out, pv_write_mode mode) {
    if (matrix->ahead != 0)
        multiply_slices(rows, count, true, 0, matrix, row, in, out, mode);
    else
        multiply_slices(rows, count, false, 0, matrix, row, in, out, mode);
    for (int slice = SLICE_BLOCK; slice < PV_SLICES; slice += SLICE_BLOCK)
        multiply_slices(rows, count, false, slice, matrix, row, in, out, mode);
}

PV_INLINE void multiply_vectors(const int count, const pv_lane_matrix *matrix, pv_vectors in, pv_vectors out,
                                pv_write_mode mode) {
    const int fitting = SUM_REGISTERS / (SLICE_BLOCK * count),
              rows = fitting < ROW_BLOCK ? fitting : ROW_BLOCK;
    int row = 0;
    for (; row + rows <= matrix->rows; row += rows)
        multiply_block(rows, count, matrix, row, in, out, mode);
    for (; row < matrix->rows; row++)
        multiply_block(1, count, matrix, row, in, out, mode);
}

void pv_multiply(pv_lane_matrix matrix, int count, pv_vectors in, pv_vectors out, pv_write_mode mode) {
    for (; count > VECTOR_BLOCK; count -= VECTOR_BLOCK) {
        multiply_vectors(VECTOR_BLOCK, &matrix, in, out, mode);
        in.first += VECTOR_BLOCK * in.stride;
        out.first += VECTOR_BLOCK * out.stride;
        matrix.ahead = 0;
    }
    if (count == 3)
        multiply_vectors(3, &matrix, in, out, mode);
    else if (count == 2)
        multiply_vectors(2, &matrix, in, out, mode);
    else if (count == 1)
        multiply_vectors(1, &matrix, in, out, mode);
}
