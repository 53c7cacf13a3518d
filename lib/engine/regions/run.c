/* A pass over the regions. Each has a root context of its own, as a context serves one thread. */
#include "engine/regions/regions.h"

#include "epistage/shard.h"
#include "io/shard/format.h"

#include <omp.h>
#include <stdatomic.h>

typedef struct es_region_state {
    es_regions *regions;
    es_region_result *result;
    es_context *keep; /* NULL unless the region is at work, or has been visited */
} state;

typedef struct {
    es_regions *regions;
    es_region_work *work;
    void *data;
    const es_writer *like; /* NULL if nothing is written */
    es_slice slice;
    size_t threads; /* for each region */
    atomic_size_t taken;
} pass;

/* Most regions say the same, so each text is stored once. */
static es_status keep_text(es_regions *r, const char *text, const char **kept)
{
    size_t number;
    ES_TRY(es_index_add_text(r->home, &r->said, text, &number));
    *kept = es_index_key(&r->said, number);
    return ES_OK;
}

static es_status keep_message(const state *s, es_message message)
{
    es_region_result *result = s->result;
    ES_TRY(keep_text(s->regions, message.text, &message.text));
    for (size_t m = 0; m < result->n_messages; m++)
        if (result->messages[m].text == message.text)
            return ES_OK;
    ES_PUSH(s->regions->home, result->messages, result->n_messages, message);
    return ES_OK;
}

static void hear(void *data, es_level level, const char *text)
{
    const state *s = data;
#pragma omp critical(es_region_results)
    s->regions->lost_message |= keep_message(s, (es_message){level, text}) != ES_OK;
}

static void release(void *regions)
{
    const es_regions *r = regions;
    for (size_t i = 0; i < r->results.count; i++)
        es_context_free(r->states[i].keep);
}

static es_status start(es_regions *r)
{
    es_region_results *all = &r->results;
    if (r->states != NULL)
        return ES_OK;
    *all = (es_region_results){.count = es_regions_count(r), .totals = r->options.totals};
    ES_TRY(es_spool_new(r->home, &all->spool));
    ES_NEW(r->home, all->results, all->count);
    ES_NEW(r->home, r->states, all->count);
    for (size_t i = 0; i < all->count; i++) {
        all->results[i].name = r->names == NULL ? NULL : es_index_key(r->names, i);
        r->states[i] = (state){r, &all->results[i], NULL};
    }
    return es_defer(r->home, release, r);
}

static es_status take_table(es_context *ctx, const es_regions *r, size_t which, const char *name,
                            const es_table **taken)
{
    const es_split_table *split = &r->tables[which];
    const bool counts = which == ES_IN_DATA || (which == ES_IN_INPUT && r->options.observed);
    const size_t region = r->shared[which] ? ES_NONE : es_split_find(split, name);
    es_table *table;
    if (split->header == NULL)
        return ES_OK;
    if (region == ES_NONE && !r->shared[which])
        return ES_FAIL(ctx, "%s has no rows for this region", split->header->file);
    if (which == ES_IN_POLICIES && region != ES_NONE && split->unnamed.line > 0)
        return ES_FAIL_CELL(ctx, &split->unnamed, split->column,
                            "the row names no region, as others do; name it on every row");
    ES_NEW(ctx, table, 1);
    *taken = table;
    return es_split_take(ctx, split, region, counts, table);
}

static es_status take_part(es_context *ctx, const es_regions *r, es_region_part *part,
                           es_names *labels, es_names *values)
{
    const es_table *rows = &r->input.rows;
    es_names sets = {0};
    part->name = r->names == NULL ? NULL : es_index_key(r->names, part->index);
    if (part->name != NULL) {
        ES_PUSH(ctx, labels->items, labels->count, "region");
        ES_PUSH(ctx, values->items, values->count, part->name);
    }
    if (r->file.rows.header != NULL)
        ES_TRY(
            es_region_file_apply(ctx, &r->file, r->input.model, part->name, &sets, labels, values));
    for (size_t i = 0; i < r->options.n_sets; i++)
        ES_PUSH(ctx, sets.items, sets.count, r->options.sets[i]);
    part->sets = sets.items;
    part->n_sets = sets.count;
    ES_TRY(take_table(ctx, r, ES_IN_INPUT, part->name, &rows));
    part->input =
        rows == &r->input.rows ? r->input : (es_input){r->input.model, *rows, NULL, false};
    ES_TRY(take_table(ctx, r, ES_IN_DATA, part->name, &part->data));
    return take_table(ctx, r, ES_IN_POLICIES, part->name, &part->policies);
}

static void check_model(es_context *ctx, const es_regions *r, const es_region_part *part)
{
    const es_case_options what = {part->input.model, r->options.observed ? NULL : &part->input.rows,
                                  .sets = part->sets, .n_sets = part->n_sets};
    if (part->index == 0)
        es_check_model(ctx, &what, r->options.checking);
}

static es_status run_region(es_context *ctx, const pass *p, es_region_part *part,
                            es_writer **labelled)
{
    es_names labels = {0}, values = {0};
    es_writer *table = NULL;
    ES_TRY(take_part(ctx, p->regions, part, &labels, &values));
    if (p->like == NULL)
        return p->work(ctx, part, p->data, NULL);
    check_model(ctx, p->regions, part);
    ES_TRY(es_writer_open_memory(ctx, p->like, &table));
    ES_TRY(p->work(ctx, part, p->data, table));
    ES_TRY(es_writer_open_memory(ctx, p->like, labelled));
    return es_add_labels(ctx, table, labels, values.items, *labelled);
}

static es_status keep_outcome(es_context *ctx, const state *s, const es_writer *table)
{
    es_regions *r = s->regions;
    if (r->lost_message || keep_text(r, es_error(s->keep), &s->result->error) != ES_OK)
        return ES_FAIL(ctx, "out of memory");
    return s->result->status == ES_OK && table != NULL
               ? es_keep_result(ctx, r->results.spool, table, s->result)
               : ES_OK;
}

/* A region's failure is kept for the end. Only one of the machine ends the pass. */
static es_status try_region(es_context *ctx, const pass *p, size_t index)
{
    state *s = &p->regions->states[index];
    /* What a visit has kept, other regions may read to the end. */
    const bool passing = s->keep == NULL && p->like != NULL;
    es_context *own;
    es_writer *table = NULL;
    es_status status;
    if (s->keep == NULL)
        s->keep = es_context_new(&(es_listener){.message = hear, .data = s});
    if (s->keep == NULL || es_context_child(s->keep, &own) != ES_OK)
        return ES_FAIL(ctx, "out of memory");
    es_region_part part = {.index = index, .run = p->regions->options.run, .keep = s->keep};
    part.run.threads = p->threads;
    part.run.shard = (es_shard){0};
    s->result->status = run_region(own, p, &part, &table);
#pragma omp critical(es_region_results)
    status = keep_outcome(ctx, s, table);
    es_context_free(passing ? s->keep : own);
    s->keep = passing ? NULL : s->keep;
    return status;
}

static es_status take_regions(es_context *ctx, void *data, size_t worker)
{
    pass *p = data;
    const size_t count = p->slice.end - p->slice.first;
    (void)worker;
    for (size_t i = p->taken++; i < count; i = p->taken++) {
        es_progress(ctx, "regions", (double)i / (double)count);
        if (p->regions->results.results[p->slice.first + i].status == ES_OK)
            ES_TRY(try_region(ctx, p, p->slice.first + i));
    }
    return ES_OK;
}

static es_status run_pass(es_context *ctx, pass *p)
{
    const size_t threads = es_thread_count(&p->regions->options.run);
    const size_t count = p->slice.end - p->slice.first;
    const size_t workers = ES_MIN(count, threads);
    ES_TRY(start(p->regions));
    if (count == 0)
        return ES_OK;
    p->threads = threads / workers;
    /* With threads to spare, each region starts a team of its own. */
    if (workers > 1 && p->threads > 1 && omp_get_max_active_levels() < 2)
        omp_set_max_active_levels(2);
    const es_status status = es_parallel(ctx, workers, take_regions, p);
    es_progress(ctx, "regions", 1);
    return status;
}

es_status es_regions_visit(es_context *ctx, es_regions *regions, es_region_work *work, void *data)
{
    pass p = {regions, work, data, .slice = {0, es_regions_count(regions)}};
    return run_pass(ctx, &p);
}

/* Where there is nothing to join or to add, the work writes and speaks for itself. */
static bool is_direct(const es_regions *r)
{
    const bool labelled = !r->options.observed && !r->shared[ES_IN_INPUT];
    return es_regions_count(r) == 1 && r->states == NULL && r->file.rows.header == NULL &&
           (r->names == NULL || labelled) && (r->options.run.shard.count == 0 || r->options.slices);
}

static es_status name_inputs(es_context *ctx, const es_regions *r, es_writer *out)
{
    static const char *const names[ES_N_SPLIT] = {"input", "data", "policies"};
    const es_shard shard = r->options.run.shard;
    ES_TRY(es_shard_given(ctx, shard, "model", r->input.model == NULL ? 0 : r->input.model->digest,
                          out));
    ES_TRY(es_shard_given_table(ctx, shard, "input", &r->input.rows, out));
    for (size_t t = 0; t < ES_N_SPLIT; t++)
        ES_TRY(es_shard_given(ctx, shard, names[t], r->tables[t].digest, out));
    return es_shard_given(ctx, shard, "regions", r->file.rows.digest, out);
}

es_status es_regions_write(es_context *ctx, es_regions *regions, es_region_work *work, void *data,
                           es_writer *out)
{
    const es_shard shard = regions->options.run.shard;
    if (is_direct(regions)) {
        es_region_part part = {.run = regions->options.run, .keep = ctx};
        ES_TRY(take_part(ctx, regions, &part, &(es_names){0}, &(es_names){0}));
        check_model(ctx, regions, &part);
        return work(ctx, &part, data, out);
    }
    pass p = {regions, work, data, out, .slice = es_slice_of(shard, es_regions_count(regions))};
    ES_TRY(name_inputs(ctx, regions, out));
    ES_TRY(run_pass(ctx, &p));
    es_region_results own = regions->results;
    own.results += p.slice.first;
    own.count = p.slice.end - p.slice.first;
    return shard.count > 0 ? es_write_regions_shard(ctx, &own, out)
                           : es_join_regions(ctx, &own, out);
}
