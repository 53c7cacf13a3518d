/* stages.csv: a row for each stage, mildest first, and a column for each value that it sets. */
#include "model/loader.h"

/* These have defaults for each stage, so a cell may well be empty. */
static const char *const of_policy[] = {"threshold", "leave", "later", "hold",
                                        "guarded",   "slope", "curve"};

static bool is_of_policy(const char *column)
{
    return es_find_name(of_policy, ES_COUNT(of_policy), column) != ES_NONE;
}

/* `action` holds words, unless the model uses it as it would any other column. */
static bool holds_actions(const es_loader *loader, const es_table *table, size_t column)
{
    size_t numbers = 0, filled = 0;
    double number;
    if (!es_same_name(table->header->names[column], "action") ||
        es_model_parameter(loader->model, "action") != ES_NONE)
        return false;
    for (size_t r = 0; r < table->n_rows; r++) {
        numbers += es_parse_number(es_cell(&table->rows[r], column), &number);
        filled += *es_cell(&table->rows[r], column) != '\0';
    }
    return numbers < filled || filled == 0;
}

es_status es_load_stage_names(es_loader *loader)
{
    es_context *ctx = loader->ctx;
    es_model *model = loader->model;
    const char **stages;
    es_table table;
    size_t column = ES_NONE;
    ES_TRY(es_layer_table(loader, es_last_layer_with(loader, "stages.csv"), "stages.csv", NULL,
                          &table));
    ES_NEW(ctx, stages, ES_MAX_STAGES);
    ES_NEW(ctx, loader->actions, ES_MAX_STAGES);
    for (size_t s = 0; s < ES_MAX_STAGES; s++)
        loader->actions[s] = "";
    model->stages = stages;
    model->actions = loader->actions;
    if (table.n_rows == 0) {
        stages[model->n_stages++] = "open";
        return es_declare(loader, stages[0], (es_symbol){ES_IS_STAGE, 0});
    }
    ES_TRY(es_need_column(ctx, table.header, "stage", &column));
    for (size_t r = 0; r < table.n_rows; r++) {
        const es_row *row = &table.rows[r];
        if (r == ES_MAX_STAGES)
            return ES_FAIL_CELL(ctx, row, column, "a model may have %d stages; remove some",
                                ES_MAX_STAGES);
        stages[model->n_stages++] = es_cell(row, column);
        ES_TRY_CELL(ctx, row, column, es_declare(loader, stages[r], (es_symbol){ES_IS_STAGE, r}));
    }
    return ES_OK;
}

static es_status read_cell(es_loader *loader, const es_row *row, size_t column, const char *family)
{
    es_context *ctx = loader->ctx;
    es_rule rule = {0};
    const char *name;
    size_t parameter;
    ES_TRY(es_cell_formula(ctx, row, column, &rule.value));
    if (rule.value == NULL && es_equal(family, "cost"))
        return ES_FAIL_CELL(ctx, row, column, "the cost is missing; write 0 for a free stage");
    if (rule.value == NULL && *es_cell(row, column) != '\0' && !is_of_policy(family) &&
        !es_same_name(es_cell(row, column), "NA"))
        return ES_FAIL_CELL(ctx, row, column,
                            "'%s' is not a value; give one, or write inherited for that of "
                            "parameters.csv",
                            es_cell(row, column));
    if (rule.value == NULL)
        return ES_OK;
    if (es_wants_number(loader, es_model_parameter(loader->model, family)))
        ES_TRY(es_refuse_date(loader, rule.value));
    ES_ASSIGN(name, es_format(ctx, "%s_%s", family, es_field(row, "stage")));
    parameter = es_model_parameter(loader->model, name); /* in any letter case, as for columns */
    if (parameter == ES_NONE && es_equal(rule.value->text, "inherited"))
        return ES_OK;
    if (parameter == ES_NONE)
        ES_TRY_AT(ctx, es_need_parameter(loader, name, &parameter), "%s", rule.value->place);
    /* The stage looks its value up in this spelling. */
    if (es_find_symbol(loader->definitions, name) == NULL)
        ES_TRY(es_add_symbol(loader, name, (es_symbol){ES_IS_PARAMETER, parameter}));
    loader->parameters[parameter].source = es_field(row, "source");
    return es_add_rule(loader, parameter, rule);
}

/* A column may bring in a new parameter, so a misspelt one would leave the stages without effect.
 */
static void warn_of_slip(const es_loader *loader, const es_header *header, const char *family)
{
    const es_model *model = loader->model;
    const char *near = NULL;
    if (es_model_parameter(model, family) != ES_NONE || is_of_policy(family))
        return;
    for (size_t i = 0; near == NULL && i < ES_COUNT(of_policy); i++)
        near = es_is_near(of_policy[i], family) ? of_policy[i] : NULL;
    for (size_t p = 0; near == NULL && p < model->n_parameters; p++)
        near = es_is_near(model->parameters[p].name, family) ? model->parameters[p].name : NULL;
    if (near != NULL)
        es_warn(loader->ctx, "%s: the column '%s' makes a new parameter; did you mean %s?",
                header->file, family, near);
}

es_status es_load_stage_values(es_loader *loader, size_t layer)
{
    es_table table;
    if (layer != es_last_layer_with(loader, "stages.csv"))
        return ES_OK;
    ES_TRY(es_layer_table(loader, layer, "stages.csv", NULL, &table));
    loader->stages = table;
    for (size_t c = 0; table.n_rows > 0 && c < table.header->n_columns; c++) {
        const char *family = table.header->names[c];
        size_t parameter;
        if (es_same_name(family, "stage") || es_is_remark(family))
            continue;
        if (holds_actions(loader, &table, c)) {
            for (size_t r = 0; r < table.n_rows; r++)
                loader->actions[r] = es_cell(&table.rows[r], c);
            continue;
        }
        warn_of_slip(loader, table.header, family);
        ES_TRY(es_column_parameter(loader, table.header, c, family, &parameter));
        loader->definitions->quantities[parameter].by_stage = true;
        for (size_t r = 0; r < table.n_rows; r++)
            ES_TRY(read_cell(loader, &table.rows[r], c, loader->parameters[parameter].name));
    }
    return ES_OK;
}

/* The stage's own value may also come from parameters.csv, as <family>_<stage>. */
static es_status lacks_value(const es_loader *loader, size_t family, size_t stage, bool *lacks)
{
    const es_model *model = loader->model;
    const char *name;
    ES_ASSIGN(name, es_format(loader->ctx, "%s_%s", model->parameters[family].name,
                              model->stages[stage]));
    *lacks = es_find_symbol(model->definitions, name) == NULL;
    return ES_OK;
}

static es_status check_column(const es_loader *loader, size_t column, size_t family)
{
    const es_parameter *p = &loader->model->parameters[family];
    const bool required = !p->is_own && es_find_name(loader->required.items, loader->required.count,
                                                     p->name) != ES_NONE;
    for (size_t s = 0; s < loader->stages.n_rows; s++) {
        const es_row *row = &loader->stages.rows[s];
        bool lacks;
        ES_TRY(lacks_value(loader, family, s, &lacks));
        /* The mildest stage may well change nothing in a value that the author chose. */
        if (!lacks || !es_cell_is_missing(row, column) || (s == 0 && p->is_own))
            continue;
        if (required)
            return ES_FAIL_CELL(loader->ctx, row, column, "the %s of %s is missing; fill it in",
                                p->name, loader->model->stages[s]);
        es_warn(loader->ctx,
                "%s: %s has no value, so %s stays as parameters.csv has it; fill it in, or write "
                "inherited",
                es_cell_place(row, column).text, loader->model->stages[s], p->name);
    }
    return ES_OK;
}

static bool tells_stages_apart(const es_table *stages, const char *family)
{
    for (size_t s = 1; s < stages->n_rows; s++)
        if (!es_equal(es_field(&stages->rows[s], family), es_field(stages->rows, family)))
            return true;
    return false;
}

/* Each base that requires columns offers one way to say what the stages do, and one will do. */
static bool has_another_way(const es_loader *loader, const char *family)
{
    for (const es_folder_layer *l = loader->layers; l < loader->layers + loader->n_layers; l++) {
        bool used = false, same_way = false;
        for (size_t r = 0; r < l->settings.n_rows; r++) {
            const es_row *row = &l->settings.rows[r];
            if (!es_same_name(es_field(row, "key"), "required"))
                continue;
            same_way |= es_same_name(es_field(row, "value"), family);
            used |= tells_stages_apart(&loader->stages, es_field(row, "value"));
        }
        if (l->built_in && used && !same_way)
            return true;
    }
    return false;
}

es_status es_check_stage_values(es_loader *loader)
{
    const es_model *model = loader->model;
    const es_header *header = loader->stages.header;
    for (size_t c = 0; loader->stages.n_rows > 0 && c < header->n_columns; c++) {
        const size_t family = es_model_parameter(model, header->names[c]);
        if (family != ES_NONE && model->definitions->quantities[family].by_stage &&
            !is_of_policy(header->names[c]))
            ES_TRY(check_column(loader, c, family));
    }
    for (size_t r = 0; r < loader->required.count; r++) {
        const size_t family = es_model_parameter(model, loader->required.items[r]);
        if (family == ES_NONE)
            return ES_FAIL(loader->ctx, "%s: the required '%s' is not a parameter; correct it",
                           model->name, loader->required.items[r]);
        const es_parameter *p = &model->parameters[family];
        if (model->n_stages > 1 && !model->definitions->quantities[family].by_stage && !p->is_own &&
            !es_equal(p->value, "none") && !has_another_way(loader, p->name))
            es_warn(loader->ctx, "%s has no column '%s', so it is the same in every stage; add one",
                    header->file, p->name);
    }
    return ES_OK;
}
