#include "table/compute.h"

#include <float.h>
#include <string.h>

#include "table/calendar.h"

static double negate(double a) {
    return -a;
}

static double logical_not(double a) {
    return isnan(a) ? a : a == 0;
}

static double is_missing(double a) {
    return isnan(a) != 0;
}

static double is_finite(double a) {
    return isfinite(a) != 0;
}

static double add(double a, double b) {
    return a + b;
}

static double subtract(double a, double b) {
    return a - b;
}

static double multiply(double a, double b) {
    return a * b;
}

static double divide(double a, double b) {
    return a / b;
}

/* With the sign of b, as in R and Lua. */
static double modulo(double a, double b) {
    const double rest = fmod(a, b);
    return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

static double quotient(double a, double b) {
    return round((a - modulo(a, b)) / b);
}

/* `result`, unless a or b is missing: C's comparisons, pow, fmin and fmax would hide that. */
static double if_known(double a, double b, double result) {
    return isunordered(a, b) ? NAN : result;
}

static double power(double a, double b) {
    return b == 2 ? a * a : if_known(a, b, pow(a, b));
}

static double smaller(double a, double b) {
    return if_known(a, b, a < b ? a : b);
}

static double larger(double a, double b) {
    return if_known(a, b, a > b ? a : b);
}

static double equal(double a, double b) {
    return if_known(a, b, a == b);
}

static double unequal(double a, double b) {
    return if_known(a, b, a != b);
}

static double less(double a, double b) {
    return if_known(a, b, a < b);
}

static double at_most(double a, double b) {
    return if_known(a, b, a <= b);
}

static double greater(double a, double b) {
    return if_known(a, b, a > b);
}

static double at_least(double a, double b) {
    return if_known(a, b, a >= b);
}

static double logical_and(double a, double b) {
    return a == 0 || b == 0 ? 0 : if_known(a, b, 1);
}

static double logical_or(double a, double b) {
    return fabs(a) > 0 || fabs(b) > 0 ? 1 : if_known(a, b, 0);
}

static double choose(double condition, double yes, double no) {
    if (isnan(condition)) return NAN;
    return condition != 0 ? yes : no;
}

static double to_single(double a) {
    return fabs(a) <= FLT_MAX ? (float)a : a;
}

/* The shortest decimal that single precision stores as `a`: 0.08 for 0.0799999982. Six digits
 * always come back as they were, and nine always suffice. A whole number is exact already. */
static double to_decimal(double a) {
    if (!(fabs(a) >= 1e-13) || a == floor(a)) return a; /* the scales below must be exact */
    const int exponent = (int)floor(log10(fabs(a)));
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        const double scale = pow(10, fmax(digits - 1 - exponent, 0));
        const double decimal = round(a * scale) / scale;
        if (to_single(decimal) == a) return decimal;
    }
    return a;
}

static double year_of(double days) {
    return mdiv_is_date(days) ? (double)mdiv_civil_of(days).year : NAN;
}

static double month_of(double days) {
    return mdiv_is_date(days) ? (double)mdiv_civil_of(days).month : NAN;
}

static double day_of(double days) {
    return mdiv_is_date(days) ? (double)mdiv_civil_of(days).day : NAN;
}

static double weekday_of(double days) {
    return mdiv_is_date(days) ? (double)mdiv_civil_of(days).weekday : NAN;
}

static double hour_of(double days) {
    return mdiv_is_date(days) ? floor(mdiv_civil_of(days).millisecond / 3.6e6) : NAN;
}

static double quarter_of(double days) {
    return ceil(month_of(days) / 3);
}

static double day_of_year(double days) {
    return mdiv_is_date(days) ? floor(days) - mdiv_days_of(mdiv_civil_of(days).year, 1, 1) + 1
                              : NAN;
}

/* As in Stata: weeks count from 1 January, and the 52nd takes the days that are left over. */
static double week_of(double days) {
    return smaller(ceil(day_of_year(days) / 7), 52);
}

/* One of the three functions is set. */
typedef struct {
    const char *name;
    mdiv_column_kind kind;
    double (*unary)(double);
    double (*binary)(double, double);
    double (*ternary)(double, double, double);
} operation;

static const operation OPERATIONS[] = {
    {"negate", MDIV_NUMBER, .unary = negate},
    {"abs", MDIV_NUMBER, .unary = fabs},
    {"sqrt", MDIV_NUMBER, .unary = sqrt},
    {"exp", MDIV_NUMBER, .unary = exp},
    {"log", MDIV_NUMBER, .unary = log},
    {"log2", MDIV_NUMBER, .unary = log2},
    {"log10", MDIV_NUMBER, .unary = log10},
    {"log1p", MDIV_NUMBER, .unary = log1p},
    {"asinh", MDIV_NUMBER, .unary = asinh},
    {"floor", MDIV_NUMBER, .unary = floor},
    {"ceiling", MDIV_NUMBER, .unary = ceil},
    {"float", MDIV_NUMBER, .unary = to_single},
    {"decimal", MDIV_NUMBER, .unary = to_decimal},
    {"year", MDIV_NUMBER, .unary = year_of},
    {"quarter", MDIV_NUMBER, .unary = quarter_of},
    {"month", MDIV_NUMBER, .unary = month_of},
    {"week", MDIV_NUMBER, .unary = week_of},
    {"day", MDIV_NUMBER, .unary = day_of},
    {"yday", MDIV_NUMBER, .unary = day_of_year},
    {"weekday", MDIV_NUMBER, .unary = weekday_of},
    {"hour", MDIV_NUMBER, .unary = hour_of},
    {"!", MDIV_LOGICAL, .unary = logical_not},
    {"is.na", MDIV_LOGICAL, .unary = is_missing},
    {"is.finite", MDIV_LOGICAL, .unary = is_finite},
    {"+", MDIV_NUMBER, .binary = add},
    {"-", MDIV_NUMBER, .binary = subtract},
    {"*", MDIV_NUMBER, .binary = multiply},
    {"/", MDIV_NUMBER, .binary = divide},
    {"%%", MDIV_NUMBER, .binary = modulo},
    {"%/%", MDIV_NUMBER, .binary = quotient},
    {"^", MDIV_NUMBER, .binary = power},
    {"pmin", MDIV_NUMBER, .binary = smaller},
    {"pmax", MDIV_NUMBER, .binary = larger},
    {"==", MDIV_LOGICAL, .binary = equal},
    {"!=", MDIV_LOGICAL, .binary = unequal},
    {"<", MDIV_LOGICAL, .binary = less},
    {"<=", MDIV_LOGICAL, .binary = at_most},
    {">", MDIV_LOGICAL, .binary = greater},
    {">=", MDIV_LOGICAL, .binary = at_least},
    {"&", MDIV_LOGICAL, .binary = logical_and},
    {"|", MDIV_LOGICAL, .binary = logical_or},
    {"ifelse", MDIV_NUMBER, .ternary = choose},
};

static const operation *find_operation(const char *name, size_t operands) {
    for (const operation *op = OPERATIONS; op < OPERATIONS + MDIV_COUNT(OPERATIONS); op++) {
        const bool fits = (operands == 1 && op->unary) || (operands == 2 && op->binary) ||
                          (operands == 3 && op->ternary);
        if (fits && strcmp(op->name, name) == 0) return op;
    }
    return NULL;
}

/* Row i is values[i * step]; the step is 0 for an operand of one entry. */
typedef struct {
    const double *values;
    size_t step;
} operand;

static void apply(const operation *op, const operand *in, size_t length, double *out) {
    const operand a = in[0], b = in[1], c = in[2];
    if (op->unary) {
        for (size_t i = 0; i < length; i++) out[i] = op->unary(a.values[i * a.step]);
    } else if (op->binary) {
        for (size_t i = 0; i < length; i++)
            out[i] = op->binary(a.values[i * a.step], b.values[i * b.step]);
    } else {
        for (size_t i = 0; i < length; i++)
            out[i] = op->ternary(a.values[i * a.step], b.values[i * b.step], c.values[i * c.step]);
    }
}

static mdiv_status missing_codes(mdiv_context *ctx, const mdiv_column *factor,
                                 mdiv_column *result) {
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_LOGICAL, factor->length, result));
    double *out = result->owned;
    for (size_t i = 0; i < factor->length; i++) out[i] = factor->codes[i] < 0;
    return MDIV_OK;
}

mdiv_status mdiv_column_compute(mdiv_context *ctx, const char *name,
                                const mdiv_column *const *operands, size_t count,
                                mdiv_column *result) {
    const operation *op = find_operation(name, count);
    if (!op)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "no operation '%s' of %zu operands", name, count);
    if (op->unary == is_missing && operands[0]->kind == MDIV_FACTOR)
        return missing_codes(ctx, operands[0], result);
    operand in[MDIV_MAX_OPERANDS] = {0};
    size_t length = 1;
    for (size_t j = 0; j < count; j++) {
        const mdiv_column *column = operands[j];
        if (column->kind == MDIV_FACTOR)
            return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "'%s' needs numbers, not a factor", name);
        if (column->length != 1 && length != 1 && column->length != length)
            return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "'%s' of columns of %zu and %zu rows", name,
                             length, column->length);
        if (column->length != 1) length = column->length;
        in[j] = (operand){column->values, column->length != 1};
    }
    MDIV_TRY(mdiv_column_allocate(ctx, op->kind, length, result));
    apply(op, in, length, result->owned);
    return MDIV_OK;
}

static bool contains(const double *rising, size_t count, double value) {
    size_t low = 0, high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (rising[middle] < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count && rising[low] == value;
}

mdiv_status mdiv_column_member(mdiv_context *ctx, const mdiv_column *column, const mdiv_column *set,
                               mdiv_column *result) {
    if (column->kind == MDIV_FACTOR || set->kind == MDIV_FACTOR)
        return MDIV_FAIL(ctx, MDIV_ERR_ARGUMENT, "membership needs numbers, not a factor");
    MDIV_TRY(mdiv_column_allocate(ctx, MDIV_LOGICAL, column->length, result));
    double *out = result->owned;
    for (size_t i = 0; i < column->length; i++)
        out[i] = contains(set->values, set->length, column->values[i]);
    return MDIV_OK;
}
