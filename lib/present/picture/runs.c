#include "present/picture/runs.h"

#include "epistage/stamp.h"

#include <math.h>

static es_status summarize_into(es_context *ctx, const es_stream *stream, es_daily_choice choice,
                                es_paths_summary *summary, const es_summary_options *options,
                                es_writer *out)
{
    es_daily *daily;
    ES_TRY(es_daily_of_stream(ctx, stream, choice, &daily));
    return summary(ctx, daily, options, out);
}

static es_status summary_table(es_context *ctx, const es_stream *daily, const es_writer *written,
                               es_table *table)
{
    const char *name;
    ES_ASSIGN(name, es_format(ctx, "the summary of %s", daily->header->file));
    return es_writer_table(ctx, written, name, table);
}

es_status es_summarized(es_context *ctx, const es_stream *daily, es_daily_choice choice,
                        es_paths_summary *summary, const es_summary_options *options,
                        es_table *result)
{
    es_writer *out;
    ES_TRY(es_writer_open_table(ctx, &out));
    ES_TRY_IN(ctx, scratch, summarize_into(scratch, daily, choice, summary, options, out));
    return summary_table(ctx, daily, out, result);
}

es_summary_options es_summary_options_for(const es_picture_options *options)
{
    es_summary_options summary = ES_SUMMARY_DEFAULTS;
    summary.model = options->model;
    summary.from = options->from;
    summary.until = options->until;
    for (size_t s = 0; s < options->n_series; s++)
        summary.cumulative |= es_name_matches(options->series[s], "cumulative_*");
    return summary;
}

es_status es_take_written(es_context *ctx, es_subject *subject, const es_writer *written)
{
    es_table table;
    ES_TRY(summary_table(ctx, subject->stream, written, &table));
    return es_take_table(ctx, subject, table);
}

es_status es_take_summary(es_context *ctx, es_subject *subject, es_paths_summary *summary)
{
    const es_summary_options options = es_summary_options_for(subject->options);
    es_table table;
    if (!es_header_matches(subject->stream->header, ES_DAILY_COLUMNS))
        return ES_OK;
    ES_TRY(es_summarized(ctx, subject->stream, subject->choice, summary, &options, &table));
    return es_take_table(ctx, subject, table);
}

es_names es_case_columns(const es_header *header)
{
    static const char *const ends[] = {"date", "scenarios", "scenario"};
    size_t count = header->n_columns;
    for (size_t i = 0; i < ES_COUNT(ends); i++)
        count = ES_MIN(count, es_column(header, ends[i]));
    return (es_names){(const char **)header->names, count};
}

bool es_is_policy_column(const es_model *model, const char *name)
{
    const size_t parameter = model == NULL ? ES_NONE : es_model_parameter(model, name);
    return parameter != ES_NONE && model->parameters[parameter].of_policy;
}

es_status es_add_label_sets(es_context *ctx, const es_model *model, const es_row *row,
                            es_names *sets)
{
    const es_names labels = es_case_columns(row->header);
    for (size_t c = 0; c < labels.count; c++) {
        const char *set;
        if (es_column_role(model, labels.items[c]) != ES_ROLE_PARAMETER ||
            es_cell_is_missing(row, c))
            continue;
        ES_ASSIGN(set, es_format(ctx, "%s=%s", labels.items[c], es_cell(row, c)));
        ES_PUSH(ctx, sets->items, sets->count, set);
    }
    return ES_OK;
}

es_table es_row_table(const es_row *row)
{
    return (es_table){row != NULL ? row->header : NULL, row, row != NULL};
}

size_t es_next_stage(const es_policy *policy, size_t stage, es_date date, double *level)
{
    size_t next = ES_NONE;
    *level = INFINITY;
    for (size_t s = stage + 1; s < policy->n_stages; s++) {
        const double its = es_policy_threshold(policy, s, date);
        if (its <= *level && isfinite(its)) {
            *level = its;
            next = s;
        }
    }
    return next;
}

es_status es_policy_cases(es_context *ctx, const es_model *model, const es_row *row,
                          const es_table *policies, es_names sets, es_cases **cases)
{
    const es_table rows = es_row_table(row);
    es_case_options options = {model, .policies = policies, .sets = sets.items,
                               .n_sets = sets.count, .quiet = true};
    if (row != NULL)
        ES_COPY(ctx, options.rows, &rows, 1);
    return es_cases_make(ctx, &options, cases);
}

es_status es_changes_since(es_context *ctx, const es_model *model, const es_table *results,
                           const char **changes)
{
    const size_t column = es_column(results->header, "risk_from");
    const es_row *row = results->rows, *end = row + results->n_rows;
    es_cases *cases;
    *changes = "";
    while (row < end && es_cell_is_missing(row, column))
        row++;
    if (model == NULL || row == end)
        return ES_OK;
    ES_TRY(es_policy_cases(ctx, model, NULL, NULL, (es_names){0}, &cases));
    return es_risk_changes(ctx, cases, (es_case){0}, row, changes);
}

es_status es_settle(es_context *ctx, const es_model *model, const es_row *row, const es_row *policy,
                    const char *thresholds, es_names sets, es_settings *settings)
{
    const char *const *all = sets.items;
    const es_table policies = es_row_table(policy);
    es_cases *cases;
    ES_TRY(es_policy_sets(ctx, model, thresholds, NULL, &all, &sets.count));
    sets.items = (const char **)all;
    ES_TRY(es_policy_cases(ctx, model, row, policy != NULL ? &policies : NULL, sets, &cases));
    ES_TRY(es_case_inspect(ctx, cases, (es_case){0}, settings, NULL));
    return es_policy_check(ctx, model, &settings->policy);
}

es_status es_parameter_value(es_context *ctx, const es_model *model, const es_row *row,
                             const char *name, double *value)
{
    /* A parameter may be tied to another by its name. */
    for (int ties = 0; ties < 10 && *name != '\0'; ties++) {
        const size_t parameter = model == NULL ? ES_NONE : es_model_parameter(model, name);
        ES_TRY(es_cell_plain(ctx, row, es_column(row->header, name), &name));
        if (*name == '\0' && parameter != ES_NONE)
            name = model->parameters[parameter].value;
        if (es_parse_number(name, value))
            return ES_OK;
    }
    *value = NAN;
    return ES_OK;
}
