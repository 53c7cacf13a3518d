/* The track record: how the model's forecasts did here, and last season under the policy. */
#include "present/report/brief.h"

#include "epistage/paths.h"

#include <math.h>

enum {
    YEAR = 52 * ES_WEEK,
    BACKTEST_PATHS = 100,
    REPLAYS = 32, /* they differ only in chance and in the stages' effects */
    /* A replay starts at the lowest count so many days back, to hold at least one whole wave. */
    EARLIEST = 650,
    LATEST = 285,
    SETTLING = 4 * ES_WEEK, /* of data, before a fit has found the epidemic */
    FEW_FORECASTS = 20
};

/* Of the rows' values it takes the region's size alone: the fitted ones know the future. */
static es_status run_backtest(es_context *ctx, const es_brief *brief, es_table *scores)
{
    es_filter_options filter = ES_FILTER_DEFAULTS;
    es_backtest_options options = ES_BACKTEST_DEFAULTS;
    const es_row *row = es_leading_row(brief);
    es_writer *out;
    filter.data = &brief->parts[ES_PART_DATA]->table;
    filter.paths = BACKTEST_PATHS;
    filter.run = brief->options->run;
    options.from = brief->seen.last - YEAR;
    for (size_t c = 0; row != NULL && c < row->header->n_columns; c++) {
        const char *name = row->header->names[c], *value;
        ES_TRY(es_cell_plain(ctx, row, c, &value));
        if (*value != '\0' && (es_same_name(name, "total_population") ||
                               es_same_name(name, "population") || es_after(name, "population[")))
            ES_TRY(es_add_set(ctx, name, value, &filter.sets, &filter.n_sets));
    }
    ES_TRY(es_writer_open_table(ctx, &out));
    ES_TRY(brief->options->backtest(ctx, brief->model, &filter, &options, out));
    return es_writer_table(ctx, out, "the backtest", scores);
}

static void tell_scores(es_page *page, const es_brief *brief, const es_table *scores, bool own)
{
    const char *series = es_field(scores->rows, "series");
    const es_row *end = scores->rows + scores->n_rows;
    es_html(page,
            "<p>The model forecast %s from %s, each time with only the counts dated up to "
            "then.</p>\n<table>\n<thead><tr><th>Weeks ahead</th><th>Forecasts</th><th>Came within "
            "the 90% range</th><th>Error, against assuming no change</th></tr></thead>\n<tbody>\n",
            es_series_words(brief, series).text, own ? "each week of the last year" : "past weeks");
    for (const es_row *row = scores->rows; row < end; row++) {
        const double relative = es_row_number(row, "relative_wis");
        if (!es_equal(es_field(row, "series"), series) || isnan(relative))
            continue;
        es_html(page,
                "<tr class=\"%s\"><th scope=\"row\">%s</th><td>%s</td><td>%s</td>"
                "<td class=\"%s\">%s %s</td></tr>\n",
                es_equal(es_field(row, "horizon"), "all") ? "chosen" : "other",
                es_field(row, "horizon"), es_whole(es_row_number(row, "forecasts")).text,
                es_percent_text(round(100 * es_row_number(row, "coverage_90")) / 100).text,
                relative > 1 ? "over" : "within",
                es_percent_text(round(100 * fabs(1 - relative)) / 100).text,
                relative > 1 ? "larger" : "smaller");
    }
    es_html(page, "</tbody>\n</table>\n");
    if (es_row_number(scores->rows, "forecasts") < FEW_FORECASTS)
        es_html(page, "<p class=\"quiet\">So few forecasts say little.</p>\n");
}

static es_status tell_backtest(es_context *ctx, es_page *page, const es_brief *brief, bool learnt)
{
    const es_brief_input *given = brief->parts[ES_PART_SCORES];
    es_table scores;
    if (given != NULL)
        tell_scores(page, brief, &given->table, false);
    else if (!learnt || brief->seen.series == NULL || brief->options->backtest == NULL)
        es_html(page, "<p>Forecasts were not tested on the past. For that, give report %s.</p>\n",
                learnt ? "the counts" : "the rows of backtest");
    else if (run_backtest(ctx, brief, &scores) != ES_OK)
        es_html(page, "<p>Forecasts could not be tested on the past: %s.</p>\n", es_error(ctx));
    else
        tell_scores(page, brief, &scores, true);
    return ES_OK;
}

static es_date quiet_day(const es_brief *brief, es_date last)
{
    es_date best = last - YEAR;
    double least = INFINITY;
    for (es_date date = last - EARLIEST; brief->counted >= 0 && date <= last - LATEST; date++)
        if (es_shown_count(brief, brief->counted, date) <= least)
            least = es_shown_count(brief, brief->counted, best = date);
    const es_date first = (es_date)brief->settings.policy.start_date + SETTLING;
    /* A whole number of weeks back, so that reports come on their usual day. */
    return last - (last - (best > first ? best : first)) / ES_WEEK * ES_WEEK;
}

static es_status run_replay(es_context *ctx, const es_brief *brief, es_table *with, es_table *was)
{
    const es_table *fits = &brief->parts[ES_PART_FIT]->table;
    const es_input fit = {brief->model, es_row_table(fits->rows), NULL, false};
    es_settings fitted;
    ES_TRY(es_settle(ctx, brief->model, fits->rows, NULL, NULL, (es_names){0}, &fitted));
    const es_date last = (es_date)fitted.policy.history_end;
    es_sample_options sampling = ES_SAMPLE_DEFAULTS;
    es_simulate_options options = ES_SIMULATE_DEFAULTS;
    es_table rows, policy;
    es_writer *out;
    sampling.scenarios = REPLAYS;
    sampling.rewind = quiet_day(brief, last);
    sampling.run = options.run = brief->options->run;
    if (sampling.rewind > last - SETTLING)
        return ES_FAIL(ctx, "the history is too short");
    ES_TRY(es_writer_open_table(ctx, &out));
    ES_TRY(brief->options->sample(ctx, &fit, &sampling, out));
    ES_TRY(es_writer_table(ctx, out, "the replay", &rows));
    ES_TRY(es_policy_rows(ctx, brief, es_leading_row(brief), NULL, 1, &policy));
    options.policies = &policy;
    options.until = last;
    ES_TRY(es_run_rows(ctx, brief, rows, options, with));
    options.stage = brief->model->stages[0];
    if (brief->seen.stages.stages != NULL)
        options.stages = &brief->parts[ES_PART_DATA]->table;
    return es_run_rows(ctx, brief, rows, options, was);
}

static void tell_replayed(es_page *page, const char *title, const char *prefix, const char *output,
                          const es_row *with, const es_row *was)
{
    const double a = es_row_number(was, "%s%s_mean", prefix, output);
    const double b = es_row_number(with, "%s%s_mean", prefix, output);
    if (!isnan(a + b))
        es_html(page, "<tr><th scope=\"row\">%s</th><td>%s</td><td>%s</td></tr>\n", title,
                es_about(a).text, es_about(b).text);
}

static es_status tell_replay(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_model *model = brief->model;
    const bool recorded = brief->seen.stages.stages != NULL;
    es_table with, was;
    if (brief->parts[ES_PART_FIT] == NULL || brief->options->sample == NULL) {
        es_html(page, "<p>Last season was not replayed. For that, give report the fit.</p>\n");
        return ES_OK;
    }
    if (run_replay(ctx, brief, &with, &was) != ES_OK) {
        es_html(page, "<p>Last season could not be replayed: %s.</p>\n", es_error(ctx));
        return ES_OK;
    }
    es_html(page,
            "<h3>Last season under this policy</h3>\n<p>From %s to %s, on the transmission that "
            "was really there, and with today's capacity. Both columns are the model's: the first "
            "follows %s.</p>\n<table>\n<thead><tr><th>Mean of %s replays</th><th>As it was</th>"
            "<th>Under this policy</th></tr></thead>\n<tbody>\n",
            es_long_date_text(es_row_date(with.rows, "first_date")).text,
            es_long_date_text(es_row_date(with.rows, "last_date")).text,
            recorded ? "the stages on record" : "life as it was, with no stage on record",
            es_whole(REPLAYS).text);
    for (size_t s = 1; s < model->n_stages; s++)
        es_html(page, "<tr><th scope=\"row\">Days in %s</th><td>%s</td><td>%s</td></tr>\n",
                model->stages[s],
                es_whole(es_row_number(was.rows, "days_%s_mean", model->stages[s])).text,
                es_whole(es_row_number(with.rows, "days_%s_mean", model->stages[s])).text);
    tell_replayed(page, "Admissions", "", es_role_output(model, ES_SERIES_ADMISSIONS), with.rows,
                  was.rows);
    tell_replayed(page, "Peak in intensive care", "peak_", es_role_output(model, ES_SERIES_ICU),
                  with.rows, was.rows);
    tell_replayed(page, "Peak in hospital", "peak_", es_role_output(model, ES_SERIES_HOSPITALIZED),
                  with.rows, was.rows);
    es_html(page,
            "<tr><th scope=\"row\">Replays that pass %s</th><td>%s</td><td>%s</td></tr>\n"
            "</tbody>\n</table>\n",
            es_limit_words(brief), es_percent_text(es_summary_risk(brief, was.rows).share).text,
            es_percent_text(es_summary_risk(brief, with.rows).share).text);
    return ES_OK;
}

es_status es_tell_record(es_context *ctx, es_page *page, const es_brief *brief)
{
    const bool learnt = brief->model != NULL && es_has_learnt_state(brief->model);
    es_context *quiet;
    if (!learnt && brief->parts[ES_PART_SCORES] == NULL && brief->seen.series == NULL)
        return ES_OK;
    ES_TRY(es_context_quiet(ctx, &quiet));
    es_html(page, "<h2>Track record</h2>\n");
    ES_TRY_IN(quiet, scratch, tell_backtest(scratch, page, brief, learnt));
    if (learnt && brief->has_rule && !brief->rule_from_name && !brief->fell_back)
        ES_TRY_IN(quiet, scratch, tell_replay(scratch, page, brief));
    return ES_OK;
}
