/* Which checks are due, and the case that they look at. */
#include "epistage/check.h"

#include "engine/check/doubts.h"

#include <string.h>

es_status es_doubt_that(es_context *ctx, const es_model *model, es_doubt doubt, const char *format,
                        ...)
{
    va_list args;
    va_start(args, format);
    const char *text = es_vformat(ctx, format, args);
    va_end(args);
    if (text == NULL)
        return ES_FAILED;
    if (!model->definitions->allowed[doubt])
        es_warn(ctx, "%s, or add 'allow,%s' to model.csv", text, es_doubt_names[doubt]);
    return ES_OK;
}

static es_checked_case case_to_check(const es_case_options *what)
{
    return (es_checked_case){what->model, .what = {what->model, .sets = what->sets,
                                                   .n_sets = what->n_sets, .quiet = true}};
}

/* Of the first row alone, so that its values are constants. */
static es_status compile_case(es_context *ctx, const es_table *rows, es_checked_case *s)
{
    es_table *first;
    ES_COPY(ctx, first, rows, 1);
    first->n_rows = rows->n_rows > 0;
    s->what.rows = first;
    ES_TRY(es_ask_for_speeds(ctx, &s->what));
    ES_TRY(es_cases_make(ctx, &s->what, &s->cases));
    ES_TRY(es_case_inspect(ctx, s->cases, (es_case){0}, &s->settings, NULL));
    ES_TRY(es_snapshot_initial(ctx, s->cases, (es_case){0}, &s->initial));
    ES_COPY(ctx, s->morning, s->initial, s->cases->snapshot_size);
    s->morning[ES_SNAPSHOT_DATE] = s->settings.policy.history_end + 1;
    return ES_OK;
}

/* A stage that is given a reproduction number may stand beside learnt ones, whose level only a fit
 * knows. So a learnt model's stages are compared in the row's own state, once they act in full. */
static es_status check_stages(es_context *ctx, const es_table *rows, const es_checked_case *given,
                              bool before_fit)
{
    es_checked_case s = case_to_check(&given->what);
    const bool is_learnt = es_has_learnt_state(s.model);
    if (!is_learnt || before_fit)
        return es_check_stage_order(ctx, given, !is_learnt);
    ES_TRY(es_drop_stage_lag(ctx, &s.what));
    ES_TRY(compile_case(ctx, rows, &s));
    const double *learnt = s.cases->compiled->arrivals[0];
    if (learnt != NULL)
        memcpy(s.morning, learnt, s.cases->snapshot_size * sizeof *learnt);
    return es_check_stage_order(ctx, &s, true);
}

static es_status check_due(es_context *ctx, const es_case_options *what, es_checking when)
{
    const es_definitions *d = what->model->definitions;
    const es_table *rows = what->rows != NULL ? what->rows : &es_blank_table;
    es_checked_case s = case_to_check(what);
    /* An earlier filter has told of the rest. Stages are often edited after sampling. */
    const bool first = es_column(rows->header, "model_stamp") == ES_NONE;
    const bool acts =
        when == ES_BEFORE_POLICY && es_column(rows->header, "p_over_capacity") == ES_NONE;
    bool due[ES_N_DOUBTS];
    for (size_t i = 0; i < ES_N_DOUBTS; i++)
        due[i] = d->own[i] && !d->allowed[i] && (first || (acts && i == ES_DOUBT_STAGE_ORDER));
    due[ES_DOUBT_STAGE_ORDER] &= s.model->n_stages > 1;
    if (due[ES_DOUBT_DIMENSIONS] || due[ES_DOUBT_CONTACTS])
        ES_TRY(es_check_dimensions(ctx, &s));
    if (first && when == ES_BEFORE_POLICY && d->own_advice)
        ES_TRY(es_tell_advice(ctx, what));
    if (!due[ES_DOUBT_STAGE_ORDER] && !due[ES_DOUBT_CONTACTS] && !due[ES_DOUBT_STEP])
        return ES_OK;
    /* A scenario's draws are not its author's choice. */
    ES_TRY(compile_case(ctx, first ? rows : &es_blank_table, &s));
    if (due[ES_DOUBT_STAGE_ORDER])
        ES_TRY(check_stages(ctx, rows, &s, when == ES_BEFORE_INFERENCE));
    if (due[ES_DOUBT_CONTACTS])
        ES_TRY(es_check_contacts(ctx, &s));
    return due[ES_DOUBT_STEP] ? es_check_step(ctx, &s, NULL) : ES_OK;
}

void es_check_model(es_context *ctx, const es_case_options *what, es_checking when)
{
    es_context *scratch;
    if (when == ES_NO_CHECKS || es_context_child(ctx, &scratch) != ES_OK)
        return;
    (void)check_due(scratch, what, when);
    es_context_free(scratch);
}

es_status es_check_model_fully(es_context *ctx, const es_case_options *what, es_writer *out)
{
    const es_definitions *d = what->model->definitions;
    const es_table *rows = what->rows != NULL ? what->rows : &es_blank_table;
    es_checked_case s = case_to_check(what);
    ES_TRY(es_check_dimensions(ctx, &s));
    es_sheet sheet = {ctx, out, .naming = true};
    ES_TRY(es_start_halving_table(&sheet));
    const es_status status = compile_case(ctx, rows, &s);
    if (status != ES_OK && !d->own[ES_DOUBT_DIMENSIONS] &&
        rows->header->n_columns + what->n_sets == 0) {
        es_note(ctx, "%s is a base that leaves values open; check a model that is built on it",
                s.model->name);
        return ES_OK;
    }
    ES_TRY(status);
    ES_TRY(check_stages(ctx, rows, &s, false));
    ES_TRY(es_check_contacts(ctx, &s));
    ES_TRY(es_check_step(ctx, &s, &sheet));
    /* A base's advice is about fitted values. */
    return d->own_advice || rows->header->n_columns > 0 ? es_tell_advice(ctx, what) : ES_OK;
}
