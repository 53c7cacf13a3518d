/* Observed counts, a panel for each series. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include <math.h>

static es_status add_series(es_context *ctx, es_subject *subject, const es_variable *dates,
                            const es_classes *classes, const char *name)
{
    es_variable series;
    es_panel *panel;
    bool any = subject->options->n_series > 0;
    ES_TRY((any ? es_read_numbers : es_read_variable)(ctx, subject, name, &series));
    for (size_t r = 0; r < subject->table.n_rows; r++)
        any = any || isfinite(series.values[r]);
    if (!any || series.axis.scale == ES_NAMES || series.axis.scale == ES_DATES) {
        if (any && !es_same_name(name, "date") && !es_same_name(name, "model"))
            es_note(ctx, "column %s is left out, as it holds more than numbers", name);
        return ES_OK;
    }
    ES_TRY(
        es_add_panel(subject->figure, NULL, ES_DATE_AXIS, es_series_axis(subject, name), &panel));
    for (size_t c = 0; c < classes->groups.count; c++) {
        es_style style = es_class_style(classes, ES_POINTS, c);
        style.size = subject->table.n_rows > 60 ? 0.5 : 0.8;
        es_add_points(panel, classes->groups.names[c], style, dates, &series,
                      classes->groups.rows[c]);
    }
    return ES_OK;
}

es_status es_draw_observations(es_context *ctx, es_subject *subject)
{
    const es_header *header = subject->table.header;
    const char *by = subject->options->by;
    const es_names names =
        es_chosen_series(subject, (es_names){(const char **)header->names, header->n_columns});
    es_variable dates = {0};
    es_classes classes;
    ES_TRY(es_read_dates(ctx, subject, &dates));
    ES_TRY(es_classify(ctx, subject, by, &classes));
    for (size_t s = 0; s < names.count; s++)
        if (!es_same_name(names.items[s], "date") &&
            (by == NULL || !es_same_name(names.items[s], by)))
            ES_TRY(add_series(ctx, subject, &dates, &classes, names.items[s]));
    subject->figure->title = "Observations";
    subject->figure->columns = subject->figure->n_panels > 3 ? 2 : 1;
    return ES_OK;
}
