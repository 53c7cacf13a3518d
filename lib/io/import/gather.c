/* From rows to facts. A file streams through, and only the cells that are wanted are kept. */
#include "io/import/steps.h"

#include "io/table/spelling.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_FACTS = 5000000, MOST_NAMES = 40, MOST_STAGES = 1000 };

typedef struct {
    const es_import_options *options;
    const es_mapping *m;
    es_vocabulary *words;
    es_facts *facts;
    es_index places; /* of the rows that meet the conditions */
    es_index added;  /* those of them that are taken */
    es_index names;  /* of the series in a long layout */
    es_index sums;   /* of facts that later cells are added to */
    size_t *sum_facts;
    es_index releases; /* numbers the spans */
    es_date first_date;
    bool *region_found, *recipe_found;
    size_t n_rows, n_met, n_placeless;
} gathering;

/* Sets the row's place among the regions asked for, or ES_NONE. */
static es_status find_region(es_context *ctx, const gathering *g, const es_row *row, size_t *found)
{
    const es_names asked = g->options->regions;
    *found =
        asked.count == 0 || g->m->n_regions == 0 || es_takes_all_regions(g->options) ? 0 : ES_NONE;
    for (size_t r = 0, n = *found == 0 ? 0 : asked.count; r < n; r++) {
        bool same = false;
        for (size_t c = 0; c < g->m->n_regions; c++)
            same |= es_same_code(es_cell(row, g->m->regions[c]), asked.items[r]);
        if (same && *found != ES_NONE)
            return ES_FAIL_CELL(ctx, row, ES_NONE,
                                "--region names this row's place twice, as '%s' and '%s'; keep one",
                                asked.items[*found], asked.items[r]);
        *found = same ? r : *found;
    }
    return ES_OK;
}

static es_status number_place(es_context *ctx, gathering *g, const es_row *row, uint32_t *place)
{
    char key[ES_LONGEST_PLACE];
    size_t number, length;
    const char *label = es_cell(row, g->m->regions[0]), *code = es_bare_code(label, &length);
    if (length > sizeof key)
        return ES_FAIL_CELL(ctx, row, g->m->regions[0],
                            "over the limit of %zu bytes for a place; check --region-column",
                            sizeof key);
    for (size_t i = 0; i < length; i++)
        key[i] = (char)(code[i] >= 'A' && code[i] <= 'Z' ? code[i] | ' ' : code[i]);
    ES_TRY(es_index_add(ctx, &g->words->places, key, length, &number));
    if (number == ES_MOST_PLACES)
        return ES_FAIL_CELL(ctx, row, g->m->regions[0],
                            "over the limit of %d places; check --region-column", ES_MOST_PLACES);
    if (number == g->words->labels.count) {
        ES_ASSIGN(label, es_copy(ctx, label));
        ES_PUSH(ctx, g->words->labels.items, g->words->labels.count, label);
        ES_RESERVE(ctx, g->words->faults, number + 1);
    }
    *place = (uint32_t)number;
    return ES_OK;
}

/* Agencies hide small counts to protect patients. */
static bool is_hidden(const char *cell)
{
    static const char *const codes[] = {"-999999", "-999999.0", "-999,999", "-999,999.0",
                                        "*",       "**",        "[c]",      "suppressed"};
    return *cell == '<' || es_find_name(codes, ES_COUNT(codes), cell) != ES_NONE;
}

static es_status read_stage(es_context *ctx, gathering *g, const es_row *row, es_fact *fact)
{
    size_t number;
    ES_TRY(es_index_add_text(ctx, &g->words->stages, es_cell(row, fact->column), &number));
    fact->value = (double)number;
    return number < MOST_STAGES
               ? ES_OK
               : ES_FAIL_CELL(ctx, row, fact->column,
                              "over the limit of %d stages; give --drop stage", MOST_STAGES);
}

static es_status read_value(es_context *ctx, gathering *g, const es_row *row, es_fact *fact)
{
    const es_recipe *recipe = &g->m->recipes[fact->recipe];
    fact->kind = !recipe->is_stage && is_hidden(es_cell(row, fact->column)) ? ES_HIDDEN
                 : es_cell_is_missing(row, fact->column)                    ? ES_UNSTATED
                                                                            : ES_COUNTED;
    if (fact->kind != ES_UNSTATED && es_is_blanked(recipe, fact->date))
        fact->kind = ES_BLANKED;
    fact->coverage = NAN;
    if (fact->kind != ES_COUNTED)
        return ES_OK;
    if (recipe->is_stage)
        return read_stage(ctx, g, row, fact);
    ES_TRY((recipe->counts_patients ? es_cell_patients : es_cell_count)(ctx, row, fact->column,
                                                                        &fact->value));
    ES_TRY(es_cell_number(ctx, row, recipe->coverage, &fact->coverage));
    if (!recipe->counts_hospitals)
        fact->coverage = es_coverage_share(fact->coverage);
    fact->largest = fact->value;
    fact->positive = fact->value > 0;
    return ES_OK;
}

/* Rows that are to be added take no room of their own. A negative count keeps its line. */
static es_status add_to_earlier(es_context *ctx, gathering *g, const es_fact *f, bool *added)
{
    const es_recipe *recipe = &g->m->recipes[f->recipe];
    const uint32_t key[] = {(uint32_t)f->date, (uint32_t)f->release,
                            f->place,          f->recipe,
                            f->term,           f->region,
                            f->kind,           recipe->is_stage ? (uint32_t)f->value : 0};
    const size_t before = g->sums.count;
    size_t number;
    ES_TRY(es_index_add(ctx, &g->sums, key, sizeof key, &number));
    *added = number < before;
    if (!*added) {
        ES_RESERVE(ctx, g->sum_facts, number + 1);
        g->sum_facts[number] = g->facts->count;
    } else if (!recipe->is_stage) {
        es_fact *sum = &g->facts->items[g->sum_facts[number]];
        sum->value += f->value;
        sum->largest = fmax(sum->largest, f->value);
        sum->coverage = recipe->counts_hospitals ? sum->coverage + f->coverage
                                                 : fmin(sum->coverage, f->coverage);
        sum->cells++;
        sum->positive += f->positive;
    }
    return ES_OK;
}

static es_status add_fact(es_context *ctx, gathering *g, const es_row *row, es_fact fact)
{
    const es_recipe *recipe = &g->m->recipes[fact.recipe];
    g->recipe_found[fact.recipe] = true;
    fact.date += recipe->shift;
    /* A running total or a backlog needs the value before the first that is wanted. */
    const int lead = recipe->cumulative || recipe->spread ? ES_WEEK : 0;
    if (fact.date < g->options->from - lead || fact.date < ES_DATE_MIN ||
        fact.date > g->options->until)
        return ES_OK;
    bool added = false;
    ES_TRY(read_value(ctx, g, row, &fact));
    if ((g->m->add_rows || recipe->is_stage) && fact.value >= 0)
        ES_TRY(add_to_earlier(ctx, g, &fact, &added));
    if (added)
        return ES_OK;
    if (g->facts->count == MOST_FACTS)
        return ES_FAIL_CELL(
            ctx, row, ES_NONE,
            "over the limit of %d counts; choose fewer rows with --region or --where", MOST_FACTS);
    ES_PUSH(ctx, g->facts->items, g->facts->count, fact);
    return ES_OK;
}

static es_status note_date(es_context *ctx, gathering *g, es_date date, es_date release)
{
    es_facts *facts = g->facts;
    size_t number;
    g->first_date = g->first_date == ES_NO_DATE ? date : g->first_date;
    facts->daily |= (date - g->first_date) % ES_WEEK != 0;
    if (!g->options->absent_zero)
        return ES_OK;
    ES_TRY(es_index_add(ctx, &g->releases, &release, sizeof release, &number));
    if (number == facts->n_spans)
        ES_PUSH(ctx, facts->spans, facts->n_spans, (es_release_span){release, date, date});
    es_release_span *span = &facts->spans[number];
    span->first = ES_MIN(span->first, date);
    span->last = ES_MAX(span->last, date);
    return ES_OK;
}

static es_status add_term(es_context *ctx, gathering *g, const es_row *row, es_fact fact)
{
    const es_mapping *m = g->m;
    const es_recipe *recipe = &m->recipes[fact.recipe];
    const bool by_name = m->name != ES_NONE && !recipe->is_stage;
    if (by_name && !es_same_name(es_cell(row, m->name), recipe->terms[fact.term]))
        return ES_OK;
    if (m->wide_dates == NULL) {
        fact.column = (uint32_t)(by_name ? m->value : recipe->columns[fact.term]);
        if (es_cell_is_missing(row, m->date) && es_cell_is_missing(row, fact.column))
            return ES_OK;
        ES_TRY(es_cell_date(ctx, row, m->date, &fact.date));
        if (g->options->week_start && es_read_week(es_cell(row, m->date), &(es_week_readings){0}))
            return ES_FAIL_CELL(ctx, row, m->date,
                                "a week's number has no first day to move; leave out --week-start");
        ES_TRY(note_date(ctx, g, fact.date, fact.release));
        return add_fact(ctx, g, row, fact);
    }
    for (fact.column = 0; fact.column < m->header->n_columns; fact.column++) {
        fact.date = m->wide_dates[fact.column];
        if (fact.date == ES_NO_DATE)
            continue;
        ES_TRY(note_date(ctx, g, fact.date, fact.release));
        ES_TRY(add_fact(ctx, g, row, fact));
    }
    return ES_OK;
}

static bool needs_choice(const gathering *g)
{
    return g->options->regions.count == 0 && g->places.count > 1 && !g->options->add_rows;
}

static es_status add_cells(es_context *ctx, gathering *g, const es_row *row, es_fact fact)
{
    const es_mapping *m = g->m;
    fact.mark = (uint8_t)es_read_review_mark(es_cell(row, m->mark));
    if (m->name != ES_NONE && g->names.count < MOST_NAMES)
        ES_TRY(es_index_add_text(ctx, &g->names, es_cell(row, m->name), NULL));
    if (m->release != ES_NONE) {
        ES_TRY(es_cell_date(ctx, row, m->release, &fact.release));
        if (g->options->has_release && fact.release > g->options->release)
            return ES_OK;
    }
    for (fact.recipe = 0; fact.recipe < m->n_recipes; fact.recipe++)
        for (fact.term = 0; fact.term < m->recipes[fact.recipe].n_terms; fact.term++)
            ES_TRY(add_term(ctx, g, row, fact));
    return ES_OK;
}

/* A cell that cannot be read costs its own place, and not the others. */
static es_status add_cells_apart(es_context *ctx, gathering *g, const es_row *row, es_fact fact)
{
    const char **fault = &g->words->faults[fact.place];
    if (*fault != NULL || add_cells(ctx, g, row, fact) == ES_OK)
        return ES_OK;
    if (g->facts->count == MOST_FACTS || g->words->stages.count > MOST_STAGES)
        return ES_FAILED;
    g->words->n_faults++;
    ES_ASSIGN(*fault, es_copy(ctx, es_error(ctx)));
    return ES_OK;
}

static es_status add_row(es_context *ctx, gathering *g, const es_row *row)
{
    const es_mapping *m = g->m;
    es_fact fact = {.line = row->line, .release = ES_DATE_MIN, .cells = 1};
    size_t region;
    g->n_rows++;
    /* A row that is not chosen still shows that its date was reported. */
    if (g->options->absent_zero && !es_cell_is_missing(row, m->date)) {
        ES_TRY(es_cell_date(ctx, row, m->date, &fact.date));
        if (!es_cell_is_missing(row, m->release))
            ES_TRY(es_cell_date(ctx, row, m->release, &fact.release));
        ES_TRY(note_date(ctx, g, fact.date, fact.release));
    }
    if (!es_meets_conditions(m, row))
        return ES_OK;
    g->n_met++;
    ES_TRY(es_note_place(ctx, m, row, &g->places));
    if (g->places.count > ES_MOST_PLACES && needs_choice(g))
        return ES_FAIL_CELL(ctx, row, m->regions[0],
                            "over %d places; choose with --region, or check --region-column",
                            ES_MOST_PLACES);
    ES_TRY(find_region(ctx, g, row, &region));
    /* Several places and no choice is an error, but it must wait until all can be listed. */
    if (region == ES_NONE || needs_choice(g))
        return ES_OK;
    g->region_found[region] = true;
    fact.region = (uint32_t)region;
    if (!es_takes_all_regions(g->options)) {
        if (g->options->regions.count > 1)
            ES_TRY(es_note_place(ctx, m, row, &g->added));
    } else if (*es_cell(row, m->regions[0]) == '\0') {
        g->n_placeless++;
        return ES_OK;
    } else {
        ES_TRY(number_place(ctx, g, row, &fact.place));
        return add_cells_apart(ctx, g, row, fact);
    }
    return add_cells(ctx, g, row, fact);
}

static es_status check_places(es_context *ctx, const gathering *g)
{
    const char *file = g->m->header->file, *present;
    if (g->n_rows == 0)
        return ES_FAIL(ctx, "%s has a header and no rows", file);
    if (g->words->n_faults > 0 && g->words->n_faults == g->words->labels.count)
        return ES_FAIL(ctx, "%s", g->words->faults[0]);
    if (g->n_met == 0)
        return ES_FAIL(ctx, "%s has no row where %s%s", file, g->m->conditions[0].text,
                       g->m->n_conditions > 1 ? " and the other conditions hold" : "");
    ES_TRY(es_list_places(ctx, &g->places, &present));
    const es_names regions = g->options->regions;
    if (needs_choice(g))
        return ES_FAIL(ctx,
                       "%s holds %zu places; give --region all, or choose with --region among: %s",
                       file, g->places.count, present);
    for (size_t r = 0; r < regions.count && g->m->n_regions > 0; r++)
        if (!g->region_found[r])
            return ES_FAIL(ctx, "%s has no place '%s'; choose with --region among: %s", file,
                           regions.items[r], present);
    if (g->n_placeless > 0)
        es_warn(ctx, "%s: rows that name no place are left out, %zu in all", file, g->n_placeless);
    return es_warn_of_nested_places(ctx, file, regions.count == 0 ? &g->places : &g->added);
}

/* A long layout must hold something that was looked for, and each disease that was named. */
static es_status check_names(es_context *ctx, const gathering *g)
{
    const es_mapping *m = g->m;
    const char *list = "", *lacking = NULL;
    bool any = false;
    if (m->name == ES_NONE ||
        (g->options->has_release && g->facts->count == 0 && !m->lacks_disease))
        return ES_OK;
    for (size_t r = 0; r < m->n_recipes; r++) {
        const es_recipe *recipe = &m->recipes[r];
        any |= g->recipe_found[r] && !recipe->is_stage;
        if (!g->recipe_found[r] && m->diseases.count > 1 && recipe->source != NULL &&
            recipe->n_terms > 0)
            lacking = es_field(recipe->source, "disease");
    }
    if (any && lacking == NULL)
        return ES_OK;
    for (size_t i = 0; i < g->names.count; i++)
        ES_ASSIGN(list,
                  es_format(ctx, "%s%s%s", list, i > 0 ? ", " : "", es_index_key(&g->names, i)));
    lacking = lacking != NULL ? lacking : m->diseases.count == 1 ? m->diseases.items[0] : NULL;
    return ES_FAIL(
        ctx,
        "%s has no counts%s%s under the names looked for; choose with --admissions or the "
        "like, with --scale if it is a rate, from its column %s: %s",
        m->header->file, lacking != NULL ? " of " : "", lacking != NULL ? lacking : "",
        m->header->names[m->name], list);
}

static void tell_blanks(es_context *ctx, const es_mapping *m, const es_facts *facts,
                        uint32_t recipe)
{
    const es_recipe *r = &m->recipes[recipe];
    for (size_t b = 0; b < r->n_blanks; b++) {
        es_date first = ES_DATE_MAX, last = ES_DATE_MIN;
        for (const es_fact *f = facts->items; f != NULL && f < facts->items + facts->count; f++) {
            if (f->recipe != recipe || f->kind != ES_BLANKED || f->date < r->blanks[b].from ||
                f->date > r->blanks[b].until)
                continue;
            first = ES_MIN(first, f->date);
            last = ES_MAX(last, f->date);
        }
        if (first <= last && r->blanks[b].voluntary)
            es_warn(ctx,
                    "%s: %s is left empty from %s to %s, when reporting was voluntary and counts "
                    "were far too low; --keep-unreported keeps it",
                    m->header->file, r->name, es_date_text(first).text, es_date_text(last).text);
        else if (first <= last)
            es_note(ctx, "%s: %s is left empty from %s to %s", m->header->file, r->name,
                    es_date_text(first).text, es_date_text(last).text);
    }
}

static int in_order(const void *left, const void *right)
{
    const es_fact *a = left, *b = right;
    const int keys[] = {ES_COMPARE(a->place, b->place),   ES_COMPARE(a->recipe, b->recipe),
                        ES_COMPARE(a->date, b->date),     ES_COMPARE(a->term, b->term),
                        ES_COMPARE(a->region, b->region), ES_COMPARE(b->release, a->release),
                        ES_COMPARE(a->line, b->line)};
    for (size_t i = 0; i < ES_COUNT(keys); i++)
        if (keys[i] != 0)
            return keys[i];
    return ES_COMPARE(a->column, b->column);
}

es_status es_gather(es_context *ctx, const es_import_options *options, const es_mapping *m,
                    es_reader *reader, es_vocabulary *words, es_facts *facts)
{
    *facts = (es_facts){0};
    gathering g = {
        .options = options, .m = m, .words = words, .facts = facts, .first_date = ES_NO_DATE};
    const es_row *row;
    ES_NEW(ctx, g.region_found, options->regions.count + 1);
    ES_NEW(ctx, g.recipe_found, m->n_recipes);
    ES_TRY(es_reader_next(ctx, reader, &row));
    while (row != NULL) {
        ES_TRY(add_row(ctx, &g, row));
        ES_TRY(es_reader_next(ctx, reader, &row));
    }
    ES_TRY(check_places(ctx, &g));
    ES_TRY(check_names(ctx, &g));
    if (options->week_start && facts->daily)
        return ES_FAIL(ctx,
                       "%s has dates that are not weeks apart, so --week-start does not apply; "
                       "--shift moves any dates",
                       m->header->file);
    ES_TRY(es_describe_mapping(ctx, options, m));
    for (uint32_t r = 0; r < m->n_recipes; r++)
        tell_blanks(ctx, m, facts, r);
    if (facts->count > 0)
        qsort(facts->items, facts->count, sizeof *facts->items, in_order);
    return ES_OK;
}
