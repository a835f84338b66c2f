#include "mesh/soundness.h"

#include <float.h>
#include <math.h>

enum { MAX_SUBDIVISIONS = 4 };

typedef struct {
    double noise[3]; /* the uncertainty of each coordinate */
    double least;
    bool positive, negative, zero; /* the signs met so far */
} sign_census;

/* The determinant of three columns, whose sign is recorded. */
static double record_sign(sign_census *census, const double a[3], const double b[3], const double c[3]) {
    double determinant = 0, doubt = census->least;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        const double bc = b[j] * c[k] - b[k] * c[j];
        determinant += a[i] * bc;
        doubt +=
            census->noise[i] * (fabs(bc) + fabs(c[j] * a[k] - c[k] * a[j]) + fabs(a[j] * b[k] - a[k] * b[j]));
    }
    census->positive |= determinant > doubt;
    census->negative |= determinant < -doubt;
    census->zero |= !(fabs(determinant) > doubt);
    return determinant;
}

/* The Jacobian at a corner, from the edges to the corners listed in `to`. */
static void record_corner(sign_census *census, int dimension, const double *corners, int from,
                          const int to[3]) {
    double edges[3][3] = {[2][2] = 1};
    for (int edge = 0; edge < dimension; edge++)
        for (int axis = 0; axis < 3; axis++)
            edges[edge][axis] = corners[3 * to[edge] + axis] - corners[3 * from + axis];
    record_sign(census, edges[0], edges[1], edges[2]);
}

/* The points of a hexahedron at the halves of its reference cell, x fastest. */
typedef struct {
    double at[27][3];
} lattice;

static const int STRIDES[3] = {1, 3, 9};

/* The first point of each of the nine lines of a lattice along an axis. */
static int line_start(int axis, int line) {
    return line % 3 * STRIDES[axis == 0] + line / 3 * STRIDES[axis == 2 ? 1 : 2];
}

static void fill_between_corners(lattice *points) {
    for (int axis = 0; axis < 3; axis++)
        for (int line = 0; line < 9; line++) {
            const int start = line_start(axis, line), step = STRIDES[axis];
            for (int i = 0; i < 3; i++)
                points->at[start + step][i] = (points->at[start][i] + points->at[start + 2 * step][i]) / 2;
        }
}

/* The Jacobian of a hexahedron is triquadratic, so its values on the lattice give its Bernstein coefficients,
 * which bound it. True if they all have one sign. */
static bool bounded_away_from_zero(sign_census *census, const lattice *points) {
    double tangents[3][9][3], values[27];
    for (int axis = 0; axis < 3; axis++)
        for (int line = 0; line < 9; line++) {
            const int start = line_start(axis, line);
            for (int i = 0; i < 3; i++)
                tangents[axis][line][i] = points->at[start + 2 * STRIDES[axis]][i] - points->at[start][i];
        }
    for (int z = 0; z < 3; z++)
        for (int y = 0; y < 3; y++)
            for (int x = 0; x < 3; x++)
                values[x + 3 * y + 9 * z] = record_sign(census, tangents[0][y + 3 * z],
                                                        tangents[1][x + 3 * z], tangents[2][x + 3 * y]);
    for (int axis = 0; axis < 3; axis++)
        for (int line = 0; line < 9; line++) {
            double *value = values + line_start(axis, line);
            value[STRIDES[axis]] = 2 * value[STRIDES[axis]] - (value[0] + value[2 * STRIDES[axis]]) / 2;
        }
    int positive = 0;
    for (int i = 0; i < 27; i++)
        positive += values[i] > 0;
    return positive == 0 || positive == 27;
}

static int corner_offset(int corner) {
    return (corner & 1) + 3 * (corner >> 1 & 1) + 9 * (corner >> 2);
}

/* `points` holds the corners. Where the bound does not decide, the eight halves are examined. */
static void record_hexahedron(sign_census *census, lattice *points, int depth) {
    fill_between_corners(points);
    if (bounded_away_from_zero(census, points) || depth == MAX_SUBDIVISIONS)
        return;
    for (int child = 0; child < 8 && !census->zero && census->positive != census->negative; child++) {
        lattice half = {0};
        /* Doubled, so that the Jacobians stay comparable with the thresholds. */
        for (int corner = 0; corner < 8; corner++)
            for (int i = 0; i < 3; i++)
                half.at[2 * corner_offset(corner)][i] =
                    2 * points->at[corner_offset(child) + corner_offset(corner)][i];
        record_hexahedron(census, &half, depth + 1);
    }
}

pv_soundness pv_cell_soundness(const pv_shape *shape, const double *corners, const double origin[3],
                               double least) {
    sign_census census = {.least = least};
    for (int axis = 0; axis < shape->dimension; axis++) {
        double extent = 0;
        for (int corner = 1; corner < shape->corner_count; corner++)
            extent += fabs(corners[3 * corner + axis] - corners[axis]);
        census.noise[axis] = 2 * DBL_EPSILON * fabs(origin[axis] + corners[axis]) + 1e-12 * extent;
    }
    if (shape->simplex) {
        record_corner(&census, shape->dimension, corners, 0, (const int[]){1, 2, 3});
    } else if (shape->dimension == 2) { /* the Jacobian is linear, so the corners decide */
        for (int corner = 0; corner < 4; corner++)
            record_corner(&census, 2, corners, corner, (const int[]){(corner + 1) % 4, (corner + 3) % 4, 0});
    } else {
        lattice points = {0};
        for (int corner = 0; corner < 8; corner++) {
            const double *xi = shape->corners[corner];
            for (int i = 0; i < 3; i++)
                points.at[(int)(2 * xi[0] + 6 * xi[1] + 18 * xi[2])][i] =
                    corners[3 * corner + i] - corners[i];
        }
        record_hexahedron(&census, &points, 0);
    }
    if (census.positive && census.negative)
        return PV_CELL_FOLDED;
    return census.zero ? PV_CELL_FLAT : census.negative ? PV_CELL_MIRRORED : PV_CELL_SOUND;
}
