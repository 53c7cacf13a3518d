#include "cli/cli.h"

#include "epistage/summary.h"
#include "epistage/text.h"

#include <math.h>

typedef struct {
    es_summary_options options;
    es_hub_options hub;
    const char *by, *data, *horizons;
    bool pretty, representative, hubverse;
    cli_list fractions;
    es_date reference_date;
} settings;

enum { MOST_WEEKS = 1000 };

static es_status read_fractions(es_context *ctx, settings *s)
{
    double *fractions = NULL;
    ES_NEW(ctx, fractions, s->fractions.count);
    for (size_t f = 0; f < s->fractions.count; f++) {
        if (!es_parse_number(s->fractions.items[f], &fractions[f]) || fractions[f] <= 0 ||
            (f > 0 && fractions[f] <= fractions[f - 1]))
            return ES_FAIL_AS(ctx, ES_USAGE,
                              "--fractions takes rising numbers above 0, such as 0.6,0.8,1.1");
    }
    s->options.fractions = fractions;
    s->options.n_fractions = s->fractions.count;
    return ES_OK;
}

static es_status read_horizons(es_context *ctx, const char *text, int *horizons)
{
    const char **parts = NULL;
    size_t count = 0;
    ES_TRY(es_split(ctx, text, ':', &parts, &count));
    bool sound = count == 2;
    for (size_t i = 0; sound && i < 2; i++) {
        double week = 0;
        sound = es_parse_number(parts[i], &week) && week == floor(week) && fabs(week) <= MOST_WEEKS;
        horizons[i] = sound ? (int)week : 0;
    }
    if (!sound || horizons[0] > horizons[1])
        return ES_FAIL_AS(
            ctx, ES_USAGE,
            "--horizons takes a first and a last week, such as -1:3, up to %d either way",
            MOST_WEEKS);
    return ES_OK;
}

static es_status check_modes(es_context *ctx, const settings *s)
{
    const bool by_date = s->by != NULL && es_equal(s->by, "date");
    const es_hub_options *hub = &s->hub;
    const char *wrong = NULL;
    if (s->by != NULL && !by_date && !es_equal(s->by, "scenario") && !es_equal(s->by, "policy"))
        wrong = "--by takes policy, scenario or date";
    else if ((s->by != NULL) + s->pretty + s->representative + s->hubverse > 1)
        wrong = "give just one of --by, --pretty, --representative and --hubverse";
    else if (s->data != NULL && !s->representative)
        wrong = "--data goes with --representative";
    else if (s->options.cumulative && !by_date)
        wrong = "--cumulative goes with --by date";
    else if (!s->hubverse && (hub->series != NULL || hub->location != NULL || hub->target != NULL ||
                              hub->samples > 0 || hub->no_quantiles || s->horizons != NULL ||
                              s->reference_date != ES_DATE_MIN))
        wrong = "the options of a hub file go with --hubverse";
    else if (hub->no_quantiles && hub->samples == 0)
        wrong = "--no-quantiles leaves nothing to write; add --samples 100";
    return wrong == NULL ? ES_OK : ES_FAIL_AS(ctx, ES_USAGE, "%s", wrong);
}

static es_summary *chosen_summary(const settings *s)
{
    if (s->pretty)
        return es_summarize_pretty;
    if (s->representative)
        return es_summarize_representative;
    if (s->by == NULL || es_equal(s->by, "policy"))
        return es_summarize;
    return es_equal(s->by, "date") ? es_summarize_by_date : es_summarize_by_scenario;
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    settings s = *(const settings *)data;
    ES_TRY(check_modes(ctx, &s));
    ES_TRY(read_fractions(ctx, &s));
    s.options.model = args->model;
    s.options.from = args->from;
    s.options.until = args->until;
    int horizons[2];
    if (s.horizons != NULL) {
        ES_TRY(read_horizons(ctx, s.horizons, horizons));
        s.hub.horizons = horizons;
    }
    if (s.reference_date != ES_DATE_MIN)
        s.hub.reference_date = &s.reference_date;
    es_table observations;
    if (s.data != NULL) {
        ES_TRY(es_table_read(ctx, s.data, &args->read, &observations));
        s.options.observations = &observations;
    }
    es_reader *in = NULL;
    ES_TRY(es_reader_open(ctx, args->input, &args->read, &in));
    return s.hubverse ? es_summarize_hub(ctx, in, &s.options, &s.hub, out)
                      : chosen_summary(&s)(ctx, in, &s.options, out);
}

int main(int argc, char **argv)
{
    settings s = {.options = ES_SUMMARY_DEFAULTS, .reference_date = ES_DATE_MIN};
    const cli_option options[] = {
        {"by", 0, CLI_TEXT, &s.by, "WHAT", "a row per policy (the default), scenario or date"},
        {"pretty", 0, CLI_FLAG, &s.pretty, NULL, "the main figures, rounded, as text to read"},
        {"history", 0, CLI_FLAG, &s.options.history, NULL, "count the days without a stage too"},
        {"interval", 0, CLI_FRACTION, &s.options.interval, "X",
         "give the ends of this middle share of paths as well as those of 0.9"},
        {"fractions", 0, CLI_NAMES, &s.fractions, "X,X",
         "give the chance of passing each of these fractions of capacity"},
        {"since", 0, CLI_TEXT, &s.options.since, "DATE",
         "count days to capacity from this date, or from the label of this name"},
        {"cumulative", 0, CLI_FLAG, &s.options.cumulative, NULL,
         "with --by date: bands of running totals as well"},
        {"representative", 0, CLI_FLAG, &s.representative, NULL,
         "the daily rows of the most typical path of each policy"},
        {"data", 0, CLI_TEXT, &s.data, "FILE", "observations that this path should be close to"},
        {"data-weight", 0, CLI_FRACTION, &s.options.data_weight, "X",
         "their part in choosing it (default 0.5)"},
        {"hubverse", 0, CLI_FLAG, &s.hubverse, NULL, "weekly quantiles, as a forecast hub takes"},
        {"location", 0, CLI_TEXT, &s.hub.location, "CODE",
         "the hub's code for the place (default: the label of that name)"},
        {"target", 0, CLI_TEXT, &s.hub.target, "NAME", "the hub's name for what is forecast"},
        {"series", 0, CLI_TEXT, &s.hub.series, "OUTPUT", "what is forecast (default admissions)"},
        {"reference-date", 0, CLI_DATE, &s.reference_date, "DATE",
         "the Saturday that names the round (default: the end of the first projected week)"},
        {"horizons", 0, CLI_TEXT, &s.horizons, "A:B", "the weeks to write (default: all)"},
        {"samples", 0, CLI_COUNT, &s.hub.samples, "N", "write N sample paths as well"},
        {"no-quantiles", 0, CLI_FLAG, &s.hub.no_quantiles, NULL, "write the samples alone"},
    };
    const cli_command command = {
        .name = "summarize",
        .summary = "turn daily rows into risks, days in each stage, bands or a hub forecast",
        .operands = "[FILE]",
        .most_files = 1,
        .description =
            "Reads the daily rows from simulate, and writes a row for each policy and label: the "
            "mean cost, days in each stage, the chance of passing capacity with its interval, "
            "peaks, unserved patient-days, deaths and admissions.\n\n"
            "Only the days with a stage count, or all the days of a path that has none. --from "
            "and --until narrow that. A path that is cut off or comes twice is an error.",
        .examples = "epistage simulate -m austin --thresholds 10,20,120 | epistage summarize "
                    "--pretty\n"
                    "epistage simulate -m austin --stage yellow | epistage summarize --by date",
        .shared = CLI_MODEL | CLI_DAYS,
        .options = options,
        .n_options = ES_COUNT(options),
        .run = run,
        .settings = &s};
    return cli_main(&command, argc, argv);
}
