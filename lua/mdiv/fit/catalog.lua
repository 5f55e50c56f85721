---The core's table of methods: which estimators, errors and tests there are, and which go together.
local check = require("mdiv.check")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local list = require("mdiv.list")

---A row of the table. mdiv.h says what each trait and assumption means.
---@class mdiv.Method
---@field label string
---@field title string? what the label stands for
---@field option string? the option that only this method reads
---@field errors string[]? an estimator's, the most trusted first
---@field assumes table<string, true>
---@field is_default true?
---@field is_costly true?
---@field is_k_class true?
---@field leaves_out true?
---@field has_small_form true?
---@field needs_rows true?
---@field needs_clusters true?
---@field needs_option true?
---@field needs_one_regressor true?
---@field needs_restrictions true?
---@field is_per_regressor true?
---@field weighs_by_clusters true?

---@param family string
---@return string[] names
---@return table<string, mdiv.Method> by name
local function read_family(family)
  local names, methods = core.names(family), {}
  for _, name in ipairs(names) do
    methods[name] = core.method(family, name)
  end
  return names, methods
end

local catalog = { quantities = core.names("quantity"), assumptions = core.assumptions }
catalog.estimators, catalog.estimator = read_family("estimator")
catalog.inferences, catalog.inference = read_family("inference")
catalog.overid_tests, catalog.overid_test = read_family("overid_test")
catalog.weak_tests, catalog.weak_test = read_family("weak_test")
catalog.diagnostics, catalog.diagnostic = read_family("diagnostic")

---By estimator: the option that only it uses, and the option without which it is not defined.
catalog.own_option, catalog.needs_option = {}, {}
---The estimators that do without the rows of leverage one.
catalog.jackknife = {}
for name, method in pairs(catalog.estimator) do
  catalog.own_option[name] = method.option
  catalog.needs_option[name] = method.needs_option and method.option
  catalog.jackknife[name] = method.leaves_out
end

---Whether published numbers give the pair a row: with its error, or else for the estimate alone.
---@param estimator mdiv.Method
---@param inference mdiv.Method
---@return boolean
local function does_without_rows(estimator, inference)
  return not estimator.needs_rows and not (inference.needs_rows and estimator.is_k_class)
end

---@class mdiv.Setting what decides the errors that a fit can give
---@field endogenous string[]
---@field clusters integer?
---@field frame mdiv.Frame? absent in a fit from published numbers

---@param estimator string
---@param inference string
---@param setting mdiv.Setting
---@return boolean
function catalog.offers(estimator, inference, setting)
  local method, kind = catalog.estimator[estimator], catalog.inference[inference]
  return core.supports(estimator, inference, #setting.endogenous)
    and (setting.clusters ~= nil or not (method.needs_clusters or kind.needs_clusters))
    and not (setting.clusters and method.weighs_by_clusters and kind.assumes.no_clusters)
    and (setting.frame ~= nil or does_without_rows(method, kind))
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

---The error to give when none is named: the most trusted that the setting allows.
---@param estimator string
---@param setting mdiv.Setting
---@return string?
function catalog.default_inference(estimator, setting)
  for _, inference in ipairs(catalog.estimator[estimator].errors) do
    if catalog.offers(estimator, inference, setting) then
      return inference
    end
  end
end

---What an estimator that has no error in this setting lacks.
---@param setting mdiv.Setting
---@param estimator string
---@return string
function catalog.need(setting, estimator)
  if not setting.frame then
    return "the rows of the data"
  end
  local lacks_clusters = catalog.estimator[estimator].needs_clusters and not setting.clusters
  return lacks_clusters and "clusters" or "one endogenous regressor"
end

---Throws a failure if an estimator or an error that was asked for by name does not apply.
---@param options mdiv.ResultOptions
---@param setting mdiv.Setting
function catalog.check_named(options, setting)
  for estimator in pairs(options.named) do
    if not catalog.default_inference(estimator, setting) then
      local need = catalog.need(setting, estimator)
      failure.throw("unsupported", "the estimator %s needs %s", estimator, need)
    end
    for _, inference in ipairs(options.errors[estimator] or {}) do
      if not catalog.offers(estimator, inference, setting) then
        local offered = table.concat(catalog.inferences_of(estimator, setting), ", ")
        local format = "%s has no %s error in this model; it has %s"
        failure.throw("unsupported", format, estimator, inference, offered)
      end
    end
  end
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

---Throws a failure.
---@param fit mdiv.Fit|mdiv.Setting a setting alone has no data, so only the table speaks
---@param estimator string
---@return boolean
local function is_cheap(fit, estimator)
  if not fit.handle then
    return not catalog.estimator[estimator].is_costly
  end
  local cheap, message, code = fit.handle:is_cheap(estimator)
  return failure.unless(cheap ~= nil or nil, message, code) and cheap
end

---Throws a failure.
---@param options mdiv.ResultOptions
---@param fit mdiv.Fit|mdiv.Setting
---@return string[] shown
---@return string[] inapplicable
---@return string[] costly those that "all" would have, were they quick here
function catalog.choose_estimators(options, fit)
  local shown, inapplicable, costly = {}, {}, {}
  for _, estimator in ipairs(catalog.estimators) do
    local method, named = catalog.estimator[estimator], options.named[estimator]
    local wanted = named
      or options.others == "all" and not method.needs_option
      or options.others == "default" and method.is_default
    if wanted and not catalog.default_inference(estimator, fit) then
      table.insert(inapplicable, estimator)
    elseif wanted then
      table.insert((named or is_cheap(fit, estimator)) and shown or costly, estimator)
    end
  end
  return shown, inapplicable, costly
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
    or catalog.estimator[estimator].errors[1]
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

---Whether the option `small` changes this error.
---@param row { estimator: string, inference: string }
---@return boolean?
function catalog.has_small_form(row)
  return catalog.estimator[row.estimator].has_small_form
    and catalog.inference[row.inference].has_small_form
end

return catalog
