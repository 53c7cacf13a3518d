/* What a user must know before trusting the filter's state. */
#include "infer/kalman/space.h"

#include "epistage/caveats.h"

#include <math.h>

/* Multiples of a prior variance past which the model no longer describes the counts. */
static const double ERRATIC = 12;
static const double NOISY = 0.35; /* a week's relative error, beyond chance */
enum { FEW_WEEKS = 4, STALE_DAYS = 14 };

static void review_series(es_context *ctx, const es_kalman *kalman, size_t f)
{
    const es_track *t = kalman->best;
    const es_observations *seen = kalman->seen;
    const size_t o = t->space.followed[f];
    const es_series *series = &t->space.series[o];
    const double reports = series->output->is_flow ? (double)ES_WEEK / series->period : 1;
    const double noise =
        series->noise * sqrt(es_learnt_variance(t, t->space.n_noises + f).squares / reports);
    es_date last = seen->last;
    while (last > seen->first && isnan(es_observed(seen, o, last)))
        last--;
    if (seen->last - last >= STALE_DAYS)
        es_caveat(ctx, "%s ends on %s, so its last value is the model's estimate",
                  series->output->name, es_date_text(last).text);
    else if (fabs(t->now.surprises[f]) > ES_GROSS_OUTLIER)
        es_caveat(ctx,
                  "%s up to %s is far %s what the weeks before led to expect, and is taken only in "
                  "part; if it is wrong, empty it, and if it is right, the coming weeks may be %s",
                  series->output->name, es_date_text(last).text,
                  t->now.surprises[f] > 0 ? "above" : "below",
                  t->now.surprises[f] > 0 ? "higher than projected" : "lower than projected");
    if (noise > NOISY && series->output->role != ES_SERIES_SIGNAL)
        es_caveat(ctx, "the model misses a usual week's %s by %.0f%%; check that series",
                  series->output->name, 100 * noise);
}

static void review_stages(es_context *ctx, const es_kalman *kalman)
{
    const es_observations *seen = kalman->seen;
    const es_model *model = kalman->what.model;
    const es_date known = es_last_staged(seen);
    const int stage = es_recorded_stage(&seen->stages, known);
    if (model->n_stages > 1 && known < seen->last && stage >= 0)
        es_caveat(ctx, "the stage is unknown after %s, so %s is taken to be still in force",
                  es_date_text(known).text, model->stages[stage]);
}

void es_kalman_review(es_context *ctx, const es_kalman *kalman)
{
    const es_track *t = kalman->best;
    const es_space *s = &t->space;
    bool erratic = false;
    if (kalman->other_suits && kalman->chosen)
        es_caveat(ctx, "the counts suit %s far better than the value that was given; check it",
                  kalman->other);
    else if (kalman->other_suits)
        es_warn(ctx, "the counts suit %s better than the usual value, so the fit takes it",
                kalman->other);
    if (t->now.week < FEW_WEEKS)
        es_caveat(ctx, "the data cover under %d weeks, so the trend is mostly assumed", FEW_WEEKS);
    for (size_t k = 0; k < s->n_noises; k++)
        erratic |= s->noises[k].volatility != ES_NONE && es_learnt_variance(t, k).squares > ERRATIC;
    if (erratic)
        es_caveat(ctx,
                  "the counts change far more than this model expects; check that its disease "
                  "and population are theirs, and that they were counted in one way throughout");
    if (*t->now.last_break != 0 && kalman->seen->last - *t->now.last_break < FEW_WEEKS * ES_WEEK)
        es_caveat(ctx,
                  "the counts broke with their past by the week from %s, so the trend rests on the "
                  "days since; check whether they are now counted in another way",
                  es_date_text((es_date)*t->now.last_break).text);
    for (size_t f = 0; f < s->n_followed; f++)
        review_series(ctx, kalman, f);
    review_stages(ctx, kalman);
}
