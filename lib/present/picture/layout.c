/* From the top: the title, the caption, the legend, then rows of panels. */
#include "present/picture/scene.h"

#include "epistage/text.h"

#include <math.h>

enum { MARGIN = 8, SAMPLE_WIDTH = 32, LEAST_CELL = 230, LEAST_HEIGHT = 48, MOST_LEGEND = 40 };

static const es_font title_font = {16, true, ES_INK}, caption_font = {12, false, 0x444444},
                     heading_font = {13, true, ES_INK}, plain_font = {13, false, ES_INK},
                     tick_font = {12, false, 0x333333};

typedef struct {
    es_scene *scene;
    const es_figure *figure;
    size_t columns, rows;
    double cell;    /* the width of a column */
    double stretch; /* added to the height of each row's panels */
    double top;     /* of the room that is left */
} layout;

/* Spaces are whole lines or nothing on a terminal. */
static double space(const es_scene *scene, double pixels)
{
    return scene->is_text ? ES_CELL_HEIGHT * round(pixels / ES_CELL_HEIGHT) : pixels;
}

static void place_text(layout *page, const char *text, es_font font)
{
    const es_text_block block =
        es_break_text(page->scene, text, font, page->scene->width - 2 * MARGIN);
    es_place_block(page->scene, block, MARGIN, page->top, ES_LEFT);
    page->top += block.n_lines > 0 ? block.height + space(page->scene, 4) : 0;
}

static void add_sample(es_panel *samples, es_style style, bool is_text, double left, double middle)
{
    const double right = left + SAMPLE_WIDTH - 8;
    style.relative = style.backdrop = false;
    if (style.shape == ES_BAND)
        style.shape = is_text ? ES_LINE : ES_BOXES;
    if (style.shape == ES_LINE || style.shape == ES_POINTS)
        style.fade = fmin(style.fade, 0.3);
    es_add_layer(samples, NULL, style);
    if (style.shape == ES_LINE)
        es_add_segment(samples, left, middle, right, middle);
    else if (style.shape == ES_POINTS)
        es_add_point(samples, (left + right) / 2, middle);
    else
        es_add_box(samples, left, right, middle - 6, middle + 6);
}

static es_status place_legend(layout *page)
{
    es_scene *scene = page->scene;
    es_index seen = {0};
    double left = MARGIN, height = 0;
    for (size_t p = 0; p < page->figure->n_panels; p++)
        for (size_t l = 0; l < page->figure->panels[p]->n_layers; l++) {
            const es_layer *layer = &page->figure->panels[p]->layers[l];
            bool is_new;
            if (layer->name == NULL || !es_layer_shows(layer) || seen.count == MOST_LEGEND ||
                (scene->is_text && layer->style.backdrop))
                continue;
            ES_TRY(es_index_add_new(scene->ctx, &seen, layer->name, &is_new));
            if (!is_new)
                continue;
            const es_text_block block = es_break_text(scene, layer->name, tick_font,
                                                      scene->width - 2 * MARGIN - SAMPLE_WIDTH);
            if (left > MARGIN && left + SAMPLE_WIDTH + block.width > scene->width - MARGIN) {
                page->top += height + space(scene, 3);
                left = MARGIN;
                height = 0;
            }
            add_sample(&scene->samples, layer->style, scene->is_text, left, page->top + 8);
            es_place_block(scene, block, left + SAMPLE_WIDTH, page->top, ES_LEFT);
            left += SAMPLE_WIDTH + block.width + 16;
            height = fmax(height, block.height);
        }
    page->top += height + space(scene, 6);
    return ES_OK;
}

static es_text_block break_tick(const layout *page, const es_frame *frame, bool vertical,
                                size_t tick)
{
    const es_ruler *ruler = vertical ? &frame->y : &frame->x;
    double width = INFINITY;
    if (ruler->scale == ES_NAMES)
        width = vertical ? 0.4 * page->cell
                         : (frame->box.right - frame->box.left) / (double)ruler->n_ticks - 2;
    return es_break_text(page->scene, ruler->ticks[tick].text, tick_font, width);
}

/* The largest of an axis's tick labels. */
static es_text_block measure_ticks(const layout *page, const es_frame *frame, bool vertical)
{
    es_text_block largest = {0};
    for (size_t t = 0; t < (vertical ? frame->y : frame->x).n_ticks; t++) {
        const es_text_block block = break_tick(page, frame, vertical, t);
        largest.width = fmax(largest.width, block.width);
        largest.height = fmax(largest.height, block.height);
    }
    return largest;
}

/* Sets the frame's height and vertical ruler. Its place is not yet known. */
static es_status rule_vertically(const layout *page, es_frame *frame, es_text_block *ticks)
{
    const es_axis *axis = &frame->panel->y;
    const double usual = page->rows == 1 ? fmin(0.5 * page->cell + 30, 380) : 0.2 * page->cell + 95;
    double height = fmax(usual + page->stretch, LEAST_HEIGHT);
    ES_TRY(es_rule_axis(page->scene->ctx, frame->panel, true,
                        axis->fixed && axis->title == NULL ? 0 : height / 38, &frame->y));
    *ticks = measure_ticks(page, frame, true);
    if (axis->scale == ES_NAMES) {
        const double names = (double)axis->n_names;
        const double each = ticks->height + space(page->scene, names > 12 ? 2 : 18);
        height = fmax(names * each + page->stretch, names * ticks->height);
    }
    frame->box.bottom = space(page->scene, height);
    return ES_OK;
}

/* All panels get the same, so that their axes line up. */
static void measure_margin(const layout *page)
{
    es_scene *scene = page->scene;
    scene->margin = 8;
    for (size_t p = 0; p < page->figure->n_panels; p++) {
        const es_panel *panel = page->figure->panels[p];
        if (panel->right_title != NULL && !scene->is_text)
            scene->margin = fmax(scene->margin, 38);
        for (size_t n = 0; n < panel->n_notes; n++)
            if (panel->notes[n].placing == ES_IN_MARGIN)
                scene->margin = fmax(
                    scene->margin,
                    es_break_text(scene, panel->notes[n].text, tick_font, 0.25 * page->cell).width);
    }
}

static es_status rule_frames(layout *page)
{
    es_scene *scene = page->scene;
    double indent = 0;
    measure_margin(page);
    for (size_t f = 0; f < scene->n_frames; f++) {
        es_text_block ticks;
        scene->frames[f].panel = page->figure->panels[f];
        ES_TRY(rule_vertically(page, &scene->frames[f], &ticks));
        indent = fmax(indent, ticks.width + 16);
    }
    for (size_t f = 0; f < scene->n_frames; f++) {
        es_frame *frame = &scene->frames[f];
        const double left = MARGIN + (double)(f % page->columns) * page->cell;
        frame->box.left = left + fmin(indent, 0.6 * page->cell);
        frame->box.right = left + page->cell - scene->margin - 8;
        const double width = frame->box.right - frame->box.left;
        ES_TRY(es_rule_axis(scene->ctx, frame->panel, false, width / 56, &frame->x));
        const double widest = measure_ticks(page, frame, false).width;
        if (widest > 44)
            ES_TRY(es_rule_axis(scene->ctx, frame->panel, false, width / (widest + 24), &frame->x));
    }
    return ES_OK;
}

/* Names the panel and its vertical axes at the row's top. Gives the bottom of that text. */
static double place_heading(const layout *page, const es_panel *panel, double left)
{
    es_scene *scene = page->scene;
    const es_text_block title = es_break_text(scene, panel->title, heading_font, page->cell - 12);
    const es_text_block right = es_break_text(scene, scene->is_text ? NULL : panel->right_title,
                                              plain_font, 0.45 * page->cell);
    const es_text_block axis =
        es_break_text(scene, panel->y.title, plain_font, page->cell - 24 - right.width);
    es_place_block(scene, title, left, page->top, ES_LEFT);
    es_place_block(scene, axis, left, page->top + title.height, ES_LEFT);
    es_place_block(scene, right, left + page->cell - 12, page->top + title.height, ES_RIGHT);
    return page->top + title.height + fmax(axis.height, right.height);
}

static double tick_fraction(const es_ruler *ruler, size_t tick)
{
    return (ruler->ticks[tick].at - ruler->start) / (ruler->end - ruler->start);
}

static void place_side_ticks(const layout *page, const es_frame *frame)
{
    static const char *const shares[] = {"0%", "50%", "100%"};
    const es_rectangle *box = &frame->box;
    const double height = box->bottom - box->top;
    for (size_t t = 0; t < frame->y.n_ticks; t++) {
        const es_text_block block = break_tick(page, frame, true, t);
        es_place_block(page->scene, block, box->left - 8,
                       box->bottom - tick_fraction(&frame->y, t) * height - block.height / 2,
                       ES_RIGHT);
    }
    for (size_t t = 0; frame->panel->right_title != NULL && !page->scene->is_text && t < 3; t++) {
        const es_text_block block = es_break_text(page->scene, shares[t], tick_font, INFINITY);
        es_place_block(page->scene, block, box->right + 6,
                       box->bottom - (double)t * height / 2 - block.height / 2, ES_LEFT);
    }
}

/* The horizontal axis's ticks and title. Gives their bottom. */
static double place_footing(const layout *page, const es_frame *frame)
{
    es_scene *scene = page->scene;
    const es_rectangle *box = &frame->box;
    const double width = box->right - box->left, top = box->bottom + (scene->is_text ? 8 : 6);
    const double height = measure_ticks(page, frame, false).height + space(scene, 3);
    const es_text_block title = es_break_text(scene, frame->panel->x.title, plain_font, width + 24);
    for (size_t t = 0; t < frame->x.n_ticks; t++)
        es_place_block(scene, break_tick(page, frame, false, t),
                       box->left + tick_fraction(&frame->x, t) * width, top, ES_CENTRE);
    es_place_block(scene, title, box->left + width / 2, top + height, ES_CENTRE);
    return top + height + title.height;
}

static void place_row(layout *page, es_frame *frames, size_t count)
{
    double top = page->top, bottom = page->top;
    for (size_t f = 0; f < count; f++)
        if (frames[f].panel->n_layers > 0)
            top = fmax(top, place_heading(page, frames[f].panel, MARGIN + (double)f * page->cell));
    for (size_t f = 0; f < count; f++) {
        if (frames[f].panel->n_layers == 0)
            continue;
        frames[f].box.top = top + 8;
        frames[f].box.bottom += top + 8;
        place_side_ticks(page, &frames[f]);
        bottom = fmax(bottom, place_footing(page, &frames[f]));
        es_place_notes(page->scene, &frames[f]);
    }
    page->top = bottom + space(page->scene, 12);
}

static es_status place_all(layout *page, const es_canvas *canvas)
{
    es_scene *scene = page->scene;
    const es_figure *figure = page->figure;
    scene->n_lines = scene->samples.n_layers = 0;
    scene->n_frames = figure->n_panels;
    ES_NEW(scene->ctx, scene->frames, scene->n_frames);
    page->top = space(scene, 6);
    if (!canvas->bare) {
        place_text(page, figure->title, title_font);
        place_text(page, figure->caption, caption_font);
        place_text(page, scene->is_text ? NULL : figure->colour_caption, caption_font);
    }
    ES_TRY(place_legend(page));
    ES_TRY(rule_frames(page));
    for (size_t f = 0; f < scene->n_frames; f += page->columns)
        place_row(page, &scene->frames[f], ES_MIN(scene->n_frames - f, page->columns));
    scene->height = ceil(page->top);
    return scene->failed || scene->samples.figure->failed ? ES_FAILED : ES_OK;
}

es_status es_lay_out(es_context *ctx, const es_figure *figure, const es_canvas *canvas,
                     es_scene *scene)
{
    const bool is_text = canvas->format == ES_TEXT;
    *scene = (es_scene){.ctx = ctx, .is_text = is_text};
    scene->width = (double)canvas->width * (is_text ? ES_CELL_WIDTH : 1);
    ES_NEW(ctx, scene->samples.figure, 1);
    scene->samples.figure->ctx = ctx;

    layout page = {.scene = scene, .figure = figure, .columns = figure->columns};
    const double inner = scene->width - 2 * MARGIN;
    while (page.columns > 1 && !figure->keep_columns &&
           (inner < LEAST_CELL * (double)page.columns || page.columns > figure->n_panels))
        page.columns--;
    page.columns += page.columns == 0;
    page.rows = (figure->n_panels + page.columns - 1) / page.columns;
    page.cell = inner / (double)page.columns;
    ES_TRY(place_all(&page, canvas));

    const double wanted = (double)canvas->height * (is_text ? ES_CELL_HEIGHT : 1);
    if (wanted == 0)
        return ES_OK;
    page.stretch = (wanted - scene->height) / (double)page.rows;
    ES_TRY(place_all(&page, canvas));
    if (scene->height <= wanted + 1)
        scene->height = wanted;
    return ES_OK;
}
