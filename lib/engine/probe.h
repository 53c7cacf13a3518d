/* Asking what some expressions come to, without running a path. */
#ifndef EPISTAGE_ENGINE_PROBE_H
#define EPISTAGE_ENGINE_PROBE_H

#include "epistage/cases.h"

/* es_case_inspect for one row of `what`, compiled with these probes. `settings` may be NULL. */
static inline es_status es_probe(es_context *ctx, es_case_options what, size_t row,
                                 const char *const *probes, size_t count, es_settings *settings,
                                 double *values)
{
    es_settings unwanted;
    es_cases *cases;
    what.probes = probes;
    what.n_probes = count;
    ES_TRY(es_cases_make(ctx, &what, &cases));
    return es_case_inspect(ctx, cases, (es_case){.row = row},
                           settings != NULL ? settings : &unwanted, values);
}

#endif
