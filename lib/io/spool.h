/* Bytes put aside to be read later. All but the newest wait in a temporary file with no name. */
#ifndef EPISTAGE_IO_SPOOL_H
#define EPISTAGE_IO_SPOOL_H

#include "epistage/context.h"

typedef struct es_spool es_spool;

typedef struct {
    size_t offset, length;
} es_extent;

es_status es_spool_new(es_context *ctx, es_spool **spool);
size_t es_spool_size(const es_spool *spool);
/* One thread at a time may add. While none does, any number may read. */
es_status es_spool_add(es_context *ctx, es_spool *spool, const void *bytes, size_t length);
es_status es_spool_read(es_context *ctx, const es_spool *spool, es_extent extent, void *bytes);
/* A copy, with a NUL after it. */
es_status es_spool_text(es_context *ctx, const es_spool *spool, es_extent extent,
                        const char **text);

#endif
