#include "epistage/report.h"
#include "cli/cli.h"

typedef struct {
    es_report_options report;
    cli_list commands;
    const char *data, *policy, *what_if;
    bool list_what_ifs;
} settings;

/* Scenarios can be 50 MB, so their bytes are let go once they are rows. */
static es_status read_stream(es_context *ctx, const char *path, const es_read_options *options,
                             const es_stream **stream)
{
    es_context *bytes;
    es_table rows;
    ES_TRY(es_context_child(ctx, &bytes));
    ES_TRY(es_stream_read(bytes, path, options, stream));
    if (!es_header_matches((*stream)->header, "scenario state"))
        return ES_OK;
    ES_TRY(es_stream_rows(ctx, *stream, ES_NONE, &rows));
    es_context_free(bytes);
    return es_stream_of_table(ctx, rows, stream);
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    const settings *given = data;
    es_report_options options = given->report;
    if (given->list_what_ifs) {
        const es_model *model = NULL;
        if (args->model != NULL)
            ES_TRY(es_model_load(ctx, args->model, &model));
        else
            es_note(ctx,
                    "these cut only the ICU and the beds; give -m if the model has other limits");
        return es_write_standard_what_ifs(ctx, model, out);
    }
    options.hide_later = options.today != ES_DATE_MAX;
    if (!options.hide_later)
        options.today = cli_today();
    options.trigger = es_trigger;
    options.backtest = es_backtest;
    options.sample = es_sample;
    options.model = args->model;
    options.run = args->run;
    options.commands = given->commands.items;
    options.n_commands = given->commands.count;
    if (given->data != NULL)
        ES_TRY(es_stream_read(ctx, given->data, &args->read, &options.data));
    if (given->policy != NULL)
        ES_TRY(es_stream_read(ctx, given->policy, &args->read, &options.policies));
    if (given->what_if != NULL)
        ES_TRY(es_stream_read(ctx, given->what_if, &args->read, &options.what_ifs));

    const size_t count = args->files.count > 0 ? args->files.count : 1;
    const es_stream **streams;
    ES_NEW(ctx, streams, count);
    for (size_t i = 0; i < count; i++)
        ES_TRY(read_stream(ctx, args->files.count > 0 ? args->files.items[i] : NULL, &args->read,
                           &streams[i]));
    return es_report(ctx, streams, count, &options, out);
}

int main(int argc, char **argv)
{
    settings given = {.report = ES_REPORT_DEFAULTS};
    given.report.today = ES_DATE_MAX;
    const cli_option options[] = {
        {"data", 0, CLI_TEXT, &given.data, "FILE",
         "observations, for today's stage, the charts and the backtest"},
        {"today", 0, CLI_DATE, &given.report.today, "DATE",
         "date the page, and read no later counts (default: the clock, UTC)"},
        {"max-age", 0, CLI_COUNT, &given.report.max_age, "DAYS",
         "call older counts stale (default: 14 if weekly, 8 if daily)"},
        {"what-if", 0, CLI_TEXT, &given.what_if, "FILE",
         "cases to try beside the four standard ones, as optimize takes them"},
        {"list-what-ifs", 0, CLI_FLAG, &given.list_what_ifs, NULL,
         "write those four as such a file, with the limits of -m, and no page"},
        {"policy", 0, CLI_TEXT, &given.policy, "FILE",
         "policies to compare with (default: each stage held throughout)"},
        {"region", 0, CLI_TEXT, &given.report.region, "NAME",
         "the region to take from streams of several (default: the first)"},
        {"title", 0, CLI_TEXT, &given.report.title, "TEXT", "the page's title"},
        {"command", 0, CLI_LIST, &given.commands, "TEXT",
         "a command to list as having made the input; repeatable"},
        {"held-out", 0, CLI_FLAG, &given.report.held_out, NULL,
         "state that the policy was chosen on other scenarios"},
    };
    const cli_command command = {
        .name = "report",
        .summary = "write a decision brief as one HTML page",
        .operands = "[FILE...]",
        .most_files = ES_NONE,
        .description =
            "Opens with today's stage, the latest count, the next threshold, the next four weeks "
            "and the risk with its caveats. Then come the stages, charts, why these thresholds, "
            "what would break them, and the track record. The page needs no network, and prints "
            "well.\n\n"
            "Each file is recognised by its header, and - is standard input. Scenarios are "
            "simulated, so what optimize --hold-out writes is enough. Add --data and the fit for "
            "the whole brief. If optimize found no policy, give the scenarios alone.",
        .examples = "epistage sample-scenarios -m austin -n 40 | epistage optimize --hold-out 20 | "
                    "epistage report -o brief.html",
        .shared = CLI_MODEL | CLI_ENGINE | CLI_NOT_CSV,
        .options = options,
        .n_options = ES_COUNT(options),
        .run = run,
        .settings = &given,
    };
    return cli_main(&command, argc, argv);
}
