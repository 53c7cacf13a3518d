#include "base/matrix.h"

#include <math.h>
#include <string.h>

/* Jacobi's method converges quadratically, and takes some ten. */
enum { MOST_SWEEPS = 100 };

static const double NEGLIGIBLE = 1e-17;

void es_cross_product(const double *j, size_t n_rows, size_t n, double *product)
{
    memset(product, 0, n * n * sizeof *product);
    for (const double *row = j; row < j + n_rows * n; row += n)
        for (size_t p = 0; p < n; p++) {
            const double factor = row[p];
            if (factor == 0)
                continue;
            for (size_t q = 0; q <= p; q++)
                product[p * n + q] += factor * row[q];
        }
}

bool es_cholesky(double *matrix, size_t n)
{
    for (size_t p = 0; p < n; p++)
        for (size_t q = 0; q <= p; q++) {
            double rest = matrix[p * n + q];
            for (size_t k = 0; k < q; k++)
                rest -= matrix[p * n + k] * matrix[q * n + k];
            if (q == p && !(rest > 0))
                return false;
            matrix[p * n + q] = q == p ? sqrt(rest) : rest / matrix[q * n + q];
        }
    return true;
}

void es_cholesky_solve(const double *factor, size_t n, double *b)
{
    for (size_t p = 0; p < n; p++) {
        for (size_t q = 0; q < p; q++)
            b[p] -= factor[p * n + q] * b[q];
        b[p] /= factor[p * n + p];
    }
    for (size_t p = n; p-- > 0;) {
        b[p] /= factor[p * n + p];
        for (size_t q = 0; q < p; q++)
            b[q] -= factor[p * n + q] * b[p];
    }
}

static void turn_rows(double *a, double *b, size_t n, double cosine, double sine)
{
    for (size_t k = 0; k < n; k++) {
        const double x = a[k], y = b[k];
        a[k] = cosine * x - sine * y;
        b[k] = sine * x + cosine * y;
    }
}

/* Jacobi's rotation, by the smaller of the angles that make entry (p, q) 0. */
static void rotate(double *matrix, size_t n, size_t p, size_t q, double *vectors)
{
    double *a = matrix + p * n, *b = matrix + q * n;
    const double first = a[p], second = b[q], between = a[q];
    const double gap = (second - first) / (2 * between);
    const double tangent = copysign(1, gap) / (fabs(gap) + sqrt(1 + gap * gap));
    const double cosine = 1 / sqrt(1 + tangent * tangent);
    turn_rows(a, b, n, cosine, tangent * cosine);
    turn_rows(vectors + p * n, vectors + q * n, n, cosine, tangent * cosine);
    a[p] = first - tangent * between;
    b[q] = second + tangent * between;
    a[q] = b[p] = 0;
    for (size_t k = 0; k < n; k++) {
        matrix[k * n + p] = a[k];
        matrix[k * n + q] = b[k];
    }
}

void es_diagonalize(double *matrix, size_t n, double *vectors)
{
    for (size_t p = 0; p < n; p++)
        for (size_t q = 0; q <= p; q++) {
            matrix[q * n + p] = matrix[p * n + q];
            vectors[q * n + p] = vectors[p * n + q] = p == q;
        }
    bool turned = true;
    for (int sweep = 0; turned && sweep < MOST_SWEEPS; sweep++) {
        turned = false;
        for (size_t p = 0; p < n; p++)
            for (size_t q = p + 1; q < n; q++)
                if (fabs(matrix[p * n + q]) > NEGLIGIBLE) {
                    rotate(matrix, n, p, q, vectors);
                    turned = true;
                }
    }
}
