#include "present/summary/measures.h"

#include "engine/totals.h"
#include "epistage/statistics.h"

#include <math.h>
#include <string.h>

enum { SOON_DAYS = 28 }; /* the `_4w` of the columns */

/* A path's values: these, then the blocks below for each limit, each output and each stage. */
enum { COST, OVER_ANY, SOON_OVER_ANY, NOT_SERVED, SITE, SITE_DAYS, SITE_PEAK, FIXED_SLOTS };
enum {
    OVER,
    LOAD,
    UNSERVED,
    WAIT,
    FIRST_OVER,
    PEAK,
    PEAK_DATE,
    SOON_OVER,
    SOON_PEAK,
    SOON_LOAD,
    PER_LIMIT
};
enum { TOTAL_OR_PEAK, LAST, PER_OUTPUT };
enum { DAYS, REACHED, PER_STAGE };

typedef struct {
    es_totals_shape shape;
    es_totals *totals;
    double *outputs, *capacities; /* of one day */
} accumulator;

static size_t limit_slot(size_t limit)
{
    return FIXED_SLOTS + PER_LIMIT * limit;
}

static size_t output_slot(const es_daily *daily, size_t output)
{
    return limit_slot(daily->n_limits) + PER_OUTPUT * output;
}

static size_t stage_slot(const es_daily *daily, size_t stage)
{
    return output_slot(daily, daily->n_outputs) + PER_STAGE * stage;
}

static es_status start_accumulator(es_context *ctx, const es_daily *daily, accumulator *a)
{
    size_t *outputs;
    ES_NEW(ctx, outputs, daily->n_outputs);
    for (size_t o = 0; o < daily->n_outputs; o++)
        outputs[o] = o;
    a->shape = (es_totals_shape){ES_DAILY_MAX_STAGES, outputs, daily->n_outputs, daily->limits,
                                 daily->n_limits};
    ES_NEW(ctx, a->outputs, daily->n_outputs);
    ES_NEW(ctx, a->capacities, daily->n_limits);
    return es_totals_new(ctx, &a->shape, 1, &a->totals);
}

/* Gives the joint event of passing a constrained limit. */
static double total_days(accumulator *a, const es_daily_path *path, es_window days)
{
    es_day day = {.outputs = a->outputs, .capacities = a->capacities};
    es_totals_clear(a->totals);
    for (size_t d = days.begin; d < days.end; d++) {
        for (size_t o = 0; o < a->shape.n_outputs; o++)
            a->outputs[o] = path->outputs[o][d];
        for (size_t l = 0; l < a->shape.n_limits; l++)
            a->capacities[l] = path->capacities[l][d];
        day.date = path->first + (es_date)d;
        day.stage = (int)path->stages[d];
        day.cost = path->cost[d];
        es_totals_add(a->totals, &day);
    }
    return path->constrained == NULL ? NAN : es_totals_over(a->totals, path->constrained);
}

static void measure_limits(const es_totals *totals, es_date since, double *values)
{
    for (size_t l = 0; l < totals->shape->n_limits; l++) {
        const size_t output = totals->shape->limits[l].output;
        double *own = values + limit_slot(l);
        if (output == ES_NONE)
            continue;
        own[OVER] = totals->limits[l].over;
        own[LOAD] = totals->limits[l].load;
        own[UNSERVED] = totals->limits[l].unserved;
        own[FIRST_OVER] = totals->limits[l].first_over;
        own[WAIT] = own[FIRST_OVER] - since;
        own[PEAK] = totals->outputs[output].peak;
        own[PEAK_DATE] = totals->outputs[output].peak_date;
    }
}

/* The first four weeks after history. A shorter run says nothing of them. */
static void measure_soon(accumulator *a, const es_daily_path *path, es_window days, double *values)
{
    const size_t begin = ES_MAX(days.begin, es_first_projected(path));
    if (begin + SOON_DAYS > days.end)
        return;
    values[SOON_OVER_ANY] =
        total_days(a, path, (es_window){.begin = begin, .end = begin + SOON_DAYS});
    for (size_t l = 0; l < a->shape.n_limits; l++) {
        const size_t output = a->shape.limits[l].output;
        double *own = values + limit_slot(l);
        own[SOON_OVER] = a->totals->limits[l].over;
        own[SOON_LOAD] = a->totals->limits[l].load;
        own[SOON_PEAK] = output == ES_NONE ? NAN : a->totals->outputs[output].peak;
    }
}

static void measure_beds(const es_daily *daily, const es_daily_path *path, es_window days,
                         double *values)
{
    if (isnan(values[limit_slot(ES_BED_LIMIT) + OVER]))
        return;
    const double *census = path->outputs[daily->limits[ES_BED_LIMIT].output];
    const size_t flow = es_daily_output(daily, es_role_output(daily->model, ES_SERIES_ADMISSIONS));
    const double *admissions = flow == ES_NONE ? NULL : path->outputs[flow];
    const size_t staged = es_daily_first_staged(path);
    const double eve = staged == 0 || staged == path->n_days ? NAN : path->bed_capacity[staged - 1];
    const double own_beds = isnan(eve) ? path->bed_capacity[staged % path->n_days] : eve;
    values[NOT_SERVED] = admissions == NULL || isnan(admissions[days.end - 1]) ? NAN : 0;
    values[SITE] = values[SITE_DAYS] = values[SITE_PEAK] = 0;
    for (size_t d = days.begin; d < days.end; d++) {
        if (admissions != NULL && census[d] >= path->bed_capacity[d])
            values[NOT_SERVED] += admissions[d];
        if (path->bed_capacity[d] > own_beds) {
            values[SITE] = 1;
            values[SITE_DAYS] += census[d] > own_beds;
        }
        values[SITE_PEAK] = fmax(values[SITE_PEAK], census[d] - own_beds);
    }
}

/* A path that leaps over a stage has reached it, but only a model tells which are stricter. */
static void measure_stages(const es_daily *daily, const es_totals *totals, double *values)
{
    const bool ordered = daily->model != NULL && daily->model->n_stages == daily->n_stages;
    double stricter = INFINITY;
    for (size_t s = ES_DAILY_MAX_STAGES; s-- > 0;) {
        double *own = values + stage_slot(daily, s);
        own[DAYS] = totals->stages[s].days;
        own[REACHED] = fmin(stricter, totals->stages[s].first);
        stricter = ordered ? own[REACHED] : INFINITY;
    }
}

static void measure_path(const es_daily *daily, accumulator *a, const es_daily_path *path,
                         es_window days, es_date since, double *values)
{
    for (size_t v = 0; v < stage_slot(daily, ES_DAILY_MAX_STAGES); v++)
        values[v] = NAN;
    measure_soon(a, path, days, values);
    values[OVER_ANY] = total_days(a, path, days);
    values[COST] = a->totals->cost;
    measure_limits(a->totals, since, values);
    measure_beds(daily, path, days, values);
    if (es_daily_first_staged(path) < path->n_days)
        measure_stages(daily, a->totals, values);
    for (size_t o = 0; o < daily->n_outputs; o++) {
        const es_output_total *total = &a->totals->outputs[o];
        double *own = values + output_slot(daily, o);
        own[TOTAL_OR_PEAK] = daily->outputs[o].is_flow ? total->sum : total->peak;
        own[LAST] = total->last;
    }
}

static es_status find_since(es_context *ctx, const es_measured *measured, size_t group,
                            es_date *since)
{
    const es_daily *daily = measured->daily;
    const char *text = measured->options->since;
    if (text == NULL || es_parse_date(text, since))
        return ES_OK;
    const size_t label = es_find_name(daily->labels, daily->n_labels, text);
    if (label == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--since %s is neither a date (YYYY-MM-DD) nor a label of these rows",
                          text);
    if (!es_parse_date(daily->groups[group].labels[label], since))
        return ES_FAIL(ctx, "%s, column %s: --since needs a date (YYYY-MM-DD), not '%s'",
                       daily->header->file, text, daily->groups[group].labels[label]);
    return ES_OK;
}

static es_status add_path(es_context *ctx, es_measured *measured, accumulator *a,
                          const es_daily_path *path)
{
    const es_summary_options *options = measured->options;
    es_window days;
    ES_TRY(es_summary_window(ctx, path, options->history ? 0 : es_first_projected(path), options,
                             &days));
    es_date since = days.first;
    ES_TRY(find_since(ctx, measured, path->group, &since));

    if (options->history && path->stages[0] != ES_NO_STAGE && measured->groups == NULL)
        es_warn(ctx,
                "--history adds nothing, as the rows start on %s with a stage; if the model "
                "starts earlier, simulate --from replays those days",
                es_date_text(path->first).text);
    ES_RESERVE(ctx, measured->groups, path->group + 1);
    es_measured_group *group = &measured->groups[path->group];
    group->first = group->n_paths == 0 ? days.first : ES_MIN(group->first, days.first);
    group->last = group->n_paths == 0 ? days.last : ES_MAX(group->last, days.last);
    ES_PUSH(ctx, group->scenarios, group->n_paths, path->scenario);
    ES_RESERVE(ctx, measured->scratch, group->n_paths);
    ES_RESERVE(ctx, group->values, group->n_paths * measured->width);
    measure_path(measured->daily, a, path, days, since,
                 group->values + (group->n_paths - 1) * measured->width);
    return ES_OK;
}

/* `name` and `title` hold a %s at most, for `word` and `words`. */
typedef struct {
    size_t slot;
    es_measure_kind kind;
    const char *name, *title;
    bool only_if_seen;
} pattern;

static char *fill(es_context *ctx, const char *text, const char *word)
{
    const char *mark = strstr(text, "%s");
    return mark == NULL ? es_copy(ctx, text)
                        : es_format(ctx, "%.*s%s%s", (int)(mark - text), text, word, mark + 2);
}

static es_status describe(es_context *ctx, es_measured *measured, pattern from, size_t base,
                          const char *word, const char *words)
{
    es_path_measure measure = {.kind = from.kind,
                               .only_if_seen = from.only_if_seen,
                               .slot = base + from.slot,
                               .whole = ES_NONE};
    ES_ASSIGN(measure.name, fill(ctx, from.name, word));
    if (from.title != NULL)
        ES_ASSIGN(measure.title, fill(ctx, from.title, words));
    ES_PUSH(ctx, measured->measures, measured->n_measures, measure);
    return ES_OK;
}

static es_status describe_limit(es_context *ctx, es_measured *measured, size_t l)
{
    static const pattern patterns[] = {
        {OVER, MEASURE_EVENT, "over_%s", "Chance of passing %s capacity", false},
        {PEAK, MEASURE_AMOUNT, "peak_%s", "Peak patients in %s", false},
        {PEAK_DATE, MEASURE_DATE, "peak_%s_date", NULL, false},
        {LOAD, MEASURE_LOAD, "load_%s", NULL, false},
        {UNSERVED, MEASURE_EXCESS, "unserved_%s", "Patient-days above %s capacity", true},
        {WAIT, MEASURE_WAIT, "days_to_%s_capacity", NULL, false},
        {FIRST_OVER, MEASURE_DATE, "date_over_%s", NULL, false},
    };
    const es_limit *limit = &measured->daily->limits[l];
    for (size_t p = 0; p < ES_COUNT(patterns); p++) {
        const bool of_census = patterns[p].slot >= PEAK;
        if (of_census && l >= ES_STANDARD_LIMITS)
            continue;
        ES_TRY(describe(ctx, measured, patterns[p], limit_slot(l),
                        of_census ? limit->output_name : limit->name, limit->title));
        measured->measures[measured->n_measures - 1].limit = limit->name;
    }
    return ES_OK;
}

static es_status describe_output(es_context *ctx, es_measured *measured, size_t o)
{
    const es_output *output = &measured->daily->outputs[o];
    const es_limit *limits = measured->daily->limits;
    const size_t base = output_slot(measured->daily, o);
    if (!output->is_flow) {
        if (o != limits[ES_ICU_LIMIT].output && o != limits[ES_BED_LIMIT].output)
            ES_TRY(describe(ctx, measured, (pattern){.slot = TOTAL_OR_PEAK, .name = "peak_%s"},
                            base, output->name, ""));
        return describe(ctx, measured, (pattern){.slot = LAST, .name = "last_%s"}, base,
                        output->name, "");
    }
    const char *whole = NULL;
    ES_ASSIGN(whole, es_copy_n(ctx, output->name, strcspn(output->name, "[")));
    const size_t sum = es_daily_output(measured->daily, whole);
    const pattern flow = {TOTAL_OR_PEAK, MEASURE_AMOUNT, "%s", sum == o ? "Total %s" : NULL, false};
    ES_TRY(describe(ctx, measured, flow, base, output->name, output->name));
    if (sum != o && sum != ES_NONE)
        measured->measures[measured->n_measures - 1].whole = output_slot(measured->daily, sum);
    return ES_OK;
}

/* The model's own limits, the joint risk, the stages ahead, and the next four weeks. */
static es_status describe_outlook(es_context *ctx, es_measured *measured)
{
    static const pattern reach = {REACHED, MEASURE_ONSET, "reach_%s", NULL, false};
    static const pattern any_soon = {SOON_OVER_ANY, MEASURE_EVENT, "over_capacity_4w", NULL, false};
    static const pattern soon[] = {{SOON_OVER, MEASURE_EVENT, "over_%s_4w", NULL, false},
                                   {SOON_PEAK, MEASURE_AMOUNT, "peak_%s_4w", NULL, false},
                                   {SOON_LOAD, MEASURE_AMOUNT, "load_%s_4w", NULL, false}};
    const es_daily *daily = measured->daily;
    const char *joint = daily->model != NULL && daily->model->lists_limits
                            ? "Chance of passing a constrained limit"
                            : NULL;
    for (size_t l = ES_STANDARD_LIMITS; l < daily->n_limits; l++)
        ES_TRY(describe_limit(ctx, measured, l));
    ES_TRY(describe(ctx, measured,
                    (pattern){OVER_ANY, MEASURE_EVENT, "over_capacity", joint, false}, 0, "", ""));
    for (size_t s = daily->model != NULL; s < daily->n_stages; s++)
        ES_TRY(describe(ctx, measured, reach, stage_slot(daily, s), daily->stages[s], ""));
    ES_TRY(describe(ctx, measured, any_soon, 0, "", ""));
    for (size_t l = 0; l < daily->n_limits; l++)
        for (size_t p = 0; p < ES_COUNT(soon); p++)
            ES_TRY(describe(ctx, measured, soon[p], limit_slot(l), daily->limits[l].name, ""));
    return ES_OK;
}

static es_status describe_all(es_context *ctx, es_measured *measured)
{
    static const pattern cost = {COST, MEASURE_AMOUNT, "cost", NULL, false};
    static const pattern stage = {DAYS, MEASURE_AMOUNT, "days_%s", "Days in %s", false};
    static const pattern beds[] = {
        {NOT_SERVED, MEASURE_AMOUNT, "not_served", "Admitted to a full hospital", true},
        {SITE, MEASURE_EVENT, "site", "Chance that beds are added", true},
        {SITE_DAYS, MEASURE_AMOUNT, "site_days", "Days that added beds are used", true},
        {SITE_PEAK, MEASURE_AMOUNT, "site_peak", NULL, true},
    };
    const es_daily *daily = measured->daily;
    ES_TRY(describe(ctx, measured, cost, 0, "", ""));
    for (size_t s = 0; s < daily->n_stages; s++)
        ES_TRY(describe(ctx, measured, stage, stage_slot(daily, s), daily->stages[s],
                        daily->stages[s]));
    for (size_t l = 0; l < ES_STANDARD_LIMITS; l++)
        ES_TRY(describe_limit(ctx, measured, l));
    for (size_t p = 0; p < ES_COUNT(beds); p++)
        ES_TRY(describe(ctx, measured, beds[p], 0, "", ""));
    for (size_t o = 0; o < daily->n_outputs; o++)
        ES_TRY(describe_output(ctx, measured, o));
    measured->n_before_dates = measured->n_measures;
    return describe_outlook(ctx, measured);
}

static void warn_of_gaps(es_context *ctx, const es_measured *measured)
{
    for (size_t g = 0; g < measured->daily->n_groups; g++) {
        const es_measured_group *group = &measured->groups[g];
        for (size_t m = 0; m < measured->n_measures; m++) {
            size_t gaps = 0;
            for (size_t p = 0; p < group->n_paths; p++)
                gaps += isnan(group->values[p * measured->width + measured->measures[m].slot]) != 0;
            if (gaps == 0 || gaps == group->n_paths)
                continue;
            es_warn(ctx,
                    "%zu of the %zu paths of policy '%s' have empty cells behind %s; figures "
                    "that need those cells are left empty",
                    gaps, group->n_paths, measured->daily->groups[g].policy,
                    measured->measures[m].name);
            return;
        }
    }
}

es_status es_measure_paths(es_context *ctx, es_daily *daily, const es_summary_options *options,
                           es_measured *measured)
{
    const es_daily_path *path;
    accumulator a;
    *measured = (es_measured){.daily = daily, .options = options};
    ES_TRY(start_accumulator(ctx, daily, &a));
    measured->width = stage_slot(daily, ES_DAILY_MAX_STAGES);
    ES_TRY(es_daily_next(ctx, daily, &path));
    while (path != NULL) {
        ES_TRY(add_path(ctx, measured, &a, path));
        ES_TRY(es_daily_next(ctx, daily, &path));
    }
    ES_TRY(describe_all(ctx, measured));
    warn_of_gaps(ctx, measured);
    return ES_OK;
}

size_t es_measured_sorted(const es_measured *measured, size_t group, size_t slot)
{
    const es_measured_group *own = &measured->groups[group];
    for (size_t p = 0; p < own->n_paths; p++) {
        measured->scratch[p] = own->values[p * measured->width + slot];
        if (isnan(measured->scratch[p]))
            return 0;
    }
    es_sort(measured->scratch, own->n_paths);
    return own->n_paths;
}
