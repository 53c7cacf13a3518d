/* Errors, memory and messages: the two rules that the whole library follows.
 *
 * Errors. A function that can fail takes a context first and returns an es_status. On failure the
 * context holds a one-line message that says where, what and how to go on.
 *
 * Ownership. Whatever a function makes belongs to the context it was given, and lives until that
 * context is freed. Scratch work goes in a child context. Nothing is freed on its own.
 *
 * Start a struct of options from its ES_*_DEFAULTS, or from zero if it has none, and set fields by
 * name. A zero date is 1970-01-01 and a zero risk is no risk, and later releases add fields.
 */
#ifndef EPISTAGE_CONTEXT_H
#define EPISTAGE_CONTEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ES_VERSION "0.2.0"

/* The values are the filters' exit statuses. */
typedef enum { ES_OK = 0, ES_FAILED = 1, ES_USAGE = 2, ES_NO_ANSWER = 3 } es_status;

typedef enum { ES_NOTE, ES_WARNING } es_level;

/* Where a program hears from the library. Either function may be NULL. */
typedef struct {
    void (*message)(void *data, es_level level, const char *text);
    void (*progress)(void *data, const char *task, double fraction);
    void *data;
} es_listener;

typedef struct es_context es_context;

#define ES_PRINTF(text, first) __attribute__((format(printf, text, first)))
#define ES_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define ES_NONE SIZE_MAX /* the index of what is not there */
/* These read their arguments twice. If either is NaN, ES_MIN and ES_MAX give b. */
#define ES_MIN(a, b) ((a) < (b) ? (a) : (b))
#define ES_MAX(a, b) ((a) > (b) ? (a) : (b))
#define ES_COMPARE(a, b) (((a) > (b)) - ((a) < (b))) /* for qsort */

/* A context serves one thread at a time. Returns NULL without memory. The first one turns off
 * GSL's aborting error handler. A handler that the program has set stays, and must return. */
es_context *es_context_new(const es_listener *listener);
/* A child shares its parent's error and listener, and is freed with it at the latest. */
es_status es_context_child(es_context *parent, es_context **child);
/* The same, but its notes, warnings and caveats reach nobody. */
es_status es_context_quiet(es_context *parent, es_context **child);
void es_context_free(es_context *ctx);
/* Calls release(object) when the context is freed, newest first; at once if this call fails. */
es_status es_defer(es_context *ctx, void (*release)(void *), void *object);

void es_set_error(es_context *ctx, const char *format, ...) ES_PRINTF(2, 3);
/* Puts "TEXT: " before the message, to say where the error arose. */
void es_locate_error(es_context *ctx, const char *format, ...) ES_PRINTF(2, 3);
const char *es_error(const es_context *ctx);

#define ES_FAIL(ctx, ...) (es_set_error(ctx, __VA_ARGS__), ES_FAILED)
#define ES_FAIL_AS(ctx, status, ...) (es_set_error(ctx, __VA_ARGS__), status)
#define ES_TRY(call)                                                                               \
    do {                                                                                           \
        const es_status es_tried = (call);                                                         \
        if (es_tried != ES_OK)                                                                     \
            return es_tried;                                                                       \
    } while (0)
/* ES_TRY that says where, in printf's manner. */
#define ES_TRY_AT(ctx, call, ...)                                                                  \
    do {                                                                                           \
        const es_status es_tried = (call);                                                         \
        if (es_tried != ES_OK) {                                                                   \
            es_locate_error(ctx, __VA_ARGS__);                                                     \
            return es_tried;                                                                       \
        }                                                                                          \
    } while (0)

void es_note(es_context *ctx, const char *format, ...) ES_PRINTF(2, 3);
void es_warn(es_context *ctx, const char *format, ...) ES_PRINTF(2, 3);
/* A fraction of 1 ends the task. */
void es_progress(es_context *ctx, const char *task, double fraction);

/* Zeroed memory, or NULL with the error set. */
void *es_alloc(es_context *ctx, size_t count, size_t size);
/* The same, on a cache line. */
void *es_alloc_aligned(es_context *ctx, size_t count, size_t size);
/* The same, filled from `items`. */
void *es_alloc_copy(es_context *ctx, const void *items, size_t count, size_t size);
/* Room for `count` items in an array that is NULL or came from es_reserve on this context. The
 * array may move, and new items are zeroed. */
void *es_reserve(es_context *ctx, void *array, size_t count, size_t size);

/* These return from the calling function when memory runs out. */
#define ES_ASSIGN(pointer, allocation)                                                             \
    do {                                                                                           \
        if (((pointer) = (allocation)) == NULL)                                                    \
            return ES_FAILED;                                                                      \
    } while (0)
#define ES_NEW(ctx, pointer, count) ES_ASSIGN(pointer, es_alloc(ctx, count, sizeof *(pointer)))
#define ES_COPY(ctx, pointer, items, count)                                                        \
    ES_ASSIGN(pointer, es_alloc_copy(ctx, items, count, sizeof *(pointer)))
#define ES_RESERVE(ctx, array, count)                                                              \
    ES_ASSIGN(array, es_reserve(ctx, array, count, sizeof *(array)))
#define ES_PUSH(ctx, array, count, ...)                                                            \
    do {                                                                                           \
        ES_RESERVE(ctx, array, (count) + 1);                                                       \
        (array)[count] = (__VA_ARGS__);                                                            \
        (count)++;                                                                                 \
    } while (0)

/* ES_TRY for a call that works in `scratch`, a child of ctx that is freed when the call returns. */
#define ES_TRY_IN(ctx, scratch, call)                                                              \
    do {                                                                                           \
        es_context *scratch; /* NOLINT(bugprone-macro-parentheses): a name */                      \
        ES_TRY(es_context_child(ctx, &(scratch)));                                                 \
        const es_status es_done = (call);                                                          \
        es_context_free(scratch);                                                                  \
        ES_TRY(es_done);                                                                           \
    } while (0)

#endif
