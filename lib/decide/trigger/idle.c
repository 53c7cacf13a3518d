/* `trigger` runs no model, so most of a model's parameters mean nothing to it. */
#include "decide/trigger/watch.h"

#include "engine/probe.h"
#include "engine/sets.h"
#include "engine/settings.h"

/* The policy without what only a simulation reads. */
static es_status deciding_part(es_context *ctx, const es_case_options *what, es_policy *policy)
{
    es_settings settings;
    ES_TRY(es_probe(ctx, *what, 0, NULL, 0, &settings, NULL));
    *policy = settings.policy;
    policy->history_end = policy->constraint = 0;
    policy->site_trigger = policy->site_beds = policy->site_delay = policy->site_days = 0;
    if (!es_has_second(policy)) {
        policy->second_window = policy->second_indicator = 0;
        for (size_t s = 0; s < policy->n_stages; s++)
            policy->rules[s].second_threshold = 0;
    }
    return ES_OK;
}

static bool same_policy(const es_policy *a, const es_policy *b)
{
    return es_hash(0, a, sizeof *a) == es_hash(0, b, sizeof *b);
}

/* A number is idle if another gives the same policy, and other text if leaving it out does. */
static es_status check_set(es_context *ctx, const es_watch *w, es_case_options what, size_t index)
{
    const char *name, *value, **sets;
    es_setting_list list;
    es_policy given, other;
    double number;
    ES_TRY(es_set_split(ctx, what.sets[index], &name, &value));
    ES_TRY(es_list_settings(ctx, w->model, &list));
    const size_t setting = es_find_setting(&list, name);
    const bool numeric = es_parse_number(value, &number);
    if (setting != ES_NONE && (list.offsets[setting] == ES_NONE ? w->series != NULL : !numeric) &&
        !es_same_name(name, "constraint") && !es_same_name(name, "end_date"))
        return ES_OK;
    what.quiet = true;
    ES_TRY(deciding_part(ctx, &what, &given));
    ES_COPY(ctx, sets, what.sets, what.n_sets);
    what.sets = sets;
    if (numeric)
        ES_ASSIGN(sets[index],
                  es_format(ctx, "%s=%s", name, es_number_text(number == 0 ? 1 : number / 2).text));
    else
        sets[index] = sets[--what.n_sets];
    if (deciding_part(ctx, &what, &other) == ES_OK && same_policy(&given, &other))
        es_warn(ctx, "--set %s has no effect on the stage that observed counts call for", name);
    return ES_OK;
}

es_status es_warn_of_idle_sets(es_context *ctx, const es_watch *w, const es_case_options *what,
                               const es_trigger_options *options)
{
    for (size_t i = options->n_sets - options->n_typed_sets; i < options->n_sets; i++)
        for (size_t k = 0; k < what->n_sets; k++)
            if (es_equal(what->sets[k], options->sets[i]))
                ES_TRY_IN(ctx, scratch, check_set(scratch, w, *what, k));
    return ES_OK;
}
