#include "linear/smoother.h"

#include "linear/lines.h"

typedef struct {
    const pv_surrogate *surrogate;
    const pv_pattern *pattern;
    pv_smoother *smoother;
    int32_t *step_of, *reach;
    bool *joined, *in_odd_band; /* [step] */
    double block[PV_MAX_BLOCK * PV_MAX_BLOCK];
} builder;

static void cut_bands(builder *b) {
    const pv_pattern *pattern = b->pattern;
    for (int32_t step = 0; step < pattern->rows; step++)
        b->step_of[b->smoother->row_at[step]] = step;
    for (int32_t row = 0; row < pattern->rows; row++)
        for (int64_t entry = pattern->first[row]; entry < pattern->first[row + 1]; entry++) {
            const int32_t one = b->step_of[row], other = b->step_of[pattern->columns[entry]];
            const int32_t low = one < other ? one : other, high = one < other ? other : one;
            b->reach[low] = high > b->reach[low] ? high : b->reach[low];
        }
    const pv_bands bands = b->smoother->bands = pv_bands_cut(pattern->rows, b->reach, b->joined);
    for (int band = 1; band < bands.count; band += 2)
        for (int32_t step = bands.first[band]; step < bands.first[band + 1]; step++)
            b->in_odd_band[step] = true;
}

static bool linked(const builder *b, int32_t step, int32_t other) {
    return (other == step + 1 && b->joined[step]) || (step == other + 1 && b->joined[other]);
}

/* The side of `step` on which `other` lies. The forward sweep takes the even bands first. */
static int side_of(const builder *b, int32_t step, int32_t other) {
    return b->in_odd_band[step] == b->in_odd_band[other] ? other > step : b->in_odd_band[other];
}

/* Leaves in first[step + 1] where the step's couplings begin, so that filing them moves it to their end. */
static bool allocate(builder *b, pv_pool *pool) {
    const pv_pattern *pattern = b->pattern;
    pv_smoother *s = b->smoother;
    const int64_t area = pattern->block_size * pattern->block_size;
    int32_t links = 0;
    for (int32_t step = 0; step < pattern->rows; step++)
        s->link[step] = b->joined[step] ? links++ : -1;
    for (int32_t row = 0; row < pattern->rows; row++)
        for (int64_t entry = pattern->first[row] + 1; entry < pattern->first[row + 1]; entry++) {
            const int32_t one = b->step_of[row], other = b->step_of[pattern->columns[entry]];
            if (!linked(b, one, other)) {
                s->sides[side_of(b, one, other)].first[one + 2]++;
                s->sides[side_of(b, other, one)].first[other + 2]++;
            }
        }
    for (pv_couplings *side = s->sides; side < s->sides + 2; side++) {
        for (int32_t step = 0; step < pattern->rows; step++)
            side->first[step + 2] += side->first[step + 1];
        side->columns = PV_TAKE(pool, int32_t, side->first[pattern->rows + 1]);
        side->values = PV_TAKE(pool, float, side->first[pattern->rows + 1] * area + PV_SLACK);
    }
    s->inverses = PV_TAKE(pool, double, pattern->rows *area + PV_SLACK);
    s->links = PV_TAKE(pool, double, 2 * area * links + PV_SLACK);
    return !pool->failed;
}

/* Files the block whose entry (i, j), block[i * down + j * across], couples unknown i of `step` to unknown j
 * of the row `column`. A link's block waits in the place of its G. */
static void file_block(builder *b, int32_t step, int32_t column, const double *block, int down, int across) {
    const int64_t size = b->pattern->block_size;
    const int32_t other = b->step_of[column];
    if (!linked(b, step, other)) {
        pv_couplings *side = &b->smoother->sides[side_of(b, step, other)];
        const int64_t entry = side->first[step + 1]++;
        side->columns[entry] = column;
        for (int j = 0; j < size; j++)
            for (int i = 0; i < size; i++)
                side->values[(entry * size + j) * size + i] = (float)block[i * down + j * across];
    } else if (other > step) {
        double *link = b->smoother->links + 2 * size * size * b->smoother->link[step];
        for (int j = 0; j < size; j++)
            for (int i = 0; i < size; i++)
                link[j * size + i] = block[i * down + j * across];
    }
}

static void file_row(builder *b, int32_t row) {
    const pv_pattern *pattern = b->pattern;
    const int size = pattern->block_size;
    double *block = b->block;
    pv_surrogate_block(b->surrogate, pattern->first[row],
                       b->smoother->inverses + (int64_t)b->step_of[row] * size * size);
    for (int64_t entry = pattern->first[row] + 1; entry < pattern->first[row + 1]; entry++) {
        pv_surrogate_block(b->surrogate, entry, block);
        file_block(b, b->step_of[row], pattern->columns[entry], block, size, 1);
        file_block(b, b->step_of[pattern->columns[entry]], row, block, 1, size);
    }
}

/* With E the block to the next step: G = P^-1 E, and the next P loses E^T G. */
static void factor_step(pv_smoother *s, int64_t step) {
    const int size = s->block_size, area = size * size;
    double *inverse = s->inverses + step * area, work[2 * PV_MAX_BLOCK];
    pv_invert_semidefinite(inverse, size, work);
    if (s->link[step] < 0)
        return;
    double *link = s->links + 2 * (int64_t)area * s->link[step], *transposed = link + area,
           *next = inverse + area;
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            for (int k = 0; k < size; k++)
                transposed[i * size + j] += inverse[i * size + k] * link[j * size + k];
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            for (int k = 0; k < size; k++)
                next[i * size + j] -= link[i * size + k] * transposed[k * size + j];
            next[j * size + i] = next[i * size + j];
        }
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            link[j * size + i] = transposed[i * size + j];
}

bool pv_smoother_build(const pv_surrogate *surrogate, pv_poll *poll, pv_pool *pool, pv_smoother *smoother) {
    const pv_pattern *pattern = surrogate->matrix->pattern;
    const int32_t rows = pattern->rows;
    *smoother = (pv_smoother){.block_size = pattern->block_size,
                              .planes = surrogate->matrix->planes,
                              .row_at = PV_TAKE(pool, int32_t, rows),
                              .link = PV_TAKE(pool, int32_t, rows)};
    for (int side = 0; side < 2; side++)
        smoother->sides[side].first = PV_TAKE(pool, int64_t, rows + 2);
    pv_pool scratch = {0};
    builder b = {.surrogate = surrogate,
                 .pattern = pattern,
                 .smoother = smoother,
                 .step_of = PV_TAKE(&scratch, int32_t, rows),
                 .reach = PV_TAKE(&scratch, int32_t, rows),
                 .joined = PV_TAKE(&scratch, bool, rows),
                 .in_odd_band = PV_TAKE(&scratch, bool, rows)};
    bool fits =
        !pool->failed && !scratch.failed && pv_find_lines(surrogate, poll, smoother->row_at, b.joined);
    if (fits)
        cut_bands(&b);
    fits = fits && allocate(&b, pool);
    for (int32_t row = 0; fits && row < rows && !pv_poll_stops(poll, row); row++)
        file_row(&b, row);
    for (int32_t step = 0; fits && step < rows && !pv_poll_stops(poll, step); step++)
        factor_step(smoother, step);
    pv_pool_free(&scratch);
    return fits && !poll->cancelled;
}
