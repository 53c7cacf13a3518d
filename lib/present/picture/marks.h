/* Ways of drawing that several kinds share. */
#ifndef EPISTAGE_PRESENT_PICTURE_MARKS_H
#define EPISTAGE_PRESENT_PICTURE_MARKS_H

#include "present/picture/subject.h"

#define ES_DATE_AXIS ((es_axis){.scale = ES_DATES, .shared = true})
#define ES_SHARE_AXIS(name)                                                                        \
    ((es_axis){.title = (name), .scale = ES_SHARES, .fixed = true, .high = 1})
#define ES_OBSERVED_STYLE ((es_style){.shape = ES_POINTS, .colour = ES_INK, .size = 0.36})
#define ES_MARKED_STYLE                                                                            \
    ((es_style){.shape = ES_POINTS, .colour = ES_RUST, .pattern = 3, .size = 1.6})
#define ES_LIMIT_STYLE ((es_style){.shape = ES_LINE, .colour = ES_INK, .size = 1.5, .pattern = 1})

/* A layer with a point for each row. A line has a gap where a value is missing. */
void es_add_points(es_panel *panel, const char *name, es_style style, const es_variable *x,
                   const es_variable *y, es_rows rows);
/* The same for a band. */
void es_add_band(es_panel *panel, const char *name, es_style style, const es_variable *x,
                 const es_variable *low, const es_variable *high, es_rows rows);

/* The columns of a forecast. */
typedef struct {
    es_variable dates, median, p5, p25, p75, p95;
} es_quantiles;

es_status es_read_quantiles(es_context *ctx, const es_subject *subject, es_quantiles *q);

/* From zero, or logarithmic with --log; and one range for all panels of the same series. */
es_axis es_series_axis(const es_subject *subject, const char *name);

/* Rows parted for colouring. A numeric column with many values gives five ordered classes. */
typedef struct {
    es_groups groups;
    bool ordered;
} es_classes;

es_status es_classify(es_context *ctx, const es_subject *subject, const char *column,
                      es_classes *classes);
es_style es_class_style(const es_classes *classes, es_shape shape, size_t number);
/* The band of 90% of scenarios, or of 50%. Nearly opaque, so that it is blue on any colour. */
es_style es_spread_style(bool outer);
/* Smaller and fainter, the more points there are. */
es_style es_style_for_count(es_style style, size_t n_points);

/* The points of --data for a series, if it has that column. */
es_status es_add_observed(es_context *ctx, const es_subject *subject, es_panel *panel,
                          const char *series, es_date from, es_date until);

#endif
