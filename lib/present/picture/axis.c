/* The range of an axis, and readable ticks along it. */
#include "present/picture/scene.h"

#include "epistage/text.h"
#include "io/words.h"

#include <math.h>

typedef struct {
    double low, high;
} extent;

static const es_axis *axis_of(const es_panel *panel, bool vertical)
{
    return vertical ? &panel->y : &panel->x;
}

static double scaled(es_axis_scale scale, double value)
{
    if (scale != ES_LOGS || isinf(value))
        return value;
    return value > 0 ? log10(value) : NAN;
}

static void widen(extent *range, double value)
{
    if (isfinite(value))
        *range = (extent){fmin(range->low, value), fmax(range->high, value)};
}

static void widen_to_marks(extent *range, const es_panel *panel, bool vertical)
{
    const es_axis_scale scale = axis_of(panel, vertical)->scale;
    for (size_t l = 0; l < panel->n_layers; l++) {
        const es_layer *layer = &panel->layers[l];
        for (size_t m = 0; !layer->style.backdrop && m < layer->n_marks; m++) {
            const es_mark *mark = &layer->marks[m];
            if (isnan(mark->x) || isnan(mark->y))
                continue;
            widen(range, scaled(scale, vertical ? mark->y : mark->x));
            widen(range, scaled(scale, vertical ? mark->y2 : mark->x2));
        }
    }
}

static bool share_a_range(const es_axis *a, const es_axis *b)
{
    return a == b || (a->shared && b->shared && a->region == b->region && a->scale == b->scale &&
                      es_equal(a->title == NULL ? "" : a->title, b->title == NULL ? "" : b->title));
}

static extent find_range(const es_panel *panel, bool vertical)
{
    const es_axis *axis = axis_of(panel, vertical);
    extent range = {INFINITY, -INFINITY};
    for (size_t p = 0; p < panel->figure->n_panels; p++)
        if (share_a_range(axis, axis_of(panel->figure->panels[p], vertical)))
            widen_to_marks(&range, panel->figure->panels[p], vertical);
    if (axis->reach > 0 && axis->scale != ES_LOGS && axis->reach <= 2 * range.high)
        widen(&range, axis->reach);
    const bool zero = axis->from_zero && axis->scale != ES_LOGS && axis->scale != ES_DATES;
    if (zero || range.low > range.high)
        widen(&range, 0);
    const double width = range.high - range.low, size = fmax(fabs(range.low), fabs(range.high));
    double margin = 0.05 * width;
    if (axis->scale == ES_DATES)
        margin = fmax(0.01 * width, 1);
    else if (width <= 1e-9 * size || width < 1e-290)
        margin = size < 1e-290 || axis->scale != ES_NUMBERS ? fmax(zero ? 1 : 0.5, 1e-6 * size)
                                                            : 0.1 * size;
    if (axis->scale == ES_SHARES)
        margin = fmin(margin, 0.05);
    return (extent){zero && range.low == 0 ? 0 : range.low - margin, range.high + margin};
}

/* 1, 2 or 5 times a power of ten. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));
    const double digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

static es_status add_tick(es_context *ctx, es_ruler *ruler, double at, const char *text)
{
    if (text == NULL)
        return ES_FAILED;
    ES_PUSH(ctx, ruler->ticks, ruler->n_ticks, (es_tick){at, text});
    return ES_OK;
}

static es_status number_ticks(es_context *ctx, es_ruler *ruler, double most_ticks)
{
    double step = round_step((ruler->end - ruler->start) / most_ticks);
    if (floor(ruler->end / step) - ceil(ruler->start / step) < 1)
        step = round_step(step / 2.6);
    if (ruler->scale == ES_WHOLE_NUMBERS)
        step = fmax(step, 1);
    const double first = ceil(ruler->start / step);
    for (int i = 0; (first + i) * step <= ruler->end + 1e-9 * step && i < 100; i++) {
        const double at = (first + i) * step;
        const bool share = ruler->scale == ES_SHARES;
        const es_short_text text = es_rounded_text(share ? 100 * at : at, 12);
        if (!share || at <= 1 + 1e-9)
            ES_TRY(add_tick(ctx, ruler, at, es_format(ctx, "%s%s", text.text, share ? "%" : "")));
    }
    return ES_OK;
}

static es_status log_ticks(es_context *ctx, es_ruler *ruler, double most_ticks)
{
    const double decades = ruler->end - ruler->start;
    const int stride = (int)ceil(decades / most_ticks);
    for (int power = (int)floor(ruler->start); power <= ruler->end; power++)
        for (int digit = 1; digit <= 9; digit++) {
            const double at = power + log10(digit);
            const bool minor = digit == 2 || digit == 5 ? 3 * decades <= most_ticks : decades < 0.7;
            if (at >= ruler->start && at <= ruler->end &&
                (digit == 1 ? power % stride == 0 : minor))
                ES_TRY(
                    add_tick(ctx, ruler, at, es_copy(ctx, es_rounded_text(pow(10, at), 3).text)));
        }
    return ES_OK;
}

/* Ticks fall on days, Mondays, or the first of a month. The year is given where it changes. */
static es_status date_ticks(es_context *ctx, es_ruler *ruler, double most_ticks)
{
    static const int day_steps[] = {1, 2, 7, 14},
                     month_steps[] = {1, 2, 3, 6, 12, 24, 60, 120, 600};
    const double least = (ruler->end - ruler->start) / most_ticks;
    int days = 0, months = 1200, shown_year = 0;
    for (size_t i = ES_COUNT(day_steps); i-- > 0 && day_steps[i] >= least;)
        days = day_steps[i];
    for (size_t i = ES_COUNT(month_steps); i-- > 0 && 30.5 * month_steps[i] >= least;)
        months = month_steps[i];
    const es_date last = (es_date)fmin(floor(ruler->end), ES_DATE_MAX);
    for (es_date date = (es_date)fmax(ceil(ruler->start), ES_DATE_MIN); date <= last; date++) {
        const es_civil_date civil = es_civil(date);
        const int a_monday = 4;
        if (days > 0 ? (date - a_monday) % days != 0
                     : civil.day != 1 || (12 * civil.year + civil.month - 1) % months != 0)
            continue;
        const char *month = es_month_name(civil.month), *text;
        ES_ASSIGN(text, days > 0 ? es_format(ctx, "%d %.3s", civil.day, month)
                                 : es_format(ctx, "%.3s", month));
        if (civil.year != shown_year)
            text = es_format(ctx, "%s\n%d", text, civil.year);
        shown_year = civil.year;
        ES_TRY(add_tick(ctx, ruler, date, text));
    }
    return ES_OK;
}

es_status es_rule_axis(es_context *ctx, const es_panel *panel, bool vertical, double most_ticks,
                       es_ruler *ruler)
{
    const es_axis *axis = axis_of(panel, vertical);
    if (axis->scale == ES_NAMES) {
        const double far = (double)axis->n_names - 0.5;
        *ruler = (es_ruler){ES_NAMES, vertical ? far : -0.5, vertical ? -0.5 : far, NULL, 0};
        for (size_t i = 0; i < axis->n_names; i++)
            ES_TRY(add_tick(ctx, ruler, (double)i, axis->names[i]));
        return ES_OK;
    }
    const extent range =
        axis->fixed ? (extent){axis->low, axis->high} : find_range(panel, vertical);
    if (!(range.high - range.low < 1e300))
        return ES_FAIL(ctx, "the numbers are too far apart to draw; rescale them");
    *ruler = (es_ruler){axis->scale, range.low, range.high, NULL, 0};
    if (most_ticks <= 0)
        return ES_OK;
    most_ticks = fmax(most_ticks, 2.5);
    if (axis->scale == ES_DATES)
        return date_ticks(ctx, ruler, most_ticks);
    ES_TRY(axis->scale == ES_LOGS ? log_ticks(ctx, ruler, most_ticks)
                                  : number_ticks(ctx, ruler, most_ticks));
    if (!axis->ends_in_never)
        return ES_OK;
    ruler->end += 0.25 * (ruler->end - ruler->start);
    return add_tick(ctx, ruler, ruler->end, "never");
}

double es_ruler_value(const es_ruler *ruler, double value)
{
    if (isinf(value))
        return value < 0 ? fmin(ruler->start, ruler->end) : fmax(ruler->start, ruler->end);
    return scaled(ruler->scale, value);
}

double es_ruler_fraction(const es_ruler *ruler, double value)
{
    return (es_ruler_value(ruler, value) - ruler->start) / (ruler->end - ruler->start);
}
