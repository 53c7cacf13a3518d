/* The `state` column: date=2020-10-08|.cost=0|S=5 7|...|recent.icu=3 4 4. It holds no comma, and
 * recent days run from the oldest to yesterday. */
#include "engine/lanes.h"

#include <math.h>
#include <string.h>

size_t es_snapshot_find(const es_cases *cases, const char *name, size_t *count)
{
    const es_definitions *d = cases->model->definitions;
    const size_t stock = es_find_kind(d, name, ES_IS_STOCK);
    if (stock == ES_NONE)
        return ES_NONE;
    *count = es_strata_size(&d->strata, d->stocks[stock].axes);
    return ES_SNAPSHOT_CELLS + d->stocks[stock].first;
}

es_status es_snapshot_initial(es_context *ctx, const es_cases *cases, es_case which,
                              double **snapshot)
{
    es_settings settings;
    ES_TRY(es_case_inspect(ctx, cases, which, &settings, NULL));
    ES_NEW(ctx, *snapshot, cases->snapshot_size);
    es_lanes_save(cases->compiled->inspector, 0, *snapshot);
    return ES_OK;
}

size_t es_snapshot_memory(const es_cases *cases)
{
    return cases->compiled->memory;
}

size_t es_snapshot_recent(const es_cases *cases, size_t output, es_date date)
{
    const es_compiled *compiled = cases->compiled;
    return ES_SNAPSHOT_CELLS + compiled->program.n_cells +
           compiled->kept_at[output] * compiled->memory + es_recent_index(compiled->memory, date);
}

static char *put_number(char *at, double number, bool first)
{
    return stpcpy(stpcpy(at, first ? "=" : " "),
                  isnan(number) ? "NA" : es_number_text(number).text);
}

es_status es_snapshot_text(es_context *ctx, const es_cases *cases, const double *snapshot,
                           const char **text)
{
    const es_model *model = cases->model;
    const es_definitions *d = model->definitions;
    const es_date date = (es_date)snapshot[ES_SNAPSHOT_DATE];
    const es_compiled *compiled = cases->compiled;
    const es_date memory = (es_date)compiled->memory;
    size_t size = sizeof(es_short_text) * cases->snapshot_size + (ES_MAX_NAME + 1) * d->n_stocks;
    char *at;
    for (size_t k = 0; k < compiled->n_kept; k++)
        size += sizeof "|recent." + strlen(model->outputs[compiled->kept[k]].name);
    ES_NEW(ctx, at, size);
    *text = at;
    at = stpcpy(stpcpy(stpcpy(at, "date="), es_date_text(date).text), "|.cost");
    at = put_number(at, snapshot[ES_SNAPSHOT_COST], true);
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++) {
        at = stpcpy(stpcpy(at, "|"), s->name);
        for (size_t i = 0, n = es_strata_size(&d->strata, s->axes); i < n; i++)
            at = put_number(at, snapshot[ES_SNAPSHOT_CELLS + s->first + i], i == 0);
    }
    for (size_t k = 0; k < compiled->n_kept; k++) {
        const size_t o = compiled->kept[k];
        at = stpcpy(stpcpy(at, "|recent."), model->outputs[o].name);
        for (es_date day = date - memory; day < date; day++)
            at = put_number(at, snapshot[es_snapshot_recent(cases, o, day)], day == date - memory);
    }
    return ES_OK;
}

typedef struct {
    const es_cases *cases;
    double *snapshot;
    size_t n_cells;
    size_t *days; /* by output: how many recent ones are given */
} reading;

static es_status damaged(es_context *ctx, const char *part)
{
    return ES_FAIL(ctx, "the state is damaged at '%.30s'; sample the scenarios again", part);
}

/* Cuts the text at the mark, and gives what follows it, or NULL. */
static char *cut(char *text, char mark)
{
    char *at = strchr(text, mark);
    if (at == NULL)
        return NULL;
    *at = '\0';
    return at + 1;
}

static es_status read_cells(es_context *ctx, reading *r, const char *name, char *values)
{
    const es_definitions *d = r->cases->model->definitions;
    size_t count = 1;
    const size_t first =
        es_equal(name, ".cost") ? ES_SNAPSHOT_COST : es_snapshot_find(r->cases, name, &count);
    if (first == ES_NONE || !isnan(r->snapshot[first]))
        return damaged(ctx, name);
    const bool is_signed =
        first != ES_SNAPSHOT_COST && (r->cases->model->method == ES_ODE ||
                                      !d->stocks[es_find_symbol(d, name)->index].holds_people);
    for (size_t i = 0; i < count; i++) {
        const char *word = values;
        values = word == NULL ? NULL : cut(values, ' ');
        if (word == NULL || !es_parse_number(word, &r->snapshot[first + i]) ||
            (!is_signed && r->snapshot[first + i] < 0))
            return damaged(ctx, name);
    }
    r->n_cells += count;
    return values == NULL ? ES_OK : damaged(ctx, name);
}

static es_status read_recent(es_context *ctx, reading *r, const char *name, char *values)
{
    const size_t output = es_model_output(r->cases->model, name);
    size_t ago = 1;
    if (output == ES_NONE || !r->cases->model->outputs[output].is_series)
        return ES_OK; /* the model has since dropped it */
    for (const char *c = values; *c != '\0'; c++)
        ago += *c == ' ';
    r->days[output] = ago;
    for (; values != NULL; ago--) {
        const char *word = values;
        double value = NAN;
        values = cut(values, ' ');
        if (!es_equal(word, "NA") && !es_parse_number(word, &value))
            return damaged(ctx, name);
        if (ago <= r->cases->compiled->memory)
            r->snapshot[es_snapshot_recent(
                r->cases, output, (es_date)r->snapshot[ES_SNAPSHOT_DATE] - (es_date)ago)] = value;
    }
    return ES_OK;
}

static es_status read_parts(es_context *ctx, reading *r, const char *cell)
{
    char *text;
    es_date date;
    ES_ASSIGN(text, es_copy(ctx, cell));
    ES_NEW(ctx, r->days, r->cases->model->n_outputs);
    char *rest = cut(text, '|');
    if (!es_parse_date(es_after(text, "date="), &date))
        return damaged(ctx, text);
    r->snapshot[ES_SNAPSHOT_DATE] = date;
    while (rest != NULL) {
        char *name = rest;
        rest = cut(rest, '|');
        char *values = cut(name, '=');
        const char *output = es_after(name, "recent.");
        if (values == NULL)
            return damaged(ctx, name);
        ES_TRY(output != NULL ? read_recent(ctx, r, output, values)
                              : read_cells(ctx, r, name, values));
    }
    return r->n_cells == r->cases->compiled->program.n_cells + 1 ? ES_OK : damaged(ctx, "its end");
}

static es_status check_policies(es_context *ctx, const reading *r, size_t row)
{
    const es_cases *cases = r->cases;
    const es_compiled *compiled = cases->compiled;
    const es_date last = (es_date)r->snapshot[ES_SNAPSHOT_DATE] - 1;
    const size_t n_policies = es_policies_see_alike(cases) ? 1 : cases->policies->n_rows;
    for (size_t p = 0; p < n_policies; p++) {
        es_settings settings;
        ES_TRY(es_case_inspect(ctx, cases, (es_case){row, p, NULL}, &settings, NULL));
        if (last != settings.policy.history_end)
            return ES_FAIL(
                ctx,
                "this scenario's history ends on %s, and history_end is %s; sample again "
                "with that history_end",
                es_date_text(last).text, es_date_text((es_date)settings.policy.history_end).text);
        ES_TRY(es_lanes_needs(ctx, compiled->inspector, 0, r->days));
    }
    return ES_OK;
}

static es_status read_column(es_context *ctx, const es_cases *cases, size_t row, const char *name,
                             bool checked, double **snapshot)
{
    const es_row *cells = &cases->rows->rows[row];
    const size_t column = es_column(cells->header, name);
    reading r = {.cases = cases};
    es_context *scratch;
    *snapshot = NULL;
    if (column == ES_NONE)
        return ES_OK;
    if (es_after(es_cell(cells, column), "date=") == NULL)
        return ES_FAIL_CELL(ctx, cells, column,
                            "this is not a scenario's state; if the column is a label, rename it");
    ES_NEW(ctx, r.snapshot, cases->snapshot_size);
    for (size_t i = 0; i < cases->snapshot_size; i++)
        r.snapshot[i] = NAN;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_TRY_AT(ctx, read_parts(scratch, &r, es_cell(cells, column)), "%s",
              es_cell_place(cells, column).text);
    if (checked)
        ES_TRY_AT(ctx, check_policies(scratch, &r, row), "%s", es_cell_place(cells, column).text);
    es_context_free(scratch);
    *snapshot = r.snapshot;
    return ES_OK;
}

es_status es_snapshot_read(es_context *ctx, const es_cases *cases, size_t row,
                           const double **snapshot)
{
    double *read;
    ES_TRY(read_column(ctx, cases, row, "state", true, &read));
    *snapshot = read;
    return ES_OK;
}

bool es_has_learnt_state(const es_model *model)
{
    return es_model_parameter(model, "fitted_until") != ES_NONE;
}

es_status es_fitted_state(es_context *ctx, const es_cases *cases, size_t row, double **snapshot)
{
    return read_column(ctx, cases, row, "fit.state", false, snapshot);
}

es_status es_read_arrivals(es_context *ctx, const es_cases *cases)
{
    const es_definitions *d = cases->model->definitions;
    double **arrivals;
    if (!es_has_learnt_state(cases->model))
        return ES_OK;
    ES_NEW(ctx, arrivals, cases->rows->n_rows);
    for (size_t row = 0; row < cases->rows->n_rows; row++) {
        ES_TRY(read_column(ctx, cases, row, "state", false, &arrivals[row]));
        if (arrivals[row] != NULL)
            continue;
        ES_TRY(es_fitted_state(ctx, cases, row, &arrivals[row]));
        for (const es_stock *s = d->stocks; arrivals[row] != NULL && s < d->stocks + d->n_stocks;
             s++) {
            double *cells = arrivals[row] + ES_SNAPSHOT_CELLS + s->first;
            for (size_t i = 0;
                 cases->random && s->holds_people && i < es_strata_size(&d->strata, s->axes); i++)
                cells[i] = rint(cells[i]);
        }
    }
    cases->compiled->arrivals = arrivals;
    return ES_OK;
}
