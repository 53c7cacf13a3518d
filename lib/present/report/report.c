/* The order of the page. */
#include "present/report/brief.h"

#include "engine/totals.h"
#include "epistage/paths.h"

#include <math.h>
#include <string.h>

enum { MOST_BARS = 40, FEW_POINTS = 3 };

es_picture_options es_picture_of(const es_brief *brief, const char *kind)
{
    const es_brief_input *data = brief->parts[ES_PART_DATA];
    return (es_picture_options){.kind = kind,
                                .model = brief->model != NULL ? brief->model->name : NULL,
                                .data = data != NULL ? data->stream : NULL,
                                .from = ES_DATE_MIN,
                                .until = ES_DATE_MAX,
                                .run = brief->options->run};
}

static es_status add_picture(es_context *ctx, es_page *page, const es_brief *brief,
                             const es_stream *stream, const char *kind)
{
    const es_picture_options options = es_picture_of(brief, kind);
    return es_html_picture(ctx, page, stream, &options);
}

static es_status tell_policy(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_row *row = brief->chosen_case != NULL ? brief->chosen_case : brief->optimum;
    const char *name;
    ES_ASSIGN(name, es_shown_name(ctx, brief, es_policy_of(row)));
    const bool within = !(brief->risk.share > brief->settings.risk_limit);
    const bool compared =
        brief->n_candidates > 1 && !isnan(brief->risk.share + brief->settings.risk_limit);
    es_html(page, "<h2>%s</h2>\n",
            brief->fell_back ? "The strictest policy, which the figures assume"
            : brief->optimum != NULL || (compared && within) ? "Recommendation"
                                                             : "The policy");
    if (compared)
        es_html(page, "<p>Of the %s policies compared, <strong>%s</strong> is the %s.</p>\n",
                es_rounded_text((double)brief->n_candidates, 1).text, name,
                within ? "cheapest whose estimated risk is within the limit" : "safest");
    if (brief->model != NULL && brief->model->n_stages == 1 &&
        !(brief->has_rule && isfinite(brief->settings.policy.site_trigger)))
        es_html(page,
                "<p>This model has no alert stages. Its parameters set the policy "
                "<strong>%s</strong>.</p>\n",
                name);
    else if (brief->has_rule)
        ES_TRY(es_tell_rules(ctx, page, brief));
    else
        es_html(page,
                "<p>These inputs do not give the rule of the policy <strong>%s</strong>.</p>\n",
                name);
    return ES_OK;
}

/* The chosen case alone: its indicator against the thresholds, and each census that has a limit. */
static es_status add_projection(es_context *ctx, es_page *page, const es_brief *brief,
                                const es_stream *stream)
{
    es_picture_options options = es_picture_of(brief, "fan");
    const es_policy *policy = &brief->settings.policy;
    const es_model *model = es_model_or_standard(brief->model);
    const es_limit *limits = model->limits;
    es_names series = {0}, where = {0}, labels = {0};
    for (size_t l = 0; l <= model->n_limits && series.count < ES_MOST_CHARTED; l++) {
        const char *name = l == 0 ? es_watched_output(brief) : limits[l - 1].output_name, *median;
        ES_ASSIGN(median, es_format(ctx, "%s_median", name));
        if ((l == 0 || es_is_constrained(limits, l - 1, policy->constraint)) &&
            es_find_name(series.items, series.count, name) == ES_NONE &&
            es_column(stream->header, median) != ES_NONE)
            ES_PUSH(ctx, series.items, series.count, name);
    }
    if (brief->chosen_case != NULL)
        labels = es_case_columns(brief->chosen_case->header);
    for (size_t c = 0; c < labels.count; c++) {
        const char *condition;
        ES_ASSIGN(condition,
                  es_format(ctx, "%s=%s", labels.items[c], es_cell(brief->chosen_case, c)));
        if (es_column(stream->header, labels.items[c]) != ES_NONE)
            ES_PUSH(ctx, where.items, where.count, condition);
    }
    options.series = series.items;
    options.n_series = series.count;
    options.where = where.items;
    options.n_where = where.count;
    options.rule = brief->has_rule && brief->chosen_case != NULL ? policy : NULL;
    return es_html_picture(ctx, page, stream, &options);
}

static es_status add_peaks(es_context *ctx, es_page *page, const es_brief *brief)
{
    const bool beds = brief->settings.policy.constraint == ES_KEEP_BEDS;
    const es_limit *limit =
        &es_model_or_standard(brief->model)->limits[beds ? ES_BED_LIMIT : ES_ICU_LIMIT];
    es_picture_options options = es_picture_of(brief, "peaks");
    options.series = &limit->output_name;
    options.n_series = 1;
    if (isnan(es_row_number(brief->compared.rows, "peak_%s_median", limit->output_name)))
        return ES_OK;
    es_interval capacity;
    if (es_capacity_range(brief, limit->name, ES_MAX_DAYS, &capacity) && capacity.lo == capacity.hi)
        options.capacity = capacity.lo;
    return es_html_picture(ctx, page, brief->comparison, &options);
}

static es_status add_comparison(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_table *compared = &brief->compared;
    if (compared->n_rows > 1) {
        const bool staged = es_header_matches(compared->header, "days_*_mean");
        es_html(page, "<h2>Compared with other policies</h2>\n");
        ES_TRY(es_tell_comparison(ctx, page, brief));
        if (staged && compared->n_rows <= MOST_BARS)
            ES_TRY(add_picture(ctx, page, brief, brief->comparison, "days"));
        if (staged && page->pictures && compared->n_rows > FEW_POINTS)
            ES_TRY(add_peaks(ctx, page, brief));
    }
    for (const es_brief_input *s = brief->sources; s < brief->sources + brief->n_sources; s++)
        if (s->part == ES_PART_POLICIES && s->table.n_rows > 1) {
            es_picture_options options = es_picture_of(brief, "front");
            options.title = "Cost against risk, in the scenarios of the search";
            ES_TRY(es_html_picture(ctx, page, s->stream, &options));
        }
    return ES_OK;
}

static bool has_drawn_parameters(const es_brief *brief)
{
    const es_brief_input *scenarios = brief->parts[ES_PART_SCENARIOS];
    for (size_t p = 0;
         scenarios != NULL && scenarios->table.n_rows > 1 && p < brief->model->n_parameters; p++) {
        const char *name = brief->model->parameters[p].name;
        if (fabs(es_row_number(&scenarios->table.rows[0], "%s", name) -
                 es_row_number(&scenarios->table.rows[1], "%s", name)) > 0)
            return true;
    }
    return false;
}

static es_status add_histograms(es_context *ctx, es_page *page, const es_brief *brief)
{
    es_picture_options options = es_picture_of(brief, "histograms");
    const char *once = NULL;
    if (brief->attached) {
        ES_ASSIGN(once, es_format(ctx, "policy=%s", es_policy_of(brief->optimum)));
        options.where = &once;
        options.n_where = 1;
    }
    return es_html_picture(ctx, page, brief->parts[ES_PART_SCENARIOS]->stream, &options);
}

static es_status add_background(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_brief_input *fit = brief->parts[ES_PART_FIT], *data = brief->parts[ES_PART_DATA];
    const es_brief_input *stages = brief->parts[ES_PART_STAGES];
    const bool projected = brief->course.n_series > 0 || brief->parts[ES_PART_BANDS] != NULL;
    const bool data_alone = data != NULL && fit == NULL && !projected;
    const bool mornings = stages != NULL && stages->table.n_rows > 1;
    /* A learnt fit follows the counts by design, and its track record is the test of it. */
    const bool fitted =
        fit != NULL && !(projected && brief->model != NULL && es_has_learnt_state(brief->model));
    if (!page->pictures || !(fitted || data_alone || mornings || has_drawn_parameters(brief) ||
                             brief->parts[ES_PART_OTHER] != NULL))
        return ES_OK;
    es_html(page, "<h2>Behind the figures</h2>\n");
    if (mornings)
        ES_TRY(add_picture(ctx, page, brief, stages->stream, "stages"));
    if (fitted)
        ES_TRY(add_picture(ctx, page, brief, fit->stream, "fit"));
    if (data_alone)
        ES_TRY(add_picture(ctx, page, brief, data->stream, "observations"));
    if (has_drawn_parameters(brief))
        ES_TRY(add_histograms(ctx, page, brief));
    for (const es_brief_input *s = brief->sources; s < brief->sources + brief->n_sources; s++)
        if (s->part == ES_PART_OTHER)
            ES_TRY(add_picture(ctx, page, brief, s->stream, NULL));
    return ES_OK;
}

static es_status write_body(es_context *ctx, es_page *page, const es_brief *brief)
{
    const es_brief_input *bands = brief->parts[ES_PART_BANDS];
    const bool judged = brief->chosen_case != NULL || brief->optimum != NULL;
    ES_TRY(es_tell_opening(ctx, page, brief));
    if (judged)
        ES_TRY(tell_policy(ctx, page, brief));
    else
        es_html(
            page,
            "<p>These inputs hold no policy with its results, so this page recommends none.</p>\n");
    if (!page->pictures)
        es_html(page,
                "<p class=\"quiet\">This page has no pictures, because gnuplot could not be run "
                "where it was made.</p>\n");
    ES_TRY(es_tell_coming_weeks(ctx, page, brief));
    if (brief->course.n_series == 0 && bands != NULL)
        ES_TRY(add_projection(ctx, page, brief, bands->stream));
    ES_TRY(es_tell_steps(ctx, page, brief));
    ES_TRY(es_tell_what_ifs(ctx, page, brief));
    ES_TRY(es_tell_record(ctx, page, brief));
    if (judged)
        ES_TRY(es_tell_outlook(ctx, page, brief));
    ES_TRY(es_tell_whole_course(ctx, page, brief));
    ES_TRY(add_comparison(ctx, page, brief));
    ES_TRY(add_background(ctx, page, brief));
    es_tell_origin(page, brief);
    return ES_OK;
}

es_status es_report(es_context *ctx, const es_stream *const *streams, size_t n_streams,
                    const es_report_options *options, es_writer *out)
{
    es_report_options own = *options;
    es_brief brief = {.options = &own};
    es_page page = {.html = {.ctx = ctx}};
    const char *title = options->title;
    ES_TRY(es_choose_region(ctx, &streams, n_streams, &own));
    ES_TRY(es_gather_sources(ctx, streams, n_streams, &brief));
    ES_TRY(es_weigh_evidence(ctx, &brief));
    page.pictures = es_check_gnuplot(ctx) == ES_OK;
    if (!page.pictures)
        es_warn(ctx, "the page has no pictures: %s", es_error(ctx));
    if (title == NULL && strstr(brief.place, brief.disease) == NULL)
        ES_ASSIGN(title, es_format(ctx, "%s: %s", brief.place, brief.disease));
    es_begin_page(&page, title != NULL          ? title
                         : *brief.place != '\0' ? brief.place
                                                : "Decision brief");
    ES_TRY(write_body(ctx, &page, &brief));
    return es_end_page(ctx, &page, out);
}
