/* Which policy a report is about, how it does, and how far those figures can be trusted. */
#include "present/report/brief.h"

#include "epistage/caveats.h"

#include <math.h>
#include <string.h>

enum { MOST_POLICIES = 50 }; /* to compare with, as each runs all the scenarios */

static es_risk read_risk(const es_row *row, const char *limit)
{
    return (es_risk){
        es_row_number(row, "p_over_%s", limit),
        {es_row_number(row, "p_over_%s_lo", limit), es_row_number(row, "p_over_%s_hi", limit)},
        es_row_number(row, "scenarios"),
        false};
}

es_risk es_summary_risk(const es_brief *brief, const es_row *row)
{
    const es_risk icu = read_risk(row, "icu"), beds = read_risk(row, "beds");
    const double constraint = brief->settings.policy.constraint;
    if (!isnan(es_row_number(row, "p_over_capacity")))
        return read_risk(row, "capacity");
    if (constraint != ES_KEEP_BOTH || isnan(icu.share) || isnan(beds.share))
        return constraint == ES_KEEP_BEDS || (constraint == ES_KEEP_BOTH && isnan(icu.share)) ? beds
                                                                                              : icu;
    if (icu.share == 0 || beds.share == 0)
        return icu.share > beds.share ? icu : beds;
    return (es_risk){
        fmax(icu.share, beds.share),
        {fmax(icu.interval.lo, beds.interval.lo), fmin(icu.interval.hi + beds.interval.hi, 1)},
        icu.scenarios,
        true};
}

es_date es_first_day_ahead(const es_row *row)
{
    const es_date first = es_row_date(row, "first_date"), last = es_row_date(row, "last_date");
    double staged = 0;
    for (size_t c = 0; last != ES_NO_DATE && c < row->header->n_columns; c++)
        if (es_name_matches(row->header->names[c], "days_*_mean"))
            staged += es_row_number(row, "%s", row->header->names[c]);
    return staged >= 1 && staged < (double)last - first ? last + 1 - (es_date)lround(staged)
                                                        : first;
}

/* Within the limit the cheaper is better, and outside it the safer. */
static bool is_better(double risk, double cost, double best_risk, double best_cost, double limit)
{
    return risk > limit || best_risk > limit ? risk < best_risk : cost < best_cost;
}

/* The row after those of the first search. Each group of labels has its own, ranked from 1. */
static const es_row *end_of_search(const es_table *table)
{
    const es_row *row = table->rows + 1;
    while (row < table->rows + table->n_rows &&
           !(es_row_number(row, "rank") < es_row_number(row - 1, "rank")) &&
           (es_row_number(row, "rank") != es_row_number(row - 1, "rank") ||
            es_equal(es_policy_of(row), es_policy_of(row - 1))))
        row++;
    return row;
}

/* `optimize` ranks its best first. A front starts with its cheapest, which may pass the limit. */
static const es_row *best_of_search(const es_table *table, double limit)
{
    const es_row *best = table->rows, *end = end_of_search(table);
    const char *order = es_column(table->header, "rank") != ES_NONE ? "rank" : "mean_cost";
    for (const es_row *row = table->rows + 1; row < end; row++)
        if (is_better(es_row_number(row, "p_over_capacity"), es_row_number(row, "%s", order),
                      es_row_number(best, "p_over_capacity"), es_row_number(best, "%s", order),
                      limit))
            best = row;
    return best;
}

/* The cost and risk beside a policy that has since been edited are another policy's. */
static es_status check_unedited(es_context *ctx, const es_model *model, const es_row *optimum)
{
    const char *name;
    es_cases *cases;
    if (model == NULL || *es_policy_of(optimum) == '\0')
        return ES_OK;
    ES_TRY(es_policy_cases(ctx, model, optimum, NULL, (es_names){0}, &cases));
    ES_TRY(es_case_policy_name(ctx, cases, (es_case){0}, &name));
    if (es_equal(name, es_policy_of(optimum)))
        return ES_OK;
    return ES_FAIL_CELL(ctx, optimum, ES_NONE,
                        "optimize chose %s, and the row now holds %s; run it through simulate, "
                        "and report on the daily rows",
                        es_policy_of(optimum), name);
}

static es_status find_optimum(es_context *ctx, es_brief *brief)
{
    const es_brief_input *source = brief->parts[ES_PART_SCENARIOS];
    double limit;
    brief->attached =
        source != NULL && es_header_matches(source->stream->header, "policy p_over_capacity");
    brief->evidence = brief->attached ? ES_HELD_OUT : ES_UNTOLD;
    if (!brief->attached)
        source = brief->parts[ES_PART_POLICIES];
    if (source == NULL && brief->parts[ES_PART_RULE] != NULL)
        brief->policy = brief->parts[ES_PART_RULE]->table.rows;
    if (source == NULL)
        return ES_OK;
    if (brief->parts[ES_PART_RULE] != NULL)
        return ES_FAIL(ctx, "%s and %s both hold a policy; give one, and the other with --policy",
                       source->stream->header->file,
                       brief->parts[ES_PART_RULE]->stream->header->file);
    ES_TRY(es_parameter_value(ctx, brief->model, source->table.rows, "risk_limit", &limit));
    brief->optimum = best_of_search(&source->table, limit);
    brief->policy = brief->attached ? NULL : brief->optimum;
    return check_unedited(ctx, brief->model, brief->optimum);
}

static es_status settle_given_rule(es_context *ctx, es_brief *brief)
{
    const es_brief_input *scenarios = brief->parts[ES_PART_SCENARIOS];
    const es_row *row = brief->attached     ? brief->optimum
                        : scenarios != NULL ? scenarios->table.rows
                                            : NULL;
    if (brief->model == NULL && scenarios != NULL)
        return ES_FAIL(ctx, "%s names no model; give -m NAME", scenarios->stream->header->file);
    if (brief->parts[ES_PART_RULE] != NULL && scenarios == NULL)
        return ES_FAIL(ctx, "%s is a policy with no results; give scenarios to run it on",
                       brief->policy->header->file);
    if (brief->model == NULL)
        return ES_OK;
    brief->has_rule = row != NULL || brief->optimum != NULL;
    return es_settle(ctx, brief->model, row, brief->policy, NULL, (es_names){0}, &brief->settings);
}

/* `simulate` names a policy 10/20/120 or "always red", with NAME=VALUE after it for the rest. */
static es_status settle_named_rule(es_context *ctx, es_brief *brief)
{
    const char **words;
    size_t n_words;
    es_names sets = {0};
    es_settings settings;
    char *thresholds = NULL;
    brief->has_rule = false;
    if (brief->model == NULL)
        return ES_OK;
    ES_TRY(es_add_label_sets(ctx, brief->model, brief->chosen_case, &sets));
    ES_TRY(es_split(ctx, es_policy_of(brief->chosen_case), ' ', &words, &n_words));
    const bool held = n_words > 1 && es_equal(words[0], "always");
    if (n_words == 0)
        return ES_OK;
    if (held)
        ES_ASSIGN(words[1], es_format(ctx, "stage=%s", words[1]));
    else
        ES_ASSIGN(thresholds, es_copy(ctx, words[0]));
    for (char *c = thresholds; c != NULL && (c = strchr(c, '/')) != NULL;)
        *c = ',';
    for (size_t w = 1; w < n_words; w++)
        ES_PUSH(ctx, sets.items, sets.count, words[w]);
    /* Any other name fails here, and the page then does without the rule. */
    if (es_settle(ctx, brief->model, NULL, NULL, thresholds, sets, &settings) == ES_OK) {
        brief->settings = settings;
        brief->has_rule = brief->rule_from_name = true;
    }
    return ES_OK;
}

static bool same_labels(const es_row *a, const es_row *b, const es_model *model)
{
    const es_names labels = es_case_columns(a->header);
    for (size_t c = 0; c < labels.count; c++)
        if (!es_same_name(labels.items[c], "policy") &&
            !es_is_policy_column(model, labels.items[c]) &&
            !es_equal(es_cell(a, c), es_field(b, labels.items[c])))
            return false;
    return true;
}

/* The optimum's row, or else the best of the policies that were run on the first case. */
static es_status choose_row(es_context *ctx, es_brief *brief, const es_table *summary)
{
    const es_row *best = summary->rows, *end = summary->rows + summary->n_rows;
    if (brief->optimum != NULL) {
        while (best < end && !es_equal(es_policy_of(best), es_policy_of(brief->optimum)))
            best++;
        if (best == end)
            return ES_FAIL(ctx, "%s has no policy '%s', which %s recommends; simulate that one too",
                           summary->header->file, es_policy_of(brief->optimum),
                           brief->optimum->header->file);
    }
    for (const es_row *row = best; brief->optimum == NULL && row < end; row++) {
        if (!same_labels(row, summary->rows, brief->model))
            continue;
        brief->n_candidates++;
        if (is_better(es_summary_risk(brief, row).share, es_row_number(row, "mean_cost"),
                      es_summary_risk(brief, best).share, es_row_number(best, "mean_cost"),
                      brief->settings.risk_limit))
            best = row;
    }
    brief->chosen_case = best;
    brief->chosen = (size_t)(best - summary->rows);
    return ES_OK;
}

static void judge_evidence(es_brief *brief)
{
    const es_brief_input *scenarios = brief->parts[ES_PART_SCENARIOS];
    const es_row *optimum = brief->optimum, *result = brief->chosen_case;
    const bool given = brief->parts[ES_PART_DAILY] != NULL || brief->parts[ES_PART_SUMMARY] != NULL;
    const double cost = es_row_number(optimum, "mean_cost");
    const bool as_in_training = brief->risk.scenarios == es_row_number(optimum, "scenarios") &&
                                fabs(es_row_number(result, "mean_cost") - cost) <= 1e-9 * cost;
    double held_out = 0;
    if (brief->attached && !given)
        return;
    for (size_t r = 0; brief->attached && r < scenarios->table.n_rows; r++)
        held_out += es_equal(es_policy_of(&scenarios->table.rows[r]), es_policy_of(optimum));
    if (held_out != brief->risk.scenarios)
        brief->evidence = ES_UNTOLD;
    if (result == NULL || as_in_training || brief->n_candidates > 1)
        brief->evidence = ES_CHOSEN_ON;
    else if (brief->evidence == ES_UNTOLD && brief->options->held_out)
        brief->evidence = ES_VOUCHED_FOR;
}

bool es_takes_no_measure(const es_policy *policy)
{
    bool idle = isinf(policy->switch_date) && isinf(policy->site_trigger) && policy->stage <= 0;
    for (const es_stage_rule *r = policy->rules + 1; r < policy->rules + policy->n_stages; r++)
        idle = idle && (policy->stage == 0 ||
                        (isinf(r->threshold) && isinf(r->later) && isinf(r->second_threshold)));
    return idle;
}

/* The runs hold every scenario's state, and are let go before a trial holds them again. */
static es_status simulate(es_context *ctx, es_brief *brief, es_table *summary)
{
    es_context *runs;
    ES_TRY(es_context_child(ctx, &runs));
    ES_TRY(es_simulate_chosen(ctx, runs, brief, summary));
    ES_TRY(choose_row(ctx, brief, summary));
    ES_TRY(es_follow_course(ctx, brief));
    es_context_free(runs);
    brief->daily = NULL;
    return ES_OK;
}

static es_status take_given(es_context *ctx, es_brief *brief, es_table *summary)
{
    if (brief->parts[ES_PART_SUMMARY] != NULL)
        *summary = brief->parts[ES_PART_SUMMARY]->table;
    else
        ES_TRY(es_summary_table(ctx, brief, brief->daily, summary));
    ES_TRY(es_refuse_outdated(ctx, brief, summary));
    ES_TRY(choose_row(ctx, brief, summary));
    if (brief->optimum == NULL)
        ES_TRY(settle_named_rule(ctx, brief));
    return es_follow_course(ctx, brief);
}

/* If the policy passes the limit, finds whether the strictest does too. Scenarios that came with
 * no policy, as when optimize found none, are then shown under that one. */
static es_status try_strictest(es_context *ctx, es_brief *brief, es_table *summary)
{
    const es_levels_by_stage zero = {0};
    const double limit = brief->settings.risk_limit;
    es_context *quiet;
    es_table rows, result;
    if (!(es_summary_risk(brief, brief->chosen_case).share > limit) || brief->model->n_stages < 2 ||
        es_row_number(brief->chosen_case, "scenarios") == 1)
        return ES_OK;
    if (brief->settings.policy.stage >= 0) {
        brief->fell_back = brief->settings.policy.stage + 1 == (double)brief->model->n_stages &&
                           isinf(brief->settings.policy.switch_date);
        brief->strictest = brief->fell_back ? brief->chosen_case : NULL;
        return ES_OK;
    }
    ES_TRY(es_context_quiet(ctx, &quiet));
    ES_TRY(es_policy_rows(ctx, brief, NULL, &zero, 1, &rows));
    /* A rule with levels for leaving cannot have thresholds of 0, and gets no verdict. */
    if (es_run_trial(quiet, brief, &rows, NULL, &result) != ES_OK ||
        !(es_summary_risk(brief, result.rows).share > limit))
        return ES_OK;
    brief->strictest = result.rows;
    if (brief->optimum != NULL || brief->policy != NULL || brief->n_candidates > 1 ||
        !es_takes_no_measure(&brief->settings.policy))
        return ES_OK;
    brief->fell_back = true;
    brief->policy = rows.rows;
    brief->n_candidates = 0;
    ES_TRY(settle_given_rule(ctx, brief));
    return simulate(quiet, brief, summary);
}

static es_status find_outcomes(es_context *ctx, es_brief *brief)
{
    const bool can_simulate = brief->parts[ES_PART_SCENARIOS] != NULL;
    es_table summaries[2], others = {0};
    size_t count = 1;
    if (brief->options->policies != NULL && !can_simulate)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--policy needs scenarios to run on; give them too, or give "
                          "the file to simulate");
    if (brief->options->policies != NULL)
        ES_TRY(es_stream_rows(ctx, brief->options->policies, MOST_POLICIES + 1, &others));
    if (others.n_rows > MOST_POLICIES)
        return ES_FAIL(ctx,
                       "%s has too many policies: report runs at most %d; give it the rows of "
                       "simulate | summarize instead",
                       others.header->file, MOST_POLICIES);
    if (brief->parts[ES_PART_DAILY] != NULL)
        brief->daily = brief->parts[ES_PART_DAILY]->stream;
    const bool given = brief->daily != NULL || brief->parts[ES_PART_SUMMARY] != NULL;
    if (!given && !can_simulate)
        return ES_OK;
    ES_TRY(given ? take_given(ctx, brief, &summaries[0]) : simulate(ctx, brief, &summaries[0]));
    if (!given)
        ES_TRY(try_strictest(ctx, brief, &summaries[0]));
    /* Trials lie over every scenario, and would mix the rows of several policies. */
    brief->simulated = !given && brief->n_candidates <= 1;
    if (others.n_rows > 0 || (!given && brief->model->n_stages > 1))
        ES_TRY(es_simulate_others(ctx, brief, others, &summaries[count++]));
    ES_TRY(es_merge_summaries(ctx, brief, summaries, count, &brief->comparison));
    return es_stream_rows(ctx, brief->comparison, ES_NONE, &brief->compared);
}

es_status es_weigh_evidence(es_context *ctx, es_brief *brief)
{
    brief->settings = (es_settings){.risk_limit = NAN, .policy = {.stage = -1, .indicator = -1}};
    brief->risk.share = NAN;
    ES_TRY(es_collect_caveats(ctx, &ctx));
    ES_TRY(find_optimum(ctx, brief));
    ES_TRY(settle_given_rule(ctx, brief));
    ES_TRY(es_find_situation(ctx, brief));
    ES_TRY(find_outcomes(ctx, brief));
    ES_TRY(es_find_stage(ctx, brief));
    if (brief->chosen_case != NULL)
        brief->risk = es_summary_risk(brief, &brief->compared.rows[brief->chosen]);
    else if (brief->optimum != NULL)
        brief->risk = read_risk(brief->optimum, "capacity");
    judge_evidence(brief);
    if (brief->options->held_out && brief->evidence == ES_CHOSEN_ON)
        es_warn(ctx, "--held-out has no effect, as these inputs give no risk on other scenarios");
    return es_gather_caveats(ctx, brief);
}
