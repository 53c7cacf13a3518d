/* Names for policies that have none. */
#include "engine/compiled.h"

#include "base/buffer.h"
#include "io/words.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static bool is_in_name(const es_model *model, const char *parameter)
{
    return es_equal(parameter, "stage") || es_threshold_stage(model, parameter) != ES_NONE;
}

/* Daily rows carry only the name, so it must show a --set that changes how the rule reads. */
static bool sets_rule(const es_model *model, const es_case_column *column)
{
    static const char *const prefixes[] = {"delay",  "leave_",    "hold_",
                                           "window", "indicator", "second_"};
    for (size_t i = 0; i < ES_COUNT(prefixes); i++)
        if (column->in_sets != ES_NONE && es_after(column->name, prefixes[i]) != NULL)
            return model->parameters[column->parameter].of_policy;
    return false;
}

/* A name that came with the row is out of date once its policy is changed. */
static bool policy_is_changed(const es_cases *cases)
{
    for (size_t c = 0; c < cases->n_columns; c++)
        if (cases->columns[c].in_sets != ES_NONE &&
            is_in_name(cases->model, cases->columns[c].name))
            return true;
    return false;
}

/* A step, slope or curve that no policy row gives would else pass for a constant threshold. */
static es_status add_shape(const es_model *model, const es_row *given, const es_policy *policy,
                           es_buffer *name)
{
    static const char *const prefixes[] = {"later", "slope", "curve"};
    bool steps = false;
    for (size_t s = 1; policy->stage < 0 && s < policy->n_stages; s++) {
        const es_stage_rule *rule = &policy->rules[s];
        const double values[] = {rule->later, rule->slope, rule->curve};
        const bool acts[] = {policy->step_date <= ES_DATE_MAX && rule->later != rule->threshold,
                             rule->slope != 0, rule->curve != 0};
        steps |= acts[0];
        for (size_t i = 0; i < ES_COUNT(prefixes); i++) {
            const char *parameter;
            if (!acts[i])
                continue;
            ES_ASSIGN(parameter, es_format(name->ctx, "%s_%s", prefixes[i], model->stages[s]));
            if (*es_field(given, parameter) == '\0')
                es_appendf(name, " %s=%s", parameter, es_level_text(values[i]).text);
        }
    }
    if (steps && policy->step_date >= ES_DATE_MIN && *es_field(given, "step_date") == '\0')
        es_appendf(name, " step_date=%s", es_date_text((es_date)policy->step_date).text);
    return ES_OK;
}

static void add_levels(const es_model *model, const es_policy *policy, es_buffer *name)
{
    if (policy->stage >= 0)
        es_appendf(name, "always %s", model->stages[(size_t)policy->stage]);
    else if (model->n_stages == 1)
        es_append(name, "default");
    for (size_t s = 1; policy->stage < 0 && s < model->n_stages; s++)
        es_append_item(name, "/", "%s", es_level_text(policy->rules[s].threshold).text);
}

static void add_columns(const es_cases *cases, es_case which, es_buffer *name)
{
    for (size_t c = 0; c < cases->n_columns; c++) {
        const es_case_column *column = &cases->columns[c];
        const char *cell = es_case_cell(cases, which, c);
        if (column->parameter != ES_NONE &&
            (column->in_policies != ES_NONE || sets_rule(cases->model, column)) && *cell != '\0' &&
            !is_in_name(cases->model, column->name))
            es_appendf(name, " %s=%s", column->name, cell);
    }
}

/* The length of the thresholds or the "always STAGE" that start a name which optimize gave, or 0
 * if the name is the user's. */
static size_t levels_length(const es_model *model, const es_row *row, const char *name)
{
    const char *stage = es_after(name, "always ");
    size_t length = strspn(name, "0123456789./nevr");
    size_t levels = 1;
    if (es_column(row->header, "p_over_capacity") == ES_NONE)
        return 0;
    for (size_t i = 0; i < length; i++)
        levels += name[i] == '/';
    if (stage != NULL)
        length = (size_t)(stage - name) + strcspn(stage, " ");
    else if (levels != model->n_stages - 1 || (levels == 1 && name[length] == '\0'))
        return 0; /* a lone number may as well be a candidate's serial number */
    return name[length] == '\0' || (name[length] == ' ' && strchr(name, '=') != NULL) ? length : 0;
}

/* A name may hold the value of a cell that is an expression, so those are not compared. */
static bool has_changed(const char *was, const char *now)
{
    double a, b;
    es_date date;
    if (es_parse_number(was, &a) && es_parse_number(now, &b))
        return a != b;
    const bool plain = es_parse_number(now, &b) || es_parse_date(now, &date) ||
                       es_equal(now, "never") ||
                       (*now != '\0' && isalpha((unsigned char)*was) && !es_equal(was, "never") &&
                        strchr(now, ' ') == NULL);
    return plain && !es_equal(was, now);
}

/* Such a name states the policy, so it must follow any change to the row. */
static es_status add_refreshed(const es_cases *cases, es_case which, const char *rest,
                               es_buffer *name)
{
    while (*rest != '\0') {
        const char *word, *key;
        ES_ASSIGN(word, es_copy_n(name->ctx, rest + 1, strcspn(rest + 1, " ")));
        ES_ASSIGN(key, es_copy_n(name->ctx, word, strcspn(word, "=")));
        rest += 1 + strlen(word);
        const size_t parameter = es_model_parameter(cases->model, key);
        const char *now = parameter == ES_NONE ? "" : es_case_given(cases, which, parameter);
        if (strchr(word, '=') != NULL && has_changed(strchr(word, '=') + 1, now))
            es_appendf(name, " %s=%s", key, now);
        else
            es_appendf(name, " %s", word);
    }
    return ES_OK;
}

static es_status name_rule(es_context *ctx, const es_cases *cases, es_case which, const char **name)
{
    const es_model *model = cases->model;
    const bool from_file = cases->policies != &es_blank_table;
    const es_row *policy = &cases->policies->rows[which.policy];
    const es_row *row = from_file ? policy : &cases->rows->rows[which.row];
    es_buffer text = {.ctx = ctx};
    es_settings settings;
    *name = from_file || !policy_is_changed(cases) ? es_field(row, "policy") : "";
    const size_t levels = levels_length(model, row, *name);
    if (**name != '\0' && levels == 0)
        return ES_OK;
    ES_TRY(es_case_inspect(ctx, cases, which, &settings, NULL));
    ES_TRY_AT(ctx, es_policy_check(ctx, model, &settings.policy), "%s",
              es_case_place(cases, which).text);
    add_levels(model, &settings.policy, &text);
    if (levels == 0)
        add_columns(cases, which, &text);
    ES_TRY(levels == 0 ? add_shape(model, policy, &settings.policy, &text)
                       : add_refreshed(cases, which, *name + levels, &text));
    ES_ASSIGN(*name, es_buffer_text(&text));
    return ES_OK;
}

es_status es_case_policy_name(es_context *ctx, const es_cases *cases, es_case which,
                              const char **name)
{
    ES_TRY(name_rule(ctx, cases, which, name));
    if (cases->stages != NULL && cases->policies->n_rows > 1)
        ES_ASSIGN(*name, es_format(ctx, "recorded or %s", *name));
    else if (cases->stages != NULL)
        *name = "recorded";
    return ES_OK;
}
