/* Daily bands across the paths of each policy and label. */
#include "present/summary/common.h"

#include "epistage/statistics.h"

#include <math.h>

typedef struct {
    es_sheet sheet;
    const es_daily *daily;
    const es_summary_options *options;
    es_levels levels;
    size_t group;
    es_daily_paths all;
    es_date date;
    const es_daily_path **present; /* the paths that have the date */
    size_t n_present;
    double *values; /* one for each of those */
    double *totals; /* of each output, for each path of the group */
} bands;

static size_t day_of(const bands *b, size_t p)
{
    return (size_t)(b->date - b->present[p]->first);
}

/* Returns the count, or 0 if any value is missing. */
static size_t sort_values(bands *b)
{
    for (size_t p = 0; p < b->n_present; p++)
        if (isnan(b->values[p]))
            return 0;
    es_sort(b->values, b->n_present);
    return b->n_present;
}

static void band_columns(bands *b, const char *prefix, const char *name)
{
    const size_t count = sort_values(b);
    es_sheet_number(&b->sheet, es_mean(b->values, count), "%s%s_mean", prefix, name);
    for (size_t l = 0; l < b->levels.count; l++)
        es_sheet_number(&b->sheet, es_quantile(b->values, count, b->levels.levels[l]), "%s%s_%s",
                        prefix, name, b->levels.names[l].text);
}

static void output_columns(bands *b, size_t o)
{
    const es_output *output = &b->daily->outputs[o];
    for (size_t p = 0; p < b->n_present; p++)
        b->values[p] = b->present[p]->outputs[o][day_of(b, p)];
    band_columns(b, "", output->name);
    if (!b->options->cumulative || !output->is_flow)
        return;
    for (size_t p = 0; p < b->n_present; p++) {
        double *total = &b->totals[o * b->all.n_paths + (size_t)(b->present[p] - b->all.paths)];
        *total += b->present[p]->outputs[o][day_of(b, p)];
        b->values[p] = *total;
    }
    band_columns(b, "cumulative_", output->name);
}

static void limit_columns(bands *b, size_t l)
{
    const es_limit *limit = &b->daily->limits[l];
    double over = 0; /* NaN if any path lacks a value or a capacity */
    for (size_t p = 0; p < b->n_present; p++) {
        const size_t day = day_of(b, p);
        const double value =
            limit->output == ES_NONE ? NAN : b->present[p]->outputs[limit->output][day];
        b->values[p] = b->present[p]->capacities[l][day];
        over += isnan(value + b->values[p]) ? NAN : (double)(value > b->values[p]);
    }
    es_sheet_number(&b->sheet, es_order_statistic(b->values, sort_values(b), 0.5), "%s",
                    limit->column);
    es_sheet_number(&b->sheet, over / (double)b->n_present, "p_over_%s", limit->name);
}

static void stage_columns(bands *b)
{
    double counts[ES_DAILY_MAX_STAGES] = {0}, staged = 0;
    for (size_t p = 0; p < b->n_present; p++) {
        const int8_t stage = b->present[p]->stages[day_of(b, p)];
        if (stage != ES_NO_STAGE) {
            counts[stage]++;
            staged++;
        }
    }
    for (size_t s = 0; s < b->daily->n_stages; s++)
        es_sheet_number(&b->sheet, staged == 0 ? NAN : counts[s] / staged, "share_%s",
                        b->daily->stages[s]);
}

static es_status date_row(bands *b)
{
    es_sheet_group(&b->sheet, b->daily, b->group);
    es_sheet_text(&b->sheet, es_date_text(b->date).text, "date");
    es_sheet_number(&b->sheet, (double)b->n_present, "scenarios");
    stage_columns(b);
    for (size_t o = 0; o < b->daily->n_outputs; o++)
        output_columns(b, o);
    for (size_t l = 0; l < b->daily->n_limits; l++)
        limit_columns(b, l);
    return es_sheet_end_row(&b->sheet);
}

static es_status group_rows(es_context *scratch, bands *b)
{
    es_date first = ES_DATE_MAX, last = ES_DATE_MIN;
    for (size_t p = 0; p < b->all.n_paths; p++) {
        es_window days;
        ES_TRY(es_summary_window(scratch, &b->all.paths[p], 0, b->options, &days));
        first = ES_MIN(first, days.first);
        last = ES_MAX(last, days.last);
    }
    ES_NEW(scratch, b->present, b->all.n_paths);
    ES_NEW(scratch, b->values, b->all.n_paths);
    ES_NEW(scratch, b->totals, b->all.n_paths * b->daily->n_outputs);
    for (b->date = first; b->date <= last; b->date++) {
        b->n_present = 0;
        for (const es_daily_path *path = b->all.paths; path < b->all.paths + b->all.n_paths; path++)
            if (b->date >= path->first && b->date < path->first + (es_date)path->n_days)
                b->present[b->n_present++] = path;
        if (b->n_present > 0)
            ES_TRY(date_row(b));
        es_progress(scratch, "summarizing",
                    ((double)b->group + (double)(b->date - first + 1) / (last - first + 1)) /
                        (double)b->daily->n_groups);
    }
    return ES_OK;
}

es_status es_write_by_date(es_context *ctx, const es_daily *daily, const es_daily_paths *groups,
                           const es_summary_options *options, es_writer *out)
{
    bands b = {.sheet = {.ctx = ctx, .out = out, .naming = true},
               .daily = daily,
               .options = options,
               .levels = es_levels_of(options)};
    es_levels_add_interval(&b.levels, 0.5);
    ES_TRY(date_row(&b));
    for (; b.group < daily->n_groups; b.group++) {
        b.all = groups[b.group];
        ES_TRY_IN(ctx, scratch, group_rows(scratch, &b));
    }
    return ES_OK;
}

es_status es_summarize_by_date(es_context *ctx, es_reader *in, const es_summary_options *options,
                               es_writer *out)
{
    es_daily *daily = NULL;
    es_daily_paths *groups = NULL;
    ES_TRY(es_summary_open(ctx, in, &options, &daily));
    ES_TRY(es_daily_keep_all(ctx, daily, &groups));
    return es_write_by_date(ctx, daily, groups, options, out);
}
