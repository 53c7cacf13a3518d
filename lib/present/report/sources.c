/* Recognising the streams that a report is given. */
#include "present/report/brief.h"

#include "model/beside.h"
#include "present/picture/kinds.h"

#include <math.h>

static const struct {
    const char *signature, *name;
} parts[ES_N_PARTS] = {
    [ES_PART_DAILY] = {ES_DAILY_COLUMNS, "daily rows from simulate"},
    [ES_PART_BANDS] = {ES_BANDS_COLUMNS, "daily bands from summarize"},
    [ES_PART_SUMMARY] = {"scenarios first_date last_date|" ES_SUMMARY_COLUMNS,
                         "a summary from summarize"},
    [ES_PART_SCENARIOS] = {"scenario state", "scenarios from sample-scenarios"},
    [ES_PART_POLICIES] = {ES_POLICIES_COLUMNS, "policies from optimize"},
    [ES_PART_STAGES] = {ES_STAGES_COLUMNS, "stages from trigger"},
    [ES_PART_FIT] = {"sse", "a fit from fit"},
    [ES_PART_SCORES] = {"horizon relative_wis", "scores from backtest"},
    [ES_PART_DATA] = {"date", "observations"},
    [ES_PART_RULE] = {"threshold_*|stage", "a policy"},
    [ES_PART_OTHER] = {"date|*_regret|scenario peak_*|" ES_VULNERABILITY_COLUMNS,
                       "a table, shown as a picture"},
};

/* The page reads a figure that is no number as missing, so here it is refused first. */
static es_status check_figures(es_context *ctx, const es_table *table)
{
    static const char *const figures[] = {"p_over_*", "mean_cost", "scenarios", "rank", "*_mean"};
    for (size_t c = 0; c < table->header->n_columns; c++)
        for (size_t f = 0; f < ES_COUNT(figures); f++)
            for (size_t r = 0;
                 es_name_matches(table->header->names[c], figures[f]) && r < table->n_rows; r++) {
                double number;
                ES_TRY(es_cell_number(ctx, &table->rows[r], c, &number));
                if (f == 0 && (number < 0 || number > 1))
                    return ES_FAIL_CELL(ctx, &table->rows[r], c,
                                        "a probability must be a fraction from 0 to 1");
            }
    return ES_OK;
}

static es_status add_source(es_context *ctx, es_brief *brief, const es_stream *stream, es_part part)
{
    es_brief_input *source = &brief->sources[brief->n_sources++];
    const es_brief_input *first = brief->parts[part];
    const bool repeatable = part == ES_PART_OTHER || part == ES_PART_POLICIES;
    if (first != NULL && !repeatable)
        return ES_FAIL(ctx, "%s and %s both hold %s; give one, or join them into one table",
                       first->stream->header->file, stream->header->file, parts[part].name);
    *source = (es_brief_input){.stream = stream, .part = part, .kind = parts[part].name};
    brief->parts[part] = first != NULL ? first : source;
    ES_TRY(es_stream_rows(ctx, stream, part == ES_PART_DAILY ? 1 : ES_NONE, &source->table));
    if (part != ES_PART_DAILY) /* so that no picture holds the rows a second time */
        ES_TRY(es_stream_of_table(ctx, source->table, &source->stream));
    const bool results =
        part == ES_PART_SUMMARY || part == ES_PART_SCENARIOS || part == ES_PART_POLICIES;
    return results ? check_figures(ctx, &source->table) : ES_OK;
}

/* Streams of different models would make one page of unrelated facts. */
static es_status load_model(es_context *ctx, const es_stream *const *streams, size_t n_streams,
                            es_brief *brief)
{
    const char *name = brief->options->model, *file = NULL;
    for (size_t s = 0; s <= n_streams && brief->options->model == NULL; s++) {
        const es_stream *stream = s < n_streams ? streams[s] : brief->options->data;
        es_table first;
        if (stream == NULL || es_column(stream->header, "model") == ES_NONE)
            continue;
        ES_TRY(es_stream_rows(ctx, stream, 1, &first));
        const char *its = es_field(first.rows, "model");
        ES_TRY(es_find_beside(ctx, stream->header, &its));
        if (*its != '\0' && name != NULL && !es_equal(its, name))
            return ES_FAIL(ctx, "%s is of the model %s, but %s is of %s; report on one at a time",
                           file, name, stream->header->file, its);
        if (*its != '\0') {
            name = its;
            file = stream->header->file;
        }
    }
    return name == NULL ? ES_OK : es_model_load(ctx, name, &brief->model);
}

/* Observations have a series of patients, or a signal of them. Other dated rows are only drawn. */
static bool is_part(const es_model *model, const es_header *header, es_part part)
{
    bool known = part != ES_PART_DATA;
    for (size_t c = 0; c < header->n_columns && !known; c++) {
        const es_output *output = es_known_output(model, header->names[c]);
        known =
            output != NULL && output->role != ES_SERIES_OTHER && output->role != ES_SERIES_DEATHS;
    }
    return known && es_header_matches(header, parts[part].signature);
}

es_status es_gather_sources(es_context *ctx, const es_stream *const *streams, size_t n_streams,
                            es_brief *brief)
{
    ES_NEW(ctx, brief->sources, n_streams + 1);
    ES_TRY(load_model(ctx, streams, n_streams, brief));
    for (size_t s = 0; s < n_streams; s++) {
        es_part part = 0;
        while (part < ES_N_PARTS && !is_part(brief->model, streams[s]->header, part))
            part++;
        if (part == ES_N_PARTS)
            return ES_FAIL(
                ctx,
                "%s is not a stream that report knows; give it what optimize, simulate or "
                "another filter wrote, and rows of policies with --policy",
                streams[s]->header->file);
        ES_TRY(add_source(ctx, brief, streams[s], part));
    }
    if (brief->options->data != NULL)
        ES_TRY(add_source(ctx, brief, brief->options->data, ES_PART_DATA));
    return ES_OK;
}

const char *es_policy_of(const es_row *row)
{
    return row == NULL ? "" : es_field(row, "policy");
}

static size_t ES_PRINTF(2, 0) find_column(const es_row *row, const char *format, va_list args)
{
    char name[sizeof(es_place)];
    (void)vsnprintf(name, sizeof name, format, args);
    return row == NULL ? ES_NONE : es_column(row->header, name);
}

double es_row_number(const es_row *row, const char *column_format, ...)
{
    double number = NAN;
    va_list args;
    va_start(args, column_format);
    const size_t column = find_column(row, column_format, args);
    va_end(args);
    es_context *quiet = column == ES_NONE ? NULL : es_context_new(NULL);
    if (quiet != NULL && es_cell_number(quiet, row, column, &number) != ES_OK)
        number = NAN;
    es_context_free(quiet);
    return number;
}

es_date es_row_date(const es_row *row, const char *column_format, ...)
{
    es_date date;
    va_list args;
    va_start(args, column_format);
    const size_t column = find_column(row, column_format, args);
    va_end(args);
    return column != ES_NONE && es_parse_date(es_cell(row, column), &date) ? date : ES_NO_DATE;
}

/* The measures are the columns of `like` after its labels. */
static es_status merged_row(es_sheet *sheet, const es_header *like, const char *name,
                            const es_row *row)
{
    es_sheet_text(sheet, *name != '\0' ? name : "the policy", "policy");
    for (size_t c = es_case_columns(like).count; c < like->n_columns; c++) {
        const char *text;
        ES_TRY(es_cell_plain(sheet->ctx, row, es_column(row->header, like->names[c]), &text));
        es_sheet_text(sheet, text, "%s", like->names[c]);
    }
    return es_sheet_end_row(sheet);
}

es_status es_merge_summaries(es_context *ctx, const es_brief *brief, const es_table *summaries,
                             size_t count, const es_stream **merged)
{
    const es_header *like = summaries[0].header;
    es_sheet sheet = {ctx, .naming = true};
    es_table table;
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (const es_table *summary = summaries; summary < summaries + count; summary++) {
        const es_subject subject = {.table = *summary};
        const char **names;
        ES_TRY(es_name_rows(ctx, &subject, es_case_columns(summary->header), &names));
        for (size_t r = 0; r < summary->n_rows; r++) {
            ES_ASSIGN(names[r], es_shown_name(ctx, brief, names[r]));
            ES_TRY_ROW(&sheet, merged_row(&sheet, like, names[r], &summary->rows[r]));
        }
    }
    ES_TRY(es_writer_table(ctx, sheet.out, like->file, &table));
    return es_stream_of_table(ctx, table, merged);
}
