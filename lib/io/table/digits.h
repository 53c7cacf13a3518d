/* Writing numbers and dates straight into a buffer. */
#ifndef EPISTAGE_IO_TABLE_DIGITS_H
#define EPISTAGE_IO_TABLE_DIGITS_H

#include "epistage/value.h"

#define ES_DIGITS "0123456789"

enum { ES_VALUE_ROOM = 32 };

extern const char *const es_month_names[12];

/* Each needs ES_VALUE_ROOM bytes, and returns the end of what it wrote. */
char *es_put_number(char *out, double number);
char *es_put_date(char *out, es_date date);

/* False if there is no such day from ES_DATE_MIN to ES_DATE_MAX. */
bool es_make_date(int year, int month, int day, es_date *date);

static inline bool es_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline void es_put_padded(char *out, uint64_t digits, int length)
{
    for (; length >= 2; length -= 2, digits /= 100) {
        const unsigned two_digits = (unsigned)(digits % 100);
        out[length - 1] = (char)('0' + two_digits % 10);
        out[length - 2] = (char)('0' + two_digits / 10);
    }
    if (length == 1)
        out[0] = (char)('0' + digits % 10);
}

#endif
