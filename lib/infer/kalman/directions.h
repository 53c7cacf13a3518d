/* The few numbers in which a model's state is uncertain. A compartment's are its logarithm in
 * each group, such as a virus, and its ages keep their shares. */
#ifndef EPISTAGE_INFER_KALMAN_DIRECTIONS_H
#define EPISTAGE_INFER_KALMAN_DIRECTIONS_H

#include "epistage/paths.h"
#include "infer/prefixed.h"
#include "model/definitions.h"

typedef struct {
    const es_stock *stock; /* NULL for a number that is kept after the snapshot */
    size_t index;          /* a compartment's group, or a state's cell */
    size_t *cells;         /* in a snapshot */
    size_t n_cells;
    bool logarithmic;
    ptrdiff_t to_reserve; /* from a cell to that of S, which makes up for it; or 0 */
} es_direction;

/* The dimensions of people along which the model's learnt states differ. */
es_axes es_group_axes(const es_model *model);
/* Whether the fit learns a state: it has noise, or the model has doubt_<name>. */
bool es_is_learnt(const es_model *model, const es_stock *stock);
/* Whether the fit moves a compartment: people leave it, and it is not S. */
bool es_is_transient(const es_model *model, const es_stock *stock);

/* How many a stock has, and one of them. */
size_t es_count_directions(const es_model *model, const es_stock *stock);
es_status es_direction_make(es_context *ctx, const es_model *model, const es_stock *stock,
                            size_t index, es_direction *direction);

double es_measure_along(const es_direction *direction, const double *snapshot);
void es_move_along(const es_direction *direction, double distance, double *snapshot);
/* Makes all people whole, and keeps each compartment's total to within one. */
void es_round_people(const es_model *model, uint64_t seed, double *snapshot);

/* A probe for one stratum of a value that is never negative, or NULL with the error set. */
const char *es_probe_at(es_context *ctx, const es_model *model, const char *expression,
                        es_axes axes, size_t cell);

#endif
