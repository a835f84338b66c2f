#include "linear/preconditioner.h"

petrov_status pv_preconditioner_build(pv_preconditioner *preconditioner, const pv_linear_layout *layout,
                                      const pv_surrogate *surrogate, const double *cell_weights,
                                      const pv_linear_options *options, petrov_error *error) {
    pv_poll poll = {options, false};
    pv_pool *pool = &preconditioner->pool;
    pv_multigrid *multigrid = &preconditioner->multigrid;
    preconditioner->kernels = PV_PICK_VARIANT(pv_smoother_kernels, options->path);
    bool fits =
        !cell_weights || (pv_vertex_space_build(layout, surrogate, cell_weights, &poll, pool,
                                                &preconditioner->space, &multigrid->grids[0].matrix) &&
                          pv_multigrid_build(multigrid, surrogate->matrix->planes, &poll));
    fits = fits && pv_smoother_build(surrogate, &poll, pool, &preconditioner->smoother);
    return fits ? PETROV_OK : pv_poll_failure(&poll, error);
}

static void correct(const pv_preconditioner *preconditioner, double *z, double *rest, pv_member member) {
    const pv_smoother *smoother = &preconditioner->smoother;
    const pv_grid *grid = &preconditioner->multigrid.grids[0];
    const int32_t steps = smoother->bands.first[smoother->bands.count];
    preconditioner->kernels->residual(smoother, pv_member_share(member, steps, 0),
                                      pv_member_share(member, steps, 1), z, rest);
    pv_member_wait(member);
    pv_vertex_space_restrict(&preconditioner->space, rest, grid->b, member);
    pv_multigrid_apply(&preconditioner->multigrid, member);
    pv_vertex_space_prolong(&preconditioner->space, grid->x, z, member);
    pv_member_wait(member);
}

void pv_preconditioner_apply(const pv_preconditioner *preconditioner, const double *r, double *z,
                             double *work, pv_member member) {
    const pv_smoother *smoother = &preconditioner->smoother;
    const pv_bands *bands = &smoother->bands;
    for (int parity = 0; parity < 2; parity++) {
        for (int band = parity; band < bands->count; band += 2)
            if (pv_band_is_own(bands, band, member))
                preconditioner->kernels->forward(smoother, bands->first[band], bands->first[band + 1], r, z);
        pv_member_wait(member);
    }
    if (preconditioner->multigrid.count > 0)
        correct(preconditioner, z, work, member);
    for (int parity = 1; parity >= 0; parity--) {
        for (int band = parity; band < bands->count; band += 2)
            if (pv_band_is_own(bands, band, member))
                preconditioner->kernels->backward(smoother, bands->first[band], bands->first[band + 1], r, z);
        pv_member_wait(member);
    }
}

void pv_preconditioner_free(pv_preconditioner *preconditioner) {
    pv_multigrid_free(&preconditioner->multigrid);
    pv_pool_free(&preconditioner->pool);
}
