/* The hubverse's model-output format, and the rules in the CDC hubs' hub-config/tasks.json. */
#include "epistage/hub.h"

#include "epistage/statistics.h"
#include "io/builtin.h"
#include "io/sheet.h"

#include <math.h>
#include <stdio.h>

enum { SATURDAY = 6, FIRST_HORIZON = -1, LAST_HORIZON = 3 };

static const struct known_hub {
    const char *name, *disease, *target;
    size_t samples;
} hubs[] = {{"flusight", "influenza", "wk inc flu hosp", 100},
            {"covid", "covid", "wk inc covid hosp", 200},
            {"rsv", "rsv", "wk inc rsv hosp", 200}};

const char *es_hub_disease(size_t index)
{
    return index < ES_COUNT(hubs) ? hubs[index].disease : NULL;
}

es_date es_hub_week_end(es_date date)
{
    return date + (SATURDAY + ES_WEEK - es_weekday(date)) % ES_WEEK;
}

static const struct known_hub *find_hub(const char *word)
{
    for (size_t h = 0; word != NULL && h < ES_COUNT(hubs); h++)
        if (es_same_name(word, hubs[h].name) || es_same_name(word, hubs[h].disease) ||
            es_same_name(word, hubs[h].target))
            return &hubs[h];
    return NULL;
}

static const struct known_hub *hub_of_target(const char *target)
{
    const struct known_hub *hub = find_hub(target);
    return hub != NULL && es_same_name(target, hub->target) ? hub : NULL;
}

static bool is_admissions(const char *series)
{
    return series == NULL || es_same_name(series, "admissions");
}

/* The hub of a series such as admissions[rsv], or NULL. */
static const struct known_hub *hub_of_stratum(const char *series)
{
    const char *rest = series == NULL ? NULL : es_after(series, "admissions[");
    for (size_t h = 0; rest != NULL && h < ES_COUNT(hubs); h++) {
        const char *end = es_after(rest, hubs[h].disease);
        if (end != NULL && es_equal(end, "]"))
            return &hubs[h];
    }
    return NULL;
}

ES_PRINTF(3, 4)
static es_status break_rule(es_context *ctx, const es_hub_options *options, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const char *rule = es_vformat(ctx, format, args);
    va_end(args);
    if (rule == NULL)
        return ES_FAILED;
    if (!options->advisory)
        return ES_FAIL_AS(ctx, ES_USAGE, "%s", rule);
    es_warn(ctx, "%s, or it will refuse this file", rule);
    return ES_OK;
}

static es_status check_rules(es_context *ctx, const struct known_hub *hub, const es_hub_options *o)
{
    if (o->target != NULL && find_hub(o->target) != hub)
        return ES_FAIL_AS(ctx, ES_USAGE, "the %s hub's target is '%s'; leave --target out",
                          hub->name, hub->target);
    if (!is_admissions(o->series) && hub_of_stratum(o->series) != hub) {
        static const char *const others[] = {"icu", "ward", "hospitalized", "deaths"};
        if (hub_of_stratum(o->series) != NULL ||
            es_find_name(others, ES_COUNT(others), o->series) != ES_NONE)
            ES_TRY(break_rule(ctx, o,
                              "the %s hub takes admissions with %s, not %s; leave --series out",
                              hub->name, hub->disease, o->series));
        es_warn(ctx, "%s is written as all admissions with %s", o->series, hub->disease);
    }
    if (o->samples != 0 && o->samples != hub->samples)
        ES_TRY(break_rule(ctx, o, "the %s hub takes %zu samples or none; change --samples",
                          hub->name, hub->samples));
    if (o->horizons != NULL && (o->horizons[0] < FIRST_HORIZON || o->horizons[1] > LAST_HORIZON))
        ES_TRY(break_rule(ctx, o, "the %s hub takes horizons %d to %d; change --horizons",
                          hub->name, FIRST_HORIZON, LAST_HORIZON));
    return ES_OK;
}

es_status es_hub_choose(es_context *ctx, const es_hub_options *options, const char *disease,
                        bool is_flow, es_hub *hub)
{
    const es_date *reference = options->reference_date;
    const char *series = options->series;
    if (reference != NULL && es_weekday(*reference) != SATURDAY)
        return ES_FAIL_AS(ctx, ES_USAGE, "--reference-date must be a Saturday; the next is %s",
                          es_date_text(es_hub_week_end(*reference)).text);
    const struct known_hub *known = options->name != NULL     ? find_hub(options->name)
                                    : options->target != NULL ? hub_of_target(options->target)
                                    : is_admissions(series)   ? find_hub(disease)
                                                              : hub_of_stratum(series);
    *hub = (es_hub){*options, NULL};
    if (known != NULL) {
        ES_TRY(check_rules(ctx, known, options));
        if (disease != NULL && find_hub(disease) != known)
            es_warn(ctx, "the %s hub is for %s, and this model is of %s", known->name,
                    known->disease, disease);
        hub->options.target = known->target;
        hub->disease = known->disease;
        return ES_OK;
    }
    if (options->name != NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--hub takes flusight, covid or rsv. For another hub whose weeks end on "
                          "Saturday, give its --target; RespiCast's end on Sunday");
    if (options->target == NULL)
        ES_ASSIGN(hub->options.target, es_format(ctx, "wk %s%s", is_flow ? "inc " : "",
                                                 is_admissions(series) ? "hosp" : series));
    es_warn(ctx,
            "no hub that epistage knows takes the target '%s', so this file is not checked; --hub "
            "takes flusight, covid or rsv",
            hub->options.target);
    return ES_OK;
}

/* The FIPS code of a state's name, abbreviation or code, or NULL. Spreadsheets drop a leading 0. */
static const char *find_location(const es_table *locations, const char *place)
{
    for (size_t r = 0; r < locations->n_rows; r++) {
        const char *const *cells = locations->rows[r].cells;
        if (es_find_name(cells, locations->header->n_columns, place) != ES_NONE ||
            (cells[0][0] == '0' && es_equal(cells[0] + 1, place)))
            return cells[0];
    }
    return NULL;
}

typedef struct {
    const es_hub *hub;
    es_sheet sheet;
    es_date reference;
    const char *location;
    double *sorted;
} hub_file;

static es_status write_row(hub_file *file, int horizon, const char *type, const char *id,
                           double value)
{
    es_sheet *sheet = &file->sheet;
    es_sheet_text(sheet, es_date_text(file->reference).text, "reference_date");
    es_sheet_number(sheet, horizon, "horizon");
    es_sheet_text(sheet, es_date_text(file->reference + ES_WEEK * horizon).text, "target_end_date");
    es_sheet_text(sheet, file->location, "location");
    es_sheet_text(sheet, file->hub->options.target, "target");
    es_sheet_text(sheet, type, "output_type");
    es_sheet_text(sheet, id, "output_type_id");
    if (es_sheet_column(sheet, "value"))
        es_write_textf(sheet->out, "%.0f", value < 0.5 ? 0 : round(value));
    return es_sheet_end_row(sheet);
}

static es_status write_week(es_context *ctx, hub_file *file, int horizon, const double *values,
                            size_t n_paths)
{
    const size_t samples = file->hub->options.samples;
    const int digits = snprintf(NULL, 0, "%zu", samples - 1);
    ES_RESERVE(ctx, file->sorted, n_paths);
    for (size_t p = 0; p < n_paths; p++) {
        if (!isfinite(values[p]))
            return ES_FAIL(ctx,
                           "a scenario has empty cells in the week to %s; fill them in, or leave "
                           "the week out with --horizons",
                           es_date_text(file->reference + ES_WEEK * horizon).text);
        file->sorted[p] = values[p];
    }
    for (size_t s = 0; s < samples; s++) {
        /* Spread over all the paths, as neighbours may share a history. */
        char id[256];
        (void)snprintf(id, sizeof id, "%.200s%0*zu", file->location, digits, s);
        ES_TRY(write_row(file, horizon, "sample", id, values[s * n_paths / samples]));
    }
    es_sort(file->sorted, n_paths);
    for (size_t l = 0; !file->hub->options.no_quantiles && l < ES_N_HUB_LEVELS; l++)
        ES_TRY(write_row(file, horizon, "quantile", es_number_text(es_hub_levels[l]).text,
                         es_quantile(file->sorted, n_paths, es_hub_levels[l])));
    return ES_OK;
}

static es_status write_forecast(es_context *ctx, hub_file *file, const es_hub_forecast *f)
{
    const es_hub_options *options = &file->hub->options;
    if (es_weekday(f->first) != SATURDAY)
        return ES_FAIL(ctx,
                       "a hub's weeks end on Saturday, and one of these on %s; give daily "
                       "counts, or weeks from Sunday to Saturday",
                       es_date_text(f->first).text);
    if (f->n_paths < options->samples)
        return ES_FAIL(ctx, "%zu samples need as many scenarios, and there are %zu; draw more",
                       options->samples, f->n_paths);
    const int earliest = (f->first - file->reference) / ES_WEEK;
    const int latest = earliest + (int)f->n_weeks - 1;
    const int projected = (f->projected - file->reference) / ES_WEEK;
    const bool capped = file->hub->disease != NULL && options->horizons == NULL;
    int usual[2] = {ES_MAX(projected, FIRST_HORIZON), capped ? LAST_HORIZON : latest};
    if (capped && projected > LAST_HORIZON && options->advisory) {
        es_warn(ctx, "the hub will refuse horizons past %d; check --reference-date", LAST_HORIZON);
        usual[1] = latest;
    } else if (capped && latest > LAST_HORIZON && options->advisory) {
        es_note(ctx, "left out horizons past %d, as the hub does; --horizons can add them",
                LAST_HORIZON);
    }
    const int *wanted = options->horizons != NULL ? options->horizons : usual;
    const int first = ES_MAX(wanted[0], earliest), last = ES_MIN(wanted[1], latest);
    if (first > last)
        return ES_FAIL(ctx,
                       "the paths hold no whole week for the round of %s; run them further, or "
                       "change --reference-date or --horizons",
                       es_date_text(file->reference).text);
    if (last - first < wanted[1] - wanted[0])
        es_warn(ctx, "location %s has whole weeks for horizons %d to %d alone", file->location,
                first, last);
    for (int h = first; h <= last; h++)
        ES_TRY(
            write_week(ctx, file, h, f->values + (size_t)(h - earliest) * f->n_paths, f->n_paths));
    return ES_OK;
}

es_status es_hub_write(es_context *ctx, const es_hub *hub, const es_hub_forecast *forecasts,
                       size_t count, es_writer *out)
{
    const es_hub_options *options = &hub->options;
    hub_file file = {hub, {ctx, out, .naming = true}, .reference = ES_DATE_MIN};
    /* The round is the newest region's, since one that reports late must not put it back. */
    for (size_t f = 0; f < count; f++)
        file.reference = ES_MAX(file.reference, forecasts[f].projected);
    if (options->reference_date != NULL)
        file.reference = *options->reference_date;
    es_table locations;
    es_index seen = {0};
    ES_TRY(es_table_builtin(ctx, "tables/hub-locations.csv", &locations));
    ES_TRY(write_row(&file, 0, "", "", 0));
    for (size_t f = 0; f < count; f++) {
        const char *place = options->location != NULL ? options->location : forecasts[f].region;
        if (place == NULL || place[0] == '\0')
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "a hub file needs a location; give --location, or a region column");
        file.location = hub->disease == NULL ? place : find_location(&locations, place);
        if (file.location == NULL && options->advisory) {
            es_warn(ctx, "%s is no location of the hub, which will refuse this file", place);
            file.location = place;
        } else if (file.location == NULL) {
            if (count > 1)
                es_warn(ctx, "left out %s, which is no location of the hub", place);
            continue;
        }
        const es_date end = forecasts[f].first + (es_date)(forecasts[f].n_weeks - 1) * ES_WEEK;
        if (options->reference_date == NULL && end < file.reference &&
            forecasts[f].projected < file.reference) {
            es_warn(ctx, "left out %s, whose forecast ends before the round", place);
            continue;
        }
        bool is_new;
        ES_TRY(es_index_add_new(ctx, &seen, file.location, &is_new));
        if (!is_new)
            return ES_FAIL(ctx,
                           "location %s has several regions, policies or labels, and a hub file "
                           "holds one forecast for each; keep one",
                           file.location);
        ES_TRY_AT(ctx, write_forecast(ctx, &file, &forecasts[f]), "location %s", file.location);
    }
    if (seen.count == 0)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "the hub has no such location; give --location the name, abbreviation or "
                          "FIPS code of a state, DC, Puerto Rico or US");
    return ES_OK;
}
