#include "measure/rounding.h"

#include <float.h>
#include <math.h>

bool pv_rounding_create(pv_rounding *rounding, const pv_stepper *stepper, pv_space *space) {
    *rounding = (pv_rounding){
        stepper, .gains = pv_pool_take(&space->pool, space->batch_count, sizeof *rounding->gains)};
    if (!rounding->gains)
        return false;
    const double per_width = pow(space->model->problem->p + 1, 2);
    for (int32_t cell = 0; cell < space->mesh->cell_count; cell++) {
        const int batch = space->places[cell] / PV_LANES;
        double corners[3 * PV_MAX_CORNERS], gradient = 0; /* the square of what a derivative gains */
        const pv_shape *shape = pv_mesh_corners(space->mesh, cell, corners);
        const pv_mapping map = pv_shape_map(shape, corners, shape->centre);
        for (int k = 0; k < shape->dimension * shape->dimension; k++) {
            const double entry =
                per_width * pv_cofactor(&map, k / shape->dimension, k % shape->dimension) / map.determinant;
            gradient += entry * entry;
        }
        const double D = stepper->operators.stiffness[stepper->operators.of_batch[batch]];
        const double volume = map.determinant * space->batches[batch].element->volume;
        rounding->gains[batch][PV_OF_U] += volume;
        rounding->gains[batch][PV_OF_Q] += volume * D * D * gradient;
        rounding->gains[batch][PV_OF_DIVERGENCE] += volume * D * D * gradient * gradient;
    }
    return true;
}

void pv_rounding_add(pv_rounding *rounding, int step) {
    const pv_stepper *stepper = rounding->stepper;
    const pv_tally *tallies = stepper->window[step].tallies;
    const double magnification = stepper->space->rounding / DBL_EPSILON, level = tallies[0].u;
    double sums[PV_OF_DUDT] = {0};
    for (int batch = 0; batch < stepper->space->batch_count; batch++) {
        /* The rounding of x acts on what varies of u, not on its level. */
        const double variation = fmax(tallies[batch].u_squared - level * (2 * tallies[batch].u - level), 0);
        const double size = tallies[batch].u_squared + magnification * magnification * variation;
        for (int square = 0; square < PV_OF_DUDT; square++)
            sums[square] += rounding->gains[batch][square] * size;
    }
    for (int square = 0; square < PV_OF_DUDT; square++)
        rounding->peaks[square] = fmax(rounding->peaks[square], sums[square]);
    rounding->steps++;
    rounding->duration += stepper->window[step].solution.step.length;
    rounding->rates += 1 / stepper->window[step].solution.step.length;
}

static void estimate(const pv_rounding *rounding, bool corrected, double levels[PETROV_NORM_COUNT]) {
    const pv_space *space = rounding->stepper->space;
    const petrov_problem *problem = space->model->problem;
    const int stages = rounding->stepper->solution.scheme->stage_count;
    const double across = pow(space->mesh->cell_count, 1.0 / space->dimension) * (problem->p + 1);
    const double unit =
        DBL_EPSILON * (32 + 8 * problem->p + rounding->steps / 4) * (corrected ? stages : exp2(stages));
    pv_squares squares = {0};
    for (int square = 0; square < PV_OF_DUDT; square++) {
        const double growth = corrected ? 0 : square == PV_OF_U ? across * across / 16 : across / 16;
        squares.of[PV_AT_NODE][square] = pow(unit * (1 + growth), 2) * rounding->peaks[square];
        squares.of[PV_OVER_TIME][square] = rounding->duration * squares.of[PV_AT_NODE][square];
        squares.of[PV_OVER_GAUSS_TIMES][square] = stages * squares.of[PV_OVER_TIME][square];
    }
    squares.of[PV_AT_NODE][PV_OF_U] *= 16; /* the ends are extrapolated, and the largest counts */
    squares.of[PV_OVER_TIME][PV_OF_DUDT] = stages * rounding->rates * squares.of[PV_AT_NODE][PV_OF_U];
    pv_norms_from_squares(problem, &squares, levels);
}

bool pv_rounding_may_show(const pv_rounding *rounding, const pv_squares *so_far) {
    double errors[PETROV_NORM_COUNT], levels[PETROV_NORM_COUNT];
    pv_norms_from_squares(rounding->stepper->space->model->problem, so_far, errors);
    estimate(rounding, false, levels);
    bool may_show = false;
    for (int norm = 0; norm < PETROV_NORM_COUNT; norm++)
        may_show |= errors[norm] > 0 && errors[norm] < 10 * levels[norm];
    return may_show;
}

void pv_rounding_levels(const pv_rounding *rounding, double levels[PETROV_NORM_COUNT]) {
    estimate(rounding, rounding->stepper->systems.method == PV_LINEAR_DIRECT, levels);
}
