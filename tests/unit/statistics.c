#include "epistage/statistics.h"
#include "check.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

static void bounds_leave_the_stated_binomial_tails(es_context *ctx)
{
    (void)ctx;
    const unsigned cases[][2] = {{1, 2}, {7, 300}, {299, 300}, {50000, 1000000}, {3, 10000000}};
    for (size_t i = 0; i < ES_COUNT(cases); i++) {
        const unsigned hits = cases[i][0], trials = cases[i][1];
        const es_interval got = es_share_interval(hits, trials, 0.95);
        CHECK_NEAR(gsl_cdf_binomial_Q(hits - 1, got.lo, trials), 0.025, 1e-7);
        CHECK_NEAR(gsl_cdf_binomial_P(hits, got.hi, trials), 0.025, 1e-7);
    }
}

static void bounds_at_the_ends_have_closed_forms(es_context *ctx)
{
    (void)ctx;
    CHECK_NEAR(es_share_upper_bound(0, 300, 0.95), 1 - pow(0.05, 1.0 / 300), 1e-12);
    CHECK_NEAR(es_share_interval(20, 20, 0.9).lo, pow(0.05, 1.0 / 20), 1e-12);
    CHECK(es_share_interval(0, 20, 0.9).lo == 0 && es_share_interval(20, 20, 0.9).hi == 1);
    CHECK(es_share_interval(0, 0, 0.9).lo == 0 && es_share_interval(0, 0, 0.9).hi == 1);
}

static void bounds_hold_for_millions_of_hits(es_context *ctx)
{
    (void)ctx;
    const es_interval got = es_share_interval(5000000, 10000000, 0.95);
    CHECK_NEAR(got.lo, 0.5 - 1.959964 * sqrt(0.25 / 1e7), 1e-7);
    CHECK_NEAR(got.hi, 0.5 + 1.959964 * sqrt(0.25 / 1e7), 1e-7);
}

static void binomial_tails_agree_with_gsl_however_small(es_context *ctx)
{
    (void)ctx;
    const double chances[] = {0.03, 0.5, 0.9};
    for (size_t i = 0; i < ES_COUNT(chances); i++)
        for (unsigned trials = 1; trials < 300; trials += 37)
            for (unsigned hits = 0; hits <= trials + 1; hits++)
                CHECK_NEAR(es_binomial_at_most(hits, trials, chances[i]) /
                               gsl_cdf_binomial_P(hits, chances[i], trials),
                           1, 1e-10);
    CHECK(es_binomial_at_most(0, 5, 0) == 1 && es_binomial_at_most(4, 5, 1) == 0);
    CHECK(es_binomial_at_most(0, 0, 0.5) == 1 && isnan(es_binomial_at_most(1, 5, NAN)));
}

static void normal_quantiles_agree_with_gsl_far_into_the_tails(es_context *ctx)
{
    (void)ctx;
    for (int k = 0; k < 4000; k++) {
        const double u = 0.5 * pow(0.99, k), z = gsl_cdf_ugaussian_Pinv(u);
        CHECK_NEAR(es_normal_quantile(u), z, 2e-15 * fabs(z));
        if (1 - u < 1)
            CHECK_NEAR(es_normal_quantile(1 - u), gsl_cdf_ugaussian_Pinv(1 - u), 2e-15 * fabs(z));
    }
    CHECK(es_normal_quantile(0) == -INFINITY && es_normal_quantile(1) == INFINITY);
}

static void correlation_agrees_with_gsl_far_from_the_origin(es_context *ctx)
{
    (void)ctx;
    const double x[] = {1e9 + 1, 1e9 + 4, 1e9 + 2, 1e9 + 9}, y[] = {0.3, -0.1, 0.4, -2};
    CHECK_NEAR(es_correlation(x, y, 4), gsl_stats_correlation(x, 1, y, 1, 4), 1e-7);
    CHECK_NEAR(es_correlation(y, y, 4), 1, 1e-15);
}

static void an_error_in_gsl_does_not_abort(es_context *ctx)
{
    (void)ctx;
    CHECK(isnan(gsl_cdf_beta_Pinv(2, 1, 1)));
}

static void quantiles_interpolate_and_keep_ties_exact(es_context *ctx)
{
    (void)ctx;
    double values[] = {40, 10, 20, 30};
    es_sort(values, 4);
    CHECK(es_quantile(values, 4, 0) == 10 && es_quantile(values, 4, 1) == 40);
    CHECK_NEAR(es_quantile(values, 4, 0.95), 38.5, 1e-12);
    const double tied[] = {331, 331, 331};
    for (int percent = 0; percent <= 100; percent++)
        CHECK(es_quantile(tied, 3, percent / 100.0) == 331);
    CHECK(isnan(es_quantile(values, 0, 0.5)) && isnan(es_correlation(values, tied, 3)));
}

static void order_statistics_never_interpolate(es_context *ctx)
{
    (void)ctx;
    const double days[] = {3, 8, INFINITY, INFINITY};
    CHECK(es_order_statistic(days, 4, 0) == 3 && es_order_statistic(days, 4, 0.5) == 8);
    CHECK(isinf(es_order_statistic(days, 4, 0.51)));
}

int main(void)
{
    RUN(bounds_leave_the_stated_binomial_tails);
    RUN(bounds_at_the_ends_have_closed_forms);
    RUN(bounds_hold_for_millions_of_hits);
    RUN(binomial_tails_agree_with_gsl_however_small);
    RUN(normal_quantiles_agree_with_gsl_far_into_the_tails);
    RUN(correlation_agrees_with_gsl_far_from_the_origin);
    RUN(an_error_in_gsl_does_not_abort);
    RUN(quantiles_interpolate_and_keep_ties_exact);
    RUN(order_statistics_never_interpolate);
    return finish();
}
