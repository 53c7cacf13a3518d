/* Each candidate's policy, its rank, and which others it can share a path with. */
#include "decide/optimize/search.h"

#include "engine/totals.h"

#include <math.h>
#include <stdlib.h>

/* A branch reads these, and its signal, once for all of its candidates. */
static const char *const of_branch[] = {"start_date", "end_date", "constraint"};

/* Marks the inputs on which candidates must agree to share a path. */
static es_status find_dividing_inputs(es_context *ctx, es_search_problem *problem, bool **divides)
{
    const es_compiled *compiled = problem->cases->compiled;
    const size_t n = compiled->n_inputs;
    ES_COPY(ctx, *divides, compiled->program.moves_path, n);
    for (size_t s = 0; s < compiled->settings.count; s++) {
        const bool own = es_source_moves(problem->cases, ES_FROM_ROWS, s);
        if (own && compiled->settings.offsets[s] != ES_NONE)
            ES_PUSH(ctx, problem->own_settings, problem->n_own_settings,
                    compiled->settings.offsets[s]);
        if (own || es_setting_is_seen(&compiled->settings, s) ||
            es_find_name(of_branch, ES_COUNT(of_branch), compiled->settings.names[s]) != ES_NONE)
            for (size_t i = 0; i < n; i++)
                (*divides)[i] |= compiled->program.moves_setting[s * n + i];
    }
    return ES_OK;
}

static int by_thresholds(const void *left, const void *right)
{
    const es_candidate *a = left;
    const es_candidate *b = right;
    if (a->leads != b->leads)
        return a->leads ? -1 : 1;
    for (size_t s = 1; s < a->policy.n_stages; s++)
        if (a->policy.rules[s].threshold != b->policy.rules[s].threshold)
            return a->policy.rules[s].threshold < b->policy.rules[s].threshold ? -1 : 1;
    return ES_COMPARE(a->row, b->row);
}

typedef struct {
    size_t candidate, n_values;
    const double *values;
} preference;

static int by_preference(const void *left, const void *right)
{
    const preference *a = left;
    const preference *b = right;
    for (size_t i = 0; i < a->n_values; i++)
        if (a->values[i] != b->values[i])
            return a->values[i] < b->values[i] ? -1 : 1;
    return 0;
}

/* The probes of the cases are the preferences, signed so that lower is better. */
static es_status rank_candidates(es_context *ctx, es_search_problem *problem, const double *probes)
{
    const size_t n = problem->options->n_prefer;
    preference *order;
    ES_NEW(ctx, order, problem->n_candidates);
    for (size_t c = 0; c < problem->n_candidates; c++)
        order[c] = (preference){c, n, probes + problem->candidates[c].row * n};
    qsort(order, problem->n_candidates, sizeof *order, by_preference);
    for (size_t i = 1, rank = 0; i < problem->n_candidates; i++) {
        rank += by_preference(&order[i - 1], &order[i]) != 0;
        problem->candidates[order[i].candidate].rank = rank;
    }
    return ES_OK;
}

/* Of the case that was inspected last. */
static bool has_capacity(const es_cases *cases, size_t limit)
{
    return cases->model->limits[limit].output != ES_NONE &&
           (cases->compiled->program.capacities[limit].varies ||
            !isinf(es_lanes_capacity(cases->compiled->inspector, 0, limit)));
}

/* The ICU is constrained unless a model says otherwise, so it may lack a capacity if another has
 * one. Beds were asked for by name. */
static bool has_limit_to_keep(const es_cases *cases, double constraint)
{
    const es_limit *limits = cases->model->limits;
    bool any = false;
    for (size_t l = 0; l < cases->model->n_limits; l++) {
        if (!es_is_constrained(limits, l, constraint))
            continue;
        if (has_capacity(cases, l))
            any = true;
        else if (limits[l].constrained == ES_BY_CONSTRAINT && constraint != ES_KEEP_ICU)
            return false;
    }
    return any;
}

static es_status check_candidate(es_context *ctx, const es_search_problem *problem,
                                 const es_policy *policy, const double *probes)
{
    const es_cases *cases = problem->cases;
    const size_t n = problem->options->n_prefer;
    ES_TRY(es_policy_check(ctx, cases->model, policy));
    for (size_t i = 0; probes != NULL && i < n; i++)
        if (isnan(probes[i]))
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "--prefer %s changes from day to day; name a parameter of the grid",
                              problem->options->prefer[i]);
    if (!has_limit_to_keep(cases, policy->constraint))
        return ES_FAIL(ctx,
                       "there is no capacity to keep: constraint=icu needs icu_capacity and an "
                       "output icu, and constraint=beds needs bed_capacity and an output "
                       "hospitalized; limits.csv can add others");
    if (policy->site_beds > 0 &&
        !es_is_constrained(cases->model->limits, ES_BED_LIMIT, policy->constraint))
        return ES_FAIL(ctx, "a care site adds beds, and only the ICU is constrained; --set "
                            "constraint=beds or both");
    return ES_OK;
}

bool es_is_idle(const es_policy *policy)
{
    return policy->n_stages > 1 && policy->stage < 0 && isinf(policy->switch_date) &&
           isinf(policy->threshold_cap) && isinf(policy->site_trigger) &&
           !es_policy_has_levels(policy);
}

size_t es_count_added(const es_search_problem *problem, const es_tallies *tallies)
{
    return problem->adds_idle && tallies->count > 0 && tallies->items[0].candidate == 0;
}

typedef struct {
    es_search_problem *problem;
    es_index variants;
    bool *divides;
    double *key;
} listing;

static es_status start_listing(es_context *ctx, es_search_problem *problem, listing *list)
{
    const es_compiled *compiled = problem->cases->compiled;
    const es_reading *trigger =
        &compiled->program.settings[es_find_setting(&compiled->settings, "site_trigger")];
    *list = (listing){.problem = problem};
    problem->has_sites = !trigger->fixed || !isinf(trigger->value);
    ES_NEW(ctx, list->key, compiled->sources[ES_FROM_POLICIES].n_inputs);
    ES_NEW(ctx, problem->candidates, problem->cases->policies->n_rows);
    return find_dividing_inputs(ctx, problem, &list->divides);
}

/* The row's case is the one that was inspected last. */
static es_status add_candidate(es_context *ctx, listing *list, size_t row, const es_policy *policy,
                               const double *probes)
{
    es_search_problem *problem = list->problem;
    const es_cases *cases = problem->cases;
    const es_case_source *source = &cases->compiled->sources[ES_FROM_POLICIES];
    es_candidate *c = &problem->candidates[problem->n_candidates++];
    ES_TRY_AT(ctx, check_candidate(ctx, problem, policy, probes), "%s",
              cases->policies->rows[row].line > 0
                  ? es_cell_place(&cases->policies->rows[row], ES_NONE).text
                  : cases->model->name);
    *c = (es_candidate){.row = row, .policy = *policy};
    for (size_t i = 0; i < source->n_inputs; i++)
        list->key[i] =
            list->divides[source->first_input + i] ? source->inputs[row * source->n_inputs + i] : 0;
    return es_index_add(ctx, &list->variants, list->key, source->n_inputs * sizeof *list->key,
                        &c->variant);
}

/* The added row is left out if the grid has its like, or if other settings make it a measure. */
static es_status lead_with_idle(es_context *ctx, listing *list, size_t row)
{
    es_search_problem *problem = list->problem;
    es_settings settings;
    size_t first = 0;
    while (first < problem->n_candidates && !es_is_idle(&problem->candidates[first].policy))
        first++;
    ES_TRY(es_case_inspect(ctx, problem->cases, (es_case){.policy = row}, &settings, NULL));
    problem->adds_idle = first == problem->n_candidates && es_is_idle(&settings.policy) &&
                         es_policy_check(ctx, problem->cases->model, &settings.policy) == ES_OK;
    if (problem->adds_idle)
        ES_TRY(add_candidate(ctx, list, row, &settings.policy, NULL));
    if (first < problem->n_candidates)
        problem->candidates[first].leads = true;
    return ES_OK;
}

es_status es_list_candidates(es_context *ctx, es_search_problem *problem)
{
    const size_t n_rows = problem->cases->policies->n_rows - problem->adds_idle;
    const size_t n_prefer = problem->options->n_prefer;
    listing list;
    double *probes;
    ES_TRY(start_listing(ctx, problem, &list));
    ES_NEW(ctx, probes, n_rows * n_prefer);
    for (size_t row = 0; row < n_rows; row++) {
        double *own = probes + row * n_prefer;
        es_settings settings;
        ES_TRY(es_case_inspect(ctx, problem->cases, (es_case){.policy = row}, &settings, own));
        /* A grid may hold such rows, but the last is kept to explain a grid of nothing else. */
        if (problem->n_grids == 0 || es_policy_is_ordered(&settings.policy) ||
            (problem->n_candidates == 0 && row + 1 == n_rows))
            ES_TRY(add_candidate(ctx, &list, row, &settings.policy, own));
    }
    if (problem->adds_idle)
        ES_TRY(lead_with_idle(ctx, &list, n_rows));
    qsort(problem->candidates, problem->n_candidates, sizeof *problem->candidates, by_thresholds);
    return rank_candidates(ctx, problem, probes);
}

es_status es_follow_candidates(es_context *ctx, const es_search_problem *problem,
                               es_search_problem *what_if)
{
    listing list;
    ES_TRY(start_listing(ctx, what_if, &list));
    for (size_t c = 0; c < problem->n_candidates; c++) {
        const size_t row = problem->candidates[c].row;
        es_settings settings;
        ES_TRY(es_case_inspect(ctx, what_if->cases, (es_case){.policy = row}, &settings, NULL));
        ES_TRY(add_candidate(ctx, &list, row, &settings.policy, NULL));
    }
    return ES_OK;
}
