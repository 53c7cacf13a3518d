#include "present/summary/daily_state.h"

#include <math.h>

/* Enough to fill the lanes of several threads, in a few megabytes. */
enum { RUNS_AT_ONCE = 128 };

bool es_row_is_chosen(const es_row *row, const es_daily_choice *choice)
{
    const es_where *where = choice->where;
    for (size_t i = 0; i < choice->n_where; i++) {
        bool any = false;
        for (size_t j = 0; j < choice->n_where && !any; j++)
            any = where[j].column == where[i].column &&
                  es_equal(es_cell(row, where[j].column), where[j].value);
        if (!any)
            return false;
    }
    return true;
}

es_status es_simulated(es_context *ctx, const es_model *model, es_table rows,
                       es_simulate_options options, const es_stream **daily)
{
    struct {
        es_stream stream;
        es_table rows, policies, first;
        es_simulate_options options;
        es_runs runs;
    } * made;
    ES_NEW(ctx, made, 1);
    made->rows = rows;
    made->options = options;
    if (options.policies != NULL) {
        made->policies = *options.policies;
        made->options.policies = &made->policies;
    }
    ES_TRY(es_plan_runs(ctx, model, &made->rows, &made->options, true, &made->runs));
    ES_TRY(es_name_runs(ctx, &made->runs, 0, 1, &made->first));
    made->stream =
        (es_stream){.header = made->first.header, .table = &made->first, .runs = &made->runs};
    *daily = &made->stream;
    return ES_OK;
}

static es_status next_run(es_context *ctx, struct es_daily_state *state)
{
    const size_t total = state->runs->n_policies * state->runs->n_scenarios;
    const size_t left = total - state->next_run;
    if (state->next_run == state->first_run + state->names.n_rows) {
        es_progress(ctx, "simulating", (double)state->next_run / (double)total);
        if (state->batch != NULL)
            es_context_free(state->batch);
        state->row = NULL;
        if (left == 0)
            return ES_OK;
        state->first_run = state->next_run;
        state->days = NULL;
        ES_TRY(es_context_child(state->home, &state->batch));
        ES_TRY(es_name_runs(state->batch, state->runs, state->first_run, ES_MIN(left, RUNS_AT_ONCE),
                            &state->names));
    }
    state->row = &state->names.rows[state->next_run++ - state->first_run];
    return ES_OK;
}

es_status es_daily_advance(es_context *ctx, struct es_daily_state *state)
{
    do
        ES_TRY(state->runs != NULL ? next_run(ctx, state)
                                   : es_reader_next(ctx, state->reader, &state->row));
    while (state->row != NULL && !es_row_is_chosen(state->row, &state->choice));
    return ES_OK;
}

/* A series' place among a day's numbers. The runs' outputs follow the stage and the cost. */
static size_t number_of(const es_daily *daily, size_t series)
{
    const struct es_daily_state *state = daily->state;
    const size_t column = state->series_columns[series];
    if (column == ES_NONE)
        return ES_NONE;
    return series < state->first_output
               ? ES_DAY_COST + series
               : ES_DAY_CAPACITIES + daily->n_limits + column - (state->stage + 2);
}

es_status es_daily_take_run(es_context *ctx, es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    const size_t width = ES_DAY_CAPACITIES + daily->n_limits + state->runs->n_outputs;
    if (state->days == NULL) {
        ES_NEW(state->batch, state->days, state->names.n_rows);
        ES_TRY(es_keep_days(state->batch, state->runs, state->first_run, state->names.n_rows,
                            state->days));
    }
    const es_run_days *run = &state->days[state->row - state->names.rows];
    ES_TRY(es_daily_reserve(state, run->n_days));
    state->path.first = (es_date)run->numbers[ES_DAY_DATE];
    state->path.n_days = run->n_days;
    for (size_t d = 0; d < run->n_days; d++)
        state->stages[d] = (int8_t)run->numbers[d * width + ES_DAY_STAGE];
    for (size_t s = 0; s < state->n_series; s++) {
        const size_t number = number_of(daily, s);
        for (size_t d = 0; d < run->n_days; d++)
            state->series[s][d] = number == ES_NONE ? NAN : run->numbers[d * width + number];
    }
    return es_daily_advance(ctx, state);
}

es_status es_daily_of_stream(es_context *ctx, const es_stream *stream, es_daily_choice choice,
                             es_daily **daily)
{
    struct es_daily_state source = {.choice = choice, .runs = stream->runs};
    if (stream->runs == NULL)
        ES_TRY(es_stream_open(ctx, stream, &source.reader));
    return es_daily_begin(ctx, stream->header, &source, daily);
}

es_status es_daily_open(es_context *ctx, es_reader *reader, const char *model, es_daily **daily)
{
    const struct es_daily_state source = {.choice.model = model, .reader = reader};
    return es_daily_begin(ctx, es_reader_header(reader), &source, daily);
}
