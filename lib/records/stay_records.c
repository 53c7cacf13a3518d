/* These are patient records: a message may name a line and a column, and never what is in them. */
#include "records/stay_records.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ADMITTED, DISCHARGED, DIED, GROUP, N_COLUMNS, OLDEST = 130 };

typedef struct {
    const es_stays_options *options;
    size_t columns[N_COLUMNS];
    const char **bands; /* one more than the age edges */
    es_index groups;
    size_t n_open;
} reading;

/* Unlike es_need_column, this lists no names: without a header they would be a patient's cells. */
static es_status find_columns(es_context *ctx, const es_header *header, reading *r)
{
    const char *const names[N_COLUMNS] = {"admitted", "discharged", "died", r->options->by};
    for (size_t c = 0; c < N_COLUMNS; c++) {
        r->columns[c] = es_column(header, names[c]);
        if (r->columns[c] == ES_NONE)
            return ES_FAIL(ctx,
                           "%s has no column %s; stays need a header with admitted, discharged, "
                           "died and %s",
                           header->file, names[c], names[GROUP]);
    }
    return ES_OK;
}

static es_status name_bands(es_context *ctx, reading *r)
{
    const double *edges = r->options->age_edges;
    const size_t count = r->options->n_age_edges;
    ES_NEW(ctx, r->bands, count + 1);
    for (size_t b = 0; b < count; b++)
        ES_ASSIGN(r->bands[b], es_format(ctx, "%g-%g", b == 0 ? 0 : edges[b - 1], edges[b] - 1));
    if (count > 0)
        ES_ASSIGN(r->bands[count], es_format(ctx, "%g+", edges[count - 1]));
    return ES_OK;
}

static es_status read_group(es_context *ctx, reading *r, const es_row *row, uint8_t *group)
{
    const size_t column = r->columns[GROUP];
    const char *name = es_cell(row, column);
    if (es_cell_is_missing(row, column)) {
        name = "unknown";
    } else if (r->options->n_age_edges > 0) {
        double age = 0;
        if (es_cell_number(ctx, row, column, &age) != ES_OK || age < 0 || age > OLDEST)
            return ES_FAIL_CELL(ctx, row, column, "--ages needs an age in years here");
        size_t band = 0;
        while (band < r->options->n_age_edges && age >= r->options->age_edges[band])
            band++;
        name = r->bands[band];
    }
    size_t number = 0;
    ES_TRY(es_index_add_text(ctx, &r->groups, name, &number));
    if (number == ES_MAX_STAY_GROUPS)
        return ES_FAIL_CELL(ctx, row, column,
                            "more than %d groups; choose another column with --by, or band ages "
                            "with --ages",
                            ES_MAX_STAY_GROUPS);
    *group = (uint8_t)number;
    return ES_OK;
}

static es_status read_died(es_context *ctx, const es_row *row, size_t column, bool *died)
{
    static const char *const words[] = {"no", "yes", "n", "y", "false", "true"};
    const size_t word = es_find_name(words, ES_COUNT(words), es_cell(row, column));
    double number = (double)(word % 2);
    if (word == ES_NONE &&
        (es_cell_number(ctx, row, column, &number) != ES_OK || (number != 0 && number != 1)))
        return ES_FAIL_CELL(ctx, row, column, "a finished stay needs 0 or 1 here");
    *died = number == 1;
    return ES_OK;
}

static es_status read_stay(es_context *ctx, reading *r, const es_row *row, es_stay *stay)
{
    const size_t column = r->columns[DISCHARGED];
    es_date discharged = 0;
    ES_TRY(es_cell_date(ctx, row, r->columns[ADMITTED], &stay->admitted));
    ES_TRY(es_cell_date(ctx, row, column, &discharged));
    if (discharged < stay->admitted)
        return ES_FAIL_CELL(ctx, row, column, "this is before the admission; correct the record");
    if (discharged - stay->admitted > ES_MAX_STAY_DAYS)
        return ES_FAIL_CELL(ctx, row, column,
                            "a stay of over %d days; correct it, or leave the cell empty if the "
                            "stay is not over",
                            ES_MAX_STAY_DAYS);
    stay->days = (uint16_t)(discharged - stay->admitted);
    ES_TRY(read_died(ctx, row, r->columns[DIED], &stay->died));
    return read_group(ctx, r, row, &stay->group);
}

/* So that <5 comes before 5-17, and that before 18-49. */
static double leading_number(const char *name)
{
    if (name[0] == '<')
        return -1;
    return name[0] >= '0' && name[0] <= '9' ? (double)strtol(name, NULL, 10) : INFINITY;
}

static int by_age(const void *left, const void *right)
{
    const char *a = *(const char *const *)left, *b = *(const char *const *)right;
    const double x = leading_number(a), y = leading_number(b);
    return x != y ? ES_COMPARE(x, y) : strcmp(a, b);
}

/* A counting sort, so that the time stays in proportion to the stays. */
static es_status sort_stays(es_context *ctx, const reading *r, const es_stay *stays,
                            es_stay_records *records)
{
    uint8_t ranks[ES_MAX_STAY_GROUPS];
    records->n_groups = r->groups.count;
    for (size_t g = 0; g < records->n_groups; g++)
        records->groups[g] = es_index_key(&r->groups, g);
    qsort((void *)records->groups, records->n_groups, sizeof *records->groups, by_age);
    for (size_t g = 0; g < records->n_groups; g++)
        ranks[es_index_find_text(&r->groups, records->groups[g])] = (uint8_t)g;

    const size_t n_days = ES_DATE_MAX - ES_DATE_MIN + 1;
    size_t *starts = NULL;
    ES_NEW(ctx, starts, n_days + 1);
    ES_NEW(ctx, records->stays, records->n_stays);
    for (size_t s = 0; s < records->n_stays; s++)
        starts[stays[s].admitted - ES_DATE_MIN + 1]++;
    for (size_t d = 0; d < n_days; d++)
        starts[d + 1] += starts[d];
    for (size_t s = 0; s < records->n_stays; s++) {
        es_stay *place = &records->stays[starts[stays[s].admitted - ES_DATE_MIN]++];
        *place = stays[s];
        place->group = ranks[place->group];
    }
    return ES_OK;
}

es_status es_stay_records_read(es_context *ctx, es_reader *in, const es_stays_options *options,
                               es_stay_records *records)
{
    reading r = {.options = options};
    es_stay *stays = NULL;
    records->n_stays = 0;
    ES_TRY(find_columns(ctx, es_reader_header(in), &r));
    ES_TRY(name_bands(ctx, &r));
    for (;;) {
        const es_row *row = NULL;
        ES_TRY(es_reader_next(ctx, in, &row));
        if (row == NULL)
            break;
        if (es_cell_is_missing(row, r.columns[DISCHARGED])) {
            r.n_open++;
            continue;
        }
        ES_RESERVE(ctx, stays, records->n_stays + 1);
        ES_TRY(read_stay(ctx, &r, row, &stays[records->n_stays++]));
    }
    if (records->n_stays == 0)
        return ES_FAIL(ctx, "%s has no stay with a discharge date; add some",
                       es_reader_header(in)->file);
    if (r.n_open > 0)
        es_warn(ctx,
                "stays with no discharge date are left out (%s%zu), so the latest windows lean "
                "towards short stays",
                r.n_open < options->min_cell ? "fewer than " : "",
                r.n_open < options->min_cell ? options->min_cell : r.n_open);
    return sort_stays(ctx, &r, stays, records);
}
