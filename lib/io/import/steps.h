/* A file becomes series in four steps: a mapping says where its counts are, they are gathered as
 * facts, the facts of each date are combined, and the joined series are reviewed. */
#ifndef EPISTAGE_IO_IMPORT_STEPS_H
#define EPISTAGE_IO_IMPORT_STEPS_H

#include "epistage/import.h"
#include "io/review/review.h"

enum { ES_MOST_PLACES = 500000, ES_LONGEST_PLACE = 200, ES_MOST_SERIES = 100 };

#define ES_STAGE_SERIES "stage"

typedef struct {
    es_date from, until;
    bool voluntary; /* the source's, not the user's */
} es_blank;

/* How to make one series: the sum of its terms, each a column or, in a long layout, a name. */
typedef struct {
    const char *name, *text;
    const char **terms;
    size_t *columns; /* of the terms, where they are columns */
    size_t n_terms;
    int shift;
    double scale;
    bool counts_patients; /* in the file itself, with no scale */
    bool cumulative, trailing_week, spread;
    es_blank *blanks;
    size_t n_blanks;
    size_t coverage;       /* its column, or ES_NONE */
    bool counts_hospitals; /* that column does, and is no share */
    const es_row *source;  /* that gave it, or NULL if the user did */
    bool is_stage;         /* its values number the names of stages */
} es_recipe;

typedef struct {
    const char *text;
    size_t column;
    const char *value;
    bool negated;
} es_condition;

/* Columns that the file lacks are ES_NONE. */
typedef struct {
    const es_header *header;
    const es_row **sources; /* one for each disease taken; the first says how the rows lie */
    size_t n_sources;
    es_names diseases;  /* those asked for; none for the first, or with `by_disease` for all */
    bool by_disease;    /* the series are named after their diseases */
    bool names_disease; /* the source or its columns do */
    bool lacks_disease; /* a long layout has no known series of the one asked for */
    size_t date, release, name, value, stage, mark;
    const es_date *wide_dates; /* for each column, if dates run along the header; else NULL */
    size_t *regions;
    size_t n_regions;
    es_condition *conditions;
    size_t n_conditions;
    es_recipe *recipes;
    size_t n_recipes;
    bool add_rows;
} es_mapping;

typedef enum { ES_COUNTED, ES_UNSTATED, ES_HIDDEN, ES_BLANKED } es_fact_kind;

/* A cell that counts towards a series, or several of one kind that are to be added. */
typedef struct {
    double value, largest; /* their sum, and the largest of them */
    double coverage;
    size_t line;
    es_date date, release;
    uint32_t place; /* among all, if each is written apart */
    uint32_t recipe, term, column;
    uint32_t region; /* its place among those asked for */
    uint32_t cells, positive;
    uint8_t kind, mark; /* es_fact_kind, es_review_mark */
} es_fact;

/* The dates of one release's rows, before any shift. */
typedef struct {
    es_date release, first, last;
} es_release_span;

typedef struct {
    es_fact *items;
    size_t count;
    es_release_span *spans; /* with --absent-zero */
    size_t n_spans;
    bool daily; /* not all rows fall on one weekday */
} es_facts;

/* What the files of one import share. */
typedef struct {
    es_index places;     /* codes, as es_same_code compares them */
    es_names labels;     /* each as first written */
    const char **faults; /* for each, the error of its first cell that cannot be read, or NULL */
    size_t n_faults;
    es_index stages;
} es_vocabulary;

typedef struct {
    es_mapping mapping;
    es_facts facts;
} es_import_file;

es_counts_kind es_kind_of_series(const char *name);
/* Whether its column is named like a total of 7 days. */
bool es_names_weekly_totals(const es_recipe *recipe);
bool es_is_blanked(const es_recipe *recipe, es_date date);
bool es_takes_all_regions(const es_import_options *options);
/* Whether an option's text, up to any =, names a series or all its strata. */
bool es_names_series(const char *text, const char *series);
bool es_is_listed(es_names texts, const char *series);
/* What follows the =, or the whole text. */
const char *es_option_value(const char *text);

/* Finds the rows of the built-in table that describe this file. Its last row fits any. */
es_status es_recognise_source(es_context *ctx, const char *disease, es_mapping *mapping);
es_status es_source_list(es_context *ctx, const es_row *source, const char *column, es_names *list);
/* The series that a source may give, each in a column of its name. */
enum { ES_N_SOURCE_SERIES = 5 };
extern const char *const es_source_series[ES_N_SOURCE_SERIES];
/* Splits the text into the header's own names. It has no terms if one of them is not there. */
es_status es_split_sum(es_context *ctx, const es_header *header, es_recipe *recipe);

es_status es_map_rows(es_context *ctx, const es_import_options *options, const es_header *header,
                      es_mapping *mapping);
es_status es_map_series(es_context *ctx, const es_import_options *options, size_t file,
                        es_mapping *mapping);
/* What the source and the options do to a series: shifts, blanks and the like. */
es_status es_adjust_recipe(es_context *ctx, const es_import_options *options,
                           const es_mapping *mapping, es_recipe *recipe);
es_status es_describe_mapping(es_context *ctx, const es_import_options *options,
                              const es_mapping *mapping);

bool es_meets_conditions(const es_mapping *mapping, const es_row *row);

es_status es_need_places(es_context *ctx, const es_mapping *mapping);
/* The part of a code that counts: 6 of 06.0, and O of "O.". */
const char *es_bare_code(const char *code, size_t *length);
/* Whether two codes or names mean the same place or value. */
bool es_same_code(const char *a, const char *b);
/* Warns if one of the places that are added holds another. */
es_status es_warn_of_nested_places(es_context *ctx, const char *file, const es_index *places);
/* Numbers each distinct place. A key holds the row's first two region cells, with a NUL between.
 * It stops at one over ES_MOST_PLACES, which then stands for any greater number. */
es_status es_note_place(es_context *ctx, const es_mapping *mapping, const es_row *row,
                        es_index *places);
es_status es_list_places(es_context *ctx, const es_index *places, const char **list);

/* The facts come sorted by place, recipe, date, term and region, with the newest release first. */
es_status es_gather(es_context *ctx, const es_import_options *options, const es_mapping *mapping,
                    es_reader *reader, es_vocabulary *words, es_facts *facts);
/* Makes a series for each recipe, from one place's facts as of the options' release. */
es_status es_combine(es_context *ctx, const es_import_options *options, const es_mapping *mapping,
                     const es_facts *all, const char *place, es_counts **series);
/* "FILE, PLACE, column NAME", for messages. The place may be NULL. */
const char *es_recipe_origin(es_context *ctx, const es_mapping *mapping, const es_recipe *recipe,
                             const char *place);
/* Gives 0 to each absent date from `first` to `last`, or the value before to a running total. */
es_status es_fill_absent(es_context *ctx, es_date first, es_date last, int step, bool running,
                         es_counts *series);
/* Each value less the one a day or a week before. */
void es_undo_running_total(es_counts *series, bool across_gaps);
void es_keep_whole_weeks(es_counts *series);
/* Shares each value out over the days since the one before, up to a week. */
es_status es_spread_backlogs(es_context *ctx, es_counts *series);
/* Removes the counts that are NaN or before `from`. */
void es_drop_missing(es_counts *series, es_date from);
/* Drops the last dates, reviews one place's series, and leaves out what cannot be true. */
es_status es_clean(es_context *ctx, const es_import_options *options, es_counts *series,
                   size_t count);

typedef struct {
    const char *place;
    es_date date, release;
    es_review_mark mark;
    double *values; /* for each series */
} es_imported_row;

typedef struct {
    const es_import_options *options;
    es_import_file *files;
    size_t n_files;
    es_names series;      /* the last is the stage */
    const char **origins; /* for each, or NULL if no row has it */
    bool *offered;        /* for each, whether a file could give it */
    es_imported_row *rows;
    size_t n_rows;
    es_vocabulary words;
    bool by_release;
} es_importer;

/* Adds a place's rows for one release: those that differ from the series `before`. */
es_status es_add_rows(es_context *ctx, const es_counts *series, const es_counts *before,
                      es_imported_row row, es_importer *im);
es_status es_write_imported(es_context *ctx, const es_importer *im, es_writer *out);

/* That every option fits: by itself, the files' headers, and their rows. */
es_status es_check_options(es_context *ctx, const es_importer *im);
es_status es_check_columns(es_context *ctx, const es_importer *im);
es_status es_check_named(es_context *ctx, const es_importer *im);

#endif
