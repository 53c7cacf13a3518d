/* Reads the files, and then joins their series by date, for each place and each release. */
#include "io/import/steps.h"

static es_status add_name(es_context *ctx, es_importer *im, const char *name)
{
    if (es_find_name(im->series.items, im->series.count, name) != ES_NONE)
        return ES_OK;
    if (im->series.count > ES_MOST_SERIES)
        return ES_FAIL_AS(ctx, ES_USAGE, "over the limit of %d series", ES_MOST_SERIES);
    ES_PUSH(ctx, im->series.items, im->series.count, name);
    return ES_OK;
}

/* The usual series come first, each with its diseases; then the others, and last the stage. */
static es_status name_series(es_context *ctx, es_importer *im)
{
    static const char *const usual[] = {"admissions", "hospitalized", "icu", "deaths"};
    for (size_t rank = 0; rank <= ES_COUNT(usual); rank++) {
        for (const es_import_file *f = im->files; f < im->files + im->n_files; f++) {
            for (size_t i = 0; i < f->mapping.n_recipes; i++) {
                const es_recipe *r = &f->mapping.recipes[i];
                if (!r->is_stage &&
                    (rank == ES_COUNT(usual) || es_names_series(usual[rank], r->name)))
                    ES_TRY(add_name(ctx, im, r->name));
            }
        }
    }
    ES_TRY(add_name(ctx, im, ES_STAGE_SERIES));
    ES_NEW(ctx, im->origins, im->series.count);
    ES_NEW(ctx, im->offered, im->series.count);
    return ES_OK;
}

static size_t series_of(const es_importer *im, const es_recipe *recipe)
{
    return es_find_name(im->series.items, im->series.count, recipe->name);
}

static es_status read_files(es_context *ctx, es_importer *im)
{
    const es_import_options *options = im->options;
    es_reader **readers;
    ES_NEW(ctx, readers, im->n_files);
    ES_NEW(ctx, im->files, im->n_files);
    for (size_t f = 0; f < im->n_files; f++) {
        const char *path = options->files.count == 0 ? NULL : options->files.items[f];
        es_mapping *m = &im->files[f].mapping;
        ES_TRY(es_reader_open(ctx, path, &options->read, &readers[f]));
        ES_TRY(es_map_rows(ctx, options, es_reader_header(readers[f]), m));
        ES_TRY(es_map_series(ctx, options, f, m));
        im->by_release |= m->release != ES_NONE && !options->has_release &&
                          (options->all_releases || es_takes_all_regions(options));
    }
    ES_TRY(es_check_columns(ctx, im));
    ES_TRY(name_series(ctx, im));
    for (es_import_file *f = im->files; f < im->files + im->n_files; f++) {
        const es_mapping *m = &f->mapping;
        ES_TRY(es_gather(ctx, options, m, readers[f - im->files], &im->words, &f->facts));
        for (size_t r = 0; r < m->n_recipes; r++)
            im->offered[series_of(im, &m->recipes[r])] = true;
        for (size_t i = 0; i < f->facts.count; i++) {
            const es_fact *fact = &f->facts.items[i];
            if (i > 0 && fact->recipe == fact[-1].recipe)
                continue;
            const char **origin = &im->origins[series_of(im, &m->recipes[fact->recipe])];
            if (*origin == NULL)
                ES_ASSIGN(*origin, es_recipe_origin(ctx, m, &m->recipes[fact->recipe], NULL));
        }
    }
    return es_check_named(ctx, im);
}

static es_status join(es_context *ctx, es_counts *series, const es_counts *more)
{
    if (more->count == 0 || series->count == 0) {
        *series = more->count > 0 ? *more : *series;
        return ES_OK;
    }
    es_count *items;
    size_t n = 0;
    ES_NEW(ctx, items, series->count + more->count);
    for (size_t i = 0, k = 0; i < series->count || k < more->count;) {
        const es_date a = i < series->count ? series->items[i].date : ES_NEVER;
        const es_date b = k < more->count ? more->items[k].date : ES_NEVER;
        if (a == b && series->items[i].value != more->items[k].value)
            return ES_FAIL(ctx,
                           "%s on %s differs between %s and %s; say what each file holds with "
                           "--as, or choose one with FILE:COLUMN",
                           more->name, es_date_text(a).text, series->origin, more->origin);
        items[n++] = a <= b ? series->items[i] : more->items[k];
        i += a <= b;
        k += b <= a;
    }
    series->items = items;
    series->count = n;
    return ES_OK;
}

/* One place's series as they stood at a release. */
static es_status make_series(es_context *ctx, const es_importer *im, const es_facts *facts,
                             es_imported_row at, es_counts **series)
{
    const es_names names = im->series;
    es_import_options options = *im->options;
    options.has_release |= im->by_release;
    options.release = at.release;
    ES_NEW(ctx, *series, names.count);
    for (size_t s = 0; s < names.count; s++)
        (*series)[s] = (es_counts){.name = names.items[s], .origin = names.items[s]};
    for (size_t f = 0; f < im->n_files; f++) {
        const es_mapping *m = &im->files[f].mapping;
        es_counts *made;
        ES_TRY(es_combine(ctx, &options, m, &facts[f], at.place, &made));
        for (size_t r = 0; r < m->n_recipes; r++)
            ES_TRY(join(ctx, &(*series)[series_of(im, &m->recipes[r])], &made[r]));
    }
    return es_clean(ctx, &options, *series, names.count - 1);
}

static es_date release_after(const es_facts *facts, size_t n_files, es_date release)
{
    es_date next = ES_NEVER;
    for (const es_facts *f = facts; f < facts + n_files; f++)
        for (size_t i = 0; i < f->count; i++)
            if (f->items[i].release > release && f->items[i].release < next)
                next = f->items[i].release;
    return next;
}

/* Each release is reviewed with what was known then, and only the last one aloud. */
static es_status import_place(es_context *ctx, es_context *scratch, es_importer *im,
                              const es_facts *facts, const char *place)
{
    es_context *older = NULL;
    es_counts *before;
    ES_NEW(scratch, before, im->series.count);
    es_date next = im->by_release             ? release_after(facts, im->n_files, ES_DATE_MIN)
                   : im->options->has_release ? im->options->release
                                              : ES_DATE_MAX;
    while (next != ES_NEVER) {
        const es_imported_row at = {.place = place, .release = next};
        es_context *newer;
        es_counts *series;
        next = release_after(facts, im->n_files, next);
        ES_TRY(next == ES_NEVER ? es_context_child(scratch, &newer)
                                : es_context_quiet(scratch, &newer));
        ES_TRY(make_series(newer, im, facts, at, &series));
        ES_TRY(es_add_rows(ctx, series, before, at, im));
        es_context_free(older);
        older = newer;
        before = series;
    }
    return ES_OK;
}

/* Takes the place's facts from the front of each file's. */
static void take_place(es_importer *im, uint32_t place, es_facts *taken)
{
    for (size_t f = 0; f < im->n_files; f++) {
        es_facts *left = &im->files[f].facts;
        taken[f] = *left;
        for (; left->count > 0 && left->items->place == place; left->count--)
            left->items++;
        taken[f].count -= left->count;
    }
}

es_status es_import(es_context *ctx, const es_import_options *options, es_writer *out)
{
    es_importer im = {options, .n_files = ES_MAX(options->files.count, 1)};
    const bool apart = es_takes_all_regions(options);
    es_facts *facts;
    size_t failed = 0;
    ES_TRY(es_check_options(ctx, &im));
    ES_TRY(read_files(ctx, &im));
    ES_NEW(ctx, facts, im.n_files);
    const size_t n_places = apart ? im.words.labels.count : 1;
    for (uint32_t p = 0; p < n_places; p++) {
        const char *place = apart ? im.words.labels.items[p] : NULL;
        const size_t rows = im.n_rows;
        es_context *scratch;
        ES_TRY(es_context_child(ctx, &scratch));
        take_place(&im, p, facts);
        es_status status = ES_FAILED;
        if (apart && im.words.faults[p] != NULL)
            es_set_error(ctx, "%s", im.words.faults[p]);
        else
            status = import_place(ctx, scratch, &im, facts, place);
        es_context_free(scratch);
        if (status != ES_OK && failed + 1 == n_places)
            return status;
        if (status != ES_OK) {
            es_warn(ctx, "region %s is left out: %s", place, es_error(ctx));
            im.n_rows = rows;
            failed++;
        } else if (apart && im.n_rows == rows) {
            es_warn(ctx, "region %s has no counts, and is left out", place);
        }
    }
    ES_TRY(es_write_imported(ctx, &im, out));
    if (failed == 0)
        return ES_OK;
    ES_TRY(es_writer_finish(ctx, out));
    return ES_FAIL(ctx, "%zu of %zu regions failed, as named above; the rest are written", failed,
                   n_places);
}
