/* The values behind a result, as words: total_population=2168316 beta*=0.06 ages=#5e1c02aa.
 * A star marks a value that a column gave, and # a digest of all that is not one number or word.
 * What built-in models give is in one digest, so that a record stays short. */
#ifndef EPISTAGE_ENGINE_STAMP_RECORD_H
#define EPISTAGE_ENGINE_STAMP_RECORD_H

#include "engine/compiled.h"
#include "epistage/stamp.h"

enum { ES_PART_METHOD, ES_PART_EQUATIONS, ES_PART_BUILT_IN, ES_N_MODEL_PARTS };

/* The part of a model on which a history, or a risk, can depend. */
typedef struct es_dependencies {
    const es_cases *cases;
    bool of_risk;
    const char **values; /* by parameter: the model's own, or NULL if it cannot matter */
    const char *parts[ES_N_MODEL_PARTS];
} es_dependencies;

typedef struct {
    const char *names;  /* "" if nothing has changed */
    const char *values; /* the same, each with what it was and is */
    bool beyond_stages; /* some change is other than a column for a value that stages set */
} es_changes;

es_status es_find_dependencies(es_context *ctx, const es_cases *cases, bool of_risk,
                               es_dependencies *found);
/* A cell as a record has it. */
es_status es_record_word(es_context *ctx, const char *cell, const char **word);
es_status es_digest_word(es_context *ctx, uint64_t hash, const char **word);

es_status es_record_text(es_context *ctx, const es_dependencies *on, es_case which,
                         const char **record);
es_status es_record_changes(es_context *ctx, const es_dependencies *on, es_case which,
                            const char *record, es_changes *changes);

/* history.c. The column `made_from` is a record, and a checksum of the row's history when run on
 * means. The record tells which values have changed, and the checksum whether that reaches the
 * past. */
#define ES_HISTORY_KEY " .history="

typedef struct {
    es_case which;
    double last_day; /* NaN for the case's own history_end */
    double checksum; /* NaN if the history cannot be run */
} es_history;

/* A row that cannot be run is refused by the filter that runs it, in its own words. */
void es_find_checksums(es_context *ctx, const es_case_options *given, const es_run_options *run,
                       es_history *histories, size_t count);

#endif
