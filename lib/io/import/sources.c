/* The table of known sources, data/tables/sources.csv. */
#include "io/import/steps.h"

#include "io/builtin.h"

#include <string.h>

es_status es_source_list(es_context *ctx, const es_row *source, const char *column, es_names *list)
{
    return es_split(ctx, es_field(source, column), '|', &list->items, &list->count);
}

const char *const es_source_series[ES_N_SOURCE_SERIES] = {"admissions", "hospitalized", "icu",
                                                          "ward", "deaths"};

/* A name may itself hold a plus sign, as adults_80+ does, so the longest that fits is taken. */
static size_t longest_name(const es_header *header, const char *text)
{
    size_t best = ES_NONE;
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *rest = es_after(text, header->names[c]);
        if (rest == NULL)
            continue;
        rest += strspn(rest, " ");
        if ((*rest == '\0' || *rest == '+') &&
            (best == ES_NONE || strlen(header->names[c]) > strlen(header->names[best])))
            best = c;
    }
    return best;
}

es_status es_split_sum(es_context *ctx, const es_header *header, es_recipe *recipe)
{
    for (const char *sum = recipe->text;; sum++) {
        sum += strspn(sum, " ");
        const size_t column = longest_name(header, sum);
        if (column == ES_NONE) {
            recipe->n_terms = 0;
            return ES_OK;
        }
        ES_RESERVE(ctx, recipe->columns, recipe->n_terms + 1);
        recipe->columns[recipe->n_terms] = column;
        ES_PUSH(ctx, recipe->terms, recipe->n_terms, header->names[column]);
        sum += strlen(header->names[column]);
        sum += strspn(sum, " ");
        if (*sum == '\0')
            return ES_OK;
    }
}

static bool name_has_any(const char *path, es_names parts)
{
    const char *slash = strrchr(path, '/');
    for (const char *c = slash == NULL ? path : slash; *c != '\0'; c++)
        if (es_after_any(c, parts.items, parts.count) != NULL)
            return true;
    return parts.count == 0;
}

/* A file must have all the marks of a source, and the columns for at least one of its series. */
static es_status check_fit(es_context *ctx, const es_header *header, const es_row *source,
                           bool *fits)
{
    es_names marks, file_names;
    ES_TRY(es_source_list(ctx, source, "marks", &marks));
    ES_TRY(es_source_list(ctx, source, "file_name", &file_names));
    double width;
    *fits =
        name_has_any(header->file, file_names) &&
        (!es_parse_number(es_field(source, "width"), &width) || width == (double)header->n_columns);
    for (size_t i = 0; i < marks.count; i++)
        *fits &= es_column(header, marks.items[i]) != ES_NONE;
    if (!*fits || *es_field(source, "name_column") != '\0')
        return ES_OK;
    for (size_t i = 0; i < ES_N_SOURCE_SERIES; i++) {
        es_recipe recipe = {.text = es_field(source, es_source_series[i])};
        if (*recipe.text == '\0')
            continue;
        ES_TRY(es_split_sum(ctx, header, &recipe));
        *fits = recipe.n_terms > 0;
        if (*fits)
            break;
    }
    return ES_OK;
}

/* The name that we use for a disease, or NULL. */
static const char *usual_name(const char *disease)
{
    static const char *const names[][2] = {{"covid", "covid"},         {"covid-19", "covid"},
                                           {"covid19", "covid"},       {"covid_19", "covid"},
                                           {"covid-endemic", "covid"}, {"influenza", "influenza"},
                                           {"flu", "influenza"},       {"rsv", "rsv"}};
    for (size_t i = 0; i < ES_COUNT(names); i++)
        if (es_same_name(disease, names[i][0]))
            return names[i][1];
    return NULL;
}

static es_status parse_diseases(es_context *ctx, const char *text, es_mapping *m)
{
    es_names *list = &m->diseases;
    m->by_disease =
        text != NULL && (es_same_name(text, "all") || es_same_name(text, "respiratory"));
    if (text == NULL || m->by_disease)
        return ES_OK;
    ES_TRY(es_split(ctx, text, ',', &list->items, &list->count));
    bool sound = list->count > 0;
    for (size_t i = 0; sound && i < list->count; i++) {
        list->items[i] = usual_name(list->items[i]);
        sound = list->items[i] != NULL && es_find_name(list->items, i, list->items[i]) == ES_NONE;
    }
    m->by_disease = list->count > 1;
    return sound ? ES_OK
                 : ES_FAIL_AS(ctx, ES_USAGE,
                              "--disease needs covid, influenza or rsv, a list of them, or all, "
                              "not '%s'",
                              text);
}

/* For each disease the first row that fits, among those of the first source that does. */
static es_status find_fits(es_context *ctx, const es_table *table, const es_header *header,
                           const es_row ***fits, es_names *diseases)
{
    size_t count = 0;
    for (const es_row *row = table->rows; row < table->rows + table->n_rows; row++) {
        const char *disease = es_field(row, "disease");
        bool fit = true;
        if (row + 1 < table->rows + table->n_rows)
            ES_TRY(check_fit(ctx, header, row, &fit));
        if (!fit || es_find_name(diseases->items, diseases->count, disease) != ES_NONE ||
            (count > 0 && !es_equal(es_field(row, "source"), es_field(**fits, "source"))))
            continue;
        ES_PUSH(ctx, *fits, count, row);
        ES_PUSH(ctx, diseases->items, diseases->count, disease);
    }
    return count > 0 ? ES_OK : ES_FAIL(ctx, "this build has no table of sources");
}

es_status es_recognise_source(es_context *ctx, const char *disease, es_mapping *m)
{
    es_table table;
    es_names present = {0};
    const es_row **fits = NULL;
    const char *list;
    ES_TRY(parse_diseases(ctx, disease, m));
    ES_TRY(es_table_builtin(ctx, "tables/sources.csv", &table));
    ES_TRY(find_fits(ctx, &table, m->header, &fits, &present));
    ES_ASSIGN(list, es_join(ctx, present.items, present.count, ", "));
    m->sources = fits;
    m->n_sources = m->by_disease ? present.count : 1;
    if (disease == NULL && present.count > 1)
        es_note(ctx, "%s: taking %s; choose with --disease among: %s, or all", m->header->file,
                present.items[0], list);
    if (m->diseases.count == 0 || *list == '\0')
        return ES_OK;
    ES_NEW(ctx, m->sources, m->diseases.count);
    m->n_sources = m->diseases.count;
    for (size_t i = 0; i < m->diseases.count; i++) {
        const size_t found = es_find_name(present.items, present.count, m->diseases.items[i]);
        /* What a long layout holds shows only in its rows. */
        m->lacks_disease |= found == ES_NONE;
        if (found == ES_NONE && (m->by_disease || *es_field(*fits, "name_column") == '\0'))
            return ES_FAIL(ctx, "%s has no counts of %s; --disease can be: %s", m->header->file,
                           m->diseases.items[i], list);
        m->sources[i] = fits[found == ES_NONE ? 0 : found];
    }
    return ES_OK;
}
