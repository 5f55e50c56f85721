---Results side by side, as a journal prints them: a column for each, with errors under estimates.
local columns = require("mdiv.report.journal.columns")
local document = require("mdiv.report.document")
local estimates = require("mdiv.report.journal.estimates")
local figures = require("mdiv.report.kinds.fit.figures")
local glossary = require("mdiv.report.glossary")
local journal_options = require("mdiv.report.journal.options")
local legend = require("mdiv.report.journal.legend")
local list = require("mdiv.list")
local merge_notes = require("mdiv.report.journal.notes")
local model = require("mdiv.report.journal.model")
local names = require("mdiv.report.journal.names")
local parts = require("mdiv.report.kinds.fit.parts")
local statistics = require("mdiv.report.journal.statistics")

local journal = {}

---@class mdiv.Cell
---@field text string
---@field aligned boolean? a number, whose point lines up with the others in its column
---@field stars string?

---@class mdiv.JournalRow
---@field label string
---@field cells mdiv.Cell[]
---@field under boolean? it belongs to the row above
---@field ruled boolean? a rule comes before it
---@field panel string? the title of the rows from here on

---@class mdiv.Heading over the columns from `first` to `last`
---@field text string
---@field first integer
---@field last integer

---@class mdiv.Journal: mdiv.DocumentBlock
---@field columns integer
---@field headings mdiv.Heading[][] a list for each line
---@field rows mdiv.JournalRow[]
---@field note string

---@param all mdiv.JournalColumn[]
---@param results table[]
---@param options mdiv.ReportOptions
---@return mdiv.Journal
local function new_table(all, results, options)
  local name_of = names.namer(results, options)
  local upper = estimates.rows(all, name_of, options)
  local lower, sentences = statistics.rows(all, name_of, options)
  if lower[1] then
    lower[1].ruled = true
  end
  return {
    columns = #all,
    headings = model.headings(all, name_of, options.rename or {}),
    rows = list.join(upper, lower),
    note = legend.text(all, name_of, options, sentences),
  }
end

---@param column mdiv.JournalColumn
---@return string[]
local function advice_for(column)
  local advice = column.result.recommendation
  if not advice then
    return {}
  end
  local what = {}
  what[#what + 1] = advice.estimator and glossary.estimator(advice.estimator)
  what[#what + 1] = advice.set and ("the %s set"):format(glossary.set(advice.set))
    or advice.inference and ("its %s error"):format(advice.inference)
  local lead = table.concat(what, ", with "):gsub("^t", "T")
  if advice.estimator and not list.where(column.entries, "estimator", advice.estimator)[1] then
    lead = ("%s; add %s to the estimators to show it"):format(lead, advice.estimator)
  end
  return { what[1] and ("%s. %s"):format(lead, advice.reason) or advice.reason }
end

---@param page mdiv.Document
---@param all mdiv.JournalColumn[]
local function add_explanation(page, all)
  local formulas, shown, clustered = {}, {}, false
  for _, column in ipairs(all) do
    clustered = clustered or column.result.clusters ~= nil
    formulas[#formulas + 1] = column.result.formula and { column.name, column.result.formula }
    for _, entry in ipairs(column.result.kind == "fit" and column.entries or {}) do
      list.append(shown, entry.part == "effect" and entry.errors or nil)
    end
  end
  page:terms({ title = "Models", items = formulas })
  parts.add_assumptions(page, shown, clustered)
end

---@param page mdiv.Document
---@param all mdiv.JournalColumn[]
local function add_figures(page, all)
  local fits, sources, labels = {}, {}, {}
  for _, column in ipairs(all) do
    if column.result.kind == "fit" then
      fits[#fits + 1], sources[#fits + 1], labels[#fits + 1] =
        column.result, column.source, column.name
    end
  end
  if fits[1] then
    figures.add(page, fits, sources, labels)
  end
end

---@param results table[] fits, regressions and bootstraps
---@param options mdiv.ReportOptions
---@param sources table[] the objects themselves, where the caller had them
---@return mdiv.Document
function journal.document(results, options, sources)
  local all, page = columns.gather(results, sources, options), document.new()
  page:add("journal", new_table(all, results, options))
  if journal_options.is_bare(options) then
    return page
  end
  local notes = merge_notes(all, options)
  local advice = columns.say_once(all, advice_for)
  page:list({ title = "What to report", items = advice, tone = "advice" })
  page:notes(notes, "warning")
  add_figures(page, all)
  if options.explain then
    add_explanation(page, all)
  end
  page:notes(notes, "note")
  return page
end

---@param results table[]
---@param options mdiv.ReportOptions
---@param sources table[]
---@return { message: string, severity: string }[] the notes of them all, each said once
function journal.notes(results, options, sources)
  return merge_notes(columns.gather(results, sources, options), options)
end

return journal
