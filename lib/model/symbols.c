/* The names that expressions can use, and the formulas that use them. */
#include "model/loader.h"

#include <string.h>

static const char *const reserved[] = {"and",  "or",         "not",          "inherited", "never",
                                       "none", "date",       "day",          "weekday",   "weekend",
                                       "dt",   "in_history", "current_stage"};

const es_symbol *es_find_symbol(const es_definitions *definitions, const char *name)
{
    const size_t found = es_index_find_text(&definitions->names, name);
    return found == ES_NONE ? NULL : &definitions->symbols[found];
}

size_t es_find_kind(const es_definitions *definitions, const char *name, es_symbol_kind kind)
{
    const es_symbol *symbol = es_find_symbol(definitions, name);
    return symbol != NULL && symbol->kind == kind ? symbol->index : ES_NONE;
}

/* Any two names of a letter or two are one slip apart. */
bool es_is_near(const char *known, const char *name)
{
    return es_same_name(known, name) || (strlen(known) > 2 && es_one_slip_apart(known, name));
}

size_t es_find_column(const es_model *model, const char *name)
{
    const size_t p = es_model_parameter(model, name);
    return p != ES_NONE && model->definitions->quantities[p].is_column ? p : ES_NONE;
}

bool es_is_known(const es_model *model, const char *name)
{
    return es_find_symbol(model->definitions, name) != NULL || es_equal(name, "pi") ||
           es_find_name(reserved, ES_COUNT(reserved), name) != ES_NONE ||
           es_model_output(model, name) != ES_NONE || es_find_column(model, name) != ES_NONE;
}

static es_status need_name(es_context *ctx, const char *name)
{
    if (!es_is_name(name) || strlen(name) > ES_MAX_NAME)
        return ES_FAIL(ctx,
                       "'%.*s' is not a name; use up to %d letters, digits and _, a letter first",
                       ES_MAX_NAME, name, ES_MAX_NAME);
    for (size_t i = 0; i < ES_COUNT(reserved); i++)
        if (es_equal(name, reserved[i]))
            return ES_FAIL(ctx, "'%s' is a word of the expression language; choose another", name);
    return ES_OK;
}

es_status es_check_names(es_context *ctx, const es_table *table)
{
    const size_t column = es_column(table->header, "name");
    es_index seen = {0};
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        const char *name = es_cell(row, column);
        size_t first;
        ES_TRY_CELL(ctx, row, column, need_name(ctx, name));
        ES_TRY(es_index_add_text(ctx, &seen, name, &first));
        if (first < r)
            return ES_FAIL_CELL(ctx, row, column, "line %zu is also named '%s'; rename one",
                                table->rows[first].line, name);
    }
    return ES_OK;
}

es_status es_declare(es_loader *loader, const char *name, es_symbol symbol)
{
    static const char *const kinds[] = {"parameter", "compartment or state", "flow", "stage",
                                        "dimension"};
    const es_symbol *taken = es_find_symbol(loader->definitions, name);
    ES_TRY(need_name(loader->ctx, name));
    if (taken != NULL)
        return ES_FAIL(loader->ctx, "'%s' already names a %s; choose another name", name,
                       kinds[taken->kind]);
    return es_add_symbol(loader, name, symbol);
}

es_status es_add_symbol(es_loader *loader, const char *name, es_symbol symbol)
{
    es_definitions *d = loader->definitions;
    size_t number;
    ES_TRY(es_index_add_text(loader->ctx, &d->names, name, &number));
    ES_RESERVE(loader->ctx, d->symbols, number + 1);
    d->symbols[number] = symbol;
    return ES_OK;
}
