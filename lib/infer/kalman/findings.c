/* Today's reproduction number and the stages' effects, with intervals, from draws of the state. */
#include "infer/kalman/space.h"

#include "epistage/caveats.h"
#include "epistage/random.h"
#include "epistage/statistics.h"

#include <math.h>
#include <string.h>

enum { DRAWS = 512 };

typedef struct {
    es_context *ctx;
    const es_kalman *kalman;
    es_cases *cases;
    size_t n_groups;
    double *states; /* DRAWS snapshots */
    double *values; /* [(group, and then n_groups + stage) * DRAWS + draw] */
    es_finding *findings;
    size_t count;
} survey;

/* One day of each draw in each stage. With no strength, a stage leaves transmission as it is. */
static void describe(void *data, size_t index, double *varied, es_path *path)
{
    const survey *v = data;
    const size_t stage = index / DRAWS;
    *varied = (double)stage;
    *path = (es_path){{.varied = varied},
                      0,
                      v->states + index % DRAWS * v->cases->snapshot_size,
                      v->kalman->seen->last + 1};
}

static es_status read_day(es_context *ctx, void *data, const es_day *day, bool *stop)
{
    const survey *v = data;
    (void)ctx;
    *stop = true;
    for (size_t g = 0; g < v->n_groups && day->path < DRAWS; g++)
        v->values[g * DRAWS + day->path] = day->probes[g];
    v->values[v->n_groups * DRAWS + day->path] = day->probes[v->n_groups];
    return ES_OK;
}

static es_status draw(survey *v, const es_today *today, const es_run_options *run)
{
    es_context *ctx = v->ctx;
    const es_space *s = &v->kalman->best->space;
    const size_t stage = es_model_parameter(s->model, "stage");
    const char *last, **probes;
    es_case_options what = v->kalman->what;
    ES_ASSIGN(last, es_copy(ctx, es_date_text(v->kalman->seen->last).text));
    what.sets = s->sets;
    what.n_sets = s->n_sets;
    ES_TRY(es_replace_set(ctx, "start_date", last, &what.sets, &what.n_sets));
    ES_TRY(es_replace_set(ctx, "history_end", last, &what.sets, &what.n_sets));
    ES_TRY(es_replace_set(ctx, "reproduction", "learnt", &what.sets, &what.n_sets));
    ES_TRY(es_replace_set(ctx, "stage_strength", "0", &what.sets, &what.n_sets));
    ES_NEW(ctx, probes, v->n_groups + 1);
    for (size_t g = 0; g < v->n_groups; g++)
        ES_ASSIGN(probes[g], es_probe_at(ctx, s->model, "r_now", es_group_axes(s->model), g));
    probes[v->n_groups] = "stage_effect";
    what.probes = probes;
    what.n_probes = v->n_groups + 1;
    what.varied = &stage;
    what.n_varied = 1;
    ES_TRY(es_cases_make(ctx, &what, &v->cases));
    ES_NEW(ctx, v->states, DRAWS * v->cases->snapshot_size);
    ES_NEW(ctx, v->values, (v->n_groups + s->model->n_stages) * DRAWS);
    for (size_t i = 0; i < DRAWS; i++)
        es_today_draw(today, v->cases, es_scenario_seed(ES_DEFAULT_SEED, (uint32_t)i, 0),
                      v->states + i * v->cases->snapshot_size);
    return es_run_paths(ctx, v->cases, run,
                        &(es_job){s->model->n_stages * DRAWS, describe, read_day, .data = v});
}

/* Adds the median and the 90% interval as columns, and puts them into words. */
static es_status add_interval(survey *v, const char *name, const char *of, double *values,
                              const char **words)
{
    static const char *const endings[] = {"", "_lo", "_hi"};
    static const double levels[] = {0.5, 0.05, 0.95};
    double x[ES_COUNT(levels)];
    es_sort(values, DRAWS);
    for (size_t i = 0; i < ES_COUNT(levels); i++) {
        es_finding f;
        x[i] = es_quantile(values, DRAWS, levels[i]);
        ES_ASSIGN(f.name, es_format(v->ctx, "fit.%s%s%s%s", name, *of ? "_" : "", of, endings[i]));
        ES_ASSIGN(f.text, es_format(v->ctx, "%.3g", x[i]));
        ES_PUSH(v->ctx, v->findings, v->count, f);
    }
    ES_ASSIGN(*words, es_format(v->ctx, "%s%s%s%s%.2f (%.2f to %.2f)", *words, **words ? ", " : "",
                                of, *of ? " " : "", x[0], x[1], x[2]));
    return ES_OK;
}

static es_status add_reproduction(survey *v)
{
    const es_model *model = v->cases->model;
    const char *words = "";
    for (size_t g = 0; g < v->n_groups; g++) {
        const es_stratum at = es_stratum_at(&model->definitions->strata, es_group_axes(model), g);
        char *of;
        ES_ASSIGN(of, es_picked_text(v->ctx, &model->definitions->strata, "", &at));
        of[strcspn(of, "]")] = '\0';
        ES_TRY(add_interval(v, "r", v->n_groups > 1 ? of + 1 : "", v->values + g * DRAWS, &words));
    }
    es_note(v->ctx, "the reproduction number is now, with its 90%% interval: %s", words);
    return ES_OK;
}

/* A step between two stages shows only when the record crosses it. */
static es_status add_effects(survey *v, bool shared)
{
    const es_model *model = v->cases->model;
    const es_observations *seen = v->kalman->seen;
    const char *words = "", *caveat;
    es_names unseen = {0};
    bool recorded[ES_MAX_STAGES + 1] = {false};
    for (es_date date = seen->first; date <= seen->last; date++)
        recorded[es_recorded_stage(&seen->stages, date) + 1] = true;
    for (size_t s = 0; s < model->n_stages; s++) {
        if (s > 0)
            ES_TRY(add_interval(v, "effect", model->stages[s],
                                v->values + (v->n_groups + s) * DRAWS, &words));
        if (!recorded[s + 1])
            ES_PUSH(v->ctx, unseen.items, unseen.count, model->stages[s]);
    }
    if (unseen.count + 1 < model->n_stages || (shared && model->n_stages > 1))
        es_note(v->ctx,
                "transmission over that in %s: %s. What changed at the same time as a "
                "stage counts as its effect",
                model->stages[0], words);
    if (unseen.count == 0 || model->n_stages < 2)
        return ES_OK;
    ES_ASSIGN(words, es_join(v->ctx, unseen.items, unseen.count, " or "));
    ES_ASSIGN(
        caveat,
        unseen.count == model->n_stages
            ? es_format(
                  v->ctx,
                  "the data have no stages, so their effects are %s, and the stage at the start "
                  "stands for life as it is today; that is %s unless start_stage is set",
                  shared ? "those of the other regions" : "assumed", model->stages[0])
            : es_format(v->ctx, "the data have no day in %s, so what that does is %s", words,
                        shared ? "assumed or taken from other regions" : "mostly assumed"));
    es_note(v->ctx, "%s", caveat);
    es_record_caveat(v->ctx, caveat);
    return ES_OK;
}

es_status es_kalman_findings(es_context *ctx, const es_kalman *kalman, const es_today *today,
                             const es_run_options *run, es_finding **findings, size_t *count)
{
    const es_model *model = kalman->what.model;
    survey v = {ctx, kalman, .findings = *findings, .count = *count,
                .n_groups = es_strata_size(&model->definitions->strata, es_group_axes(model))};
    const char *state, *covariance;
    ES_TRY(draw(&v, today, run));
    ES_TRY(add_reproduction(&v));
    ES_TRY(add_effects(&v, today->shared));
    ES_TRY(es_today_text(ctx, today, v.cases, &state, &covariance));
    ES_PUSH(ctx, v.findings, v.count, (es_finding){"fit.state", state});
    ES_PUSH(ctx, v.findings, v.count, (es_finding){"fit.covariance", covariance});
    *findings = v.findings;
    *count = v.count;
    return ES_OK;
}
