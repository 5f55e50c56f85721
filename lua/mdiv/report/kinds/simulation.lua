---The report of a simulation.
local catalog = require("mdiv.fit.catalog")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local number = require("mdiv.number")
local record = require("mdiv.record")
local workflow = require("mdiv.report.kinds.workflow")

local kind = {}

-- stylua: ignore start
local ESTIMATE = {
  "estimator", "inference", "term", "median_bias", "median_bias_error", "spread", "spread_error",
  "median_se", "coverage", "coverage_error", "failed",
}

local SET = { "coverage", "coverage_error", "unbounded", "median_width", "failed" }

kind.shape = {
  "kind", "design", "formula", "weights", "cluster", "n", "k", "l", "clusters", "endogenous",
  "beta", "treatment", "rate", "rate_sd", "selection", "strength", "first_stage_f", "endogeneity",
  "errors", "shared", "shared_endogeneity", "effect_sd", "direct_sd", "controls_sd", "level",
  "seed", "reps", "advice", "estimates", "sets", "tests", "diagnostics", "statistics", "failures",
  "notes",
  advice = list.join({ "term", "set", "median_bias", "estimate_range", "width_ratio" }, SET),
  sets = list.join({ "method" }, SET),
  estimates = ESTIMATE,
  tests = { "test", "rejection", "rejection_error", "failed" },
  diagnostics = { "test", "term", "median", "rejection", "rejection_error", "failed" },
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

---CSV's columns keep their places, so these come last: a row's own, and then its scenario's.
local LATER_FIELDS = {
  "method", "set", "unbounded", "median_width", "estimate_range", "width_ratio",
}
local LATER_SCENARIO = {
  "cluster", "clusters", "treatment", "rate_sd", "selection", "shared", "shared_endogeneity",
  "controls_sd",
}
-- stylua: ignore end

---Coverage may fall this far short, beyond two simulation errors, and still count as right.
local TOLERANCE = 0.01

---Fewer replicates than this cannot tell the methods apart.
local ENOUGH_TO_JUDGE = 100

---What stands in for the fields that a result stored by release 0.1.0 lacks.
local EARLIEST = { advice = {}, sets = {}, diagnostics = {}, shared = 0 }

---One record for each row of a result's lists.
---@param results table[]
---@return string[] header
---@return table[] records
function kind.records(results)
  local function rows_of(stored)
    local result = record.merge(EARLIEST, stored)
    local rows =
      list.join(result.estimates, result.tests, result.statistics, result.sets, result.diagnostics)
    for _, row in ipairs(result.advice) do
      rows[#rows + 1] = record.merge(row, { method = "advice" })
    end
    return rows
  end
  local own = list.join(ESTIMATE, OTHER_FIELDS)
  local _, records = workflow.records(
    results,
    rows_of,
    list.join(own, LATER_FIELDS),
    list.join(SCENARIO, LATER_SCENARIO)
  )
  return list.join(own, SCENARIO, LATER_FIELDS, LATER_SCENARIO), records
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
---@param row mdiv.SimulatedEstimate|mdiv.SimulatedSet
---@return boolean
local function is_often_undefined(result, row)
  return 10 * row.failed > result.reps
end

---@param result table
---@param row mdiv.SimulatedEstimate|mdiv.SimulatedSet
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

---@param row mdiv.SimulatedSet
---@param show mdiv.Show
---@return string
local function width_of(row, show)
  return not row.median_width and (row.unbounded or 0) > 0 and "infinite" or show(row.median_width)
end

---@param result table
---@param options mdiv.ReportOptions
---@return table block
local function advice_table(result, options)
  local rows = {}
  for i, row in ipairs(result.advice) do
    local show = digits.for_estimates({ { se = row.estimate_range } }, options.digits)
    rows[i] = {
      row.term,
      with_error(row, "coverage", show_share),
      show_share(row.set),
      show_share(row.unbounded),
      show_share(row.failed / result.reps),
      width_of(row, show),
      show(row.estimate_range),
      strong = is_trusted(result, row),
    }
  end
  local caption = "How often the interval or set that a fit's report advises covers the true"
    .. " effect, is a set, is unbounded, or is not given. Its median width should be near the range"
    .. " of the middle %s of the advised estimates."
  return {
    title = "The advice",
    columns = workflow.columns(
      { "Effect of" },
      { "Coverage", "A set", "Unbounded", "None", "Width", "Range" }
    ),
    rows = rows,
    caption = caption:format(digits.percent(result.level)),
  }
end

---@param result table
---@param options mdiv.ReportOptions
---@return table block
local function sets_table(result, options)
  local rows = {}
  for i, row in ipairs(result.sets) do
    local show = digits.for_estimates({ { se = row.median_width } }, options.digits)
    rows[i] = {
      glossary.test(row.method),
      with_error(row, "coverage", show_share),
      show_share(row.unbounded),
      width_of(row, show),
      strong = is_trusted(result, row),
    }
  end
  local columns = workflow.columns({ "Set" }, { "Coverage", "Unbounded", "Median width" })
  return { title = "Confidence sets", columns = columns, rows = rows }
end

---@param result table
---@return string a sentence with a space after it, or nothing
local function verdict_on_advice(result)
  for _, row in ipairs(result.advice) do
    if is_often_undefined(result, row) then
      return "In this design a report often has nothing to advise. "
    elseif not is_trusted(result, row) then
      return "In this design the advice covers too seldom. "
    end
  end
  return #result.advice > 0 and "The advice holds in this design. " or ""
end

---@param result table
---@return string
local function verdict_on_methods(result)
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
  local rows = {}
  local model_holds = result.effect_sd == 0
    and result.direct_sd == 0
    and (result.selection or 0) == 0
  for i, row in ipairs(result.tests) do
    local hypothesis = catalog.weak_test[row.test] and "the true effect" or "the instruments agree"
    rows[i] = { glossary.test(row.test), hypothesis, with_error(row, "rejection", show_share) }
  end
  local caption = model_holds and "Each hypothesis is true, so a test should reject %s of the time."
    or "The instruments do not agree here, so these are not the sizes of the %s tests."
  if result.shared > 0 then
    caption = caption .. " A test that ignores the clusters can reject far more often."
  end
  return {
    title = "Tests",
    columns = workflow.columns({ "Test", "Hypothesis" }, { "Rejects" }),
    rows = rows,
    caption = caption:format(digits.percent(1 - result.level)),
  }
end

---@param result table
---@return table block
local function diagnostics_table(result)
  local rows = {}
  for i, row in ipairs(result.diagnostics) do
    local name = catalog.diagnostic[row.test].label .. (row.term and ", " .. row.term or "")
    local rejects = row.rejection and with_error(row, "rejection", show_share) or ""
    rows[i] = { name, digits.statistic(row.median), rejects }
  end
  local columns = workflow.columns({ "Diagnostic" }, { "Median", "Rejects" })
  local caption = "The Anderson-Rubin Wald test is of the true effect."
  return { title = "Diagnostics", columns = columns, rows = rows, caption = caption }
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

---@param values number[]
---@return string
local function short(values)
  local texts = {}
  for i, value in ipairs(values) do
    texts[i] = number.format("%.4g", value)
  end
  return table.concat(texts, ", ")
end

---@param value number?
---@return string?
local function unless_zero(value)
  return value and value ~= 0 and short({ value }) or nil
end

---@param result table
---@return string[][]
local function facts(result)
  return list.join(workflow.sizes(result), {
    {
      "Clusters",
      result.clusters and ("%s (%s)"):format(digits.count(result.clusters), result.cluster),
    },
    { "True effect", short(result.beta) },
    { "Share treated", result.rate and short(result.rate) },
    { "Its std. deviation", unless_zero(result.rate_sd) },
    { "Selection on gains", unless_zero(result.selection) },
    {
      result.shared > 0 and "F, were rows independent" or "Expected first-stage F",
      digits.statistic(result.first_stage_f),
    },
    { "Endogeneity", digits.fixed(result.endogeneity, 3) },
    { "Errors", (result.errors:gsub("_", "-")) },
    { "Shared by a cluster", unless_zero(result.shared) },
    {
      "Endogeneity of that",
      result.shared_endogeneity and digits.fixed(result.shared_endogeneity, 3),
    },
    { "Effect's std. deviation", unless_zero(result.effect_sd) },
    { "Size of direct effects", unless_zero(result.direct_sd) },
    { "Size of controls' effects", unless_zero(result.controls_sd) },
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

local DESIGNS = {
  groups = "judges in courts",
  shifts = "judges who hear whole shifts",
  days = "judges who share days",
  dense = "dense instruments",
  own = "your design",
}

---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
function kind.document(results, options)
  local result = record.merge(EARLIEST, workflow.only_result(results, options))
  local title = "Simulation of " .. DESIGNS[result.design]
  local page = workflow.start_page(title, result, facts(result), options)
  local terms = list.group(result.estimates, "term")
  page:table(advice_table(result, options))
  for _, estimates in ipairs(terms) do
    page:table(estimates_table(result, estimates, options))
  end
  if options.compact then
    return page
  end
  local verdict = result.reps < ENOUGH_TO_JUDGE
      and "So few replicates cannot tell; use 1,000 or more."
    or verdict_on_advice(result) .. verdict_on_methods(result)
  page:paragraph({ title = "What to trust", text = verdict, tone = "advice" })
  page:notes(result.notes, "warning")
  for i, estimates in ipairs(terms) do
    add_figure(page, result, estimates, i)
  end
  page:table(sets_table(result, options))
  page:table(tests_table(result))
  page:table(diagnostics_table(result))
  page:table(statistics_table(result, options))
  workflow.add_failures(page, failure_lines(result))
  page:notes(result.notes, "note")
  return page
end

return kind
