#include "records/rollout.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TIERS = 1000, LAST_PRIORITY = 1000000 };

static const double ROUNDING = 1e-12; /* of a sum of doses that were shared out before */

static const char *stratum_name(const es_rollout *rollout, size_t s)
{
    return rollout->groups->header->names[rollout->columns[s]];
}

static bool table_has(const es_table *table, const char *name)
{
    return table != NULL && es_column(table->header, name) != ES_NONE;
}

/* A column of mostly text, or one that another table names. Numbers are other facts about the
 * groups. */
static es_status is_stratum(es_context *ctx, const es_allocation *plan, size_t column, bool *is)
{
    const char *name = plan->groups->header->names[column];
    size_t n_texts = 0;
    for (size_t r = 0; r < plan->groups->n_rows; r++) {
        const char *text = NULL;
        double number = 0;
        ES_TRY(es_cell_plain(ctx, &plan->groups->rows[r], column, &text));
        n_texts += text[0] != '\0' && !es_parse_number(text, &number);
    }
    *is = table_has(plan->phases, name) || table_has(plan->given, name) ||
          2 * n_texts >= plan->groups->n_rows;
    return ES_OK;
}

static bool is_remark(const char *name)
{
    static const char *const remarks[] = {"phase",    "note",    "notes",       "comment",
                                          "comments", "remarks", "description", "source"};
    return es_find_name(remarks, ES_COUNT(remarks), name) != ES_NONE;
}

static es_status find_strata(es_context *ctx, const es_allocation *plan, size_t population,
                             es_rollout *rollout)
{
    const es_header *header = plan->groups->header;
    for (size_t s = 0; s < plan->n_strata; s++) {
        size_t column = 0;
        ES_TRY(es_need_column(ctx, header, plan->strata[s], &column));
        ES_PUSH(ctx, rollout->columns, rollout->n_columns, column);
    }
    for (size_t c = 0; plan->n_strata == 0 && c < header->n_columns; c++) {
        bool is = false;
        if (c != population && !is_remark(header->names[c]))
            ES_TRY(is_stratum(ctx, plan, c, &is));
        if (is)
            ES_PUSH(ctx, rollout->columns, rollout->n_columns, c);
    }
    return ES_OK;
}

/* The row's strata as one text, such as 65+:high. */
static es_status group_name(es_context *ctx, const es_row *row, const size_t *columns, size_t count,
                            const char **name)
{
    const char **cells = NULL;
    ES_NEW(ctx, cells, count);
    for (size_t s = 0; s < count; s++)
        cells[s] = es_cell(row, columns[s]);
    ES_ASSIGN(*name, es_join(ctx, cells, count, ":"));
    return ES_OK;
}

static es_status read_groups(es_context *ctx, const es_allocation *plan, es_rollout *rollout)
{
    const es_table *groups = plan->groups;
    size_t population = 0;
    ES_TRY(es_need_column(ctx, groups->header, "population", &population));
    ES_TRY(es_need_rows(ctx, groups));
    if (groups->n_rows > ES_MAX_DOSE_GROUPS)
        return ES_FAIL(ctx, "%s has more than %d groups; merge some", groups->header->file,
                       ES_MAX_DOSE_GROUPS);
    ES_TRY(find_strata(ctx, plan, population, rollout));
    ES_NEW(ctx, rollout->sizes, groups->n_rows);
    ES_NEW(ctx, rollout->had, groups->n_rows);
    for (size_t g = 0; g < groups->n_rows; g++) {
        const es_row *row = &groups->rows[g];
        const char *name = NULL;
        size_t number = 0;
        ES_TRY(es_cell_amount(ctx, row, population, ES_MOST_PEOPLE, NAN, &rollout->sizes[g]));
        ES_TRY(group_name(ctx, row, rollout->columns, rollout->n_columns, &name));
        ES_TRY(es_index_add_text(ctx, &rollout->names, name, &number));
        if (number != g)
            return ES_FAIL_CELL(ctx, row, ES_NONE,
                                "group '%s' is on line %zu too; name the columns that tell groups "
                                "apart with --by",
                                name, groups->rows[number].line);
    }
    return ES_OK;
}

/* A cell of a phase names one value, several parted by |, or all if it is empty or a star. */
static es_status narrow(es_context *ctx, const es_rollout *rollout, size_t s, const es_row *row,
                        bool *chosen)
{
    const size_t column = es_column(row->header, stratum_name(rollout, s));
    const char **values = NULL;
    size_t count = 0;
    ES_TRY(es_split(ctx, es_cell(row, column), '|', &values, &count));
    if (count == 0 || es_equal(values[0], "*"))
        return ES_OK;
    const es_table *groups = rollout->groups;
    for (size_t v = 0; v < count; v++) {
        bool known = false;
        for (size_t g = 0; !known && g < groups->n_rows; g++)
            known = es_same_name(values[v], es_cell(&groups->rows[g], rollout->columns[s]));
        if (!known)
            return ES_FAIL_CELL(ctx, row, column, "no group has '%s'; spell it as in %s", values[v],
                                groups->header->file);
    }
    for (size_t g = 0; g < groups->n_rows; g++)
        chosen[g] &=
            es_find_name(values, count, es_cell(&groups->rows[g], rollout->columns[s])) != ES_NONE;
    return ES_OK;
}

static es_status find_tier(es_context *ctx, es_rollout *rollout, es_tier sought, es_tier **tier)
{
    size_t t = 0;
    while (t < rollout->n_tiers &&
           (rollout->tiers[t].from != sought.from || rollout->tiers[t].priority != sought.priority))
        t++;
    if (t == MOST_TIERS)
        return ES_FAIL(ctx, "more than %d pairs of date and priority; merge some", MOST_TIERS);
    if (t == rollout->n_tiers) {
        ES_NEW(ctx, sought.caps, rollout->groups->n_rows);
        ES_PUSH(ctx, rollout->tiers, rollout->n_tiers, sought);
    }
    *tier = &rollout->tiers[t];
    return ES_OK;
}

static es_status read_phase(es_context *ctx, const es_allocation *plan, const es_row *row,
                            es_rollout *rollout, bool *chosen)
{
    es_tier sought = {.from = ES_DATE_MIN}, *tier = NULL;
    double uptake = 0;
    if (es_column(row->header, "from") != ES_NONE)
        ES_TRY(es_cell_date(ctx, row, es_column(row->header, "from"), &sought.from));
    ES_TRY(es_cell_amount(ctx, row, es_column(row->header, "priority"), LAST_PRIORITY, 1,
                          &sought.priority));
    ES_TRY(es_cell_amount(ctx, row, es_column(row->header, "uptake"), 1, plan->uptake, &uptake));
    ES_TRY_AT(ctx, find_tier(ctx, rollout, sought, &tier), "%s", es_cell_place(row, ES_NONE).text);
    for (size_t g = 0; g < rollout->groups->n_rows; g++)
        chosen[g] = true;
    for (size_t s = 0; s < rollout->n_columns; s++)
        ES_TRY(narrow(ctx, rollout, s, row, chosen));
    for (size_t g = 0; g < rollout->groups->n_rows; g++)
        if (chosen[g])
            tier->caps[g] = uptake * rollout->sizes[g];
    return ES_OK;
}

/* A misspelt column would otherwise open a phase to everyone. */
static es_status check_phase_columns(es_context *ctx, const es_header *header,
                                     const es_rollout *rollout)
{
    static const char *const own[] = {"from", "priority", "uptake"};
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *name = header->names[c];
        bool known =
            name[0] == '\0' || is_remark(name) || es_find_name(own, ES_COUNT(own), name) != ES_NONE;
        for (size_t s = 0; s < rollout->n_columns; s++)
            known |= es_same_name(name, stratum_name(rollout, s));
        if (!known)
            return ES_FAIL(ctx,
                           "%s, column %s: phases take from, priority, uptake, note and the "
                           "strata of the groups; rename or drop it",
                           header->file, name);
    }
    return ES_OK;
}

static int by_date_and_priority(const void *left, const void *right)
{
    const es_tier *a = left, *b = right;
    return a->from != b->from ? ES_COMPARE(a->from, b->from) : ES_COMPARE(a->priority, b->priority);
}

static es_status read_phases(es_context *ctx, const es_allocation *plan, es_rollout *rollout)
{
    if (plan->phases == NULL) {
        es_tier *everyone = NULL;
        ES_TRY(find_tier(ctx, rollout, (es_tier){.from = ES_DATE_MIN}, &everyone));
        for (size_t g = 0; g < rollout->groups->n_rows; g++)
            everyone->caps[g] = plan->uptake * rollout->sizes[g];
        return ES_OK;
    }
    bool *chosen = NULL;
    ES_NEW(ctx, chosen, rollout->groups->n_rows);
    ES_TRY(check_phase_columns(ctx, plan->phases->header, rollout));
    ES_TRY(es_need_rows(ctx, plan->phases));
    bool own_uptakes = true;
    for (size_t r = 0; r < plan->phases->n_rows; r++) {
        const es_row *row = &plan->phases->rows[r];
        ES_TRY(read_phase(ctx, plan, row, rollout, chosen));
        own_uptakes &= !es_cell_is_missing(row, es_column(row->header, "uptake"));
    }
    if (own_uptakes && plan->uptake != ES_ALLOCATION_DEFAULTS.uptake)
        es_warn(ctx, "--uptake has no effect, as every row of %s gives its own",
                plan->phases->header->file);
    qsort(rollout->tiers, rollout->n_tiers, sizeof *rollout->tiers, by_date_and_priority);
    return ES_OK;
}

static int by_date_and_group(const void *left, const void *right)
{
    const es_doses *a = left, *b = right;
    if (a->date != b->date)
        return ES_COMPARE(a->date, b->date);
    return a->group != b->group ? ES_COMPARE(a->group, b->group) : ES_COMPARE(a->row, b->row);
}

static es_status total_given(es_context *ctx, es_rollout *rollout, size_t column)
{
    for (const es_doses *d = rollout->doses; d < rollout->doses + rollout->n_doses; d++) {
        const char *name = es_index_key(&rollout->names, d->group);
        if (d > rollout->doses && d[-1].date == d->date && d[-1].group == d->group)
            return ES_FAIL_CELL(ctx, d->row, ES_NONE,
                                "group '%s' has this date on line %zu too; add them into one row",
                                name, d[-1].row->line);
        rollout->had[d->group] += d->doses;
        if (rollout->had[d->group] > rollout->sizes[d->group] * (1 + ROUNDING))
            return ES_FAIL_CELL(ctx, d->row, column,
                                "this brings group '%s' to %.10g first doses, and it has %.10g "
                                "people; give each day's doses, not running totals",
                                name, rollout->had[d->group], rollout->sizes[d->group]);
    }
    return ES_OK;
}

static es_status read_given(es_context *ctx, const es_table *given, es_rollout *rollout)
{
    size_t date = 0, doses = 0, *columns = NULL;
    ES_TRY(es_need_column(ctx, given->header, "date", &date));
    ES_TRY(es_need_column(ctx, given->header, "first_doses", &doses));
    ES_TRY(es_need_rows(ctx, given));
    ES_NEW(ctx, columns, rollout->n_columns);
    for (size_t s = 0; s < rollout->n_columns; s++)
        ES_TRY(es_need_column(ctx, given->header, stratum_name(rollout, s), &columns[s]));
    for (size_t r = 0; r < given->n_rows; r++) {
        es_doses entry = {.row = &given->rows[r]};
        const char *name = NULL;
        ES_TRY(es_cell_date(ctx, entry.row, date, &entry.date));
        ES_TRY(es_cell_amount(ctx, entry.row, doses, ES_MOST_PEOPLE, NAN, &entry.doses));
        ES_TRY(group_name(ctx, entry.row, columns, rollout->n_columns, &name));
        entry.group = es_index_find_text(&rollout->names, name);
        for (size_t g = 0; entry.group == ES_NONE && g < rollout->names.count; g++)
            if (es_same_name(name, es_index_key(&rollout->names, g)))
                entry.group = g;
        if (entry.group == ES_NONE)
            return ES_FAIL_CELL(ctx, entry.row, ES_NONE,
                                "there is no group '%s'; spell it as in %s", name,
                                rollout->groups->header->file);
        ES_PUSH(ctx, rollout->doses, rollout->n_doses, entry);
    }
    qsort(rollout->doses, rollout->n_doses, sizeof *rollout->doses, by_date_and_group);
    return total_given(ctx, rollout, doses);
}

es_status es_rollout_read(es_context *ctx, const es_allocation *plan, es_rollout *rollout)
{
    *rollout = (es_rollout){.groups = plan->groups};
    ES_TRY(read_groups(ctx, plan, rollout));
    ES_TRY(read_phases(ctx, plan, rollout));
    return plan->given == NULL ? ES_OK : read_given(ctx, plan->given, rollout);
}
