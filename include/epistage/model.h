/* A model, as read from its folder of tables. docs/reference/models.md gives the format. */
#ifndef EPISTAGE_MODEL_H
#define EPISTAGE_MODEL_H

#include "epistage/table.h"

#define ES_MAX_STAGES 8
#define ES_MAX_TERMS 4 /* of a sum of outputs that a policy watches */

typedef enum { ES_BINOMIAL, ES_POISSON, ES_ODE } es_method;

typedef enum { ES_NO_PRIOR, ES_UNIFORM, ES_TRIANGULAR, ES_NORMAL, ES_LOGNORMAL } es_prior_kind;

typedef struct {
    es_prior_kind kind;
    double args[3];
} es_prior;

/* Reads uniform(0, 1) and the like, or none. */
es_status es_prior_parse(es_context *ctx, const char *text, es_prior *prior);

typedef struct {
    const char *name;
    const char *value; /* its text, or "" if it takes several rows */
    const char *unit, *source;
    es_prior prior;
    double lower, upper; /* the bounds of a fit; NaN for a parameter that is not fitted */
    bool is_date;
    bool of_policy; /* one of those in docs/reference/policies.md that choose the stage */
    bool is_own; /* a folder on disk gives it a value, and not only a default or a built-in model */
} es_parameter;

/* How `simulate --outcomes` sums a path up. A loaded model has no ES_OUTCOME_DEFAULT. */
typedef enum {
    ES_OUTCOME_DEFAULT,
    ES_OUTCOME_NONE,
    ES_OUTCOME_SUM,
    ES_OUTCOME_PEAK,
    ES_OUTCOME_LAST
} es_outcome;

/* What an output counts, for the methods that must know. It comes from the name or series.csv. */
typedef enum {
    ES_SERIES_OTHER,
    ES_SERIES_ADMISSIONS,
    ES_SERIES_HOSPITALIZED,
    ES_SERIES_WARD,
    ES_SERIES_ICU,
    ES_SERIES_DEATHS,
    ES_SERIES_SIGNAL,
    ES_N_SERIES_ROLES
} es_series_role;

/* The numbers that describe a series. Each is a parameter. */
typedef enum { ES_PERIOD, ES_LAG, ES_DELAY, ES_NOISE, ES_WEIGHT, ES_SCALE, ES_N_TRAITS } es_trait;

/* One column of the daily rows. An output by stratum gives one for each: deaths[65+:high]. */
typedef struct {
    const char *name;
    const char *title, *unit;
    bool is_flow; /* counted during the day, where a census is taken at its start */
    bool shown;   /* in the daily rows unless others are asked for */
    /* If it is defined as a sum of other outputs (hospitalized = ward + icu), their indices. */
    const size_t *parts;
    size_t n_parts;
    es_outcome outcome;
    es_series_role role;  /* a stratum has its total's */
    bool is_series;       /* it has traits of its own, and paths remember it: every total does */
    const size_t *strata; /* the outputs of its strata */
    size_t n_strata;
    size_t follows; /* the output that a signal is in proportion to, or ES_NONE */
} es_output;

/* Whether passing a limit counts towards the risk that `optimize` bounds. */
typedef enum { ES_UNCONSTRAINED, ES_CONSTRAINED, ES_BY_CONSTRAINT } es_constrained;

/* A capacity that an output is held against: a row of limits.csv. */
typedef struct {
    const char *name, *title, *output_name;
    const char *column; /* its capacity, as a parameter and in the daily rows */
    size_t output;      /* ES_NONE if a standard limit's output is not there */
    es_constrained constrained;
} es_limit;

/* Every model's first limits. */
enum { ES_ICU_LIMIT, ES_BED_LIMIT, ES_STANDARD_LIMITS };
extern const es_limit es_standard_limits[ES_STANDARD_LIMITS];

typedef struct {
    const char *name;  /* as given: a built-in name or a folder */
    const char *title; /* "" if it has none */
    const char *stamp; /* the format version and a digest of the structure */
    uint64_t digest;   /* of its name and every cell of its tables */
    es_method method;
    const char *const *stages; /* mildest first; at least one */
    size_t n_stages;
    const es_parameter *parameters;
    size_t n_parameters;
    const es_output *outputs;
    size_t n_outputs;
    size_t n_totals;            /* the first outputs; the rest are their strata */
    const es_date *checkpoints; /* ascending */
    size_t n_checkpoints;
    const char *const *assumptions; /* what a reader of its results should know */
    size_t n_assumptions;
    const struct es_definitions *definitions;
    const char *const *actions; /* beside the stages: what people are asked to do, or "" */
    const es_limit *limits;
    size_t n_limits;
    bool lists_limits; /* it has rows in limits.csv */
    bool lists_series; /* and in series.csv */
} es_model;

/* A built-in name wins over a folder of the same name; write ./NAME for the folder. */
es_status es_model_load(es_context *ctx, const char *name, const es_model **model);

/* Their names, sorted. */
es_status es_builtin_models(es_context *ctx, const char ***names, size_t *count);

/* These give ES_NONE for an unknown name. */
size_t es_model_parameter(const es_model *model, const char *name);
size_t es_model_output(const es_model *model, const char *name);
size_t es_model_stage(const es_model *model, const char *name);
/* The first total with that role, or ES_NONE. */
size_t es_model_role(const es_model *model, es_series_role role);
/* A parameter that names an output holds its index, or -1 for none. A sum has that of its first
 * term, and the others after the point. This gives the terms, and returns how many there are. */
size_t es_sum_terms(double sum, size_t terms[ES_MAX_TERMS]);
/* Their names or titles with " + " between them, or NULL with the error set. */
const char *es_sum_text(es_context *ctx, const es_model *model, double sum, bool titles);
/* The parameter that holds a trait, such as scatter_admissions, or NULL if there is none. */
const char *es_series_parameter(const es_model *model, size_t output, es_trait trait);
/* Whether the model's own files give a signal's scale, be it the default of 1. */
bool es_has_own_scale(const es_model *model, size_t signal);

#endif
