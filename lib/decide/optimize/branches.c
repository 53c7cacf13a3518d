/* Shared histories. The candidates that have made the same decisions in a scenario so far are one
 * branch, and one path. A branch splits on the morning when they disagree. */
#include "decide/optimize/search.h"

#include <math.h>
#include <stdatomic.h>
#include <string.h>

#define CACHE_LINE 64
#define LOOK_AHEAD 6 /* members: about the time that memory takes to answer */

typedef struct {
    uint32_t *members; /* positions in the round's tallies */
    size_t count;
    size_t scenario;
    es_case which;
    bool started; /* the policy has had its first morning */
    bool decided; /* this morning's stage is already in `state` */
    bool violated;
    es_policy_state state; /* without the care site */
    es_deadband deadband;  /* for all of its members, so that most mornings ask none of them */
    double cost;
    double budget; /* the most that any member has */
} branch;

/* A care site changes no path, so each member keeps its own and no branch splits over it. */
typedef struct {
    es_date opens, closes;
} site;

typedef struct {
    es_round *round;
    size_t *variant_starts; /* among the tallies, with one more for the end */
    size_t n_variants, n_roots, n_workers;
    uint32_t *members; /* laid out like the results; each branch has a stretch */
    site *sites;       /* beside the results; NULL if no candidate has one */
    atomic_size_t next_root, days;
    atomic_bool failed;
} forest;

typedef struct {
    es_context *ctx;
    forest *forest;
    es_lanes *lanes;
    branch running[ES_LANES];
    branch *waiting;
    double *snapshots; /* beside `waiting` */
    size_t n_waiting, days;
    branch *parts;           /* of the branch being split */
    uint32_t *part_of, *old; /* by member */
} worker;

static const es_candidate *candidate_of(const es_round *round, uint32_t member)
{
    return &round->problem->candidates[round->tallies->items[member].candidate];
}

/* The candidate's policy, with whatever differs by scenario taken from the lane. */
static const es_policy *policy_of(worker *w, size_t lane, uint32_t member, es_settings *scratch)
{
    const es_round *round = w->forest->round;
    const es_search_problem *problem = round->problem;
    if (problem->n_own_settings == 0)
        return &candidate_of(round, member)->policy;
    scratch->policy = candidate_of(round, member)->policy;
    for (size_t i = 0; i < problem->n_own_settings; i++)
        *es_setting(scratch, problem->own_settings[i]) =
            *es_setting(&w->lanes->settings[lane], problem->own_settings[i]);
    return &scratch->policy;
}

static size_t place_of(const worker *w, const branch *b, uint32_t member)
{
    return b->scenario * w->forest->round->tallies->count + member;
}

static void record(worker *w, const branch *b, uint32_t member, double cost, bool partial)
{
    es_result *result = &w->forest->round->results[place_of(w, b, member)];
    *result = (es_result){cost, result->violated || b->violated, partial};
}

static double budget_of(const worker *w, const branch *b, uint32_t member)
{
    const es_round *round = w->forest->round;
    const bool alone = w->forest->sites != NULL && round->results[place_of(w, b, member)].violated;
    return round->budget[member][b->violated || alone];
}

/* Ends the paths of the members that are over budget, or at the end of all. */
static void retire(worker *w, size_t lane, bool at_end)
{
    branch *b = &w->running[lane];
    size_t kept = 0;
    b->budget = -INFINITY;
    for (size_t i = 0; i < b->count; i++) {
        const double budget = budget_of(w, b, b->members[i]);
        if (at_end || b->cost > budget) {
            record(w, b, b->members[i], b->cost, !at_end);
        } else {
            b->members[kept++] = b->members[i];
            b->budget = ES_MAX(budget, b->budget);
        }
    }
    b->count = kept;
    if (kept == 0)
        es_lanes_release(w->lanes, lane);
}

/* The cost of a hold is known on its first morning, so a costly one need not be simulated. */
static bool retire_for_hold(worker *w, size_t lane, const branch *part)
{
    const es_lanes *lanes = w->lanes;
    const double last = fmin(part->deadband.locked, lanes->settings[lane].end_date);
    const double daily =
        lanes->machine.slots[lanes->program->least_costs[part->state.stage].slot].lane[lane];
    const double bound = (last - lanes->machine.day[lane] + 1) * daily;
    if (!(bound > w->forest->round->hold_limit || part->cost + bound > part->budget))
        return false;
    for (size_t i = 0; i < part->count; i++)
        record(w, part, part->members[i], part->cost + bound, true);
    return true;
}

static void join(branch *part, es_deadband own, double budget)
{
    const es_deadband all = part->deadband;
    part->count++;
    part->budget = ES_MAX(budget, part->budget);
    part->deadband = (es_deadband){ES_MAX(own.low, all.low), ES_MIN(own.high, all.high),
                                   ES_MIN(own.until, all.until), ES_MIN(own.locked, all.locked),
                                   ES_MIN(own.second_high, all.second_high)};
}

static es_deadband ask(worker *w, size_t lane, uint32_t member, const es_signal *signal,
                       es_policy_state *state)
{
    const branch *b = &w->running[lane];
    es_settings scratch;
    const es_policy *policy = policy_of(w, lane, member, &scratch);
    site *own = w->forest->sites == NULL ? NULL : &w->forest->sites[place_of(w, b, member)];
    *state = b->started ? b->state : es_policy_start(policy, signal->date);
    if (own != NULL && b->started) {
        state->site_opens = own->opens;
        state->site_closes = own->closes;
    }
    es_policy_step(policy, signal, state);
    const es_deadband deadband = es_policy_deadband(policy, state, signal->date);
    if (own != NULL)
        *own = (site){state->site_opens, state->site_closes};
    state->site_opens = state->site_closes = INT32_MAX;
    return deadband;
}

/* A large grid's policies are too many for the cache. It is inlined, or gcc would drop the call. */
__attribute__((always_inline)) static inline void prefetch(const es_policy *policy)
{
    for (size_t at = 0; at < sizeof *policy; at += CACHE_LINE)
        __builtin_prefetch((const char *)policy + at);
    __builtin_prefetch(&policy->second_window);
}

/* Asks every member, and sorts them into w->parts by the state that they come to. */
static es_status poll(worker *w, size_t lane, const es_signal *signal, size_t *n_parts)
{
    const branch *b = &w->running[lane];
    size_t part = 0;
    *n_parts = 0;
    for (size_t i = 0; i < b->count; i++) {
        es_policy_state state;
        if (i + LOOK_AHEAD < b->count)
            prefetch(&candidate_of(w->forest->round, b->members[i + LOOK_AHEAD])->policy);
        const es_deadband deadband = ask(w, lane, b->members[i], signal, &state);
        if (part == *n_parts || memcmp(&w->parts[part].state, &state, sizeof state) != 0)
            for (part = 0;
                 part < *n_parts && memcmp(&w->parts[part].state, &state, sizeof state) != 0;)
                part++;
        if (part == *n_parts) {
            ES_PUSH(w->ctx, w->parts, *n_parts, *b);
            w->parts[part].state = state;
            w->parts[part].started = true;
            w->parts[part].count = 0;
            w->parts[part].budget = -INFINITY;
            w->parts[part].deadband =
                (es_deadband){-INFINITY, INFINITY, ES_DATE_MAX, ES_DATE_MAX, INFINITY};
        }
        join(&w->parts[part], deadband, budget_of(w, b, b->members[i]));
        w->part_of[i] = (uint32_t)part;
    }
    return ES_OK;
}

static void share_out(worker *w, const branch *b, size_t n_parts)
{
    memcpy(w->old, b->members, b->count * sizeof *w->old);
    for (size_t p = 0, start = 0; p < n_parts; p++) {
        w->parts[p].members = b->members + start;
        start += w->parts[p].count;
        w->parts[p].count = 0;
    }
    for (size_t i = 0; i < b->count; i++) {
        branch *part = &w->parts[w->part_of[i]];
        part->members[part->count++] = w->old[i];
    }
}

/* The first part that is worth running keeps the lane, and the others wait. */
static es_status split(worker *w, size_t lane, size_t n_parts)
{
    const size_t size = w->lanes->cases->snapshot_size;
    bool taken = false;
    if (n_parts > 1)
        share_out(w, &w->running[lane], n_parts);
    for (branch *part = w->parts; part < w->parts + n_parts; part++) {
        if (retire_for_hold(w, lane, part))
            continue;
        part->decided = true;
        if (!taken) {
            w->running[lane] = *part;
            taken = true;
            continue;
        }
        ES_RESERVE(w->ctx, w->snapshots, (w->n_waiting + 1) * size);
        es_lanes_save(w->lanes, lane, w->snapshots + w->n_waiting * size);
        ES_PUSH(w->ctx, w->waiting, w->n_waiting, *part);
    }
    if (!taken)
        es_lanes_release(w->lanes, lane);
    return ES_OK;
}

static es_status decide(worker *w, size_t lane)
{
    branch *b = &w->running[lane];
    const es_policy *shared = &w->lanes->settings[lane].policy;
    if (w->lanes->machine.day[lane] <= shared->history_end)
        return ES_OK;
    const bool is_held = b->started && w->lanes->machine.day[lane] <= b->deadband.until &&
                         b->deadband.low == -INFINITY && b->deadband.high == INFINITY &&
                         b->deadband.second_high == INFINITY;
    if (!b->decided && !is_held) {
        const es_signal signal = es_lanes_signal(w->lanes, lane, shared);
        size_t n_parts;
        const bool outside = signal.indicator < b->deadband.low ||
                             signal.indicator >= b->deadband.high ||
                             signal.second >= b->deadband.second_high;
        if (!b->started || signal.date > b->deadband.until || (outside && !signal.waiting)) {
            ES_TRY(poll(w, lane, &signal, &n_parts));
            ES_TRY(split(w, lane, n_parts));
        }
    }
    b->decided = false;
    es_lanes_set_stage(w->lanes, lane, b->state.stage);
    return ES_OK;
}

static void test_sites(worker *w, size_t lane, es_date date, double excess)
{
    const branch *b = &w->running[lane];
    for (size_t i = 0; i < b->count; i++) {
        const size_t place = place_of(w, b, b->members[i]);
        const site *own = &w->forest->sites[place];
        es_settings scratch;
        if (date < own->opens || date >= own->closes ||
            excess > policy_of(w, lane, b->members[i], &scratch)->site_beds)
            w->forest->round->results[place].violated = true;
    }
}

static es_status end_day(worker *w, size_t lane)
{
    const es_settings *settings = &w->lanes->settings[lane];
    const es_date date = w->lanes->machine.day[lane] - 1;
    branch *b = &w->running[lane];
    bool violates = false;
    ES_TRY(es_lanes_fault(w->ctx, w->lanes, lane));
    b->cost += es_lanes_read(w->lanes, lane, ES_READ_COST);
    if (b->started && !b->violated) {
        double beds;
        const bool over = es_lanes_over(w->lanes, lane, &beds);
        violates = over || beds > 0;
        b->violated = over || (beds > 0 && w->forest->sites == NULL);
        if (violates && !b->violated)
            test_sites(w, lane, date, beds);
    }
    if (violates || b->cost > b->budget || date >= settings->end_date)
        retire(w, lane, date >= settings->end_date);
    return ES_OK;
}

static bool take_root(worker *w, size_t lane)
{
    forest *f = w->forest;
    const es_round *round = f->round;
    const size_t root = atomic_fetch_add(&f->next_root, 1);
    if (root >= f->n_roots)
        return false;
    const size_t scenario = root / f->n_variants;
    const size_t *starts = &f->variant_starts[root % f->n_variants];
    const es_scenario *s = &round->scenarios[scenario];
    branch *b = &w->running[lane];
    *b = (branch){.members = f->members + scenario * round->tallies->count + starts[0],
                  .count = starts[1] - starts[0],
                  .scenario = scenario,
                  .which = {s->row, candidate_of(round, (uint32_t)starts[0])->row, NULL},
                  .budget = INFINITY};
    for (size_t i = 0; i < b->count; i++)
        b->members[i] = (uint32_t)(starts[0] + i);
    es_lanes_load(w->lanes, lane, b->which, s->seed, s->snapshot);
    return true;
}

/* A root may grow into many branches, so when few are left a worker takes one a day. */
static es_status fill(worker *w)
{
    forest *f = w->forest;
    uint32_t roots = 0;
    for (size_t lane = 0; lane < ES_LANES; lane++) {
        if (es_lane_is_busy(w->lanes, lane))
            continue;
        if (w->n_waiting > 0) {
            const branch *b = &w->waiting[--w->n_waiting];
            w->running[lane] = *b;
            es_lanes_load(w->lanes, lane, b->which, f->round->scenarios[b->scenario].seed,
                          w->snapshots + w->n_waiting * w->lanes->cases->snapshot_size);
            continue;
        }
        const size_t taken = atomic_load(&f->next_root);
        const bool scarce = f->n_workers > 1 && taken + ES_LANES * f->n_workers > f->n_roots;
        if (taken >= f->n_roots || (scarce && roots != 0) || !take_root(w, lane))
            break;
        roots |= 1U << lane;
    }
    es_lanes_prepare(w->lanes);
    for (; roots != 0; roots &= roots - 1)
        ES_TRY(es_lanes_check(w->ctx, w->lanes, (size_t)__builtin_ctz(roots)));
    return ES_OK;
}

static es_status grow(worker *w)
{
    const es_round *round = w->forest->round;
    ES_TRY(es_lanes_new(w->ctx, round->problem->cases, &w->lanes));
    ES_NEW(w->ctx, w->part_of, round->tallies->count);
    ES_NEW(w->ctx, w->old, round->tallies->count);
    while (!atomic_load(&w->forest->failed)) {
        ES_TRY(fill(w));
        const uint32_t busy = w->lanes->busy;
        if (busy == 0)
            break;
        for (uint32_t left = busy; left != 0; left &= left - 1)
            ES_TRY(decide(w, (size_t)__builtin_ctz(left)));
        w->days += (size_t)__builtin_popcount(w->lanes->busy);
        es_lanes_day(w->lanes);
        for (uint32_t left = w->lanes->busy; left != 0; left &= left - 1)
            ES_TRY(end_day(w, (size_t)__builtin_ctz(left)));
    }
    return ES_OK;
}

static es_status work(es_context *ctx, void *data, size_t number)
{
    worker w = {.ctx = ctx, .forest = data};
    const es_status status = grow(&w);
    (void)number;
    atomic_fetch_add(&w.forest->days, w.days);
    if (status != ES_OK)
        atomic_store(&w.forest->failed, true);
    return status;
}

es_status es_run_branches(es_context *ctx, es_round *round)
{
    const size_t count = round->tallies->count;
    const size_t threads = es_thread_count(&round->problem->options->run);
    forest f = {.round = round};
    ES_NEW(ctx, f.members, round->n_scenarios * count);
    if (round->problem->has_sites)
        ES_NEW(ctx, f.sites, round->n_scenarios * count);
    ES_NEW(ctx, f.variant_starts, count + 1);
    for (uint32_t i = 0; i < count; i++)
        if (i == 0 || candidate_of(round, i)->variant != candidate_of(round, i - 1)->variant)
            f.variant_starts[f.n_variants++] = i;
    f.variant_starts[f.n_variants] = count;
    f.n_roots = round->n_scenarios * f.n_variants;
    f.n_workers = ES_MIN(threads, f.n_roots);
    ES_TRY(es_parallel(ctx, f.n_workers, work, &f));
    round->days = atomic_load(&f.days);
    return ES_OK;
}
