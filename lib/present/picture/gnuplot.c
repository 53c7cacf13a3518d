/* Running gnuplot: no shell, no start-up files, and nameless temporary files for its streams. */
#include "present/picture/scene.h"

#include "io/words.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum { SCRIPT, PICTURE, MESSAGES, N_FILES, NOT_FOUND = 127 };

static void close_file(void *file)
{
    (void)fclose(file);
}

/* Gives an errno value, or 0 with the status of the ended process. */
static int run(FILE *const *files, int *status)
{
    char name[] = "gnuplot", no_start_up[] = "--default-settings";
    char *const arguments[] = {name, no_start_up, NULL};
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int error = posix_spawn_file_actions_init(&actions);
    if (error != 0)
        return error;
    for (int i = 0; i < N_FILES && error == 0; i++)
        error = posix_spawn_file_actions_adddup2(&actions, fileno(files[i]), i);
    if (error == 0)
        error = posix_spawnp(&child, name, &actions, NULL, arguments, environ);
    (void)posix_spawn_file_actions_destroy(&actions);
    while (error == 0 && waitpid(child, status, 0) < 0)
        error = errno == EINTR ? 0 : errno;
    return error;
}

static const char *last_line(es_bytes messages)
{
    const char *line = messages.bytes + messages.length;
    while (line > messages.bytes && (line[-1] == '\n' || line[-1] == ' '))
        line--;
    while (line > messages.bytes && line[-1] != '\n')
        line--;
    return line + strspn(line, " \t");
}

static es_status run_script(es_context *ctx, const char *script, es_bytes *output,
                            es_bytes *messages)
{
    FILE *files[N_FILES];
    for (int i = 0; i < N_FILES; i++) {
        files[i] = tmpfile();
        if (files[i] == NULL)
            return ES_FAIL(ctx, "cannot make a temporary file for gnuplot: %s", strerror(errno));
        ES_TRY(es_defer(ctx, close_file, files[i]));
    }
    if (fputs(script, files[SCRIPT]) == EOF || fflush(files[SCRIPT]) != 0 ||
        lseek(fileno(files[SCRIPT]), 0, SEEK_SET) != 0)
        return ES_FAIL(ctx, "cannot write a temporary file for gnuplot: %s", strerror(errno));

    int status = 0;
    const int error = run(files, &status);
    if (error == ENOENT || (error == 0 && WIFEXITED(status) && WEXITSTATUS(status) == NOT_FOUND))
        return ES_FAIL(ctx, "pictures need gnuplot 5.2 or later, which is not on the PATH; install "
                            "it (on Debian or Ubuntu: apt-get install gnuplot-nox)");
    if (error != 0)
        return ES_FAIL(ctx, "cannot run gnuplot: %s", strerror(error));

    rewind(files[PICTURE]);
    rewind(files[MESSAGES]);
    ES_TRY(es_read_all(ctx, files[PICTURE], "gnuplot's picture", output));
    ES_TRY(es_read_all(ctx, files[MESSAGES], "gnuplot's messages", messages));
    if (status != 0 || output->length == 0)
        return ES_FAIL(ctx, "gnuplot failed, and may be older than 5.2 or lack this format: %s",
                       last_line(*messages));
    return ES_OK;
}

es_status es_check_gnuplot(es_context *ctx)
{
    es_bytes output, messages;
    return run_script(ctx, "set terminal svg\nplot [0:1] x\n", &output, &messages);
}

/* gnuplot exits with 0 even if it could not write all of the picture. */
static bool is_whole(es_bytes picture, es_format_name format)
{
    static const char *const endings[] = {
        [ES_SVG] = "</svg>", [ES_PNG] = "IEND\xae\x42\x60\x82", [ES_PDF] = "%%EOF", [ES_TEXT] = ""};
    const size_t length = strlen(endings[format]);
    size_t end = picture.length;
    while (end > 0 && (picture.bytes[end - 1] == '\n' || picture.bytes[end - 1] == '\r'))
        end--;
    return end >= length && memcmp(picture.bytes + end - length, endings[format], length) == 0;
}

static void append_trimmed_lines(es_buffer *out, const char *text)
{
    text += strspn(text, "\f");
    while (*text != '\0') {
        const size_t whole = strcspn(text, "\n");
        size_t length = whole;
        while (length > 0 && text[length - 1] == ' ')
            length--;
        es_append_bytes(out, text, length);
        es_append(out, "\n");
        text += whole + (text[whole] == '\n');
    }
}

static es_status render(es_context *ctx, const es_figure *figure, const es_canvas *canvas,
                        es_buffer *out)
{
    es_scene scene;
    const char *script;
    ES_TRY(es_lay_out(ctx, figure, canvas, &scene));
    if (scene.height > ES_MAX_PIXELS)
        return ES_FAIL(ctx,
                       "the picture would be over %d pixels high; choose fewer rows with --where "
                       "COLUMN=VALUE",
                       ES_MAX_PIXELS);
    ES_TRY(es_gnuplot_script(&scene, canvas->format, &script));
    es_bytes picture, messages;
    ES_TRY(run_script(ctx, script, &picture, &messages));
    if (strstr(messages.bytes, ES_SCRIPT_ECHO) == NULL)
        return ES_FAIL(ctx,
                       "this gnuplot stopped early or garbles text; use a version from 5.2 to 6.0");
    if (!is_whole(picture, canvas->format))
        return ES_FAIL(
            ctx, "gnuplot's picture is cut off; check that there is room for temporary files");
    if (canvas->format == ES_TEXT)
        append_trimmed_lines(out, picture.bytes);
    else
        es_append_bytes(out, picture.bytes, picture.length);
    return out->failed ? ES_FAILED : ES_OK;
}

es_status es_render(es_context *ctx, const es_figure *figure, const es_canvas *canvas,
                    es_bytes *picture)
{
    es_buffer kept = {.ctx = ctx};
    if (figure->failed)
        return ES_FAIL(ctx, "out of memory; draw fewer rows");
    ES_TRY_IN(ctx, scratch, render(scratch, figure, canvas, &kept));
    *picture = (es_bytes){kept.bytes, kept.length};
    return ES_OK;
}
