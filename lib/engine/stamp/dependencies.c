/* Follows the names in a model's equations to every parameter that they use. */
#include "engine/stamp/record.h"
#include "model/reserved.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 24 };

typedef struct {
    const es_model *model;
    bool *reached; /* parameters, then outputs */
    size_t *queue;
    size_t n_queued;
} walk;

static void reach(walk *w, const char *name)
{
    const es_symbol *symbol = es_find_symbol(w->model->definitions, name);
    const size_t output = es_model_output(w->model, name);
    size_t index = ES_NONE;
    if (symbol != NULL && symbol->kind == ES_IS_PARAMETER)
        index = symbol->index;
    else if (symbol == NULL && output < w->model->n_totals)
        index = w->model->n_parameters + output;
    if (index == ES_NONE || w->reached[index])
        return;
    w->reached[index] = true;
    w->queue[w->n_queued++] = index;
}

/* Six digits are fewer than any spreadsheet keeps of a number. */
static uint64_t hash_number(uint64_t hash, double number)
{
    char text[32];
    (void)snprintf(text, sizeof text, "%.6g", number);
    return es_hash_text(hash, text);
}

static uint64_t visit_expr(walk *w, uint64_t hash, const es_expr *expr)
{
    if (expr->kind == ES_EXPR_NUMBER)
        return hash_number(hash, expr->number);
    if (expr->kind == ES_EXPR_NAME)
        reach(w, expr->text);
    hash = es_hash_text(hash, expr->text);
    for (size_t i = 0; i < expr->n_args; i++)
        hash = visit_expr(w, hash, expr->args[i]);
    return es_hash_text(hash, "");
}

static uint64_t visit(walk *w, uint64_t hash, const es_formula *formula)
{
    for (; formula != NULL; formula = formula->inherited) {
        hash = visit_expr(w, hash, formula->expr);
        if (strstr(formula->text, "inherited") == NULL)
            break;
    }
    return es_hash_text(hash, "");
}

static uint64_t visit_rule(walk *w, uint64_t hash, const es_rule *rule)
{
    for (size_t a = 0; a < ES_AXES; a++)
        if (es_has_axis(rule->stratum.axes, a))
            hash = es_hash_text(
                hash, w->model->definitions->strata.axis[a].levels[rule->stratum.level[a]]);
    if (rule->value != NULL)
        return visit(w, visit(w, visit(w, hash, rule->value), rule->from), rule->until);
    const es_timeline *series = &w->model->definitions->series[rule->series];
    hash = hash_number(hash, series->first_day);
    for (size_t day = 0; day < series->count; day++)
        hash = hash_number(hash, series->values[day]);
    return hash;
}

es_status es_digest_word(es_context *ctx, uint64_t hash, const char **word)
{
    ES_ASSIGN(*word, es_format(ctx, "#%08x", (unsigned)(hash ^ hash >> 32)));
    return ES_OK;
}

es_status es_record_word(es_context *ctx, const char *cell, const char **word)
{
    double number;
    es_date date;
    *word = cell;
    if (es_parse_number(cell, &number))
        ES_ASSIGN(*word, es_format(ctx, "%.9g", number));
    else if (strlen(cell) > LONGEST_WORD || !(es_is_name(cell) || es_parse_date(cell, &date)))
        return es_digest_word(ctx, es_hash_text(0, cell), word);
    return ES_OK;
}

static es_status visit_parameter(es_context *ctx, walk *w, size_t p, bool stages, const char **word)
{
    const es_model *model = w->model;
    const es_quantity *q = &model->definitions->quantities[p];
    const size_t first = es_first_rule(q);
    uint64_t hash = 0;
    /* The rows of a table by stratum may be sorted. */
    for (size_t r = first; r < q->n_rules; r++)
        hash += visit_rule(w, q->rules[r].stratum.axes != 0 ? 0 : r - first, &q->rules[r]);
    for (size_t s = 0; stages && q->by_stage && s < model->n_stages; s++) {
        const char *name;
        ES_ASSIGN(name, es_format(ctx, "%s_%s", model->parameters[p].name, model->stages[s]));
        reach(w, name);
    }
    const char *text = model->parameters[p].value;
    ES_TRY(es_record_word(ctx, text, word));
    return first + 1 == q->n_rules && **word != '#' ? ES_OK : es_digest_word(ctx, hash, word);
}

static uint64_t visit_equations(walk *w)
{
    const es_definitions *d = w->model->definitions;
    uint64_t hash = 0;
    for (size_t i = 0; i < d->n_stocks; i++) {
        const es_stock *s = &d->stocks[i];
        hash = visit(w, visit(w, visit(w, visit(w, hash, s->initial), s->change), s->update),
                     s->noise);
    }
    for (size_t i = 0; i < d->n_flows; i++)
        hash = visit(w, es_hash_text(hash, es_flow_kinds[d->flows[i].kind]), d->flows[i].rate);
    return hash;
}

/* How a series is reported bears on the risk only where the policy sees it so. */
static bool is_of_reports(const es_model *model, const char *name)
{
    const es_reserved_name *reserved = es_find_reserved(model, name);
    return reserved != NULL && reserved->group == ES_NAMES_SERIES &&
           reserved != &es_reserved[ES_WEIGHT] &&
           !es_equal(model->parameters[es_model_parameter(model, "sees_reports")].value, "0");
}

/* What a risk, and a fit, are judged on. An output that is added for a picture changes neither. */
static bool is_judged(es_series_role role)
{
    return role == ES_SERIES_ADMISSIONS || role == ES_SERIES_HOSPITALIZED ||
           role == ES_SERIES_ICU || role == ES_SERIES_DEATHS;
}

static void reach_roots(walk *w, bool of_risk)
{
    static const char *const of_history[] = {"steps_per_day", "start_date", "history_stage"};
    for (size_t i = 0; i < ES_COUNT(of_history); i++)
        reach(w, of_history[i]);
    for (size_t o = 0; o < w->model->n_totals; o++)
        if (is_judged(w->model->outputs[o].role))
            reach(w, w->model->outputs[o].name);
    for (size_t p = 0; of_risk && p < w->model->n_parameters; p++) {
        const es_parameter *parameter = &w->model->parameters[p];
        if (parameter->of_policy || is_of_reports(w->model, parameter->name) ||
            es_equal(parameter->name, "cost") || es_equal(parameter->name, "end_date"))
            reach(w, parameter->name);
    }
}

es_status es_find_dependencies(es_context *ctx, const es_cases *cases, bool of_risk,
                               es_dependencies *found)
{
    const es_model *model = cases->model;
    const size_t count = model->n_parameters;
    walk w = {.model = model};
    uint64_t built_in = 0;
    *found = (es_dependencies){cases, of_risk, .parts = {es_method_names[model->method]}};
    ES_NEW(ctx, found->values, count);
    ES_NEW(ctx, w.reached, count + model->n_totals);
    ES_NEW(ctx, w.queue, count + model->n_totals);
    uint64_t equations = visit_equations(&w);
    reach_roots(&w, of_risk);
    for (size_t l = 0; of_risk && l < model->n_limits; l++) {
        const es_limit *limit = &model->limits[l];
        reach(&w, limit->column);
        reach(&w, limit->output_name);
        equations =
            visit(&w, hash_number(es_hash_text(equations, limit->output_name), limit->constrained),
                  model->definitions->limits[l].capacity);
    }
    for (size_t i = 0; i < w.n_queued; i++) {
        const size_t p = w.queue[i];
        if (p >= count) {
            equations += visit(&w, 0, model->definitions->measures[p - count].value);
            continue;
        }
        ES_TRY(visit_parameter(ctx, &w, p, of_risk || cases->stages_in_history, &found->values[p]));
        /* A later release may add parameters of the policy, which do nothing until they are set. */
        if (!model->parameters[p].is_own && !model->parameters[p].of_policy)
            built_in += es_hash_text(es_hash_text(0, model->parameters[p].name), found->values[p]);
    }
    ES_TRY(es_digest_word(ctx, equations, &found->parts[ES_PART_EQUATIONS]));
    return es_digest_word(ctx, built_in, &found->parts[ES_PART_BUILT_IN]);
}
