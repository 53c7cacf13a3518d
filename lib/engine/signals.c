/* Thresholds on a signal are in its units, so they mean nothing without its scale. */
#include "engine/compiled.h"

#include "epistage/paths.h"
#include "epistage/series.h"

static es_status check_case(es_context *ctx, const es_cases *cases, es_case which, size_t signal)
{
    const es_model *model = cases->model;
    const char *scale = es_series_parameter(model, signal, ES_SCALE);
    const size_t p = es_model_parameter(model, scale);
    const es_row *row = &cases->rows->rows[which.row];
    const bool known = es_has_own_scale(model, signal) || es_case_gives(cases, which, p);
    /* A stored state holds the last days of the signal, at the scale that it was sampled with. */
    const bool changed = *es_field(row, "state") != '\0' &&
                         !es_equal(es_case_given(cases, which, p), es_field(row, scale));
    es_settings s;
    size_t terms[ES_MAX_TERMS];
    if (known && !changed)
        return ES_OK;
    ES_TRY(es_case_inspect(ctx, cases, which, &s, NULL));
    const double watched[] = {s.policy.indicator, s.policy.second_indicator,
                              s.policy.safety_output};
    for (size_t w = 0; w < ES_COUNT(watched); w++)
        for (size_t t = es_sum_terms(watched[w], terms); t-- > 0;)
            if (terms[t] == signal)
                return ES_FAIL(ctx,
                               "the policy watches %s, whose units %s; fit data that have it, or "
                               "give %s before the scenarios are sampled",
                               model->outputs[signal].name,
                               known ? "are not those of the scenarios" : "are unknown", scale);
    return ES_OK;
}

es_status es_check_watched(es_context *ctx, const es_cases *cases)
{
    const es_model *model = cases->model;
    const size_t n_policies = es_policies_see_alike(cases) ? 1 : cases->policies->n_rows;
    for (size_t o = 0; o < model->n_totals; o++) {
        if (es_series_parameter(model, o, ES_SCALE) == NULL)
            continue;
        for (size_t r = 0; r < cases->rows->n_rows; r++)
            for (size_t p = 0; p < (r == 0 ? n_policies : 1); p++)
                ES_TRY(check_case(ctx, cases, (es_case){r, p, NULL}, o));
    }
    return ES_OK;
}
