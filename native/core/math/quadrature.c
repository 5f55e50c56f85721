#include "core/math/quadrature.h"

#include <math.h>

enum { PAIRS = 8, MOST_PANELS = 100 };

/* The positive half of the 16-point Gauss-Legendre rule on [-1, 1]. */
static const struct {
    double node, weight;
} RULE[PAIRS] = {
    {0.0950125098376374402, 0.189450610455068496}, {0.281603550779258913, 0.182603415044923589},
    {0.458016777657227386, 0.169156519395002538},  {0.617876244402643748, 0.149595988816576732},
    {0.755404408355003034, 0.124628971255533872},  {0.865631202387831744, 0.0951585116824927848},
    {0.944575023073232576, 0.0622535239386478929}, {0.989400934991649933, 0.0271524594117540949},
};

typedef struct {
    double low, high, value, error;
} panel;

static panel apply_rule(mdiv_function f, const void *data, double low, double high) {
    const double middle = (low + high) / 2, radius = (high - low) / 2;
    double sum = 0;
    for (int i = 0; i < PAIRS; i++) {
        const double offset = radius * RULE[i].node;
        sum += RULE[i].weight * (f(middle - offset, data) + f(middle + offset, data));
    }
    return (panel){.low = low, .high = high, .value = radius * sum};
}

/* Halves the least certain panel until none matters. What halving changed is the error of the
 * whole panel, and so a generous bound on that of each half. */
double mdiv_integrate(mdiv_function f, const void *data, double low, double high) {
    panel panels[MOST_PANELS];
    panels[0] = apply_rule(f, data, low, high);
    double total = 0;
    for (int count = 1, worst = 0; count < MOST_PANELS; count++) {
        const panel whole = panels[worst];
        const double middle = (whole.low + whole.high) / 2;
        panel *left = &panels[worst], *right = &panels[count];
        *left = apply_rule(f, data, whole.low, middle);
        *right = apply_rule(f, data, middle, whole.high);
        left->error = right->error = fabs(left->value + right->value - whole.value);
        total = 0;
        for (int i = 0; i <= count; i++) {
            total += panels[i].value;
            if (panels[i].error > panels[worst].error) worst = i;
        }
        if (!(panels[worst].error > 1e-12 * fabs(total))) break;
    }
    return total;
}
