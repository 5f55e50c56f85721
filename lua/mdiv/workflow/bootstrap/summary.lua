---A bootstrap's result, from its study and its draws alone, so that merged shards give the same.
local column = require("mdiv.data.column")
local core = require("mdiv.core")
local data = require("mdiv.data")
local failure = require("mdiv.failure")
local record = require("mdiv.record")
local replicates = require("mdiv.workflow.replicates")
local result = require("mdiv.workflow.result")

---@class mdiv.BootstrapTerm
---@field term string
---@field estimate number in the sample
---@field se number? the standard deviation of the draws
---@field spread number? their interquartile range over a standard normal's
---@field ci_low number?
---@field ci_high number?
---@field p number? of the symmetric t test of zero
---@field sample_se number? the sample's own error, of the kind that studentises the draws
---@field center number the true value in the replicates
---@field median_bias number? the median draw, less `center`
---@field intervals { interval: string, ci_low: number?, ci_high: number? }[]
---@field draws number[] of the replicates that gave an estimate

---It also has the first term's `term`, `estimate`, `se`, `ci_low`, `ci_high` and `p`.
---@class mdiv.Bootstrap
---@field kind "bootstrap"
---@field method string
---@field interval string
---@field reps integer
---@field seed integer
---@field failed integer
---@field failures { reason: string, count: integer }[]
---@field terms mdiv.BootstrapTerm[]
---@field recommendation mdiv.Advised? absent for a statistic
---@field notes mdiv.Note[]
---@field draws fun(self): mdiv.Data a row for each replicate
---@field to_table fun(self): table

local bootstrap_summary = {}

bootstrap_summary.INTERVALS = { "symmetric_t", "basic", "percentile" }

---What the draws count their failures under.
bootstrap_summary.SUBJECT = "replicate"

---Past this ratio of the standard deviation to the spread, a few far draws decide the former.
local HEAVY_TAILS = 1.5

---@param sample { term: string, estimate: number, se: number?, center: number }
---@param study table
---@param draws mdiv.Draws
---@return mdiv.BootstrapTerm
local function summarise_term(sample, study, draws)
  local estimates = replicates.column(draws, "estimate:" .. sample.term)
  local errors = replicates.column(draws, "se:" .. sample.term)
  local found = core.bootstrap_intervals(
    estimates,
    errors,
    sample.estimate,
    sample.se,
    sample.center,
    study.level
  )
  local distribution = core.describe_draws(estimates)
  local term = {
    term = sample.term,
    estimate = sample.estimate,
    se = distribution.sd,
    spread = distribution.spread,
    ci_low = found[study.interval].ci_low,
    ci_high = found[study.interval].ci_high,
    p = found.p,
    sample_se = sample.se,
    center = sample.center,
    median_bias = distribution.median and distribution.median - sample.center,
    intervals = {},
    draws = {},
  }
  for _, name in ipairs(bootstrap_summary.INTERVALS) do
    found[name].interval = name
    if name ~= "symmetric_t" or sample.se or study.interval == name then
      table.insert(term.intervals, found[name])
    end
  end
  for _, value in ipairs(estimates) do
    if value == value then
      term.draws[#term.draws + 1] = value
    end
  end
  return term
end

---@param summary mdiv.Bootstrap
local function remark(summary)
  local say, lacking, heavy = result.notes_to(summary.notes), false, {}
  for _, term in ipairs(summary.terms) do
    for _, interval in ipairs(term.intervals) do
      local explained = interval.interval == "symmetric_t" and not term.sample_se
      lacking = lacking or not interval.ci_low and not explained
    end
    if term.spread and term.se > HEAVY_TAILS * term.spread then
      heavy[#heavy + 1] = term.term
    end
  end
  if lacking and 10 * summary.failed > summary.reps then
    local text = "In all, %d of %d replicates failed. No interval is given that would leave out"
      .. " more than a tenth of them, since the rest may be unlike them."
    say("warning", "too_many_failures", text, summary.failed, summary.reps)
  elseif lacking then
    local text = "An interval at this level needs more than %d replicates; use 999 or more."
    say("warning", "too_few_replicates", text, summary.reps - summary.failed)
  elseif summary.failed > 0 then
    local text = "In all, %d of %d replicates failed, and are left out of what needs them."
    say("note", "replicates_failed", text, summary.failed, summary.reps)
  end
  if #heavy > 0 then
    local text = "A few far draws decide the standard error of %s, and another seed may change it"
      .. " much. The error by their quartiles is steadier."
    say("note", "heavy_tails", text, table.concat(heavy, ", "))
  end
end

---@param study table
---@param draws mdiv.Draws
---@return mdiv.Data
local function draws_as_data(study, draws)
  local numbers = {}
  for i = 1, draws.count do
    numbers[i] = i
  end
  local names, columns = { "replicate" }, { column.from(numbers) }
  for _, term in ipairs(study.terms) do
    for _, part in ipairs({ "estimate", term.se and "se" }) do
      names[#names + 1] = #study.terms > 1 and ("%s_%s"):format(part, term.term) or part
      columns[#columns + 1] = column.from(replicates.column(draws, part .. ":" .. term.term))
    end
  end
  return data.from_columns(names, columns)
end

---@param study table
---@param draws mdiv.Draws
---@return mdiv.Bootstrap
function bootstrap_summary.make(study, draws)
  local summary = record.deep_copy(study)
  for j, sample in ipairs(study.terms) do
    summary.terms[j] = summarise_term(sample, study, draws)
  end
  for _, name in ipairs({ "term", "estimate", "se", "ci_low", "ci_high", "p" }) do
    summary[name] = summary.terms[1][name]
  end
  summary.failures, summary.failed = replicates.failures(draws, bootstrap_summary.SUBJECT)
  remark(summary)
  return result.new(summary, {
    draws = function()
      return failure.catch(draws_as_data, study, draws)
    end,
  })
end

return bootstrap_summary
