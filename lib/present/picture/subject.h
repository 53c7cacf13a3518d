/* What a kind of picture is given, and the help that kinds share in reading it.
 *
 * To add a kind, write a function es_draw_NAME that adds panels to subject->figure, and give it a
 * row in kinds.h.
 */
#ifndef EPISTAGE_PRESENT_PICTURE_SUBJECT_H
#define EPISTAGE_PRESENT_PICTURE_SUBJECT_H

#include "epistage/model.h"
#include "epistage/text.h"
#include "io/words.h"
#include "present/picture/figure.h"
#include "present/summary/source.h"

/* Some of the table's rows, by number. */
typedef struct {
    size_t *items;
    size_t count;
} es_rows;

typedef struct {
    es_figure *figure;
    const es_picture_options *options;
    const es_stream *stream;
    /* The rows that --where, --from and --until keep; at least one. Daily rows are too many, and
     * are read from the stream a path at a time: here is the first row alone. */
    es_table table;
    es_rows all;            /* of the table */
    const es_model *model;  /* or NULL */
    es_daily_choice choice; /* -m and --where */
} es_subject;

typedef es_status es_drawing(es_context *ctx, es_subject *subject);

#define ES_DAILY_COLUMNS "date days_left|date scenario stage"

/* Makes the stream the subject's own, with its table and model. */
es_status es_take_stream(es_context *ctx, es_subject *subject, const es_stream *stream);
/* Gives the subject those rows in place of its own. */
es_status es_take_table(es_context *ctx, es_subject *subject, es_table table);

/* A column of the table, ready to draw. */
typedef struct {
    const char *name;
    double *values; /* by row; NaN if missing, and infinite for `never` */
    es_axis axis;   /* with a title, and the scale that the cells call for */
} es_variable;

/* Numbers or dates. Other text is an error. */
es_status es_read_numbers(es_context *ctx, const es_subject *subject, const char *name,
                          es_variable *variable);
/* The same for the column STEM_ENDING. */
es_status es_read_statistic(es_context *ctx, const es_subject *subject, const char *stem,
                            const char *ending, es_variable *variable);
/* NAME_lo and NAME_hi. They are left without values unless both are there. */
es_status es_read_interval(es_context *ctx, const es_subject *subject, const char *name,
                           es_variable *low, es_variable *high);
/* As es_read_numbers, but a column with other text gives names. */
es_status es_read_variable(es_context *ctx, const es_subject *subject, const char *name,
                           es_variable *variable);
/* The column `date`, with none missing. */
es_status es_read_dates(es_context *ctx, const es_subject *subject, es_variable *dates);
bool es_has_column(const es_subject *subject, const char *name);
/* What a column means, with its unit. */
const char *es_column_title(const es_subject *subject, const char *name);

/* What the * stands for, in each column that fits a pattern. */
es_status es_match_columns(es_context *ctx, const es_header *header, const char *pattern,
                           es_names *stems);
/* Those of --series if it was given, or else `usual`. */
es_names es_chosen_series(const es_subject *subject, es_names usual);
/* The same, but each must be one of `all`. */
es_status es_choose_among(es_context *ctx, const es_subject *subject, es_names all, es_names usual,
                          es_names *series);
/* The columns before the first that fits a pattern. Summaries keep their labels there. */
es_names es_columns_before(const es_header *header, const char *pattern);

/* Rows parted by their cells in some columns, in order of first appearance. */
typedef struct {
    size_t count;
    const char **names; /* from the columns that part them; NULL for a lone group */
    es_rows *rows;
    size_t *of_row;
} es_groups;

/* Columns that are absent are passed over. */
es_status es_group_rows(es_context *ctx, const es_subject *subject, es_names columns,
                        es_groups *groups);
/* By one column, which must be there unless it is NULL. */
es_status es_group_by(es_context *ctx, const es_subject *subject, const char *column,
                      es_groups *groups);
/* Those of some rows that are in a group. */
es_status es_rows_within(es_context *ctx, es_rows rows, const es_groups *groups, size_t group,
                         es_rows *within);
/* Refuses a group whose dates repeat or fall. */
es_status es_need_rising(es_context *ctx, const es_subject *subject, const es_variable *dates,
                         const es_groups *groups);
/* One group for each row, named by the columns that vary. */
es_status es_name_rows(es_context *ctx, const es_subject *subject, es_names columns,
                       const char ***names);
/* The finite values of some rows, in ascending order. */
es_status es_sorted_values(es_context *ctx, const es_variable *variable, es_rows rows,
                           double **sorted, size_t *count);
/* The rows where x and y are finite, in the order of x and then of y. */
es_status es_sorted_rows(es_context *ctx, const es_variable *x, const es_variable *y, es_rows rows,
                         es_rows *sorted);

/* outcomes.c: tables of strategies and their outcomes, as `regret` writes them. */
const char *es_strategy_column(const es_subject *subject);
/* Those of --series, or else the regrets; at least one. */
es_status es_outcome_columns(es_context *ctx, const es_subject *subject, es_names *names);
/* --x and --y, or else the first outcome upwards and the second across. */
es_status es_read_two_outcomes(es_context *ctx, const es_subject *subject, es_variable *x,
                               es_variable *y);
/* The first row of the strategy that --mark names, or ES_NONE without --mark. */
es_status es_find_marked(es_context *ctx, const es_subject *subject, size_t *row);

#endif
