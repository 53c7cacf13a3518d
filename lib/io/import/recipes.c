/* The part of a mapping that makes series: which columns, added and moved how. */
#include "io/import/steps.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool es_names_series(const char *text, const char *series)
{
    const size_t length = strcspn(text, "=");
    return strncasecmp(text, series, length) == 0 &&
           (series[length] == '\0' || series[length] == '[');
}

const char *es_option_value(const char *text)
{
    const char *sign = strchr(text, '=');
    return sign == NULL ? text : sign + 1;
}

bool es_is_listed(es_names names, const char *series)
{
    for (size_t i = 0; i < names.count; i++)
        if (es_names_series(names.items[i], series))
            return true;
    return false;
}

/* Whether the series is made already, or the user has given one of its columns another meaning. */
static bool is_taken(const es_mapping *m, const es_recipe *recipe)
{
    for (size_t i = 0; i < m->n_recipes; i++) {
        const es_recipe *other = &m->recipes[i];
        if (es_same_name(other->name, recipe->name) ||
            (other->source == NULL && recipe->source != NULL &&
             es_same_name(other->text, recipe->text)))
            return true;
    }
    return false;
}

/* What follows FILE: in a sum, or the whole sum; NULL if it is meant for another file. */
static const char *part_for_file(const es_import_options *options, size_t file, const char *sum)
{
    const char *part = sum;
    for (size_t i = 0; i < options->files.count; i++) {
        const char *path = options->files.items[i], *slash = strrchr(path, '/');
        const char *rest = es_after(sum, path);
        if (rest == NULL && slash != NULL)
            rest = es_after(sum, slash + 1);
        if (rest == NULL || *rest != ':')
            continue;
        if (i == file)
            return rest + 1;
        part = NULL;
    }
    return part;
}

static es_status add_recipe(es_context *ctx, es_recipe recipe, es_mapping *m)
{
    recipe.is_stage = es_same_name(recipe.name, ES_STAGE_SERIES);
    if (m->name != ES_NONE && !recipe.is_stage)
        ES_TRY(es_split(ctx, recipe.text, '+', &recipe.terms, &recipe.n_terms));
    else if (m->wide_dates != NULL)
        ES_PUSH(ctx, recipe.terms, recipe.n_terms, recipe.text);
    else
        ES_TRY(es_split_sum(ctx, m->header, &recipe));
    if (recipe.n_terms == 0 || is_taken(m, &recipe))
        return ES_OK;
    if (m->n_recipes == ES_MOST_SERIES)
        return ES_FAIL_AS(ctx, ES_USAGE, "over the limit of %d series", ES_MOST_SERIES);
    ES_PUSH(ctx, m->recipes, m->n_recipes, recipe);
    return ES_OK;
}

static es_status parse_recipe(es_context *ctx, const char *text, es_recipe *recipe)
{
    const char *sign = strchr(text, '=');
    if (sign == NULL || sign == text || sign[1] == '\0' || es_after(text, "date=") != NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "--series needs NAME=COLUMN, not '%s'", text);
    *recipe = (es_recipe){.text = sign + 1};
    ES_ASSIGN(recipe->name, es_copy_n(ctx, text, (size_t)(sign - text)));
    return ES_OK;
}

static es_status no_such_columns(es_context *ctx, const es_mapping *m, const char *what)
{
    const char *present;
    ES_ASSIGN(present, es_join(ctx, m->header->names, m->header->n_columns, ", "));
    return ES_FAIL(ctx, "%s %s; its columns are: %s", m->header->file, what, present);
}

static es_status add_asked(es_context *ctx, const es_import_options *options, size_t file,
                           es_mapping *m)
{
    for (size_t i = 0; i < options->series.count; i++) {
        es_recipe recipe;
        ES_TRY(parse_recipe(ctx, options->series.items[i], &recipe));
        const char *sum = part_for_file(options, file, recipe.text), *what;
        if (sum == NULL || (m->wide_dates != NULL && m->name == ES_NONE))
            continue;
        const bool must_be_here = options->files.count <= 1 || sum != recipe.text;
        const size_t before = m->n_recipes;
        recipe.text = sum;
        if (is_taken(m, &recipe))
            return ES_FAIL_AS(ctx, ES_USAGE, "%s is given twice; join columns with + to add them",
                              recipe.name);
        ES_TRY(add_recipe(ctx, recipe, m));
        if (m->n_recipes == before && must_be_here) {
            ES_ASSIGN(what, es_format(ctx, "has no column '%s' for %s", sum, recipe.name));
            return no_such_columns(ctx, m, what);
        }
    }
    return ES_OK;
}

static bool has_role(const es_mapping *m, size_t column)
{
    bool has = column == m->date || column == m->release || column == m->name ||
               column == m->stage || column == m->mark ||
               es_same_name(m->header->names[column], ES_COVERAGE_COLUMN) ||
               es_after(m->header->names[column], "column_") != NULL;
    for (size_t i = 0; i < m->n_regions; i++)
        has |= column == m->regions[i];
    for (size_t i = 0; i < m->n_conditions; i++)
        has |= column == m->conditions[i].column;
    return has;
}

/* Unless it is named, the column of values is the only one with no other use. */
static es_status find_values(es_context *ctx, es_mapping *m)
{
    if (m->value != ES_NONE || m->wide_dates != NULL)
        return ES_OK;
    size_t candidates = 0;
    for (size_t c = 0; c < m->header->n_columns; c++) {
        if (!has_role(m, c)) {
            m->value = c;
            candidates++;
        }
    }
    return candidates == 1 ? ES_OK : no_such_columns(ctx, m, "needs --value-column");
}

static es_status add_only_series(es_context *ctx, const char *name, es_mapping *m)
{
    if (m->name != ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE, "%s names its series in column %s, so --as does not apply",
                          m->header->file, m->header->names[m->name]);
    ES_TRY(find_values(ctx, m));
    const char *text = m->wide_dates != NULL ? "the dated columns" : m->header->names[m->value];
    return add_recipe(ctx, (es_recipe){.name = name, .text = text}, m);
}

/* Columns such as admissions[rsv] are in our own form. One disease that is chosen loses its mark.
 */
static es_status add_strata(es_context *ctx, const es_import_options *options, es_recipe usual,
                            es_mapping *m)
{
    for (size_t c = 0; c < m->header->n_columns; c++) {
        const char *column = m->header->names[c], *rest = es_after(column, usual.name);
        es_recipe recipe = {.name = column, .text = column, .source = usual.source};
        if (rest == NULL || *rest != '[' || es_is_listed(options->series, column))
            continue;
        bool wanted = m->diseases.count == 0;
        for (size_t d = 0; d < m->diseases.count; d++) {
            const char *end = es_after(rest + 1, m->diseases.items[d]);
            wanted |= end != NULL && es_equal(end, "]");
        }
        if (m->diseases.count == 1)
            recipe.name = usual.name;
        m->names_disease |= wanted;
        if (wanted)
            ES_TRY(add_recipe(ctx, recipe, m));
    }
    return ES_OK;
}

static es_status add_usual(es_context *ctx, const es_import_options *options, const es_row *source,
                           es_mapping *m)
{
    const char *disease = es_field(source, "disease");
    for (size_t i = 0; i < ES_N_SOURCE_SERIES; i++) {
        const char *name = es_source_series[i];
        es_recipe recipe = {name, es_field(source, name), .source = source};
        if (*recipe.text == '\0')
            continue;
        if (*disease == '\0' && m->name == ES_NONE)
            ES_TRY(add_strata(ctx, options, recipe, m));
        else if (*disease != '\0' && m->by_disease)
            ES_ASSIGN(recipe.name, es_format(ctx, "%s[%s]", recipe.name, disease));
        /* A total beside the diseases is not the count of any one of them. */
        if (!es_is_listed(options->series, recipe.name) &&
            !(*disease == '\0' && m->names_disease && m->diseases.count > 0))
            ES_TRY(add_recipe(ctx, recipe, m));
    }
    return ES_OK;
}

static es_status add_counts(es_context *ctx, const es_import_options *options, size_t file,
                            es_mapping *m)
{
    ES_TRY(add_asked(ctx, options, file, m));
    if (options->as.count > 0)
        ES_TRY(add_only_series(ctx, options->as.items[file], m));
    else if (m->wide_dates != NULL && m->name == ES_NONE)
        return ES_FAIL(ctx,
                       "%s has a column for each date; say what it counts, as in --as "
                       "hospitalized, or give --name-column",
                       m->header->file);
    else if (options->value_column != NULL && m->name == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--value-column goes with --name-column or --as; a column of one series "
                          "is given as in --admissions %s",
                          options->value_column);
    for (size_t i = 0; options->as.count == 0 && !m->lacks_disease && i < m->n_sources; i++)
        ES_TRY(add_usual(ctx, options, m->sources[i], m));
    return ES_OK;
}

es_status es_map_series(es_context *ctx, const es_import_options *options, size_t file,
                        es_mapping *m)
{
    ES_RESERVE(ctx, m->recipes, 0);
    ES_TRY(add_counts(ctx, options, file, m));
    if (m->n_recipes == 0 && !m->lacks_disease)
        return no_such_columns(ctx, m,
                               "has no counts that import knows; choose them with --admissions, "
                               "--hospitalized, --icu or --deaths");
    if (m->name != ES_NONE)
        ES_TRY(find_values(ctx, m));
    if (m->stage != ES_NONE && m->wide_dates == NULL)
        ES_TRY(
            add_recipe(ctx, (es_recipe){ES_STAGE_SERIES, .text = m->header->names[m->stage]}, m));
    for (es_recipe *r = m->recipes; r < m->recipes + m->n_recipes; r++) {
        /* It stays, with nothing to read, so that --drop is seen to name something. */
        if (es_is_listed(options->drop, r->name))
            r->n_terms = 0;
        ES_TRY(es_adjust_recipe(ctx, options, m, r));
    }
    return ES_OK;
}

static es_status describe_recipe(es_context *ctx, const es_recipe *r)
{
    const char *sum, *moved = "", *scaled = "";
    ES_ASSIGN(sum, es_join(ctx, r->terms, r->n_terms, " + "));
    const size_t days = (size_t)abs(r->shift);
    if (days > 0)
        ES_ASSIGN(moved, es_format(ctx, ", dated %zu day%s %s", days, es_plural(days),
                                   r->shift < 0 ? "earlier" : "later"));
    if (r->scale != 1)
        ES_ASSIGN(scaled, es_format(ctx, ", times %g", r->scale));
    es_note(ctx, "%s = %s%s%s%s%s%s", r->name, r->cumulative ? "the change in " : "", sum, scaled,
            moved, r->trailing_week ? ", every seventh day" : "",
            r->spread ? ", shared with the days before that have no count" : "");
    return ES_OK;
}

es_status es_describe_mapping(es_context *ctx, const es_import_options *options,
                              const es_mapping *m)
{
    const char *file = m->header->file, *source = es_field(m->sources[0], "source");
    const char *disease = m->by_disease ? "" : es_field(m->sources[0], "disease");
    if (*source != '\0')
        es_note(ctx, "%s: recognised as %s%s%s. %s", file, source, *disease ? ", for " : "",
                disease, options->as.count > 0 ? "" : es_field(m->sources[0], "remark"));
    for (size_t i = 0; i < m->n_conditions; i++)
        es_note(ctx, "%s: keeping the rows where %s", file, m->conditions[i].text);
    for (const es_recipe *r = m->recipes; r < m->recipes + m->n_recipes; r++)
        if (r->n_terms > 0 && (m->name == ES_NONE || r->source == NULL || *source != '\0'))
            ES_TRY(describe_recipe(ctx, r));
    return ES_OK;
}
