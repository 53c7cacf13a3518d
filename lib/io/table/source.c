#include "io/table/source.h"

#include "epistage/text.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { CHUNK = 1 << 16 };

typedef struct {
    const char *bytes;
    size_t length;
} memory;

static es_status cannot_read(es_context *ctx, const char *name)
{
    return ES_FAIL(ctx, "cannot read %s: %s", name, strerror(errno));
}

static es_status pull_file(es_context *ctx, es_source *source, char *out, size_t out_size,
                           size_t *got)
{
    const int fd = *(const int *)source->state;
    for (;;) {
        const ssize_t length = read(fd, out, out_size);
        if (length >= 0) {
            *got = (size_t)length;
            return ES_OK;
        }
        if (errno == EAGAIN)
            (void)poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return cannot_read(ctx, source->name);
    }
}

static es_status pull_memory(es_context *ctx, es_source *source, char *out, size_t out_size,
                             size_t *got)
{
    (void)ctx;
    const memory *all = source->state;
    *got = ES_MIN(all->length - source->total, out_size);
    if (*got > 0)
        memcpy(out, all->bytes + source->total, *got);
    return ES_OK;
}

es_status es_source_stack(es_context *ctx, es_source **source,
                          es_status (*pull)(es_context *, es_source *, char *, size_t, size_t *),
                          void *state)
{
    es_source *top;
    ES_NEW(ctx, top, 1);
    *top = (es_source){.owner = ctx, .pull = pull, .below = *source, .state = state};
    ES_RESERVE(ctx, top->bytes, 1);
    if (top->below != NULL) {
        top->name = top->below->name;
        top->is_pipe = top->below->is_pipe;
    }
    *source = top;
    return ES_OK;
}

static es_status make_room(es_source *source)
{
    const size_t unread = es_source_unread(source);
    if (source->start > 0) {
        memmove(source->bytes, source->bytes + source->start, unread + 1);
        source->start = 0;
        source->end = unread;
    }
    if (source->allocated < unread + CHUNK) {
        char *larger;
        ES_ASSIGN(larger, es_reserve(source->owner, source->bytes, unread + CHUNK + 1, 1));
        source->bytes = larger;
        source->allocated = unread + CHUNK;
    }
    return ES_OK;
}

es_status es_source_want(es_context *ctx, es_source *source, size_t count)
{
    while (es_source_unread(source) < count && !source->ended) {
        if (source->allocated - source->end < CHUNK)
            ES_TRY(make_room(source));
        size_t got;
        ES_TRY(source->pull(ctx, source, source->bytes + source->end, CHUNK, &got));
        source->end += got;
        source->total += got;
        source->bytes[source->end] = '\0';
        source->ended = got == 0;
    }
    return ES_OK;
}

static es_status unwrap(es_context *ctx, const char *name, es_source **source)
{
    ES_ASSIGN((*source)->name, es_copy(ctx, name));
    ES_TRY(es_source_gunzip(ctx, source));
    return es_source_decode(ctx, source);
}

static void close_file(void *fd)
{
    (void)close(*(const int *)fd);
}

es_status es_source_open(es_context *ctx, const char *path, es_source **source)
{
    int *fd;
    ES_NEW(ctx, fd, 1);
    *fd = path == NULL ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    if (*fd < 0)
        return cannot_read(ctx, path);
    if (path != NULL)
        ES_TRY(es_defer(ctx, close_file, fd));
    *source = NULL;
    ES_TRY(es_source_stack(ctx, source, pull_file, fd));
    struct stat status;
    (*source)->is_pipe = fstat(*fd, &status) == 0 && !S_ISREG(status.st_mode);
    return unwrap(ctx, path == NULL ? "standard input" : path, source);
}

es_status es_source_open_memory(es_context *ctx, const char *name, const char *bytes, size_t length,
                                es_source **source)
{
    memory *all;
    ES_NEW(ctx, all, 1);
    *all = (memory){bytes, length};
    *source = NULL;
    ES_TRY(es_source_stack(ctx, source, pull_memory, all));
    return unwrap(ctx, name, source);
}
