---Chooses what a fit's table holds, so that nothing is computed that a report will not show.
local advice = require("mdiv.fit.advice")
local catalog = require("mdiv.fit.catalog")
local headline = require("mdiv.fit.headline")
local list = require("mdiv.list")

local contents = {}

---Up to here the effective F and the robust AR set are the usual things to read, and cost little.
contents.FEW_INSTRUMENTS = 4

---Less than the whole table. The advice is in every scope.
---@class mdiv.Scope
---@field rows "main"|"headline" those of the short report, or of a journal's table
---@field overid boolean? whether to test the instruments' agreement even if no row rests on it
---@field effective_f boolean? whether to give it even with many instruments

---@class mdiv.Contents
---@field estimates { estimator: string, inference: string, main: boolean }[]
---@field overid_tests string[]
---@field sets { method: string, main: boolean }[]
---@field effective_f boolean
---@field estimators string[] those that were asked for and apply
---@field inapplicable string[]
---@field costly string[] those that "all" would have, were they quick here

---The short report has each estimator's most trusted error, and the advised one. It has no
---jackknife that would keep hardly any of the instruments.
---@param fit mdiv.Fit
---@param estimator string
---@param inference string
---@return boolean
local function is_main(fit, estimator, inference)
  local choice = advice.of(fit)
  if fit.options.others ~= "default" or fit.options.named[estimator] then
    return true
  elseif choice.situation == "no_jackknife" and catalog.jackknife[estimator] then
    return false
  end
  return inference == catalog.default_inference(estimator, fit)
    or estimator == choice.estimator and inference == choice.inference
end

---@param fit mdiv.Fit
---@param estimators string[]
---@param scope mdiv.Scope?
---@return { estimator: string, inference: string, main: boolean }[]
local function choose_estimates(fit, estimators, scope)
  local rows = {}
  if scope and scope.rows == "headline" then
    rows = headline(fit, advice.of(fit))
    estimators = {}
  end
  for _, estimator in ipairs(estimators) do
    for _, inference in
      ipairs(fit.options.errors[estimator] or catalog.inferences_of(estimator, fit))
    do
      local is_shown = not scope or is_main(fit, estimator, inference)
      rows[#rows + 1] = is_shown and { estimator = estimator, inference = inference } or nil
    end
  end
  for _, row in ipairs(rows) do
    row.main = is_main(fit, row.estimator, row.inference)
  end
  return rows
end

---@param fit mdiv.Fit
---@param estimates { estimator: string, inference: string }[]
---@param scope mdiv.Scope?
---@return string[]
local function choose_overid_tests(fit, estimates, scope)
  if fit.k == #fit.endogenous then
    return {}
  elseif not scope then
    return catalog.overid_tests
  end
  local is_relied_on = not fit.clusters and list.where(estimates, "inference", "md")[1]
  return (scope.overid or is_relied_on) and { "modified_cd" } or {}
end

---A set is main if it is advised or asked for. `beta0` asks for those that heed the fit's clusters.
---@param fit mdiv.Fit
---@param scope mdiv.Scope?
---@return { method: string, main: boolean }[]
local function choose_sets(fit, scope)
  local sets, options = {}, fit.options
  for _, name in ipairs(#fit.endogenous == 1 and catalog.weak_tests or {}) do
    local method = catalog.weak_test[name]
    local is_usual = (
      method.is_default or name == "robust_ar" and fit.k <= contents.FEW_INSTRUMENTS
    ) and (fit.frame and options.advice ~= false or not method.needs_rows)
    local is_main_set = name == advice.of(fit).set
      or options.sets[name]
      or method.is_costly and options.tables.diagnostics
      or is_usual and options.beta0 and not (fit.clusters and method.assumes.no_clusters)
    if is_main_set or is_usual and not scope then
      sets[#sets + 1] = { method = name, main = is_main_set and true or false }
    end
  end
  return sets
end

---Throws a failure.
---@param fit mdiv.Fit
---@param scope mdiv.Scope? nil for the whole table
---@return mdiv.Contents
function contents.choose(fit, scope)
  local estimators, inapplicable, costly = catalog.choose_estimators(fit.options, fit)
  local estimates = choose_estimates(fit, estimators, scope)
  return {
    estimates = estimates,
    overid_tests = choose_overid_tests(fit, estimates, scope),
    sets = choose_sets(fit, scope),
    effective_f = not scope
      or scope.effective_f
      or fit.options.tables.diagnostics
      -- It shows whether the clustered errors of these two mean anything.
      or fit.clusters and (fit.options.tables.first_stage or fit.options.tables.reduced_form)
      or fit.k <= contents.FEW_INSTRUMENTS,
    estimators = estimators,
    inapplicable = inapplicable,
    costly = costly,
  }
end

return contents
