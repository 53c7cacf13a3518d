/* The steps of reading a model. Each goes through the layers, bases first. */
#ifndef EPISTAGE_MODEL_LOADER_H
#define EPISTAGE_MODEL_LOADER_H

#include "model/definitions.h"

#define ES_MODEL_FORMAT 1
#define ES_MAX_LAYERS 16

/* One folder, on disk or compiled in. */
typedef struct {
    const char *path;
    bool built_in;
    es_names files;
    es_table settings;                     /* its model.csv */
    size_t first_parameter, end_parameter; /* those that it is the first to name */
} es_folder_layer;

typedef struct {
    size_t layer;
    const es_row *row;
    const char *name; /* of its output */
} es_series_row;

typedef struct {
    es_context *ctx;
    es_folder_layer layers[ES_MAX_LAYERS];
    size_t n_layers;
    bool in_own_layer; /* while values are read from one that is not built in */
    es_names tables;   /* the files that hold parameters as columns */
    es_names required; /* columns of stages.csv that no stage may leave empty */
    es_table stages;
    const es_table *more_series; /* or NULL */
    es_series_row *series_rows;
    size_t n_series_rows;
    es_model *model;
    es_definitions *definitions;
    es_parameter *parameters; /* the model's own arrays, while they grow */
    es_output *outputs;
    es_limit *limits;
    const char **actions;
} es_loader;

/* folder.c */
/* None if there is no such built-in model. */
es_status es_builtin_model_files(es_context *ctx, const char *model, es_names *files);
es_status es_load_layers(es_loader *loader, const char *name);
/* The table has no rows if the layer lacks the file. `columns` lists those allowed besides
 * dimensions and remarks, with the needed ones marked by a leading '!'; NULL allows any. */
es_status es_layer_table(const es_loader *loader, size_t layer, const char *file,
                         const char *columns, es_table *table);
/* Reads the file's rows in each layer. If they have names, none may be there twice in one. */
es_status es_load_rows(es_loader *loader, const char *file, const char *columns,
                       es_status (*read_row)(es_loader *, const es_row *));
/* The last layer with the file, or ES_NONE: most files replace their base's. */
size_t es_last_layer_with(const es_loader *loader, const char *file);
/* A model may have declared a table of values under a name that a later release took. */
bool es_is_value_table(const es_loader *loader, const char *file);
/* note, source, unit, title and the like */
bool es_is_remark(const char *column);

/* symbols.c */
/* Each row's `name` is a name, and is there once. */
es_status es_check_names(es_context *ctx, const es_table *table);
/* Whether an expression can use the name. */
bool es_is_known(const es_model *model, const char *name);
es_status es_declare(es_loader *loader, const char *name, es_symbol symbol);
/* The same for a new name that need not be one that people can write. */
es_status es_add_symbol(es_loader *loader, const char *name, es_symbol symbol);

/* cells.c: an empty cell leaves the result as an earlier layer gave it. */
/* The formula that is replaced becomes the inherited one. */
es_status es_cell_formula(es_context *ctx, const es_row *row, size_t column,
                          const es_formula **formula);
es_status es_field_formula(es_context *ctx, const es_row *row, const char *column,
                           const es_formula **formula);
es_status es_field_choice(es_context *ctx, const es_row *row, const char *column,
                          const char *const *words, size_t count, size_t *choice);
es_status es_field_axes(const es_loader *loader, const es_row *row, const char *column,
                        es_axes *axes);
void es_field_text(const es_row *row, const char *column, const char **text);

#define ES_TRY_CELL(ctx, row, column, call)                                                        \
    ES_TRY_AT(ctx, call, "%s", es_cell_place(row, column).text)

/* dimensions.c */
es_status es_load_dimensions(es_loader *loader);
es_status es_row_stratum(const es_loader *loader, const es_row *row, es_stratum *stratum);

/* parameters.c */
es_status es_need_parameter(es_loader *loader, const char *name, size_t *parameter);
es_status es_add_rule(es_loader *loader, size_t parameter, es_rule rule);
/* The cell of another table that gives a parameter its whole value. */
es_status es_add_cell_value(es_loader *loader, const char *name, const es_row *row,
                            const es_formula *value);
/* One that every model has as a number, or that was first given one. */
bool es_wants_number(const es_loader *loader, size_t parameter);
/* For a cell that wants a number. The value may be NULL. */
es_status es_refuse_date(const es_loader *loader, const es_formula *value);
es_status es_load_parameters(es_loader *loader, size_t layer);

/* defaults.c */
/* The name of the total that series.csv gives the role, or else the role's own. */
const char *es_role_holder(const es_loader *loader, const char *role);
es_status es_load_defaults(es_loader *loader);

/* stages.c */
es_status es_load_stage_names(es_loader *loader);
es_status es_load_stage_values(es_loader *loader, size_t layer);
es_status es_check_stage_values(es_loader *loader);

/* limits.c */
es_status es_load_limits(es_loader *loader, size_t layer);
/* Refuses a capacity that another file of the layer just read has overwritten. */
es_status es_check_capacities(es_loader *loader);
es_status es_find_limited_outputs(es_loader *loader);

/* series.c */
es_status es_load_series(es_loader *loader);
es_status es_load_series_values(es_loader *loader, size_t layer);
es_status es_finish_series(es_loader *loader);

/* unused.c */
es_status es_warn_of_unused(es_loader *loader);

/* matrix.c: a table with a column for each level of a dimension gives the parameter that is named
 * as its file. */
typedef struct {
    const char *name;    /* NULL if the table is no matrix */
    size_t down, across; /* the axes of its rows and its columns: a dimension and its twin */
    size_t labels;       /* the column of the rows' levels; ES_NONE if they follow the header */
} es_matrix;

es_status es_find_matrix(const es_loader *loader, const es_table *table, const char *file,
                         es_matrix *matrix);
/* Adds a cell's two levels to those that the dimension columns of its row gave. */
es_status es_matrix_stratum(const es_loader *loader, const es_matrix *matrix, const es_table *table,
                            size_t row, size_t column, es_stratum *stratum);

/* tables.c */
es_status es_column_parameter(es_loader *loader, const es_header *header, size_t column,
                              const char *name, size_t *parameter);
es_status es_load_calendar(es_loader *loader, size_t layer);
es_status es_load_table(es_loader *loader, size_t layer, const char *file);

/* stocks.c, flows.c, outputs.c, checks.c */
es_status es_load_checks(es_loader *loader);
es_status es_load_stocks(es_loader *loader);
es_status es_load_flows(es_loader *loader);
es_status es_load_outputs(es_loader *loader);
/* One that is not shown, with the row's title and unit. */
es_status es_add_output(es_loader *loader, const es_row *row, const char *name, const char *value);
es_status es_classify_outputs(es_loader *loader);

#endif
