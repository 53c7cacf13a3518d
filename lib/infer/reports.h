/* What series.csv makes of a table of observations, for every way of inferring. */
#ifndef EPISTAGE_INFER_REPORTS_H
#define EPISTAGE_INFER_REPORTS_H

#include "epistage/series.h"

/* es_series_read, for a run whose dates are still to come from the observations. */
es_status es_series_at_any_date(es_context *ctx, es_case_options what, size_t row,
                                const es_observations *seen, const es_series **series);

/* Takes the columns whose weight is 0 out of a table, before any series is filled in from them.
 * A model of the first release has no series.csv, and keeps them. */
es_status es_drop_unweighted(es_context *ctx, es_case_options what, size_t row,
                             const es_table **table);

/* The table without the reports that their delay kept back on the morning after `day`. */
es_status es_drop_delayed(es_context *ctx, const es_model *model, const es_series *series,
                          es_date day, const es_table **table);

/* Whether a signal's scale is given. A scale of 1 is, only if a set or the model itself says so. */
bool es_scale_is_given(const es_case_options *what, const es_series *series, size_t signal);

/* Multiplies what a snapshot remembers of a signal, whose scale has changed by that factor. */
void es_rescale_window(const es_cases *cases, size_t signal, double factor, double *snapshot);

/* Puts the reports among the days that a snapshot remembers, so that the policy's window and guard
 * read what was reported. A gap keeps the model's value. */
void es_fill_window(const es_cases *cases, const es_series *series, const es_observations *seen,
                    double *snapshot);

#endif
