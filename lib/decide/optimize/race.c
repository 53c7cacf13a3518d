/* Exact pruning. Candidates meet the scenarios a round at a time, and one is dropped only when its
 * totals so far already rule it out: costs and violations can only grow. */
#include "decide/optimize/search.h"

#include <math.h>
#include <stdlib.h>

#define ROUND_RESULTS 2000000
#define MAX_DIVES 64
/* A dive runs one candidate to the end. Dives start once the leaders have met so many scenarios. A
 * cost to beat rules out few before the later number, and by then the leaders are more likely to
 * keep the limit. */
#define EARLY_DIVING 12
#define LATE_DIVING 30
#define WORTHWHILE 0.9  /* of the cost to beat: a smaller gain rules out too few to pay */
#define MOST_WASTE 0.25 /* on dives that gain less, as a share of the work that is left */
#define AFTER_HARD 1.3  /* the factor by which violations may grow after the hard scenarios */
#define FULL_LANES 96   /* scenarios: a multiple of ES_LANES, as paths of one length end together */
#define FULL_ROUND 4096 /* paths: fewer would leave lanes empty as the round ends */
#define FIRST_BATCH 32
#define BATCH_GROWTH 4
#define PILOT_SIZE ((size_t)128)
/* Sums in another order may differ in their last bits, which must not drop a tie. */
#define SLACK (1 + 1e-9)

/* The first pass leaves a path at its violation, or where it enters a costly hold: most splitting
 * comes after those. The few candidates that survive it with such a path are then run in full. */
typedef enum { FIRST_PASS, IN_FULL } pass;

/* A scenario, as the dives found it. */
typedef struct {
    size_t scenario;
    double cost;
    bool is_hard; /* one had a violation in it */
} finding;

/* What a first pass and its dives tell each other. */
typedef struct {
    finding *findings;  /* by scenario */
    finding *order;     /* in which the first pass meets them */
    size_t hard_until;  /* the place in the order after the hard ones; 0 until it is changed */
    double hold_limit;  /* before that change */
    double days;        /* of all the paths so far */
    double wasted_days; /* of dives that did not lower the bar by much */
} course;

typedef struct {
    size_t first, last; /* what a sort compares before and after the cost */
    es_tally tally;
} keyed;

static int by_keys(const void *left, const void *right)
{
    const keyed *a = left;
    const keyed *b = right;
    if (a->first != b->first)
        return a->first < b->first ? -1 : 1;
    if (a->last != ES_NONE && a->tally.cost != b->tally.cost)
        return a->tally.cost < b->tally.cost ? -1 : 1;
    if (a->last != b->last)
        return a->last < b->last ? -1 : 1;
    return ES_COMPARE(a->tally.candidate, b->tally.candidate);
}

static es_status sort(es_context *ctx, const es_search *s, es_tallies *tallies, bool by_variant)
{
    es_context *scratch;
    keyed *order;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_NEW(scratch, order, tallies->count);
    for (size_t i = 0; i < tallies->count; i++) {
        const es_tally *t = &tallies->items[i];
        const es_candidate *c = es_candidate_of(s, t);
        order[i] = by_variant                  ? (keyed){c->variant, ES_NONE, *t}
                   : s->goal == ES_LEAST_RISKY ? (keyed){t->violations, ES_NONE, *t}
                                               : (keyed){c->rank, t->violations, *t};
    }
    qsort(order, tallies->count, sizeof *order, by_keys);
    for (size_t i = 0; i < tallies->count; i++)
        tallies->items[i] = order[i].tally;
    es_context_free(scratch);
    return ES_OK;
}

static size_t places(const es_search *s)
{
    return s->goal == ES_CHEAPEST && s->problem->options->top > 1 ? s->problem->options->top : 1;
}

/* The most that the candidate may cost in all, with this many violations, and still matter. */
static double ceiling(const es_search *s, const es_tally *t, size_t violations)
{
    violations = ES_MAX(violations, t->known_violations);
    if (violations > s->allowed)
        return -INFINITY;
    if (s->goal == ES_FEASIBLE)
        return INFINITY;
    if (s->goal == ES_FRONT)
        return s->front_cost[violations] * SLACK;
    if (s->finished.count < places(s))
        return INFINITY;
    const es_tally *bar = &s->finished.items[places(s) - 1];
    if (s->goal == ES_LEAST_RISKY)
        return violations < bar->violations ||
                       (violations == bar->violations && t->candidate < bar->candidate)
                   ? INFINITY
                   : -INFINITY;
    const size_t rank = es_candidate_of(s, t)->rank;
    const size_t bar_rank = es_candidate_of(s, bar)->rank;
    return rank == bar_rank ? bar->cost * SLACK : rank < bar_rank ? INFINITY : -INFINITY;
}

static void prune(const es_search *s, es_tallies *tallies)
{
    size_t kept = 0;
    for (const es_tally *t = tallies->items; t < tallies->items + tallies->count; t++)
        if (t->cost <= ceiling(s, t, t->violations))
            tallies->items[kept++] = *t;
    tallies->count = kept;
}

static es_tallies take_batch(es_tallies *rest, size_t most)
{
    const es_tallies batch = {rest->items, ES_MIN(most, rest->count)};
    *rest = (es_tallies){rest->items + batch.count, rest->count - batch.count};
    return batch;
}

static es_status admit(es_context *ctx, es_search *s, const es_tallies *tallies)
{
    for (const es_tally *t = tallies->items; t < tallies->items + tallies->count; t++) {
        s->finished.items[s->finished.count++] = *t;
        for (size_t v = t->violations;
             s->goal == ES_FRONT && v <= s->allowed && t->cost < s->front_cost[v]; v++)
            s->front_cost[v] = t->cost;
    }
    return sort(ctx, s, &s->finished, false);
}

/* Only the finished rule others out, so the search stays exact if none is finished before it has
 * passed the what-if cases. The cheapest go first, and spare the rest that test. */
static es_status finish(es_context *ctx, es_search *s, const es_tallies *tallies)
{
    es_tallies rest = *tallies;
    if (!s->robust)
        return admit(ctx, s, tallies);
    ES_TRY(sort(ctx, s, &rest, false));
    for (size_t size = s->problem->options->exhaustive ? rest.count : FIRST_BATCH; rest.count > 0;
         size *= BATCH_GROWTH) {
        es_tallies batch = take_batch(&rest, size);
        ES_TRY_IN(ctx, scratch, es_keep_robust(scratch, s, &batch));
        ES_TRY(admit(ctx, s, &batch));
        prune(s, &rest);
    }
    return ES_OK;
}

static void restart(const es_search *s, es_tallies *tallies)
{
    double history = 0;
    for (size_t i = 0; i < s->n_scenarios; i++)
        history +=
            s->scenarios[i].snapshot == NULL ? 0 : s->scenarios[i].snapshot[ES_SNAPSHOT_COST];
    for (es_tally *t = tallies->items; t < tallies->items + tallies->count; t++)
        *t = (es_tally){t->candidate, history, 0, t->violations, false};
}

/* A hold is put off at twice a good candidate's mean cost. A poor guess only costs time. */
static double hold_limit(const es_search *s, const course *c, const es_tallies *tallies,
                         size_t seen)
{
    double least = INFINITY;
    if (s->goal == ES_LEAST_RISKY || s->problem->options->n_prefer > 0)
        return INFINITY;
    if (seen == 0)
        return s->first_hold_limit;
    const double bar = ceiling(s, tallies->items, 0);
    if (c->hard_until > 0) /* the scenarios seen are no longer a fair sample */
        return isinf(bar) ? c->hold_limit : 2 * bar / (double)s->n_scenarios;
    for (const es_tally *t = tallies->items; t < tallies->items + tallies->count; t++)
        if (t->violations == 0)
            least = fmin(least, t->cost);
    return 2 * fmin(least / (double)seen, bar / (double)s->n_scenarios);
}

static bool is_whole(double cost)
{
    return cost < 0x1p53 && cost == (double)(int64_t)cost;
}

static es_status play_round(es_context *ctx, es_search *s, course *c, es_tallies *tallies,
                            size_t first, size_t count, pass kind)
{
    es_scenario *scenarios;
    ES_NEW(ctx, scenarios, count);
    for (size_t i = 0; i < count; i++)
        scenarios[i] = s->scenarios[kind == FIRST_PASS ? c->order[first + i].scenario : first + i];
    es_round round = {s->problem, scenarios, count, tallies,
                      .hold_limit =
                          kind == FIRST_PASS ? hold_limit(s, c, tallies, first) : INFINITY};
    double(*budget)[2];
    ES_NEW(ctx, budget, tallies->count);
    ES_NEW(ctx, round.results, count * tallies->count);
    for (size_t i = 0; i < tallies->count; i++) {
        const es_tally *t = &tallies->items[i];
        /* The further slack makes sure that a path left unfinished is pruned. */
        budget[i][0] = ceiling(s, t, t->violations) * SLACK - t->cost;
        budget[i][1] = (kind == FIRST_PASS && s->goal != ES_FRONT) || s->goal == ES_FEASIBLE
                           ? -INFINITY
                           : ceiling(s, t, t->violations + 1) * SLACK - t->cost;
    }
    round.budget = (const double(*)[2])budget;
    ES_TRY(s->problem->options->exhaustive ? es_run_separately(ctx, &round)
                                           : es_run_branches(ctx, &round));
    c->days += (double)round.days;
    for (size_t i = 0; i < count * tallies->count; i++) {
        const es_result result = round.results[i];
        es_tally *t = &tallies->items[i % tallies->count];
        t->cost += result.cost;
        t->violations += result.violated;
        t->partial |= result.partial;
        if (kind == IN_FULL) {
            finding *found = &c->findings[first + i / tallies->count];
            found->is_hard |= result.violated;
            found->cost = t == tallies->items ? result.cost : found->cost;
        } else if (c->hard_until > 0) {
            /* Only whole numbers have the same sum in any order. */
            t->partial |= !is_whole(result.cost) || !is_whole(t->cost);
        }
    }
    return ES_OK;
}

/* Short rounds prune sooner, and long ones fill the lanes. */
static size_t round_size(const es_search *s, size_t seen, size_t alive)
{
    const double wanted =
        fmax(fmax(2, (double)seen / 3), fmin(FULL_LANES, FULL_ROUND / (double)alive));
    const double most =
        fmin((double)(s->n_scenarios - seen), fmax(1, ROUND_RESULTS / (double)alive));
    return (size_t)fmin(wanted, most);
}

static es_status run_pass(es_context *ctx, es_search *s, course *c, es_tallies *tallies, pass kind);

/* The cost of all scenarios over that of those seen. */
static double cost_scale(const es_search *s, const course *c, size_t seen)
{
    double all = 0, part = 0;
    for (size_t i = 0; i < s->n_scenarios; i++) {
        all += c->findings[c->order[i].scenario].cost;
        part = i < seen ? all : part;
    }
    return part > 0 ? all / part : (double)s->n_scenarios / (double)seen;
}

static bool looks_good(const es_search *s, const course *c, const es_tally *t, size_t seen,
                       double growth)
{
    const double scale = (double)s->n_scenarios / (double)seen;
    /* The leaders have been lucky so far, so they are given one violation more. */
    const double violations = c->hard_until > 0
                                  ? (double)t->violations * fmin(scale, AFTER_HARD)
                                  : (double)(t->violations + (t->violations > 0)) * scale;
    return t->cost * growth < WORTHWHILE * ceiling(s, t, (size_t)violations);
}

/* Runs leaders to the end, as pruning by cost needs a finished candidate to beat. The very first
 * tend to prove infeasible, so further dives are the 2nd, 4th, 8th ... that look good. */
static es_status run_dives(es_context *ctx, es_search *s, course *c, es_tallies *tallies,
                           size_t seen)
{
    es_tally picked[MAX_DIVES];
    es_tallies dives = {picked, 0};
    const size_t most = (size_t)fmin(MAX_DIVES, (double)places(s) + (s->finished.count == 0));
    const double growth = cost_scale(s, c, seen);
    size_t kept = 0, good = 0, fewest = SIZE_MAX;
    ES_TRY(sort(ctx, s, tallies, false));
    for (size_t i = 0; i < tallies->count; i++) {
        const es_tally t = tallies->items[i];
        /* Of candidates that are alike so far, the last has the highest thresholds. */
        const bool ends_tie = i + 1 == tallies->count || tallies->items[i + 1].cost != t.cost ||
                              tallies->items[i + 1].violations != t.violations ||
                              s->goal == ES_LEAST_RISKY;
        bool wanted = ends_tie && looks_good(s, c, &t, seen, growth);
        good += wanted;
        if (s->goal == ES_FRONT)
            wanted &= t.violations < fewest && dives.count < MAX_DIVES &&
                      (t.violations == 0 || dives.count < 8);
        else
            wanted &= dives.count < most && (good <= places(s) || (good & (good - 1)) == 0);
        if (wanted) {
            picked[dives.count++] = t;
            fewest = t.violations;
        } else {
            tallies->items[kept++] = t;
        }
    }
    tallies->count = kept;
    ES_TRY(run_pass(ctx, s, c, &dives, IN_FULL));
    ES_TRY(finish(ctx, s, &dives));
    prune(s, tallies);
    return sort(ctx, s, tallies, true);
}

static int hardest_first(const void *left, const void *right)
{
    const finding *a = left;
    const finding *b = right;
    if (a->is_hard != b->is_hard)
        return a->is_hard ? -1 : 1;
    if (a->cost != b->cost)
        return a->cost > b->cost ? -1 : 1;
    return ES_COMPARE(a->scenario, b->scenario);
}

/* Candidates are ruled out soonest by the scenarios in which the dives failed or paid most. */
static void reorder(const es_search *s, course *c, size_t seen)
{
    c->hard_until = seen;
    for (size_t i = seen; i < s->n_scenarios; i++) {
        c->order[i] = c->findings[c->order[i].scenario];
        c->hard_until += c->order[i].is_hard;
    }
    qsort(c->order + seen, s->n_scenarios - seen, sizeof *c->order, hardest_first);
}

/* A dive's paths are shared with no others. `ahead` is the days that the pass has still to run. */
static es_status dive(es_context *ctx, es_search *s, course *c, es_tallies *tallies, size_t seen,
                      double ahead)
{
    const double bar = ceiling(s, tallies->items, 0), before = c->days;
    const bool by_cost = s->goal == ES_CHEAPEST && s->problem->options->n_prefer == 0;
    if (seen < (by_cost ? LATE_DIVING : EARLY_DIVING) || seen < c->hard_until ||
        c->wasted_days > MOST_WASTE * ahead)
        return ES_OK;
    ES_TRY(run_dives(ctx, s, c, tallies, seen));
    if (by_cost && tallies->count > 0 && !(ceiling(s, tallies->items, 0) < WORTHWHILE * bar))
        c->wasted_days += c->days - before;
    if (c->days > before && tallies->count > 0) {
        c->hold_limit = hold_limit(s, c, tallies, seen);
        reorder(s, c, seen);
    }
    return ES_OK;
}

/* Leaves the candidates that are not ruled out. */
static es_status run_pass(es_context *ctx, es_search *s, course *c, es_tallies *tallies, pass kind)
{
    const bool exhaustive = s->problem->options->exhaustive;
    restart(s, tallies);
    ES_TRY(sort(ctx, s, tallies, true));
    for (size_t seen = 0; seen < s->n_scenarios && tallies->count > 0;) {
        const size_t count = round_size(s, seen, tallies->count);
        const double before = c->days;
        if (kind == FIRST_PASS || (exhaustive && s->goal != ES_FEASIBLE)) {
            const double share = (double)seen / (double)s->n_scenarios;
            es_progress(ctx, "searching", exhaustive ? share : sqrt(share));
        }
        ES_TRY_IN(ctx, scratch, play_round(scratch, s, c, tallies, seen, count, kind));
        seen += count;
        if (!exhaustive || seen == s->n_scenarios)
            prune(s, tallies);
        const double ahead = (c->days - before) / (double)count * (double)(s->n_scenarios - seen);
        if (kind == FIRST_PASS && seen < s->n_scenarios && tallies->count > 0)
            ES_TRY(dive(ctx, s, c, tallies, seen, ahead));
    }
    return ES_OK;
}

static es_status new_course(es_context *ctx, const es_search *s, course *c)
{
    *c = (course){0};
    ES_NEW(ctx, c->order, s->n_scenarios);
    ES_NEW(ctx, c->findings, s->n_scenarios);
    for (size_t i = 0; i < s->n_scenarios; i++)
        c->order[i].scenario = c->findings[i].scenario = i;
    return ES_OK;
}

es_status es_count_violations(es_context *ctx, es_search *s, es_tallies *tallies)
{
    course c;
    ES_TRY(new_course(ctx, s, &c));
    return run_pass(ctx, s, &c, tallies, IN_FULL);
}

/* Best first and in growing batches, so that the early ones can rule out the rest. */
static es_status run_survivors(es_context *ctx, es_search *s, course *c, es_tallies rest)
{
    size_t exact = 0;
    for (size_t i = 0; i < rest.count; i++)
        if (!rest.items[i].partial) {
            const es_tally t = rest.items[i];
            rest.items[i] = rest.items[exact];
            rest.items[exact++] = t;
        }
    ES_TRY(finish(ctx, s, &(es_tallies){rest.items, exact}));
    rest = (es_tallies){rest.items + exact, rest.count - exact};
    ES_TRY(sort(ctx, s, &rest, false));
    prune(s, &rest);
    for (size_t size = FIRST_BATCH; rest.count > 0; size *= BATCH_GROWTH) {
        es_tallies batch = take_batch(&rest, size);
        ES_TRY(run_pass(ctx, s, c, &batch, IN_FULL));
        ES_TRY(finish(ctx, s, &batch));
        prune(s, &rest);
    }
    return ES_OK;
}

/* A few candidates on a few scenarios set the limit on a hold, before all of them start. */
static es_status run_pilot(es_context *ctx, es_search *s, course *c, const es_tallies *entrants)
{
    const size_t scenarios = ES_MIN(s->n_scenarios, 2);
    es_tally picked[PILOT_SIZE];
    es_tallies pilot = {picked, PILOT_SIZE};
    s->first_hold_limit = INFINITY;
    if (entrants->count < 8 * PILOT_SIZE || s->problem->options->exhaustive)
        return ES_OK;
    for (size_t i = 0; i < PILOT_SIZE; i++)
        picked[i] = entrants->items[i * entrants->count / PILOT_SIZE];
    ES_TRY(sort(ctx, s, &pilot, true));
    ES_TRY(play_round(ctx, s, c, &pilot, 0, scenarios, FIRST_PASS));
    s->first_hold_limit = hold_limit(s, c, &pilot, scenarios);
    return ES_OK;
}

es_status es_race(es_context *ctx, es_search *s, const es_tallies *entrants)
{
    const bool at_once = s->problem->options->exhaustive || entrants->count <= places(s);
    es_tallies tallies = {NULL, entrants->count};
    course c;
    s->finished.count = 0;
    ES_TRY(new_course(ctx, s, &c));
    ES_NEW(ctx, s->finished.items, entrants->count);
    ES_NEW(ctx, s->front_cost, s->allowed + 1);
    ES_COPY(ctx, tallies.items, entrants->items, entrants->count);
    for (size_t v = 0; v <= s->allowed; v++)
        s->front_cost[v] = INFINITY;
    ES_TRY(run_pilot(ctx, s, &c, entrants));
    ES_TRY(run_pass(ctx, s, &c, &tallies, at_once ? IN_FULL : FIRST_PASS));
    ES_TRY(at_once ? finish(ctx, s, &tallies) : run_survivors(ctx, s, &c, tallies));
    es_progress(ctx, "searching", 1);
    return ES_OK;
}

size_t es_winners(es_search *s)
{
    es_tally *items = s->finished.items;
    size_t kept = 0;
    if (s->goal != ES_FRONT)
        return ES_MIN(s->finished.count, places(s));
    for (size_t i = 0; i < s->finished.count; i++)
        if (kept == 0 || items[i].violations < items[kept - 1].violations)
            items[kept++] = items[i];
    return s->finished.count = kept;
}
