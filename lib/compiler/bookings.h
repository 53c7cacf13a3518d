/* A step mostly moves what it draws from one cell to another. Such sums become the kernel's
 * bookings, which cost nothing for the many draws that are 0. */
#ifndef EPISTAGE_COMPILER_BOOKINGS_H
#define EPISTAGE_COMPILER_BOOKINGS_H

#include "compiler/schedule.h"

/* Takes out of the block each store of a register's own value plus and minus binomial draws, and
 * gives the block transits in their place. Draws are whole numbers, so the order of adding them to
 * a whole number does not change it. */
es_status es_find_transits(es_context *ctx, const es_graph *graph, es_block *block);

/* The block's transits as the kernel takes them. first[node] gets the number of a draw's first.
 * `nowhere` is a slot that nothing reads, for a side that has no register. */
es_status es_make_bookings(es_context *ctx, const es_block *block, uint32_t nowhere,
                           uint32_t *first, const es_booking **bookings);

#endif
