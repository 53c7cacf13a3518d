/* strata.csv and indexes.csv. A layer that names a dimension replaces all of its levels. */
#include "model/loader.h"

#include <string.h>

static es_status need_dimension(es_loader *loader, const char *name, size_t *axis)
{
    es_strata *strata = &loader->definitions->strata;
    *axis = es_find_axis(strata, name);
    if (*axis < ES_MAX_DIMENSIONS)
        return ES_OK;
    for (*axis = 0; *axis < ES_MAX_DIMENSIONS && strata->axis[*axis].name != NULL;)
        ++*axis;
    if (*axis == ES_MAX_DIMENSIONS)
        return ES_FAIL(loader->ctx, "a model may have %d dimensions; merge some",
                       ES_MAX_DIMENSIONS);
    const size_t twin = *axis + ES_MAX_DIMENSIONS;
    strata->axis[*axis].name = name;
    ES_ASSIGN(strata->axis[twin].name, es_format(loader->ctx, "contact_%s", name));
    ES_TRY(es_declare(loader, name, (es_symbol){ES_IS_AXIS, *axis}));
    return es_declare(loader, strata->axis[twin].name, (es_symbol){ES_IS_AXIS, twin});
}

static es_status add_level(es_loader *loader, const es_row *row, bool of_people, es_axes *begun)
{
    es_context *ctx = loader->ctx;
    es_strata *strata = &loader->definitions->strata;
    const char *level = es_field(row, "level");
    size_t axis;
    ES_TRY(need_dimension(loader, es_field(row, "dimension"), &axis));
    es_dimension *d = &strata->axis[axis];
    if (!es_has_axis(*begun, axis)) {
        *d = (es_dimension){.name = d->name};
        strata->statuses &= ~(1U << axis);
    }
    if (es_same_name(es_field(row, "kind"), "status"))
        strata->statuses |= 1U << axis;
    else if (*es_field(row, "kind") != '\0')
        return ES_FAIL(ctx, "unknown kind '%s'; write status, or nothing", es_field(row, "kind"));
    *begun |= 1U << axis;
    if (*level == '\0' || strpbrk(level, ":=[]'|") != NULL)
        return ES_FAIL(ctx, "a level needs a name, without any of : = [ ] ' |");
    ES_TRY(es_add_level(ctx, d, level));
    es_dimension *twin = &strata->axis[axis + ES_MAX_DIMENSIONS];
    *twin = (es_dimension){twin->name, d->levels, d->n_levels, d->keys};
    if (of_people)
        strata->people |= 1U << axis;
    if (d->n_levels > ES_MAX_STRATA || es_strata_size(strata, strata->people) > ES_MAX_STRATA)
        return ES_FAIL(ctx, "a model may have %d strata; merge some levels", ES_MAX_STRATA);
    return ES_OK;
}

es_status es_load_dimensions(es_loader *loader)
{
    static const char *const files[] = {"strata.csv", "indexes.csv"};
    for (size_t layer = 0; layer < loader->n_layers; layer++) {
        es_axes begun = 0;
        for (size_t f = 0; f < ES_COUNT(files); f++) {
            es_table table;
            ES_TRY(es_layer_table(loader, layer, files[f],
                                  f == 0 ? "!dimension,!level,kind" : "!dimension,!level", &table));
            for (size_t r = 0; r < table.n_rows; r++)
                ES_TRY_CELL(loader->ctx, &table.rows[r], ES_NONE,
                            add_level(loader, &table.rows[r], f == 0, &begun));
        }
    }
    return ES_OK;
}

es_status es_row_stratum(const es_loader *loader, const es_row *row, es_stratum *stratum)
{
    const es_strata *strata = &loader->definitions->strata;
    *stratum = (es_stratum){0};
    for (size_t c = 0; c < row->header->n_columns; c++) {
        const size_t axis = es_find_axis(strata, row->header->names[c]);
        if (axis != ES_NONE && *es_cell(row, c) != '\0')
            ES_TRY_CELL(loader->ctx, row, c,
                        es_stratum_set(loader->ctx, strata, axis, es_cell(row, c), stratum));
    }
    return ES_OK;
}
