/* Symmetric matrices of n rows, stored row by row. GSL has these methods too, but its last bits
 * depend on the processor that it was built for, and results must not. */
#ifndef EPISTAGE_BASE_MATRIX_H
#define EPISTAGE_BASE_MATRIX_H

#include <stdbool.h>
#include <stddef.h>

/* The lower triangle of J'J, for a J of n columns. The rest of `product` becomes 0. */
void es_cross_product(const double *j, size_t n_rows, size_t n, double *product);

/* Replaces the lower triangle of A by L, where L L' = A. False unless A is positive definite. */
bool es_cholesky(double *matrix, size_t n);
/* Replaces b by the x for which L L' x = b. */
void es_cholesky_solve(const double *factor, size_t n, double *b);

/* From the lower triangle of a matrix whose entries are at most about 1. Its diagonal becomes the
 * eigenvalues, and row k of `vectors` the unit eigenvector of the k-th. */
void es_diagonalize(double *matrix, size_t n, double *vectors);

#endif
