/* Rolling fatality and length of stay by group, above the census. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

static es_status add_measure(es_context *ctx, es_subject *subject, const es_variable *dates,
                             const es_groups *groups, const char *name, es_axis axis)
{
    es_variable measure;
    es_panel *panel;
    axis.from_zero = true;
    ES_TRY(es_read_numbers(ctx, subject, name, &measure));
    ES_TRY(es_add_panel(subject->figure, NULL, ES_DATE_AXIS, axis, &panel));
    for (size_t g = 0; g < groups->count; g++)
        es_add_points(panel, groups->names[g], es_group_style(ES_LINE, g), dates, &measure,
                      groups->rows[g]);
    return ES_OK;
}

/* Every group repeats the census, so the first one's rows are enough. */
static es_status add_census(es_context *ctx, es_subject *subject, const es_variable *dates,
                            es_rows rows)
{
    const bool own = es_has_column(subject, "hospitalized");
    es_variable census;
    es_panel *panel;
    if (!own && subject->options->data == NULL)
        return ES_OK;
    ES_TRY(es_add_panel(subject->figure, NULL, ES_DATE_AXIS,
                        es_series_axis(subject, "hospitalized"), &panel));
    if (!own)
        return es_add_observed(ctx, subject, panel, "hospitalized",
                               (es_date)dates->values[rows.items[0]],
                               (es_date)dates->values[rows.items[rows.count - 1]]);
    ES_TRY(es_read_numbers(ctx, subject, "hospitalized", &census));
    es_add_points(panel, NULL, ES_OBSERVED_STYLE, dates, &census, rows);
    return ES_OK;
}

es_status es_draw_stays(es_context *ctx, es_subject *subject)
{
    es_names keys = es_columns_before(subject->table.header, "patients");
    es_variable dates;
    es_groups groups;
    if (keys.count > 0 && es_same_name(keys.items[0], "date"))
        keys = (es_names){keys.items + 1, keys.count - 1};
    ES_TRY(es_read_dates(ctx, subject, &dates));
    ES_TRY(es_group_rows(ctx, subject, keys, &groups));
    ES_TRY(es_need_rising(ctx, subject, &dates, &groups));
    subject->figure->title = "Outcomes of hospital stays";
    es_add_caption(subject->figure,
                   "Each date stands for the stays admitted in a window around it. "
                   "Gaps have too few patients to show.");
    ES_TRY(
        add_measure(ctx, subject, &dates, &groups, "fatality",
                    (es_axis){.title = "Died in hospital (share of stays)", .scale = ES_SHARES}));
    ES_TRY(add_measure(ctx, subject, &dates, &groups, "stay_p95",
                       (es_axis){.title = "Length of stay, 95th percentile (days)"}));
    return add_census(ctx, subject, &dates, groups.rows[0]);
}
