/* Writing results so that a part never passes for the whole.
 *
 * A file appears under its name only when es_writer_finish succeeds. On standard output, a writer
 * that is freed unfinished after some bytes have left adds a mark that our readers refuse, and
 * bytes leave only up to the middle of a row, so that a killed writer leaves a broken one.
 */
#ifndef EPISTAGE_WRITER_H
#define EPISTAGE_WRITER_H

#include "epistage/table.h"

typedef struct es_writer es_writer;

/* NULL stands for all defaults. */
typedef struct {
    bool spreadsheet_safe; /* text that a spreadsheet would run as a formula gets a leading ' */
} es_write_options;

/* A path of NULL or "-" is standard output. One that ends in .gz is compressed. */
es_status es_writer_open(es_context *ctx, const char *path, const es_write_options *options,
                         es_writer **writer);
/* Collects rows in memory, spelled as `like` would (NULL for the defaults). It grows without
 * touching ctx, so each thread can fill its own. */
es_status es_writer_open_memory(es_context *ctx, const es_writer *like, es_writer **writer);
const char *es_writer_bytes(const es_writer *memory, size_t *length);
void es_writer_clear(es_writer *memory); /* one for a table keeps its header */
/* Collects cells for a table, with no CSV in between. The first row is its header. */
es_status es_writer_open_table(es_context *ctx, es_writer **writer);
/* The cells stay the writer's, and last until it is written to again. `name` is for messages. */
es_status es_writer_table(es_context *ctx, const es_writer *writer, const char *name,
                          es_table *table);

/* Cells. A failure is remembered, and reported by the calls below that return a status. */
void es_write_text(es_writer *writer, const char *text);
void es_write_texts(es_writer *writer, const char *const *texts, size_t count);
void es_write_textf(es_writer *writer, const char *format, ...) ES_PRINTF(2, 3);
void es_write_number(es_writer *writer, double number);
void es_write_date(es_writer *writer, es_date date);
/* One or more cells that a memory writer has already quoted and separated. */
void es_write_cells(es_writer *writer, const char *bytes, size_t length);
es_status es_end_row(es_context *ctx, es_writer *writer);
/* The texts, and then the end of the row. */
es_status es_write_row(es_context *ctx, es_writer *writer, const char *const *texts, size_t count);

/* Bytes as they are: whole rows from a memory writer, a picture or a page. */
es_status es_write_bytes(es_context *ctx, es_writer *writer, const void *bytes, size_t length);
es_status es_writer_finish(es_context *ctx, es_writer *writer);

/* The CRC-32 of the whole rows and bytes that were written since it was started. */
void es_writer_start_checksum(es_writer *writer);
uint32_t es_writer_checksum(const es_writer *writer);

/* For a signal handler: removes the temporary files of unfinished writers. */
void es_writers_abandon(void);

#endif
