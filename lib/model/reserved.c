#include "model/reserved.h"

#include <string.h>

const char *const es_name_groups[] = {
    "series",          "run", "policy",          "output",       "region",
    "written by init", "fit", "particle filter", "Kalman filter"};

/* clang-format off */
const es_reserved_name es_reserved[] = {
    {ES_NAMES_SERIES, "period_<series>", "1", "days between reports: 1 or 7", ES_NUMBER},
    {ES_NAMES_SERIES, "lag_<series>", "0", "days by which a report's date trails the model; a signal may lead", ES_NUMBER},
    {ES_NAMES_SERIES, "delay_<series>", "0", "days from a report's date until it is known", ES_NUMBER},
    {ES_NAMES_SERIES, "scatter_<series>", "0", "a report's relative error beyond chance", ES_NUMBER},
    {ES_NAMES_SERIES, "weight_<series>", "1", "the factor on its residuals; 0 leaves it out", ES_NUMBER},
    {ES_NAMES_SERIES, "scale_<series>", "1", "a signal over the output that it follows", ES_NUMBER},
    {ES_NAMES_RUN, "start_date", "", "the day of the initial values", ES_DATE},
    {ES_NAMES_RUN, "history_end", "start_date - 1", "the last day of history; the policy starts after it", ES_DATE},
    {ES_NAMES_RUN, "end_date", "history_end + 365", "the last day that is run", ES_DATE},
    {ES_NAMES_RUN, "steps_per_day", "10", "steps in a day; the same for all rows of a stream", ES_NUMBER},
    {ES_NAMES_RUN, "history_stage", "none", "the stage on days of history", ES_STAGE},
    {ES_NAMES_RUN, "icu_capacity", "never", "the limit on the output with the role icu", ES_NUMBER},
    {ES_NAMES_RUN, "bed_capacity", "never", "the limit on the output with the role hospitalized", ES_NUMBER},
    {ES_NAMES_RUN, "risk_limit", "0.05", "the share of scenarios that may pass a limit", ES_NUMBER},
    {ES_NAMES_RUN, "grid_policies", "250000", "the most policies in a grid that optimize chooses", ES_NUMBER},
    {ES_NAMES_RUN, "screen", "1", "a condition on every day of a policy's deterministic path", ES_NUMBER},
    {ES_NAMES_RUN, "keep", "1", "a condition on a scenario at each checkpoint", ES_NUMBER},
    {ES_NAMES_RUN, "min_r2", "0.85", "the R2 that a scenario must reach at each checkpoint", ES_NUMBER},
    {ES_NAMES_RUN, "r2_from", "start_date", "the first checkpoint that tests R2", ES_DATE},
    {ES_NAMES_RUN, "r2_output", "hospitalized", "the series of that R2", ES_OUTPUT},
    {ES_NAMES_RUN, "cost_<stage>", "0", "the cost of a day in the stage", ES_NUMBER},
    {ES_NAMES_POLICY, "indicator", "admissions", "the series or sum that the thresholds watch", ES_OUTPUT},
    {ES_NAMES_POLICY, "window", "7", "days in its mean", ES_NUMBER},
    {ES_NAMES_POLICY, "hold_days", "14", "the least days in a stage", ES_NUMBER},
    {ES_NAMES_POLICY, "delay", "0", "days from a decision to its effect", ES_NUMBER},
    {ES_NAMES_POLICY, "start_stage", "<stage>", "the stage on the eve of the policy", ES_STAGE},
    {ES_NAMES_POLICY, "days_held", "never", "days already spent in it", ES_NUMBER},
    {ES_NAMES_POLICY, "safety_output", "hospitalized", "the series or sum that the guard reads", ES_OUTPUT},
    {ES_NAMES_POLICY, "safety_threshold", "never", "the level at which the guard refuses to relax", ES_NUMBER},
    {ES_NAMES_POLICY, "stage", "none", "a stage to hold throughout", ES_STAGE},
    {ES_NAMES_POLICY, "switch_date", "never", "the day from which switch_stage holds", ES_DATE},
    {ES_NAMES_POLICY, "switch_stage", "<stage>", "the stage from switch_date on", ES_STAGE},
    {ES_NAMES_POLICY, "step_date", "never", "the last day before the later thresholds", ES_DATE},
    {ES_NAMES_POLICY, "threshold_cap", "never", "the most that a moving threshold reaches", ES_NUMBER},
    {ES_NAMES_POLICY, "constraint", "icu", "which of the two standard limits to keep", ES_CONSTRAINT},
    {ES_NAMES_POLICY, "site_trigger", "never", "the level that calls up a care site", ES_NUMBER},
    {ES_NAMES_POLICY, "site_beds", "0", "the beds of that site", ES_NUMBER},
    {ES_NAMES_POLICY, "site_delay", "2", "days until it opens", ES_NUMBER},
    {ES_NAMES_POLICY, "site_days", "100", "days that it stays open", ES_NUMBER},
    {ES_NAMES_POLICY, "sees_reports", "0", "1 shows the policy reports in place of true counts", ES_NUMBER},
    {ES_NAMES_POLICY, "indicator_days", "1", "days that a level of a flow covers; 7 is per week", ES_NUMBER},
    {ES_NAMES_POLICY, "second_indicator", "none", "another series or sum that can call for a stage", ES_OUTPUT},
    {ES_NAMES_POLICY, "second_window", "window", "days in its mean", ES_NUMBER},
    {ES_NAMES_POLICY, "hold_<stage>", "hold_days", "the least days in this stage", ES_NUMBER},
    {ES_NAMES_POLICY, "guarded_<stage>", "1", "0 lets it be left whatever the guard says", ES_NUMBER},
    {ES_NAMES_POLICY, "threshold_<stricter stage>", "never", "the level at which it is entered", ES_NUMBER},
    {ES_NAMES_POLICY, "leave_<stricter stage>", "threshold_<stricter stage>", "the level below which it is left", ES_NUMBER},
    {ES_NAMES_POLICY, "later_<stricter stage>", "threshold_<stricter stage>", "its threshold after step_date", ES_NUMBER},
    {ES_NAMES_POLICY, "slope_<stricter stage>", "0", "the threshold's rise per day", ES_NUMBER},
    {ES_NAMES_POLICY, "curve_<stricter stage>", "0", "its rise per day squared", ES_NUMBER},
    {ES_NAMES_POLICY, "second_threshold_<stricter stage>", "never", "the second indicator's level for the stage", ES_NUMBER},
    {ES_NAMES_OUTPUT, "admissions", "", "has the role admissions and is the usual indicator", ES_NUMBER},
    {ES_NAMES_OUTPUT, "hospitalized", "", "has that role and the limit bed_capacity", ES_NUMBER},
    {ES_NAMES_OUTPUT, "ward", "", "has that role", ES_NUMBER},
    {ES_NAMES_OUTPUT, "icu", "", "has that role and the limit icu_capacity", ES_NUMBER},
    {ES_NAMES_OUTPUT, "deaths", "", "has that role", ES_NUMBER},
    {ES_NAMES_REGION, "population", "", "people by stratum", ES_NUMBER},
    {ES_NAMES_REGION, "total_population", "", "what init and --regions set", ES_NUMBER},
    {ES_NAMES_REGION, "<limit>_capacity", "", "the capacity of a row of limits.csv", ES_NUMBER},
    {ES_NAMES_REGION, "cost", "", "the cost of a day: that of the stage in force", ES_NUMBER},
    {ES_NAMES_REGION, "implied_<parameter>", "", "what an expression reads for a stage whose own value is negative", ES_NUMBER},
    {ES_NAMES_INIT, "residents", "", "people by age", ES_NUMBER},
    {ES_NAMES_INIT, "immune_share", "", "who was immune before the data", ES_NUMBER},
    {ES_NAMES_INIT, "peak_date", "", "midwinter", ES_NUMBER},
    {ES_NAMES_INIT, "guard_share", "", "the share of the beds at which the guard acts", ES_NUMBER},
    {ES_NAMES_INIT, "icu_guard", "", "guard_share of icu_capacity as a safety_threshold", ES_NUMBER},
    {ES_NAMES_INIT, "bed_guard", "", "guard_share of bed_capacity as a safety_threshold", ES_NUMBER},
    {ES_NAMES_FIT, "knots_<parameter>", "", "days between the knots of a fitted curve", ES_NUMBER},
    {ES_NAMES_FIT, "drift_<parameter>", "", "the curve's change in a week", ES_NUMBER},
    {ES_NAMES_FIT, "bend_<parameter>", "", "the change in that change", ES_NUMBER},
    {ES_NAMES_FIT, "spread_<parameter>", "", "its distance from the model's value", ES_NUMBER},
    {ES_NAMES_FIT, "settle_<parameter>", "", "days in which it returns to its usual value", ES_NUMBER},
    {ES_NAMES_FIT, "lead_days", "", "days from start_date to the first observation", ES_NUMBER},
    {ES_NAMES_FIT, "observed_<series>", "", "set to 1 if the observations have the series", ES_NUMBER},
    {ES_NAMES_PARTICLE, "infected", "", "the compartments that the filter corrects", ES_NUMBER},
    {ES_NAMES_PARTICLE, "infection", "", "the flow of new infections", ES_NUMBER},
    {ES_NAMES_PARTICLE, "infection_pressure", "", "infections per day at a reproduction number of 1", ES_NUMBER},
    {ES_NAMES_PARTICLE, "tracked_hazard", "", "the rate of the flow infection while the filter runs", ES_NUMBER},
    {ES_NAMES_PARTICLE, "tracked", "", "set to 1 while the filter runs", ES_NUMBER},
    {ES_NAMES_PARTICLE, "tracked_r", "", "set to a particle's reproduction number", ES_NUMBER},
    {ES_NAMES_PARTICLE, "tracked_seeding", "", "set to its infections per day in the lead-in", ES_NUMBER},
    {ES_NAMES_PARTICLE, "tracked_mix", "", "set to a factor on the exposure of each reported stratum", ES_NUMBER},
    {ES_NAMES_PARTICLE, "carried_factor", "", "set to today's transmission over that of start_stage", ES_NUMBER},
    {ES_NAMES_PARTICLE, "stay_factor", "", "corrected by the series hospitalized", ES_NUMBER},
    {ES_NAMES_PARTICLE, "icu_factor", "", "corrected by the series icu", ES_NUMBER},
    {ES_NAMES_PARTICLE, "death_factor", "", "corrected by the series deaths", ES_NUMBER},
    {ES_NAMES_PARTICLE, "filter_drift", "", "a day's change in the logarithm of transmission", ES_NUMBER},
    {ES_NAMES_PARTICLE, "filter_learning", "", "how fast the drift adapts to the region", ES_NUMBER},
    {ES_NAMES_PARTICLE, "filter_pull", "", "the share of that logarithm that fades each day", ES_NUMBER},
    {ES_NAMES_PARTICLE, "filter_level_drift", "", "a day's change in the logarithm of the number infected", ES_NUMBER},
    {ES_NAMES_PARTICLE, "filter_care_doubt", "", "the error in each of the factors on care", ES_NUMBER},
    {ES_NAMES_PARTICLE, "filter_imports", "", "the fewest infections per day", ES_NUMBER},
    {ES_NAMES_KALMAN, "fitted_until", "", "set to the last day of the data", ES_NUMBER},
    {ES_NAMES_KALMAN, "fitted_<parameter>", "", "set to the last value of a learnt curve", ES_NUMBER},
    {ES_NAMES_KALMAN, "learnt_<parameter>", "", "what the filter writes as that parameter's curve", ES_NUMBER},
    {ES_NAMES_KALMAN, "doubt_<state>", "", "the state's standard deviation at the start", ES_NUMBER},
    {ES_NAMES_KALMAN, "shared_<state>", "", "the share of its variance that regions have in common", ES_NUMBER},
    {ES_NAMES_KALMAN, "volatility_<state>", "", "a state that is followed on the scale of logarithms", ES_NUMBER},
    {ES_NAMES_KALMAN, "other_<parameter>", "", "another value for the filter to try", ES_NUMBER},
    {ES_NAMES_KALMAN, "infection_rate", "", "set to the fitted infections per 100000 a day", ES_NUMBER},
    {ES_NAMES_KALMAN, "stage_record", "", "set to the recorded stages", ES_NUMBER},
    {ES_NAMES_KALMAN, "recorded_stage", "", "a day's stage by that record; below 0 if it is unknown", ES_NUMBER},
    {ES_NAMES_KALMAN, "stage_days", "", "set to the days spent in the last of them", ES_NUMBER},
    {ES_NAMES_KALMAN, "newest_share", "", "of its final count that the newest weekly total has reached", ES_NUMBER},
    {ES_NAMES_KALMAN, "filter_memory_days", "", "days over which the filter weighs its errors", ES_NUMBER},
    {ES_NAMES_KALMAN, "r_now", "", "today's reproduction number for the fit's findings", ES_NUMBER},
    {ES_NAMES_KALMAN, "reproduction", "", "a stage's reproduction number where it is given", ES_NUMBER},
    {ES_NAMES_KALMAN, "learnt", "", "the value of reproduction that leaves a stage to the fit", ES_NUMBER},
    {ES_NAMES_KALMAN, "S", "", "the compartment that makes up for what the filter changes in others", ES_NUMBER},
    {ES_NAMES_KALMAN, "stage_lag_days", "", "days that a stage takes to act; 0 in reproduction", ES_NUMBER},
    {ES_NAMES_KALMAN, "stage_strength", "", "a factor on each change of stage; 0 in the findings", ES_NUMBER},
    {ES_NAMES_KALMAN, "stage_effect", "", "a stage's effect for the fit's findings", ES_NUMBER},
};
/* clang-format on */

const size_t es_n_reserved = ES_COUNT(es_reserved);

static bool fits(const es_model *model, const es_reserved_name *row, const char *name)
{
    const size_t length = strcspn(row->name, "<");
    const char *blank = row->name + length;
    if (*blank == '\0' || strncmp(row->name, name, length) != 0)
        return es_equal(row->name, name);
    for (size_t o = 0; row->group == ES_NAMES_SERIES && o < model->n_outputs; o++) {
        const char *own = es_series_parameter(model, o, (es_trait)(row - es_reserved));
        if (own != NULL && es_equal(own, name))
            return true;
    }
    if (es_equal(blank, "<series>"))
        return row->group != ES_NAMES_SERIES && es_model_output(model, name + length) != ES_NONE;
    const es_symbol_kind kind = es_equal(blank, "<parameter>") ? ES_IS_PARAMETER
                                : es_equal(blank, "<state>")   ? ES_IS_STOCK
                                                               : ES_IS_STAGE;
    return es_find_kind(model->definitions, name + length, kind) != ES_NONE;
}

const es_reserved_name *es_find_reserved(const es_model *model, const char *name)
{
    for (const es_reserved_name *row = es_reserved; row < es_reserved + es_n_reserved; row++)
        if (row->group != ES_NAMES_OUTPUT && fits(model, row, name))
            return row;
    return NULL;
}
