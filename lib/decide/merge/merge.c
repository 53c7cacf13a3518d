/* Checking that the shards make one whole run, and joining their sections. */
#include "decide/merge/merger.h"

#include <string.h>

typedef bool agreement(const es_shard_file *a, const es_shard_file *b);

static bool same_count(const es_shard_file *a, const es_shard_file *b)
{
    return a->shard.count == b->shard.count;
}

static bool same_section(const es_shard_file *a, const es_shard_file *b)
{
    return es_equal(a->own, b->own) ||
           (es_after(a->own, ES_END_LINE) != NULL && es_after(b->own, ES_END_LINE) != NULL);
}

/* A file that differs from the majority (by Boyer and Moore's vote), so that the odd one is blamed;
 * or NULL. */
static const es_shard_file *find_odd(const es_merger *m, agreement *agree,
                                     const es_shard_file **usual)
{
    *usual = m->files;
    for (size_t i = 0, lead = 0; i < m->count; i++) {
        *usual = lead == 0 ? &m->files[i] : *usual;
        lead = agree(&m->files[i], *usual) ? lead + 1 : lead - 1;
    }
    for (size_t i = 0; i < m->count; i++)
        if (!agree(&m->files[i], *usual))
            return &m->files[i];
    return NULL;
}

static es_status refuse_missing(es_context *ctx, const es_shard_file *files, size_t count)
{
    enum { MOST_LISTED = 20 };
    const char *list = "";
    size_t missing = 0;
    for (size_t i = 0; i < count; i++)
        if (files[i].name == NULL && missing++ < MOST_LISTED)
            ES_ASSIGN(list,
                      es_format(ctx, "%s%s%zu/%zu", list, missing > 1 ? ", " : "", i + 1, count));
    if (missing == 1)
        return ES_FAIL(ctx, "shard %s is missing; run it, and name every shard's file", list);
    return ES_FAIL(ctx, "%zu shards are missing: %s%s; run them, and name every shard's file",
                   missing, list, missing > MOST_LISTED ? " and more" : "");
}

static es_status put_in_order(es_context *ctx, es_merger *m)
{
    const es_shard_file *usual, *odd = find_odd(m, same_count, &usual);
    es_shard_file *ordered;
    if (odd != NULL)
        return ES_FAIL(ctx, "%s is a shard of another run: it is one of %zu, and %s is one of %zu",
                       odd->name, odd->shard.count, usual->name, usual->shard.count);
    ES_NEW(ctx, ordered, usual->shard.count);
    for (const es_shard_file *f = m->files; f < m->files + m->count; f++) {
        if (ordered[f->shard.index].name != NULL)
            return ES_FAIL(ctx, "shard %zu/%zu is repeated, in %s and %s; name it once",
                           f->shard.index + 1, f->shard.count, ordered[f->shard.index].name,
                           f->name);
        ordered[f->shard.index] = *f;
    }
    if (m->count < usual->shard.count)
        return refuse_missing(ctx, ordered, usual->shard.count);
    m->files = ordered;
    return ES_OK;
}

static es_status check_section(es_context *ctx, const es_merger *m)
{
    const es_shard_file *usual, *odd = find_odd(m, same_section, &usual);
    if (odd == NULL)
        return ES_OK;
    const char *what = es_after(usual->own, ES_GIVEN_LINE);
    what = what != NULL ? what : es_after(odd->own, ES_GIVEN_LINE);
    if (what == NULL)
        return es_shard_damaged(ctx, odd);
    return ES_FAIL(ctx,
                   "%s is a shard of another run than %s: they differ in their %.*s; run --shard "
                   "%zu/%zu again like the others",
                   odd->name, usual->name, (int)strcspn(what, ":"), what, odd->shard.index + 1,
                   odd->shard.count);
}

/* The notes of a slice tell of that slice alone. Its warnings are repeated, each once. */
static es_status tell_of_slice(es_context *ctx, const es_shard_file *file, es_index *told)
{
    bool is_new = false;
    if (es_after(file->own, ES_WARNING_LINE) != NULL)
        ES_TRY(es_index_add_new(ctx, told, file->own, &is_new));
    if (is_new)
        es_shard_tell(ctx, file);
    return ES_OK;
}

/* A slice is taken from every shard in turn, and what is common to all from the first. */
static es_status copy_section(es_context *ctx, const es_merger *m, bool sliced)
{
    es_index told = {0};
    for (es_shard_file *f = m->files; f < m->files + m->count; f++) {
        const bool wanted = (sliced || f == m->files) && m->no_answer == NULL;
        ES_TRY(es_shard_advance(ctx, f));
        while (es_shard_in_body(f)) {
            if (wanted && *f->own == '\0')
                ES_TRY(es_write_bytes(ctx, m->out, f->line.text, f->line.length + 1));
            else if (wanted && sliced)
                ES_TRY(tell_of_slice(ctx, f, &told));
            else if (wanted)
                es_shard_tell(ctx, f);
            ES_TRY(es_shard_advance(ctx, f));
        }
        if (sliced)
            es_progress(ctx, "merging", (double)(f->shard.index + 1) / (double)m->count);
    }
    return ES_OK;
}

static es_status merge_section(es_context *ctx, es_merger *m)
{
    const char *section = m->files->own;
    if (es_after(section, ES_SEARCH_LINE) != NULL)
        return es_merge_search(ctx, m);
    if (es_after(section, ES_REGIONS_LINE) != NULL && m->regions.spool == NULL)
        return es_merge_regions(ctx, m);
    if (es_after(section, ES_GIVEN_LINE) == NULL && !es_equal(section, ES_SLICE_LINE))
        return es_shard_damaged(ctx, m->files);
    return copy_section(ctx, m, es_equal(section, ES_SLICE_LINE));
}

es_status es_merge(es_context *ctx, const char *const *paths, size_t count, es_writer *out)
{
    es_merger m = {.count = count, .out = out};
    if (count == 0 || count > ES_MAX_SHARDS)
        return ES_FAIL_AS(ctx, ES_USAGE, "name the file of every shard, from 1 to %d of them",
                          ES_MAX_SHARDS);
    ES_NEW(ctx, m.files, count);
    for (size_t i = 0; i < count; i++)
        ES_TRY(es_shard_open(ctx, paths[i], &m.files[i]));
    ES_TRY(put_in_order(ctx, &m));
    ES_TRY(check_section(ctx, &m));
    while (es_after(m.files->own, ES_END_LINE) == NULL) {
        ES_TRY(merge_section(ctx, &m));
        ES_TRY(check_section(ctx, &m));
    }
    for (size_t i = 0; i < count; i++)
        ES_TRY(es_shard_close(ctx, &m.files[i]));
    if (m.regions.spool != NULL)
        return es_join_regions(ctx, &m.regions, out);
    return m.no_answer == NULL ? ES_OK : ES_FAIL_AS(ctx, ES_NO_ANSWER, "%s", m.no_answer);
}
