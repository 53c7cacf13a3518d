/* Writing a record, and comparing one with a case. */
#include "engine/stamp/record.h"

#include "base/buffer.h"
#include "epistage/stream.h"

#include <math.h>
#include <string.h>

/* A spreadsheet may keep as few as six digits of a small number. */
static const double ROUNDING = 1e-5;

static const struct {
    const char *key, *words;
} parts[ES_N_MODEL_PARTS] = {{".method", "the method"},
                             {".equations", "a rate or another formula of the model"},
                             {".base", "a value of the built-in model"}};

typedef struct {
    const char *word;
    bool given, set; /* by a column or a set; by a set or a policy row */
} value;

/* A policy's name tells its thresholds or its stage, and the others move on with the days. */
static bool is_recorded(const es_dependencies *on, size_t p)
{
    static const char *const apart[] = {"stage", "history_end", "start_stage", "days_held"};
    const es_model *model = on->cases->model;
    const char *name = model->parameters[p].name;
    return on->values[p] != NULL && es_find_name(apart, ES_COUNT(apart), name) == ES_NONE &&
           es_threshold_stage(model, name) == ES_NONE;
}

static es_status value_of(es_context *ctx, const es_dependencies *on, es_case which, size_t p,
                          value *v)
{
    const es_cases *cases = on->cases;
    uint64_t strata = 0;
    *v = (value){.word = on->values[p]};
    for (size_t c = 0; c < cases->n_columns; c++) {
        const es_case_column *column = &cases->columns[c];
        const char *word = column->parameter == p ? es_case_cell(cases, which, c) : "";
        if (*word == '\0')
            continue;
        v->given = true;
        v->set |= column->in_sets != ES_NONE || column->in_policies != ES_NONE;
        ES_TRY(es_record_word(ctx, word, &word));
        if (strchr(column->name, '[') == NULL)
            v->word = word;
        else
            strata += es_hash_text(es_hash_text(0, column->name), word);
    }
    return strata == 0 ? ES_OK : es_digest_word(ctx, es_hash_text(strata, v->word), &v->word);
}

/* A policy is meant to be used beside other scenarios, whose estimates are all new. Its own
 * parameters travel in its row. */
static bool is_estimate(const es_parameter *p, const value *v)
{
    return v->given && !v->set && !p->of_policy &&
           ((!p->is_own && !es_name_matches(p->name, "*_capacity")) || p->is_date ||
            p->prior.kind != ES_NO_PRIOR || !isnan(p->lower));
}

es_status es_record_text(es_context *ctx, const es_dependencies *on, es_case which,
                         const char **record)
{
    const es_model *model = on->cases->model;
    es_buffer text = {.ctx = ctx};
    for (size_t p = 0; p < model->n_parameters; p++) {
        const es_parameter *parameter = &model->parameters[p];
        value v;
        if (!is_recorded(on, p))
            continue;
        ES_TRY(value_of(ctx, on, which, p, &v));
        if (v.given || parameter->is_own)
            es_appendf(&text, "%s%s=%s ", parameter->name, v.given ? "*" : "",
                       on->of_risk && is_estimate(parameter, &v) ? "" : v.word);
    }
    for (size_t i = 0; i < ES_N_MODEL_PARTS; i++)
        es_appendf(&text, "%s%s=%s", i > 0 ? " " : "", parts[i].key, on->parts[i]);
    ES_ASSIGN(*record, es_buffer_text(&text));
    return ES_OK;
}

/* Leaves a NULL word if the record lacks the name. */
static es_status look_up(es_context *ctx, const char *record, const char *name, value *v)
{
    const size_t length = strlen(name);
    *v = (value){0};
    for (const char *at = record; (at = strstr(at, name)) != NULL; at += length) {
        const char *sign = at + length + (at[length] == '*');
        if ((at == record || at[-1] == ' ') && *sign == '=') {
            v->given = at[length] == '*';
            ES_ASSIGN(v->word, es_copy_n(ctx, sign + 1, strcspn(sign + 1, " ")));
            break;
        }
    }
    return ES_OK;
}

static bool is_same(const char *was, const char *now)
{
    double a, b;
    if (was != NULL && es_parse_number(was, &a) && es_parse_number(now, &b))
        return fabs(a - b) <= ROUNDING * fabs(a);
    return was != NULL && es_same_name(was, now);
}

static es_status add_change(es_context *ctx, const char *name, const char *was, const char *now,
                            es_changes *changes)
{
    const char *comma = *changes->names != '\0' ? ", " : "";
    const bool plain = was != NULL && *was != '\0' && *was != '#' && *now != '#';
    ES_ASSIGN(changes->names, es_format(ctx, "%s%s%s", changes->names, comma, name));
    ES_ASSIGN(changes->values, es_format(ctx, "%s%s%s", changes->values, comma, name));
    if (plain)
        ES_ASSIGN(changes->values, es_format(ctx, "%s (%s, now %s)", changes->values, was, now));
    return ES_OK;
}

es_status es_record_changes(es_context *ctx, const es_dependencies *on, es_case which,
                            const char *record, es_changes *changes)
{
    const es_model *model = on->cases->model;
    value was, now;
    *changes = (es_changes){"", "", false};
    for (size_t p = 0; p < model->n_parameters; p++) {
        if (!is_recorded(on, p))
            continue;
        ES_TRY(look_up(ctx, record, model->parameters[p].name, &was));
        ES_TRY(value_of(ctx, on, which, p, &now));
        if (was.word == NULL && !model->parameters[p].is_own)
            was.word = on->values[p];
        /* A policy's row leaves behind what its scenarios gave. */
        if (on->of_risk && was.given && (!now.given || (*was.word == '\0' && !now.set)))
            continue;
        if (is_same(was.word, now.word))
            continue;
        changes->beyond_stages |= !now.given || !model->definitions->quantities[p].by_stage;
        ES_TRY(add_change(ctx, model->parameters[p].name, was.word, now.word, changes));
    }
    /* The digest of the built-in values also changes when a folder replaces one of them. */
    for (size_t i = 0; i < ES_N_MODEL_PARTS; i++) {
        ES_TRY(look_up(ctx, record, parts[i].key, &was));
        if (is_same(was.word, on->parts[i]) || (i == ES_PART_BUILT_IN && *changes->names != '\0'))
            continue;
        changes->beyond_stages = true;
        ES_TRY(add_change(ctx, parts[i].words, was.word, on->parts[i], changes));
    }
    return ES_OK;
}

es_status es_risk_record(es_context *ctx, const es_cases *cases, es_case which, const char **cell)
{
    es_compiled *compiled = cases->compiled;
    if (compiled->of_risk == NULL) {
        es_dependencies *on;
        ES_NEW(compiled->home, on, 1);
        ES_TRY(es_find_dependencies(compiled->home, cases, true, on));
        compiled->of_risk = on;
    }
    return es_record_text(ctx, compiled->of_risk, which, cell);
}

es_status es_risk_changes(es_context *ctx, const es_cases *cases, es_case which, const es_row *row,
                          const char **changes)
{
    const size_t column = es_column(row->header, "risk_from");
    es_dependencies on;
    es_changes found;
    *changes = "";
    if (es_cell_is_missing(row, column))
        return ES_OK;
    ES_TRY(es_find_dependencies(ctx, cases, true, &on));
    ES_TRY(es_record_changes(ctx, &on, which, es_cell(row, column), &found));
    *changes = found.values;
    return ES_OK;
}
