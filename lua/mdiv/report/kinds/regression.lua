---Reports of least-squares regressions. Several go side by side in a journal's table.
local digits = require("mdiv.report.digits")
local document = require("mdiv.report.document")
local fit_kind = require("mdiv.report.kinds.fit")
local parts = require("mdiv.report.kinds.fit.parts")

local kind = {}

-- stylua: ignore
kind.shape = {
  "kind", "formula", "outcome", "split?", "where?", "n", "rank", "level", "weights",
  "frequency_weights?", "cluster", "clusters", "inference", "outcome_mean", "r_squared",
  "within_r_squared", "residual_sd", "coefficients", "joint_f", "roles", "variable_labels?",
  "notes",
  split = fit_kind.shape.split,
  roles = fit_kind.shape.roles,
  coefficients = { "term", "estimate", "se", "ci_low", "ci_high", "p" },
  joint_f = { "statistic", "df", "df2", "p" },
  notes = fit_kind.shape.notes,
}

kind.records = fit_kind.records

---@param result mdiv.Regression
---@return string[][]
local function facts(result)
  local items, fraction = {}, digits.for_estimates({}, 3)
  local function add(label, value, show)
    items[#items + 1] = value and { label, show(value) } or nil
  end
  add("Observations (n)", result.n, digits.count)
  add("Clusters", result.clusters, digits.count)
  add("Weights", result.weights, tostring)
  add("Frequencies", result.frequency_weights, tostring)
  add(
    "Outcome mean",
    result.outcome_mean,
    digits.for_journal({ { estimate = result.outcome_mean } })
  )
  add("R-squared", result.r_squared, fraction)
  add("Within R-squared", result.within_r_squared, fraction)
  return items
end

---@param result mdiv.Regression
---@return string
local function caption(result)
  local errors = result.inference == "cluster"
      and "clustered by " .. result.cluster:gsub(",", " and ")
    or result.inference == "robust" and "robust to heteroskedasticity"
    or "conventional, and assume homoskedasticity"
  local text, test = ("The errors are %s."):format(errors), result.joint_f
  if not (test and test.statistic and test.df > 1) then
    return text
  end
  return ("%s Test that every slope is zero: F(%d, %d) = %s, p %s."):format(
    text,
    test.df,
    test.df2,
    digits.statistic(test.statistic),
    (digits.p(test.p):gsub("^%d", "= %0"):gsub("^<", "< "))
  )
end

---@param results mdiv.Regression[] one
---@param options mdiv.ReportOptions
---@return mdiv.Document
function kind.document(results, options)
  local result = results[1]
  local page = document.new("Least squares for " .. result.outcome, result.formula)
  local rows, on_one_scale = {}, digits.on_one_scale(result.coefficients)
  for i, row in ipairs(result.coefficients) do
    local show =
      digits.for_estimates(on_one_scale and result.coefficients or { row }, options.digits)
    rows[i] = parts.estimate_row(row, show, row.term)
  end
  page:facts(facts(result))
  page:table({
    columns = parts.estimate_columns(result.level, "Term"),
    rows = rows,
    caption = caption(result),
  })
  page:notes(result.notes, "warning")
  page:notes(result.notes, "note")
  return page
end

return kind
