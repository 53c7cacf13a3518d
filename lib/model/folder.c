/* Finding a model's folder, its bases and their files. */
#include "model/loader.h"

#include "base/builtin.h"
#include "io/builtin.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Every place along a deep chain would crowd the fault itself out of its message. */
enum { NAMED_BASES = 3 };

static const char *const fixed_files[] = {"model.csv",        "strata.csv",      "indexes.csv",
                                          "compartments.csv", "states.csv",      "flows.csv",
                                          "outputs.csv",      "stages.csv",      "parameters.csv",
                                          "calendar.csv",     "checkpoints.csv", "checks.csv"};

bool es_is_remark(const char *column)
{
    static const char *const remarks[] = {"note",     "notes",       "remark", "remarks", "comment",
                                          "comments", "description", "source", "unit",    "title"};
    return es_find_name(remarks, ES_COUNT(remarks), column) != ES_NONE;
}

static bool holds(es_names files, const char *file)
{
    return es_find_name(files.items, files.count, file) != ES_NONE;
}

bool es_is_value_table(const es_loader *loader, const char *file)
{
    return holds(loader->tables, file);
}

es_status es_builtin_model_files(es_context *ctx, const char *model, es_names *files)
{
    const char *folder;
    ES_ASSIGN(folder, es_format(ctx, "models/%s/", model));
    *files = (es_names){0};
    for (size_t i = 0; i < es_n_builtin_files; i++) {
        const char *name = es_after(es_builtin_files[i].path, folder);
        if (name != NULL && strchr(name, '/') == NULL)
            ES_PUSH(ctx, files->items, files->count, name);
    }
    return ES_OK;
}

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

es_status es_builtin_models(es_context *ctx, const char ***names, size_t *count)
{
    *names = NULL;
    *count = 0;
    for (size_t i = 0; i < es_n_builtin_files; i++) {
        const char *rest = es_after(es_builtin_files[i].path, "models/");
        if (rest == NULL || !es_equal(rest + strcspn(rest, "/"), "/model.csv"))
            continue;
        ES_ASSIGN(rest, es_copy_n(ctx, rest, strcspn(rest, "/")));
        ES_PUSH(ctx, *names, *count, rest);
    }
    if (*count > 0)
        qsort(*names, *count, sizeof **names, by_name);
    return ES_OK;
}

static es_status no_such_model(es_context *ctx, const char *name, int cause)
{
    const char **known;
    size_t count;
    const char *list;
    ES_TRY(es_builtin_models(ctx, &known, &count));
    ES_ASSIGN(list, es_join(ctx, known, count, ", "));
    return ES_FAIL(ctx, "cannot open the model '%s' (%s); name a folder, or one of %s", name,
                   strerror(cause), list);
}

static void close_folder(void *folder)
{
    (void)closedir(folder);
}

static es_status list_folder(es_context *ctx, es_folder_layer *layer)
{
    DIR *folder = opendir(layer->path);
    if (folder == NULL)
        return no_such_model(ctx, layer->path, errno);
    ES_TRY(es_defer(ctx, close_folder, folder));
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        const char *ending = strrchr(entry->d_name, '.');
        const char *name;
        if (entry->d_name[0] == '.' || ending == NULL || !es_same_name(ending, ".csv"))
            continue;
        if (holds(layer->files, entry->d_name))
            return ES_FAIL(ctx, "%s has two files named %s but for letter case; remove one",
                           layer->path, entry->d_name);
        ES_ASSIGN(name, es_copy(ctx, entry->d_name));
        ES_PUSH(ctx, layer->files.items, layer->files.count, name);
    }
    return ES_OK;
}

/* A base's path starts from the folder of the model that names it. */
static es_status find_layer(es_context *ctx, const char *name, const es_folder_layer *from,
                            es_folder_layer *layer)
{
    *layer = (es_folder_layer){.path = name};
    ES_TRY(es_builtin_model_files(ctx, name, &layer->files));
    layer->built_in = layer->files.count > 0;
    if (layer->built_in)
        return ES_OK;
    if (from != NULL && name[0] != '/')
        ES_ASSIGN(layer->path, es_format(ctx, "%s/%s", from->path, name));
    return list_folder(ctx, layer);
}

static es_status read_file(es_context *ctx, const es_folder_layer *layer, const char *file,
                           es_table *table)
{
    const char *path, *text;
    es_reader *reader;
    ES_ASSIGN(path, es_format(ctx, "%s/%s", layer->path, file));
    if (!layer->built_in)
        return es_table_read(ctx, path, NULL, table);
    ES_ASSIGN(text, es_format(ctx, "models/%s", path));
    text = es_builtin_text(text);
    ES_TRY(es_reader_open_memory(ctx, path, text, strlen(text), NULL, &reader));
    return es_reader_take(ctx, reader, SIZE_MAX, table);
}

static es_status check_columns(const es_loader *loader, const es_header *header,
                               const char *columns)
{
    es_context *ctx = loader->ctx;
    const char **allowed;
    size_t count;
    ES_TRY(es_split(ctx, columns, ',', &allowed, &count));
    for (size_t i = 0; i < count; i++) {
        size_t column;
        if (allowed[i][0] == '!')
            ES_TRY(es_need_column(ctx, header, ++allowed[i], &column));
    }
    const bool by_stratum = es_find_name(allowed, count, "dimensions...") != ES_NONE;
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *name = header->names[c];
        const char *list;
        if (es_is_remark(name) || es_find_name(allowed, count, name) != ES_NONE ||
            (by_stratum && es_find_axis(&loader->definitions->strata, name) != ES_NONE))
            continue;
        ES_ASSIGN(list, es_join(ctx, allowed, count, ", "));
        return ES_FAIL(ctx, "%s: unknown column '%s'; the columns are note, source, %s",
                       header->file, name, list);
    }
    return ES_OK;
}

static es_status read_table(const es_loader *loader, const es_folder_layer *layer, const char *file,
                            const char *columns, es_table *table)
{
    static const es_header no_header = {.file = ""};
    const size_t found = es_find_name(layer->files.items, layer->files.count, file);
    *table = (es_table){.header = &no_header};
    if (found >= layer->files.count)
        return ES_OK;
    ES_TRY(read_file(loader->ctx, layer, layer->files.items[found], table));
    loader->model->digest = es_hash_table(es_hash_text(loader->model->digest, file), table);
    return columns == NULL ? ES_OK : check_columns(loader, table->header, columns);
}

es_status es_layer_table(const es_loader *loader, size_t layer, const char *file,
                         const char *columns, es_table *table)
{
    static const es_folder_layer no_layer;
    return read_table(loader, layer == ES_NONE ? &no_layer : &loader->layers[layer], file, columns,
                      table);
}

es_status es_load_rows(es_loader *loader, const char *file, const char *columns,
                       es_status (*read_row)(es_loader *, const es_row *))
{
    for (size_t layer = 0; layer < loader->n_layers; layer++) {
        es_table table;
        ES_TRY(es_layer_table(loader, layer, file, columns, &table));
        if (es_column(table.header, "name") != ES_NONE)
            ES_TRY(es_check_names(loader->ctx, &table));
        for (size_t r = 0; r < table.n_rows; r++)
            ES_TRY(read_row(loader, &table.rows[r]));
    }
    return ES_OK;
}

size_t es_last_layer_with(const es_loader *loader, const char *file)
{
    for (size_t i = loader->n_layers; i-- > 0;)
        if (holds(loader->layers[i].files, file))
            return i;
    return ES_NONE;
}

static bool same_layer(const es_folder_layer *a, const es_folder_layer *b)
{
    struct stat x;
    struct stat y;
    if (a->built_in || b->built_in)
        return a->built_in == b->built_in && es_equal(a->path, b->path);
    return stat(a->path, &x) == 0 && stat(b->path, &y) == 0 && x.st_dev == y.st_dev &&
           x.st_ino == y.st_ino;
}

/* `chain` holds the `depth` models that led here, and has room for one more. */
static es_status add_layer(es_loader *loader, const char *name, es_folder_layer *chain,
                           size_t depth)
{
    es_context *ctx = loader->ctx;
    es_folder_layer *layer = &chain[depth];
    ES_TRY(find_layer(ctx, name, depth > 0 ? &chain[depth - 1] : NULL, layer));
    for (size_t i = 0; i < depth; i++)
        if (same_layer(&chain[i], layer))
            return ES_FAIL(ctx, "%s is a base of itself; break the circle", chain[i].path);
    for (size_t i = 0; i < loader->n_layers; i++)
        if (same_layer(&loader->layers[i], layer))
            return ES_OK;
    if (loader->n_layers + depth >= ES_MAX_LAYERS)
        return ES_FAIL(ctx, "a model and its bases may be %d folders; merge some", ES_MAX_LAYERS);
    if (!holds(layer->files, "model.csv"))
        return ES_FAIL(ctx, "%s has no model.csv; name a model's folder", layer->path);
    ES_TRY(read_table(loader, layer, "model.csv", "!key,!value", &layer->settings));
    for (size_t r = 0; r < layer->settings.n_rows; r++) {
        const es_row *row = &layer->settings.rows[r];
        if (!es_same_name(es_field(row, "key"), "base"))
            continue;
        const es_status status = add_layer(loader, es_field(row, "value"), chain, depth + 1);
        if (status != ES_OK && depth < NAMED_BASES)
            es_locate_error(ctx, "%s", es_cell_place(row, ES_NONE).text);
        ES_TRY(status);
    }
    loader->layers[loader->n_layers++] = *layer;
    es_names *builtins = &loader->definitions->builtins;
    if (layer->built_in)
        ES_PUSH(ctx, builtins->items, builtins->count, layer->path);
    return ES_OK;
}

static es_status list_tables(es_loader *loader, const es_table *settings)
{
    for (size_t r = 0; r < settings->n_rows; r++) {
        const es_row *row = &settings->rows[r];
        const char *file = es_field(row, "value");
        if (!es_same_name(es_field(row, "key"), "table") || holds(loader->tables, file))
            continue;
        if (es_last_layer_with(loader, file) == ES_NONE ||
            es_find_name(fixed_files, ES_COUNT(fixed_files), file) != ES_NONE)
            return ES_FAIL_CELL(loader->ctx, row, ES_NONE,
                                "'%s' is not a table of values in the model's folder; add the "
                                "file, or remove this row",
                                file);
        ES_PUSH(loader->ctx, loader->tables.items, loader->tables.count, file);
    }
    return ES_OK;
}

es_status es_load_layers(es_loader *loader, const char *name)
{
    es_folder_layer chain[ES_MAX_LAYERS + 1];
    ES_TRY(add_layer(loader, name, chain, 0));
    ES_PUSH(loader->ctx, loader->tables.items, loader->tables.count, "population.csv");
    ES_PUSH(loader->ctx, loader->tables.items, loader->tables.count, "contacts.csv");
    for (size_t i = 0; i < loader->n_layers; i++)
        ES_TRY(list_tables(loader, &loader->layers[i].settings));
    for (size_t i = 0; i < loader->n_layers; i++)
        for (size_t f = 0; f < loader->layers[i].files.count; f++) {
            const char *file = loader->layers[i].files.items[f];
            if (es_find_name(fixed_files, ES_COUNT(fixed_files), file) == ES_NONE &&
                !es_same_name(file, "limits.csv") && !es_same_name(file, "series.csv") &&
                !holds(loader->tables, file))
                es_warn(loader->ctx, "%s/%s is not used; to use it, add 'table,%s' to model.csv",
                        loader->layers[i].path, file, file);
        }
    return ES_OK;
}
