/* checks.csv: ranges that a model's values must keep, with what to do if one does not. A row with
 * a level is advice, which stops nothing. */
#include "model/loader.h"

#include <math.h>
#include <string.h>

#define MAX_TERMS 16 /* in a message */

const char *const es_doubt_names[] = {"stage_order", "unbalanced_contacts", "unlike_dimensions",
                                      "long_step", "overdraft"};

static es_status read_bound(es_context *ctx, const es_row *row, const char *name, double *bound)
{
    const size_t column = es_column(row->header, name);
    return es_cell_is_missing(row, column) ? ES_OK : es_cell_number(ctx, row, column, bound);
}

static es_status read_row(es_context *ctx, const es_row *row, es_range_check *range)
{
    *range = (es_range_check){.low = -INFINITY, .high = INFINITY};
    ES_TRY(es_field_formula(ctx, row, "value", &range->value));
    ES_TRY(read_bound(ctx, row, "lower", &range->low));
    ES_TRY(read_bound(ctx, row, "upper", &range->high));
    range->demand = es_field(row, "must");
    if (range->value == NULL || (*range->demand == '\0' && *es_field(row, "message") == '\0'))
        return ES_FAIL_CELL(ctx, row, ES_NONE, "a check needs 'value' and 'must'; fill them in");
    range->subject = range->value->text;
    es_field_text(row, "title", &range->subject);
    if (range->low > range->high)
        return ES_FAIL_CELL(ctx, row, ES_NONE, "lower is above upper; swap them");
    return ES_OK;
}

/* Advice is compiled only after a fit, which is late to hear of a misspelt name. */
static es_status check_names(const es_loader *loader, const es_expr *expr, const char *place)
{
    if (expr->kind == ES_EXPR_NAME && !es_is_known(loader->model, expr->text))
        return ES_FAIL(loader->ctx, "%s: '%s' is not a known name; correct it", place, expr->text);
    for (size_t i = 0; i < expr->n_args; i++)
        ES_TRY(check_names(loader, expr->args[i], place));
    return ES_OK;
}

static es_status read_message(const es_loader *loader, const es_row *row, es_advice *advice)
{
    es_context *ctx = loader->ctx;
    const size_t column = es_column(row->header, "message");
    const es_place place = es_cell_place(row, column);
    ES_NEW(ctx, advice->texts, MAX_TERMS + 1);
    ES_NEW(ctx, advice->terms, MAX_TERMS);
    for (const char *text = es_cell(row, column);; advice->n_terms++) {
        const char *open = text + strcspn(text, "{");
        const char *close = strchr(open, '}');
        ES_ASSIGN(advice->texts[advice->n_terms], es_copy_n(ctx, text, (size_t)(open - text)));
        if (*open == '\0')
            return ES_OK;
        if (close == NULL || advice->n_terms == MAX_TERMS)
            return ES_FAIL_CELL(ctx, row, column,
                                "a message may hold %d expressions, each between { and }",
                                MAX_TERMS);
        ES_ASSIGN(text, es_copy_n(ctx, open + 1, (size_t)(close - open - 1)));
        ES_TRY(es_formula_parse(ctx, text, place.text, &advice->terms[advice->n_terms]));
        ES_TRY(check_names(loader, advice->terms[advice->n_terms]->expr, place.text));
        text = close + 1;
    }
}

static es_status add_row(es_loader *loader, const es_row *row)
{
    es_context *ctx = loader->ctx;
    es_definitions *d = loader->definitions;
    static const char *const levels[] = {"error", "warning", "note"};
    enum { ERROR, WARNING, NOTE };
    size_t level = ERROR;
    ES_TRY(es_field_choice(ctx, row, "level", levels, ES_COUNT(levels), &level));
    es_advice advice = {.level = level == NOTE ? ES_NOTE : ES_WARNING};
    ES_TRY(read_row(ctx, row, &advice.range));
    if (level == ERROR) {
        if (*es_field(row, "message") != '\0')
            return ES_FAIL_CELL(ctx, row, es_column(row->header, "message"),
                                "only a warning or a note has a message; give a level, or use "
                                "'must'");
        ES_PUSH(ctx, d->ranges, d->n_ranges, advice.range);
        return ES_OK;
    }
    ES_TRY(check_names(loader, advice.range.value->expr, advice.range.value->place));
    ES_TRY(read_message(loader, row, &advice));
    ES_PUSH(ctx, d->advice, d->n_advice, advice);
    return ES_OK;
}

static bool owns(const es_loader *loader, const char *file)
{
    const size_t layer = es_last_layer_with(loader, file);
    return layer != ES_NONE && !loader->layers[layer].built_in;
}

/* What a built-in model allows, it allows for its own tables and not for those that replace them.
 */
static es_status settle_doubts(const es_loader *loader)
{
    const es_model *model = loader->model;
    es_definitions *d = loader->definitions;
    const char *list;
    ES_ASSIGN(list, es_join(loader->ctx, es_doubt_names, ES_N_DOUBTS, ", "));
    d->own_advice = d->n_advice > 0 && owns(loader, "checks.csv");
    d->own[ES_DOUBT_STAGE_ORDER] = d->own[ES_DOUBT_DIMENSIONS] = owns(loader, "model.csv");
    d->own[ES_DOUBT_STEP] = owns(loader, "flows.csv") || owns(loader, "states.csv") ||
                            model->parameters[es_model_parameter(model, "steps_per_day")].is_own;
    for (size_t p = 0; p < model->n_parameters; p++)
        d->own[ES_DOUBT_CONTACTS] |= d->quantities[p].is_contacts && model->parameters[p].is_own;
    for (const es_folder_layer *l = loader->layers; l < loader->layers + loader->n_layers; l++)
        for (size_t r = 0; r < l->settings.n_rows; r++) {
            const es_row *row = &l->settings.rows[r];
            const size_t doubt = es_find_name(es_doubt_names, ES_N_DOUBTS, es_field(row, "value"));
            if (!es_same_name(es_field(row, "key"), "allow"))
                continue;
            if (doubt == ES_NONE)
                return ES_FAIL_CELL(loader->ctx, row, ES_NONE,
                                    "there is no check '%s' to allow; use one of %s",
                                    es_field(row, "value"), list);
            d->allowed[doubt] |= !l->built_in || !d->own[doubt];
        }
    return ES_OK;
}

es_status es_load_checks(es_loader *loader)
{
    ES_TRY(es_load_rows(loader, "checks.csv", "!value,lower,upper,must,level,message", add_row));
    return settle_doubts(loader);
}
