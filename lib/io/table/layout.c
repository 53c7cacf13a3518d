#include "io/table/layout.h"

#include "epistage/text.h"
#include "io/table/bounds.h"
#include "io/table/spelling.h"

#include <string.h>

enum { SAMPLE_ROWS = 60, SAMPLE_BYTES = ES_MEGABYTE };

/* What the search for the header needs to know of a row. */
typedef struct {
    size_t line, count, extent, filled;
    size_t numbers, dates;
    size_t date_name;  /* the cell that says "date", or ES_NONE */
    size_t first_date; /* the first cell that is one, or ES_NONE */
    bool is_prose;     /* its first cell has several words */
} shape;

typedef struct {
    shape rows[SAMPLE_ROWS];
    size_t count;
    shape comment; /* the last one above the rows */
    bool is_own;
} sample;

bool es_is_own_header(const es_record *record)
{
    const char *const *cells = (const char *const *)record->cells;
    return es_find_name(cells, record->count, "model_stamp") != ES_NONE ||
           es_find_name(cells, record->count, "days_left") != ES_NONE;
}

static bool is_value(const char *text)
{
    es_number_readings number;
    es_date_readings date;
    return es_read_number(text, &number) || es_read_date(text, &date);
}

static bool is_prose(const char *text)
{
    return strchr(text, ' ') != NULL && !is_value(text);
}

bool es_is_comment(const es_record *record, size_t width)
{
    /* A label such as #1 or #N/A starts a whole row. A comment has a space, or stands alone. */
    const char *text = record->cells[0];
    if (*text != '#')
        return false;
    const bool bare = record->line.text[0] != '"';
    return (bare && record->count != width) || (width > 1 && record->extent == 1) ||
           ((bare || width != record->count || width == 1) && (text[1] == ' ' || text[1] == '#'));
}

bool es_may_be_footnote(const es_record *record, size_t width, bool dated)
{
    static const char *const leads[] = {"source:", "sources:", "note:", "notes:", "\xe2\x80\xa0"};
    const char *text = record->cells[record->first];
    if (es_after_any(text, leads, ES_COUNT(leads)) != NULL)
        return true;
    const bool alone = es_record_filled(record) == 1, ragged = record->count != width;
    if (width == 1 || !is_prose(text))
        return alone && dated && record->after_gap && strpbrk(text, "0123456789") == NULL;
    if (*text == '*' || record->after_gap)
        return alone || ragged || (dated && strspn(text, "0123456789") == 0);
    return alone && (ragged || dated);
}

bool es_is_total(const es_record *record)
{
    static const char *const words[] = {"total", "totals", "total:", "grand total", "sum"};
    return es_find_name(words, ES_COUNT(words), record->cells[record->first]) != ES_NONE;
}

static shape shape_of(const es_record *record)
{
    shape s = {.line = record->line.number,
               .count = record->count,
               .extent = record->extent,
               .filled = es_record_filled(record),
               .date_name = es_find_name((const char *const *)record->cells, record->count, "date"),
               .first_date = ES_NONE,
               .is_prose = is_prose(record->cells[record->first])};
    es_date next = 0;
    for (size_t i = record->extent; i-- > 0;) {
        const char *cell = record->cells[i];
        es_number_readings number;
        es_date_readings date;
        es_date day = 0;
        if (es_read_date(cell, &date)) {
            s.dates++;
            s.first_date = i;
            day = date.in[ES_YMD];
        } else if ((es_read_serial_date(cell, &day) || es_read_compact_date(cell, &day)) &&
                   day + 1 == next) {
            s.dates++; /* counts do not run 44050, 44051, 44052 */
        } else {
            s.numbers += es_read_number(cell, &number);
        }
        next = day;
    }
    return s;
}

static es_status take_sample(es_context *ctx, es_records *records, sample *s)
{
    *s = (sample){0};
    es_lines_hold(&records->lines);
    while (s->count < SAMPLE_ROWS && records->lines.at < SAMPLE_BYTES && !s->is_own) {
        es_record record;
        ES_TRY(es_records_next(ctx, records, &record));
        if (record.line.text == NULL)
            break;
        if (es_is_comment(&record, 0) || es_after(record.cells[0], "# ") != NULL) {
            if (s->count == 0)
                s->comment = shape_of(&record);
            continue;
        }
        s->is_own = s->count == 0 && es_is_own_header(&record);
        /* Under the wrong separator, quotes seldom close. Such a row must count for nothing. */
        const shape nothing = {record.line.number,    .count = 1,
                               .extent = 1,           .date_name = ES_NONE,
                               .first_date = ES_NONE, .is_prose = true};
        s->rows[s->count++] = record.line.bad_quote ? nothing : shape_of(&record);
    }
    es_lines_rewind(&records->lines);
    return ES_OK;
}

static bool fits_under(const shape *row, const shape *header)
{
    return row->count >= header->extent && row->extent <= header->extent;
}

static size_t count_fits(const sample *s, size_t from, const shape *header)
{
    size_t fits = 0;
    for (size_t i = from; i < s->count; i++)
        fits += fits_under(&s->rows[i], header);
    return fits;
}

/* A header holds names, or else it heads a column for each day. */
static bool could_be_header(const shape *row)
{
    return row->filled > 1 &&
           (row->numbers + row->dates == 0 || (row->dates >= 3 && row->dates > row->numbers));
}

static bool heads_dates(const sample *s, size_t i)
{
    return i + 1 < s->count && s->rows[i].date_name != ES_NONE &&
           s->rows[i].date_name == s->rows[i + 1].first_date;
}

/* Whether the upper row is only a title for the lower. */
static bool is_title_of(const sample *s, size_t upper, size_t lower)
{
    const shape *title = &s->rows[upper], *header = &s->rows[lower];
    if (!could_be_header(header) || heads_dates(s, upper))
        return false;
    if (heads_dates(s, lower) || (title->filled == 1 && title->is_prose))
        return true;
    if (title->count > header->count && !title->is_prose)
        return false;
    return count_fits(s, lower + 1, header) > count_fits(s, lower + 1, title) &&
           !fits_under(header, title);
}

/* The score is 0 unless the separator makes a table. */
static shape choose_header(const sample *s, size_t *score)
{
    size_t best = 0;
    for (size_t i = 1; i < s->count; i++)
        if (is_title_of(s, best, i))
            best = i;
    shape header = s->rows[best];
    /* Some programs write the header itself as a comment. */
    const bool commented = header.numbers + header.dates > 0 && !could_be_header(&header) &&
                           could_be_header(&s->comment) && s->comment.count == header.count;
    if (commented)
        header = s->comment;
    const size_t below = best + !commented;
    const bool next_fits = below < s->count && fits_under(&s->rows[below], &header);
    *score = 1 + count_fits(s, below, &header) + could_be_header(&header) + next_fits;
    if (header.extent < 2)
        *score = 0;
    return header;
}

/* Excel reads, and some programs write, a first line such as sep=; */
static es_status read_declared_separator(es_context *ctx, es_lines *lines, char *separator)
{
    es_line line;
    ES_TRY(es_lines_next(ctx, lines, &line));
    const size_t quoted = line.length > 0 && line.text[0] == '"';
    const char *rest = line.length == 5 + 2 * quoted ? es_after(line.text + quoted, "sep=") : NULL;
    *separator = '\0';
    if (rest != NULL && strchr(",;\t|:^~ ", *rest) != NULL)
        *separator = *rest;
    else
        es_lines_rewind(lines);
    return ES_OK;
}

static es_status choose_separator(es_context *ctx, es_records *records, char declared,
                                  shape *header, size_t *first_line)
{
    const char only[] = {declared, '\0'}, *separators = declared != '\0' ? only : ",;\t|";
    char best = *separators;
    size_t best_score = 0;
    sample s = {0};
    for (const char *c = separators; *c != '\0' && !s.is_own; c++) {
        records->lines.separator = *c;
        ES_TRY(take_sample(ctx, records, &s));
        size_t score;
        const shape found = choose_header(&s, &score);
        if (c == separators || s.is_own || score > best_score ||
            (score == best_score && score > 0 && found.extent > header->extent)) {
            best = *c;
            best_score = score;
            *header = found;
            *first_line = s.rows[0].line;
        }
    }
    records->lines.separator = best;
    return ES_OK;
}

es_status es_find_header(es_context *ctx, es_records *records, es_record *header)
{
    char declared;
    ES_TRY(read_declared_separator(ctx, &records->lines, &declared));
    /* Each sample returns to the line that was read last, so that must be the first of the rest. */
    es_line line;
    ES_TRY(es_lines_next(ctx, &records->lines, &line));
    es_lines_rewind(&records->lines);
    shape found = {0};
    size_t first_line = 0;
    ES_TRY(choose_separator(ctx, records, declared, &found, &first_line));
    *header = (es_record){0};
    if (found.line == 0)
        return ES_OK;
    do
        ES_TRY(es_records_next(ctx, records, header));
    while (header->line.text != NULL && header->line.number < found.line);
    if (found.line > first_line)
        es_note(ctx, "%s: the header is on line %zu, and the title above it is skipped",
                records->lines.source->name, found.line);
    if (found.line < first_line)
        header->cells[0] += strspn(header->cells[0], "# ");
    return ES_OK;
}
