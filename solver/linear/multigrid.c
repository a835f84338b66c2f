#include "linear/multigrid.h"

#include "linear/aggregation.h"
#include "linear/surrogate.h"

#include <math.h>

enum {
    DENSE_UP_TO = 120,   /* rows */
    SHARED_FROM = 20000, /* entries; on a smaller grid, threads would wait longer than they work */
    DEGREE = 2,          /* of the smoother */
};

_Static_assert(DENSE_UP_TO *DENSE_UP_TO < SHARED_FROM, "one thread solves the dense grid");

static bool equip(pv_grid *grid, int planes, pv_pool *pool) {
    const pv_csr *matrix = &grid->matrix;
    const int64_t length = (int64_t)matrix->rows * planes;
    grid->scaling = PV_TAKE(pool, double, matrix->rows);
    grid->b = PV_TAKE(pool, double, 4 * length);
    if (pool->failed)
        return false;
    grid->x = grid->b + length;
    grid->residual = grid->x + length;
    grid->step = grid->residual + length;
    for (int32_t row = 0; row < matrix->rows; row++) {
        double sum = 0;
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++)
            sum += fabs(matrix->values[entry]);
        grid->scaling[row] = sum > 0 ? 1 / sum : 0;
    }
    return true;
}

static bool invert(pv_multigrid *multigrid, const pv_csr *matrix) {
    const int size = matrix->rows;
    double *dense = multigrid->inverse = PV_TAKE(&multigrid->pool, double, size *(size + 2));
    if (!dense)
        return false;
    for (int row = 0; row < size; row++)
        for (int64_t entry = matrix->first[row]; entry < matrix->first[row + 1]; entry++) {
            dense[row * size + matrix->columns[entry]] += matrix->values[entry] / 2;
            dense[matrix->columns[entry] * size + row] += matrix->values[entry] / 2;
        }
    pv_invert_semidefinite(dense, size, dense + size * size);
    return true;
}

/* coarse = P^T A P */
static bool project(pv_grid *grid, pv_poll *poll, pv_csr *coarse) {
    pv_csr half = {0};
    const bool fits = pv_csr_transpose(&grid->prolongation, &grid->restriction) &&
                      pv_csr_product(&grid->matrix, &grid->prolongation, poll, &half) &&
                      pv_csr_product(&grid->restriction, &half, poll, coarse);
    pv_csr_free(&half);
    return fits;
}

bool pv_multigrid_build(pv_multigrid *multigrid, int planes, pv_poll *poll) {
    multigrid->planes = planes;
    for (;;) {
        pv_grid *grid = &multigrid->grids[multigrid->count++];
        if (!equip(grid, planes, &multigrid->pool))
            return false;
        if (grid->matrix.rows <= DENSE_UP_TO)
            return invert(multigrid, &grid->matrix);
        if (multigrid->count == PV_MAX_GRIDS)
            return true;
        if (!pv_coarse_space(&grid->matrix, poll, &grid->prolongation))
            return false;
        if (grid->prolongation.width == 0 || grid->prolongation.width > 0.9 * grid->matrix.rows)
            return true;
        if (!project(grid, poll, &grid[1].matrix))
            return false;
    }
}

/* Chebyshev iteration of the fourth kind (Lottes), which needs only that the scaled matrix has no eigenvalue
 * above 1. */
static void smooth(const pv_grid *grid, int planes, bool from_zero, pv_member member) {
    const int64_t begin = pv_member_share(member, grid->matrix.rows, 0) * planes;
    const int64_t end = pv_member_share(member, grid->matrix.rows, 1) * planes;
    for (int k = 0; k < DEGREE; k++) {
        const bool fresh = from_zero && k == 0;
        if (!fresh) {
            pv_csr_apply(&grid->matrix, planes, grid->b, -1, grid->x, grid->residual, member);
            pv_member_wait(member);
        }
        const double *residual = fresh ? grid->b : grid->residual;
        const double memory = (2.0 * k - 1) / (2 * k + 3), gain = (8.0 * k + 4) / (2 * k + 3);
        for (int64_t i = begin; i < end; i++) {
            grid->step[i] =
                (k ? memory * grid->step[i] : 0) + gain * grid->scaling[i >> (planes - 1)] * residual[i];
            grid->x[i] = (fresh ? 0 : grid->x[i]) + grid->step[i];
        }
        pv_member_wait(member);
    }
}

static void solve_dense(const pv_multigrid *multigrid, const pv_grid *grid) {
    const int size = grid->matrix.rows, planes = multigrid->planes;
    for (int i = 0; i < size * planes; i++) {
        double sum = 0;
        for (int k = 0; k < size; k++)
            sum += multigrid->inverse[i / planes * size + k] * grid->b[k * planes + i % planes];
        grid->x[i] = sum;
    }
}

/* A grid that is much cheaper than the one above is visited twice, which keeps the quality of the cycle
 * independent of the number of grids. */
static void cycle(const pv_multigrid *multigrid, int index, bool from_zero, pv_member member) {
    const pv_grid *grid = &multigrid->grids[index], *next = grid + 1;
    const int planes = multigrid->planes;
    const bool last = index + 1 == multigrid->count;
    if (member.size > 1 && grid->matrix.first[grid->matrix.rows] < SHARED_FROM) {
        if (member.index == 0)
            cycle(multigrid, index, from_zero, (pv_member){0, 1});
        pv_member_wait(member);
        return;
    }
    if (last && multigrid->inverse) {
        if (from_zero)
            solve_dense(multigrid, grid);
        return;
    }
    smooth(grid, planes, from_zero, member);
    if (!last) {
        pv_csr_apply(&grid->matrix, planes, grid->b, -1, grid->x, grid->residual, member);
        pv_member_wait(member);
        pv_csr_apply(&grid->restriction, planes, NULL, 1, grid->residual, next->b, member);
        pv_member_wait(member);
        cycle(multigrid, index + 1, true, member);
        if (3 * next->matrix.first[next->matrix.rows] < grid->matrix.first[grid->matrix.rows])
            cycle(multigrid, index + 1, false, member);
        pv_csr_apply(&grid->prolongation, planes, grid->x, 1, next->x, grid->x, member);
        pv_member_wait(member);
    }
    smooth(grid, planes, false, member);
}

void pv_multigrid_apply(const pv_multigrid *multigrid, pv_member member) {
    pv_member_wait(member);
    cycle(multigrid, 0, true, member);
}

void pv_multigrid_free(pv_multigrid *multigrid) {
    for (pv_grid *grid = multigrid->grids; grid < multigrid->grids + PV_MAX_GRIDS; grid++) {
        pv_csr_free(&grid->matrix);
        pv_csr_free(&grid->prolongation);
        pv_csr_free(&grid->restriction);
    }
    pv_pool_free(&multigrid->pool);
}
