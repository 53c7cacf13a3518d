/* Strings, and finding things by name. */
#ifndef EPISTAGE_TEXT_H
#define EPISTAGE_TEXT_H

#include "epistage/context.h"

typedef struct {
    const char **items;
    size_t count;
} es_names;

/* New strings, or NULL with the error set: use them with ES_ASSIGN. */
char *es_copy(es_context *ctx, const char *text);
char *es_copy_n(es_context *ctx, const char *text, size_t length);
char *es_format(es_context *ctx, const char *format, ...) ES_PRINTF(2, 3);
char *es_vformat(es_context *ctx, const char *format, va_list args) ES_PRINTF(2, 0);
char *es_join(es_context *ctx, const char *const *items, size_t count, const char *separator);

/* "s", or "" for a count of 1. */
const char *es_plural(size_t count);

/* Splits at each separator and trims the parts. Empty text has no parts. */
es_status es_split(es_context *ctx, const char *text, char separator, const char ***parts,
                   size_t *count);

bool es_equal(const char *a, const char *b);
/* Equal but for the case of ASCII letters, which is how names in tables are compared. */
bool es_same_name(const char *a, const char *b);
/* What follows the prefix, or NULL if the text does not start with it. */
const char *es_after(const char *text, const char *prefix);
const char *es_after_any(const char *text, const char *const *prefixes, size_t count);
size_t es_find_name(const char *const *names, size_t count, const char *name);
/* One letter added, dropped, changed or swapped with its neighbour. */
bool es_one_slip_apart(const char *a, const char *b);

uint64_t es_hash(uint64_t hash, const void *bytes, size_t length);
/* With its NUL, so that texts hashed in turn stay apart. */
uint64_t es_hash_text(uint64_t hash, const char *text);

/* Numbers distinct keys 0, 1, 2 ... in order of first appearance. Starts zeroed. */
typedef struct {
    struct es_index_key *keys;
    size_t count;
    uint32_t *buckets;
    size_t n_buckets;
} es_index;

/* `number` may be NULL. */
es_status es_index_add(es_context *ctx, es_index *index, const void *key, size_t length,
                       size_t *number);
size_t es_index_find(const es_index *index, const void *key, size_t length);
/* The same for keys that are text. */
es_status es_index_add_text(es_context *ctx, es_index *index, const char *key, size_t *number);
size_t es_index_find_text(const es_index *index, const char *key);
/* Adds a text, and says whether it was not there yet. */
es_status es_index_add_new(es_context *ctx, es_index *index, const char *key, bool *is_new);
/* The index's own copy of a key, with a NUL after it. */
const char *es_index_key(const es_index *index, size_t number);

#endif
