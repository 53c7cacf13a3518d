/* What the first bytes say: an encoding, or a kind of file that is not CSV. */
#include "io/table/source.h"

#include <errno.h>
#include <string.h>

enum { HEAD = 64, LONGEST_CHARACTER = 4 };

#define SIGNATURE(bytes) bytes, sizeof(bytes) - 1

typedef struct {
    const char *bytes;
    size_t length;
    const char *meaning;
} signature;

static const signature marks[] = {
    {SIGNATURE("\xef\xbb\xbf"), NULL},       {SIGNATURE("\xff\xfe\0\0"), "UTF-32LE"},
    {SIGNATURE("\0\0\xfe\xff"), "UTF-32BE"}, {SIGNATURE("\xff\xfe"), "UTF-16LE"},
    {SIGNATURE("\xfe\xff"), "UTF-16BE"},
};

#define WEB_PAGE "a web page; download the CSV file itself"
#define JSON "JSON; download it as CSV"

static const signature foreign[] = {
    {SIGNATURE("PK\3\4"), "a workbook or a zip archive; export the sheet as CSV, or unzip it"},
    {SIGNATURE("\xd0\xcf\x11\xe0"), "a workbook; export the sheet as CSV"},
    {SIGNATURE("\x1f\x8b"), "gzipped twice; unpack it once with gunzip"},
    {SIGNATURE("BZh91AY"), "compressed with bzip2; unpack it with bunzip2"},
    {SIGNATURE("\xfd"
               "7zXZ"),
     "compressed with xz; unpack it with unxz"},
    {SIGNATURE("\x28\xb5\x2f\xfd"), "compressed with zstd; unpack it with unzstd"},
    {SIGNATURE("PAR1\x15"), "a Parquet file; export it as CSV"},
    {SIGNATURE("%PDF-"), "a PDF; export the table as CSV"},
    {SIGNATURE("<?xml"), "XML; export the table as CSV"},
    {SIGNATURE("<!DOCTYPE"), WEB_PAGE},
    {SIGNATURE("<!doctype"), WEB_PAGE},
    {SIGNATURE("<html"), WEB_PAGE},
    {SIGNATURE("{\""), JSON},
    {SIGNATURE("{\n"), JSON},
    {SIGNATURE("[{"), JSON},
    {SIGNATURE("[\n"), JSON},
};

static const signature *recognise(const es_source *source, const signature *known, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (es_source_unread(source) >= known[i].length &&
            memcmp(source->bytes + source->start, known[i].bytes, known[i].length) == 0)
            return &known[i];
    return NULL;
}

static void close_decoder(void *decoder)
{
    (void)iconv_close(decoder);
}

es_status es_decoder_open(es_context *ctx, const char *encoding, iconv_t *decoder)
{
    iconv_t opened = iconv_open("UTF-8", encoding);
    if ((intptr_t)opened == -1)
        return ES_FAIL(ctx, "this system cannot convert %s; save the file as UTF-8", encoding);
    ES_TRY(es_defer(ctx, close_decoder, opened));
    *decoder = opened;
    return ES_OK;
}

static es_status pull(es_context *ctx, es_source *source, char *out, size_t out_size, size_t *got)
{
    es_source *encoded = source->below;
    ES_TRY(es_source_want(ctx, encoded, LONGEST_CHARACTER));
    char *in = encoded->bytes + encoded->start;
    size_t in_left = es_source_unread(encoded), out_left = out_size;
    if (in_left > 0)
        (void)iconv(source->state, &in, &in_left, &out, &out_left);
    encoded->start = encoded->end - in_left;
    *got = out_size - out_left;
    if (*got > 0 || in_left == 0)
        return ES_OK;
    return ES_FAIL(ctx, "%s: the Unicode text is %s at byte %zu; save it again as UTF-8",
                   source->name, errno == EINVAL ? "cut off" : "damaged", encoded->total - in_left);
}

/* Without a mark, UTF-16 shows by the zero half of each of its first letters. */
static const char *unmarked_encoding(const es_source *source)
{
    const char *c = source->bytes + source->start;
    if (es_source_unread(source) < 4 || !c[0] == !c[1] || !c[0] != !c[2] || !c[1] != !c[3])
        return NULL;
    return c[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

es_status es_source_decode(es_context *ctx, es_source **source)
{
    ES_TRY(es_source_want(ctx, *source, HEAD));
    const signature *mark = recognise(*source, marks, ES_COUNT(marks));
    const char *encoding = mark != NULL ? mark->meaning : unmarked_encoding(*source);
    (*source)->start += mark != NULL ? mark->length : 0;
    const signature *kind = recognise(*source, foreign, ES_COUNT(foreign));
    if (kind != NULL)
        return ES_FAIL(ctx, "%s is %s", (*source)->name, kind->meaning);
    if (encoding == NULL)
        return ES_OK;
    iconv_t decoder;
    ES_TRY(es_decoder_open(ctx, encoding, &decoder));
    return es_source_stack(ctx, source, pull, decoder);
}
