#include "engine/describe/entry.h"
#include "model/reserved.h"

static const char *const kinds[] = {"model",     "assumption",  "dimension", "stage",
                                    "output",    "compartment", "state",     "flow",
                                    "parameter", "policy",      "name"};

static void column(es_sheet *sheet, const char *cell, const char *name)
{
    es_sheet_text(sheet, cell == NULL ? "" : cell, "%s", name);
}

static es_status model_row(es_sheet *sheet, const char *name, const es_model *model)
{
    const char *stages = NULL;
    if (model != NULL)
        ES_ASSIGN(stages, es_join(sheet->ctx, model->stages, model->n_stages, " "));
    column(sheet, name, "model");
    column(sheet, model != NULL ? model->title : "A part to stack on another model", "title");
    column(sheet, model != NULL ? es_method_names[model->method] : NULL, "method");
    column(sheet, stages, "stages");
    return es_sheet_end_row(sheet);
}

es_status es_list_models(es_context *ctx, es_writer *out)
{
    es_sheet sheet = {ctx, out, .naming = true};
    const char **names;
    size_t count;
    ES_TRY(es_builtin_models(ctx, &names, &count));
    for (size_t i = 0; i < count; i++) {
        const es_model *model;
        const bool whole = es_model_load(ctx, names[i], &model) == ES_OK;
        ES_TRY_ROW(&sheet, model_row(&sheet, names[i], whole ? model : NULL));
    }
    return ES_OK;
}

/* The reserved names are those of every model, and so are listed only on request. */
static bool is_wanted(const es_describe_options *options, const char *kind)
{
    return options->n_kinds == 0 ? !es_equal(kind, "name")
                                 : es_find_name(options->kinds, options->n_kinds, kind) != ES_NONE;
}

es_status es_write_entry(es_description *description, const es_entry *e)
{
    es_sheet *sheet = &description->sheet;
    if (!sheet->naming && !is_wanted(description->options, e->kind))
        return ES_OK;
    column(sheet, e->kind, "kind");
    column(sheet, e->name, "name");
    column(sheet, e->value, "value");
    column(sheet, e->number, "number");
    column(sheet, e->from, "from");
    column(sheet, e->until, "until");
    column(sheet, e->unit, "unit");
    column(sheet, e->prior, "prior");
    column(sheet, e->lower, "lower");
    column(sheet, e->upper, "upper");
    column(sheet, e->about, "about");
    column(sheet, e->source, "source");
    return es_sheet_end_row(sheet);
}

static es_status write_outline(es_context *ctx, es_description *out, const es_model *model)
{
    const es_dimension *axes = model->definitions->strata.axis;
    ES_TRY(es_write_entry(out, &(es_entry){"model", model->name, es_method_names[model->method],
                                           .about = model->title}));
    for (size_t a = 0; a < model->n_assumptions; a++)
        ES_TRY(es_write_entry(out, &(es_entry){"assumption", .about = model->assumptions[a]}));
    for (const es_dimension *d = axes; d < axes + ES_MAX_DIMENSIONS && d->name != NULL; d++) {
        es_entry entry = {"dimension", .name = d->name};
        ES_ASSIGN(entry.value, es_join(ctx, d->levels, d->n_levels, " "));
        ES_TRY(es_write_entry(out, &entry));
    }
    for (size_t s = 0; s < model->n_stages; s++) {
        const es_short_text position = es_number_text((double)s);
        ES_TRY(es_write_entry(out, &(es_entry){"stage", model->stages[s], .number = position.text,
                                               .about = model->actions[s]}));
    }
    return ES_OK;
}

static es_status write_outputs(es_context *ctx, es_description *out, const es_model *model)
{
    for (size_t o = 0; o < model->n_totals; o++) {
        const es_output *output = &model->outputs[o];
        const es_measure *measure = &model->definitions->measures[o];
        es_entry entry = {"output", output->name, measure->value->text, .unit = output->unit};
        ES_ASSIGN(entry.about,
                  es_format(ctx, "%s%s%s", output->title, output->shown ? "" : " (on request)",
                            measure->by != 0 ? " (by stratum too)" : ""));
        ES_TRY(es_write_entry(out, &entry));
    }
    return ES_OK;
}

static es_status write_stocks(es_description *out, const es_definitions *d, bool people)
{
    for (const es_stock *s = d->stocks; s < d->stocks + d->n_stocks; s++) {
        const es_entry entry = {people ? "compartment" : "state", s->name,
                                .value = s->initial == NULL ? "0" : s->initial->text};
        if (s->holds_people == people)
            ES_TRY(es_write_entry(out, &entry));
    }
    return ES_OK;
}

static es_status write_flows(es_context *ctx, es_description *out, const es_definitions *d)
{
    for (const es_flow *f = d->flows; f < d->flows + d->n_flows; f++) {
        es_entry entry = {"flow", f->name, .value = f->rate->text};
        const char *from = "outside";
        const char *to = f->to == ES_NONE ? "outside" : f->to_text;
        if (f->from != ES_NONE)
            from = es_flow_splits(f) ? d->flows[f->from].name : d->stocks[f->from].name;
        ES_ASSIGN(from, es_picked_text(ctx, &d->strata, from, &f->from_stratum));
        ES_ASSIGN(entry.about, es_format(ctx, "%s to %s (%s)", from, to, es_flow_kinds[f->kind]));
        ES_TRY(es_write_entry(out, &entry));
    }
    return ES_OK;
}

/* Each takes a compilation to work out, so those that are not wanted are skipped here. */
static es_status write_parameters(es_context *ctx, es_description *out, bool of_policy)
{
    const es_model *model = out->cases->model;
    const bool wanted = is_wanted(out->options, of_policy ? "policy" : "parameter");
    for (size_t p = 0; wanted && p < model->n_parameters; p++)
        if (model->parameters[p].of_policy == of_policy)
            ES_TRY_IN(ctx, scratch, es_describe_parameter(scratch, out, p));
    return ES_OK;
}

static es_status write_description(es_context *ctx, es_description *out)
{
    const es_model *model = out->cases->model;
    ES_TRY(es_write_entry(out, &(es_entry){0}));
    ES_TRY(write_outline(ctx, out, model));
    ES_TRY(write_outputs(ctx, out, model));
    ES_TRY(write_stocks(out, model->definitions, true));
    ES_TRY(write_stocks(out, model->definitions, false));
    ES_TRY(write_flows(ctx, out, model->definitions));
    ES_TRY(write_parameters(ctx, out, false));
    ES_TRY(write_parameters(ctx, out, true));
    for (const es_reserved_name *r = es_reserved; r < es_reserved + es_n_reserved; r++)
        ES_TRY(es_write_entry(out, &(es_entry){"name", r->name, r->value, .about = r->about,
                                               .source = es_name_groups[r->group]}));
    return ES_OK;
}

es_status es_describe(es_context *ctx, const es_input *input, const es_describe_options *options,
                      es_writer *out)
{
    const es_case_options what = {input->model, &input->rows, .sets = options->sets,
                                  .n_sets = options->n_sets, .deterministic = true};
    es_cases *cases = NULL;
    const char *list;
    ES_ASSIGN(list, es_join(ctx, kinds, ES_COUNT(kinds), ", "));
    for (size_t k = 0; k < options->n_kinds; k++)
        if (es_find_name(kinds, ES_COUNT(kinds), options->kinds[k]) == ES_NONE)
            return ES_FAIL_AS(ctx, ES_USAGE, "--kind cannot be '%s'; use some of %s",
                              options->kinds[k], list);
    /* A base that leaves values open cannot be compiled, and is still worth describing. */
    const es_status status = es_cases_make(ctx, &what, &cases);
    if (status != ES_OK && (options->n_sets > 0 || input->rows.header->n_columns > 0))
        return status;
    if (status != ES_OK) {
        es_warn(ctx, "%s cannot be run as it is: %s", input->model->name, es_error(ctx));
        ES_NEW(ctx, cases, 1);
        cases->model = input->model;
    }
    return write_description(ctx, &(es_description){options, cases, {ctx, out, .naming = true}});
}
