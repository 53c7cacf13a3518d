/* Numbers to text and back. Everyday magnitudes are converted exactly in 128-bit integers, which
 * is several times as fast as the C library; the rest go to the C library. */
#include "io/table/digits.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

enum { MOST_FIVES = 27, MOST_DIGITS = 19, MANTISSA_BITS = 52 };

static uint64_t power_of_five(int exponent)
{
    uint64_t power = 1;
    for (uint64_t square = 5; exponent > 0; exponent /= 2, square *= square)
        if (exponent % 2 != 0)
            power *= square;
    return power;
}

/* A program that links the library may have set a locale with a decimal comma. */
static locale_t enter_c_locale(void)
{
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

static void leave_c_locale(locale_t previous)
{
    const locale_t ours = uselocale(previous);
    if (ours != previous)
        freelocale(ours);
}

/* digits / 10^places, correctly rounded: the last bit of the quotient records a remainder. */
static double divide_exactly(uint64_t digits, int places)
{
    const uint64_t fives = power_of_five(places);
    const int above = __builtin_clzll(digits), below = __builtin_clzll(fives);
    const wide numerator = (wide)(digits << above) << 63;
    const uint64_t denominator = fives << below;
    const uint64_t quotient = (uint64_t)(numerator / denominator);
    const bool inexact = (wide)quotient * denominator != numerator;
    return ldexp((double)(quotient | inexact), below - above - 63 - places);
}

static const char *read_digits(const char *c, uint64_t *digits, size_t *significant)
{
    for (; es_is_digit(*c); c++) {
        *digits = *digits * 10 + (uint64_t)(*c - '0');
        *significant += *significant > 0 || *c != '0';
    }
    return c;
}

static bool is_exponent(const char *c)
{
    if (*c != 'e' && *c != 'E')
        return false;
    c += 1 + (c[1] == '-' || c[1] == '+');
    return *c != '\0' && c[strspn(c, ES_DIGITS)] == '\0';
}

bool es_parse_number(const char *text, double *number)
{
    const char *const start = text + (*text == '-' || *text == '+');
    uint64_t digits = 0;
    size_t significant = 0, places = 0;
    const char *const point = read_digits(start, &digits, &significant);
    const char *end = point;
    if (*point == '.') {
        end = read_digits(point + 1, &digits, &significant);
        places = (size_t)(end - point - 1);
    }
    if (point == start && places == 0)
        return false;
    if (*end == '\0' && significant <= MOST_DIGITS && places <= MOST_FIVES) {
        const double size =
            places == 0 || digits == 0 ? (double)digits : divide_exactly(digits, (int)places);
        *number = *text == '-' ? -size : size;
        return true;
    }
    if (*end != '\0' && !is_exponent(end))
        return false;
    const locale_t previous = enter_c_locale();
    const double parsed = strtod(text, NULL);
    leave_c_locale(previous);
    if (isfinite(parsed))
        *number = parsed;
    return isfinite(parsed);
}

static char *put_digits(char *out, uint64_t digits, int least)
{
    int length = 1;
    for (uint64_t bound = 10; length < MOST_DIGITS && digits >= bound; bound *= 10)
        length++;
    length = ES_MAX(length, least);
    es_put_padded(out, digits, length);
    return out + length;
}

/* For a fraction from 1e-9 to 2^52: the fewest digits that lie nearer to it than to either
 * neighbouring double, such that it reads digits / 10^places. */
static uint64_t shortest_digits(double number, int *places)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    const uint64_t unit = UINT64_C(1) << MANTISSA_BITS, mantissa = (bits & (unit - 1)) | unit;
    const int exponent = (int)(bits >> MANTISSA_BITS) - 1023;
    /* 1233/4096 is log10(2). This scale gives 18 or 19 digits. */
    int scale = 17 - ((exponent + 4096) * 1233 / 4096 - 1233);
    const int shift = 2 + MANTISSA_BITS - exponent - scale;
    const wide fives = power_of_five(scale), exact = fives * mantissa * 4;
    uint64_t low = (uint64_t)((exact - (mantissa == unit ? fives : 2 * fives)) >> shift) + 1;
    uint64_t high = (uint64_t)((exact + 2 * fives - 1) >> shift);
    uint64_t dropped = 1;
    for (; (low + 9999) / 10000 <= high / 10000; scale -= 4, dropped *= 10000) {
        low = (low + 9999) / 10000;
        high /= 10000;
    }
    for (; (low + 9) / 10 <= high / 10; scale--, dropped *= 10) {
        low = (low + 9) / 10;
        high /= 10;
    }
    const uint64_t nearest = ((uint64_t)(exact >> shift) + dropped / 2) / dropped;
    *places = scale;
    return nearest < low ? low : nearest > high ? high : nearest;
}

static char *put_fraction(char *out, double number)
{
    int places;
    const uint64_t digits = shortest_digits(number, &places);
    char *const end = put_digits(out, digits, places + 1);
    memmove(end - places + 1, end - places, (size_t)places);
    end[-places] = '.';
    return end + 1;
}

static char *put_extreme(char *out, double number)
{
    const locale_t previous = enter_c_locale();
    int length = 0;
    for (int digits = isnormal(number) ? 15 : 1; digits <= 17; digits++) {
        length = snprintf(out, ES_VALUE_ROOM - 1, "%.*g", digits, number);
        if (strtod(out, NULL) == number)
            break;
    }
    leave_c_locale(previous);
    return out + length;
}

char *es_put_number(char *out, double number)
{
    if (isnan(number))
        return out;
    if (number < 0)
        *out++ = '-';
    const double size = fabs(number);
    if (size >= 0x1p53)
        return put_extreme(out, size);
    const int64_t whole = (int64_t)size;
    if ((double)whole == size)
        return put_digits(out, (uint64_t)whole, 1);
    return size >= 1e-9 ? put_fraction(out, size) : put_extreme(out, size);
}

es_short_text es_number_text(double number)
{
    es_short_text result = {0};
    result.length = (size_t)(es_put_number(result.text, number) - result.text);
    return result;
}
