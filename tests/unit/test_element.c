/* Quadrature, the elements' defining properties, and the time schemes. */
#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#include "element/face.h"
#include "support/results.h"
#include "time/scheme.h"

static void assert_exact(const pv_line_rule *rule, int degree, int alpha) {
    for (int power = 0; power <= degree; power++) {
        double sum = 0;
        for (int k = 0; k < rule->count; k++)
            sum += rule->weights[k] * pow(rule->points[k], power);
        assert_close(sum, tgamma(power + 1) * tgamma(alpha + 1) / tgamma(power + alpha + 2), 1e-12);
    }
    for (int k = 1; k < rule->count; k++)
        assert_true(rule->points[k - 1] < rule->points[k]);
}

static void line_rules_have_their_degrees(void **state) {
    (void)state;
    for (int count = 1; count <= PV_MAX_LINE_POINTS; count++)
        for (int alpha = 0; alpha <= 2; alpha++) {
            const pv_line_rule rule = pv_gauss_jacobi(count, alpha);
            assert_exact(&rule, 2 * count - 1, alpha);
        }
    for (int count = 1; count <= PV_MAX_STAGES; count++) {
        const pv_line_rule radau = pv_radau(count), lobatto = pv_lobatto(count + 1);
        assert_exact(&radau, 2 * count - 2, 0);
        assert_exact(&lobatto, 2 * count - 1, 0);
        assert_true(radau.points[count - 1] == 1 && lobatto.points[0] == 0 && lobatto.points[count] == 1);
    }
}

static void for_each_element(void (*check)(const pv_element *element, pv_pool *pool)) {
    for (petrov_shape shape = 0; shape < PETROV_SHAPE_COUNT; shape++)
        for (int p = 0; p <= (pv_shape_of(shape)->dimension == 2 ? PETROV_MAX_P : PETROV_MAX_P_3D); p++) {
            pv_pool pool = {0};
            check(pv_element_create(shape, p, &pool), &pool);
            pv_pool_free(&pool);
        }
}

static void check_orthogonality(const pv_element *element, pv_pool *pool) {
    const int size = element->u_size;
    const pv_rule *rule =
        pv_rule_gauss(element->shape->dimension, element->shape->simplex, element->p + 2, pool);
    double *mass = PV_TAKE(pool, double, size *size), u[PV_MAX_U_SIZE];
    for (int point = 0; point < rule->count; point++) {
        pv_element_evaluate(element, rule->points[point], u, NULL, NULL);
        assert_near(u[0], 1, 1e-15);
        for (int k = 0; k < size * size; k++)
            mass[k] += rule->weights[point] * u[k / size] * u[k % size] / element->volume;
    }
    for (int k = 0; k < size * size; k++)
        assert_near(mass[k], k % (size + 1) == 0, 1e-13);
}

static void u_has_an_orthonormal_basis(void **state) {
    (void)state;
    for_each_element(check_orthogonality);
}

static void check_face_moments(const pv_element *element, pv_pool *pool) {
    const int size = element->q_size;
    const pv_rule *rule = pv_face_rule(element->shape, element->p + 2, pool);
    double *moments = PV_TAKE(pool, double, element->trace_size *size);
    for (int face = 0; face < element->shape->face_count; face++)
        for (int point = 0; point < rule->count; point++) {
            double xi[3], psi[PV_MAX_FACE_SIZE], q[3 * PV_MAX_Q_SIZE];
            pv_shape_face_point(element->shape, face, rule->points[point], xi);
            pv_face_basis(element, rule->points[point], psi, NULL);
            pv_element_evaluate(element, xi, NULL, q, NULL);
            for (int k = 0; k < element->shape->dimension * size; k++)
                for (int node = 0; node < element->face_size && q[k] != 0; node++)
                    moments[(face * element->face_size + node) * size + k % size] +=
                        rule->weights[point] * psi[node] * pv_shape_normal(element->shape, face, k / size) *
                        q[k];
        }
    for (int k = 0; k < element->trace_size * size; k++)
        assert_near(moments[k], element->face_moments[k / size] == k % size, 1e-12);
}

static void face_moments_are_coefficients(void **state) {
    (void)state;
    for_each_element(check_face_moments);
}

static void check_divergence(const pv_element *element, pv_pool *pool) {
    (void)pool;
    const double xi[3] = {0.21, 0.34, 0.17}, h = 1e-5;
    double u[PV_MAX_U_SIZE], differenced[PV_MAX_Q_SIZE] = {0}, from_moments[PV_MAX_Q_SIZE] = {0};
    double divergence[PV_MAX_Q_SIZE], q[3 * PV_MAX_Q_SIZE], largest = 0;
    pv_element_evaluate(element, xi, u, NULL, divergence);
    for (int axis = 0; axis < element->shape->dimension; axis++)
        for (int sign = -1; sign <= 1; sign += 2) {
            double moved[3] = {xi[0], xi[1], xi[2]};
            moved[axis] += sign * h;
            pv_element_evaluate(element, moved, NULL, q, NULL);
            for (int j = 0; j < element->q_size; j++)
                differenced[j] += sign * q[axis * element->q_size + j] / (2 * h);
        }
    for (int k = 0; k < element->divergence_count; k++)
        from_moments[element->divergence[k].q] +=
            element->divergence[k].value * u[element->divergence[k].u] / element->volume;
    for (int j = 0; j < element->q_size; j++)
        largest = fmax(largest, fabs(divergence[j]));
    for (int j = 0; j < element->q_size; j++) {
        assert_near(differenced[j], divergence[j], 1e-6 * largest);
        assert_near(from_moments[j], divergence[j], 1e-12 * largest);
    }
}

static void the_divergence_lies_in_the_space_of_u(void **state) {
    (void)state;
    for_each_element(check_divergence);
}

/* The polynomial of degree k in the Pade approximant of exp(z) whose other polynomial has degree j. */
static double pade_polynomial(int k, int j, double z) {
    double sum = 0, term = 1;
    for (int n = 0; n <= k; n++) {
        sum += term;
        term *= z * (k - n) / ((n + 1.0) * fmax(k + j - n, 1));
    }
    return sum;
}

/* One decoupled step of u' = z u from u = 1. */
static double growth_factor(const pv_scheme *scheme, double z) {
    const int count = scheme->stage_count;
    double channels[PV_MAX_STAGES + 1] = {0}, end = scheme->end[0];
    for (int k = 0; k < count * count; k++)
        channels[k / count] -= scheme->to_channels[k] * scheme->slopes[k % count][0];
    for (int k = 0; k < scheme->shift_count; k++) {
        const pv_shift shift = scheme->shifts[k];
        double *parts = channels + shift.channel;
        const double complex solved =
            (parts[0] + (shift.width == 2) * parts[1] * I) / (shift.real + shift.imaginary * I - z);
        assert_true(shift.real > 0);
        parts[0] = creal(solved);
        if (shift.width == 2)
            parts[1] = cimag(solved);
    }
    for (int k = 0; k < count * count; k++)
        end += scheme->end[1 + k / count] * scheme->to_stages[k] * channels[k % count];
    return end;
}

static void decoupled_steps_are_pade_approximants(void **state) {
    (void)state;
    static const double RATES[] = {-0.3, -4, -700};
    for (int r = 0; r <= PETROV_MAX_R; r++)
        for (int continuous = 0; continuous <= (r > 0); continuous++) {
            pv_scheme scheme;
            pv_scheme_init(&scheme, continuous ? PETROV_SCHEME_CGP : PETROV_SCHEME_DG, r, 0);
            const int below = r + !continuous;
            for (int k = 0; k < 3; k++)
                assert_near(growth_factor(&scheme, RATES[k]),
                            pade_polynomial(r, below, RATES[k]) / pade_polynomial(below, r, -RATES[k]),
                            2e-12);
        }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(line_rules_have_their_degrees),
        cmocka_unit_test(u_has_an_orthonormal_basis),
        cmocka_unit_test(face_moments_are_coefficients),
        cmocka_unit_test(the_divergence_lies_in_the_space_of_u),
        cmocka_unit_test(decoupled_steps_are_pade_approximants),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
