/* Text that is built piece by piece. */
#ifndef EPISTAGE_BASE_BUFFER_H
#define EPISTAGE_BASE_BUFFER_H

#include "epistage/context.h"

/* Starts as {.ctx = ctx}. A failure is remembered, and leaves the error set. */
typedef struct {
    es_context *ctx;
    char *bytes; /* with a NUL after them; NULL until something is added */
    size_t length;
    bool failed;
} es_buffer;

void es_append_bytes(es_buffer *buffer, const char *bytes, size_t length);
void es_append(es_buffer *buffer, const char *text);
void es_appendf(es_buffer *buffer, const char *format, ...) ES_PRINTF(2, 3);
void es_vappendf(es_buffer *buffer, const char *format, va_list args) ES_PRINTF(2, 0);
/* The next item of a list: the separator goes first, unless the buffer is empty. */
void es_append_item(es_buffer *buffer, const char *separator, const char *format, ...)
    ES_PRINTF(3, 4);
/* The text, which may be "", or NULL after a failure: use it with ES_ASSIGN. */
const char *es_buffer_text(const es_buffer *buffer);

/* The length of the UTF-8 character at `text`, or 0 if it is malformed. */
size_t es_utf8_length(const char *text, uint32_t *code);
/* The same, but 0 too for a control character, or another that a page or picture does not allow. */
size_t es_printable_length(const char *text);
bool es_is_utf8(const char *text);

#endif
