/* The reference series, and how much squared error each checkpoint allows. */
#include "infer/rejection/sampler.h"

#include "epistage/caveats.h"
#include "epistage/series.h"

#include <math.h>

typedef struct {
    const es_target *target;
    es_date last;
    double *values;
} mean_path;

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const mean_path *mean = data;
    (void)index;
    (void)varied;
    *path = (es_path){.which.row = mean->target->row, .until = mean->last};
}

static es_status record(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const mean_path *mean = data;
    (void)ctx;
    (void)stop;
    mean->values[day->date - mean->target->start] = day->outputs[mean->target->output];
    return ES_OK;
}

static void measure(const es_target *t, const double *mean_values, es_checkpoint *checkpoint)
{
    const size_t days = (size_t)(checkpoint->date - t->start) + 1;
    double sum = 0;
    double count = 0;
    double error = 0;
    for (size_t d = 0; d < days; d++)
        if (!isnan(t->reference[d])) {
            sum += t->reference[d];
            count++;
        }
    for (size_t d = 0; d < days; d++) {
        double own = 0;
        if (isnan(t->reference[d]))
            continue;
        for (size_t back = 0; back < (size_t)t->period; back++)
            own += mean_values[d - back] / t->period;
        checkpoint->spread += (t->reference[d] - sum / count) * (t->reference[d] - sum / count);
        error += (t->reference[d] - own) * (t->reference[d] - own);
    }
    /* R² means nothing until the reference has varied. */
    if (checkpoint->spread > 0 && t->min_r2 > -1)
        checkpoint->allowed = (1 - t->min_r2) * checkpoint->spread;
    checkpoint->own_r2 = 1 - error / checkpoint->spread;
}

static es_status use_observations(es_context *ctx, const es_sampler *sampler, es_target *t,
                                  es_date last)
{
    const es_observations *seen = &sampler->observations;
    const es_cases *cases = sampler->cases;
    const es_output *output = &cases->model->outputs[t->output];
    const es_case_options what = {cases->model, cases->rows, .sets = sampler->options->sets,
                                  .n_sets = sampler->options->n_sets};
    const es_series *series;
    bool any = false;
    ES_TRY(es_series_read(ctx, &what, t->row, seen, &series));
    t->period = output->is_flow ? series[t->output].period : 1;
    ES_NEW(ctx, t->reference, (size_t)(last - t->start) + 1);
    for (es_date date = t->start; date <= last; date++) {
        const double value = date - t->start + 1 < t->period
                                 ? NAN
                                 : es_observed(seen, t->output, date + series[t->output].lag);
        t->reference[date - t->start] = value;
        any |= !isnan(value);
    }
    if (!any)
        return ES_FAIL(
            ctx,
            "%s has no %s from %s to %s; add that series, or --set r2_output to one that it has",
            seen->file, output->name, es_date_text(t->start).text, es_date_text(last).text);
    if (!(t->min_r2 > -1))
        es_warn(ctx, "--data only fills the column r2, as min_r2 is none; to select on it, give "
                     "--min-r2 or --method filter");
    for (size_t o = 0; cases->model->lists_series && o < cases->model->n_totals; o++)
        if (o != t->output && series[o].observed)
            es_note(ctx, "draws are scored on r2_output, which is %s; %s counts through fit alone",
                    output->name, series[o].output->name);
    if (seen->last - ES_MAX(series[t->output].lag, 0) > last)
        es_caveat(
            ctx,
            "the counts go on to %s, but history ends on %s and later days are not used; fit them "
            "first, or give --until",
            es_date_text(seen->last).text, es_date_text(last).text);
    return ES_OK;
}

static es_status add_reference(es_context *ctx, const es_sampler *sampler, es_target *t,
                               es_date last)
{
    mean_path mean = {t, last, NULL};
    ES_NEW(ctx, mean.values, (size_t)(last - t->start) + 1);
    ES_TRY(
        es_run_paths(ctx, sampler->means, &sampler->options->run,
                     &(es_job){.n_paths = 1, .describe = describe, .day = record, .data = &mean}));
    t->reference = mean.values;
    if (sampler->options->data != NULL)
        ES_TRY(use_observations(ctx, sampler, t, last));
    for (size_t c = 0; c < t->n_checkpoints; c++)
        measure(t, mean.values, &t->checkpoints[c]);
    /* Before r2_from, a draw is lost only if it can no longer pass the next test. */
    for (size_t c = t->n_checkpoints - 1; c-- > 0;)
        if (t->checkpoints[c].date < t->r2_from) {
            t->checkpoints[c].allowed = t->checkpoints[c + 1].allowed;
            t->checkpoints[c].own_r2 = t->checkpoints[c + 1].own_r2;
        }
    if (t->min_r2 > -1 && isinf(t->checkpoints[t->n_checkpoints - 1].allowed))
        es_warn(ctx, "%s never varies in history, so no draw can be tested against it",
                sampler->cases->model->outputs[t->output].name);
    return ES_OK;
}

es_status es_make_target(es_context *ctx, const es_sampler *sampler, size_t row, es_target *t)
{
    const es_model *model = sampler->cases->model;
    const es_place place = es_case_place(sampler->cases, (es_case){.row = row});
    es_settings settings;
    ES_TRY(es_case_inspect(ctx, sampler->means, (es_case){.row = row}, &settings, NULL));
    const es_date last = (es_date)settings.policy.history_end;
    *t = (es_target){.row = row,
                     .start = (es_date)settings.policy.start_date,
                     .period = 1,
                     .output = settings.r2_output < 0 ? ES_NONE : (size_t)settings.r2_output,
                     .min_r2 = settings.min_r2,
                     .r2_from = settings.r2_from};
    if ((last >= t->start) != sampler->has_history)
        return ES_FAIL(ctx, "%s: some rows have a history and some none; sample them apart",
                       place.text);
    const es_date rewind = sampler->options->rewind;
    if (rewind != ES_DATE_MAX && (rewind < t->start || rewind > last))
        return ES_FAIL_AS(ctx, ES_USAGE, "%s: --rewind needs a day of history, from %s to %s",
                          place.text, es_date_text(t->start).text, es_date_text(last).text);
    if (!(t->min_r2 < 1))
        return ES_FAIL_AS(ctx, ES_USAGE, "%s: min_r2 is %g; give a number below 1, or none",
                          place.text, t->min_r2);
    if (sampler->options->data != NULL && (!sampler->has_history || t->output == ES_NONE))
        return ES_FAIL(ctx,
                       "%s has no history or no r2_output to score against the data; fit it first",
                       place.text);
    if (!sampler->has_history && sampler->options->min_r2 != NULL && t->min_r2 > -1)
        es_warn(ctx, "--min-r2 has no effect, as there is no history; fit first, or give --until");
    if (!sampler->has_history)
        return ES_OK;
    if (t->output == ES_NONE && t->min_r2 > -1)
        return ES_FAIL(ctx,
                       "%s: R2 has no series; set r2_output to an output, or give --min-r2 none",
                       place.text);
    for (size_t c = 0; c <= model->n_checkpoints; c++) {
        const es_date date = c < model->n_checkpoints ? model->checkpoints[c] : last;
        if (date >= t->start && (date < last || c == model->n_checkpoints))
            ES_PUSH(ctx, t->checkpoints, t->n_checkpoints,
                    (es_checkpoint){.date = date, .allowed = INFINITY});
    }
    return t->output == ES_NONE ? ES_OK : add_reference(ctx, sampler, t, last);
}
