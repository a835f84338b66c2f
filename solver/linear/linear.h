/* Solving the face system: a symmetric (not Hermitian) matrix, real or complex, whose real part is positive
 * definite. It is a sum of dense cell matrices over blocks of unknowns, one block a face. */
#ifndef PV_LINEAR_LINEAR_H
#define PV_LINEAR_LINEAR_H

#include "petrov.h"

/* Borrowed for the life of the pv_linear. Unknown k of block b has the index b * block_size + k. */
typedef struct {
    int dimension, block_size;
    int32_t block_count, cell_count;
    int cell_stride;
    const int32_t *cell_blocks; /* [cell_count][cell_stride]; -1 for a face without unknowns, or no face */
    const double *cell_centres; /* [cell_count][3] */

    /* The unknowns are values at points, so a constant is all ones, and the continuous (multi)linear function
     * with the values v at the vertices is sum_c node_weights[k][c] * v[block_corners[b][c]]. */
    int32_t vertex_count;
    int corner_count;
    const double *vertices;       /* [vertex_count][3] */
    const int32_t *block_corners; /* [block_count][corner_count] */
    const double *node_weights;   /* [block_size][corner_count] */
} pv_linear_layout;

typedef enum {
    PV_LINEAR_DIRECT,
    PV_LINEAR_ITERATIVE, /* Krylov with a multilevel preconditioner */
    PV_LINEAR_MASS,      /* for a real mass matrix, which block Jacobi preconditions well */
} pv_linear_method;

typedef struct {
    double shared_bytes;                   /* of the pv_linear */
    double matrix_bytes;                   /* of each pv_matrix once it is prepared */
    double transient_bytes;                /* more while one is being prepared */
    double prepare_seconds, solve_seconds; /* rough, on one core */
} pv_linear_cost;

/* The extent of a box that is as thin as the mesh: one of the same volume and surface, counted in cells. */
void pv_linear_guess_extent(int dimension, double cells, double boundary_faces, bool simplices,
                            double extent[3]);

/* From the sizes alone. `extent` is the box cells each way (two triangles or six tetrahedra are one), or a
 * guess at them, or NULL for a square or cube. The bytes are upper bounds, and within a factor of two. */
pv_linear_cost pv_linear_estimate(pv_linear_method method, int dimension, double cells, double blocks,
                                  int block_size, const double *extent, bool complex_valued);

/* What matrices of one layout share: the pattern, the ordering and the symbolic factorization. */
typedef struct pv_linear pv_linear;
typedef struct pv_matrix pv_matrix;

/* `keep_going`, unless NULL, is asked on the calling thread several times a second during long work; false
 * ends that work with PETROV_CANCELLED. */
typedef struct {
    petrov_vector_path path;
    int max_threads;
    bool (*keep_going)(void *context);
    void *context;
} pv_linear_options;

petrov_status pv_linear_create(const pv_linear_layout *layout, pv_linear_method method,
                               const pv_linear_options *options, pv_linear **linear, petrov_error *error);
void pv_linear_free(pv_linear *linear);

/* A zero matrix, to be freed before its pv_linear. */
petrov_status pv_matrix_create(pv_linear *linear, bool complex_valued, pv_matrix **matrix,
                               petrov_error *error);
void pv_matrix_free(pv_matrix *matrix);

/* Adds a cell's symmetric matrix [size][size] over the unknowns of its first size / block_size faces, in the
 * order of cell_blocks; rows and columns of faces without unknowns are skipped. `imaginary` is NULL for a
 * real matrix. One thread at a time. */
void pv_matrix_add_cell(pv_matrix *matrix, int32_t cell, int size, const double *real,
                        const double *imaginary);

/* Factors the matrix, or builds its preconditioner. */
petrov_status pv_matrix_prepare(pv_matrix *matrix, int threads, petrov_error *error);

/* Solves to near rounding. A complex vector is its real part followed by its imaginary part. On entry x holds
 * the guess that an iterative method starts from; `iterations` is what it took, and 0 for a direct solve.
 * b and x must not overlap. */
petrov_status pv_matrix_solve(pv_matrix *matrix, const double *b, double *x, int threads, int *iterations,
                              petrov_error *error);

/* The same for a correction to a solution, which needs only a few digits: x is overwritten. */
petrov_status pv_matrix_correct(pv_matrix *matrix, const double *b, double *x, int threads, int *iterations,
                                petrov_error *error);

#endif
