/* One HTML page with everything inside it. */
#ifndef EPISTAGE_PRESENT_REPORT_PAGE_H
#define EPISTAGE_PRESENT_REPORT_PAGE_H

#include "epistage/picture.h"
#include "io/words.h"

typedef struct {
    es_buffer html;
    bool pictures; /* whether gnuplot can draw them */
} es_page;

/* Adds markup. Each %s is users' text, and is escaped; any other % is itself. */
void es_html(es_page *page, const char *markup, ...);
void es_html_warning(es_page *page, const char *heading, const char *markup, ...);

/* Whether a text names an option or a parameter. */
bool es_is_technical(const char *text);
/* A caveat in plain words: without the technical advice that may follow a semicolon. */
void es_html_caveat(es_page *page, const char *caveat);

void es_begin_page(es_page *page, const char *title);
es_status es_end_page(es_context *ctx, es_page *page, es_writer *out);

/* A cell that carries its column's name, to be shown where a table is too wide for the screen. */
void es_html_cell(es_page *page, const char *column, const char *text);

/* Draws the stream twice over, for wide screens and paper, and for phones. A picture that would
 * take the page past 1 MB is left out, and the page says so. */
es_status es_html_picture(es_context *ctx, es_page *page, const es_stream *stream,
                          const es_picture_options *options);

#endif
