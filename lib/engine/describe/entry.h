/* One row of a model's description. */
#ifndef EPISTAGE_ENGINE_DESCRIBE_ENTRY_H
#define EPISTAGE_ENGINE_DESCRIBE_ENTRY_H

#include "engine/compiled.h"
#include "epistage/describe.h"
#include "io/sheet.h"

/* NULL is an empty cell. */
typedef struct {
    const char *kind, *name, *value, *number, *from, *until, *unit, *prior, *lower, *upper, *about,
        *source;
} es_entry;

typedef struct {
    const es_describe_options *options;
    const es_cases *cases;
    es_sheet sheet;
} es_description;

/* Leaves out an entry of a kind that was not asked for. */
es_status es_write_entry(es_description *description, const es_entry *entry);
es_status es_describe_parameter(es_context *ctx, es_description *out, size_t index);

#endif
