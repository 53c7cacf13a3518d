#include "model/records.h"

#include "base/buffer.h"
#include "epistage/text.h"

#include <math.h>

/* Sums of rounded means, such as 24.6 = 16.9 + 7.7, do not come out exactly. */
static const double SLACK = 1e-6;

typedef struct {
    const es_model *model;
    const es_header *header;
    size_t *columns; /* for each output, or ES_NONE */
    es_row_span all, kept;
    es_kept_counts keep;
    es_counts *counts; /* for each output */
    es_date first;
    size_t n_days;
    double **series;
    bool **doubtful;
    int *periods;
} reading;

static es_status explain_unused(es_context *ctx, const reading *r, const char *const *outputs)
{
    static const char *const known[] = {"date",  "region",           "stage",
                                        "as_of", ES_COVERAGE_COLUMN, ES_REVIEW_COLUMN};
    es_buffer unused = {.ctx = ctx};
    for (size_t c = 0; c < r->header->n_columns; c++) {
        const char *name = r->header->names[c];
        if (es_find_name(known, ES_COUNT(known), name) != ES_NONE ||
            es_find_name(outputs, r->model->n_outputs, name) != ES_NONE)
            continue;
        size_t o = 0;
        while (o < r->model->n_outputs && !es_one_slip_apart(name, outputs[o]))
            o++;
        if (o < r->model->n_outputs)
            es_warn(ctx, "%s: column '%s' is ignored; did you mean '%s'?", r->header->file, name,
                    outputs[o]);
        else
            es_append_item(&unused, ", ", "%s", name);
    }
    if (unused.length > 0)
        es_note(ctx, "%s: ignored, as no output of the model: %s", r->header->file, unused.bytes);
    return unused.failed ? ES_FAILED : ES_OK;
}

static es_status match_columns(es_context *ctx, reading *r, size_t *date_column)
{
    if (es_need_column(ctx, r->header, "date", date_column) != ES_OK)
        return ES_FAIL(ctx, "%.800s; `epistage import` converts agencies' files", es_error(ctx));
    const char **outputs, *list;
    ES_NEW(ctx, outputs, r->model->n_outputs);
    ES_NEW(ctx, r->columns, r->model->n_outputs);
    bool any = false;
    for (size_t o = 0; o < r->model->n_outputs; o++) {
        outputs[o] = r->model->outputs[o].name;
        r->columns[o] = es_column(r->header, outputs[o]);
        any |= r->columns[o] != ES_NONE;
    }
    ES_TRY(explain_unused(ctx, r, outputs));
    if (any)
        return ES_OK;
    ES_ASSIGN(list, es_join(ctx, outputs, r->model->n_outputs, ", "));
    return ES_FAIL(ctx,
                   "%s has no column of counts; use `epistage import`, or name a column after an "
                   "output of the model: %s",
                   r->header->file, list);
}

static es_status order_rows(es_context *ctx, reading *r, const es_table *table)
{
    es_dated_row *rows;
    size_t n_rows, count = 0;
    ES_TRY(es_order_rows(ctx, table, r->columns, r->model->n_outputs, &rows, &n_rows));
    for (size_t i = 0; i < n_rows; i++)
        if (rows[i].filled)
            rows[count++] = rows[i];
    if (count == 0)
        return ES_FAIL(ctx, "%s has no rows with counts", r->header->file);
    r->all = (es_row_span){rows, count};
    return ES_OK;
}

static es_status keep_days(es_context *ctx, reading *r, es_date from, es_date until,
                           size_t date_column)
{
    const es_dated_row *rows = r->all.rows;
    size_t count = r->all.count;
    for (; count > 0 && rows->date < from; count--)
        rows++;
    while (count > 0 && rows[count - 1].date > until)
        count--;
    if (count == 0)
        return ES_FAIL(ctx, "%s runs from %s to %s, with no counts between --from and --until",
                       r->header->file, es_date_text(r->all.rows[0].date).text,
                       es_date_text(r->all.rows[r->all.count - 1].date).text);
    for (size_t i = 1; i < count; i++)
        if (rows[i].date == rows[i - 1].date)
            return ES_FAIL_CELL(
                ctx, rows[i].row, date_column,
                "%s is repeated from line %zu; keep one row a day, or use `epistage "
                "import` with --region, --release or --add-rows",
                es_date_text(rows[i].date).text, rows[i - 1].row->line);
    r->kept = (es_row_span){rows, count};
    return ES_OK;
}

static es_status set_value(es_context *ctx, reading *r, size_t output, size_t day, double value)
{
    if (r->series[output] == NULL) {
        ES_NEW(ctx, r->series[output], r->n_days);
        for (size_t d = 0; d < r->n_days; d++)
            r->series[output][d] = NAN;
    }
    r->series[output][day] = value;
    return ES_OK;
}

static double value_of(const reading *r, size_t output, size_t day)
{
    return r->series[output] == NULL ? (double)NAN : r->series[output][day];
}

/* From the first day that a count covers to the last, and the rows in between. */
static es_status find_span(es_context *ctx, reading *r, es_date from)
{
    es_date last = ES_DATE_MIN;
    r->first = ES_DATE_MAX;
    for (const es_counts *s = r->counts; s < r->counts + r->model->n_outputs; s++) {
        if (s->count == 0)
            continue;
        const es_date first = s->items->date - (s->weekly ? 0 : s->items->days - 1);
        r->first = ES_MIN(r->first, first);
        last = ES_MAX(last, s->items[s->count - 1].date);
    }
    if (r->first > last)
        return ES_FAIL(ctx, "%s has no counts but those that look unreported", r->header->file);
    r->first = ES_MAX(r->first, from);
    r->n_days = (size_t)(last - r->first) + 1;
    for (; r->kept.rows->date < r->first; r->kept.count--)
        r->kept.rows++;
    while (r->kept.rows[r->kept.count - 1].date > last)
        r->kept.count--;
    return ES_OK;
}

/* A doubt lasts until the next report. A series that is filled in shares the doubts of all. */
static es_status mark_doubts(es_context *ctx, reading *r, const es_counts *all)
{
    bool *any;
    ES_NEW(ctx, any, r->n_days);
    ES_NEW(ctx, r->doubtful, r->model->n_outputs);
    for (size_t o = 0; o < r->model->n_outputs; o++) {
        const es_counts *s = &all[o];
        r->doubtful[o] = any;
        if (r->columns[o] != ES_NONE)
            ES_NEW(ctx, r->doubtful[o], r->n_days);
        bool doubt = false;
        for (size_t day = 0, i = 0; day < r->n_days && s->count > 0; day++) {
            for (; i < s->count && s->items[i].date <= r->first + (es_date)day; i++)
                doubt = s->items[i].doubted != ES_NEVER && !s->items[i].lasts;
            r->doubtful[o][day] = doubt;
            any[day] |= doubt;
        }
    }
    return ES_OK;
}

/* A week's total among daily counts is shared evenly. Without hindsight it is known only on its
 * last day. */
static es_status lay_out(es_context *ctx, reading *r, size_t output, bool hindsight)
{
    const es_counts *s = &r->counts[output];
    size_t weeks = 0;
    for (size_t i = 0; i < s->count; i++) {
        const es_count *c = &s->items[i];
        const int days = s->weekly ? 1 : c->days;
        weeks += days > 1;
        for (es_date date = c->date; date > c->date - (hindsight ? days : 1) && date >= r->first &&
                                     isnan(value_of(r, output, (size_t)(date - r->first)));
             date--)
            ES_TRY(set_value(ctx, r, output, (size_t)(date - r->first), c->value / days));
    }
    if (weeks > 0)
        es_note(ctx,
                "%s is partly daily and partly weekly: %zu values are read as totals of 7 days",
                s->origin, weeks);
    return ES_OK;
}

static es_status take_counts(es_context *ctx, reading *r, es_date from, bool hindsight)
{
    const size_t n = r->model->n_outputs;
    es_counts *all;
    ES_TRY(es_read_counts(ctx, r->model, r->columns, r->kept, r->all, r->keep, &all));
    ES_NEW(ctx, r->counts, n);
    ES_NEW(ctx, r->series, n);
    for (size_t o = 0; o < n; o++)
        ES_TRY(es_trusted_counts(ctx, &all[o], hindsight, &r->counts[o]));
    ES_TRY(find_span(ctx, r, from));
    for (size_t o = 0; o < n; o++)
        ES_TRY(lay_out(ctx, r, o, hindsight));
    return mark_doubts(ctx, r, all);
}

/* Fills in a total or its one missing part, and refuses parts that do not fit in their total. */
static es_status reconcile(es_context *ctx, reading *r, const es_dated_row *at, size_t total,
                           const size_t *parts, size_t n_parts)
{
    const size_t day = (size_t)(at->date - r->first);
    const es_output *output = &r->model->outputs[total];
    size_t n_missing = 0, missing = 0, blamed = ES_NONE;
    double sum = 0;
    for (size_t i = 0; i < n_parts; i++) {
        const size_t part = parts[i];
        if (isnan(value_of(r, part, day))) {
            n_missing++;
            missing = part;
        } else {
            sum += value_of(r, part, day);
            blamed = part;
        }
    }
    const double whole = value_of(r, total, day);
    if (blamed == ES_NONE && (n_parts != 1 || isnan(whole)))
        return ES_OK;
    if (isnan(whole))
        return n_missing == 0 ? set_value(ctx, r, total, day, sum) : ES_OK;
    if (sum > whole + SLACK * (1 + whole))
        return ES_FAIL_CELL(ctx, at->row, r->columns[blamed],
                            "%s%s is above %s, which includes it (%s against %s); correct the "
                            "row, or leave a cell empty",
                            r->model->outputs[blamed].name,
                            n_parts - n_missing > 1 ? " with the other parts" : "", output->name,
                            es_number_text(sum).text, es_number_text(whole).text);
    return n_missing == 1 ? set_value(ctx, r, missing, day, fmax(whole - sum, 0)) : ES_OK;
}

/* Strata come first, as a total of theirs may be a part of another. */
static es_status reconcile_day(es_context *ctx, reading *r, const es_dated_row *at)
{
    const es_output *outputs = r->model->outputs;
    for (size_t o = 0; o < r->model->n_outputs; o++)
        if (o < r->model->n_totals && outputs[o].n_strata > 0 &&
            (r->columns[o] == ES_NONE || outputs[outputs[o].strata[0]].is_series))
            ES_TRY(reconcile(ctx, r, at, o, outputs[o].strata, outputs[o].n_strata));
    for (size_t o = 0; o < r->model->n_outputs; o++)
        ES_TRY(reconcile(ctx, r, at, o, outputs[o].parts, outputs[o].n_parts));
    return ES_OK;
}

/* Beside a weekly flow, a daily one is averaged over the same weeks. A count needs all seven days,
 * but a signal is a sample, and any will do. */
static void average_weeks(double *daily, size_t n_days, const double *weekly, bool is_sample)
{
    for (size_t day = n_days; day-- > 0;) {
        double sum = 0, known = 0;
        for (size_t back = 0; back < ES_WEEK && back <= day; back++) {
            sum += isnan(daily[day - back]) ? 0 : daily[day - back];
            known += !isnan(daily[day - back]);
        }
        daily[day] = isnan(weekly[day]) || known < (is_sample ? 1 : ES_WEEK) ? NAN : sum / known;
    }
}

static es_status find_period(es_context *ctx, reading *r, int *period)
{
    bool any_flow = false, all_weekly = true;
    const double *weekly_flow = NULL;
    for (size_t o = 0; o < r->model->n_outputs; o++) {
        if (r->series[o] == NULL)
            continue;
        all_weekly &= r->counts[o].weekly;
        any_flow |= r->model->outputs[o].is_flow;
        if (r->counts[o].weekly && r->model->outputs[o].is_flow)
            weekly_flow = r->series[o];
    }
    *period = weekly_flow != NULL || (all_weekly && !any_flow) ? ES_WEEK : 1;
    ES_NEW(ctx, r->periods, r->model->n_outputs);
    for (size_t o = 0; o < r->model->n_outputs; o++) {
        const es_output *output = &r->model->outputs[o];
        const bool weekly = r->counts[o].weekly, is_signal = output->role == ES_SERIES_SIGNAL;
        r->periods[o] = output->is_flow || r->series[o] == NULL ? *period : weekly ? ES_WEEK : 1;
        if (weekly_flow == NULL || r->series[o] == NULL || !output->is_flow)
            continue;
        if (!weekly)
            average_weeks(r->series[o], r->n_days, weekly_flow, is_signal);
        /* A signal is a level, so a week's value is not a sum of days. */
        if (is_signal)
            continue;
        es_note(ctx, "%s: %s is %s", r->header->file, output->name,
                weekly ? "weekly: each value is read as the total of the 7 days to its date"
                       : "daily, and is summed by week like the weekly series");
        for (size_t day = 0; weekly && day < r->n_days; day++)
            r->series[o][day] /= ES_WEEK;
    }
    return ES_OK;
}

/* A census that is filled in from others is daily if it has two days in a row. */
static void measure_filled(reading *r)
{
    for (size_t o = 0; o < r->model->n_outputs; o++) {
        if (r->series[o] == NULL || r->columns[o] != ES_NONE || r->model->outputs[o].is_flow)
            continue;
        r->periods[o] = r->n_days > 1 ? ES_WEEK : r->periods[o];
        for (size_t day = 1; day < r->n_days; day++)
            r->periods[o] = isnan(r->series[o][day - 1] + r->series[o][day]) ? r->periods[o] : 1;
    }
}

static es_status read_observations(es_context *ctx, const es_model *model, const es_table *table,
                                   es_date from, es_date until, bool hindsight, es_kept_counts keep,
                                   es_observations *observations)
{
    reading r = {.model = model, .keep = keep, .header = table->header};
    size_t date_column;
    int period;
    ES_TRY(match_columns(ctx, &r, &date_column));
    ES_TRY(order_rows(ctx, &r, table));
    ES_TRY(keep_days(ctx, &r, from, until, date_column));
    const es_date last_row = r.kept.rows[r.kept.count - 1].date;
    ES_TRY(take_counts(ctx, &r, from, hindsight));
    ES_TRY(find_period(ctx, &r, &period));
    /* A day of a weekly total has no row of its own, and is blamed on the next. */
    const es_dated_row *at = r.kept.rows;
    const es_date last = r.first + (es_date)r.n_days - 1;
    for (es_date date = r.first; date <= last; date++) {
        at += at->date < date;
        ES_TRY(reconcile_day(ctx, &r, &(es_dated_row){.date = date, .row = at->row}));
    }
    measure_filled(&r);
    *observations = (es_observations){.file = r.header->file,
                                      .first = r.first,
                                      .last = last,
                                      .series = (const double *const *)r.series,
                                      .period = period,
                                      .periods = r.periods,
                                      .doubtful = (const bool *const *)r.doubtful,
                                      .last_row = last_row};
    /* The column may be in another's words, and the counts are of use without it. */
    if (es_column(table->header, "stage") != ES_NONE &&
        es_stage_record_read(ctx, model, table, until, &observations->stages) != ES_OK)
        es_warn(ctx, "%s; the stages are left unknown", es_error(ctx));
    return ES_OK;
}

es_status es_observations_read(es_context *ctx, const es_model *model, const es_table *table,
                               es_date from, es_date until, es_observations *observations)
{
    return read_observations(ctx, model, table, from, until, true, ES_KEEP_NONE, observations);
}

es_status es_observations_as_given(es_context *ctx, const es_model *model, const es_table *table,
                                   es_date from, es_date until, es_observations *observations)
{
    return read_observations(ctx, model, table, from, until, true, ES_KEEP_ALL, observations);
}

es_status es_observations_replay(es_context *ctx, const es_model *model, const es_table *table,
                                 es_date from, es_date until, es_observations *observations)
{
    return read_observations(ctx, model, table, from, until, false, ES_KEEP_NONE, observations);
}

bool es_looks_unreported(const es_observations *observations, size_t output, es_date date)
{
    if (date > observations->last)
        return observations->last_row > observations->last;
    return observations->doubtful != NULL && date >= observations->first &&
           observations->doubtful[output][date - observations->first];
}

double es_observed(const es_observations *observations, size_t output, es_date date)
{
    if (output == ES_NONE || observations->series[output] == NULL || date < observations->first ||
        date > observations->last)
        return NAN;
    return observations->series[output][date - observations->first];
}
