/* Sharing out each day's doses. */
#include "records/rollout.h"

#include "io/sheet.h"

#include <math.h>
#include <string.h>

enum { MOST_DAYS = 7305, MOST_ROWS = 10000000 };

/* Less than this is rounding, not a dose. */
static const double NEGLIGIBLE = 1e-9;
static const double ROUNDING = 1e-14; /* of a cap: what the sums of its doses may be off by */

static double unmet_demand(const es_rollout *rollout, const es_tier *tier, const double *today,
                           size_t g)
{
    const double left = tier->caps[g] - rollout->had[g] - today[g];
    return left > NEGLIGIBLE + ROUNDING * tier->caps[g] ? left : 0;
}

/* In proportion to size. What a full group cannot take goes round again. Returns what is left. */
static double serve_tier(const es_rollout *rollout, const es_tier *tier, double supply,
                         double *today)
{
    const size_t n_groups = rollout->groups->n_rows;
    while (supply > NEGLIGIBLE) {
        double people = 0, cut_off = 0;
        for (size_t g = 0; g < n_groups; g++)
            people += unmet_demand(rollout, tier, today, g) > 0 ? rollout->sizes[g] : 0;
        if (people == 0)
            return supply;
        for (size_t g = 0; g < n_groups; g++) {
            const double left = unmet_demand(rollout, tier, today, g);
            const double share = left > 0 ? supply * rollout->sizes[g] / people : 0;
            today[g] += fmin(share, left);
            cut_off += share - fmin(share, left);
        }
        supply = cut_off;
    }
    return 0;
}

/* Rounding may leave a sum a last digit too high, and whoever checks it will add in this order. */
static void trim_rounding(const es_rollout *rollout, const es_tier *phase, const es_tier *end,
                          double supply, double *today)
{
    const size_t n_groups = rollout->groups->n_rows;
    for (size_t g = 0; g < n_groups; g++) {
        double cap = 0;
        for (const es_tier *tier = phase; tier < end; tier++)
            cap = fmax(cap, tier->caps[g]);
        while (today[g] > 0 && rollout->had[g] + today[g] > cap)
            today[g] = fmax(0, today[g] - (rollout->had[g] + today[g] - cap));
    }
    for (;;) {
        double sum = 0;
        size_t most = 0;
        for (size_t g = 0; g < n_groups; g++) {
            sum += today[g];
            most = today[g] > today[most] ? g : most;
        }
        if (sum <= supply)
            return;
        today[most] -= sum - supply;
    }
}

/* The tiers in force on a date: none before the first phase. */
static void find_phase(const es_rollout *rollout, es_date date, const es_tier **phase,
                       const es_tier **end)
{
    *phase = *end = rollout->tiers;
    for (; *end < rollout->tiers + rollout->n_tiers && (*end)->from <= date; ++*end)
        if ((*end)->from != (*phase)->from)
            *phase = *end;
}

typedef struct {
    es_dated deliveries;
    double rate;
    es_date first, last;
    double stock, unused;
} supply_line;

static es_status open_supply(es_context *ctx, const es_allocation *plan, const es_rollout *rollout,
                             supply_line *supply)
{
    /* A rate that is not given is NaN. */
    *supply = (supply_line){.rate = fmax(plan->daily_doses, 0)};
    for (size_t g = 0; g < rollout->groups->n_rows; g++)
        supply->rate += fmax(plan->weekly_share, 0) / ES_WEEK * rollout->sizes[g];
    if (plan->supply == NULL)
        return ES_OK;
    size_t column = es_column(plan->supply->header, "first_doses");
    if (column == ES_NONE)
        ES_TRY(es_need_column(ctx, plan->supply->header, "doses", &column));
    return es_dated_read(ctx, plan->supply, column, false, &supply->deliveries);
}

static es_status choose_days(es_context *ctx, const es_allocation *plan, const es_rollout *rollout,
                             supply_line *supply)
{
    supply->first = plan->from;
    if (rollout->n_doses > 0) {
        const es_date given_until = rollout->doses[rollout->n_doses - 1].date;
        if (plan->from != ES_DATE_MIN && plan->from <= given_until)
            return ES_FAIL(ctx, "%s has doses up to %s; give a --from after that, or none",
                           plan->given->header->file, es_date_text(given_until).text);
        if (plan->from == ES_DATE_MIN) {
            supply->first = given_until + 1;
            es_note(ctx, "going on from %s, the day after the last dose given; --from changes that",
                    es_date_text(supply->first).text);
        }
    }
    if (supply->first == ES_DATE_MIN)
        supply->first = plan->supply != NULL ? supply->deliveries.first : rollout->tiers[0].from;
    if (supply->first == ES_DATE_MIN)
        return ES_FAIL_AS(ctx, ES_USAGE, "nothing says when doses begin; give --from");
    if (plan->supply != NULL && supply->deliveries.first < supply->first)
        es_note(ctx, "the supply before %s is left out", es_date_text(supply->first).text);
    supply->last = plan->until;
    if (plan->supply != NULL && !plan->carry_over && supply->deliveries.last < supply->last)
        supply->last = supply->deliveries.last;
    return ES_OK;
}

/* Sets *done when no later day can give a dose. */
static es_status allocate_day(es_context *ctx, const es_allocation *plan, es_rollout *rollout,
                              supply_line *supply, es_date date, double *today, bool *done)
{
    const double delivered = es_dated_value(&supply->deliveries, date);
    const double available = supply->stock + supply->rate + (isnan(delivered) ? 0 : delivered);
    const es_tier *phase = NULL, *end = NULL;
    find_phase(rollout, date, &phase, &end);
    memset(today, 0, rollout->groups->n_rows * sizeof *today);
    double left = available;
    for (const es_tier *tier = phase; tier < end; tier++)
        left = serve_tier(rollout, tier, left, today);
    trim_rounding(rollout, phase, end, available, today);
    for (size_t g = 0; g < rollout->groups->n_rows; g++) {
        rollout->had[g] += today[g];
        if (today[g] > 0)
            ES_PUSH(ctx, rollout->doses, rollout->n_doses, (es_doses){date, g, today[g], NULL});
    }
    supply->stock = plan->carry_over ? left : 0;
    const bool all_served = left > NEGLIGIBLE && end == rollout->tiers + rollout->n_tiers;
    supply->unused += all_served || plan->carry_over ? 0 : left;
    *done = all_served || (plan->supply != NULL && date >= supply->deliveries.last &&
                           supply->stock <= NEGLIGIBLE);
    return ES_OK;
}

static es_status doses_row(es_sheet *sheet, const es_rollout *rollout, const es_doses *doses)
{
    const es_row *group = &rollout->groups->rows[doses->group];
    es_sheet_text(sheet, es_date_text(doses->date).text, "date");
    for (size_t s = 0; s < rollout->n_columns; s++)
        es_sheet_text(sheet, es_cell(group, rollout->columns[s]), "%s",
                      group->header->names[rollout->columns[s]]);
    es_sheet_number(sheet, doses->doses, "first_doses");
    return es_sheet_end_row(sheet);
}

es_status es_allocate(es_context *ctx, const es_allocation *plan, es_writer *out)
{
    es_rollout rollout;
    supply_line supply;
    double *today = NULL;
    ES_TRY(es_rollout_read(ctx, plan, &rollout));
    ES_TRY(open_supply(ctx, plan, &rollout, &supply));
    ES_TRY(choose_days(ctx, plan, &rollout, &supply));
    ES_NEW(ctx, today, plan->groups->n_rows);
    const size_t n_given = rollout.n_doses;
    bool done = false;
    for (es_date date = supply.first; !done && date <= supply.last; date++) {
        if (date - supply.first >= MOST_DAYS || rollout.n_doses > MOST_ROWS)
            return ES_FAIL(ctx,
                           "the schedule passes 20 years or %d rows; raise the supply, or "
                           "give --until",
                           MOST_ROWS);
        ES_TRY(allocate_day(ctx, plan, &rollout, &supply, date, today, &done));
    }
    if (rollout.n_doses == 0)
        return ES_FAIL_AS(ctx, ES_NO_ANSWER,
                          "no dose can be given; check that the supply falls within a phase, and "
                          "between --from and --until");
    if (rollout.n_doses == n_given)
        es_warn(ctx, "no dose is added to those given: there is no supply or no room after them");
    if (supply.unused >= 0.5)
        es_warn(ctx, "%.0f doses found no eligible group on their day; --carry-over keeps them",
                supply.unused);
    es_sheet sheet = {ctx, out, .naming = true};
    for (size_t d = 0; d < rollout.n_doses; d++)
        ES_TRY_ROW(&sheet, doses_row(&sheet, &rollout, &rollout.doses[d]));
    return ES_OK;
}
