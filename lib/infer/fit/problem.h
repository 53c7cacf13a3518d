/* One least-squares problem: its unknowns and its terms. */
#ifndef EPISTAGE_INFER_FIT_PROBLEM_H
#define EPISTAGE_INFER_FIT_PROBLEM_H

#include "engine/sets.h"
#include "epistage/fit.h"
#include "epistage/series.h"
#include "infer/prefixed.h"

typedef struct {
    size_t parameter;
    const char *name;
    double lower, upper, start;
} es_unknown;

/* An observation. It is compared with the model's mean over `days` days up to `model_date`. */
typedef struct {
    size_t output;
    es_date date, model_date;
    int days;
    double observed; /* a signal's is in the units of what it follows */
    double weight;   /* 0 if it only counts towards its series' R² */
    double scatter;  /* its relative error, or 0 for plain least squares */
    bool derived;    /* a mean of other terms, and so no part of R² */
} es_term;

typedef struct {
    size_t parameter;
    const char *name;
    size_t first, n_knots; /* among the unknowns */
    es_date *days;
    int settle; /* days after the last knot in which it goes to its usual value, or 0 */
} es_curve;

/* A further residual that keeps a curve smooth: a sum over neighbouring unknowns, less a target. */
typedef struct {
    size_t first, count;
    double factors[3], target, weight;
} es_penalty;

typedef struct {
    const es_model *model;
    const es_fit_options *options;
    const es_observations *observations;
    const char *const *sets; /* the options', and what the fit itself lays down */
    size_t n_sets;
    const char *const *free; /* as in the options */
    size_t n_free;
    bool keeps_early; /* observations before start_date are compared with 0, and not left out */

    const es_series *series;
    es_cases *cases;
    es_settings settings;
    es_unknown *unknowns; /* the plain ones, then the logarithms of the curves' knots */
    size_t n_unknowns, n_plain;
    es_curve *curves;
    size_t n_curves;
    es_penalty *penalties;
    size_t n_penalties;
    es_term *terms; /* in date order */
    size_t n_terms, n_weighted;
    size_t n_gaps, n_early;
} es_problem;

/* Fills in a problem whose first group of fields is given. */
es_status es_problem_pose(es_context *ctx, es_problem *problem);
/* The varied parameters are the plain unknowns, the curves, and `extra` unless it is ES_NONE. */
es_status es_problem_compile(es_context *ctx, const es_problem *problem, size_t extra,
                             bool deterministic, es_cases **cases);
bool es_frees_none(const es_problem *problem);
es_status es_list_terms(es_context *ctx, es_problem *problem);

#endif
