/* What the results rest on, and how to make them again. */
#include "present/report/brief.h"

#include "epistage/scenarios.h"

#include <string.h>

enum { LONGEST_FORMULA = 48 };

/* The rows whose parameters the results were made with, or NULL. */
static const es_table *parameter_rows(const es_brief *brief)
{
    static const es_part order[] = {ES_PART_SCENARIOS, ES_PART_POLICIES, ES_PART_FIT};
    for (size_t i = 0; i < ES_COUNT(order); i++)
        if (brief->parts[order[i]] != NULL &&
            (order[i] != ES_PART_POLICIES || brief->parts[ES_PART_FIT] == NULL))
            return &brief->parts[order[i]]->table;
    return NULL;
}

static bool is_constant(const es_table *table, size_t column)
{
    for (size_t r = 1; r < table->n_rows; r++)
        if (!es_equal(es_cell(&table->rows[r], column), es_cell(&table->rows[0], column)))
            return false;
    return true;
}

static void tell_value(es_page *page, const char *text)
{
    double number;
    if (es_parse_number(text, &number))
        es_html(page, "%s", es_rounded_text(number, 4).text);
    else
        es_html(page, "%s",
                *text == '\0'                    ? "by group or date"
                : strlen(text) > LONGEST_FORMULA ? "too long to list"
                                                 : text);
}

static void tell_prior(es_page *page, const es_prior *prior)
{
    static const char *const names[] = {"", "uniform", "triangular", "normal", "lognormal"};
    es_html(page, "drawn from %s(", names[prior->kind]);
    for (size_t i = 0; i < (prior->kind == ES_TRIANGULAR ? 3U : 2U); i++)
        es_html(page, "%s%s", i > 0 ? ", " : "", es_rounded_text(prior->args[i], 4).text);
    es_html(page, ")");
}

static void tell_parameter(es_page *page, const es_parameter *parameter, const char *name,
                           const es_table *rows)
{
    const size_t column = rows == NULL ? ES_NONE : es_column(rows->header, name);
    const bool varies = column != ES_NONE && !is_constant(rows, column);
    const bool given = column != ES_NONE && (varies || *es_cell(&rows->rows[0], column) != '\0');
    const bool drawn = varies && parameter->prior.kind != ES_NO_PRIOR;
    const char *source = *parameter->source == '\0' && parameter->is_own ? "the model's own files"
                                                                         : parameter->source;
    if (parameter->of_policy || (!given && *source == '\0'))
        return;
    es_html(page, "<tr><th scope=\"row\">%s</th><td data-column=\"Value\">", name);
    if (drawn)
        tell_prior(page, &parameter->prior);
    else if (varies)
        es_html(page, "differs from row to row");
    else
        tell_value(page, given ? es_cell(&rows->rows[0], column) : parameter->value);
    es_html(page, "</td>");
    es_html_cell(page, "Unit", parameter->unit);
    es_html_cell(page, "Source", given && !drawn ? "fitted or set for this report" : source);
    es_html(page, "</tr>\n");
}

static void tell_assumptions(es_page *page, const es_brief *brief)
{
    const es_model *model = brief->model;
    const es_table *rows = parameter_rows(brief);
    if (model == NULL) {
        es_html(page, "<p>The results name no model, so its assumptions cannot be listed.</p>\n");
        return;
    }
    es_html(page,
            "<ul>\n<li>Risks and ranges cover chance and the spread of the drawn parameters. They "
            "do not cover the model being wrong.</li>\n");
    for (size_t a = 0; a < model->n_assumptions; a++)
        es_html(page, "<li>%s</li>\n", model->assumptions[a]);
    es_html(page, "</ul>\n<h3>Parameters and their sources</h3>\n");
    if (brief->parts[ES_PART_SCENARIOS] == NULL)
        es_html(page,
                "<p class=\"quiet\">The report was not given the scenarios, so a value that was "
                "drawn, fitted or changed for the run may differ from the one here.</p>\n");
    es_html(page, "<table class=\"words stacks\">\n<thead><tr><th>Parameter</th><th>Value</th>"
                  "<th>Unit</th><th>Source</th></tr></thead>\n<tbody>\n");
    for (const es_parameter *p = model->parameters; p < model->parameters + model->n_parameters;
         p++) {
        tell_parameter(page, p, p->name, rows);
        for (size_t c = 0; rows != NULL && c < rows->header->n_columns; c++) {
            const char *strata = es_after(rows->header->names[c], p->name);
            if (strata != NULL && *strata == '[')
                tell_parameter(page, p, rows->header->names[c], rows);
        }
    }
    es_html(page, "</tbody>\n</table>\n");
}

static void tell_seed(es_page *page, const es_brief *brief)
{
    es_html(page, "<dt>Seed</dt><dd>");
    for (size_t s = 0; s < brief->n_sources; s++) {
        const es_table *table = &brief->sources[s].table;
        const size_t column = es_column(table->header, "run_seed");
        if (*es_cell(&table->rows[0], column) != '\0') {
            es_html(page, "%s%s</dd>\n", es_cell(&table->rows[0], column),
                    is_constant(table, column) ? "" : ", and others");
            return;
        }
    }
    es_html(page, "not recorded in these inputs</dd>\n");
}

static void tell_source(es_page *page, const es_brief *brief, const es_brief_input *source)
{
    es_html(page, "<dd>%s: %s", source->stream->header->file, source->kind);
    if (source->part == ES_PART_SCENARIOS && es_are_filtered(&source->table))
        es_html(page, ", started by the particle filter from the last day's counts");
    if (brief->attached && source->part == ES_PART_SCENARIOS)
        es_html(page, ", held out by optimize");
    if (source->part != ES_PART_DAILY)
        es_html(page, ", %s %s", es_rounded_text((double)source->table.n_rows, 1).text,
                source->table.n_rows == 1 ? "row" : "rows");
    es_html(page, "</dd>\n");
}

static void tell_making(es_page *page, const es_brief *brief)
{
    const es_report_options *options = brief->options;
    es_html(page, "<dl>\n<dt>Version</dt><dd>epistage %s</dd>\n", ES_VERSION);
    if (brief->model != NULL)
        es_html(page, "<dt>Model</dt><dd>%s, stamp %s</dd>\n", brief->model->name,
                brief->model->stamp);
    tell_seed(page, brief);
    es_html(page, "<dt>Inputs</dt>\n");
    for (size_t s = 0; s < brief->n_sources; s++)
        tell_source(page, brief, &brief->sources[s]);
    if (options->what_ifs != NULL)
        es_html(page, "<dd>%s: what-if cases</dd>\n", options->what_ifs->header->file);
    if (options->policies != NULL)
        es_html(page, "<dd>%s: policies to compare</dd>\n", options->policies->header->file);
    for (size_t i = 0; i < brief->caveats.count; i++)
        if (es_is_technical(brief->caveats.items[i]))
            es_html(page, "<dt>A caveat in full</dt><dd>%s</dd>\n", brief->caveats.items[i]);
    es_html(page, "</dl>\n");
    if (options->n_commands > 0)
        es_html(page, "<h3>Commands</h3>\n");
    for (size_t c = 0; c < options->n_commands; c++)
        es_html(page, "<pre>%s</pre>\n", options->commands[c]);
}

/* These sections are closed on a screen until their headings are clicked, and print in full. */
void es_tell_origin(es_page *page, const es_brief *brief)
{
    static const char fold[] =
        "<details><summary><h2>%s</h2></summary></details>\n<div class=\"fold\">\n";
    es_html(page, fold, "Assumptions");
    tell_assumptions(page, brief);
    es_html(page, "</div>\n");
    es_html(page, fold, "How this was made");
    tell_making(page, brief);
    es_html(page, "</div>\n");
}
