/* Heat in the unit square, with C functions in place of formulas: prints the error of u on each level. */
#include <math.h>
#include <petrov.h>
#include <stdio.h>

static double exact(const double x[3], double t, void *omega) {
    return sin(*(double *)omega * t) * sin(M_PI * x[0]) * sin(M_PI * x[1]);
}

static double source(const double x[3], double t, void *omega) {
    double w = *(double *)omega;
    return (w * cos(w * t) + 2 * M_PI * M_PI * sin(w * t)) * sin(M_PI * x[0]) * sin(M_PI * x[1]);
}

static bool print(void *file, const petrov_row *row) {
    return fprintf(file, "level %d: %.4e\n", row->size.level, row->errors[PETROV_U_L2L2]) > 0;
}

int main(void) {
    double omega = 10 * M_PI;
    petrov_problem problem = petrov_problem_default();
    problem.f = petrov_callback(source, &omega);
    problem.exact = petrov_callback(exact, &omega);
    problem.level_count = 4;
    petrov_error error;
    if (petrov_solve(&problem, &(petrov_options){.on_row = print, .context = stdout}, &error) == PETROV_OK)
        return 0;
    fprintf(stderr, "%s: %s\n", error.pointer, error.detail);
    return 1;
}
