---The truth that a simulation draws from: the effect, the first stage and the errors.
local check = require("mdiv.check")
local designs = require("mdiv.workflow.simulation.designs")
local failure = require("mdiv.failure")
local frame_rows = require("mdiv.frame.rows")
local matrix = require("mdiv.matrix")

local scenario = {}

local ERRORS = { "normal", "skewed", "heavy_tailed", "heteroskedastic" }

local MOST_ENDOGENOUS, MOST_ENDOGENEITY = 32, 0.999

---@param least number
---@return mdiv.Rule
local function at_least(least)
  return check.rule(("a number from %d to 1e9"):format(least), function(value)
    return type(value) == "number" and value >= least and value <= 1e9
  end)
end

scenario.rules = {
  beta = check.rule("a finite number, or a list of up to 32", function(value)
    local list = type(value) == "table" and value or { value }
    for _, entry in ipairs(list) do
      if not check.number.accepts(entry) then
        return false
      end
    end
    return #list >= 1 and #list <= MOST_ENDOGENOUS
  end),
  strength = at_least(0),
  first_stage_f = at_least(1),
  first_stage = check.any,
  endogeneity = check.rule("a number between -1 and 1", function(value)
    return type(value) == "number" and math.abs(value) < 1
  end),
  errors = check.string,
  effect_sd = at_least(0),
  direct_sd = at_least(0),
}

---@class mdiv.Scenario
---@field seed integer
---@field beta number[]
---@field strength number
---@field first_stage mdiv.Matrix?
---@field endogeneity number
---@field errors string
---@field effect_sd number
---@field direct_sd number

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

---The defaults that a fit gives: its first stage, with its strength, and its endogeneity.
---@param fit mdiv.Fit
---@param count integer of regressors to simulate
---@return table
local function defaults_of(fit, count)
  if count ~= #fit.endogenous then
    check.fail("beta must have an entry for each of the fit's %d regressors", #fit.endogenous)
  end
  local stages = {}
  for j, term in ipairs(fit.endogenous) do
    stages[j] = matrix((select(2, failure.unless(fit:instrumented(term)))))
  end
  return {
    first_stage = matrix.cbind(table.unpack(stages)),
    first_stage_f = math.max(failure.unless(fit:quantity("first_stage_f")), 1),
    endogeneity = count == 1 and endogeneity_of(fit) or nil,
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

---Throws a failure.
---@param options mdiv.SimulationOptions
---@param design mdiv.Design
---@return mdiv.Scenario
function scenario.settle(options, design)
  if options.strength and options.first_stage_f then
    check.fail("strength and first_stage_f say the same thing; give one")
  end
  local fit, beta = designs.fit_of(options), {}
  local listed = type(options.beta) == "table" and options.beta
  for j = 1, listed and #listed or fit and #fit.endogenous or 1 do
    beta[j] = (listed and listed[j] or options.beta or 0.5) + 0.0
  end
  local usual = fit and defaults_of(fit, #beta) or {}
  local f = options.first_stage_f or usual.first_stage_f
  return {
    seed = options.seed,
    beta = beta,
    strength = options.strength or f and (f - 1) * design.k / design.n or 0.5,
    first_stage = options.first_stage and check_first_stage(options.first_stage, design, #beta)
      or usual.first_stage,
    endogeneity = options.endogeneity or usual.endogeneity or 0.6,
    errors = check.one_of("errors", options.errors or "normal", ERRORS),
    effect_sd = options.effect_sd or 0,
    direct_sd = options.direct_sd or 0,
  }
end

return scenario
