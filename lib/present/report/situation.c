/* Where things stand: the place, the reader's counts and their period, and today's stage. */
#include "present/report/brief.h"

#include "engine/probe.h"
#include "epistage/caveats.h"
#include "io/builtin.h"
#include "model/definitions.h"

#include <math.h>
#include <string.h>

const es_row *es_leading_row(const es_brief *brief)
{
    static const es_part order[] = {ES_PART_SCENARIOS, ES_PART_FIT, ES_PART_POLICIES, ES_PART_RULE};
    for (size_t i = 0; i < ES_COUNT(order) && !brief->attached; i++)
        if (brief->parts[order[i]] != NULL)
            return brief->parts[order[i]]->table.rows;
    return brief->optimum;
}

static es_status find_names(es_context *ctx, es_brief *brief)
{
    const es_model *model = brief->model;
    const es_row *row = es_leading_row(brief);
    const char *region = brief->options->region;
    es_table diseases;
    brief->place = brief->disease = "";
    if (model != NULL)
        brief->place = *model->title != '\0' ? model->title : model->name;
    if (region != NULL && *region != '\0')
        brief->place = region;
    if (row != NULL && *es_field(row, "name") != '\0')
        brief->place = es_field(row, "name");
    ES_TRY(es_table_builtin(ctx, "tables/diseases.csv", &diseases));
    for (size_t r = diseases.n_rows; model != NULL && r-- > 0;) {
        const es_names bases = model->definitions->builtins;
        if (es_find_name(bases.items, bases.count, es_field(&diseases.rows[r], "base")) != ES_NONE)
            brief->disease = es_field(&diseases.rows[r], "disease");
    }
    return ES_OK;
}

static es_status find_population(es_context *ctx, es_brief *brief)
{
    const es_table rows = es_row_table(es_leading_row(brief));
    const char *probe = "sum(population)";
    /* Without a row, another size may have been set for the run. */
    if (rows.n_rows == 0 || es_model_parameter(brief->model, "population") == ES_NONE)
        return ES_OK;
    return es_probe(ctx, (es_case_options){brief->model, &rows, .quiet = true}, 0, &probe, 1, NULL,
                    &brief->population);
}

/* A page that is dated in the past knows what was known then. */
static es_status hide_later_counts(es_context *ctx, es_brief_input *data, es_date today)
{
    es_row *rows = NULL;
    size_t count = 0, column;
    es_table known;
    ES_TRY(es_need_column(ctx, data->table.header, "date", &column));
    ES_TRY(es_known_at(ctx, &data->table, today, &known));
    for (size_t r = 0; r < known.n_rows; r++) {
        es_date date;
        ES_TRY(es_cell_date(ctx, &known.rows[r], column, &date));
        if (date <= today)
            ES_PUSH(ctx, rows, count, known.rows[r]);
    }
    if (count == 0)
        return ES_FAIL(ctx, "%s has no counts up to %s; give a later --today", known.header->file,
                       es_date_text(today).text);
    data->table = (es_table){known.header, rows, count};
    return es_stream_of_table(ctx, data->table, &data->stream);
}

static bool is_observed(const es_brief *brief, double sum)
{
    size_t terms[ES_MAX_TERMS];
    const size_t count = brief->seen.series != NULL ? es_sum_terms(sum, terms) : 0;
    for (size_t t = 0; t < count; t++)
        if (brief->seen.series[terms[t]] == NULL)
            return false;
    return count > 0;
}

static es_status find_period(es_context *ctx, es_brief *brief)
{
    static const es_series_role roles[] = {ES_SERIES_ADMISSIONS, ES_SERIES_HOSPITALIZED,
                                           ES_SERIES_ICU, ES_SERIES_WARD};
    const es_row *row = es_leading_row(brief);
    size_t terms[ES_MAX_TERMS];
    double period = 1;
    brief->counted = brief->settings.policy.indicator;
    for (size_t r = 0; r < ES_COUNT(roles) && !is_observed(brief, brief->counted); r++) {
        const size_t output = es_model_role(brief->model, roles[r]);
        brief->counted = output == ES_NONE ? -1 : (double)output;
    }
    if (is_observed(brief, brief->counted)) {
        for (size_t t = 0, n = es_sum_terms(brief->counted, terms); t < n; t++)
            period = fmax(period, brief->seen.periods[terms[t]]);
    } else {
        const char *name = es_sum_terms(brief->settings.policy.indicator, terms) > 0
                               ? es_series_parameter(brief->model, terms[0], ES_PERIOD)
                               : NULL;
        brief->counted = -1;
        if (name != NULL && row != NULL)
            ES_TRY(es_parameter_value(ctx, brief->model, row, name, &period));
    }
    brief->weekly = period == ES_WEEK;
    return ES_OK;
}

es_status es_find_situation(es_context *ctx, es_brief *brief)
{
    brief->population = NAN;
    brief->counted = -1;
    ES_TRY(find_names(ctx, brief));
    for (es_brief_input *s = brief->sources; s < brief->sources + brief->n_sources; s++) {
        if (s->part == ES_PART_DATA && brief->options->hide_later)
            ES_TRY(hide_later_counts(ctx, s, brief->options->today));
        if (s->part == ES_PART_DATA && brief->model != NULL)
            ES_TRY(es_observations_read(ctx, brief->model, &s->table, ES_DATE_MIN, ES_DATE_MAX,
                                        &brief->seen));
    }
    if (brief->model == NULL)
        return ES_OK;
    ES_TRY_IN(ctx, scratch, find_population(scratch, brief));
    return find_period(ctx, brief);
}

const char *es_watched_output(const es_brief *brief)
{
    const double sum = brief->settings.policy.indicator;
    return sum >= 0 ? brief->model->outputs[(size_t)sum].name
                    : es_role_output(brief->model, ES_SERIES_ADMISSIONS);
}

bool es_is_flow(const es_brief *brief, double sum)
{
    size_t terms[ES_MAX_TERMS];
    return es_sum_terms(sum, terms) > 0 && brief->model->outputs[terms[0]].is_flow;
}

double es_shown_days(const es_brief *brief, double sum)
{
    return brief->weekly && es_is_flow(brief, sum)
               ? ES_WEEK
               : es_level_days(brief->model, &brief->settings.policy, sum);
}

double es_shown_level(const es_brief *brief, double sum, double level)
{
    return level * es_shown_days(brief, sum) /
           es_level_days(brief->model, &brief->settings.policy, sum);
}

double es_shown_count(const es_brief *brief, double sum, es_date date)
{
    const size_t days = es_is_flow(brief, sum) ? ES_WEEK : 1;
    size_t terms[ES_MAX_TERMS];
    double total = 0, window[ES_WEEK];
    for (size_t t = 0, n = es_sum_terms(sum, terms); t < n; t++) {
        for (size_t d = 0; d < days; d++)
            window[d] = es_observed(&brief->seen, terms[t], date - (es_date)d);
        total += brief->seen.periods[terms[t]] > 1 || isnan(window[0]) ? window[0]
                                                                       : es_indicator(window, days);
    }
    return total * es_shown_days(brief, sum);
}

es_date es_newest_count(const es_brief *brief)
{
    es_date date = brief->seen.last;
    while (brief->counted >= 0 && date > brief->seen.first &&
           isnan(es_shown_count(brief, brief->counted, date)))
        date--;
    return date;
}

/* The policy takes over as in the scenarios: after their history, from the stage then in force. */
static es_status run_trigger(es_context *ctx, es_brief *brief)
{
    const es_policy *policy = &brief->settings.policy;
    es_trigger_options options = ES_TRIGGER_DEFAULTS;
    es_trigger_result result;
    es_table rule, stages;
    es_writer *out;
    ES_TRY(es_policy_rows(ctx, brief, es_leading_row(brief), NULL, 1, &rule));
    options.model = brief->model->name;
    options.policies = &rule;
    options.last = true;
    if (brief->seen.last_row >= policy->history_end) {
        options.from = (es_date)policy->history_end + 1;
        ES_TRY(es_add_set(ctx, "start_stage", brief->model->stages[(size_t)policy->start_stage],
                          &options.sets, &options.n_sets));
        ES_TRY(es_add_set(ctx, "days_held", es_level_text(policy->days_held).text, &options.sets,
                          &options.n_sets));
    }
    if (es_takes_no_measure(policy)) { /* trigger wants to be told that this is meant */
        const char *name;
        ES_ASSIGN(name, es_format(ctx, "threshold_%s", brief->model->stages[policy->n_stages - 1]));
        ES_TRY(es_add_set(ctx, name, "never", &options.sets, &options.n_sets));
    }
    ES_TRY(es_writer_open_table(ctx, &out));
    ES_TRY(
        brief->options->trigger(ctx, &brief->parts[ES_PART_DATA]->table, &options, out, &result));
    ES_TRY(es_writer_table(ctx, out, "today's stage", &stages));
    brief->morning = stages.rows;
    return ES_OK;
}

/* A stage from other counts or thresholds would stand beside figures that did not give it. */
static es_status check_morning(es_context *ctx, es_brief *brief)
{
    const es_policy *policy = &brief->settings.policy;
    const es_row *row = brief->morning;
    bool same = true;
    es_date date;
    ES_TRY(es_cell_date(ctx, row, es_column(row->header, "date"), &date));
    for (size_t s = 1; brief->has_rule && policy->stage < 0 && s < policy->n_stages; s++) {
        const double its = es_row_number(row, "threshold_%s", brief->model->stages[s]);
        const double own = es_policy_threshold(policy, s, date);
        same = same && (isnan(its) ? isinf(own) : fabs(its - own) <= 1e-6 * its);
    }
    if (!same)
        brief->stage_doubt = "It was called under other thresholds than those on this page.";
    else if (brief->seen.series != NULL && date <= es_newest_count(brief))
        brief->stage_doubt = "It was called before the newest count.";
    return ES_OK;
}

es_status es_find_stage(es_context *ctx, es_brief *brief)
{
    const es_brief_input *stages = brief->parts[ES_PART_STAGES];
    es_context *quiet;
    if (stages != NULL) {
        brief->morning = &stages->table.rows[stages->table.n_rows - 1];
        return brief->fell_back ? ES_OK : check_morning(ctx, brief);
    }
    if (brief->fell_back || brief->seen.series == NULL || !brief->has_rule ||
        brief->rule_from_name || brief->options->trigger == NULL || brief->model->n_stages == 1)
        return ES_OK;
    ES_TRY(es_context_quiet(ctx, &quiet));
    if (run_trigger(quiet, brief) != ES_OK) {
        /* The remedy after the semicolon names options of trigger. */
        ES_ASSIGN(brief->why_no_stage, es_copy_n(ctx, es_error(ctx), strcspn(es_error(ctx), ";")));
        es_warn(ctx, "the page gives no stage for today: %s", brief->why_no_stage);
    }
    return ES_OK;
}
