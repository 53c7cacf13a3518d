/* Numbers and dates as text. Neither depends on the locale. */
#ifndef EPISTAGE_VALUE_H
#define EPISTAGE_VALUE_H

#include "epistage/context.h"

/* Days since 1970-01-01. */
typedef int32_t es_date;

#define ES_DATE_MIN (-25567) /* 1900-01-01 */
#define ES_DATE_MAX 84005    /* 2199-12-31 */
#define ES_WEEK 7

/* Returned by value, so that es_date_text(day).text can be an argument. */
typedef struct {
    char text[32];
    size_t length;
} es_short_text;

/* The whole text as a finite decimal number, in the form that we write. */
bool es_parse_number(const char *text, double *number);
/* The whole text as YYYY-MM-DD, from ES_DATE_MIN to ES_DATE_MAX. */
bool es_parse_date(const char *text, es_date *date);

/* The shortest text that reads back as the same number. NaN, which means missing, is empty. */
es_short_text es_number_text(double number);
es_short_text es_date_text(es_date date);

/* 1 for Monday to 7 for Sunday. */
int es_weekday(es_date date);

#endif
