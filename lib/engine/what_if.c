#include "engine/what_if.h"

#include "engine/compiled.h"
#include "model/loader.h"

#include <string.h>

static size_t name_column(const es_header *header)
{
    const size_t column = es_column(header, "what_if");
    return column != ES_NONE ? column : es_column(header, "name");
}

const char *es_what_if_name(const es_row *what_if)
{
    return es_cell(what_if, name_column(what_if->header));
}

/* Elsewhere an unknown column is a label. Here it would be a case that tests nothing. */
static es_status check_columns(es_context *ctx, const es_model *model, const es_header *header)
{
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *name = header->names[c];
        if (es_same_name(name, "risk_limit"))
            return ES_FAIL(ctx, "%s, column %s: every case has the same limit; give it with --risk",
                           header->file, name);
        if (c != name_column(header) && !es_is_remark(name))
            ES_TRY_AT(ctx, es_check_parameter(ctx, model, name, ES_FAILED), "%s, column %s",
                      header->file, name);
    }
    return ES_OK;
}

static bool changes_something(const es_model *model, const es_row *row)
{
    for (size_t c = 0; c < row->header->n_columns; c++)
        if (es_column_role(model, row->header->names[c]) == ES_ROLE_PARAMETER &&
            !es_cell_is_missing(row, c))
            return true;
    return false;
}

es_status es_check_what_ifs(es_context *ctx, const es_model *model, const es_table *what_ifs)
{
    size_t column = name_column(what_ifs->header);
    es_index seen = {0};
    if (column == ES_NONE)
        ES_TRY(es_need_column(ctx, what_ifs->header, "what_if", &column));
    ES_TRY(check_columns(ctx, model, what_ifs->header));
    if (what_ifs->n_rows == 0 || what_ifs->n_rows > ES_MAX_WHAT_IFS)
        return ES_FAIL(ctx, "%s has %zu what-if cases; give from 1 to %d", what_ifs->header->file,
                       what_ifs->n_rows, ES_MAX_WHAT_IFS);
    for (size_t r = 0; r < what_ifs->n_rows; r++) {
        const es_row *row = &what_ifs->rows[r];
        const char *name = es_cell(row, column);
        size_t first;
        ES_TRY(es_index_add_text(ctx, &seen, name, &first));
        if (*name == '\0' || first < r || strpbrk(name, "\r\n") != NULL)
            return ES_FAIL_CELL(ctx, row, column, "give each case its own name, on one line");
        if (!changes_something(model, row))
            es_warn(ctx, "%s: the case '%s' changes nothing", es_cell_place(row, ES_NONE).text,
                    name);
    }
    return ES_OK;
}
