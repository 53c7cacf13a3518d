/* The summary for a terminal: measures down, policies across. */
#include "present/summary/measures.h"

#include "epistage/caveats.h"
#include "epistage/statistics.h"
#include "io/words.h"

#include <math.h>
#include <stdio.h>

enum { PAGE_WIDTH = 100, GAP = 3 };

/* Whole numbers with commas between the thousands, and a decimal or two for small ones. */
static es_short_text rounded(double value)
{
    es_short_text text = {"-", 1};
    if (fabs(value) >= 10 && fabs(value) < 1e15)
        return es_rounded_text(nearbyint(value), 1);
    if (!isnan(value))
        text.length = (size_t)snprintf(text.text, sizeof text.text, "%.2g", value);
    return text;
}

static void write_measure(es_writer *out, const es_measured *measured,
                          const es_path_measure *measure, size_t group)
{
    const size_t count = es_measured_sorted(measured, group, measure->slot);
    const double *values = measured->scratch, tail = (1 - measured->options->interval) / 2;
    if (count == 0) {
        es_write_text(out, "-");
    } else if (measure->kind == MEASURE_EVENT) {
        const size_t hits = es_count_above(values, count, 0);
        const es_interval range = es_share_interval(hits, count, 0.95);
        es_write_textf(out, "%.1f%% (%.1f to %.1f)", 100 * (double)hits / (double)count,
                       100 * range.lo, 100 * range.hi);
    } else if (values[0] == values[count - 1]) {
        es_write_text(out, rounded(values[0]).text);
    } else {
        es_write_textf(out, "%s (%s to %s)", rounded(es_quantile(values, count, 0.5)).text,
                       rounded(es_quantile(values, count, tail)).text,
                       rounded(es_quantile(values, count, 1 - tail)).text);
    }
}

static bool worth_showing(const es_measured *measured, const es_path_measure *measure)
{
    for (size_t g = 0; measure->title != NULL && g < measured->daily->n_groups; g++) {
        const size_t count = es_measured_sorted(measured, g, measure->slot);
        if (count > 0 && (!measure->only_if_seen || measured->scratch[count - 1] > 0))
            return true;
    }
    return false;
}

static es_status group_row(es_sheet *sheet, const es_measured *measured, size_t g)
{
    const es_daily *daily = measured->daily;
    const es_measured_group *group = &measured->groups[g];
    const size_t count = es_measured_sorted(measured, g, measured->measures[0].slot);
    es_sheet_text(sheet, daily->groups[g].policy, "Policy");
    for (size_t l = 0; l < daily->n_labels; l++)
        es_sheet_text(sheet, daily->groups[g].labels[l], "%s",
                      es_equal(daily->labels[l], "model") ? "Model" : daily->labels[l]);
    if (es_sheet_column(sheet, "Dates"))
        es_write_textf(sheet->out, "%s to %s", es_date_text(group->first).text,
                       es_date_text(group->last).text);
    es_sheet_text(sheet, rounded((double)group->n_paths).text, "Scenarios");
    es_sheet_text(sheet, rounded(es_mean(measured->scratch, count)).text, "Mean cost");
    for (size_t m = 0; m < measured->n_measures; m++) {
        const es_path_measure *measure = &measured->measures[m];
        if (measure->title != NULL && es_sheet_column(sheet, "%s", measure->title))
            write_measure(sheet->out, measured, measure, g);
    }
    return es_sheet_end_row(sheet);
}

static size_t text_width(const char *text)
{
    size_t width = 0;
    for (; *text != '\0'; text++)
        width += ((unsigned char)*text & 0xc0) != 0x80;
    return width;
}

static size_t column_width(const char *const *cells, size_t count)
{
    size_t width = 0;
    for (size_t c = 0; c < count; c++)
        width = ES_MAX(width, text_width(cells[c]));
    return width + GAP;
}

/* Users' text must not break the line or steer the terminal. */
static void put(es_buffer *page, const char *text, size_t width)
{
    for (const char *c = text; *c != '\0'; c++) {
        const bool c1 = (unsigned char)c[0] == 0xc2 && ((unsigned char)c[1] & 0xe0) == 0x80;
        const bool control = c1 || (unsigned char)*c < ' ' || *c == 0x7f;
        es_append_bytes(page, control ? " " : c, 1);
        c += c1;
    }
    for (size_t used = text_width(text); used < width; used++)
        es_append(page, " ");
}

/* The table on its side. Groups that do not fit the page go on in a block below. */
static es_status put_table(es_context *ctx, es_buffer *page, const es_table *table)
{
    const size_t n_lines = table->header->n_columns;
    const size_t margin = column_width(table->header->names, n_lines);
    size_t *widths;
    ES_NEW(ctx, widths, table->n_rows);
    for (size_t g = 0; g < table->n_rows; g++)
        widths[g] = column_width(table->rows[g].cells, n_lines);
    for (size_t first = 0, end = 1; first < table->n_rows; first = end++) {
        size_t used = margin + widths[first];
        while (end < table->n_rows && used + widths[end] <= PAGE_WIDTH + GAP)
            used += widths[end++];
        for (size_t line = 0; line < n_lines; line++) {
            put(page, table->header->names[line], margin);
            for (size_t g = first; g < end; g++)
                put(page, table->rows[g].cells[line], g + 1 < end ? widths[g] : 0);
            es_append(page, "\n");
        }
        es_append(page, "\n");
    }
    return ES_OK;
}

static es_status put_caveats(es_context *ctx, es_buffer *page, const es_daily *daily)
{
    const char *all = "", **each;
    size_t count;
    for (size_t g = 0; g < daily->n_groups && daily->groups[g].caveats != NULL; g++)
        ES_TRY(es_add_caveats(ctx, daily->groups[g].caveats, &all));
    ES_TRY(es_split(ctx, all, ES_CAVEAT_SEPARATOR, &each, &count));
    for (size_t i = 0; i < count; i++) {
        es_append(page, "Caveat: ");
        put(page, each[i], 0);
        es_append(page, ".\n");
    }
    return ES_OK;
}

es_status es_summarize_pretty(es_context *ctx, es_reader *in, const es_summary_options *options,
                              es_writer *out)
{
    es_sheet sheet = {ctx, .naming = true};
    es_buffer page = {.ctx = ctx};
    es_measured measured;
    es_daily *daily;
    es_table table;
    ES_TRY(es_summary_open(ctx, in, &options, &daily));
    ES_TRY(es_measure_paths(ctx, daily, options, &measured));
    for (size_t m = 0; m < measured.n_measures; m++)
        if (!worth_showing(&measured, &measured.measures[m]))
            measured.measures[m].title = NULL;
    ES_TRY(es_writer_open_table(ctx, &sheet.out));
    for (size_t g = 0; g < daily->n_groups; g++)
        ES_TRY_ROW(&sheet, group_row(&sheet, &measured, g));
    ES_TRY(es_writer_table(ctx, sheet.out, "the summary", &table));
    ES_TRY(put_table(ctx, &page, &table));
    es_appendf(&page,
               "Amounts are medians (the middle %g%% of scenarios). Chances have a 95%% confidence "
               "interval.\n",
               100 * options->interval);
    ES_TRY(put_caveats(ctx, &page, daily));
    return page.failed ? ES_FAILED : es_write_bytes(ctx, out, page.bytes, page.length);
}
