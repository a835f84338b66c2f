/* An eigenvector of the stage matrix is a polynomial v with v(0) = 0 and v' = lambda v at the stages. So
 * lambda v - v' is a multiple of omega, the polynomial with the stages as roots, and
 *
 *     v(t) = sum_k omega^(k)(t) / lambda^k,      k = 0 ... s.
 *
 * The eigenvalues are the roots of v(0). The sum cancels, hence long double. */
#include "time/decouple.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#include "element/dense.h"

typedef long double complex wide;

/* derivatives[k] = omega^(k)(t) */
static void node_polynomial(const pv_scheme *scheme, double t, long double *derivatives) {
    memset(derivatives, 0, sizeof *derivatives * PV_MAX_NODES);
    derivatives[0] = 1;
    for (int i = 1; i <= scheme->stage_count; i++)
        for (int k = i; k >= 0; k--)
            derivatives[k] =
                ((long double)t - scheme->nodes[i]) * derivatives[k] + (k ? k * derivatives[k - 1] : 0);
}

/* lambda^s v(t), given omega's derivatives at t. */
static wide eigenpolynomial(int stages, const long double *derivatives, wide lambda) {
    wide sum = 0;
    for (int k = 0; k <= stages; k++)
        sum = sum * lambda + derivatives[k];
    return sum;
}

/* All roots at once, by the Weierstrass iteration. */
static void find_eigenvalues(const pv_scheme *scheme, wide *roots) {
    const int count = scheme->stage_count;
    long double derivatives[PV_MAX_NODES];
    node_polynomial(scheme, 0, derivatives);
    for (int k = 0; k < count; k++)
        roots[k] = 1.2 * count + (0.1 + 2.0 * k - (count - 1)) * I;
    long double moved = 1;
    for (int iteration = 0; iteration < 100 && moved > 1e-11; iteration++) {
        moved = 0;
        for (int k = 0; k < count; k++) {
            wide others = derivatives[0];
            for (int j = 0; j < count; j++)
                others *= j == k ? 1 : roots[k] - roots[j];
            const wide change = eigenpolynomial(count, derivatives, roots[k]) / others;
            roots[k] -= change;
            moved += fabsl(creall(change)) + fabsl(cimagl(change));
        }
    }
}

/* A pair's stage values are Re(v z) = Re v Re z - Im v Im z, with z the solution for lambda. */
static void add_shift(pv_scheme *scheme, wide lambda, int channel, int width) {
    const int count = scheme->stage_count;
    scheme->shifts[scheme->shift_count++] =
        (pv_shift){(double)creall(lambda), width == 2 ? (double)cimagl(lambda) : 0, channel, width};
    long double derivatives[PV_MAX_NODES];
    node_polynomial(scheme, scheme->nodes[count], derivatives);
    const wide last = eigenpolynomial(count, derivatives, lambda);
    for (int i = 0; i < count; i++) {
        node_polynomial(scheme, scheme->nodes[i + 1], derivatives);
        const wide entry = eigenpolynomial(count, derivatives, lambda) / last;
        scheme->to_stages[i * count + channel] = (double)creall(entry);
        if (width == 2)
            scheme->to_stages[i * count + channel + 1] = -(double)cimagl(entry);
    }
}

void pv_decouple_stages(pv_scheme *scheme) {
    const int count = scheme->stage_count;
    if (scheme->kind == PETROV_SCHEME_STEADY) {
        scheme->shifts[scheme->shift_count++] = (pv_shift){.width = 1};
        scheme->to_stages[0] = scheme->to_channels[0] = 1;
        return;
    }
    wide roots[PV_MAX_STAGES];
    find_eigenvalues(scheme, roots);
    /* The roots lie more than 1 apart, so the real one is easy to tell. */
    for (int k = 0, channel = 0; k < count; k++) {
        if (cimagl(roots[k]) < -0.5)
            continue;
        const int width = cimagl(roots[k]) > 0.5 ? 2 : 1;
        add_shift(scheme, roots[k], channel, width);
        channel += width;
    }
    memcpy(scheme->to_channels, scheme->to_stages, sizeof scheme->to_stages);
    pv_dense_invert(count, scheme->to_channels);
}
