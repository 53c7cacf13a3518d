/* The overview's page: what needs attention, and then each region. */
#include "present/overview/week.h"

#include "epistage/caveats.h"
#include "epistage/text.h"
#include "io/builtin.h"

#include <math.h>
#include <string.h>

typedef enum { CHANGED, INFEASIBLE, OVER_LIMIT, STALE, FAILED, N_MARKS } mark;

static const struct {
    const char *style, *label;
} marks[N_MARKS] = {{"changed", "Stage changed"},
                    {"alarm", "No thresholds keep the limit"},
                    {"alarm", "Risk over the limit"},
                    {"stale", "Stale data"},
                    {"alarm", "Failed"}};

static bool has_mark(const es_region_week *w, mark which)
{
    const bool sound = w->error == NULL, infeasible = sound && w->infeasible != NULL;
    const bool has[N_MARKS] = {sound && w->changed, infeasible, !infeasible && es_is_over_limit(w),
                               sound && w->stale, !sound};
    return has[which];
}

static void add_stage(es_page *page, const es_week_stage *stage)
{
    es_appendf(&page->html, "<span class=\"chip\" style=\"border-color:#%06x\">",
               (unsigned)stage->colour);
    es_html(page, "%s</span>", stage->name);
}

static size_t count_in_stage(const es_region_week *weeks, size_t count, size_t stage)
{
    size_t found = 0;
    for (const es_region_week *w = weeks; w < weeks + count; w++)
        found += w->error == NULL && w->has_thresholds && w->stage == stage;
    return found;
}

static void add_summary(es_page *page, const es_region_week *weeks, size_t count,
                        const es_region_week *newest)
{
    bool any = false;
    es_html(page, "<p class=\"tally\">");
    for (size_t s = newest != NULL ? newest->n_stages : 0; s-- > 0;)
        if (count_in_stage(weeks, count, s) > 0) {
            es_appendf(&page->html, "<span><b>%zu</b> in ", count_in_stage(weeks, count, s));
            add_stage(page, &newest->stages[s]);
            es_html(page, "</span> ");
        }
    es_html(page, "</p>\n");
    for (mark m = 0; m < N_MARKS; m++) {
        size_t found = 0;
        for (size_t i = 0; i < count; i++) {
            if (!has_mark(&weeks[i], m))
                continue;
            if (found++ == 0)
                es_html(page, "<p><span class=\"mark %s\">%s</span> ", marks[m].style,
                        marks[m].label);
            es_appendf(&page->html, "%s<a href=\"#r%zu\">", found > 1 ? ", " : "", i + 1);
            es_html(page, "%s</a>", weeks[i].name);
        }
        es_append(&page->html, found > 0 ? "</p>\n" : "");
        any |= found > 0;
    }
    if (!any)
        es_html(page, "<p>No stage changed, and all data are fresh.</p>\n");
}

/* Whatever a folder is called, its link is a path and never a scheme or a host. */
static void add_link(es_page *page, const es_region_week *w)
{
    es_append(&page->html, *w->folder == '/' ? "<a href=\"/." : "<a href=\"");
    for (const char *c = w->folder; *c != '\0'; c++) {
        const bool plain = strchr("/.-_", *c) != NULL || (*c >= '0' && *c <= '9') ||
                           ((*c | ' ') >= 'a' && (*c | ' ') <= 'z');
        es_appendf(&page->html, plain ? "%c" : "%%%02X", (unsigned char)*c);
    }
    es_html(page, "/brief.html\">%s</a>", w->name);
}

static void add_place(es_page *page, const es_region_week *w)
{
    es_html(page, "<div class=\"place\"><h3>");
    if (w->error == NULL)
        add_link(page, w);
    else
        es_html(page, "%s", w->name);
    es_html(page, "</h3>");
    if (w->error == NULL && w->has_thresholds) {
        add_stage(page, &w->stages[w->stage]);
        if (w->changed)
            es_html(page, " <small>%s from %s</small>", w->stage > w->previous ? "up" : "down",
                    w->stages[w->previous].name);
        else if (w->since != ES_NO_DATE)
            es_html(page, " <small>since %s</small>", es_long_date_text(w->since).text);
    } else if (w->error == NULL) {
        es_html(page, "<small>No stage is called; it stays in %s</small>",
                w->stages[w->stage].name);
    }
    es_html(page, "</div>");
}

static void add_count(es_page *page, const es_region_week *w)
{
    es_html(page, "<div class=\"count\">");
    if (isnan(w->value))
        es_html(page, "<b>No count</b>");
    else
        es_html(page, "<b>%s</b> %s %s", es_rounded_text(w->value, 3).text, w->indicator, w->unit);
    if (isfinite(w->value / w->population))
        es_html(page, "<small>%s per 100,000</small>",
                es_rounded_text(w->value / w->population * 1e5, 2).text);
    if (w->next != ES_NONE)
        es_html(page, "<small>%s at %s</small>", w->stages[w->next].name,
                es_rounded_text(w->stages[w->next].threshold, 3).text);
    else if (w->has_thresholds && w->stage + 1 < w->n_stages)
        es_html(page, "<small>no threshold above</small>");
    es_html(page, "</div>");
}

static void add_risk(es_page *page, const es_region_week *w)
{
    if (isnan(w->risk)) {
        es_html(page, "<div class=\"risk\"><small>No capacity is given</small></div>");
        return;
    }
    es_html(page, "<div class=\"risk\"><b class=\"%s\">%s</b> risk",
            es_is_over_limit(w) ? "over" : "", es_percent_text(w->risk).text);
    if (!w->has_thresholds)
        es_html(page, "<small>even in %s throughout</small>", w->stages[w->n_stages - 1].name);
    es_html(page, "<small>%s in 4 weeks</small><small>limit %s</small></div>",
            es_percent_text(w->risk_soon).text, es_percent_text(w->risk_limit).text);
}

static void add_mark(es_page *page, const es_region_week *w, mark which)
{
    es_html(page, "<p><span class=\"mark %s\">%s</span> ", marks[which].style, marks[which].label);
    if (which == CHANGED)
        es_html(page, "%s", w->stages[w->stage].action);
    else if (which == INFEASIBLE)
        es_html(page, "%s",
                w->has_thresholds
                    ? "The old ones stay in force."
                    : "More beds or stronger measures are needed, or the capacity is wrong.");
    else if (which == OVER_LIMIT)
        es_html(page, "New thresholds may bring it down.");
    else if (which == STALE)
        es_html(page, "The newest count is of %s.", es_long_date_text(w->newest).text);
    else
        es_html(page, "%s.", w->error);
    if (which == FAILED && w->known)
        es_html(page, " On %s it was in %s.", es_long_date_text(w->morning).text,
                w->stages[w->stage].name);
    es_html(page, "</p>");
}

static size_t count_caveats(const es_region_week *w)
{
    size_t count = *w->caveats != '\0';
    for (const char *c = strstr(w->caveats, " | "); c != NULL; c = strstr(c + 1, " | "))
        count++;
    return count;
}

static void add_region(es_page *page, const es_region_week *w, size_t number, size_t caveats_told)
{
    es_appendf(&page->html, "<li id=\"r%zu\">", number);
    add_place(page, w);
    if (w->error == NULL) {
        add_risk(page, w);
        add_count(page, w);
        es_html_week_chart(page, w);
    }
    for (mark m = 0; m < N_MARKS; m++)
        if (has_mark(w, m))
            add_mark(page, w, m);
    const size_t caveats = w->error == NULL ? count_caveats(w) : 0;
    if (caveats > caveats_told)
        es_appendf(&page->html,
                   "<p><small>Its brief has %zu warning%s of its own on the risk.</small></p>",
                   caveats - caveats_told, es_plural(caveats - caveats_told));
    es_html(page, "</li>\n");
}

/* Those that all regions have. */
static es_status add_caveats(es_context *ctx, es_page *page, const es_region_week *weeks,
                             size_t count, const es_region_week *newest, size_t *told)
{
    const char **caveats;
    size_t n_caveats;
    ES_TRY(es_split(ctx, newest->caveats, ES_CAVEAT_SEPARATOR, &caveats, &n_caveats));
    for (size_t c = 0; c < n_caveats; c++) {
        bool all = true;
        for (const es_region_week *w = weeks; w < weeks + count; w++)
            all &= w->error != NULL || strstr(w->caveats, caveats[c]) != NULL;
        if (!all)
            continue;
        es_html(page, (*told)++ == 0 ? "<ul class=\"caveats\"><li>" : "<li>");
        es_html_caveat(page, caveats[c]);
        es_html(page, "</li>");
    }
    es_append(&page->html, *told > 0 ? "</ul>\n" : "");
    return ES_OK;
}

static void add_key(es_page *page, const es_region_week *w)
{
    es_html(page, "<h2>What each stage asks</h2>\n<dl class=\"actions\">");
    for (const es_week_stage *s = w->stages; s < w->stages + w->n_stages; s++) {
        es_html(page, "<dt>");
        add_stage(page, s);
        es_html(page, "</dt><dd>%s</dd>", s->action);
    }
    es_html(page, "</dl>\n");
}

es_status es_write_overview_page(es_context *ctx, const es_region_week *weeks, size_t count,
                                 const es_overview_options *options, es_writer *out)
{
    es_page page = {.html.ctx = ctx};
    const es_region_week *newest = NULL;
    size_t caveats_told = 0;
    for (const es_region_week *w = weeks; w < weeks + count; w++)
        newest = w->error == NULL && (newest == NULL || w->newest > newest->newest) ? w : newest;
    es_begin_page(&page, options->title != NULL ? options->title : "This week's stages");
    es_appendf(&page.html, "<style>\n%s</style>\n", es_builtin_text("tables/overview.css"));
    if (newest != NULL)
        es_html(&page, "<p class=\"quiet\">%s. Data to %s.</p>\n", newest->model_title,
                es_long_date_text(newest->newest).text);
    add_summary(&page, weeks, count, newest);
    es_html(&page, "<h2>Regions, by risk</h2>\n");
    if (newest != NULL) {
        es_html(&page,
                "<p class=\"quiet\">The risk is the chance of passing capacity by %s, if the "
                "thresholds in force are followed. Each name leads to its brief.</p>\n",
                es_long_date_text(newest->horizon).text);
        ES_TRY(add_caveats(ctx, &page, weeks, count, newest, &caveats_told));
        es_appendf(&page.html,
                   "<p class=\"quiet\">Charts: %d weeks past, %d forecast (90%% band), and "
                   "thresholds. Scales differ.</p>\n",
                   ES_WEEKS_BEHIND, ES_WEEKS_AHEAD);
    }
    es_html(&page, "<ol class=\"regions\">\n");
    for (size_t i = 0; i < count; i++)
        add_region(&page, &weeks[i], i + 1, caveats_told);
    es_html(&page, "</ol>\n");
    if (newest != NULL)
        add_key(&page, newest);
    return es_end_page(ctx, &page, out);
}
