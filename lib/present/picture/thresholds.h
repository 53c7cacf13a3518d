/* The thresholds that belong behind a case's picture. */
#ifndef EPISTAGE_PRESENT_PICTURE_THRESHOLDS_H
#define EPISTAGE_PRESENT_PICTURE_THRESHOLDS_H

#include "present/picture/marks.h"

/* The stages, mildest first, and the indicator's level at which each starts. */
typedef struct {
    size_t n_stages;
    const char **names;
    es_date first;
    size_t n_days;
    double **levels; /* by stage and day. Infinite for `never`; those of the mildest are unused */
} es_thresholds;

/* Behind the other layers, each stage's band of the indicator, with its name. */
void es_add_threshold_bands(es_panel *panel, const es_thresholds *thresholds);
/* From --thresholds, the row of --policy with the case's policy, or the case's own columns. There
 * are no stages if none of them gives any, or if the policy watches another series. */
es_status es_find_thresholds(es_context *ctx, const es_subject *subject, const es_row *row,
                             const char *series, es_date first, es_date last,
                             es_thresholds *thresholds);

#endif
