/* Setting the particle filter up for a model and its data, and taking it through a day. */
#include "infer/particle/tracker.h"

#include "engine/compiled.h"
#include "engine/probe.h"
#include "epistage/caveats.h"
#include "epistage/random.h"
#include "epistage/text.h"
#include "kernel/versions.h"

#include <math.h>
#include <string.h>

#define USUAL_PARTICLES 2000
#define LEAST_PARTICLES 50
#define LEAST_DRIFT 0.02
#define MOST_DRIFT 0.15
#define PILOTS 16
#define TOLERATED_BIAS 0.2 /* beyond this the drift widens, until the particles have caught up */
#define LOST_BIAS 0.5
#define COLLAPSED 0.02 /* effective particles, as a share of all */
#define RECENT_DAYS 14
/* How far the particles start apart, in the logarithms of transmission and of the level. */
#define FIRST_R_SPREAD 0.3
#define FIRST_LEVEL_SPREAD 0.4
/* The pilots' infections per day drown both the imports and chance. */
#define PILOT_OVER_IMPORTS 500
#define LEAST_PILOT 100
#define BIAS_FADING 0.8 /* per day without a report, lest it widen the drift all through a gap */
#define LEAST_REVERSION 0.02 /* without any, swings would say nothing of a day's drift */
/* Days over which a bias is made up: a weekly one stands for longer. */
#define DAILY_CATCH_UP 2
#define WEEKLY_CATCH_UP 4

const char *const es_factor_names[ES_N_FACTORS] = {"stay_factor", "icu_factor", "death_factor"};

static const char *const tuning[] = {"filter_drift",       "filter_learning",   "filter_pull",
                                     "filter_level_drift", "filter_care_doubt", "filter_imports",
                                     "sum(population)"};

static es_status check_model(es_context *ctx, const es_model *model)
{
    static const char *const needed[] = {"tracked",        "tracked_r", "tracked_seeding",
                                         "carried_factor", "infected",  "infection_pressure"};
    for (size_t i = 0; i < ES_COUNT(needed); i++)
        if (es_model_parameter(model, needed[i]) == ES_NONE)
            return ES_FAIL(ctx,
                           "%s has no parameter %s, which the particle filter needs; use a model "
                           "from init, or add it as docs/reference/particle-filter.md says",
                           model->name, needed[i]);
    return ES_OK;
}

static es_status read_settings(es_context *ctx, es_tracker *t, es_case_options what)
{
    double *const fields[] = {&t->drift,     &t->learning, &t->reversion, &t->level_drift,
                              &t->factor_sd, &t->imports,  &t->population};
    double values[ES_COUNT(tuning)];
    es_settings settings;
    ES_TRY(es_probe(ctx, what, t->row, tuning, ES_COUNT(tuning), &settings, values));
    t->start_date = (es_date)settings.policy.start_date;
    for (size_t k = 0; k < ES_COUNT(tuning); k++) {
        const double most = fields[k] == &t->imports || fields[k] == &t->population ? 1e15 : 1;
        *fields[k] = values[k];
        if (!(values[k] >= 0 && values[k] <= most))
            return ES_FAIL(ctx, "%s must be one number from 0 to %g for all days", tuning[k], most);
    }
    return ES_OK;
}

static es_status make_cases(es_context *ctx, es_tracker *t, es_case_options what, size_t days_ahead)
{
    const es_short_text end = es_date_text(t->last + (es_date)days_ahead + t->days_led);
    size_t *varied = NULL;
    ES_PUSH(ctx, varied, what.n_varied, es_model_parameter(t->model, "tracked_r"));
    ES_PUSH(ctx, varied, what.n_varied, es_model_parameter(t->model, "tracked_seeding"));
    for (size_t f = 0; f < ES_N_FACTORS; f++) {
        const size_t parameter = es_model_parameter(t->model, es_factor_names[f]);
        t->factors[f] = 1;
        t->has_factor[f] =
            parameter != ES_NONE &&
            es_sets_value(t->options->sets, t->options->n_sets, es_factor_names[f]) == NULL;
        if (t->has_factor[f])
            ES_PUSH(ctx, varied, what.n_varied, parameter);
    }
    what.varied = varied;
    ES_TRY(es_add_set(ctx, "tracked", "1", &what.sets, &what.n_sets));
    ES_TRY(
        es_replace_set(ctx, "start_date", es_date_text(t->begin).text, &what.sets, &what.n_sets));
    ES_TRY(es_replace_set(ctx, "history_end", end.text, &what.sets, &what.n_sets));
    ES_TRY(es_replace_set(ctx, "end_date", end.text, &what.sets, &what.n_sets));
    t->what = what;
    return es_cases_make(ctx, &what, &t->cases);
}

static es_status lead_in(es_context *ctx, const es_tracker *t, es_cloud *cloud)
{
    double *initial;
    ES_TRY(es_snapshot_initial(ctx, t->cases, (es_case){.row = t->row}, &initial));
    for (size_t i = 0; i < cloud->count || i % ES_LANES != 0; i++)
        for (size_t v = 0; v < t->cases->snapshot_size; v++)
            *es_value_of(cloud, i, ES_SNAPSHOT + v) = initial[v];
    es_resize_pools(t, &t->infected, 0, 0, cloud);
    while (cloud->date < t->first)
        ES_TRY(es_advance(ctx, t, 0, cloud));
    return ES_OK;
}

/* The mean over the first week of the most informative series that it has. */
static double first_level(es_tracker *t)
{
    for (t->lead = t->series;; t->lead++) {
        double sum = 0;
        double days = 0;
        for (es_date date = t->first; date < t->first + ES_WEEK; date++) {
            const double value = es_report_on(t, t->lead->output, date);
            sum += isnan(value) ? 0 : value;
            days += !isnan(value);
        }
        if (days > 0)
            return sum / days;
    }
}

/* A few pilots show how many infections lie behind that level, and the particles scatter there. */
static es_status scatter(es_context *ctx, es_tracker *t)
{
    const double level = first_level(t);
    const double trial = fmax(PILOT_OVER_IMPORTS * t->imports, LEAST_PILOT);
    double yield = 0;
    es_cloud pilots;
    ES_TRY(es_cloud_new(ctx, t, PILOTS, t->cloud.seed, &pilots));
    for (size_t i = 0; i < PILOTS; i++)
        *es_value_of(&pilots, i, ES_SEEDING) = trial;
    ES_TRY(lead_in(ctx, t, &pilots));
    es_recent_means(t, &pilots, t->lead->output, pilots.date - 1, ES_WEEK, t->predicted);
    for (size_t i = 0; i < PILOTS; i++)
        yield += t->predicted[i] / PILOTS / trial;
    if (!(yield > 0))
        return ES_FAIL(ctx,
                       "%s: the filter's infections lead to no %s; the infection flow must use "
                       "tracked_hazard, as docs/reference/particle-filter.md says",
                       t->model->name, t->model->outputs[t->lead->output].name);
    for (size_t i = 0; i < t->cloud.count; i++) {
        *es_value_of(&t->cloud, i, ES_LOG_R) =
            es_clamp(FIRST_R_SPREAD * es_cloud_noise(t, &t->cloud, i, ES_DRAW_DRIFT), -1, 1);
        *es_value_of(&t->cloud, i, ES_SEEDING) =
            level / yield *
            es_exp(FIRST_LEVEL_SPREAD * es_cloud_noise(t, &t->cloud, i, ES_DRAW_LEVEL));
    }
    return lead_in(ctx, t, &t->cloud);
}

es_status es_tracker_new(es_context *ctx, const es_input *input, size_t row,
                         const es_filter_options *options, size_t days_ahead, es_tracker **tracker)
{
    const es_model *model = input->model;
    const size_t count = options->particles == 0 ? USUAL_PARTICLES : options->particles;
    const es_case_options what = {
        model,         &input->rows,           .sets = options->sets, .n_sets = options->n_sets,
        .quiet = true, .isa = options->run.isa};
    const es_table *data = options->data;
    es_tracker *t;
    if (count < LEAST_PARTICLES || count > ES_MAX_PARTICLES)
        return ES_FAIL_AS(ctx, ES_USAGE, "--particles must be from %d to %d", LEAST_PARTICLES,
                          ES_MAX_PARTICLES);
    ES_TRY(check_model(ctx, model));
    ES_NEW(ctx, t, 1);
    *t = (es_tracker){options, model, .row = row, .last_lost = ES_DATE_MIN};
    *tracker = t;
    ES_TRY(es_drop_unweighted(ctx, what, row, &data));
    /* Only a backtest looks ahead, and it does so from every week. */
    ES_TRY((days_ahead > 0 ? es_observations_replay : es_observations_read)(
        ctx, model, data, ES_DATE_MIN, options->until, &t->seen));
    ES_TRY(read_settings(ctx, t, what));
    ES_TRY(es_choose_series(ctx, t, &what));
    if (t->last - t->first < RECENT_DAYS - 1)
        return ES_FAIL(ctx, "%s covers %d days, and the filter needs %d; give a longer series",
                       t->seen.file, t->last - t->first + 1, RECENT_DAYS);
    t->begin = t->first - ES_LEAD_IN;
    t->last_tracked = t->first;
    ES_TRY(es_pool_of_parameter(ctx, model, es_model_parameter(model, "infected"), &t->infected));
    ES_TRY(make_cases(ctx, t, what, days_ahead));
    ES_TRY(es_cloud_new(ctx, t, count, es_scenario_seed(options->run.seed, 0, 0), &t->cloud));
    ES_TRY(es_cloud_new(ctx, t, count, t->cloud.seed, &t->spare));
    ES_ASSIGN(t->predicted, es_alloc_aligned(ctx, count + ES_LANES, sizeof *t->predicted));
    t->code = ES_VERSION_BESIDE(t->cases->compiled->kernel, es_block_code);
    ES_TRY(es_find_shares(ctx, t));
    es_tell_unused(ctx, t);
    return scatter(ctx, t);
}

static void review(es_tracker *t, es_date date, bool signalled)
{
    const double count = (double)t->cloud.count;
    if (date - t->lead->last_seen >= t->seen.period)
        t->bias *= BIAS_FADING;
    if (t->lead->last_seen != date && !signalled)
        return;
    if (fabs(t->bias) > LOST_BIAS || t->ess < COLLAPSED * count) {
        t->days_lost++;
        t->last_lost = date;
    } else {
        t->last_tracked = date;
    }
    if (t->ess >= count / 2)
        return;
    es_resample(t);
    /* All now weigh the same, and any one will do for an order of magnitude. */
    double infected = 0;
    for (size_t i = 0; i < t->infected.count; i++)
        infected += *es_value_of(&t->cloud, t->cloud.count / 2, ES_SNAPSHOT + t->infected.cells[i]);
    t->most_infected = fmax(t->most_infected, infected);
}

/* Regions differ in how far transmission swings. The drift moves towards the value that would
 * give the swings seen so far: a running mean, which in the end forgets over some months. */
static void learn_drift(es_tracker *t)
{
    const double days = t->cloud.date - t->first - ES_SMOOTHING_LAG;
    const double kept = 1 - fmax(t->reversion, LEAST_REVERSION);
    double mean_square = 0;
    if (days < 0 || t->learning == 0 || t->cloud.date - t->lead->last_seen > ES_WEEK)
        return;
    for (size_t i = 0, past = es_past_r(t->cloud.date); i < t->cloud.count; i++) {
        const double then = *es_value_of(&t->cloud, i, past);
        mean_square += t->cloud.weights[i] * then * then;
    }
    const double rate = fmax(t->learning / (1 + t->learning * days), t->learning / 3);
    const double variance =
        (1 - rate) * t->drift * t->drift + rate * mean_square * (1 - kept * kept);
    t->drift = es_clamp(sqrt(variance), LEAST_DRIFT, MOST_DRIFT);
}

es_status es_track_day(es_context *ctx, es_tracker *t)
{
    const es_date date = t->cloud.date;
    const double extra_drift = fmax(fabs(t->bias) - TOLERATED_BIAS, 0) /
                               (t->seen.period == 1 ? DAILY_CATCH_UP : WEEKLY_CATCH_UP);
    es_take_census(t);
    ES_TRY(es_advance(ctx, t, extra_drift, &t->cloud));
    es_take_counts(t);
    const bool signalled = es_take_signals(t);
    ES_TRY(es_learn_shares(ctx, t));
    learn_drift(t);
    review(t, date, signalled);
    es_progress(ctx, "filtering", (date - t->first + 1.0) / (t->last - t->first + 1));
    return ES_OK;
}

void es_tell_losses(es_context *ctx, const es_tracker *t)
{
    const char *name = t->model->outputs[t->lead->output].name;
    for (const es_reported *s = t->series; s < t->series + t->n_series; s++)
        if (s->is_signal && s->times_seen == 0)
            es_caveat(ctx,
                      "the signal %s was not used, as it has under two weeks beside the counts to "
                      "show its scale; add some, or --set %s",
                      t->model->outputs[s->output].name,
                      es_series_parameter(t->model, s->output, ES_SCALE));
    if (t->last_lost > t->last - RECENT_DAYS)
        es_caveat(ctx,
                  "the filter collapsed or lost track of %s as late as %s, so what follows is "
                  "doubtful; check the newest counts and the population, or raise filter_drift",
                  name, es_date_text(t->last_lost).text);
    else if (t->days_lost > 0)
        es_note(ctx,
                "the filter collapsed or lost track of %s on %zu of the days, the last being %s, "
                "and has caught up since",
                name, t->days_lost, es_date_text(t->last_lost).text);
}
