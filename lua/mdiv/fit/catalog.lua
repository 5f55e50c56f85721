---Which estimators, errors and tests there are, and which go together.
local check = require("mdiv.check")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local list = require("mdiv.list")

local catalog = {
  estimators = core.names("estimator"),
  inferences = core.names("inference"),
  overid_tests = core.names("overid_test"),
  weak_tests = core.names("weak_test"),
  quantities = core.names("quantity"),
  default_estimators = { "ols", "tsls", "liml", "emd", "mbtsls", "ujive" },
  jackknife = { ujive = true, ijive = true, jive1 = true },
}

---The option without which an estimator is not defined.
catalog.needs_option = { kclass = "kappa", md = "md_weight" }

---The option that only this estimator uses.
catalog.own_option = { kclass = "kappa", md = "md_weight", fuller = "fuller_c" }

---The errors that S, T, n, k and l determine, and the estimators that they do with none of these.
local SUMMARY_ERRORS = { conventional = true, lil = true, re = true, il = true }
local SUMMARY_ESTIMATES = { psd = true, md = true }

---Each estimator's most trustworthy error is the first of these that it has.
local PREFERRED = { "cluster", "umd", "md", "robust", "re", "conventional" }

---@class mdiv.Setting what decides the errors that a fit can give
---@field endogenous string[]
---@field clusters integer?
---@field frame mdiv.Frame? absent in a fit from published numbers

---@param estimator string
---@param inference string
---@param setting mdiv.Setting
---@return boolean
function catalog.offers(estimator, inference, setting)
  return core.supports(estimator, inference, #setting.endogenous)
    and (inference ~= "cluster" or setting.clusters ~= nil)
    and (setting.frame ~= nil or SUMMARY_ERRORS[inference] or SUMMARY_ESTIMATES[estimator] or false)
end

---@param estimator string
---@param setting mdiv.Setting
---@return string[]
function catalog.inferences_of(estimator, setting)
  local offered = {}
  for _, inference in ipairs(catalog.inferences) do
    if catalog.offers(estimator, inference, setting) then
      offered[#offered + 1] = inference
    end
  end
  return offered
end

---The error to give when none is named. Only `hte` allows for the noise in the jackknife's many
---first-stage coefficients.
---@param estimator string
---@param setting mdiv.Setting
---@return string?
function catalog.default_inference(estimator, setting)
  if catalog.jackknife[estimator] and not setting.clusters then
    return catalog.offers(estimator, "hte", setting) and "hte" or nil
  end
  for _, inference in ipairs(PREFERRED) do
    if catalog.offers(estimator, inference, setting) then
      return inference
    end
  end
end

---What an estimator that has no error in this setting lacks.
---@param setting mdiv.Setting
---@return string
function catalog.need(setting)
  return setting.frame and "one endogenous regressor" or "the rows of the data"
end

local EXPLAINED = { undefined = true, unsupported = true, limit = true }

---A call's value, or nil if it has none in this sample. Throws another failure, such as a cancel.
---@generic T
---@param value T?
---@param message string?
---@param code string?
---@return T?
function catalog.if_defined(value, message, code)
  if not EXPLAINED[code] then
    return (failure.unless(value, message, code))
  end
end

---Likewise, for a field, which has no room for a message: another failure raises.
---@generic T
---@param value T?
---@param message string?
---@param code string?
---@return T?
function catalog.field_value(value, message, code)
  if value == nil and not EXPLAINED[code] then
    error(message, 0)
  end
  return value
end

---@param options mdiv.ResultOptions
---@param setting mdiv.Setting
---@return string[] shown
---@return string[] inapplicable
function catalog.choose_estimators(options, setting)
  local shown, inapplicable = {}, {}
  for _, estimator in ipairs(catalog.estimators) do
    local wanted = options.named[estimator]
      or options.others == "all" and not catalog.needs_option[estimator]
      or options.others == "default" and list.position(catalog.default_estimators, estimator)
    if wanted then
      local applies = catalog.default_inference(estimator, setting)
      table.insert(applies and shown or inapplicable, estimator)
    end
  end
  return shown, inapplicable
end

---@param fit mdiv.Fit
---@param estimator string?
---@return string
function catalog.check_estimator(fit, estimator)
  estimator = check.one_of("estimator", estimator or "liml", catalog.estimators)
  local option = catalog.needs_option[estimator]
  if option and not fit.options[option] then
    check.fail("the estimator %s needs the option %s", estimator, option)
  end
  return estimator
end

---Raises for a pair that has no theory in any sample. The core says why others do not apply here.
---@param fit mdiv.Fit
---@param estimator string?
---@param inference string?
---@return string estimator
---@return string inference
function catalog.check_pair(fit, estimator, inference)
  estimator = catalog.check_estimator(fit, estimator)
  local fullest = { endogenous = { "x" }, clusters = fit.clusters, frame = true }
  inference = inference
    or catalog.default_inference(estimator, fit)
    or catalog.default_inference(estimator, fullest)
  if not core.supports(estimator, check.one_of("inference", inference, catalog.inferences), 1) then
    local offered = table.concat(catalog.inferences_of(estimator, fullest), ", ")
    check.fail("%s has no %s error; it has %s", estimator, inference, offered)
  end
  return estimator, inference
end

---@param fit mdiv.Fit
---@param term string?
---@return integer position among the endogenous regressors
function catalog.check_term(fit, term)
  if term == nil and #fit.endogenous > 1 then
    check.fail(
      "name one of the endogenous regressors, last: %s",
      table.concat(fit.endogenous, ", ")
    )
  end
  return term == nil and 1
    or list.position(fit.endogenous, check.one_of("endogenous regressor", term, fit.endogenous))
end

return catalog
