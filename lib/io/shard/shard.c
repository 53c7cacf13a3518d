/* Writing a shard. */
#include "io/shard/format.h"

#include "epistage/text.h"
#include "io/table/marks.h"

#include <inttypes.h>

es_status es_write_shard_line(es_context *ctx, es_writer *out, const char *format, ...)
{
    es_context *scratch;
    va_list args;
    ES_TRY(es_context_child(ctx, &scratch));
    va_start(args, format);
    char *line = es_vformat(scratch, format, args);
    va_end(args);
    if (line == NULL)
        return ES_FAILED;
    const size_t length = strlen(line);
    for (char *c = strpbrk(line, "\r\n"); c != NULL; c = strpbrk(c, "\r\n"))
        *c = ' ';
    line[length] = '\n';
    const es_status status = es_write_bytes(ctx, out, line, length + 1);
    es_context_free(scratch);
    return status;
}

typedef struct {
    es_context *ctx;
    es_writer *out;
    bool aloud;
    es_status status;
} recorder;

static void hear_message(void *data, es_level level, const char *text)
{
    recorder *r = data;
    if (r->aloud)
        (level == ES_WARNING ? es_warn : es_note)(r->ctx, "%s", text);
    if (r->status == ES_OK)
        r->status = es_write_shard_line(r->ctx, r->out, "%s%s",
                                        level == ES_WARNING ? ES_WARNING_LINE : ES_NOTE_LINE, text);
}

static void hear_progress(void *data, const char *task, double fraction)
{
    es_progress(((recorder *)data)->ctx, task, fraction);
}

es_status es_record_messages(es_context *ctx, es_task task, bool aloud, es_writer *out)
{
    recorder r = {ctx, out, aloud, ES_OK};
    es_context *inner = es_context_new(&(es_listener){hear_message, hear_progress, &r});
    if (inner == NULL)
        return ES_FAIL(ctx, "out of memory");
    const es_status status = task.run(inner, task.data);
    if (status != ES_OK)
        es_set_error(ctx, "%s", es_error(inner));
    es_context_free(inner);
    return status != ES_OK ? status : r.status;
}

es_status es_run_shard(es_context *ctx, es_shard shard, const char *filter, es_task task,
                       es_writer *out)
{
    if (shard.count == 0)
        return task.run(ctx, task.data);
    es_writer_start_checksum(out);
    if (es_is_dry(shard))
        ES_TRY(es_write_shard_line(ctx, out, ES_SHARD_MARK "of a dry run"));
    else
        ES_TRY(es_write_shard_line(ctx, out, ES_SHARD_MARK "%zu/%zu, for epistage merge",
                                   shard.index + 1, shard.count));
    ES_TRY(es_write_shard_line(ctx, out, ES_GIVEN_LINE "version: %s", ES_VERSION));
    ES_TRY(es_write_shard_line(ctx, out, ES_GIVEN_LINE "filter: %s", filter));
    ES_TRY(es_record_messages(ctx, task, true, out));
    return es_write_shard_line(ctx, out, ES_END_LINE "%08" PRIx32, es_writer_checksum(out));
}

es_status es_shard_given(es_context *ctx, es_shard shard, const char *what, uint64_t digest,
                         es_writer *out)
{
    if (shard.count == 0)
        return ES_OK;
    return es_write_shard_line(ctx, out, ES_GIVEN_LINE "%s: %016" PRIx64, what, digest);
}

es_status es_shard_given_table(es_context *ctx, es_shard shard, const char *what,
                               const es_table *table, es_writer *out)
{
    if (shard.count == 0)
        return ES_OK;
    return es_shard_given(ctx, shard, what, table == NULL ? 0 : es_hash_table(0, table), out);
}

es_status es_shard_given_input(es_context *ctx, es_shard shard, const es_input *input,
                               es_writer *out)
{
    ES_TRY(es_shard_given(ctx, shard, "model", input->model->digest, out));
    return es_shard_given_table(ctx, shard, "input", &input->rows, out);
}

/* The first shards take one item more, where they do not come out even. */
static size_t slice_start(size_t index, size_t count, size_t total)
{
    if (index >= count)
        return total;
    return total / count * index + ES_MIN(index, total % count);
}

es_slice es_slice_of(es_shard shard, size_t total)
{
    if (shard.count == 0)
        return (es_slice){0, total};
    return (es_slice){slice_start(shard.index, shard.count, total),
                      slice_start(shard.index + 1, shard.count, total)};
}

es_status es_shard_slice(es_context *ctx, es_shard shard, size_t total, es_writer *out,
                         es_slice *slice)
{
    *slice = es_slice_of(shard, total);
    if (shard.count == 0)
        return ES_OK;
    return es_write_shard_line(ctx, out, ES_SLICE_LINE);
}
