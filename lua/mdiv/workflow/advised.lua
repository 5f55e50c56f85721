---A fit's advice as a bootstrap or a search carries it, so that the three never disagree.
local catalog = require("mdiv.fit.catalog")
local failure = require("mdiv.failure")
local record = require("mdiv.record")

local advised = {}

---A fit's recommendation, with its numbers.
---@class mdiv.Advised: mdiv.Recommendation
---@field level number the fit's
---@field estimates (mdiv.Interval|{ term: string })[] with a set, each has only its estimate
---@field intervals number[][]? the pieces of the set

---Throws a failure.
---@param fit mdiv.Fit
---@return mdiv.Advised
function advised.of(fit)
  local advice, handle = failure.unless(fit:recommendation()), fit.handle
  local estimates = advice.estimator and failure.unless(handle:estimate(advice.estimator)) or {}
  local rows = advice.inference
    and failure.unless(handle:intervals(advice.estimator, advice.inference, fit.level))
  advice.level, advice.estimates = fit.level, {}
  for j, estimate in ipairs(estimates) do
    advice.estimates[j] =
      record.merge(rows and rows[j] or {}, { term = fit.endogenous[j], estimate = estimate })
  end
  advice.intervals = advice.set and failure.unless(fit:confidence_set(advice.set))
  return advice
end

---With one instrument for each regressor, these are TSLS.
local LIKE_TSLS = { liml = true, emd = true, md = true, gmm = true }

---@param fit mdiv.Fit
---@param advice mdiv.Recommendation
---@param estimator string
---@return boolean whether the advice names an estimate, and it is not this estimator's
function advised.is_another(fit, advice, estimator)
  local is_tsls = LIKE_TSLS[estimator] and fit.k == #fit.endogenous
  return advice.estimator ~= nil
    and advice.estimator ~= estimator
    and not (is_tsls and advice.estimator == "tsls")
end

---@param estimator string
---@param inference string?
---@return string such as "LIML", or "LIML (md)"
function advised.name(estimator, inference)
  return catalog.estimator[estimator].label .. (inference and (" (%s)"):format(inference) or "")
end

return advised
