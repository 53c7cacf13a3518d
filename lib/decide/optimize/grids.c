/* From --grid and --policy to one table with a row for each candidate. */
#include "decide/optimize/search.h"

#include "engine/sets.h"

#include <math.h>
#include <string.h>

#define BOUND_SCENARIOS 64
#define FEWEST_POLICIES 100 /* a grid of three values fits, however many stages there are */

static es_status watch(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    double *highest = (double *)data + day->path;
    const es_policy *policy = &day->settings->policy;
    if (policy->indicator < 0)
        return ES_FAIL(ctx, "the thresholds have nothing to watch; set indicator to an output");
    if (day->date < policy->history_end)
        return ES_OK;
    *highest = fmax(*highest, es_lanes_signal(day->lanes, day->lane, policy).indicator);
    *stop = day->over_capacity && day->date > policy->history_end;
    return ES_OK;
}

/* A threshold is of no use above what the indicator reaches, unchecked, before capacity is lost. */
static es_status find_bound(es_context *ctx, const es_search_problem *problem, double *bound,
                            es_settings *settings)
{
    es_case_options what = problem->what;
    es_table some = *what.rows;
    es_row rows[BOUND_SCENARIOS];
    es_path paths[BOUND_SCENARIOS];
    double highest[BOUND_SCENARIOS] = {0};
    es_scenario *scenarios;
    es_cases *cases;
    size_t count = ES_MIN(some.n_rows, BOUND_SCENARIOS);
    for (size_t i = 0; i < count; i++)
        rows[i] = some.rows[i * some.n_rows / count];
    some = (es_table){some.header, rows, count};
    what.rows = count > 0 ? &some : what.rows;
    what.policies = NULL;
    what.quiet = true;
    ES_TRY(es_add_set(ctx, "stage", what.model->stages[0], &what.sets, &what.n_sets));
    ES_TRY(es_cases_make(ctx, &what, &cases));
    ES_TRY(es_list_scenarios(ctx, cases, NULL, 1, problem->options->run.seed, &scenarios, &count));
    for (size_t i = 0; i < count; i++)
        paths[i] = es_scenario_path(&scenarios[i], 0);
    ES_TRY(es_case_inspect(ctx, cases, (es_case){0}, settings, NULL));
    ES_TRY(es_run_listed(ctx, cases, &problem->options->run, paths,
                         (es_job){count, .day = watch, .data = highest}));
    *bound = 0;
    for (size_t i = 0; i < count; i++)
        *bound = fmax(*bound, highest[i]);
    return ES_OK;
}

static double ordered_count(double values, size_t thresholds)
{
    double count = 1;
    for (size_t i = 1; i <= thresholds; i++)
        count *= (values + (double)i - 1) / (double)i;
    return count;
}

/* Round numbers about a quarter apart, from a hundredth of the bound up to it, between 0 and never.
 * Stages are called at levels that differ by factors, which even steps cannot all resolve. They are
 * two digits times 10 to the power of `lowest` or more. */
static es_status geometric_grid(es_context *ctx, double bound, int lowest, size_t thresholds,
                                double most, es_grid *grid)
{
    static const double digits[] = {10, 12, 15, 20, 25, 30, 40, 50, 60, 80};
    const size_t decades = 8;
    es_names values = {0};
    const char *text;
    const size_t span = 2 * ES_COUNT(digits); /* two decades */
    size_t every = 1;
    while (ordered_count((double)span / (double)every + 2, thresholds) > most &&
           every < ES_COUNT(digits))
        every++;
    ES_PUSH(ctx, values.items, values.count, "0");
    for (size_t i = 0; i < ES_COUNT(digits) * decades; i += every) {
        double value;
        ES_ASSIGN(text, es_format(ctx, "%.0fe%d", digits[i % ES_COUNT(digits)],
                                  lowest + (int)(i / ES_COUNT(digits))));
        if (!es_parse_number(text, &value) || value <= bound / 100 || value > bound)
            continue;
        ES_ASSIGN(text, es_copy(ctx, es_number_text(value).text));
        ES_PUSH(ctx, values.items, values.count, text);
    }
    ES_PUSH(ctx, values.items, values.count, "never");
    ES_ASSIGN(text, es_join(ctx, values.items, values.count, ","));
    es_note(ctx, "searching --grid %s", text);
    return es_grid_parse(ctx, text, grid);
}

/* The step is 10, unless that gives under ten values or too many candidates. */
static es_status default_grid(es_context *ctx, const es_search_problem *problem, size_t thresholds,
                              es_grid *grid)
{
    static const double digits[] = {1, 2, 5};
    const char *text;
    const es_model *model = problem->what.model;
    es_settings settings;
    size_t terms[ES_MAX_TERMS];
    double bound;
    double step = 10;
    int bits;
    ES_TRY_IN(ctx, scratch, find_bound(scratch, problem, &bound, &settings));
    const double most = fmax(settings.grid_policies, FEWEST_POLICIES);
    /* A signal's units may be of any size. Ten bits are about three decades. */
    (void)frexp(bound, &bits);
    if (es_sum_terms(settings.policy.indicator, terms) > 0 &&
        model->outputs[terms[0]].role == ES_SERIES_SIGNAL)
        return geometric_grid(ctx, bound, bits * 3 / 10 - 5, thresholds, most, grid);
    if (es_has_learnt_state(model))
        return geometric_grid(ctx, bound, -2, thresholds, most, grid);
    for (size_t i = ES_COUNT(digits); i-- > 0 && bound < 10 * step;)
        step = digits[i];
    for (size_t i = 1, scale = 10;
         ordered_count(bound / step + 2, thresholds) > most || bound / step > 1000; i++) {
        scale *= i % ES_COUNT(digits) == 0 ? 10 : 1;
        step = digits[i % ES_COUNT(digits)] * (double)scale;
    }
    ES_ASSIGN(text, es_format(ctx, "0:%.0f:%.0f", (floor(bound / step) + 1) * step, step));
    es_note(ctx, "searching --grid %s", text);
    return es_grid_parse(ctx, text, grid);
}

static bool is_spoken_for(const es_search_problem *problem, const char *name)
{
    const es_optimize_options *options = problem->options;
    for (size_t g = 0; g < problem->n_grids; g++)
        if (es_same_name(problem->grids[g].name, name))
            return true;
    return es_sets_value(options->sets, options->n_sets, name) != NULL ||
           (options->policies != NULL && es_column(options->policies->header, name) != ES_NONE);
}

static es_status add_named(es_context *ctx, es_search_problem *problem, es_grid grid)
{
    ES_TRY_AT(ctx, es_check_parameter(ctx, problem->what.model, grid.name, ES_USAGE), "--grid %s",
              grid.name);
    if (is_spoken_for(problem, grid.name))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "%s has a grid, and also another grid, a --set or a column in "
                          "--policy; keep one",
                          grid.name);
    ES_PUSH(ctx, problem->grids, problem->n_grids, grid);
    return ES_OK;
}

static es_status add_thresholds(es_context *ctx, es_search_problem *problem, es_grid grid)
{
    const es_model *model = problem->what.model;
    const char *names[ES_MAX_STAGES];
    size_t count = 0;
    for (size_t s = 1; s < model->n_stages; s++) {
        ES_ASSIGN(names[count], es_format(ctx, "threshold_%s", model->stages[s]));
        count += !is_spoken_for(problem, names[count]);
    }
    if (count == 0)
        return ES_FAIL_AS(
            ctx, ES_USAGE,
            "there is no threshold left to search; give --grid NAME=VALUES or --policy");
    if (grid.count == 0)
        ES_TRY(default_grid(ctx, problem, count, &grid));
    for (size_t i = 0; i < count; i++) {
        grid.name = names[i];
        ES_PUSH(ctx, problem->grids, problem->n_grids, grid);
    }
    return ES_OK;
}

static es_status read_grids(es_context *ctx, es_search_problem *problem)
{
    const es_optimize_options *options = problem->options;
    es_grid unnamed = {0};
    for (size_t i = 0; i < options->n_grids; i++) {
        es_grid grid;
        ES_TRY(es_grid_parse(ctx, options->grids[i], &grid));
        if (grid.name != NULL)
            ES_TRY(add_named(ctx, problem, grid));
        else if (unnamed.count > 0)
            return ES_FAIL_AS(ctx, ES_USAGE, "two grids have no name; write --grid NAME=VALUES");
        else
            unnamed = grid;
    }
    if (unnamed.count > 0 || (options->n_grids == 0 && options->policies == NULL))
        return add_thresholds(ctx, problem, unnamed);
    return ES_OK;
}

typedef struct {
    es_context *ctx;
    const es_search_problem *problem;
    es_header *header;
    const char **cells; /* the row being made: the policy file's, then one for each grid */
    size_t line, width;
    size_t *stage;    /* by grid: whose threshold it is, or ES_NONE */
    double *level;    /* by grid: the threshold chosen */
    const char **all; /* every row's cells */
    es_row *rows;
    size_t n_rows, tried;
} crossing;

static bool keeps_order(const crossing *x, size_t grid)
{
    for (size_t g = 0; x->stage[grid] != ES_NONE && g < grid; g++)
        if (x->stage[g] != ES_NONE && (x->stage[g] < x->stage[grid] ? x->level[g] > x->level[grid]
                                                                    : x->level[g] < x->level[grid]))
            return false;
    return true;
}

static es_status cross(crossing *x, size_t grid)
{
    const size_t n_columns = x->header->n_columns;
    if (x->n_rows == ES_MAX_CANDIDATES || x->tried > 20 * (size_t)ES_MAX_CANDIDATES)
        return ES_FAIL_AS(x->ctx, ES_USAGE,
                          "the grid has over %d policies; take a longer step or a shorter range",
                          ES_MAX_CANDIDATES);
    if (grid == x->problem->n_grids) {
        ES_RESERVE(x->ctx, x->all, (x->n_rows + 1) * n_columns);
        memcpy(x->all + x->n_rows * n_columns, x->cells, n_columns * sizeof *x->cells);
        ES_PUSH(x->ctx, x->rows, x->n_rows, (es_row){x->header, NULL, x->line});
        return ES_OK;
    }
    const es_grid *g = &x->problem->grids[grid];
    for (size_t v = 0; v < g->count; v++) {
        x->tried++;
        x->cells[x->width + grid] = g->values[v];
        if (!es_parse_number(g->values[v], &x->level[grid]))
            x->level[grid] = NAN;
        if (keeps_order(x, grid))
            ES_TRY(cross(x, grid + 1));
    }
    return ES_OK;
}

static es_status start_crossing(crossing *x, const es_header *given)
{
    const es_search_problem *problem = x->problem;
    const char **names;
    x->width = given->n_columns;
    ES_NEW(x->ctx, x->header, 1);
    ES_NEW(x->ctx, names, x->width + problem->n_grids);
    ES_NEW(x->ctx, x->cells, x->width + problem->n_grids);
    ES_NEW(x->ctx, x->stage, problem->n_grids);
    ES_NEW(x->ctx, x->level, problem->n_grids);
    /* A row's name no longer tells its candidates apart, so it becomes a label. */
    for (size_t c = 0; c < x->width; c++)
        names[c] = es_same_name(given->names[c], "policy") ? "policy_family" : given->names[c];
    for (size_t g = 0; g < problem->n_grids; g++) {
        names[x->width + g] = problem->grids[g].name;
        x->stage[g] = es_threshold_stage(problem->what.model, problem->grids[g].name);
    }
    *x->header = (es_header){x->width > 0 ? given->file : "--grid", names,
                             x->width + problem->n_grids, NULL};
    return ES_OK;
}

/* If no measure is needed, the answer is to take none, and not the grid's highest thresholds. A
 * threshold with one value was meant, and so was any choice besides that of the rule. */
static es_status add_idle(crossing *x, es_search_problem *problem)
{
    const es_optimize_options *options = problem->options;
    const es_model *model = problem->what.model;
    bool any = false;
    if (options->policies != NULL || options->front || options->n_prefer > 0 || options->risk == 1)
        return ES_OK;
    for (size_t g = 0; g < problem->n_grids; g++) {
        const es_grid *grid = &problem->grids[g];
        const bool of_threshold =
            x->stage[g] != ES_NONE || es_after(grid->name, "second_threshold_") != NULL;
        if (of_threshold
                ? grid->count == 1
                : !model->parameters[es_column_parameter_index(model, grid->name)].of_policy)
            return ES_OK;
        x->cells[g] = of_threshold ? "never" : grid->values[0];
        any |= of_threshold;
    }
    problem->adds_idle = any && x->n_rows < ES_MAX_CANDIDATES;
    return problem->adds_idle ? cross(x, problem->n_grids) : ES_OK;
}

es_status es_make_grid(es_context *ctx, es_search_problem *problem)
{
    const es_table *given =
        problem->options->policies ? problem->options->policies : &es_blank_table;
    crossing x = {.ctx = ctx, .problem = problem};
    es_table *table;
    ES_TRY(read_grids(ctx, problem));
    problem->what.policies = given;
    if (problem->n_grids == 0 || given->n_rows == 0)
        return ES_OK;
    ES_TRY(start_crossing(&x, given->header));
    for (const es_row *row = given->rows; row < given->rows + given->n_rows; row++) {
        for (size_t c = 0; c < x.width; c++) {
            x.cells[c] = es_cell(row, c);
            if (es_column_role(problem->what.model, given->header->names[c]) == ES_ROLE_PARAMETER &&
                !es_cell_is_missing(row, c))
                ES_TRY(es_cell_plain(ctx, row, c, &x.cells[c]));
        }
        x.line = row->line;
        ES_TRY(cross(&x, 0));
    }
    if (x.n_rows == 0)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "the grids hold no thresholds in rising order; widen them");
    ES_TRY(add_idle(&x, problem));
    for (size_t r = 0; r < x.n_rows; r++)
        x.rows[r].cells = x.all + r * x.header->n_columns;
    ES_NEW(ctx, table, 1);
    *table = (es_table){x.header, x.rows, x.n_rows};
    problem->what.policies = table;
    return ES_OK;
}
