---The report of one fit: on one screen, or with `explain` in full.
local advice_text = require("mdiv.report.kinds.fit.advice")
local contents = require("mdiv.fit.contents")
local digits = require("mdiv.report.digits")
local document = require("mdiv.report.document")
local figures = require("mdiv.report.kinds.fit.figures")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local parts = require("mdiv.report.kinds.fit.parts")
local wording = require("mdiv.fit.wording")

---@param fit table
---@param explain boolean?
---@return string[][]
local function facts(fit, explain)
  local items = {
    { "Observations (n)", digits.count(fit.n) },
    { "Instruments (k)", digits.count(fit.k) },
    { "Controls (l)", digits.count(fit.l) },
  }
  local function add(label, value, show)
    items[#items + 1] = value and { label, show(value) } or nil
  end
  add("Clusters", fit.clusters, digits.count)
  add("Weights", fit.weights, tostring)
  add("Frequency weights", fit.frequency_weights, tostring)
  local unclustered = fit.clusters and ", unclustered" or ""
  if #fit.endogenous == 1 then
    items[#items + 1] = { "First-stage F" .. unclustered, digits.statistic(fit.first_stage_f) }
  else
    items[#items + 1] = { "Rank statistic (F)" .. unclustered, digits.statistic(fit.first_stage_f) }
    for _, regressor in ipairs(fit.regressor_f) do
      add("F for " .. regressor.term, regressor.f, digits.statistic)
    end
  end
  if explain or fit.diagnostics or fit.k <= contents.FEW_INSTRUMENTS then
    add("Effective F", fit.effective_f, digits.statistic)
  end
  if not list.where(fit.notes, "code", "no_jackknife")[1] then
    add("Jackknife t", fit.jackknife_t, digits.statistic)
  end
  add("Errors", fit.small and "small-sample", tostring)
  return items
end

---@param fit table
---@param row table
---@return string?
local function cluster_heading(fit, row)
  if fit.clusters and parts.ignores_clusters(row) then
    return "Ignoring the clusters"
  end
  return fit.clusters and (fit.cluster and "Clustered by " .. fit.cluster or "Clustered")
end

---@param fit table
---@param estimates { key: string, [integer]: table } the main rows of one term
---@param show mdiv.Show
---@return table block
local function estimates_table(fit, estimates, show)
  local rows, heading = {}, nil
  for i, row in ipairs(estimates) do
    rows[i] = parts.estimate_row(row, show, glossary.estimator(row.estimator), row.inference)
    rows[i].strong = parts.is_recommended(fit, row) and not fit.recommendation.set
    if cluster_heading(fit, row) ~= heading then
      heading = cluster_heading(fit, row)
      rows[i].group = heading
    end
  end
  return {
    title = #fit.endogenous > 1 and "Effect of " .. estimates.key or nil,
    columns = parts.estimate_columns(fit.level, "Estimator", "Inference"),
    rows = rows,
  }
end

---The sets for a table of their own. The advised one alone needs none, unless it was also tested.
---@param fit table
---@param explain boolean?
---@return table[]
local function sets_shown(fit, explain)
  local sets = explain and fit.sets or list.where(fit.sets, "main", true)
  local only = #sets == 1 and sets[1].method
  local is_said = only == (fit.recommendation or {}).set
    and not list.where(fit.tests, "test", only)[1]
  return (explain or not is_said) and sets or {}
end

---@param fit table
---@param explain boolean?
---@return mdiv.Note[]
local function notes_shown(fit, explain)
  local notes = {}
  for _, note in ipairs(fit.notes) do
    notes[#notes + 1] = (explain or not wording.is_aside(note)) and note or nil
  end
  return notes
end

---@param fit table
---@param options mdiv.ReportOptions
---@param source table
---@return mdiv.Document
return function(fit, options, source)
  local title = ("Effect of %s on %s"):format(table.concat(fit.endogenous, ", "), fit.outcome)
  local page, show = document.new(title, fit.formula), parts.formats({ fit }, options)
  local explain = options.explain
  local rows, notes, sets =
    parts.main_rows(fit, explain), notes_shown(fit, explain), sets_shown(fit, explain)
  page:facts(facts(fit, explain))
  local terms = list.group(rows, "term")
  for i, estimates in ipairs(terms) do
    local block = estimates_table(fit, estimates, show[estimates.key])
    if i == #terms and options.format == "text" and not explain then
      block.caption = "For what each method assumes, and the tests, add --explain."
    end
    page:table(block)
  end
  if fit.recommendation then
    page:paragraph({ title = "What to report", text = advice_text(fit, show), tone = "advice" })
  end
  page:notes(notes, "warning")
  figures.add(page, { fit }, { source })
  if explain then
    parts.add_assumptions(page, rows, fit.clusters ~= nil)
    page:table(require("mdiv.report.kinds.fit.tests").overidentification(fit))
  end
  if sets[1] then
    page:table(require("mdiv.report.kinds.fit.tests").sets(fit, sets, show[fit.endogenous[1]]))
  end
  parts.add_coefficients(page, fit, options, "")
  page:notes(notes, "note")
  return page
end
