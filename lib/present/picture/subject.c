#include "present/picture/subject.h"

#include "model/beside.h"

#include <string.h>

static es_status read_conditions(es_context *ctx, const es_picture_options *options,
                                 const es_header *header, es_where **conditions)
{
    ES_NEW(ctx, *conditions, options->n_where);
    for (size_t i = 0; i < options->n_where; i++) {
        const char *text = options->where[i], *equals = strchr(text, '='), *name;
        if (equals == NULL)
            return ES_FAIL_AS(ctx, ES_USAGE, "--where needs COLUMN=VALUE, not '%s'", text);
        ES_ASSIGN(name, es_copy_n(ctx, text, (size_t)(equals - text)));
        ES_TRY(es_need_column(ctx, header, name, &(*conditions)[i].column));
        (*conditions)[i].value = equals + 1;
    }
    return ES_OK;
}

static es_status nothing_kept(es_context *ctx, const es_header *header)
{
    return ES_FAIL(ctx, "%s: no row is left to draw; check --where, --from and --until",
                   header->file);
}

static es_status keep_first_row(es_context *ctx, es_subject *subject)
{
    es_reader *reader;
    const es_row *row;
    es_row *kept;
    ES_TRY(es_stream_open(ctx, subject->stream, &reader));
    do
        ES_TRY(es_reader_next(ctx, reader, &row));
    while (row != NULL && !es_row_is_chosen(row, &subject->choice));
    if (row == NULL)
        return nothing_kept(ctx, subject->stream->header);
    ES_NEW(ctx, kept, 1);
    subject->table = (es_table){row->header, kept, 1};
    return es_row_copy(ctx, row, kept);
}

es_status es_take_table(es_context *ctx, es_subject *subject, es_table table)
{
    subject->table = table;
    subject->all = (es_rows){0};
    for (size_t r = 0; r < table.n_rows; r++)
        ES_PUSH(ctx, subject->all.items, subject->all.count, r);
    return es_stream_of_table(ctx, table, &subject->stream);
}

static es_status keep_rows(es_context *ctx, es_subject *subject)
{
    const es_picture_options *options = subject->options;
    const es_table *table = &subject->table;
    const bool limited = options->from > ES_DATE_MIN || options->until < ES_DATE_MAX;
    const size_t dates = limited ? es_column(table->header, "date") : ES_NONE;
    es_row *rows;
    size_t count = 0;
    ES_NEW(ctx, rows, table->n_rows);
    for (size_t r = 0; r < table->n_rows; r++) {
        es_date date = options->from;
        if (dates != ES_NONE)
            ES_TRY(es_cell_date(ctx, &table->rows[r], dates, &date));
        if (date >= options->from && date <= options->until &&
            es_row_is_chosen(&table->rows[r], &subject->choice))
            rows[count++] = table->rows[r];
    }
    if (count == 0)
        return nothing_kept(ctx, table->header);
    return es_take_table(ctx, subject, (es_table){table->header, rows, count});
}

/* A picture can do without a model that has moved, unless the user named it. */
static es_status load_model(es_context *ctx, es_subject *subject)
{
    const es_table *table = &subject->table;
    const char *named = es_field(&table->rows[0], "model");
    if (subject->options->model != NULL)
        return es_model_load(ctx, subject->options->model, &subject->model);
    ES_TRY(es_find_beside(ctx, table->header, &named));
    if (*named != '\0' && es_model_load(ctx, named, &subject->model) != ES_OK) {
        es_warn(ctx, "drawing without the model's titles and units: %s", es_error(ctx));
        subject->model = NULL;
    }
    return ES_OK;
}

es_status es_take_stream(es_context *ctx, es_subject *subject, const es_stream *stream)
{
    const bool daily = es_header_matches(stream->header, ES_DAILY_COLUMNS);
    es_where *conditions;
    subject->stream = stream;
    ES_TRY(read_conditions(ctx, subject->options, stream->header, &conditions));
    subject->choice = (es_daily_choice){subject->options->model, conditions,
                                        .n_where = subject->options->n_where};
    ES_TRY(es_stream_rows(ctx, subject->stream, daily ? 1 : ES_NONE, &subject->table));
    if (!daily)
        ES_TRY(keep_rows(ctx, subject));
    else if (subject->choice.n_where > 0 && stream->runs == NULL)
        ES_TRY(keep_first_row(ctx, subject));
    return subject->model == NULL ? load_model(ctx, subject) : ES_OK;
}
