/* Gathering daily rows into paths, and making sure that each is whole. */
#include "present/summary/daily_state.h"

#include "engine/totals.h"
#include "epistage/caveats.h"

#include <math.h>
#include <string.h>

/* Deterministic paths carry rounding noise around 0. */
static const double least_count = -1e-6;

static const char *key_part(const struct es_daily_state *state, size_t k)
{
    return state->key + state->key_starts[k];
}

/* The first key in which the waiting row differs from the path, or ES_NONE. */
static size_t changed_key(const struct es_daily_state *state)
{
    for (size_t k = 0; k < state->n_keys; k++)
        if (state->key_columns[k] != ES_NONE &&
            strcmp(state->row->cells[state->key_columns[k]], key_part(state, k)) != 0)
            return k;
    return ES_NONE;
}

static es_status copy_key(struct es_daily_state *state)
{
    for (size_t k = 0; k < state->n_keys; k++) {
        const char *cell = es_cell(state->row, state->key_columns[k]);
        const size_t size = strlen(cell) + 1;
        state->key_starts[k + 1] = state->key_starts[k] + size;
        ES_RESERVE(state->home, state->key, state->key_starts[k + 1]);
        memcpy(state->key + state->key_starts[k], cell, size);
    }
    return ES_OK;
}

/* Numbers the keys from `k` on: a path from the scenario, a group from the policy. */
static es_status number_keys(struct es_daily_state *state, es_index *index, size_t k,
                             size_t *number)
{
    return es_index_add(state->home, index, key_part(state, k),
                        state->key_starts[state->n_keys] - state->key_starts[k], number);
}

static es_status add_group(es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    const char *policy = es_index_key(&state->groups, daily->n_groups);
    const char **labels = NULL;
    const char *none = state->caveats != ES_NONE ? "" : NULL;
    ES_NEW(state->home, labels, daily->n_labels);
    for (size_t l = 0; l < daily->n_labels; l++)
        labels[l] = policy + (state->key_starts[KEY_LABELS + l] - state->key_starts[KEY_POLICY]);
    ES_PUSH(state->home, daily->groups, daily->n_groups,
            (es_daily_group){policy, labels, 0, none, none});
    return ES_OK;
}

/* The parameter `constraint`, for rows that do not list their limits: from a label, from the name
 * of the policy, or from the model. */
static const char *constraint_of(const es_daily *daily)
{
    static const char in_name[] = " constraint=";
    const es_model *model = daily->model;
    const char *label = es_field(daily->state->row, "constraint");
    const char *named = strstr(key_part(daily->state, KEY_POLICY), in_name);
    return *label != '\0'  ? label
           : named != NULL ? named + strlen(in_name)
           : model != NULL ? model->parameters[es_model_parameter(model, "constraint")].value
                           : "both";
}

static es_status list_constrained(es_daily *daily, const char *text, bool **constrained)
{
    const struct es_daily_state *state = daily->state;
    const es_constraint constraint = es_after(text, "icu") != NULL    ? ES_KEEP_ICU
                                     : es_after(text, "beds") != NULL ? ES_KEEP_BEDS
                                                                      : ES_KEEP_BOTH;
    const char **names;
    size_t count, known = 0;
    ES_TRY(es_split(state->home, text, ' ', &names, &count));
    ES_NEW(state->home, *constrained, daily->n_limits);
    for (size_t l = 0; l < daily->n_limits; l++) {
        (*constrained)[l] = state->constrained == ES_NONE
                                ? es_is_constrained(daily->limits, l, constraint)
                                : es_find_name(names, count, daily->limits[l].name) != ES_NONE;
        known += (*constrained)[l];
    }
    if (state->constrained != ES_NONE && known < count)
        *constrained = NULL;
    return ES_OK;
}

static es_status find_constrained(es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    const char *text = state->constrained == ES_NONE ? constraint_of(daily)
                                                     : es_cell(state->row, state->constrained);
    const size_t seen = state->constraints.count;
    size_t number;
    ES_TRY(es_index_add_text(state->home, &state->constraints, text, &number));
    ES_RESERVE(state->home, state->constrained_by, number + 1);
    if (number == seen)
        ES_TRY(list_constrained(daily, text, &state->constrained_by[number]));
    state->path.constrained = state->constrained_by[number];
    return ES_OK;
}

static es_status start_path(es_context *ctx, es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    es_daily_path *path = &state->path;
    ES_TRY(copy_key(state));
    const size_t seen = state->paths.count;
    size_t number = 0;
    ES_TRY(number_keys(state, &state->paths, KEY_SCENARIO, &number));
    if (number < seen)
        return ES_FAIL_CELL(ctx, state->row, state->key_columns[KEY_SCENARIO],
                            "scenario %s comes twice under policy '%s'; keep the rows of a path "
                            "together, and give each run its own policy name or label",
                            key_part(state, KEY_SCENARIO), key_part(state, KEY_POLICY));
    ES_TRY(number_keys(state, &state->groups, KEY_POLICY, &path->group));
    if (path->group == daily->n_groups) {
        ES_TRY(add_group(daily));
        ES_TRY(es_daily_meet_model(ctx, daily));
    }
    daily->groups[path->group].n_paths++;
    path->scenario = es_index_key(&state->paths, number);
    path->n_days = 0;
    state->first_line = state->row->line;
    return find_constrained(daily);
}

es_status es_daily_reserve(struct es_daily_state *state, size_t n_days)
{
    if (n_days <= state->allocated)
        return ES_OK;
    state->allocated = 2 * n_days;
    ES_RESERVE(state->home, state->stages, state->allocated);
    for (size_t s = 0; s < state->n_series; s++)
        ES_RESERVE(state->home, state->series[s], state->allocated);
    state->path.stages = state->stages;
    es_daily_point(state, (const double *const *)state->series, &state->path);
    return ES_OK;
}

static es_status find_stage(es_context *ctx, es_daily *daily, const char *name, size_t *stage)
{
    struct es_daily_state *state = daily->state;
    *stage = es_find_name(daily->stages, daily->n_stages, name);
    if (*stage != ES_NONE)
        return ES_OK;
    if (!state->stages_open)
        return ES_FAIL_CELL(ctx, state->row, state->stage,
                            "the model has no stage '%s'; give the right model with -m", name);
    if (daily->n_stages == ES_DAILY_MAX_STAGES)
        return ES_FAIL_CELL(ctx, state->row, state->stage,
                            "more than %d stages; check that this column holds their names",
                            ES_DAILY_MAX_STAGES);
    ES_ASSIGN(daily->stages[daily->n_stages], es_copy(state->home, name));
    *stage = daily->n_stages++;
    return ES_OK;
}

static es_status read_stage(es_context *ctx, es_daily *daily, size_t day)
{
    struct es_daily_state *state = daily->state;
    const char *name = es_cell(state->row, state->stage);
    const int8_t yesterday = (int8_t)(day == 0 ? ES_NO_STAGE : state->stages[day - 1]);
    state->stages[day] = yesterday;
    if (strcmp(name, yesterday == ES_NO_STAGE ? "" : daily->stages[yesterday]) == 0)
        return ES_OK;
    if (es_cell_is_missing(state->row, state->stage) &&
        es_find_name(daily->stages, daily->n_stages, name) == ES_NONE) {
        if (yesterday == ES_NO_STAGE)
            return ES_OK;
        return ES_FAIL_CELL(ctx, state->row, state->stage,
                            "no stage, though the day before has one; fill it in");
    }
    size_t stage = 0;
    ES_TRY(find_stage(ctx, daily, name, &stage));
    state->stages[day] = (int8_t)stage;
    return ES_OK;
}

static es_status read_series(es_context *ctx, struct es_daily_state *state, size_t day)
{
    /* History may lack what the days with a stage have. */
    const bool follows =
        day > 0 && (state->stage == ES_NONE || state->stages[day - 1] != ES_NO_STAGE);
    for (size_t s = 0; s < state->n_series; s++) {
        const size_t column = state->series_columns[s];
        double *value = &state->series[s][day];
        *value = NAN;
        if (column == ES_NONE)
            continue;
        const bool is_capacity = s >= SERIES_CAPACITIES && s < state->first_output;
        if (!is_capacity || !es_same_name(state->row->cells[column], "never"))
            ES_TRY(es_cell_number(ctx, state->row, column, value));
        if ((state->is_count[s] || is_capacity) && *value < least_count)
            return ES_FAIL_CELL(ctx, state->row, column, "%s is negative; correct it",
                                state->row->cells[column]);
        if ((state->is_count[s] || s == SERIES_COST) && follows &&
            !isnan(*value) != !isnan(value[-1]))
            return ES_FAIL_CELL(ctx, state->row, column,
                                "%s; a path needs this value on all of its days or on none",
                                isnan(*value) ? "no value" : "the day before has no value");
    }
    return ES_OK;
}

static es_status check_day(es_context *ctx, const struct es_daily_state *state, double *left)
{
    const es_daily_path *path = &state->path;
    const es_date due = path->first + (es_date)path->n_days;
    es_date date = 0;
    ES_TRY(es_cell_date(ctx, state->row, state->date, &date));
    if (date != due)
        return ES_FAIL_CELL(ctx, state->row, state->date, "scenario %s goes from %s to %s; %s",
                            path->scenario, es_date_text(due - 1).text, es_date_text(date).text,
                            date == path->first
                                ? "it comes twice, so give each run its own policy name or label"
                                : "a path needs each of its days once, in order");
    if (state->days_left == ES_NONE)
        return ES_OK;
    const double before = *left;
    ES_TRY(es_cell_number(ctx, state->row, state->days_left, left));
    if (!(*left >= 0) || (path->n_days > 0 && *left != before - 1))
        return ES_FAIL_CELL(ctx, state->row, state->days_left,
                            "this must count down to 0 along a path; run simulate again");
    return ES_OK;
}

/* A label that changes from one day to the next is an output that we were not told of. */
static es_status check_labels(es_context *ctx, const struct es_daily_state *state, es_date last)
{
    es_date date = 0;
    if (state->row == NULL || changed_key(state) < KEY_LABELS)
        return ES_OK;
    ES_TRY(es_cell_date(ctx, state->row, state->date, &date));
    if (date != last + 1)
        return ES_OK;
    return ES_FAIL_CELL(ctx, state->row, state->key_columns[changed_key(state)],
                        "this label changes along a path; drop the column, or if it is an output "
                        "give its model with -m");
}

static es_status check_span(es_context *ctx, es_daily *daily, day_span span)
{
    struct es_daily_state *state = daily->state;
    const size_t seen = state->label_sets.count;
    size_t set = 0;
    ES_TRY(number_keys(state, &state->label_sets, KEY_LABELS, &set));
    ES_RESERVE(state->home, state->spans, set + 1);
    if (set == seen)
        state->spans[set] = span;
    const day_span usual = state->spans[set];
    if (usual.first == span.first && usual.last == span.last)
        return ES_OK;
    /* days_left confirms the end, and a start may be drawn; but a policy's paths are pooled. */
    const bool vouched = state->days_left != ES_NONE;
    if (vouched && (state->warned_of_spans || daily->groups[state->path.group].n_paths == 1))
        return ES_OK;
    es_set_error(ctx,
                 "%s, line %zu: scenario %s runs from %s to %s, and an earlier path from %s to %s; "
                 "check that no rows were lost",
                 daily->header->file, state->first_line, state->path.scenario,
                 es_date_text(span.first).text, es_date_text(span.last).text,
                 es_date_text(usual.first).text, es_date_text(usual.last).text);
    if (!vouched)
        return ES_FAILED;
    es_warn(ctx, "%s", es_error(ctx));
    state->warned_of_spans = true;
    return ES_OK;
}

/* Paths of one group mostly say the same, which costs no memory. */
static es_status gather_notes(es_daily *daily)
{
    struct es_daily_state *state = daily->state;
    es_daily_group *group = &daily->groups[state->path.group];
    const char *caveats = es_cell(state->row, state->caveats);
    const size_t seen = state->notes.count;
    size_t number;
    if (*es_cell(state->row, state->risk_from) != '\0' && group->risk_from != NULL &&
        *group->risk_from == '\0' && !es_cell_is_missing(state->row, state->risk_from))
        ES_ASSIGN(group->risk_from, es_copy(state->home, es_cell(state->row, state->risk_from)));
    if (*caveats == '\0' || es_cell_is_missing(state->row, state->caveats))
        return ES_OK;
    const uint64_t key[] = {state->path.group, es_hash_text(0, caveats)};
    ES_TRY(es_index_add(state->home, &state->notes, key, sizeof key, &number));
    return number < seen ? ES_OK : es_add_caveats(state->home, caveats, &group->caveats);
}

es_status es_daily_next(es_context *ctx, es_daily *daily, const es_daily_path **path)
{
    struct es_daily_state *state = daily->state;
    *path = NULL;
    if (state->row == NULL)
        return ES_OK;
    ES_TRY(start_path(ctx, daily));
    if (state->runs != NULL) {
        *path = &state->path;
        ES_TRY(gather_notes(daily));
        return es_daily_take_run(ctx, daily);
    }
    ES_TRY(es_cell_date(ctx, state->row, state->date, &state->path.first));
    double left = 0;
    size_t line = 0;
    do {
        const size_t day = state->path.n_days;
        ES_TRY(es_daily_reserve(state, day + 1));
        ES_TRY(check_day(ctx, state, &left));
        ES_TRY(read_stage(ctx, daily, day));
        ES_TRY(read_series(ctx, state, day));
        ES_TRY(gather_notes(daily));
        state->path.n_days++;
        line = state->row->line;
        ES_TRY(es_daily_advance(ctx, state));
    } while (state->row != NULL && changed_key(state) == ES_NONE);

    const day_span span = {state->path.first, state->path.first + (es_date)state->path.n_days - 1};
    if (left > 0 || state->days_left == ES_NONE)
        ES_TRY(check_labels(ctx, state, span.last));
    if (left > 0)
        return ES_FAIL(ctx,
                       "%s, line %zu: scenario %s is cut off on %s, %.0f days early; keep paths "
                       "whole and in order, and choose days with --from and --until",
                       daily->header->file, line, state->path.scenario,
                       es_date_text(span.last).text, left);
    ES_TRY(check_span(ctx, daily, span));
    *path = &state->path;
    return ES_OK;
}
