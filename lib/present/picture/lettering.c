/* Measuring, breaking and placing text. */
#include "present/picture/scene.h"

#include "base/buffer.h"

#include <math.h>
#include <string.h>

enum { MOST_LINES = 12 };

/* The viewer chooses the font, so this is an estimate, and errs on the wide side. */
static double character_width(const es_scene *scene, const char *at, size_t length, es_font font)
{
    if (scene->is_text)
        return ES_CELL_WIDTH;
    double ems = 0.57;
    if (length > 2 || strchr("mwMW@%", *at) != NULL)
        ems = 0.95;
    else if (strchr(" .,:;!'`|()[]-/fijlrtI", *at) != NULL)
        ems = 0.31;
    else if (length == 2 || (*at >= 'A' && *at <= 'Z'))
        ems = 0.7;
    return ems * font.size * (font.bold ? 1.08 : 1);
}

static double line_height(const es_scene *scene, es_font font)
{
    return scene->is_text ? ES_CELL_HEIGHT : 1.3 * font.size;
}

/* Copies what fits of the text, up to a space if there is one, and gives the rest. */
static const char *take_line(const es_scene *scene, const char *text, es_font font, double most,
                             es_buffer *line, double *width)
{
    const char *after_space = NULL;
    size_t length_at_space = 0;
    double width_at_space = 0;
    *width = 0;
    es_append(line, "");
    while (*text != '\0' && *text != '\n') {
        const size_t length = es_printable_length(text);
        const char *character = length == 0 ? " " : text;
        const size_t step = length == 0 ? 1 : length;
        if (*text == ' ') {
            after_space = text + 1;
            length_at_space = line->length;
            width_at_space = *width;
        }
        const double wider = *width + character_width(scene, character, step, font);
        if (wider > most && line->length > 0 && !line->failed) {
            if (after_space == NULL)
                return text;
            line->length = length_at_space;
            line->bytes[line->length] = '\0';
            *width = width_at_space;
            return after_space;
        }
        es_append_bytes(line, character, step);
        *width = wider;
        text += step;
    }
    return *text == '\n' ? text + 1 : text;
}

es_text_block es_break_text(es_scene *scene, const char *text, es_font font, double width)
{
    es_text_block block = {.font = font};
    while (text != NULL && *text != '\0' && block.n_lines < MOST_LINES && !scene->failed) {
        es_buffer line = {.ctx = scene->ctx};
        double used;
        text = take_line(scene, text, font, width, &line, &used);
        if (*text != '\0' && block.n_lines == MOST_LINES - 1)
            es_append(&line, "...");
        scene->failed = line.failed;
        ES_PUSH_FOR(scene, block.lines, block.n_lines, line.bytes);
        block.width = fmax(block.width, used);
        block.height += line_height(scene, font);
    }
    return block;
}

void es_place_block(es_scene *scene, es_text_block block, double x, double top,
                    es_alignment alignment)
{
    static const double share_before[] = {[ES_LEFT] = 0, [ES_CENTRE] = 0.5, [ES_RIGHT] = 1};
    const double before = block.width * share_before[alignment];
    x = fmax(fmin(x, scene->width - 1 - block.width + before), before);
    for (size_t i = 0; i < block.n_lines; i++) {
        const double y = top + ((double)i + 0.5) * line_height(scene, block.font);
        ES_PUSH_FOR(scene, scene->lines, scene->n_lines,
                    (es_text_line){block.lines[i], x, y, alignment, block.font});
    }
}

static double across(const es_frame *frame, double x)
{
    const es_rectangle *box = &frame->box;
    return box->left + es_ruler_fraction(&frame->x, x) * (box->right - box->left);
}

static double down(const es_frame *frame, double y)
{
    const es_rectangle *box = &frame->box;
    return box->bottom - es_ruler_fraction(&frame->y, y) * (box->bottom - box->top);
}

static bool is_free(const es_frame *frame, es_rectangle place, const es_rectangle *taken,
                    size_t n_taken)
{
    const es_rectangle *box = &frame->box;
    if (!(place.left >= box->left && place.right <= box->right + 12 && place.top >= box->top - 6 &&
          place.bottom <= box->bottom))
        return false;
    for (size_t i = 0; i < n_taken; i++)
        if (place.left < taken[i].right && taken[i].left < place.right &&
            place.top < taken[i].bottom && taken[i].top < place.bottom)
            return false;
    return true;
}

/* False if the note has no place. */
static bool find_place(const es_frame *frame, const es_annotation *note, const es_text_block *block,
                       const es_rectangle *taken, size_t n_taken, es_rectangle *place)
{
    static const double sides[][2] = {{1, -1}, {-1, 1}, {0, -1}, {0, 1},
                                      {1, 0},  {-1, 0}, {1, 1},  {-1, -1}};
    const double x = across(frame, note->at.x), y = down(frame, note->at.y);
    const double width = block->width, height = block->height, gap = 5;
    if (note->placing == ES_CENTRED || note->placing == ES_INSCRIBED) {
        const double x2 = note->placing == ES_CENTRED ? x : across(frame, note->at.x2);
        *place = (es_rectangle){(x + x2 - width) / 2, y - height / 2, (x + x2 + width) / 2,
                                y + height / 2};
        return isfinite(x + y) && (note->placing == ES_CENTRED || x2 - x > width + 2);
    }
    if (note->placing == ES_IN_MARGIN) {
        const double top = fmax(down(frame, note->at.y2), frame->box.top),
                     left = frame->box.right + gap;
        double bottom = (top + fmin(y, frame->box.bottom) + height) / 2;
        if (n_taken > 0)
            bottom = fmin(bottom, taken[n_taken - 1].top);
        *place = (es_rectangle){left, bottom - height, left + width, bottom};
        return y > frame->box.top;
    }
    for (size_t i = 0; i < ES_COUNT(sides); i++) {
        const double left = x + sides[i][0] * (gap + width / 2) - width / 2;
        const double top = y + sides[i][1] * (gap + height / 2) - height / 2;
        *place = (es_rectangle){left, top, left + width, top + height};
        if (is_free(frame, *place, taken, n_taken))
            return true;
    }
    static const double shifts[] = {-5, 5, -14, 14, -20, 20};
    for (size_t i = 0; i < ES_COUNT(shifts); i++) {
        const double top = y + shifts[i] - height / 2;
        *place = (es_rectangle){x + 2 * gap, top, x + 2 * gap + width, top + height};
        if (is_free(frame, *place, taken, n_taken))
            return true;
    }
    return false;
}

void es_place_notes(es_scene *scene, const es_frame *frame)
{
    const es_panel *panel = frame->panel;
    es_rectangle *taken = NULL;
    size_t n_taken = 0;
    /* A line across the whole panel, such as a capacity, would strike a note out. */
    for (const es_layer *layer = panel->layers; layer < panel->layers + panel->n_layers; layer++)
        if (layer->style.shape == ES_LINE && layer->n_marks > 0 && isinf(layer->marks->x) &&
            frame->y.scale != ES_NAMES) {
            const double y = down(frame, layer->marks->y);
            ES_PUSH_FOR(scene, taken, n_taken,
                        (es_rectangle){frame->box.left, y, frame->box.right, y});
        }
    for (size_t i = 0; i < panel->n_notes; i++) {
        const double x = across(frame, panel->notes[i].at.x), y = down(frame, panel->notes[i].at.y);
        if (panel->notes[i].placing == ES_BESIDE)
            ES_PUSH_FOR(scene, taken, n_taken, (es_rectangle){x - 4, y - 4, x + 4, y + 4});
    }
    for (size_t i = 0; i < panel->n_notes; i++) {
        const es_annotation *note = &panel->notes[i];
        const double width = note->placing == ES_IN_MARGIN
                                 ? scene->margin
                                 : 0.6 * (frame->box.right - frame->box.left);
        const es_text_block block =
            es_break_text(scene, note->text, (es_font){12, false, note->colour}, width);
        es_rectangle place;
        if (!find_place(frame, note, &block, taken, n_taken, &place))
            continue;
        ES_PUSH_FOR(scene, taken, n_taken, place);
        if (note->placing == ES_CENTRED || note->placing == ES_INSCRIBED)
            es_place_block(scene, block, (place.left + place.right) / 2, place.top, ES_CENTRE);
        else
            es_place_block(scene, block, place.left, place.top, ES_LEFT);
    }
}
