/* Runs the filter through the weeks, and back as far as need be when counts are added or revised.
 */
#include "infer/kalman/space.h"

#include "engine/probe.h"

#include <math.h>
#include <string.h>

/* In log-likelihood: what a parameter's other value must gain to be taken, and what it may lose
 * before it is given up. */
static const double CONVINCING = 6, HOPELESS = 25;

es_status es_kalman_new(es_context *ctx, const es_model *model, const char *const *sets,
                        size_t n_sets, es_isa isa, const es_sharing *sharing, es_kalman **made)
{
    ES_NEW(ctx, *made, 1);
    (*made)->own = ctx;
    (*made)->sharing = sharing->gathered ? sharing : NULL;
    (*made)->what = (es_case_options){
        model, .sets = sets, .n_sets = n_sets, .deterministic = true, .quiet = true, .isa = isa};
    return ES_OK;
}

static es_status make_belief(es_context *ctx, es_track *t, es_belief *b)
{
    const es_space *s = &t->space;
    const size_t sizes[] = {
        s->point_size, s->n * t->width,
        ES_SMOOTHED_WEEKS * t->n_smoothed * sizeof(es_smoothed) / sizeof(double),
        t->n_smoothed * sizeof(es_variance_sums) / sizeof(double), s->n_followed};
    t->block_size = sizes[0] + sizes[1] + sizes[2] + sizes[3] + sizes[4] + 2 + t->n_smoothed;
    ES_NEW(ctx, b->point, t->block_size);
    b->covariance = b->point + sizes[0];
    b->smoothed = (es_smoothed *)(b->covariance + sizes[1]);
    b->tallies = (es_variance_sums *)((double *)b->smoothed + sizes[2]);
    b->surprises = (double *)b->tallies + sizes[3];
    b->likelihood = b->surprises + sizes[4];
    b->last_break = b->likelihood + 1;
    b->usual = b->last_break + 1;
    return ES_OK;
}

static void copy_belief(const es_track *t, es_belief *to, const es_belief *from)
{
    memcpy(to->point, from->point, t->block_size * sizeof *to->point);
    to->week = from->week;
    to->digest = from->digest;
}

static es_status add_track(es_kalman *k, const es_case_options *what, const es_observations *seen)
{
    es_track *t = &k->tracks[k->n_tracks++];
    *t = (es_track){.own = k->laid};
    ES_TRY(es_space_make(k->laid, what, seen, &t->space));
    t->n_smoothed = t->space.n_courses + t->space.n_noises + t->space.n_followed;
    t->width = t->space.n + ES_SMOOTHED_WEEKS * t->n_smoothed;
    ES_NEW(k->laid, t->first_courses, t->space.n_courses);
    ES_NEW(k->laid, t->drains, t->space.n);
    for (size_t i = 0; i < ES_KEPT_WEEKS; i++)
        ES_TRY(make_belief(k->laid, t, &t->kept[i]));
    return make_belief(k->laid, t, &t->now);
}

static es_status set_other(es_context *ctx, const es_parameter *usual, const char *other,
                           es_case_options *what)
{
    double value;
    ES_TRY(es_probe(ctx, *what, 0, &other, 1, NULL, &value));
    if (!(fabs(value) <= ES_DATE_MAX))
        return ES_FAIL(ctx, "%s must be one value for all days", other);
    return es_replace_set(ctx, usual->name,
                          usual->is_date ? es_date_text((es_date)value).text
                                         : es_number_text(value).text,
                          &what->sets, &what->n_sets);
}

/* A parameter may have an other_<name>, such as the other hemisphere's winter. The first is tried.
 */
static es_status add_other_track(es_kalman *k, const es_observations *seen)
{
    es_case_options what = k->what;
    for (size_t p = 0; p < what.model->n_parameters; p++) {
        const es_parameter *usual = &what.model->parameters[p];
        const size_t other = es_prefixed(what.model, "other_", usual->name);
        if (other == ES_NONE)
            continue;
        k->chosen = usual->is_own || es_sets_mention(what.sets, what.n_sets, usual->name);
        ES_TRY(set_other(k->laid, usual, what.model->parameters[other].name, &what));
        k->other = what.sets[what.n_sets - 1];
        return add_track(k, &what, seen);
    }
    return ES_OK;
}

static es_status lay_out(es_kalman *k, const es_observations *seen)
{
    uint64_t layout = es_hash(0, &seen->first, sizeof seen->first);
    for (size_t o = 0; o < k->what.model->n_outputs; o++)
        layout = es_hash(layout, &(int){seen->series[o] ? seen->periods[o] : 0}, sizeof(int));
    if (k->n_tracks > 0 && layout == k->layout)
        return ES_OK;
    es_context_free(k->laid);
    k->n_tracks = 0;
    k->layout = 0;
    ES_TRY(es_context_child(k->own, &k->laid));
    ES_TRY(add_track(k, &k->what, seen));
    ES_TRY(add_other_track(k, seen));
    k->layout = layout;
    return ES_OK;
}

static void keep_courses(es_track *t)
{
    const size_t done = t->now.week, n = t->space.n_courses;
    for (size_t w = done > ES_SMOOTHED_WEEKS ? done - ES_SMOOTHED_WEEKS : 0; w < done; w++)
        for (size_t c = 0; c < n; c++)
            t->courses[w * n + c] = t->now.smoothed[w % ES_SMOOTHED_WEEKS * t->n_smoothed + c].mean;
}

static es_status resume(es_context *ctx, es_track *t, const es_week *weeks, size_t count)
{
    const es_belief *best = NULL;
    for (es_belief *b = t->kept; b < t->kept + ES_KEPT_WEEKS; b++) {
        if (b->week > count || (b->week > 0 && b->digest != weeks[b->week - 1].digest))
            b->week = 0;
        if (b->week > (best == NULL ? 0 : best->week))
            best = b;
    }
    ES_RESERVE(t->own, t->courses, count * t->space.n_courses + 1);
    ES_RESERVE(t->own, t->likelihoods, count);
    ES_RESERVE(t->own, t->past_tallies, count * t->space.n_noises + 1);
    if (best == NULL)
        return es_belief_start(ctx, t, weeks->first);
    copy_belief(t, &t->now, best);
    keep_courses(t);
    return ES_OK;
}

static bool is_hopeless(const es_track *t, const es_track *rival)
{
    return t != rival && t->now.week > 0 &&
           *t->now.likelihood < rival->likelihoods[t->now.week - 1] - HOPELESS;
}

/* The first week with a count of people. Before it the level is only the prior's. */
static size_t first_counted(const es_space *s, const es_week *weeks, size_t count)
{
    for (size_t w = 0; w < count; w++)
        for (size_t r = 0; r < weeks[w].n_reports; r++)
            if (s->series[s->followed[weeks[w].reports[r].series]].output->role != ES_SERIES_SIGNAL)
                return w;
    return 0;
}

static es_status run_track(es_context *ctx, const es_kalman *k, es_track *t)
{
    es_week *weeks;
    size_t count;
    ES_TRY(es_list_weeks(ctx, &t->space, k->seen, &weeks, &count));
    ES_TRY(resume(ctx, t, weeks, count));
    const size_t counted = first_counted(&t->space, weeks, count);
    while (t->now.week < count && !is_hopeless(t, k->tracks)) {
        if (k->sharing != NULL)
            es_take_volatilities(k->sharing, weeks[t->now.week].first + ES_WEEK - 1, t);
        ES_TRY_IN(ctx, scratch, es_belief_step(scratch, t, &weeks[t->now.week]));
        t->likelihoods[t->now.week - 1] = *t->now.likelihood;
        for (size_t i = 0, n = t->space.n_noises; i < n; i++)
            t->past_tallies[(t->now.week - 1) * n + i] = es_own_tally(t, i);
        keep_courses(t);
        if (t->now.week == counted + 1)
            memcpy(t->first_courses, t->courses, t->space.n_courses * sizeof *t->courses);
        copy_belief(t, &t->kept[t->now.week % ES_KEPT_WEEKS], &t->now);
    }
    return ES_OK;
}

es_status es_kalman_follow(es_context *ctx, es_kalman *k, const es_observations *seen)
{
    ES_TRY(lay_out(k, seen));
    k->seen = seen;
    k->best = k->tracks;
    for (es_track *t = k->tracks; t < k->tracks + k->n_tracks; t++) {
        ES_TRY_IN(ctx, scratch, run_track(scratch, k, t));
        k->other_suits = t->now.week == k->tracks->now.week &&
                         *t->now.likelihood > *k->tracks->now.likelihood + CONVINCING;
        if (k->other_suits && !k->chosen)
            k->best = t;
    }
    return ES_OK;
}
