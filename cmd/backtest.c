#include "cli/sharing.h"

#include "epistage/filter.h"

typedef struct {
    es_filter_options filter;
    es_backtest_options backtest;
    es_date last_origin;
} settings;

/* How the regions' scores add up. */
static const char TOTALS[] = "series,horizon,model,+forecasts,relative_wis=wis/baseline_wis,"
                             "relative_log_wis=log_wis/baseline_log_wis";

static es_status score_region(es_context *ctx, const es_region_part *part, void *data,
                              es_writer *out)
{
    const settings *s = data;
    const es_filter_options filter = cli_part_filter(s->filter, part);
    return es_backtest(ctx, part->input.model, &filter, &s->backtest, out);
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    settings *s = data;
    es_regions_options inputs = cli_regions(args);
    es_regions *regions;
    if (args->model == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "give a model with -m; init makes one for your region");
    s->filter.until = args->until;
    s->backtest.from = args->from;
    s->backtest.last_origin = &s->last_origin;
    inputs.observed = inputs.fits = true;
    inputs.checking = ES_BEFORE_INFERENCE;
    inputs.totals = s->backtest.forecasts ? NULL : TOTALS;
    ES_TRY(es_regions_open(ctx, &inputs, &regions));
    es_warn_of_policy_sets(ctx, es_regions_model(regions), args->sets.items, args->sets.count);
    return cli_share_and_write(ctx, regions, &s->filter.sharing, score_region, s, out);
}

int main(int argc, char **argv)
{
    settings s = {
        .filter = ES_FILTER_DEFAULTS, .backtest = ES_BACKTEST_DEFAULTS, .last_origin = ES_DATE_MAX};
    const cli_option options[] = {
        {"series", 0, CLI_TEXT, &s.backtest.series, "LIST",
         "the series to score (default: admissions, or else the census)"},
        {"weeks", 0, CLI_COUNT, &s.backtest.weeks, "N", "forecast 1 to N weeks ahead (default 4)"},
        {"last-origin", 0, CLI_DATE, &s.last_origin, "DATE", "make no forecast after this day"},
        {"forecasts", 0, CLI_FLAG, &s.backtest.forecasts, NULL,
         "write each forecast with its quantiles and score"},
        {"paths", 'n', CLI_COUNT, &s.filter.paths, "N", "paths in each forecast (default 500)"},
        {"particles", 0, CLI_COUNT, &s.filter.particles, "N",
         "the particle filter's size, for a model that uses it (default 2000)"},
    };
    const cli_command command = {
        .name = "backtest",
        .summary = "score a model's forecasts on the past",
        .operands = "[FILE]",
        .most_files = 1,
        .description =
            "Reads observations. At the end of each past week it forecasts the weeks ahead, using "
            "only the data up to then. For each horizon it writes the weighted interval score, "
            "that score relative to a flat baseline, and how often the intervals held what came. "
            "A relative score below 1 beats the baseline. plot draws either output.\n\n"
            "The forecasts are the first weeks of the scenarios that optimize searches, under the "
            "stages in the column stage if there is one. With a column as_of, each uses the first "
            "release that held its week.\n\n"
            "No forecast is made before --from, though the filter reads the earlier days. Days "
            "after --until are not read.",
        .examples = "epistage backtest -m austin --from 2020-08-01 "
                    "data/examples/synthetic-hospital.csv",
        .shared = CLI_MODEL | CLI_SET | CLI_SEED | CLI_ENGINE | CLI_DAYS | CLI_REGIONS | CLI_SHARD,
        .options = options,
        .n_options = ES_COUNT(options),
        .run = run,
        .settings = &s,
    };
    return cli_main(&command, argc, argv);
}
