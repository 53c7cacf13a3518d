#include "io/regions/join.h"

#include "io/shard/format.h"

enum { MOST_NAMED = 10 };

static void tell(es_context *ctx, es_level level, const char *region, const char *text)
{
    (level == ES_WARNING ? es_warn : es_note)(ctx, "%s%s%s", region == NULL ? "" : region,
                                              region == NULL ? "" : ": ", text);
}

/* What every region says is told once. No region lists a message twice. */
static es_status tell_messages(es_context *ctx, const es_region_results *all)
{
    const es_region_result *const end = all->results + all->count;
    es_index texts = {0};
    size_t *tellers = NULL, number;
    for (const es_region_result *r = all->results; r < end; r++)
        for (size_t m = 0; m < r->n_messages; m++) {
            ES_TRY(es_index_add_text(ctx, &texts, r->messages[m].text, &number));
            ES_RESERVE(ctx, tellers, texts.count);
            tellers[number]++;
        }
    for (const es_region_result *r = all->results; r < end && tellers != NULL; r++)
        for (size_t m = 0; m < r->n_messages; m++) {
            const es_message *said = &r->messages[m];
            number = es_index_find_text(&texts, said->text);
            if (all->count == 1 || tellers[number] < all->count)
                tell(ctx, said->level, r->name, said->text);
            else if (r == all->results)
                tell(ctx, said->level, "every region", said->text);
        }
    return ES_OK;
}

static bool fail_alike(const es_region_results *all)
{
    for (const es_region_result *r = all->results; r < all->results + all->count; r++)
        if (r->status == ES_OK || !es_equal(r->error, all->results->error))
            return false;
    return true;
}

es_status es_join_regions(es_context *ctx, es_region_results *all, es_writer *out)
{
    const es_region_result *first = all->results;
    const size_t count = all->count;
    es_status status = ES_NO_ANSWER;
    const char *names = "";
    size_t failed = 0;
    ES_TRY(tell_messages(ctx, all));
    if (count > 0 && fail_alike(all)) {
        es_set_error(ctx, "%s", first->error);
        if (first->name != NULL && first->status != ES_USAGE)
            es_locate_error(ctx, "%s", count > 1 ? "every region" : first->name);
        return first->status;
    }
    for (const es_region_result *r = first; r < first + count; r++) {
        if (r->status == ES_OK)
            continue;
        es_warn(ctx, "%s is left out: %s", r->name, r->error);
        status = r->status == ES_NO_ANSWER ? status : ES_FAILED;
        if (failed++ < MOST_NAMED)
            ES_ASSIGN(names, es_format(ctx, "%s%s%.80s", names, failed > 1 ? ", " : "", r->name));
    }
    if (failed == count)
        return ES_FAIL_AS(ctx, status, "all %zu regions failed, and nothing is written", count);
    if (all->totals != NULL && count > 1)
        ES_TRY(es_add_totals(ctx, all, out));
    ES_TRY(es_unite_results(ctx, all, out));
    if (failed == 0)
        return ES_OK;
    ES_TRY(es_writer_finish(ctx, out));
    return ES_FAIL_AS(ctx, status, "%zu of %zu regions failed, and the rest are written: %s%s",
                      failed, count, names, failed > MOST_NAMED ? " and more" : "");
}

static es_status write_result(es_context *ctx, const es_spool *spool, const es_region_result *r,
                              es_writer *out)
{
    const es_extent whole = {r->header.offset, r->header.length + r->rows.length};
    const char *bytes;
    ES_TRY(es_write_shard_line(ctx, out, ES_REGION_LINE "%s", r->name == NULL ? "" : r->name));
    for (size_t m = 0; m < r->n_messages; m++) {
        const es_message *said = &r->messages[m];
        ES_TRY(es_write_shard_line(ctx, out, ES_SAID_LINE "%d %s", (int)said->level, said->text));
        tell(ctx, said->level, r->name, said->text);
    }
    if (r->status != ES_OK) {
        es_warn(ctx, "%s is left out: %s", r->name == NULL ? "the input" : r->name, r->error);
        return es_write_shard_line(ctx, out, ES_FAILED_LINE "%d %s", (int)r->status, r->error);
    }
    ES_TRY(es_spool_text(ctx, spool, whole, &bytes));
    return es_write_bytes(ctx, out, bytes, whole.length);
}

es_status es_write_regions_shard(es_context *ctx, const es_region_results *own, es_writer *out)
{
    ES_TRY(es_write_shard_line(ctx, out, ES_REGIONS_LINE "%s",
                               own->totals == NULL ? "" : own->totals));
    for (size_t i = 0; i < own->count; i++) {
        if (own->results[i].status == ES_USAGE && fail_alike(own))
            return ES_FAIL_AS(ctx, ES_USAGE, "%s", own->results[i].error);
        ES_TRY_IN(ctx, scratch, write_result(scratch, own->spool, &own->results[i], out));
    }
    return ES_OK;
}
