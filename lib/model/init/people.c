#include "model/init/people.h"

#include "epistage/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { YEARS = 130, OLD_AGE = 90, FEWEST_PEOPLE = 1000, MOST_PEOPLE = 2000000000 };

const char *const es_age_groups[ES_N_AGES] = {"0-4", "5-17", "18-49", "50-64", "65+"};
static const long first_years[ES_N_AGES] = {0, 5, 18, 50, 65};
static const double FIVE_GROUPS = 1e12; /* the least number that is written with four commas */
static const char DIGITS[] = "0123456789";

bool es_parse_headcount(const char *text, double *count)
{
    char plain[32];
    const size_t length = strlen(text);
    size_t n = 0;
    if (length >= sizeof plain)
        return false;
    const bool grouped = strchr(text, ',') != NULL;
    for (size_t i = 0; i < length; i++) {
        if (grouped && (text[i] == ',') != ((length - i) % 4 == 0))
            return false;
        if (text[i] != ',')
            plain[n++] = text[i];
    }
    plain[n] = '\0';
    /* 2.000 is more likely two thousand than two. */
    return es_parse_number(plain, count) && *count >= 1 && *count == floor(*count) &&
           (strchr(plain, '.') == NULL || strpbrk(plain, "eE") != NULL);
}

/* 7, 5-9, 5 to 9, 85+, 85 and over, under 5 or <5, as its first and last year. */
static bool parse_band(const char *text, long *first, long *last)
{
    const char *digits = text + strcspn(text, DIGITS);
    char *rest;
    if (*digits == '\0')
        return false;
    *first = *last = strtol(digits, &rest, 10);
    const char *second = rest + strcspn(rest, DIGITS);
    if (*text == '<' || *text == 'u' || *text == 'U') {
        *last = *first - 1;
        *first = 0;
    } else if (*second != '\0') {
        *last = strtol(second, NULL, 10);
    } else if (*text == '>' || strchr(rest, '+') != NULL || strstr(text, "over") != NULL ||
               strstr(text, "older") != NULL) {
        *last = YEARS - 1;
    }
    return *first <= *last && *last < YEARS;
}

/* A band's people are spread evenly over its years. An open one's go up to OLD_AGE. */
static void spread(long first, long last, double count, es_people *people)
{
    if (last == YEARS - 1)
        last = first > OLD_AGE ? first : OLD_AGE;
    for (long year = first; year <= last; year++) {
        size_t group = ES_N_AGES - 1;
        while (year < first_years[group])
            group--;
        people->ages[group] += count / (double)(last - first + 1);
    }
}

static es_status read_ages(es_context *ctx, const es_table *table, es_people *people)
{
    size_t age, population, lines[YEARS] = {0};
    ES_TRY(es_need_column(ctx, table->header, "age", &age));
    ES_TRY(es_need_column(ctx, table->header, "population", &population));
    for (size_t r = 0; r < table->n_rows; r++) {
        const es_row *row = &table->rows[r];
        long first, last;
        double count;
        if (es_same_name(es_cell(row, age), "total"))
            continue;
        if (!parse_band(es_cell(row, age), &first, &last))
            return ES_FAIL_CELL(ctx, row, age, "'%.40s' is no age; write 7, 5-9 or 85+",
                                es_cell(row, age));
        ES_TRY(es_cell_count(ctx, row, population, &count));
        if (!(count >= 0))
            return ES_FAIL_CELL(ctx, row, population, "give a number of people, 0 or more");
        for (long year = first; year <= last; year++) {
            if (lines[year] != 0)
                return ES_FAIL_CELL(ctx, row, age,
                                    "age %ld is also on line %zu; give each age once", year,
                                    lines[year]);
            lines[year] = row->line;
        }
        spread(first, last, count, people);
    }
    for (long year = 0; year <= first_years[ES_N_AGES - 1]; year++)
        if (lines[year] == 0)
            return ES_FAIL(ctx, "%s has no row for age %ld; add one", table->header->file, year);
    /* The oldest row may be meant as open, and past OLD_AGE an age may well have nobody. */
    for (long year = 1; year <= OLD_AGE; year++)
        if (lines[year] != 0 && lines[year - 1] == 0)
            es_warn(ctx, "%s has no row for age %ld, so nobody of it is counted; add one",
                    table->header->file, year - 1);
    return ES_OK;
}

static es_status read_list(es_context *ctx, const char *text, es_people *people)
{
    const char **parts;
    size_t count;
    ES_TRY(es_split(ctx, text, ',', &parts, &count));
    bool sound = count == ES_N_AGES;
    for (size_t a = 0; sound && a < ES_N_AGES; a++)
        sound = es_equal(parts[a], "0") || es_parse_headcount(parts[a], &people->ages[a]);
    return sound ? ES_OK
                 : ES_FAIL_AS(ctx, ES_USAGE,
                              "--population %s: give a whole number, five for the ages 0-4, 5-17, "
                              "18-49, 50-64 and 65+, or a file of age and population",
                              text);
}

es_status es_read_people(es_context *ctx, const char *text, const es_read_options *options,
                         es_people *people)
{
    es_table table;
    *people = (es_people){0};
    /* Five small age groups, such as 200,300,900,400,300, also read as one huge number. */
    const bool is_total = es_parse_headcount(text, &people->total);
    if (!is_total || (people->total >= FIVE_GROUPS && strchr(text, ',') != NULL)) {
        *people = (es_people){.by_age = true};
        if (text[strspn(text, "0123456789,.- ")] == '\0' && !es_equal(text, "-")) {
            ES_TRY(read_list(ctx, text, people));
        } else {
            ES_TRY(es_table_read(ctx, text, options, &table));
            ES_TRY(read_ages(ctx, &table, people));
        }
    }
    for (size_t a = 0; people->by_age && a < ES_N_AGES; a++) {
        people->ages[a] = round(people->ages[a]);
        people->total += people->ages[a];
        if (people->ages[a] < 1)
            es_note(ctx, "%s has nobody aged %s", text, es_age_groups[a]);
    }
    if (people->total < FEWEST_PEOPLE || people->total > MOST_PEOPLE)
        return ES_FAIL_AS(ctx, ES_USAGE, "the population is %g; count single people, from %d to %d",
                          people->total, FEWEST_PEOPLE, MOST_PEOPLE);
    return ES_OK;
}
