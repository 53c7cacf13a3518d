#include "infer/rejection/sampler.h"

#include "engine/stamp/stamper.h"
#include "epistage/priors.h"
#include "epistage/scenarios.h"
#include "epistage/shard.h"
#include "epistage/text.h"
#include "infer/fit/refit.h"
#include "infer/reports.h"

#define SCENARIOS_AT_ONCE 4096

static es_status make_written(es_context *ctx, es_sampler *s, es_case_options what)
{
    s->written = s->cases;
    if (s->options->rewind == ES_DATE_MAX)
        return ES_OK;
    what.quiet = true;
    ES_TRY(es_replace_set(ctx, "history_end", es_date_text(s->options->rewind).text, &what.sets,
                          &what.n_sets));
    return es_cases_make(ctx, &what, &s->written);
}

static es_status start(es_context *ctx, const es_input *input, es_sampler *s)
{
    const es_sample_options *options = s->options;
    const es_model *model = input->model;
    es_case_options what = {model, &input->rows, .sets = options->sets, .n_sets = options->n_sets,
                            .isa = options->run.isa};
    es_settings settings;
    if (options->min_r2 != NULL)
        ES_TRY(es_add_set(ctx, "min_r2", options->min_r2, &what.sets, &what.n_sets));
    if (options->until != ES_DATE_MAX)
        ES_TRY(es_add_set(ctx, "history_end", es_date_text(options->until).text, &what.sets,
                          &what.n_sets));
    ES_TRY(es_list_priors(ctx, model, &s->drawn, &s->n_drawn));
    ES_NEW(ctx, s->is_drawn, model->n_parameters);
    for (size_t v = 0; v < s->n_drawn; v++)
        s->is_drawn[s->drawn[v]] = true;
    what.varied = s->drawn;
    what.n_varied = s->n_drawn;
    ES_TRY(es_cases_make(ctx, &what, &s->cases));
    ES_TRY(make_written(ctx, s, what));
    what.deterministic = what.quiet = true;
    ES_TRY(es_cases_make(ctx, &what, &s->means));
    ES_TRY(es_case_inspect(ctx, s->means, (es_case){0}, &settings, NULL));
    s->has_history = settings.policy.history_end >= settings.policy.start_date;
    s->learnt = es_has_learnt_state(model) && s->has_history &&
                es_case_gives(s->cases, (es_case){0}, es_model_parameter(model, "fitted_until"));
    if (s->learnt && (options->data != NULL || options->min_r2 != NULL || options->max_draws > 0))
        es_warn(ctx, "scenarios start from the state that fit found, and none is rejected, so "
                     "--data, --min-r2 and --max-draws change nothing");
    if (options->data == NULL)
        return ES_OK;
    const es_table *data = options->data;
    what.n_varied = 0;
    ES_TRY(es_drop_unweighted(ctx, what, 0, &data));
    return es_observations_read(ctx, model, data, ES_DATE_MIN, options->until, &s->observations);
}

static es_status scenario_row(es_context *ctx, const es_sampler *s, size_t row, size_t number,
                              const es_sampled *scenario, es_stamper *stamper)
{
    es_sheet *sheet = &stamper->sheet;
    const char *state;
    es_sheet_scenario(sheet, s->written, (es_case){.row = row, .varied = scenario->varied}, number,
                      scenario->seed, s->is_drawn, s->drawn, s->n_drawn);
    es_sheet_number(sheet, scenario->r2, "r2");
    if (es_sheet_column(sheet, "run_seed"))
        es_write_textf(sheet->out, "%llu", (unsigned long long)s->options->run.seed);
    es_sheet_number(sheet, (double)scenario->draws, "draws");
    if (s->learnt && es_are_filtered(s->cases->rows))
        es_sheet_number(sheet, (double)s->options->scenarios, "filter_ess");
    if (s->has_history && es_sheet_column(sheet, "state")) {
        ES_TRY(es_snapshot_text(ctx, s->written, scenario->snapshot, &state));
        es_write_text(sheet->out, state);
    }
    return es_stamper_end_row(ctx, stamper, s->cases, (es_case){.row = row});
}

static es_status sample_batch(es_context *ctx, const es_sampler *s, es_target *target, size_t first,
                              size_t count, es_effort *effort, es_stamper *out)
{
    es_sampled *scenarios;
    ES_NEW(ctx, scenarios, count);
    ES_TRY(s->learnt ? es_draw_scenarios(ctx, s, target->row, first, count, scenarios)
                     : es_select_scenarios(ctx, s, target, first, count, effort, scenarios));
    if (s->options->rewind != ES_DATE_MAX && !s->learnt)
        ES_TRY(es_rewind_scenarios(ctx, s, target->row, scenarios, count));
    for (size_t i = 0; i < count; i++) {
        effort->needed += scenarios[i].draws;
        ES_TRY_IN(ctx, own, scenario_row(own, s, target->row, first + i, &scenarios[i], out));
    }
    return ES_OK;
}

/* The row's scenarios that lie in the slice, which counts through those of all rows. */
static es_status sample_row(es_context *ctx, const es_sampler *s, size_t row, es_slice slice,
                            es_stamper *out)
{
    const size_t each = s->options->scenarios;
    const size_t from = ES_MAX(slice.first, row * each);
    const size_t wanted = ES_MIN(slice.end, (row + 1) * each) - from;
    const size_t first = es_first_scenario(s->cases->rows, row, each) + from % each;
    const double total = (double)(slice.end - slice.first);
    es_effort effort = {0};
    es_target target;
    ES_TRY(es_collect_caveats(ctx, &ctx));
    ES_TRY(es_make_target(ctx, s, row, &target));
    for (size_t done = 0; done < wanted; done += SCENARIOS_AT_ONCE) {
        const size_t count = ES_MIN(wanted - done, SCENARIOS_AT_ONCE);
        effort.done = (double)(from - slice.first + done) / total;
        effort.share = (double)count / total;
        ES_TRY_IN(ctx, scratch,
                  sample_batch(scratch, s, &target, first + done, count, &effort, out));
    }
    if (s->has_history && !s->learnt)
        es_note(ctx, "%s%saccepted %zu of %zu draws (%.3g%%)",
                s->cases->rows->n_rows > 1 ? es_case_place(s->cases, (es_case){.row = row}).text
                                           : "",
                s->cases->rows->n_rows > 1 ? ": " : "", wanted, effort.needed,
                100 * (double)wanted / (double)effort.needed);
    return ES_OK;
}

/* A fit's state is that of its last day, so an earlier end of history needs another. */
static es_status end_earlier(es_context *ctx, const es_input **input,
                             const es_sample_options *options)
{
    const es_row *row = (*input)->rows.rows;
    es_date fitted;
    es_input *earlier;
    if (!es_has_learnt_state((*input)->model) || (*input)->rows.n_rows == 0 ||
        !es_parse_date(es_field(row, "fitted_until"), &fitted) || options->until >= fitted)
        return ES_OK;
    ES_NEW(ctx, earlier, 1);
    ES_TRY(es_refit_until(
        ctx, *input, &(es_filter_options){.until = options->until, .run = options->run}, earlier));
    *input = earlier;
    return ES_OK;
}

es_status es_sample(es_context *ctx, const es_input *input, const es_sample_options *options,
                    es_writer *out)
{
    es_sampler s = {.options = options};
    es_stamper stamper;
    es_slice slice;
    ES_TRY(es_collect_caveats(ctx, &ctx));
    ES_TRY(es_shard_given_input(ctx, options->run.shard, input, out));
    ES_TRY(es_shard_given_table(ctx, options->run.shard, "data", options->data, out));
    ES_TRY(es_check_sampling(ctx, &input->rows, options->scenarios));
    ES_TRY(end_earlier(ctx, &input, options));
    ES_TRY(start(ctx, input, &s));
    ES_TRY(es_stamper_open(ctx, input->model, &options->run, out, &stamper));
    ES_TRY(scenario_row(ctx, &s, 0, 0, &(es_sampled){0}, &stamper));
    ES_TRY(es_shard_slice(ctx, options->run.shard, input->rows.n_rows * options->scenarios, out,
                          &slice));
    for (size_t row = slice.first / options->scenarios;
         row * options->scenarios < slice.end && slice.first < slice.end; row++)
        ES_TRY_IN(ctx, scratch, sample_row(scratch, &s, row, slice, &stamper));
    es_progress(ctx, "sampling", 1);
    return es_stamper_flush(ctx, &stamper);
}
