#include "decide/experiment/weighted.h"

#include <math.h>
#include <stdlib.h>

es_status es_weights_as_copies(es_context *ctx, double *weights, size_t count)
{
    /* Beyond this, totals of copies would no longer be exact. */
    const double most_copies = 0x1p52 / (double)count;
    double largest = 0;
    bool whole = true;
    for (size_t i = 0; i < count; i++) {
        largest = fmax(largest, weights[i]);
        whole = whole && weights[i] == floor(weights[i]);
    }
    if (largest == 0)
        return ES_FAIL(ctx, "every weight is 0; give some future a positive one");
    if (whole && largest < most_copies)
        return ES_OK;

    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        weights[i] /= largest;
        sum += weights[i];
        squares += weights[i] * weights[i];
    }
    for (size_t i = 0; i < count; i++)
        weights[i] *= sum / squares;
    return ES_OK;
}

static int by_value(const void *a, const void *b)
{
    const es_weighted *x = a;
    const es_weighted *y = b;
    if (x->value != y->value)
        return x->value < y->value ? -1 : 1;
    return ES_COMPARE(x->weight, y->weight);
}

static size_t drop_weightless(es_weighted *items, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (items[i].weight > 0)
            items[kept++] = items[i];
    return kept;
}

/* Lay the copies end to end. The quantile is their mean over one copy's width, starting at
 * level * (copies - 1). It is summed as rises from the first value, to keep ties exact. */
double es_weighted_quantile(es_weighted *items, size_t count, double level)
{
    count = drop_weightless(items, count);
    qsort(items, count, sizeof *items, by_value);
    double copies = 0;
    for (size_t i = 0; i < count; i++)
        copies += items[i].weight;
    const double start = level * fmax(copies - 1, 0);

    size_t i = 0;
    double passed = items[0].weight;
    while (i + 1 < count && passed <= start)
        passed += items[++i].weight;
    double quantile = items[i].value;
    while (i + 1 < count && passed < fmin(start + 1, copies)) {
        quantile += (start - (passed - 1)) * (items[i + 1].value - items[i].value);
        passed += items[++i].weight;
    }
    return quantile;
}
