---A fit. Beyond S and T it computes nothing until it is asked.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")

---A method gives nil, message, code for a value that does not exist in this sample.
---@class mdiv.Fit: mdiv.Setting
---@field formula string?
---@field outcome string
---@field endogenous string[]
---@field n integer
---@field k integer
---@field l integer
---@field clusters integer?
---@field level number
---@field design mdiv.Design? absent in a fit from published numbers
---@field first_stage_f number?
---@field effective_f number?
---@field jackknife_t number?
---@field notes mdiv.Note[]
---@field options mdiv.ResultOptions not public
---@field frame mdiv.Frame? not public
---@field handle userdata not public
---@field advice mdiv.Advice? not public
---@field owns_design boolean? not public
local Fit = {}

for name, method in pairs(require("mdiv.fit.regression")) do
  Fit[name] = method
end

---Fields that cost a pass over the data.
local computed = {}

for _, name in ipairs({ "first_stage_f", "effective_f", "jackknife_t" }) do
  computed[name] = function(fit)
    return catalog.field_value(fit:quantity(name))
  end
end

function computed.notes(fit)
  return catalog.field_value(fit:to_table()).notes
end

local metatable = { __name = "mdiv.Fit" }

function metatable:__index(key)
  if computed[key] then
    self[key] = computed[key](self)
    return rawget(self, key)
  end
  return Fit[key]
end

function metatable:__tostring()
  return catalog.field_value(require("mdiv.report").render(self, { format = "text" }))
end

local result = {}

---Makes a fit of its fields and the core's handle. Throws a failure.
---@param fit table
---@param settings mdiv.ResultOptions
---@return mdiv.Fit
function result.adopt(fit, settings)
  fit.options, fit.level = settings, settings.level
  for _, name in ipairs({ "fuller_c", "kappa", "small" }) do
    if settings[name] then
      failure.unless(fit.handle:set(name, settings[name] == true and 1 or settings[name]))
    end
  end
  if settings.md_weight then
    failure.unless(fit.handle:set_md_weight(settings.md_weight))
  end
  if settings.beta0 and #fit.endogenous > 1 then
    failure.throw("unsupported", "beta0 is for tests that need one endogenous regressor")
  end
  if next(settings.sets) and #fit.endogenous > 1 then
    failure.throw("unsupported", "a confidence set needs one endogenous regressor")
  end
  catalog.check_named(settings, fit)
  return setmetatable(fit, metatable)
end

---Throws a failure.
---@param design mdiv.Design
---@param frame mdiv.Frame the design's, or that with another outcome
---@param settings mdiv.ResultOptions
---@return mdiv.Fit
function result.new(design, frame, settings)
  local columns, names = { frame.outcome.values }, { frame.outcome.name }
  for j, regressor in ipairs(frame.endogenous) do
    columns[j + 1], names[j + 1] = regressor.values, regressor.name
  end
  return result.adopt({
    handle = failure.unless(core.fit(design.handle, columns, names)),
    design = design,
    frame = frame,
    formula = frame.formula,
    outcome = names[1],
    endogenous = table.move(names, 2, #names, 1, {}),
    n = design.n,
    k = design.k,
    l = design.l,
    clusters = design.clusters,
  }, settings)
end

---@param value any
---@return boolean
function result.is(value)
  return getmetatable(value) == metatable
end

---@param estimator string? "liml" unless named
---@param term string? needed with several endogenous regressors
---@return number? estimate, string? message, string? code
function Fit:estimate(estimator, term)
  local position = catalog.check_term(self, term)
  local estimates, message, code = self.handle:estimate(catalog.check_estimator(self, estimator))
  if not estimates then
    return nil, message, code
  end
  return estimates[position]
end

---@class mdiv.Interval
---@field estimate number
---@field se number? absent for `boundary`
---@field ci_low number
---@field ci_high number
---@field p number for an effect of zero

---@param estimator string? "liml" unless named
---@param inference string? the estimator's most trustworthy, unless named
---@param term string? needed with several endogenous regressors
---@return mdiv.Interval? interval, string? message, string? code
function Fit:interval(estimator, inference, term)
  local names_term = term == nil and list.position(self.endogenous, inference)
  if names_term and not list.position(catalog.inferences, inference) then
    inference, term = nil, inference
  end
  estimator, inference = catalog.check_pair(self, estimator, inference)
  local position = catalog.check_term(self, term)
  local intervals, message, code = self.handle:intervals(estimator, inference, self.level)
  if not intervals then
    return nil, message, code
  end
  return intervals[position]
end

---Takes the arguments of `interval`.
---@return number? se, string? message, string? code
function Fit:se(...)
  local interval, message, code = self:interval(...)
  if not interval then
    return nil, message, code
  elseif not interval.se then
    return nil, "boundary gives an interval and no standard error", "undefined"
  end
  return interval.se
end

---Takes the arguments of `interval`.
---@return number? low, number|string high, string? code
function Fit:ci(...)
  local interval, message, code = self:interval(...)
  if not interval then
    return nil, message, code
  end
  return interval.ci_low, interval.ci_high
end

---The covariance matrix of all the endogenous regressors' coefficients.
---@param estimator string?
---@param inference string?
---@return mdiv.Matrix? covariance, string? message, string? code
function Fit:covariance(estimator, inference)
  return self.handle:covariance(catalog.check_pair(self, estimator, inference))
end

local TESTS = list.join(catalog.overid_tests, catalog.weak_tests)

---@class mdiv.Test
---@field test string
---@field statistic number
---@field df integer
---@field df2 integer? for an F
---@field p number
---@field beta0 number?

---A test of the overidentifying restrictions, or a test of `beta0` that weak instruments cannot
---upset.
---@param name string
---@param beta0 number? the fit's option, or else 0
---@return mdiv.Test? test, string? message, string? code
function Fit:test(name, beta0)
  local test, message, code
  if list.position(catalog.weak_tests, check.one_of("test", name, TESTS)) then
    beta0 = check.value("beta0", beta0 or self.options.beta0 or 0, check.number)
    test, message, code = self.handle:weak_test(name, beta0)
  elseif beta0 then
    check.fail("%s is not a test of beta0", name)
  else
    test, message, code = self.handle:overid_test(name)
  end
  if not test then
    return nil, message, code
  end
  test.test, test.beta0 = name, beta0
  return test
end

---A statistic that other programs print, such as "hansen_j" or "kleibergen_paap_f".
---@param name string
---@param detail string|number|number[]|nil the regressor for "sanderson_windmeijer_f", if there are
---several; the effect or effects for "anderson_rubin_wald", in place of the fit's option or 0
---@return mdiv.Diagnostic? diagnostic, string? message, string? code
function Fit:diagnostic(name, detail)
  return require("mdiv.fit.diagnostics").find(self, name, detail)
end

---The values that a weak-instrument test does not reject: any number of { low, high }.
---@param method "jackknife_score"|"robust_ar"|"anderson_rubin"|"clr"|"jackknife_ar"
---@param level number? the fit's, unless given
---@return number[][]? intervals, string? message, string? code
function Fit:confidence_set(method, level)
  check.one_of("set", method, catalog.weak_tests)
  return self.handle:weak_set(method, check.value("level", level or self.level, check.level))
end

---A working quantity, such as "s", "omega_re" or "psi4": a matrix, or a number.
---@param name string
---@return mdiv.Matrix|number|nil value, string? message, string? code
function Fit:quantity(name)
  local value, message, code =
    self.handle:quantity(check.one_of("quantity", name, catalog.quantities))
  if not value then
    return nil, message, code
  end
  return name ~= "regressor_f" and value:size() == 1 and value:scalar() or value
end

local POINT_RULES = { beta = check.number, lambda = check.number, omega = check.any }

---The random-effects or the invariant log-likelihood, less the terms that hold no parameter.
---@param likelihood "re"|"il"
---@param point { beta: number, lambda: number, omega: mdiv.MatrixLike }
---@return number? value, string? message, string? code
function Fit:log_likelihood(likelihood, point)
  check.one_of("likelihood", likelihood, { "re", "il" })
  point = check.options(point, POINT_RULES)
  for name, rule in pairs(POINT_RULES) do
    check.value(name, point[name], rule)
  end
  return self.handle:log_likelihood(likelihood, point.beta, point.lambda, matrix(point.omega))
end

---What to report. It computes only that.
---@return mdiv.Recommendation? recommendation, string? message, string? code
function Fit:recommendation()
  return failure.catch(require("mdiv.fit.advice").recommend, self)
end

---Not public: the part of `to_table()` that one report shows.
---@param scope mdiv.Scope
---@return mdiv.FitTable? table, string? message, string? code
function Fit:excerpt(scope)
  return failure.catch(require("mdiv.fit.tabulate"), self, scope)
end

---Everything that a report shows, as plain tables. An undefined value is nil, and a note says why.
---@return mdiv.FitTable? table, string? message, string? code
function Fit:to_table()
  return failure.catch(require("mdiv.fit.tabulate"), self)
end

---Frees the fit now, and its design too unless that came from `mdiv.design`.
function Fit:close()
  self.handle:close()
  if self.owns_design then
    self.design:close()
  end
end

check.methods(Fit, metatable, "fit")
metatable.__close = Fit.close

return result
