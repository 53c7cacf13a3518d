/* The regions' weeks in order of risk, and their table. */
#include "present/overview/week.h"

#include "io/sheet.h"
#include "io/words.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Stale is a week after the next report was due, or a week behind the newest region. */
static void mark_stale(es_region_week *weeks, size_t count, es_date today)
{
    es_date newest = ES_DATE_MIN;
    for (const es_region_week *w = weeks; w < weeks + count; w++)
        newest = w->known && w->newest > newest ? w->newest : newest;
    for (es_region_week *w = weeks; w < weeks + count; w++)
        w->stale = w->known && (today - w->newest > w->period + ES_WEEK ||
                                newest - w->newest >= ES_WEEK || isnan(w->value));
}

static double rank_of(const es_region_week *w, double risk)
{
    return w->error != NULL || isnan(risk) ? -1 : risk;
}

static int by_risk(const void *left, const void *right)
{
    const es_region_week *a = left, *b = right;
    double lead = rank_of(b, b->risk) - rank_of(a, a->risk);
    lead = lead != 0 ? lead : rank_of(b, b->risk_soon) - rank_of(a, a->risk_soon);
    return lead != 0 ? (lead > 0 ? 1 : -1) : strcmp(a->region, b->region);
}

static const char *status_of(const es_region_week *w)
{
    return w->error != NULL        ? "failed"
           : w->infeasible != NULL ? "infeasible"
           : es_is_over_limit(w)   ? "over_limit"
                                   : "ok";
}

static void write_date(es_sheet *sheet, bool known, es_date date, const char *name)
{
    es_sheet_text(sheet, known && date != ES_NO_DATE ? es_date_text(date).text : "", "%s", name);
}

static void write_stage(es_sheet *sheet, const es_region_week *w)
{
    const bool known = w->known, fresh = w->error == NULL;
    write_date(sheet, known, w->morning, "date");
    write_date(sheet, known, w->newest, "data_date");
    es_sheet_text(sheet, !known ? "" : w->stale ? "yes" : "no", "stale");
    es_sheet_text(sheet, known ? w->stages[w->stage].name : "", "stage");
    es_sheet_text(sheet, fresh ? w->stages[w->previous].name : "", "previous_stage");
    es_sheet_text(sheet, !fresh ? "" : w->changed ? "yes" : "no", "changed");
    write_date(sheet, known, w->since, "stage_since");
    es_sheet_text(sheet, known ? w->stages[w->stage].action : "", "action");
    es_sheet_text(sheet, fresh ? w->reason : "", "reason");
}

static es_status write_levels(es_context *ctx, es_sheet *sheet, const es_region_week *w)
{
    const bool fresh = w->error == NULL, rises = fresh && w->next != ES_NONE;
    const char *thresholds = "";
    for (size_t s = 1; fresh && w->has_thresholds && s < w->n_stages; s++)
        ES_ASSIGN(thresholds, es_format(ctx, "%s%s%s", thresholds, s > 1 ? "/" : "",
                                        es_level_text(w->stages[s].threshold).text));
    es_sheet_text(sheet, fresh ? w->indicator : "", "indicator");
    es_sheet_number(sheet, fresh ? w->value : NAN, "value");
    es_sheet_text(sheet, !fresh ? "" : *w->unit == '\0' ? "level" : w->unit, "unit");
    es_sheet_number(sheet, fresh ? round(w->value / w->population * 1e7) / 100 : NAN, "per_100000");
    es_sheet_text(sheet, rises ? w->stages[w->next].name : "", "next_stage");
    es_sheet_number(sheet, rises ? w->stages[w->next].threshold : NAN, "next_threshold");
    es_sheet_text(sheet, thresholds, "thresholds");
    es_sheet_text(sheet, fresh ? w->chosen_on : "", "chosen_on");
    return ES_OK;
}

static es_status write_row(es_context *ctx, es_sheet *sheet, const es_region_week *w)
{
    const bool fresh = w->error == NULL;
    const char *brief;
    ES_ASSIGN(brief, es_format(ctx, "%s/brief.html", w->folder));
    es_sheet_text(sheet, w->region, "region");
    es_sheet_text(sheet, w->name, "name");
    es_sheet_text(sheet, status_of(w), "status");
    write_stage(sheet, w);
    ES_TRY(write_levels(ctx, sheet, w));
    es_sheet_number(sheet, fresh ? w->risk : NAN, "p_over_capacity");
    es_sheet_number(sheet, fresh ? w->risk_low : NAN, "p_over_capacity_lo");
    es_sheet_number(sheet, fresh ? w->risk_high : NAN, "p_over_capacity_hi");
    es_sheet_number(sheet, fresh ? w->risk_soon : NAN, "p_over_capacity_4w");
    es_sheet_number(sheet, fresh ? w->risk_limit : NAN, "risk_limit");
    es_sheet_text(sheet, w->known ? brief : "", "brief");
    es_sheet_text(sheet, !fresh ? w->error : w->infeasible != NULL ? w->infeasible : "", "error");
    es_sheet_text(sheet, fresh ? w->caveats : "", "caveats");
    return es_sheet_end_row(sheet);
}

es_status es_overview(es_context *ctx, const es_table *folders, const es_overview_options *options,
                      es_writer *out)
{
    const size_t count = folders->n_rows;
    size_t folder, region;
    es_region_week *weeks;
    ES_TRY(es_need_column(ctx, folders->header, "folder", &folder));
    ES_TRY(es_need_column(ctx, folders->header, "region", &region));
    if (count == 0)
        return ES_FAIL(ctx, "%s has a header and no rows; give what split-regions wrote",
                       folders->header->file);
    ES_NEW(ctx, weeks, count);
    for (size_t i = 0; i < count; i++) {
        weeks[i].region = es_cell(&folders->rows[i], region);
        weeks[i].folder = es_cell(&folders->rows[i], folder);
        ES_TRY(es_week_read(ctx, &weeks[i]));
        if (weeks[i].error != NULL)
            es_warn(ctx, "%s failed: %s", weeks[i].region, weeks[i].error);
        else if (weeks[i].infeasible != NULL)
            es_warn(ctx, "%s: no thresholds keep the limit", weeks[i].region);
    }
    mark_stale(weeks, count, options->today);
    qsort(weeks, count, sizeof *weeks, by_risk);
    if (!options->table)
        return es_write_overview_page(ctx, weeks, count, options, out);
    es_sheet sheet = {ctx, out, .naming = true};
    for (size_t i = 0; i < count; i++)
        ES_TRY_ROW(&sheet, write_row(ctx, &sheet, &weeks[i]));
    return ES_OK;
}
