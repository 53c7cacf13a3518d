/* A figure laid out: where each panel and each line of text goes, in pixels from the top left. */
#ifndef EPISTAGE_PRESENT_PICTURE_SCENE_H
#define EPISTAGE_PRESENT_PICTURE_SCENE_H

#include "present/picture/figure.h"

/* A terminal's character, in pixels. */
enum { ES_CELL_WIDTH = 8, ES_CELL_HEIGHT = 16 };

typedef struct {
    double left, top, right, bottom;
} es_rectangle;

typedef enum { ES_LEFT, ES_CENTRE, ES_RIGHT } es_alignment;

typedef struct {
    int size;
    bool bold;
    es_colour colour;
} es_font;

typedef struct {
    const char *text; /* one line of printable UTF-8 */
    double x, y;      /* y is the middle of the line */
    es_alignment alignment;
    es_font font;
} es_text_line;

typedef struct {
    double at;
    const char *text;
} es_tick;

/* In the axis's own units, which on a log scale are powers of ten. */
typedef struct {
    es_axis_scale scale;
    double start, end; /* at the left or bottom, and at the right or top */
    es_tick *ticks;
    size_t n_ticks;
} es_ruler;

typedef struct {
    const es_panel *panel;
    es_rectangle box;
    es_ruler x, y;
} es_frame;

typedef struct {
    es_context *ctx;
    bool is_text; /* for a terminal */
    double width, height;
    double margin; /* for notes to the right of each panel */
    es_frame *frames;
    size_t n_frames;
    es_text_line *lines;
    size_t n_lines;
    es_panel samples; /* those of the legend, in pixels */
    bool failed;      /* for want of memory */
} es_scene;

/* Text broken into lines. */
typedef struct {
    const char **lines;
    size_t n_lines;
    es_font font;
    double width, height;
} es_text_block;

es_status es_lay_out(es_context *ctx, const es_figure *figure, const es_canvas *canvas,
                     es_scene *scene);

/* `most_ticks` is about how many ticks fit. */
es_status es_rule_axis(es_context *ctx, const es_panel *panel, bool vertical, double most_ticks,
                       es_ruler *ruler);
/* A value in the ruler's units. Infinities become its ends, and NaN stays. */
double es_ruler_value(const es_ruler *ruler, double value);
/* The same as a fraction of the ruler's length. */
double es_ruler_fraction(const es_ruler *ruler, double value);

/* NULL or empty text gives no lines. */
es_text_block es_break_text(es_scene *scene, const char *text, es_font font, double width);
void es_place_block(es_scene *scene, es_text_block block, double x, double top,
                    es_alignment alignment);
void es_place_notes(es_scene *scene, const es_frame *frame);

/* A script ends by printing this, which shows that it ran to its end and that text survives. */
#define ES_SCRIPT_ECHO "drawn (90%) \xc2\xb1"

/* Everything that gnuplot is told. */
es_status es_gnuplot_script(const es_scene *scene, es_format_name format, const char **text);

#endif
