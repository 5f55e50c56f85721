/* Sets of real numbers that an inequality defines. */
#ifndef MDIV_MATH_REGION_H
#define MDIV_MATH_REGION_H

#include <stdbool.h>

#include "mdiv.h"

/* Where `holds`, which can change only at the `count` `points`, which it sorts. Each stretch
 * between them is judged at its middle, so a point where nothing changes does no harm. There must
 * be fewer than 2 MDIV_MAX_PIECES points. */
void mdiv_region_between(size_t count, double *points, bool (*holds)(double x, void *data),
                         void *data, mdiv_region *region);

/* Where c[0] + c[1] x + c[2] x^2 <= 0. */
void mdiv_quadratic_region(const double c[3], mdiv_region *region);

/* Replaces each x by origin + scale x, for a positive scale. */
void mdiv_move_region(double origin, double scale, mdiv_region *region);

#endif
