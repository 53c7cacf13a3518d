#include "cli/cli.h"

#include "epistage/cases.h"
#include "epistage/population.h"

#include <math.h>

typedef struct {
    es_allocation plan;
    const char *groups, *phases, *given;
    cli_list strata;
} settings;

static es_status read_table(es_context *ctx, const cli_args *args, const char *path,
                            const es_table **table)
{
    es_table *read = NULL;
    ES_NEW(ctx, read, 1);
    *table = read;
    return es_table_read(ctx, path, &args->read, read);
}

static es_status read_groups(es_context *ctx, const cli_args *args, settings *s)
{
    if ((s->groups == NULL) == (args->model == NULL))
        return ES_FAIL_AS(ctx, ES_USAGE, "give the groups with either --groups FILE or -m MODEL");
    if (s->groups != NULL)
        return read_table(ctx, args, s->groups, &s->plan.groups);
    const es_model *model = NULL;
    es_table *groups = NULL;
    ES_NEW(ctx, groups, 1);
    ES_TRY(es_model_load(ctx, args->model, &model));
    ES_TRY(es_model_groups(ctx, model, "population", groups));
    s->plan.groups = groups;
    if (s->plan.n_strata == 0) { /* every column before the population, even if it holds numbers */
        s->plan.strata = groups->header->names;
        s->plan.n_strata = groups->header->n_columns - 1;
    }
    return ES_OK;
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    settings *s = data;
    es_allocation *plan = &s->plan;
    const int rates = !isnan(plan->daily_doses) + !isnan(plan->weekly_share);
    if (rates + (args->input != NULL) > 1 || plan->daily_doses <= 0 || plan->weekly_share <= 0)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "give one supply: a file, or a --rate or --weekly-share above 0");
    plan->strata = s->strata.items;
    plan->n_strata = s->strata.count;
    plan->from = args->from;
    plan->until = args->until;
    ES_TRY(read_groups(ctx, args, s));
    if (s->phases != NULL)
        ES_TRY(read_table(ctx, args, s->phases, &plan->phases));
    if (s->given != NULL)
        ES_TRY(read_table(ctx, args, s->given, &plan->given));
    if (rates == 0)
        ES_TRY(read_table(ctx, args, args->input, &plan->supply));
    return es_allocate(ctx, plan, out);
}

int main(int argc, char **argv)
{
    settings s = {.plan = ES_ALLOCATION_DEFAULTS};
    const cli_option options[] = {
        {"groups", 0, CLI_TEXT, &s.groups, "FILE", "a row per group: its strata and population"},
        {"by", 0, CLI_NAMES, &s.strata, "A,B", "its strata columns (default: those with text)"},
        {"phases", 0, CLI_TEXT, &s.phases, "FILE",
         "who is eligible: from, priority, uptake and strata (default: everyone alike)"},
        {"uptake", 0, CLI_FRACTION, &s.plan.uptake, "X",
         "the share of a group that takes a dose, where the phases give none (default 1)"},
        {"given", 0, CLI_TEXT, &s.given, "FILE", "doses already given, to be continued"},
        {"rate", 0, CLI_NUMBER, &s.plan.daily_doses, "N", "a supply of N first doses a day"},
        {"weekly-share", 0, CLI_FRACTION, &s.plan.weekly_share, "X",
         "a supply for this share of all people each week"},
        {"carry-over", 0, CLI_FLAG, &s.plan.carry_over, NULL, "keep unused doses for later days"},
    };
    const cli_command command = {
        .name = "allocate",
        .summary = "share a vaccine supply among groups, by dated priorities",
        .operands = "[SUPPLY]",
        .most_files = 1,
        .description =
            "Reads a supply (date, doses) unless a rate is given, and writes first doses by date "
            "and group, as a table that a model can hold.\n\n"
            "Each day, the groups of the first priority share the doses in proportion to their "
            "size until their uptake is reached. What is left goes to the next priority.",
        .examples =
            "epistage allocate -m austin --weekly-share 0.04 --uptake 0.7 --from 2021-01-10",
        .shared = CLI_MODEL | CLI_DAYS,
        .options = options,
        .n_options = ES_COUNT(options),
        .run = run,
        .settings = &s};
    return cli_main(&command, argc, argv);
}
