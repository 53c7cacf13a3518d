/* What a picture shows, apart from how it is laid out and drawn: panels that hold layers of marks.
 *
 * Adding to a panel returns no status. As with a writer, a failure is remembered, and is reported
 * when the figure is rendered.
 */
#ifndef EPISTAGE_PRESENT_PICTURE_FIGURE_H
#define EPISTAGE_PRESENT_PICTURE_FIGURE_H

#include "epistage/picture.h"

typedef uint32_t es_colour; /* 0xRRGGBB */

enum {
    ES_INK = 0x1a1a1a,
    ES_GREY = 0x666666,
    ES_PALE = 0xb8b8b8,
    ES_NAVY = 0x123f6e,
    ES_RUST = 0xb3261e,
    ES_WHITE = 0xffffff
};

typedef enum { ES_LINE, ES_POINTS, ES_BAND, ES_BOXES } es_shape;

typedef struct {
    es_shape shape;
    es_colour colour;
    double fade;    /* 0 is opaque, 1 invisible */
    double size;    /* the width of a line or a point, where 0 and 1 are the usual */
    size_t pattern; /* which dashes or which marker; 0 is solid, or a dot */
    bool backdrop;  /* lies under the grid, and does not widen the axes */
    bool relative;  /* y runs from 0 to 1 over the panel's height */
} es_style;

/* An infinite coordinate is the panel's edge. A NaN breaks a line or a band. */
typedef struct {
    double x, y, x2, y2;
} es_mark;

typedef struct {
    const char *name; /* in the legend, once for the whole figure; NULL for none */
    es_style style;
    es_mark *marks;
    size_t n_marks;
} es_layer;

typedef enum {
    ES_BESIDE, /* wherever it is clear of other notes; left out if it is nowhere */
    ES_CENTRED,
    ES_INSCRIBED, /* midway from x to x2, if that is wide enough */
    ES_IN_MARGIN  /* on the right, by the span from y to y2. Such notes must come lowest first */
} es_placing;

typedef struct {
    const char *text;
    es_mark at;
    es_placing placing;
    es_colour colour;
} es_annotation;

typedef enum { ES_NUMBERS, ES_WHOLE_NUMBERS, ES_DATES, ES_SHARES, ES_LOGS, ES_NAMES } es_axis_scale;

typedef struct {
    const char *title;
    es_axis_scale scale;
    bool from_zero;
    bool shared;        /* has one range with other panels' axes that share and have its title */
    const char *region; /* and is of this same region */
    bool ends_in_never; /* infinity gets a tick of its own, well clear of the numbers */
    bool fixed;         /* runs from low to high, whatever the marks */
    double low, high;
    double reach;             /* shown too, unless it is over twice as high as the marks */
    const char *const *names; /* for ES_NAMES: at 0, 1, 2 ..., rightwards or downwards */
    size_t n_names;
} es_axis;

typedef struct {
    es_figure *figure;
    const char *title;
    es_axis x, y;
    const char *right_title; /* names a scale from 0 to 100% for the relative layers */
    es_layer *layers;
    size_t n_layers;
    es_annotation *notes;
    size_t n_notes;
} es_panel;

struct es_figure {
    es_context *ctx;
    const char *title, *caption;
    const char *colour_caption; /* what colours alone show, which characters cannot */
    es_panel **panels;          /* row by row; one with no layers leaves its place empty */
    size_t n_panels;
    size_t columns;    /* wanted; 0 is 1 */
    bool keep_columns; /* even if the picture is narrow */
    size_t left_out;   /* regions that could not be drawn */
    bool failed;
};

#define ES_MAX_PANELS 48

/* ES_PUSH for code that returns no status. The owner has a `ctx`, and remembers that it `failed`.
 */
#define ES_PUSH_FOR(owner, array, count, ...)                                                      \
    do {                                                                                           \
        void *es_grown = es_reserve((owner)->ctx, array, (count) + 1, sizeof *(array));            \
        (owner)->failed |= es_grown == NULL;                                                       \
        if (es_grown != NULL)                                                                      \
            ((array) = es_grown)[(count)++] = (__VA_ARGS__);                                       \
    } while (0)

es_status es_add_panel(es_figure *figure, const char *title, es_axis x, es_axis y,
                       es_panel **panel);

/* Starts a layer. The calls after it add marks to the newest layer. */
void es_add_layer(es_panel *panel, const char *name, es_style style);
void es_add_point(es_panel *panel, double x, double y);
void es_add_span(es_panel *panel, double x, double low, double high);
void es_add_box(es_panel *panel, double left, double right, double low, double high);
void es_add_gap(es_panel *panel);
void es_add_segment(es_panel *panel, double x, double y, double x2, double y2);

void es_add_note(es_panel *panel, const char *text, es_placing placing, es_mark at);
/* A note on a bar, in a colour that shows against it. */
void es_add_inscription(es_panel *panel, const char *text, es_mark bar, es_colour under);
bool es_layer_shows(const es_layer *layer);
/* Formats text that lasts as long as the figure. */
const char *es_figure_text(es_figure *figure, const char *format, ...) ES_PRINTF(2, 3);
/* Adds a sentence to the caption. */
void es_add_caption(es_figure *figure, const char *sentence);

/* The style of one of several groups. Colour, dashes and marker all differ. */
es_style es_group_style(es_shape shape, size_t group);
/* Stricter stages are darker, so they differ in grey too. One named after a colour has its hue.
 * A pale colour is for lying behind lines. */
es_colour es_stage_colour(const char *name, size_t stage, size_t n_stages, bool pale);
/* From light at 0 to dark at 1. */
es_colour es_ramp_colour(double fraction);
/* Relative luminance, from 0 for black to 1 for white. */
double es_luminance(es_colour colour);

#endif
