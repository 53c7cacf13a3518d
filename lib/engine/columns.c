/* What each column of a stream is, and whether the stream belongs to the model. */
#include "engine/compiled.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static const char *const naming[] = {"model", "policy", "scenario"};
static const char *const diagnostics[] = {"sse",
                                          "r2",
                                          "seed",
                                          "run_seed",
                                          "draws",
                                          "state",
                                          "rank",
                                          "scenarios",
                                          "violations",
                                          "mean_cost",
                                          "p_over_capacity",
                                          "p_over_capacity_lo",
                                          "p_over_capacity_hi",
                                          "p_over_capacity_worst",
                                          "filter_ess",
                                          "abc_point",
                                          "abc_distance",
                                          "abc_ess",
                                          "abc_rounds",
                                          "abc_runs"};
static const char *const records[] = {"worst_what_if", "model_stamp", "caveats",
                                      "made_from",     "risk_from",   ES_POLICY_PARAMETERS};

/* Ours, and not a figure. A fit's own columns start with "fit.". */
static bool is_record(const char *name)
{
    return es_find_name(records, ES_COUNT(records), name) != ES_NONE ||
           es_after(name, "fit.") != NULL;
}

size_t es_column_parameter_index(const es_model *model, const char *name)
{
    char whole[ES_MAX_NAME + 2]; /* so that a name too long stays so */
    (void)snprintf(whole, sizeof whole, "%.*s", (int)strcspn(name, "["), name);
    return es_model_parameter(model, whole);
}

es_role es_column_role(const es_model *model, const char *name)
{
    const char *fitted = es_after(name, "se_");
    const char *scored = es_after(name, "r2_");
    if (es_find_name(naming, ES_COUNT(naming), name) != ES_NONE)
        return ES_ROLE_NAMING;
    if (es_find_name(diagnostics, ES_COUNT(diagnostics), name) != ES_NONE || is_record(name))
        return ES_ROLE_DIAGNOSTIC;
    if (es_column_parameter_index(model, name) != ES_NONE)
        return ES_ROLE_PARAMETER;
    if ((fitted != NULL && es_model_parameter(model, fitted) != ES_NONE) ||
        (scored != NULL && es_model_output(model, scored) != ES_NONE))
        return ES_ROLE_DIAGNOSTIC;
    const char *limit = model->lists_limits ? es_after(name, "p_over_") : NULL;
    for (size_t l = 0; limit != NULL && l < model->n_limits; l++)
        if (es_same_name(limit, model->limits[l].name))
            return ES_ROLE_DIAGNOSTIC;
    return ES_ROLE_LABEL;
}

const char *es_parameter_near(const es_model *model, const char *name)
{
    for (size_t p = 0; p < model->n_parameters; p++)
        if (es_is_near(model->parameters[p].name, name))
            return model->parameters[p].name;
    return NULL;
}

size_t es_threshold_stage(const es_model *model, const char *name)
{
    const char *stage = es_after(name, "threshold_");
    return stage == NULL ? ES_NONE : es_model_stage(model, stage);
}

es_status es_check_parameter(es_context *ctx, const es_model *model, const char *name,
                             es_status failure)
{
    if (es_column_role(model, name) == ES_ROLE_PARAMETER)
        return ES_OK;
    const char *near = es_parameter_near(model, name);
    return ES_FAIL_AS(ctx, failure, "%s has no such parameter; %s%s%s", model->name,
                      near ? "did you mean " : "'epistage describe' lists them", near ? near : "",
                      near ? "?" : "");
}

es_status es_check_kind(es_context *ctx, const es_table *table)
{
    const es_header *header = table->header;
    if (table->n_rows == 0)
        return ES_FAIL(ctx, "%s has a header and no rows; check the step that made it",
                       header->file);
    if (es_column(header, "date") == ES_NONE)
        return ES_OK;
    return ES_FAIL(ctx, "%s has a row for each date, and a row for each case is wanted; %s",
                   header->file,
                   es_column(header, "stage") != ES_NONE ? "daily rows go to summarize or plot"
                                                         : "observations go to fit or trigger");
}

static es_status check_labels(es_context *ctx, const es_model *model, const es_header *header,
                              bool quiet)
{
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *name = header->names[c];
        if (es_column_role(model, name) != ES_ROLE_LABEL)
            continue;
        const char *near = es_parameter_near(model, name);
        if (es_model_output(model, name) != ES_NONE || es_same_name(name, "days_left"))
            return ES_FAIL(ctx, "%s: the label '%s' has the name of a daily column; rename it",
                           header->file, name);
        if (quiet)
            continue;
        const bool of_stage =
            es_model_stage(model, name) != ES_NONE && !es_same_name(name, model->stages[0]);
        if (near != NULL || of_stage)
            es_warn(ctx, "%s: the column '%s' is a label and changes nothing; did you mean %s%s?",
                    header->file, name, near ? "" : "threshold_", near ? near : name);
        else if (es_after(name, "threshold") != NULL || strchr(name, '[') != NULL)
            es_warn(ctx,
                    "%s: the column '%s' is a label and changes nothing; %s has no such parameter",
                    header->file, name, model->name);
    }
    return ES_OK;
}

static void warn_of_hidden_stages(es_context *ctx, const es_model *model, const es_header *header)
{
    for (size_t c = 0; c < header->n_columns && model->n_stages > 1; c++) {
        const size_t p = es_column_parameter_index(model, header->names[c]);
        if (p == ES_NONE || !model->definitions->quantities[p].by_stage ||
            es_equal(model->parameters[p].name, "cost"))
            continue;
        es_warn(ctx,
                "%s: %s holds in every stage, so the stages no longer change it; for one stage, "
                "set %s_%s",
                header->file, header->names[c], model->parameters[p].name,
                model->stages[model->n_stages - 1]);
    }
}

/* Our own columns are not passed on, so a label with such a name would be lost. */
static es_status check_reserved(es_context *ctx, const es_model *model, const es_row *row)
{
    for (size_t c = 0; c < row->header->n_columns; c++) {
        const char *name = row->header->names[c];
        const char *cell = es_cell(row, c);
        if (es_column_role(model, name) != ES_ROLE_DIAGNOSTIC || es_cell_is_missing(row, c) ||
            is_record(name))
            continue;
        if (es_same_name(name, "state") && es_after(cell, "date=") == NULL)
            return ES_FAIL_CELL(
                ctx, row, c, "this is not a scenario's state; if the column is a label, rename it");
        if (!es_same_name(name, "state") && isalpha((unsigned char)*cell) &&
            !es_same_name(cell, "inf") && !es_same_name(cell, "never"))
            return ES_FAIL_CELL(ctx, row, c,
                                "this name is kept for a figure of our own; if the column is a "
                                "label, rename it");
    }
    return ES_OK;
}

es_status es_check_rows(es_context *ctx, const es_model *model, const es_table *table, bool quiet)
{
    const size_t stamp = es_column(table->header, "model_stamp");
    ES_TRY(es_check_kind(ctx, table));
    for (size_t r = 0; stamp != ES_NONE && r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        const char *given = es_cell(row, stamp);
        /* Rows that were added by hand have no stamp, but a state is never made by hand. */
        if (es_equal(given, model->stamp) ||
            (*given == '\0' && *es_cell(row, es_column(table->header, "state")) == '\0'))
            continue;
        if (strlen(given) < strlen(model->stamp))
            return ES_FAIL_CELL(ctx, row, stamp, "the row is cut off; make the stream again");
        if (strncmp(given, model->stamp, strcspn(model->stamp, "-") + 1) != 0)
            return ES_FAIL_CELL(ctx, row, stamp, "this is a later format; upgrade epistage");
        return ES_FAIL_CELL(
            ctx, row, stamp,
            "this was made with other strata, compartments, flows or stages than %s "
            "has now; make it again with this model",
            model->name);
    }
    if (!quiet)
        warn_of_hidden_stages(ctx, model, table->header);
    ES_TRY(check_reserved(ctx, model, table->rows));
    return check_labels(ctx, model, table->header, quiet);
}
