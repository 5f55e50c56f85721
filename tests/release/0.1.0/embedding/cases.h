/* The arrays that both examples analyse: 30 judges in 10 courts, with a true effect of 0.5. */
#ifndef CASES_H
#define CASES_H

#include <stdint.h>

enum { COURTS = 10, JUDGES = 30, CASES = 1200 };

typedef struct {
    int32_t court[CASES], judge[CASES];
    double x[CASES], y[CASES];
} cases;

/* Uniform on (-1, 1), from a linear congruential generator. */
static double noise(uint32_t *state) {
    *state = *state * 1664525U + 1013904223U;
    return *state / 2147483648.0 - 1;
}

static void simulate(cases *data) {
    uint32_t state = 1;
    double strictness[JUDGES];
    for (int judge = 0; judge < JUDGES; judge++) strictness[judge] = noise(&state);
    for (int i = 0; i < CASES; i++) {
        const double unobserved = noise(&state);
        data->judge[i] = i % JUDGES;
        data->court[i] = data->judge[i] % COURTS;
        data->x[i] = strictness[data->judge[i]] + unobserved + noise(&state);
        data->y[i] = 0.5 * data->x[i] + unobserved;
    }
}

#endif
