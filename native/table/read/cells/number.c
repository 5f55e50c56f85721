#include "table/read/cells/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "table/read/cells/cell.h"
#include "table/read/cells/short_numbers.h"

enum {
    MAX_DIGITS = 19,       /* that always fit in 64 bits */
    MAX_EXACT_POWER = 22,  /* of ten in a double */
    MAX_POWER_OF_5 = 27,   /* in 64 bits */
    DECIDING_DIGITS = 768, /* the most that a halfway point between two doubles has */
    HUGE_EXPONENT = 1 << 28
};

#define EXACT_INTEGERS ((uint64_t)1 << 53)

/* An unsigned number: the integer that its digits spell, times 10^exponent. */
typedef struct {
    mdiv_text digits; /* with the decimal mark among them */
    size_t count;     /* of digits */
    uint64_t integer; /* meaningless past MAX_DIGITS significant ones */
    int64_t exponent;
} decimal_number;

static inline const char *take_digits(const char *at, const char *end, uint64_t *integer) {
    for (; at < end && mdiv_is_digit(*at); at++) *integer = *integer * 10 + (uint64_t)(*at - '0');
    return at;
}

/* Reads "e-12", which must reach to `end`. */
static bool take_exponent(const char *at, const char *end, int64_t *exponent) {
    if (mdiv_fold_case(*at++) != 'e' || at == end) return false;
    const bool negative = *at == '-';
    if ((negative || *at == '+') && ++at == end) return false;
    int64_t size = 0;
    for (; at < end && mdiv_is_digit(*at); at++)
        if (size < HUGE_EXPONENT) size = size * 10 + (*at - '0');
    *exponent += negative ? -size : size;
    return at == end;
}

/* Any number, slowly. Written without a decimal mark, it means the same in every locale. */
static double round_by_library(decimal_number number) {
    char spelt[DECIDING_DIGITS + 32];
    size_t length = 0;
    bool inexact = false;
    for (size_t i = 0; i < number.digits.length; i++) {
        const char digit = number.digits.start[i];
        if (!mdiv_is_digit(digit) || (length == 0 && digit == '0')) continue;
        if (length < DECIDING_DIGITS) {
            spelt[length++] = digit;
        } else {
            inexact |= digit != '0';
            number.exponent++;
        }
    }
    snprintf(spelt + length, sizeof spelt - length, "%de%lld", inexact,
             (long long)number.exponent - 1);
    return strtod(spelt, NULL);
}

static bool fits_64_bits(const decimal_number *number) {
    size_t count = number->count;
    for (const char *at = number->digits.start; count > MAX_DIGITS; at++) {
        if (*at > '0') return false;
        count -= *at == '0';
    }
    return true;
}

static const double powers_of_ten[MAX_EXACT_POWER + 1] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* integer / 10^places, as integer / 5^places / 2^places. The quotient is found to over 60 bits,
 * and its last bit is set if there is a remainder, so that converting it rounds correctly. */
static inline double divide_exactly(uint64_t integer, int places) {
#ifdef __SIZEOF_INT128__
    static const uint64_t powers_of_five[MAX_POWER_OF_5 + 1] = {1,
                                                                5,
                                                                25,
                                                                125,
                                                                625,
                                                                3125,
                                                                15625,
                                                                78125,
                                                                390625,
                                                                1953125,
                                                                9765625,
                                                                48828125,
                                                                244140625,
                                                                1220703125,
                                                                6103515625,
                                                                30517578125,
                                                                152587890625,
                                                                762939453125,
                                                                3814697265625,
                                                                19073486328125,
                                                                95367431640625,
                                                                476837158203125,
                                                                2384185791015625,
                                                                11920928955078125,
                                                                59604644775390625,
                                                                298023223876953125,
                                                                1490116119384765625,
                                                                7450580596923828125};
    const int lift = __builtin_clzll(integer), drop = __builtin_clzll(powers_of_five[places]);
    const uint64_t divisor = powers_of_five[places] << drop;
    const __uint128_t dividend = (__uint128_t)(integer << lift) << 62;
    const uint64_t quotient = (uint64_t)(dividend / divisor);
    const bool inexact = (uint64_t)dividend != quotient * divisor;
    const uint64_t scale_bits = (uint64_t)(1023 + drop - lift - 62 - places) << 52;
    double scale = 0;
    memcpy(&scale, &scale_bits, sizeof scale);
    return (double)(int64_t)(quotient | inexact) * scale;
#else
    char digits[MAX_DIGITS + 2];
    const int length = snprintf(digits, sizeof digits, "%llu", (unsigned long long)integer);
    return round_by_library(
        (decimal_number){.digits = {digits, (size_t)length}, .exponent = -places});
#endif
}

static inline double round_number(const decimal_number *number) {
    const uint64_t integer = number->integer;
    const int64_t exponent = number->exponent;
    if (number->count > MAX_DIGITS && !fits_64_bits(number)) return round_by_library(*number);
    if (integer <= EXACT_INTEGERS && llabs(exponent) <= MAX_EXACT_POWER) /* both are exact */
        return exponent < 0 ? (double)(int64_t)integer / powers_of_ten[-exponent]
                            : (double)(int64_t)integer * powers_of_ten[exponent];
    if (integer > 0 && exponent <= 0 && exponent >= -MAX_POWER_OF_5)
        return divide_exactly(integer, (int)-exponent);
    return round_by_library(*number);
}

static inline mdiv_number_form integer_form(const decimal_number *number) {
    if (number->count > 15 && (!fits_64_bits(number) || number->integer > EXACT_INTEGERS))
        return MDIV_LONG_INTEGER;
    return number->digits.start[0] == '0' && number->count > 1 ? MDIV_PADDED_INTEGER : MDIV_INTEGER;
}

static const double signs[] = {1, -1}; /* a branch on the sign could not be predicted */

static mdiv_number_form parse(mdiv_text text, char decimal, int shift, double *value) {
    if (text.length == 0) return MDIV_NOT_A_NUMBER;
    const bool negative = *text.start == '-';
    const char *first = text.start + (negative | (*text.start == '+'));
    const char *end = text.start + text.length;
    decimal_number number = {.exponent = shift};
    const char *at = take_digits(first, end, &number.integer);
    number.count = (size_t)(at - first);
    const bool whole = at == end;
    if (!whole && *at == decimal) {
        const char *fraction = at + 1;
        at = take_digits(fraction, end, &number.integer);
        number.count += (size_t)(at - fraction);
        number.exponent -= at - fraction;
    }
    number.digits = (mdiv_text){first, (size_t)(at - first)};
    if (number.count == 0) {
        const mdiv_text word = {first, (size_t)(end - first)};
        if (!mdiv_is_word(word, "inf") && !mdiv_is_word(word, "infinity")) return MDIV_NOT_A_NUMBER;
        *value = signs[negative] * INFINITY;
        return MDIV_FRACTIONAL;
    }
    if (at < end && !take_exponent(at, end, &number.exponent)) return MDIV_NOT_A_NUMBER;
    *value = signs[negative] * round_number(&number);
    return whole ? integer_form(&number) : MDIV_FRACTIONAL;
}

mdiv_number_form mdiv_parse_number(mdiv_text text, char decimal, double *value) {
    return parse(text, decimal, 0, value);
}

double mdiv_shifted_number(mdiv_text text, char decimal, int shift) {
    double value = NAN;
    parse(text, decimal, shift, &value);
    return value;
}

bool mdiv_is_abbreviated(mdiv_text text, double value) {
    if (!(fabs(value) >= 1e6)) return false;
    size_t at = 0, digits = 0;
    for (; at < text.length && mdiv_fold_case(text.start[at]) != 'e'; at++)
        digits += mdiv_is_digit(text.start[at]);
    return at < text.length && digits <= MAX_EXACT_POWER && fabs(value) >= powers_of_ten[digits] &&
           (digits > 1 || fabs(value) >= 1e11);
}

#define WORD sizeof(uint64_t)

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Eight characters, the first in the lowest byte, with each digit turned into its value. */
static inline uint64_t load_digits(const char *bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, WORD);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    return word ^ '0' * EACH_BYTE;
}

/* Zero if all are digits. Otherwise its lowest bit is in the first byte that is not. */
static inline uint64_t non_digits(uint64_t word) {
    return (word | (word + 6 * EACH_BYTE)) & 0xf0 * EACH_BYTE;
}

/* The first `count` bytes, from 0 to 8, with zeros put before them. */
static inline uint64_t first_bytes(uint64_t word, size_t count) {
    return word << 4 * (WORD - count) << 4 * (WORD - count);
}

/* Eight digits in three multiplications: pairs, then fours, then all. */
static inline uint64_t digits_value(uint64_t word) {
    word = (word * (1 + (10 << 8)) >> 8) & 0x00ff00ff00ff00ff;
    word = (word * (1 + (100 << 16)) >> 16) & 0x0000ffff0000ffff;
    return word * (1 + (UINT64_C(10000) << 32)) >> 32;
}

/* `integer` followed by the `count` digits at `at`, up to 8. A non-digit sets a bit in `faults`. */
static inline uint64_t append_digits(uint64_t integer, const char *at, size_t count,
                                     uint64_t *faults) {
    static const uint32_t scales[] = {1,      10,      100,      1000,     10000,
                                      100000, 1000000, 10000000, 100000000};
    const uint64_t word = first_bytes(load_digits(at), count);
    *faults |= non_digits(word);
    return integer * scales[count] + digits_value(word);
}

/* The usual shapes, such as 1933 and -0.0123456789, with no branch on the number of digits. */
static inline bool parse_usual(mdiv_text text, char decimal, double *value) {
    const bool negative = *text.start == '-';
    const char *first = text.start + negative, *end = text.start + text.length;
    const uint64_t head = load_digits(first);
    const size_t whole = (size_t)__builtin_ctzll(non_digits(head) | UINT64_C(1) << 63) / 8;
    uint64_t integer = digits_value(first_bytes(head, whole)), faults = whole == 0;
    const char *at = first + whole;
    if (at == end) {
        *value = signs[negative] * (double)(int64_t)integer;
        return !(faults | ((*first == '0') & (whole > 1)));
    }
    if (at > end || *at++ != decimal) return false;
    const size_t places = (size_t)(end - at);
    if (places > MAX_DIGITS || (places + whole > MAX_DIGITS && integer > 0)) return false;
    const size_t words = (places > WORD) + (places >= 2 * WORD); /* full ones, at the end */
    integer = append_digits(integer, at, places - words * WORD, &faults);
    if (words > 1) integer = append_digits(integer, end - 2 * WORD, WORD, &faults);
    if (words > 0) integer = append_digits(integer, end - WORD, WORD, &faults);
    if (faults) return false;
    const bool exact = places + whole <= 15 || integer == 0;
    *value = signs[negative] * (exact ? (double)(int64_t)integer / powers_of_ten[places]
                                      : divide_exactly(integer, (int)places));
    return true;
}

size_t mdiv_parse_plain_numbers(const mdiv_text *cells, size_t stride, size_t count, char decimal,
                                double *values, size_t *abbreviated) {
    for (size_t i = 0; i < count; i += MDIV_SHORT_RUN)
        mdiv_parse_short_numbers(cells + i * stride, stride, mdiv_min(MDIV_SHORT_RUN, count - i),
                                 decimal, values + i);
    size_t others = 0;
    for (size_t i = 0; i < count; i++) {
        if (!isnan(values[i])) continue;
        const mdiv_text cell = cells[i * stride];
        if (parse_usual(cell, decimal, &values[i])) continue;
        const mdiv_number_form form = parse(cell, decimal, 0, &values[i]);
        if (form == MDIV_FRACTIONAL) *abbreviated += mdiv_is_abbreviated(cell, values[i]);
        if (mdiv_is_plain(form)) continue;
        values[i] = NAN;
        others++;
    }
    return others;
}
