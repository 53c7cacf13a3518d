/* Parameters that are fitted as curves in time: those with a knots_<name> in the model. */
#ifndef EPISTAGE_INFER_FIT_CURVES_H
#define EPISTAGE_INFER_FIT_CURVES_H

#include "infer/fit/problem.h"

/* Each unknown has this many probes: days between knots, then drift, bend, spread and settle. */
enum { ES_CURVE_PROBES = 5 };

void es_curve_probes(const es_model *model, const char *name, const char **probes);
/* Replaces the unknown of each curve by the logarithms of its knots. A curve that no term depends
 * on is left out. `probes` has the values of es_curve_probes for each unknown. */
es_status es_lay_curves(es_context *ctx, es_problem *problem, const double *probes);

/* The varied values on one day: the plain unknowns, then each curve. */
void es_values_on(const es_problem *problem, const double *point, es_date date, double *varied);
/* The curve as an expression. */
es_status es_curve_text(es_context *ctx, const es_problem *problem, const es_curve *curve,
                        const double *point, const char **text);

#endif
