#include "epistage/priors.h"

#include "epistage/random.h"
#include "epistage/statistics.h"
#include "epistage/text.h"
#include "kernel/scalar.h"

#include <math.h>
#include <string.h>

es_status es_list_priors(es_context *ctx, const es_model *model, size_t **parameters, size_t *count)
{
    ES_NEW(ctx, *parameters, model->n_parameters);
    *count = 0;
    for (size_t p = 0; p < model->n_parameters; p++)
        if (model->parameters[p].prior.kind != ES_NO_PRIOR)
            (*parameters)[(*count)++] = p;
    return ES_OK;
}

/* Rounding hides the C library's last bits. Stored scenarios were drawn with it. */
static double normal_quantile(double u)
{
    return (double)(float)es_normal_quantile(u);
}

double es_prior_quantile(const es_prior *prior, double u)
{
    const double *x = prior->args;
    switch (prior->kind) {
    case ES_UNIFORM:
        return x[0] + u * (x[1] - x[0]);
    case ES_TRIANGULAR:
        if (u * (x[2] - x[0]) < x[1] - x[0])
            return x[0] + sqrt(u * (x[2] - x[0]) * (x[1] - x[0]));
        return x[2] - sqrt((1 - u) * (x[2] - x[0]) * (x[2] - x[1]));
    case ES_NORMAL:
        return x[0] + x[1] * normal_quantile(u);
    case ES_LOGNORMAL:
        return es_exp(x[0] + x[1] * normal_quantile(u));
    case ES_NO_PRIOR:
        break;
    }
    return NAN;
}

double es_prior_draw(const es_parameter *parameter, uint64_t seed)
{
    const uint64_t name = es_hash(0, parameter->name, strlen(parameter->name));
    return es_prior_quantile(&parameter->prior, es_uniform(ES_STREAM_PRIORS, seed,
                                                           (uint32_t)(name >> 32), (uint32_t)name));
}
