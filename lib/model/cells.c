/* Reading the cells of a model's tables. */
#include "model/loader.h"

static es_status make_formula(es_context *ctx, es_formula fields, const es_formula **formula)
{
    ES_TRY_AT(ctx, es_expr_parse(ctx, fields.text, &fields.expr), "%s", fields.place);
    ES_ASSIGN(fields.place, es_copy(ctx, fields.place));
    ES_COPY(ctx, *formula, &fields, 1);
    return ES_OK;
}

es_status es_formula_parse(es_context *ctx, const char *text, const char *place,
                           const es_formula **formula)
{
    return make_formula(ctx, (es_formula){.text = text, .place = place}, formula);
}

es_status es_cell_formula(es_context *ctx, const es_row *row, size_t column,
                          const es_formula **formula)
{
    const char *text = "";
    if (column != ES_NONE)
        ES_TRY(es_cell_plain(ctx, row, column, &text));
    if (*text == '\0')
        return ES_OK;
    const es_place place = es_cell_place(row, column);
    return make_formula(ctx, (es_formula){NULL, text, place.text, *formula}, formula);
}

es_status es_field_formula(es_context *ctx, const es_row *row, const char *column,
                           const es_formula **formula)
{
    return es_cell_formula(ctx, row, es_column(row->header, column), formula);
}

es_status es_field_choice(es_context *ctx, const es_row *row, const char *column,
                          const char *const *words, size_t count, size_t *choice)
{
    const char *word = es_field(row, column), *list;
    if (*word == '\0')
        return ES_OK;
    *choice = es_find_name(words, count, word);
    if (*choice != ES_NONE)
        return ES_OK;
    ES_ASSIGN(list, es_join(ctx, words, count, ", "));
    return ES_FAIL_CELL(ctx, row, es_column(row->header, column), "write one of %s, not '%s'", list,
                        word);
}

es_status es_field_axes(const es_loader *loader, const es_row *row, const char *column,
                        es_axes *axes)
{
    const char *text = es_field(row, column);
    if (*text != '\0')
        ES_TRY_CELL(loader->ctx, row, es_column(row->header, column),
                    es_axes_parse(loader->ctx, &loader->definitions->strata, text, axes));
    return ES_OK;
}

void es_field_text(const es_row *row, const char *column, const char **text)
{
    if (*es_field(row, column) != '\0')
        *text = es_field(row, column);
}
