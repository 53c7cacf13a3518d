#include "epistage/context.h"

#include "epistage/caveats.h"
#include "epistage/text.h"

#include <gsl/gsl_errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MESSAGE_SIZE = 1024, CACHE_LINE = 64, LARGE_ARRAY = 1 << 24 };

/* Every allocation is its own malloc, so that the sanitizers see overruns. */
typedef struct block {
    struct block *older, *newer;
    void (*release)(void *);
    void *object;
    size_t size;
    max_align_t bytes[];
} block;

struct es_context {
    es_context *root, *parent, *child, *older, *newer;
    block *blocks;
    es_listener listener;
    const char *caveats; /* NULL unless it collects them */
    bool lost_caveat;    /* for want of memory */
    char error[MESSAGE_SIZE];
};

/* GSL aborts on an error unless a handler is set, and the whole program has only one. */
static void keep_gsl_from_aborting(void)
{
    gsl_error_handler_t *own = gsl_set_error_handler_off();
    if (own != NULL)
        (void)gsl_set_error_handler(own);
}

es_context *es_context_new(const es_listener *listener)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    (void)pthread_once(&once, keep_gsl_from_aborting);
    es_context *ctx = calloc(1, sizeof *ctx);
    if (ctx == NULL)
        return NULL;
    ctx->root = ctx;
    if (listener != NULL)
        ctx->listener = *listener;
    return ctx;
}

static void *out_of_memory(es_context *ctx)
{
    es_set_error(ctx,
                 "out of memory; give fewer rows, or ask for fewer scenarios, policies or days");
    return NULL;
}

es_status es_context_child(es_context *parent, es_context **child)
{
    es_context *ctx = es_context_new(&parent->listener);
    *child = ctx;
    if (ctx == NULL) {
        out_of_memory(parent);
        return ES_FAILED;
    }
    ctx->root = parent->root;
    ctx->parent = parent;
    ctx->older = parent->child;
    if (ctx->older != NULL)
        ctx->older->newer = ctx;
    parent->child = ctx;
    return ES_OK;
}

es_status es_context_quiet(es_context *parent, es_context **child)
{
    ES_TRY(es_context_child(parent, child));
    (*child)->listener = (es_listener){0};
    (*child)->caveats = "";
    return ES_OK;
}

void es_context_free(es_context *ctx)
{
    if (ctx == NULL)
        return;
    for (es_context *child = ctx->child, *older = NULL; child != NULL; child = older) {
        older = child->older;
        es_context_free(child);
    }
    /* Release functions run first, as they may still read the context's memory. */
    for (block *b = ctx->blocks; b != NULL; b = b->older)
        if (b->release != NULL)
            b->release(b->object);
    for (block *b = ctx->blocks, *older = NULL; b != NULL; b = older) {
        older = b->older;
        free(b);
    }
    if (ctx->older != NULL)
        ctx->older->newer = ctx->newer;
    if (ctx->newer != NULL)
        ctx->newer->older = ctx->older;
    else if (ctx->parent != NULL)
        ctx->parent->child = ctx->older;
    free(ctx);
}

static block *block_of(void *memory)
{
    return (block *)((char *)memory - offsetof(block, bytes));
}

static bool too_large(size_t count, size_t size)
{
    return size != 0 && count > SIZE_MAX / 4 / size;
}

void *es_alloc(es_context *ctx, size_t count, size_t size)
{
    block *b = too_large(count, size) ? NULL : calloc(1, sizeof *b + count * size);
    if (b == NULL)
        return out_of_memory(ctx);
    b->size = count * size;
    b->older = ctx->blocks;
    if (b->older != NULL)
        b->older->newer = b;
    ctx->blocks = b;
    return b->bytes;
}

void *es_alloc_aligned(es_context *ctx, size_t count, size_t size)
{
    if (too_large(count, size))
        return out_of_memory(ctx);
    char *memory = es_alloc(ctx, count * size + CACHE_LINE, 1);
    return memory == NULL ? NULL : memory + (-(uintptr_t)memory & (CACHE_LINE - 1));
}

void *es_alloc_copy(es_context *ctx, const void *items, size_t count, size_t size)
{
    void *copy = es_alloc(ctx, count, size);
    return copy == NULL || count == 0 ? copy : memcpy(copy, items, count * size);
}

void *es_reserve(es_context *ctx, void *array, size_t count, size_t size)
{
    if (array == NULL)
        return es_alloc(ctx, count, size);
    if (too_large(count, size))
        return out_of_memory(ctx);
    const size_t had = block_of(array)->size;
    if (count * size <= had)
        return array;
    /* The spare room is zeroed and so takes real memory, of which a large array should leave
     * little. */
    const size_t grown = had + (had < LARGE_ARRAY ? had : had / 8);
    const size_t reserved = ES_MAX(count * size, grown);
    block *b = realloc(block_of(array), sizeof *b + reserved);
    if (b == NULL)
        return out_of_memory(ctx);
    memset((char *)b->bytes + had, 0, reserved - had);
    b->size = reserved;
    if (b->older != NULL)
        b->older->newer = b;
    if (b->newer != NULL)
        b->newer->older = b;
    else
        ctx->blocks = b;
    return b->bytes;
}

es_status es_defer(es_context *ctx, void (*release)(void *), void *object)
{
    void *empty = es_alloc(ctx, 0, 0);
    if (empty == NULL) {
        release(object);
        return ES_FAILED;
    }
    block_of(empty)->release = release;
    block_of(empty)->object = object;
    return ES_OK;
}

/* Messages quote users' text, which must not break the line or steer the terminal. */
ES_PRINTF(2, 0) static void format_line(char *line, const char *format, va_list args)
{
    (void)vsnprintf(line, MESSAGE_SIZE, format, args);
    for (char *c = line; *c != '\0'; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = ' ';
}

void es_set_error(es_context *ctx, const char *format, ...)
{
    char line[MESSAGE_SIZE]; /* an argument may be the old message */
    va_list args;
    va_start(args, format);
    format_line(line, format, args);
    va_end(args);
    memcpy(ctx->root->error, line, strlen(line) + 1);
}

void es_locate_error(es_context *ctx, const char *format, ...)
{
    char place[MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    format_line(place, format, args);
    va_end(args);
    es_set_error(ctx, "%s: %s", place, es_error(ctx));
}

const char *es_error(const es_context *ctx)
{
    return ctx->root->error;
}

ES_PRINTF(3, 0) static void tell(es_context *ctx, es_level level, const char *format, va_list args)
{
    char line[MESSAGE_SIZE];
    format_line(line, format, args);
    if (ctx->listener.message != NULL)
        ctx->listener.message(ctx->listener.data, level, line);
}

void es_note(es_context *ctx, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    tell(ctx, ES_NOTE, format, args);
    va_end(args);
}

void es_warn(es_context *ctx, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    tell(ctx, ES_WARNING, format, args);
    va_end(args);
}

es_status es_collect_caveats(es_context *parent, es_context **scope)
{
    ES_TRY(es_context_child(parent, scope));
    (*scope)->caveats = "";
    return ES_OK;
}

void es_record_caveat(es_context *ctx, const char *text)
{
    while (ctx != NULL && ctx->caveats == NULL)
        ctx = ctx->parent;
    if (ctx != NULL)
        ctx->lost_caveat |= es_add_caveats(ctx, text, &ctx->caveats) != ES_OK;
}

void es_caveat(es_context *ctx, const char *format, ...)
{
    char line[MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    format_line(line, format, args);
    va_end(args);
    es_warn(ctx, "%s", line);
    for (char *c = line; (c = strchr(c, ES_CAVEAT_SEPARATOR)) != NULL;)
        *c = '/';
    es_record_caveat(ctx, line);
}

es_status es_add_caveats(es_context *ctx, const char *more, const char **cell)
{
    const char **old, **fresh;
    size_t n_old, n_fresh;
    if (*more == '\0' || es_equal(more, *cell))
        return ES_OK;
    ES_TRY(es_split(ctx, *cell, ES_CAVEAT_SEPARATOR, &old, &n_old));
    ES_TRY(es_split(ctx, more, ES_CAVEAT_SEPARATOR, &fresh, &n_fresh));
    for (size_t i = 0; i < n_fresh; i++)
        if (*fresh[i] != '\0' && es_find_name(old, n_old, fresh[i]) == ES_NONE)
            ES_ASSIGN(*cell, **cell == '\0' ? fresh[i]
                                            : es_format(ctx, "%s %c %s", *cell, ES_CAVEAT_SEPARATOR,
                                                        fresh[i]));
    return ES_OK;
}

static es_status add_scopes(es_context *ctx, const es_context *scope, const char **cell)
{
    if (scope == NULL)
        return ES_OK;
    if (scope->lost_caveat) {
        out_of_memory(ctx);
        return ES_FAILED;
    }
    ES_TRY(add_scopes(ctx, scope->parent, cell));
    return scope->caveats == NULL ? ES_OK : es_add_caveats(ctx, scope->caveats, cell);
}

es_status es_add_collected(es_context *ctx, const char **cell)
{
    return add_scopes(ctx, ctx, cell);
}

void es_progress(es_context *ctx, const char *task, double fraction)
{
    if (ctx->listener.progress != NULL)
        ctx->listener.progress(ctx->listener.data, task, fraction);
}
