/* The options that several filters take, described once. */
#include "internal.h"

#include "epistage/shard.h"
#include "epistage/text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A command's own option of the same name wins, so that it can word the help its own way. */
static es_status add_option(es_context *ctx, cli_call *call, cli_option option)
{
    for (size_t i = 0; i < call->n_options; i++)
        if (es_equal(call->options[i].name, option.name))
            return ES_OK;
    ES_PUSH(ctx, call->options, call->n_options, option);
    return ES_OK;
}

es_status cli_list_options(es_context *ctx, cli_call *call)
{
    const cli_command *command = call->command;
    cli_args *args = &call->args;
    *args = (cli_args){.from = ES_DATE_MIN, .until = ES_DATE_MAX, .run = ES_RUN_DEFAULTS};

    enum { ALWAYS = 0 };
    const struct {
        unsigned when;
        cli_option option;
    } shared[] = {
        {CLI_MODEL,
         {"model", 'm', CLI_TEXT, &args->model, "NAME_OR_DIR",
          "a built-in model, or a model's folder"}},
        {CLI_SET,
         {"set", 0, CLI_LIST, &args->sets, "NAME=VALUE", "override a parameter; repeatable"}},
        {CLI_REGIONS,
         {"regions", 0, CLI_TEXT, &args->regions, "FILE",
          "a row for each region, with parameters such as total_population, and labels"}},
        {CLI_DAYS, {"from", 0, CLI_DATE, &args->from, "DATE", "the first day, as YYYY-MM-DD"}},
        {CLI_DAYS, {"until", 0, CLI_DATE, &args->until, "DATE", "the last day, as YYYY-MM-DD"}},
        {CLI_SEED,
         {"seed", 0, CLI_TEXT, &call->unchecked.seed, "N",
          "the seed of the random numbers (default 1)"}},
        {CLI_THREADS,
         {"threads", 'j', CLI_COUNT, &args->run.threads, "N",
          "threads to use (default: OMP_NUM_THREADS, or one per core); results do not depend on "
          "it"}},
        {CLI_ISA,
         {"isa", 0, CLI_TEXT, &call->unchecked.isa, "NAME",
          "scalar, avx2, avx512 or neon (default: the best there is); results do not depend on "
          "it"}},
        {CLI_SHARD,
         {"shard", 0, CLI_TEXT, &call->unchecked.shard, "I/N",
          "do only slice I of N, counted from 1, for 'epistage merge'; dry does none, and only "
          "checks the command"}},
        {ALWAYS,
         {"date-format", 0, CLI_TEXT, &args->read.date_format, "ORDER",
          "dmy, mdy or ymd for dates such as 03/04/20; mmwr-week or iso-week for 202101"}},
        {ALWAYS,
         {"decimal", 0, CLI_TEXT, &args->read.decimal, "MARK",
          "point or comma: the decimal mark, for numbers such as 1,234"}},
        {ALWAYS,
         {"output", 'o', CLI_TEXT, &args->output, "FILE",
          "write to FILE, whole or not at all; compressed if it ends in .gz"}},
        {CLI_NOT_CSV,
         {"spreadsheet-safe", 0, CLI_FLAG, &args->write.spreadsheet_safe, NULL,
          "put a ' before text that a spreadsheet would run as a formula"}},
        {ALWAYS,
         {"quiet", 'q', CLI_FLAG, &call->quiet, NULL,
          "no notes or progress; warnings and errors still show"}},
        {ALWAYS, {"help", 'h', CLI_FLAG, &call->help, NULL, "show this help"}},
        {ALWAYS, {"version", 0, CLI_FLAG, &call->version, NULL, "show the version"}},
    };

    /* CLI_NOT_CSV is the one bit that takes an option away. */
    const unsigned taken = command->shared ^ CLI_NOT_CSV;
    for (size_t i = 0; i < command->n_options; i++)
        ES_TRY(add_option(ctx, call, command->options[i]));
    for (size_t i = 0; i < ES_COUNT(shared); i++)
        if (shared[i].when == ALWAYS || (shared[i].when & taken) != 0)
            ES_TRY(add_option(ctx, call, shared[i].option));
    return ES_OK;
}

es_regions_options cli_regions(const cli_args *args)
{
    return (es_regions_options){.input = args->input,
                                .model = args->model,
                                .regions = args->regions,
                                .sets = args->sets.items,
                                .n_sets = args->sets.count,
                                .read = args->read,
                                .run = args->run};
}

/* Digits up to `stop`. Returns where they end, or NULL. */
static const char *read_whole(const char *text, char stop, uint64_t *number)
{
    if (!isdigit((unsigned char)text[0]))
        return NULL;
    char *end;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return errno == 0 && *end == stop ? end : NULL;
}

static es_status check_seed(es_context *ctx, const char *text, uint64_t *seed)
{
    if (text != NULL && read_whole(text, '\0', seed) == NULL)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--seed needs a whole number from 0 to %" PRIu64 ", not '%s'", UINT64_MAX,
                          text);
    return ES_OK;
}

static es_status check_isa(es_context *ctx, const char *text, es_isa *isa)
{
    static const char *const names[] = {[ES_ISA_BEST] = "best",
                                        [ES_ISA_SCALAR] = "scalar",
                                        [ES_ISA_AVX2] = "avx2",
                                        [ES_ISA_AVX512] = "avx512",
                                        [ES_ISA_NEON] = "neon"};
    if (text == NULL)
        return ES_OK;
    const size_t found = es_find_name(names, ES_COUNT(names), text);
    if (found == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE, "--isa needs scalar, avx2, avx512 or neon, not '%s'",
                          text);
    *isa = (es_isa)found;
    return ES_OK;
}

static es_status check_shard(es_context *ctx, const char *text, es_shard *shard)
{
    if (text == NULL)
        return ES_OK;
    if (es_equal(text, "dry")) {
        *shard = (es_shard){1, 1};
        return ES_OK;
    }
    uint64_t index = 0;
    uint64_t count = 0;
    const char *slash = read_whole(text, '/', &index);
    if (slash == NULL || read_whole(slash + 1, '\0', &count) == NULL || index < 1 ||
        index > count || count > ES_MAX_SHARDS)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--shard needs I/N with I from 1 to N and N at most %d, not '%s'",
                          ES_MAX_SHARDS, text);
    *shard = (es_shard){index - 1, count};
    return ES_OK;
}

/* Spaces around the name go, as the library finds a set by its "NAME=". */
static es_status check_sets(es_context *ctx, const cli_list *sets)
{
    for (size_t i = 0; i < sets->count; i++) {
        const char *equals = strchr(sets->items[i], '='), **parts;
        size_t count;
        ES_TRY(es_split(ctx, sets->items[i], '=', &parts, &count));
        if (equals == NULL || *parts[0] == '\0' || equals[1] == '\0')
            return ES_FAIL_AS(ctx, ES_USAGE, "--set needs NAME=VALUE, not '%s'", sets->items[i]);
        ES_ASSIGN(sets->items[i], es_format(ctx, "%s%s", parts[0], equals));
    }
    return ES_OK;
}

es_status cli_check_shared(es_context *ctx, cli_call *call)
{
    cli_args *args = &call->args;
    ES_TRY(check_seed(ctx, call->unchecked.seed, &args->run.seed));
    ES_TRY(check_isa(ctx, call->unchecked.isa, &args->run.isa));
    ES_TRY(check_shard(ctx, call->unchecked.shard, &args->run.shard));
    ES_TRY(check_sets(ctx, &args->sets));
    if (args->run.threads > ES_MAX_THREADS)
        return ES_FAIL_AS(ctx, ES_USAGE, "-j takes at most %d threads, not %zu", ES_MAX_THREADS,
                          args->run.threads);
    if (args->from > args->until)
        return ES_FAIL_AS(ctx, ES_USAGE, "--from %s is after --until %s",
                          es_date_text(args->from).text, es_date_text(args->until).text);
    const char *order = args->read.date_format;
    static const char *const orders[] = {"dmy", "mdy", "ymd", "mmwr-week", "iso-week"};
    if (order != NULL && es_find_name(orders, ES_COUNT(orders), order) == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--date-format needs dmy or mdy (or ymd, mmwr-week, iso-week), not '%s'",
                          order);
    const char *mark = args->read.decimal;
    if (mark != NULL && !es_equal(mark, "point") && !es_equal(mark, "comma"))
        return ES_FAIL_AS(ctx, ES_USAGE, "--decimal needs point or comma, not '%s'", mark);
    return ES_OK;
}

es_date cli_today(void)
{
    enum { SECONDS_A_DAY = 86400 };
    return (es_date)(time(NULL) / SECONDS_A_DAY);
}
