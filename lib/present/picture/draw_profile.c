/* The error of a fit at each value of a parameter that was held fixed. */
#include "present/picture/kinds.h"
#include "present/picture/marks.h"

#include <math.h>

/* The column that tells all rows apart and, having no standard error, was not fitted. */
static es_status find_profiled(es_context *ctx, const es_subject *subject, const char **name)
{
    const es_header *header = subject->table.header;
    const es_names columns = es_columns_before(header, "sse");
    for (size_t c = 0; c < columns.count; c++) {
        const size_t error =
            es_column(header, es_figure_text(subject->figure, "se_%s", columns.items[c]));
        es_groups values;
        *name = columns.items[c];
        ES_TRY(es_group_by(ctx, subject, *name, &values));
        if (values.count > 1 && *es_cell(&subject->table.rows[0], error) == '\0' &&
            (subject->options->by == NULL || !es_same_name(*name, subject->options->by)))
            return ES_OK;
    }
    return ES_FAIL(ctx, "%s: no fixed parameter differs from row to row; name one with --x",
                   header->file);
}

es_status es_draw_profile(es_context *ctx, es_subject *subject)
{
    es_picture_options options = {.x = subject->options->x,
                                  .y = "sse",
                                  .by = subject->options->by,
                                  .style = "lines",
                                  .log = subject->options->log};
    es_subject as_lines = *subject;
    if (options.x == NULL)
        ES_TRY(find_profiled(ctx, subject, &options.x));
    as_lines.options = &options;
    es_variable x, error;
    ES_TRY(es_read_numbers(ctx, subject, options.x, &x));
    ES_TRY(es_read_numbers(ctx, subject, "sse", &error));
    ES_TRY(es_draw_xy(ctx, &as_lines));

    es_panel *panel = subject->figure->panels[0];
    size_t best = 0;
    for (size_t r = 0; r < subject->table.n_rows; r++)
        if (error.values[r] < error.values[best] || isnan(error.values[best]))
            best = r;
    es_add_points(panel, "fits",
                  es_style_for_count(es_group_style(ES_POINTS, 0), subject->table.n_rows), &x,
                  &error, subject->all);
    es_add_points(panel,
                  es_figure_text(subject->figure, "least error, at %s",
                                 es_field(&subject->table.rows[best], x.name)),
                  ES_MARKED_STYLE, &x, &error, (es_rows){&best, 1});
    subject->figure->title = es_figure_text(subject->figure, "The fit's profile over %s", x.name);
    return ES_OK;
}
