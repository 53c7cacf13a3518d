#include "io/table/dialect.h"

#include "epistage/stream.h"
#include "epistage/text.h"
#include "io/table/bounds.h"
#include "io/table/layout.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

enum { SURVEY = ES_SURVEY_MEGABYTES * ES_MEGABYTE, OWN_SURVEY = 1 << 16, LONGEST_QUOTED = 80 };

struct es_reader {
    es_records records;
    es_header header;
    es_row row;
    bool is_own, ended, warned_of_margin, warned_of_encoding;
    const char **written; /* the header's cells, as they stand */
    size_t width, extent; /* their number, with and without the empty ones at the end */
    size_t *kept;         /* the cell for each column; NULL if they are the first cells in order */
    const char **cells;
    size_t data_line; /* a row of data is known to stand here, so no footnotes start above it */
    es_table held;    /* the rows that are left, if they are cells already */
};

static bool repeats_header(const es_reader *reader, const es_record *record)
{
    if (record->extent != reader->extent || reader->extent < 2)
        return false;
    for (size_t i = record->extent; i-- > 0;)
        if (record->cells[i][0] != reader->written[i][0] ||
            !es_equal(record->cells[i], reader->written[i]))
            return false;
    return true;
}

/* Passes over comments, and the headers of files that were joined with cat. */
static es_status next_record(es_context *ctx, es_reader *reader, es_record *record)
{
    for (size_t skipped = 0; skipped <= ES_MOST_SKIPPED_LINES; skipped++) {
        ES_TRY(es_records_next(ctx, &reader->records, record));
        if (record->line.text == NULL)
            return ES_OK;
        const bool is_comment = record->cells[0][0] == '#' &&
                                !(reader->is_own && record->count == reader->width) &&
                                es_is_comment(record, reader->width);
        if (!is_comment && !repeats_header(reader, record))
            return ES_OK;
    }
    return ES_FAIL(ctx, "%s, line %zu: over the limit of %d comments together; remove them",
                   reader->header.file, record->line.number, ES_MOST_SKIPPED_LINES);
}

/* Reads ahead to learn the file's spellings, and which of its unnamed columns hold anything. */
static es_status survey(es_context *ctx, es_reader *reader, bool *used)
{
    es_lines *lines = &reader->records.lines;
    es_lines_hold(lines);
    es_record record;
    while (lines->at < (reader->is_own ? OWN_SURVEY : SURVEY)) {
        ES_TRY(next_record(ctx, reader, &record));
        if (record.line.text == NULL)
            break;
        if (record.count < reader->extent || record.line.bad_quote)
            continue;
        for (size_t i = record.first; i < record.extent && i < reader->extent; i++) {
            used[i] |= record.cells[i][0] != '\0';
            es_dialect_learn(reader->header.dialect, i, record.cells[i], record.line.number);
        }
    }
    es_lines_rewind(lines);
    return es_records_next(ctx, &reader->records, &record);
}

/* pandas and R number the rows that they save. In our own streams that would be a label, and make
 * each scenario a case of its own. The last two names are theirs for it when they read it back. */
static bool numbers_rows(const es_reader *reader, size_t column)
{
    const char *name = reader->written[column];
    return reader->is_own && ((column == 0 && *name == '\0') ||
                              es_after(name, "Unnamed: 0") != NULL || es_equal(name, "...1"));
}

static es_status name_columns(es_context *ctx, es_reader *reader, const bool *used)
{
    const char **names;
    size_t *kept, count = 0;
    es_evidence *evidence = reader->header.dialect->columns;
    ES_NEW(ctx, names, reader->extent);
    ES_NEW(ctx, kept, reader->extent);
    for (size_t i = 0; i < reader->extent; i++) {
        names[count] = reader->written[i];
        if ((*names[count] == '\0' && !used[i]) || numbers_rows(reader, i))
            continue;
        if (*names[count] == '\0')
            ES_ASSIGN(names[count], es_format(ctx, "column_%zu", i + 1));
        evidence[count] = evidence[i];
        kept[count++] = i;
    }
    reader->header.names = names;
    reader->header.n_columns = count;
    if (count < reader->extent) {
        reader->kept = kept;
        ES_NEW(ctx, reader->cells, count);
    }
    return ES_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcasecmp(*(const char *const *)a, *(const char *const *)b);
}

static es_status check_names(es_context *ctx, const es_header *header, size_t line)
{
    const char **sorted;
    ES_NEW(ctx, sorted, header->n_columns);
    size_t numbers = 0, dates = 0;
    for (size_t i = 0; i < header->n_columns; i++) {
        es_number_readings number;
        es_date_readings date;
        sorted[i] = header->names[i];
        numbers += es_read_number(sorted[i], &number);
        dates += es_read_date(sorted[i], &date);
    }
    if (numbers + dates == header->n_columns && dates < 3)
        return ES_FAIL(ctx,
                       "%s, line %zu: the header is missing; add a line that names the columns",
                       header->file, line);
    qsort(sorted, header->n_columns, sizeof *sorted, by_name);
    for (size_t i = 1; i < header->n_columns; i++)
        if (es_same_name(sorted[i - 1], sorted[i]))
            return ES_FAIL(ctx,
                           "%s, line %zu: two columns are named '%.100s'; rename or remove one",
                           header->file, line, header->dialect->confidential ? "..." : sorted[i]);
    return ES_OK;
}

/* Faults that a header can have as well as a row. */
static es_status check_line(es_context *ctx, const es_reader *reader, const es_line *line)
{
    if (line->unterminated && reader->is_own && reader->records.lines.source->is_pipe)
        return ES_FAIL(ctx,
                       "%s, line %zu: the stream is cut off in mid-row; run the filter that wrote "
                       "it again",
                       reader->header.file, line->number);
    if (line->bad_quote)
        return ES_FAIL(ctx,
                       "%s, line %zu: a quote is not closed at the end of its cell%s; close it, "
                       "and write a quote inside a cell as \"\"",
                       reader->header.file, line->number,
                       line->unterminated ? ", or the input is cut off" : "");
    return ES_OK;
}

/* Bytes do not tell one code page from another, so the user is shown what the guess gives. */
static void warn_of_encoding(es_context *ctx, es_reader *reader)
{
    const char *cell = reader->records.legacy_cell;
    if (cell == NULL || reader->warned_of_encoding)
        return;
    reader->warned_of_encoding = true;
    if (reader->header.dialect->confidential)
        cell = "...";
    size_t length = strnlen(cell, LONGEST_QUOTED);
    while ((cell[length] & 0xc0) == 0x80)
        length--;
    es_warn(ctx,
            "%s, line %zu: the text is not UTF-8, and is read as Windows-1252, which gives "
            "'%.*s'; if that is wrong, save the file as UTF-8",
            reader->header.file, reader->records.legacy_line, (int)length, cell);
}

static es_status read_header(es_context *ctx, es_reader *reader, const es_record *record,
                             const es_read_options *options)
{
    const size_t line = record->line.number;
    reader->is_own = es_is_own_header(record);
    ES_TRY(check_line(ctx, reader, &record->line));
    reader->width = record->count;
    reader->extent = record->extent;
    ES_NEW(ctx, reader->written, reader->extent);
    for (size_t i = 0; i < reader->extent; i++)
        ES_ASSIGN(reader->written[i], es_copy(ctx, record->cells[i]));
    bool *used;
    ES_NEW(ctx, used, reader->extent);
    ES_TRY(es_dialect_new(ctx, options, reader->records.lines.separator, reader->extent,
                          &reader->header.dialect));
    reader->header.dialect->is_own = reader->is_own;
    reader->header.dialect->header_line = line;
    ES_TRY(survey(ctx, reader, used));
    ES_TRY(name_columns(ctx, reader, used));
    warn_of_encoding(ctx, reader);
    return check_names(ctx, &reader->header, line);
}

static es_status open_source(es_context *ctx, es_source *source, const es_read_options *options,
                             es_reader **result)
{
    static const es_read_options defaults = {0};
    options = options == NULL ? &defaults : options;
    es_reader *reader;
    ES_NEW(ctx, reader, 1);
    *result = reader;
    reader->header.file = source->name;
    reader->row.header = &reader->header;
    es_record record;
    ES_TRY(es_records_open(ctx, source, &reader->records));
    ES_TRY(es_find_header(ctx, &reader->records, &record));
    if (record.line.text != NULL)
        return read_header(ctx, reader, &record, options);
    reader->ended = true;
    if (options->may_be_empty && source->total < ES_MEGABYTE)
        return ES_OK;
    return ES_FAIL(ctx, "%s is empty%s", source->name,
                   source->is_pipe ? "; see whether the command before this one failed"
                                   : "; it needs a header and rows");
}

es_status es_reader_open(es_context *ctx, const char *path, const es_read_options *options,
                         es_reader **reader)
{
    if (path == NULL && isatty(STDIN_FILENO)) {
        if (options != NULL && options->may_be_empty)
            return es_reader_open_memory(ctx, "standard input", "", 0, options, reader);
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "standard input is a terminal; name a file, pipe rows in, or give - to "
                          "type them");
    }
    es_source *source;
    ES_TRY(es_source_open(ctx, path == NULL || es_equal(path, "-") ? NULL : path, &source));
    return open_source(ctx, source, options, reader);
}

es_status es_reader_open_memory(es_context *ctx, const char *name, const char *bytes, size_t length,
                                const es_read_options *options, es_reader **reader)
{
    es_source *source;
    ES_TRY(es_source_open_memory(ctx, name, bytes, length, &source));
    return open_source(ctx, source, options, reader);
}

es_status es_reader_open_table(es_context *ctx, es_table table, es_reader **reader)
{
    ES_NEW(ctx, *reader, 1);
    (*reader)->held = table;
    (*reader)->ended = true;
    return ES_OK;
}

const es_header *es_reader_header(const es_reader *reader)
{
    return reader->held.header != NULL ? reader->held.header : &reader->header;
}

static bool may_end_table(const es_reader *reader, const es_record *record)
{
    const bool dated = record->first == (reader->kept == NULL ? 0 : reader->kept[0]) &&
                       reader->header.dialect->columns[0].dates > 0;
    return (dated && es_is_total(record)) || es_may_be_footnote(record, reader->width, dated);
}

/* Notes are footnotes only if no row of data follows them. If one does, *record is read again. */
static es_status skip_footnotes(es_context *ctx, es_reader *reader, es_record *record)
{
    const size_t first_line = record->line.number;
    es_lines *lines = &reader->records.lines;
    es_lines_hold(lines);
    do {
        ES_TRY(next_record(ctx, reader, record));
        record->after_gap = true;
    } while (record->line.text != NULL && may_end_table(reader, record) && lines->at < SURVEY);
    if (record->line.text == NULL) {
        es_note(ctx, "%s: the table ends above line %zu, and the notes or totals there are skipped",
                reader->header.file, first_line);
        return ES_OK;
    }
    reader->data_line = record->line.number;
    es_lines_rewind(lines);
    return es_records_next(ctx, &reader->records, record);
}

static es_status check_width(es_context *ctx, es_reader *reader, const es_record *record)
{
    const bool too_many = record->extent > reader->extent && record->count != reader->width;
    if (record->count < reader->extent || too_many ||
        (reader->is_own && record->count != reader->width)) {
        const char *remedy = record->count > reader->width ? "put quotes around a cell that holds "
                                                             "the separator"
                             : record->line.unterminated   ? "the input seems to be cut off"
                                                         : "give every column a cell, empty or not";
        return ES_FAIL(ctx, "%s, line %zu: the row has %zu cell%s, but the header has %zu; %s",
                       reader->header.file, record->line.number, record->count,
                       es_plural(record->count), reader->width, remedy);
    }
    if (record->extent > reader->extent && !reader->warned_of_margin) {
        es_warn(ctx, "%s, line %zu: text to the right of the last named column is ignored",
                reader->header.file, record->line.number);
        reader->warned_of_margin = true;
    }
    return ES_OK;
}

es_status es_reader_next(es_context *ctx, es_reader *reader, const es_row **row)
{
    *row = NULL;
    if (reader->held.n_rows > 0) {
        reader->held.n_rows--;
        *row = reader->held.rows++;
    }
    if (reader->ended)
        return ES_OK;
    es_record record;
    ES_TRY(next_record(ctx, reader, &record));
    if (record.line.text != NULL && !reader->is_own && record.line.number > reader->data_line &&
        !record.line.bad_quote && may_end_table(reader, &record))
        ES_TRY(skip_footnotes(ctx, reader, &record));
    reader->ended = record.line.text == NULL;
    if (reader->ended)
        return ES_OK;
    warn_of_encoding(ctx, reader);
    ES_TRY(check_line(ctx, reader, &record.line));
    ES_TRY(check_width(ctx, reader, &record));
    for (size_t i = 0; reader->kept != NULL && i < reader->header.n_columns; i++)
        reader->cells[i] = record.cells[reader->kept[i]];
    reader->row.cells = reader->kept != NULL ? reader->cells : (const char *const *)record.cells;
    reader->row.line = record.line.number;
    *row = &reader->row;
    return ES_OK;
}
