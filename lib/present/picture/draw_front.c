/* Trade-offs: rows as points, and the steps through those that no other row beats on both axes. */
#include "present/picture/kinds.h"
#include "present/picture/runs.h"

#include <math.h>

/* With more rows, names and intervals would hide the points. */
enum { MOST_NAMED = 12, MOST_INTERVALS = 60, MOST_NOTES = 200 };

typedef struct {
    es_variable x, y;
    const char **names;
    const double *dominated; /* as the stream has it, or NULL to judge by these two axes */
    const char *best, *beaten;
} trade_off;

/* Draws the steps, and says which rows are on them. */
static es_status add_steps(es_context *ctx, es_panel *panel, const trade_off *trade, es_rows rows,
                           bool *on_front)
{
    es_mark last = {.x = NAN, .y = INFINITY};
    ES_TRY(es_sorted_rows(ctx, &trade->x, &trade->y, rows, &rows));
    es_add_layer(panel, NULL, (es_style){.shape = ES_LINE, .colour = ES_NAVY, .fade = 0.4});
    for (size_t i = 0; i < rows.count; i++) {
        const es_mark at = {.x = trade->x.values[rows.items[i]],
                            .y = trade->y.values[rows.items[i]]};
        if (at.y < last.y) {
            if (isfinite(last.y))
                es_add_point(panel, at.x, last.y);
            last = at;
            es_add_point(panel, at.x, at.y);
        }
        on_front[rows.items[i]] = at.x == last.x && at.y == last.y;
    }
    return ES_OK;
}

static es_status add_trade_off(es_context *ctx, const es_subject *subject, es_panel *panel,
                               const trade_off *trade)
{
    const size_t n_rows = subject->table.n_rows;
    const double *x = trade->x.values, *y = trade->y.values;
    bool *best;
    size_t marked;
    ES_NEW(ctx, best, n_rows);
    ES_TRY(add_steps(ctx, panel, trade, subject->all, best));
    for (size_t r = 0; trade->dominated != NULL && r < n_rows; r++)
        best[r] = trade->dominated[r] == 0;
    ES_TRY(es_find_marked(ctx, subject, &marked));
    if (marked != ES_NONE)
        es_add_note(panel, trade->names[marked], ES_BESIDE,
                    (es_mark){.x = x[marked], .y = y[marked]});
    for (int pass = 0; pass < 2; pass++) {
        const es_style beaten = {.shape = ES_POINTS, .colour = ES_GREY, .pattern = 5, .size = 0.8};
        es_add_layer(panel, pass == 0 ? trade->beaten : trade->best,
                     pass == 0 ? beaten : es_group_style(ES_POINTS, 0));
        for (size_t r = 0; r < n_rows; r++) {
            if (best[r] != pass || !isfinite(x[r] + y[r]))
                continue;
            es_add_point(panel, x[r], y[r]);
            if (r != marked && (best[r] || n_rows <= MOST_NAMED) && panel->n_notes < MOST_NOTES)
                es_add_note(panel, trade->names[r], ES_BESIDE, (es_mark){.x = x[r], .y = y[r]});
        }
    }
    if (marked != ES_NONE)
        es_add_points(panel, trade->names[marked], ES_MARKED_STYLE, &trade->x, &trade->y,
                      (es_rows){&marked, 1});
    return ES_OK;
}

static es_status add_risk_intervals(es_context *ctx, const es_subject *subject, es_panel *panel,
                                    const trade_off *trade)
{
    es_variable low, high;
    ES_TRY(es_read_interval(ctx, subject, trade->x.name, &low, &high));
    if (low.values == NULL || subject->table.n_rows > MOST_INTERVALS)
        return ES_OK;
    es_add_layer(panel, "95% interval", (es_style){.shape = ES_LINE, .colour = ES_PALE});
    for (size_t r = 0; r < subject->table.n_rows; r++)
        es_add_segment(panel, low.values[r], trade->y.values[r], high.values[r],
                       trade->y.values[r]);
    return ES_OK;
}

/* A policy that has only a number for a name is better known by its thresholds. */
static es_status name_policies(es_context *ctx, const es_subject *subject, const char ***names)
{
    const es_table *table = &subject->table;
    const size_t policy = es_column(table->header, "policy");
    const char *policy_only = "policy";
    const bool summary =
        !es_has_column(subject, "p_over_capacity") || es_has_column(subject, "first_date");
    bool renamed = false;
    ES_TRY(es_name_rows(ctx, subject,
                        summary ? es_case_columns(table->header) : (es_names){&policy_only, 1},
                        names));
    for (size_t r = 0; r < table->n_rows && !summary; r++) {
        es_buffer name = {.ctx = ctx};
        double number;
        const char *given = es_cell(&table->rows[r], policy);
        for (size_t c = 0; c < table->header->n_columns; c++)
            if (es_name_matches(table->header->names[c], "threshold_*"))
                es_appendf(&name, "%s%s", name.length > 0 ? "/" : "", es_cell(&table->rows[r], c));
        ES_TRY(name.failed ? ES_FAILED : ES_OK);
        if (name.length > 0 &&
            (*given == '\0' || es_parse_number(given, &number) || es_equal(given, name.bytes))) {
            (*names)[r] = name.bytes;
            renamed = true;
        }
    }
    if (renamed)
        es_add_caption(subject->figure, "Labels give the thresholds, mildest stage first.");
    return ES_OK;
}

es_status es_draw_front(es_context *ctx, es_subject *subject)
{
    static const char *const risks[] = {"p_over_capacity", "p_over_icu", "p_over_beds"};
    trade_off trade = {.best = "none is both cheaper and safer", .beaten = "beaten by another"};
    const char *risk = subject->options->x;
    es_panel *panel;
    double limit;
    const char *changes;
    ES_TRY(es_take_summary(ctx, subject, es_write_by_policy));
    ES_TRY(es_changes_since(ctx, subject->model, &subject->table, &changes));
    if (*changes != '\0')
        es_warn(ctx, "%s changed after these risks were worked out", changes);
    for (size_t i = 0; i < ES_COUNT(risks) && risk == NULL; i++)
        if (*es_field(&subject->table.rows[0], risks[i]) != '\0')
            risk = risks[i];
    ES_TRY(es_read_numbers(ctx, subject, risk != NULL ? risk : risks[0], &trade.x));
    ES_TRY(es_read_numbers(
        ctx, subject, subject->options->y != NULL ? subject->options->y : "mean_cost", &trade.y));
    ES_TRY(name_policies(ctx, subject, &trade.names));
    trade.x.axis.from_zero = true;
    if (subject->options->log)
        trade.y.axis.scale = ES_LOGS;
    subject->figure->title = "Cost against risk";
    ES_TRY(es_add_panel(subject->figure, NULL, trade.x.axis, trade.y.axis, &panel));
    ES_TRY(es_parameter_value(ctx, subject->model, &subject->table.rows[0], "risk_limit", &limit));
    if (!isnan(limit)) {
        es_add_layer(panel,
                     es_figure_text(subject->figure, "limit of %s", es_percent_text(limit).text),
                     ES_LIMIT_STYLE);
        es_add_segment(panel, limit, -INFINITY, limit, INFINITY);
    }
    ES_TRY(add_risk_intervals(ctx, subject, panel, &trade));
    return add_trade_off(ctx, subject, panel, &trade);
}

es_status es_draw_pareto(es_context *ctx, es_subject *subject)
{
    trade_off trade = {.best = "on the Pareto front", .beaten = "dominated"};
    const char *strategy = es_strategy_column(subject);
    es_panel *panel;
    ES_TRY(es_read_two_outcomes(ctx, subject, &trade.x, &trade.y));
    es_names keys = es_columns_before(subject->table.header, "*_regret");
    if (keys.count == subject->table.header->n_columns)
        keys = (es_names){&strategy, 1};
    ES_TRY(es_name_rows(ctx, subject, keys, &trade.names));
    if (es_has_column(subject, "dominated")) {
        es_variable dominated;
        ES_TRY(es_read_numbers(ctx, subject, "dominated", &dominated));
        trade.dominated = dominated.values;
    }
    subject->figure->title = "The Pareto front";
    es_add_caption(subject->figure, "Each point is a strategy. Lower is better on both axes.");
    ES_TRY(es_add_panel(subject->figure, NULL, trade.x.axis, trade.y.axis, &panel));
    return add_trade_off(ctx, subject, panel, &trade);
}
