/* A shortcut for the residual bootstrap on a design whose rows pool into far fewer cells. S and T
 * need only each cell's sum of the errors, and their cross-products, so Y* is never written out.
 * The draws are those of mdiv_sampler_draw, and the results agree to rounding. */
#ifndef MDIV_RESAMPLE_POOLED_H
#define MDIV_RESAMPLE_POOLED_H

#include "core/resample/sampler.h"

/* Gives a residual sampler its `pooled_signal`, if the shortcut suits the fit. Its mean's part in
 * the span of the instruments is PY (I - removed). */
mdiv_status mdiv_offer_pooling(mdiv_context *ctx, const mdiv_fit *fit, const double *removed,
                               mdiv_sampler *sampler);

/* A fit that knows only one replicate's S and T. The sampler must have a `pooled_signal`. */
mdiv_status mdiv_pooled_fit(mdiv_context *ctx, const mdiv_design *design,
                            const mdiv_sampler *sampler, mdiv_random *rng, mdiv_fit **fit);

#endif
