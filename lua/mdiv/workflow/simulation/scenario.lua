---The truth that a simulation draws from: the effect, the first stage and the errors.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local designs = require("mdiv.workflow.simulation.designs")
local failure = require("mdiv.failure")
local frame_rows = require("mdiv.frame.rows")
local limits = require("mdiv.formula.limits")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local record = require("mdiv.record")

local scenario = {}

local ERRORS = { "normal", "skewed", "heavy_tailed", "heteroskedastic" }

---The ways to say how strong the instruments are.
local STRENGTHS = { strength = true, first_stage_f = true, rate_sd = true }

local MOST_ENDOGENEITY = 0.999

local USUAL =
  { beta = 0.5, strength = 0.5, endogeneity = 0.6, rate = 0.4, rate_sd = 0.2, shared = 0.4 }

---@param least number
---@return mdiv.Rule
local function at_least(least)
  return check.rule(("a number from %d to 1e9"):format(least), function(value)
    return type(value) == "number" and value >= least and value <= 1e9
  end)
end

---@param expects string
---@param accepts fun(value: any): boolean
---@return mdiv.Rule
local function one_or_list(expects, accepts)
  return check.rule(expects, function(value)
    return accepts(value) or check.is_list_of(value, accepts) and #value >= 1
  end)
end

local correlation_rule = check.rule("a number between -1 and 1", function(value)
  return type(value) == "number" and math.abs(value) < 1
end)

---Each of these makes the treatment yes or no.
local BINARY_RULES = {
  rate = one_or_list("a number between 0 and 1, or one for each judge", check.level.accepts),
  rate_sd = at_least(0),
  selection = check.rule("a number from -1e9 to 1e9", function(value)
    return type(value) == "number" and math.abs(value) <= 1e9
  end),
}

scenario.rules = record.merge(BINARY_RULES, {
  beta = one_or_list("a finite number, or a list of them", check.number.accepts),
  treatment = check.string,
  strength = at_least(0),
  first_stage_f = at_least(1),
  first_stage = check.any,
  endogeneity = correlation_rule,
  errors = check.string,
  shared = check.rule("a share from 0 to below 1", function(value)
    return type(value) == "number" and value >= 0 and value < 1
  end),
  shared_endogeneity = correlation_rule,
  effect_sd = at_least(0),
  direct_sd = at_least(0),
  controls_sd = at_least(0),
})

---@class mdiv.Scenario
---@field seed integer
---@field beta number[]
---@field treatment "continuous"|"binary"
---@field strength number
---@field rate number[]? like the next two, for a binary treatment
---@field rate_sd number?
---@field selection number?
---@field endogeneity number
---@field errors string
---@field shared number
---@field shared_endogeneity number?
---@field effect_sd number
---@field direct_sd number
---@field controls_sd number

---What gives the first stage its shape: a value for each row, or a draw for each judge and court.
---@alias mdiv.Pattern { first_stage: mdiv.Matrix?, judges: mdiv.Column?, courts: mdiv.Column? }

---@param fit mdiv.Fit
---@return number? the share of rows that are treated, if there is one treatment and it is 0 or 1
function scenario.treated_share(fit)
  local values = #fit.endogenous == 1 and column.from(fit.frame.endogenous[1].values):summary()
  return values and values.whole and values.min == 0 and values.max == 1 and values.mean or nil
end

---The correlation of the structural and first-stage errors, at LIML.
---@param fit mdiv.Fit with one endogenous regressor
---@return number?
local function endogeneity_of(fit)
  local beta = fit:estimate("liml")
  if not beta then
    return nil
  end
  local s, b = failure.unless(fit:quantity("s")), matrix({ 1, -beta })
  local with_error = s * b
  local correlation = with_error:get(2) / math.sqrt((b:t() * with_error):scalar() * s:get(2, 2))
  return math.max(-MOST_ENDOGENEITY, math.min(correlation, MOST_ENDOGENEITY))
end

---The F counts the shocks that clusters share as strength. Where the simulation adds such shocks
---itself, it takes the strength from the jackknife, which leaves them out.
---@param fit mdiv.Fit
---@param adds_shocks boolean
---@return number
local function f_of(fit, adds_shocks)
  local strength = adds_shocks and catalog.if_defined(fit:quantity("cujive_strength"))
  local f = strength and 1 + strength * fit.n / fit.k
    or failure.unless(fit:quantity("first_stage_f"))
  return math.max(f, 1)
end

---The defaults that a fit gives: its first stage, with its strength, and its endogeneity.
---@param fit mdiv.Fit
---@param count integer of regressors to simulate
---@param adds_shocks boolean
---@return table
local function defaults_of(fit, count, adds_shocks)
  if count ~= #fit.endogenous then
    check.fail("beta must have an entry for each of the fit's %d regressors", #fit.endogenous)
  end
  local stages = {}
  for j, term in ipairs(fit.endogenous) do
    stages[j] = matrix((select(2, failure.unless(fit:instrumented(term)))))
  end
  return {
    first_stage = matrix.cbind(table.unpack(stages)),
    first_stage_f = f_of(fit, adds_shocks),
    endogeneity = count == 1 and endogeneity_of(fit) or nil,
    rate = scenario.treated_share(fit),
  }
end

---@param given mdiv.MatrixLike
---@param design mdiv.Design
---@param count integer
---@return mdiv.Matrix
local function check_first_stage(given, design, count)
  local values, frame = matrix(given), design.frame
  if frame.rows and values:size() == frame.input_rows then
    values = frame_rows.take_values(values, frame.rows)
  end
  local rows, cols = values:size()
  if rows ~= design.n or cols ~= count then
    check.fail("first_stage must be %dx%d, got %dx%d", design.n, count, rows, cols)
  end
  return values
end

---@param options mdiv.SimulationOptions
---@param fit mdiv.Fit?
---@return number[]
local function settle_beta(options, fit)
  local beta, listed = {}, type(options.beta) == "table" and options.beta
  for j = 1, listed and #listed or fit and #fit.endogenous or 1 do
    beta[j] = (listed and listed[j] or options.beta or USUAL.beta) + 0.0
  end
  if #beta > limits.endogenous then
    check.fail("beta must have at most %d entries, got %d", limits.endogenous, #beta)
  end
  return beta
end

---@param options mdiv.SimulationOptions
---@return "continuous"|"binary"
local function settle_treatment(options)
  local implying = record.sorted_keys(record.select(options, BINARY_RULES))[1]
  local treatment = options.treatment or implying and "binary" or "continuous"
  if check.one_of("treatment", treatment, { "continuous", "binary" }) ~= "binary" and implying then
    check.fail("%s is for a binary treatment", implying)
  end
  return treatment
end

---@param frame mdiv.Frame
---@return mdiv.Pattern empty unless the instruments are one factor
local function judges_of(frame)
  local instruments = list.where(frame.terms, "role", "instrument")
  if #instruments > 1 or instruments[1].values then
    return {}
  end
  local courts = list.where(frame.terms, "role", "fixed_effect")[1]
  return { judges = instruments[1].factor, courts = courts and courts.factor }
end

---A strength s means that s/(1 + s) of the treatment's variance is that of the rates.
---@param truth mdiv.Scenario its strength is nil unless that was given or lent
---@param options mdiv.SimulationOptions
---@param usual table
local function settle_rates(truth, options, usual)
  local rate, strength = options.rate or usual.rate, truth.strength
  truth.rate = type(rate) == "table" and list.copy(rate) or { rate }
  truth.selection = options.selection or 0
  truth.rate_sd = options.rate_sd
    or strength and math.sqrt(truth.rate[1] * (1 - truth.rate[1]) * strength / (1 + strength))
    or #truth.rate > 1 and 0
    or usual.rate_sd
  if
    #truth.rate > 1 and (#truth.rate ~= #(options.sizes or {}) or strength or options.first_stage)
  then
    check.fail("a list of rates needs sizes, as long, and sets the first stage and its strength")
  end
end

---@param truth mdiv.Scenario
---@param options mdiv.SimulationOptions
---@param design mdiv.Design
---@param is_own boolean
local function settle_shocks(truth, options, design, is_own)
  truth.shared = options.shared or design.clusters and not is_own and USUAL.shared or 0
  if truth.shared > 0 and not design.clusters then
    check.fail("shared is the clusters' share of the errors, so the design needs a cluster")
  elseif truth.shared > 0 then
    truth.shared_endogeneity = options.shared_endogeneity or truth.endogeneity
  elseif options.shared_endogeneity then
    check.fail("shared_endogeneity needs shared, the clusters' share of the errors, to be above 0")
  end
end

---Throws a failure.
---@param options mdiv.SimulationOptions
---@param design mdiv.Design
---@param is_own boolean
---@return mdiv.Scenario
---@return mdiv.Pattern
function scenario.settle(options, design, is_own)
  local rivals = record.sorted_keys(record.select(options, STRENGTHS))
  if #rivals > 1 then
    check.fail("%s and %s say the same thing; give one", rivals[2], rivals[1])
  end
  local fit = designs.fit_of(options)
  local beta = settle_beta(options, fit)
  local usual =
    record.merge(USUAL, fit and defaults_of(fit, #beta, (options.shared or 0) > 0) or {})
  local f = options.first_stage_f or usual.first_stage_f
  local truth = {
    seed = options.seed,
    beta = beta,
    treatment = settle_treatment(options),
    strength = options.strength or f and (f - 1) * design.k / design.n,
    endogeneity = options.endogeneity or usual.endogeneity,
    errors = check.one_of("errors", options.errors or "normal", ERRORS),
    effect_sd = options.effect_sd or 0,
    direct_sd = options.direct_sd or 0,
    controls_sd = options.controls_sd or 0,
  }
  settle_shocks(truth, options, design, is_own)
  local given = options.first_stage and check_first_stage(options.first_stage, design, #beta)
  local pattern = { first_stage = given or usual.first_stage }
  if truth.treatment == "continuous" then
    truth.strength = truth.strength or usual.strength
    return truth, pattern
  end
  settle_rates(truth, options, usual)
  return truth, (pattern.first_stage or truth.strength) and pattern or judges_of(design.frame)
end

return scenario
