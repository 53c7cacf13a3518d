#include "cli/cli.h"

#include "epistage/trigger.h"

enum { EXIT_CHANGED = 4, EXIT_STALE = 5 };

typedef struct {
    es_trigger_options trigger;
    const char *policy;
    bool exit_on_change;
    size_t max_age;
    es_date today;
    int *signals; /* for each region */
    int signal;   /* the exit status, if all goes well */
} settings;

static int choose_signal(es_context *ctx, const settings *s, const es_trigger_result *result)
{
    const es_date age = s->today - result->newest;
    const bool old = s->max_age > 0 && age > 0 && (size_t)age > s->max_age;
    if (old)
        es_warn(ctx, "the data are stale: the newest count is of %s, %d days ago",
                es_date_text(result->newest).text, age);
    if (old || (s->max_age > 0 && result->blind))
        return EXIT_STALE;
    return result->changed && (s->exit_on_change || s->trigger.previous != NULL) ? EXIT_CHANGED : 0;
}

static es_status watch_region(es_context *ctx, const es_region_part *part, void *data,
                              es_writer *out)
{
    const settings *s = data;
    es_trigger_options options = s->trigger;
    es_trigger_result result;
    options.policies = part->policies;
    options.sets = part->sets;
    options.n_sets = part->n_sets;
    ES_TRY(es_trigger(ctx, &part->input.rows, &options, out, &result));
    s->signals[part->index] = choose_signal(ctx, s, &result);
    return ES_OK;
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    settings *s = data;
    es_regions_options inputs = cli_regions(args);
    es_regions *regions;
    if (s->policy != NULL && s->trigger.thresholds != NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--policy and --thresholds each give the policy; keep one");
    s->trigger.model = args->model;
    s->trigger.from = args->from;
    s->trigger.until = args->until;
    s->trigger.n_typed_sets = args->sets.count;
    inputs.observed = true;
    inputs.policies = s->policy;
    ES_TRY(es_regions_open(ctx, &inputs, &regions));
    ES_NEW(ctx, s->signals, es_regions_count(regions));
    ES_TRY(es_regions_write(ctx, regions, watch_region, s, out));
    for (size_t i = 0; i < es_regions_count(regions); i++)
        s->signal = s->signals[i] > s->signal ? s->signals[i] : s->signal;
    return ES_OK;
}

int main(int argc, char **argv)
{
    settings s = {.trigger = ES_TRIGGER_DEFAULTS, .today = cli_today()};
    const cli_option options[] = {
        {"thresholds", 0, CLI_TEXT, &s.trigger.thresholds, "LIST",
         "thresholds of the stages above the mildest, in order"},
        {"policy", 0, CLI_TEXT, &s.policy, "FILE", "a policy row, such as optimize writes"},
        {"last", 0, CLI_FLAG, &s.trigger.last, NULL, "write only the newest morning's row"},
        {"exit-on-change", 0, CLI_FLAG, &s.exit_on_change, NULL,
         "exit 4 if the stage changes on that morning"},
        {"previous", 0, CLI_TEXT, &s.trigger.previous, "STAGE",
         "exit 4 if that morning's stage is not this one"},
        {"max-age", 0, CLI_COUNT, &s.max_age, "DAYS",
         "exit 5 if the newest count is older than this; yesterday's is 1 day old"},
        {"today", 0, CLI_DATE, &s.today, "DATE", "today, for --max-age (default: the clock, UTC)"},
    };
    const cli_command command = {
        .name = "trigger",
        .summary = "apply a policy to observed counts, and give each day's stage",
        .operands = "[FILE]",
        .most_files = 1,
        .description =
            "Writes a row for each morning, from the first full window to the day after the last "
            "observation: the indicator, the stage, and why it changed or could not. --from and "
            "--until choose the first and last morning.\n\n"
            "The policy comes from the options, or else from the model. With --thresholds no model "
            "is needed. It starts in the mildest stage, unless --set start_stage says otherwise.",
        .examples = "epistage trigger --thresholds 10,20,120 data/examples/synthetic-hospital.csv\n"
                    "epistage trigger -m austin --last data/examples/synthetic-hospital.csv",
        .shared = CLI_MODEL | CLI_SET | CLI_THREADS | CLI_DAYS | CLI_REGIONS,
        .options = options,
        .n_options = ES_COUNT(options),
        .idle = CLI_IDLE({"today", .without = "max-age"}),
        .run = run,
        .settings = &s,
    };
    const int status = cli_main(&command, argc, argv);
    return status != 0 ? status : s.signal;
}
