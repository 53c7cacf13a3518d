#include "infer/kalman/directions.h"

#include "epistage/random.h"
#include "kernel/scalar.h"

#include <math.h>

static const double NOBODY = 1e-9; /* people: keeps the logarithm of an empty compartment finite */

bool es_is_learnt(const es_model *model, const es_stock *stock)
{
    return !stock->holds_people &&
           (stock->noise != NULL || es_prefixed(model, "doubt_", stock->name) != ES_NONE);
}

static const es_stock *reserve_of(const es_definitions *d)
{
    const es_symbol *symbol = es_find_symbol(d, "S");
    return symbol != NULL && symbol->kind == ES_IS_STOCK ? &d->stocks[symbol->index] : NULL;
}

static ptrdiff_t to_reserve(const es_definitions *d, const es_stock *stock)
{
    const es_stock *reserve = reserve_of(d);
    return stock->holds_people && reserve != NULL && reserve->axes == stock->axes
               ? (ptrdiff_t)reserve->first - (ptrdiff_t)stock->first
               : 0;
}

bool es_is_transient(const es_model *model, const es_stock *stock)
{
    const es_definitions *d = model->definitions;
    bool left = false;
    for (const es_flow *f = d->flows; f < d->flows + d->n_flows; f++)
        left |= !es_flow_splits(f) && f->from == (size_t)(stock - d->stocks);
    return left && stock->holds_people && stock != reserve_of(d);
}

es_axes es_group_axes(const es_model *model)
{
    const es_definitions *d = model->definitions;
    es_axes axes = 0;
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++)
        axes |= es_is_learnt(model, s) ? s->axes : 0;
    return axes & d->strata.people;
}

static es_axes axes_of(const es_model *model, const es_stock *stock)
{
    return stock->holds_people ? stock->axes & es_group_axes(model) : stock->axes;
}

size_t es_count_directions(const es_model *model, const es_stock *stock)
{
    return es_strata_size(&model->definitions->strata, axes_of(model, stock));
}

es_status es_direction_make(es_context *ctx, const es_model *model, const es_stock *stock,
                            size_t index, es_direction *direction)
{
    const es_strata *strata = &model->definitions->strata;
    const es_axes axes = axes_of(model, stock);
    *direction = (es_direction){stock, index,
                                .logarithmic = stock->holds_people ||
                                               es_after(stock->name, "volatility_") != NULL,
                                .to_reserve = to_reserve(model->definitions, stock)};
    for (size_t i = 0, size = es_strata_size(strata, stock->axes); i < size; i++) {
        const es_stratum at = es_stratum_at(strata, stock->axes, i);
        if (es_cell_of(strata, axes, &at) == index)
            ES_PUSH(ctx, direction->cells, direction->n_cells,
                    ES_SNAPSHOT_CELLS + stock->first + i);
    }
    return ES_OK;
}

double es_measure_along(const es_direction *direction, const double *snapshot)
{
    double sum = 0;
    for (size_t i = 0; i < direction->n_cells; i++)
        sum += snapshot[direction->cells[i]];
    return direction->logarithmic ? es_log(sum + NOBODY) : sum;
}

static void change(double *cell, ptrdiff_t reserve, double amount)
{
    if (reserve != 0) {
        amount = fmin(amount, cell[reserve]);
        cell[reserve] -= amount;
    }
    *cell += amount;
}

void es_move_along(const es_direction *direction, double distance, double *snapshot)
{
    const double growth = direction->logarithmic ? es_exp(distance) - 1 : 0;
    for (size_t i = 0; i < direction->n_cells; i++) {
        double *cell = snapshot + direction->cells[i];
        change(cell, direction->to_reserve, direction->logarithmic ? *cell * growth : distance);
    }
}

/* Systematic rounding: each cell is right on average, and the remainder is carried on. */
void es_round_people(const es_model *model, uint64_t seed, double *snapshot)
{
    const es_definitions *d = model->definitions;
    const es_stock *reserve = reserve_of(d);
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++) {
        double *cell = snapshot + ES_SNAPSHOT_CELLS + s->first;
        double carried = es_uniform(ES_STREAM_FILTER, seed, (uint32_t)s->first, 1);
        for (size_t left = es_strata_size(&d->strata, s->axes);
             s->holds_people && s != reserve && left > 0; left--, cell++) {
            const double whole = floor(*cell + carried);
            carried += *cell - whole;
            change(cell, to_reserve(d, s), whole - *cell);
        }
    }
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++)
        for (size_t i = 0; s->holds_people && i < es_strata_size(&d->strata, s->axes); i++)
            snapshot[ES_SNAPSHOT_CELLS + s->first + i] =
                fabs(rint(snapshot[ES_SNAPSHOT_CELLS + s->first + i]));
}

const char *es_probe_at(es_context *ctx, const es_model *model, const char *expression,
                        es_axes axes, size_t cell)
{
    const es_strata *strata = &model->definitions->strata;
    const es_stratum at = es_stratum_at(strata, axes, cell);
    const char *text = es_format(ctx, "(%s)", expression);
    for (size_t a = 0; a < ES_AXES && text != NULL; a++)
        if (es_has_axis(axes, a))
            text = es_format(ctx, "%s * (%s == %d)", text, strata->axis[a].name, at.level[a]);
    return text == NULL ? NULL : es_format(ctx, "highest(%s)", text);
}
