/* Which states a model has the filter learn, and their priors. */
#include "infer/kalman/space.h"

#include "engine/probe.h"

#include <math.h>
#include <string.h>

/* The standard deviation of a vague prior on a logarithm: two of these are a factor of 400. */
static const double UNKNOWN = 3;

/* The parameter <prefix><name> in one stratum, or 0 if the model has none. */
static es_status ask(es_context *ctx, const es_model *model, const char *prefix, const char *name,
                     es_axes axes, size_t cell, es_names *probes)
{
    const size_t p = es_prefixed(model, prefix, name);
    const char *text = "0";
    if (p != ES_NONE)
        ES_ASSIGN(text, es_probe_at(ctx, model, model->parameters[p].name, axes, cell));
    ES_PUSH(ctx, probes->items, probes->count, text);
    return ES_OK;
}

/* Each has two probes: its standard deviation, and the share of its variance that is common to
 * regions. */
static es_status list_directions(es_context *ctx, es_space *s, es_names *probes)
{
    const es_definitions *d = s->model->definitions;
    for (const es_stock *stock = d->stocks; stock < d->stocks + d->n_stocks; stock++) {
        if (!es_is_learnt(s->model, stock) && !es_is_transient(s->model, stock))
            continue;
        for (size_t i = 0; i < es_count_directions(s->model, stock); i++) {
            if (s->n == ES_MAX_DIRECTIONS)
                return ES_FAIL(ctx,
                               "fit can learn %d numbers, and %s has more; give its noisy "
                               "states fewer dimensions",
                               ES_MAX_DIRECTIONS, s->model->name);
            ES_RESERVE(ctx, s->directions, s->n + 1);
            ES_TRY(es_direction_make(ctx, s->model, stock, i, &s->directions[s->n++]));
            ES_TRY(ask(ctx, s->model, "doubt_", stock->name, stock->axes, i, probes));
            ES_TRY(ask(ctx, s->model, "shared_", stock->name, stock->axes, i, probes));
        }
    }
    return ES_OK;
}

/* A state with no variance and no noise is known, and is left out. */
static es_status take_priors(es_context *ctx, es_space *s, const double *values)
{
    const size_t listed = s->n;
    ES_NEW(ctx, s->initial_sd, listed + s->n_followed);
    ES_NEW(ctx, s->shares, listed + s->n_followed);
    s->n = 0;
    for (size_t i = 0; i < listed; i++, values += 2) {
        const es_stock *stock = s->directions[i].stock;
        if (!(values[0] >= 0 && isfinite(values[0]) && values[1] >= 0 && values[1] < 1))
            return ES_FAIL(ctx,
                           "doubt_%s must be one number for all days, 0 or more, and any "
                           "shared_%s from 0 to under 1",
                           stock->name, stock->name);
        if (values[0] == 0 && stock->noise == NULL && !stock->holds_people)
            continue;
        s->initial_sd[s->n] = stock->holds_people ? UNKNOWN : values[0];
        s->shares[s->n] = values[0] > 0 ? values[1] : 0;
        s->directions[s->n++] = s->directions[i];
    }
    return ES_OK;
}

static es_status read_constants(es_context *ctx, es_space *s, es_case_options what)
{
    static const char *const names[] = {"lead_days", "newest_share", "filter_memory_days",
                                        "filter_learning"};
    es_names probes = {0};
    double *values;
    for (size_t i = 0; i < ES_COUNT(names); i++)
        ES_PUSH(ctx, probes.items, probes.count, names[i]);
    ES_TRY(list_directions(ctx, s, &probes));
    ES_NEW(ctx, values, probes.count);
    ES_TRY(es_probe(ctx, what, 0, probes.items, probes.count, NULL, values));
    s->lead_days = values[0];
    s->newest_share = values[1];
    s->memory_days = values[2];
    s->learning = values[3];
    if (!(s->lead_days >= 1 && s->lead_days <= ES_MAX_WINDOW))
        return ES_FAIL(ctx, "lead_days must be from 1 to %d", ES_MAX_WINDOW);
    if (!(s->newest_share >= 0.1 && s->newest_share <= 1))
        return ES_FAIL(ctx, "newest_share must be from 0.1 to 1");
    if (!(s->memory_days >= ES_WEEK))
        return ES_FAIL(ctx, "filter_memory_days must be 7 or more");
    return take_priors(ctx, s, values + ES_COUNT(names));
}

static es_status list_noises(es_context *ctx, es_space *s, es_names *probes)
{
    const es_definitions *d = s->model->definitions;
    for (const es_direction *x = s->directions; x < s->directions + s->n; x++) {
        const char *name, *probe;
        if (x->stock->noise == NULL)
            continue;
        ES_ASSIGN(name, es_format(ctx, "volatility_%s", x->stock->name));
        const es_symbol *symbol = es_find_symbol(d, name);
        const es_stock *size =
            symbol != NULL && symbol->kind == ES_IS_STOCK ? &d->stocks[symbol->index] : NULL;
        if (size != NULL && size->axes != x->stock->axes)
            return ES_FAIL(ctx, "%s: %s needs the dimensions of %s", size->place, name,
                           x->stock->name);
        ES_PUSH(ctx, s->noises, s->n_noises,
                (es_noise){x->cells[0],
                           size == NULL ? ES_NONE : ES_SNAPSHOT_CELLS + size->first + x->index,
                           probes->count});
        ES_ASSIGN(probe,
                  es_probe_at(ctx, s->model, x->stock->noise->text, x->stock->axes, x->index));
        ES_PUSH(ctx, probes->items, probes->count, probe);
    }
    return ES_OK;
}

static es_status list_courses(es_context *ctx, es_space *s, es_names *probes)
{
    const es_model *model = s->model;
    const es_axes axes = es_group_axes(model);
    for (size_t p = 0; p < model->n_parameters; p++) {
        const char *name = model->parameters[p].name;
        if (es_prefixed(model, "learnt_", name) == ES_NONE ||
            es_sets_mention(s->sets, s->n_sets, name))
            continue;
        for (size_t g = 0; g < es_strata_size(&model->definitions->strata, axes); g++) {
            ES_PUSH(ctx, s->courses, s->n_courses, (es_course){p, g, probes->count});
            ES_TRY(ask(ctx, model, "learnt_", name, axes, g, probes));
            ES_TRY(ask(ctx, model, "", name, axes, g, probes));
        }
    }
    return ES_OK;
}

/* The model is told which series there are, and a factor that is set is certain. */
static es_status lay_down(es_context *ctx, es_space *s, const es_observations *seen)
{
    const es_model *model = s->model;
    for (size_t o = 0; o < model->n_totals; o++) {
        const size_t p = es_prefixed(model, "observed_", model->outputs[o].name);
        bool observed = seen->series[o] != NULL;
        for (size_t i = 0; i < model->outputs[o].n_strata; i++)
            observed |= seen->series[model->outputs[o].strata[i]] != NULL;
        if (p != ES_NONE && !es_sets_mention(s->sets, s->n_sets, model->parameters[p].name))
            ES_TRY(es_add_set(ctx, model->parameters[p].name, observed ? "1" : "0", &s->sets,
                              &s->n_sets));
    }
    for (size_t p = 0; p < model->n_parameters; p++) {
        const char *name = model->parameters[p].name, *factor = es_after(name, "spread_");
        if (factor != NULL && es_sets_mention(s->sets, s->n_sets, factor) &&
            !es_sets_mention(s->sets, s->n_sets, name))
            ES_TRY(es_add_set(ctx, name, "0", &s->sets, &s->n_sets));
    }
    return ES_OK;
}

/* A total with one stratum is that stratum over again. */
static bool repeats_total(const es_space *s, size_t output)
{
    bool repeats = false;
    for (const es_series *total = s->series; total < s->series + s->model->n_totals; total++)
        repeats |=
            total->observed && total->output->n_strata == 1 && total->output->strata[0] == output;
    return repeats;
}

static es_status list_followed(es_context *ctx, es_space *s, const es_observations *seen)
{
    bool counted = false;
    for (size_t o = 0; o < s->model->n_outputs; o++)
        if (s->series[o].observed && s->series[o].weight > 0 && !repeats_total(s, o)) {
            ES_PUSH(ctx, s->followed, s->n_followed, o);
            counted |= s->model->outputs[o].role != ES_SERIES_SIGNAL;
        }
    return counted ? ES_OK
                   : ES_FAIL(ctx,
                             "%s has no counts of people with a weight above 0; give "
                             "admissions or a census",
                             seen->file);
}

static es_status add_scales(es_context *ctx, es_space *s)
{
    s->point_size = s->cases->snapshot_size + s->n_followed;
    for (size_t f = 0; f < s->n_followed; f++) {
        es_direction scale = {.index = f};
        if (s->model->outputs[s->followed[f]].role != ES_SERIES_SIGNAL)
            continue;
        ES_PUSH(ctx, scale.cells, scale.n_cells, s->cases->snapshot_size + f);
        /* A signal's units are anything at all. */
        s->initial_sd[s->n] = 10 * UNKNOWN;
        ES_PUSH(ctx, s->directions, s->n, scale);
    }
    return ES_OK;
}

es_status es_space_make(es_context *ctx, const es_case_options *given, const es_observations *seen,
                        es_space *s)
{
    const es_model *model = given->model;
    const size_t varied[ES_N_VARIED] = {es_model_parameter(model, "infection_rate"),
                                        es_model_parameter(model, "stage_record")};
    es_case_options what = *given;
    es_names probes = {0};
    *s = (es_space){model, what.sets, .n_sets = what.n_sets};
    if (varied[ES_VARIED_RATE] == ES_NONE || varied[ES_VARIED_RECORD] == ES_NONE)
        return ES_FAIL(ctx, "%s has fitted_until, and so needs the base parts/future", model->name);
    ES_TRY(lay_down(ctx, s, seen));
    what.sets = s->sets;
    what.n_sets = s->n_sets;
    /* All days are history, however many the data come to have. */
    ES_TRY(es_replace_set(ctx, "start_date", es_date_text(seen->first).text, &what.sets,
                          &what.n_sets));
    ES_TRY(es_replace_set(ctx, "history_end", es_date_text(seen->first + ES_MAX_DAYS / 2).text,
                          &what.sets, &what.n_sets));
    ES_TRY(es_series_read(ctx, &what, 0, seen, &s->series));
    ES_TRY(list_followed(ctx, s, seen));
    ES_TRY(read_constants(ctx, s, what));
    ES_TRY(list_noises(ctx, s, &probes));
    ES_TRY(list_courses(ctx, s, &probes));
    what.probes = probes.items;
    what.n_probes = probes.count;
    what.varied = varied;
    what.n_varied = ES_N_VARIED;
    ES_TRY(es_cases_make(ctx, &what, &s->cases));
    ES_TRY(es_lanes_new(ctx, s->cases, &s->lanes));
    return add_scales(ctx, s);
}
