/* Which inputs can change which results, so that cases can share the work that they cannot. */
#include "model/compiler/schedule.h"

#include <math.h>
#include <string.h>

/* What each node is during history, or NaN where that depends on more than the stage. */
static void values_in_history(const es_graph *g, double *values)
{
    for (size_t n = 0; n < g->count; n++) {
        const es_node_data *node = &g->nodes[n];
        values[n] = NAN;
        if (node->kind != ES_OPERATION) {
            if (node->kind == ES_CONSTANT || node->id == ES_SLOT_STAGE)
                values[n] = node->kind == ES_CONSTANT ? node->value : -1;
            continue;
        }
        const double a = values[node->args[0]];
        const double b = values[node->args[1]];
        const double c = values[node->args[2]];
        if (node->op < ES_OP_LOOKUP && !isnan(a) && !isnan(b) && !isnan(c))
            values[n] = es_apply(node->op, a, b, c);
    }
}

/* With `known`, a choice that history has settled is followed one way only. */
static void trace(const es_compiler *c, const double *known, bool *marks, bool *inputs)
{
    for (size_t n = c->graph.count; n-- > 0;) {
        const es_node_data *node = &c->graph.nodes[n];
        if (!marks[n])
            continue;
        if (node->kind == ES_REGISTER && node->phase == ES_PER_CASE)
            inputs[node->id - ES_SLOT_INPUTS] = true;
        if (known != NULL && node->op == ES_OP_SELECT && !isnan(known[node->args[0]]))
            marks[node->args[known[node->args[0]] != 0 ? 1 : 2]] = true;
        else
            marks[node->args[0]] = marks[node->args[1]] = marks[node->args[2]] = true;
    }
}

static void mark_path(const es_compiler *c, const es_plan *plan, const es_nodes *path, bool *marks)
{
    memset(marks, 0, c->graph.count * sizeof *marks);
    for (size_t i = 0; i < path->count; i++)
        marks[path->items[i]] = true;
    for (const es_block *b = plan->blocks; b < plan->blocks + plan->n_blocks; b++)
        for (size_t i = 0; i < b->n_stores; i++)
            marks[b->stores[i].value] = true;
}

es_status es_trace_inputs(es_compiler *c, const es_plan *plan, const es_nodes *path,
                          const es_node *settings, es_program *program)
{
    const size_t n_inputs = c->source->n_inputs;
    bool *marks, *moves;
    double *known;
    ES_NEW(c->ctx, marks, c->graph.count);
    ES_NEW(c->ctx, known, c->graph.count);
    ES_NEW(c->kept, moves, (2 + c->source->n_settings) * n_inputs);
    program->moves_path = moves;
    program->moves_history = moves + n_inputs;
    program->moves_setting = moves + 2 * n_inputs;

    mark_path(c, plan, path, marks);
    trace(c, NULL, marks, moves);
    values_in_history(&c->graph, known);
    mark_path(c, plan, path, marks);
    trace(c, known, marks, moves + n_inputs);
    for (size_t s = 0; s < c->source->n_settings; s++) {
        if (es_is_constant(&c->graph, settings[s]))
            continue;
        memset(marks, 0, c->graph.count * sizeof *marks);
        marks[settings[s]] = true;
        trace(c, NULL, marks, moves + (2 + s) * n_inputs);
    }
    return ES_OK;
}
