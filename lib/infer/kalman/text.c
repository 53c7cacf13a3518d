/* A fit's state as text. fit.state is the mean. fit.covariance has a part for each direction, with
 * its row of the Cholesky factor: E.0=0.2|I.0=0.15;0.03|end. A zero is left empty, and `end` shows
 * that no part was cut off. */
#include "infer/kalman/kalman.h"

#include "base/buffer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double NEGLIGIBLE = 1e-4;
static const double WIDEST_LOGARITHM = 100; /* no fit is so uncertain, and draws would overflow */

es_status es_today_text(es_context *ctx, const es_today *today, const es_cases *cases,
                        const char **state, const char **covariance)
{
    es_buffer text = {.ctx = ctx};
    double *mean;
    ES_NEW(ctx, mean, cases->snapshot_size);
    /* Six digits of the people who are susceptible would lose some of them. */
    for (size_t i = 0; i < cases->snapshot_size; i++)
        mean[i] = rint(today->mean[i] * 1e5) / 1e5;
    ES_TRY(es_snapshot_text(ctx, cases, mean, state));
    for (size_t i = 0; i < today->n; i++) {
        es_appendf(&text, "%s.%zu", today->directions[i].stock->name, today->directions[i].index);
        for (size_t j = 0; j <= i; j++) {
            es_append(&text, j == 0 ? "=" : ";");
            if (fabs(today->factor[i * today->n + j]) >= NEGLIGIBLE)
                es_appendf(&text, "%.3g", today->factor[i * today->n + j]);
        }
        es_append(&text, "|");
    }
    es_append(&text, "end");
    *covariance = text.bytes;
    return text.failed ? ES_FAILED : ES_OK;
}

/* Gives ES_NO_ANSWER for a part that is damaged. */
static es_status read_part(es_context *ctx, const es_model *model, const char *part, size_t i,
                           es_direction *direction, double *row)
{
    const es_definitions *d = model->definitions;
    const char **sides, **numbers;
    size_t count;
    char *name, *end;
    ES_TRY(es_split(ctx, part, '=', &sides, &count));
    if (count != 2 || strchr(sides[0], '.') == NULL)
        return ES_NO_ANSWER;
    ES_ASSIGN(name, es_copy_n(ctx, sides[0], strcspn(sides[0], ".")));
    const es_symbol *symbol = es_find_symbol(d, name);
    const size_t index = strtoul(strchr(sides[0], '.') + 1, &end, 10);
    if (symbol == NULL || symbol->kind != ES_IS_STOCK || *end != '\0' ||
        index >= es_count_directions(model, &d->stocks[symbol->index]))
        return ES_NO_ANSWER;
    ES_TRY(es_split(ctx, sides[1], ';', &numbers, &count));
    if (count != i + 1 && count + i > 0)
        return ES_NO_ANSWER;
    ES_TRY(es_direction_make(ctx, model, &d->stocks[symbol->index], index, direction));
    const double widest = direction->logarithmic ? WIDEST_LOGARITHM : INFINITY;
    for (size_t j = 0; j < count; j++)
        if (*numbers[j] != '\0' && !(es_parse_number(numbers[j], &row[j]) && fabs(row[j]) < widest))
            return ES_NO_ANSWER;
    return ES_OK;
}

es_status es_today_read(es_context *ctx, const es_cases *cases, size_t row, es_today *today)
{
    const es_row *cells = &cases->rows->rows[row];
    const size_t column = es_column(cells->header, "fit.covariance");
    es_direction *directions;
    const char **parts;
    double *factor, *mean;
    *today = (es_today){0};
    ES_TRY(es_fitted_state(ctx, cases, row, &mean));
    today->mean = mean;
    ES_TRY(es_split(ctx, es_cell(cells, column), '|', &parts, &today->n));
    if (today->mean == NULL || today->n == 0)
        return ES_FAIL(ctx,
                       "%s: a fit of %s has the columns fit.state and fit.covariance; keep "
                       "them, or fit again",
                       es_cell_place(cells, ES_NONE).text, cases->model->name);
    if (!es_equal(parts[--today->n], "end") || today->n == 0 || today->n > ES_MAX_DRAWN)
        return ES_FAIL_CELL(ctx, cells, column, "this is cut off; fit again");
    ES_NEW(ctx, directions, today->n);
    ES_NEW(ctx, factor, today->n * today->n);
    for (size_t i = 0; i < today->n; i++) {
        const es_status status =
            read_part(ctx, cases->model, parts[i], i, &directions[i], factor + i * today->n);
        if (status == ES_NO_ANSWER)
            return ES_FAIL_CELL(ctx, cells, column, "this is damaged; fit again");
        ES_TRY(status);
    }
    today->directions = directions;
    today->factor = factor;
    return ES_OK;
}
