/* Quantiles, and exact intervals for a share. */
#ifndef EPISTAGE_STATISTICS_H
#define EPISTAGE_STATISTICS_H

#include <stddef.h>

typedef struct {
    double lo, hi;
} es_interval;

/* Clopper-Pearson, with half of 1 - confidence in each tail. No trials give 0 to 1. */
es_interval es_share_interval(size_t hits, size_t trials, double confidence);
/* The same, with all of 1 - confidence above the bound. */
double es_share_upper_bound(size_t hits, size_t trials, double confidence);

/* The chance of no more than that many hits, if each trial hits with probability p. */
double es_binomial_at_most(size_t hits, size_t trials, double p);
/* The value below which a standard normal falls with probability u. */
double es_normal_quantile(double u);

/* Ascending. No value may be NaN. */
void es_sort(double *values, size_t count);

/* These give NaN for no values. */
double es_mean(const double *values, size_t count);
/* Linear between the values on either side of position level * (count - 1), as in R and NumPy. */
double es_quantile(const double *sorted, size_t count, double level);
/* The least value with at least that share at or below it. It suits values that may be infinite. */
double es_order_statistic(const double *sorted, size_t count, double level);

/* The levels at which the forecast hubs ask for quantiles. */
#define ES_N_HUB_LEVELS 23
extern const double es_hub_levels[ES_N_HUB_LEVELS];
void es_hub_quantiles(const double *sorted, size_t count, double *quantiles);

size_t es_count_above(const double *values, size_t count, double level);

/* Pearson's r, or NaN if either series is constant. */
double es_correlation(const double *x, const double *y, size_t count);

#endif
