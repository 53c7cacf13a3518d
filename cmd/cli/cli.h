/* What every filter's main shares: options, help, messages, the output and the exit status. */
#ifndef EPISTAGE_CLI_H
#define EPISTAGE_CLI_H

#include "epistage/regions.h"
#include "epistage/run.h"
#include "epistage/table.h"
#include "epistage/text.h"
#include "epistage/writer.h"

typedef es_names cli_list;

typedef enum {
    CLI_FLAG,     /* bool */
    CLI_TEXT,     /* const char * */
    CLI_LIST,     /* cli_list: each use adds its whole value */
    CLI_NAMES,    /* cli_list: each use adds its comma-separated parts */
    CLI_COUNT,    /* size_t, at least 1 */
    CLI_NUMBER,   /* double */
    CLI_FRACTION, /* double, from 0 to 1 */
    CLI_DATE      /* es_date */
} cli_type;

/* An option that is not given leaves its target as it was. */
typedef struct {
    const char *name; /* without the dashes */
    char letter;      /* or 0 */
    cli_type type;
    void *target;
    const char *value; /* what help calls the value; NULL for a flag */
    const char *help;
} cli_option;

/* These options have no effect with any of the second kind, if that is not NULL, and without all
 * of the third. Each is a list of names such as "front by=date". */
typedef struct {
    const char *options, *with, *without;
} cli_idle;

#define CLI_IDLE(...) ((const cli_idle[]){__VA_ARGS__, {0}})

/* Options that mean the same in every filter that takes them. All filters take -o, -q,
 * --date-format, --decimal, --spreadsheet-safe, --help and --version. */
enum {
    CLI_MODEL = 1,     /* -m */
    CLI_SET = 2,       /* --set */
    CLI_SEED = 4,      /* --seed */
    CLI_THREADS = 8,   /* -j */
    CLI_SHARD = 16,    /* --shard */
    CLI_DAYS = 32,     /* --from, --until */
    CLI_NOT_CSV = 64,  /* the output is no table: no --spreadsheet-safe */
    CLI_REGIONS = 128, /* --regions */
    CLI_ISA = 256,     /* --isa */
    CLI_ENGINE = CLI_THREADS | CLI_ISA,
};

typedef struct {
    cli_list files;    /* the operands */
    const char *input; /* the first of them, or NULL for standard input */
    const char *output;
    const char *model, *regions;
    cli_list sets;       /* each NAME=VALUE */
    es_date from, until; /* ES_DATE_MIN and ES_DATE_MAX unless given */
    es_run_options run;
    es_read_options read;
    es_write_options write;
} cli_args;

typedef struct {
    const char *name;
    const char *summary;     /* one line, for the list of commands */
    const char *operands;    /* as in the usage line: "[FILE]" */
    size_t most_files;       /* ES_NONE for any number */
    const char *description; /* paragraphs, parted by an empty line; help wraps them */
    const char *examples;    /* one command per line */
    unsigned shared;         /* CLI_MODEL | ... */
    const cli_option *options;
    size_t n_options;
    const cli_idle *idle; /* from CLI_IDLE, or NULL */
    /* The output is opened before this is called, and finished if it returns ES_OK. */
    es_status (*run)(es_context *ctx, const cli_args *args, es_writer *out, void *settings);
    void *settings;
} cli_command;

/* The input and the shared options, for es_regions_open. */
es_regions_options cli_regions(const cli_args *args);
/* By the clock, in UTC. */
es_date cli_today(void);

/* The whole of a main: returns the exit status. */
int cli_main(const cli_command *command, int argc, char **argv);

#endif
