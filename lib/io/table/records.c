/* Lines with quotes go to libcsv. The rest, which is nearly all of a long stream, are split here
 * eight bytes at a time. */
#include "io/table/records.h"

#include "base/buffer.h"
#include "epistage/text.h"
#include "io/table/bounds.h"
#include "io/table/marks.h"

enum { WORD = sizeof(uint64_t), PARSER_BLOCK = 1 << 14 };

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (uint8_t)(value))

static void free_parser(void *parser)
{
    csv_free(parser);
}

es_status es_records_open(es_context *ctx, es_source *source, es_records *records)
{
    *records =
        (es_records){.lines = {.source = source, .separator = ',', .next_number = 1}, .owner = ctx};
    (void)csv_init(&records->parser, 0);
    csv_set_blk_size(&records->parser, PARSER_BLOCK);
    return es_defer(ctx, free_parser, &records->parser);
}

static es_status make_room(es_records *records, size_t length)
{
    if (length < records->allocated)
        return ES_OK;
    const size_t most_cells = ES_MIN(length, ES_MOST_COLUMNS) + 1 + WORD;
    ES_RESERVE(records->owner, records->cells, most_cells);
    ES_RESERVE(records->owner, records->text, length + WORD);
    records->allocated = length + 1;
    return ES_OK;
}

static uint64_t load_word(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, WORD);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word;
}

/* Returns whether the cells may need cleaning: whether any byte is beyond ASCII, or comes before
 * '(' as spaces and apostrophes do. */
static bool split_plain(es_records *records, const es_line *line)
{
    const uint64_t separators = EACH_BYTE(records->lines.separator), low = EACH_BYTE(0x7f);
    const size_t length = line->length;
    char *const text = memcpy(records->text, line->text, length), **const cells = records->cells;
    memset(text + length, '0', WORD);
    size_t count = 1;
    uint64_t odd = 0;
    cells[0] = text;
    for (size_t at = 0; at < length && count <= ES_MOST_COLUMNS; at += WORD) {
        const uint64_t word = load_word(text + at), differs = word ^ separators;
        odd |= word | (word - EACH_BYTE('('));
        for (uint64_t found = ~(((differs & low) + low) | differs | low); found != 0;
             found &= found - 1) {
            char *const separator = text + at + __builtin_ctzll(found) / 8;
            *separator = '\0';
            cells[count++] = separator + 1;
        }
    }
    text[length] = '\0';
    records->count = count;
    return (odd & ~low) != 0;
}

static void keep_cell(void *bytes, size_t length, void *data)
{
    es_records *records = data;
    if (records->count > ES_MOST_COLUMNS)
        return;
    const char *in = bytes;
    char *out = records->cells[records->count++] = records->text + records->used;
    for (size_t i = 0; i < length; i++)
        if (in[i] != '\r' || i + 1 == length || in[i + 1] != '\n')
            *out++ = in[i];
    *out++ = '\0';
    records->used = (size_t)(out - records->text);
}

static es_status split_quoted(es_context *ctx, es_records *records, const es_line *line)
{
    records->count = records->used = 0;
    csv_set_delim(&records->parser, (unsigned char)records->lines.separator);
    const size_t parsed =
        csv_parse(&records->parser, line->text, line->length, keep_cell, NULL, records);
    if (parsed == line->length && csv_fini(&records->parser, keep_cell, NULL, records) == 0)
        return ES_OK;
    return ES_FAIL(ctx, "%s, line %zu: %s", records->lines.source->name, line->number,
                   csv_strerror(csv_error(&records->parser)));
}

static es_status convert_legacy(es_context *ctx, es_records *records, const es_line *line)
{
    if (records->windows_1252 == NULL)
        ES_TRY(es_decoder_open(records->owner, "CP1252", &records->windows_1252));
    size_t out_size = 3 * (line->length + 1);
    ES_RESERVE(records->owner, records->converted, out_size);
    char *out = records->converted;
    for (size_t i = 0; i < records->count; i++) {
        char *in = records->cells[i];
        size_t left = strlen(in) + 1;
        if (es_is_utf8(in))
            continue;
        records->cells[i] = out;
        if (iconv(records->windows_1252, &in, &left, &out, &out_size) == (size_t)-1)
            return ES_FAIL(ctx,
                           "%s, line %zu: the text is neither UTF-8 nor Windows-1252; save the "
                           "file as UTF-8",
                           records->lines.source->name, line->number);
        if (records->legacy_cell == NULL) {
            ES_ASSIGN(records->legacy_cell, es_copy(records->owner, records->cells[i]));
            records->legacy_line = line->number;
        }
    }
    return ES_OK;
}

/* The length of the blank that starts at an edge of the text: its start, or else its end. Beyond
 * ASCII these are no-break and zero-width spaces, and the byte-order mark of a joined file. */
static size_t blank_at(const char *text, size_t length, bool at_start)
{
    static const char *const blanks[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b",
                                         "\xef\xbb\xbf"};
    const unsigned char edge = length == 0 ? '0' : (unsigned char)text[at_start ? 0 : length - 1];
    if (edge < 0x80)
        return edge <= ' ';
    for (size_t i = 0; i < ES_COUNT(blanks); i++) {
        const size_t size = strlen(blanks[i]);
        if (size <= length && memcmp(at_start ? text : text + length - size, blanks[i], size) == 0)
            return size;
    }
    return 0;
}

static char *clean(char *text)
{
    size_t length = strlen(text), blank;
    for (; (blank = blank_at(text, length, true)) > 0; length -= blank)
        text += blank;
    while ((blank = blank_at(text, length, false)) > 0)
        length -= blank;
    text[length] = '\0';
    /* ="06" is how a code is made to keep its zero in a spreadsheet. */
    if (length > 3 && text[0] == '=' && text[1] == '"' &&
        strchr(text + 2, '"') == text + length - 1) {
        text[length - 1] = '\0';
        return text + 2;
    }
    return text + (*text == '\'' && es_looks_like_formula(text));
}

static es_status split(es_context *ctx, es_records *records, const es_line *line)
{
    ES_TRY(make_room(records, line->length));
    bool odd = true;
    if (line->has_quotes && !line->bad_quote)
        ES_TRY(split_quoted(ctx, records, line));
    else
        odd = split_plain(records, line);
    if (records->count > ES_MOST_COLUMNS)
        return ES_FAIL(ctx, "%s, line %zu: over the limit of %d columns; is it a CSV file?",
                       records->lines.source->name, line->number, ES_MOST_COLUMNS);
    if (!odd)
        return ES_OK;
    bool legacy = false;
    for (size_t i = 0; i < records->count; i++)
        legacy |= !es_is_utf8(records->cells[i]);
    if (legacy)
        ES_TRY(convert_legacy(ctx, records, line));
    for (size_t i = 0; i < records->count; i++)
        records->cells[i] = clean(records->cells[i]);
    return ES_OK;
}

es_status es_records_next(es_context *ctx, es_records *records, es_record *record)
{
    for (size_t skipped = 0; skipped <= ES_MOST_SKIPPED_LINES; skipped++) {
        *record = (es_record){.after_gap = skipped > 0};
        ES_TRY(es_lines_next(ctx, &records->lines, &record->line));
        if (record->line.text == NULL)
            return ES_OK;
        ES_TRY(split(ctx, records, &record->line));
        record->cells = records->cells;
        record->count = record->extent = records->count;
        while (record->extent > 0 && record->cells[record->extent - 1][0] == '\0')
            record->extent--;
        while (record->first < record->extent && record->cells[record->first][0] == '\0')
            record->first++;
        if (record->extent > 0)
            return ES_OK;
    }
    return ES_FAIL(ctx, "%s, line %zu: over the limit of %d empty rows together; remove them",
                   records->lines.source->name, record->line.number, ES_MOST_SKIPPED_LINES);
}

size_t es_record_filled(const es_record *record)
{
    size_t filled = 0;
    for (size_t i = record->first; i < record->extent; i++)
        filled += record->cells[i][0] != '\0';
    return filled;
}
