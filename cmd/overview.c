#include "epistage/overview.h"
#include "cli/cli.h"

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    es_table folders;
    ES_TRY(es_table_read(ctx, args->input, &args->read, &folders));
    return es_overview(ctx, &folders, data, out);
}

int main(int argc, char **argv)
{
    es_overview_options given = {.today = cli_today()};
    const cli_option options[] = {
        {"table", 0, CLI_FLAG, &given.table, NULL, "write a row for each region, and no page"},
        {"today", 0, CLI_DATE, &given.today, "DATE",
         "today, to judge staleness (default: the clock, UTC)"},
        {"title", 0, CLI_TEXT, &given.title, "TEXT", "the page's title"},
    };
    const cli_command command = {
        .name = "overview",
        .summary = "list the weekly job's regions by risk, as one HTML page",
        .operands = "[FILE]",
        .most_files = 1,
        .description =
            "Reads the list of folders that split-regions writes, once the weekly job has filled "
            "them. "
            "Gives each region's stage, count, risk, a small chart and a link to its brief, and "
            "marks those whose stage changed, whose data are stale, or that failed.\n\n"
            "Run it in the folder where the page will lie, as the links are the listed paths.",
        .examples = "printf 'region\\nTX\\n' | epistage split-regions --into regions | epistage "
                    "overview --table",
        .options = options,
        .n_options = ES_COUNT(options),
        .idle = CLI_IDLE({"title", .with = "table"}, {"spreadsheet-safe", .without = "table"}),
        .run = run,
        .settings = &given,
    };
    return cli_main(&command, argc, argv);
}
