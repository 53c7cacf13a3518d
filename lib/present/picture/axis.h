/* The range of an axis, and readable ticks along it. */
#ifndef EPISTAGE_PRESENT_PICTURE_AXIS_H
#define EPISTAGE_PRESENT_PICTURE_AXIS_H

#include "present/picture/figure.h"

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

/* `most_ticks` is about how many ticks fit. */
es_status es_rule_axis(es_context *ctx, const es_panel *panel, bool vertical, double most_ticks,
                       es_ruler *ruler);
/* A value in the ruler's units. Infinities become its ends, and NaN stays. */
double es_ruler_value(const es_ruler *ruler, double value);
/* The same as a fraction of the ruler's length. */
double es_ruler_fraction(const es_ruler *ruler, double value);

#endif
