/* What the user should hear about an optimum: its risk, its ties and the grid's edge. */
#include "decide/optimize/search.h"

#include "epistage/statistics.h"

es_status es_name_candidate(es_context *ctx, const es_search *s, const es_tally *tally,
                            const char **name)
{
    const es_case which = {s->scenarios[0].row, es_candidate_of(s, tally)->row, NULL};
    return es_case_policy_name(ctx, s->problem->cases, which, name);
}

es_status es_describe_tally(es_context *ctx, const es_search *s, const es_tally *tally,
                            const char **text)
{
    const es_interval risk =
        es_share_interval(tally->violations, s->n_scenarios, ES_RISK_CONFIDENCE);
    const double n = (double)s->n_scenarios;
    const char *name;
    ES_TRY(es_name_candidate(ctx, s, tally, &name));
    ES_ASSIGN(*text, es_format(ctx,
                               "%s: mean cost %.6g, over capacity in %zu of %zu scenarios (%.1f%%, "
                               "95%% interval %.1f%% to %.1f%%)",
                               name, tally->cost / n, tally->violations, s->n_scenarios,
                               100 * (double)tally->violations / n, 100 * risk.lo, 100 * risk.hi));
    return ES_OK;
}

static bool position_of(const char *text, double *position)
{
    es_date date;
    if (!es_parse_date(text, &date))
        return es_parse_number(text, position);
    *position = date;
    return true;
}

static void warn_of_edge(es_context *ctx, const es_search *s, size_t grid)
{
    const es_grid *g = &s->problem->grids[grid];
    const es_row *best =
        &s->problem->cases->policies->rows[es_candidate_of(s, s->finished.items)->row];
    const char *cell = es_field(best, g->name);
    bool lower = false, higher = false;
    double chosen;
    if (!position_of(cell, &chosen))
        return;
    for (size_t v = 0; v < g->count; v++) {
        double other = chosen;
        higher |= position_of(g->values[v], &other) ? other > chosen
                                                    : es_same_name(g->values[v], "never");
        lower |= other < chosen;
    }
    /* Nothing lies below 0, so that is no edge of the grid's making. */
    if (lower != higher && (lower || chosen != 0))
        es_warn(ctx,
                "%s%s is %s, on the edge of its grid; a better policy may lie %s, so widen --grid",
                s->group, g->name, cell, lower ? "above" : "below");
}

static es_status tell_worst(es_context *ctx, const es_search *s, const es_search *trained)
{
    const char *which = s == trained ? "" : "held out, ";
    es_worst worst;
    ES_TRY(es_find_worst(ctx, s, trained->finished.items->candidate, &worst));
    if (worst.name == NULL)
        return ES_OK;
    const double risk = (double)worst.violations / (double)s->n_scenarios;
    const bool above = worst.violations > es_most_violations(trained->risk, s->n_scenarios);
    (above ? es_warn : es_note)(
        ctx, "%s%sthe worst what-if case is '%s': over capacity in %zu of %zu scenarios (%.1f%%)%s",
        trained->group, which, worst.name, worst.violations, s->n_scenarios, 100 * risk,
        above ? ", which is above the limit" : "");
    return ES_OK;
}

static es_status tell_held_out(es_context *ctx, const es_search *trained)
{
    const size_t count = trained->n_held_out;
    es_search s = {trained->problem, trained->scenarios + trained->n_scenarios, count, ES_CHEAPEST,
                   .allowed = count};
    es_tally best = {.candidate = trained->finished.items[0].candidate};
    const char *text;
    ES_TRY(es_race(ctx, &s, &(es_tallies){&best, 1}));
    ES_TRY(es_describe_tally(ctx, &s, s.finished.items, &text));
    if (s.finished.items->violations > es_most_violations(trained->risk, count))
        es_warn(ctx,
                "%sheld out, %s, which is above the limit of %g%%; train on more scenarios, or "
                "with --confidence 0.95",
                trained->group, text, 100 * trained->risk);
    else
        es_note(ctx, "%sheld out, %s", trained->group, text);
    return tell_worst(ctx, &s, trained);
}

es_status es_tell_optimum(es_context *ctx, const es_search *s)
{
    const char *text;
    ES_TRY(es_describe_tally(ctx, s, s->finished.items, &text));
    const es_candidate *best = es_candidate_of(s, s->finished.items);
    if (es_is_idle(&best->policy) && s->risk < 1)
        es_note(ctx,
                "%sno measure is needed, as never tightening keeps the limit. The policy is %s",
                s->group, text);
    else
        es_note(ctx, "%sthe best of %zu policies is %s", s->group, s->n_entrants, text);
    for (size_t grid = 0; !best->leads && grid < s->problem->n_grids; grid++)
        warn_of_edge(ctx, s, grid);
    ES_TRY(tell_worst(ctx, s, s));
    return s->n_held_out > 0 ? tell_held_out(ctx, s) : ES_OK;
}

size_t es_count_ties(const es_search *s)
{
    const es_tally *best = s->finished.items;
    const es_candidate *first = es_candidate_of(s, best);
    size_t count = 1;
    /* Thresholds that are never reached tie with having none, so such ties are not told. */
    while (!first->leads && count < s->finished.count && best[count].cost == best->cost &&
           es_candidate_of(s, best + count)->rank == first->rank)
        count++;
    return count;
}

void es_tell_ties(es_context *ctx, const char *group, size_t count, const char *last)
{
    if (count > 1)
        es_warn(ctx,
                "%s%zu policies are tied in cost, up to %s; the one with the fewest violations and "
                "lowest thresholds is first, and --top %zu lists them",
                group, count, last, count);
}

void es_tell_front(es_context *ctx, const char *group, size_t count, size_t n_entrants)
{
    es_note(ctx, "%s%zu of %zu policies are on the front", group, count, n_entrants);
}
