/* From the last day's particles to scenarios that the stages can act on. */
#include "infer/particle/tracker.h"

#include "engine/stamp/stamper.h"
#include "epistage/priors.h"
#include "epistage/random.h"
#include "epistage/scenarios.h"
#include "epistage/statistics.h"
#include "epistage/text.h"
#include "infer/fit/refit.h"

#include <math.h>

#define AT_ONCE 1024
#define STAGE_DRAWS 256 /* draws that choose the stage */
#define STALE_DAYS 7
#define MOST_PREVALENCE 0.2
#define GIVE_UP_DAYS 21 /* of being lost without a break */
#define FEW_IMPORTS 5   /* infections of under so many times the imports show no transmission */
#define MOST_CARRIED 10 /* either way; beyond it the stage is not the one in force */

/* The varied values: the priors' draws, the factors that the model has, and then these. */
enum { CARRIED, STAGE, N_LAST };

typedef struct {
    es_tracker *t;
    es_case_options what; /* as it is written */
    es_cases *written;
    es_cases *trials; /* deterministic, with a stage held */
    size_t *varied;
    size_t n_priors, n_varied;
    bool *is_varied; /* by parameter */
    size_t start_stage;
} maker;

/* Some scenarios, with a week of each under one stage. */
typedef struct {
    const maker *m;
    es_cloud cloud;
    size_t first;
    double *values; /* n_varied for each */
    double **snapshots;
    double *infections, *pressure;
} batch;

static uint64_t seed_of(const es_tracker *t, size_t number)
{
    return es_scenario_seed(t->options->run.seed, (uint32_t)number, 0);
}

static es_status list_varied(es_context *ctx, maker *m)
{
    const es_model *model = m->t->model;
    size_t *priors;
    size_t count;
    ES_TRY(es_list_priors(ctx, model, &priors, &count));
    ES_NEW(ctx, m->is_varied, model->n_parameters);
    for (size_t p = 0; p < count; p++)
        if (es_find_name(es_factor_names, ES_N_FACTORS, model->parameters[priors[p]].name) ==
            ES_NONE)
            ES_PUSH(ctx, m->varied, m->n_varied, priors[p]);
    m->n_priors = m->n_varied;
    for (size_t f = 0; f < ES_N_FACTORS; f++)
        if (m->t->has_factor[f])
            ES_PUSH(ctx, m->varied, m->n_varied, es_model_parameter(model, es_factor_names[f]));
    ES_PUSH(ctx, m->varied, m->n_varied, es_model_parameter(model, "carried_factor"));
    for (size_t v = 0; v < m->n_varied; v++)
        m->is_varied[m->varied[v]] = true;
    ES_PUSH(ctx, m->varied, m->n_varied, es_model_parameter(model, "stage"));
    return ES_OK;
}

static es_status prepare(es_context *ctx, const es_input *input, maker *m)
{
    static const char *const probes[] = {"sum(infection)", "infection_pressure"};
    const es_tracker *t = m->t;
    es_case_options *what = &m->what;
    ES_TRY(list_varied(ctx, m));
    *what = (es_case_options){t->model,
                              &input->rows,
                              .sets = t->options->sets,
                              .n_sets = t->options->n_sets,
                              .quiet = true,
                              .isa = t->options->run.isa};
    /* A model that has not been fitted may have any start_date. */
    const es_date start = t->start_date <= t->last ? t->start_date : t->begin;
    ES_TRY(es_replace_set(ctx, "start_date", es_date_text(start).text, &what->sets, &what->n_sets));
    ES_TRY(
        es_replace_set(ctx, "history_end", es_date_text(t->last).text, &what->sets, &what->n_sets));
    es_case_options trial = *what;
    trial.varied = m->varied;
    trial.n_varied = m->n_varied;
    trial.probes = probes;
    trial.n_probes = ES_COUNT(probes);
    trial.deterministic = true;
    trial.quiet = t->row > 0;
    return es_cases_make(ctx, &trial, &m->trials);
}

/* The particles keep a signal at the model's scale, and scenarios at the one that was learnt. */
static void rescale_signals(const es_tracker *t, double *snapshot)
{
    for (const es_reported *s = t->series; s < t->series + t->n_series; s++)
        if (s->scale.value > 0)
            es_rescale_window(t->cases, s->output, s->scale.value / t->described[s->output].scale,
                              snapshot);
}

static es_status draw_batch(es_context *ctx, const maker *m, size_t first, size_t count, batch *b)
{
    const es_tracker *t = m->t;
    *b = (batch){.m = m, .first = first};
    ES_TRY(es_cloud_new(ctx, t, count, es_scenario_seed(t->options->run.seed, 0, 1), &b->cloud));
    ES_NEW(ctx, b->values, count * m->n_varied);
    ES_NEW(ctx, b->snapshots, count);
    ES_NEW(ctx, b->infections, count);
    ES_NEW(ctx, b->pressure, count);
    es_draw_particles(t, first, &b->cloud);
    for (size_t i = 0; i < count; i++) {
        double *value = b->values + i * m->n_varied;
        ES_NEW(ctx, b->snapshots[i], t->cases->snapshot_size);
        es_particle_snapshot(&b->cloud, i, b->snapshots[i]);
        rescale_signals(t, b->snapshots[i]);
        es_fill_window(t->cases, t->described, &t->seen, b->snapshots[i]);
        for (size_t v = 0; v < m->n_priors; v++)
            *value++ =
                es_case_gives(m->trials, (es_case){.row = t->row}, m->varied[v])
                    ? NAN
                    : es_prior_draw(&t->model->parameters[m->varied[v]], seed_of(t, first + i));
        for (size_t f = 0; f < ES_N_FACTORS; f++)
            if (t->has_factor[f])
                *value++ = t->factors[f] * *es_value_of(&b->cloud, i, ES_FACTORS + f);
        value[CARRIED] = 1;
    }
    return ES_OK;
}

static double *last_values(const batch *b, size_t index)
{
    return b->values + (index + 1) * b->m->n_varied - N_LAST;
}

static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const batch *b = data;
    (void)varied;
    *path = (es_path){{.row = b->m->t->row, .varied = b->values + index * b->m->n_varied},
                      0,
                      b->snapshots[index],
                      b->cloud.date + ES_WEEK - 1};
}

static es_status add_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const batch *b = data;
    (void)ctx;
    *stop = day->date == day->until;
    b->infections[day->path] += day->probes[0];
    b->pressure[day->path] += day->probes[1];
    return ES_OK;
}

/* A whole week, so that weekends count for what they are. */
static es_status try_stage(es_context *ctx, batch *b, size_t stage)
{
    for (size_t i = 0; i < b->cloud.count; i++) {
        last_values(b, i)[STAGE] = (double)stage;
        b->infections[i] = b->pressure[i] = 0;
    }
    return es_run_paths(
        ctx, b->m->trials, &b->m->t->options->run,
        &(es_job){.n_paths = b->cloud.count, .describe = describe, .day = add_day, .data = b});
}

/* A particle's transmission over the stage's. Where few are infected it says little, and is near 1.
 */
static double carried(const batch *b, size_t index)
{
    const double few = 1 + FEW_IMPORTS * ES_WEEK * b->m->t->imports;
    const double own = es_exp(*es_value_of(&b->cloud, index, ES_LOG_R)) * b->pressure[index];
    return es_clamp((own + few) / (b->infections[index] + few), 1.0 / MOST_CARRIED, MOST_CARRIED);
}

static void tell_today(es_context *ctx, const batch *sample)
{
    const es_tracker *t = sample->m->t;
    double r[STAGE_DRAWS];
    for (size_t i = 0; i < STAGE_DRAWS; i++)
        r[i] = es_exp(*es_value_of(&sample->cloud, i, ES_LOG_R));
    es_sort(r, STAGE_DRAWS);
    es_note(ctx,
            "followed %s from %s to %s; the reproduction number is now %.2f (90%%: %.2f to %.2f)",
            t->model->outputs[t->lead->output].name, es_date_text(t->first).text,
            es_date_text(t->last).text, es_quantile(r, STAGE_DRAWS, 0.5),
            es_quantile(r, STAGE_DRAWS, 0.05), es_quantile(r, STAGE_DRAWS, 0.95));
    es_tell_losses(ctx, t);
}

/* What the scenarios take from the data at its word, and what they had to do without. */
static es_status review_data(es_context *ctx, const es_tracker *t, const es_policy *policy)
{
    const es_output *outputs = t->model->outputs;
    if (t->last_lost - t->last_tracked >= GIVE_UP_DAYS)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                          "the filter has not been able to follow %s since %s; check that the "
                          "model's population and disease are those of %s",
                          outputs[t->lead->output].name, es_date_text(t->last_tracked).text,
                          t->seen.file);
    for (const es_reported *s = t->series; s < t->series + t->n_series; s++) {
        const bool watched = (double)s->output == policy->indicator;
        const int lag = t->described[s->output].lag;
        if (s->times_seen == 0 && s->is_signal)
            continue;
        if (s->last_seen + ES_MAX(lag, 0) < t->last - STALE_DAYS)
            es_caveat(ctx, "%s ends on %s, so its last value is the model's estimate",
                      outputs[s->output].name, es_date_text(s->last_seen + lag).text);
        else if (s->last_outlier > (watched ? t->last - policy->window : s->last_seen - 1) &&
                 (watched || s->is_census))
            es_caveat(ctx,
                      "%s on %s is far from what was expected, and the scenarios start with it; if "
                      "it is wrong, empty the cell or end earlier with --until",
                      outputs[s->output].name, es_date_text(s->last_outlier + lag).text);
    }
    if (t->most_infected > MOST_PREVALENCE * t->population)
        es_caveat(ctx,
                  "the counts imply that %.0f%% of the people were infected at once; check the "
                  "population, and the share of infections that are admitted",
                  100 * t->most_infected / t->population);
    size_t terms[ES_MAX_TERMS];
    for (size_t i = 0, n = es_sum_terms(policy->indicator, terms); i < n; i++)
        if (!es_is_followed(t, terms[i]))
            es_caveat(
                ctx,
                "the thresholds watch %s, which the filter has not seen, so their scale is the "
                "model's guess; --set indicator=%s watches what you count",
                outputs[terms[i]].name, outputs[t->lead->output].name);
    return ES_OK;
}

/* A model's own start_stage counts if it is a plain choice, and not the default or a formula. */
static bool gives_stage(const maker *m)
{
    const es_model *model = m->t->model;
    const size_t parameter = es_model_parameter(model, "start_stage");
    const size_t own = es_model_stage(model, model->parameters[parameter].value);
    return es_case_gives(m->trials, (es_case){.row = m->t->row}, parameter) ||
           (own != ES_NONE && own > 0);
}

static es_status choose_stage(es_context *ctx, maker *m)
{
    const es_model *model = m->t->model;
    const es_case which = {.row = m->t->row};
    double least = INFINITY;
    double ratio = 1;
    es_settings settings;
    batch sample;
    ES_TRY(es_case_inspect(ctx, m->trials, which, &settings, NULL));
    ES_TRY(es_policy_check(ctx, model, &settings.policy));
    ES_TRY(review_data(ctx, m->t, &settings.policy));
    ES_TRY(draw_batch(ctx, m, 1, STAGE_DRAWS, &sample));
    tell_today(ctx, &sample);
    const bool given = gives_stage(m);
    for (size_t stage = 0; stage < model->n_stages; stage++) {
        double mean = 0;
        if (given && (double)stage != settings.policy.start_stage)
            continue;
        ES_TRY(try_stage(ctx, &sample, stage));
        for (size_t i = 0; i < STAGE_DRAWS; i++)
            mean += es_log(carried(&sample, i)) / STAGE_DRAWS;
        if (fabs(mean) < least) {
            least = fabs(mean);
            ratio = es_exp(mean);
            m->start_stage = stage;
        }
    }
    es_note(ctx, "the scenarios start in %s, %s; today's transmission is %.2f times that stage's",
            model->stages[m->start_stage],
            given ? "as given"
                  : "the nearest stage (--set start_stage=NAME gives the one in force)",
            ratio);
    return ES_OK;
}

static es_status scenario_row(es_context *ctx, es_stamper *stamper, const batch *b, size_t index,
                              const char *state)
{
    const maker *m = b->m;
    const es_tracker *t = m->t;
    const es_case which = {.row = t->row, .varied = b->values + index * m->n_varied};
    es_sheet *sheet = &stamper->sheet;
    es_sheet_scenario(sheet, m->written, which, b->first + index, seed_of(t, b->first + index),
                      m->is_varied, m->varied, m->n_varied - 1);
    es_sheet_number(sheet, floor(t->ess), "filter_ess");
    if (es_sheet_column(sheet, "run_seed"))
        es_write_textf(sheet->out, "%llu", (unsigned long long)t->options->run.seed);
    es_sheet_text(sheet, state, "state");
    return es_stamper_end_row(ctx, stamper, m->trials, which);
}

static es_status write_batch(es_context *ctx, const maker *m, size_t first, size_t count,
                             es_stamper *stamper)
{
    const bool given = es_sets_mention(m->what.sets, m->what.n_sets, "carried_factor");
    batch b;
    ES_TRY(draw_batch(ctx, m, first, count, &b));
    ES_TRY(try_stage(ctx, &b, m->start_stage));
    for (size_t i = 0; i < count; i++) {
        const char *state;
        last_values(&b, i)[CARRIED] = given ? NAN : carried(&b, i);
        ES_TRY(es_snapshot_text(ctx, m->t->cases, b.snapshots[i], &state));
        ES_TRY_ROW(&stamper->sheet, scenario_row(ctx, stamper, &b, i, state));
    }
    return ES_OK;
}

static es_status filter_row(es_context *ctx, const es_input *input, size_t row,
                            const es_filter_options *options, es_stamper *stamper)
{
    const size_t first = es_first_scenario(&input->rows, row, options->paths);
    maker m = {0};
    ES_TRY(es_collect_caveats(ctx, &ctx));
    ES_TRY(es_tracker_new(ctx, input, row, options, 0, &m.t));
    ES_TRY(prepare(ctx, input, &m));
    while (m.t->cloud.date <= m.t->last)
        ES_TRY(es_track_day(ctx, m.t));
    ES_TRY(es_look_ahead(ctx, m.t));
    if (m.t->days_led > 0)
        m.t->ess = es_normalize(&m.t->spare);
    ES_TRY(choose_stage(ctx, &m));
    for (const es_reported *s = m.t->series; s < m.t->series + m.t->n_series; s++)
        if (s->scale.value > 0)
            ES_TRY(es_replace_set(ctx, es_series_parameter(input->model, s->output, ES_SCALE),
                                  es_number_text(s->scale.value).text, &m.what.sets,
                                  &m.what.n_sets));
    ES_TRY(es_replace_set(ctx, "start_stage", input->model->stages[m.start_stage], &m.what.sets,
                          &m.what.n_sets));
    ES_TRY(es_cases_make(ctx, &m.what, &m.written));
    for (size_t done = 0; done < options->paths; done += AT_ONCE)
        ES_TRY_IN(ctx, scratch,
                  write_batch(scratch, &m, first + done, ES_MIN(options->paths - done, AT_ONCE),
                              stamper));
    return ES_OK;
}

es_status es_filter_scenarios(es_context *ctx, const es_input *input,
                              const es_filter_options *options, es_writer *out)
{
    ES_TRY(es_check_sampling(ctx, &input->rows, options->paths));
    if (es_sets_mention(options->sets, options->n_sets, "history_end"))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "the filter's history ends with the data; give --until in place of "
                          "--set history_end");
    if (es_has_learnt_state(input->model))
        return es_fit_and_sample(ctx, input, options, out);
    if (out == NULL)
        return ES_OK;
    es_stamper stamper;
    ES_TRY(es_stamper_open(ctx, input->model, &options->run, out, &stamper));
    for (size_t row = 0; row < input->rows.n_rows; row++)
        ES_TRY_IN(ctx, scratch, filter_row(scratch, input, row, options, &stamper));
    return es_stamper_flush(ctx, &stamper);
}
