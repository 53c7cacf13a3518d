#include "present/picture/subject.h"

const char *es_strategy_column(const es_subject *subject)
{
    const es_header *header = subject->table.header;
    if (es_column(header, "strategy") != ES_NONE)
        return "strategy";
    if (es_column(header, "policy") != ES_NONE)
        return "policy";
    /* `regret` writes the columns of the future, then those of the strategy, then the regrets. */
    const size_t keys = es_columns_before(header, "*_regret").count;
    return header->names[keys > 0 && keys < header->n_columns ? keys - 1 : 0];
}

es_status es_outcome_columns(es_context *ctx, const es_subject *subject, es_names *names)
{
    const es_header *header = subject->table.header;
    es_names regrets = {0};
    for (size_t c = 0; c < header->n_columns; c++)
        if (es_name_matches(header->names[c], "*_regret"))
            ES_PUSH(ctx, regrets.items, regrets.count, header->names[c]);
    *names = es_chosen_series(subject, regrets);
    if (names->count == 0)
        return ES_FAIL(ctx, "%s has no column that ends in _regret; name columns with --series",
                       header->file);
    return ES_OK;
}

es_status es_read_two_outcomes(es_context *ctx, const es_subject *subject, es_variable *x,
                               es_variable *y)
{
    const char *chosen[2] = {subject->options->y, subject->options->x};
    es_names names = {0};
    if (chosen[0] == NULL || chosen[1] == NULL)
        ES_TRY(es_outcome_columns(ctx, subject, &names));
    for (size_t i = 0; i < names.count; i++)
        for (size_t axis = 0; axis < 2; axis++)
            if (chosen[axis] == NULL &&
                (chosen[1 - axis] == NULL || !es_same_name(chosen[1 - axis], names.items[i])))
                chosen[axis] = names.items[i];
    if (chosen[0] == NULL || chosen[1] == NULL)
        return ES_FAIL(ctx,
                       "%s has one outcome, and this picture needs two; use --x and --y, or "
                       "--kind boxes",
                       subject->table.header->file);
    ES_TRY(es_read_numbers(ctx, subject, chosen[1], x));
    ES_TRY(es_read_numbers(ctx, subject, chosen[0], y));
    if (subject->options->log)
        y->axis.scale = ES_LOGS;
    return ES_OK;
}

es_status es_find_marked(es_context *ctx, const es_subject *subject, size_t *row)
{
    const char *name = subject->options->mark, *strategy = es_strategy_column(subject);
    const size_t column = es_column(subject->table.header, strategy);
    for (*row = 0; name != NULL && *row < subject->table.n_rows; ++*row)
        if (es_equal(es_cell(&subject->table.rows[*row], column), name))
            return ES_OK;
    *row = ES_NONE;
    return name == NULL ? ES_OK
                        : ES_FAIL(ctx, "%s: column %s has no '%s'; check --mark",
                                  subject->table.header->file, strategy, name);
}
