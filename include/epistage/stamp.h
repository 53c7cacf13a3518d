/* What a stored result was made from, and what its reader should know of it.
 *
 * The column `made_from` holds the values behind a row's history, and `risk_from` those behind a
 * policy's cost and risk. es_cases_make checks the first, unless it is told to be quiet.
 */
#ifndef EPISTAGE_STAMP_H
#define EPISTAGE_STAMP_H

#include "epistage/cases.h"
#include "epistage/caveats.h"

/* The `caveats` cell of a case: its row's, what has changed since that was made, and the caveats
 * collected around ctx. */
es_status es_case_caveats(es_context *ctx, const es_cases *cases, es_case which, const char **cell);

/* The `risk_from` cell of a case. It serves one thread at a time. */
es_status es_risk_record(es_context *ctx, const es_cases *cases, es_case which, const char **cell);
/* The values in which a case differs from the `risk_from` of a row, in words; "" if none. */
es_status es_risk_changes(es_context *ctx, const es_cases *cases, es_case which, const es_row *row,
                          const char **changes);

#endif
