/* Reading lists of NAME=VALUE, as --set gives them. Spaces around the sign do not count. */
#ifndef EPISTAGE_ENGINE_SETS_H
#define EPISTAGE_ENGINE_SETS_H

#include "epistage/policy.h"

/* Errors are ES_USAGE. */
es_status es_set_split(es_context *ctx, const char *set, const char **name, const char **value);
/* What the last set of just that name gives, or NULL. The name may be a stratum's: beta[young]. */
const char *es_sets_value(const char *const *sets, size_t n_sets, const char *name);
/* Whether some set gives the parameter, or any stratum of it. */
bool es_sets_mention(const char *const *sets, size_t n_sets, const char *name);

#endif
