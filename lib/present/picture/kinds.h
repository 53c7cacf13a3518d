/* The kinds of picture. Each is a function es_draw_NAME, and a row below. */
#ifndef EPISTAGE_PRESENT_PICTURE_KINDS_H
#define EPISTAGE_PRESENT_PICTURE_KINDS_H

#include "present/picture/subject.h"

#define ES_BANDS_COLUMNS "date scenarios *_median"
#define ES_SUMMARY_COLUMNS "scenarios days_*_mean"
#define ES_POLICIES_COLUMNS "mean_cost p_over_capacity"
#define ES_VULNERABILITY_COLUMNS "svi rate fitted"
#define ES_STAGES_COLUMNS "date indicator stage"

/* Name; the headers for which it is the natural picture, the first row that matches winning; other
 * headers that it can draw; what it needs, in words; and the options that it takes, beyond those
 * of every kind. "*" matches any header. */
#define ES_KINDS(KIND)                                                                             \
    KIND(fan, ES_DAILY_COLUMNS "|" ES_BANDS_COLUMNS, NULL, "daily rows or their summary by date",  \
         "series data thresholds policy by log")                                                   \
    KIND(spaghetti, NULL, ES_DAILY_COLUMNS, "daily rows",                                          \
         "series data thresholds policy by log paths")                                             \
    KIND(calibration, NULL, ES_DAILY_COLUMNS, "daily rows and --data with their targets",          \
         "data paths log")                                                                         \
    KIND(days, ES_SUMMARY_COLUMNS, ES_DAILY_COLUMNS, "a summary or daily rows", "")                \
    KIND(peaks, "scenario days_* peak_*", ES_SUMMARY_COLUMNS "|" ES_DAILY_COLUMNS,                 \
         "a summary by policy or scenario or daily rows", "series capacity log")                   \
    KIND(capacity, "days_to_*_capacity_median", ES_DAILY_COLUMNS, "a summary or daily rows",       \
         "series")                                                                                 \
    KIND(stages, ES_STAGES_COLUMNS, NULL, "the rows of trigger", "log")                            \
    KIND(histograms, "scenario state|scenario r2|abc_point", "*",                                  \
         "scenarios or other parameter rows", "series")                                            \
    KIND(pairs, NULL, "*", "scenarios or other parameter rows", "series by")                       \
    KIND(fit, "sse", "state", "the row of fit or scenarios and --data",                            \
         "series data log from until x")                                                           \
    KIND(profile, NULL, "sse", "a row of fit for each value of a parameter", "x by log")           \
    KIND(front, ES_POLICIES_COLUMNS, ES_SUMMARY_COLUMNS "|" ES_DAILY_COLUMNS,                      \
         "the rows of optimize, a summary or daily rows", "x y log mark")                          \
    KIND(pareto, "*_regret dominated", "*", "the rows of regret, or --x and --y",                  \
         "x y series log mark")                                                                    \
    KIND(parallel, NULL, "*", "the rows of regret, or --series", "series by mark")                 \
    KIND(regret, NULL, "*", "regret by future, or --x and --y", "x y series by panel log")         \
    KIND(boxes, "*_regret", "*", "regret by future, or --series and --by", "series by mark")       \
    KIND(stays, "date patients fatality stay_p95", NULL, "the rows of stays", "data log")          \
    KIND(vulnerability, ES_VULNERABILITY_COLUMNS, NULL, "the rows of vulnerability", "")           \
    KIND(scores, "horizon relative_wis", NULL, "the rows of backtest", "")                         \
    KIND(forecasts, "origin horizon baseline_wis", NULL, "the rows of backtest --forecasts",       \
         "log")                                                                                    \
    KIND(forecast, "series origin date median p95", NULL, "the rows of forecast",                  \
         "series data thresholds policy log")                                                      \
    KIND(observations, "date", NULL, "a date column and counts", "series by log")                  \
    KIND(xy, "*", NULL, "--x and --y", "x y series by panel style log data")

#define ES_DECLARE_KIND(name, natural, fits, needs, takes) es_drawing es_draw_##name;
ES_KINDS(ES_DECLARE_KIND)

#endif
