#include "present/summary/roles.h"

#include "epistage/text.h"

#include <string.h>
#include <strings.h>

static const es_output standard_outputs[] = {
    {"admissions", "Admissions", "patients per day", .is_flow = true, .role = ES_SERIES_ADMISSIONS},
    {"deaths", "Deaths", "people per day", .is_flow = true, .role = ES_SERIES_DEATHS},
    {"ward", "Ward census", "patients", .role = ES_SERIES_WARD},
    {"icu", "ICU census", "patients", .role = ES_SERIES_ICU},
    {"hospitalized", "Hospital census", "patients", .role = ES_SERIES_HOSPITALIZED},
};

static const es_model standard = {.outputs = standard_outputs,
                                  .n_outputs = ES_COUNT(standard_outputs),
                                  .n_totals = ES_COUNT(standard_outputs),
                                  .limits = es_standard_limits,
                                  .n_limits = ES_STANDARD_LIMITS};

const es_model *es_model_or_standard(const es_model *model)
{
    return model != NULL ? model : &standard;
}

size_t es_own_output(const es_model *model, const char *name)
{
    return model == NULL ? ES_NONE : es_model_output(model, name);
}

const es_output *es_known_output(const es_model *model, const char *name)
{
    const size_t own = es_own_output(model, name);
    const size_t length = strcspn(name, "[");
    if (own != ES_NONE)
        return &model->outputs[own];
    for (const es_output *o = standard.outputs; o < standard.outputs + standard.n_outputs; o++)
        if (strlen(o->name) == length && strncasecmp(name, o->name, length) == 0)
            return o;
    return NULL;
}

const char *es_role_output(const es_model *model, es_series_role role)
{
    const size_t own = model == NULL ? ES_NONE : es_model_role(model, role);
    const char *usual = standard_outputs[es_model_role(&standard, role)].name;
    if (own != ES_NONE)
        return model->outputs[own].name;
    return es_known_output(model, usual)->role == role ? usual : "";
}

const es_limit *es_limit_on(const es_model *model, const char *output)
{
    model = es_model_or_standard(model);
    for (const es_limit *l = model->limits; l < model->limits + model->n_limits; l++)
        if (es_same_name(l->output_name, output))
            return l;
    return NULL;
}
