#include "epistage/text.h"

#include <string.h>

struct es_index_key {
    const char *bytes;
    size_t length;
    uint64_t hash;
};

/* FNV-1a. Model stamps are made with it, so it can never change. */
uint64_t es_hash(uint64_t hash, const void *bytes, size_t length)
{
    const uint64_t basis = 0xcbf29ce484222325U;
    hash ^= basis;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * 0x100000001b3U;
    return hash;
}

uint64_t es_hash_text(uint64_t hash, const char *text)
{
    return es_hash(hash, text, strlen(text) + 1);
}

/* The bucket that holds the key's number plus one, or the empty one where it would go. */
static uint32_t *bucket(const es_index *index, const struct es_index_key *key)
{
    for (size_t at = key->hash ^ (key->hash >> 32);; at++) {
        uint32_t *b = &index->buckets[at & (index->n_buckets - 1)];
        if (*b == 0)
            return b;
        const struct es_index_key *held = &index->keys[*b - 1];
        if (held->hash == key->hash && held->length == key->length &&
            memcmp(held->bytes, key->bytes, key->length) == 0)
            return b;
    }
}

size_t es_index_find(const es_index *index, const void *key, size_t length)
{
    if (index->count == 0)
        return ES_NONE;
    const uint32_t *b = bucket(index, &(struct es_index_key){key, length, es_hash(0, key, length)});
    return *b == 0 ? ES_NONE : *b - 1;
}

es_status es_index_add(es_context *ctx, es_index *index, const void *key, size_t length,
                       size_t *number)
{
    if (2 * index->count >= index->n_buckets) {
        index->n_buckets = index->n_buckets == 0 ? 16 : 2 * index->n_buckets;
        ES_RESERVE(ctx, index->buckets, index->n_buckets);
        memset(index->buckets, 0, index->n_buckets * sizeof *index->buckets);
        for (size_t i = 0; i < index->count; i++)
            *bucket(index, &index->keys[i]) = (uint32_t)i + 1;
    }
    struct es_index_key sought = {key, length, es_hash(0, key, length)};
    uint32_t *b = bucket(index, &sought);
    if (*b == 0) {
        ES_ASSIGN(sought.bytes, es_copy_n(ctx, key, length));
        ES_PUSH(ctx, index->keys, index->count, sought);
        *b = (uint32_t)index->count;
    }
    if (number != NULL)
        *number = *b - 1;
    return ES_OK;
}

es_status es_index_add_text(es_context *ctx, es_index *index, const char *key, size_t *number)
{
    return es_index_add(ctx, index, key, strlen(key), number);
}

size_t es_index_find_text(const es_index *index, const char *key)
{
    return es_index_find(index, key, strlen(key));
}

es_status es_index_add_new(es_context *ctx, es_index *index, const char *key, bool *is_new)
{
    *is_new = es_index_find_text(index, key) == ES_NONE;
    return es_index_add_text(ctx, index, key, NULL);
}

const char *es_index_key(const es_index *index, size_t number)
{
    return index->keys[number].bytes;
}
