/* What to calibrate, and the rows that come of it. */
#include "infer/calibrate/search.h"

#include "engine/stamp/stamper.h"
#include "epistage/priors.h"
#include "epistage/random.h"
#include "epistage/text.h"

#include <gsl/gsl_interp.h>
#include <math.h>
#include <string.h>

static es_status check_sizes(es_context *ctx, const es_calibration *s)
{
    const es_calibrate_options *o = s->options;
    const struct {
        const char *name;
        size_t value, least, most;
    } sizes[] = {{"draws", o->draws, 1, 1000000},
                 {"initial", o->initial, 1, 1000000},
                 {"centres", o->centres, 1, 1000},
                 {"per-centre", o->per_centre, 1, 10000},
                 {"neighbours", o->neighbours, s->n_parameters + 2, 100000},
                 {"ess", o->ess, 1, 1000000},
                 {"rounds", o->rounds, 1, 1000}};
    for (size_t i = 0; i < ES_COUNT(sizes); i++)
        if (sizes[i].value < sizes[i].least || sizes[i].value > sizes[i].most)
            return ES_FAIL_AS(ctx, ES_USAGE, "--%s may be from %zu to %zu here", sizes[i].name,
                              sizes[i].least, sizes[i].most);
    return ES_OK;
}

static es_status read_prior(es_context *ctx, const es_cases *given, const char *text,
                            es_prior *priors)
{
    const char **parts;
    size_t count;
    ES_TRY(es_split(ctx, text, '=', &parts, &count));
    if (count != 2)
        return ES_FAIL(ctx, "write NAME=PRIOR, as in 'beta=uniform(0.05, 0.1)'");
    const size_t p = es_model_parameter(given->model, parts[0]);
    if (p == ES_NONE)
        return ES_FAIL(ctx, "%s has no such parameter; 'epistage describe' lists them",
                       given->model->name);
    if (given->model->parameters[p].is_date)
        return ES_FAIL(ctx, "a date takes no prior; calibrate a number of days to add to it");
    if (es_case_gives(given, (es_case){0}, p))
        return ES_FAIL(ctx, "--set gives it a value too; keep one");
    return es_prior_parse(ctx, parts[1], &priors[p]);
}

static es_status choose_parameters(es_context *ctx, const es_cases *given, es_calibration *s)
{
    const es_model *model = given->model;
    es_prior *priors;
    ES_NEW(ctx, priors, model->n_parameters);
    for (size_t p = 0; p < model->n_parameters; p++)
        if (!es_case_gives(given, (es_case){0}, p))
            priors[p] = model->parameters[p].prior;
    for (size_t i = 0; i < s->options->n_priors; i++)
        if (read_prior(ctx, given, s->options->priors[i], priors) != ES_OK) {
            es_locate_error(ctx, "--prior %s", s->options->priors[i]);
            return ES_USAGE;
        }
    for (size_t p = 0; p < model->n_parameters; p++) {
        if (priors[p].kind == ES_NO_PRIOR)
            continue;
        if (s->n_parameters == ES_MAX_CALIBRATED)
            return ES_FAIL(ctx, "at most %d parameters can be calibrated; fix the rest with --set",
                           ES_MAX_CALIBRATED);
        s->priors[s->n_parameters] = priors[p];
        s->parameters[s->n_parameters++] = p;
    }
    if (s->n_parameters == 0)
        return ES_FAIL(ctx, "no free parameter of %s has a prior; give one with --prior",
                       model->name);
    return ES_OK;
}

static es_status set_up(es_context *ctx, es_calibration *s)
{
    const es_calibrate_options *options = s->options;
    es_case_options what = {.model = options->model,
                            .sets = options->sets,
                            .n_sets = options->n_sets,
                            .deterministic = options->deterministic,
                            .isa = options->run.isa};
    es_cases *given;
    es_settings settings;
    ES_TRY(es_cases_make(ctx, &what, &given));
    ES_TRY(choose_parameters(ctx, given, s));
    ES_TRY(check_sizes(ctx, s));
    ES_TRY(es_case_inspect(ctx, given, (es_case){0}, &settings, NULL));
    ES_TRY(es_targets_read(ctx, options->model, options->targets,
                           (es_date)settings.policy.start_date, &s->targets));
    what.varied = s->parameters;
    what.n_varied = s->n_parameters;
    what.quiet = true;
    return es_cases_make(ctx, &what, &s->cases);
}

/* With replacement, by weight. */
static es_status resample(es_context *ctx, const es_calibration *s, size_t **chosen)
{
    double *cumulative;
    ES_NEW(ctx, cumulative, s->n_inside);
    ES_NEW(ctx, *chosen, s->options->draws);
    for (size_t p = 1; p < s->n_inside; p++)
        cumulative[p] = cumulative[p - 1] + s->points[p - 1].weight;
    for (uint32_t i = 0; i < s->options->draws; i++) {
        const double u = es_uniform(ES_STREAM_CALIBRATION, s->options->run.seed, 0, i);
        (*chosen)[i] = gsl_interp_bsearch(cumulative, u, 0, s->n_inside);
    }
    return ES_OK;
}

static es_status draw_row(es_stamper *stamper, const es_calibration *s, size_t scenario,
                          const es_trial *point, size_t copies)
{
    es_sheet *sheet = &stamper->sheet;
    const es_model *model = s->cases->model;
    double values[ES_MAX_CALIBRATED];
    es_point_parameters(s, point, values);
    es_sheet_text(sheet, model->name, "model");
    es_sheet_number(sheet, (double)scenario, "scenario");
    if (s->cases->random)
        es_sheet_number(sheet, (double)es_point_seed(s, point), "seed");
    es_sheet_case(sheet, s->cases, (es_case){0}, NULL);
    for (size_t p = 0; p < s->n_parameters; p++)
        es_sheet_number(sheet, values[p], "%s", model->parameters[s->parameters[p]].name);
    if (s->options->distinct)
        es_sheet_number(sheet, (double)copies, "weight");
    es_sheet_number(sheet, point->number, "abc_point");
    es_sheet_number(sheet, point->distance, "abc_distance");
    es_sheet_number(sheet, round(10 * s->ess) / 10, "abc_ess");
    es_sheet_number(sheet, (double)s->round, "abc_rounds");
    es_sheet_number(sheet, (double)s->runs, "abc_runs");
    return es_stamper_end_row(sheet->ctx, stamper, s->cases, (es_case){0});
}

static es_status write_draws(es_context *ctx, const es_calibration *s, es_writer *out)
{
    size_t *chosen;
    size_t *copies;
    size_t written = 0;
    ES_TRY(resample(ctx, s, &chosen));
    ES_NEW(ctx, copies, s->n_inside);
    for (size_t i = 0; i < s->options->draws; i++)
        copies[chosen[i]]++;
    es_stamper stamper;
    ES_TRY(es_stamper_open(ctx, s->cases->model, &s->options->run, out, &stamper));
    ES_TRY(draw_row(&stamper, s, 0, s->points, 0));
    for (size_t i = 0; i < s->options->draws; i++) {
        size_t *count = &copies[chosen[i]];
        if (*count > 0)
            ES_TRY(draw_row(&stamper, s, ++written, &s->points[chosen[i]], *count));
        if (s->options->distinct)
            *count = 0;
    }
    return es_stamper_flush(ctx, &stamper);
}

es_status es_calibrate(es_context *ctx, const es_calibrate_options *options, es_writer *out)
{
    es_calibration search = {.options = options};
    ES_TRY(set_up(ctx, &search));
    const es_status status = es_run_rounds(ctx, &search);
    if (search.failures > 0 && status != ES_FAILED)
        es_warn(ctx, "%zu of %zu runs failed, and count as outside the bands; the first: %s",
                search.failures, search.runs, search.failure);
    ES_TRY(status);
    return write_draws(ctx, &search, out);
}
