/* Whether the step is short enough: by halving it, and by the stays that it lengthens. */
#include "engine/check/doubts.h"

#include "kernel/scalar.h"

#include <math.h>

#define TOO_MUCH 0.1     /* of an output's total or peak; its error is about twice the change */
#define NOTHING 1e-6     /* an output below this is rounding */
#define QUICK 2e5        /* cells times steps in a path: halving then takes about 10 ms */
#define LONG_STAY 0.25   /* the excess that is told of in any stay */
#define LONG_PHASES 0.02 /* and in one that its author took the trouble to shape */
#define CROWD 1000

typedef struct {
    double total, peak; /* of the magnitudes */
} extent;

typedef struct {
    size_t n_outputs;
    extent *extents;
} trial;

static es_status add_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const trial *t = data;
    (void)ctx;
    *stop = false;
    for (size_t o = 0; o < t->n_outputs; o++) {
        t->extents[o].total += fabs(day->outputs[o]);
        t->extents[o].peak = fmax(t->extents[o].peak, fabs(day->outputs[o]));
    }
    return ES_OK;
}

/* One stage throughout, as a policy that switched a day sooner would swamp the comparison. */
static es_status run_trial(es_context *ctx, const es_cases *cases, trial *t)
{
    const double varied[] = {[ES_VARIED_STAGE] = 0, [ES_VARIED_SWITCH] = INFINITY};
    es_path path = {.which.varied = varied, .until = ES_DATE_MAX};
    t->n_outputs = cases->model->n_totals;
    ES_NEW(ctx, t->extents, t->n_outputs);
    ES_TRY(es_snapshot_read(ctx, cases, 0, &path.snapshot));
    return es_run_listed(ctx, cases, NULL, &path, (es_job){1, .day = add_day, .data = t});
}

static double change(double a, double b)
{
    return fmax(a, b) < NOTHING ? 0 : fabs(a - b) / fmax(a, b);
}

static double largest_change(extent a, extent b)
{
    return fmax(change(a.total, b.total), change(a.peak, b.peak));
}

static es_status halving_row(es_sheet *sheet, const char *output, uint32_t steps, extent given,
                             extent halved)
{
    es_sheet_text(sheet, output, "output");
    es_sheet_number(sheet, steps, "steps_per_day");
    es_sheet_number(sheet, given.total, "total");
    es_sheet_number(sheet, halved.total, "halved_total");
    es_sheet_number(sheet, given.peak, "peak");
    es_sheet_number(sheet, halved.peak, "halved_peak");
    es_sheet_number(sheet, largest_change(given, halved), "change");
    return es_sheet_end_row(sheet);
}

es_status es_start_halving_table(es_sheet *sheet)
{
    return halving_row(sheet, "", 0, (extent){0}, (extent){0});
}

static es_status halve(es_context *ctx, const es_checked_case *s, es_sheet *sheet)
{
    const uint32_t steps = s->cases->compiled->program.steps;
    /* The shortest steps cannot be halved, and are doubled instead. */
    const uint32_t other = 2 * steps <= ES_MAX_STEPS ? 2 * steps : steps / 2;
    es_case_options what = s->what;
    es_cases *cases;
    trial given, halved;
    double most = 0;
    const char *name = "";
    what.speeds = false;
    ES_TRY(es_add_set(ctx, "steps_per_day", es_number_text(other).text, &what.sets, &what.n_sets));
    ES_TRY(run_trial(ctx, s->cases, &given));
    ES_TRY(es_cases_make(ctx, &what, &cases));
    ES_TRY(run_trial(ctx, cases, &halved));
    for (size_t o = 0; o < given.n_outputs; o++) {
        const extent a = given.extents[o], b = halved.extents[o];
        const double by = largest_change(a, b);
        name = by > most ? s->model->outputs[o].name : name;
        most = fmax(most, by);
        if (sheet != NULL)
            ES_TRY(halving_row(sheet, s->model->outputs[o].name, steps, a, b));
    }
    return most <= TOO_MUCH
               ? ES_OK
               : es_doubt_that(ctx, s->model, ES_DOUBT_STEP,
                               "%s: the step is too long: %s changes by %.0f%% from %u to %u "
                               "steps a day; raise steps_per_day until 'describe --check' passes",
                               s->model->name, name, 100 * most, steps, other);
}

/* By link, for the kinds that let people go only at a step's end. A hazard that differs between two
 * made-up states is no stay, and is left 0. */
static es_status read_hazards(es_context *ctx, const es_checked_case *s, double *hazards)
{
    const es_definitions *d = s->model->definitions;
    const double *speeds;
    double *states;
    ES_NEW(ctx, states, 2 * d->n_cells);
    for (size_t k = 0; k < d->n_stocks; k++)
        for (size_t i = 0, size = es_strata_size(&d->strata, d->stocks[k].axes); i < size; i++) {
            const size_t cell = d->stocks[k].first + i;
            const bool people = d->stocks[k].holds_people;
            states[cell] = people ? CROWD : s->morning[ES_SNAPSHOT_CELLS + cell];
            states[d->n_cells + cell] = people ? CROWD * sqrt((double)k + 2) : states[cell];
        }
    ES_TRY(es_speeds_at(ctx, &(es_moment){s->cases, .snapshot = s->morning, .days = 1}, states, 2,
                        &speeds));
    for (size_t l = 0; l < d->n_links; l++) {
        const es_flow_kind kind = d->flows[d->links[l].flow].kind;
        if ((kind == ES_FLOW_COMPETING || kind == ES_FLOW_EXPONENTIAL) &&
            change(speeds[l] / CROWD, speeds[d->n_links + d->n_cells + l] /
                                          states[d->n_cells + d->links[l].from]) < NOTHING)
            hazards[l] = speeds[l] / CROWD;
    }
    return ES_OK;
}

static es_status check_stays(es_context *ctx, const es_checked_case *s)
{
    const es_definitions *d = s->model->definitions;
    const double steps = s->cases->compiled->program.steps;
    double *hazards, *leaving;
    const es_link **next; /* by cell: to a phase of the same length, which most people go on to */
    ES_NEW(ctx, hazards, d->n_links);
    ES_NEW(ctx, leaving, d->n_cells);
    ES_ASSIGN(next, es_alloc(ctx, d->n_cells, sizeof(const es_link *)));
    ES_TRY(read_hazards(ctx, s, hazards));
    for (size_t l = 0; l < d->n_links; l++)
        if (hazards[l] > 0)
            leaving[d->links[l].from] += hazards[l];
    for (const es_link *l = d->links; l < d->links + d->n_links; l++)
        if (hazards[l - d->links] > 0 && 2 * hazards[l - d->links] > leaving[l->from] &&
            l->to != ES_NONE && change(leaving[l->from], leaving[l->to]) < NOTHING)
            next[l->from] = l;
    for (const es_link *l = d->links; l < d->links + d->n_links; l++) {
        if (!(hazards[l - d->links] > 0))
            continue;
        const double meant = 1 / leaving[l->from];
        const double lasts = 1 / steps / (1 - es_exp(-leaving[l->from] / steps));
        double phases = 1;
        if (lasts <= meant * (1 + (next[l->from] != NULL ? LONG_PHASES : LONG_STAY)))
            continue;
        for (const es_link *on = next[l->from]; on != NULL && phases < (double)d->n_cells;
             on = next[on->to])
            phases++;
        return es_doubt_that(
            ctx, s->model, ES_DOUBT_STEP,
            "%s: the step is too long: the stay that begins in %s lasts %.3g days, "
            "not %.3g, as people leave only at a step's end; give its flows the "
            "kind linear, raise steps_per_day",
            d->flows[l->flow].place, d->stocks[d->flows[l->flow].from].name, phases * lasts,
            phases * meant);
    }
    return ES_OK;
}

es_status es_check_step(es_context *ctx, const es_checked_case *s, es_sheet *sheet)
{
    const double days = s->settings.end_date - s->settings.policy.start_date;
    if (sheet != NULL || days * (double)s->cases->day_size <= QUICK)
        ES_TRY(halve(ctx, s, sheet));
    return s->model->method == ES_BINOMIAL ? check_stays(ctx, s) : ES_OK;
}
