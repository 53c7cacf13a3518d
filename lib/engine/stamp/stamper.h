/* Passes a fit or scenarios on, and adds `made_from`. It reads them as the next filter will. */
#ifndef EPISTAGE_ENGINE_STAMP_STAMPER_H
#define EPISTAGE_ENGINE_STAMP_STAMPER_H

#include "engine/case_sheet.h"
#include "epistage/stamp.h"

typedef struct {
    es_sheet sheet; /* takes the rows, which end as below */
    const es_model *model;
    es_run_options run;
    es_sheet stamped;
} es_stamper;

es_status es_stamper_open(es_context *ctx, const es_model *model, const es_run_options *run,
                          es_writer *out, es_stamper *stamper);
/* Adds `model_stamp` and `caveats`, and ends the row. A header is passed on at once. */
es_status es_stamper_end_row(es_context *ctx, es_stamper *stamper, const es_cases *cases,
                             es_case which);
/* Passes on the rows that are still held. */
es_status es_stamper_flush(es_context *ctx, es_stamper *stamper);

#endif
