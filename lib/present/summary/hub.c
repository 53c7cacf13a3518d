/* Daily rows summed into the weeks of a hub file. */
#include "present/summary/common.h"

#include "model/definitions.h"

typedef struct {
    es_date first, last; /* the days that every path has */
    es_date projected;   /* the first with a stage */
} coverage;

static es_status find_coverage(es_context *ctx, const es_summary_options *options,
                               es_daily_paths group, coverage *days)
{
    *days = (coverage){ES_DATE_MIN, ES_DATE_MAX, ES_DATE_MIN};
    for (size_t p = 0; p < group.n_paths; p++) {
        const es_daily_path *path = &group.paths[p];
        es_window own;
        ES_TRY(es_summary_window(ctx, path, 0, options, &own));
        days->first = ES_MAX(days->first, own.first);
        days->last = ES_MIN(days->last, own.last);
        days->projected = ES_MAX(days->projected, path->first + (es_date)es_first_projected(path));
    }
    return ES_OK;
}

/* A flow is summed over the week, and a census is Saturday's. */
static es_status sum_weeks(es_context *ctx, es_daily_paths group, size_t output, bool is_flow,
                           coverage days, es_hub_forecast *f)
{
    double *values;
    f->first = es_hub_week_end(days.first + ES_WEEK - 1);
    f->projected = es_hub_week_end(days.projected);
    if (f->projected < f->first) {
        es_note(ctx, "left out the part week to %s; simulate --from can fill it in",
                es_date_text(f->first - ES_WEEK).text);
        f->projected = f->first;
    }
    f->n_weeks = days.last < f->first ? 0 : (size_t)(days.last - f->first) / ES_WEEK + 1;
    f->n_paths = group.n_paths;
    ES_NEW(ctx, values, f->n_weeks * f->n_paths);
    f->values = values;
    for (size_t w = 0; w < f->n_weeks; w++)
        for (size_t p = 0; p < f->n_paths; p++, values++) {
            const es_daily_path *path = &group.paths[p];
            const double *saturday = path->outputs[output] + (f->first - path->first) + ES_WEEK * w;
            for (int back = is_flow ? ES_WEEK - 1 : 0; back >= 0; back--)
                *values += saturday[-back];
        }
    return ES_OK;
}

/* A model tells its diseases by its strata of admissions, or else by its base. */
static es_status choose_hub(es_context *ctx, const es_daily *daily, const es_hub_options *options,
                            es_hub *hub)
{
    const es_model *model = daily->model;
    const es_names bases = model != NULL ? model->definitions->builtins : (es_names){0};
    const char *disease = NULL, *stratum;
    const char *admissions = es_role_output(model, ES_SERIES_ADMISSIONS);
    size_t n_strata = 0;
    for (size_t d = 0; es_hub_disease(d) != NULL; d++) {
        ES_ASSIGN(stratum, es_format(ctx, "%s[%s]", admissions, es_hub_disease(d)));
        const bool has =
            es_daily_output(daily, stratum) != ES_NONE || es_own_output(model, stratum) != ES_NONE;
        n_strata += has;
        if (has ||
            (n_strata == 0 && es_find_name(bases.items, bases.count, es_hub_disease(d)) != ES_NONE))
            disease = es_hub_disease(d);
    }
    es_hub_options asked = *options;
    /* Scripts that name no hub may want a file of their own. */
    asked.advisory |= asked.name == NULL;
    const char *series = options->series != NULL ? options->series : admissions;
    const size_t output = es_daily_output(daily, series);
    asked.series = es_same_name(series, admissions) ? NULL : series;
    ES_TRY(es_hub_choose(ctx, &asked, n_strata > 1 ? NULL : disease,
                         output == ES_NONE || daily->outputs[output].is_flow, hub));
    hub->options.series = series;
    if (n_strata > 1 && hub->disease != NULL && asked.series == NULL)
        ES_ASSIGN(hub->options.series, es_format(ctx, "%s[%s]", admissions, hub->disease));
    return ES_OK;
}

es_status es_summarize_hub(es_context *ctx, es_reader *in, const es_summary_options *options,
                           const es_hub_options *hub, es_writer *out)
{
    es_daily *daily = NULL;
    es_daily_paths *groups = NULL;
    es_hub_forecast *forecasts;
    es_hub chosen;
    ES_TRY(es_summary_open(ctx, in, &options, &daily));
    ES_TRY(choose_hub(ctx, daily, hub, &chosen));
    const size_t output = es_daily_output(daily, chosen.options.series);
    if (output == ES_NONE)
        return ES_FAIL(ctx,
                       "%s has no output named %s; choose one with --series, or add it with "
                       "simulate --outputs",
                       daily->header->file, chosen.options.series);
    size_t place = es_find_name(daily->labels, daily->n_labels, "location");
    if (place == ES_NONE)
        place = es_find_name(daily->labels, daily->n_labels, "region");
    ES_TRY(es_daily_keep_all(ctx, daily, &groups));
    ES_NEW(ctx, forecasts, daily->n_groups);
    for (size_t g = 0; g < daily->n_groups; g++) {
        coverage days;
        forecasts[g].region = place == ES_NONE ? NULL : daily->groups[g].labels[place];
        ES_TRY(find_coverage(ctx, options, groups[g], &days));
        ES_TRY(
            sum_weeks(ctx, groups[g], output, daily->outputs[output].is_flow, days, &forecasts[g]));
    }
    return es_hub_write(ctx, &chosen, forecasts, daily->n_groups, out);
}
