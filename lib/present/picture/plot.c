#include "present/picture/kinds.h"
#include "present/picture/regions.h"

#include "io/sheet.h"

typedef struct {
    const char *name, *natural, *fits, *needs, *takes;
    es_drawing *draw;
} picture_kind;

#define KIND_ROW(name, natural, fits, needs, takes)                                                \
    {#name, natural, fits, needs, takes, es_draw_##name},
static const picture_kind kinds[] = {ES_KINDS(KIND_ROW)};

static bool matches(const es_header *header, const char *signature)
{
    return signature != NULL && es_header_matches(header, signature);
}

static es_status choose_kind(es_context *ctx, const es_header *header,
                             const es_picture_options *options, const picture_kind **kind)
{
    const char *name = options->kind;
    if (name == NULL && options->x != NULL && options->y != NULL)
        name = "xy";
    es_buffer known = {.ctx = ctx};
    for (*kind = kinds; *kind < kinds + ES_COUNT(kinds); ++*kind) {
        if (name != NULL ? es_same_name(name, (*kind)->name) : matches(header, (*kind)->natural))
            break;
        es_append_item(&known, ", ", "%s", (*kind)->name);
    }
    if (known.failed)
        return ES_FAILED;
    if (*kind == kinds + ES_COUNT(kinds))
        return ES_FAIL_AS(ctx, ES_USAGE, "there is no kind of picture '%s'; use one of %s",
                          name != NULL ? name : "", known.bytes);
    if (matches(header, (*kind)->fits) || matches(header, (*kind)->natural))
        return ES_OK;
    return ES_FAIL(ctx, "%s cannot be drawn as --kind %s, which needs %s", header->file,
                   (*kind)->name, (*kind)->needs);
}

/* These set rows side by side, whatever their regions. The others show one place. */
static bool compares_rows(const picture_kind *kind)
{
    static const char *const names[] = {"days",   "peaks", "capacity", "pareto",       "parallel",
                                        "regret", "boxes", "xy",       "vulnerability"};
    return es_find_name(names, ES_COUNT(names), kind->name) != ES_NONE;
}

static bool has_marks(const es_figure *figure)
{
    for (size_t p = 0; p < figure->n_panels; p++)
        for (size_t l = 0; l < figure->panels[p]->n_layers; l++)
            if (es_layer_shows(&figure->panels[p]->layers[l]))
                return true;
    return false;
}

static void retitle(es_figure *figure, const es_picture_options *options)
{
    if (options->title != NULL)
        figure->title = options->title;
    if (figure->panels[0]->y.scale == ES_LOGS || figure->panels[0]->x.scale == ES_LOGS)
        es_add_caption(figure, "The scale is logarithmic, and cannot show zeros.");
    for (size_t p = 0; p < figure->n_panels; p++) {
        if (options->x_title != NULL)
            figure->panels[p]->x.title = options->x_title;
        if (options->y_title != NULL)
            figure->panels[p]->y.title = options->y_title;
    }
}

es_status es_draw(es_context *ctx, const es_stream *stream, const es_picture_options *options,
                  const es_figure **figure)
{
    es_subject subject = {.options = options};
    const picture_kind *kind;
    ES_TRY(choose_kind(ctx, stream->header, options, &kind));
    ES_NEW(ctx, subject.figure, 1);
    subject.figure->ctx = ctx;
    ES_TRY(es_take_stream(ctx, &subject, stream));
    ES_TRY(compares_rows(kind) ? kind->draw(ctx, &subject)
                               : es_draw_regions(ctx, &subject, kind->draw));
    if (subject.figure->failed)
        return ES_FAILED;
    if (!has_marks(subject.figure))
        return ES_FAIL(ctx,
                       "%s has no numbers to draw as --kind %s; check --series, --from and --until",
                       stream->header->file, kind->name);
    retitle(subject.figure, options);
    *figure = subject.figure;
    return ES_OK;
}

size_t es_regions_left_out(const es_figure *figure)
{
    return figure->left_out;
}

es_status es_warn_of_idle_options(es_context *ctx, const es_header *header,
                                  const es_picture_options *options)
{
    const bool dated = es_column(header, "date") != ES_NONE;
    const struct {
        const char *name;
        bool given;
    } all[] = {{"series", options->n_series > 0},
               {"data", options->data != NULL},
               {"thresholds", options->thresholds != NULL},
               {"policy", options->policy != NULL},
               {"x", options->x != NULL},
               {"y", options->y != NULL},
               {"by", options->by != NULL},
               {"panel", options->panel != NULL},
               {"style", options->style != NULL},
               {"mark", options->mark != NULL},
               {"paths", options->paths > 0},
               {"capacity", options->capacity != 0},
               {"log", options->log},
               {"from", !dated && options->from > ES_DATE_MIN},
               {"until", !dated && options->until < ES_DATE_MAX}};
    const picture_kind *kind;
    const char **taken;
    size_t count;
    ES_TRY(choose_kind(ctx, header, options, &kind));
    ES_TRY(es_split(ctx, kind->takes, ' ', &taken, &count));
    for (size_t i = 0; i < ES_COUNT(all); i++)
        if (all[i].given && es_find_name(taken, count, all[i].name) == ES_NONE)
            es_warn(ctx, "--%s has no effect on --kind %s of %s", all[i].name, kind->name,
                    header->file);
    return ES_OK;
}

static es_status kind_row(es_sheet *sheet, const picture_kind *kind)
{
    es_sheet_text(sheet, kind->name, "kind");
    es_sheet_text(sheet, kind->needs, "needs");
    return es_sheet_end_row(sheet);
}

es_status es_list_kinds(es_context *ctx, es_writer *out)
{
    es_sheet sheet = {ctx, out, .naming = true};
    for (size_t k = 0; k < ES_COUNT(kinds); k++)
        ES_TRY_ROW(&sheet, kind_row(&sheet, &kinds[k]));
    return ES_OK;
}
