---A simulation's result, from its study and its draws alone, so that merged shards give the same.
local check = require("mdiv.check")
local core = require("mdiv.core")
local list = require("mdiv.list")
local measures = require("mdiv.workflow.simulation.measures")
local record = require("mdiv.record")
local replicates = require("mdiv.workflow.replicates")
local result = require("mdiv.workflow.result")

---A field that ends in `_error` is the standard error, over seeds, of the one that it is named for.
---@class mdiv.SimulatedEstimate
---@field estimator string
---@field inference string
---@field term string
---@field median_bias number?
---@field median_bias_error number?
---@field spread number? the interquartile range over a standard normal's
---@field spread_error number?
---@field median_se number?
---@field coverage number? among the replicates that have an interval
---@field coverage_error number?
---@field failed integer replicates with no interval

---Its shares are among the replicates that have it.
---@class mdiv.SimulatedSet
---@field method string
---@field coverage number?
---@field coverage_error number?
---@field unbounded number? how often an end is infinite
---@field median_width number? nil when half or more are unbounded
---@field failed integer

---The interval or set that each replicate's report would advise. `failed` counts those with none.
---@class mdiv.SimulatedAdvice: mdiv.SimulatedSet
---@field term string
---@field set number? how often it is a set, and not an estimate with its error
---@field median_bias number?
---@field estimate_range number? the width that holds the middle `level` of the advised estimates
---@field width_ratio number? `median_width` over that

---@class mdiv.Simulation: mdiv.Scenario
---@field kind "simulation"
---@field advice mdiv.SimulatedAdvice[]
---@field estimates mdiv.SimulatedEstimate[]
---@field sets mdiv.SimulatedSet[]
---@field tests { test: string, rejection: number?, rejection_error: number?, failed: integer }[]
---@field diagnostics { test: string, term: string?, median: number?, rejection: number? }[]
---@field statistics { name: string, mean: number?, median: number?, failed: integer }[]
---@field failures { subject: string, reason: string, count: integer }[]
---@field notes mdiv.Note[]
---@field to_table fun(self): table

local simulation_summary = {}

---@param summary table
---@param draws mdiv.Draws
---@param key string the subject in the draws
---@param subject string
---@return integer failed
local function add_failures(summary, draws, key, subject)
  local failures, total = replicates.failures(draws, key)
  for _, entry in ipairs(failures) do
    entry.subject = subject
    table.insert(summary.failures, entry)
  end
  return total
end

---@param summary table
---@param draws mdiv.Draws
---@param method { estimator: string, inference: string }
local function add_estimates(summary, draws, method)
  local shown = ("%s (%s)"):format(method.estimator, method.inference)
  local failed = add_failures(summary, draws, measures.subject(method), shown)
  for j, term in ipairs(summary.endogenous) do
    local function values(part)
      return replicates.column(draws, measures.column(measures.subject(method), j, part))
    end
    local beta, estimates = summary.beta[j], core.describe_draws(values("estimate"))
    local covering = core.share_covering(beta, values("low"), values("high"))
    table.insert(summary.estimates, {
      estimator = method.estimator,
      inference = method.inference,
      term = term,
      median_bias = estimates.median and estimates.median - beta,
      median_bias_error = estimates.median_error,
      spread = estimates.spread,
      spread_error = estimates.spread_error,
      median_se = core.describe_draws(values("se")).median,
      coverage = covering.share,
      coverage_error = covering.share_error,
      failed = failed,
    })
  end
end

---@param value number?
---@return number?
local function if_finite(value)
  return check.number.accepts(value) and value or nil
end

---A column covers a value, as both ends of an interval, when it equals it.
---@param draws mdiv.Draws
---@param subject string
---@param regressor integer
---@return mdiv.SimulatedSet
local function describe_regions(draws, subject, regressor)
  local covers = replicates.column(draws, measures.column(subject, regressor, "covers"))
  local widths = replicates.column(draws, measures.column(subject, regressor, "width"))
  local covering = core.share_covering(1, covers, covers)
  return {
    coverage = covering.share,
    coverage_error = covering.share_error,
    unbounded = core.share_covering(math.huge, widths, widths).share,
    median_width = if_finite(core.describe_draws(widths).median),
  }
end

---@param summary table
---@param draws mdiv.Draws
local function add_advice(summary, draws)
  local failed = add_failures(summary, draws, measures.ADVICE, "the advice")
  for j, term in ipairs(summary.endogenous) do
    local estimates = replicates.column(draws, measures.column(measures.ADVICE, j, "estimate"))
    local is_set = replicates.column(draws, measures.column(measures.ADVICE, j, "is_set"))
    local row, median =
      describe_regions(draws, measures.ADVICE, j), core.describe_draws(estimates).median
    row.term, row.failed, row.set = term, failed, core.describe_draws(is_set).mean
    row.median_bias = median and median - summary.beta[j]
    row.estimate_range = if_finite(core.middle_range(estimates, summary.level))
    row.width_ratio = row.median_width
      and row.estimate_range
      and if_finite(row.median_width / row.estimate_range)
    summary.advice[j] = row
  end
end

---@param summary table
---@param draws mdiv.Draws
---@param names string[]
local function add_sets(summary, draws, names)
  for i, name in ipairs(names) do
    local row = describe_regions(draws, measures.set_of(name), 1)
    row.method, row.failed =
      name, add_failures(summary, draws, measures.set_of(name), name .. " (set)")
    summary.sets[i] = row
  end
end

---@param summary table
---@param draws mdiv.Draws
---@param subject string
---@param p number[]
---@return { rejection: number?, rejection_error: number?, failed: integer }
local function describe_test(summary, draws, subject, p)
  -- A test rejects when alpha lies in the ray from its p-value upwards.
  local rejecting = core.share_covering(1 - summary.level, p)
  return {
    rejection = rejecting.share,
    rejection_error = rejecting.share_error,
    failed = add_failures(summary, draws, subject, subject),
  }
end

---@param summary table
---@param draws mdiv.Draws
---@param study table
local function add_tests(summary, draws, study)
  for i, name in ipairs(list.join(study.overid_tests, study.weak_tests)) do
    summary.tests[i] = describe_test(summary, draws, name, replicates.column(draws, name))
    summary.tests[i].test = name
  end
  for i, diagnostic in ipairs(study.diagnostics) do
    local subject = measures.diagnostic_of(diagnostic)
    local function values(part)
      return replicates.column(draws, measures.column(subject, 1, part))
    end
    local median = core.describe_draws(values("statistic")).median
    local row = describe_test(summary, draws, subject, values("p"))
    summary.diagnostics[i] = record.merge(diagnostic, row, { median = median })
  end
end

---@param summary table
---@param draws mdiv.Draws
local function add_statistics(summary, draws)
  local columns = replicates.with_prefix(draws.columns, "statistic:")
  for i, name in ipairs(replicates.names_of(columns)) do
    local row = core.describe_draws(columns[name])
    row.name, row.failed, row.count = name, draws.count - row.count, nil
    summary.statistics[i] = row
  end
  add_failures(summary, draws, "statistic", "statistic")
end

---What a study has if it comes from a shard that was written before these were options.
local EARLIEST =
  { treatment = "continuous", shared = 0, controls_sd = 0, weak_sets = {}, diagnostics = {} }

---@param study table
---@param draws mdiv.Draws
---@return mdiv.Simulation
function simulation_summary.make(study, draws)
  study = record.merge(EARLIEST, study)
  local summary = record.deep_copy(study)
  for _, plan in ipairs({ "has_advice", "methods", "overid_tests", "weak_tests", "weak_sets" }) do
    summary[plan] = nil
  end
  for _, rows in ipairs({ "advice", "estimates", "sets", "tests", "statistics", "failures" }) do
    summary[rows] = {}
  end
  if study.has_advice then
    add_advice(summary, draws)
  end
  for _, method in ipairs(study.methods) do
    add_estimates(summary, draws, method)
  end
  add_tests(summary, draws, study)
  add_sets(summary, draws, study.weak_sets)
  add_statistics(summary, draws)
  if #summary.failures > 0 then
    local text = "Some values are undefined in some replicates. Each figure is over the replicates"
      .. " that have it, which may be unlike the rest."
    result.notes_to(summary.notes)("note", "replicates_failed", text)
  end
  return result.new(summary)
end

return simulation_summary
