/* Each worker keeps its lanes full from one queue of paths. */
#include "engine/lanes.h"

#include <math.h>
#include <stdatomic.h>

typedef struct {
    const es_cases *cases;
    const es_job *job;
    atomic_size_t next;
    atomic_bool failed;
} queue;

typedef struct {
    const es_slot *from;
    double *to;
} copy;

/* A limit's two sides, among a worker's readings. */
typedef struct {
    const double *value, *capacity;
} load;

typedef struct {
    queue *queue;
    size_t number;
    es_lanes *lanes;
    es_day days[ES_LANES];
    es_policy_state state[ES_LANES];
    uint32_t settled; /* the lanes whose policies have nothing left to decide */
    double *varied;
    double *readings; /* the daily ones, and then the capacities */
    copy *copies;     /* of those that are not fixed */
    size_t n_copies;
    load *loads;
    size_t n_loads;
} worker;

static es_status begin(es_context *ctx, worker *w, size_t lane)
{
    const es_settings *settings = &w->lanes->settings[lane];
    w->settled &= ~(1U << lane);
    w->state[lane] = es_policy_start(&settings->policy, (es_date)settings->policy.history_end + 1);
    if (w->days[lane].until == ES_DATE_MAX)
        w->days[lane].until = (es_date)settings->end_date;
    const es_date first = w->lanes->machine.day[lane];
    if (w->days[lane].until < first || w->days[lane].until - first >= ES_MAX_DAYS)
        return ES_FAIL(ctx,
                       "%s: the path starts on %s and ends on %s; choose a last day (--until) "
                       "within %d days after the first",
                       es_case_place(w->lanes->cases, w->lanes->which[lane]).text,
                       es_date_text(first).text, es_date_text(w->days[lane].until).text,
                       ES_MAX_DAYS);
    return ES_OK;
}

static es_status fill(es_context *ctx, worker *w)
{
    queue *q = w->queue;
    const es_job *job = q->job;
    uint32_t loaded = 0;
    for (uint32_t idle = ~w->lanes->busy & ((1U << ES_LANES) - 1);
         idle != 0 && atomic_load(&q->next) < job->n_paths; idle &= idle - 1) {
        const size_t lane = (size_t)__builtin_ctz(idle);
        es_path path = {.until = ES_DATE_MAX};
        w->days[lane].path = atomic_fetch_add(&q->next, 1);
        if (w->days[lane].path >= job->n_paths)
            break;
        job->describe(job->data, w->days[lane].path, w->varied, &path);
        es_lanes_load(w->lanes, lane, path.which, path.seed, path.snapshot);
        w->days[lane].until = path.until;
        loaded |= 1U << lane;
        if (job->task != NULL)
            es_progress(ctx, job->task, (double)w->days[lane].path / (double)job->n_paths);
    }
    const uint32_t unchecked = loaded & ~w->lanes->known;
    es_lanes_prepare(w->lanes);
    for (uint32_t left = unchecked; left != 0; left &= left - 1)
        ES_TRY(es_lanes_check(ctx, w->lanes, (size_t)__builtin_ctz(left)));
    for (; loaded != 0; loaded &= loaded - 1)
        ES_TRY(begin(ctx, w, (size_t)__builtin_ctz(loaded)));
    return ES_OK;
}

static void decide(worker *w, size_t lane)
{
    const es_policy *policy = &w->lanes->settings[lane].policy;
    if (w->lanes->machine.day[lane] <= policy->history_end)
        return;
    const es_signal signal = es_lanes_signal(w->lanes, lane, policy);
    const es_stage_record *record = w->lanes->cases->stages;
    es_policy forced;
    if (record != NULL && es_recorded_stage(record, signal.date) >= 0) {
        forced = *policy;
        forced.stage = es_recorded_stage(record, signal.date);
        forced.switch_date = INFINITY;
        policy = &forced;
    }
    es_policy_step(policy, &signal, &w->state[lane]);
    es_lanes_set_stage(w->lanes, lane, w->state[lane].stage);
    if (record == NULL && policy->site_trigger == INFINITY &&
        (policy->n_stages == 1 || (policy->stage >= 0 && policy->switch_date == INFINITY)))
        w->settled |= 1U << lane;
}

static es_status report(es_context *ctx, worker *w, size_t lane)
{
    es_lanes *lanes = w->lanes;
    const es_job *job = w->queue->job;
    es_day *day = &w->days[lane];
    double *values = w->readings, *capacities = values + lanes->program->n_daily;
    double beds;
    bool stop = false;
    day->date = lanes->machine.day[lane] - 1;
    day->failed = lanes->machine.fault[lane] != 0;
    if (day->failed && !job->survives_faults)
        return es_lanes_fault(ctx, lanes, lane);
    for (size_t i = 0; i < w->n_copies; i++)
        *w->copies[i].to = w->copies[i].from->lane[lane];
    bool passed = false; /* any capacity at all, which few days do */
    for (size_t i = 0; i < w->n_loads; i++)
        passed |= *w->loads[i].value > *w->loads[i].capacity;
    const double site =
        es_site_is_open(&w->state[lane], day->date) ? day->settings->policy.site_beds : 0;
    day->stage = day->failed ? -1 : (int)values[ES_READ_STAGE];
    day->cost = values[ES_READ_COST];
    day->icu_capacity = capacities[ES_ICU_LIMIT];
    day->bed_capacity = capacities[ES_BED_LIMIT] += site;
    day->over_capacity = passed && (es_lanes_over(lanes, lane, &beds) || beds > site);
    day->screen = values[ES_READ_SCREEN] != 0;
    day->keep = values[ES_READ_KEEP] != 0;
    ES_TRY(job->day(ctx, job->data, day, &stop));
    if (stop || day->failed || day->date == day->until)
        es_lanes_release(lanes, lane);
    return ES_OK;
}

static es_status start_worker(es_context *ctx, worker *w)
{
    const es_cases *cases = w->queue->cases;
    const es_model *model = cases->model;
    const es_program *program = &cases->compiled->program;
    const size_t n = program->n_daily;
    ES_TRY(es_lanes_new(ctx, cases, &w->lanes));
    ES_NEW(ctx, w->varied, cases->compiled->n_varied);
    ES_NEW(ctx, w->readings, n + model->n_limits);
    for (size_t i = 0; i < n + model->n_limits; i++) {
        const es_reading *reading = i < n ? &program->daily[i] : &program->capacities[i - n];
        w->readings[i] = reading->value;
        if (!reading->fixed || i == n + ES_BED_LIMIT)
            ES_PUSH(ctx, w->copies, w->n_copies,
                    (copy){&w->lanes->machine.slots[reading->slot], &w->readings[i]});
        if (i >= n && model->limits[i - n].output != ES_NONE)
            ES_PUSH(ctx, w->loads, w->n_loads,
                    (load){&w->readings[ES_READ_OUTPUTS + model->limits[i - n].output],
                           &w->readings[i]});
    }
    for (size_t lane = 0; lane < ES_LANES; lane++)
        w->days[lane] = (es_day){.worker = w->number,
                                 .outputs = w->readings + ES_READ_OUTPUTS,
                                 .probes = w->readings + ES_READ_OUTPUTS + model->n_outputs,
                                 .settings = &w->lanes->settings[lane],
                                 .lanes = w->lanes,
                                 .lane = lane,
                                 .capacities = w->readings + n};
    return ES_OK;
}

static es_status take_paths(es_context *ctx, worker *w)
{
    ES_TRY(start_worker(ctx, w));
    while (!atomic_load(&w->queue->failed)) {
        ES_TRY(fill(ctx, w));
        const uint32_t busy = w->lanes->busy;
        if (busy == 0)
            break;
        for (uint32_t left = busy & ~w->settled; left != 0; left &= left - 1)
            decide(w, (size_t)__builtin_ctz(left));
        es_lanes_day(w->lanes);
        for (uint32_t left = busy; left != 0; left &= left - 1)
            ES_TRY(report(ctx, w, (size_t)__builtin_ctz(left)));
    }
    return ES_OK;
}

static es_status work(es_context *ctx, void *data, size_t number)
{
    worker w = {.queue = data, .number = number};
    const es_status status = take_paths(ctx, &w);
    if (status != ES_OK)
        atomic_store(&w.queue->failed, true);
    return status;
}

es_status es_run_paths(es_context *ctx, const es_cases *cases, const es_run_options *run,
                       const es_job *job)
{
    const size_t blocks = (job->n_paths + ES_LANES - 1) / ES_LANES;
    const size_t workers = blocks < es_thread_count(run) ? blocks : es_thread_count(run);
    queue q = {.cases = cases, .job = job};
    if (workers == 0)
        return ES_OK;
    ES_TRY(es_parallel(ctx, workers, work, &q));
    if (job->task != NULL)
        es_progress(ctx, job->task, 1);
    return ES_OK;
}

void es_day_snapshot(const es_day *day, double *snapshot)
{
    es_lanes_save(day->lanes, day->lane, snapshot);
}

void es_day_vary(const es_day *day, const double *varied)
{
    const es_compiled *compiled = day->lanes->cases->compiled;
    es_slot *slots = es_lanes_varied(day->lanes);
    for (size_t v = 0; v < compiled->n_varied; v++)
        slots[v].lane[day->lane] = varied[v];
    day->lanes->revised = true;
}

bool es_day_matches(const es_day *day, const double *snapshot)
{
    const es_program *program = day->lanes->program;
    const double rounding = 1e-8; /* what a spreadsheet does to the parameters; not one person */
    for (size_t cell = 0; cell < program->n_cells; cell++) {
        const double stored = snapshot[ES_SNAPSHOT_CELLS + cell];
        const double now = day->lanes->machine.slots[program->state + cell].lane[day->lane];
        if (!(fabs(now - stored) <= rounding * fabs(stored)))
            return false;
    }
    return true;
}

size_t es_history_key_size(const es_cases *cases)
{
    return cases->compiled->n_inputs;
}

void es_history_key(const es_cases *cases, es_case which, double *key)
{
    const es_compiled *compiled = cases->compiled;
    const size_t n = compiled->n_inputs;
    const bool *start =
        compiled->program.moves_setting + n * es_find_setting(&compiled->settings, "start_date");
    const bool *end =
        compiled->program.moves_setting + n * es_find_setting(&compiled->settings, "history_end");
    es_case_inputs(cases, which, key);
    for (size_t i = 0; i < n; i++)
        if (!compiled->program.moves_history[i] && !start[i] && !end[i])
            key[i] = 0;
}
