/* A fit against its data, by running the fitted model. Scenarios replay their histories instead. */
#include "present/picture/kinds.h"
#include "present/picture/runs.h"

#include <math.h>

static es_status find_best(es_context *ctx, const es_subject *subject, const es_row **best)
{
    es_variable error;
    size_t row = 0;
    if (es_has_column(subject, "sse")) {
        ES_TRY(es_read_numbers(ctx, subject, "sse", &error));
        for (size_t r = 1; r < subject->table.n_rows; r++)
            row = error.values[r] < error.values[row] || isnan(error.values[row]) ? r : row;
    }
    *best = &subject->table.rows[row];
    return ES_OK;
}

/* The outputs that were fitted, or else those observed. */
static es_status find_series(es_context *ctx, const es_subject *subject, es_names *series)
{
    const es_model *model = subject->model;
    const es_stream *data = subject->options->data;
    es_names usual = {0};
    for (int pass = 0; pass < 2 && usual.count == 0; pass++)
        for (size_t o = 0; o < model->n_outputs; o++) {
            const char *name = model->outputs[o].name;
            const size_t r2 =
                es_column(subject->table.header, es_figure_text(subject->figure, "r2_%s", name));
            if (pass == 0 ? *es_cell(&subject->table.rows[0], r2) != '\0'
                          : data != NULL && es_column(data->header, name) != ES_NONE)
                ES_PUSH(ctx, usual.items, usual.count, name);
        }
    *series = es_chosen_series(subject, usual);
    return ES_OK;
}

/* The fit compared each count with the model's value `lag` days before, so the picture does too. */
static es_status describe_panel(es_context *ctx, const es_subject *subject, const es_row *fit,
                                const char *series, es_panel *panel)
{
    es_figure *figure = subject->figure;
    const size_t output = es_model_output(subject->model, series);
    const char *lag_name =
        output == ES_NONE ? NULL : es_series_parameter(subject->model, output, ES_LAG);
    double r2, lag = 0;
    ES_TRY(es_cell_number(ctx, fit, es_column(fit->header, es_figure_text(figure, "r2_%s", series)),
                          &r2));
    if (lag_name != NULL)
        ES_TRY(es_parameter_value(ctx, subject->model, fit, lag_name, &lag));
    if (!isnan(r2))
        panel->y.title =
            es_figure_text(figure, "%s, R² %s", panel->y.title, es_rounded_text(r2, 3).text);
    if (!isfinite(lag) || lag == 0)
        lag = 0;
    else
        panel->y.title =
            es_figure_text(figure, "%s, %s-day lag", panel->y.title, es_rounded_text(lag, 3).text);
    for (es_layer *layer = panel->layers; layer < panel->layers + panel->n_layers; layer++) {
        if (layer->name != NULL && es_equal(layer->name, "capacity"))
            layer->n_marks = 0;
        if (layer->name != NULL && es_equal(layer->name, "simulated"))
            layer->name = "fitted";
        for (size_t m = 0; layer->style.shape != ES_POINTS && m < layer->n_marks; m++) {
            layer->marks[m].x += lag;
            layer->marks[m].x2 += lag;
        }
    }
    return ES_OK;
}

es_status es_draw_fit(es_context *ctx, es_subject *subject)
{
    const bool scenarios = es_has_column(subject, "state");
    es_picture_options options = *subject->options;
    if (options.kind == NULL && options.data == NULL && subject->table.n_rows > 1)
        return es_draw_profile(ctx, subject);
    const es_row *fit;
    es_names series;
    es_settings settings;
    ES_TRY(es_model_of_rows(ctx, &subject->table, options.model, &subject->model));
    ES_TRY(find_best(ctx, subject, &fit));
    ES_TRY(find_series(ctx, subject, &series));
    ES_TRY(es_settle(ctx, subject->model, fit, NULL, NULL, (es_names){0}, &settings));

    const es_table rows = scenarios ? subject->table : es_row_table(fit);
    const double last = settings.policy.history_end >= settings.policy.start_date
                            ? settings.policy.history_end
                            : settings.end_date;
    const es_simulate_options simulation = {
        .outputs = series.items,
        .n_outputs = series.count,
        .from = (es_date)fmax(settings.policy.start_date, options.from),
        .until = options.until < ES_DATE_MAX ? options.until : (es_date)last,
        .deterministic = !scenarios,
        .run = options.run};
    es_subject paths = {.figure = subject->figure, .options = &options, .model = subject->model};
    const es_stream *daily;
    options.series = series.items;
    options.n_series = series.count;
    options.n_where = 0;
    options.by = NULL;
    ES_TRY(es_simulated(ctx, subject->model, rows, simulation, &daily));
    ES_TRY(es_take_stream(ctx, &paths, daily));
    ES_TRY(es_draw_fan(ctx, &paths));

    es_figure *figure = subject->figure;
    for (size_t p = 0; p < figure->n_panels && series.count > 0; p++)
        ES_TRY(
            describe_panel(ctx, subject, fit, series.items[p % series.count], figure->panels[p]));
    figure->title = scenarios ? "The scenarios' histories" : "The fitted model";
    if (options.data != NULL)
        figure->title = es_figure_text(figure, "%s against the data", figure->title);
    else
        es_note(ctx, "give --data FILE to draw the observations too");
    if (!scenarios && subject->table.n_rows > 1)
        es_add_caption(figure,
                       es_figure_text(figure, "The best of %zu fits.", subject->table.n_rows));
    return ES_OK;
}
