#include "present/summary/common.h"

#include <math.h>
#include <stdio.h>

void es_sheet_group(es_sheet *sheet, const es_daily *daily, size_t group)
{
    sheet->unique = true;
    es_sheet_text(sheet, daily->groups[group].policy, "policy");
    for (size_t l = 0; l < daily->n_labels; l++)
        es_sheet_text(sheet, daily->groups[group].labels[l], "%s", daily->labels[l]);
}

/* A level is named by its decimals, at least two of them. */
static es_short_text level_name(double level)
{
    es_short_text name = {"median", 6};
    if (level == 0.5)
        return name;
    name.length = (size_t)snprintf(name.text, sizeof name.text, "p%06ld", lround(level * 1e6));
    while (name.length > 3 && name.text[name.length - 1] == '0')
        name.text[--name.length] = '\0';
    return name;
}

void es_levels_add(es_levels *levels, double level)
{
    level = round(level * 1e6) / 1e6;
    for (size_t i = 0; i < levels->count; i++)
        if (levels->levels[i] == level)
            return;
    size_t at = levels->count++;
    for (; at > 1 && levels->levels[at - 1] > level; at--) {
        levels->levels[at] = levels->levels[at - 1];
        levels->names[at] = levels->names[at - 1];
    }
    levels->levels[at] = level;
    levels->names[at] = level_name(level);
}

void es_levels_add_interval(es_levels *levels, double interval)
{
    es_levels_add(levels, (1 - interval) / 2);
    es_levels_add(levels, (1 + interval) / 2);
}

es_levels es_levels_of(const es_summary_options *options)
{
    es_levels levels = {.count = 0};
    es_levels_add(&levels, 0.5);
    es_levels_add_interval(&levels, 0.9);
    es_levels_add_interval(&levels, options->interval);
    return levels;
}

es_status es_summary_open(es_context *ctx, es_reader *in, const es_summary_options **options,
                          es_daily **daily)
{
    if (*options == NULL)
        ES_COPY(ctx, *options, &ES_SUMMARY_DEFAULTS, 1);
    if (!((*options)->interval >= 0.01 && (*options)->interval <= 0.999))
        return ES_FAIL_AS(ctx, ES_USAGE, "--interval takes 0.01 to 0.999, such as 0.95");
    return es_daily_open(ctx, in, (*options)->model, daily);
}

size_t es_first_projected(const es_daily_path *path)
{
    return es_daily_first_staged(path) % path->n_days;
}

es_status es_summary_window(es_context *ctx, const es_daily_path *path, size_t begin,
                            const es_summary_options *options, es_window *window)
{
    const es_date first = path->first + (es_date)begin;
    const es_date last = path->first + (es_date)path->n_days - 1;
    const es_date from = ES_MAX(options->from, first), until = ES_MIN(options->until, last);
    if (from > until)
        return ES_FAIL(ctx,
                       "--from and --until leave no day of scenario %s, which counts from %s to "
                       "%s; choose dates within those%s",
                       path->scenario, es_date_text(first).text, es_date_text(last).text,
                       begin > 0 ? ", or add --history" : "");
    *window =
        (es_window){(size_t)(from - path->first), (size_t)(until - path->first) + 1, from, until};
    return ES_OK;
}
