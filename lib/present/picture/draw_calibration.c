/* Calibrated paths against their targets. A target bounds the mean of an output over some days. */
#include "present/picture/kinds.h"
#include "present/picture/runs.h"

#include <math.h>

enum { USUAL_PATHS = 100 };

typedef struct {
    es_table table;
    es_groups outputs;
    es_variable from, until, middle, lo, hi, target; /* the last has no values if it is absent */
} targets;

static es_status read_targets(es_context *ctx, const es_subject *subject, targets *t)
{
    es_subject data = {.figure = subject->figure, .options = subject->options};
    if (subject->options->data == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--kind calibration needs the table of targets: --data FILE");
    ES_TRY(es_stream_rows(ctx, subject->options->data, ES_NONE, &data.table));
    *t = (targets){.table = data.table};
    ES_TRY(es_group_by(ctx, &data, "output", &t->outputs));
    ES_TRY(es_read_numbers(ctx, &data, "from", &t->from));
    ES_TRY(es_read_numbers(ctx, &data, "until", &t->until));
    ES_TRY(es_read_numbers(ctx, &data, "lo", &t->lo));
    ES_TRY(es_read_numbers(ctx, &data, "hi", &t->hi));
    if (es_has_column(&data, "target"))
        ES_TRY(es_read_numbers(ctx, &data, "target", &t->target));
    ES_NEW(ctx, t->middle.values, data.table.n_rows);
    for (size_t r = 0; r < data.table.n_rows; r++) {
        t->middle.values[r] = (t->from.values[r] + t->until.values[r]) / 2;
        if (t->from.axis.scale != ES_DATES || t->until.axis.scale != ES_DATES ||
            !isfinite(t->middle.values[r]) || t->from.values[r] > t->until.values[r])
            return ES_FAIL_CELL(ctx, &data.table.rows[r], ES_NONE,
                                "from and until must be dates, in that order");
    }
    return ES_OK;
}

/* NaN unless the path has all the days. */
static double mean_over(const es_daily_path *path, size_t output, double from, double until)
{
    double sum = 0;
    if (from < path->first || until >= path->first + (double)path->n_days)
        return NAN;
    for (size_t d = (size_t)(from - path->first); d <= (size_t)(until - path->first); d++)
        sum += path->outputs[output][d];
    return sum / (until - from + 1);
}

static es_status add_series(es_context *ctx, es_subject *subject, const targets *t, es_rows rows,
                            const es_daily *daily, const es_daily_paths *groups)
{
    const char *name = es_field(&t->table.rows[rows.items[0]], "output");
    const size_t *end = rows.items + rows.count;
    const size_t output = es_daily_output(daily, name);
    size_t left = subject->options->paths > 0 ? subject->options->paths : USUAL_PATHS;
    es_axis axis = es_series_axis(subject, name);
    es_panel *panel;
    if (output == ES_NONE)
        return ES_FAIL(ctx, "%s lacks the output '%s' that has targets; simulate it too",
                       daily->header->file, name);
    axis.from_zero = false;
    ES_TRY(es_add_panel(subject->figure, NULL, ES_DATE_AXIS, axis, &panel));
    es_add_layer(panel, "target band",
                 (es_style){.shape = ES_BOXES, .colour = 0xe69f00, .fade = 0.65});
    for (const size_t *r = rows.items; r < end; r++)
        es_add_box(panel, t->from.values[*r], t->until.values[*r], t->lo.values[*r],
                   t->hi.values[*r]);
    es_add_layer(panel, "calibrated runs",
                 (es_style){.shape = ES_LINE, .colour = ES_NAVY, .fade = 0.7});
    for (size_t g = 0; g < daily->n_groups; g++)
        for (size_t p = 0; p < groups[g].n_paths && left > 0; p++, left--) {
            for (const size_t *r = rows.items; r < end; r++)
                es_add_point(panel, t->middle.values[*r],
                             mean_over(&groups[g].paths[p], output, t->from.values[*r],
                                       t->until.values[*r]));
            es_add_gap(panel);
        }
    if (t->target.values != NULL)
        es_add_points(panel, "target",
                      (es_style){.shape = ES_POINTS, .colour = ES_INK, .pattern = 3}, &t->middle,
                      &t->target, rows);
    return ES_OK;
}

es_status es_draw_calibration(es_context *ctx, es_subject *subject)
{
    targets t;
    es_daily *daily;
    es_daily_paths *groups;
    ES_TRY(read_targets(ctx, subject, &t));
    ES_TRY(es_daily_of_stream(ctx, subject->stream, subject->choice, &daily));
    ES_TRY(es_daily_keep_all(ctx, daily, &groups));
    subject->figure->title = "Calibration against its targets";
    es_add_caption(subject->figure,
                   "Each line joins one run's means over the days of the targets.");
    for (size_t s = 0; s < t.outputs.count; s++)
        ES_TRY(add_series(ctx, subject, &t, t.outputs.rows[s], daily, groups));
    return ES_OK;
}
