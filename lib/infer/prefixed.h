/* Parameters that say how another is estimated, such as knots_beta. */
#ifndef EPISTAGE_INFER_PREFIXED_H
#define EPISTAGE_INFER_PREFIXED_H

#include "epistage/model.h"

#include <stdio.h>

/* The parameter <prefix><name>, or ES_NONE. */
static inline size_t es_prefixed(const es_model *model, const char *prefix, const char *name)
{
    char whole[256];
    (void)snprintf(whole, sizeof whole, "%s%s", prefix, name);
    return es_model_parameter(model, whole);
}

#endif
