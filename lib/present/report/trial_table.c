/* A table of trials: the same scenarios with one thing changed in each row. */
#include "present/report/brief.h"

#include <math.h>

enum { STACKS_ABOVE = 4 }; /* stages; more columns do not fit a phone */

void es_begin_trials(es_page *page, const es_brief *brief, const char *heading)
{
    const es_model *model = brief->model;
    es_html(page, "<table class=\"%s\">\n<thead><tr><th>%s</th><th>Risk</th>",
            model->n_stages > STACKS_ABOVE ? "stacks" : "trials", heading);
    for (size_t s = 1; s < model->n_stages; s++)
        es_html(page, "<th>Days in %s</th>", model->stages[s]);
    es_html(page, "</tr></thead>\n<tbody>\n");
}

void es_tell_days(es_page *page, const es_row *row, const char *stage)
{
    es_html(page, "<td data-column=\"Days in %s\">%s</td>", stage,
            es_whole(es_row_number(row, "days_%s_mean", stage)).text);
}

void es_tell_trial(es_page *page, const es_brief *brief, const char *name, const char *note,
                   const es_row *row)
{
    const es_model *model = brief->model;
    const double risk = row != NULL ? es_summary_risk(brief, row).share : NAN;
    const bool over = risk > brief->settings.risk_limit;
    es_html(page, "<tr class=\"%s\"><th scope=\"row\">%s<small>%s</small></th>",
            row == brief->chosen_case ? "chosen" : "other", name, note);
    es_html(page, "<td data-column=\"Risk\" class=\"%s\">%s<small>%s</small></td>",
            over ? "over" : "within", row != NULL ? es_percent_text(risk).text : "not tested",
            over ? "too high" : "");
    for (size_t s = 1; s < model->n_stages; s++)
        es_tell_days(page, row, model->stages[s]);
    es_html(page, "</tr>\n");
}
