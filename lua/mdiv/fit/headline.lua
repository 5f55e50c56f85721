---The estimates that a journal's table shows of a fit, each with one kind of error.
local catalog = require("mdiv.fit.catalog")
local list = require("mdiv.list")

---@param fit mdiv.Fit
---@param advice mdiv.Recommendation
---@return string[] OLS, TSLS and the advised estimator; or those that were named, in their order
local function estimators_of(fit, advice)
  local options = fit.options
  if options.others == "all" then
    return (catalog.choose_estimators(options, fit))
  end
  local usual = options.others and { "ols", "tsls", advice.estimator } or {}
  return list.distinct(list.join(usual, options.order))
end

---@param fit mdiv.Fit
---@param advice mdiv.Recommendation
---@return { estimator: string, inference: string }[]
return function(fit, advice)
  local pairs_shown = {}
  for _, estimator in ipairs(estimators_of(fit, advice)) do
    local usual = estimator == advice.estimator and advice.inference
      or catalog.default_inference(estimator, fit)
    for _, inference in ipairs(fit.options.errors[estimator] or { usual }) do
      pairs_shown[#pairs_shown + 1] = { estimator = estimator, inference = inference }
    end
  end
  return pairs_shown
end
