/* The bytes of a file, unpacked and in an 8-bit encoding. */
#ifndef EPISTAGE_IO_TABLE_SOURCE_H
#define EPISTAGE_IO_TABLE_SOURCE_H

#include "epistage/context.h"

#include <iconv.h>

typedef struct es_source es_source;

/* Sources stack: text over gzip over a file. Each reads from the buffer of the one below. */
struct es_source {
    /* Unread bytes run from start to end, and a NUL follows them. The reader advances start. */
    char *bytes;
    size_t start, end;
    bool ended;
    const char *name;
    bool is_pipe;

    es_context *owner;
    /* Gives at least one byte, unless the input has ended. */
    es_status (*pull)(es_context *ctx, es_source *source, char *out, size_t out_size, size_t *got);
    es_source *below;
    void *state;
    size_t allocated, total;
};

/* A path of NULL is standard input. */
es_status es_source_open(es_context *ctx, const char *path, es_source **source);
es_status es_source_open_memory(es_context *ctx, const char *name, const char *bytes, size_t length,
                                es_source **source);
/* Reads until `count` bytes are unread or the input ends. The buffer may move. */
es_status es_source_want(es_context *ctx, es_source *source, size_t count);

static inline size_t es_source_unread(const es_source *source)
{
    return source->end - source->start;
}

/* Puts a new source on top of *source. */
es_status es_source_stack(es_context *ctx, es_source **source,
                          es_status (*pull)(es_context *, es_source *, char *, size_t, size_t *),
                          void *state);
/* Stack what the first bytes call for, if anything. */
es_status es_source_gunzip(es_context *ctx, es_source **source);
es_status es_source_decode(es_context *ctx, es_source **source);

/* A converter to UTF-8 that is closed with the context. */
es_status es_decoder_open(es_context *ctx, const char *encoding, iconv_t *decoder);

#endif
