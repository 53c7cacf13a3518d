/* Lists of NAME=VALUE, and the flags that stand for them. */
#include "engine/sets.h"

#include "epistage/text.h"

#include <string.h>

static char *trimmed(es_context *ctx, const char *first, const char *end)
{
    first += strspn(first, " ");
    while (end > first && end[-1] == ' ')
        end--;
    return es_copy_n(ctx, first, (size_t)(end - first));
}

es_status es_set_split(es_context *ctx, const char *set, const char **name, const char **value)
{
    /* A stratum may have signs of its own: beta[age=65+]=1. */
    const char *first = strpbrk(set, "[="), *close = strchr(set, ']');
    const char *sign = strchr(first != NULL && *first == '[' && close != NULL ? close : set, '=');
    if (sign == NULL || sign == set || sign[1 + strspn(sign + 1, " ")] == '\0')
        return ES_FAIL_AS(ctx, ES_USAGE, "'%s' sets nothing; write NAME=VALUE", set);
    ES_ASSIGN(*name, trimmed(ctx, set, sign));
    ES_ASSIGN(*value, trimmed(ctx, sign + 1, sign + strlen(sign)));
    return ES_OK;
}

/* What follows the name and any spaces, or "" if the set starts otherwise. */
static const char *after_name(const char *set, const char *name)
{
    const char *rest = es_after(set + strspn(set, " "), name);
    return rest == NULL ? "" : rest + strspn(rest, " ");
}

const char *es_sets_value(const char *const *sets, size_t n_sets, const char *name)
{
    for (size_t i = n_sets; i-- > 0;) {
        const char *sign = after_name(sets[i], name);
        if (*sign == '=')
            return sign + 1 + strspn(sign + 1, " ");
    }
    return NULL;
}

bool es_sets_mention(const char *const *sets, size_t n_sets, const char *name)
{
    for (size_t i = 0; i < n_sets; i++)
        if (*after_name(sets[i], name) == '[')
            return true;
    return es_sets_value(sets, n_sets, name) != NULL;
}

es_status es_add_set(es_context *ctx, const char *name, const char *value, const char *const **sets,
                     size_t *n_sets)
{
    const char **all;
    ES_NEW(ctx, all, *n_sets + 1);
    for (size_t i = 0; i < *n_sets; i++)
        all[i] = (*sets)[i];
    ES_ASSIGN(all[*n_sets], es_format(ctx, "%s=%s", name, value));
    *sets = all;
    ++*n_sets;
    return ES_OK;
}

es_status es_replace_set(es_context *ctx, const char *name, const char *value,
                         const char *const **sets, size_t *n_sets)
{
    const char **others;
    size_t count = 0;
    ES_NEW(ctx, others, *n_sets);
    for (size_t i = 0; i < *n_sets; i++)
        if (*after_name((*sets)[i], name) != '=')
            others[count++] = (*sets)[i];
    *sets = others;
    *n_sets = count;
    return es_add_set(ctx, name, value, sets, n_sets);
}

/* --thresholds gives constant levels, so the model's own step stands only if a set speaks of it. */
static es_status drop_step(es_context *ctx, const es_model *model, const char *const **sets,
                           size_t *n_sets)
{
    bool kept = es_equal(model->parameters[es_model_parameter(model, "step_date")].value, "never");
    for (size_t i = 0; i < *n_sets; i++)
        kept |= es_after((*sets)[i], "step_date") != NULL || es_after((*sets)[i], "later_") != NULL;
    for (size_t s = 1; !kept && s < model->n_stages; s++) {
        const char *later, *first;
        ES_ASSIGN(later, es_format(ctx, "later_%s", model->stages[s]));
        ES_ASSIGN(first, es_format(ctx, "threshold_%s", model->stages[s]));
        ES_TRY(es_add_set(ctx, later, first, sets, n_sets));
    }
    return ES_OK;
}

es_status es_policy_sets(es_context *ctx, const es_model *model, const char *thresholds,
                         const char *stage, const char *const **sets, size_t *n_sets)
{
    const char **values;
    size_t count = 0;
    if (thresholds != NULL && stage != NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--stage holds one stage whatever the thresholds; give one of them");
    ES_TRY(es_split(ctx, thresholds == NULL ? "" : thresholds, ',', &values, &count));
    if (thresholds != NULL && count != model->n_stages - 1) {
        const char *stages;
        ES_ASSIGN(stages, es_join(ctx, model->stages + 1, model->n_stages - 1, ", "));
        return ES_FAIL_AS(ctx, ES_USAGE, "--thresholds needs %zu values, for %s; it has %zu",
                          model->n_stages - 1, stages, count);
    }
    for (size_t s = 0; s < count; s++) {
        const char *name;
        ES_ASSIGN(name, es_format(ctx, "threshold_%s", model->stages[s + 1]));
        if (es_sets_value(*sets, *n_sets, name) != NULL)
            return ES_FAIL_AS(ctx, ES_USAGE, "--thresholds and --set both give %s; keep one", name);
        ES_TRY(es_add_set(ctx, name, values[s], sets, n_sets));
    }
    if (thresholds != NULL)
        ES_TRY(drop_step(ctx, model, sets, n_sets));
    if (thresholds == NULL && stage == NULL)
        return ES_OK;
    return es_add_set(ctx, "stage", stage == NULL ? "none" : stage, sets, n_sets);
}
