#include "linear/aggregation.h"

#include "base/pool.h"

#include <math.h>

static const double STRONG = 0.4;    /* share of the strongest coupling */
static const double DOMINANT = 0.5;  /* row sum over diagonal, from which an unknown needs no coarse one */
static const double FILTERED = 0.25; /* share of the hardest pull below which the prolongation ignores one */
static const double WEAK = 0.1;      /* and below which an unknown rather stands alone */
static const double DAMPING = 4.0 / 3;

enum { FREE = -1, LEFT_OUT = -2 };

typedef struct {
    const pv_csr *matrix;
    double *scale, *strongest; /* diagonal^(-1/2), and the greatest strength in the row */
    int32_t *aggregate, *adopted, count;
} aggregation;

/* Only negative entries tie values together. */
static double strength(const aggregation *a, int32_t row, int64_t entry) {
    return -a->matrix->values[entry] * a->scale[row] * a->scale[a->matrix->columns[entry]];
}

static bool is_strong(const aggregation *a, int32_t row, int64_t entry) {
    const int32_t column = a->matrix->columns[entry];
    const double value = strength(a, row, entry);
    return value > STRONG * a->strongest[row] && value > STRONG * a->strongest[column] &&
           a->aggregate[column] != LEFT_OUT;
}

static void measure(aggregation *a) {
    const pv_csr *matrix = a->matrix;
    for (int32_t row = 0; row < matrix->rows; row++) {
        double diagonal = 0, sum = 0;
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
            diagonal += matrix->columns[entry] == row ? matrix->values[entry] : 0;
            sum += matrix->values[entry];
        }
        a->scale[row] = diagonal > 0 ? 1 / sqrt(diagonal) : 0;
        a->aggregate[row] = diagonal > 0 && sum < DOMINANT * diagonal ? FREE : LEFT_OUT;
    }
    for (int32_t row = 0; row < matrix->rows; row++)
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
            if (strength(a, row, entry) > a->strongest[row])
                a->strongest[row] = strength(a, row, entry);
}

/* An unknown whose strong neighbours are all free founds an aggregate with them. */
static void found_aggregates(aggregation *a) {
    const pv_csr *matrix = a->matrix;
    for (int32_t row = 0; row < matrix->rows; row++) {
        bool all_free = a->aggregate[row] == FREE, any = false;
        for (int64_t entry = matrix->first[row]; all_free && entry < matrix->first[row + 1]; entry++)
            if (is_strong(a, row, entry)) {
                all_free = a->aggregate[matrix->columns[entry]] == FREE;
                any = true;
            }
        if (!all_free || !any)
            continue;
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
            if (is_strong(a, row, entry))
                a->aggregate[matrix->columns[entry]] = a->count;
        a->aggregate[row] = a->count++;
    }
}

/* The others join the aggregate that pulls hardest at them, or else stand alone. */
static void adopt_rest(aggregation *a) {
    const pv_csr *matrix = a->matrix;
    for (int32_t row = 0; row < matrix->rows; row++) {
        a->adopted[row] = a->aggregate[row];
        if (a->aggregate[row] != FREE)
            continue;
        double best = 0, hardest = 0;
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
            const double pull = -matrix->values[entry];
            hardest = pull > hardest ? pull : hardest;
            if (pull > best && a->aggregate[matrix->columns[entry]] >= 0) {
                best = pull;
                a->adopted[row] = a->aggregate[matrix->columns[entry]];
            }
        }
        if (best <= WEAK * hardest)
            a->adopted[row] = a->count++;
    }
}

/* A row of (I - damping D^-1 F) times the aggregates' indicators. F is the matrix with its weak entries moved
 * to the diagonal, and D holds the absolute sums of its rows, so that D^-1 F has no eigenvalue above 1. */
static void prolongation_row(const void *context, int32_t index, pv_row *row) {
    const aggregation *a = context;
    const pv_csr *matrix = a->matrix;
    const int64_t first = matrix->first[index], end = matrix->first[index + 1];
    double hardest = 0, diagonal = 0, kept = 0;
    for (int64_t entry = first; entry < end; entry++)
        hardest = -matrix->values[entry] > hardest ? -matrix->values[entry] : hardest;
    const double threshold = FILTERED * hardest;
    for (int64_t entry = first; entry < end; entry++)
        if (-matrix->values[entry] > threshold)
            kept -= matrix->values[entry];
        else
            diagonal += matrix->values[entry];
    const double step = kept > 0 ? DAMPING / (fabs(diagonal) + kept) : 0;
    if (a->adopted[index] >= 0)
        pv_row_add(row, a->adopted[index], 1 - step * diagonal);
    for (int64_t entry = first; entry < end; entry++)
        if (-matrix->values[entry] > threshold && a->adopted[matrix->columns[entry]] >= 0)
            pv_row_add(row, a->adopted[matrix->columns[entry]], -step * matrix->values[entry]);
}

bool pv_coarse_space(const pv_csr *matrix, pv_poll *poll, pv_csr *prolongation) {
    pv_pool scratch = {0};
    aggregation a = {.matrix = matrix,
                     .scale = PV_TAKE(&scratch, double, matrix->rows),
                     .strongest = PV_TAKE(&scratch, double, matrix->rows),
                     .aggregate = PV_TAKE(&scratch, int32_t, matrix->rows),
                     .adopted = PV_TAKE(&scratch, int32_t, matrix->rows)};
    *prolongation = (pv_csr){0};
    bool fits = !scratch.failed;
    if (fits) {
        measure(&a);
        found_aggregates(&a);
        adopt_rest(&a);
    }
    if (fits && a.count > 0)
        fits = pv_csr_build(matrix->rows, a.count, prolongation_row, &a, poll, prolongation);
    pv_pool_free(&scratch);
    return fits;
}
