/* A number's digits close up over its decimal mark, and zeros follow them to make sixteen. That
 * integer is below 2^54, so a double holds it if it is even or below 2^53, and one division by a
 * power of ten then rounds correctly.
 *
 * Each step has a loop of its own. In one loop, a cell's steps would wait on one another for longer
 * than the processor can look ahead, and take twice the time. */
#include "table/read/cells/short_numbers.h"

#include <math.h>

static void leave_all(size_t count, double *values) {
    for (size_t i = 0; i < count; i++) values[i] = NAN;
}

#ifdef __SSE2__
#include <emmintrin.h>

enum { LANES = 16, LONGEST = LANES + 2 /* with a sign and a mark */ };

static inline __m128i load_lanes(const void *bytes) {
    return _mm_loadu_si128((const __m128i *)bytes);
}

/* With each digit turned into its value. */
static inline __m128i load_digits(const char *bytes) {
    return _mm_xor_si128(load_lanes(bytes), _mm_set1_epi8('0'));
}

/* All ones in the first `count` lanes. */
static inline __m128i first_lanes(size_t count) {
    static const uint64_t ones[] = {UINT64_MAX, UINT64_MAX, 0, 0};
    return load_lanes((const char *)ones + LANES - count);
}

/* A bit for each lane that is above 9. */
static inline unsigned non_digits(__m128i digits) {
    return (unsigned)_mm_movemask_epi8(_mm_adds_epu8(digits, _mm_set1_epi8(0x80 - 10)));
}

/* Pairs, then fours, then eights, then all. */
static inline uint64_t digits_value(__m128i digits) {
    const __m128i pairs = _mm_srli_epi16(_mm_mullo_epi16(digits, _mm_set1_epi16(1 + (10 << 8))), 8);
    const __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(100 + (1 << 16)));
    const __m128i eights =
        _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(10000 + (1 << 16)));
    uint64_t both = 0;
    memcpy(&both, &eights, sizeof both);
    return (both & UINT32_MAX) * 100000000 + (both >> 32);
}

typedef struct {
    const char *first;    /* after the sign */
    size_t length, whole; /* from there: to the end, and to the first that is no digit */
} outline;

static inline outline outline_of(mdiv_text cell) {
    const bool negative = *cell.start == '-';
    const size_t length = mdiv_min(cell.length - negative, LONGEST);
    const unsigned stops =
        non_digits(load_digits(cell.start + negative)) | 1U << length | 1U << (LANES - 1);
    return (outline){cell.start + negative, length, (size_t)__builtin_ctz(stops)};
}

static inline __m128i close_up(outline number) {
    const size_t count = number.length - (number.whole < number.length);
    const __m128i before = first_lanes(number.whole);
    const __m128i digits = _mm_or_si128(_mm_and_si128(before, load_digits(number.first)),
                                        _mm_andnot_si128(before, load_digits(number.first + 1)));
    return _mm_and_si128(digits, first_lanes(mdiv_min(count, LANES)));
}

/* With the sign; NaN unless the cell starts as a plain number of that size does. */
static inline double divisor_of(mdiv_text cell, outline number, char decimal) {
    static const double scales[LANES] = {NAN, 1e15, 1e14, 1e13, 1e12, 1e11, 1e10, 1e9,
                                         1e8, 1e7,  1e6,  1e5,  1e4,  1e3,  1e2,  1e1};
    static const double signs[] = {1, -1};
    const bool plain = number.whole < number.length
                           ? (number.first[number.whole] == decimal) & (number.length < LONGEST)
                           : (*number.first != '0') | (number.whole == 1);
    return signs[number.first - cell.start] * scales[plain * number.whole];
}

void mdiv_parse_short_numbers(const mdiv_text *cells, size_t stride, size_t count, char decimal,
                              double *values) {
    /* A column of long numbers is not worth the try. */
    if (count < 2 || cells[0].length + cells[stride].length > 2 * (size_t)LONGEST) {
        leave_all(count, values);
        return;
    }
    outline outlines[MDIV_SHORT_RUN];
    __m128i digits[MDIV_SHORT_RUN];
    for (size_t i = 0; i < count; i++) outlines[i] = outline_of(cells[i * stride]);
    for (size_t i = 0; i < count; i++) {
        digits[i] = close_up(outlines[i]);
        values[i] = divisor_of(cells[i * stride], outlines[i], decimal);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t integer = digits_value(digits[i]);
        values[i] = (double)(int64_t)integer / values[i];
        if (non_digits(digits[i]) | (integer & integer >> 53)) values[i] = NAN;
    }
}
#else
void mdiv_parse_short_numbers(const mdiv_text *cells, size_t stride, size_t count, char decimal,
                              double *values) {
    (void)cells, (void)stride, (void)decimal;
    leave_all(count, values);
}
#endif
