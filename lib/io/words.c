#include "io/words.h"

#include "io/table/digits.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static es_short_text with_commas(es_short_text plain)
{
    const size_t sign = plain.text[0] == '-';
    const size_t whole = sign + strspn(plain.text + sign, "0123456789");
    if (whole - sign < 4 || plain.length > 20)
        return plain;
    es_short_text grouped = {0};
    for (size_t i = 0; i < plain.length; i++) {
        if (i > sign && i < whole && (whole - i) % 3 == 0)
            grouped.text[grouped.length++] = ',';
        grouped.text[grouped.length++] = plain.text[i];
    }
    return grouped;
}

es_short_text es_rounded_text(double number, int digits)
{
    if (number == 0 || !isfinite(number))
        return es_number_text(number == 0 ? 0 : number);
    if (fabs(number) < 1e15 && fabs(number) >= pow(10, digits - 1))
        return with_commas(es_number_text(round(number)));
    char text[40];
    (void)snprintf(text, sizeof text, "%.*e", digits - 1, number);
    return with_commas(es_number_text(strtod(text, NULL)));
}

es_short_text es_level_text(double level)
{
    return isinf(level) ? (es_short_text){"never", strlen("never")} : es_number_text(level);
}

es_short_text es_percent_text(double fraction)
{
    const double percent = 100 * fraction, tenths = round(10 * percent) / 10;
    es_short_text text = tenths == 0                       ? es_rounded_text(percent, 1)
                         : tenths == 100 && percent != 100 ? es_rounded_text(percent, 6)
                                                           : es_rounded_text(tenths, 6);
    if (text.length > 0 && text.length + 1 < sizeof text.text) {
        text.text[text.length++] = '%';
        text.text[text.length] = '\0';
    }
    return text;
}

es_civil_date es_civil(es_date date)
{
    const time_t seconds = (time_t)date * 86400;
    struct tm parts = {0};
    (void)gmtime_r(&seconds, &parts);
    return (es_civil_date){parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday};
}

const char *es_month_name(int month)
{
    return es_month_names[month - 1];
}

es_short_text es_long_date_text(es_date date)
{
    const es_civil_date civil = es_civil(date);
    es_short_text text = {0};
    (void)snprintf(text.text, sizeof text.text, "%d %s %d", civil.day, es_month_name(civil.month),
                   civil.year);
    text.length = strlen(text.text);
    return text;
}
