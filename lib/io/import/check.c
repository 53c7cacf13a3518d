/* An option that fits nothing in the files would otherwise do nothing, in silence. */
#include "io/import/steps.h"

#include <string.h>

es_status es_check_options(es_context *ctx, const es_importer *im)
{
    const es_names regions = im->options->regions, as = im->options->as;
    if (as.count > 0 && as.count != im->n_files)
        return ES_FAIL_AS(ctx, ES_USAGE, "--as needs one series for each file: %zu, not %zu",
                          im->n_files, as.count);
    for (size_t i = 0; i < regions.count; i++) {
        if (regions.count > 1 && es_same_name(regions.items[i], "all"))
            return ES_FAIL_AS(ctx, ES_USAGE, "--region all takes every place; give it alone");
        for (size_t k = 0; k < i; k++)
            if (es_same_code(regions.items[i], regions.items[k]))
                return ES_FAIL_AS(ctx, ES_USAGE, "--region names '%s' twice; name each place once",
                                  regions.items[i]);
    }
    return ES_OK;
}

/* One of the files must have it, unless it is NULL. */
static es_status need_column(es_context *ctx, const es_importer *im, const char *name)
{
    size_t column;
    if (name == NULL)
        return ES_OK;
    for (size_t f = 0; f + 1 < im->n_files; f++)
        if (es_column(im->files[f].mapping.header, name) != ES_NONE)
            return ES_OK;
    return es_need_column(ctx, im->files[im->n_files - 1].mapping.header, name, &column);
}

es_status es_need_places(es_context *ctx, const es_mapping *m)
{
    return m->n_regions > 0
               ? ES_OK
               : ES_FAIL(ctx, "%s has no known column of places; name it with --region-column",
                         m->header->file);
}

es_status es_check_columns(es_context *ctx, const es_importer *im)
{
    const es_import_options *o = im->options;
    const es_mapping *last = &im->files[im->n_files - 1].mapping;
    bool diseases = false, regions = false, releases = false;
    ES_TRY(need_column(ctx, im, o->date_column));
    ES_TRY(need_column(ctx, im, o->region_column));
    ES_TRY(need_column(ctx, im, o->stage_column));
    for (size_t i = 0; i < o->coverage.count; i++)
        ES_TRY(need_column(ctx, im, es_option_value(o->coverage.items[i])));
    for (const es_import_file *f = im->files; f < im->files + im->n_files; f++) {
        diseases |= f->mapping.names_disease || f->mapping.lacks_disease;
        regions |= f->mapping.n_regions > 0;
        releases |= f->mapping.release != ES_NONE;
        if (es_takes_all_regions(o))
            ES_TRY(es_need_places(ctx, &f->mapping));
        if (f->mapping.n_regions == 0 && o->regions.count > 0 && im->n_files > 1)
            es_warn(ctx, "%s has no column of places, so all its rows are kept",
                    f->mapping.header->file);
    }
    if (o->disease != NULL && !diseases)
        es_warn(ctx, "%s names no such disease, so --disease %s has no effect", last->header->file,
                o->disease);
    if (o->regions.count > 0 && !regions)
        return es_need_places(ctx, last);
    if ((o->has_release || o->all_releases) && !releases)
        return ES_FAIL(ctx, "%s has no known column of releases; name it with --release-column",
                       last->header->file);
    return ES_OK;
}

static bool names_any(const char *text, const es_importer *im, bool with_values)
{
    for (size_t s = 0; s < im->series.count; s++)
        if (es_names_series(text, im->series.items[s]) &&
            (with_values ? im->origins[s] != NULL : im->offered[s]))
            return true;
    return false;
}

static void check_effects(es_context *ctx, const es_importer *im)
{
    const es_import_options *options = im->options;
    bool sums = options->regions.count > 1, blanked = false;
    for (const es_import_file *f = im->files; f < im->files + im->n_files; f++) {
        sums |= f->mapping.add_rows;
        for (size_t r = 0; r < f->mapping.n_recipes; r++)
            sums |= f->mapping.recipes[r].n_terms > 1;
        for (size_t i = 0; i < f->facts.count; i++)
            blanked |= f->facts.items[i].kind == ES_BLANKED;
    }
    if (options->partial_sums && !sums)
        es_warn(ctx, "--partial-sums has no effect, as no columns, rows or places are added");
    if (options->blanks.count > 0 && !blanked)
        es_warn(ctx, "--blank has no effect, as no count has such a date");
}

es_status es_check_named(es_context *ctx, const es_importer *im)
{
    const es_import_options *options = im->options;
    const struct {
        const es_names *names;
        const char *option;
        bool may_be_bare; /* with no SERIES=, for all of them */
    } lists[] = {{&options->series, "the mapping", false},
                 {&options->shifts, "--shift", true},
                 {&options->cumulative, "--cumulative", false},
                 {&options->trailing_week, "--trailing-week", false},
                 {&options->spread, "--spread", false},
                 {&options->scales, "--scale", true},
                 {&options->blanks, "--blank", true},
                 {&options->coverage, "--coverage", true}};
    for (size_t l = 0; l < ES_COUNT(lists); l++) {
        for (size_t i = 0; i < lists[l].names->count; i++) {
            const char *text = lists[l].names->items[i];
            if (!names_any(text, im, true) && !(lists[l].may_be_bare && strchr(text, '=') == NULL))
                return ES_FAIL(ctx,
                               "%s %s matches no series in the rows chosen; check its spelling",
                               lists[l].option, text);
        }
    }
    for (size_t i = 0; i < options->drop.count; i++)
        if (!names_any(options->drop.items[i], im, false))
            es_warn(ctx, "--drop %s matches no series, and has no effect; check its spelling",
                    options->drop.items[i]);
    for (size_t i = 0; i < options->stage_names.count; i++) {
        const char *text = options->stage_names.items[i];
        bool found = false;
        if (strchr(text, '=') == NULL)
            return ES_FAIL_AS(ctx, ES_USAGE, "--stage-names needs THEIRS=OURS, not '%s'", text);
        for (size_t s = 0; s < im->words.stages.count; s++)
            found |= es_names_series(text, es_index_key(&im->words.stages, s));
        if (!found)
            es_warn(ctx, "--stage-names %s matches no stage in the rows chosen", text);
    }
    check_effects(ctx, im);
    return ES_OK;
}
