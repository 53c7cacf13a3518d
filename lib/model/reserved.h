/* Every name that C expects of a model. docs/reference/names.md is tested against this table. */
#ifndef EPISTAGE_MODEL_RESERVED_H
#define EPISTAGE_MODEL_RESERVED_H

#include "model/definitions.h"

/* Every model has the names of the first three groups. The others are read if a model has them. */
typedef enum {
    ES_NAMES_SERIES,
    ES_NAMES_RUN,
    ES_NAMES_POLICY,
    ES_NAMES_OUTPUT,
    ES_NAMES_REGION,
    ES_NAMES_INIT, /* only the model itself reads these */
    ES_NAMES_FIT,
    ES_NAMES_PARTICLE,
    ES_NAMES_KALMAN,
    ES_N_NAME_GROUPS
} es_name_group;

typedef struct {
    es_name_group group;
    /* It may end in <stage>, <stricter stage>, <series>, <parameter> or <state>. So may the
     * default, where a lone <stage> is the mildest. "" is no default. */
    const char *name, *value, *about;
    es_value_type type;
} es_reserved_name;

/* The first are the traits of a series, in the order of es_trait. */
extern const es_reserved_name es_reserved[];
extern const size_t es_n_reserved;
extern const char *const es_name_groups[ES_N_NAME_GROUPS];

/* The row that a parameter of the model stands for, or NULL. */
const es_reserved_name *es_find_reserved(const es_model *model, const char *name);

#endif
