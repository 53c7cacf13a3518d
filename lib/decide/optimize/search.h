/* The parts of optimize. */
#ifndef EPISTAGE_DECIDE_OPTIMIZE_SEARCH_H
#define EPISTAGE_DECIDE_OPTIMIZE_SEARCH_H

#include "engine/lanes.h"
#include "epistage/grid.h"
#include "epistage/optimize.h"
#include "epistage/scenarios.h"

#define ES_RISK_CONFIDENCE 0.95 /* of the interval that is written beside a risk */

typedef struct {
    size_t row;     /* of cases->policies */
    size_t variant; /* candidates of one variant have the same path while their stages agree */
    size_t rank;    /* by --prefer */
    bool leads;     /* it never tightens, and so comes first among its ties */
    es_policy policy;
} es_candidate;

/* What is the same for every group of scenarios. */
typedef struct es_search_problem {
    const es_optimize_options *options;
    es_case_options what;
    es_cases *cases;
    bool *is_label;
    es_grid *grids; /* all named */
    size_t n_grids;
    es_candidate *candidates; /* in the order that breaks ties: lower thresholds first */
    size_t n_candidates;
    size_t *own_settings; /* offsets of the settings that differ between scenarios */
    size_t n_own_settings;
    bool has_sites; /* some candidate may call up a care site */
    bool adds_idle; /* the last policy row, which never tightens, is no part of the grid */
    struct es_search_problem *what_ifs; /* with the same candidates, in the same order */
    size_t n_what_ifs;
    es_scenario *scenarios; /* of a what-if: by row */
} es_search_problem;

/* A candidate's totals over the scenarios that it has met. */
typedef struct {
    size_t candidate;
    double cost;
    size_t violations;
    size_t known_violations; /* over all scenarios, from an earlier pass */
    bool partial;            /* a path was left unfinished, so the totals are lower bounds */
} es_tally;

typedef struct {
    es_tally *items;
    size_t count;
} es_tallies;

typedef enum { ES_CHEAPEST, ES_FRONT, ES_LEAST_RISKY, ES_FEASIBLE } es_goal;

typedef struct {
    const es_search_problem *problem;
    const es_scenario *scenarios;
    size_t n_scenarios;
    es_goal goal;
    size_t n_held_out; /* the scenarios that follow those */
    size_t n_entrants; /* of all shards */
    const char *group; /* before a message */
    double risk;
    size_t allowed;          /* violations */
    double first_hold_limit; /* es_round.hold_limit, before any scenario has been met */
    es_tallies finished;     /* feasible, best first */
    double *front_cost;      /* by violations: the least cost of those finished with no more */
    bool robust;             /* the finished must keep the limit in the what-if cases too */
} es_search;

static inline const es_candidate *es_candidate_of(const es_search *search, const es_tally *tally)
{
    return &search->problem->candidates[tally->candidate];
}

static inline es_path es_scenario_path(const es_scenario *scenario, size_t policy)
{
    return (es_path){
        {scenario->row, policy, NULL}, scenario->seed, scenario->snapshot, ES_DATE_MAX};
}

/* The most violations that keep a risk. 0.29 * 100 is a hair under 29. */
static inline size_t es_most_violations(double risk, size_t n_scenarios)
{
    return (size_t)(risk * (double)n_scenarios * (1 + 1e-12));
}

/* grids.c: sets problem->grids, and problem->what.policies to the table of candidates. */
es_status es_make_grid(es_context *ctx, es_search_problem *problem);
/* candidates.c */
es_status es_list_candidates(es_context *ctx, es_search_problem *problem);
es_status es_follow_candidates(es_context *ctx, const es_search_problem *problem,
                               es_search_problem *what_if);
/* Whether the policy never tightens, and takes no other measure. */
bool es_is_idle(const es_policy *policy);
/* 1 if the first of these is the candidate that was added to the grid, or else 0. */
size_t es_count_added(const es_search_problem *problem, const es_tallies *tallies);
/* screen.c: leaves out of `tallies` the candidates whose deterministic path fails `screen`. */
es_status es_screen(es_context *ctx, const es_search_problem *problem, size_t row,
                    es_tallies *tallies);

/* branches.c */
typedef struct {
    double cost;
    bool violated, partial;
} es_result;

/* Some scenarios, for candidates that are sorted by variant. */
typedef struct {
    const es_search_problem *problem;
    const es_scenario *scenarios;
    size_t n_scenarios;
    const es_tallies *tallies;
    /* By tally, without and with a violation: the cost past which a path may be given up. */
    const double (*budget)[2];
    double hold_limit;  /* and it may be on entering a hold that costs more than this */
    es_result *results; /* [scenario * tallies->count + tally] */
    size_t days;        /* of all the paths that were run */
} es_round;

es_status es_run_branches(es_context *ctx, es_round *round);
/* exhaustive.c: the same with a whole path for each candidate and scenario. */
es_status es_run_separately(es_context *ctx, es_round *round);

/* race.c: fills search->finished from these candidates, whose tallies are zero. */
es_status es_race(es_context *ctx, es_search *search, const es_tallies *entrants);
/* How many of the finished are the answer. For a front, they are moved to the start. */
size_t es_winners(es_search *search);

/* For ES_FEASIBLE: leaves the candidates that have no more violations than are allowed. */
es_status es_count_violations(es_context *ctx, es_search *search, es_tallies *tallies);

/* what_ifs.c */
es_status es_pose_what_ifs(es_context *ctx, es_search_problem *problem);
/* Leaves the candidates that keep the limit in every case, in their order. */
es_status es_keep_robust(es_context *ctx, const es_search *search, es_tallies *tallies);

typedef struct {
    const char *name; /* NULL without what-if cases */
    size_t violations;
} es_worst;

/* The first of the cases in which the candidate has the most violations. */
es_status es_find_worst(es_context *ctx, const es_search *search, size_t candidate,
                        es_worst *worst);

/* findings.c */
es_status es_name_candidate(es_context *ctx, const es_search *search, const es_tally *tally,
                            const char **name);
es_status es_describe_tally(es_context *ctx, const es_search *search, const es_tally *tally,
                            const char **text);
/* Of the finished, those that cost the same as the first, itself included. */
size_t es_count_ties(const es_search *search);
/* What concerns the first alone: its totals, the grid's edge and its held-out risk. */
es_status es_tell_optimum(es_context *ctx, const es_search *search);
/* What concerns all the finalists together, and so may be left to the merge. */
void es_tell_ties(es_context *ctx, const char *group, size_t count, const char *last);
void es_tell_front(es_context *ctx, const char *group, size_t count, size_t n_entrants);

/* rows.c */
es_status es_write_policy_header(es_context *ctx, const es_search_problem *problem, es_writer *out);
/* One row, or one for each held-out scenario. */
es_status es_write_winner(es_context *ctx, const es_search *search, size_t rank, es_writer *out);

/* shards.c */
/* Shards get whole groups if there are enough, and otherwise some candidates of every group. */
bool es_deals_groups(es_shard shard, size_t n_groups);
void es_deal_candidates(const es_search_problem *problem, es_tallies *entrants);
/* Every shard starts the finalists of every group, though it may have none. */
es_status es_start_finalists(es_context *ctx, const es_search *search, es_writer *out);
es_status es_write_finalists(es_context *ctx, es_search *search, size_t winners, es_writer *out);
/* Its line alone. The text is its name, or why there is no answer. */
es_status es_write_finalist(es_context *ctx, const es_search *search, const es_tally *tally,
                            const char *text, es_writer *out);

#endif
