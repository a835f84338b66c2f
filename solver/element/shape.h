/* The reference cells. Corners are numbered as in Gmsh:
 *
 *   3---2     2          7---6    hexahedron: 0..3 at z = 0,      tetrahedron: the origin,
 *   |   |     | \        |   |    4..7 above them                 then the unit points of x, y, z
 *   0---1     0---1      4---5
 *
 * Faces of quadrilaterals and hexahedra come as x = 0, x = 1, y = 0, ..., and list their corners with the
 * lower remaining axis fastest (so a quadrilateral face is not listed round its edge). Face i of a simplex
 * lies opposite corner i and lists its corners in rising order. */
#ifndef PV_ELEMENT_SHAPE_H
#define PV_ELEMENT_SHAPE_H

#include "petrov.h"

enum { PV_MAX_CORNERS = 8, PV_MAX_FACES = 6, PV_MAX_FACE_CORNERS = 4, PV_MAX_EDGES = 12 };

typedef struct {
    const char *name;
    int dimension, corner_count, face_count, face_corner_count, edge_count;
    bool simplex;
    double corners[PV_MAX_CORNERS][3];
    int faces[PV_MAX_FACES][PV_MAX_FACE_CORNERS];
    int edges[PV_MAX_EDGES][2];
    double centre[3];
} pv_shape;

const pv_shape *pv_shape_of(petrov_shape shape);

/* The (multi)linear corner functions at xi: weights[corner] and, unless NULL, gradients[corner][axis]. */
void pv_shape_weights(const pv_shape *shape, const double xi[3], double *weights, double (*gradients)[3]);

/* The same on a face, at its own coordinates s: weights[face corner] and gradients[face corner][axis]. */
void pv_shape_face_weights(const pv_shape *shape, const double s[2], double *weights, double (*gradients)[2]);

/* The point of the reference cell that has the coordinates s on `face`. */
void pv_shape_face_point(const pv_shape *shape, int face, const double s[2], double xi[3]);

/* The map from the reference cell at one point. In 2D, jacobian[2][2] is 1. */
typedef struct {
    double x[3], jacobian[3][3], determinant; /* jacobian[i][j] = dx_i / dxi_j */
} pv_mapping;

/* The determinant times entry (column, row) of the inverse Jacobian. */
double pv_cofactor(const pv_mapping *map, int row, int column);

/* corners[corner_count][3] */
pv_mapping pv_shape_map(const pv_shape *shape, const double *corners, const double xi[3]);

/* The outward normal of a face of the reference cell, times the face's area per unit of s. */
double pv_shape_normal(const pv_shape *shape, int face, int axis);

/* The same on the mapped cell. */
void pv_shape_mapped_normal(const pv_shape *shape, int face, const pv_mapping *map, double normal[3]);

/* Finds the xi that maps to x, by Newton's method; false if it does not settle. */
bool pv_shape_unmap(const pv_shape *shape, const double *corners, const double x[3], double xi[3]);

/* How far xi lies outside the reference cell; negative inside. */
double pv_shape_outside(const pv_shape *shape, const double xi[3]);

#endif
