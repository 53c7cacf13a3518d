/* The share of people with a condition that puts them at high risk. docs/guides/high-risk.md has
 * the formulas. */
#include "records/columns.h"

#include "io/sheet.h"

#include <math.h>
#include <string.h>

enum { ADULT = 1, CHILD = 2 };

static const double WOMEN = 0.5;     /* of adults, as the rates of pregnancy are per woman */
static const double ROUNDING = 1e-9; /* in a sum of shares */

enum {
    POPULATION,
    HIV,
    OBESITY,
    MORBID_SHARE,
    ONE_CONDITION,
    MORE_CONDITIONS,
    MEAN_CONDITIONS,
    BIRTHS,
    ABORTIONS,
    LOSSES,
    BIRTH_YEARS,
    ABORTION_YEARS,
    LOSS_YEARS,
    ADULT_OVERLAP,
    CHILD_ASTHMA,
    ADULT_ASTHMA,
    NATIONAL_ADULT_ASTHMA,
    DIABETES,
    CANCER,
    OBESITY_RATIO,
    CHILD_OVERLAP,
    N_INPUTS
};

static const struct {
    const char *name;
    unsigned used_by;
    double most, fallback;
} inputs[N_INPUTS] = {
    [POPULATION] = {"population", ADULT | CHILD, ES_MOST_PEOPLE, NAN},
    [HIV] = {"hiv", ADULT | CHILD, 1, NAN},
    [OBESITY] = {"obesity", ADULT | CHILD, 1, NAN},
    [MORBID_SHARE] = {"morbid_share", ADULT | CHILD, 1, NAN},
    [ONE_CONDITION] = {"one_condition", ADULT, 1, NAN},
    [MORE_CONDITIONS] = {"more_conditions", ADULT, 1, NAN},
    [MEAN_CONDITIONS] = {"mean_conditions", ADULT, 20, NAN},
    [BIRTHS] = {"births", ADULT, 1, NAN},
    [ABORTIONS] = {"abortions", ADULT, 1, NAN},
    [LOSSES] = {"losses", ADULT, 1, NAN},
    [BIRTH_YEARS] = {"birth_years", ADULT, 1, 9.0 / 12},
    [ABORTION_YEARS] = {"abortion_years", ADULT, 1, 2.0 / 12},
    [LOSS_YEARS] = {"loss_years", ADULT, 1, 3.0 / 12},
    [ADULT_OVERLAP] = {"obesity_overlap", ADULT, 1, 0.512},
    [CHILD_ASTHMA] = {"child_asthma", CHILD, 1, NAN},
    [ADULT_ASTHMA] = {"adult_asthma", CHILD, 1, NAN},
    [NATIONAL_ADULT_ASTHMA] = {"national_adult_asthma", CHILD, 1, NAN},
    [DIABETES] = {"child_diabetes", CHILD, 1, NAN},
    [CANCER] = {"child_cancer", CHILD, 1, NAN},
    [OBESITY_RATIO] = {"child_obesity_ratio", CHILD, 10, NAN},
    [CHILD_OVERLAP] = {"obesity_overlap", CHILD, 1, 0.25},
};

static bool is_chronic(const char *name)
{
    char start[sizeof "chronic_"] = "";
    memcpy(start, name, strnlen(name, sizeof start - 1));
    return es_same_name(start, "chronic_");
}

static es_status read_inputs(es_context *ctx, const es_row *row, unsigned kind, double *x)
{
    for (size_t i = 0; i < N_INPUTS; i++) {
        size_t column = es_column(row->header, inputs[i].name);
        if ((inputs[i].used_by & kind) == 0)
            continue;
        if (isnan(inputs[i].fallback))
            ES_TRY(es_need_column(ctx, row->header, inputs[i].name, &column));
        ES_TRY(es_cell_amount(ctx, row, column, inputs[i].most, inputs[i].fallback, &x[i]));
    }
    return ES_OK;
}

#define FAIL_INPUT(ctx, row, input, ...)                                                           \
    ES_FAIL_CELL(ctx, row, es_column((row)->header, inputs[input].name), __VA_ARGS__)

static es_status adult_share(es_context *ctx, const es_row *row, const double *x, double *share)
{
    double prevalences = 0;
    size_t n_conditions = 0;
    for (size_t c = 0; c < row->header->n_columns; c++) {
        double prevalence = 0;
        if (!is_chronic(row->header->names[c]))
            continue;
        ES_TRY(es_cell_amount(ctx, row, c, 1, NAN, &prevalence));
        prevalences += prevalence;
        n_conditions++;
    }
    const double any = x[ONE_CONDITION] + x[MORE_CONDITIONS];
    if (n_conditions == 0)
        return ES_FAIL_CELL(ctx, row, ES_NONE,
                            "adults need a column for each condition, such as chronic_asthma");
    if (any == 0 || any > 1 + ROUNDING)
        return FAIL_INPUT(ctx, row, MORE_CONDITIONS,
                          "with one_condition this must add up to above 0, and at most 1");
    if (x[MEAN_CONDITIONS] < 2)
        return FAIL_INPUT(ctx, row, MEAN_CONDITIONS,
                          "this is the mean among people with two or more, so it is at least 2");
    const double conditions_each =
        (x[ONE_CONDITION] + x[MEAN_CONDITIONS] * x[MORE_CONDITIONS]) / any;
    const double pregnant = WOMEN * (x[BIRTHS] * x[BIRTH_YEARS] + x[ABORTIONS] * x[ABORTION_YEARS] +
                                     x[LOSSES] * x[LOSS_YEARS]);
    double p = fmin(1, prevalences / conditions_each);
    p += x[HIV] * (1 - p);
    p = fmin(1, p + (1 - x[ADULT_OVERLAP]) * x[OBESITY] * x[MORBID_SHARE]);
    *share = p + pregnant * (1 - p);
    return ES_OK;
}

static es_status child_share(es_context *ctx, const es_row *row, const double *x, double *share)
{
    if (x[NATIONAL_ADULT_ASTHMA] == 0)
        return FAIL_INPUT(ctx, row, NATIONAL_ADULT_ASTHMA, "this must be above 0");
    *share = x[CHILD_ASTHMA] * x[ADULT_ASTHMA] / x[NATIONAL_ADULT_ASTHMA] + x[DIABETES] +
             x[CANCER] + x[HIV] +
             (1 - x[CHILD_OVERLAP]) * x[OBESITY] * x[MORBID_SHARE] * x[OBESITY_RATIO];
    return ES_OK;
}

typedef struct {
    double people, at_risk;
} age_group;

static es_status add_band(es_context *ctx, const es_row *row, size_t kind_column, age_group *group)
{
    const bool adult = es_same_name(es_cell(row, kind_column), "adult");
    if (!adult && !es_same_name(es_cell(row, kind_column), "child"))
        return ES_FAIL_CELL(ctx, row, kind_column, "write adult or child, not '%s'",
                            es_cell(row, kind_column));
    double x[N_INPUTS] = {0}, share = 0;
    ES_TRY(read_inputs(ctx, row, adult ? ADULT : CHILD, x));
    ES_TRY((adult ? adult_share : child_share)(ctx, row, x, &share));
    if (share >= 1)
        es_warn(ctx, "%s: these prevalences put everyone at high risk",
                es_cell_place(row, ES_NONE).text);
    group->people += x[POPULATION];
    group->at_risk += x[POPULATION] * fmin(1, share);
    return ES_OK;
}

/* A condition whose column lacks its prefix would lower every share. */
static void warn_of_unused(es_context *ctx, const es_header *header)
{
    static const char *const texts[] = {"", "age", "kind", "band", "place", "note", "source"};
    for (size_t c = 0; c < header->n_columns; c++) {
        const char *name = header->names[c];
        bool used = is_chronic(name) || es_find_name(texts, ES_COUNT(texts), name) != ES_NONE;
        for (size_t i = 0; i < N_INPUTS; i++)
            used |= es_same_name(name, inputs[i].name);
        if (!used)
            es_warn(ctx, "%s, column %s is not used; an adult condition is named chronic_NAME",
                    header->file, name);
    }
}

static es_status share_row(es_sheet *sheet, const char *age, age_group group)
{
    es_sheet_text(sheet, age, "age");
    es_sheet_number(sheet, group.people, "population");
    es_sheet_number(sheet, group.at_risk / group.people, "high_risk");
    return es_sheet_end_row(sheet);
}

/* A stochastic model counts whole people. */
static es_status stratum_row(es_sheet *sheet, const char *age, age_group group, bool high)
{
    const double at_risk = round(group.at_risk);
    es_sheet_text(sheet, age, "age");
    es_sheet_text(sheet, high ? "high" : "low", "risk");
    es_sheet_number(sheet, high ? at_risk : round(group.people) - at_risk, "population");
    return es_sheet_end_row(sheet);
}

es_status es_high_risk(es_context *ctx, const es_table *prevalences, bool as_strata, es_writer *out)
{
    size_t age = 0, kind = 0;
    ES_TRY(es_need_column(ctx, prevalences->header, "age", &age));
    ES_TRY(es_need_column(ctx, prevalences->header, "kind", &kind));
    ES_TRY(es_need_rows(ctx, prevalences));
    warn_of_unused(ctx, prevalences->header);
    es_index ages = {.count = 0};
    age_group *groups = NULL;
    ES_NEW(ctx, groups, prevalences->n_rows);
    for (size_t r = 0; r < prevalences->n_rows; r++) {
        const es_row *row = &prevalences->rows[r];
        size_t g = 0;
        if (es_cell_is_missing(row, age))
            return ES_FAIL_CELL(ctx, row, age, "no value; name the age group of this row");
        ES_TRY(es_index_add_text(ctx, &ages, es_cell(row, age), &g));
        ES_TRY(add_band(ctx, row, kind, &groups[g]));
    }
    es_sheet sheet = {ctx, out, .naming = true};
    for (size_t g = 0; g < ages.count; g++) {
        const char *name = es_index_key(&ages, g);
        if (as_strata) {
            ES_TRY_ROW(&sheet, stratum_row(&sheet, name, groups[g], false));
            ES_TRY(stratum_row(&sheet, name, groups[g], true));
        } else {
            ES_TRY_ROW(&sheet, share_row(&sheet, name, groups[g]));
        }
    }
    return ES_OK;
}
