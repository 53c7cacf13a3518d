/* The parts of es_regions. */
#ifndef EPISTAGE_ENGINE_REGIONS_REGIONS_H
#define EPISTAGE_ENGINE_REGIONS_REGIONS_H

#include "epistage/regions.h"
#include "io/regions/join.h"
#include "io/regions/split.h"

enum { ES_IN_INPUT, ES_IN_DATA, ES_IN_POLICIES, ES_N_SPLIT };

/* The file of --regions. */
typedef struct {
    es_split_table rows; /* by its key; its header is NULL if there is no such file */
    const char **names;  /* for each column, the parameter that it gives, or NULL */
    size_t *labels;      /* columns */
    size_t n_labels;
} es_region_file;

struct es_regions {
    es_regions_options options;
    es_input input; /* with rows only if they are not split */
    es_split_table tables[ES_N_SPLIT];
    bool shared[ES_N_SPLIT]; /* every region gets the whole table */
    es_region_file file;
    const es_index *names; /* NULL if there are no regions */
    struct es_region_state *states;
    es_region_results results;
    es_context *home; /* with the results and these two, it serves one region at a time */
    es_index said;    /* every message and error */
    bool lost_message;
};

/* file.c. `wanted` names the regions of the other inputs, or is NULL. */
es_status es_region_file_read(es_context *ctx, const es_table *table, const es_model *model,
                              const es_index *wanted, es_region_file *file);
/* Adds a region's parameters to the sets, and its labels to `names` and `values`. */
es_status es_region_file_apply(es_context *ctx, const es_region_file *file, const es_model *model,
                               const char *region, es_names *sets, es_names *names,
                               es_names *values);

#endif
