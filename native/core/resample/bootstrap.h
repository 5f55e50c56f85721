/* The bootstraps that keep W and Z. In their world the effect is the LIML estimate, and the
 * instruments are as strong as the fit shows them to be once its noise is taken out. */
#ifndef MDIV_RESAMPLE_BOOTSTRAP_H
#define MDIV_RESAMPLE_BOOTSTRAP_H

#include "core/resample/sampler.h"

/* The wild bootstrap is by cluster when the design has clusters. */
typedef enum { MDIV_RESIDUAL_BOOTSTRAP, MDIV_WILD_BOOTSTRAP } mdiv_bootstrap_method;

/* MDIV_ERR_UNDEFINED when the first stage is no more than noise. */
mdiv_status mdiv_bootstrap_sampler(mdiv_context *ctx, const mdiv_fit *fit,
                                   mdiv_bootstrap_method method, mdiv_sampler *sampler);

#endif
