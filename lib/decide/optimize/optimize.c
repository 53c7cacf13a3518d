#include "decide/optimize/search.h"

#include "engine/what_if.h"
#include "epistage/caveats.h"
#include "epistage/shard.h"
#include "epistage/statistics.h"

#include <math.h>

/* In fewer days than this, a wave that a lax policy lets loose may not yet fill the beds. */
#define SHORT_HORIZON 60

typedef struct {
    es_scenario *scenarios;
    size_t count;
    const char *name; /* before a message: "label=value: ", or "" if it is the only one */
} group;

static es_status check_options(es_context *ctx, const es_input *input, const es_optimize_options *o)
{
    if (o->front && (o->top > 1 || o->n_prefer > 0))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--front gives the whole trade-off; leave out --top and --prefer");
    if (o->front && o->what_ifs != NULL && isnan(o->risk))
        return ES_FAIL_AS(ctx, ES_USAGE, "--front has no limit for --what-if to keep; give --risk");
    if (o->what_ifs != NULL)
        ES_TRY(es_check_what_ifs(ctx, input->model, o->what_ifs));
    if (!(o->confidence == 0 || (o->confidence >= 0.5 && o->confidence < 1)))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--confidence is %g; give a level from 0.5 to below 1, such as 0.95",
                          o->confidence);
    if (es_column(input->rows.header, "scenario") == ES_NONE &&
        es_column(input->rows.header, "seed") == ES_NONE && !o->deterministic &&
        input->model->method != ES_ODE)
        return ES_FAIL(ctx, "there are no scenarios to search on; pipe them from sample-scenarios, "
                            "or give --deterministic");
    return ES_OK;
}

/* The preferences, signed so that lower is better. */
static es_status list_probes(es_context *ctx, es_search_problem *problem)
{
    const es_optimize_options *options = problem->options;
    const char **probes;
    ES_NEW(ctx, probes, options->n_prefer);
    for (size_t i = 0; i < options->n_prefer; i++) {
        const char *low = es_after(options->prefer[i], "low:");
        const char *name = low != NULL ? low : es_after(options->prefer[i], "high:");
        if (name == NULL || es_model_parameter(problem->what.model, name) == ES_NONE)
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "--prefer %s: write low:NAME or high:NAME, with a parameter's name",
                              options->prefer[i]);
        ES_ASSIGN(probes[i], es_format(ctx, "%s%s", low != NULL ? "" : "-", name));
    }
    problem->what.probes = probes;
    problem->what.n_probes = options->n_prefer;
    return ES_OK;
}

static es_status pose(es_context *ctx, const es_input *input, es_search_problem *problem)
{
    const es_optimize_options *options = problem->options;
    es_case_options *what = &problem->what;
    *what = (es_case_options){input->model,
                              &input->rows,
                              .sets = options->sets,
                              .n_sets = options->n_sets,
                              .deterministic = options->deterministic,
                              .isa = options->run.isa};
    if (!isnan(options->risk))
        ES_TRY(es_add_set(ctx, "risk_limit", es_number_text(options->risk).text, &what->sets,
                          &what->n_sets));
    ES_TRY(es_make_grid(ctx, problem));
    ES_TRY(list_probes(ctx, problem));
    ES_TRY(es_cases_make(ctx, what, &problem->cases));
    ES_TRY(es_find_labels(ctx, problem->cases, &problem->is_label));
    ES_TRY(es_list_candidates(ctx, problem));
    return es_pose_what_ifs(ctx, problem);
}

static es_status name_group(es_context *ctx, const es_search_problem *problem, group *g)
{
    const es_cases *cases = problem->cases;
    for (size_t c = 0; c < cases->n_columns; c++)
        if (problem->is_label[c] && cases->columns[c].in_rows != ES_NONE)
            ES_ASSIGN(g->name,
                      es_format(ctx, "%s%s=%.40s: ", g->name, cases->columns[c].name,
                                es_case_cell(cases, (es_case){.row = g->scenarios[0].row}, c)));
    return ES_OK;
}

/* Copies of a scenario would narrow the interval of the risk, and could be held out as new. */
static es_status warn_of_copies(es_context *ctx, const es_cases *cases, const group *g)
{
    es_index seen = {0};
    for (const es_scenario *s = g->scenarios; s < g->scenarios + g->count; s++) {
        uint64_t key = es_hash(0, &s->seed, sizeof s->seed);
        if (s->snapshot != NULL)
            key = es_hash(key, s->snapshot, cases->snapshot_size * sizeof *s->snapshot);
        for (size_t c = 0; c < cases->n_columns; c++)
            key = es_hash_text(key, es_case_cell(cases, (es_case){.row = s->row}, c));
        ES_TRY(es_index_add(ctx, &seen, &key, sizeof key, NULL));
    }
    if (seen.count < g->count)
        es_caveat(ctx,
                  "%sonly %zu of the %zu scenarios differ, so the risk is less sure than its "
                  "interval says; sample each batch with its own --seed",
                  g->name, seen.count, g->count);
    return ES_OK;
}

static es_status list_groups(es_context *ctx, const es_search_problem *problem, group **groups,
                             size_t *n_groups)
{
    es_scenario *scenarios;
    es_index keys = {0};
    size_t count;
    ES_TRY(es_list_scenarios(ctx, problem->cases, problem->is_label, 1, problem->options->run.seed,
                             &scenarios, &count));
    for (size_t i = 0; i < count; i++) {
        const char *key;
        size_t g;
        ES_TRY(es_group_key(ctx, problem->cases, problem->is_label, scenarios[i].row, &key));
        ES_TRY(es_index_add_text(ctx, &keys, key, &g));
        if (g >= *n_groups)
            ES_PUSH(ctx, *groups, *n_groups, (group){.name = ""});
        ES_PUSH(ctx, (*groups)[g].scenarios, (*groups)[g].count, scenarios[i]);
    }
    for (size_t g = 0; *n_groups > 1 && g < *n_groups; g++)
        ES_TRY(name_group(ctx, problem, &(*groups)[g]));
    ES_TRY(es_check_watched(ctx, problem->cases));
    es_tell_cautions(ctx, problem->cases, scenarios, problem->options->run.seed);
    if (*n_groups > 1)
        es_note(ctx, "the labels make %zu groups of scenarios, and each gets a search of its own",
                *n_groups);
    return ES_OK;
}

static es_status find_allowed(es_context *ctx, es_search *s)
{
    const es_optimize_options *options = s->problem->options;
    const size_t n = s->n_scenarios;
    es_settings settings;
    ES_TRY(es_case_inspect(ctx, s->problem->cases,
                           (es_case){s->scenarios[0].row, s->problem->candidates[0].row, NULL},
                           &settings, NULL));
    if (settings.end_date <= settings.policy.history_end)
        return ES_FAIL(ctx, "%sthe last day is not after history_end, %s; give a later --until",
                       s->group, es_date_text((es_date)settings.policy.history_end).text);
    const double days = settings.end_date - settings.policy.history_end;
    if (days < SHORT_HORIZON &&
        !es_case_gives(s->problem->cases, (es_case){.row = s->scenarios[0].row},
                       es_model_parameter(s->problem->cases->model, "end_date")))
        es_caveat(ctx,
                  "%sthe model ends on %s, so the risk covers only %.0f days; choose the last day "
                  "with --until",
                  s->group, es_date_text((es_date)settings.end_date).text, days);
    s->risk = options->front && isnan(options->risk) ? 1 : settings.risk_limit;
    if (!(s->risk >= 0 && s->risk <= 1))
        return ES_FAIL(ctx, "risk_limit is %g; give a fraction from 0 to 1", s->risk);
    s->allowed = es_most_violations(s->risk, n);
    if (options->confidence == 0)
        return ES_OK;
    while (s->allowed > 0 && es_share_upper_bound(s->allowed, n, options->confidence) > s->risk)
        s->allowed--;
    if (es_share_upper_bound(s->allowed, n, options->confidence) <= s->risk)
        return ES_OK;
    return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                      "%s%zu scenarios cannot show a risk of at most %g with confidence %g; "
                      "train on at least %.0f",
                      s->group, n, s->risk, options->confidence,
                      ceil(log1p(-options->confidence) / log1p(-s->risk)));
}

/* A shard cannot know that the others have no answer either, so it leaves that to the merge. */
static es_status no_answer(es_context *ctx, es_search *s, const es_tallies *entrants,
                           es_writer *out)
{
    const size_t allowed = s->allowed;
    const size_t added = es_count_added(s->problem, entrants);
    const char *text;
    es_worst worst;
    if (entrants->count == added)
        return es_start_finalists(ctx, s, out);
    s->goal = ES_LEAST_RISKY;
    s->allowed = s->n_scenarios;
    s->robust = false;
    ES_TRY(es_race(ctx, s, &(es_tallies){entrants->items + added, entrants->count - added}));
    ES_TRY(es_describe_tally(ctx, s, s->finished.items, &text));
    ES_TRY(es_find_worst(ctx, s, s->finished.items->candidate, &worst));
    if (worst.name != NULL)
        ES_ASSIGN(text, es_format(ctx, "%s, and in %zu in the case '%s'", text, worst.violations,
                                  worst.name));
    ES_ASSIGN(text,
              es_format(ctx,
                        "%sno feasible policy: none of %zu is over capacity in at most %zu "
                        "scenarios%s is %s. Widen --grid, raise --risk or add capacity",
                        s->group, s->n_entrants, allowed,
                        worst.name != NULL ? " of every case. The least risky without the what-ifs"
                                           : ". The least risky",
                        text));
    if (s->problem->options->run.shard.count == 0)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER, "%s", text);
    ES_TRY(es_start_finalists(ctx, s, out));
    return es_write_finalist(ctx, s, s->finished.items, text, out);
}

static es_status write_answer(es_context *ctx, const es_search *s, size_t winners, es_writer *out)
{
    if (s->goal == ES_FRONT) {
        es_tell_front(ctx, s->group, winners, s->n_entrants);
    } else {
        const size_t tied = es_count_ties(s);
        const char *last;
        ES_TRY(es_tell_optimum(ctx, s));
        ES_TRY(es_name_candidate(ctx, s, &s->finished.items[tied - 1], &last));
        es_tell_ties(ctx, s->group, tied, last);
    }
    for (size_t rank = 0; rank < winners; rank++)
        ES_TRY_IN(ctx, scratch, es_write_winner(scratch, s, rank, out));
    return ES_OK;
}

static es_status list_entrants(es_context *ctx, es_search *s, size_t number, size_t n_groups,
                               es_tallies *entrants)
{
    const es_shard shard = s->problem->options->run.shard;
    const bool whole = es_deals_groups(shard, n_groups);
    if (whole && number % shard.count != shard.index)
        return ES_OK;
    entrants->count = s->problem->n_candidates;
    ES_NEW(ctx, entrants->items, entrants->count);
    for (size_t c = 0; c < entrants->count; c++)
        entrants->items[c].candidate = c;
    ES_TRY(es_screen(ctx, s->problem, s->scenarios[0].row, entrants));
    s->n_entrants = entrants->count - es_count_added(s->problem, entrants);
    if (shard.count > 0 && !whole)
        es_deal_candidates(s->problem, entrants);
    return ES_OK;
}

static es_status solve(es_context *ctx, const es_search_problem *problem, const group *groups,
                       size_t number, size_t n_groups, es_writer *out)
{
    const es_optimize_options *options = problem->options;
    const group *g = &groups[number];
    es_tallies entrants = {0};
    if (options->hold_out >= g->count)
        return ES_FAIL(ctx,
                       "%s--hold-out %zu leaves none of the %zu scenarios to train on; sample more",
                       g->name, options->hold_out, g->count);
    es_search s = {problem,
                   g->scenarios,
                   g->count - options->hold_out,
                   .goal = options->front ? ES_FRONT : ES_CHEAPEST,
                   .n_held_out = options->hold_out,
                   .group = g->name,
                   .robust = problem->n_what_ifs > 0};
    ES_TRY(es_shard_given(ctx, options->run.shard, "group", number, out));
    ES_TRY_IN(ctx, scratch, warn_of_copies(scratch, problem->cases, g));
    ES_TRY(find_allowed(ctx, &s));
    ES_TRY(list_entrants(ctx, &s, number, n_groups, &entrants));
    if (entrants.count == 0)
        return es_start_finalists(ctx, &s, out);
    ES_TRY(es_race(ctx, &s, &entrants));
    const size_t winners = es_winners(&s);
    if (winners == 0)
        return no_answer(ctx, &s, &entrants, out);
    if (options->run.shard.count == 0)
        return write_answer(ctx, &s, winners, out);
    ES_TRY(es_start_finalists(ctx, &s, out));
    return es_write_finalists(ctx, &s, winners, out);
}

es_status es_optimize(es_context *ctx, const es_input *input, const es_optimize_options *options,
                      es_writer *out)
{
    es_optimize_options alone = *options;
    es_search_problem problem = {.options = &alone};
    group *groups = NULL;
    size_t n_groups = 0;
    ES_TRY(check_options(ctx, input, options));
    ES_TRY(es_shard_given_input(ctx, options->run.shard, input, out));
    ES_TRY(es_shard_given_table(ctx, options->run.shard, "policies", options->policies, out));
    ES_TRY(es_policies_alone(ctx, input->model, &alone.policies));
    ES_TRY(es_shard_given_table(ctx, options->run.shard, "what-if cases", options->what_ifs, out));
    ES_TRY(pose(ctx, input, &problem));
    ES_TRY(list_groups(ctx, &problem, &groups, &n_groups));
    ES_TRY(es_write_policy_header(ctx, &problem, out));
    for (size_t g = 0; g < n_groups; g++) {
        es_context *scratch;
        ES_TRY(es_collect_caveats(ctx, &scratch));
        ES_TRY(solve(scratch, &problem, groups, g, n_groups, out));
        es_context_free(scratch);
    }
    return ES_OK;
}
