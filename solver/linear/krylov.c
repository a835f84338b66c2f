#include "linear/krylov.h"

#include <complex.h>
#include <float.h>
#include <math.h>
#include <omp.h>
#include <string.h>

enum {
    MAX_THREADS = PV_MAX_BANDS / 2,
    NUMBERS_PER_THREAD = 50000, /* of the matrix */
    PATIENCE = 1000,            /* iterations in which the error must fall tenfold */
    SUMS = 4,
};

typedef enum { RUNNING, CONVERGED, STALLED, BROKEN, CANCELLED } outcome;

/* One solve. b and x are scaled by a power of two, so that their squares stay in range. */
typedef struct {
    const pv_krylov *krylov;
    const double *b;
    double *x, scale, tolerance;
    double partial[2][MAX_THREADS][SUMS];
    outcome outcome;
    int iterations;
    double error;
} solve;

/* One member's view of it. All members compute the same scalars, and so take the same turns. */
typedef struct {
    solve *solve;
    const pv_krylov *krylov;
    pv_member member;
    int planes, turn;
    int64_t begin, end; /* its numbers of a vector */
} worker;

petrov_status pv_krylov_prepare(pv_krylov *krylov, const pv_linear_layout *layout, const pv_sparse *matrix,
                                const double *cell_weights, const pv_linear_options *options,
                                petrov_error *error) {
    const pv_pattern *pattern = matrix->pattern;
    krylov->options = options;
    krylov->surrogate = pv_surrogate_of(matrix);
    PV_TRY(pv_preconditioner_build(&krylov->preconditioner, layout, &krylov->surrogate, cell_weights, options,
                                   error));
    double **vectors[] = {&krylov->b, &krylov->x, &krylov->r, &krylov->z, &krylov->p, &krylov->q};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = PV_TAKE(&krylov->pool, double, pv_pattern_unknowns(pattern) * matrix->planes);
    int32_t *reach = PV_TAKE(&krylov->pool, int32_t, pattern->rows);
    if (krylov->pool.failed)
        return pv_no_memory(error);
    for (int32_t row = 0; row < pattern->rows; row++)
        reach[row] = pattern->columns[pattern->first[row + 1] - 1];
    krylov->bands = pv_bands_cut(pattern->rows, reach, NULL);
    const int64_t numbers = pv_sparse_block(matrix, pattern->first[pattern->rows]) - matrix->values;
    krylov->max_threads = pv_threads_at_most((krylov->bands.count + 1) / 2, numbers / NUMBERS_PER_THREAD);
    return PETROV_OK;
}

void pv_krylov_free(pv_krylov *krylov) {
    pv_preconditioner_free(&krylov->preconditioner);
    pv_pool_free(&krylov->pool);
}

/* ---- Vectors ---- */

/* Replaces each member's sums by the totals. The two tables alternate, so one wait is enough. */
static void total(worker *w, double sums[SUMS]) {
    double(*partial)[SUMS] = w->solve->partial[w->turn ^= 1];
    memcpy(partial[w->member.index], sums, sizeof *partial);
    pv_member_wait(w->member);
    for (int k = 0; k < SUMS; k++) {
        sums[k] = 0;
        for (int member = 0; member < w->member.size; member++)
            sums[k] += partial[member][k];
    }
}

/* The member's part of x^T y in sums[0] + i sums[1], and of Re x^H y in sums[2]. */
static void dot(const worker *w, const double *x, const double *y, double sums[SUMS]) {
    double real = 0, imaginary = 0, mixed = 0;
    if (w->planes == 1) {
#pragma omp simd reduction(+ : real)
        for (int64_t i = w->begin; i < w->end; i++)
            real += x[i] * y[i];
    } else {
        for (int64_t i = w->begin; i < w->end; i += 2) {
            real += x[i] * y[i];
            imaginary += x[i + 1] * y[i + 1];
            mixed += x[i] * y[i + 1] + x[i + 1] * y[i];
        }
    }
    sums[0] = real - imaginary;
    sums[1] = mixed;
    sums[2] = real + imaginary;
    sums[3] = 0;
}

/* result = y + factor x; the result may be x or y. */
static void combine(const worker *w, const double *y, double complex factor, const double *x,
                    double *result) {
    const double real = creal(factor), imaginary = cimag(factor);
    if (w->planes == 1) {
#pragma omp simd
        for (int64_t i = w->begin; i < w->end; i++)
            result[i] = y[i] + real * x[i];
        return;
    }
    for (int64_t i = w->begin; i < w->end; i += 2) {
        const double first = y[i] + real * x[i] - imaginary * x[i + 1];
        const double second = y[i + 1] + real * x[i + 1] + imaginary * x[i];
        result[i] = first;
        result[i + 1] = second;
    }
}

static void clear(const worker *w, double *x) {
    memset(x + w->begin, 0, (w->end - w->begin) * sizeof *x);
}

static void multiply(const worker *w, const double *x, double *y) {
    const pv_bands *bands = &w->krylov->bands;
    const pv_sparse_kernels *kernels = PV_PICK_VARIANT(pv_sparse_kernels, w->krylov->options->path);
    clear(w, y);
    pv_member_wait(w->member);
    for (int parity = 0; parity < 2; parity++) {
        for (int band = parity; band < bands->count; band += 2)
            if (pv_band_is_own(bands, band, w->member))
                kernels->multiply(w->krylov->surrogate.matrix, bands->first[band], bands->first[band + 1], x,
                                  y);
        pv_member_wait(w->member);
    }
}

/* ---- The iteration ---- */

/* A guess is dropped if it is not finite or so far off that correcting it would cost digits. */
static void start(worker *w) {
    const pv_krylov *k = w->krylov;
    for (int64_t i = w->begin; i < w->end; i++) {
        k->b[i] *= w->solve->scale;
        k->x[i] *= w->solve->scale;
    }
    multiply(w, k->x, k->q);
    double sums[SUMS] = {0};
    for (int64_t i = w->begin; i < w->end; i++) {
        k->r[i] = k->b[i] - k->q[i];
        sums[0] += k->x[i] * k->q[i];
        sums[1] += k->x[i] * k->b[i];
    }
    total(w, sums);
    if (!(isfinite(sums[0]) && fabs(sums[0]) <= 10 * sums[1])) {
        clear(w, k->x);
        combine(w, k->b, 0, k->x, k->r);
    }
    clear(w, k->p);
}

/* The energy against which that of the error is measured. It is the solution's, x^H b, but no more than it
 * would be if D were everywhere as small as it is anywhere: else good conductors would hide the error in
 * poor ones. Nothing is asked below rounding. */
static double reference_energy(worker *w) {
    const pv_krylov *k = w->krylov;
    double sums[SUMS] = {0};
    for (int64_t i = w->begin; i < w->end; i += w->planes) {
        const double imaginary = w->planes == 2 ? k->x[i + 1] : 0, load = k->b[i + w->planes - 1];
        sums[0] += k->x[i] * k->b[i] + imaginary * load;
        sums[1] += w->planes == 2 ? k->x[i] * load - imaginary * k->b[i] : 0;
        sums[2] += k->x[i] * k->x[i] + imaginary * imaginary;
    }
    total(w, sums);
    const double energy = hypot(sums[0], sums[1]), floor = DBL_EPSILON / w->solve->tolerance;
    return fmax(fmin(energy, k->surrogate.smallest_diagonal * sums[2]), floor * floor * energy);
}

static void iterate(worker *w) {
    const pv_krylov *k = w->krylov;
    double complex previous = 1;
    double sums[SUMS], reference = 0, error = 1, milestone = INFINITY;
    int iteration = 0, milestone_at = 0;
    outcome result = RUNNING;
    for (;; iteration++) {
        if (iteration < 3 || iteration % 8 == 0) /* it settles at once */
            reference = reference_energy(w);
        pv_member_wait(w->member);
        pv_preconditioner_apply(&k->preconditioner, k->r, k->z, k->q, w->member);
        dot(w, k->r, k->z, sums);
        sums[3] = w->member.index == 0 && !pv_keep_going(k->options);
        total(w, sums);

        const double energy = fabs(sums[2]) * k->surrogate.weights[0]; /* r^H B^-1 r, without B's scale */
        error = sqrt(energy / reference);
        if (error < milestone / 10) {
            milestone = error;
            milestone_at = iteration;
        }
        result = sums[3] > 0                            ? CANCELLED
                 : error <= w->solve->tolerance         ? CONVERGED
                 : !(energy > 0 && energy < INFINITY)   ? BROKEN
                 : iteration - milestone_at >= PATIENCE ? STALLED
                                                        : RUNNING;
        if (result != RUNNING)
            break;

        const double complex rho = sums[0] + I * sums[1];
        combine(w, k->z, iteration ? rho / previous : 0, k->p, k->p);
        multiply(w, k->p, k->q);
        dot(w, k->p, k->q, sums);
        total(w, sums);
        const double complex alpha = rho / (sums[0] + I * sums[1]);
        combine(w, k->x, alpha, k->p, k->x);
        combine(w, k->r, -alpha, k->q, k->r);
        previous = rho;
    }
    if (w->member.index == 0) {
        w->solve->outcome = result;
        w->solve->iterations = iteration;
        w->solve->error = error;
    }
}

static void work(solve *s, pv_member member) {
    const pv_krylov *k = s->krylov;
    const pv_pattern *pattern = k->surrogate.matrix->pattern;
    const int planes = k->surrogate.matrix->planes;
    const int64_t begin = pv_member_share(member, pattern->rows, 0),
                  end = pv_member_share(member, pattern->rows, 1);
    const int64_t block = pattern->block_size * planes;
    worker w = {s, k, member, planes, 0, begin * block, end * block};
    pv_sparse_import(pattern, planes, begin, end, s->b, k->b);
    pv_sparse_import(pattern, planes, begin, end, s->x, k->x);
    start(&w);
    const unsigned rounding = pv_flush_subnormals();
    iterate(&w);
    pv_restore_rounding(rounding);
    for (int64_t i = w.begin; i < w.end; i++)
        k->x[i] /= s->scale;
    pv_sparse_export(pattern, planes, begin, end, k->x, s->x);
}

static petrov_status report(const solve *s, petrov_error *error) {
    static const char advice[] = "Try \"solver\": \"direct\". The usual causes are a very anisotropic D, "
                                 "very stretched or skewed cells, "
                                 "and a steady problem that its conditions barely pin down";
    if (s->outcome == CONVERGED)
        return PETROV_OK;
    if (s->outcome == CANCELLED)
        return pv_stopped(error);
    if (s->outcome == STALLED)
        return PV_FAIL(
            error, PETROV_NOT_CONVERGED, "/solver",
            "the iterative solver did not converge: after %d iterations its relative error is %.1e "
            "and hardly falls, where %.0e is needed. %s",
            s->iterations, s->error, s->tolerance, advice);
    return PV_FAIL(
        error, PETROV_NOT_CONVERGED, "/solver",
        "the iterative solver did not converge: it broke down in iteration %d, as the face system is "
        "singular or not finite. %s",
        s->iterations, advice);
}

petrov_status pv_krylov_solve(pv_krylov *krylov, const double *b, double *x, double tolerance, int threads,
                              int *iterations, petrov_error *error) {
    const pv_sparse *matrix = krylov->surrogate.matrix;
    const int64_t length = pv_pattern_unknowns(matrix->pattern) * matrix->planes;
    double largest = 0;
    for (int64_t i = 0; i < length; i++)
        largest = fabs(b[i]) > largest || isnan(b[i]) ? fabs(b[i]) : largest;
    if (largest < DBL_MIN) {
        memset(x, 0, length * sizeof *x);
        return PETROV_OK;
    }
    solve s = {.krylov = krylov,
               .b = b,
               .x = x,
               .tolerance = tolerance,
               .scale = isfinite(largest) ? ldexp(1, -ilogb(largest)) : 1};
    threads = pv_threads_at_most(threads, krylov->max_threads);
    if (threads == 1) {
        work(&s, (pv_member){0, 1});
    } else {
#pragma omp parallel num_threads(threads)
        work(&s, (pv_member){omp_get_thread_num(), omp_get_num_threads()});
    }
    *iterations = s.iterations;
    return report(&s, error);
}
