#include "present/picture/subject.h"

/* A word speaks for itself. A number needs its column's name. */
static void append_label(es_buffer *name, const es_row *row, size_t column)
{
    const char *text = es_cell(row, column);
    double number;
    es_date date;
    es_append(name, name->length > 0 ? ", " : "");
    if (*text == '\0' || es_parse_number(text, &number) || es_parse_date(text, &date) ||
        es_same_name(text, "never"))
        es_appendf(name, "%s ", row->header->names[column]);
    es_append(name, *text == '\0' ? "not given" : text);
}

/* Splits the groups by one more column. */
static es_status refine(es_context *ctx, const es_table *table, size_t column, es_groups *groups)
{
    es_index texts = {0}, pairs = {0};
    for (size_t r = 0; r < table->n_rows; r++) {
        const char *text = es_cell(&table->rows[r], column);
        size_t pair[2] = {groups->of_row[r]};
        ES_TRY(es_index_add_text(ctx, &texts, text, &pair[1]));
        ES_TRY(es_index_add(ctx, &pairs, pair, sizeof pair, &groups->of_row[r]));
    }
    groups->count = pairs.count;
    return ES_OK;
}

es_status es_group_rows(es_context *ctx, const es_subject *subject, es_names columns,
                        es_groups *groups)
{
    const es_table *table = &subject->table;
    size_t *telling = NULL, n_telling = 0;
    *groups = (es_groups){.count = 1};
    ES_NEW(ctx, groups->of_row, table->n_rows);
    /* The region goes first, or policies that differ by region would be named without it. */
    const char *first =
        es_find_name(columns.items, columns.count, "region") != ES_NONE ? "region" : NULL;
    for (size_t i = 0; i <= columns.count; i++) {
        const char *name = i == 0 ? first : columns.items[i - 1];
        const size_t before = groups->count;
        const size_t column = name == NULL ? ES_NONE : es_column(table->header, name);
        if (column != ES_NONE)
            ES_TRY(refine(ctx, table, column, groups));
        if (groups->count > before)
            ES_PUSH(ctx, telling, n_telling, column);
    }
    ES_NEW(ctx, groups->names, groups->count);
    ES_NEW(ctx, groups->rows, groups->count);
    for (size_t r = 0; r < table->n_rows; r++)
        ES_PUSH(ctx, groups->rows[groups->of_row[r]].items, groups->rows[groups->of_row[r]].count,
                r);
    for (size_t g = 0; g < groups->count; g++) {
        es_buffer name = {.ctx = ctx};
        for (size_t i = 0; i < n_telling; i++)
            append_label(&name, &table->rows[groups->rows[g].items[0]], telling[i]);
        if (name.failed)
            return ES_FAILED;
        groups->names[g] = name.bytes;
    }
    return ES_OK;
}

es_status es_group_by(es_context *ctx, const es_subject *subject, const char *column,
                      es_groups *groups)
{
    size_t found;
    if (column != NULL)
        ES_TRY(es_need_column(ctx, subject->table.header, column, &found));
    return es_group_rows(ctx, subject, (es_names){&column, column != NULL}, groups);
}

es_status es_rows_within(es_context *ctx, es_rows rows, const es_groups *groups, size_t group,
                         es_rows *within)
{
    *within = (es_rows){0};
    for (size_t i = 0; i < rows.count; i++)
        if (groups->of_row[rows.items[i]] == group)
            ES_PUSH(ctx, within->items, within->count, rows.items[i]);
    return ES_OK;
}

es_status es_need_rising(es_context *ctx, const es_subject *subject, const es_variable *dates,
                         const es_groups *groups)
{
    for (size_t g = 0; g < groups->count; g++)
        for (size_t i = 1; i < groups->rows[g].count; i++) {
            const es_row *row = &subject->table.rows[groups->rows[g].items[i]];
            if (dates->values[groups->rows[g].items[i]] <=
                dates->values[groups->rows[g].items[i - 1]])
                return ES_FAIL_CELL(
                    ctx, row, es_column(row->header, "date"),
                    "dates must rise from row to row; sort them, or choose one run with --where");
        }
    return ES_OK;
}

es_status es_name_rows(es_context *ctx, const es_subject *subject, es_names columns,
                       const char ***names)
{
    const es_table *table = &subject->table;
    es_groups groups;
    ES_TRY(es_group_rows(ctx, subject, columns, &groups));
    ES_NEW(ctx, *names, table->n_rows);
    const size_t first = columns.count > 0 ? es_column(table->header, columns.items[0]) : ES_NONE;
    for (size_t r = 0; r < table->n_rows; r++) {
        const char *name = groups.names[groups.of_row[r]];
        (*names)[r] = name != NULL ? name : es_cell(&table->rows[r], first);
    }
    return ES_OK;
}
