#include "cli/hub.h"
#include "cli/sharing.h"

#include "epistage/forecast.h"

typedef struct {
    es_filter_options filter;
    es_forecast_options forecast;
    cli_hub hub;
    bool from_paths;
} settings;

static es_status forecast_region(es_context *ctx, const es_region_part *part, void *data,
                                 es_writer *out)
{
    const settings *s = data;
    const es_filter_options filter = cli_part_filter(s->filter, part);
    return es_forecast(ctx, part->input.model, &filter, &s->forecast, out);
}

/* If some regions fail, the file holds the rest, and the failure is still reported. */
static es_status write_hub(es_context *ctx, es_regions *regions, settings *s, es_writer *out)
{
    es_writer *held;
    es_reader *reader;
    size_t length;
    es_table paths;
    es_hub hub;
    const char *error;
    ES_TRY(es_forecast_choose_hub(ctx, es_regions_model(regions), &s->hub.options, &s->forecast,
                                  &hub));
    ES_TRY(es_writer_open_memory(ctx, NULL, &held));
    const es_status status =
        cli_share_and_write(ctx, regions, &s->filter.sharing, forecast_region, s, held);
    ES_ASSIGN(error, es_copy(ctx, es_error(ctx)));
    const char *bytes = es_writer_bytes(held, &length);
    if (status == ES_OK || length > 0) {
        ES_TRY(es_reader_open_memory(ctx, "the forecast", bytes, length, NULL, &reader));
        ES_TRY(es_reader_take(ctx, reader, ES_NONE, &paths));
        ES_TRY(es_forecast_to_hub(ctx, &paths, s->forecast.series, &hub, out));
        if (status != ES_OK)
            ES_TRY(es_writer_finish(ctx, out));
    }
    return status == ES_OK ? ES_OK : ES_FAIL_AS(ctx, status, "%s", error);
}

static es_status convert(es_context *ctx, const cli_args *args, settings *s, es_writer *out)
{
    es_table paths;
    const es_model *model;
    es_hub hub;
    ES_TRY(es_table_read(ctx, args->input, &args->read, &paths));
    if (!s->hub.wanted)
        return es_forecast_to_quantiles(ctx, &paths, out);
    const char *named = paths.n_rows > 0 ? es_field(paths.rows, "model") : "";
    if (args->model == NULL && *named == '\0')
        return ES_FAIL(ctx, "%s names no model; give what --each-path wrote", paths.header->file);
    ES_TRY(es_model_load(ctx, args->model != NULL ? args->model : named, &model));
    ES_TRY(es_forecast_choose_hub(ctx, model, &s->hub.options, &s->forecast, &hub));
    return es_forecast_to_hub(ctx, &paths, s->forecast.series, &hub, out);
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    settings *s = data;
    es_regions_options inputs = cli_regions(args);
    es_regions *regions;
    if (args->model == NULL && !s->from_paths)
        return ES_FAIL_AS(ctx, ES_USAGE, "give a model with -m; init makes one for your region");
    s->forecast.series = s->hub.options.series;
    s->hub.options.series = s->hub.wanted ? s->forecast.series : NULL;
    ES_TRY(cli_hub_read(ctx, &s->hub));
    if ((s->hub.wanted || s->from_paths) && args->run.shard.count > 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "this file is made whole; leave out --shard");
    if (s->from_paths)
        return convert(ctx, args, s, out);
    s->filter.until = args->until;
    s->forecast.from = args->from;
    inputs.observed = inputs.fits = true;
    inputs.checking = ES_BEFORE_INFERENCE;
    ES_TRY(es_regions_open(ctx, &inputs, &regions));
    es_warn_of_policy_sets(ctx, es_regions_model(regions), args->sets.items, args->sets.count);
    return s->hub.wanted
               ? write_hub(ctx, regions, s, out)
               : cli_share_and_write(ctx, regions, &s->filter.sharing, forecast_region, s, out);
}

int main(int argc, char **argv)
{
    settings s = {ES_FILTER_DEFAULTS, ES_FORECAST_DEFAULTS, CLI_HUB_DEFAULTS, false};
    const cli_option options[] = {
        {"weeks", 0, CLI_COUNT, &s.forecast.weeks, "N", "forecast 1 to N weeks ahead (default 4)"},
        {"paths", 'n', CLI_COUNT, &s.filter.paths, "N", "paths in the forecast (default 500)"},
        {"each-path", 0, CLI_FLAG, &s.forecast.paths, NULL,
         "write a column for each path in place of the quantiles"},
        {"from-paths", 0, CLI_FLAG, &s.from_paths, NULL,
         "read what --each-path wrote, and write its quantiles or a hub's file"},
        CLI_HUB_OPTIONS(&s.hub),
    };
    const cli_command command = {
        .name = "forecast",
        .summary = "forecast the coming weeks' admissions, census and ICU",
        .operands = "[FILE]",
        .most_files = 1,
        .description =
            "Reads observations, and writes quantiles for each of the next weeks: a week's total "
            "of admissions, and the censuses on its last day, in all and for each virus. These are "
            "the first weeks of the scenarios that fit and sample-scenarios give, if the stage in "
            "force stays. A series that the data lack has the basis 'assumed'.\n\n"
            "--series takes a list of outputs. plot draws the table, and --hubverse writes a "
            "forecast hub's file in its place.",
        .examples = "epistage forecast -m diseases/influenza --set total_population=5000000 "
                    "data/examples/synthetic-seasons.csv",
        .shared = CLI_MODEL | CLI_SET | CLI_SEED | CLI_ENGINE | CLI_DAYS | CLI_REGIONS | CLI_SHARD,
        .options = options,
        .n_options = ES_COUNT(options),
        .idle =
            CLI_IDLE({"each-path", .with = "hubverse"},
                     {"each-path weeks paths set regions from until seed", .with = "from-paths"}),
        .run = run,
        .settings = &s,
    };
    return cli_main(&command, argc, argv);
}
