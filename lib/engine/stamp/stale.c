/* Warns of rows whose history no longer comes out as it did when they were made. */
#include "engine/stamp/record.h"

#include "epistage/paths.h"

#include <math.h>
#include <string.h>

enum { DATE_LENGTH = 10 };

/* Above what a spreadsheet's rounding does to a checksum, and below a change of 1% in a rate. */
static const double CHECKSUM_TOLERANCE = 1e-7;

/* A case with a changed value. Those with the same key share a run of their history. */
typedef struct {
    es_case which;
    es_changes changes;
    double stored;
    size_t run;
} suspect;

typedef struct {
    es_dependencies on;
    size_t column;
    suspect *suspects;
    es_history *runs;
    size_t n_suspects, n_runs;
    es_index keys;
    double *key;
} audit;

static es_status read_history(es_context *ctx, const es_row *row, size_t column, es_date *last_day,
                              double *checksum)
{
    const char *at = strstr(es_cell(row, column), ES_HISTORY_KEY);
    char *text;
    ES_ASSIGN(text, es_copy(ctx, at == NULL ? "" : at + strlen(ES_HISTORY_KEY)));
    const size_t length = strlen(text);
    if (length > DATE_LENGTH + 1 && text[length - 1] == '.') {
        text[DATE_LENGTH] = text[length - 1] = '\0';
        if (es_parse_date(text, last_day) && es_parse_number(text + DATE_LENGTH + 1, checksum))
            return ES_OK;
    }
    return ES_FAIL_CELL(ctx, row, column,
                        "the row is cut off or damaged; make the stream again, or if the column is "
                        "a label, rename it");
}

static es_status examine(es_context *ctx, es_context *scratch, audit *a, es_case which)
{
    const es_cases *cases = a->on.cases;
    const es_row *row = &cases->rows->rows[which.row];
    const size_t size = es_history_key_size(cases);
    suspect s = {.which = which};
    es_date last_day;
    if (es_cell_is_missing(row, a->column))
        return ES_OK;
    ES_TRY(read_history(scratch, row, a->column, &last_day, &s.stored));
    ES_TRY(es_record_changes(scratch, &a->on, which, es_cell(row, a->column), &s.changes));
    /* From a stored state on, a value for all stages is a measure to take, like a stage itself. */
    if (*s.changes.names == '\0' || (!s.changes.beyond_stages && *es_field(row, "state") != '\0'))
        return ES_OK;
    ES_ASSIGN(s.changes.names, es_copy(ctx, s.changes.names));
    ES_ASSIGN(s.changes.values, es_copy(ctx, s.changes.values));
    es_history_key(cases, which, a->key);
    a->key[size] = last_day;
    ES_TRY(es_index_add(ctx, &a->keys, a->key, (size + 1) * sizeof *a->key, &s.run));
    if (s.run == a->n_runs)
        ES_PUSH(ctx, a->runs, a->n_runs, (es_history){which, last_day, 0});
    ES_PUSH(ctx, a->suspects, a->n_suspects, s);
    return ES_OK;
}

static es_status tell_stale(es_context *ctx, es_context *work, const audit *a)
{
    const es_cases *cases = a->on.cases;
    const char **stale;
    es_index told = {0};
    ES_NEW(ctx, stale, cases->rows->n_rows + cases->policies->n_rows);
    cases->compiled->stale = stale;
    for (const suspect *s = a->suspects; s < a->suspects + a->n_suspects; s++) {
        const char *caveat;
        const size_t before = told.count;
        size_t number;
        if (fabs(a->runs[s->run].checksum - s->stored) <= CHECKSUM_TOLERANCE * s->stored)
            continue;
        ES_ASSIGN(caveat, es_format(work,
                                    "%s changed after the history was fitted or sampled, so the "
                                    "results may not hold",
                                    s->changes.names));
        ES_TRY(es_index_add_text(ctx, &told, caveat, &number));
        stale[s->which.policy > 0 ? cases->rows->n_rows + s->which.policy : s->which.row] =
            es_index_key(&told, number);
        if (number == before)
            es_warn(ctx,
                    "%s: %s changed after this history was made, so the results may not hold; fit "
                    "or sample it again, or let the change act only after %s",
                    es_case_place(cases, s->which).text, s->changes.values,
                    es_date_text((es_date)a->runs[s->run].last_day).text);
    }
    return ES_OK;
}

static bool policies_reach_history(const es_cases *cases)
{
    const es_case_source *source = &cases->compiled->sources[ES_FROM_POLICIES];
    for (size_t i = 0; i < source->n_inputs; i++)
        if (cases->compiled->program.moves_history[source->first_input + i])
            return true;
    return false;
}

es_status es_check_histories(es_context *ctx, const es_case_options *options, const es_cases *cases)
{
    audit a = {.column = es_column(cases->rows->header, "made_from")};
    es_context *work;
    if (a.column == ES_NONE || options->quiet)
        return ES_OK;
    ES_TRY(es_context_child(ctx, &work));
    ES_TRY(es_find_dependencies(work, cases, false, &a.on));
    ES_NEW(work, a.key, es_history_key_size(cases) + 1);
    /* Every row under the first policy, and the first row under the others. */
    const size_t n_policies = policies_reach_history(cases) ? cases->policies->n_rows : 1;
    for (size_t row = 0; row < cases->rows->n_rows; row++)
        ES_TRY_IN(work, scratch, examine(work, scratch, &a, (es_case){.row = row}));
    for (size_t policy = 1; policy < n_policies; policy++)
        ES_TRY_IN(work, scratch, examine(work, scratch, &a, (es_case){.policy = policy}));
    es_find_checksums(work, options, &(es_run_options){.threads = 1, .isa = options->isa}, a.runs,
                      a.n_runs);
    if (a.n_suspects > 0)
        ES_TRY(tell_stale(ctx, work, &a));
    es_context_free(work);
    return ES_OK;
}
