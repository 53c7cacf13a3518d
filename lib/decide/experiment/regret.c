#include "epistage/regret.h"

#include "decide/experiment/runs.h"
#include "decide/experiment/weighted.h"
#include "io/sheet.h"

#include <math.h>

static const char DOMINATED[] = "dominated";

/* An input column that the output repeats, from a future's or a strategy's first row. */
typedef struct {
    size_t column;
    bool of_future;
} carried_column;

typedef struct {
    const es_regret_options *options;
    es_experiment runs;
    double *best;              /* by future, then outcome */
    const char **regret_names; /* per outcome */
    carried_column *carried;   /* the keys, then the labels */
    size_t n_keys, n_carried;
    const char ***strategy_cells; /* per strategy, respelled */
} analysis;

static bool lists(es_column_names list, const char *name)
{
    return es_find_name(list.names, list.count, name) != ES_NONE;
}

static es_status check_among_outcomes(es_context *ctx, const es_regret_options *options,
                                      es_column_names list, const char *flag)
{
    for (size_t i = 0; i < list.count; i++)
        if (!lists(options->outcomes, list.names[i]))
            return ES_FAIL_AS(ctx, ES_USAGE, "%s names '%s'; add it to --outcomes", flag,
                              list.names[i]);
    return ES_OK;
}

static es_status check_options(es_context *ctx, const es_regret_options *options)
{
    const es_column_names roles[] = {options->future, options->strategy, options->outcomes};
    const char **named = NULL;
    size_t n_named = 0;
    for (size_t r = 0; r < ES_COUNT(roles); r++) {
        if (roles[r].count == 0)
            return ES_FAIL_AS(ctx, ES_USAGE, "future, strategy and outcomes each need a column");
        for (size_t i = 0; i < roles[r].count; i++) {
            if (es_find_name(named, n_named, roles[r].names[i]) != ES_NONE)
                return ES_FAIL_AS(ctx, ES_USAGE,
                                  "name '%s' only once among --future, --strategy and --outcomes",
                                  roles[r].names[i]);
            ES_PUSH(ctx, named, n_named, roles[r].names[i]);
        }
    }
    ES_TRY(check_among_outcomes(ctx, options, options->maximize, "--maximize"));
    return check_among_outcomes(ctx, options, options->pareto, "--pareto");
}

static double outcome(const analysis *a, size_t future, size_t strategy, size_t o)
{
    const es_experiment *runs = &a->runs;
    const size_t run = future * runs->strategies.members.count + strategy;
    return runs->outcomes[run * runs->n_outcomes + o];
}

static double regret(const analysis *a, size_t future, size_t strategy, size_t o)
{
    return fabs(outcome(a, future, strategy, o) - a->best[future * a->runs.n_outcomes + o]);
}

static es_status find_best(es_context *ctx, analysis *a)
{
    const es_experiment *runs = &a->runs;
    ES_NEW(ctx, a->best, runs->futures.members.count * runs->n_outcomes);
    for (size_t o = 0; o < runs->n_outcomes; o++) {
        const char *name = a->options->outcomes.names[o];
        const bool more_is_better = lists(a->options->maximize, name);
        for (size_t f = 0; f < runs->futures.members.count; f++) {
            double least = INFINITY;
            double most = -INFINITY;
            for (size_t s = 0; s < runs->strategies.members.count; s++) {
                least = fmin(least, outcome(a, f, s, o));
                most = fmax(most, outcome(a, f, s, o));
            }
            if (!isfinite(most - least))
                return ES_FAIL(ctx, "the values of '%s' are too far apart; rescale them", name);
            a->best[f * runs->n_outcomes + o] = more_is_better ? most : least;
        }
    }
    return ES_OK;
}

/* A label is carried if the output's rows each have one value of it. */
static es_status choose_columns(es_context *ctx, analysis *a)
{
    const es_regret_options *options = a->options;
    const es_experiment *runs = &a->runs;
    ES_NEW(ctx, a->regret_names, runs->n_outcomes);
    for (size_t o = 0; o < runs->n_outcomes; o++)
        ES_ASSIGN(a->regret_names[o],
                  es_format(ctx, "%s_regret", runs->header->names[runs->outcome_columns[o]]));

    for (size_t k = 0; options->per_future && k < runs->futures.n_keys; k++)
        ES_PUSH(ctx, a->carried, a->n_carried, (carried_column){runs->futures.keys[k], true});
    for (size_t k = 0; k < runs->strategies.n_keys; k++)
        ES_PUSH(ctx, a->carried, a->n_carried, (carried_column){runs->strategies.keys[k], false});
    a->n_keys = a->n_carried;

    const es_column_names ours = {a->regret_names, runs->n_outcomes};
    for (size_t c = 0; c < runs->header->n_columns; c++) {
        const char *name = runs->header->names[c];
        if (lists(options->future, name) || lists(options->strategy, name) ||
            lists(options->outcomes, name) || lists(ours, name) || es_same_name(name, DOMINATED))
            continue;
        const bool of_future = runs->strategies.varies[c];
        if (!of_future || (options->per_future && !runs->futures.varies[c]))
            ES_PUSH(ctx, a->carried, a->n_carried, (carried_column){c, of_future});
    }
    return ES_OK;
}

/* A member's cells. Its name stays as it was typed, whatever the file's spelling. */
static es_status member_cells(es_context *ctx, const es_run_axis *axis, size_t member,
                              const char ***cells)
{
    const es_row *row = &axis->first_rows[member];
    ES_NEW(ctx, *cells, row->header->n_columns);
    for (size_t k = 0; k < axis->n_keys; k++)
        (*cells)[axis->keys[k]] = row->cells[axis->keys[k]];
    for (size_t c = 0; c < row->header->n_columns; c++)
        if ((*cells)[c] == NULL && !axis->varies[c])
            ES_TRY(es_cell_carried(ctx, row, c, &(*cells)[c]));
    return ES_OK;
}

/* The keys if `labels` is false. */
static void carried_cells(es_sheet *sheet, const analysis *a, bool labels,
                          const char *const *of_future, const char *const *of_strategy)
{
    for (size_t i = labels ? a->n_keys : 0; i < (labels ? a->n_carried : a->n_keys); i++) {
        const carried_column *c = &a->carried[i];
        es_sheet_text(sheet, (c->of_future ? of_future : of_strategy)[c->column], "%s",
                      a->runs.header->names[c->column]);
    }
}

static es_status run_row(es_sheet *sheet, const analysis *a, size_t f,
                         const char *const *future_cells, size_t s)
{
    const es_experiment *runs = &a->runs;
    carried_cells(sheet, a, false, future_cells, a->strategy_cells[s]);
    for (size_t o = 0; o < runs->n_outcomes; o++)
        es_sheet_number(sheet, regret(a, f, s, o), "%s", a->regret_names[o]);
    for (size_t o = 0; o < runs->n_outcomes; o++)
        es_sheet_number(sheet, outcome(a, f, s, o), "%s",
                        runs->header->names[runs->outcome_columns[o]]);
    carried_cells(sheet, a, true, future_cells, a->strategy_cells[s]);
    return es_sheet_end_row(sheet);
}

static es_status write_runs(es_context *ctx, const analysis *a, es_sheet *sheet)
{
    const size_t n_futures = a->runs.futures.members.count;
    for (size_t f = 0; f < n_futures; f++) {
        const char **future_cells;
        ES_TRY(member_cells(ctx, &a->runs.futures, f, &future_cells));
        for (size_t s = 0; s < a->runs.strategies.members.count; s++)
            ES_TRY_ROW(sheet, run_row(sheet, a, f, future_cells, s));
        es_progress(ctx, "writing regrets", (double)(f + 1) / (double)n_futures);
    }
    return ES_OK;
}

/* By strategy, then outcome. */
static es_status find_quantiles(es_context *ctx, const analysis *a, double **quantiles)
{
    const es_experiment *runs = &a->runs;
    const size_t n_futures = runs->futures.members.count;
    const size_t n_strategies = runs->strategies.members.count;
    if (runs->weights != NULL)
        ES_TRY_AT(ctx, es_weights_as_copies(ctx, runs->weights, n_futures), "%s",
                  runs->header->file);
    es_weighted *items;
    ES_NEW(ctx, items, n_futures);
    ES_NEW(ctx, *quantiles, n_strategies * runs->n_outcomes);
    for (size_t s = 0; s < n_strategies; s++) {
        for (size_t o = 0; o < runs->n_outcomes; o++) {
            for (size_t f = 0; f < n_futures; f++)
                items[f] = (es_weighted){regret(a, f, s, o), runs->weights ? runs->weights[f] : 1};
            (*quantiles)[s * runs->n_outcomes + o] =
                es_weighted_quantile(items, n_futures, a->options->quantile);
        }
        es_progress(ctx, "ranking regrets", (double)(s + 1) / (double)n_strategies);
    }
    return ES_OK;
}

static bool is_dominated(const analysis *a, const double *quantiles, const bool *judged,
                         size_t strategy)
{
    const size_t width = a->runs.n_outcomes;
    const double *own = &quantiles[strategy * width];
    for (size_t rival = 0; rival < a->runs.strategies.members.count; rival++) {
        const double *other = &quantiles[rival * width];
        bool better = false;
        bool holds = true;
        for (size_t o = 0; holds && o < width; o++) {
            better = better || (judged[o] && other[o] < own[o]);
            holds = !judged[o] || other[o] < own[o] || (a->options->weak && other[o] == own[o]);
        }
        if (holds && better)
            return true;
    }
    return false;
}

static es_status strategy_row(es_sheet *sheet, const analysis *a, size_t s, const double *regrets,
                              bool dominated)
{
    carried_cells(sheet, a, false, a->strategy_cells[s], a->strategy_cells[s]);
    for (size_t o = 0; o < a->runs.n_outcomes; o++)
        es_sheet_number(sheet, regrets[o], "%s", a->regret_names[o]);
    es_sheet_number(sheet, dominated, "%s", DOMINATED);
    carried_cells(sheet, a, true, a->strategy_cells[s], a->strategy_cells[s]);
    return es_sheet_end_row(sheet);
}

static es_status write_strategies(es_context *ctx, const analysis *a, es_sheet *sheet)
{
    const es_regret_options *options = a->options;
    const size_t width = a->runs.n_outcomes;
    const size_t n_strategies = a->runs.strategies.members.count;
    double *quantiles;
    ES_TRY(find_quantiles(ctx, a, &quantiles));
    bool *judged;
    ES_NEW(ctx, judged, width);
    for (size_t o = 0; o < width; o++)
        judged[o] =
            options->pareto.count == 0 || lists(options->pareto, options->outcomes.names[o]);

    for (size_t s = 0; s < n_strategies; s++) {
        const bool dominated = is_dominated(a, quantiles, judged, s);
        ES_TRY_ROW(sheet, strategy_row(sheet, a, s, &quantiles[s * width], dominated));
        es_progress(ctx, "comparing strategies", (double)(s + 1) / (double)n_strategies);
    }
    return ES_OK;
}

es_status es_regret(es_context *ctx, es_reader *runs, const es_regret_options *options,
                    es_writer *out)
{
    analysis a = {.options = options};
    ES_TRY(check_options(ctx, options));
    ES_TRY(es_runs_read(ctx, runs, options, &a.runs));
    const es_run_axis *strategies = &a.runs.strategies;
    if (strategies->members.count == 1)
        es_warn(ctx, "there is only one strategy, so every regret is 0; check --strategy");
    ES_NEW(ctx, a.strategy_cells, strategies->members.count);
    for (size_t s = 0; s < strategies->members.count; s++)
        ES_TRY(member_cells(ctx, strategies, s, &a.strategy_cells[s]));
    ES_TRY(find_best(ctx, &a));
    ES_TRY(choose_columns(ctx, &a));
    es_sheet sheet = {ctx, out, .naming = true};
    return (options->per_future ? write_runs : write_strategies)(ctx, &a, &sheet);
}
