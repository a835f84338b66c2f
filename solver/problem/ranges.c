#include "problem/ranges.h"

#include "problem/limits.h"
#include "problem/model.h"
#include "problem/steps.h"

static bool is_moderate(double length) {
    return length >= PV_LEAST_SCALE && length <= PV_GREATEST_SCALE;
}

static void check_lines(const petrov_domain *domain, int axis, pv_faults *faults) {
    const pv_text pointer = pv_pointer_to_index("/domain/lines", axis);
    const double *lines = domain->lines[axis];
    if (domain->cells[axis] < 1)
        pv_fault(faults, pointer.text, "at least two grid lines are needed along %c", "xyz"[axis]);
    for (int64_t i = 1; i <= domain->cells[axis]; i++) {
        if (is_moderate(lines[i] - lines[i - 1]))
            continue;
        if (lines[i] > lines[i - 1])
            pv_fault(faults, pv_pointer_to_index(pointer.text, i).text,
                     "grid lines must be %g to %g apart; choose other units", PV_LEAST_SCALE,
                     PV_GREATEST_SCALE);
        else
            pv_fault(faults, pv_pointer_to_index(pointer.text, i).text,
                     "grid lines must rise, but %.15g follows %.15g", lines[i], lines[i - 1]);
        return;
    }
}

static void check_side(const petrov_domain *domain, int axis, pv_faults *faults) {
    const double lower = domain->lower[axis], upper = domain->upper[axis];
    if (!(lower < upper))
        pv_fault(faults, "/domain/box",
                 "the box runs from %c = %.15g to %.15g; write its lower corner, then its upper one: [[x0, "
                 "y0], [x1, y1]]",
                 "xyz"[axis], lower, upper);
    else if (!is_moderate(upper - lower))
        pv_fault(faults, "/domain/box", "the box must be %g to %g long; choose other units", PV_LEAST_SCALE,
                 PV_GREATEST_SCALE);
    if (domain->cells[axis] < 1)
        pv_fault(faults, "/domain/cells", "there must be at least one cell along %c, not %lld", "xyz"[axis],
                 (long long)domain -> cells[axis]);
}

static void check_box(const petrov_domain *domain, pv_faults *faults) {
    if (domain->dimension != 2 && domain->dimension != 3) {
        pv_fault(faults, "/domain",
                 "the dimension must be 2 or 3, not %d; for a 1D problem take a strip with no flux through "
                 "its sides",
                 domain->dimension);
        return;
    }
    for (int axis = 0; axis < domain->dimension; axis++)
        (domain->lines[axis] ? check_lines : check_side)(domain, axis, faults);
}

static void check_choice(pv_faults *faults, const char *pointer, int value, int last) {
    if (value < 0 || value > last)
        pv_fault(faults, pointer, "%d is not one of the choices", value);
}

static bool has_simplices(const petrov_domain *domain) {
    if (!domain->mesh)
        return domain->simplices;
    return domain->mesh->info.cells_by_shape[PETROV_TRIANGLE] +
               domain->mesh->info.cells_by_shape[PETROV_TET] >
           0;
}

static void check_method(const petrov_problem *problem, pv_faults *faults) {
    const int highest_p = pv_domain_dimension(&problem->domain) == 3 ? PETROV_MAX_P_3D : PETROV_MAX_P;
    const int lowest_r = problem->scheme == PETROV_SCHEME_CGP;
    if (problem->r < lowest_r || problem->r > PETROV_MAX_R)
        pv_fault(faults, "/r", "the degree in time must be %d to %d, not %d%s", lowest_r, PETROV_MAX_R,
                 problem->r,
                 problem->r == 0 ? "; degree 0, the implicit Euler method, needs \"scheme\": \"dG\"" : "");
    if (problem->p < 0 || problem->p > highest_p)
        pv_fault(faults, "/p", "the degree in space must be 0 to %d%s, not %d", highest_p,
                 highest_p == PETROV_MAX_P ? "" : " in 3D", problem->p);
    check_choice(faults, "/scheme", (int)problem->scheme, PETROV_SCHEME_STEADY);
    check_choice(faults, "/refine", (int)problem->refine, PETROV_REFINE_TIME);
    check_choice(faults, "/form", (int)problem->form, PETROV_FORM_EXACT);
    check_choice(faults, "/quadrature", (int)problem->quadrature, PETROV_QUADRATURE_PAPER);
    check_choice(faults, "/solver", (int)problem->solver, PETROV_SOLVER_ITERATIVE);
    if (problem->norms >> PETROV_NORM_COUNT)
        pv_fault(faults, "/norms", "there are only %d norms", PETROV_NORM_COUNT);
    if (problem->quadrature == PETROV_QUADRATURE_PAPER && has_simplices(&problem->domain))
        pv_fault(faults, "/quadrature",
                 "the paper's quadrature exists only on quadrilaterals and hexahedra; use \"accurate\"");
    if (problem->scheme == PETROV_SCHEME_STEADY && problem->refine == PETROV_REFINE_TIME &&
        problem->level_count > 1)
        pv_fault(faults, "/refine", "a steady problem has no steps to halve; refine \"space\" or \"both\"");
    if (!(problem->domain.distortion >= 0 && problem->domain.distortion < 0.5))
        pv_fault(faults, "/domain/distortion",
                 "the distortion is a share of the shortest edge, from 0 to below 0.5 (0.1 is 10%%), not %g",
                 problem->domain.distortion);
}

static void check_levels(const petrov_problem *problem, pv_faults *faults) {
    if (problem->level_count < 1 || problem->level_count > PETROV_MAX_LEVELS) {
        pv_fault(faults, "/levels", "there must be 1 to %d levels, not %d; each one halves h and the steps",
                 PETROV_MAX_LEVELS, problem->level_count);
        return;
    }
    for (int i = 0; problem->levels && i < problem->level_count; i++) {
        const int level = problem->levels[i];
        if (level < 0 || level >= PETROV_MAX_LEVELS)
            pv_fault(faults, pv_pointer_to_index("/levels", i).text, "a level must be 0 to %d, not %d",
                     PETROV_MAX_LEVELS - 1, level);
        else if (i > 0 && level <= problem->levels[i - 1])
            pv_fault(faults, pv_pointer_to_index("/levels", i).text, "levels must rise, but %d follows %d",
                     level, problem->levels[i - 1]);
    }
}

static void check_step_ends(const petrov_problem *problem, pv_faults *faults) {
    const petrov_steps *steps = &problem->steps;
    for (int64_t i = 0; i < steps->count; i++) {
        const double start = i ? steps->ends[i - 1] : 0;
        if (steps->ends[i] > start)
            continue;
        if (i == 0)
            pv_fault(faults, "/steps/0", "the list holds the steps' ends, so it starts above 0, not with %g",
                     steps->ends[0]);
        else
            pv_fault(faults, pv_pointer_to_index("/steps", i).text,
                     "the steps' ends must rise, but %.15g follows %.15g", steps->ends[i], start);
        return;
    }
    const double last = steps->ends[steps->count - 1];
    if (is_moderate(problem->T) && !(fabs(last - problem->T) <= pv_time_rounding(problem->T, problem->T)))
        pv_fault(faults, "/steps", "the last step must end at T = %.15g, not at %.15g", problem->T, last);
}

static void check_time(const petrov_problem *problem, pv_faults *faults) {
    const petrov_steps *steps = &problem->steps;
    const int before = faults->count;
    if (!(problem->T > 0))
        pv_fault(faults, "/T", "the final time must be positive, not %g", problem->T);
    else if (!is_moderate(problem->T))
        pv_fault(faults, "/T", "the final time must be %g to %g; choose other units", PV_LEAST_SCALE,
                 PV_GREATEST_SCALE);
    if (steps->count < 1 || steps->count > PV_MAX_STEPS)
        pv_fault(faults, "/steps", "there must be 1 to %d steps, not %lld", PV_MAX_STEPS,
                 (long long)steps->count);
    else if (steps->ends)
        check_step_ends(problem, faults);
    else if (!(steps->growth > 0 && isfinite(steps->growth)))
        pv_fault(faults, "/steps/growth",
                 "the growth is the ratio of a step to the one before, so positive, not %g", steps->growth);
    if (faults->count == before && !pv_steps_are_resolved(problem, 0))
        pv_fault(faults, "/steps", "the shortest step is lost in the rounding of t; %s",
                 steps->ends ? "leave it out" : "take fewer steps, or a growth nearer to 1");
}

static void check_output(const petrov_problem *problem, pv_faults *faults) {
    const petrov_output *output = &problem->output;
    check_choice(faults, "/output/levels", (int)output->levels, PETROV_OUTPUT_ALL);
    if (output->levels == PETROV_OUTPUT_NONE || problem->scheme == PETROV_SCHEME_STEADY)
        return;
    if (output->count < 1 || output->count > PV_MAX_FRAMES) {
        pv_fault(faults, "/output/times",
                 "there must be 1 to %d output times, not %d; for none write \"levels\": \"none\"",
                 PV_MAX_FRAMES, output->count);
        return;
    }
    for (int i = 0; output->times && is_moderate(problem->T) && i < output->count; i++) {
        const double t = output->times[i];
        if (!(t >= 0 && t <= problem->T + pv_time_rounding(problem->T, problem->T)))
            pv_fault(faults, pv_pointer_to_index("/output/times", i).text,
                     "the time %.15g lies outside the run, from 0 to T = %.15g", t, problem->T);
        else if (i > 0 && t <= output->times[i - 1])
            pv_fault(faults, pv_pointer_to_index("/output/times", i).text,
                     "output times must rise, but %.15g follows %.15g", t, output->times[i - 1]);
    }
}

static void check_list(pv_faults *faults, const char *pointer, const void *items, int count, int most) {
    if (count < 0 || count > most)
        pv_fault(faults, pointer, "there may be at most %d entries, not %d", most, count);
    else if (count > 0 && !items)
        pv_fault(faults, pointer, "the count is %d, but the list is NULL", count);
}

pv_trust pv_check_ranges(const petrov_problem *problem, pv_faults *faults) {
    pv_trust trust;
    if (!problem->domain.mesh)
        check_box(&problem->domain, faults);
    trust.domain = faults->count == 0;
    check_time(problem, faults);
    check_method(problem, faults);
    check_levels(problem, faults);
    check_output(problem, faults);
    const int before = faults->count;
    check_list(faults, "/parameters", problem->parameters, problem->parameter_count, PV_MAX_PARAMETERS);
    check_list(faults, "/boundary", problem->boundary, problem->condition_count, PV_MAX_CONDITIONS);
    check_list(faults, "/wells", problem->wells, problem->well_count, PV_MAX_WELLS);
    check_list(faults, "/probes", problem->probes, problem->probe_count, PV_MAX_PROBES);
    check_list(faults, "/integrals", problem->integrals, problem->integral_count, PV_MAX_INTEGRALS);
    trust.lists = faults->count == before;
    trust.all = faults->count == 0;
    return trust;
}
