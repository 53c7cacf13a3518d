/* What qualifies the risk: caveats that came with the streams, and values changed since. */
#include "present/report/brief.h"

#include "epistage/paths.h"
#include "epistage/stamp.h"

es_status es_refuse_outdated(es_context *ctx, const es_brief *brief, const es_table *results)
{
    const char *changes;
    ES_TRY(es_changes_since(ctx, brief->model, results, &changes));
    if (*changes == '\0')
        return ES_OK;
    return ES_FAIL(ctx,
                   "%s: %s changed after its risk was worked out; make it again, or give report "
                   "the scenarios and the policy alone",
                   results->header->file, changes);
}

static es_status check_optimum(es_context *ctx, es_brief *brief)
{
    const es_brief_input *scenarios = brief->parts[ES_PART_SCENARIOS];
    const es_table optimum = es_row_table(brief->optimum);
    const es_row *row =
        scenarios != NULL && !brief->attached ? scenarios->table.rows : brief->optimum;
    const char *changes;
    es_cases *cases;
    ES_TRY(es_policy_cases(ctx, brief->model, row, row != brief->optimum ? &optimum : NULL,
                           (es_names){0}, &cases));
    ES_TRY(es_risk_changes(ctx, cases, (es_case){0}, brief->optimum, &changes));
    brief->outdated = *changes != '\0';
    if (brief->outdated && brief->chosen_case == NULL)
        return ES_FAIL(ctx,
                       "%s: %s changed after this policy was chosen; run optimize again, or give "
                       "report the scenarios too",
                       optimum.header->file, changes);
    if (brief->outdated)
        es_caveat(ctx,
                  "%s changed after the policy was chosen; its risk is worked out again, but "
                  "another policy may now be better",
                  changes);
    return ES_OK;
}

es_status es_gather_caveats(es_context *ctx, es_brief *brief)
{
    const es_brief_input *fit = brief->parts[ES_PART_FIT];
    /* Beside newer scenarios, a policy's own caveats are those of a fit that is no longer used. */
    const es_row *rows[] = {fit != NULL ? fit->table.rows : NULL,
                            brief->chosen_case != NULL ? brief->chosen_case : brief->optimum};
    const char *all = "";
    if (brief->optimum != NULL && brief->model != NULL)
        ES_TRY(check_optimum(ctx, brief));
    for (size_t i = 0; i < ES_COUNT(rows); i++)
        if (rows[i] != NULL && !es_cell_is_missing(rows[i], es_column(rows[i]->header, "caveats")))
            ES_TRY(es_add_caveats(ctx, es_field(rows[i], "caveats"), &all));
    if (brief->model != NULL && !es_has_learnt_state(brief->model))
        ES_TRY(es_add_caveats(ctx,
                              "this risk leaves out drift: real transmission wanders from week to "
                              "week and this model's does not, so the true risk is likely higher",
                              &all));
    ES_TRY(es_add_collected(ctx, &all));
    return es_split(ctx, all, ES_CAVEAT_SEPARATOR, &brief->caveats.items, &brief->caveats.count);
}
