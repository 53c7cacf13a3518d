/* The summary's row for each policy and label, and its row for each path. */
#include "present/summary/measures.h"

#include "epistage/statistics.h"

#include <float.h>
#include <math.h>

static void write_value(es_writer *out, es_measure_kind kind, double value)
{
    if (isinf(value) && kind >= MEASURE_WAIT)
        es_write_text(out, "never");
    else if (kind >= MEASURE_DATE && !isnan(value))
        es_write_date(out, (es_date)value);
    else
        es_write_number(out, isinf(value) ? NAN : value); /* the load on no beds */
}

static double share(size_t hits, size_t count)
{
    return count == 0 ? NAN : (double)hits / (double)count;
}

static void event_columns(es_sheet *sheet, const es_path_measure *measure, const double *values,
                          size_t count)
{
    const size_t hits = es_count_above(values, count, 0);
    const es_interval range =
        count == 0 ? (es_interval){NAN, NAN} : es_share_interval(hits, count, 0.95);
    es_sheet_number(sheet, share(hits, count), "p_%s", measure->name);
    es_sheet_number(sheet, range.lo, "p_%s_lo", measure->name);
    es_sheet_number(sheet, range.hi, "p_%s_hi", measure->name);
    if (measure->limit != NULL)
        es_sheet_number(sheet, share(count - hits, count), "p_never_%s", measure->name);
}

static void load_columns(es_sheet *sheet, const es_measured *measured,
                         const es_path_measure *measure, size_t count)
{
    for (size_t f = 0; f < measured->options->n_fractions; f++) {
        const double fraction = measured->options->fractions[f];
        es_sheet_number(sheet, share(es_count_above(measured->scratch, count, fraction), count),
                        "p_over_%s_%s", measure->limit, es_number_text(fraction).text);
    }
}

static void spread_columns(es_sheet *sheet, const es_measured *measured,
                           const es_path_measure *measure, size_t count)
{
    const bool ordinal = measure->kind >= MEASURE_WAIT, onset = measure->kind == MEASURE_ONSET;
    const bool is_cost = measure == measured->measures;
    es_levels levels = es_levels_of(measured->options);
    if (measure->kind == MEASURE_EXCESS)
        es_levels_add(&levels, 0.99);
    if (onset) {
        const size_t hits = count - es_count_above(measured->scratch, count, DBL_MAX);
        es_sheet_number(sheet, share(hits, count), "p_%s", measure->name);
        count = hits > 0 ? hits : count;
    }
    if (!ordinal && es_sheet_column(sheet, is_cost ? "mean_%s" : "%s_mean", measure->name))
        es_write_number(sheet->out, es_mean(measured->scratch, count));
    for (size_t l = 0; l < levels.count; l++)
        if (es_sheet_column(sheet, onset ? "date_%s_%s" : "%s_%s", measure->name,
                            levels.names[l].text))
            write_value(sheet->out, measure->kind,
                        (ordinal ? es_order_statistic : es_quantile)(measured->scratch, count,
                                                                     levels.levels[l]));
}

static double mean_of(const es_measured *measured, size_t group, size_t slot)
{
    return es_mean(measured->scratch, es_measured_sorted(measured, group, slot));
}

static void measure_columns(es_sheet *sheet, const es_measured *measured, size_t g,
                            const es_path_measure *measure)
{
    const size_t count = es_measured_sorted(measured, g, measure->slot);
    if (measure->kind == MEASURE_EVENT)
        event_columns(sheet, measure, measured->scratch, count);
    else if (measure->kind == MEASURE_LOAD)
        load_columns(sheet, measured, measure, count);
    else
        spread_columns(sheet, measured, measure, count);
    if (measure->whole != ES_NONE && es_sheet_column(sheet, "share_%s", measure->name))
        es_write_number(sheet->out,
                        mean_of(measured, g, measure->slot) / mean_of(measured, g, measure->whole));
}

static es_status policy_row(es_sheet *sheet, const es_measured *measured, size_t g)
{
    const es_measured_group *group = &measured->groups[g];
    es_sheet_group(sheet, measured->daily, g);
    es_sheet_number(sheet, (double)group->n_paths, "scenarios");
    for (size_t m = 0; m < measured->n_measures; m++) {
        if (m == measured->n_before_dates) {
            es_sheet_text(sheet, es_date_text(group->first).text, "first_date");
            es_sheet_text(sheet, es_date_text(group->last).text, "last_date");
        }
        measure_columns(sheet, measured, g, &measured->measures[m]);
    }
    const es_daily_group *noted = &measured->daily->groups[g];
    if (noted->caveats != NULL) {
        es_sheet_text(sheet, noted->caveats, "caveats");
        es_sheet_text(sheet, noted->risk_from, "risk_from");
    }
    return es_sheet_end_row(sheet);
}

es_status es_write_by_policy(es_context *ctx, es_daily *daily, const es_summary_options *options,
                             es_writer *out)
{
    es_measured measured;
    ES_TRY(es_measure_paths(ctx, daily, options, &measured));
    es_sheet sheet = {.ctx = ctx, .out = out, .naming = true};
    for (size_t g = 0; g < daily->n_groups; g++) {
        ES_TRY_ROW(&sheet, policy_row(&sheet, &measured, g));
        es_progress(ctx, "summarizing", (double)(g + 1) / (double)daily->n_groups);
    }
    return ES_OK;
}

static es_status scenario_row(es_sheet *sheet, const es_measured *measured, size_t g, size_t p)
{
    const es_measured_group *group = &measured->groups[g];
    es_sheet_group(sheet, measured->daily, g);
    es_sheet_text(sheet, group->scenarios[p], "scenario");
    for (size_t m = 0; m < measured->n_measures; m++) {
        const es_path_measure *measure = &measured->measures[m];
        if (es_sheet_column(sheet, measure->kind == MEASURE_ONSET ? "date_%s" : "%s",
                            measure->name))
            write_value(sheet->out, measure->kind,
                        group->values[p * measured->width + measure->slot]);
    }
    return es_sheet_end_row(sheet);
}

es_status es_write_by_scenario(es_context *ctx, es_daily *daily, const es_summary_options *options,
                               es_writer *out)
{
    es_measured measured;
    ES_TRY(es_measure_paths(ctx, daily, options, &measured));
    es_sheet sheet = {.ctx = ctx, .out = out, .naming = true};
    for (size_t g = 0; g < daily->n_groups; g++)
        for (size_t p = 0; p < measured.groups[g].n_paths; p++)
            ES_TRY_ROW(&sheet, scenario_row(&sheet, &measured, g, p));
    return ES_OK;
}

es_status es_summarize(es_context *ctx, es_reader *in, const es_summary_options *options,
                       es_writer *out)
{
    es_daily *daily;
    ES_TRY(es_summary_open(ctx, in, &options, &daily));
    return es_write_by_policy(ctx, daily, options, out);
}

es_status es_summarize_by_scenario(es_context *ctx, es_reader *in,
                                   const es_summary_options *options, es_writer *out)
{
    es_daily *daily;
    ES_TRY(es_summary_open(ctx, in, &options, &daily));
    return es_write_by_scenario(ctx, daily, options, out);
}
