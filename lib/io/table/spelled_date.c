/* Dates as people write them: 2021/03/07, 3/7/21, 7-Mar-2021, "Sunday, March 7th, 2021 18:00". */
#include "io/table/spelling.h"

#include "epistage/text.h"
#include "io/table/digits.h"

#include <string.h>

enum {
    N_PARTS = 3,
    FIRST_SHORT_YEAR = 69, /* as POSIX has it: 69 is 1969 and 68 is 2068 */
    SERIAL_OF_1970 = 25569,
    FIRST_SERIAL = 32874, /* 1990 */
    LAST_SERIAL = 73050,  /* 2099 */
};

typedef struct {
    int value;
    int digits; /* 0 for the name of a month */
} part;

static size_t count_letters(const char *c)
{
    size_t count = 0;
    while ((c[count] | ' ') >= 'a' && (c[count] | ' ') <= 'z')
        count++;
    return count;
}

/* The place, from 1, of the name that these letters spell or shorten; or 0. */
static int find_word(const char *c, size_t length, const char *const *names, int count)
{
    char word[16] = "";
    if (length < 3 || length >= sizeof word)
        return 0;
    memcpy(word, c, length);
    for (int i = 0; i < count; i++)
        if (es_after(names[i], word) != NULL)
            return i + 1;
    return 0;
}

static const char *skip_weekday(const char *c)
{
    static const char *const days[] = {"monday", "tuesday",  "wednesday", "thursday",
                                       "friday", "saturday", "sunday"};
    const size_t length = count_letters(c);
    return find_word(c, length, days, 7) == 0 ? c : c + length + strspn(c + length, "., ");
}

static int value_of(const char *c, int digits)
{
    int value = 0;
    for (int i = 0; i < digits; i++)
        value = value * 10 + (c[i] - '0');
    return value;
}

static const char *read_part(const char *c, part *p)
{
    static const char *const ordinals[] = {"st", "nd", "rd", "th"};
    const size_t digits = strspn(c, ES_DIGITS);
    if (digits == 0) {
        const size_t letters = count_letters(c);
        *p = (part){find_word(c, letters, es_month_names, ES_COUNT(es_month_names)), 0};
        return p->value == 0 ? NULL : c + letters;
    }
    if (digits == 3 || digits > 4)
        return NULL;
    *p = (part){value_of(c, (int)digits), (int)digits};
    const char *after = es_after_any(c + digits, ordinals, ES_COUNT(ordinals));
    return after != NULL ? after : c + digits;
}

/* The day is taken as it is written, whatever the hour and the zone. */
static bool is_time_or_nothing(const char *c)
{
    static const char *const words[] = {"am", "pm", "z", "utc", "gmt"};
    if (*c == '\0')
        return true;
    const size_t gap = strspn(c, "T ,:"), hour = strspn(c + gap, ES_DIGITS);
    c += gap + hour;
    if (gap == 0 || hour == 0 || hour > 2 || *c != ':' || !es_is_digit(c[1]))
        return false;
    while (*(c += strspn(c, ES_DIGITS ":.+- ")) != '\0') {
        c = es_after_any(c, words, ES_COUNT(words));
        if (c == NULL)
            return false;
    }
    return true;
}

static bool split_date(const char *c, part parts[N_PARTS], bool *named)
{
    char separators[N_PARTS] = "";
    size_t widest = 0;
    *named = false;
    c = skip_weekday(c);
    for (int i = 0; i < N_PARTS; i++) {
        const size_t gap = i == 0 ? 0 : strspn(c, "-/., ");
        separators[i] = *c;
        widest = ES_MAX(widest, gap);
        c = read_part(c + gap, &parts[i]);
        if (c == NULL)
            return false;
        *named |= parts[i].digits == 0;
    }
    /* 7. 3. 2021 is a date, but 1 / 7 / 10 is arithmetic. */
    const bool regular = separators[1] == separators[2] && strchr("-/.", separators[1]) != NULL &&
                         (widest == 1 || separators[1] == '.');
    return (*named || regular) && is_time_or_nothing(c);
}

static bool make_date(part year, part month, part day, es_date *date)
{
    if (year.digits == 2)
        year.value += year.value >= FIRST_SHORT_YEAR ? 1900 : 2000;
    return year.digits >= 2 && day.digits > 0 &&
           es_make_date(year.value, month.value, day.value, date);
}

bool es_read_date(const char *text, es_date_readings *r)
{
    part p[N_PARTS];
    bool named;
    *r = (es_date_readings){0};
    if (!split_date(text, p, &named))
        return false;
    if (p[0].digits == 4)
        return make_date(p[0], p[1], p[2], &r->in[ES_YMD]);
    if (named)
        return p[0].digits == 0 ? make_date(p[2], p[0], p[1], &r->in[ES_YMD])
                                : make_date(p[2], p[1], p[0], &r->in[ES_YMD]);
    r->by_order = true;
    r->short_year = p[2].digits == 2;
    r->fits[ES_DMY] = make_date(p[2], p[1], p[0], &r->in[ES_DMY]);
    r->fits[ES_MDY] = make_date(p[2], p[0], p[1], &r->in[ES_MDY]);
    r->fits[ES_YMD] =
        r->short_year && p[1].digits == 2 && make_date(p[0], p[1], p[2], &r->in[ES_YMD]);
    return r->fits[ES_DMY] || r->fits[ES_MDY] || r->fits[ES_YMD];
}

bool es_read_compact_date(const char *text, es_date *date)
{
    return strspn(text, ES_DIGITS) == 8 && (text[8] == '\0' || es_equal(text + 8, ".0")) &&
           es_make_date(value_of(text, 4), value_of(text + 4, 2), value_of(text + 6, 2), date);
}

bool es_read_serial_date(const char *text, es_date *date)
{
    if (strspn(text, ES_DIGITS) != 5)
        return false;
    const char *rest = text + 5;
    if (*rest == '.' || *rest == ',')
        rest += 1 + strspn(rest + 1, ES_DIGITS);
    const int serial = value_of(text, 5);
    *date = serial - SERIAL_OF_1970;
    return *rest == '\0' && serial >= FIRST_SERIAL && serial <= LAST_SERIAL;
}

/* In both calendars, week 1 is the one that holds 4 January. */
static bool end_of_week(int year, int week, int last_weekday, es_date *date)
{
    es_date fourth, last_week;
    if (!es_make_date(year, 1, 4, &fourth) || !es_make_date(year, 12, 28, &last_week))
        return false;
    *date = fourth + (last_weekday - es_weekday(fourth) + ES_WEEK) % ES_WEEK + ES_WEEK * (week - 1);
    return week >= 1 && *date < last_week + ES_WEEK && *date <= ES_DATE_MAX;
}

bool es_read_week(const char *text, es_week_readings *r)
{
    enum { SATURDAY = 6, SUNDAY = 7 };
    if (strspn(text, ES_DIGITS) < 4)
        return false;
    const char *c = text + 4;
    c += *c != '\0' && strchr("-_ ", *c) != NULL;
    r->lettered = *c == 'W' || *c == 'w';
    c += r->lettered;
    const int digits = (int)strspn(c, ES_DIGITS);
    if ((digits != 2 && !(digits == 1 && r->lettered)) ||
        (c[digits] != '\0' && !es_equal(c + digits, ".0")))
        return false;
    for (int k = 0; k < ES_N_CALENDARS; k++)
        r->fits[k] = end_of_week(value_of(text, 4), value_of(c, digits),
                                 k == ES_ISO_WEEKS ? SUNDAY : SATURDAY, &r->last_day[k]);
    return r->fits[ES_ISO_WEEKS] || r->fits[ES_MMWR_WEEKS];
}
