#include "cli/sharing.h"

#include "epistage/filter.h"
#include "epistage/sample.h"

typedef struct {
    es_sample_options sample;
    const char *data, *method;
    size_t particles;
    bool filter;
    es_sharing sharing;
} settings;

static es_status check_method(es_context *ctx, const settings *s, bool *filter)
{
    *filter = es_same_name(s->method, "filter");
    if (!*filter && !es_same_name(s->method, "rejection"))
        return ES_FAIL_AS(ctx, ES_USAGE, "--method %s: choose rejection or filter", s->method);
    if (!*filter && s->particles > 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "--particles belongs to --method filter; give both");
    if (*filter && s->data == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE, "--method filter follows observations; give --data FILE");
    if (*filter &&
        (s->sample.min_r2 != NULL || s->sample.max_draws > 0 || s->sample.rewind != ES_DATE_MAX))
        return ES_FAIL_AS(
            ctx, ES_USAGE,
            "--method filter has no use for --min-r2, --max-draws or --rewind; leave them out");
    return ES_OK;
}

static es_status sample_region(es_context *ctx, const es_region_part *part, void *data,
                               es_writer *out)
{
    const settings *s = data;
    es_sample_options options = s->sample;
    options.data = part->data;
    options.sets = part->sets;
    options.n_sets = part->n_sets;
    options.run = part->run;
    if (!s->filter)
        return es_sample(ctx, &part->input, &options, out);
    const es_filter_options filtering = {
        options.data, options.until,  s->particles, options.scenarios,
        options.sets, options.n_sets, options.run,  cli_part_sharing(s->sharing, part)};
    return es_filter_scenarios(ctx, &part->input, &filtering, out);
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    settings *s = data;
    es_regions_options inputs = cli_regions(args);
    es_regions *regions;
    ES_TRY(check_method(ctx, s, &s->filter));
    inputs.data = s->data;
    inputs.checking = ES_BEFORE_INFERENCE;
    inputs.fits = s->filter;
    inputs.slices = !s->filter;
    const es_status opened = es_regions_open(ctx, &inputs, &regions);
    if (s->filter && args->run.shard.count > 0 &&
        (opened != ES_OK || es_regions_count(regions) == 1))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "%s; --method filter cannot be sharded but by region, as its particles "
                          "depend on each other",
                          opened != ES_OK ? es_error(ctx) : "leave out --shard, and use -j");
    ES_TRY(opened);
    return s->filter ? cli_share_and_write(ctx, regions, &s->sharing, sample_region, s, out)
                     : es_regions_write(ctx, regions, sample_region, s, out);
}

int main(int argc, char **argv)
{
    settings s = {.sample = ES_SAMPLE_DEFAULTS, .method = "rejection"};
    const cli_option options[] = {
        {"scenarios", 'n', CLI_COUNT, &s.sample.scenarios, "N",
         "scenarios wanted for each row (default 300)"},
        {"method", 0, CLI_TEXT, &s.method, "NAME", "rejection (the default), or filter"},
        {"particles", 0, CLI_COUNT, &s.particles, "N", "the filter's size (default 2000)"},
        {"min-r2", 0, CLI_TEXT, &s.sample.min_r2, "X",
         "the R2 needed at each checkpoint, or none (default: the model's min_r2)"},
        {"data", 0, CLI_TEXT, &s.data, "FILE",
         "observations: to filter, or to score against in place of the fitted path"},
        {"until", 0, CLI_DATE, &s.sample.until, "DATE",
         "the last day of history (default: history_end; for the filter, the end of the data)"},
        {"rewind", 0, CLI_DATE, &s.sample.rewind, "DATE",
         "end the scenarios' history on this earlier day, to replay the days since"},
        {"max-draws", 0, CLI_COUNT, &s.sample.max_draws, "N",
         "give up if a scenario takes more draws than this (default 10000)"},
    };
    const cli_command command = {
        .name = "sample-scenarios",
        .summary = "draw stochastic scenarios that agree with the history",
        .operands = "[FILE]",
        .most_files = 1,
        .description =
            "Reads a fit or other rows of parameters. For a model from init, each scenario starts "
            "from today's state as fit found it, with its uncertainty.\n\n"
            "For any other model it draws the parameters that have priors, "
            "simulates the history, and keeps a path if it follows the fitted one at every "
            "checkpoint. Each row that it writes holds a scenario's seed, its parameters and its "
            "whole state at the end of history.\n\n"
            "If too few draws pass, it names the checkpoint and exits with status 3.\n\n"
            "With --method filter it needs no fit. A particle filter follows the observations day "
            "by day, and the scenarios start from the last census, with the uncertainty in that "
            "day's transmission.",
        .examples = "epistage sample-scenarios -m austin -n 20\n"
                    "epistage sample-scenarios -m austin -n 20 --method filter --data "
                    "data/examples/synthetic-hospital.csv",
        .shared = CLI_MODEL | CLI_SET | CLI_SEED | CLI_ENGINE | CLI_SHARD | CLI_REGIONS,
        .options = options,
        .n_options = ES_COUNT(options),
        .run = run,
        .settings = &s,
    };
    return cli_main(&command, argc, argv);
}
