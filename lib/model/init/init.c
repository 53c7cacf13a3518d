#include "epistage/region.h"

#include "io/builtin.h"
#include "io/sheet.h"
#include "io/words.h"
#include "model/init/people.h"
#include "model/loader.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *name, *base;
    const char *stages; /* the built-in folder whose stages.csv the user gets to edit */
} disease;

static const disease diseases[] = {{"covid", "diseases/covid", "diseases/covid"},
                                   {"covid-endemic", "diseases/covid-endemic", "parts/seasonal"},
                                   {"influenza", "diseases/influenza", "parts/seasonal"},
                                   {"flu", "diseases/influenza", "parts/seasonal"},
                                   {"rsv", "diseases/rsv", "parts/seasonal"},
                                   {"respiratory", "diseases/respiratory", "parts/seasonal"}};

/* A folder that is removed again unless it is finished. */
typedef struct {
    const char *path;
    const char **files;
    size_t n_files;
    bool finished;
} folder;

static void discard(void *data)
{
    const folder *f = data;
    for (size_t i = 0; !f->finished && i < f->n_files; i++)
        (void)unlink(f->files[i]);
    if (!f->finished)
        (void)rmdir(f->path);
}

static es_status open_folder(es_context *ctx, const char *path, folder **f)
{
    es_names builtin;
    ES_TRY(es_builtin_model_files(ctx, path, &builtin));
    if (builtin.count > 0)
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "-m %s would mean the built-in model; choose another name, or ./%s", path,
                          path);
    ES_NEW(ctx, *f, 1);
    if (mkdir(path, 0777) != 0)
        return errno == EEXIST
                   ? ES_FAIL(ctx, "%s exists already; remove it, or choose another name", path)
                   : ES_FAIL(ctx, "cannot make the folder %s: %s", path, strerror(errno));
    (*f)->path = path;
    return es_defer(ctx, discard, *f);
}

static es_status open_file(es_context *ctx, folder *f, const char *name, es_writer **writer)
{
    const char *path;
    ES_ASSIGN(path, es_format(ctx, "%s/%s", f->path, name));
    ES_PUSH(ctx, f->files, f->n_files, path);
    return es_writer_open(ctx, path, NULL, writer);
}

static es_status say(es_context *ctx, es_writer *out, const char *text)
{
    return text == NULL ? ES_FAILED : es_write_bytes(ctx, out, text, strlen(text));
}

static es_status copy_file(es_context *ctx, folder *f, const char *model, const char *name)
{
    const char *path;
    es_writer *writer;
    ES_ASSIGN(path, es_format(ctx, "models/%s/%s", model, name));
    ES_TRY(open_file(ctx, f, name, &writer));
    ES_TRY(say(ctx, writer, es_builtin_text(path)));
    return es_writer_finish(ctx, writer);
}

/* Each table that init writes has two columns and a note. */
typedef struct {
    const char *key, *value, *note;
} entry;

static es_status entry_row(es_sheet *sheet, entry names, entry cells)
{
    es_sheet_text(sheet, cells.key, "%s", names.key);
    es_sheet_text(sheet, cells.value, "%s", names.value);
    es_sheet_text(sheet, cells.note, "%s", names.note);
    return es_sheet_end_row(sheet);
}

/* The first entry is the header. One with no value is left out. */
static es_status write_table(es_context *ctx, folder *f, const char *file, const entry *entries,
                             size_t count)
{
    es_sheet sheet = {ctx, .naming = true};
    ES_TRY(open_file(ctx, f, file, &sheet.out));
    for (size_t i = 0; i < count; i++)
        if (entries[i].value != NULL)
            ES_TRY(entry_row(&sheet, entries[0], entries[i]));
    return es_writer_finish(ctx, sheet.out);
}

static es_status write_model(es_context *ctx, folder *f, const es_region *region, const char *base,
                             const es_people *people)
{
    const char *slash = strrchr(region->folder, '/');
    const char *name = slash != NULL && slash[1] != '\0' ? slash + 1 : region->folder;
    const char *usual_ages = "Only a total population was given. Its ages are those of one city "
                             "in the United States, where 11% are 65 or older.";
    const entry entries[] = {
        {"key", "value", "note"},
        {"format", "1", ""},
        {"title", region->title != NULL ? region->title : name, "for reports"},
        {"base", base, "the disease; epistage describe lists all that it gives, with sources"},
        {"assumption", people->by_age ? NULL : usual_ages,
         "the report repeats each assumption; add your own"}};
    return write_table(ctx, f, "model.csv", entries, ES_COUNT(entries));
}

/* Infinite if none is given. */
static es_status read_capacity(es_context *ctx, const char *name, const char *text, double *beds)
{
    *beds = INFINITY;
    if (text != NULL && !es_parse_headcount(text, beds))
        return ES_FAIL_AS(ctx, ES_USAGE, "%s is '%s'; give a whole number of beds", name, text);
    return ES_OK;
}

static es_status write_parameters(es_context *ctx, folder *f, const es_region *region,
                                  const es_people *people)
{
    double icu, beds;
    ES_TRY(read_capacity(ctx, "icu_capacity", region->icu_capacity, &icu));
    ES_TRY(read_capacity(ctx, "bed_capacity", region->bed_capacity, &beds));
    if (isfinite(icu) && icu > beds)
        return ES_FAIL_AS(ctx, ES_USAGE, "--bed-capacity includes the ICU, and cannot be below it");
    if (isinf(icu) && isinf(beds))
        es_warn(ctx, "with no --icu-capacity or --bed-capacity, optimize has no limit to keep");
    const bool beds_alone = isinf(icu) && isfinite(beds);
    const es_short_text total = es_number_text(people->total);
    const es_short_text icu_text = es_level_text(icu), beds_text = es_level_text(beds);
    const char *midwinter = region->hemisphere == NULL                  ? NULL
                            : es_same_name(region->hemisphere, "south") ? "2020-07-15"
                                                                        : "2020-01-15";
    const entry entries[] = {
        {"name", "value", "note"},
        {"total_population", people->by_age ? NULL : total.text,
         "the people whom these hospitals serve"},
        {"icu_capacity", icu_text.text, "ICU beds that patients with this disease can have"},
        {"bed_capacity", beds_text.text, "the same for all beds, the ICU's included"},
        {"constraint", beds_alone ? "beds" : "icu",
         "the capacity that optimize keeps to: icu, beds or both"},
        {"risk_limit", "0.05", "the share of scenarios that may pass it"},
        {"indicator", "admissions",
         "what the thresholds watch; hospitalized or icu if you count no admissions"},
        {"hold_days", "14", "the least days in a stage"},
        {"immune_share", "0", "who was immune before the data begin"},
        {"guard_share", "0.7", "no stage is relaxed while this share of those beds is taken"},
        {"safety_output", beds_alone ? "hospitalized" : "icu",
         "the census that this guard reads, if the data have it"},
        {"safety_threshold", beds_alone ? "bed_guard" : "icu_guard", ""},
        {"peak_date", midwinter, "midwinter, in any year"}};
    return write_table(ctx, f, "parameters.csv", entries, ES_COUNT(entries));
}

static es_status write_ages(es_context *ctx, folder *f, const es_people *people)
{
    entry entries[1 + ES_N_AGES] = {{"age", "residents", "note"}};
    es_short_text counts[ES_N_AGES];
    for (size_t a = 0; a < ES_N_AGES; a++) {
        counts[a] = es_number_text(people->ages[a]);
        entries[1 + a] = (entry){es_age_groups[a], counts[a].text, ""};
    }
    return write_table(ctx, f, "population.csv", entries, ES_COUNT(entries));
}

/* The model is loaded from its folder, so this also shows that what was written can be read. */
static es_status finish(es_context *ctx, folder *f, es_writer *out)
{
    const es_model *model;
    const char *files;
    ES_TRY(es_model_load(ctx, f->path, &model));
    ES_ASSIGN(files, es_join(ctx, f->files, f->n_files, ", "));
    ES_TRY(say(ctx, out, es_format(ctx, "Wrote %s.\n", files)));
    if (model->n_assumptions > 0)
        ES_TRY(say(ctx, out, "\nThe model assumes:\n"));
    /* The most particular come last in the model, and matter most. */
    for (size_t a = model->n_assumptions; a-- > 0;)
        ES_TRY(say(ctx, out, es_format(ctx, "- %s\n", model->assumptions[a])));
    ES_TRY(say(ctx, out, es_format(ctx, "\nNext: epistage fit -m %s COUNTS.csv\n", f->path)));
    f->finished = true;
    return ES_OK;
}

es_status es_init_region(es_context *ctx, const es_region *region, es_writer *out)
{
    es_people people;
    folder *f;
    size_t d = 0;
    while (region->disease != NULL && !es_same_name(region->disease, diseases[d].name))
        if (++d == ES_COUNT(diseases))
            return ES_FAIL_AS(
                ctx, ES_USAGE,
                "--disease %s: choose covid, covid-endemic, influenza, rsv or respiratory",
                region->disease);
    if (region->hemisphere != NULL && (d == 0 || !(es_same_name(region->hemisphere, "north") ||
                                                   es_same_name(region->hemisphere, "south"))))
        return ES_FAIL_AS(ctx, ES_USAGE,
                          "--hemisphere is north or south, and needs a seasonal --disease");
    ES_TRY(es_read_people(ctx, region->population, region->read, &people));
    ES_TRY(open_folder(ctx, region->folder, &f));
    ES_TRY(write_model(ctx, f, region, diseases[d].base, &people));
    ES_TRY(write_parameters(ctx, f, region, &people));
    ES_TRY(copy_file(ctx, f, diseases[d].stages, "stages.csv"));
    if (people.by_age)
        ES_TRY(write_ages(ctx, f, &people));
    return finish(ctx, f, out);
}

es_status es_init_copy(es_context *ctx, const char *path, const char *builtin, es_writer *out)
{
    folder *f;
    es_names files;
    ES_TRY(es_builtin_model_files(ctx, builtin, &files));
    if (files.count == 0)
        return ES_FAIL_AS(ctx, ES_USAGE, "--from %s: no such model; 'epistage describe' lists them",
                          builtin);
    ES_TRY(open_folder(ctx, path, &f));
    for (size_t i = 0; i < files.count; i++)
        ES_TRY(copy_file(ctx, f, builtin, files.items[i]));
    /* A base such as a disease is no whole model, so the copy is not loaded. */
    f->finished = true;
    return say(ctx, out,
               es_format(ctx,
                         "Copied %s to %s. Any bases in its model.csv stay built in: add rows to "
                         "override them, or copy them too.\n",
                         builtin, path));
}
