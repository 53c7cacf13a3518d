/* A week of the deterministic model and its slopes, by forward differences in the engine's lanes.
 * Lane 0 runs the point itself, and each other lane a step along one direction or one noise. */
#include "infer/kalman/space.h"

#include "kernel/scalar.h"

#include <math.h>
#include <string.h>

static const double TRICKLE = 10; /* infections per 100,000 a day; the first counts rescale it */
static const double STEP = 1e-4;
static const double LEAST = 1e-9; /* keeps a logarithm finite */

typedef struct {
    const es_space *space;
    const es_week *week;
    const double *start;
    size_t n_values;
    size_t first, n_lanes; /* lane l > 0 varies input first + l - 1 */
    double *points;        /* by lane */
    double *values;        /* [lane * n_values + value] */
} batch;

static void set_varied(const es_space *s, double rate, int stage)
{
    const double varied[ES_N_VARIED] = {
        [ES_VARIED_RATE] = rate, [ES_VARIED_RECORD] = es_stage_code(stage)};
    for (size_t lane = 0; lane < ES_LANES; lane++)
        es_day_vary(&(es_day){.lanes = s->lanes, .lane = lane}, varied);
    es_lanes_prepare(s->lanes);
}

double es_read_probe(const es_space *s, size_t lane, size_t probe)
{
    return es_lanes_read(s->lanes, lane, ES_READ_OUTPUTS + s->model->n_outputs + probe);
}

static void load_alone(const es_space *s, const double *point)
{
    for (size_t lane = 1; lane < ES_LANES; lane++)
        es_lanes_release(s->lanes, lane);
    es_lanes_load(s->lanes, 0, (es_case){0}, 0, point);
}

void es_peek(const es_space *s, const double *point)
{
    load_alone(s, point);
    set_varied(s, 0, -1);
    es_lanes_day(s->lanes);
}

es_status es_warm_up(es_context *ctx, const es_space *s, es_date first, double *point)
{
    load_alone(s, NULL);
    set_varied(s, TRICKLE, -1);
    s->lanes->machine.day[0] = first - (es_date)s->lead_days;
    while (s->lanes->machine.day[0] < first)
        es_lanes_day(s->lanes);
    es_lanes_save(s->lanes, 0, point);
    return es_lanes_fault(ctx, s->lanes, 0);
}

static void read_day(const batch *b, size_t lane, int day)
{
    const es_space *s = b->space;
    const es_week *week = b->week;
    double *value = b->values + lane * b->n_values + s->n;
    for (const es_weekly_report *r = week->reports; r < week->reports + week->n_reports;
         r++, value++) {
        const int since = week->first + day - r->first;
        if (since >= 0 && since < ES_WEEK && ((r->days >> since) & 1U) != 0)
            *value += es_lanes_read(s->lanes, lane, ES_READ_OUTPUTS + s->followed[r->series]);
    }
    if (day >= ES_WEEK)
        return;
    for (size_t c = 0; c < s->n_courses; c++)
        value[c] += es_read_probe(s, lane, s->courses[c].probe) / ES_WEEK;
    /* A week's noise is one normal number, spread evenly over its days. */
    if (lane > 0 && b->first + lane - 1 >= s->n) {
        const es_noise *noise = &s->noises[b->first + lane - 1 - s->n];
        const size_t slot = s->lanes->program->state + noise->cell - ES_SNAPSHOT_CELLS;
        s->lanes->machine.slots[slot].lane[lane] +=
            STEP * es_read_probe(s, 0, noise->probe) / sqrt(ES_WEEK);
    }
    if (day == ES_WEEK - 1)
        es_lanes_save(s->lanes, lane, b->points + lane * s->point_size);
}

static void finish_lane(const batch *b, size_t lane)
{
    const es_space *s = b->space;
    const double *point = b->points + lane * s->point_size;
    double *value = b->values + lane * b->n_values;
    for (size_t i = 0; i < b->n_values; i++)
        value[i] = i < s->n ? es_measure_along(&s->directions[i], point) : es_log(value[i] + LEAST);
    for (size_t r = 0; r < b->week->n_reports; r++)
        value[s->n + r] += point[s->cases->snapshot_size + b->week->reports[r].series];
}

static es_status run_batch(es_context *ctx, const batch *b)
{
    const es_space *s = b->space;
    const es_week *week = b->week;
    int days = ES_WEEK;
    for (const es_weekly_report *r = week->reports; r < week->reports + week->n_reports; r++) {
        const int end = r->first - week->first + 32 - __builtin_clz(r->days);
        days = end > days ? end : days;
    }
    memset(b->values, 0, ES_LANES * b->n_values * sizeof *b->values);
    for (size_t lane = 0; lane < b->n_lanes; lane++) {
        double *point =
            memcpy(b->points + lane * s->point_size, b->start, s->point_size * sizeof *point);
        if (lane > 0 && b->first + lane - 1 < s->n)
            es_move_along(&s->directions[b->first + lane - 1], STEP, point);
        es_lanes_load(s->lanes, lane, (es_case){0}, 0, point);
    }
    for (int day = 0; day < days; day++) {
        if (day == 0 || (day < ES_WEEK && week->record[day] != week->record[day - 1]))
            set_varied(s, 0, week->record[day]);
        es_lanes_day(s->lanes);
        for (size_t lane = 0; lane < b->n_lanes; lane++)
            read_day(b, lane, day);
    }
    for (size_t lane = 0; lane < b->n_lanes; lane++)
        finish_lane(b, lane);
    return es_lanes_fault(ctx, s->lanes, 0);
}

es_status es_linearize(es_context *ctx, const es_space *s, const es_week *week, double *point,
                       double *values, double *slopes)
{
    const size_t n_inputs = s->n + s->n_noises;
    batch b = {s, week, point, .n_values = s->n + week->n_reports + s->n_courses};
    ES_NEW(ctx, b.points, ES_LANES * s->point_size);
    ES_NEW(ctx, b.values, ES_LANES * b.n_values);
    for (; b.first < n_inputs; b.first += ES_LANES - 1) {
        b.n_lanes = n_inputs - b.first < ES_LANES ? n_inputs - b.first + 1 : ES_LANES;
        ES_TRY(run_batch(ctx, &b));
        for (size_t lane = 1; lane < b.n_lanes; lane++)
            for (size_t v = 0; v < b.n_values; v++)
                slopes[v * n_inputs + b.first + lane - 1] =
                    (b.values[lane * b.n_values + v] - b.values[v]) / STEP;
    }
    memcpy(values, b.values, b.n_values * sizeof *values);
    memcpy(point, b.points, s->point_size * sizeof *point);
    return ES_OK;
}
