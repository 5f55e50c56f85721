---The report of an audit.
local digits = require("mdiv.report.digits")
local figures = require("mdiv.report.kinds.audit.figures")
local list = require("mdiv.list")
local names = require("mdiv.report.journal.names")
local outermost = require("mdiv.outermost")
local record = require("mdiv.record")
local workflow = require("mdiv.report.kinds.workflow")

local kind = {}

-- stylua: ignore start
kind.shape = {
  "kind", "formula", "outcome", "treatment", "n", "k", "l", "clusters", "cluster", "weights",
  "where", "level", "left_out", "jackknife_t", "balance", "tests", "compliers", "cuts",
  "monotonicity", "rate_picture", "variable_labels?", "verdict", "notes",
  balance = { "term", "estimate", "se", "ci_low", "ci_high", "p", "mean", "scale", "n" },
  tests = { "test", "statistic", "df", "p", "n" },
  compliers = { "term", "mean", "estimate", "se", "ci_low", "ci_high", "n" },
  monotonicity = {
    "bin", "arm", "label", "mean", "estimate", "se", "ci_low", "ci_high", "flagged",
  },
  rate_picture = { "instrument", "is_factor", "sd", "low", "high", "shares", "first_stage" },
  verdict = { "status", "message", "checks", checks = { "check", "status", "message" } },
  notes = workflow.notes_shape,
}

local FIELDS = {
  "table", "term", "bin", "arm", "mean", "estimate", "se", "ci_low", "ci_high", "statistic", "df",
  "p", "n",
}
-- stylua: ignore end

---@param results table[]
---@return string[] header
---@return table[] records
function kind.records(results)
  return workflow.records(results, function(result)
    local rows = {}
    for _, name in ipairs({ "balance", "tests", "compliers", "monotonicity" }) do
      for _, row in ipairs(result[name]) do
        local own =
          { table = name, term = row.term or row.test or row.label, n = row.n or result.n }
        rows[#rows + 1] = record.merge(row, own)
      end
    end
    return rows
  end, FIELDS, { "level", "formula" })
end

---A table of estimates, each with a name, a mean, an error and an interval.
---@param result table
---@param entries table[]
---@param headings string[] of the name, the mean and the estimate
---@param options mdiv.ReportOptions
---@return table block
local function estimates_table(result, entries, headings, options)
  local rows, shared = {}, digits.for_estimates(entries, options.digits)
  local on_one_scale = digits.on_one_scale(entries)
  for i, entry in ipairs(entries) do
    local show = on_one_scale and shared or digits.for_estimates({ entry }, options.digits)
    local interval = digits.interval(show, entry.ci_low, entry.ci_high)
    local name = entry.term or entry.label
    rows[i] = { name, show(entry.mean), show(entry.estimate), show(entry.se), interval }
  end
  local numbers =
    { headings[2], headings[3], "Std. error", digits.percent(result.level) .. " interval" }
  return { columns = workflow.columns({ headings[1] }, numbers), rows = rows }
end

---@param block table
---@param entries table[]
---@param heading string
---@param field string
---@param show mdiv.Show
local function add_column(block, entries, heading, field, show)
  table.insert(block.columns, { heading = heading, align = "right" })
  for i, entry in ipairs(entries) do
    table.insert(block.rows[i], show(entry[field]))
  end
end

---@param block table
---@param result table
---@param entries table[]
---@return table block with a column for n, if some covariate has rows of its own
local function with_sizes(block, result, entries)
  if #list.where(entries, "n", result.n) < #entries then
    add_column(block, entries, "n", "n", digits.count)
  end
  return block
end

---@param result table
---@param options mdiv.ReportOptions
---@return table block
local function balance_table(result, options)
  local block =
    estimates_table(result, result.balance, { "Covariate", "Mean", "Estimate" }, options)
  local joint = result.tests[1]
  add_column(block, result.balance, "p", "p", digits.p)
  if #result.compliers > 0 then -- their table has the means
    for _, cells in ipairs(list.join({ block.columns }, block.rows)) do
      table.remove(cells, 2)
    end
  end
  block.title = "Balance"
  block.caption = ("The estimated effect of %s on each covariate, which should be zero."):format(
    result.treatment
  )
  if joint then
    local text = " Joint test%s: chi-squared(%s) = %s, p %s."
    local where = joint.n ~= result.n
      and (", on the %s rows that have them all"):format(digits.count(joint.n))
    local p = digits.p(joint.p):gsub("^%d", "= %0"):gsub("^<", "< ")
    block.caption = block.caption
      .. text:format(where or "", digits.count(joint.df), digits.statistic(joint.statistic), p)
  end
  return with_sizes(block, result, result.balance)
end

---@param result table
---@param options mdiv.ReportOptions
---@return table block
local function compliers_table(result, options)
  local block =
    estimates_table(result, result.compliers, { "Covariate", "All rows", "Compliers" }, options)
  block.title = "Compliers"
  block.caption = "Means among the cases whose treatment the instruments change, which are the"
    .. " cases that the estimate is about."
  return with_sizes(block, result, result.compliers)
end

---@param result table
---@param options mdiv.ReportOptions
---@return table block
local function monotonicity_table(result, options)
  local entries = figures.by_arm(result.monotonicity)
  local block =
    estimates_table(result, entries, { result.outcome, "All rows", "Compliers" }, options)
  for i, entry in ipairs(entries) do
    block.rows[i].group = entry.bin == 1 and "If " .. entry.arm or nil
    block.rows[i].strong = entry.flagged or nil
  end
  block.title = "Monotonicity"
  block.caption = "Shares of cases, by their outcome. Among the compliers, a share that is"
    .. " clearly below 0 or above 1 counts against the design."
  return block
end

local CHECKS = { first_stage = "First stage", balance = "Balance", monotonicity = "Monotonicity" }
local STATUSES = { pass = "Passes", fail = "Fails", inconclusive = "Inconclusive" }

---@param page mdiv.Document
---@param verdict mdiv.Verdict
local function add_verdict(page, verdict)
  local items = {}
  for i, one in ipairs(verdict.checks) do
    items[i] = { CHECKS[one.check], ("%s. %s"):format(STATUSES[one.status], one.message) }
  end
  page:terms({
    title = "Verdict: " .. verdict.status,
    items = items,
    caption = verdict.message,
    tone = verdict.status == "pass" and "advice" or "warning",
  })
end

---@param result table
---@param options mdiv.ReportOptions
---@return table a copy that calls its variables by the user's names, or the file's labels
local function renamed(result, options)
  local name_of, copy = names.namer({ result }, options), record.deep_copy(result)
  copy.outcome, copy.treatment = name_of(result.outcome), name_of(result.treatment)
  for _, row in ipairs(list.join(copy.balance, copy.compliers)) do
    local at = outermost.mask(row.term):find("=", 1, true) -- before a factor's level
    row.term = at and name_of(row.term:sub(1, at - 1)) .. row.term:sub(at) or name_of(row.term)
  end
  return copy
end

---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
function kind.document(results, options)
  local result = renamed(workflow.only_result(results, options), options)
  local page = workflow.start_page("Audit of the design for " .. result.treatment, result, {
    { "Observations (n)", digits.count(result.n) },
    { "Instruments (k)", digits.count(result.k) },
    { "Controls (l)", digits.count(result.l) },
    { "Estimator", "CUJIVE (adjusted)" },
    { "Clusters", result.clusters and digits.count(result.clusters) },
    { "Clustered by", result.cluster },
    { "Weights", result.weights },
  }, options)
  page:table(balance_table(result, options))
  page:table(compliers_table(result, options))
  page:table(monotonicity_table(result, options))
  if not options.compact then
    figures.add(page, result)
    page:notes(result.notes, "note")
    page:notes(result.notes, "warning")
    add_verdict(page, result.verdict)
  end
  return page
end

return kind
