/* The file of --regions: a row for each region, with its parameters and labels. */
#include "engine/regions/regions.h"

#include "engine/compiled.h"
#include "epistage/stream.h"

#include <ctype.h>
#include <string.h>

enum { MOST_COLUMNS = 1000 };

static const char POPULATION[] = "total_population";

/* Without a column `region`, it is the one that holds most of the regions, such as `state`. */
static es_status find_key(es_context *ctx, const es_table *table, const es_index *wanted,
                          size_t *key)
{
    size_t most = 0, rival = ES_NONE;
    *key = es_column(table->header, "region");
    if (*key != ES_NONE)
        return ES_OK;
    for (size_t c = 0; wanted != NULL && c < table->header->n_columns; c++) {
        size_t found = 0;
        for (const es_row *row = table->rows; row < table->rows + table->n_rows; row++)
            found += es_index_find_text(wanted, row->cells[c]) != ES_NONE;
        rival = found > most ? ES_NONE : found == most ? c : rival;
        *key = found > most ? c : *key;
        most = ES_MAX(found, most);
    }
    if (most == 0)
        return es_need_column(ctx, table->header, "region", key);
    for (size_t r = 0; rival != ES_NONE && r < table->n_rows; r++)
        if (!es_equal(table->rows[r].cells[*key], table->rows[r].cells[rival]))
            return ES_FAIL(ctx, "%s: both %s and %s name the regions; rename one to region",
                           table->header->file, table->header->names[*key],
                           table->header->names[rival]);
    es_note(ctx, "%s: the column %s names the regions", table->header->file,
            table->header->names[*key]);
    return ES_OK;
}

/* A model that lists its people by age takes no notice of their total. */
static es_status check_population(es_context *ctx, const es_model *model, const es_header *header,
                                  size_t column)
{
    static const double trials[] = {1e6, 2e6};
    const size_t total = es_model_parameter(model, POPULATION);
    double people[ES_COUNT(trials)] = {0, 1};
    es_cases *cases = NULL;
    es_settings settings;
    if (es_model_parameter(model, "population") != ES_NONE && total != ES_NONE)
        ES_TRY(es_cases_make(ctx,
                             &(es_case_options){model, .varied = &total, .n_varied = 1,
                                                .probes = (const char *[]){"sum(population)"},
                                                .n_probes = 1, .quiet = true},
                             &cases));
    for (size_t i = 0; cases != NULL && i < ES_COUNT(trials); i++)
        ES_TRY(es_case_inspect(ctx, cases, (es_case){.varied = &trials[i]}, &settings, &people[i]));
    if (total != ES_NONE && people[0] != people[1])
        return ES_OK;
    return ES_FAIL(ctx,
                   "%s, column %s: %s has a population of its own, which a total cannot change; "
                   "use a model from `epistage init --population NUMBER`",
                   header->file, header->names[column], model->name);
}

static bool suggests_size(const char *plain)
{
    static const char *const words[] = {"pop", "bed", "icu", "capacity", "threshold"};
    for (size_t i = 0; i < ES_COUNT(words); i++)
        if (strstr(plain, words[i]) != NULL)
            return true;
    return false;
}

/* "ICU capacity" as a parameter would be spelled. */
static es_status spell_plainly(es_context *ctx, const char *name, const char **plain)
{
    char *copy;
    ES_ASSIGN(copy, es_copy(ctx, name));
    for (char *c = copy; *c != '\0' && *c != '['; c++)
        *c = (char)(*c == ' ' || *c == '-' ? '_' : tolower((unsigned char)*c));
    *plain = copy;
    return ES_OK;
}

static es_status sort_label(es_context *ctx, const es_model *model, size_t column,
                            const char *plain, es_region_file *file)
{
    const es_header *header = file->rows.header;
    const char *name = header->names[column];
    const char *near = es_parameter_near(model, plain);
    if (es_column_role(model, name) != ES_ROLE_LABEL || es_model_output(model, name) != ES_NONE ||
        es_same_name(name, "date") || es_same_name(name, "days_left")) {
        es_warn(ctx, "%s: the column '%s' is ignored, as our streams use that name; rename it",
                header->file, name);
        return ES_OK;
    }
    if (near != NULL)
        es_warn(ctx, "%s: the column '%s' is a label and changes nothing; did you mean %s?",
                header->file, name, near);
    else if (suggests_size(plain))
        es_warn(ctx,
                "%s: the column '%s' is a label and changes nothing; name it after a parameter, "
                "such as %s, icu_capacity or bed_capacity",
                header->file, name, POPULATION);
    ES_PUSH(ctx, file->labels, file->n_labels, column);
    return ES_OK;
}

static es_status sort_column(es_context *ctx, const es_model *model, size_t column,
                             es_region_file *file)
{
    const es_header *header = file->rows.header;
    const char *name = header->names[column];
    if (es_column_role(model, name) != ES_ROLE_PARAMETER)
        ES_TRY(spell_plainly(ctx, name, &name));
    /* As a parameter, `population` would be that of each stratum. */
    if (es_same_name(name, "population") && es_model_parameter(model, POPULATION) != ES_NONE) {
        es_note(ctx, "%s: the column %s gives %s", header->file, name, POPULATION);
        name = POPULATION;
    }
    if (es_column_role(model, name) != ES_ROLE_PARAMETER)
        return sort_label(ctx, model, column, name, file);
    for (size_t c = 0; c < column; c++)
        if (file->names[c] != NULL && es_same_name(file->names[c], name))
            return ES_FAIL(ctx, "%s: the columns %s and %s both give %s; keep one", header->file,
                           header->names[c], header->names[column], name);
    file->names[column] = name;
    const bool by_stratum = model->definitions->strata.people != 0;
    return es_same_name(name, POPULATION) || (es_same_name(name, "population") && by_stratum)
               ? check_population(ctx, model, header, column)
               : ES_OK;
}

es_status es_region_file_read(es_context *ctx, const es_table *table, const es_model *model,
                              const es_index *wanted, es_region_file *file)
{
    const es_header *header = table->header;
    *file = (es_region_file){.rows.header = header};
    if (table->n_rows == 0)
        return ES_FAIL(ctx, "%s has a header and no rows; add one for each region", header->file);
    if (table->n_rows > ES_MAX_REGIONS || header->n_columns > MOST_COLUMNS)
        return ES_FAIL(ctx, "%s is over the limit of %d regions or %d columns; split it",
                       header->file, ES_MAX_REGIONS, MOST_COLUMNS);
    ES_TRY(find_key(ctx, table, wanted, &file->rows.column));
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        const char *name = row->cells[file->rows.column];
        const size_t earlier = es_split_find(&file->rows, name);
        if (r > 0 && r + 1 == table->n_rows && es_same_name(name, "total") && wanted == NULL) {
            es_note(ctx, "%s: the total is skipped", es_cell_place(row, ES_NONE).text);
            break;
        }
        if (*name == '\0')
            return ES_FAIL_CELL(ctx, row, file->rows.column, "the row names no region; name it");
        if (earlier != ES_NONE)
            return ES_FAIL_CELL(ctx, row, file->rows.column,
                                "%s is repeated from line %zu; keep one row for each region", name,
                                table->rows[earlier].line);
        ES_TRY(es_split_add(ctx, &file->rows, row));
    }
    ES_NEW(ctx, file->names, header->n_columns);
    for (size_t c = 0; c < header->n_columns; c++)
        if (c != file->rows.column)
            ES_TRY(sort_column(ctx, model, c, file));
    return ES_OK;
}

/* People and beds are counted, so 1.234 among them is likely to mean 1234. */
static es_status read_value(es_context *ctx, const es_row *row, size_t column, const char *name,
                            const char **value)
{
    const bool people = es_same_name(name, POPULATION);
    double count;
    ES_TRY(es_cell_plain(ctx, row, column, value));
    if (!people && !(es_name_matches(name, "*_capacity") && es_parse_number(*value, &count)))
        return ES_OK;
    ES_TRY(es_cell_count(ctx, row, column, &count));
    if (!(count >= (people ? 1 : 0)))
        return ES_FAIL_CELL(ctx, row, column, "give the number of %s",
                            people ? "people" : "beds, which is not negative");
    ES_ASSIGN(*value, es_copy(ctx, es_number_text(count).text));
    return ES_OK;
}

es_status es_region_file_apply(es_context *ctx, const es_region_file *file, const es_model *model,
                               const char *region, es_names *sets, es_names *names,
                               es_names *values)
{
    const es_header *header = file->rows.header;
    const size_t own = es_split_find(&file->rows, region);
    es_table table;
    const char *value;
    if (own == ES_NONE)
        return ES_FAIL(ctx, "%s has no row for this region; add one", header->file);
    ES_TRY(es_split_take(ctx, &file->rows, own, false, &table));
    /* A bad value is blamed on its cell here. Later it would pass for a --set. */
    ES_TRY(es_read_overrides(ctx, model, &table, &(es_compiled){0}, &(es_case_source){0}));
    for (size_t c = 0; c < header->n_columns; c++) {
        if (file->names[c] == NULL)
            continue;
        value = es_cell(table.rows, c);
        if (!es_same_name(value, "none"))
            ES_TRY(read_value(ctx, table.rows, c, file->names[c], &value));
        if (*value == '\0') {
            es_warn(ctx, "%s: no value, so the model's stands", es_cell_place(table.rows, c).text);
            continue;
        }
        ES_ASSIGN(value, es_format(ctx, "%s=%s", file->names[c], value));
        ES_PUSH(ctx, sets->items, sets->count, value);
    }
    for (size_t i = 0; i < file->n_labels; i++) {
        ES_TRY(es_cell_carried(ctx, table.rows, file->labels[i], &value));
        ES_PUSH(ctx, names->items, names->count, header->names[file->labels[i]]);
        ES_PUSH(ctx, values->items, values->count, value);
    }
    return ES_OK;
}
