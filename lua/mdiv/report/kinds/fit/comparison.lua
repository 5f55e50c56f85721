---Fits side by side as in a paper: a column for each, with errors in brackets under the estimates.
local digits = require("mdiv.report.digits")
local document = require("mdiv.report.document")
local figures = require("mdiv.report.kinds.fit.figures")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local parts = require("mdiv.report.kinds.fit.parts")

---Adds a row with a cell for each fit, unless no fit has one.
---@param rows mdiv.Row[]
---@param fits table[]
---@param label string
---@param cell_of fun(fit: table, place: integer): string?
local function add_row(rows, fits, label, cell_of)
  local row, filled = { label }, false
  for i, fit in ipairs(fits) do
    local cell = cell_of(fit, i)
    row[i + 1], filled = cell or "", filled or cell
  end
  rows[#rows + 1] = filled and row or nil
end

---@param fit table
---@param like table an estimate, perhaps of another fit
---@return table?
local function counterpart(fit, like)
  for _, row in ipairs(list.where(fit.estimates, "term", like.term)) do
    if row.estimator == like.estimator and row.inference == like.inference then
      return row
    end
  end
end

---Two rows for each method: the estimates, and their errors or else their intervals.
---@param rows mdiv.Row[]
---@param fits table[]
---@param estimates { key: string, [integer]: table } the main rows of one term
---@param show table<string, mdiv.Show>[] for each fit
local function add_estimates(rows, fits, estimates, show)
  local first, term = #rows + 1, estimates.key
  for _, method in ipairs(list.group(estimates, glossary.method)) do
    add_row(rows, fits, method.key, function(fit, i)
      local row = counterpart(fit, method[1])
      return row and show[i][term](row.estimate)
    end)
    add_row(rows, fits, "", function(fit, i)
      local row = counterpart(fit, method[1])
      if row and row.estimate then
        local mark = fit.clusters and row.inference ~= "cluster" and "u" or ""
        local spread = not row.se
          and row.ci_low
          and digits.interval(show[i][term], row.ci_low, row.ci_high)
        return (spread or ("(%s)"):format(show[i][term](row.se))) .. mark
      end
    end)
  end
  rows[first].group = "Effect of " .. term
end

---Adds the rows under the estimates, and rules them off.
---@param rows mdiv.Row[]
---@param fits table[]
---@param show table<string, mdiv.Show>[]
local function add_summary(rows, fits, show)
  local first = #rows + 1
  for _, fact in ipairs({
    { "Outcome", "outcome", tostring },
    { "Observations (n)", "n", digits.count },
    { "Instruments (k)", "k", digits.count },
    { "Controls (l)", "l", digits.count },
    { "Clusters", "clusters", digits.count },
    { "Weights", "weights", tostring },
    { "First-stage F", "first_stage_f", digits.statistic },
    { "Effective F", "effective_f", digits.statistic },
  }) do
    add_row(rows, fits, fact[1], function(fit)
      return fit[fact[2]] and fact[3](fit[fact[2]])
    end)
  end
  rows[first].group = ""
  add_row(rows, fits, "Overidentification p", function(fit)
    local test = list.where(fit.tests, "test", "modified_cd")[1]
    return test and digits.p(test.p)
  end)
  add_row(rows, fits, "CLR set", function(fit, i)
    local set = list.where(fit.sets, "method", "clr")[1]
    return set and digits.set(show[i][fit.endogenous[1]], set.intervals)
  end)
  add_row(rows, fits, "CLR p", function(fit)
    local test = list.where(fit.tests, "test", "clr")[1]
    return test and test.p and ("%s (%s)"):format(digits.p(test.p), parts.hypothesis(test)) or nil
  end)
end

---@param fits table[]
---@return string
local function caption(fits)
  local has = {}
  for _, fit in ipairs(fits) do
    has.test = has.test or list.where(fit.tests, "test", "modified_cd")[1]
    has.several = has.several or #fit.endogenous > 1
    has.set, has.clusters = has.set or fit.sets[1], has.clusters or fit.clusters
  end
  local sentences = { "Standard errors in parentheses, of the kind named beside the estimator." }
  local function add(condition, sentence)
    sentences[#sentences + 1] = condition and sentence or nil
  end
  add(#list.where(fits, "small", true) == #fits, "They have small-sample factors.")
  add(has.clusters, "Those marked u ignore the clusters, as do any test and set.")
  add(has.several, "With several regressors, F is the rank statistic.")
  add(has.test, "Overidentification is by the modified Cragg-Donald test.")
  add(
    has.set,
    ("The %s conditional likelihood-ratio (CLR) set allows weak instruments."):format(
      parts.shared_level(fits) or "confidence"
    )
  )
  return table.concat(sentences, " ")
end

---Each distinct note once, led by the labels of the fits that have it unless all do.
---@param fits table[]
---@param labels string[]
---@return table[]
local function merged_notes(fits, labels)
  local notes, owners = {}, {}
  for i, fit in ipairs(fits) do
    for _, note in ipairs(fit.notes) do
      if not owners[note.message] then
        notes[#notes + 1], owners[note.message] = note, {}
      end
      table.insert(owners[note.message], labels[i])
    end
  end
  for i, note in ipairs(notes) do
    local whose = owners[note.message]
    local lead = #whose < #fits and table.concat(whose, ", ") .. ": " or ""
    notes[i] = { message = lead .. note.message, severity = note.severity }
  end
  return notes
end

---@param fits table[]
---@param options mdiv.ReportOptions
---@param sources table[]
---@return mdiv.Document
return function(fits, options, sources)
  local labels, columns, show, models, advice = {}, { { heading = "" } }, {}, {}, {}
  for i, fit in ipairs(fits) do
    labels[i] = options.labels and options.labels[i] or ("(%d)"):format(i)
    columns[i + 1] = { heading = labels[i], align = "center" }
    show[i] = parts.formats(list.where(fits, "outcome", fit.outcome), options)
    models[#models + 1] = fit.formula and { labels[i], fit.formula }
    advice[#advice + 1] = fit.recommendation and { labels[i], parts.advice(fit, show[i]) }
  end
  local rows, main_rows = {}, parts.all_main_rows(fits)
  for _, estimates in ipairs(list.group(main_rows, "term")) do
    add_estimates(rows, fits, estimates, show)
  end
  add_summary(rows, fits, show)

  local page = document.new(not options.compact and "Models side by side" or nil)
  page:table({ columns = columns, rows = rows, caption = caption(fits) })
  local notes = merged_notes(fits, labels)
  if not options.compact then
    page:terms({ title = "Models", items = models })
    page:terms({ title = "What to report", items = advice, tone = "advice" })
    page:notes(notes, "warning")
    figures.add(page, fits, sources, labels)
    parts.add_assumptions(page, main_rows)
  end
  for i, fit in ipairs(fits) do
    parts.add_coefficients(page, fit, options, #fits > 1 and labels[i] .. " " or "")
  end
  page:notes(options.compact and {} or notes, "note")
  return page
end
