/* A shard searches its own candidates, and lists its finalists with all that the merge would need
 * to write and say if they won. */
#include "decide/optimize/search.h"

#include "io/shard/format.h"

/* With this many groups for each shard, whole groups share the work out evenly enough. */
#define MANY_GROUPS 4

bool es_deals_groups(es_shard shard, size_t n_groups)
{
    return shard.count > 0 &&
           (n_groups % shard.count == 0 || n_groups >= MANY_GROUPS * shard.count);
}

/* Variants share no paths, so dealing them whole repeats no work. Single candidates go in turn,
 * so that every shard has a coarse copy of the grid, and so a good cost to prune by. */
void es_deal_candidates(const es_search_problem *problem, es_tallies *entrants)
{
    const es_shard shard = problem->options->run.shard;
    bool by_variant = false;
    size_t kept = 0;
    for (size_t c = 0; c < problem->n_candidates; c++)
        by_variant |= problem->candidates[c].variant + 1 >= shard.count;
    by_variant &= !problem->options->exhaustive;
    for (size_t i = 0; i < entrants->count; i++) {
        const size_t variant = problem->candidates[entrants->items[i].candidate].variant;
        if ((by_variant ? variant : i) % shard.count == shard.index)
            entrants->items[kept++] = entrants->items[i];
    }
    entrants->count = kept;
}

es_status es_start_finalists(es_context *ctx, const es_search *s, es_writer *out)
{
    const es_optimize_options *options = s->problem->options;
    const size_t places = options->front ? 0 : options->top > 1 ? options->top : 1;
    return es_write_shard_line(ctx, out, ES_SEARCH_LINE "%zu %s", places, s->group);
}

/* The keys rank finalists as the race does. Only the policy that never tightens is number 0. */
es_status es_write_finalist(es_context *ctx, const es_search *s, const es_tally *t,
                            const char *text, es_writer *out)
{
    const bool infeasible = s->goal == ES_LEAST_RISKY;
    return es_write_shard_line(
        ctx, out, ES_FINALIST_LINE "%d %zu %s %zu %zu %zu %s", infeasible,
        infeasible ? 0 : es_candidate_of(s, t)->rank, es_number_text(infeasible ? 0 : t->cost).text,
        t->violations, t->candidate + !s->problem->candidates[0].leads, s->n_entrants, text);
}

static es_status tell_optimum(es_context *ctx, void *search)
{
    return es_tell_optimum(ctx, search);
}

es_status es_write_finalists(es_context *ctx, es_search *s, size_t winners, es_writer *out)
{
    const size_t tied = s->goal == ES_FRONT ? 0 : es_count_ties(s);
    for (size_t rank = 0; rank < winners || rank < tied; rank++) {
        const char *name;
        ES_TRY(es_name_candidate(ctx, s, &s->finished.items[rank], &name));
        ES_TRY(es_write_finalist(ctx, s, &s->finished.items[rank], name, out));
        if (rank == 0 && s->goal != ES_FRONT)
            ES_TRY(es_record_messages(ctx, (es_task){tell_optimum, s}, false, out));
        if (rank < winners)
            ES_TRY_IN(ctx, scratch, es_write_winner(scratch, s, rank, out));
    }
    return ES_OK;
}
