/* One search's answer, from the finalists that each shard lists best first. */
#include "decide/merge/merger.h"

#include "decide/optimize/search.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    es_shard_file *file;
    double keys[ES_KEYS];
    const char *text; /* its name, or why there is no answer; NULL when the shard has no more */
} finalist;

typedef struct {
    size_t places; /* 0 for a front */
    const char *group;
    size_t winners, tied;
    finalist best, last_winner, last_tied;
} standings;

static es_status read_finalist(es_context *ctx, finalist *f)
{
    const char *at = es_after(f->file->own, ES_FINALIST_LINE);
    f->text = NULL;
    if (at == NULL)
        return ES_OK;
    char *word;
    ES_ASSIGN(word, es_copy(ctx, at));
    for (size_t k = 0; k < ES_KEYS; k++) {
        char *space = strchr(word, ' ');
        if (space != NULL)
            *space = '\0';
        if (space == NULL || !es_parse_number(word, &f->keys[k]))
            return es_shard_damaged(ctx, f->file);
        word = space + 1;
    }
    f->text = word;
    if (!(f->keys[ES_KEY_ENTRANTS] >= 0 && f->keys[ES_KEY_ENTRANTS] <= ES_MAX_CANDIDATES))
        return es_shard_damaged(ctx, f->file);
    return ES_OK;
}

/* By their first `keys` keys. */
static int compare(const finalist *a, const finalist *b, size_t keys)
{
    for (size_t k = 0; k < keys; k++)
        if (a->keys[k] != b->keys[k])
            return a->keys[k] < b->keys[k] ? -1 : 1;
    return 0;
}

static finalist *next_best(finalist *heads, size_t count)
{
    finalist *best = NULL;
    for (finalist *f = heads; f < heads + count; f++)
        if (f->text != NULL && (best == NULL || compare(f, best, ES_KEY_ENTRANTS) < 0))
            best = f;
    return best;
}

/* Gives the finalist's rank among the winners, or 0. */
static size_t place(standings *s, const finalist *f)
{
    if (s->best.text == NULL)
        s->best = *f;
    if (f->keys[ES_KEY_INFEASIBLE] != 0)
        return 0;
    if (compare(f, &s->best, ES_KEY_VIOLATIONS) == 0) {
        s->tied++;
        s->last_tied = *f;
    }
    const bool safer = f->keys[ES_KEY_VIOLATIONS] < s->last_winner.keys[ES_KEY_VIOLATIONS];
    if (s->winners > 0 && (s->places == 0 ? !safer : s->winners == s->places))
        return 0;
    s->last_winner = *f;
    return ++s->winners;
}

static es_status write_ranked(es_context *ctx, const es_shard_file *file, size_t rank,
                              es_writer *out)
{
    const es_line *row = &file->line;
    bool quoted = false;
    for (size_t i = 1; i + 2 < row->length; i++) {
        quoted ^= row->text[i - 1] == '"';
        if (quoted || memcmp(row->text + i, "," ES_RANK_CELL ",", 3) != 0)
            continue;
        const es_short_text number = es_number_text((double)rank);
        ES_TRY(es_write_bytes(ctx, out, row->text, i + 1));
        ES_TRY(es_write_bytes(ctx, out, number.text, number.length));
        return es_write_bytes(ctx, out, row->text + i + 2, row->length - i - 1);
    }
    return es_shard_damaged(ctx, file);
}

/* Takes the rows of a winner and the messages of the first, and passes over the rest. */
static es_status take_body(es_context *ctx, es_shard_file *file, size_t rank, es_writer *out)
{
    ES_TRY(es_shard_advance(ctx, file));
    while (es_shard_in_body(file)) {
        if (rank > 0 && *file->own == '\0')
            ES_TRY(write_ranked(ctx, file, rank, out));
        else if (rank == 1)
            es_shard_tell(ctx, file);
        ES_TRY(es_shard_advance(ctx, file));
    }
    return ES_OK;
}

static es_status read_standings(es_context *ctx, const es_shard_file *file, standings *s)
{
    char *end;
    *s = (standings){.places = strtoul(es_after(file->own, ES_SEARCH_LINE), &end, 10)};
    if (*end != ' ')
        return es_shard_damaged(ctx, file);
    ES_ASSIGN(s->group, es_copy(ctx, end + 1));
    return ES_OK;
}

es_status es_merge_search(es_context *ctx, es_merger *m)
{
    es_context *scratch;
    finalist *heads;
    standings s;
    ES_TRY(es_context_child(ctx, &scratch));
    ES_TRY(read_standings(scratch, m->files, &s));
    ES_NEW(scratch, heads, m->count);
    for (size_t i = 0; i < m->count; i++) {
        heads[i].file = &m->files[i];
        ES_TRY(es_shard_advance(scratch, heads[i].file));
        ES_TRY(read_finalist(scratch, &heads[i]));
    }
    for (finalist *f = next_best(heads, m->count); f != NULL; f = next_best(heads, m->count)) {
        ES_TRY(take_body(scratch, f->file, m->no_answer == NULL ? place(&s, f) : 0, m->out));
        ES_TRY(read_finalist(scratch, f));
    }
    if (s.winners > 0 && s.places == 0)
        es_tell_front(ctx, s.group, s.winners, (size_t)s.best.keys[ES_KEY_ENTRANTS]);
    else if (s.winners > 0)
        es_tell_ties(ctx, s.group, s.best.keys[ES_KEY_CANDIDATE] == 0 ? 1 : s.tied,
                     s.last_tied.text);
    else if (s.best.text != NULL)
        ES_ASSIGN(m->no_answer, es_copy(ctx, s.best.text));
    es_context_free(scratch);
    return ES_OK;
}
