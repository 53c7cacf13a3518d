#include "epistage/grid.h"

#include "epistage/text.h"
#include "epistage/value.h"

#include <math.h>
#include <string.h>

typedef struct {
    double from, to, step;
    bool of_dates;
} range;

static es_status add_value(es_context *ctx, es_names *values, const char *text)
{
    if (values->count == ES_GRID_MOST_VALUES)
        return ES_FAIL_AS(ctx, ES_USAGE, "more than %d values; use a longer step",
                          ES_GRID_MOST_VALUES);
    const char *copy;
    ES_ASSIGN(copy, es_copy(ctx, text));
    ES_PUSH(ctx, values->items, values->count, copy);
    return ES_OK;
}

/* The power of ten that makes the range's values whole, or 0. Counting in such units gives 0.3
 * where adding steps would give 0.30000000000000004. */
static double decimal_scale(const range *r)
{
    enum { LARGEST_EXACT_POWER = 22 };
    const double largest = fmax(fabs(r->from), fabs(r->to)) + fabs(r->step);
    double scale = 1;
    for (int power = 0; power <= LARGEST_EXACT_POWER && largest * scale < 0x1p52; power++) {
        if (round(r->from * scale) / scale == r->from && round(r->step * scale) / scale == r->step)
            return scale;
        scale *= 10;
    }
    return 0;
}

static es_status add_range(es_context *ctx, es_names *values, const range *r)
{
    if (r->step == 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "the step must not be 0");
    if ((r->to - r->from) / r->step < 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "the step leads away from the end; write FROM:TO:STEP");
    const double scale = decimal_scale(r);
    const double slack = scale > 0 ? 0 : 1e-9;
    for (size_t i = 0;; i++) {
        const double steps = (double)i;
        const double value = scale > 0
                                 ? (round(r->from * scale) + steps * round(r->step * scale)) / scale
                                 : r->from + steps * r->step;
        if ((value - r->to) / r->step > slack)
            return ES_OK;
        const es_short_text text =
            r->of_dates ? es_date_text((es_date)value) : es_number_text(value + 0.0);
        ES_TRY(add_value(ctx, values, text.text));
    }
}

static bool parse_end(const char *text, double *end, bool *is_date)
{
    es_date date;
    *is_date = es_parse_date(text, &date);
    if (*is_date)
        *end = date;
    return *is_date || es_parse_number(text, end);
}

/* An item with a colon, and a number or date on either side of it, can only be meant as a range. */
static es_status add_item(es_context *ctx, es_names *values, const char *item)
{
    const char **parts;
    size_t n_parts;
    ES_TRY(es_split(ctx, item, ':', &parts, &n_parts));
    range r = {0};
    bool ends_on_date = false;
    const bool has_from = n_parts > 1 && parse_end(parts[0], &r.from, &r.of_dates);
    const bool has_to = n_parts > 1 && parse_end(parts[1], &r.to, &ends_on_date);
    if (!has_from && !has_to)
        return add_value(ctx, values, item);
    if (!has_from || !has_to || r.of_dates != ends_on_date || n_parts != 3 ||
        !es_parse_number(parts[2], &r.step))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "a range is FROM:TO:STEP, such as 0:200:10 or 2020-06-01:2020-09-01:7");
    if (r.of_dates && r.step != floor(r.step))
        return ES_FAIL_AS(ctx, ES_USAGE, "dates need a step in whole days");
    return add_range(ctx, values, &r);
}

/* How far it is to the first of `stops` outside brackets, or to the end. */
static size_t span_outside_brackets(const char *text, const char *stops)
{
    size_t length = 0;
    for (size_t depth = 0; text[length] != '\0'; length++) {
        const char c = text[length];
        if (depth == 0 && strchr(stops, c) != NULL)
            break;
        depth += c == '(' || c == '[';
        depth -= depth > 0 && (c == ')' || c == ']');
    }
    return length;
}

static char *trimmed_copy(es_context *ctx, const char *text, size_t length)
{
    for (; length > 0 && text[0] == ' '; length--)
        text++;
    while (length > 0 && text[length - 1] == ' ')
        length--;
    return es_copy_n(ctx, text, length);
}

static es_status parse(es_context *ctx, const char *text, es_grid *grid)
{
    const size_t name_length = span_outside_brackets(text, "=,");
    if (text[name_length] == '=') {
        ES_ASSIGN(grid->name, trimmed_copy(ctx, text, name_length));
        if (grid->name[0] == '\0')
            return ES_FAIL_AS(ctx, ES_USAGE, "the name before '=' is missing");
        text += name_length + 1;
    }
    es_names values = {0};
    do {
        const size_t length = span_outside_brackets(text, ",");
        const char *item;
        ES_ASSIGN(item, trimmed_copy(ctx, text, length));
        if (item[0] == '\0')
            return ES_FAIL_AS(ctx, ES_USAGE, "a value is missing");
        ES_TRY(add_item(ctx, &values, item));
        text += length;
    } while (*text++ == ',');
    grid->values = values.items;
    grid->count = values.count;
    return ES_OK;
}

es_status es_grid_parse(es_context *ctx, const char *text, es_grid *grid)
{
    *grid = (es_grid){0};
    ES_TRY_AT(ctx, parse(ctx, text, grid), "grid '%.200s'", text);
    return ES_OK;
}
