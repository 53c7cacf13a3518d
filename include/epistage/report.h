/* A decision brief as one self-contained HTML page. docs/reference/pictures.md says what it holds.
 */
#ifndef EPISTAGE_REPORT_H
#define EPISTAGE_REPORT_H

#include "epistage/filter.h"
#include "epistage/sample.h"
#include "epistage/stream.h"
#include "epistage/trigger.h"

/* NULL or zero leaves each choice to the streams. */
typedef struct {
    const char *title;
    const char *model;           /* overrides the `model` column */
    const es_stream *data;       /* observations */
    const es_stream *policies;   /* to compare with; otherwise each stage held throughout */
    const char *const *commands; /* those that made the streams */
    size_t n_commands;
    bool held_out; /* the caller vouches that the policy was chosen on other scenarios */
    es_run_options run;
    const char *region;        /* whose rows to take; by default the first */
    const es_stream *what_ifs; /* cases beside the standard ones, as optimize takes them */
    es_date today;             /* for the age of the counts, which 0 leaves unjudged */
    bool hide_later;           /* leave out the counts that were not known today */
    size_t max_age; /* in days, beyond which they are stale; 0 for their period and a week */
    /* Pages do not depend on inference or search, so a program lends es_trigger for today's stage,
     * and es_backtest and es_sample for the track record. A part without its function is left out.
     */
    es_status (*trigger)(es_context *, const es_table *, const es_trigger_options *, es_writer *,
                         es_trigger_result *);
    es_status (*backtest)(es_context *, const es_model *, const es_filter_options *,
                          const es_backtest_options *, es_writer *);
    es_status (*sample)(es_context *, const es_input *, const es_sample_options *, es_writer *);
} es_report_options;

#define ES_REPORT_DEFAULTS ((es_report_options){.run.seed = ES_DEFAULT_SEED})

/* Each stream is recognised by its header. Scenarios are simulated unless daily rows or a summary
 * come with them. Without gnuplot there is a warning, and the page has no pictures. */
es_status es_report(es_context *ctx, const es_stream *const *streams, size_t n_streams,
                    const es_report_options *options, es_writer *out);
/* The what-if cases that every brief tries, for the model's limits or, with NULL, the standard
 * ones. */
es_status es_write_standard_what_ifs(es_context *ctx, const es_model *model, es_writer *out);

#endif
