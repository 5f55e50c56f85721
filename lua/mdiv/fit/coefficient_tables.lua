---The tables of coefficients that the option `show` adds to a fit's results.
local catalog = require("mdiv.fit.catalog")
local coefficients = require("mdiv.fit.coefficients")
local list = require("mdiv.list")

local coefficient_tables = {}

---Those with coefficients for the controls. If there are none, each is asked, so a note says why.
---@param estimators string[]
---@return string[]
local function k_class_among(estimators)
  local k_class = {}
  for _, estimator in ipairs(estimators) do
    k_class[#k_class + 1] = catalog.estimator[estimator].is_k_class and estimator
  end
  return #k_class > 0 and k_class or estimators
end

---The errors that were named for the table, or else for its estimator, or else the usual one.
---@param fit mdiv.Fit
---@param name string
---@param estimator string?
---@return string[]
local function errors_for(fit, name, estimator)
  local asked, named = fit.options.table_errors[name] or fit.options.errors[estimator], {}
  for _, inference in ipairs(asked or {}) do
    named[#named + 1] = list.position(coefficients.ERRORS, inference) and inference
  end
  return named[1] and named or { fit.clusters and "cluster" or "robust" }
end

---@param result mdiv.FitTable
---@param fit mdiv.Fit
---@param estimators string[]
---@param attempt fun(name: string, rows: table?, ...): table? records why there are no rows
function coefficient_tables.add(result, fit, estimators, attempt)
  local tables = fit.options.tables
  for _, name in ipairs({ "controls", "first_stage", "reduced_form" }) do
    result[name] = tables[name] and {}
  end
  for _, estimator in ipairs(tables.controls and k_class_among(estimators) or {}) do
    local name = ("the controls under %s"):format(estimator)
    for _, inference in ipairs(errors_for(fit, "controls", estimator)) do
      list.append(result.controls, attempt(name, fit:controls(estimator, inference)))
    end
  end
  for _, inference in ipairs(tables.first_stage and errors_for(fit, "first_stage") or {}) do
    for _, term in ipairs(fit.endogenous) do
      list.append(result.first_stage, attempt("the first stage", fit:first_stage(inference, term)))
    end
  end
  for _, inference in ipairs(tables.reduced_form and errors_for(fit, "reduced_form") or {}) do
    list.append(result.reduced_form, attempt("the reduced form", fit:reduced_form(inference)))
  end
end

return coefficient_tables
