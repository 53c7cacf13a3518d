/* A row for each rule of a parameter that still counts, and for each column that overrides it. */
#include "engine/describe/entry.h"
#include "io/words.h"
#include "model/reserved.h"

#include <math.h>

typedef struct {
    es_description *out;
    const es_cases *cases;
    const es_quantity *quantity;
    es_entry shared; /* what all its rows have */
    es_axes axes;
    const double *values; /* by stratum; NULL if it differs by day, stage or row */
} subject;

static es_status keep_number(es_context *ctx, double number, const char **text)
{
    ES_ASSIGN(*text, es_copy(ctx, es_level_text(number).text));
    return ES_OK;
}

static es_status prior_text(es_context *ctx, const es_prior *prior, const char **text)
{
    const bool three = prior->kind == ES_TRIANGULAR;
    if (prior->kind != ES_NO_PRIOR)
        ES_ASSIGN(*text, es_format(ctx, "%s(%s, %s%s%s)", es_prior_names[prior->kind],
                                   es_number_text(prior->args[0]).text,
                                   es_number_text(prior->args[1]).text, three ? ", " : "",
                                   three ? es_number_text(prior->args[2]).text : ""));
    return ES_OK;
}

/* The one number that the parameter comes to in those strata, if there is one. */
static es_status work_out(es_context *ctx, const subject *s, const es_stratum *part,
                          const char **text)
{
    const es_strata *strata = &s->cases->model->definitions->strata;
    const es_axes open = s->axes & ~part->axes;
    double number = NAN;
    for (size_t i = 0; s->values != NULL && i < es_strata_size(strata, open); i++) {
        const es_stratum at = es_stratum_with(es_stratum_at(strata, open, i), part);
        const double value = s->values[es_cell_of(strata, s->axes, &at)];
        if (!isnan(number) && number != value)
            return ES_OK;
        number = value;
    }
    if (s->quantity->type == ES_DATE && number >= ES_DATE_MIN && number <= ES_DATE_MAX)
        ES_ASSIGN(*text, es_copy(ctx, es_date_text((es_date)number).text));
    else if (s->quantity->type == ES_NUMBER || s->quantity->type == ES_DATE)
        return keep_number(ctx, number, text);
    return ES_OK;
}

static const char *text_of(const es_formula *formula)
{
    return formula == NULL ? NULL : formula->text;
}

static es_status write_rule(es_context *ctx, const subject *s, const es_rule *rule)
{
    es_entry entry = s->shared;
    ES_ASSIGN(entry.name, es_picked_text(ctx, &s->cases->model->definitions->strata, entry.name,
                                         &rule->stratum));
    entry.value = text_of(rule->value);
    entry.from = text_of(rule->from);
    entry.until = text_of(rule->until);
    if (rule->value == NULL)
        entry.about = "from a table of dates";
    ES_TRY(work_out(ctx, s, &rule->stratum, &entry.number));
    return es_write_entry(s->out, &entry);
}

static es_status write_column(es_context *ctx, const subject *s, size_t column)
{
    const es_cases *cases = s->cases;
    es_entry entry = s->shared;
    const char *name;
    es_stratum stratum;
    entry.name = cases->columns[column].name;
    entry.value = es_case_cell(cases, (es_case){0}, column);
    entry.source = cases->columns[column].in_sets != ES_NONE ? "--set" : cases->rows->header->file;
    for (size_t row = 1; row < cases->rows->n_rows && entry.value != NULL; row++)
        if (!es_equal(entry.value, es_case_cell(cases, (es_case){.row = row}, column))) {
            entry.value = NULL;
            entry.about = "differs by row";
        }
    ES_TRY(es_picked_parse(ctx, &cases->model->definitions->strata, entry.name, &name, &stratum));
    ES_TRY(work_out(ctx, s, &stratum, &entry.number));
    return es_write_entry(s->out, &entry);
}

static bool is_replaced(const es_cases *cases, size_t parameter)
{
    for (size_t row = 0; cases->n_columns > 0 && row < cases->rows->n_rows; row++)
        if (!es_case_gives(cases, (es_case){.row = row}, parameter))
            return false;
    return cases->n_columns > 0;
}

es_status es_describe_parameter(es_context *ctx, es_description *out, size_t index)
{
    const es_cases *cases = out->cases;
    const es_parameter *p = &cases->model->parameters[index];
    const es_quantity *q = &cases->model->definitions->quantities[index];
    const es_reserved_name *reserved = es_find_reserved(cases->model, p->name);
    subject s = {out, cases, q,
                 .shared = {p->of_policy ? "policy" : "parameter", p->name, .unit = p->unit,
                            .about = q->by_stage        ? "a stage may set it"
                                     : reserved != NULL ? reserved->about
                                                        : NULL,
                            .source = p->source}};
    s.values = es_case_values(ctx, cases, p->name, &s.axes);
    ES_TRY(prior_text(ctx, &p->prior, &s.shared.prior));
    ES_TRY(keep_number(ctx, p->lower, &s.shared.lower));
    ES_TRY(keep_number(ctx, p->upper, &s.shared.upper));
    const bool replaced = is_replaced(cases, index);
    if (!replaced && q->n_rules == 0)
        ES_TRY(es_write_entry(out, &s.shared));
    for (size_t r = es_first_rule(q); !replaced && r < q->n_rules; r++)
        ES_TRY(write_rule(ctx, &s, &q->rules[r]));
    for (size_t c = 0; c < cases->n_columns; c++)
        if (cases->columns[c].parameter == index)
            ES_TRY(write_column(ctx, &s, c));
    return ES_OK;
}
