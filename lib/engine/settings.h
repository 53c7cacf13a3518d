/* The parameters that fill an es_settings, by name. */
#ifndef EPISTAGE_ENGINE_SETTINGS_H
#define EPISTAGE_ENGINE_SETTINGS_H

#include "epistage/cases.h"
#include "epistage/text.h"

/* The traits that bear on what a policy sees come first. */
#define ES_N_SEEN_TRAITS (ES_NOISE + 1)

typedef struct {
    const char **names;
    size_t *offsets; /* of a double in es_settings, or ES_NONE for a trait of a series */
    size_t count;
} es_setting_list;

es_status es_list_settings(es_context *ctx, const es_model *model, es_setting_list *list);
/* Whether it bears on the signal, which policies that share a path must have in common. */
bool es_setting_is_seen(const es_setting_list *list, size_t setting);
/* The dates alone; es_policy_check does the policy. */
es_status es_check_dates(es_context *ctx, const es_settings *settings);
/* Whether some level of an indicator would tighten the stage. */
bool es_policy_has_levels(const es_policy *policy);

es_status es_check_trait(es_context *ctx, const es_model *model, size_t output, es_trait trait,
                         double value);

static inline size_t es_find_setting(const es_setting_list *list, const char *name)
{
    return es_find_name(list->names, list->count, name);
}

static inline double *es_setting(es_settings *settings, size_t offset)
{
    return (double *)((char *)settings + offset);
}

#endif
