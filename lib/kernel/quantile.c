/* Binomial and Poisson quantiles in double precision. These define every draw. */
#include "epistage/random.h"

#include "epistage/statistics.h"

#include <math.h>
#include <stdbool.h>

typedef double real;
#define REAL(x) (x)
#define MAD(a, b, c) ((a) * (b) + (c))
#include "kernel/expansion.h"

/* Above this, summing is slow, and the expansion errs by less than the mean's own rounding. */
#define MOST_VARIANCE_TO_SUM 2e9
#define LEAST_TAIL 1e-200

/* A probability and its complement. The smaller of the two is exact. */
typedef struct {
    double below, above;
} level;

/* Sums the masses outwards from the mean until they are negligible, and then back in from the
 * nearer tail. Each is relative to the first, by f(k + 1) / f(k) = (a - b k) / (k + 1). */
static double sum_masses(double mean, double p, level u)
{
    const double a = mean / (1 - p), b = p / (1 - p);
    const double tail = fmin(u.below, u.above), negligible = tail * 1e-17;
    double total = 1;
    double top = floor(mean), top_mass = 1;
    /* a - b k is 0 at the last trial, but for rounding, and at least b before it. */
    while (top_mass > negligible && a - b * top > b / 2) {
        top_mass *= (a - b * top) / (top + 1);
        total += top_mass;
        top++;
    }
    double k = floor(mean), mass = 1;
    while (mass > negligible && k > 0) {
        mass *= k / (a - b * (k - 1));
        total += mass;
        k--;
    }

    const double wanted = tail * total;
    double sum = u.below <= 0.5 ? mass : top_mass;
    if (u.below <= 0.5) {
        while (sum < wanted && k < top) {
            mass *= (a - b * k) / (k + 1);
            sum += mass;
            k++;
        }
        return k;
    }
    while (sum <= wanted && top > k) {
        top_mass *= top / (a - b * (top - 1));
        sum += top_mass;
        top--;
    }
    return top;
}

/* For p up to 1/2, where 0 stands for the Poisson limit. */
static double quantile(double mean, double p, level u)
{
    if (!(mean > u.above)) /* P(X > 0) is at most the mean */
        return 0;
    if (isinf(mean))
        return mean;
    const double variance = mean * (1 - p);
    if (variance < EXPANSION_LEAST_VARIANCE)
        return sum_masses(mean, p, u);

    const double w = u.below <= 0.5 ? es_normal_quantile(u.below) : -es_normal_quantile(u.above);
    const double sd = sqrt(variance), whole = floor(mean);
    const expansion guess = expand(w, sd, p);
    const double x = (mean - whole) + guess.offset;
    /* The rounding of either method, so that w's last bits never decide. */
    const double error = guess.error + 1e-12 * sd + 1e-15 * mean;
    const bool sure = w * w <= EXPANSION_REACH * variance && whole + x > 0 &&
                      floor(x - error) == floor(x + error);
    return sure || variance > MOST_VARIANCE_TO_SUM ? whole + floor(x) : sum_masses(mean, p, u);
}

static level level_of(double u)
{
    return (level){fmax(u, LEAST_TAIL), fmax(1 - u, LEAST_TAIL)};
}

double es_binomial_quantile(double n, double p, double u)
{
    n = floor(n);
    if (!(n > 0 && p > 0))
        return 0;
    if (p >= 1 || isinf(n))
        return n;
    const level successes = level_of(u), failures = {successes.above, successes.below};
    return p <= 0.5 ? quantile(n * p, p, successes) : n - quantile(n * (1 - p), 1 - p, failures);
}

double es_poisson_quantile(double mean, double u)
{
    return quantile(mean, 0, level_of(u));
}
