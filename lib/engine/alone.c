/* The policies in rows of `optimize --hold-out`, without the scenarios that they came with. */
#include "engine/compiled.h"

#include "base/buffer.h"
#include "epistage/scenarios.h"

#include <string.h>

/* Two of a policy's parameters tell where a day stood, and so may be a scenario's. */
static bool is_rule(const es_model *model, const char *name)
{
    const size_t p = es_model_parameter(model, name);
    return p != ES_NONE && model->parameters[p].of_policy && !es_same_name(name, "start_stage") &&
           !es_same_name(name, "days_held");
}

const char *es_policy_parameters(es_context *ctx, const es_cases *cases)
{
    const bool named = es_column(cases->policies->header, "policy") != ES_NONE;
    es_buffer list = {.ctx = ctx};
    for (size_t c = 0; named && c < cases->n_columns; c++) {
        const es_case_column *column = &cases->columns[c];
        if (column->in_policies != ES_NONE && column->parameter != ES_NONE &&
            !is_rule(cases->model, column->name))
            es_append_item(&list, " ", "%s", column->name);
    }
    return es_buffer_text(&list);
}

static es_status is_of_policy(es_context *ctx, const es_model *model, const es_table *table,
                              const char *name, bool *is)
{
    static const char *const results[] = {"model",           "policy",      "rank",
                                          "p_over_capacity", "model_stamp", "risk_from"};
    const es_role role = es_column_role(model, name);
    const char *searched, *listed, *list;
    *is = role == ES_ROLE_LABEL || es_find_name(results, ES_COUNT(results), name) != ES_NONE;
    if (role != ES_ROLE_PARAMETER)
        return ES_OK;
    /* Whatever else was searched over is in the name, unless the user gave that. */
    ES_ASSIGN(searched, es_format(ctx, " %s=", name));
    ES_ASSIGN(listed, es_format(ctx, " %s ", name));
    ES_ASSIGN(list, es_format(ctx, " %s ", es_field(table->rows, ES_POLICY_PARAMETERS)));
    *is = is_rule(model, name) || strstr(es_field(table->rows, "policy"), searched) != NULL ||
          strstr(list, listed) != NULL;
    return ES_OK;
}

es_status es_policies_alone(es_context *ctx, const es_model *model, const es_table **policies)
{
    const es_table *all = *policies;
    if (all == NULL || all->n_rows == 0 || es_column(all->header, "seed") == ES_NONE ||
        es_column(all->header, "p_over_capacity") == ES_NONE)
        return ES_OK;
    es_header *header;
    es_table *alone;
    es_row *rows = NULL;
    es_index seen = {0};
    const char **names;
    ES_NEW(ctx, names, all->header->n_columns);
    ES_NEW(ctx, header, 1);
    ES_NEW(ctx, alone, 1);
    for (size_t c = 0; c < all->header->n_columns; c++) {
        bool kept;
        ES_TRY(is_of_policy(ctx, model, all, all->header->names[c], &kept));
        if (kept)
            names[header->n_columns++] = all->header->names[c];
    }
    header->file = all->header->file;
    header->names = names;
    for (const es_row *row = all->rows; row < all->rows + all->n_rows; row++) {
        const char **cells, *key;
        size_t number;
        ES_NEW(ctx, cells, header->n_columns);
        for (size_t c = 0; c < header->n_columns; c++)
            ES_TRY(es_cell_carried(ctx, row, es_column(all->header, names[c]), &cells[c]));
        ES_ASSIGN(key, es_join(ctx, cells, header->n_columns, "\x1f"));
        ES_TRY(es_index_add_text(ctx, &seen, key, &number));
        if (number == alone->n_rows)
            ES_PUSH(ctx, rows, alone->n_rows, (es_row){header, cells, row->line});
    }
    alone->header = header;
    alone->rows = rows;
    *policies = alone;
    return ES_OK;
}
