#include "io/table/sink.h"

#include "epistage/text.h"
#include "epistage/writer.h"
#include "io/table/marks.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { MOST_UNFINISHED = 64, MOST_LINKS = 40, MOST_ATTEMPTS = 1000 };

struct es_sink {
    const char *name;
    const char *target, *temporary; /* NULL when bytes go straight through */
    int fd;
    off_t sent; /* bytes, if they are not compressed */
    gzFile gzip;
    bool owns_fd, is_pipe, written, committed;
};

/* The library's only global state: a signal handler has no other way to find these files. */
static _Atomic(const char *) unfinished[MOST_UNFINISHED];

static void swap_unfinished(const char *from, const char *to)
{
    for (size_t i = 0; i < MOST_UNFINISHED; i++) {
        const char *expected = from;
        if (atomic_compare_exchange_strong(&unfinished[i], &expected, to))
            return;
    }
}

void es_writers_abandon(void)
{
    for (size_t i = 0; i < MOST_UNFINISHED; i++) {
        const char *path = atomic_exchange(&unfinished[i], NULL);
        if (path != NULL)
            (void)unlink(path);
    }
}

static void release(void *object)
{
    es_sink *sink = object;
    if (sink->gzip != NULL)
        (void)gzclose(sink->gzip);
    if (sink->owns_fd)
        (void)close(sink->fd);
    if (sink->temporary != NULL) {
        if (!sink->committed)
            (void)unlink(sink->temporary);
        swap_unfinished(sink->temporary, NULL);
    }
}

es_status es_sink_fail(es_context *ctx, const es_sink *sink, int error)
{
    const char *remedy = error == ENOSPC || error == EDQUOT
                             ? "; free some space, or write elsewhere"
                         : error == ENOENT ? "; make its folder first"
                                           : "";
    return ES_FAIL(ctx, "cannot write %s: %s%s", sink->name, strerror(error), remedy);
}

static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash == NULL ? 0 : (int)(slash + 1 - path);
}

/* Renaming over a link would replace the link. What it points to need not exist yet. */
static es_status follow_links(es_context *ctx, es_sink *sink)
{
    sink->target = sink->name;
    for (int i = 0; i < MOST_LINKS; i++) {
        char link[PATH_MAX];
        const ssize_t length = readlink(sink->target, link, sizeof link);
        if (length <= 0)
            return ES_OK;
        const int kept = link[0] == '/' ? 0 : folder_length(sink->target);
        ES_ASSIGN(sink->target, es_format(ctx, "%.*s%.*s", kept, sink->target, (int)length, link));
    }
    return es_sink_fail(ctx, sink, ELOOP);
}

/* Not mkstemp, whose files ignore the umask. */
static es_status open_temporary(es_context *ctx, es_sink *sink)
{
    ES_TRY(follow_links(ctx, sink));
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        const char *path;
        ES_ASSIGN(path, es_format(ctx, "%.*s.epistage-%ld-%d.tmp", folder_length(sink->target),
                                  sink->target, (long)getpid(), attempt));
        sink->fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (sink->fd >= 0) {
            sink->temporary = path;
            swap_unfinished(NULL, path);
            return ES_OK;
        }
        if (errno != EEXIST)
            break;
    }
    return es_sink_fail(ctx, sink, errno);
}

static es_status open_path(es_context *ctx, es_sink *sink)
{
    struct stat old;
    const bool exists = stat(sink->name, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        sink->fd = open(sink->name, O_WRONLY | O_CLOEXEC);
        sink->owns_fd = sink->fd >= 0;
        return sink->owns_fd ? ES_OK : es_sink_fail(ctx, sink, errno);
    }
    if (exists ? access(sink->name, W_OK) != 0 : errno != ENOENT)
        return es_sink_fail(ctx, sink, errno);
    ES_TRY(open_temporary(ctx, sink));
    sink->owns_fd = true;
    if (exists) {
        /* Either may be refused, by a file system without owners or modes. */
        (void)!fchown(sink->fd, old.st_uid, old.st_gid);
        (void)fchmod(sink->fd, old.st_mode & 0777);
    }
    return ES_OK;
}

/* zlib closes the descriptor that it is given, and ours must outlast it to be synced. */
static es_status start_gzip(es_context *ctx, es_sink *sink)
{
    const int fd = fcntl(sink->fd, F_DUPFD_CLOEXEC, 0);
    if (fd < 0)
        return es_sink_fail(ctx, sink, errno);
    sink->gzip = gzdopen(fd, "wb");
    if (sink->gzip != NULL)
        return ES_OK;
    (void)close(fd);
    return es_sink_fail(ctx, sink, ENOMEM);
}

es_status es_sink_open(es_context *ctx, const char *path, es_sink **result)
{
    es_sink *sink;
    ES_NEW(ctx, sink, 1);
    ES_TRY(es_defer(ctx, release, sink));
    *result = sink;
    if (path == NULL || es_equal(path, "-") || es_equal(path, "/dev/stdout")) {
        sink->name = "standard output";
        sink->fd = STDOUT_FILENO;
    } else {
        const size_t length = strlen(path);
        if (length == 0)
            return ES_FAIL_AS(ctx, ES_USAGE, "the name of the output file is empty");
        ES_ASSIGN(sink->name, es_copy(ctx, path));
        ES_TRY(open_path(ctx, sink));
        if (length > 3 && es_same_name(path + length - 3, ".gz"))
            ES_TRY(start_gzip(ctx, sink));
    }
    struct stat status;
    sink->is_pipe = fstat(sink->fd, &status) == 0 && S_ISFIFO(status.st_mode);
    return ES_OK;
}

size_t es_broken_prefix(const char *bytes, size_t length)
{
    for (size_t i = length; i-- > 1;)
        if (bytes[i] == ',' && bytes[i - 1] != '\n' && bytes[i - 1] != ',')
            return i;
    /* No row has two cells here. The most that we can do is to keep a line's end back. */
    while (length > 0 && bytes[length - 1] == '\n')
        length--;
    return length;
}

/* A pipe takes PIPE_BUF bytes whole. Of a longer write, a killed writer may leave any part. */
static size_t next_piece(const es_sink *sink, const char *bytes, size_t length)
{
    if (!sink->is_pipe || length <= PIPE_BUF)
        return length;
    const size_t piece = es_broken_prefix(bytes, PIPE_BUF);
    return piece > 0 ? piece : PIPE_BUF;
}

/* A full disk may cut a redirected output anywhere, even between rows, and leaves no room for the
 * mark of failure. So the mark replaces our own last bytes. */
static void mark_full_file(const es_sink *sink)
{
    static const char mark[] = "\n" ES_FAILURE_MARK "\n";
    const off_t length = sizeof mark - 1, end = lseek(sink->fd, 0, SEEK_CUR);
    const off_t taken = ES_MIN(sink->sent, length);
    struct stat file;
    if (fstat(sink->fd, &file) != 0 || !S_ISREG(file.st_mode) || file.st_size != end ||
        ftruncate(sink->fd, end - taken) != 0 || lseek(sink->fd, 0, SEEK_END) < 0)
        return;
    if (taken == length)
        (void)!write(sink->fd, mark, sizeof mark - 1);
}

int es_sink_write(es_sink *sink, const char *bytes, size_t length)
{
    sink->written |= length > 0;
    if (sink->gzip != NULL) {
        errno = EIO;
        return gzfwrite(bytes, 1, length, sink->gzip) == length ? 0 : errno;
    }
    while (length > 0) {
        const ssize_t done = write(sink->fd, bytes, next_piece(sink, bytes, length));
        if (done >= 0) {
            bytes += done;
            length -= (size_t)done;
            sink->sent += done;
        } else if (errno == EAGAIN) {
            (void)poll(&(struct pollfd){.fd = sink->fd, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            const int error = errno;
            mark_full_file(sink);
            return error;
        }
    }
    return 0;
}

int es_sink_commit(es_sink *sink)
{
    gzFile gzip = sink->gzip;
    sink->gzip = NULL;
    errno = EIO;
    if (gzip != NULL && gzclose(gzip) != Z_OK)
        return errno;
    if (sink->temporary != NULL && fsync(sink->fd) != 0 && errno != EINVAL)
        return errno;
    const bool must_close = sink->owns_fd;
    sink->owns_fd = false;
    if (must_close && close(sink->fd) != 0)
        return errno;
    if (sink->temporary != NULL && rename(sink->temporary, sink->target) != 0)
        return errno;
    sink->committed = true;
    return 0;
}

bool es_sink_is_exposed(const es_sink *sink)
{
    return sink->temporary == NULL && sink->written && !sink->committed;
}
