/* Messages and the progress line. */
#include "internal.h"

#include "epistage/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static const double SECONDS_BEFORE_PROGRESS = 1;
static const double SECONDS_BETWEEN_DRAWS = 0.2;
static const char ERASE_LINE[] = "\r\033[K";

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void cli_console_clear(cli_console *console)
{
    if (console->progress_shown)
        fputs(ERASE_LINE, stderr);
    console->progress_shown = false;
}

void cli_console_say(cli_console *console, const char *kind, const char *text)
{
    /* Another filter of the pipe may have left its progress on the line. */
    const char *erase = console->on_terminal ? ERASE_LINE : "";
    fprintf(stderr, "%s%s: %s%s\n", erase, console->name, kind, text);
    console->progress_shown = false;
}

/* plot and report read an input several times, and would remark on it each time. */
static bool is_repeat(cli_console *console, const char *text)
{
    const uint64_t hash = es_hash_text(0, text);
    for (size_t i = 0; i < ES_COUNT(console->said); i++)
        if (console->said[i] == hash)
            return true;
    console->said[console->n_said++ % ES_COUNT(console->said)] = hash;
    return false;
}

static void hear_message(void *data, es_level level, const char *text)
{
    cli_console *console = data;
    if (is_repeat(console, text))
        return;
    if (level == ES_WARNING)
        cli_console_say(console, "warning: ", text);
    else if (!*console->quiet)
        cli_console_say(console, "", text);
}

static es_short_text time_left(double spent, double fraction)
{
    es_short_text left = {0};
    if (fraction < 0.001)
        return left;
    const double seconds = spent * (1 - fraction) / fraction;
    if (seconds < 90)
        snprintf(left.text, sizeof left.text, ", %.0f s left", seconds + 0.5);
    else if (seconds < 90 * 60)
        snprintf(left.text, sizeof left.text, ", %.0f min left", seconds / 60);
    else
        snprintf(left.text, sizeof left.text, ", %.1f h left", seconds / 3600);
    return left;
}

static void hear_progress(void *data, const char *task, double fraction)
{
    cli_console *console = data;
    if (!console->on_terminal || *console->quiet)
        return;
    if (fraction >= 1) {
        cli_console_clear(console);
        console->task[0] = '\0';
        return;
    }
    const double now = seconds_now();
    if (strncmp(console->task, task, sizeof console->task - 1) != 0) {
        snprintf(console->task, sizeof console->task, "%s", task);
        console->task_began = now;
    }
    const double spent = now - console->task_began;
    if (spent < SECONDS_BEFORE_PROGRESS || now - console->last_drawn < SECONDS_BETWEEN_DRAWS)
        return;
    fprintf(stderr, "%s%s: %s %.0f%%%s", ERASE_LINE, console->name, console->task, 100 * fraction,
            time_left(spent, fraction).text);
    console->last_drawn = now;
    console->progress_shown = true;
}

es_listener cli_console_open(cli_console *console, const char *name, const bool *quiet)
{
    const char *terminal = getenv("TERM");
    const bool can_erase = terminal == NULL || !es_equal(terminal, "dumb");
    *console = (cli_console){
        .name = name, .quiet = quiet, .on_terminal = can_erase && isatty(STDERR_FILENO)};
    return (es_listener){hear_message, hear_progress, console};
}
