/* What a report knows, gathered from its streams, and the parts of the page that tell it. */
#ifndef EPISTAGE_PRESENT_REPORT_BRIEF_H
#define EPISTAGE_PRESENT_REPORT_BRIEF_H

#include "epistage/report.h"
#include "epistage/statistics.h"
#include "present/picture/runs.h"
#include "present/report/page.h"

/* In the order in which they are tried against a header. */
typedef enum {
    ES_PART_DAILY,
    ES_PART_BANDS,
    ES_PART_SUMMARY,
    ES_PART_SCENARIOS,
    ES_PART_POLICIES,
    ES_PART_STAGES,
    ES_PART_FIT,
    ES_PART_SCORES,
    ES_PART_DATA,
    ES_PART_OTHER,
    ES_PART_RULE,
    ES_N_PARTS
} es_part;

typedef struct {
    const es_stream *stream;
    es_part part;
    const char *kind; /* in words */
    es_table table;   /* of daily rows, the first alone */
} es_brief_input;

/* How the scenarios behind the figures stand to the choice of the policy. */
typedef enum { ES_UNTOLD, ES_HELD_OUT, ES_VOUCHED_FOR, ES_CHOSEN_ON } es_provenance;

typedef struct {
    double share; /* NaN if unknown */
    es_interval interval;
    double scenarios;
    bool at_least; /* from a summary that has two limits apart, and not their joint share */
} es_risk;

/* Quantiles over the scenarios, on one date. */
typedef struct {
    double median, p5, p25, p75, p95, capacity;
} es_charted_point;

typedef struct {
    const char *name, *limit; /* the limit is "" if it has none */
    double days;              /* that a value covers */
    es_charted_point *points;
} es_charted_series;

enum { ES_MOST_CHARTED = 6 }; /* in a chart */

/* The scenarios under the chosen policy, on a grid of dates. Without series if it is not known. */
typedef struct {
    es_date origin, first, step; /* the origin is the last day of history */
    size_t n_points, n_series;
    es_charted_series series[ES_MOST_CHARTED];
} es_charted;

typedef struct {
    const es_report_options *options;
    es_brief_input *sources;
    size_t n_sources;
    const es_brief_input *parts[ES_N_PARTS]; /* the first of each, or NULL */
    const es_model *model;                   /* or NULL */

    const es_stream *daily;      /* given, or for a while simulated; or NULL */
    const es_stream *comparison; /* a summary with a `policy` that names each row; or NULL */
    es_table compared;           /* its rows */
    size_t chosen;               /* the one that the page is about */
    const es_row *chosen_case;   /* that row with its labels, as `summarize` wrote it; or NULL */
    const es_row *optimum;       /* the row in which `optimize` gave the policy; or NULL */
    bool attached;               /* that row is a held-out scenario */
    size_t n_candidates;         /* if above 1, the report chose the policy among so many */

    bool has_rule;       /* settings.policy is the chosen policy */
    bool rule_from_name; /* as far as its name tells */
    es_settings settings;
    es_risk risk;
    es_provenance evidence;
    bool outdated;    /* a value has changed since the optimum was chosen */
    es_names caveats; /* that bear on the risk */

    const es_row *policy;    /* laid over the scenarios; or NULL */
    bool simulated;          /* the report ran the scenarios itself, and can run them otherwise */
    const es_row *strictest; /* the summary of thresholds of 0, if they too pass the limit */
    bool fell_back;          /* the page is about the strictest stage, for want of a policy */
    es_charted course;

    const char *place, *disease; /* "" if unknown */
    double population;           /* or NaN */
    es_observations seen;        /* without series if there are no counts, or no model */
    double counted;              /* the indicator, or else a series that they have; or -1 */
    bool weekly;                 /* the reader has one number a week */
    const es_row *morning;       /* trigger's row for today; or NULL */
    const char *why_no_stage;    /* or NULL */
    const char *stage_doubt;     /* why a given one may not be today's; or NULL */
} es_brief;

typedef struct {
    double of[ES_MAX_STAGES];
} es_levels_by_stage;

es_status es_gather_sources(es_context *ctx, const es_stream *const *streams, size_t n_streams,
                            es_brief *brief);

/* Finds the policy, and simulates and summarises what is needed to judge it. */
es_status es_weigh_evidence(es_context *ctx, es_brief *brief);
/* The paths begin with their histories if they can, to be seen against the data. brief->daily
 * belongs to `runs`. */
es_status es_simulate_chosen(es_context *ctx, es_context *runs, es_brief *brief, es_table *summary);
/* caveats.c: refuses risks that the model no longer gives, and finds what qualifies the others. */
es_status es_refuse_outdated(es_context *ctx, const es_brief *brief, const es_table *results);
es_status es_gather_caveats(es_context *ctx, es_brief *brief);
/* Under these policies or, if there are none, with each stage held throughout. */
es_status es_simulate_others(es_context *ctx, const es_brief *brief, es_table policies,
                             es_table *summary);
es_status es_summary_table(es_context *ctx, const es_brief *brief, const es_stream *daily,
                           es_table *table);
/* Runs the scenarios under some policies, or the chosen one for NULL, and in a what-if case unless
 * that is NULL. Gives the rows of `summarize`, and keeps no path. */
es_status es_run_trial(es_context *ctx, const es_brief *brief, const es_table *policies,
                       const es_row *what_if, es_table *summary);
es_status es_run_rows(es_context *ctx, const es_brief *brief, es_table rows,
                      es_simulate_options options, es_table *summary);
/* The chosen policy once for each set of thresholds, or as it is for NULL. With a row `whole`, its
 * rule and capacities come along, for use apart from the scenarios. */
es_status es_policy_rows(es_context *ctx, const es_brief *brief, const es_row *whole,
                         const es_levels_by_stage *levels, size_t count, es_table *rows);
/* Puts summaries one after another, each row under one name. */
es_status es_merge_summaries(es_context *ctx, const es_brief *brief, const es_table *summaries,
                             size_t count, const es_stream **merged);
bool es_takes_no_measure(const es_policy *policy);

/* A row's `policy`, or "" if the row or the column is not there. */
const char *es_policy_of(const es_row *row);
/* The number in a row's column, or NaN if the row, the column or the number is not there. */
double es_row_number(const es_row *row, const char *column_format, ...) ES_PRINTF(2, 3);
/* The same for a date, with ES_NO_DATE for none. */
es_date es_row_date(const es_row *row, const char *column_format, ...) ES_PRINTF(2, 3);
/* The first day after history in a summary's row, which may count history too; or ES_NO_DATE. */
es_date es_first_day_ahead(const es_row *row);
/* The chance of passing the limits that the policy must keep, from a summary's row. */
es_risk es_summary_risk(const es_brief *brief, const es_row *row);

/* situation.c. A `sum` is an output or a sum of them, as a policy holds it. */
es_status es_find_situation(es_context *ctx, es_brief *brief);
es_status es_find_stage(es_context *ctx, es_brief *brief);
/* The row that holds the region's own values, or NULL. */
const es_row *es_leading_row(const es_brief *brief);
/* The output that the policy watches, the first of a sum; or else admissions. */
const char *es_watched_output(const es_brief *brief);
bool es_is_flow(const es_brief *brief, double sum);
/* The days that the page's figures for it cover, and a policy's level in those units. */
double es_shown_days(const es_brief *brief, double sum);
double es_shown_level(const es_brief *brief, double sum, double level);
/* In those units: a census on that day, or a flow over the week to it. NaN if not reported. */
double es_shown_count(const es_brief *brief, double sum, es_date date);
es_date es_newest_count(const es_brief *brief);

/* wording.c. Those with a context give NULL with the error set, without memory. */
es_short_text es_whole(double number);
double es_two_digits(double number);
es_short_text es_about(double number);
es_colour es_stage_ink(const es_model *model, size_t stage);
const char *es_limit_words(const es_brief *brief);
/* "patients in intensive care (65+)" */
es_place es_series_words(const es_brief *brief, const char *name);
const char *es_sum_words(es_context *ctx, const es_brief *brief, double sum);
/* " a week", " a day" or "" */
const char *es_per_words(const es_brief *brief, double sum);
/* "the 7-day mean of admissions" */
const char *es_gauge_words(es_context *ctx, const es_brief *brief, double sum, double window);
/* A policy's name, such as 10/20/120, in the page's units. */
const char *es_shown_name(es_context *ctx, const es_brief *brief, const char *name);
void es_tell_reach(es_page *page, const es_brief *brief, size_t stage);

/* trial_table.c. A NULL row of a summary is a trial that could not be run. */
void es_begin_trials(es_page *page, const es_brief *brief, const char *heading);
void es_tell_days(es_page *page, const es_row *row, const char *stage);
void es_tell_trial(es_page *page, const es_brief *brief, const char *name, const char *note,
                   const es_row *row);

/* course.c */
es_status es_follow_course(es_context *ctx, es_brief *brief);
/* A limit's least and greatest capacity in the first `days`. False if it is not known. */
bool es_capacity_range(const es_brief *brief, const char *limit, es_date days, es_interval *range);

/* The parts of the page, in its order. */
es_status es_tell_opening(es_context *ctx, es_page *page, const es_brief *brief);
void es_tell_four_weeks(es_page *page, const es_brief *brief);
void es_tell_risk(es_page *page, const es_brief *brief);
es_status es_tell_rules(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_coming_weeks(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_outlook(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_whole_course(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_steps(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_what_ifs(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_record(es_context *ctx, es_page *page, const es_brief *brief);
es_status es_tell_comparison(es_context *ctx, es_page *page, const es_brief *brief);
void es_tell_origin(es_page *page, const es_brief *brief);

es_picture_options es_picture_of(const es_brief *brief, const char *kind);
/* The level below which a stage is left on that day. */
double es_exit_level(const es_policy *policy, size_t stage, es_date date);

/* region.c: keeps one region's rows of every stream, and names it in the options. */
es_status es_choose_region(es_context *ctx, const es_stream *const **streams, size_t n_streams,
                           es_report_options *options);

#endif
