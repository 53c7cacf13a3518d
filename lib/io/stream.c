#include "epistage/stream.h"

#include "epistage/text.h"

#include <errno.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK = 1 << 16 };

/* What a regular file has left to read. Of any other, nothing is known. */
static size_t bytes_ahead(FILE *file)
{
    struct stat status;
    const off_t at = ftello(file);
    if (at < 0 || fstat(fileno(file), &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    return status.st_size > at ? (size_t)(status.st_size - at) : 0;
}

es_status es_read_all(es_context *ctx, FILE *file, const char *name, es_bytes *content)
{
    const size_t expected = bytes_ahead(file);
    char *bytes = NULL;
    size_t length = 0;
    for (size_t got = CHUNK; got == CHUNK; length += got) {
        if (length > ES_MAX_STREAM_BYTES || expected > ES_MAX_STREAM_BYTES)
            return ES_FAIL(ctx, "%s is over 1 GiB, too much to draw; summarize it first", name);
        ES_RESERVE(ctx, bytes, length + CHUNK + 1);
        got = fread(bytes + length, 1, CHUNK, file);
    }
    if (ferror(file))
        return ES_FAIL(ctx, "cannot read %s: %s", name, strerror(errno));
    *content = (es_bytes){bytes, length};
    return ES_OK;
}

static es_status hold(es_context *ctx, const char *name, es_stream held, const es_stream **stream)
{
    es_reader *reader;
    ES_TRY(es_reader_open_memory(ctx, name, held.content.bytes, held.content.length, &held.options,
                                 &reader));
    held.header = es_reader_header(reader);
    ES_COPY(ctx, *stream, &held, 1);
    return ES_OK;
}

es_status es_stream_read(es_context *ctx, const char *path, const es_read_options *options,
                         const es_stream **stream)
{
    const bool standard = path == NULL || es_equal(path, "-");
    const char *name = standard ? "standard input" : path;
    es_stream held = {.options = options != NULL ? *options : (es_read_options){0}};
    if (path == NULL && isatty(STDIN_FILENO))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "standard input is a terminal; name a file, or pipe rows in");
    FILE *file = standard ? stdin : fopen(path, "rb");
    if (file == NULL)
        return ES_FAIL(ctx, "cannot open %s: %s", path, strerror(errno));
    const es_status status = es_read_all(ctx, file, name, &held.content);
    if (!standard)
        (void)fclose(file);
    ES_TRY(status);
    return hold(ctx, name, held, stream);
}

es_status es_stream_written(es_context *ctx, const char *name, const es_writer *memory,
                            const es_stream **stream)
{
    es_stream held = {0};
    held.content.bytes = es_writer_bytes(memory, &held.content.length);
    return hold(ctx, name, held, stream);
}

es_status es_stream_of_table(es_context *ctx, es_table table, const es_stream **stream)
{
    es_stream made = {.header = table.header};
    ES_COPY(ctx, made.table, &table, 1);
    ES_COPY(ctx, *stream, &made, 1);
    return ES_OK;
}

es_status es_stream_open(es_context *ctx, const es_stream *stream, es_reader **reader)
{
    if (stream->table != NULL)
        return es_reader_open_table(ctx, *stream->table, reader);
    return es_reader_open_memory(ctx, stream->header->file, stream->content.bytes,
                                 stream->content.length, &stream->options, reader);
}

es_status es_stream_rows(es_context *ctx, const es_stream *stream, size_t most, es_table *table)
{
    es_reader *reader;
    if (stream->table != NULL) {
        *table = *stream->table;
        table->n_rows = ES_MIN(most, table->n_rows);
    } else {
        ES_TRY(es_stream_open(ctx, stream, &reader));
        ES_TRY(es_reader_take(ctx, reader, most, table));
    }
    if (table->n_rows == 0)
        return ES_FAIL(ctx, "%s has a header and no rows; check the command that made it",
                       stream->header->file);
    return ES_OK;
}

bool es_name_matches(const char *name, const char *pattern)
{
    const char *star = strchr(pattern, '*');
    if (star == NULL)
        return es_same_name(name, pattern);
    const size_t length = strlen(name), before = (size_t)(star - pattern), after = strlen(star + 1);
    return length > before + after && strncasecmp(name, pattern, before) == 0 &&
           es_same_name(name + length - after, star + 1);
}

bool es_header_matches(const es_header *header, const char *signature)
{
    bool all = true;
    for (const char *word = signature;; word++) {
        char pattern[64] = "";
        const size_t length = strcspn(word, " |");
        memcpy(pattern, word, ES_MIN(length, sizeof pattern - 1));
        bool found = false;
        for (size_t c = 0; c < header->n_columns && !found; c++)
            found = es_name_matches(header->names[c], pattern);
        all = all && found;
        word += length;
        if (*word == '\0' || (*word == '|' && all))
            return all;
        all = all || *word == '|';
    }
}
