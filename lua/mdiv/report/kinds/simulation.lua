---The report of a simulation.
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local number = require("mdiv.number")
local workflow = require("mdiv.report.kinds.workflow")

local kind = {}

-- stylua: ignore start
local ESTIMATE = {
  "estimator", "inference", "term", "median_bias", "median_bias_error", "spread", "spread_error",
  "median_se", "coverage", "coverage_error", "failed",
}

kind.shape = {
  "kind", "design", "formula", "weights", "n", "k", "l", "endogenous", "beta", "strength",
  "first_stage_f", "endogeneity", "errors", "effect_sd", "direct_sd", "level", "seed", "reps",
  "estimates", "tests", "statistics", "failures", "notes",
  estimates = ESTIMATE,
  tests = { "test", "rejection", "rejection_error", "failed" },
  statistics = {
    "name", "mean", "mean_error", "median", "median_error", "sd", "spread", "spread_error",
    "failed",
  },
  failures = { "subject", "reason", "count" },
  notes = workflow.notes_shape,
}

local OTHER_FIELDS = {
  "test", "rejection", "rejection_error", "name", "mean", "mean_error", "median", "median_error",
  "sd",
}

---Each line of CSV ends with these, so that the lines of several simulations can be told apart.
local SCENARIO = {
  "reps", "seed", "level", "design", "n", "k", "l", "strength", "first_stage_f", "endogeneity",
  "errors", "effect_sd", "direct_sd", "weights", "formula",
}
-- stylua: ignore end

---Coverage may fall this far short, beyond two simulation errors, and still count as right.
local TOLERANCE = 0.01

---Fewer replicates than this cannot tell the methods apart.
local ENOUGH_TO_JUDGE = 100

---One record for each estimate, test and statistic.
---@param results table[]
---@return string[] header
---@return table[] records
function kind.records(results)
  local function rows_of(result)
    return list.join(result.estimates, result.tests, result.statistics)
  end
  return workflow.records(results, rows_of, list.join(ESTIMATE, OTHER_FIELDS), SCENARIO)
end

---@param row table
---@param field string
---@param show mdiv.Show
---@return string such as "0.948 (0.004)"
local function with_error(row, field, show)
  local value, noise = row[field], row[field .. "_error"]
  return show(value) .. (value and noise and (" (%s)"):format(show(noise)) or "")
end

local show_share = digits.for_estimates({}, 3)

---@param result table
---@param row mdiv.SimulatedEstimate
---@return boolean
local function is_often_undefined(result, row)
  return 10 * row.failed > result.reps
end

---@param result table
---@param row mdiv.SimulatedEstimate
---@return boolean
local function is_trusted(result, row)
  local noise = math.sqrt(result.level * (1 - result.level) / result.reps)
  return result.reps >= ENOUGH_TO_JUDGE
    and not is_often_undefined(result, row)
    and row.coverage >= result.level - TOLERANCE - 2 * noise
end

---@param result table
---@param estimates mdiv.SimulatedEstimate[] those of one term
---@return string
local function estimates_caption(result, estimates)
  local text = "Simulation errors are in brackets. The spread is the interquartile range over"
    .. " 1.349, which the median standard error should be near. Coverage is that of the %s"
    .. " interval."
  local sentences, undefined = { text:format(digits.percent(result.level)) }, {}
  for _, row in ipairs(estimates) do
    if is_often_undefined(result, row) then
      undefined[#undefined + 1] = glossary.method(row)
    end
  end
  if #undefined > 0 then
    text = "It is of only the replicates that have one, and over a tenth have none for %s."
    sentences[#sentences + 1] = text:format(table.concat(undefined, ", "))
  end
  if result.design == "own" then
    sentences[#sentences + 1] = "The errors have variance 1, so these are not the data's units."
  end
  return table.concat(sentences, " ")
end

---@param result table
---@param estimates { key: string, [integer]: mdiv.SimulatedEstimate } those of one term
---@param options mdiv.ReportOptions
---@return table block
local function estimates_table(result, estimates, options)
  local scales, rows = {}, {}
  for i, row in ipairs(estimates) do
    scales[i] = { se = row.spread and 3 * row.spread }
  end
  local show = digits.for_estimates(scales, options.digits)
  for i, row in ipairs(estimates) do
    rows[i] = {
      glossary.method(row),
      with_error(row, "median_bias", show),
      with_error(row, "spread", show),
      show(row.median_se),
      with_error(row, "coverage", show_share),
      strong = is_trusted(result, row),
    }
  end
  return {
    title = #result.endogenous > 1 and "Effect of " .. estimates.key or nil,
    columns = workflow.columns({ "Method" }, { "Median bias", "Spread", "Med. se", "Coverage" }),
    rows = rows,
    caption = estimates_caption(result, estimates),
  }
end

---@param result table
---@return string
local function advice(result)
  if result.reps < ENOUGH_TO_JUDGE then
    return "So few replicates cannot tell; use 1,000 or more."
  end
  local trusted, tightest = {}, nil
  for _, rows in ipairs(list.group(result.estimates, glossary.method)) do
    local covers = true
    for _, row in ipairs(rows) do
      covers = covers and is_trusted(result, row)
    end
    if covers then
      trusted[#trusted + 1] = rows.key
      if not tightest or rows[1].spread < tightest.spread then
        tightest = rows[1]
      end
    end
  end
  if not tightest then
    return "None of these intervals both exists and covers as often as it should in this design."
  end
  local text = "Here these intervals cover about as often as they should, or more: %s."
  local least = (" Of their estimators %s varies least."):format(
    glossary.estimator(tightest.estimator)
  )
  return text:format(table.concat(trusted, ", ")) .. (#trusted > 1 and least or "")
end

---@param result table
---@return table block
local function tests_table(result)
  local rows, model_holds = {}, result.effect_sd == 0 and result.direct_sd == 0
  for i, row in ipairs(result.tests) do
    local of_effect = row.test == "anderson_rubin" or row.test == "clr"
    local hypothesis = of_effect and "the true effect" or "the instruments agree"
    rows[i] = { glossary.test(row.test), hypothesis, with_error(row, "rejection", show_share) }
  end
  local caption = model_holds and "Each hypothesis is true, so a test should reject %s of the time."
    or "The instruments do not agree here, so these are not the sizes of the %s tests."
  return {
    title = "Tests",
    columns = workflow.columns({ "Test", "Hypothesis" }, { "Rejects" }),
    rows = rows,
    caption = caption:format(digits.percent(1 - result.level)),
  }
end

---@param result table
---@param options mdiv.ReportOptions
---@return table block
local function statistics_table(result, options)
  local rows = {}
  for i, row in ipairs(result.statistics) do
    local show = digits.for_estimates({ { estimate = row.mean, se = row.sd } }, options.digits)
    rows[i] =
      { row.name, with_error(row, "mean", show), with_error(row, "median", show), show(row.sd) }
  end
  local columns = workflow.columns({ "Statistic" }, { "Mean", "Median", "Std. deviation" })
  return { title = "Your statistics", columns = columns, rows = rows }
end

---@param page mdiv.Document
---@param result table
---@param estimates { key: string, [integer]: mdiv.SimulatedEstimate }
---@param place integer
local function add_figure(page, result, estimates, place)
  local several = #result.endogenous > 1
  local title = "Bias and spread" .. (several and " for " .. estimates.key or "")
  page:figure({
    name = several and "bias-" .. place or "bias",
    title = title,
    caption = "The median bias, with one spread on each side. Methods that cover are in blue.",
    draw = function()
      local rows = {}
      for _, row in ipairs(estimates) do
        local bias, spread = row.median_bias, row.spread
        rows[#rows + 1] = spread
          and {
            label = glossary.method(row),
            estimate = bias,
            pieces = { { bias - spread, bias + spread } },
            strong = is_trusted(result, row),
          }
      end
      return require("mdiv.report.plot.intervals").draw(title, "Estimate less true effect", rows)
    end,
  })
end

---@param result table
---@return string[][]
local function facts(result)
  local function short(value)
    return number.format("%.4g", value)
  end
  local effects = {}
  for j, beta in ipairs(result.beta) do
    effects[j] = short(beta)
  end
  return list.join(workflow.sizes(result), {
    { "True effect", table.concat(effects, ", ") },
    { "Expected first-stage F", digits.statistic(result.first_stage_f) },
    { "Endogeneity", digits.fixed(result.endogeneity, 3) },
    { "Errors", (result.errors:gsub("_", "-")) },
    { "Effect's std. deviation", result.effect_sd > 0 and short(result.effect_sd) or nil },
    { "Size of direct effects", result.direct_sd > 0 and short(result.direct_sd) or nil },
    { "Weights", result.weights },
  })
end

---@param result table
---@return string[] one for each reason, with all that it explains
local function failure_lines(result)
  local lines = {}
  for i, alike in ipairs(list.group(result.failures, "reason")) do
    local subjects = {}
    for j, entry in ipairs(alike) do
      subjects[j] = ("%s in %s"):format(entry.subject, digits.count(entry.count))
    end
    lines[i] = ("For %s: %s."):format(table.concat(subjects, ", "), alike.key)
  end
  return lines
end

local DESIGNS = { groups = "judges in courts", dense = "dense instruments", own = "your design" }

---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
function kind.document(results, options)
  local result = workflow.only_result(results, options)
  local title = "Simulation of " .. DESIGNS[result.design]
  local page = workflow.start_page(title, result, facts(result), options)
  local terms = list.group(result.estimates, "term")
  for _, estimates in ipairs(terms) do
    page:table(estimates_table(result, estimates, options))
  end
  if options.compact then
    return page
  end
  page:paragraph({ title = "What to trust", text = advice(result), tone = "advice" })
  page:notes(result.notes, "warning")
  for i, estimates in ipairs(terms) do
    add_figure(page, result, estimates, i)
  end
  page:table(tests_table(result))
  page:table(statistics_table(result, options))
  workflow.add_failures(page, failure_lines(result))
  page:notes(result.notes, "note")
  return page
end

return kind
