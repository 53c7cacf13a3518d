#include "epistage/text.h"

#include "base/buffer.h"

#include <string.h>

char *es_copy_n(es_context *ctx, const char *text, size_t length)
{
    char *copy = es_alloc(ctx, length + 1, 1);
    return copy == NULL ? NULL : memcpy(copy, text, length);
}

char *es_copy(es_context *ctx, const char *text)
{
    return es_copy_n(ctx, text, strlen(text));
}

char *es_vformat(es_context *ctx, const char *format, va_list args)
{
    es_buffer text = {.ctx = ctx};
    es_vappendf(&text, format, args);
    return text.bytes;
}

char *es_format(es_context *ctx, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    char *text = es_vformat(ctx, format, args);
    va_end(args);
    return text;
}

char *es_join(es_context *ctx, const char *const *items, size_t count, const char *separator)
{
    size_t size = 1;
    for (size_t i = 0; i < count; i++)
        size += strlen(items[i]) + strlen(separator);
    char *text = es_alloc(ctx, size, 1);
    char *end = text;
    for (size_t i = 0; text != NULL && i < count; i++)
        end = stpcpy(stpcpy(end, i > 0 ? separator : ""), items[i]);
    return text;
}

const char *es_plural(size_t count)
{
    return count == 1 ? "" : "s";
}

es_status es_split(es_context *ctx, const char *text, char separator, const char ***parts,
                   size_t *count)
{
    *parts = NULL;
    *count = 0;
    for (bool more = *text != '\0'; more;) {
        while (*text == ' ' && separator != ' ')
            text++;
        const char *end = strchr(text, separator);
        more = end != NULL;
        size_t length = more ? (size_t)(end - text) : strlen(text);
        while (length > 0 && text[length - 1] == ' ')
            length--;
        const char *part;
        ES_ASSIGN(part, es_copy_n(ctx, text, length));
        ES_PUSH(ctx, *parts, *count, part);
        if (more)
            text = end + 1;
    }
    return ES_OK;
}

bool es_equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

static int lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static size_t common_length(const char *a, const char *b)
{
    size_t i = 0;
    while (a[i] != '\0' && lower(a[i]) == lower(b[i]))
        i++;
    return i;
}

bool es_same_name(const char *a, const char *b)
{
    const size_t i = common_length(a, b);
    return a[i] == '\0' && b[i] == '\0';
}

const char *es_after(const char *text, const char *prefix)
{
    const size_t i = common_length(text, prefix);
    return prefix[i] == '\0' ? text + i : NULL;
}

const char *es_after_any(const char *text, const char *const *prefixes, size_t count)
{
    const char *rest = NULL;
    for (size_t i = 0; i < count && rest == NULL; i++)
        rest = es_after(text, prefixes[i]);
    return rest;
}

size_t es_find_name(const char *const *names, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (es_same_name(names[i], name))
            return i;
    return ES_NONE;
}

bool es_one_slip_apart(const char *a, const char *b)
{
    const size_t i = common_length(a, b);
    a += i;
    b += i;
    if (*a == '\0' || *b == '\0')
        return strlen(a) + strlen(b) == 1;
    if (es_same_name(a + 1, b) || es_same_name(a, b + 1) || es_same_name(a + 1, b + 1))
        return true;
    return lower(a[0]) == lower(b[1]) && lower(a[1]) == lower(b[0]) && es_same_name(a + 2, b + 2);
}
