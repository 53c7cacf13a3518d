/* What the filter has found, as the parameters of a fit's row. */
#include "infer/kalman/space.h"

#include "base/buffer.h"
#include "kernel/scalar.h"
#include "model/reserved.h"

#include <math.h>

/* A knot is dropped if its curve stays this close without it, so that rows stay short. Years that
 * are long past matter less. */
static const double CLOSE = 0.01, CLOSE_LONG_AGO = 0.04;
enum { LONG_AGO = 60 * ES_WEEK };
/* The lead-in is this many times as far from the first week as its first estimate was, that many
 * days before. */
static const double BEFORE = 2;
enum { LEAD_IN = 2 * ES_WEEK };

typedef struct {
    es_context *ctx;
    const es_kalman *kalman;
    const es_space *space;
    const char *const **sets;
    size_t *n_sets;
} writer;

typedef struct {
    es_date *days;
    double *logs;
    size_t count;
} knots;

static const char *const written_names[] = {"start_date", "history_end", "fitted_until",
                                            "stage_record", "stage_days"};

bool es_kalman_writes(const es_model *model, const char *name)
{
    static const char *const prefixes[] = {"fitted_", "observed_", "scatter_", "period_", "scale_"};
    bool writes = es_find_name(written_names, ES_COUNT(written_names), name) != ES_NONE ||
                  es_prefixed(model, "learnt_", name) != ES_NONE;
    for (size_t i = 0; i < ES_COUNT(prefixes); i++)
        writes |= es_after(name, prefixes[i]) != NULL && es_find_reserved(model, name) != NULL;
    return writes;
}

/* What the user has set stays. */
static es_status put(const writer *w, const char *name, const char *value)
{
    if (value == NULL)
        return ES_FAILED;
    return name == NULL || es_sets_mention(w->space->sets, w->space->n_sets, name)
               ? ES_OK
               : es_add_set(w->ctx, name, value, w->sets, w->n_sets);
}

static const char *rounded(es_context *ctx, double value)
{
    return es_format(ctx, "%.4g", value);
}

/* Ramer, Douglas and Peucker's thinning. It writes the knots after `from`, up to `to`. */
static void append_knots(es_buffer *text, const knots *k, size_t from, size_t to)
{
    const double slope = (k->logs[to] - k->logs[from]) / (k->days[to] - k->days[from]);
    double most = 1;
    size_t worst = from;
    for (size_t i = from + 1; i < to; i++) {
        const double off = fabs(k->logs[from] + slope * (k->days[i] - k->days[from]) - k->logs[i]) /
                           (k->days[k->count - 1] - k->days[i] > LONG_AGO ? CLOSE_LONG_AGO : CLOSE);
        worst = off > most ? i : worst;
        most = fmax(most, off);
    }
    if (worst == from) {
        es_appendf(text, " %s %.4g", es_date_text(k->days[to]).text, es_exp(k->logs[to]));
        return;
    }
    append_knots(text, k, from, worst);
    append_knots(text, k, worst, to);
}

/* Each week's mean stands on its middle day, and today's value ends the curve. The first week alone
 * gave the level that fills the hospitals as they were; if hindsight put that week higher, the
 * epidemic was growing, and was lower still before. */
static const char *curve_text(const writer *w, size_t course, double today)
{
    const es_track *t = w->kalman->best;
    const size_t weeks = t->now.week;
    knots k = {es_alloc(w->ctx, weeks + 2, sizeof *k.days),
               es_alloc(w->ctx, weeks + 2, sizeof *k.logs), weeks + 2};
    es_buffer text = {.ctx = w->ctx};
    bool flat = true;
    if (k.days == NULL || k.logs == NULL)
        return NULL;
    for (size_t i = 0; i <= weeks; i++) {
        k.days[i + 1] = w->kalman->seen->last + 1 - (es_date)(weeks - i) * ES_WEEK +
                        (i < weeks ? ES_WEEK / 2 : 0);
        k.logs[i + 1] = i < weeks ? t->courses[i * w->space->n_courses + course] : es_log(today);
        flat &= fabs(k.logs[i + 1] - es_log(today)) < CLOSE;
    }
    const bool fills = w->space->courses[course].parameter ==
                       es_model_parameter(w->space->model, "infection_rate");
    k.days[0] = k.days[1] - LEAD_IN;
    k.logs[0] = k.logs[1] + (fills ? BEFORE * (t->first_courses[course] - k.logs[1]) : 0);
    if (flat)
        return rounded(w->ctx, today);
    es_appendf(&text, "curve(%s %.4g", es_date_text(k.days[0]).text, es_exp(k.logs[0]));
    append_knots(&text, &k, 0, weeks + 1);
    es_append(&text, ")");
    return es_buffer_text(&text);
}

/* The first group's value stands for all, and a group that differs has a column of its own. */
static es_status put_by_group(const writer *w, const char *name, size_t group, const char *value,
                              const char **first)
{
    const es_strata *strata = &w->space->model->definitions->strata;
    const es_stratum at = es_stratum_at(strata, es_group_axes(w->space->model), group);
    if (value == NULL)
        return ES_FAILED;
    if (group == 0)
        *first = value;
    else if (es_equal(value, *first))
        return ES_OK;
    else
        ES_ASSIGN(name, es_picked_text(w->ctx, strata, name, &at));
    return put(w, name, value);
}

static es_status put_courses(const writer *w, const es_today *today)
{
    const es_space *s = w->space;
    const char *firsts[2] = {"", ""};
    es_peek(s, today->mean);
    for (size_t i = 0; i < s->n_courses; i++) {
        const es_course *c = &s->courses[i];
        const char *name = s->model->parameters[c->parameter].name;
        const size_t fitted = es_prefixed(s->model, "fitted_", name);
        const double now = fmax(es_read_probe(s, 0, c->probe), 1e-9);
        ES_TRY(put_by_group(w, name, c->group, curve_text(w, i, now), &firsts[0]));
        if (fitted != ES_NONE)
            ES_TRY(put_by_group(w, s->model->parameters[fitted].name, c->group,
                                rounded(w->ctx, now / es_read_probe(s, 0, c->probe + 1)),
                                &firsts[1]));
    }
    return ES_OK;
}

/* As a curve of steps. An unknown day keeps the last stage that was known, as it does in the fit.
 */
static es_status put_stages(const writer *w)
{
    const es_observations *seen = w->kalman->seen;
    es_buffer text = {.ctx = w->ctx};
    es_date since = seen->first - 2;
    int stage = -1;
    es_appendf(&text, "curve(%s 1", es_date_text(since).text);
    for (es_date date = seen->first; date <= seen->last; date++) {
        const int next = es_recorded_stage(&seen->stages, date);
        if (next < 0 || next == stage)
            continue;
        if (date - 1 > since)
            es_appendf(&text, " %s %d", es_date_text(date - 1).text, es_stage_code(stage));
        es_appendf(&text, " %s %d", es_date_text(date).text, es_stage_code(next));
        since = date;
        stage = next;
    }
    es_append(&text, ")");
    if (stage < 0)
        return ES_OK;
    ES_TRY(put(w, "stage_record", es_buffer_text(&text)));
    return put(w, "stage_days", es_number_text(seen->last + 1 - since).text);
}

static es_status put_series(const writer *w, const es_today *today)
{
    const es_space *s = w->space;
    const es_model *model = s->model;
    for (size_t f = 0; f < s->n_followed; f++) {
        const size_t o = s->followed[f];
        const es_series *series = &s->series[o];
        const double multiple = es_learnt_variance(w->kalman->best, s->n_noises + f).squares;
        if (multiple != 1)
            ES_TRY(put(w, es_series_parameter(model, o, ES_NOISE),
                       rounded(w->ctx, series->noise * sqrt(multiple))));
        ES_TRY(
            put(w, es_series_parameter(model, o, ES_PERIOD), es_number_text(series->period).text));
        if (series->output->role == ES_SERIES_SIGNAL)
            ES_TRY(put(
                w, es_series_parameter(model, o, ES_SCALE),
                rounded(w->ctx, series->scale * es_exp(today->mean[s->cases->snapshot_size + f]))));
    }
    return ES_OK;
}

/* Thresholds on admissions are no use to a region that does not count them. */
static es_status put_indicator(const writer *w)
{
    const es_space *s = w->space;
    const es_model *model = s->model;
    const size_t usual =
        es_model_output(model, model->parameters[es_model_parameter(model, "indicator")].value);
    size_t best = ES_NONE;
    if (usual == ES_NONE || usual != es_model_role(model, ES_SERIES_ADMISSIONS) ||
        es_sets_mention(s->sets, s->n_sets, "indicator") || s->series[usual].observed)
        return ES_OK;
    for (const size_t *o = s->followed; o < s->followed + s->n_followed; o++)
        if (model->outputs[*o].role == ES_SERIES_ADMISSIONS)
            return ES_OK;
        else if (model->outputs[*o].role != ES_SERIES_SIGNAL &&
                 (best == ES_NONE || *o == es_model_role(model, ES_SERIES_HOSPITALIZED)))
            best = *o;
    es_note(w->ctx, "the data have no admissions, so thresholds will be on %s",
            model->outputs[best].name);
    return put(w, "indicator", model->outputs[best].name);
}

es_status es_kalman_sets(es_context *ctx, const es_kalman *kalman, const es_today *today,
                         const char *const **sets, size_t *n_sets)
{
    const es_space *s = &kalman->best->space;
    const writer w = {ctx, kalman, s, sets, n_sets};
    *sets = s->sets;
    *n_sets = s->n_sets;
    ES_TRY(put(&w, "start_date", es_date_text(kalman->seen->first - (es_date)s->lead_days).text));
    ES_TRY(put(&w, "history_end", es_date_text(kalman->seen->last).text));
    ES_TRY(put(&w, "fitted_until", es_date_text(kalman->seen->last).text));
    ES_TRY(put_indicator(&w));
    ES_TRY(put_series(&w, today));
    ES_TRY(put_stages(&w));
    return put_courses(&w, today);
}
