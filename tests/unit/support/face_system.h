/* Face systems on a box of cells, made without the solver's elements. Each cell's matrix is that of a
 * linear function fitted to the values on its faces, a penalty on the misfit, and the shift on the mean. */
#ifndef TESTS_FACE_SYSTEM_H
#define TESTS_FACE_SYSTEM_H

#include "base/pool.h"
#include "linear/linear.h"

#include <complex.h>

typedef struct {
    int dimension, cells[3];
    int side;             /* points each way on a face */
    bool insulated;       /* boundary faces have unknowns too */
    double complex shift; /* in units of D / h^2 */
    double scale;         /* of the whole matrix; 0 means 1 */
    double contrast;      /* D is this in a seeded half of the patches of 3 x 3 x 3 cells; 0 means 1 */
    double holes;         /* the share of inner faces without unknowns, which may cut the graph apart */
    double jitter;        /* of the cell centres that the solver is told, in cell widths */
    uint64_t seed;
} face_recipe;

typedef struct {
    pv_pool pool;
    face_recipe recipe;
    pv_linear_layout layout;
    int planes, cell_size;
    int64_t length;  /* of a vector, with all its planes */
    double *weights; /* of each cell's matrix */
    double *cell[2]; /* [plane][cell_size][cell_size] */
} face_system;

face_system face_system_make(face_recipe recipe);
void face_system_free(face_system *system);

/* Uniform in [0, 1). */
double face_random(uint64_t *state);

/* A seeded vector that lives as long as the system. */
double *face_system_vector(face_system *system, uint64_t seed);

/* A x, cell by cell, in a vector that lives as long as the system. */
double *face_system_apply(face_system *system, const double *x);
void face_system_assemble(const face_system *system, pv_matrix *matrix);

/* Sets everything up, solves from the guess in x, and frees it again. */
petrov_status face_system_solve(const face_system *system, pv_linear_method method,
                                const pv_linear_options *options, const double *b, double *x, int *iterations,
                                petrov_error *error);

/* max |x - y| / max |y|; infinite if either is not finite. */
double face_system_distance(const face_system *system, const double *x, const double *y);

#endif
