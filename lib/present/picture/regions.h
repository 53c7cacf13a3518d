/* Streams of several regions: one region's rows, and a picture of each. */
#ifndef EPISTAGE_PRESENT_PICTURE_REGIONS_H
#define EPISTAGE_PRESENT_PICTURE_REGIONS_H

#include "io/regions/split.h"
#include "present/picture/subject.h"

typedef struct {
    const es_stream *whole; /* or NULL */
    es_index names;         /* none without a column `region` */
    es_split_table split;   /* only if there are several */
} es_stream_regions;

/* Among the rows that `choice` keeps. It and the stream may be NULL. */
es_status es_find_regions(es_context *ctx, const es_stream *stream, const es_daily_choice *choice,
                          es_stream_regions *regions);
/* The region's rows. A stream that names no region is given whole, and so is one that `may_differ`
 * and lacks this one, with a warning. */
es_status es_stream_of_region(es_context *ctx, const es_stream_regions *regions, const char *name,
                              bool may_differ, const es_stream **stream);

/* Draws each region of the subject in panels of its own, with its own data and policies. */
es_status es_draw_regions(es_context *ctx, es_subject *subject, es_drawing *draw);

#endif
