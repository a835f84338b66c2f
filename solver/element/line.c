#include "element/line.h"

#include <math.h>
#include <stddef.h>

/* P_n^(alpha, beta)(z) on [-1, 1], by its three-term recurrence. */
static double jacobi(int n, double alpha, double beta, double z) {
    double before = 1, value = n == 0 ? 1 : (alpha - beta + (alpha + beta + 2) * z) / 2;
    for (int k = 2; k <= n; k++) {
        const double sum = 2 * k + alpha + beta;
        const double next = ((sum - 1) * (sum * (sum - 2) * z + alpha * alpha - beta * beta) * value -
                             2 * (k + alpha - 1) * (k + beta - 1) * sum * before) /
                            (2 * k * (k + alpha + beta) * (sum - 2));
        before = value;
        value = next;
    }
    return value;
}

static double jacobi_slope(int n, double alpha, double beta, double z) {
    return (n + alpha + beta + 1) / 2 * jacobi(n - 1, alpha + 1, beta + 1, z);
}

/* Its n roots, rising and mapped to [0, 1]: Newton's method, with the roots already found divided out. */
static void jacobi_roots(int n, double alpha, double beta, double *roots) {
    for (int k = 0; k < n; k++) {
        double z = -cos(M_PI * (k + 0.75 + beta / 2) / (n + (alpha + beta + 1) / 2)), change = 1;
        for (int iteration = 0; iteration < 50 && fabs(change) > 1e-12; iteration++) {
            double found = 0;
            for (int j = 0; j < k; j++)
                found += 1 / (z - (2 * roots[j] - 1));
            const double value = jacobi(n, alpha, beta, z);
            change = value / (jacobi_slope(n, alpha, beta, z) - found * value);
            z -= change;
        }
        roots[k] = (z + 1) / 2;
    }
}

pv_line_rule pv_gauss_jacobi(int count, int alpha) {
    pv_line_rule rule = {.count = count};
    jacobi_roots(count, alpha, 0, rule.points);
    for (int k = 0; k < count; k++) {
        const double z = 2 * rule.points[k] - 1, slope = jacobi_slope(count, alpha, 0, z);
        rule.weights[k] = 1 / ((1 - z * z) * slope * slope);
    }
    return rule;
}

pv_line_rule pv_gauss(int count) {
    return pv_gauss_jacobi(count, 0);
}

/* Each weight is the integral of its point's Lagrange polynomial. */
static void weigh_by_interpolation(pv_line_rule *rule) {
    const pv_line_rule gauss = pv_gauss(rule->count);
    for (int i = 0; i < gauss.count; i++) {
        double values[PV_MAX_LINE_POINTS];
        pv_lagrange(rule->count, rule->points, gauss.points[i], values, NULL);
        for (int k = 0; k < rule->count; k++)
            rule->weights[k] += gauss.weights[i] * values[k];
    }
}

pv_line_rule pv_radau(int count) {
    pv_line_rule rule = {.count = count};
    jacobi_roots(count - 1, 1, 0, rule.points);
    rule.points[count - 1] = 1;
    weigh_by_interpolation(&rule);
    return rule;
}

pv_line_rule pv_lobatto(int count) {
    pv_line_rule rule = {.count = count};
    jacobi_roots(count - 2, 1, 1, rule.points + 1);
    rule.points[count - 1] = 1;
    weigh_by_interpolation(&rule);
    return rule;
}

pv_line_rule pv_trapezoid(int intervals) {
    pv_line_rule rule = {.count = intervals + 1};
    for (int k = 0; k <= intervals; k++) {
        rule.points[k] = (double)k / intervals;
        rule.weights[k] = (k == 0 || k == intervals ? 0.5 : 1) / intervals;
    }
    return rule;
}

void pv_legendre(int degree, double x, double *values) {
    double before = 0, value = 1;
    for (int n = 0; n <= degree; n++) {
        values[n] = sqrt(2 * n + 1) * value;
        const double next = ((2 * n + 1) * (2 * x - 1) * value - n * before) / (n + 1);
        before = value;
        value = next;
    }
}

void pv_lagrange(int count, const double *nodes, double x, double *values, double *slopes) {
    for (int j = 0; j < count; j++) {
        double value = 1, slope = 0, scale = 1;
        for (int m = 0; m < count; m++) {
            if (m == j)
                continue;
            slope = slope * (x - nodes[m]) + value;
            value *= x - nodes[m];
            scale *= nodes[j] - nodes[m];
        }
        values[j] = value / scale;
        if (slopes)
            slopes[j] = slope / scale;
    }
}
