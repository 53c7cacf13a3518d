/* A filter's input rows, and the model that goes with them. */
#include "engine/compiled.h"

#include "model/beside.h"

#include <unistd.h>

/* The one model that the rows name, which must be *name unless that is NULL. */
static es_status find_model_name(es_context *ctx, const es_table *rows, const char **name)
{
    const size_t column = es_column(rows->header, "model");
    for (size_t r = 0; r < rows->n_rows; r++) {
        const char *given = es_cell(&rows->rows[r], column);
        if (*name != NULL && *given != '\0' && !es_equal(*name, given))
            return ES_FAIL_CELL(ctx, &rows->rows[r], column,
                                "the rows name both %s and %s; run one model at a time", *name,
                                given);
        *name = *given == '\0' ? *name : given;
    }
    return ES_OK;
}

es_status es_input_more(es_context *ctx, const es_input *input, size_t most, es_table *rows)
{
    const char *name = NULL;
    ES_TRY(es_reader_take(ctx, input->reader, most, rows));
    if (!input->rows_name_model)
        return ES_OK;
    ES_TRY(find_model_name(ctx, &input->rows, &name));
    return find_model_name(ctx, rows, &name);
}

es_status es_model_of_rows(es_context *ctx, const es_table *rows, const char *name,
                           const es_model **model)
{
    const size_t column = es_column(rows->header, "model");
    if (name != NULL)
        return es_model_load(ctx, name, model);
    ES_TRY(es_check_kind(ctx, rows));
    ES_TRY(find_model_name(ctx, rows, &name));
    if (name == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "%s names no model; give one with -m", rows->header->file);
    ES_TRY(es_find_beside(ctx, rows->header, &name));
    ES_TRY_AT(ctx, es_model_load(ctx, name, model), "%s (-m names another)",
              es_cell_place(&rows->rows[0], column).text);
    return ES_OK;
}

es_status es_input_open(es_context *ctx, const char *path, const char *name,
                        const es_read_options *options, size_t most, es_input *input)
{
    es_read_options reading = options == NULL ? (es_read_options){0} : *options;
    const bool unnamed = path == NULL;
    *input = (es_input){.rows_name_model = name == NULL};
    reading.may_be_empty = name != NULL && unnamed;
    if (unnamed && name == NULL && isatty(STDIN_FILENO))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "nothing to read; pipe rows in, or name a file or a model (-m)");
    if (!unnamed || !isatty(STDIN_FILENO))
        ES_TRY(es_reader_open(ctx, path, &reading, &input->reader));
    if (input->reader != NULL && es_reader_header(input->reader)->n_columns > 0) {
        ES_TRY(es_reader_take(ctx, input->reader, most, &input->rows));
        return es_model_of_rows(ctx, &input->rows, name, &input->model);
    }
    input->reader = NULL;
    input->rows = es_blank_table;
    ES_TRY(es_model_load(ctx, name, &input->model));
    es_note(ctx, "no rows on the input, so this uses the values of %s itself", name);
    return ES_OK;
}

static const es_header blank_header = {.file = ""};
static const es_row blank_row = {.header = &blank_header};
const es_table es_blank_table = {&blank_header, &blank_row, 1};
