#include "engine/lanes.h"

#include "engine/case_sheet.h"
#include "epistage/random.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define LEAST_MEMORY 32
#define VARYING_DELAY 28 /* days allowed for, where rows differ in a lag or a delay */

static size_t *source_column(es_case_column *column, size_t source)
{
    return source == ES_FROM_ROWS       ? &column->in_rows
           : source == ES_FROM_POLICIES ? &column->in_policies
                                        : &column->in_sets;
}

/* Whether a label of the policies would hide another value that the rows have for it. */
static bool hides_label(const es_cases *cases, size_t column)
{
    const char *name = cases->policies->header->names[column];
    const size_t in_rows = es_column(cases->rows->header, name);
    const char *value = es_cell(cases->policies->rows, column);
    bool differs = false;
    if (in_rows == ES_NONE || es_after(name, "policy_") != NULL)
        return false;
    for (size_t r = 0; r < cases->rows->n_rows; r++)
        differs |= !es_equal(value, es_cell(&cases->rows->rows[r], in_rows));
    for (size_t r = 0; r < cases->policies->n_rows; r++)
        differs |= !es_equal(value, es_cell(&cases->policies->rows[r], column));
    return differs;
}

static es_status list_columns(es_context *ctx, es_cases *cases)
{
    es_case_column *columns = NULL;
    es_index seen = {0};
    for (size_t s = 0; s < ES_N_SOURCES; s++) {
        const es_header *header = cases->compiled->sources[s].table->header;
        for (size_t c = 0; c < header->n_columns; c++) {
            const es_role role = es_column_role(cases->model, header->names[c]);
            es_case_column fresh = {header->names[c], ES_NONE, ES_NONE, ES_NONE, ES_NONE};
            size_t at;
            if (role != ES_ROLE_LABEL && role != ES_ROLE_PARAMETER)
                continue;
            if (role == ES_ROLE_PARAMETER) {
                fresh.parameter = es_column_parameter_index(cases->model, fresh.name);
                ES_ASSIGN(fresh.name,
                          es_format(ctx, "%s%s", cases->model->parameters[fresh.parameter].name,
                                    fresh.name + strcspn(fresh.name, "[")));
            }
            if (role == ES_ROLE_LABEL && s == ES_FROM_POLICIES && hides_label(cases, c))
                ES_ASSIGN(fresh.name, es_format(ctx, "policy_%s", fresh.name));
            ES_TRY(es_index_add_text(ctx, &seen, fresh.name, &at));
            if (at == cases->n_columns)
                ES_PUSH(ctx, columns, cases->n_columns, fresh);
            *source_column(&columns[at], s) = c;
        }
    }
    cases->columns = columns;
    return ES_OK;
}

static es_status read_what_if(es_context *ctx, const es_cases *cases, const es_row *row)
{
    es_compiled *compiled = cases->compiled;
    size_t first = compiled->n_overrides;
    es_case_source unused;
    ES_TRY(
        es_read_overrides(ctx, cases->model, &(es_table){row->header, row, 1}, compiled, &unused));
    for (; first < compiled->n_overrides; first++)
        compiled->overrides[first].what_if = true;
    return ES_OK;
}

static es_status read_sources(es_context *ctx, const es_case_options *options, es_cases *cases)
{
    es_compiled *compiled = cases->compiled;
    const es_table *tables[ES_N_SOURCES] = {cases->rows, cases->policies};
    ES_TRY(es_sets_table(ctx, cases->model, options->sets, options->n_sets, &tables[ES_FROM_SETS]));
    for (size_t s = 0; s < ES_N_SOURCES; s++) {
        ES_TRY(es_check_rows(ctx, cases->model, tables[s], options->quiet));
        ES_TRY(es_read_overrides(ctx, cases->model, tables[s], compiled, &compiled->sources[s]));
    }
    if (options->what_if != NULL)
        ES_TRY(read_what_if(ctx, cases, options->what_if));
    compiled->first_varied = compiled->n_inputs;
    compiled->n_varied = options->n_varied;
    for (size_t v = 0; v < options->n_varied; v++)
        ES_PUSH(ctx, compiled->overrides, compiled->n_overrides,
                (es_override){.parameter = options->varied[v], .input = compiled->n_inputs++});
    return list_columns(ctx, cases);
}

static bool may_see_reports(const es_model *model, const es_compiled *compiled)
{
    const size_t parameter = es_model_parameter(model, "sees_reports");
    bool may = !es_equal(model->parameters[parameter].value, "0");
    for (size_t i = 0; i < compiled->n_overrides; i++)
        may |= compiled->overrides[i].parameter == parameter;
    return may;
}

/* The series' traits become settings only where they can matter, since a model from before
 * series.csv may use their names for something else. */
static es_status list_kept(es_context *ctx, const es_model *model, es_compiled *compiled)
{
    es_setting_list *settings = &compiled->settings;
    ES_NEW(ctx, compiled->kept_at, model->n_outputs);
    for (size_t o = 0; o < model->n_outputs; o++) {
        compiled->kept_at[o] = model->outputs[o].is_series ? compiled->n_kept : ES_NONE;
        if (model->outputs[o].is_series)
            ES_PUSH(ctx, compiled->kept, compiled->n_kept, o);
    }
    if (!may_see_reports(model, compiled))
        return ES_OK;
    ES_NEW(ctx, compiled->traits, compiled->n_kept * ES_N_SEEN_TRAITS);
    for (size_t i = 0; i < compiled->n_kept * ES_N_SEEN_TRAITS; i++) {
        const char *name = es_series_parameter(model, compiled->kept[i / ES_N_SEEN_TRAITS],
                                               (es_trait)(i % ES_N_SEEN_TRAITS));
        compiled->traits[i] = name == NULL ? ES_NONE : settings->count;
        if (name == NULL)
            continue;
        settings->names[settings->count] = name;
        settings->offsets[settings->count++] = ES_NONE;
    }
    return ES_OK;
}

/* A setting's value within its range, or `otherwise` if cases differ in it. */
static double most_of(const es_compiled *compiled, size_t setting, double least, double otherwise)
{
    if (setting == ES_NONE)
        return least;
    const es_reading *reading = &compiled->program.settings[setting];
    return reading->fixed ? fmin(fmax(reading->value, least), ES_MAX_WINDOW) : otherwise;
}

static size_t memory_needed(const es_compiled *compiled)
{
    const es_setting_list *list = &compiled->settings;
    const double window =
        fmax(most_of(compiled, es_find_setting(list, "window"), 1, ES_MAX_WINDOW),
             most_of(compiled, es_find_setting(list, "second_window"), 1, ES_MAX_WINDOW));
    double days = window;
    size_t memory = LEAST_MEMORY;
    for (size_t k = 0; compiled->traits != NULL && k < compiled->n_kept; k++) {
        const size_t *traits = compiled->traits + k * ES_N_SEEN_TRAITS;
        days = fmax(days, es_days_read(window, most_of(compiled, traits[ES_PERIOD], 1, ES_WEEK),
                                       most_of(compiled, traits[ES_LAG], 0, VARYING_DELAY),
                                       most_of(compiled, traits[ES_DELAY], 0, VARYING_DELAY)));
    }
    while ((double)memory < days)
        memory *= 2;
    return memory;
}

es_status es_cases_make(es_context *ctx, const es_case_options *options, es_cases **made)
{
    const es_model *model = options->model;
    es_cases *cases;
    es_compiled *compiled;
    ES_NEW(ctx, cases, 1);
    ES_NEW(ctx, compiled, 1);
    compiled->home = ctx;
    *cases = (es_cases){model, options->rows ? options->rows : &es_blank_table,
                        options->policies ? options->policies : &es_blank_table,
                        .compiled = compiled, .stages = options->stages};
    ES_TRY(es_kernel_choose(ctx, options->isa, &compiled->kernel));
    ES_TRY(read_sources(ctx, options, cases));
    ES_TRY(es_list_settings(ctx, model, &compiled->settings));
    ES_TRY(list_kept(ctx, model, compiled));
    const es_compile_request source = {model,
                                       compiled->overrides,
                                       compiled->n_overrides,
                                       compiled->n_inputs,
                                       compiled->settings.names,
                                       compiled->settings.count,
                                       options->probes,
                                       options->n_probes,
                                       options->deterministic,
                                       options->speeds};
    ES_TRY(es_compile(ctx, &source, &compiled->program));
    compiled->n_probes = options->n_probes;
    compiled->memory = memory_needed(compiled);
    cases->snapshot_size =
        ES_SNAPSHOT_CELLS + compiled->program.n_cells + compiled->n_kept * compiled->memory;
    cases->day_size = compiled->program.n_cells * compiled->program.steps;
    cases->stages_in_history = compiled->program.stages_in_history;
    for (size_t s = 0; s < model->definitions->n_stocks; s++)
        cases->random |= !options->deterministic &&
                         (model->method != ES_ODE || model->definitions->stocks[s].noise != NULL);
    compiled->noisy = !options->deterministic && compiled->traits != NULL;
    cases->random |= compiled->noisy;
    *made = cases;
    ES_TRY(es_lanes_new(ctx, cases, &compiled->inspector));
    ES_TRY(es_read_arrivals(ctx, cases));
    return es_check_histories(ctx, options, cases);
}

void es_case_inputs(const es_cases *cases, es_case which, double *inputs)
{
    const es_compiled *compiled = cases->compiled;
    const size_t rows[] = {which.row, which.policy};
    for (size_t s = 0; s < ES_COUNT(rows); s++) {
        const es_case_source *source = &compiled->sources[s];
        memcpy(inputs + source->first_input, source->inputs + rows[s] * source->n_inputs,
               source->n_inputs * sizeof *inputs);
    }
    for (size_t v = 0; v < compiled->n_varied; v++)
        inputs[compiled->first_varied + v] = which.varied == NULL ? NAN : which.varied[v];
}

const char *es_case_cell(const es_cases *cases, es_case which, size_t column)
{
    const es_case_column *c = &cases->columns[column];
    const size_t rows[ES_N_SOURCES] = {which.row, which.policy, 0};
    const size_t columns[ES_N_SOURCES] = {c->in_rows, c->in_policies, c->in_sets};
    for (size_t s = ES_N_SOURCES; s-- > 0;) {
        const es_case_source *source = &cases->compiled->sources[s];
        if (columns[s] == ES_NONE)
            continue;
        const char *cell = source->cells[rows[s] * source->table->header->n_columns + columns[s]];
        if (*cell != '\0')
            return cell;
    }
    return "";
}

const char *es_case_given(const es_cases *cases, es_case which, size_t parameter)
{
    for (size_t c = 0; c < cases->n_columns; c++)
        if (cases->columns[c].parameter == parameter && strchr(cases->columns[c].name, '[') == NULL)
            return es_case_cell(cases, which, c);
    return "";
}

bool es_case_gives(const es_cases *cases, es_case which, size_t parameter)
{
    return *es_case_given(cases, which, parameter) != '\0';
}

static bool skipped(const es_case_column *column, const bool *skip)
{
    return skip != NULL && column->parameter != ES_NONE && skip[column->parameter] &&
           strchr(column->name, '[') == NULL;
}

void es_sheet_case(es_sheet *sheet, const es_cases *cases, es_case which, const bool *skip)
{
    for (size_t c = 0; c < cases->n_columns; c++) {
        const char *cell = sheet->naming ? "" : es_case_cell(cases, which, c);
        if (!skipped(&cases->columns[c], skip))
            es_sheet_texts(sheet, &cell, &cases->columns[c].name, 1);
    }
}

void es_write_case_names(es_writer *writer, const es_cases *cases, const bool *skip)
{
    es_sheet_case(&(es_sheet){.out = writer, .naming = true}, cases, (es_case){0}, skip);
}

void es_write_case_cells(es_writer *writer, const es_cases *cases, es_case which, const bool *skip)
{
    es_sheet_case(&(es_sheet){.out = writer}, cases, which, skip);
}

es_place es_case_place(const es_cases *cases, es_case which)
{
    const es_row *row = &cases->rows->rows[which.row];
    const es_row *policy = &cases->policies->rows[which.policy];
    es_place place;
    if (row->line > 0 && policy->line > 0)
        (void)snprintf(place.text, sizeof place.text, "%.190s on %.190s",
                       es_cell_place(policy, ES_NONE).text, es_cell_place(row, ES_NONE).text);
    else if (row->line > 0 || policy->line > 0)
        place = es_cell_place(row->line > 0 ? row : policy, ES_NONE);
    else
        (void)snprintf(place.text, sizeof place.text, "%s", cases->model->name);
    return place;
}

es_status es_case_inspect(es_context *ctx, const es_cases *cases, es_case which,
                          es_settings *settings, double *probes)
{
    const es_compiled *compiled = cases->compiled;
    const es_reading *readings =
        compiled->program.daily + ES_READ_OUTPUTS + cases->model->n_outputs;
    es_lanes *lanes = compiled->inspector;
    es_lanes_load(lanes, 0, which, 0, NULL);
    es_lanes_prepare(lanes);
    *settings = lanes->settings[0];
    for (size_t p = 0; probes != NULL && p < compiled->n_probes; p++)
        probes[p] = readings[p].varies ? NAN : lanes->machine.slots[readings[p].slot].lane[0];
    ES_TRY_AT(ctx, es_check_dates(ctx, settings), "%s", es_case_place(cases, which).text);
    return ES_OK;
}

es_status es_case_seed(es_context *ctx, const es_cases *cases, size_t row, uint64_t run_seed,
                       const char *scenario, uint64_t *seed)
{
    const es_row *cells = &cases->rows->rows[row];
    const size_t column = es_column(cells->header, "seed");
    double number;
    if (*es_cell(cells, column) == '\0') {
        if (!es_parse_number(scenario, &number) || number < 0 || number > UINT32_MAX ||
            number != floor(number))
            number = (double)(es_hash(0, scenario, strlen(scenario)) >> 32);
        *seed = es_scenario_seed(run_seed, (uint32_t)number, 0);
        return ES_OK;
    }
    ES_TRY(es_cell_number(ctx, cells, column, &number));
    if (!(number >= 0 && number < 0x1p53 && number == floor(number)) ||
        strpbrk(es_cell(cells, column), "eE") != NULL)
        return ES_FAIL_CELL(ctx, cells, column,
                            "a seed is a whole number with all its digits; if a spreadsheet "
                            "rounded it, format the column as text");
    *seed = (uint64_t)number;
    return ES_OK;
}

bool es_source_moves(const es_cases *cases, size_t source, size_t setting)
{
    const es_compiled *compiled = cases->compiled;
    const es_case_source *from = &compiled->sources[source];
    const bool *moves = compiled->program.moves_setting + setting * compiled->n_inputs;
    for (size_t i = 0; i < from->n_inputs; i++)
        if (moves[from->first_input + i])
            return true;
    return false;
}

bool es_policies_see_alike(const es_cases *cases)
{
    const es_setting_list *settings = &cases->compiled->settings;
    for (size_t s = 0; s < settings->count; s++)
        if (es_setting_is_seen(settings, s) && es_source_moves(cases, ES_FROM_POLICIES, s))
            return false;
    return true;
}
