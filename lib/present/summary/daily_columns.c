/* What each column of a stream of daily rows is. */
#include "present/summary/daily_state.h"

#include "model/beside.h"

static bool has(const es_header *header, const char *name)
{
    return es_column(header, name) != ES_NONE;
}

static const char *wrong_kind(const es_header *header)
{
    if (has(header, "date") && has(header, "scenario"))
        return NULL;
    if (has(header, "date") && has(header, "indicator"))
        return "these are the stages from trigger; give the output of simulate";
    if (has(header, "p_over_capacity") && !has(header, "p_over_icu_lo") && !has(header, "date") &&
        !has(header, "scenario"))
        return "these are policies; run them with simulate --policy first";
    if (has(header, "scenarios") && !has(header, "scenario"))
        return "this is a summary already; give the output of simulate";
    if (has(header, "date"))
        return "with no scenario column, these look like observations; pipe them through fit, "
               "sample-scenarios and simulate first";
    if (has(header, "scenario"))
        return "with no date column, these look like scenarios; pipe them through simulate first";
    return "there is no date or scenario column; pipe parameter rows through simulate first";
}

static es_status add_stages(es_context *ctx, es_daily *daily, const es_model *model)
{
    for (size_t s = 0; s < model->n_stages; s++) {
        if (es_find_name(daily->stages, daily->n_stages, model->stages[s]) != ES_NONE)
            continue;
        if (daily->n_stages == ES_DAILY_MAX_STAGES)
            return ES_FAIL(ctx, "%s: more than %d stages; summarize each model apart",
                           daily->header->file, ES_DAILY_MAX_STAGES);
        daily->stages[daily->n_stages++] = model->stages[s];
    }
    return ES_OK;
}

es_status es_daily_meet_model(es_context *ctx, es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    const char *name = es_cell(state->row, state->model);
    bool is_new;
    ES_TRY(es_index_add_new(state->home, &state->models, name, &is_new));
    if (state->model_given || !is_new)
        return ES_OK;
    const es_model *model = NULL;
    ES_TRY(es_find_beside(state->home, daily->header, &name));
    if (name[0] == '\0' || es_model_load(state->home, name, &model) != ES_OK) {
        /* Results outlive the folder that made them. */
        if (name[0] != '\0')
            es_warn(ctx, "going on with the standard outputs alone, as no -m is given and: %s",
                    es_error(state->home));
        state->stages_open = true;
        return ES_OK;
    }
    if (state->models.count == 1)
        daily->model = model;
    return add_stages(ctx, daily, model);
}

static bool among(const size_t *columns, size_t count, size_t column)
{
    for (size_t i = 0; i < count; i++)
        if (columns[i] == column)
            return true;
    return false;
}

static bool describe_output(const es_model *model, const char *name, es_output *output)
{
    const es_output *known = es_known_output(model, name);
    if (known == NULL)
        return false;
    const bool whole = es_same_name(name, known->name);
    *output = (es_output){.name = whole ? known->name : name,
                          .title = whole ? known->title : name,
                          .unit = known->unit,
                          .is_flow = known->is_flow,
                          .shown = true,
                          .role = known->role};
    return true;
}

static bool is_chosen(const es_daily_choice *choice, const char *output)
{
    return choice->outputs.count == 0 ||
           es_find_name(choice->outputs.items, choice->outputs.count, output) != ES_NONE;
}

static es_status find_limits(es_context *ctx, es_daily *daily)
{
    es_limit *limits;
    ES_COPY(ctx, limits, daily->limits, daily->n_limits);
    for (size_t l = 0; l < daily->n_limits; l++) {
        limits[l].output = es_daily_output(daily, limits[l].output_name);
        if (l >= ES_STANDARD_LIMITS && !has(daily->header, limits[l].column))
            es_warn(ctx, "%s has no column %s, so no risk counts that limit; simulate again",
                    daily->header->file, limits[l].column);
    }
    daily->limits = limits;
    return ES_OK;
}

static es_status sort_columns(es_context *ctx, es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    const es_header *header = daily->header;
    es_output *outputs = NULL;
    const char **labels = NULL;
    daily->limits = es_model_or_standard(daily->model)->limits;
    daily->n_limits = es_model_or_standard(daily->model)->n_limits;
    state->first_output = SERIES_CAPACITIES + daily->n_limits;
    ES_NEW(ctx, outputs, header->n_columns);
    ES_NEW(ctx, labels, header->n_columns);
    ES_NEW(ctx, state->key_columns, header->n_columns + KEY_LABELS);
    ES_NEW(ctx, state->series_columns, header->n_columns + state->first_output);
    ES_NEW(ctx, state->is_count, header->n_columns + state->first_output);
    state->key_columns[KEY_SCENARIO] = es_column(header, "scenario");
    state->key_columns[KEY_POLICY] = es_column(header, "policy");
    state->series_columns[SERIES_COST] = es_column(header, "cost");
    for (size_t l = 0; l < daily->n_limits; l++)
        state->series_columns[SERIES_CAPACITIES + l] = es_column(header, daily->limits[l].column);
    state->n_keys = KEY_LABELS;
    state->n_series = state->first_output;

    for (size_t c = 0; c < header->n_columns; c++) {
        if (c == state->date || c == state->stage || c == state->days_left ||
            c == state->constrained || c == state->caveats || c == state->risk_from ||
            among(state->key_columns, KEY_LABELS, c) ||
            among(state->series_columns, state->first_output, c))
            continue;
        if (describe_output(daily->model, header->names[c], &outputs[daily->n_outputs])) {
            if (!is_chosen(&state->choice, header->names[c]))
                continue;
            state->is_count[state->n_series] = es_is_head_count(&outputs[daily->n_outputs++]);
            state->series_columns[state->n_series++] = c;
        } else {
            labels[daily->n_labels++] = header->names[c];
            state->key_columns[state->n_keys++] = c;
        }
    }
    if (!is_chosen(&state->choice, "cost"))
        state->series_columns[SERIES_COST] = ES_NONE;
    daily->outputs = outputs;
    daily->labels = labels;
    ES_NEW(ctx, state->key_starts, state->n_keys + 1);
    ES_NEW(ctx, state->series, state->n_series);
    return find_limits(ctx, daily);
}

es_status es_daily_begin(es_context *ctx, const es_header *header,
                         const struct es_daily_state *source, es_daily **daily)
{
    const char *wrong = wrong_kind(header), *model = source->choice.model;
    struct es_daily_state *state;
    if (wrong != NULL)
        return ES_FAIL(ctx, "%s: daily rows are needed, but %s", header->file, wrong);
    ES_COPY(ctx, state, source, 1);
    ES_NEW(ctx, *daily, 1);
    **daily = (es_daily){.header = header, .state = state};
    state->home = ctx;
    state->date = es_column(header, "date");
    state->stage = es_column(header, "stage");
    state->days_left = es_column(header, "days_left");
    state->model = es_column(header, "model");
    state->constrained = es_column(header, ES_CONSTRAINED_COLUMN);
    state->caveats = es_column(header, "caveats");
    state->risk_from = es_column(header, "risk_from");
    state->model_given = model != NULL || state->runs != NULL;
    ES_TRY(es_daily_advance(ctx, state));
    if (state->row == NULL)
        return ES_FAIL(ctx, "%s has a header and no rows; check the filter that wrote it",
                       header->file);
    if (state->runs != NULL)
        (*daily)->model = state->runs->cases->model;
    else if (model != NULL)
        ES_TRY(es_model_load(ctx, model, &(*daily)->model));
    if ((*daily)->model != NULL)
        ES_TRY(add_stages(ctx, *daily, (*daily)->model));
    ES_TRY(es_daily_meet_model(ctx, *daily));
    return sort_columns(ctx, *daily);
}

size_t es_daily_output(const es_daily *daily, const char *name)
{
    for (size_t o = 0; o < daily->n_outputs; o++)
        if (es_same_name(daily->outputs[o].name, name))
            return o;
    return ES_NONE;
}
