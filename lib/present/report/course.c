/* The course of the scenarios under the chosen policy: the next four weeks, and the charts. */
#include "present/report/brief.h"

#include "engine/totals.h"

#include <math.h>

enum {
    DAYS_BEFORE = 16 * ES_WEEK, /* of a replayed history */
    NEAR_DAYS = 4 * ES_WEEK,
    SEASON_DAYS = 16 * ES_WEEK, /* ahead, in the first chart */
    MOST_DAILY = 2 * 365        /* a longer period is drawn by the week */
};

/* Each path's value and capacity, for each series of the course on each of its dates. */
typedef struct {
    es_daily *daily;
    es_charted *course;
    size_t outputs[ES_MOST_CHARTED], limits[ES_MOST_CHARTED]; /* of the daily rows; or ES_NONE */
    float **paths;
    size_t n_paths;
} grid;

static es_date date_at(const es_charted *course, size_t point)
{
    return course->first + (es_date)point * course->step;
}

static void add_series(const es_brief *brief, grid *g, const char *name, size_t limit)
{
    const size_t output = es_daily_output(g->daily, name);
    const size_t own = es_own_output(brief->model, name);
    const bool weekly = own != ES_NONE && es_shown_days(brief, (double)own) == ES_WEEK;
    size_t s = 0;
    while (s < g->course->n_series && g->outputs[s] != output)
        s++;
    if (s < g->course->n_series) {
        g->limits[s] = g->limits[s] == ES_NONE ? limit : g->limits[s];
    } else if (output != ES_NONE && s < ES_MOST_CHARTED) {
        g->outputs[s] = output;
        g->limits[s] = limit;
        g->course->series[g->course->n_series++].days = weekly ? ES_WEEK : 1;
    }
}

/* The indicator, then each census that has a capacity, the constrained ones first. */
static void plan_grid(const es_brief *brief, const es_daily_path *path, grid *g)
{
    const es_policy *policy = &brief->settings.policy;
    const es_daily *daily = g->daily;
    const es_date history = (es_date)es_daily_first_staged(path);
    const es_date ahead = (es_date)path->n_days - history;
    es_charted *course = g->course;
    add_series(brief, g, es_watched_output(brief), ES_NONE);
    for (int constrained = 1; constrained >= 0; constrained--)
        for (size_t l = 0; l < daily->n_limits; l++)
            if (es_is_constrained(daily->limits, l, policy->constraint) == constrained &&
                (constrained || isfinite(path->capacities[l][path->n_days - 1])))
                add_series(brief, g, daily->limits[l].output_name, l);
    course->step = brief->weekly || ahead > MOST_DAILY ? ES_WEEK : 1;
    for (size_t s = 0; s < course->n_series; s++)
        course->step = course->series[s].days > 1 ? ES_WEEK : course->step;
    const es_date back = ES_MIN(history, DAYS_BEFORE) / course->step;
    course->origin = path->first + history - 1;
    course->first = course->origin + course->step * (1 - back);
    course->n_points = (size_t)back + (size_t)(ahead / course->step);
    if (course->n_points == 0)
        course->n_series = 0;
}

static es_status take_path(es_context *ctx, grid *g, const es_daily_path *path)
{
    const es_charted *course = g->course;
    float *values;
    ES_NEW(ctx, values, 2 * course->n_series * course->n_points);
    ES_PUSH(ctx, g->paths, g->n_paths, values);
    for (size_t s = 0; s < course->n_series; s++)
        for (size_t p = 0; p < course->n_points; p++) {
            const size_t output = g->outputs[s], limit = g->limits[s];
            const es_date day = date_at(course, p) - path->first;
            const es_date span = g->daily->outputs[output].is_flow ? course->step : 1;
            const bool within = day + 1 >= span && day < (es_date)path->n_days;
            double total = within ? 0 : NAN;
            for (es_date d = 0; within && d < span; d++)
                total += path->outputs[output][day - d];
            *values++ = (float)(total / span * course->series[s].days);
            *values++ = within && limit != ES_NONE ? (float)path->capacities[limit][day] : NAN;
        }
    return ES_OK;
}

static size_t sorted_at(const grid *g, size_t slot, double *sorted)
{
    size_t count = 0;
    for (size_t k = 0; k < g->n_paths; k++)
        if (isfinite(g->paths[k][slot]))
            sorted[count++] = g->paths[k][slot];
    es_sort(sorted, count);
    return count;
}

static es_charted_point point_at(const grid *g, size_t place, double *sorted)
{
    const double capacity = es_order_statistic(sorted, sorted_at(g, 2 * place + 1, sorted), 0.5);
    const size_t count = sorted_at(g, 2 * place, sorted);
    return (es_charted_point){es_quantile(sorted, count, 0.5),  es_quantile(sorted, count, 0.05),
                              es_quantile(sorted, count, 0.25), es_quantile(sorted, count, 0.75),
                              es_quantile(sorted, count, 0.95), capacity};
}

static bool is_chosen(const es_brief *brief, const es_daily *daily, const es_daily_group *group)
{
    const es_row *row = brief->chosen_case;
    for (size_t l = 0; l < daily->n_labels; l++)
        if (es_column(row->header, daily->labels[l]) != ES_NONE &&
            !es_equal(es_field(row, daily->labels[l]), group->labels[l]))
            return false;
    return es_equal(group->policy, es_policy_of(row));
}

/* The paths are held in ctx, and the course in `home`. */
static es_status follow_paths(es_context *ctx, es_context *home, es_brief *brief)
{
    const es_daily_choice all = {.model = brief->options->model};
    const es_daily_path *path;
    grid g = {.course = &brief->course};
    double *sorted;
    ES_TRY(es_daily_of_stream(ctx, brief->daily, all, &g.daily));
    ES_TRY(es_daily_next(ctx, g.daily, &path));
    while (path != NULL) {
        if (is_chosen(brief, g.daily, &g.daily->groups[path->group])) {
            if (g.n_paths == 0)
                plan_grid(brief, path, &g);
            ES_TRY(take_path(ctx, &g, path));
        }
        ES_TRY(es_daily_next(ctx, g.daily, &path));
    }
    ES_NEW(ctx, sorted, g.n_paths);
    for (size_t s = 0; s < g.course->n_series; s++) {
        es_charted_series *series = &g.course->series[s];
        ES_ASSIGN(series->name, es_copy(home, g.daily->outputs[g.outputs[s]].name));
        ES_ASSIGN(series->limit,
                  es_copy(home, g.limits[s] != ES_NONE ? g.daily->limits[g.limits[s]].name : ""));
        ES_NEW(home, series->points, g.course->n_points);
        for (size_t p = 0; p < g.course->n_points; p++)
            series->points[p] = point_at(&g, s * g.course->n_points + p, sorted);
    }
    return ES_OK;
}

es_status es_follow_course(es_context *ctx, es_brief *brief)
{
    brief->course = (es_charted){0};
    if (brief->daily != NULL && brief->chosen_case != NULL)
        ES_TRY_IN(ctx, scratch, follow_paths(scratch, ctx, brief));
    return ES_OK;
}

static es_date days_ahead(const es_charted *course, size_t point)
{
    return date_at(course, point) - course->origin;
}

bool es_capacity_range(const es_brief *brief, const char *limit, es_date days, es_interval *range)
{
    const es_charted *course = &brief->course;
    *range = (es_interval){NAN, NAN};
    for (const es_charted_series *s = course->series; s < course->series + course->n_series; s++)
        for (size_t p = 0; es_equal(s->limit, limit) && p < course->n_points; p++)
            if (days_ahead(course, p) > 0 && days_ahead(course, p) <= days)
                *range = (es_interval){fmin(range->lo, s->points[p].capacity),
                                       fmax(range->hi, s->points[p].capacity)};
    return !isnan(range->lo);
}

static void tell_peak(es_page *page, const es_brief *brief, const es_limit *limit)
{
    const es_row *row = brief->chosen_case;
    const double peak = es_row_number(row, "peak_%s_4w_median", limit->name);
    const double over = es_row_number(row, "p_over_%s_4w", limit->name);
    es_interval capacity;
    if (isnan(peak + over))
        return;
    es_html(page, "<p>A peak of about <strong>%s</strong> %s (%s to&nbsp;%s)", es_about(peak).text,
            es_series_words(brief, limit->output_name).text,
            es_about(es_row_number(row, "peak_%s_4w_p05", limit->name)).text,
            es_about(es_row_number(row, "peak_%s_4w_p95", limit->name)).text);
    if (es_capacity_range(brief, limit->name, NEAR_DAYS, &capacity))
        es_html(page, ", with room for <strong>%s%s%s</strong>",
                es_rounded_text(capacity.lo, 1).text, capacity.hi > capacity.lo ? " to " : "",
                capacity.hi > capacity.lo ? es_rounded_text(capacity.hi, 1).text : "");
    if (over == 0)
        es_html(page, ". No scenario passes capacity.</p>\n");
    else
        es_html(page, ". The chance of passing capacity is <strong>%s</strong>.</p>\n",
                es_percent_text(over).text);
}

void es_tell_four_weeks(es_page *page, const es_brief *brief)
{
    const es_model *model = es_model_or_standard(brief->model);
    const es_limit *limits = model->limits;
    const es_row *row = brief->chosen_case;
    if (isnan(es_row_number(row, "p_over_capacity_4w")) || brief->risk.scenarios == 1)
        return;
    es_html(page, "<div>\n<h2>Four weeks to %s</h2>\n",
            es_long_date_text(es_first_day_ahead(row) + NEAR_DAYS - 1).text);
    for (size_t l = 0; l < model->n_limits; l++)
        if (es_is_constrained(limits, l, brief->settings.policy.constraint) ||
            es_row_number(row, "p_over_%s_4w", limits[l].name) > 0)
            tell_peak(page, brief, &limits[l]);
    es_html(page, "</div>\n");
}

static void tell_weeks(es_page *page, const es_brief *brief)
{
    const es_charted *course = &brief->course;
    size_t weeks[NEAR_DAYS / ES_WEEK], count = 0;
    for (size_t p = 0; p < course->n_points && days_ahead(course, p) <= NEAR_DAYS; p++)
        if (days_ahead(course, p) > 0 && days_ahead(course, p) % ES_WEEK == 0)
            weeks[count++] = p;
    if (count == 0)
        return;
    es_html(page, "<table>\n<thead><tr><th>Median, and 90% of scenarios</th>");
    for (size_t w = 0; w < count; w++) {
        const es_civil_date date = es_civil(date_at(course, weeks[w]));
        es_appendf(&page->html, "<th>%d&nbsp;%.3s</th>", date.day, es_month_name(date.month));
    }
    es_html(page, "</tr></thead>\n<tbody>\n");
    for (const es_charted_series *s = course->series; s < course->series + course->n_series; s++) {
        const size_t own = es_own_output(brief->model, s->name);
        es_html(page, "<tr><th scope=\"row\" class=\"name\">%s%s</th>",
                es_series_words(brief, s->name).text,
                own != ES_NONE ? es_per_words(brief, (double)own) : "");
        for (size_t w = 0; w < count; w++) {
            const es_charted_point *point = &s->points[weeks[w]];
            es_html(page, "<td>%s<small>%s to&nbsp;%s</small></td>", es_about(point->median).text,
                    es_about(point->p5).text, es_about(point->p95).text);
        }
        es_html(page, "</tr>\n");
    }
    es_html(page, "</tbody>\n</table>\n");
}

static bool is_long(const es_charted *course)
{
    return course->n_series > 0 && days_ahead(course, course->n_points - 1) > 2 * SEASON_DAYS;
}

/* The columns are those of `forecast`, so that its picture serves. */
static es_status point_row(es_sheet *sheet, const es_brief *brief, const es_charted_series *series,
                           size_t p)
{
    const bool assumed = es_row_number(es_leading_row(brief), "observed_%s", series->name) == 0;
    const es_charted_point *point = &series->points[p];
    es_sheet_text(sheet, series->name, "series");
    es_sheet_text(sheet, es_date_text(brief->course.origin).text, "origin");
    es_sheet_text(sheet, es_date_text(date_at(&brief->course, p)).text, "date");
    es_sheet_number(sheet, series->days, "days");
    es_sheet_text(sheet, assumed ? "assumed" : "", "basis");
    es_sheet_number(sheet, point->median, "median");
    es_sheet_number(sheet, point->p5, "p5");
    es_sheet_number(sheet, point->p25, "p25");
    es_sheet_number(sheet, point->p75, "p75");
    es_sheet_number(sheet, point->p95, "p95");
    es_sheet_number(sheet, point->capacity, "capacity");
    return es_sheet_end_row(sheet);
}

/* The counts were reviewed, and their warnings given, when they were first read. */
static es_status add_chart(es_context *ctx, es_page *page, const es_brief *brief, bool whole)
{
    es_picture_options options = es_picture_of(brief, "forecast");
    const es_charted *course = &brief->course;
    es_sheet sheet = {ctx, .naming = true};
    const es_stream *stream;
    es_context *quiet;
    es_table table;
    options.rule = brief->has_rule && !brief->fell_back ? &brief->settings.policy : NULL;
    options.title =
        whole ? "The whole period, under this policy" : "This season, under this policy";
    if (!whole)
        options.until = course->origin + SEASON_DAYS;
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    /* Over a long period, a point a week looks the same in a seventh of the bytes. */
    for (size_t s = 0; s < course->n_series; s++)
        for (size_t p = 0; p < course->n_points; p++)
            if (!whole || !is_long(course) || days_ahead(course, p) % ES_WEEK == 0)
                ES_TRY_ROW(&sheet, point_row(&sheet, brief, &course->series[s], p));
    ES_TRY(es_writer_table(ctx, sheet.out, "the course of the scenarios", &table));
    ES_TRY(es_stream_of_table(ctx, table, &stream));
    ES_TRY(es_context_quiet(ctx, &quiet));
    return es_html_picture(quiet, page, stream, &options);
}

es_status es_tell_coming_weeks(es_context *ctx, es_page *page, const es_brief *brief)
{
    if (brief->course.n_series == 0)
        return ES_OK;
    es_html(page, "<h2>The coming weeks</h2>\n");
    if (brief->risk.scenarios > 1)
        tell_weeks(page, brief);
    return add_chart(ctx, page, brief, !is_long(&brief->course));
}

es_status es_tell_whole_course(es_context *ctx, es_page *page, const es_brief *brief)
{
    return is_long(&brief->course) ? add_chart(ctx, page, brief, true) : ES_OK;
}
