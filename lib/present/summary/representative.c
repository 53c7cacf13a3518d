/* One path to stand for its group: equation 7 in the supplement of Yang et al., "Design of COVID-19
 * staged alert systems to ensure healthcare capacity with minimal closures". A plain least-squares
 * choice would be flatter than any real path, as their peaks come at different times. */
#include "present/summary/common.h"

#include "epistage/series.h"
#include "epistage/statistics.h"

#include <math.h>

enum { TOTAL, PEAK, MEDIAN, PEAK_TIME, N_FEATURES, MOST_SERIES = 3 };

/* The patients in hospital stand in for a missing ward. */
static const es_series_role roles[MOST_SERIES][2] = {{ES_SERIES_WARD, ES_SERIES_HOSPITALIZED},
                                                     {ES_SERIES_ICU, ES_SERIES_ICU},
                                                     {ES_SERIES_ADMISSIONS, ES_SERIES_ADMISSIONS}};

es_status es_telling_outputs(es_context *ctx, const es_model *model, const es_header *header,
                             es_names *outputs)
{
    for (size_t s = 0; s < MOST_SERIES; s++) {
        const bool missing = es_column(header, es_role_output(model, roles[s][0])) == ES_NONE;
        ES_PUSH(ctx, outputs->items, outputs->count, es_role_output(model, roles[s][missing]));
    }
    return ES_OK;
}

static size_t observed_index(const es_daily *daily, const es_observations *observations,
                             const char *name)
{
    const size_t index = es_model_output(daily->model, name);
    return index != ES_NONE && observations->series[index] != NULL ? index : ES_NONE;
}

/* Whether the rows have it, and the observations too if they are given. */
static bool can_compare(const es_daily *daily, const es_observations *observations,
                        const char *name)
{
    return es_daily_output(daily, name) != ES_NONE &&
           (observations == NULL || observed_index(daily, observations, name) != ES_NONE);
}

/* The series with those roles; failing them, the first. */
static size_t choose_series(const es_daily *daily, const es_observations *observations,
                            size_t *chosen)
{
    size_t count = 0;
    for (size_t s = 0; s < MOST_SERIES; s++) {
        const char *name = es_role_output(daily->model, roles[s][0]);
        if (!can_compare(daily, observations, name))
            name = es_role_output(daily->model, roles[s][1]);
        if (can_compare(daily, observations, name))
            chosen[count++] = es_daily_output(daily, name);
    }
    for (size_t o = 0; o < daily->n_outputs && count == 0; o++)
        if (can_compare(daily, observations, daily->outputs[o].name))
            chosen[count++] = o;
    return count;
}

/* Days without a value are passed over. */
static void describe(const es_daily_path *path, size_t output, es_window days, double *scratch,
                     double *features, size_t stride)
{
    size_t count = 0;
    double total = 0, peak = -INFINITY, peak_time = 0;
    for (size_t d = days.begin; d < days.end; d++) {
        const double value = path->outputs[output][d];
        if (isnan(value))
            continue;
        scratch[count++] = value;
        total += value;
        if (value > peak) {
            peak = value;
            peak_time = path->first + (es_date)d;
        }
    }
    es_sort(scratch, count);
    features[TOTAL * stride] = total;
    features[PEAK * stride] = peak;
    features[MEDIAN * stride] = es_quantile(scratch, count, 0.5);
    features[PEAK_TIME * stride] = peak_time;
}

/* Adds each value's part of the sum, times the weight. All-zero values tell no path apart. */
static void add_scaled(double *scores, const double *values, size_t count, double weight)
{
    const double mean = es_mean(values, count);
    for (size_t p = 0; mean > 0 && p < count; p++)
        scores[p] += weight * values[p] / mean;
}

/* Adds the squared standard scores of one series' features. */
static es_status add_atypicality(es_context *ctx, es_daily_paths group, size_t output,
                                 const es_summary_options *options, double *scores)
{
    const size_t n = group.n_paths;
    double *features = NULL, *scratch = NULL;
    ES_NEW(ctx, features, N_FEATURES * n);
    for (size_t p = 0; p < n; p++) {
        es_window days;
        ES_TRY(es_summary_window(ctx, &group.paths[p], 0, options, &days));
        ES_RESERVE(ctx, scratch, group.paths[p].n_days);
        describe(&group.paths[p], output, days, scratch, features + p, n);
    }
    for (double *feature = features; feature < features + N_FEATURES * n; feature += n) {
        const double mean = es_mean(feature, n);
        for (size_t p = 0; p < n; p++)
            feature[p] = (feature[p] - mean) * (feature[p] - mean);
        add_scaled(scores, feature, n, 1);
    }
    return ES_OK;
}

/* Returns the number of observations that met the path. */
static size_t add_error(const es_daily *daily, const es_daily_path *path, size_t own,
                        const es_observations *observations, double *error)
{
    const es_output *output = &daily->outputs[own];
    const size_t index = observed_index(daily, observations, output->name);
    const size_t period = output->is_flow ? (size_t)observations->period : 1;
    size_t met = 0;
    for (size_t d = period - 1; d < path->n_days; d++) {
        const double gap = es_mean(path->outputs[own] + d + 1 - period, period) -
                           es_observed(observations, index, path->first + (es_date)d);
        if (isnan(gap))
            continue;
        *error += gap * gap;
        met++;
    }
    return met;
}

static es_status find_errors(es_context *ctx, const es_daily *daily, es_daily_paths group,
                             const es_observations *observations, double *errors)
{
    size_t chosen[MOST_SERIES];
    const size_t n_chosen = choose_series(daily, observations, chosen);
    const es_case_options own_values = {daily->model, .quiet = true};
    const es_series *series = NULL;
    /* A model may leave some value to its rows, which daily rows do not carry. */
    if (es_series_read(ctx, &own_values, 0, observations, &series) != ES_OK)
        es_warn(ctx, "the series count equally in choosing a typical path, as: %s", es_error(ctx));
    for (size_t p = 0; p < group.n_paths; p++) {
        size_t met = 0;
        for (size_t s = 0; s < n_chosen; s++) {
            const size_t output = es_model_output(daily->model, daily->outputs[chosen[s]].name);
            const double weight = series == NULL ? 1 : series[output].weight;
            double error = 0;
            met += add_error(daily, &group.paths[p], chosen[s], observations, &error);
            errors[p] += weight * weight * error;
        }
        if (met == 0)
            return ES_FAIL(ctx,
                           "%s observes no series on the days of scenario %s; replay its history "
                           "with simulate --from, or leave --data out",
                           observations->file, group.paths[p].scenario);
    }
    return ES_OK;
}

static es_status choose(es_context *ctx, const es_daily *daily, es_daily_paths group,
                        const es_observations *observations, const es_summary_options *options,
                        size_t *best)
{
    double *atypicality = NULL, *errors = NULL, *scores = NULL;
    ES_NEW(ctx, atypicality, group.n_paths);
    ES_NEW(ctx, errors, group.n_paths);
    ES_NEW(ctx, scores, group.n_paths);
    size_t chosen[MOST_SERIES];
    const size_t n_chosen = choose_series(daily, NULL, chosen);
    if (n_chosen == 0)
        return ES_FAIL(ctx, "%s has no output to choose a path by; give its model with -m",
                       daily->header->file);
    for (size_t s = 0; s < n_chosen; s++)
        ES_TRY(add_atypicality(ctx, group, chosen[s], options, atypicality));
    const double weight = observations == NULL ? 0 : options->data_weight;
    if (observations != NULL)
        ES_TRY(find_errors(ctx, daily, group, observations, errors));
    add_scaled(scores, atypicality, group.n_paths, 1 - weight);
    add_scaled(scores, errors, group.n_paths, weight);
    *best = 0;
    for (size_t p = 1; p < group.n_paths; p++)
        if (scores[p] < scores[*best])
            *best = p;
    return ES_OK;
}

es_status es_representative_path(es_context *ctx, const es_daily *daily, es_daily_paths group,
                                 const es_observations *observations,
                                 const es_summary_options *options, size_t *chosen)
{
    ES_TRY_IN(ctx, scratch,
              choose(scratch, daily, group, observations,
                     options == NULL ? &ES_SUMMARY_DEFAULTS : options, chosen));
    return ES_OK;
}

/* Those of the group's region, where the observations have several. */
static es_status read_own_counts(es_context *ctx, const es_daily *daily, size_t group,
                                 const es_summary_options *options, es_observations *observations)
{
    es_table table = *options->observations;
    const size_t label = es_find_name(daily->labels, daily->n_labels, "region");
    const size_t column = es_column(table.header, "region");
    const char *region = label == ES_NONE ? NULL : daily->groups[group].labels[label];
    es_row *rows = NULL;
    size_t count = 0;
    for (size_t r = 0; region != NULL && column != ES_NONE && r < table.n_rows; r++)
        if (es_equal(table.rows[r].cells[column], region))
            ES_PUSH(ctx, rows, count, table.rows[r]);
    if (count > 0)
        table = (es_table){table.header, rows, count};
    else if (region != NULL && column != ES_NONE)
        es_warn(ctx, "%s has no rows of the region %s", table.header->file, region);
    return es_observations_read(ctx, daily->model, &table, options->from, options->until,
                                observations);
}

es_status es_summarize_representative(es_context *ctx, es_reader *in,
                                      const es_summary_options *options, es_writer *out)
{
    es_daily *daily = NULL;
    ES_TRY(es_summary_open(ctx, in, &options, &daily));
    if (options->observations != NULL && daily->model == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "--data needs the model of these rows; give -m");
    es_daily_paths *groups = NULL;
    size_t *chosen = NULL;
    ES_TRY(es_daily_keep_all(ctx, daily, &groups));
    ES_NEW(ctx, chosen, daily->n_groups);
    for (size_t g = 0; g < daily->n_groups; g++) {
        es_observations observations;
        if (options->observations != NULL)
            ES_TRY(read_own_counts(ctx, daily, g, options, &observations));
        ES_TRY(es_representative_path(ctx, daily, groups[g],
                                      options->observations == NULL ? NULL : &observations, options,
                                      &chosen[g]));
        es_progress(ctx, "choosing paths", (double)(g + 1) / (double)daily->n_groups);
    }
    ES_TRY(es_daily_write_header(ctx, daily, out));
    for (size_t g = 0; g < daily->n_groups; g++)
        ES_TRY(es_daily_write_path(ctx, daily, &groups[g].paths[chosen[g]], out));
    return ES_OK;
}
