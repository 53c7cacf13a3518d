#include "present/picture/regions.h"

#include <string.h>

enum {
    MOST_REGIONS = 120, /* at one panel each, they fill the tallest picture */
    MOST_COLUMNS = 3
};

/* Takes the names of the regions, or with `whole` their rows. */
static es_status take_rows(es_context *ctx, es_stream_regions *regions,
                           const es_daily_choice *choice, bool whole)
{
    es_reader *reader;
    const es_row *row;
    ES_TRY(es_stream_open(ctx, regions->whole, &reader));
    for (;;) {
        ES_TRY(es_reader_next(ctx, reader, &row));
        if (row == NULL)
            return ES_OK;
        if (choice == NULL || es_row_is_chosen(row, choice))
            ES_TRY(whole ? es_split_add(ctx, &regions->split, row)
                         : es_index_add_text(ctx, &regions->names,
                                             es_cell(row, regions->split.column), NULL));
    }
}

es_status es_find_regions(es_context *ctx, const es_stream *stream, const es_daily_choice *choice,
                          es_stream_regions *regions)
{
    *regions = (es_stream_regions){.whole = stream};
    if (stream == NULL || stream->runs != NULL || es_column(stream->header, "region") == ES_NONE)
        return ES_OK;
    regions->split.header = stream->header;
    regions->split.column = es_column(stream->header, "region");
    ES_TRY(take_rows(ctx, regions, choice, false));
    if (regions->names.count == 1 && *es_index_key(&regions->names, 0) == '\0')
        regions->names = (es_index){0};
    return regions->names.count > 1 ? take_rows(ctx, regions, choice, true) : ES_OK;
}

es_status es_stream_of_region(es_context *ctx, const es_stream_regions *regions, const char *name,
                              bool may_differ, const es_stream **stream)
{
    const size_t number = es_index_find_text(&regions->names, name);
    es_table table;
    *stream = regions->whole;
    if (regions->names.count == 0)
        return ES_OK;
    const char *file = regions->whole->header->file;
    if (number == ES_NONE && !may_differ)
        return ES_FAIL(ctx, "%s has no rows of the region %s; its first is %s", file, name,
                       es_index_key(&regions->names, 0));
    if (number == ES_NONE)
        es_warn(ctx, "%s has no rows of the region %s, and is used all the same", file, name);
    if (number == ES_NONE || regions->names.count == 1)
        return ES_OK;
    ES_TRY(es_split_take(ctx, &regions->split, number, false, &table));
    return es_stream_of_table(ctx, table, stream);
}

typedef struct {
    es_subject *subject;
    es_drawing *draw;
    es_stream_regions rows, data, policy;
    es_figure **figures; /* of the regions that could be drawn */
    size_t n_figures;
} region_figures;

static es_status narrow_options(es_context *ctx, const region_figures *a, const char *name,
                                es_picture_options *options)
{
    const bool alone = a->rows.names.count == 1;
    ES_TRY(es_stream_of_region(ctx, &a->data, name, alone && a->data.names.count == 1,
                               &options->data));
    return es_stream_of_region(ctx, &a->policy, name, alone || a->policy.names.count == 1,
                               &options->policy);
}

/* Regions differ in size, so each has its own vertical scale. */
static void name_panels(es_figure *figure, const char *name)
{
    for (size_t p = 0; p < figure->n_panels; p++) {
        es_panel *panel = figure->panels[p];
        panel->title =
            panel->title == NULL ? name : es_figure_text(figure, "%s: %s", name, panel->title);
        panel->y.region = name;
        panel->x.region = panel->x.scale == ES_DATES ? NULL : name;
    }
}

static es_status draw_region(es_context *ctx, region_figures *a, const char *name)
{
    es_picture_options options = *a->subject->options;
    es_subject part = {.options = &options, .model = a->subject->model};
    const es_stream *stream;
    options.n_where = 0;
    ES_NEW(ctx, part.figure, 1);
    part.figure->ctx = ctx;
    ES_TRY(narrow_options(ctx, a, name, &options));
    ES_TRY(es_stream_of_region(ctx, &a->rows, name, false, &stream));
    ES_TRY(es_take_stream(ctx, &part, stream));
    ES_TRY(a->draw(ctx, &part));
    name_panels(part.figure, *name == '\0' ? "no region" : name);
    if (part.figure->failed)
        return ES_FAILED;
    ES_PUSH(ctx, a->figures, a->n_figures, part.figure);
    return ES_OK;
}

/* A caption keeps the sentences that it starts with in every region. */
static es_status agree_on_caption(es_context *ctx, const char **caption, const char *other)
{
    size_t kept = 0;
    if (*caption == NULL || other == NULL || es_equal(*caption, other)) {
        *caption = other == NULL ? NULL : *caption;
        return ES_OK;
    }
    for (size_t i = 0; other[i] != '\0' && other[i] == (*caption)[i]; i++)
        if (other[i] == '.' && strchr(" ", other[i + 1]) != NULL &&
            strchr(" ", (*caption)[i + 1]) != NULL)
            kept = i + 1;
    *caption = NULL;
    if (kept > 0)
        ES_ASSIGN(*caption, es_copy_n(ctx, other, kept));
    return ES_OK;
}

/* Each region starts a row, unless all have one panel. */
static es_status join_figures(es_context *ctx, const region_figures *a, es_figure *whole)
{
    size_t most = 1;
    for (size_t f = 0; f < a->n_figures; f++)
        most = ES_MAX(most, a->figures[f]->n_panels);
    whole->title = a->figures[0]->title;
    whole->caption = a->figures[0]->caption;
    whole->colour_caption = a->figures[0]->colour_caption;
    whole->columns = most == 2 || most == 4 ? 2 : MOST_COLUMNS;
    for (size_t f = 0; f < a->n_figures; f++) {
        const es_figure *own = a->figures[f];
        if (own->title == NULL || !es_equal(es_figure_title(whole), own->title))
            whole->title = "By region";
        ES_TRY(agree_on_caption(ctx, &whole->caption, own->caption));
        for (size_t p = 0; p < own->n_panels || (most > 1 && p % whole->columns > 0); p++) {
            es_panel *panel = p < own->n_panels ? own->panels[p] : NULL;
            if (panel == NULL)
                ES_NEW(ctx, panel, 1);
            panel->figure = whole;
            ES_PUSH(ctx, whole->panels, whole->n_panels, panel);
        }
    }
    return ES_OK;
}

/* Too many panels would hide the regions, unless the user chose the series. */
static void thin_out(es_context *ctx, const region_figures *a)
{
    size_t panels = 0;
    for (size_t f = 0; f < a->n_figures; f++)
        panels += a->figures[f]->n_panels;
    if (panels <= ES_MAX_PANELS || panels == a->n_figures || a->subject->options->n_series > 0)
        return;
    es_note(ctx, "each region shows its first panel alone; choose others with --series or --where");
    for (size_t f = 0; f < a->n_figures; f++)
        a->figures[f]->n_panels = a->figures[f]->n_panels > 0;
}

static es_status draw_each(es_context *ctx, region_figures *a)
{
    const size_t count = a->rows.names.count;
    if (count > MOST_REGIONS)
        return ES_FAIL(ctx, "%s has over %d regions; choose fewer with --where region=NAME",
                       a->rows.whole->header->file, MOST_REGIONS);
    for (size_t r = 0; r < count; r++) {
        const char *name = es_index_key(&a->rows.names, r);
        const es_status status = draw_region(ctx, a, name);
        if (status == ES_USAGE || (status != ES_OK && a->n_figures == 0 && r + 1 == count))
            return status;
        if (status != ES_OK)
            es_warn(ctx, "%s is left out: %s", name, es_error(ctx));
    }
    a->subject->figure->left_out = count - a->n_figures;
    thin_out(ctx, a);
    return a->n_figures == 0 ? ES_FAILED : join_figures(ctx, a, a->subject->figure);
}

static bool compares_regions(const es_picture_options *options)
{
    const char *const columns[] = {options->by, options->panel, options->x, options->y};
    for (size_t c = 0; c < ES_COUNT(columns); c++)
        if (columns[c] != NULL && es_same_name(columns[c], "region"))
            return true;
    return false;
}

es_status es_draw_regions(es_context *ctx, es_subject *subject, es_drawing *draw)
{
    const es_picture_options *given = subject->options;
    region_figures a = {.subject = subject, .draw = draw};
    ES_TRY(es_find_regions(ctx, compares_regions(given) ? NULL : subject->stream, &subject->choice,
                           &a.rows));
    if (a.rows.names.count == 0)
        return draw(ctx, subject);
    ES_TRY(es_find_regions(ctx, given->data, NULL, &a.data));
    ES_TRY(es_find_regions(ctx, given->policy, NULL, &a.policy));
    if (a.rows.names.count > 1)
        return draw_each(ctx, &a);
    es_picture_options options = *given;
    es_subject alone = *subject;
    alone.options = &options;
    ES_TRY(narrow_options(ctx, &a, es_index_key(&a.rows.names, 0), &options));
    return draw(ctx, &alone);
}
