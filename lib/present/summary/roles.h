/* What the outputs of some rows are. Each function takes NULL for rows that name no model. */
#ifndef EPISTAGE_PRESENT_SUMMARY_ROLES_H
#define EPISTAGE_PRESENT_SUMMARY_ROLES_H

#include "epistage/model.h"

/* For NULL, one that has the standard outputs and limits, and nothing else. */
const es_model *es_model_or_standard(const es_model *model);
/* Its number in the model, or ES_NONE. */
size_t es_own_output(const es_model *model, const char *name);
/* The model's, or else the standard one that has this name or this stratum; or NULL. */
const es_output *es_known_output(const es_model *model, const char *name);
/* The name of the output with a role from admissions to deaths. "" if none can have it. */
const char *es_role_output(const es_model *model, es_series_role role);
/* Whether it counts people in one of those roles. */
static inline bool es_is_head_count(const es_output *output)
{
    return output->role != ES_SERIES_OTHER && output->role != ES_SERIES_SIGNAL;
}
/* The first limit on an output, or NULL. */
const es_limit *es_limit_on(const es_model *model, const char *output);

#endif
