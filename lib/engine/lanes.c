#include "engine/lanes.h"

#include "engine/totals.h"

#include <math.h>
#include <string.h>

static size_t recent_size(const es_lanes *lanes)
{
    return lanes->cases->compiled->n_kept * lanes->cases->compiled->memory;
}

es_status es_lanes_new(es_context *ctx, const es_cases *cases, es_lanes **made)
{
    const es_compiled *compiled = cases->compiled;
    const es_program *program = &compiled->program;
    es_lanes *lanes;
    ES_ASSIGN(lanes, es_alloc_aligned(ctx, 1, sizeof *lanes));
    lanes->cases = cases;
    lanes->program = program;
    lanes->machine.series = program->series;
    ES_ASSIGN(lanes->machine.slots, es_alloc_aligned(ctx, program->n_slots, sizeof(es_slot)));
    ES_NEW(ctx, lanes->machine.pending, ES_PENDING_PER_DRAW * program->n_draws);
    ES_NEW(ctx, lanes->recent, ES_LANES * recent_size(lanes));
    ES_NEW(ctx, lanes->errors, compiled->noisy ? ES_KEPT_ERRORS : 0);
    ES_NEW(ctx, lanes->inputs, program->n_inputs);
    for (const es_preset *p = program->presets; p < program->presets + program->n_presets; p++)
        for (size_t lane = 0; lane < ES_LANES; lane++)
            lanes->machine.slots[p->slot].lane[lane] = p->value;
    for (size_t s = 0; s < compiled->settings.count; s++)
        for (size_t v = 0; v < compiled->n_varied; v++)
            lanes->settings_vary |=
                program->moves_setting[s * program->n_inputs + compiled->first_varied + v];
    *made = lanes;
    return ES_OK;
}

/* With inputs of 0, a lane that stays empty could have rates that are not numbers, which are slow.
 */
static void share_inputs(es_lanes *lanes)
{
    for (size_t i = 0; i < lanes->program->n_inputs; i++)
        for (size_t lane = 0; lane < ES_LANES; lane++)
            lanes->machine.slots[ES_SLOT_INPUTS + i].lane[lane] = lanes->inputs[i];
    lanes->begun = true;
}

static void take_state(es_lanes *lanes, size_t lane, const double *snapshot)
{
    const es_program *program = lanes->program;
    for (size_t cell = 0; cell < program->n_cells; cell++)
        lanes->machine.slots[program->state + cell].lane[lane] = snapshot[ES_SNAPSHOT_CELLS + cell];
    memcpy(es_lane_recent(lanes, lane), snapshot + ES_SNAPSHOT_CELLS + program->n_cells,
           recent_size(lanes) * sizeof *snapshot);
}

void es_lanes_load(es_lanes *lanes, size_t lane, es_case which, uint64_t seed,
                   const double *snapshot)
{
    const es_program *program = lanes->program;
    es_machine *m = &lanes->machine;
    const uint32_t bit = 1U << lane;
    es_case_inputs(lanes->cases, which, lanes->inputs);
    for (size_t i = 0; i < program->n_inputs; i++)
        m->slots[ES_SLOT_INPUTS + i].lane[lane] = lanes->inputs[i];
    if (!lanes->begun)
        share_inputs(lanes);
    if (lanes->settings_vary || which.row != lanes->which[lane].row ||
        which.policy != lanes->which[lane].policy)
        lanes->known &= ~bit;
    lanes->which[lane] = (es_case){which.row, which.policy, NULL};
    m->seed[lane] = seed;
    m->fault[lane] = 0;
    lanes->busy |= bit;
    lanes->loaded |= bit;
    lanes->fresh = snapshot == NULL ? lanes->fresh | bit : lanes->fresh & ~bit;
    es_lanes_set_stage(lanes, lane, -1);
    if (snapshot == NULL)
        return;
    m->day[lane] = (es_date)snapshot[ES_SNAPSHOT_DATE];
    lanes->cost[lane] = snapshot[ES_SNAPSHOT_COST];
    take_state(lanes, lane, snapshot);
}

static void start_fresh(es_lanes *lanes, size_t lane)
{
    const es_program *program = lanes->program;
    es_machine *m = &lanes->machine;
    const double start = lanes->settings[lane].policy.start_date;
    double *recent = es_lane_recent(lanes, lane);
    m->day[lane] = fabs(start) <= ES_DATE_MAX ? (es_date)start : 0; /* es_lanes_check reports it */
    lanes->cost[lane] = 0;
    for (size_t cell = 0; cell < program->n_cells; cell++)
        m->slots[program->state + cell].lane[lane] =
            m->slots[program->initial[cell].slot].lane[lane];
    for (size_t i = 0, size = recent_size(lanes); i < size; i++)
        recent[i] = NAN;
}

static void read_settings(es_lanes *lanes, size_t lane)
{
    const es_setting_list *list = &lanes->cases->compiled->settings;
    es_settings *settings = &lanes->settings[lane];
    settings->policy.n_stages = lanes->cases->model->n_stages;
    for (size_t s = 0; s < list->count && list->offsets[s] != ES_NONE; s++)
        *es_setting(settings, list->offsets[s]) =
            lanes->machine.slots[lanes->program->settings[s].slot].lane[lane];
}

void es_lanes_prepare(es_lanes *lanes)
{
    if (lanes->loaded == 0 && !lanes->revised)
        return;
    lanes->revised = false;
    lanes->cases->compiled->kernel(&lanes->machine, &lanes->program->prepare);
    for (uint32_t left = lanes->loaded & ~lanes->known; left != 0; left &= left - 1)
        read_settings(lanes, (size_t)__builtin_ctz(left));
    for (uint32_t left = lanes->loaded & lanes->fresh; left != 0; left &= left - 1)
        start_fresh(lanes, (size_t)__builtin_ctz(left));
    lanes->known |= lanes->loaded;
    lanes->loaded = 0;
}

static es_status check_settings(es_context *ctx, const es_lanes *lanes, size_t lane)
{
    const es_settings *settings = &lanes->settings[lane];
    ES_TRY(es_check_dates(ctx, settings));
    ES_TRY(es_policy_check(ctx, lanes->cases->model, &settings->policy));
    return es_lanes_needs(ctx, lanes, lane, NULL);
}

es_status es_lanes_check(es_context *ctx, const es_lanes *lanes, size_t lane)
{
    ES_TRY_AT(ctx, check_settings(ctx, lanes, lane), "%s",
              es_case_place(lanes->cases, lanes->which[lane]).text);
    return ES_OK;
}

void es_lanes_save(const es_lanes *lanes, size_t lane, double *snapshot)
{
    const es_program *program = lanes->program;
    snapshot[ES_SNAPSHOT_DATE] = lanes->machine.day[lane];
    snapshot[ES_SNAPSHOT_COST] = lanes->cost[lane];
    for (size_t cell = 0; cell < program->n_cells; cell++)
        snapshot[ES_SNAPSHOT_CELLS + cell] = lanes->machine.slots[program->state + cell].lane[lane];
    memcpy(snapshot + ES_SNAPSHOT_CELLS + program->n_cells, es_lane_recent(lanes, lane),
           recent_size(lanes) * sizeof *snapshot);
}

/* An empty lane makes no draws, and so costs its neighbours nothing. */
void es_lanes_release(es_lanes *lanes, size_t lane)
{
    lanes->busy &= ~(1U << lane);
    for (size_t cell = 0; cell < lanes->program->n_cells; cell++)
        lanes->machine.slots[lanes->program->state + cell].lane[lane] = 0;
}

static bool dormant_cells_are_empty(const es_lanes *lanes)
{
    const es_program *program = lanes->program;
    for (size_t i = 0; i < program->n_dormant; i++) {
        uint64_t bits[ES_LANES];
        uint64_t any = 0;
        memcpy(bits, &lanes->machine.slots[program->state + program->dormant[i]], sizeof bits);
        for (size_t lane = 0; lane < ES_LANES; lane++)
            any |= bits[lane];
        if ((any << 1) != 0) /* without the sign */
            return false;
    }
    return program->n_dormant > 0;
}

static void run_day(es_lanes *lanes)
{
    const es_compiled *compiled = lanes->cases->compiled;
    const es_program *program = lanes->program;
    es_machine *m = &lanes->machine;
    for (size_t lane = 0; lane < ES_LANES; lane++)
        m->slots[ES_SLOT_DATE].lane[lane] = m->day[lane];
    compiled->kernel(m, &program->morning);
    const es_code *step = dormant_cells_are_empty(lanes) ? &program->lean_step : &program->step;
    for (m->step = 0; m->step < program->steps; m->step++)
        compiled->kernel(m, step);
    m->step = 0;
    compiled->kernel(m, &program->evening);
}

void es_lanes_advance(es_lanes *lanes, const uint64_t *seeds, es_slot *snapshots)
{
    const es_compiled *compiled = lanes->cases->compiled;
    const es_program *program = lanes->program;
    const es_date date = (es_date)snapshots[ES_SNAPSHOT_DATE].lane[0];
    es_machine *m = &lanes->machine;
    es_slot *cells = snapshots + ES_SNAPSHOT_CELLS;
    es_slot *today = cells + program->n_cells + es_recent_index(compiled->memory, date);
    for (size_t lane = 0; lane < ES_LANES; lane++) {
        m->day[lane] = date;
        m->fault[lane] = 0;
    }
    memcpy(m->seed, seeds, sizeof m->seed);
    memcpy(m->slots + program->state, cells, program->n_cells * sizeof *cells);
    compiled->kernel(m, &program->prepare);
    run_day(lanes);
    memcpy(cells, m->slots + program->state, program->n_cells * sizeof *cells);
    for (size_t k = 0; k < compiled->n_kept; k++)
        today[k * compiled->memory] =
            m->slots[program->daily[ES_READ_OUTPUTS + compiled->kept[k]].slot];
    const es_slot cost = m->slots[program->daily[ES_READ_COST].slot];
    for (size_t lane = 0; lane < ES_LANES; lane++) {
        snapshots[ES_SNAPSHOT_COST].lane[lane] += cost.lane[lane];
        snapshots[ES_SNAPSHOT_DATE].lane[lane] = m->day[lane] = date + 1;
    }
}

void es_lanes_day(es_lanes *lanes)
{
    const es_compiled *compiled = lanes->cases->compiled;
    es_machine *m = &lanes->machine;
    run_day(lanes);
    const es_reading *daily = lanes->program->daily;
    const size_t memory = compiled->memory, size = recent_size(lanes);
    for (size_t k = 0; k < compiled->n_kept; k++) {
        const double *values = m->slots[daily[ES_READ_OUTPUTS + compiled->kept[k]].slot].lane;
        double *recent = lanes->recent + k * memory;
        for (size_t lane = 0; lane < ES_LANES; lane++)
            recent[lane * size + es_recent_index(memory, m->day[lane])] = values[lane];
    }
    const es_slot cost = m->slots[daily[ES_READ_COST].slot];
    for (size_t lane = 0; lane < ES_LANES; lane++)
        lanes->cost[lane] += cost.lane[lane];
    for (size_t lane = 0; lane < ES_LANES; lane++)
        m->day[lane] += es_lane_is_busy(lanes, lane);
    for (uint32_t left = compiled->arrivals != NULL ? lanes->busy : 0; left != 0;
         left &= left - 1) {
        const size_t lane = (size_t)__builtin_ctz(left);
        const double *state = compiled->arrivals[lanes->which[lane].row];
        if (state != NULL && state[ES_SNAPSHOT_DATE] == m->day[lane])
            take_state(lanes, lane, state);
    }
}

es_status es_lanes_fault(es_context *ctx, const es_lanes *lanes, size_t lane)
{
    const es_machine *m = &lanes->machine;
    if (m->fault[lane] == 0)
        return ES_OK;
    const es_check *check = &lanes->program->checks[m->fault[lane]];
    const es_case which = lanes->which[lane];
    const double value = m->fault_value[lane];
    es_set_error(ctx, "%s: %s is %s on %s, and must %s", check->place, check->subject,
                 isnan(value)   ? "not a number"
                 : isinf(value) ? "infinite"
                                : es_number_text(value).text,
                 es_date_text(m->day[lane] - 1).text, check->demand);
    if (lanes->cases->rows->rows[which.row].line + lanes->cases->policies->rows[which.policy].line >
        0)
        es_locate_error(ctx, "%s", es_case_place(lanes->cases, which).text);
    return ES_FAILED;
}

bool es_lanes_over(const es_lanes *lanes, size_t lane, double *beds)
{
    const es_model *model = lanes->cases->model;
    bool over = false;
    *beds = 0;
    for (size_t l = 0; l < model->n_limits; l++) {
        const size_t output = model->limits[l].output;
        if (output == ES_NONE ||
            !es_is_constrained(model->limits, l, lanes->settings[lane].policy.constraint))
            continue;
        const double excess = es_lanes_read(lanes, lane, ES_READ_OUTPUTS + output) -
                              es_lanes_capacity(lanes, lane, l);
        if (l == ES_BED_LIMIT)
            *beds = excess;
        else
            over |= excess > 0;
    }
    return over;
}
