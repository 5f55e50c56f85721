---Runs a range of replicates, in the core or through a script's function, and keeps their values.
local ascii = require("mdiv.ascii")
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local fit_result = require("mdiv.fit.result")
local progress = require("mdiv.progress")
local record = require("mdiv.record")
local result = require("mdiv.workflow.result")

local replicates = {}

local FAILED = 0 / 0

---A measure has up to four values for a regressor, each held by the core and then by Lua.
local BYTES_PER_MEASURE = 100.0

---The values of replicates `first` to `first + count - 1`.
---@class mdiv.Draws
---@field first integer
---@field count integer
---@field columns table<string, number[]> by name; NaN where a replicate has no value
---@field failures table<string, table<string, integer>> counts, by what failed and then by reason

---@param first integer
---@param count integer
---@return mdiv.Draws
function replicates.new(first, count)
  return { first = first, count = count, columns = {}, failures = {} }
end

---The column of this name, which starts with no values.
---@param draws mdiv.Draws
---@param name string
---@return number[]
function replicates.column(draws, name)
  if not draws.columns[name] then
    local values = {}
    for i = 1, draws.count do
      values[i] = FAILED
    end
    draws.columns[name] = values
  end
  return draws.columns[name]
end

---@param draws mdiv.Draws
---@param subject string
---@param reasons table<string, integer>
local function count_failures(draws, subject, reasons)
  for reason, count in pairs(reasons) do
    local counts = draws.failures[subject] or {}
    counts[reason] = (counts[reason] or 0) + count
    draws.failures[subject] = counts
  end
end

---@class mdiv.Measure what the core records of each replicate
---@field subject string what its failures are counted under
---@field columns (string|false)[] a name for each of the core's values that is to be kept
---@field estimator string?
---@field inference string?
---@field kind string? "interval" unless set
---@field name string? of a test or a set

---@alias mdiv.Plan { stage: string, seed: integer, measures: mdiv.Measure[] }|mdiv.ResultOptions

---@param draws mdiv.Draws
---@param plan mdiv.Plan
---@param run fun(): table?, table|string, string? the core's call
local function record_run(draws, plan, run)
  column.reserve(BYTES_PER_MEASURE * draws.count * #plan.measures, "the replicates' results")
  plan.first, plan.count = draws.first, draws.count
  local values, reasons = failure.unless(run())
  local used = 0
  for i, measure in ipairs(plan.measures) do
    for _, name in ipairs(measure.columns) do
      used = used + 1
      if name then
        draws.columns[name] = values[used]
      end
    end
    count_failures(draws, measure.subject, reasons[i])
  end
end

---Runs a sampler's replicates in the core, in parallel. Throws a failure.
---@param draws mdiv.Draws
---@param sampler userdata
---@param design mdiv.Design
---@param plan mdiv.Plan
function replicates.run_in_core(draws, sampler, design, plan)
  record_run(draws, plan, function()
    return sampler:run(design.handle, plan)
  end)
end

---Likewise, for resamples of a fit's rows or clusters. The plan has one measure.
---@param draws mdiv.Draws
---@param method "pairs"|"cluster"
---@param fit mdiv.Fit
---@param plan mdiv.Plan
function replicates.redraw_in_core(draws, method, fit, plan)
  record_run(draws, plan, function()
    return core.run_redraws(fit.handle, method, plan, fit.outcome, table.unpack(fit.endogenous))
  end)
end

---A function that fits one of the sampler's replicates, and throws a failure if it cannot.
---@param sampler userdata
---@param seed integer
---@param design mdiv.Design
---@param names { outcome: string, endogenous: string[], formula: string? }
---@param settings mdiv.ResultOptions
---@return fun(replicate: integer): mdiv.Fit
function replicates.fitter(sampler, seed, design, names, settings)
  return function(replicate)
    local frame, values = record.copy(design.frame), { sampler:draw(seed, replicate) }
    frame.formula, frame.endogenous = names.formula, {}
    frame.outcome = { name = names.outcome, values = values[1] }
    for j, name in ipairs(names.endogenous) do
      frame.endogenous[j] = { name = name, values = values[j + 1] }
    end
    return fit_result.new(design, frame, settings)
  end
end

---@class mdiv.Loop
---@field stage string
---@field subject string
---@field fit fun(replicate: integer): mdiv.Fit may throw a failure
---@field measure fun(fit: mdiv.Fit, values: table, replicate: integer) sets values, or throws

---Runs the replicates one by one. What a replicate set before it failed is kept. Throws a failure.
---@param draws mdiv.Draws
---@param loop mdiv.Loop
function replicates.run_in_lua(draws, loop)
  local function run(replicate, values)
    local fit <close> = loop.fit(replicate)
    loop.measure(fit, values, replicate)
    return true
  end
  local meter <close> = progress.loop(loop.stage)
  for i = 1, draws.count do
    local values = {}
    local done, reason = result.unless_stopped(failure.catch(run, draws.first + i - 1, values))
    for name, value in pairs(values) do
      replicates.column(draws, name)[i] = value
    end
    if not done then
      count_failures(draws, loop.subject, { [reason] = 1 })
    end
    meter:reach(i / draws.count)
  end
end

---Calls a script's function of a fit, and throws a failure if it gives no value.
---@param statistic fun(fit: mdiv.Fit, replicate: integer?): any
---@param fit mdiv.Fit
---@param replicate integer?
---@return table<string, number> by name; a lone value is named "statistic"
function replicates.evaluate(statistic, fit, replicate)
  local given, message, code = statistic(fit, replicate)
  if given == nil or type(given) == "table" and next(given) == nil then
    message = type(message) == "string" and message or "the statistic gave no value"
    failure.throw(type(code) == "string" and code or "undefined", "%s", message)
  end
  local values = {}
  for name, value in pairs(type(given) == "table" and given or { statistic = given }) do
    if type(value) == "boolean" then
      value = value and 1 or 0
    elseif type(value) ~= "number" then
      check.fail("a statistic must give a number or a table of numbers, not a %s", type(value))
    elseif not check.number.accepts(value) then
      failure.throw("undefined", "the statistic is not finite")
    end
    values[tostring(name)] = value + 0.0
  end
  return values
end

---The entries whose keys start with `prefix`, by the rest of the key.
---@generic T
---@param values table<string, T>
---@param prefix string
---@return table<string, T>
function replicates.with_prefix(values, prefix)
  local found = {}
  for key, value in pairs(values) do
    if key:sub(1, #prefix) == prefix then
      found[key:sub(#prefix + 1)] = value
    end
  end
  return found
end

---@param name string
---@return string which sorts "9" before "10"
local function sort_key(name)
  return name:find("^%d+$") and ("%04d%s"):format(#name, name) or name
end

---The names of a statistic's values, in order. Those of a list are its positions.
---@param values table<string, any>
---@return string[]
function replicates.names_of(values)
  local names = record.sorted_keys(values)
  table.sort(names, function(a, b)
    return ascii.before(sort_key(a), sort_key(b))
  end)
  return names
end

---@param parts mdiv.Draws[] of ranges that follow each other
---@return mdiv.Draws
function replicates.join(parts)
  local whole = replicates.new(1, parts[#parts].first + parts[#parts].count - 1)
  for _, part in ipairs(parts) do
    for name, values in pairs(part.columns) do
      table.move(values, 1, part.count, part.first, replicates.column(whole, name))
    end
    for subject, reasons in pairs(part.failures) do
      count_failures(whole, subject, reasons)
    end
  end
  return whole
end

---@param draws mdiv.Draws
---@param subject string
---@return { reason: string, count: integer }[] the commonest first
---@return integer total
function replicates.failures(draws, subject)
  local list, total = {}, 0
  for reason, count in pairs(draws.failures[subject] or {}) do
    list[#list + 1] = { reason = reason, count = count }
    total = total + count
  end
  table.sort(list, function(a, b)
    return a.count > b.count or a.count == b.count and ascii.before(a.reason, b.reason)
  end)
  return list, total
end

return replicates
