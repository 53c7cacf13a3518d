/* parameters.csv: a row gives a value in some strata and on some days. */
#include "model/loader.h"

#include <math.h>

static es_status add_parameter(es_loader *loader, const char *name)
{
    ES_RESERVE(loader->ctx, loader->definitions->quantities, loader->model->n_parameters + 1);
    ES_PUSH(loader->ctx, loader->parameters, loader->model->n_parameters,
            (es_parameter){name, "", "", "", .lower = NAN, .upper = NAN});
    loader->model->parameters = loader->parameters;
    return ES_OK;
}

es_status es_need_parameter(es_loader *loader, const char *name, size_t *parameter)
{
    *parameter = es_find_kind(loader->definitions, name, ES_IS_PARAMETER);
    if (*parameter != ES_NONE)
        return ES_OK;
    *parameter = loader->model->n_parameters;
    ES_TRY(es_declare(loader, name, (es_symbol){ES_IS_PARAMETER, *parameter}));
    return add_parameter(loader, name);
}

static bool is_whole(const es_rule *rule)
{
    return rule->value != NULL && rule->stratum.axes == 0 && !rule->from && !rule->until;
}

static bool hides_earlier(const es_rule *rule)
{
    return is_whole(rule) && !es_expr_mentions(rule->value->expr, "inherited");
}

size_t es_first_rule(const es_quantity *q)
{
    size_t first = 0;
    for (size_t r = 0; r < q->n_rules; r++)
        if (hides_earlier(&q->rules[r]))
            first = r;
    return first;
}

/* A date, or the name of a parameter that is already known to be one. */
static bool holds_date(const es_loader *loader, const es_formula *value)
{
    const size_t named = es_find_kind(loader->definitions, value->text, ES_IS_PARAMETER);
    es_date date;
    return named != ES_NONE ? loader->parameters[named].is_date : es_parse_date(value->text, &date);
}

es_status es_refuse_date(const es_loader *loader, const es_formula *value)
{
    if (value != NULL && holds_date(loader, value))
        return ES_FAIL(loader->ctx, "%s: '%s' is a date, and a number is wanted", value->place,
                       value->text);
    return ES_OK;
}

/* A value of 0 or never may also stand for no date. */
bool es_wants_number(const es_loader *loader, size_t parameter)
{
    const es_quantity *q = &loader->definitions->quantities[parameter];
    double number;
    return q->type == ES_NUMBER && !loader->parameters[parameter].is_date &&
           (parameter < loader->layers[0].first_parameter ||
            (q->n_rules > 0 && q->rules[0].value != NULL &&
             es_parse_number(q->rules[0].value->text, &number) && isfinite(number) && number > 0));
}

es_status es_add_rule(es_loader *loader, size_t parameter, es_rule rule)
{
    es_quantity *q = &loader->definitions->quantities[parameter];
    const bool whole = is_whole(&rule);
    double number;
    /* A spreadsheet's serial number would otherwise be a day in the far future. */
    const es_formula *dates[] = {q->type == ES_DATE ? rule.value : NULL, rule.from, rule.until};
    for (size_t i = 0; i < ES_COUNT(dates); i++)
        if (dates[i] != NULL && es_parse_number(dates[i]->text, &number))
            return ES_FAIL(loader->ctx, "%s: '%s' is not a date; write YYYY-MM-DD", dates[i]->place,
                           dates[i]->text);
    if (es_wants_number(loader, parameter))
        ES_TRY(es_refuse_date(loader, rule.value));
    loader->parameters[parameter].value = whole ? rule.value->text : "";
    loader->parameters[parameter].is_own |= loader->in_own_layer;
    if (whole && holds_date(loader, rule.value)) {
        q->type = q->type == ES_NUMBER ? ES_DATE : q->type;
        loader->parameters[parameter].is_date = true;
    }
    ES_PUSH(loader->ctx, q->rules, q->n_rules, rule);
    return ES_OK;
}

es_status es_add_cell_value(es_loader *loader, const char *name, const es_row *row,
                            const es_formula *value)
{
    size_t parameter;
    ES_TRY_AT(loader->ctx, es_need_parameter(loader, name, &parameter), "%s", value->place);
    loader->parameters[parameter].source = es_field(row, "source");
    return es_add_rule(loader, parameter, (es_rule){.value = value});
}

const char *const es_prior_names[] = {"none", "uniform", "triangular", "normal", "lognormal"};

static bool prior_is_sound(const es_prior *prior)
{
    const double *x = prior->args;
    if (prior->kind == ES_TRIANGULAR)
        return x[0] <= x[1] && x[1] <= x[2] && x[0] < x[2];
    return prior->kind == ES_UNIFORM ? x[0] < x[1] : x[1] > 0;
}

es_status es_prior_parse(es_context *ctx, const char *text, es_prior *prior)
{
    static const size_t arity[] = {0, 2, 3, 2, 2};
    const es_expr *call;
    ES_TRY(es_expr_parse(ctx, text, &call));
    const size_t kind = es_find_name(es_prior_names, ES_COUNT(es_prior_names), call->text);
    bool sound = kind != ES_NONE && call->n_args == arity[kind];
    *prior = (es_prior){.kind = sound ? (es_prior_kind)kind : ES_NO_PRIOR};
    for (size_t i = 0; sound && i < call->n_args; i++) {
        const bool negative = es_equal(call->args[i]->text, "unary -") && call->args[i]->n_args > 0;
        const es_expr *arg = negative ? call->args[i]->args[0] : call->args[i];
        sound = arg->kind == ES_EXPR_NUMBER;
        prior->args[i] = negative ? -arg->number : arg->number;
    }
    if (!sound || (prior->kind != ES_NO_PRIOR && !prior_is_sound(prior)))
        return ES_FAIL(ctx,
                       "'%s' is not a prior; write uniform(low, high), triangular(low, mode, "
                       "high), normal(mean, sd), lognormal(mean of log, sd of log) or none",
                       text);
    return ES_OK;
}

static es_status read_bounds(es_context *ctx, const es_row *row, es_parameter *parameter)
{
    const size_t lower = es_column(row->header, "lower");
    const size_t upper = es_column(row->header, "upper");
    if (*es_cell(row, lower) == '\0' && *es_cell(row, upper) == '\0')
        return ES_OK;
    parameter->lower = parameter->upper = NAN;
    if (es_same_name(es_cell(row, lower), "none"))
        return ES_OK;
    if (lower != ES_NONE && upper != ES_NONE) {
        ES_TRY(es_cell_number(ctx, row, lower, &parameter->lower));
        ES_TRY(es_cell_number(ctx, row, upper, &parameter->upper));
    }
    if (!(parameter->lower < parameter->upper))
        return ES_FAIL_CELL(ctx, row, lower, "give both bounds, with lower below upper");
    return ES_OK;
}

static es_status read_description(es_context *ctx, const es_row *row, es_parameter *parameter)
{
    const size_t prior = es_column(row->header, "prior");
    es_field_text(row, "unit", &parameter->unit);
    es_field_text(row, "source", &parameter->source);
    if (*es_cell(row, prior) != '\0')
        ES_TRY_CELL(ctx, row, prior, es_prior_parse(ctx, es_cell(row, prior), &parameter->prior));
    return read_bounds(ctx, row, parameter);
}

/* Two rows for the very same strata and days are a slip, where overlapping ones are intended. */
static es_status check_once(es_context *ctx, const es_row *row, const es_rule *rule,
                            const es_strata *strata, es_index *seen)
{
    const char *key;
    bool is_new;
    ES_ASSIGN(key, es_format(ctx, "%s|%x|%zu|%s|%s", es_field(row, "name"), rule->stratum.axes,
                             es_cell_of(strata, rule->stratum.axes, &rule->stratum),
                             es_field(row, "from"), es_field(row, "until")));
    ES_TRY(es_index_add_new(ctx, seen, key, &is_new));
    if (!is_new)
        return ES_FAIL_CELL(ctx, row, ES_NONE, "%s already has this value's row; remove one",
                            es_field(row, "name"));
    return ES_OK;
}

static void warn_of_no_days(es_context *ctx, const es_rule *rule)
{
    es_date from, until;
    if (rule->from != NULL && rule->until != NULL && es_parse_date(rule->from->text, &from) &&
        es_parse_date(rule->until->text, &until) && until < from)
        es_warn(ctx, "%s: the row ends before it starts, and so has no effect; swap the dates",
                rule->until->place);
}

/* A stratum with bounds or a prior is a parameter of its own, such as beta[young]. It takes the
 * row's value, and the rule then reads it. *p becomes that parameter, if there is one. */
static es_status split_off(es_loader *loader, bool needed, es_rule *rule, size_t *p)
{
    es_context *ctx = loader->ctx;
    const es_strata *strata = &loader->definitions->strata;
    const char *name;
    es_stratum stratum;
    struct {
        es_formula formula;
        es_expr expr;
    } * reader;
    ES_ASSIGN(name, es_picked_text(ctx, strata, loader->parameters[*p].name, &rule->stratum));
    const es_symbol *known = es_find_symbol(loader->definitions, name);
    if (known == NULL && !needed)
        return ES_OK;
    const size_t part = known != NULL ? known->index : loader->model->n_parameters;
    if (known == NULL) {
        /* Streams will hold it under this name. */
        ES_TRY_AT(ctx, es_picked_parse(ctx, strata, name, &(const char *){NULL}, &stratum), "%s",
                  rule->value->place);
        ES_TRY(es_add_symbol(loader, name, (es_symbol){ES_IS_PARAMETER, part}));
        ES_TRY(add_parameter(loader, name));
    }
    ES_TRY(es_add_rule(loader, part, (es_rule){.value = rule->value}));
    ES_NEW(ctx, reader, 1);
    reader->expr = (es_expr){ES_EXPR_NAME, .text = name};
    reader->formula = (es_formula){&reader->expr, name, rule->value->place, NULL};
    rule->value = &reader->formula;
    loader->definitions->quantities[*p].has_parts = true;
    *p = part;
    return ES_OK;
}

/* A new whole value leaves nothing for the strata's bounds and priors to act on. */
static void drop_parts(es_loader *loader, size_t whole)
{
    for (size_t p = whole; p < loader->model->n_parameters; p++) {
        es_parameter *part = &loader->parameters[p];
        const char *rest = es_after(part->name, loader->parameters[whole].name);
        if (rest != NULL && *rest == '[') {
            part->lower = part->upper = NAN;
            part->prior.kind = ES_NO_PRIOR;
        }
    }
}

static es_status read_row(es_loader *loader, const es_row *row, es_index *seen, es_index *touched)
{
    es_context *ctx = loader->ctx;
    const es_header *header = row->header;
    es_rule rule = {0};
    size_t p;
    ES_TRY_CELL(ctx, row, es_column(header, "name"),
                es_need_parameter(loader, es_field(row, "name"), &p));
    ES_TRY(es_row_stratum(loader, row, &rule.stratum));
    ES_TRY(es_field_formula(ctx, row, "value", &rule.value));
    ES_TRY(es_field_formula(ctx, row, "from", &rule.from));
    ES_TRY(es_field_formula(ctx, row, "until", &rule.until));
    warn_of_no_days(ctx, &rule);
    const bool dated = rule.from != NULL || rule.until != NULL;
    const bool partial = rule.stratum.axes != 0 || dated;
    const bool drawn_or_fitted = *es_field(row, "prior") != '\0' || *es_field(row, "lower") != '\0';
    if (dated && drawn_or_fitted)
        return ES_FAIL_CELL(ctx, row, ES_NONE,
                            "a prior or bounds apply on all days; make this value a "
                            "parameter of its own");
    if (rule.value == NULL &&
        (partial || (loader->definitions->quantities[p].n_rules > 0 && !drawn_or_fitted)))
        return ES_FAIL_CELL(ctx, row, es_column(header, "value"),
                            "the value is missing; fill it in, or remove the row");
    if (rule.value != NULL) {
        bool is_first;
        ES_TRY(check_once(ctx, row, &rule, &loader->definitions->strata, seen));
        ES_TRY(es_index_add_new(ctx, touched, loader->parameters[p].name, &is_first));
        if (!partial && !is_first)
            return ES_FAIL_CELL(ctx, row, ES_NONE,
                                "this row hides the earlier rows of %s; put it before them",
                                es_field(row, "name"));
        if (!partial)
            loader->parameters[p].source = "";
        const size_t whole = p;
        if (loader->definitions->quantities[p].has_parts && hides_earlier(&rule))
            drop_parts(loader, p);
        if (partial && !dated)
            ES_TRY(split_off(loader, drawn_or_fitted, &rule, &p));
        ES_TRY(es_add_rule(loader, whole, rule));
    }
    return read_description(ctx, row, &loader->parameters[p]);
}

es_status es_load_parameters(es_loader *loader, size_t layer)
{
    es_table table;
    es_index seen = {0}, touched = {0};
    ES_TRY(es_layer_table(loader, layer, "parameters.csv",
                          "!name,!value,from,until,prior,lower,upper,unit,dimensions...", &table));
    for (size_t r = 0; r < table.n_rows; r++)
        ES_TRY(read_row(loader, &table.rows[r], &seen, &touched));
    return ES_OK;
}
