/* Telling a square matrix from a table whose columns are parameters. */
#include "model/loader.h"

#include <string.h>

static bool is_level(const es_loader *loader, size_t axis, const char *text)
{
    return es_find_level(&loader->definitions->strata.axis[axis], text) != ES_NONE;
}

static es_status is_used(const es_loader *loader, const char *name, bool *used)
{
    static const char *const files[] = {"flows.csv", "parameters.csv", "outputs.csv", "states.csv",
                                        "compartments.csv"};
    static const char *const columns[] = {"rate", "value", "initial", "change", "update", "noise"};
    *used = false;
    for (size_t i = 0; !*used && i < loader->n_layers * ES_COUNT(files); i++) {
        es_table table;
        ES_TRY(
            es_layer_table(loader, i / ES_COUNT(files), files[i % ES_COUNT(files)], NULL, &table));
        for (size_t j = 0; !*used && j < table.n_rows * ES_COUNT(columns); j++) {
            const es_formula *formula = NULL;
            ES_TRY(es_field_formula(loader->ctx, &table.rows[j / ES_COUNT(columns)],
                                    columns[j % ES_COUNT(columns)], &formula));
            *used = formula != NULL && es_expr_mentions(formula->expr, name);
        }
    }
    return ES_OK;
}

/* Levels such as young and old could name parameters too. The model's expressions tell which. */
static es_status names_parameters(const es_loader *loader, const es_header *header,
                                  const es_matrix *m, bool *names)
{
    *names = true;
    for (size_t c = 0; c < header->n_columns; c++)
        *names &= es_is_name(header->names[c]) || !is_level(loader, m->across, header->names[c]);
    bool used = false;
    if (*names)
        ES_TRY(is_used(loader, m->name, &used));
    for (size_t c = 0; used && *names && c < header->n_columns; c++)
        if (is_level(loader, m->across, header->names[c]))
            ES_TRY(is_used(loader, header->names[c], names));
    return ES_OK;
}

/* Most of the columns must be levels, so that a slip in one is reported as that. */
static bool fits_dimension(const es_loader *loader, const es_table *table, size_t axis,
                           es_matrix *m)
{
    const es_strata *strata = &loader->definitions->strata;
    size_t levels = 0, others = 0;
    *m = (es_matrix){m->name, axis, axis + ES_MAX_DIMENSIONS, ES_NONE};
    for (size_t c = 0; c < table->header->n_columns; c++) {
        const char *name = table->header->names[c];
        const size_t named = es_find_axis(strata, name);
        if (named == m->down || named == m->across ||
            (named == ES_NONE && c == 0 && !is_level(loader, axis, name) &&
             is_level(loader, axis, es_cell(table->rows, c)))) {
            if (m->labels != ES_NONE)
                return false;
            m->labels = c;
            m->down = named == ES_NONE ? axis : named;
            m->across = m->down ^ ES_MAX_DIMENSIONS;
        } else if (is_level(loader, axis, name)) {
            levels++;
        } else {
            others += named == ES_NONE && !es_is_remark(name);
        }
    }
    return levels > 0 && levels >= others &&
           (m->labels != ES_NONE ||
            (table->n_rows == levels && table->header->n_columns == levels));
}

es_status es_find_matrix(const es_loader *loader, const es_table *table, const char *file,
                         es_matrix *m)
{
    const es_strata *strata = &loader->definitions->strata;
    size_t axis = 0;
    bool plain = true;
    ES_ASSIGN(m->name, es_copy_n(loader->ctx, file, strcspn(file, ".")));
    while (table->n_rows > 0 && axis < ES_MAX_DIMENSIONS && !fits_dimension(loader, table, axis, m))
        axis++;
    if (table->n_rows > 0 && axis < ES_MAX_DIMENSIONS)
        ES_TRY(names_parameters(loader, table->header, m, &plain));
    if (plain) {
        *m = (es_matrix){.labels = ES_NONE};
        return ES_OK;
    }
    if (es_strata_size(strata, 1U << m->down | 1U << m->across) > ES_MAX_CELLS)
        return ES_FAIL(loader->ctx, "%s: a matrix may have %d cells; merge some levels",
                       table->header->file, ES_MAX_CELLS);
    for (size_t l = 0; l < strata->axis[axis].n_levels; l++) {
        const char *level = strata->axis[axis].levels[l];
        bool has_row = m->labels == ES_NONE;
        for (size_t r = 0; !has_row && r < table->n_rows; r++)
            has_row = es_same_name(es_cell(&table->rows[r], m->labels), level);
        if (!has_row || es_column(table->header, level) == ES_NONE)
            return ES_FAIL(loader->ctx, "%s: the matrix has no %s for '%s'; add one",
                           table->header->file, has_row ? "column" : "row", level);
    }
    return ES_OK;
}

es_status es_matrix_stratum(const es_loader *loader, const es_matrix *m, const es_table *table,
                            size_t row, size_t column, es_stratum *stratum)
{
    es_context *ctx = loader->ctx;
    const es_strata *strata = &loader->definitions->strata;
    const es_row *cells = &table->rows[row];
    if (!es_has_axis(stratum->axes, m->down))
        ES_TRY_CELL(ctx, cells, m->labels,
                    es_stratum_set(ctx, strata, m->down,
                                   m->labels == ES_NONE ? table->header->names[row]
                                                        : es_cell(cells, m->labels),
                                   stratum));
    ES_TRY_AT(ctx, es_stratum_set(ctx, strata, m->across, table->header->names[column], stratum),
              "%s, column %zu", table->header->file, column + 1);
    return ES_OK;
}
