/* The mornings of a row's deterministic path. */
#include "engine/reproduction/spread.h"

/* A deterministic path, kept from `from` on. */
typedef struct {
    es_moment like;
    es_path path;
    es_date from;
    double *snapshots; /* by day from `from` */
    int *stages;
} trajectory;

static es_status keep_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const trajectory *w = data;
    (void)ctx;
    *stop = false;
    if (day->date >= w->from)
        w->stages[day->date - w->from] = day->stage;
    if (day->date + 1 >= w->from && day->date < day->until)
        es_day_snapshot(day, w->snapshots +
                                 (size_t)(day->date + 1 - w->from) * w->like.cases->snapshot_size);
    return ES_OK;
}

static es_status run_trajectory(es_context *ctx, trajectory *w, es_date from, es_date until)
{
    const es_cases *cases = w->like.cases;
    const es_date first = (es_date)w->path.snapshot[ES_SNAPSHOT_DATE];
    if (from < first || until < from || until - first >= ES_MAX_DAYS)
        return ES_FAIL(ctx,
                       "%s: cannot go from %s to %s on a path that starts on %s; choose --from and "
                       "--until in order, within %d days of that",
                       es_case_place(cases, w->path.which).text, es_date_text(from).text,
                       es_date_text(until).text, es_date_text(first).text, ES_MAX_DAYS);
    w->from = from;
    w->path.until = until;
    ES_NEW(ctx, w->snapshots, (size_t)(until - from + 1) * cases->snapshot_size);
    ES_NEW(ctx, w->stages, (size_t)(until - from + 1));
    for (size_t i = 0; from == first && i < cases->snapshot_size; i++)
        w->snapshots[i] = w->path.snapshot[i];
    return es_run_listed(ctx, cases, NULL, &w->path, (es_job){1, .day = keep_day, .data = w});
}

/* A window that starts in history and runs past it goes on in the policy's first stage. */
static es_status add(es_context *ctx, es_mornings *m, es_moment moment, const double *snapshot,
                     int stage)
{
    const es_policy *policy = &m->settings.policy;
    moment.snapshot = snapshot;
    moment.stage = snapshot[ES_SNAPSHOT_DATE] <= policy->history_end ? (size_t)policy->start_stage
                                                                     : (size_t)stage;
    ES_RESERVE(ctx, m->shown, m->count + 1);
    m->shown[m->count] = stage;
    ES_PUSH(ctx, m->moments, m->count, moment);
    return ES_OK;
}

static es_status each_day(es_context *ctx, trajectory *w, const es_reproduction_options *options,
                          es_mornings *m)
{
    const es_date from =
        options->from != ES_DATE_MIN ? options->from : (es_date)w->path.snapshot[ES_SNAPSHOT_DATE];
    const es_date until =
        options->until != ES_DATE_MAX ? options->until : (es_date)m->settings.end_date;
    ES_TRY(run_trajectory(ctx, w, from, until));
    for (size_t day = 0; day <= (size_t)(until - from); day++)
        ES_TRY(add(ctx, m, w->like, w->snapshots + day * w->like.cases->snapshot_size,
                   w->stages[day]));
    return ES_OK;
}

static es_status each_stage(es_context *ctx, trajectory *w, const es_reproduction_options *options,
                            es_mornings *m)
{
    const es_policy *policy = &m->settings.policy;
    const es_date first_free = (es_date)policy->history_end + 1;
    const es_date day = options->from != ES_DATE_MIN ? options->from : first_free;
    ES_TRY(run_trajectory(ctx, w, day, day));
    if (day < first_free)
        return add(ctx, m, w->like, w->snapshots, -1);
    if (options->from == ES_DATE_MIN && policy->start_date < first_free)
        ES_TRY(add(ctx, m, w->like, m->initial, -1));
    for (size_t s = 0; s < policy->n_stages; s++)
        if (policy->stage < 0 || policy->stage == (double)s)
            ES_TRY(add(ctx, m, w->like, w->snapshots, (int)s));
    return ES_OK;
}

es_status es_choose_mornings(es_context *ctx, const es_cases *cases, size_t row,
                             const es_reproduction_options *options, es_mornings *m)
{
    const size_t usual = options->by_date ? 1 : ES_WEEK;
    trajectory w = {.like = {cases, row, .days = options->days ? options->days : usual},
                    .path = {.which = {.row = row}}};
    *m = (es_mornings){0};
    ES_TRY(es_case_inspect(ctx, cases, w.path.which, &m->settings, NULL));
    ES_TRY(es_snapshot_initial(ctx, cases, w.path.which, &m->initial));
    ES_TRY(es_snapshot_read(ctx, cases, row, &w.path.snapshot));
    if (w.path.snapshot == NULL)
        w.path.snapshot = m->initial;
    return options->by_date ? each_day(ctx, &w, options, m) : each_stage(ctx, &w, options, m);
}
