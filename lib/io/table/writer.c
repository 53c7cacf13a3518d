#include "epistage/writer.h"

#include "io/table/digits.h"
#include "io/table/marks.h"
#include "io/table/sink.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

enum { FLUSH_AT = 1 << 16, FIRST_SIZE = 256 };

struct es_writer {
    char *bytes;
    size_t length, allocated;
    size_t whole; /* bytes up to the end of the last whole row */
    bool in_row, summing;
    char separator;       /* a comma; or NUL, after every cell, if they are kept for a table */
    size_t header_length; /* of the first row, in bytes */
    uint32_t checksum;
    int error;     /* the first failure, as an errno value */
    es_sink *sink; /* NULL in memory */
    es_write_options options;
};

static void release(void *object)
{
    es_writer *writer = object;
    if (writer->sink != NULL && writer->error == 0 && es_sink_is_exposed(writer->sink)) {
        /* The mark takes a line of its own, after what was held back of the last row. */
        static const char mark[] = "\n" ES_FAILURE_MARK "\n";
        const size_t ended = writer->whole > 0 && writer->bytes[writer->whole - 1] == '\n';
        writer->length = writer->whole;
        writer->in_row = false;
        es_write_cells(writer, mark + ended, sizeof mark - 1 - ended);
        (void)es_sink_write(writer->sink, writer->bytes, writer->length);
    }
    free(writer->bytes);
}

static es_status new_writer(es_context *ctx, es_sink *sink, const es_write_options *options,
                            es_writer **writer)
{
    ES_NEW(ctx, *writer, 1);
    (*writer)->sink = sink;
    (*writer)->separator = ',';
    if (options != NULL)
        (*writer)->options = *options;
    return es_defer(ctx, release, *writer);
}

es_status es_writer_open(es_context *ctx, const char *path, const es_write_options *options,
                         es_writer **writer)
{
    es_sink *sink;
    ES_TRY(es_sink_open(ctx, path, &sink));
    return new_writer(ctx, sink, options, writer);
}

es_status es_writer_open_memory(es_context *ctx, const es_writer *like, es_writer **writer)
{
    return new_writer(ctx, NULL, like == NULL ? NULL : &like->options, writer);
}

es_status es_writer_open_table(es_context *ctx, es_writer **writer)
{
    ES_TRY(new_writer(ctx, NULL, NULL, writer));
    (*writer)->separator = '\0';
    return ES_OK;
}

es_status es_writer_table(es_context *ctx, const es_writer *writer, const char *name,
                          es_table *table)
{
    const char **cells = NULL;
    size_t n_cells = 0;
    es_header *header;
    es_row *rows;
    ES_NEW(ctx, header, 1);
    for (size_t at = 0; at < writer->whole; at += strlen(writer->bytes + at) + 1) {
        ES_PUSH(ctx, cells, n_cells, writer->bytes + at);
        header->n_columns += at < writer->header_length;
    }
    const size_t n_rows = header->n_columns == 0 ? 0 : n_cells / header->n_columns - 1;
    header->file = name;
    header->names = cells;
    ES_NEW(ctx, rows, n_rows);
    for (size_t r = 0; r < n_rows; r++)
        rows[r] = (es_row){header, cells + (r + 1) * header->n_columns, r + 2};
    *table = (es_table){header, rows, n_rows};
    return ES_OK;
}

const char *es_writer_bytes(const es_writer *memory, size_t *length)
{
    *length = memory->length;
    if (memory->bytes == NULL)
        return "";
    memory->bytes[memory->length] = '\0';
    return memory->bytes;
}

void es_writer_clear(es_writer *memory)
{
    memory->length = memory->whole = memory->separator == '\0' ? memory->header_length : 0;
    memory->in_row = false;
}

static bool grow(es_writer *writer, size_t more)
{
    const size_t allocated = 2 * (writer->length + more) + FIRST_SIZE;
    char *bytes = realloc(writer->bytes, allocated);
    if (bytes == NULL) {
        writer->error = ENOMEM;
        return false;
    }
    writer->bytes = bytes;
    writer->allocated = allocated;
    return true;
}

/* One byte is always spare, for the NUL of es_writer_bytes. */
static inline bool make_room(es_writer *writer, size_t more)
{
    return writer->allocated - writer->length > more || grow(writer, more);
}

/* Finds where to put a cell of at most `most` bytes. False without memory. */
static inline bool start_cell(es_writer *writer, size_t most, char **out)
{
    if (!make_room(writer, most + 1))
        return false;
    *out = writer->bytes + writer->length;
    if (writer->in_row)
        *(*out)++ = writer->separator;
    writer->in_row = true;
    return true;
}

static inline void end_cell(es_writer *writer, const char *end)
{
    writer->length = (size_t)(end - writer->bytes);
}

void es_write_text(es_writer *writer, const char *text)
{
    const size_t plain = strcspn(text, ",\"\n\r\t"), length = plain + strlen(text + plain);
    char *out;
    if (writer->separator == '\0') {
        es_write_cells(writer, text, length);
        return;
    }
    if (!start_cell(writer, 2 * length + 3, &out))
        return;
    /* Bare, a # could start a comment and a space would be trimmed by any reader. */
    const bool quoted =
        plain < length || *text == '#' || *text == ' ' || (length > 0 && text[length - 1] == ' ');
    double number;
    if (quoted)
        *out++ = '"';
    if (writer->options.spreadsheet_safe && es_looks_like_formula(text) &&
        !es_parse_number(text, &number))
        *out++ = '\'';
    memcpy(out, text, plain);
    out += plain;
    for (const char *c = text + plain; *c != '\0'; c++) {
        if (*c == '"')
            *out++ = '"';
        *out++ = *c;
    }
    if (quoted)
        *out++ = '"';
    end_cell(writer, out);
}

void es_write_texts(es_writer *writer, const char *const *texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        es_write_text(writer, texts[i]);
}

void es_write_textf(es_writer *writer, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    const int length = vsnprintf(NULL, 0, format, args);
    va_end(args);
    char *text = length < 0 ? NULL : malloc((size_t)length + 1);
    if (text == NULL) {
        writer->error = ENOMEM;
        return;
    }
    va_start(args, format);
    (void)vsnprintf(text, (size_t)length + 1, format, args);
    va_end(args);
    es_write_text(writer, text);
    free(text);
}

void es_write_number(es_writer *writer, double number)
{
    char *out;
    if (start_cell(writer, ES_VALUE_ROOM, &out))
        end_cell(writer, es_put_number(out, number));
}

void es_write_date(es_writer *writer, es_date date)
{
    char *out;
    if (start_cell(writer, ES_VALUE_ROOM, &out))
        end_cell(writer, es_put_date(out, date));
}

void es_write_cells(es_writer *writer, const char *bytes, size_t length)
{
    char *out;
    if (start_cell(writer, length, &out))
        end_cell(writer, (char *)memcpy(out, bytes, length) + length);
}

static es_status status_of(es_context *ctx, const es_writer *writer)
{
    if (writer->error == 0)
        return ES_OK;
    if (writer->sink == NULL)
        return ES_FAIL(ctx, "out of memory for the rows to be written");
    return es_sink_fail(ctx, writer->sink, writer->error);
}

static void flush(es_writer *writer, size_t length)
{
    if (writer->error != 0 || length == 0)
        return;
    writer->error = es_sink_write(writer->sink, writer->bytes, length);
    writer->length -= length;
    writer->whole = writer->length;
    memmove(writer->bytes, writer->bytes + length, writer->length);
}

es_status es_write_bytes(es_context *ctx, es_writer *writer, const void *bytes, size_t length)
{
    if (length > 0 && make_room(writer, length)) {
        memcpy(writer->bytes + writer->length, bytes, length);
        writer->length += length;
    }
    if (writer->summing && writer->length > writer->whole)
        writer->checksum =
            (uint32_t)crc32_z(writer->checksum, (const Bytef *)writer->bytes + writer->whole,
                              writer->length - writer->whole);
    writer->whole = writer->length;
    if (writer->sink != NULL && writer->length >= FLUSH_AT)
        flush(writer, es_broken_prefix(writer->bytes, writer->length));
    return status_of(ctx, writer);
}

es_status es_end_row(es_context *ctx, es_writer *writer)
{
    writer->in_row = false;
    if (writer->header_length == 0)
        writer->header_length = writer->length + 1;
    return es_write_bytes(ctx, writer, writer->separator == '\0' ? "" : "\n", 1);
}

es_status es_write_row(es_context *ctx, es_writer *writer, const char *const *texts, size_t count)
{
    es_write_texts(writer, texts, count);
    return es_end_row(ctx, writer);
}

es_status es_writer_finish(es_context *ctx, es_writer *writer)
{
    if (writer->sink != NULL) {
        flush(writer, writer->length);
        if (writer->error == 0)
            writer->error = es_sink_commit(writer->sink);
    }
    return status_of(ctx, writer);
}

void es_writer_start_checksum(es_writer *writer)
{
    writer->summing = true;
    writer->checksum = 0;
}

uint32_t es_writer_checksum(const es_writer *writer)
{
    return writer->checksum;
}
