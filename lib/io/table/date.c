/* The Gregorian calendar. Years are counted from March, so that a leap day comes last. */
#include "io/table/digits.h"

enum { DAYS_TO_1970 = 719468, DAYS_IN_400_YEARS = 146097, DAYS_IN_4_YEARS = 1461 };

const char *const es_month_names[12] = {"January",   "February", "March",    "April",
                                        "May",       "June",     "July",     "August",
                                        "September", "October",  "November", "December"};

static int days_in_month(int year, int month)
{
    static const int days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month - 1] + (month == 2 && year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
}

bool es_make_date(int year, int month, int day, es_date *date)
{
    if (year < 1900 || year > 2199 || month < 1 || month > 12 || day < 1 ||
        day > days_in_month(year, month))
        return false;
    const int years = year - (month < 3), months = (month + 9) % 12;
    *date = 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 1 -
            DAYS_TO_1970;
    return true;
}

static int two_digits(const char *c)
{
    return (c[0] - '0') * 10 + (c[1] - '0');
}

bool es_parse_date(const char *text, es_date *date)
{
    for (int i = 0; i < 10; i++)
        if (i == 4 || i == 7 ? text[i] != '-' : !es_is_digit(text[i]))
            return false;
    return text[10] == '\0' && es_make_date(two_digits(text) * 100 + two_digits(text + 2),
                                            two_digits(text + 5), two_digits(text + 8), date);
}

char *es_put_date(char *out, es_date date)
{
    const uint64_t quarters = 4 * (uint64_t)((int64_t)date + DAYS_TO_1970) + 3;
    const uint64_t in_century = quarters % DAYS_IN_400_YEARS | 3;
    const uint64_t in_year = in_century % DAYS_IN_4_YEARS / 4, months = (5 * in_year + 2) / 153;
    const uint64_t years = quarters / DAYS_IN_400_YEARS * 100 + in_century / DAYS_IN_4_YEARS;
    es_put_padded(out, years + (months >= 10), 4);
    es_put_padded(out + 5, (months + 2) % 12 + 1, 2);
    es_put_padded(out + 8, in_year - (153 * months + 2) / 5 + 1, 2);
    out[4] = out[7] = '-';
    return out + 10;
}

es_short_text es_date_text(es_date date)
{
    es_short_text result = {0};
    result.length = (size_t)(es_put_date(result.text, date) - result.text);
    return result;
}

int es_weekday(es_date date)
{
    return (date % 7 + 10) % 7 + 1;
}
