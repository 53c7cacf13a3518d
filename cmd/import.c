#include "epistage/import.h"
#include "cli/cli.h"

static const char *const USUAL_SERIES[] = {"admissions", "hospitalized", "icu", "deaths"};

typedef struct {
    es_import_options options;
    cli_list series;
    const char *usual[ES_COUNT(USUAL_SERIES)];
    const char *release, *negative, *suppressed;
    double drop_last;
    bool list_regions;
} settings;

static es_status collect_series(es_context *ctx, const settings *s, es_names *series)
{
    cli_list all = {0};
    for (size_t i = 0; i < ES_COUNT(USUAL_SERIES); i++) {
        const char *text;
        if (s->usual[i] == NULL)
            continue;
        ES_ASSIGN(text, es_format(ctx, "%s=%s", USUAL_SERIES[i], s->usual[i]));
        ES_PUSH(ctx, all.items, all.count, text);
    }
    for (size_t i = 0; i < s->series.count; i++)
        ES_PUSH(ctx, all.items, all.count, s->series.items[i]);
    *series = all;
    return ES_OK;
}

static es_status parse_choices(es_context *ctx, const settings *s, es_import_options *o)
{
    static const char *const treatments[] = {[ES_LEAVE_MISSING] = "missing",
                                             [ES_REFUSE] = "refuse",
                                             [ES_KEEP] = "keep",
                                             [ES_REPLACE] = "zero"};
    const size_t negative = es_find_name(treatments, ES_COUNT(treatments), s->negative);
    if (negative == ES_NONE)
        return ES_FAIL_AS(ctx, ES_USAGE, "--negative needs missing, zero, keep or refuse, not '%s'",
                          s->negative);
    o->negative = (es_treatment)negative;
    const size_t suppressed = es_find_name(treatments, ES_REFUSE + 1, s->suppressed);
    o->suppressed = suppressed == ES_NONE ? ES_REPLACE : (es_treatment)suppressed;
    if (o->suppressed == ES_REPLACE &&
        (!es_parse_number(s->suppressed, &o->suppressed_value) || o->suppressed_value < 0))
        return ES_FAIL_AS(ctx, ES_USAGE, "--suppressed needs missing, refuse or a count, not '%s'",
                          s->suppressed);
    o->all_releases = s->release != NULL && es_equal(s->release, "all");
    o->has_release = s->release != NULL && !o->all_releases;
    o->release = ES_DATE_MAX;
    if (o->has_release && !es_equal(s->release, "latest") &&
        !es_parse_date(s->release, &o->release))
        return ES_FAIL_AS(ctx, ES_USAGE, "--release needs latest, all or YYYY-MM-DD, not '%s'",
                          s->release);
    if (s->drop_last < 0 || s->drop_last > INT32_MAX || s->drop_last != (int32_t)s->drop_last)
        return ES_FAIL_AS(ctx, ES_USAGE, "--drop-last needs a whole number of dates");
    o->drop_last = (size_t)s->drop_last;
    return ES_OK;
}

static es_status run(es_context *ctx, const cli_args *args, es_writer *out, void *data)
{
    const settings *s = data;
    es_import_options o = s->options;
    o.files = args->files;
    o.read = args->read;
    o.from = args->from;
    o.until = args->until;
    ES_TRY(collect_series(ctx, s, &o.series));
    ES_TRY(parse_choices(ctx, s, &o));
    if (!s->list_regions)
        return es_import(ctx, &o, out);
    if (o.files.count > 1)
        es_warn(ctx, "--list-regions lists the places of the first file alone");
    return es_import_regions(ctx, &o, out);
}

int main(int argc, char **argv)
{
    settings s = {.options = ES_IMPORT_DEFAULTS, .negative = "missing", .suppressed = "missing"};
    es_import_options *o = &s.options;
    const cli_option options[] = {
        {"region", 0, CLI_NAMES, &o->regions, "PLACE",
         "a place's code or name; several are added, and all gives each its own rows"},
        {"list-regions", 0, CLI_FLAG, &s.list_regions, NULL, "write the file's places instead"},
        {"disease", 0, CLI_TEXT, &o->disease, "NAME",
         "covid, influenza or rsv; a list or all gives admissions[covid] and so on"},
        {"release", 0, CLI_TEXT, &s.release, "DATE",
         "the counts as known on DATE, or latest; all keeps every release, with as_of"},
        {"drop-last", 0, CLI_NUMBER, &s.drop_last, "N",
         "leave out the N newest dates, as incomplete"},
        {"negative", 0, CLI_TEXT, &s.negative, "HOW", "missing (default), zero, keep or refuse"},
        {"suppressed", 0, CLI_TEXT, &s.suppressed, "HOW",
         "for hidden counts such as -999999 and <5: missing (default), refuse, or a number"},
        {"blank", 0, CLI_NAMES, &o->blanks, "FROM:TO",
         "leave these dates empty; SERIES=FROM:TO for one series"},
        {"keep-unreported", 0, CLI_FLAG, &o->keep_unreported, NULL,
         "keep the counts that look unreported, which are otherwise left empty"},
        {"keep-zeros", 0, CLI_FLAG, &o->keep_zeros, NULL, "the same for zeros alone"},
        {"absent-zero", 0, CLI_FLAG, &o->absent_zero, NULL,
         "a date that has no row has a count of 0"},
        {"week-start", 0, CLI_FLAG, &o->week_start, NULL,
         "the file dates each week by its first day"},
        {"admissions", 0, CLI_TEXT, &s.usual[0], "SUM",
         "the column of admissions: [FILE:]A, or A+B to add"},
        {"hospitalized", 0, CLI_TEXT, &s.usual[1], "SUM", "the hospital census, ICU included"},
        {"icu", 0, CLI_TEXT, &s.usual[2], "SUM", "the ICU census"},
        {"deaths", 0, CLI_TEXT, &s.usual[3], "SUM", "deaths"},
        {"series", 0, CLI_LIST, &s.series, "NAME=SUM", "any other series; repeatable"},
        {"as", 0, CLI_NAMES, &o->as, "A,B", "for files of one series each: what each file holds"},
        {"drop", 0, CLI_NAMES, &o->drop, "SERIES", "series to leave out"},
        {"date", 0, CLI_TEXT, &o->date_column, "COLUMN", "the column of dates"},
        {"stage", 0, CLI_TEXT, &o->stage_column, "COLUMN", "the column of stages in force"},
        {"stage-names", 0, CLI_NAMES, &o->stage_names, "THEIRS=OURS", "rename stages"},
        {"coverage", 0, CLI_LIST, &o->coverage, "COLUMN",
         "the share or number of hospitals that reported; SERIES=COLUMN for one series"},
        {"region-column", 0, CLI_TEXT, &o->region_column, "COLUMN", "the column of places"},
        {"release-column", 0, CLI_TEXT, &o->release_column, "COLUMN",
         "the column of release dates"},
        {"name-column", 0, CLI_TEXT, &o->name_column, "COLUMN",
         "in a long layout, the column that names each row's series"},
        {"value-column", 0, CLI_TEXT, &o->value_column, "COLUMN", "and the column of its counts"},
        {"where", 0, CLI_LIST, &o->where, "COLUMN=VALUE",
         "keep these rows, or with != the others; repeatable"},
        {"add-rows", 0, CLI_FLAG, &o->add_rows, NULL, "add the rows that share a date"},
        {"partial-sums", 0, CLI_FLAG, &o->partial_sums, NULL,
         "keep a sum that lacks some of its parts"},
        {"shift", 0, CLI_NAMES, &o->shifts, "SERIES=DAYS",
         "move a series' dates; -1 is a day earlier"},
        {"cumulative", 0, CLI_NAMES, &o->cumulative, "SERIES", "running totals, to be differenced"},
        {"trailing-week", 0, CLI_NAMES, &o->trailing_week, "SERIES",
         "7-day totals that are given daily; every seventh is kept"},
        {"spread", 0, CLI_NAMES, &o->spread, "SERIES",
         "a count also holds the days without one before it, as a Monday's may"},
        {"scale", 0, CLI_NAMES, &o->scales, "SERIES=FACTOR",
         "multiply, as to turn a rate into a count"},
    };
    const cli_command command = {
        .name = "import",
        .summary = "turn an agency's file into observations",
        .operands = "[FILE...]",
        .most_files = ES_NONE,
        .description =
            "Writes date, admissions, hospitalized, icu and deaths, as far as the files have "
            "them. Several files are joined by date. It says what it did and what it found odd, "
            "and leaves missing counts empty.\n\n"
            "It knows these by their header: HHS state and facility files, CDC NHSN, forecast hub "
            "target data, the COVID Tracking Project, Texas DSHS sheets, the UK dashboards, "
            "Protezione Civile, Sante publique France and Our World in Data. For any other file, "
            "name the columns.",
        .examples = "epistage import --region UT hhs-state-timeseries.csv\n"
                    "epistage import --date day --admissions adults+children --icu beds ours.csv",
        .shared = CLI_DAYS,
        .options = options,
        .n_options = ES_COUNT(options),
        .idle = CLI_IDLE({"region release drop-last negative suppressed blank keep-unreported "
                          "keep-zeros absent-zero week-start admissions hospitalized icu deaths "
                          "series as drop stage stage-names coverage add-rows partial-sums shift "
                          "cumulative trailing-week spread scale from until",
                          "list-regions", NULL}),
        .run = run,
        .settings = &s,
    };
    return cli_main(&command, argc, argv);
}
