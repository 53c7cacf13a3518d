/* compartments.csv and states.csv. A row of a base's name changes the cells that it fills. */
#include "model/loader.h"

static es_status read_stock(es_loader *loader, const es_row *row, bool of_people, es_stock **stock)
{
    es_context *ctx = loader->ctx;
    es_definitions *d = loader->definitions;
    const char *name = es_field(row, "name");
    size_t index = es_find_kind(d, name, ES_IS_STOCK);
    if (index == ES_NONE || d->stocks[index].holds_people != of_people) {
        es_stock fresh = {name, .holds_people = of_people,
                          .axes = of_people ? d->strata.people : 0};
        index = d->n_stocks;
        ES_ASSIGN(fresh.place, es_copy(ctx, es_cell_place(row, ES_NONE).text));
        ES_TRY_CELL(ctx, row, ES_NONE, es_declare(loader, name, (es_symbol){ES_IS_STOCK, index}));
        ES_PUSH(ctx, d->stocks, d->n_stocks, fresh);
    }
    *stock = &d->stocks[index];
    ES_TRY(es_field_axes(loader, row, "dimensions", &(*stock)->axes));
    return es_field_formula(ctx, row, "initial", &(*stock)->initial);
}

static es_status read_compartment(es_loader *loader, const es_row *row)
{
    es_stock *stock;
    ES_TRY(read_stock(loader, row, true, &stock));
    return es_refuse_date(loader, stock->initial);
}

static es_status read_state(es_loader *loader, const es_row *row)
{
    es_stock *stock;
    ES_TRY(read_stock(loader, row, false, &stock));
    ES_TRY(es_field_formula(loader->ctx, row, "change", &stock->change));
    ES_TRY(es_field_formula(loader->ctx, row, "update", &stock->update));
    return es_field_formula(loader->ctx, row, "noise", &stock->noise);
}

es_status es_load_stocks(es_loader *loader)
{
    es_definitions *d = loader->definitions;
    ES_TRY(es_load_rows(loader, "compartments.csv", "!name,initial,dimensions", read_compartment));
    if (d->n_stocks == 0)
        return ES_FAIL(loader->ctx, "%s has no compartments; add compartments.csv, or a base",
                       loader->model->name);
    ES_TRY(es_load_rows(loader, "states.csv", "!name,initial,dimensions,change,update,noise",
                        read_state));
    for (size_t s = 0; s < d->n_stocks; s++) {
        d->stocks[s].first = d->n_cells;
        d->n_cells += es_strata_size(&d->strata, d->stocks[s].axes);
        if (d->n_cells > ES_MAX_CELLS)
            return ES_FAIL(loader->ctx, "%s: the state may hold %d numbers; use fewer strata",
                           d->stocks[s].place, ES_MAX_CELLS);
    }
    return ES_OK;
}
