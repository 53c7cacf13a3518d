/* Inputs that are sound, but do less or more than their author is likely to think. */
#include "engine/compiled.h"

#include "epistage/paths.h"
#include "epistage/scenarios.h"
#include "epistage/stamp.h"

#include <math.h>
#include <string.h>

static bool is_about_the_future(const es_model *model, const es_parameter *parameter)
{
    static const char *const names[] = {"end_date", "risk_limit", "grid_policies"};
    for (size_t l = 0; l < model->n_limits; l++)
        if (es_equal(model->limits[l].column, parameter->name))
            return true;
    return parameter->of_policy || es_find_name(names, ES_COUNT(names), parameter->name) != ES_NONE;
}

static void tell_fixed_past(es_context *ctx, const es_cases *cases, es_date first)
{
    for (const es_case_column *c = cases->columns; c < cases->columns + cases->n_columns; c++)
        if (c->in_sets != ES_NONE &&
            !is_about_the_future(cases->model, &cases->model->parameters[c->parameter]))
            es_note(ctx,
                    "--set %s can act only from %s; to change the history too, set it before "
                    "the scenarios are sampled",
                    c->name, es_date_text(first).text);
}

static bool varies(const es_table *table, size_t column)
{
    for (size_t r = 1; r < table->n_rows; r++)
        if (!es_equal(es_cell(&table->rows[r], column), es_cell(table->rows, column)))
            return true;
    return false;
}

/* The policies of one search for each of several values, tried on the scenarios of them all. */
static void tell_overruled(es_context *ctx, const es_cases *cases)
{
    if (es_column(cases->policies->header, "p_over_capacity") == ES_NONE)
        return;
    for (const es_case_column *c = cases->columns; c < cases->columns + cases->n_columns; c++)
        if (c->parameter != ES_NONE && c->in_rows != ES_NONE && c->in_policies != ES_NONE &&
            c->in_sets == ES_NONE && !cases->model->parameters[c->parameter].of_policy &&
            varies(cases->rows, c->in_rows))
            es_warn(ctx,
                    "%s in %s overrides that of every scenario; drop the column to keep theirs",
                    c->name, cases->policies->header->file);
}

/* Whether no policy row or set overrides the rows. */
static bool is_of_rows(const es_case_column *column)
{
    return column->in_policies == ES_NONE && column->in_sets == ES_NONE;
}

/* A value for some strata wins over one for all, even over a later source's. */
static void tell_spared_strata(es_context *ctx, const es_cases *cases, es_case which)
{
    const es_case_column *end = cases->columns + cases->n_columns;
    for (const es_case_column *part = cases->columns; part < end; part++) {
        if (strchr(part->name, '[') == NULL || !is_of_rows(part) ||
            *es_case_cell(cases, which, (size_t)(part - cases->columns)) == '\0')
            continue;
        for (const es_case_column *c = cases->columns; c < end; c++)
            if (c->parameter != ES_NONE && c->parameter == part->parameter && !is_of_rows(c) &&
                strchr(c->name, '[') == NULL)
                es_warn(ctx, "%s in %s still applies, whatever %s is given; set it too", part->name,
                        cases->rows->header->file, c->name);
    }
}

static bool is_set(const es_cases *cases, const char *name)
{
    return es_column(cases->compiled->sources[ES_FROM_SETS].table->header, name) != ES_NONE;
}

/* New thresholds on held-out scenarios replace only that much of the policy attached to them. */
static void tell_inherited(es_context *ctx, const es_cases *cases, es_case which)
{
    const es_case_column *end = cases->columns + cases->n_columns;
    bool replaced = false;
    if (es_column(cases->rows->header, "p_over_capacity") == ES_NONE)
        return;
    for (const es_case_column *c = cases->columns; c < end; c++)
        replaced |= es_threshold_stage(cases->model, c->name) != ES_NONE && !is_of_rows(c);
    for (const es_case_column *c = cases->columns; replaced && c < end; c++) {
        const char *cell = es_case_cell(cases, which, (size_t)(c - cases->columns));
        if (c->parameter != ES_NONE && cases->model->parameters[c->parameter].of_policy &&
            is_of_rows(c) && *cell != '\0' && es_threshold_stage(cases->model, c->name) == ES_NONE)
            es_note(ctx, "%s=%.40s, from the policy attached to the scenarios, still applies",
                    c->name, cell);
    }
}

/* The run works the risk out anew, so this is no more than a note. */
static void tell_other_risk(es_context *ctx, const es_cases *cases, es_case which)
{
    const es_row *row =
        cases->policies != &es_blank_table ? cases->policies->rows : &cases->rows->rows[which.row];
    const char *changes;
    if (!is_set(cases, "stage") && es_risk_changes(ctx, cases, which, row, &changes) == ES_OK &&
        *changes != '\0')
        es_note(ctx,
                "%s changed after the policy in %s was chosen, so its risk there is out of date",
                changes, row->header->file);
}

/* Some parameters steer only a fit or the choice of scenarios. */
static void tell_idle_sets(es_context *ctx, const es_cases *cases)
{
    static const char *const earlier[] = {"min_r2", "r2_from", "r2_output"};
    const size_t stage = es_model_parameter(cases->model, "stage");
    const bool held =
        cases->policies == &es_blank_table && is_set(cases, "stage") &&
        es_model_stage(cases->model, es_case_given(cases, (es_case){0}, stage)) != ES_NONE;
    for (const es_case_column *c = cases->columns; c < cases->columns + cases->n_columns; c++) {
        const char *weighted = es_after(c->name, "weight_");
        if (c->in_sets != ES_NONE && held && es_threshold_stage(cases->model, c->name) != ES_NONE)
            es_warn(ctx, "--set %s has no effect, as one stage is held throughout", c->name);
        if (c->in_sets != ES_NONE &&
            (es_find_name(earlier, ES_COUNT(earlier), c->name) != ES_NONE ||
             (weighted != NULL && es_model_output(cases->model, weighted) != ES_NONE)))
            es_warn(ctx, "--set %s has no effect here; give it to %s", c->name,
                    weighted != NULL ? "fit" : "sample-scenarios");
    }
}

static void tell_stray_capacities(es_context *ctx, const es_cases *cases)
{
    for (size_t l = 0; l < ES_STANDARD_LIMITS; l++) {
        const es_limit *limit = &cases->model->limits[l];
        const es_reading *capacity = &cases->compiled->program.capacities[l];
        const bool is_given = !(capacity->fixed && isinf(capacity->value));
        if (limit->output == ES_NONE && is_given)
            es_warn(ctx,
                    "%s limits nothing, as no output has the role %s; give it to one in series.csv",
                    limit->column, limit->output_name);
        const char *usual = es_standard_limits[l].output_name;
        if (!es_equal(limit->output_name, usual) &&
            es_model_output(cases->model, usual) != ES_NONE &&
            cases->model->definitions->limits[l].place == NULL && is_given)
            es_warn(
                ctx,
                "%s limits %s, which has that role, and not %s; say which you mean in limits.csv",
                limit->column, limit->output_name, usual);
    }
}

void es_tell_cautions(es_context *ctx, const es_cases *cases, const es_scenario *first,
                      uint64_t run_seed)
{
    if (cases->random && es_column(cases->rows->header, "fit.state") != ES_NONE)
        es_warn(ctx,
                "%s is a fit, so every path starts from its mean state and the risk is too low; "
                "put sample-scenarios in between",
                cases->rows->header->file);
    const es_case which = {.row = first->row};
    const es_row *row = &cases->rows->rows[first->row];
    const char *sampled_with = es_field(row, "run_seed");
    if (first->snapshot != NULL)
        tell_fixed_past(ctx, cases, (es_date)first->snapshot[ES_SNAPSHOT_DATE]);
    if (run_seed != ES_DEFAULT_SEED && *es_field(row, "seed") != '\0' &&
        !es_equal(sampled_with, es_number_text((double)run_seed).text))
        es_warn(ctx, "--seed changes nothing, as each scenario has its own; give it to "
                     "sample-scenarios");
    else if (run_seed != ES_DEFAULT_SEED && !cases->random && cases->model->method == ES_ODE)
        es_warn(ctx, "--seed has no effect, as nothing in this run is random");
    tell_idle_sets(ctx, cases);
    tell_stray_capacities(ctx, cases);
    tell_other_risk(ctx, cases, which);
    tell_overruled(ctx, cases);
    tell_spared_strata(ctx, cases, which);
    tell_inherited(ctx, cases, which);
}
