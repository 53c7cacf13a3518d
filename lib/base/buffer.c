#include "base/buffer.h"

#include <stdio.h>
#include <string.h>

/* Gives the place for `length` more bytes, or NULL. */
static char *extend(es_buffer *buffer, size_t length)
{
    char *bytes = buffer->failed
                      ? NULL
                      : es_reserve(buffer->ctx, buffer->bytes, buffer->length + length + 1, 1);
    buffer->failed = bytes == NULL;
    if (bytes == NULL)
        return NULL;
    buffer->bytes = bytes;
    buffer->length += length;
    bytes[buffer->length] = '\0';
    return bytes + buffer->length - length;
}

void es_append_bytes(es_buffer *buffer, const char *bytes, size_t length)
{
    char *place = extend(buffer, length);
    if (place != NULL && length > 0)
        memcpy(place, bytes, length);
}

void es_append(es_buffer *buffer, const char *text)
{
    es_append_bytes(buffer, text, strlen(text));
}

void es_vappendf(es_buffer *buffer, const char *format, va_list args)
{
    va_list again;
    va_copy(again, args);
    const int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    char *place = extend(buffer, length < 0 ? 0 : (size_t)length);
    if (place != NULL && length > 0)
        (void)vsnprintf(place, (size_t)length + 1, format, args);
}

void es_appendf(es_buffer *buffer, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    es_vappendf(buffer, format, args);
    va_end(args);
}

void es_append_item(es_buffer *buffer, const char *separator, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    es_append(buffer, buffer->length > 0 ? separator : "");
    es_vappendf(buffer, format, args);
    va_end(args);
}

const char *es_buffer_text(const es_buffer *buffer)
{
    return buffer->failed ? NULL : buffer->bytes == NULL ? "" : buffer->bytes;
}

size_t es_utf8_length(const char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    *code = bytes[0];
    if (*code < 0xc2 || *code > 0xf4)
        return *code < 0x80;
    const size_t length = *code < 0xe0 ? 2 : *code < 0xf0 ? 3 : 4;
    *code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        *code = *code << 6 | (bytes[i] & 0x3fU);
    }
    const bool surrogate = *code >= 0xd800 && *code <= 0xdfff;
    return *code < least[length] || *code > 0x10ffff || surrogate ? 0 : length;
}

bool es_is_utf8(const char *text)
{
    uint32_t code;
    for (size_t length; *text != '\0'; text += length)
        if ((length = (unsigned char)*text < 0x80 ? 1 : es_utf8_length(text, &code)) == 0)
            return false;
    return true;
}

size_t es_printable_length(const char *text)
{
    uint32_t code;
    const size_t length = es_utf8_length(text, &code);
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code | 1) == 0xffff ? 0 : length;
}
