/* Reading a region's folder. docs/guides/weekly.md says what each file is. */
#include "present/overview/week.h"

#include "engine/probe.h"
#include "present/picture/runs.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_MESSAGE = 1000 };

typedef struct {
    es_context *keep; /* for the week's texts */
    es_region_week *week;
    const es_model *model;
    es_policy policy;
    size_t terms[ES_MAX_TERMS], n_terms; /* of the indicator */
    double days;                         /* that a count of it covers, as shown */
} reading;

/* The file's first line, or NULL if there is no such file. */
static es_status read_message(es_context *ctx, const es_region_week *week, const char *name,
                              const char **message)
{
    char line[LONGEST_MESSAGE] = "";
    const char *path;
    ES_ASSIGN(path, es_format(ctx, "%s/%s", week->folder, name));
    FILE *file = fopen(path, "r");
    if (file == NULL)
        return ES_OK;
    const size_t length = fread(line, 1, sizeof line - 1, file);
    (void)fclose(file);
    size_t sound = 0;
    while (sound < length && es_printable_length(line + sound) > 0)
        sound += es_printable_length(line + sound);
    ES_ASSIGN(*message, es_copy_n(ctx, line, sound));
    return ES_OK;
}

/* A file that is not `needed` and not there gives the blank table. */
static es_status read_table(es_context *ctx, const es_region_week *week, const char *name,
                            bool needed, es_table *table)
{
    const char *path;
    ES_ASSIGN(path, es_format(ctx, "%s/%s", week->folder, name));
    *table = es_blank_table;
    if (needed || access(path, F_OK) == 0)
        ES_TRY(es_table_read(ctx, path, NULL, table));
    return table->n_rows > 0 ? ES_OK : ES_FAIL(ctx, "%s has no rows; run the job again", path);
}

static double number_of(const es_row *row, const char *column)
{
    double number;
    return es_parse_number(es_field(row, column), &number) ? number : NAN;
}

static es_status read_case(es_context *ctx, reading *r)
{
    es_region_week *w = r->week;
    es_table row;
    es_settings settings;
    ES_TRY(read_table(ctx, w, "case.csv", true, &row));
    ES_TRY(es_model_of_rows(ctx, &row, NULL, &r->model));
    const es_model *model = r->model;
    const es_case_options what = {model, &row, .deterministic = true, .quiet = true};
    const char *probe = "sum(population)";
    w->population = NAN;
    ES_TRY(es_probe(ctx, what, 0, &probe, es_model_parameter(model, "population") != ES_NONE,
                    &settings, &w->population));
    ES_TRY(es_policy_check(ctx, model, &settings.policy));
    r->policy = settings.policy;
    r->n_terms = es_sum_terms(r->policy.indicator, r->terms);
    w->risk_limit = settings.risk_limit;
    w->previous = (size_t)r->policy.start_stage;
    w->has_thresholds = r->policy.stage < 0;
    w->n_stages = model->n_stages;
    ES_ASSIGN(w->indicator, es_sum_text(r->keep, model, r->policy.indicator, false));
    ES_ASSIGN(w->model_title, es_copy(r->keep, model->title));
    return r->n_terms > 0 ? ES_OK
                          : ES_FAIL(ctx, "%s: the policy watches nothing", row.header->file);
}

/* The mean of what was reported in the seven days to that date. */
static double mean_of_week(const es_observations *seen, size_t output, es_date last)
{
    double sum = 0, count = 0;
    for (es_date day = last; day > last - ES_WEEK; day--)
        if (!isnan(es_observed(seen, output, day))) {
            sum += es_observed(seen, output, day);
            count++;
        }
    return count > 0 ? sum / count : NAN;
}

static es_status read_counts(es_context *ctx, reading *r)
{
    es_region_week *w = r->week;
    es_table table;
    es_observations seen;
    ES_TRY(read_table(ctx, w, "counts.csv", true, &table));
    ES_TRY(es_observations_read(ctx, r->model, &table, ES_DATE_MIN, ES_DATE_MAX, &seen));
    const bool flow = r->model->outputs[r->terms[0]].is_flow;
    w->period = ES_MAX(seen.periods[r->terms[0]], seen.period);
    r->days = flow ? w->period : 1;
    w->unit = !flow ? "" : w->period == ES_WEEK ? "per week" : "per day";
    w->newest = seen.last;
    for (const size_t *o = r->terms; o < r->terms + r->n_terms; o++) {
        while (w->newest > seen.first && isnan(es_observed(&seen, *o, w->newest)))
            w->newest--;
        for (int i = 0; i < ES_WEEKS_BEHIND; i++)
            w->behind[i] +=
                r->days *
                mean_of_week(&seen, *o, seen.last_row - (ES_WEEKS_BEHIND - 1 - i) * ES_WEEK);
    }
    return ES_OK;
}

static es_status read_stage(es_context *ctx, reading *r)
{
    es_region_week *w = r->week;
    const es_model *model = r->model;
    const double scale = r->days / es_level_days(model, &r->policy, r->policy.indicator);
    es_table table;
    size_t date;
    double level;
    ES_TRY(read_table(ctx, w, "stage.csv", true, &table));
    ES_TRY(es_need_column(ctx, table.header, "date", &date));
    ES_TRY(es_cell_date(ctx, table.rows, date, &w->morning));
    w->stage = es_model_stage(model, es_field(table.rows, "stage"));
    if (w->stage == ES_NONE)
        return ES_FAIL_CELL(ctx, table.rows, ES_NONE, "no stage of this model; run the job again");
    w->changed = w->stage != w->previous;
    w->since = w->changed                           ? w->morning
               : r->policy.days_held <= ES_MAX_DAYS ? w->morning - (es_date)r->policy.days_held
                                                    : ES_NO_DATE;
    /* A week's total comes back from its mean per day with an error in the last digit. */
    w->value = round(number_of(table.rows, "indicator") * scale * 1e6) / 1e6;
    ES_ASSIGN(w->reason, es_copy(r->keep, w->has_thresholds ? es_field(table.rows, "reason") : ""));
    w->next = w->has_thresholds ? es_next_stage(&r->policy, w->stage, w->morning, &level) : ES_NONE;
    for (size_t s = 0; s < model->n_stages; s++) {
        es_week_stage *stage = &w->stages[s];
        ES_ASSIGN(stage->name, es_copy(r->keep, model->stages[s]));
        ES_ASSIGN(stage->action, es_copy(r->keep, model->actions[s]));
        stage->colour = es_stage_colour(stage->name, s, model->n_stages, false);
        stage->threshold = s > 0 && w->has_thresholds
                               ? scale * es_policy_threshold(&r->policy, s, w->morning)
                               : NAN;
    }
    return ES_OK;
}

/* A forecast's flows are totals of a week. A sum of series has no quantiles there. */
static es_status read_forecast(es_context *ctx, const reading *r)
{
    es_region_week *w = r->week;
    const double scale = r->model->outputs[r->terms[0]].is_flow ? r->days / ES_WEEK : 1;
    es_table table;
    ES_TRY(read_table(ctx, w, "forecast.csv", true, &table));
    for (const es_row *row = table.rows; row < table.rows + table.n_rows; row++) {
        const es_week_ahead week = {scale * number_of(row, "p5"), scale * number_of(row, "median"),
                                    scale * number_of(row, "p95")};
        es_date date;
        if (w->n_ahead < ES_WEEKS_AHEAD && es_equal(es_field(row, "series"), w->indicator) &&
            es_parse_date(es_field(row, "date"), &date) && date >= w->morning &&
            !isnan(week.low + week.median + week.high))
            w->ahead[w->n_ahead++] = week;
    }
    return ES_OK;
}

static es_status read_risk(es_context *ctx, const reading *r)
{
    es_region_week *w = r->week;
    es_table table;
    ES_TRY(read_table(ctx, w, "risk.csv", true, &table));
    w->risk = number_of(table.rows, "p_over_capacity");
    w->risk_low = number_of(table.rows, "p_over_capacity_lo");
    w->risk_high = number_of(table.rows, "p_over_capacity_hi");
    w->risk_soon = number_of(table.rows, "p_over_capacity_4w");
    if (!es_parse_date(es_field(table.rows, "last_date"), &w->horizon))
        return ES_FAIL_CELL(ctx, table.rows, ES_NONE, "no last_date; run the job again");
    ES_ASSIGN(w->caveats, es_copy(r->keep, es_field(table.rows, "caveats")));
    ES_TRY(read_table(ctx, w, "policy.csv", false, &table));
    ES_ASSIGN(w->chosen_on, es_copy(r->keep, es_field(table.rows, "chosen_on")));
    return ES_OK;
}

static es_status read_results(es_context *ctx, reading *r)
{
    es_table own;
    ES_TRY(read_table(ctx, r->week, "region.csv", false, &own));
    if (*es_field(own.rows, "name") != '\0')
        ES_ASSIGN(r->week->name, es_copy(r->keep, es_field(own.rows, "name")));
    ES_TRY(read_case(ctx, r));
    ES_TRY(read_counts(ctx, r));
    ES_TRY(read_stage(ctx, r));
    ES_TRY(read_forecast(ctx, r));
    return read_risk(ctx, r);
}

es_status es_week_read(es_context *ctx, es_region_week *week)
{
    reading r = {.keep = ctx, .week = week};
    es_context *quiet;
    week->name = week->region;
    ES_TRY(read_message(ctx, week, "error.txt", &week->error));
    ES_TRY(read_message(ctx, week, "infeasible.txt", &week->infeasible));
    ES_TRY(es_context_quiet(ctx, &quiet));
    week->known = read_results(quiet, &r) == ES_OK;
    es_context_free(quiet);
    if (!week->known && week->error == NULL)
        ES_ASSIGN(week->error, es_copy(ctx, es_error(ctx)));
    return ES_OK;
}
