/* flows.csv, and the links that each flow makes between strata. */
#include "model/loader.h"

#include <string.h>

const char *const es_flow_kinds[] = {"competing", "daily", "exponential", "linear",
                                     "amount",    "share", "fraction",    "transfer"};

/* Takes age=next and place=other out of the text of a flow's `to`. A level so named wins. */
static es_status take_moves(es_context *ctx, const es_strata *strata, es_flow *flow,
                            const char **text)
{
    const size_t length = strcspn(*text, "[");
    const char *inside = *text + length;
    const char **picks;
    size_t count, kept = 0;
    flow->to_text = *text;
    flow->to_next = flow->to_other = 0;
    if (*inside == '\0' || inside[strlen(inside) - 1] != ']')
        return ES_OK;
    ES_ASSIGN(inside, es_copy_n(ctx, inside + 1, strlen(inside) - 2));
    ES_TRY(es_split(ctx, inside, ':', &picks, &count));
    for (size_t i = 0; i < count; i++) {
        const char **words;
        size_t n_words;
        ES_TRY(es_split(ctx, picks[i], '=', &words, &n_words));
        const size_t axis = n_words == 2 ? es_find_axis(strata, words[0]) : ES_NONE;
        const bool is_word =
            axis < ES_MAX_DIMENSIONS && es_find_level(&strata->axis[axis], words[1]) == ES_NONE;
        if (is_word && es_same_name(words[1], "next"))
            flow->to_next |= 1U << axis;
        else if (is_word && es_same_name(words[1], "other"))
            flow->to_other |= 1U << axis;
        else
            picks[kept++] = picks[i];
    }
    ES_ASSIGN(inside, es_join(ctx, picks, kept, ":"));
    ES_ASSIGN(*text, es_format(ctx, "%.*s[%s]", (int)length, *text, inside));
    return ES_OK;
}

/* An empty cell keeps the end as it is, which for a new flow is outside the model. */
static es_status read_end(es_loader *loader, const es_row *row, bool is_to, es_flow *flow)
{
    es_context *ctx = loader->ctx;
    const es_definitions *d = loader->definitions;
    const size_t column = es_column(row->header, is_to ? "to" : "from");
    const bool is_flow = !is_to && es_flow_splits(flow);
    es_stratum *stratum = is_to ? &flow->to_stratum : &flow->from_stratum;
    const char *text = es_cell(row, column);
    const char *name;
    if (*text == '\0')
        return ES_OK;
    if (is_to)
        ES_TRY(take_moves(ctx, &d->strata, flow, &text));
    ES_TRY_CELL(ctx, row, column, es_picked_parse(ctx, &d->strata, text, &name, stratum));
    const size_t end = es_find_kind(d, name, is_flow ? ES_IS_FLOW : ES_IS_STOCK);
    if (is_flow && end == ES_NONE)
        return ES_FAIL_CELL(ctx, row, column, "'%s' is not a flow; name an earlier one to split",
                            name);
    if (!is_flow && (end == ES_NONE || !d->stocks[end].holds_people))
        return ES_FAIL_CELL(ctx, row, column,
                            "'%s' is not a compartment; add it to compartments.csv", name);
    *(is_to ? &flow->to : &flow->from) = end;
    return ES_OK;
}

static size_t after_move(size_t index, size_t from, size_t to)
{
    if (index == from)
        return to;
    return index + (to <= index && index < from) - (from < index && index <= to);
}

/* Flows take their turns in table order, so a derived model must be able to cut in. */
static es_status move_flow(es_loader *loader, const es_row *row, size_t from)
{
    es_definitions *d = loader->definitions;
    const size_t column = es_column(row->header, "after");
    const size_t anchor = es_find_kind(d, es_cell(row, column), ES_IS_FLOW);
    if (*es_cell(row, column) == '\0')
        return ES_OK;
    if (anchor == ES_NONE || anchor == from)
        return ES_FAIL_CELL(loader->ctx, row, column,
                            "'%s' is not another flow; name an earlier one", es_cell(row, column));
    const size_t to = anchor + (anchor < from);
    const es_flow moved = d->flows[from];
    for (size_t f = from; f != to; f = f < to ? f + 1 : f - 1)
        d->flows[f] = d->flows[f < to ? f + 1 : f - 1];
    d->flows[to] = moved;
    for (es_flow *flow = d->flows; flow != NULL && flow < d->flows + d->n_flows; flow++)
        if (es_flow_splits(flow))
            flow->from = after_move(flow->from, from, to);
    for (es_symbol *symbol = d->symbols; symbol < d->symbols + d->names.count; symbol++)
        if (symbol->kind == ES_IS_FLOW)
            symbol->index = after_move(symbol->index, from, to);
    return ES_OK;
}

static es_status read_row(es_loader *loader, const es_row *row)
{
    es_context *ctx = loader->ctx;
    es_definitions *d = loader->definitions;
    const char *name = es_field(row, "name");
    size_t index = es_find_kind(d, name, ES_IS_FLOW);
    if (index == ES_NONE) {
        index = d->n_flows;
        ES_TRY_CELL(ctx, row, ES_NONE, es_declare(loader, name, (es_symbol){ES_IS_FLOW, index}));
        ES_PUSH(ctx, d->flows, d->n_flows, (es_flow){name, .from = ES_NONE, .to = ES_NONE});
    }
    es_flow *flow = &d->flows[index];
    const bool was_split = es_flow_splits(flow);
    size_t kind = flow->kind;
    ES_ASSIGN(flow->place, es_copy(ctx, es_cell_place(row, ES_NONE).text));
    ES_TRY(es_field_choice(ctx, row, "kind", es_flow_kinds, ES_COUNT(es_flow_kinds), &kind));
    flow->kind = (es_flow_kind)kind;
    if (was_split != es_flow_splits(flow))
        flow->from = ES_NONE;
    ES_TRY(read_end(loader, row, false, flow));
    ES_TRY(read_end(loader, row, true, flow));
    ES_TRY(es_field_formula(ctx, row, "rate", &flow->rate));
    ES_TRY(es_refuse_date(loader, flow->rate));
    return move_flow(loader, row, index);
}

static es_status check_flow(es_context *ctx, const es_definitions *d, const es_flow *flow)
{
    const bool absolute = flow->kind == ES_FLOW_AMOUNT || flow->kind == ES_FLOW_TRANSFER;
    if (flow->rate == NULL)
        return ES_FAIL(ctx, "the rate is missing; fill it in");
    if (flow->from == ES_NONE && (!absolute || flow->to == ES_NONE))
        return ES_FAIL(ctx, "'from' is missing; only an amount or a transfer comes from outside");
    if (es_flow_splits(flow) &&
        (&d->flows[flow->from] >= flow || d->flows[flow->from].kind == ES_FLOW_TRANSFER))
        return ES_FAIL(ctx, "only an earlier flow that is no transfer can be split; move this row");
    return ES_OK;
}

/* Takes the stratum from a link's source to its end. False if there is nowhere to go. */
static bool move_on(const es_strata *strata, const es_flow *flow, es_stratum *at)
{
    bool moves = flow->to_other == 0;
    for (size_t a = 0; a < ES_MAX_DIMENSIONS; a++) {
        if (es_has_axis(flow->to_next, a)) {
            if (at->level[a] + 1U == strata->axis[a].n_levels)
                return false;
            at->level[a]++;
        } else if (es_has_axis(flow->to_other, a)) {
            moves |= at->level[a] != at->level[a + ES_MAX_DIMENSIONS];
            at->level[a] = at->level[a + ES_MAX_DIMENSIONS];
        }
    }
    return moves;
}

static es_status add_links(es_context *ctx, es_definitions *d, es_flow *flow)
{
    const es_strata *strata = &d->strata;
    es_axes from_axes = 0;
    size_t from_first = 0;
    if (flow->from != ES_NONE) {
        from_axes = es_flow_splits(flow) ? d->flows[flow->from].axes : d->stocks[flow->from].axes;
        from_first =
            es_flow_splits(flow) ? d->flows[flow->from].first : d->stocks[flow->from].first;
    }
    const es_stock *to = flow->to == ES_NONE ? &(es_stock){0} : &d->stocks[flow->to];
    const es_axes moved = flow->to_next | flow->to_other;
    const es_axes stray = ((flow->from_stratum.axes | moved) & ~from_axes) |
                          ((flow->to_stratum.axes | moved) & ~to->axes);
    if (stray != 0)
        return ES_FAIL(ctx, "a level of %s is picked where there is no such dimension; remove it",
                       es_first_axis_name(strata, stray));
    const es_axes twice = (moved & flow->to_stratum.axes) | (flow->to_next & flow->to_other);
    if (twice != 0)
        return ES_FAIL(ctx, "two levels of %s are picked; keep one",
                       es_first_axis_name(strata, twice));
    const es_axes open = to->axes & ~from_axes & ~flow->to_stratum.axes;
    if (flow->from != ES_NONE && open != 0)
        return ES_FAIL(ctx, "say which %s the flow leads to, as in %s[level]",
                       es_first_axis_name(strata, open), to->name);
    flow->axes = flow->from == ES_NONE ? open : from_axes & ~flow->from_stratum.axes;
    flow->axes |= flow->to_other << ES_MAX_DIMENSIONS;
    flow->first = d->n_links;
    const size_t count = es_strata_size(strata, flow->axes);
    if (d->n_links + count > ES_MAX_CELLS)
        return ES_FAIL(ctx, "flows times strata may be %d; use fewer", ES_MAX_CELLS);
    for (size_t cell = 0; cell < count; cell++) {
        es_link link = {(size_t)(flow - d->flows), ES_NONE, ES_NONE, false};
        es_stratum at =
            es_stratum_with(es_stratum_at(strata, flow->axes, cell), &flow->from_stratum);
        if (flow->from != ES_NONE)
            link.from = from_first + es_cell_of(strata, from_axes, &at);
        link.is_void = !move_on(strata, flow, &at);
        at = es_stratum_with(at, &flow->to_stratum);
        if (flow->to != ES_NONE)
            link.to = to->first + es_cell_of(strata, to->axes, &at);
        ES_PUSH(ctx, d->links, d->n_links, link);
    }
    return ES_OK;
}

es_status es_load_flows(es_loader *loader)
{
    es_context *ctx = loader->ctx;
    es_definitions *d = loader->definitions;
    ES_TRY(es_load_rows(loader, "flows.csv", "!name,from,to,rate,kind,after", read_row));
    for (size_t f = 0; f < d->n_flows; f++) {
        ES_TRY_AT(ctx, check_flow(ctx, d, &d->flows[f]), "%s", d->flows[f].place);
        ES_TRY_AT(ctx, add_links(ctx, d, &d->flows[f]), "%s", d->flows[f].place);
    }
    return ES_OK;
}
