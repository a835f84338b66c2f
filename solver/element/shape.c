#include "element/shape.h"

#include <math.h>
#include <string.h>

// clang-format off
static const pv_shape SHAPES[PETROV_SHAPE_COUNT] = {
    [PETROV_QUAD] = {"quadrilateral", 2, 4, 4, 2, 4, false,
        {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
        {{0, 3}, {1, 2}, {0, 1}, {3, 2}},
        {{0, 1}, {1, 2}, {3, 2}, {0, 3}},
        {0.5, 0.5}},
    [PETROV_TRIANGLE] = {"triangle", 2, 3, 3, 2, 3, true,
        {{0, 0}, {1, 0}, {0, 1}},
        {{1, 2}, {0, 2}, {0, 1}},
        {{0, 1}, {1, 2}, {2, 0}},
        {1.0 / 3, 1.0 / 3}},
    [PETROV_HEX] = {"hexahedron", 3, 8, 6, 4, 12, false,
        {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
        {{0, 3, 4, 7}, {1, 2, 5, 6}, {0, 1, 4, 5}, {3, 2, 7, 6}, {0, 1, 3, 2}, {4, 5, 7, 6}},
        {{0, 1}, {1, 2}, {3, 2}, {0, 3}, {4, 5}, {5, 6}, {7, 6}, {4, 7}, {0, 4}, {1, 5}, {2, 6}, {3, 7}},
        {0.5, 0.5, 0.5}},
    [PETROV_TET] = {"tetrahedron", 3, 4, 4, 3, 6, true,
        {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
        {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}},
        {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}},
        {0.25, 0.25, 0.25}},
};
// clang-format on

const pv_shape *pv_shape_of(petrov_shape shape) {
    return &SHAPES[shape];
}

/* The function that is 1 at `corner` of the unit simplex or cube, with its gradient. */
static double corner_function(bool simplex, int dimension, const double *corner, const double *xi,
                              double *gradient) {
    if (simplex) {
        const bool origin = corner[0] + corner[1] + corner[2] == 0;
        double value = origin;
        for (int axis = 0; axis < dimension; axis++) {
            gradient[axis] = origin ? -1 : corner[axis];
            value += gradient[axis] * xi[axis];
        }
        return value;
    }
    double factor[3] = {1, 1, 1};
    for (int axis = 0; axis < dimension; axis++)
        factor[axis] = corner[axis] > 0 ? xi[axis] : 1 - xi[axis];
    for (int axis = 0; axis < dimension; axis++)
        gradient[axis] = (2 * corner[axis] - 1) * factor[(axis + 1) % 3] * factor[(axis + 2) % 3];
    return factor[0] * factor[1] * factor[2];
}

void pv_shape_weights(const pv_shape *shape, const double xi[3], double *weights, double (*gradients)[3]) {
    for (int corner = 0; corner < shape->corner_count; corner++) {
        double gradient[3] = {0};
        weights[corner] =
            corner_function(shape->simplex, shape->dimension, shape->corners[corner], xi, gradient);
        if (gradients)
            memcpy(gradients[corner], gradient, sizeof gradient);
    }
}

void pv_shape_face_weights(const pv_shape *shape, const double s[2], double *weights,
                           double (*gradients)[2]) {
    static const double FACE_CORNERS[PV_MAX_FACE_CORNERS][3] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}};
    const double xi[3] = {s[0], s[1], 0};
    for (int corner = 0; corner < shape->face_corner_count; corner++) {
        double gradient[3] = {0};
        weights[corner] =
            corner_function(shape->simplex, shape->dimension - 1, FACE_CORNERS[corner], xi, gradient);
        if (gradients)
            memcpy(gradients[corner], gradient, sizeof gradients[corner]);
    }
}

void pv_shape_face_point(const pv_shape *shape, int face, const double s[2], double xi[3]) {
    double weights[PV_MAX_FACE_CORNERS];
    pv_shape_face_weights(shape, s, weights, NULL);
    xi[0] = xi[1] = xi[2] = 0;
    for (int corner = 0; corner < shape->face_corner_count; corner++)
        for (int axis = 0; axis < 3; axis++)
            xi[axis] += weights[corner] * shape->corners[shape->faces[face][corner]][axis];
}

double pv_cofactor(const pv_mapping *map, int row, int column) {
    const int r1 = (row + 1) % 3, r2 = (row + 2) % 3, c1 = (column + 1) % 3, c2 = (column + 2) % 3;
    return map->jacobian[r1][c1] * map->jacobian[r2][c2] - map->jacobian[r1][c2] * map->jacobian[r2][c1];
}

/* Measured from corner 0, so that a small cell far from the origin keeps its digits. */
static pv_mapping map_from_first_corner(const pv_shape *shape, const double *corners, const double xi[3]) {
    double weights[PV_MAX_CORNERS], gradients[PV_MAX_CORNERS][3];
    pv_shape_weights(shape, xi, weights, gradients);
    pv_mapping map = {.jacobian[2][2] = shape->dimension == 2};
    for (int corner = 1; corner < shape->corner_count; corner++)
        for (int i = 0; i < shape->dimension; i++) {
            const double offset = corners[3 * corner + i] - corners[i];
            map.x[i] += weights[corner] * offset;
            for (int j = 0; j < shape->dimension; j++)
                map.jacobian[i][j] += gradients[corner][j] * offset;
        }
    for (int j = 0; j < 3; j++)
        map.determinant += map.jacobian[0][j] * pv_cofactor(&map, 0, j);
    return map;
}

pv_mapping pv_shape_map(const pv_shape *shape, const double *corners, const double xi[3]) {
    pv_mapping map = map_from_first_corner(shape, corners, xi);
    for (int i = 0; i < shape->dimension; i++)
        map.x[i] += corners[i];
    return map;
}

double pv_shape_normal(const pv_shape *shape, int face, int axis) {
    if (shape->simplex)
        return face == 0 ? 1 : -(face == axis + 1);
    return axis == face / 2 ? 2 * (face % 2) - 1 : 0;
}

/* Nanson's formula. */
void pv_shape_mapped_normal(const pv_shape *shape, int face, const pv_mapping *map, double normal[3]) {
    normal[0] = normal[1] = normal[2] = 0;
    for (int i = 0; i < shape->dimension; i++)
        for (int j = 0; j < shape->dimension; j++)
            normal[i] += pv_cofactor(map, i, j) * pv_shape_normal(shape, face, j);
}

bool pv_shape_unmap(const pv_shape *shape, const double *corners, const double x[3], double xi[3]) {
    memcpy(xi, shape->centre, sizeof shape->centre);
    for (int iteration = 0; iteration < 40; iteration++) {
        const pv_mapping map = map_from_first_corner(shape, corners, xi);
        double moved = 0;
        for (int j = 0; j < shape->dimension; j++) {
            double change = 0;
            for (int i = 0; i < shape->dimension; i++)
                change += pv_cofactor(&map, i, j) * (x[i] - corners[i] - map.x[i]) / map.determinant;
            xi[j] += change;
            moved += fabs(change);
        }
        if (moved < 1e-8) /* convergence is quadratic, so the next change would be rounding */
            return true;
    }
    return false;
}

double pv_shape_outside(const pv_shape *shape, const double xi[3]) {
    double outside = -1, sum = 0;
    for (int axis = 0; axis < shape->dimension; axis++) {
        sum += xi[axis];
        outside = fmax(outside, fmax(-xi[axis], (shape->simplex ? sum : xi[axis]) - 1));
    }
    return outside;
}
