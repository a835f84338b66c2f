/* Small dense matrices, stored by rows, for set-up work. */
#ifndef PV_ELEMENT_DENSE_H
#define PV_ELEMENT_DENSE_H

enum { PV_MAX_DENSE_SIZE = 512 };

/* Inverts a regular matrix[size][size] in place. */
void pv_dense_invert(int size, double *matrix);

/* product[rows][columns] = left[rows][inner] right[inner][columns] */
void pv_dense_multiply(int rows, int inner, int columns, const double *left, const double *right,
                       double *product);

#endif
