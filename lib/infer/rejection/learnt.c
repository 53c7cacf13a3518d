/* Scenarios from a fit that holds today's state and its covariance. */
#include "infer/rejection/sampler.h"

#include "epistage/random.h"
#include "infer/kalman/kalman.h"

#include <math.h>

/* A replay runs the fitted history again up to its first day. What regions share, such as the
 * stages' effects, does not change with time, and keeps its draw. */
static es_status rewind_all(es_context *ctx, const es_sampler *s, size_t row, const es_today *today,
                            const double *drawn, size_t count, es_sampled *scenarios)
{
    const size_t size = s->cases->snapshot_size;
    ES_TRY(es_rewind_scenarios(ctx, s, row, scenarios, count));

    for (const es_direction *x = today->directions; x < today->directions + today->n; x++)
        for (size_t i = 0;
             es_prefixed(s->cases->model, "shared_", x->stock->name) != ES_NONE && i < count; i++)
            scenarios[i].snapshot[x->cells[0]] = drawn[i * size + x->cells[0]];
    return ES_OK;
}

es_status es_draw_scenarios(es_context *ctx, const es_sampler *s, size_t row, size_t first,
                            size_t count, es_sampled *scenarios)
{
    const size_t size = s->cases->snapshot_size;
    es_settings settings;
    es_today today;
    double *states, *varied;
    ES_TRY(es_today_read(ctx, s->cases, row, &today));
    ES_TRY(es_case_inspect(ctx, s->cases, (es_case){.row = row}, &settings, NULL));
    if (settings.policy.history_end + 1 != today.mean[ES_SNAPSHOT_DATE])
        return ES_FAIL(ctx,
                       "%s: the fit's state is that of %s, and history_end is %s; use fit "
                       "--until to end earlier, or --rewind for a replay",
                       es_case_place(s->cases, (es_case){.row = row}).text,
                       es_date_text((es_date)today.mean[ES_SNAPSHOT_DATE] - 1).text,
                       es_date_text((es_date)settings.policy.history_end).text);
    ES_NEW(ctx, states, count * size);
    ES_NEW(ctx, varied, count * s->n_drawn);
    for (size_t i = 0; i < count; i++) {
        const uint64_t seed = es_scenario_seed(s->options->run.seed, (uint32_t)(first + i), 0);
        es_today_draw(&today, s->cases, seed, states + i * size);
        es_draw_parameters(s, row, seed, varied + i * s->n_drawn);
        scenarios[i] = (es_sampled){seed, 1, NAN, varied + i * s->n_drawn, states + i * size};
    }
    return s->options->rewind == ES_DATE_MAX
               ? ES_OK
               : rewind_all(ctx, s, row, &today, states, count, scenarios);
}
