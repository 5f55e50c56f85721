---A simulation's result, from its study and its draws alone, so that merged shards give the same.
local core = require("mdiv.core")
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

---@class mdiv.Simulation: mdiv.Scenario
---@field kind "simulation"
---@field estimates mdiv.SimulatedEstimate[]
---@field tests { test: string, rejection: number?, rejection_error: number?, failed: integer }[]
---@field statistics { name: string, mean: number?, median: number?, failed: integer }[]
---@field failures { subject: string, reason: string, count: integer }[]
---@field notes mdiv.Note[]
---@field to_table fun(self): table

local simulation_summary = {}

---What the draws count a method's failures under.
---@param method { estimator: string, inference: string }
---@return string
function simulation_summary.subject(method)
  return method.estimator .. "_" .. method.inference
end

---@param method { estimator: string, inference: string }
---@param regressor integer
---@param part "estimate"|"se"|"low"|"high"
---@return string the name of its column in the draws
function simulation_summary.column(method, regressor, part)
  return ("%s_%d_%s"):format(simulation_summary.subject(method), regressor, part)
end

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
  local failed = add_failures(summary, draws, simulation_summary.subject(method), shown)
  for j, term in ipairs(summary.endogenous) do
    local function values(part)
      return replicates.column(draws, simulation_summary.column(method, j, part))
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

---@param summary table
---@param draws mdiv.Draws
---@param names string[]
local function add_tests(summary, draws, names)
  for _, name in ipairs(names) do
    -- A test rejects when alpha lies in the ray from its p-value upwards.
    local rejecting = core.share_covering(1 - summary.level, replicates.column(draws, name))
    table.insert(summary.tests, {
      test = name,
      rejection = rejecting.share,
      rejection_error = rejecting.share_error,
      failed = add_failures(summary, draws, name, name),
    })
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

---@param study table
---@param draws mdiv.Draws
---@return mdiv.Simulation
function simulation_summary.make(study, draws)
  local summary = record.deep_copy(study)
  summary.methods, summary.overid_tests, summary.weak_tests = nil, nil, nil
  summary.estimates, summary.tests, summary.statistics, summary.failures = {}, {}, {}, {}
  for _, method in ipairs(study.methods) do
    add_estimates(summary, draws, method)
  end
  add_tests(summary, draws, study.overid_tests)
  add_tests(summary, draws, study.weak_tests)
  add_statistics(summary, draws)
  if #summary.failures > 0 then
    local text = "Some values are undefined in some replicates. Each figure is over the replicates"
      .. " that have it, which may be unlike the rest."
    result.notes_to(summary.notes)("note", "replicates_failed", text)
  end
  return result.new(summary)
end

return simulation_summary
