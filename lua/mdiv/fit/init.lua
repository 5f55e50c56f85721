---The ways to make a fit: from a formula, from matrices, or from published numbers.
local arrays = require("mdiv.frame.arrays")
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local core = require("mdiv.core")
local design = require("mdiv.fit.design")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local options = require("mdiv.fit.options")
local record = require("mdiv.record")
local result = require("mdiv.fit.result")

local fitting = {}

local FORMULA_DESIGN = record.merge(options.sample, options.design)
local ARRAY_DESIGN = record.merge(arrays.design_rules, options.design)
local FORMULA_FIT =
  record.merge(FORMULA_DESIGN, options.results, options.study, { regress = options.formulas })
local ARRAY_FIT = record.merge(ARRAY_DESIGN, arrays.outcome_rules, options.results)

---@param model any
---@param data any
---@param given any
---@return boolean
local function is_formula(model, data, given)
  if type(model) ~= "string" and (type(model) ~= "table" or data ~= nil or given ~= nil) then
    check.fail("expected a formula and then the data, or one table of matrices and options")
  end
  return type(model) == "string"
end

---@param text string
---@param data mdiv.Data
---@param given table
---@return mdiv.Frame
local function frame_of(text, data, given)
  local framing = require("mdiv.frame") -- here, so that a fit from matrices does not load it
  local sample = record.select(given, options.sample)
  return (failure.unless(framing.from_formula(text, data, sample)))
end

---Fits a frame on a design of its own. Throws a failure.
---@param frame mdiv.Frame
---@param given mdiv.FitOptions already checked against the rules
---@return mdiv.Fit
function fitting.from_frame(frame, given)
  local settings = options.for_results(given)
  local fit = result.new(design.new(frame, given), frame, settings)
  fit.owns_design = true
  return fit
end

---Several formulas or outcomes give a list of fits, and so do `split` and `regress`.
---@param model string|string[]|mdiv.Arrays formulas, or matrices together with the options
---@param data mdiv.Data? with a formula
---@param given mdiv.FitOptions? with a formula
---@return mdiv.Fit|mdiv.Models|nil fit, string? message, string? code
function fitting.fit(model, data, given)
  return failure.catch(function()
    if options.formulas.accepts(model) or is_formula(model, data, given) then
      return require("mdiv.study").run(model, "iv", data, check.options(given, FORMULA_FIT))
    end
    given = check.options(model, ARRAY_FIT)
    return fitting.from_frame(arrays.with_outcome(arrays.frame(given), given), given)
  end)
end

---Factorises the controls and instruments, for fitting many outcomes.
---@param model string|mdiv.Arrays as for `fit`, but matrices need no y or x
---@param data mdiv.Data?
---@param given mdiv.FitOptions? those about the sample, `moments` and `threads`
---@return mdiv.Design? design, string? message, string? code
function fitting.design(model, data, given)
  return failure.catch(function()
    if is_formula(model, data, given) then
      given = check.options(given, FORMULA_DESIGN)
      return design.new(frame_of(model, data, given), given)
    end
    given = check.options(model, ARRAY_DESIGN)
    return design.new(arrays.frame(given), given)
  end)
end

local SUMMARY = { s = check.any, t = check.any, n = check.size, k = check.size, l = check.size }
local SUMMARY_FIT = record.merge(SUMMARY, options.summary_results)

---A fit from published numbers, which gives what they determine.
---@param given { s: mdiv.MatrixLike, t: mdiv.MatrixLike, n: integer, k: integer, l: integer }
---@return mdiv.Fit? fit, string? message, string? code
function fitting.from_summary(given)
  given = check.options(given, SUMMARY_FIT)
  for _, name in ipairs({ "s", "t", "n", "k", "l" }) do
    check.value(name, given[name], SUMMARY[name])
  end
  local s, settings = matrix(given.s), options.for_results(given)
  local n, k, l = math.tointeger(given.n), math.tointeger(given.k), math.tointeger(given.l)
  return failure.catch(function()
    local handle = failure.unless(core.fit_from_summary(s, matrix(given.t), n, k, l))
    local endogenous = arrays.regressor_names(s:size() - 1)
    local fields = { handle = handle, outcome = "y", endogenous = endogenous, n = n, k = k, l = l }
    return result.adopt(fields, settings)
  end)
end

---An estimator's standard errors by name, each computed when it is first read.
---@param fit mdiv.Fit
---@param estimator string
---@return table<string, number|number[]>
local function standard_errors(fit, estimator)
  local function compute(errors, inference)
    if not list.position(catalog.inferences_of(estimator, fit), inference) then
      return nil
    end
    local intervals = catalog.field_value(fit.handle:intervals(estimator, inference, fit.level))
    local each = {}
    for j, interval in ipairs(intervals or {}) do
      each[j] = interval.se
    end
    errors[inference] = #each > 1 and each or each[1]
    return rawget(errors, inference)
  end
  local function all(errors)
    for _, inference in ipairs(catalog.inferences) do
      errors[inference] = errors[inference]
    end
    return next, errors
  end
  return setmetatable({}, { __index = compute, __pairs = all })
end

---With several endogenous regressors, each number is a list.
---@class mdiv.Estimate
---@field estimator string
---@field estimate number|number[]
---@field se table<string, number|number[]> nil where undefined; `fit:se` says why
---@field n integer
---@field k integer
---@field l integer
---@field fit mdiv.Fit

---The function on matrices that is named after `estimator`.
---@param estimator string
---@return fun(given: mdiv.Arrays): mdiv.Estimate?, string?, string?
function fitting.estimator(estimator)
  local rules = record.copy(ARRAY_FIT)
  rules.estimators = nil
  for other, option in pairs(catalog.own_option) do
    if other ~= estimator then
      rules[option] = nil
    end
  end
  local function estimate(given)
    given.estimators = estimator
    local fit = fitting.from_frame(arrays.with_outcome(arrays.frame(given), given), given)
    local estimates = failure.unless(fit.handle:estimate(estimator))
    return {
      estimator = estimator,
      estimate = #estimates > 1 and estimates or estimates[1],
      se = standard_errors(fit, estimator),
      n = catalog.jackknife[estimator] and math.tointeger(fit:quantity("jackknife_n")) or fit.n,
      k = fit.k,
      l = fit.l,
      fit = fit,
    }
  end
  return function(given, more)
    if type(given) ~= "table" or more ~= nil then
      local format = "mdiv.%s takes one table of matrices and options; a formula goes to mdiv.fit"
      check.fail(format, estimator)
    end
    return failure.catch(estimate, check.options(given, rules))
  end
end

return fitting
