/* From expressions over strata to nodes of the graph. */
#ifndef EPISTAGE_MODEL_COMPILER_LOWER_H
#define EPISTAGE_MODEL_COMPILER_LOWER_H

#include "model/compiler/graph.h"
#include "model/compiler/program.h"

#define ES_UNKNOWN UINT32_MAX /* in place of a node */

typedef struct {
    es_axes axes;
    es_node *cells;
} es_array;

/* The moment at which expressions are read. */
typedef struct es_view {
    es_node date, stage;
    const es_node *state; /* NULL where there is none to read */
    const es_node *links; /* likewise; people per day */
    es_array *known;      /* parameters, then outputs, once worked out */
    struct es_view *next;
} es_view;

typedef struct {
    es_node *items;
    size_t count;
} es_nodes;

typedef struct {
    es_context *ctx;  /* for the work */
    es_context *kept; /* for what the program keeps */
    const es_compile_request *source;
    const es_model *model;
    const es_definitions *definitions;
    es_graph graph;
    double steps; /* per day */
    es_view *dated_views;
    size_t n_dated_views, n_array_cells;
    const es_formula *formula;       /* the one being read */
    size_t open[ES_MAX_NESTING + 1]; /* the quantities being worked out, outermost first */
    size_t n_open;
    const es_array *so_far; /* what a parameter's earlier rules gave, for this formula to inherit */
    const es_formula *so_far_for;
    size_t depth;
    bool located;        /* the error already names its cell */
    es_timeline *series; /* as in the program */
    size_t n_series;
    es_index curves; /* by their expressions, beside those series that are not the model's */
    es_check *checks;
    es_index checked;
    es_node *check_nodes; /* beside `checked` */
    es_nodes *wanted_checks;
} es_compiler;

/* names.c */
es_status es_new_view(es_compiler *c, es_view fields, es_view **view);
/* That date as history saw it, with no state. */
es_status es_dated_view(es_compiler *c, es_node date, es_view **view);
es_status es_lower_name(es_compiler *c, es_view *view, const char *name, es_array *array);
/* A parameter that must be one number. */
es_status es_lower_scalar(es_compiler *c, es_view *view, const char *name, es_node *node);

/* quantities.c */
es_status es_lower_parameter(es_compiler *c, es_view *view, size_t parameter, es_array *array);
/* `array` is the value of a name in an expression. */
es_status es_imply_stage_value(es_compiler *c, es_view *view, const char *name, es_array *array);
es_status es_lower_output(es_compiler *c, es_view *view, size_t output, es_array *array);

/* lower.c */
es_status es_check_nesting(const es_compiler *c, size_t depth);
es_status es_lower(es_compiler *c, es_view *view, const es_expr *expr, es_array *array);
es_status es_lower_formula(es_compiler *c, es_view *view, const es_formula *formula,
                           es_array *array);
/* Adds the place to an error that has none yet. */
es_status es_failed_at(es_compiler *c, const char *place);
/* The formula's value in each stratum of `axes`, with `fixed` levels on other axes. */
es_status es_lower_over(es_compiler *c, es_view *view, const es_formula *formula, es_axes axes,
                        const es_stratum *fixed, es_array *array);
/* Stops a path on which the value leaves [low, high]. */
es_status es_require(es_compiler *c, es_node value, double low, double high, es_check check);

/* arrays.c */
size_t es_array_size(const es_compiler *c, const es_array *array);
es_status es_array_new(es_compiler *c, es_axes axes, es_node fill, es_array *array);
es_node es_array_at(const es_compiler *c, const es_array *array, const es_stratum *stratum);
/* A copy with more axes. */
es_status es_array_widen(es_compiler *c, es_axes axes, es_array *array);
/* Combines the cells along every axis that is not kept. */
es_status es_array_reduce(es_compiler *c, es_op op, es_axes kept, es_array *array);

/* functions.c */
es_status es_lower_call(es_compiler *c, es_view *view, const es_expr *call, es_array *array);

#endif
