#include "io/spool.h"

#include "epistage/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HELD_IN_MEMORY = 1 << 18 };

struct es_spool {
    int file; /* -1 until it is needed */
    size_t filed, held;
    char bytes[HELD_IN_MEMORY];
};

static void release(void *object)
{
    const es_spool *spool = object;
    if (spool->file >= 0)
        (void)close(spool->file);
}

es_status es_spool_new(es_context *ctx, es_spool **spool)
{
    ES_NEW(ctx, *spool, 1);
    (*spool)->file = -1;
    return es_defer(ctx, release, *spool);
}

size_t es_spool_size(const es_spool *spool)
{
    return spool->filed + spool->held;
}

static const char *folder(void)
{
    const char *given = getenv("TMPDIR");
    return given != NULL && *given != '\0' ? given : "/tmp";
}

static es_status fail(es_context *ctx)
{
    return ES_FAIL(ctx, "cannot use a temporary file in %s: %s; set TMPDIR to a folder with room",
                   folder(), strerror(errno));
}

static es_status file_held(es_context *ctx, es_spool *spool)
{
    if (spool->file < 0) {
        char *path;
        ES_ASSIGN(path, es_format(ctx, "%s/epistage-XXXXXX", folder()));
        spool->file = mkstemp(path);
        if (spool->file < 0 || unlink(path) != 0)
            return fail(ctx);
    }
    for (size_t done = 0; done < spool->held;) {
        const ssize_t count = pwrite(spool->file, spool->bytes + done, spool->held - done,
                                     (off_t)(spool->filed + done));
        if (count <= 0)
            return fail(ctx);
        done += (size_t)count;
    }
    spool->filed += spool->held;
    spool->held = 0;
    return ES_OK;
}

es_status es_spool_add(es_context *ctx, es_spool *spool, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        if (spool->held == HELD_IN_MEMORY)
            ES_TRY(file_held(ctx, spool));
        const size_t count = ES_MIN(length - done, HELD_IN_MEMORY - spool->held);
        memcpy(spool->bytes + spool->held, (const char *)bytes + done, count);
        spool->held += count;
        done += count;
    }
    return ES_OK;
}

es_status es_spool_read(es_context *ctx, const es_spool *spool, es_extent extent, void *bytes)
{
    size_t done = 0;
    while (done < extent.length && extent.offset + done < spool->filed) {
        const size_t left = extent.length - done, there = spool->filed - extent.offset - done;
        const ssize_t count = pread(spool->file, (char *)bytes + done, ES_MIN(left, there),
                                    (off_t)(extent.offset + done));
        if (count <= 0)
            return fail(ctx);
        done += (size_t)count;
    }
    if (done < extent.length)
        memcpy((char *)bytes + done, spool->bytes + (extent.offset + done - spool->filed),
               extent.length - done);
    return ES_OK;
}

es_status es_spool_text(es_context *ctx, const es_spool *spool, es_extent extent, const char **text)
{
    char *bytes;
    ES_NEW(ctx, bytes, extent.length + 1);
    *text = bytes;
    return es_spool_read(ctx, spool, extent, bytes);
}
