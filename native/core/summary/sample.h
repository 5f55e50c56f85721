/* One Y = (y, x), projected on a design: the summary, and the sums over rows that it lacks. */
#ifndef MDIV_SUMMARY_SAMPLE_H
#define MDIV_SUMMARY_SAMPLE_H

#include "core/base/memory.h"
#include "core/summary/summary.h"

typedef struct mdiv_sample mdiv_sample;

/* Takes the arguments of mdiv_fit_new, and refuses a Y that cannot be fitted: not finite, k < J,
 * a regressor that W and the others span, or one column that (W Z) fits exactly. */
mdiv_status mdiv_sample_new(mdiv_context *ctx, mdiv_design *design, const double *const *columns,
                            const char *const *names, int endogenous, mdiv_sample **sample);
void mdiv_sample_free(mdiv_sample *sample);
size_t mdiv_sample_bytes(const mdiv_sample *sample);

const mdiv_summary *mdiv_sample_summary(const mdiv_sample *sample);
/* Completes the summary, unless that is done already. */
mdiv_status mdiv_sample_add_moments(mdiv_context *ctx, mdiv_sample *sample);

/* The J x J sum of s_i s_i' at beta, with no small-sample factor. `inference` is robust, cluster
 * or hte; `ols` puts M_W x in place of Px. */
mdiv_status mdiv_sample_score_variance(mdiv_context *ctx, const mdiv_sample *sample,
                                       mdiv_inference inference, bool ols, const double *beta,
                                       double *variance);

/* The denominator of the effective F, clustered if the design is; J = 1. */
mdiv_status mdiv_sample_first_stage_noise(mdiv_context *ctx, const mdiv_sample *sample,
                                          double *noise);

#endif
