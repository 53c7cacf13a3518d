#include "infer/calibrate/targets.h"

#include "epistage/cases.h"
#include "epistage/text.h"

#include <math.h>

#define MAX_TARGETS 1000

enum { OUTPUT, FROM, UNTIL, LO, HI, N_NEEDED, START_LO = N_NEEDED, START_HI, GROUP, N_COLUMNS };

static es_status read_days(es_context *ctx, const size_t *at, es_date start_date, es_band *t)
{
    ES_TRY(es_cell_date(ctx, t->row, at[FROM], &t->from));
    ES_TRY(es_cell_date(ctx, t->row, at[UNTIL], &t->until));
    if (t->until < t->from)
        return ES_FAIL_CELL(ctx, t->row, at[UNTIL], "it ends before it starts; swap the dates");
    if (t->from < start_date || t->until - start_date >= ES_MAX_DAYS)
        return ES_FAIL_CELL(ctx, t->row, at[t->from < start_date ? FROM : UNTIL],
                            "the model runs for at most %d days from %s; keep targets within those",
                            ES_MAX_DAYS, es_date_text(start_date).text);
    return ES_OK;
}

static es_status read_band(es_context *ctx, const size_t *at, es_band *t)
{
    for (size_t side = ES_LOW; side <= ES_HIGH; side++) {
        const double outward = side == ES_LOW ? -1 : 1;
        ES_TRY(es_cell_number(ctx, t->row, at[LO + side], &t->final[side]));
        if (!(fabs(t->final[side]) <= 1e100))
            return ES_FAIL_CELL(ctx, t->row, at[LO + side],
                                "a band needs both ends, within 1e100; for an open one, give the "
                                "most or least that is possible");
        t->now[side] = NAN;
        if (at[START_LO + side] != ES_NONE)
            ES_TRY(es_cell_number(ctx, t->row, at[START_LO + side], &t->now[side]));
        if (isnan(t->now[side]))
            t->now[side] = outward * INFINITY;
        if (outward * t->now[side] < outward * t->final[side])
            return ES_FAIL_CELL(ctx, t->row, at[START_LO + side],
                                "the starting band must hold the final one; widen it");
    }
    if (!(t->final[ES_HIGH] - t->final[ES_LOW] > 1e-100))
        return ES_FAIL_CELL(ctx, t->row, at[HI], "hi must be above lo; widen the band");
    return ES_OK;
}

es_status es_targets_read(es_context *ctx, const es_model *model, const es_table *table,
                          es_date start_date, es_targets *targets)
{
    static const char *const names[N_COLUMNS] = {"output", "from",     "until",    "lo",
                                                 "hi",     "start_lo", "start_hi", "group"};
    size_t at[N_COLUMNS];
    es_index groups = {0};
    for (size_t c = 0; c < N_COLUMNS; c++) {
        at[c] = es_column(table->header, names[c]);
        if (c < N_NEEDED)
            ES_TRY(es_need_column(ctx, table->header, names[c], &at[c]));
    }
    if (table->n_rows == 0 || table->n_rows > MAX_TARGETS)
        return ES_FAIL(ctx,
                       "%s has %zu targets; give from 1 to %d, with longer stretches if needed",
                       table->header->file, table->n_rows, MAX_TARGETS);
    *targets = (es_targets){.count = table->n_rows, .last_day = start_date};
    ES_NEW(ctx, targets->items, targets->count);
    for (size_t r = 0; r < targets->count; r++) {
        const es_row *row = &table->rows[r];
        const char *output = es_cell(row, at[OUTPUT]);
        const char *group = *es_cell(row, at[GROUP]) != '\0' ? es_cell(row, at[GROUP]) : output;
        es_band *t = &targets->items[r];
        *t = (es_band){.row = row, .output = es_model_output(model, output)};
        if (t->output == ES_NONE)
            return ES_FAIL_CELL(ctx, row, at[OUTPUT],
                                "%s has no output '%s'; 'epistage describe' lists them",
                                model->name, output);
        ES_TRY(read_days(ctx, at, start_date, t));
        ES_TRY(read_band(ctx, at, t));
        ES_TRY(es_index_add_text(ctx, &groups, group, &t->group));
        targets->last_day = ES_MAX(t->until, targets->last_day);
    }
    targets->n_groups = groups.count;
    return ES_OK;
}

bool es_targets_hold(const es_targets *targets, const double *values)
{
    for (size_t i = 0; i < targets->count; i++)
        if (!es_target_holds(&targets->items[i], values[i]))
            return false;
    return true;
}

double es_target_distance(const es_band *target, double value)
{
    const double *band = target->final;
    return fabs(2 * value - band[ES_LOW] - band[ES_HIGH]) / (band[ES_HIGH] - band[ES_LOW]);
}

size_t es_targets_final(const es_targets *targets)
{
    size_t count = 0;
    for (const es_band *t = targets->items; t < targets->items + targets->count; t++)
        count += t->now[ES_LOW] == t->final[ES_LOW] && t->now[ES_HIGH] == t->final[ES_HIGH];
    return count;
}

/* The tightest bound that holds the points and the final band. */
static double tightest_bound(const es_targets *targets, size_t i, size_t side,
                             const double *const *values, size_t n_points)
{
    double bound = targets->items[i].final[side];
    for (size_t p = 0; p < n_points; p++)
        bound = side == ES_LOW ? fmin(bound, values[p][i]) : fmax(bound, values[p][i]);
    return bound;
}

void es_targets_enclose(es_targets *targets, const double *const *values, size_t n_points)
{
    for (size_t i = 0; i < targets->count; i++)
        for (size_t side = ES_LOW; side <= ES_HIGH; side++)
            if (isinf(targets->items[i].now[side]))
                targets->items[i].now[side] = tightest_bound(targets, i, side, values, n_points);
}

static void narrow_side(es_targets *targets, size_t group, size_t side, const double *const *values,
                        size_t n_points)
{
    double left = 0; /* the share of the way that cannot be gone */
    for (size_t i = 0; i < targets->count; i++) {
        const es_band *t = &targets->items[i];
        if (t->group == group && t->now[side] != t->final[side])
            left =
                fmax(left, (tightest_bound(targets, i, side, values, n_points) - t->final[side]) /
                               (t->now[side] - t->final[side]));
    }
    for (size_t i = 0; i < targets->count; i++) {
        es_band *t = &targets->items[i];
        if (t->group != group)
            continue;
        /* Rounding must not shut out the point that set the limit. */
        const double moved = t->final[side] + left * (t->now[side] - t->final[side]);
        const double needed = tightest_bound(targets, i, side, values, n_points);
        t->now[side] = side == ES_LOW ? fmin(moved, needed) : fmax(moved, needed);
    }
}

void es_targets_narrow(es_targets *targets, const double *const *values, size_t n_points)
{
    for (size_t group = 0; group < targets->n_groups; group++)
        for (size_t side = ES_LOW; side <= ES_HIGH; side++)
            narrow_side(targets, group, side, values, n_points);
}
