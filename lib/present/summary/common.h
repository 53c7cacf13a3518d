/* What the kinds of summary share. */
#ifndef EPISTAGE_PRESENT_SUMMARY_COMMON_H
#define EPISTAGE_PRESENT_SUMMARY_COMMON_H

#include "epistage/summary.h"
#include "io/sheet.h"
#include "present/summary/roles.h"

/* The summaries of epistage/summary.h, for paths from any source. */
typedef es_status es_paths_summary(es_context *ctx, es_daily *daily,
                                   const es_summary_options *options, es_writer *out);
es_paths_summary es_write_by_policy, es_write_by_scenario;
es_status es_write_by_date(es_context *ctx, const es_daily *daily, const es_daily_paths *groups,
                           const es_summary_options *options, es_writer *out);

/* Adds the names of the outputs among these columns that choose a representative path. */
es_status es_telling_outputs(es_context *ctx, const es_model *model, const es_header *header,
                             es_names *outputs);

/* The columns `policy` and the labels. */
void es_sheet_group(es_sheet *sheet, const es_daily *daily, size_t group);

/* The quantiles that a summary gives: the median first, then ascending. */
typedef struct {
    double levels[8];
    es_short_text names[8]; /* median, p05, p975 */
    size_t count;
} es_levels;

/* Both ends of a central interval, unless they are there already. */
void es_levels_add_interval(es_levels *levels, double interval);
void es_levels_add(es_levels *levels, double level);
/* The median, the 90% interval and that of the options. */
es_levels es_levels_of(const es_summary_options *options);

/* Checks the options, puts the defaults for NULL, and opens the rows. */
es_status es_summary_open(es_context *ctx, es_reader *in, const es_summary_options **options,
                          es_daily **daily);

/* Days of a path, counted from 0: begin up to, and without, end. */
typedef struct {
    size_t begin, end;
    es_date first, last; /* the same days as dates */
} es_window;

/* The first day after history, or 0 for a path that has no stage. */
size_t es_first_projected(const es_daily_path *path);

/* The days from `begin` on that lie within --from and --until. None is an error. */
es_status es_summary_window(es_context *ctx, const es_daily_path *path, size_t begin,
                            const es_summary_options *options, es_window *window);

#endif
