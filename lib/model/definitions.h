/* What a model's tables define, with its bases merged in. The compiler works from this. */
#ifndef EPISTAGE_MODEL_DEFINITIONS_H
#define EPISTAGE_MODEL_DEFINITIONS_H

#include "epistage/model.h"
#include "epistage/text.h"
#include "kernel/kernel.h"
#include "model/expression.h"
#include "model/strata.h"

#define ES_MAX_NAME 100
#define ES_MAX_NESTING 1000 /* of expressions, through the names that they use */

/* An expression, and the cell that it came from. */
typedef struct es_formula {
    const es_expr *expr;
    const char *text;
    const char *place;
    const struct es_formula *inherited; /* the one that it replaced, or NULL */
} es_formula;

/* A parameter's value in some strata and on some days. Later rules win. */
typedef struct {
    es_stratum stratum;
    const es_formula *value; /* NULL where a series gives the values */
    size_t series;
    const es_formula *from, *until;
} es_rule;

/* What a parameter's value stands for. Stages, outputs and constraints are held as indices. */
typedef enum { ES_NUMBER, ES_DATE, ES_STAGE, ES_OUTPUT, ES_CONSTRAINT } es_value_type;

typedef struct {
    es_rule *rules;
    size_t n_rules;
    es_value_type type;
    bool by_stage;  /* a column of stages.csv: <name>_<stage> holds while that stage is in force */
    bool is_column; /* of a table, whose header may have it in any letter case */
    bool is_contacts; /* a column of contacts.csv */
    bool has_parts;   /* some strata are parameters of their own, named as in beta[young] */
} es_quantity;

/* A compartment of people, or a state with an equation of its own. */
typedef struct {
    const char *name;
    const char *place;
    bool holds_people;
    es_axes axes;
    size_t first; /* of its cells, in the whole state */
    const es_formula *initial, *change, *update, *noise;
} es_stock;

typedef enum {
    ES_FLOW_COMPETING,
    ES_FLOW_DAILY,
    ES_FLOW_EXPONENTIAL,
    ES_FLOW_LINEAR,
    ES_FLOW_AMOUNT,
    ES_FLOW_SHARE,
    ES_FLOW_FRACTION,
    ES_FLOW_TRANSFER
} es_flow_kind;

typedef struct {
    const char *name;
    const char *place;
    es_flow_kind kind;
    size_t from; /* a stock, a flow for a share or fraction, or ES_NONE for outside */
    size_t to;   /* a stock, or ES_NONE for outside */
    es_stratum from_stratum, to_stratum;
    es_axes to_next, to_other; /* people go to the next level of these, or to each other level */
    const char *to_text;
    es_axes axes;
    size_t first; /* of its links */
    const es_formula *rate;
} es_flow;

/* One flow in one stratum. Its ends are cells of the state, or a link for a share's `from`. */
typedef struct {
    size_t flow, from, to;
    bool is_void; /* nobody takes it: it would lead past the last level, or to its own */
} es_link;

/* A row of outputs.csv. Its total is the output of the same index. */
typedef struct {
    const es_formula *value;
    es_axes by;
    bool strata_are_series;
} es_measure;

/* A row of checks.csv. */
typedef struct {
    const es_formula *value;
    double low, high;
    const char *subject, *demand;
} es_range_check;

/* A row of checks.csv that stops nothing. Its message is texts[0], terms[0], texts[1] and so on. */
typedef struct {
    es_range_check range;
    es_level level;
    const char **texts;
    const es_formula **terms;
    size_t n_terms;
} es_advice;

/* What a model's author is unlikely to have meant. model.csv can allow each. */
typedef enum {
    ES_DOUBT_STAGE_ORDER,
    ES_DOUBT_CONTACTS,
    ES_DOUBT_DIMENSIONS,
    ES_DOUBT_STEP,
    ES_DOUBT_OVERDRAFT, /* this one stops a path */
    ES_N_DOUBTS
} es_doubt;

/* What a limit needs besides its es_limit. */
typedef struct {
    const es_formula *capacity;
    const es_formula *given; /* the value that the layer being read gave its parameter, or NULL */
    const char *place;       /* of its row in limits.csv, or NULL */
    bool adds_output;        /* no `by` gives its output, which is this stratum of this total */
    size_t total;
    es_stratum stratum;
} es_limit_rule;

typedef enum { ES_IS_PARAMETER, ES_IS_STOCK, ES_IS_FLOW, ES_IS_STAGE, ES_IS_AXIS } es_symbol_kind;

typedef struct {
    es_symbol_kind kind;
    size_t index;
} es_symbol;

typedef struct es_definitions {
    es_names builtins; /* the built-in models that it is or is based on */
    es_strata strata;
    es_index names;
    es_symbol *symbols;      /* beside the names */
    es_quantity *quantities; /* beside the model's parameters */
    es_timeline *series;
    size_t n_series;
    es_stock *stocks;
    size_t n_stocks, n_cells;
    es_flow *flows;
    size_t n_flows;
    es_link *links;
    size_t n_links;
    es_measure *measures;
    es_limit_rule *limits; /* beside the model's */
    es_range_check *ranges;
    size_t n_ranges;
    es_advice *advice;
    size_t n_advice;
    bool own[ES_N_DOUBTS]; /* a folder on disk gives what that check looks at */
    bool allowed[ES_N_DOUBTS];
    bool own_advice;
} es_definitions;

static inline bool es_flow_splits(const es_flow *flow)
{
    return flow->kind == ES_FLOW_SHARE || flow->kind == ES_FLOW_FRACTION;
}

/* The link that a share or a fraction is split from in the end; any other link is its own. */
static inline size_t es_root_link(const es_definitions *d, size_t link)
{
    while (es_flow_splits(&d->flows[d->links[link].flow]))
        link = d->links[link].from;
    return link;
}

/* As the tables spell them. */
extern const char *const es_method_names[ES_ODE + 1];
extern const char *const es_prior_names[ES_LOGNORMAL + 1];
extern const char *const es_doubt_names[ES_N_DOUBTS];
extern const char *const es_flow_kinds[ES_FLOW_TRANSFER + 1];

/* The value that es_sum_terms reads. Leaves NaN if a term is no output. */
es_status es_sum_of_outputs(es_context *ctx, const es_model *model, const es_expr *expr,
                            double *sum);

/* es_model_load, with further series: rows of `name`, `output` and perhaps `role`. */
es_status es_model_load_with(es_context *ctx, const char *name, const es_table *series,
                             const es_model **model);
/* A model under data/models/bare, with a series for each of these columns. One is read as it
 * stands, like a census, unless it is a stratum of a count, such as admissions[rsv]. */
es_status es_model_for_columns(es_context *ctx, const char *bare, es_names columns,
                               const es_model **model);

/* The rules before this one are hidden by it. */
size_t es_first_rule(const es_quantity *q);

/* Names in expressions are case-sensitive. NULL if there is none. */
const es_symbol *es_find_symbol(const es_definitions *definitions, const char *name);
/* Its index if it is of that kind, or else ES_NONE. */
size_t es_find_kind(const es_definitions *definitions, const char *name, es_symbol_kind kind);
/* Whether the name may be a misspelling of the known one. */
bool es_is_near(const char *known, const char *name);
/* The parameter that a table has as a column, in whatever letter case, or ES_NONE. */
size_t es_find_column(const es_model *model, const char *name);
es_status es_formula_parse(es_context *ctx, const char *text, const char *place,
                           const es_formula **formula);

#endif
