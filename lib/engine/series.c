#include "epistage/series.h"

#include "engine/compiled.h"
#include "engine/probe.h"
#include "model/reserved.h"

#include <math.h>

es_status es_check_trait(es_context *ctx, const es_model *model, size_t output, es_trait trait,
                         double value)
{
    const bool whole = value == floor(value) && fabs(value) <= ES_MAX_WINDOW;
    const bool leads = model->outputs[output].role == ES_SERIES_SIGNAL;
    const char *wanted = NULL;
    if (trait == ES_PERIOD && value != 1 && value != ES_WEEK)
        wanted = "1 or 7 days";
    else if (trait == ES_LAG && leads && !whole)
        wanted = "whole days, from -365 to 365";
    else if (trait == ES_DELAY && leads && !(whole && value >= 0))
        wanted = "whole days, from 0 to 365; a signal that leads has a lag below 0";
    else if ((trait == ES_DELAY || (trait == ES_LAG && !leads)) && !(whole && value >= 0))
        wanted = "whole days, from 0 to 365";
    else if (trait == ES_SCALE && !(value > 0 && isfinite(value)))
        wanted = "one number for all days, above 0";
    else if ((trait == ES_NOISE || trait == ES_WEIGHT) && !(value >= 0 && isfinite(value)))
        wanted = "one number for all days, 0 or more";
    if (wanted == NULL)
        return ES_OK;
    return ES_FAIL(ctx, "%s must be %s", es_series_parameter(model, output, trait), wanted);
}

/* These bear only on what a policy sees. Where none sees reports, a model from before series.csv
 * may mean something else by their names. */
static bool is_of_timing(es_trait trait)
{
    return trait == ES_PERIOD || trait == ES_DELAY;
}

/* Only the series in question are probed, as another output's parameter may be the model's own. */
static es_status probe(es_context *ctx, es_case_options what, size_t row, const es_series *series,
                       double *values)
{
    const char **probes;
    es_settings settings;
    const size_t count = ES_N_TRAITS * what.model->n_outputs;
    ES_NEW(ctx, probes, count);
    for (size_t i = 0; i < count; i++) {
        const size_t o = i / ES_N_TRAITS;
        const es_trait trait = (es_trait)(i % ES_N_TRAITS);
        probes[i] = series[o].observed ? es_series_parameter(what.model, o, trait) : NULL;
        if (probes[i] != NULL && is_of_timing(trait))
            ES_ASSIGN(probes[i], es_format(ctx, "highest(%s)", probes[i]));
        probes[i] = probes[i] != NULL ? probes[i] : es_reserved[trait].value;
    }
    const es_table *rows = what.rows != NULL ? what.rows : &es_blank_table;
    const es_table one = {rows->header, rows->rows + row, 1};
    what.rows = &one;
    what.deterministic = what.quiet = true;
    ES_TRY(es_probe(ctx, what, 0, probes, count, &settings, values));
    for (size_t i = 0; i < count; i++) {
        const es_trait trait = (es_trait)(i % ES_N_TRAITS);
        const es_status status = es_check_trait(ctx, what.model, i / ES_N_TRAITS, trait, values[i]);
        if (status != ES_OK && (settings.policy.sees_reports != 0 || !is_of_timing(trait)))
            return status;
        values[i] = status == ES_OK ? values[i] : trait == ES_PERIOD;
    }
    return ES_OK;
}

/* A lone total shows no period, and would pass for one day's. */
static es_status check_weekly(es_context *ctx, const es_observations *seen, size_t output,
                              const char *name)
{
    for (es_date date = seen->first; date < seen->last; date++)
        if (!isnan(es_observed(seen, output, date) + es_observed(seen, output, date + 1)))
            return ES_OK;
    return ES_FAIL(
        ctx,
        "%s: the period of %s is 7 days, but its dates show neither weeks nor days; give "
        "three reports in a row",
        seen->file, name);
}

es_status es_series_read(es_context *ctx, const es_case_options *what, size_t row,
                         const es_observations *observations, const es_series **series)
{
    const es_model *model = what->model;
    es_context *scratch;
    es_series *all;
    double *values;
    ES_NEW(ctx, all, model->n_outputs);
    ES_TRY(es_context_child(ctx, &scratch));
    ES_NEW(scratch, values, ES_N_TRAITS * model->n_outputs);
    for (size_t o = 0; o < model->n_outputs; o++)
        all[o].observed = observations == NULL || observations->series[o] != NULL ||
                          model->outputs[o].role != ES_SERIES_OTHER;
    ES_TRY(probe(scratch, *what, row, all, values));
    for (size_t o = 0; o < model->n_outputs; o++) {
        const double *v = values + o * ES_N_TRAITS;
        const bool observed = observations != NULL && observations->series[o] != NULL;
        if (observed && model->outputs[o].is_flow && model->outputs[o].role != ES_SERIES_SIGNAL &&
            v[ES_PERIOD] > observations->periods[o])
            ES_TRY(check_weekly(ctx, observations, o, model->outputs[o].name));
        all[o] = (es_series){.output = &model->outputs[o],
                             .observed = observed,
                             .period = observed ? observations->periods[o] : (int)v[ES_PERIOD],
                             .lag = (int)v[ES_LAG],
                             .delay = (int)v[ES_DELAY],
                             .noise = v[ES_NOISE],
                             .weight = v[ES_WEIGHT],
                             .scale = v[ES_SCALE]};
    }
    es_context_free(scratch);
    *series = all;
    return ES_OK;
}

static bool all_count(const es_series *series, const es_observations *observations,
                      const size_t *outputs, size_t count, es_date date)
{
    for (size_t i = 0; i < count; i++)
        if (series[outputs[i]].weight == 0 || isnan(es_observed(observations, outputs[i], date)))
            return false;
    return count > 0;
}

bool es_series_is_redundant(const es_series *series, const es_observations *observations,
                            size_t output, es_date date)
{
    const es_output *total = series[output].output;
    return all_count(series, observations, total->parts, total->n_parts, date) ||
           all_count(series, observations, total->strata, total->n_strata, date);
}

double es_signal_scale(const es_series *series, const es_observations *observations, size_t signal,
                       es_date from)
{
    const size_t followed = series[signal].output->follows;
    const int period = series[followed].period;
    double own = 0, other = 0;
    for (es_date date = from > observations->first ? from : observations->first;
         date <= observations->last; date++) {
        const es_date same = date - series[signal].lag + series[followed].lag;
        double beside = NAN;
        /* The nearest report, as a lag need not be whole weeks. */
        for (int step = -period / 2; step <= period / 2 && isnan(beside); step++)
            beside = es_observed(observations, followed, same + step);
        if (isnan(beside + es_observed(observations, signal, date)))
            continue;
        own += es_observed(observations, signal, date);
        other += beside;
    }
    return own > 0 && other > 0 ? own / other : NAN;
}
