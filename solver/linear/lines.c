#include "linear/lines.h"

#include <math.h>
#include <string.h>

/* |B_fg| / sqrt(|B_ff| |B_gg|) is 1/2 along a line that is coupled to nothing else, and about 1/6 between
 * the faces of a cube. */
static const float STRONG = 0.3F;

/* The two faces that a face is most strongly coupled to. */
typedef struct {
    int32_t rows[2];
    float strengths[2];
} partners;

static double block_norm(const pv_surrogate *surrogate, int64_t entry) {
    const int size = surrogate->matrix->pattern->block_size;
    double block[PV_MAX_BLOCK * PV_MAX_BLOCK], sum = 0;
    pv_surrogate_block(surrogate, entry, block);
    for (int i = 0; i < size * size; i++)
        sum += block[i] * block[i];
    return sqrt(sum);
}

static void offer(partners *p, int32_t row, float strength) {
    const int weaker = p->strengths[1] < p->strengths[0];
    if (strength > p->strengths[weaker]) {
        p->rows[weaker] = row;
        p->strengths[weaker] = strength;
    }
}

static bool find_partners(const pv_surrogate *surrogate, pv_poll *poll, double *norms, partners *all) {
    const pv_pattern *pattern = surrogate->matrix->pattern;
    for (int32_t row = pattern->rows - 1; row >= 0 && !pv_poll_stops(poll, row); row--) {
        norms[row] = block_norm(surrogate, pattern->first[row]);
        all[row] = (partners){{-1, -1}, {STRONG, STRONG}};
        for (int64_t entry = pattern->first[row] + 1; entry < pattern->first[row + 1]; entry++) {
            const int32_t column = pattern->columns[entry];
            const float strength = (float)(block_norm(surrogate, entry) / sqrt(norms[row] * norms[column]));
            offer(&all[row], column, strength);
            offer(&all[column], row, strength);
        }
    }
    return !poll->cancelled;
}

typedef struct {
    const pv_pattern *pattern;
    const partners *partners;
    int32_t *line_of; /* [row]: its line's first row, or -1 */
    int32_t *touched,
        *touches; /* [row]: the last line with a face before it that is coupled to it; how many */
} tracer;

static void take(tracer *t, int32_t row, int32_t line) {
    t->line_of[row] = line;
    for (int64_t entry = t->pattern->first[row] + 1; entry < t->pattern->first[row + 1]; entry++) {
        const int32_t column = t->pattern->columns[entry];
        t->touches[column] = t->touched[column] == line ? t->touches[column] + 1 : 1;
        t->touched[column] = line;
    }
}

static int couplings_to_line(const tracer *t, int32_t row, int32_t line) {
    int count = t->touched[row] == line ? t->touches[row] : 0;
    for (int64_t entry = t->pattern->first[row] + 1; entry < t->pattern->first[row + 1]; entry++)
        count += t->line_of[t->pattern->columns[entry]] == line;
    return count;
}

/* Extends the line whose last face is row_at[end - 1], and returns its new end. */
static int32_t extend(tracer *t, int32_t line, int32_t *row_at, int32_t end) {
    for (int side = 0; side < 2; side++) {
        const int32_t last = row_at[end - 1], next = t->partners[last].rows[side];
        if (next < 0 || t->line_of[next] >= 0 || couplings_to_line(t, next, line) != 1 ||
            (t->partners[next].rows[0] != last && t->partners[next].rows[1] != last))
            continue;
        take(t, next, line);
        row_at[end++] = next;
        side = -1;
    }
    return end;
}

static void trace(tracer *t, int32_t *row_at, bool *joined) {
    int32_t end = 0;
    for (int32_t row = 0; row < t->pattern->rows; row++) {
        if (t->line_of[row] >= 0)
            continue;
        const int32_t begin = end;
        take(t, row, row);
        row_at[end] = row;
        end = extend(t, row, row_at, end + 1);
        for (int32_t low = begin, high = end - 1; low < high; low++, high--) { /* to go on the other way */
            const int32_t swapped = row_at[low];
            row_at[low] = row_at[high];
            row_at[high] = swapped;
        }
        end = extend(t, row, row_at, end);
        for (int32_t step = begin; step < end; step++)
            joined[step] = step + 1 < end;
    }
}

bool pv_find_lines(const pv_surrogate *surrogate, pv_poll *poll, int32_t *row_at, bool *joined) {
    const pv_pattern *pattern = surrogate->matrix->pattern;
    pv_pool scratch = {0};
    double *norms = PV_TAKE(&scratch, double, pattern->rows);
    partners *all = PV_TAKE(&scratch, partners, pattern->rows);
    int32_t *marks = PV_TAKE(&scratch, int32_t, 3 * (int64_t)pattern->rows);
    const bool found = !scratch.failed && find_partners(surrogate, poll, norms, all);
    if (found) {
        memset(marks, -1, 3 * sizeof *marks * pattern->rows);
        trace(&(tracer){pattern, all, marks, marks + pattern->rows, marks + 2 * (int64_t)pattern->rows},
              row_at, joined);
    }
    pv_pool_free(&scratch);
    return found;
}
