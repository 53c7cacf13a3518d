/* How the state moves: one step by the model's method, and the end of the day. */
#ifndef EPISTAGE_MODEL_COMPILER_DYNAMICS_H
#define EPISTAGE_MODEL_COMPILER_DYNAMICS_H

#include "model/compiler/lower.h"

typedef struct {
    es_node *state; /* afterwards */
    es_node *links; /* the people who took each; ES_UNKNOWN for those of the other phase */
} es_move;

/* `view` gives the date, the stage and the state before. */
es_status es_lower_step(es_compiler *c, const es_view *view, es_move *move);
/* The same per day, in the limit of short steps: the state's derivative and the links' speeds. */
es_status es_lower_speeds(es_compiler *c, const es_view *view, es_move *move);
/* Transfers and updates. The view's links are the day's totals. */
es_status es_lower_evening(es_compiler *c, const es_view *view, es_move *move);

/* dormant.c: lists the cells that start empty, and that no step can fill while all of them are. */
es_status es_find_dormant(const es_compiler *c, const es_node *initial, es_program *program);

/* Shared by the methods. */
typedef struct {
    es_compiler *c;
    es_view *view;
    bool random;
    es_node *rates;             /* by link */
    es_node *links;             /* by link */
    es_node *inflow;            /* by cell */
    size_t *first_exit;         /* by cell */
    size_t *first_split, *next; /* by link; `next` has the same source */
} es_mover;

/* Reads the rates of the transfers, or of all other flows, and with `checked` tests their range.
 * The move gets the mover's links, and a state to fill in. */
es_status es_mover_init(es_compiler *c, const es_view *view, bool transfers, bool checked,
                        es_mover *mover, es_move *move);
const es_flow *es_link_flow(const es_mover *m, size_t link);
es_node es_draw_binomial(es_mover *m, size_t link, es_node trials, es_node chance);
es_node es_draw_poisson(es_mover *m, size_t link, es_node mean);
/* Sends the people down a link, and on to the flows that split it. */
void es_deliver(es_mover *m, size_t link, es_node count);
/* A link's hazard per head and day. */
es_node es_hazard(es_mover *m, size_t link);
/* The sum of those of a cell's exits, times a sign of 1 or -1. Amounts are left out. */
es_node es_exit_hazard(es_mover *m, size_t cell, double sign);

/* Stops a path whose cells decay too fast for a Runge-Kutta step. `speeds` is by cell. */
es_status es_check_stability(es_mover *m, const es_node *speeds);
/* Stops a path on which an amount takes people who are not there. `speeds` is by link, and both it
 * and the state are those of the step's end. */
es_status es_check_amounts(es_compiler *c, const es_node *speeds, const es_node *state);

/* status.c: adjusts or refuses the flow's rate, which is given over the flow's axes. */
es_status es_fit_to_statuses(es_compiler *c, es_view *view, const es_flow *flow, es_array *rate);

#endif
