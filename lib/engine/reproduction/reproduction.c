#include "engine/reproduction/spread.h"

#include "engine/case_sheet.h"

#include <math.h>

#define MOMENTS_TO_SEARCH 9 /* for infections; one more than there can be stages */
#define NONLINEAR 0.05      /* a change in R0 with the perturbation that rounding cannot explain */
#define NO_GROWTH 1e-9      /* per day: the rounding of the slopes */

typedef struct {
    const es_reproduction_options *options;
    es_cases *cases;
    bool *skip; /* by parameter */
    size_t scenario;
    bool told, told_empty, told_coarse; /* each message is given once */
    es_sheet sheet;
} report;

/* The slopes are differences, and good to about seven digits. */
static double rounded(double number)
{
    const double scale = pow(10, fmin(6 - floor(log10(fabs(number))), 9));
    return isfinite(number) ? round(number * scale) / scale + 0.0 : NAN;
}

static es_status growth_row(report *r, const es_moment *moment, int stage, es_growth growth)
{
    es_sheet *sheet = &r->sheet;
    const size_t row = moment->row;
    const es_cases *cases = r->cases;
    if (r->scenario != ES_NONE)
        es_sheet_text(sheet, es_cell(&cases->rows->rows[row], r->scenario), "scenario");
    es_sheet_text(sheet, es_date_text((es_date)moment->snapshot[ES_SNAPSHOT_DATE]).text, "date");
    es_sheet_text(sheet, stage < 0 ? "" : cases->model->stages[stage], "stage");
    es_sheet_number(sheet, rounded(growth.r0), "r0");
    es_sheet_number(sheet, rounded(growth.r_effective), "r_effective");
    es_sheet_number(sheet, rounded(growth.growth_rate), "growth_rate");
    es_sheet_number(sheet,
                    rounded(growth.growth_rate > NO_GROWTH ? log(2) / growth.growth_rate : NAN),
                    "doubling_days");
    es_sheet_case(sheet, cases, (es_case){.row = row}, r->skip);
    es_sheet_text(sheet, cases->model->name, "model");
    return es_sheet_end_row(sheet);
}

static es_status tell_spread(es_context *ctx, const es_definitions *d, const es_spread *spread)
{
    const char *flows = "";
    const char *stocks = "";
    for (size_t f = 0; f < d->n_flows; f++)
        if (spread->infects[f])
            ES_ASSIGN(flows, es_format(ctx, "%s %s", flows, d->flows[f].name));
    for (size_t s = 0; s < d->n_stocks; s++)
        if (spread->infectious[s])
            ES_ASSIGN(stocks, es_format(ctx, "%s %s", stocks, d->stocks[s].name));
    es_note(ctx, "flows that infect:%s; infectious compartments:%s", flows, stocks);
    return ES_OK;
}

static es_status find_spread(es_context *ctx, report *r, const es_mornings *m, es_spread *spread)
{
    const size_t count = ES_MIN(m->count, MOMENTS_TO_SEARCH);
    es_moment sample[MOMENTS_TO_SEARCH + 1];
    double *last_day;
    for (size_t i = 0; i < count; i++)
        sample[i] = m->moments[count == 1 ? 0 : i * (m->count - 1) / (count - 1)];
    /* The vaccinated or a variant may infect only later. */
    ES_COPY(ctx, last_day, m->initial, r->cases->snapshot_size);
    last_day[ES_SNAPSHOT_DATE] = m->settings.end_date;
    sample[count] = (es_moment){r->cases, sample->row, last_day, .days = 1};
    /* The search is slow in a large model, where one day may show that there are too many. */
    const bool large = r->cases->model->definitions->n_cells > ES_MAX_INFECTED_CELLS;
    if (large)
        ES_TRY(es_find_spread(ctx, sample, 1, spread));
    if (!large || spread->n_infected <= ES_MAX_INFECTED_CELLS)
        ES_TRY(es_find_spread(ctx, sample, count + 1, spread));
    if (spread->n_infected > ES_MAX_INFECTED_CELLS)
        return ES_FAIL(ctx, "infected compartments times strata may be %d; merge some strata",
                       ES_MAX_INFECTED_CELLS);
    if (spread->n_infected == 0 || r->told)
        return ES_OK;
    r->told = true;
    return tell_spread(ctx, r->cases->model->definitions, spread);
}

/* A smoothed cap or a power law can make the slope at no infection unlike that at a real level. */
static es_status choose_perturbation(es_context *ctx, report *r, const es_mornings *m,
                                     es_spread *spread)
{
    es_spread coarse = *spread;
    es_growth at_fine, at_coarse;
    coarse.perturbation = ES_COARSE_PERTURBATION;
    ES_TRY(es_growth_at(ctx, m->moments, spread, m->initial, &at_fine));
    ES_TRY(es_growth_at(ctx, m->moments, &coarse, m->initial, &at_coarse));
    if (!(fabs(at_fine.r0 - at_coarse.r0) > NONLINEAR * at_coarse.r0))
        return ES_OK;
    *spread = coarse;
    if (!r->told_coarse)
        es_warn(ctx,
                "infections are not in proportion to the infected when those are very few, "
                "so R is measured with one person in %.0f infected",
                1 / ES_COARSE_PERTURBATION);
    r->told_coarse = true;
    return ES_OK;
}

static es_status report_row(es_context *ctx, report *r, size_t row)
{
    const es_place place = es_case_place(r->cases, (es_case){.row = row});
    es_mornings m;
    es_spread spread;
    ES_TRY(es_choose_mornings(ctx, r->cases, row, r->options, &m));
    ES_TRY(find_spread(ctx, r, &m, &spread));
    ES_TRY_AT(ctx, choose_perturbation(ctx, r, &m, &spread), "%s", place.text);
    for (size_t i = 0; i < m.count; i++) {
        es_context *scratch;
        es_growth growth;
        es_progress(ctx, "measuring growth",
                    ((double)row + (double)i / (double)m.count) / (double)r->cases->rows->n_rows);
        ES_TRY(es_context_child(ctx, &scratch));
        ES_TRY_AT(ctx, es_growth_at(scratch, &m.moments[i], &spread, m.initial, &growth), "%s",
                  place.text);
        es_context_free(scratch);
        if (!isfinite(growth.r0) && !r->told_empty)
            es_warn(ctx, "%s: %s, so R is left empty", place.text,
                    isnan(growth.r0) ? "no compartment speeds up a flow that leads to it"
                                     : "some of the infected stay so for ever");
        r->told_empty |= !isfinite(growth.r0);
        ES_TRY_ROW(&r->sheet, growth_row(r, &m.moments[i], m.shown[i], growth));
    }
    return ES_OK;
}

es_status es_reproduction(es_context *ctx, const es_input *input,
                          const es_reproduction_options *options, es_writer *out)
{
    const es_model *model = input->model;
    const size_t lag = es_model_parameter(model, ES_STAGE_LAG);
    es_case_options what = {model, &input->rows, .sets = options->sets, .n_sets = options->n_sets};
    report r = {options, .scenario = es_column(input->rows.header, "scenario"),
                .sheet = {ctx, out, .naming = true}};
    if (options->days > ES_MAX_WINDOW)
        return ES_FAIL_AS(ctx, ES_USAGE, "--days may be %d at most", ES_MAX_WINDOW);
    if (!options->by_date && options->until != ES_DATE_MAX)
        return ES_FAIL_AS(ctx, ES_USAGE, "--until needs --by date; --from picks a single day");
    ES_TRY(es_ask_for_speeds(ctx, &what));
    ES_TRY(es_drop_stage_lag(ctx, &what)); /* a stage's number is the one that it settles at */
    ES_TRY(
        es_policy_sets(ctx, model, options->thresholds, options->stage, &what.sets, &what.n_sets));
    ES_TRY(es_cases_make(ctx, &what, &r.cases));
    ES_NEW(ctx, r.skip, model->n_parameters);
    r.skip[what.varied[ES_VARIED_STAGE]] = true;
    if (lag != ES_NONE)
        r.skip[lag] = true;
    for (size_t row = 0; row < r.cases->rows->n_rows; row++)
        ES_TRY_IN(ctx, scratch, report_row(scratch, &r, row));
    es_progress(ctx, "measuring growth", 1);
    return ES_OK;
}
