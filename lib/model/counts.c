/* From the cells of observations to reviewed counts. */
#include "model/records.h"

#include "epistage/text.h"

#include <math.h>

enum { FEWEST_FOR_PERIOD = 3 };

/* With too few counts to show a period, the other dates of the file show it. */
static es_status borrow_period(es_context *ctx, es_row_span all, size_t column, es_counts *s)
{
    es_counts dates = {.kind = ES_OTHER_COUNTS};
    ES_NEW(ctx, dates.items, all.count);
    for (const es_dated_row *at = all.rows; at < all.rows + all.count; at++)
        if (!es_cell_is_missing(at->row, column))
            dates.items[dates.count++].date = at->date;
    (void)es_find_periods(&dates);
    s->weekly = dates.weekly;
    for (size_t i = 0; i < s->count; i++)
        s->items[i].days = s->weekly && s->kind == ES_FLOW_COUNTS ? ES_WEEK : 1;
    return ES_OK;
}

static es_status read_series(es_context *ctx, es_row_span rows, size_t column, size_t coverage,
                             bool patients, es_counts *s)
{
    const size_t mark = es_column(rows.rows->row->header, ES_REVIEW_COLUMN);
    ES_NEW(ctx, s->items, rows.count);
    for (const es_dated_row *at = rows.rows; at < rows.rows + rows.count; at++) {
        es_count c = {.date = at->date, .line = at->row->line};
        ES_TRY((patients ? es_cell_patients : es_cell_count)(ctx, at->row, column, &c.value));
        if (c.value < 0)
            return ES_FAIL_CELL(ctx, at->row, column,
                                "%s is a negative count; correct it, leave the cell empty, or use "
                                "`epistage import --negative missing`",
                                es_number_text(c.value).text);
        if (isnan(c.value))
            continue;
        ES_TRY(es_cell_number(ctx, at->row, coverage, &c.coverage));
        c.coverage = es_coverage_share(c.coverage);
        c.mark = es_read_review_mark(es_cell(at->row, mark));
        s->items[s->count++] = c;
    }
    return ES_OK;
}

es_status es_read_counts(es_context *ctx, const es_model *model, const size_t *columns,
                         es_row_span kept, es_row_span all, es_kept_counts keep, es_counts **counts)
{
    const es_header *header = kept.rows->row->header;
    size_t coverage = es_column(header, ES_COVERAGE_COLUMN);
    for (size_t o = 0; o < model->n_outputs; o++)
        coverage = columns[o] == coverage ? ES_NONE : coverage;
    ES_NEW(ctx, *counts, model->n_outputs);
    /* A bare model only names the columns, and thresholds are then in the data's units. */
    const bool bare = model->name != NULL && es_after(model->name, "bare/") != NULL;
    for (size_t o = 0; o < model->n_outputs; o++) {
        const es_output *output = &model->outputs[o];
        es_counts *s = &(*counts)[o];
        *s = (es_counts){output->name, .kind = output->role == ES_SERIES_SIGNAL ? ES_OTHER_COUNTS
                                               : output->is_flow                ? ES_FLOW_COUNTS
                                                                                : ES_CENSUS_COUNTS};
        if (columns[o] == ES_NONE)
            continue;
        ES_ASSIGN(s->origin, es_format(ctx, "%s: column %s", header->file, output->name));
        const bool patients =
            !bare && output->role != ES_SERIES_OTHER && output->role != ES_SERIES_SIGNAL;
        ES_TRY(read_series(ctx, kept, columns[o], coverage, patients, s));
    }
    ES_TRY(es_review(ctx, *counts, model->n_outputs, keep));
    for (size_t o = 0; o < model->n_outputs; o++)
        if ((*counts)[o].count > 0 && (*counts)[o].count < FEWEST_FOR_PERIOD)
            ES_TRY(borrow_period(ctx, all, columns[o], &(*counts)[o]));
    return ES_OK;
}

es_status es_trusted_counts(es_context *ctx, const es_counts *all, bool hindsight,
                            es_counts *trusted)
{
    es_counts *s = trusted;
    *s = *all;
    s->count = 0;
    ES_NEW(ctx, s->items, all->count);
    for (size_t i = 0; i < all->count; i++) {
        const es_count *c = &all->items[i];
        if (hindsight ? !es_is_unreported(c) : c->doubted != c->date)
            s->items[s->count++] = *c;
    }
    /* A census with zeros between its reports may turn out to be weekly. */
    if (s->count < all->count && s->kind == ES_CENSUS_COUNTS && !s->weekly)
        (void)es_find_periods(s);
    return ES_OK;
}
