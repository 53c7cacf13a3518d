/* From facts to one value a date: choosing a release, adding, and undoing running totals. */
#include "io/import/steps.h"

#include <math.h>

enum { MOST_NAMED = 12 };

/* A day's loss from the highest number of hospitals, as some close or are excused: 17% a year. */
static const double HOSPITALS_KEPT = 0.9995;

typedef struct {
    const es_import_options *options;
    const es_mapping *m;
    const es_recipe *recipe;
    const char *file; /* and the place, if there are many */
    es_counts *series;
    double hospitals; /* the most that have reported lately */
    size_t n_negative, n_hidden;
    size_t n_partial; /* dates with some of their cells, but not all */
    size_t n_sums, n_with_total;
} combining;

static es_place place_of(const es_mapping *m, const es_fact *fact)
{
    return es_cell_place(&(es_row){.header = m->header, .line = fact->line}, fact->column);
}

static bool same_slot(const es_fact *a, const es_fact *b)
{
    return a->recipe == b->recipe && a->date == b->date && a->term == b->term &&
           a->region == b->region;
}

static es_status refuse_repeat(es_context *ctx, const es_mapping *m, const es_facts *facts,
                               const es_fact *first, const es_fact *again)
{
    const es_short_text date = es_date_text(first->date - m->recipes[first->recipe].shift);
    if (first->release == again->release)
        return ES_FAIL(ctx,
                       "%s, line %zu: %s is repeated from line %zu; choose rows with --where or "
                       "--region, or sum them with --add-rows",
                       m->header->file, again->line, date.text, first->line);
    es_date oldest = ES_DATE_MAX, newest = ES_DATE_MIN;
    for (size_t i = 0; i < facts->count; i++) {
        oldest = ES_MIN(oldest, facts->items[i].release);
        newest = ES_MAX(newest, facts->items[i].release);
    }
    return ES_FAIL(
        ctx,
        "%s, line %zu: %s is repeated, once for each %s; give --release latest, --release all, or "
        "--release DATE from %s to %s",
        m->header->file, first->line, date.text, m->header->names[m->release],
        es_date_text(oldest).text, es_date_text(newest).text);
}

/* Copies the facts to be added. */
static es_status choose_release(es_context *ctx, const es_import_options *options,
                                const es_mapping *m, const es_facts *facts, es_facts *kept)
{
    *kept = *facts;
    kept->count = 0;
    ES_NEW(ctx, kept->items, facts->count);
    for (size_t i = 0; i < facts->count; i++) {
        const es_fact *fact = &facts->items[i];
        if (fact->release > options->release)
            continue;
        if (kept->count > 0 && same_slot(fact, &kept->items[kept->count - 1])) {
            const es_fact *chosen = &kept->items[kept->count - 1];
            if (fact->release == chosen->release
                    ? !m->add_rows && !m->recipes[fact->recipe].is_stage
                    : !options->has_release)
                return refuse_repeat(ctx, m, facts, chosen, fact);
            if (fact->release != chosen->release)
                continue;
        }
        kept->items[kept->count++] = *fact;
    }
    return ES_OK;
}

static es_status treat_negative(es_context *ctx, combining *c, const es_fact *fact,
                                const char *what, double *value)
{
    static const char *const done[] = {
        [ES_LEAVE_MISSING] = "left empty", [ES_KEEP] = "kept", [ES_REPLACE] = "set to 0"};
    const es_treatment treatment = c->options->negative;
    if (!(*value < 0) || fact->date < c->options->from)
        return ES_OK;
    const es_short_text date = es_date_text(fact->date - c->recipe->shift);
    if (treatment == ES_REFUSE)
        return ES_FAIL(ctx, "%s: %s of %s on %s; go on with --negative missing, zero or keep",
                       place_of(c->m, fact).text, what, es_number_text(*value).text, date.text);
    if (c->n_negative++ < MOST_NAMED)
        es_warn(ctx, "%s: %s of %s on %s is %s; --negative can be missing, zero, keep or refuse",
                place_of(c->m, fact).text, what, es_number_text(*value).text, date.text,
                done[treatment]);
    *value = treatment == ES_KEEP ? *value : treatment == ES_REPLACE ? 0 : (double)NAN;
    return ES_OK;
}

static es_status treat(es_context *ctx, combining *c, const es_fact *fact, double *value)
{
    *value = fact->kind == ES_COUNTED ? fact->value : (double)NAN;
    if (fact->kind != ES_HIDDEN)
        return treat_negative(ctx, c, fact, "a negative count", value);
    if (c->options->suppressed == ES_REFUSE)
        return ES_FAIL(ctx,
                       "%s: the count is suppressed; go on with --suppressed missing or a number",
                       place_of(c->m, fact).text);
    const bool replaced = c->options->suppressed == ES_REPLACE;
    if (replaced)
        *value = c->options->suppressed_value * fact->cells;
    c->n_hidden += fact->cells;
    if (c->n_hidden == fact->cells)
        es_warn(ctx,
                "%s: the count is suppressed, and is %s%s; --suppressed can be missing, refuse or "
                "a number",
                place_of(c->m, fact).text, replaced ? "taken as " : "left empty",
                es_number_text(*value / fact->cells).text);
    return ES_OK;
}

static size_t facts_on_date(const es_fact *facts, size_t count, size_t *cells)
{
    size_t n = 0;
    for (*cells = 0; n < count && facts[n].date == facts[0].date; n++)
        *cells += facts[n].cells;
    return n;
}

/* The least of the shares, or the number of hospitals over the most that have reported lately. */
static double find_coverage(combining *c, const es_fact *facts, size_t count)
{
    const es_counts *s = c->series;
    double least = NAN, sum = 0;
    for (size_t i = 0; i < count; i++) {
        least = fmin(least, facts[i].coverage);
        sum += facts[i].term == 0 ? facts[i].coverage : 0;
    }
    if (!c->recipe->counts_hospitals)
        return least;
    for (es_date d = s->count > 0 ? s->items[s->count - 1].date : facts->date; d < facts->date; d++)
        c->hospitals *= HOSPITALS_KEPT;
    c->hospitals = fmax(c->hospitals, sum);
    return sum / c->hospitals;
}

/* A sum is whole only with as many cells as any date has: a place that has no row is not a zero. */
static es_status add_date(es_context *ctx, combining *c, const es_fact *facts, size_t count,
                          size_t expected)
{
    double sum = 0, largest = 0;
    size_t present = 0, positive = 0;
    bool stated = false;
    for (size_t i = 0; i < count; i++) {
        double value;
        stated |= facts[i].kind != ES_UNSTATED;
        ES_TRY(treat(ctx, c, &facts[i], &value));
        if (isnan(value))
            continue;
        sum += value;
        largest = fmax(largest, facts[i].largest);
        present += facts[i].cells;
        positive += facts[i].positive;
    }
    if (!stated && c->recipe->spread && !c->options->absent_zero)
        return ES_OK;
    c->n_partial += present > 0 && present < expected;
    /* A row is half of the sum, to 1%, if it is the total of the others. Of two, it may be chance.
     */
    c->n_sums += positive > 2;
    c->n_with_total +=
        positive > 2 && c->recipe->n_terms == 1 && fabs(2 * largest - sum) <= sum / 100;
    sum *= c->recipe->scale;
    /* 24.6 + 7.7 should read 32.3. */
    if ((present > 1 || c->recipe->scale != 1) && sum < 1e6)
        sum = round(sum * 1e9) / 1e9;
    const bool whole = present == expected || (present > 0 && c->options->partial_sums);
    const es_count made = {facts->date, whole ? sum : (double)NAN, find_coverage(c, facts, count),
                           facts->line, .mark = (es_review_mark)facts->mark};
    ES_PUSH(ctx, c->series->items, c->series->count, made);
    return ES_OK;
}

static es_status add_dates(es_context *ctx, combining *c, const es_fact *facts, size_t count)
{
    const size_t places = c->m->n_regions > 0 ? c->options->regions.count : 1;
    size_t expected = c->recipe->n_terms * ES_MAX(places, 1), cells;
    for (size_t i = 0, n; i < count; i += n) {
        n = facts_on_date(facts + i, count - i, &cells);
        expected = ES_MAX(expected, cells);
    }
    for (size_t i = 0, n, present = 0; i < count; i += n) {
        n = facts_on_date(facts + i, count - i, &cells);
        /* A running total is 0 before its first row, but not once it has begun. */
        present = c->recipe->cumulative ? ES_MAX(present, cells) : cells;
        ES_TRY(add_date(ctx, c, facts + i, n, c->options->absent_zero ? present : expected));
    }
    if (expected > c->recipe->n_terms)
        es_note(ctx, "%s: %s adds up %zu rows a date", c->file, c->recipe->name,
                expected / c->recipe->n_terms);
    return ES_OK;
}

/* Rows that are added have a stage only if they agree on it. */
static es_status add_stages(es_context *ctx, combining *c, const es_fact *facts, size_t count)
{
    size_t disputed = 0, cells;
    for (size_t i = 0, n; i < count; i += n) {
        double least = NAN, most = NAN;
        n = facts_on_date(facts + i, count - i, &cells);
        for (const es_fact *f = facts + i; f < facts + i + n; f++) {
            least = f->kind == ES_COUNTED ? fmin(least, f->value) : least;
            most = f->kind == ES_COUNTED ? fmax(most, f->value) : most;
        }
        disputed += least < most;
        if (least == most)
            ES_PUSH(ctx, c->series->items, c->series->count,
                    (es_count){.date = facts[i].date, .value = least});
    }
    if (disputed > 0)
        es_warn(ctx, "%s: on %zu dates the rows differ in their stage, which is left empty",
                c->file, disputed);
    return ES_OK;
}

static es_status undo_running_total(es_context *ctx, combining *c, uint32_t column)
{
    es_undo_running_total(c->series, c->recipe->spread);
    for (size_t i = c->series->count; i-- > 0;) {
        es_count *change = &c->series->items[i];
        const es_fact origin = {.line = change->line, .date = change->date, .column = column};
        ES_TRY(treat_negative(ctx, c, &origin, "a change in the running total", &change->value));
    }
    return ES_OK;
}

static void report(es_context *ctx, const combining *c)
{
    const char *file = c->file, *name = c->recipe->name;
    if (c->n_negative > MOST_NAMED)
        es_warn(ctx, "%s: %s has %zu negative counts in all", file, name, c->n_negative);
    if (c->n_hidden > 1)
        es_warn(ctx, "%s: %s has %zu suppressed counts in all", file, name, c->n_hidden);
    const bool partial = c->options->partial_sums;
    if (c->n_partial > 0)
        es_warn(ctx, "%s: on %zu date%s a part of the sum for %s is missing, so the value is %s%s",
                file, c->n_partial, es_plural(c->n_partial), name,
                partial ? "too low" : "left empty; --partial-sums adds the parts that are there",
                partial || c->options->absent_zero
                    ? ""
                    : ", and --absent-zero counts an absent row as 0");
    if (2 * c->n_with_total > c->n_sums)
        es_warn(ctx,
                "%s: one of the rows added for %s seems to be the total of the others; leave it "
                "out with --where COLUMN!=VALUE",
                file, name);
}

/* An absent date lies between the first and last rows that had been released, whichever place they
 * are of. */
static es_status fill_absent(es_context *ctx, const combining *c, const es_facts *all)
{
    es_date first = ES_DATE_MAX, last = ES_DATE_MIN;
    for (size_t i = 0; i < all->n_spans; i++) {
        if (all->spans[i].release > c->options->release)
            continue;
        first = ES_MIN(first, all->spans[i].first + c->recipe->shift);
        last = ES_MAX(last, all->spans[i].last + c->recipe->shift);
    }
    return es_fill_absent(ctx, first, ES_MIN(last, c->options->until), all->daily ? 1 : ES_WEEK,
                          c->recipe->cumulative, c->series);
}

/* Filling and spreading may give a value to a date that is to be empty. */
static void blank(const es_recipe *recipe, es_counts *s)
{
    for (size_t i = 0; i < s->count; i++)
        if (es_is_blanked(recipe, s->items[i].date))
            s->items[i].value = NAN;
}

static es_status make_series(es_context *ctx, combining *c, const es_facts *all,
                             const es_fact *facts, size_t count)
{
    const es_recipe *recipe = c->recipe;
    es_counts *s = c->series;
    if (recipe->is_stage)
        return add_stages(ctx, c, facts, count);
    ES_TRY(add_dates(ctx, c, facts, count));
    if (c->options->absent_zero)
        ES_TRY(fill_absent(ctx, c, all));
    blank(recipe, s);
    /* A count that is left empty still ends the days that the next one holds. */
    if (!recipe->spread || recipe->cumulative)
        es_drop_missing(s, ES_DATE_MIN);
    if (recipe->cumulative)
        ES_TRY(undo_running_total(ctx, c, facts->column));
    if (recipe->trailing_week)
        es_keep_whole_weeks(s);
    if (recipe->spread) {
        ES_TRY(es_spread_backlogs(ctx, s));
        blank(recipe, s);
    }
    es_drop_missing(s, c->options->from);
    (void)es_find_periods(s);
    if (s->kind == ES_FLOW_COUNTS && s->count > 1 && s->items[1].date - s->items[0].date == 1 &&
        !s->weekly && !recipe->spread && !recipe->cumulative && es_names_weekly_totals(recipe))
        es_warn(ctx,
                "%s is named like a week's total, but is given daily and read as a day's count; "
                "if it is a total, give --trailing-week %s",
                s->origin, s->name);
    report(ctx, c);
    return ES_OK;
}

const char *es_recipe_origin(es_context *ctx, const es_mapping *m, const es_recipe *recipe,
                             const char *place)
{
    const bool is_column = m->name == ES_NONE && m->wide_dates == NULL;
    return es_format(ctx, "%s, %s%s%s%s", m->header->file, place == NULL ? "" : place,
                     place == NULL ? "" : ", ", is_column ? "column " : "", recipe->text);
}

es_status es_combine(es_context *ctx, const es_import_options *options, const es_mapping *m,
                     const es_facts *all, const char *place, es_counts **series)
{
    const char *file = m->header->file;
    es_facts facts;
    ES_NEW(ctx, *series, m->n_recipes);
    ES_TRY(choose_release(ctx, options, m, all, &facts));
    if (place != NULL)
        ES_ASSIGN(file, es_format(ctx, "%s, %s", file, place));
    for (size_t r = 0, start = 0, end = 0; r < m->n_recipes; r++, start = end) {
        const es_recipe *recipe = &m->recipes[r];
        combining c = {options, m, recipe, file, .series = &(*series)[r]};
        while (end < facts.count && facts.items[end].recipe == r)
            end++;
        *c.series = (es_counts){recipe->name, .kind = es_kind_of_series(recipe->name)};
        ES_ASSIGN(c.series->origin, es_recipe_origin(ctx, m, recipe, place));
        if (end > start)
            ES_TRY(make_series(ctx, &c, all, facts.items + start, end - start));
    }
    return ES_OK;
}
