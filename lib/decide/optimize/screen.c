/* A first cut by each candidate's deterministic path, for models that ask for one. */
#include "decide/optimize/search.h"

static bool was_drawn(const es_cases *cases, size_t column)
{
    const es_table *rows = cases->rows;
    const size_t p = es_model_parameter(cases->model, rows->header->names[column]);
    if (p == ES_NONE || cases->model->parameters[p].prior.kind == ES_NO_PRIOR ||
        es_column(rows->header, "seed") == ES_NONE)
        return false;
    return rows->n_rows < 2 ||
           !es_equal(es_cell(&rows->rows[0], column), es_cell(&rows->rows[1], column));
}

static es_status test_day(es_context *ctx, void *failed, const es_day *day, bool *stop)
{
    (void)ctx;
    *stop = ((bool *)failed)[day->path] = !day->screen;
    return ES_OK;
}

es_status es_screen(es_context *ctx, const es_search_problem *problem, size_t row,
                    es_tallies *tallies)
{
    const es_reading *screen = &problem->cases->compiled->program.daily[ES_READ_SCREEN];
    es_case_options what = problem->what;
    es_path *paths;
    bool *failed;
    es_row point = problem->cases->rows->rows[row];
    const char **cells;
    es_cases *means;
    size_t kept = 0;
    if (screen->fixed && screen->value != 0)
        return ES_OK;
    /* The scenario's row without its draws, so that the model's point values apply. */
    ES_NEW(ctx, cells, point.header->n_columns);
    for (size_t c = 0; c < point.header->n_columns; c++)
        cells[c] = was_drawn(problem->cases, c) ? "" : es_cell(&point, c);
    point.cells = cells;
    what.rows = &(es_table){point.header, &point, 1};
    what.deterministic = what.quiet = true;
    ES_TRY(es_cases_make(ctx, &what, &means));
    ES_NEW(ctx, failed, tallies->count);
    ES_NEW(ctx, paths, tallies->count);
    for (size_t i = 0; i < tallies->count; i++)
        paths[i] = (es_path){.which.policy = problem->candidates[tallies->items[i].candidate].row,
                             .until = ES_DATE_MAX};
    ES_TRY(es_run_listed(ctx, means, &problem->options->run, paths,
                         (es_job){tallies->count, NULL, test_day, failed, .task = "screening"}));
    const size_t tried = tallies->count - es_count_added(problem, tallies);
    for (size_t i = 0; i < tallies->count; i++)
        if (!failed[i])
            tallies->items[kept++] = tallies->items[i];
    tallies->count = kept;
    kept -= es_count_added(problem, tallies);
    if (kept == 0)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                          "none of %zu policies passes the model's screen; widen the "
                          "grid, or --set screen=1 to do without it",
                          tried);
    es_note(ctx, "%zu of %zu policies pass the model's screen", kept, tried);
    return ES_OK;
}
