/* Streams that are made from others on the way to a picture or a page. */
#ifndef EPISTAGE_PRESENT_PICTURE_RUNS_H
#define EPISTAGE_PRESENT_PICTURE_RUNS_H

#include "present/picture/marks.h"
#include "present/summary/common.h"

/* A summary of daily rows, which are totalled a path at a time. */
es_status es_summarized(es_context *ctx, const es_stream *daily, es_daily_choice choice,
                        es_paths_summary *summary, const es_summary_options *options,
                        es_table *result);
/* Makes the subject the summary of its daily rows that was written. */
es_status es_take_written(es_context *ctx, es_subject *subject, const es_writer *written);
/* If the subject is daily rows, makes it that summary of them. */
es_status es_take_summary(es_context *ctx, es_subject *subject, es_paths_summary *summary);
es_summary_options es_summary_options_for(const es_picture_options *options);

/* The columns that tell a summary's cases apart. */
es_names es_case_columns(const es_header *header);

/* The row alone. It may be NULL. */
es_table es_row_table(const es_row *row);
/* The stage that a rising count would call for first, and its level; or ES_NONE and infinity. */
size_t es_next_stage(const es_policy *policy, size_t stage, es_date date, double *level);
/* False without a model. */
bool es_is_policy_column(const es_model *model, const char *name);
/* Adds NAME=VALUE for each label of a summary's row that is a parameter. */
es_status es_add_label_sets(es_context *ctx, const es_model *model, const es_row *row,
                            es_names *sets);
/* The cases of one row, some policy rows and sets, without warnings. Any may be NULL or empty. */
es_status es_policy_cases(es_context *ctx, const es_model *model, const es_row *row,
                          const es_table *policies, es_names sets, es_cases **cases);
/* The values of the model that have changed since a table's risks were worked out; "" if none. */
es_status es_changes_since(es_context *ctx, const es_model *model, const es_table *results,
                           const char **changes);
/* What a row, a policy row, sets and --thresholds come to. Any of them may be NULL or empty. */
es_status es_settle(es_context *ctx, const es_model *model, const es_row *row, const es_row *policy,
                    const char *thresholds, es_names sets, es_settings *settings);
/* A parameter's plain number, from the row or else the model, which may be NULL; otherwise NaN. */
es_status es_parameter_value(es_context *ctx, const es_model *model, const es_row *row,
                             const char *name, double *value);

#endif
