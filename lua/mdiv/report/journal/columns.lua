---Turns fits, regressions and bootstraps into a table's columns, each a list of like entries.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local list = require("mdiv.list")
local names = require("mdiv.report.journal.names")
local parts = require("mdiv.report.kinds.fit.parts")

local columns = {}

---One estimate, with what stands under it.
---@class mdiv.Entry
---@field part "effect"|"coefficients"|"first_stage"|"reduced_form"|"controls"
---@field subject string? what its panel is of: a regressor, or an estimator
---@field term string
---@field estimator string?
---@field estimate number?
---@field n integer?
---@field k integer?
---@field errors mdiv.EstimateRow[]
---@field bootstraps { study: table, term: mdiv.BootstrapTerm }[]

---@class mdiv.JournalColumn
---@field result table
---@field source table the object itself, where the caller had it
---@field entries mdiv.Entry[]
---@field notes mdiv.Note[]
---@field name string such as "(2)"

---@param part string
---@param subject string?
---@param rows table[] of one estimate, each with another error
---@return mdiv.Entry
local function new_entry(part, subject, rows)
  local first = rows[1]
  return {
    part = part,
    subject = subject,
    term = first.term,
    estimator = first.estimator,
    estimate = first.estimate,
    n = first.n,
    k = first.k,
    errors = rows,
    bootstraps = {},
  }
end

---A table that an earlier release stored has no headline, and its main rows stand in.
---@param fit table
---@return mdiv.EstimateRow[]
local function headline_rows(fit)
  local rows = fit.headline and {} or parts.main_rows(fit)
  for _, pair in ipairs(fit.headline or {}) do
    local own = list.where(fit.estimates, "estimator", pair.estimator)
    list.append(rows, list.where(own, "inference", pair.inference))
  end
  return rows
end

local entries_of = {}

function entries_of.fit(fit)
  local entries = {}
  for _, of_term in ipairs(list.group(headline_rows(fit), "term")) do
    for _, rows in ipairs(list.group(of_term, "estimator")) do
      entries[#entries + 1] = new_entry("effect", of_term.key, rows)
    end
  end
  local tables = { first_stage = fit.first_stage, reduced_form = fit.reduced_form, controls = {} }
  for _, shown in ipairs(list.group(entries, "estimator")) do
    list.append(tables.controls, list.where(fit.controls or {}, "estimator", shown.key))
  end
  tables.controls = tables.controls[1] and tables.controls or fit.controls
  for _, part in ipairs({ "first_stage", "reduced_form", "controls" }) do
    local groups = list.group(tables[part] or {}, function(row)
      return (row.response or row.estimator) .. "\0" .. row.term
    end)
    for _, rows in ipairs(groups) do
      local subject = part == "first_stage" and rows[1].response or rows[1].estimator
      entries[#entries + 1] = new_entry(part, subject, rows)
    end
  end
  return entries
end

---@param regression table
---@param endogenous table<string, true> of the table's fits, beside whose OLS such a term stands
function entries_of.regression(regression, endogenous)
  local entries = {}
  for i, row in ipairs(regression.coefficients) do
    entries[i] = new_entry("coefficients", nil, { row })
    if endogenous[row.term] then
      entries[i].part, entries[i].subject, entries[i].estimator = "effect", row.term, "ols"
    end
  end
  return entries
end

function entries_of.bootstrap()
  return {}
end

---@param column mdiv.JournalColumn
---@param estimator string?
---@param term string
---@return mdiv.Entry?
local function find_effect(column, estimator, term)
  return list.where(list.where(column.entries, "subject", term), "estimator", estimator)[1]
end

---Whether the bootstrap is of this column's fit. Subsamples can agree in all but their estimates.
---@param study table
---@param column mdiv.JournalColumn
---@return boolean
local function resamples(study, column)
  local fit, first = column.result, study.terms[1]
  for _, field in ipairs({ "formula", "outcome", "n", "cluster", "weights" }) do
    if study[field] ~= fit[field] then
      return false
    end
  end
  if not study.estimator or not list.position(fit.endogenous or {}, first.term) then
    return false
  end
  local known =
    list.where(list.where(fit.estimates, "term", first.term), "estimator", study.estimator)
  local estimate = known[1] and known[1].estimate
  if not known[1] and column.source.handle and not catalog.needs_option[study.estimator] then
    estimate = catalog.if_defined(column.source:estimate(study.estimator, first.term))
  end
  return estimate ~= nil and math.abs(estimate - first.estimate) <= 1e-9 * math.abs(estimate)
end

---@param column mdiv.JournalColumn
---@param study table
local function add_bootstrap(column, study)
  for _, term in ipairs(study.terms) do
    local entry = study.estimator and find_effect(column, study.estimator, term.term)
    if not entry then
      local row = { term = term.term, estimator = study.estimator, estimate = term.estimate }
      entry = study.estimator and new_entry("effect", term.term, { row })
        or new_entry("coefficients", nil, { row })
      entry.errors = {}
      table.insert(column.entries, entry)
    end
    table.insert(entry.bootstraps, { study = study, term = term })
  end
  list.append(column.notes, study.notes)
end

---Leaves each column the entries of these terms, in this order. A factor's name keeps every level.
---@param all mdiv.JournalColumn[]
---@param wanted string[]
local function keep_terms(all, wanted)
  local known = {}
  for _, column in ipairs(all) do
    for _, entry in ipairs(column.entries) do
      list.append(known, { entry.term, (names.without_level(entry.term)) })
    end
  end
  known = list.distinct(known)
  for _, column in ipairs(all) do
    local kept = {}
    for rank, name in ipairs(wanted) do
      name = names.find(name, known)
      for _, entry in ipairs(column.entries) do
        if not entry.rank and (entry.term == name or names.without_level(entry.term) == name) then
          kept[#kept + 1], entry.rank = entry, rank
        end
      end
    end
    column.entries = kept
  end
end

---A bootstrap joins its fit's column, if the fit comes before it, and otherwise has its own.
---@param results table[]
---@param sources table[]
---@param options mdiv.ReportOptions
---@return mdiv.JournalColumn[]
function columns.gather(results, sources, options)
  local all, endogenous = {}, {}
  for _, fit in ipairs(list.where(results, "kind", "fit")) do
    for _, term in ipairs(fit.endogenous) do
      endogenous[term] = true
    end
  end
  for i, result in ipairs(results) do
    local column
    for _, earlier in ipairs(result.kind == "bootstrap" and all or {}) do
      column = resamples(result, earlier) and earlier or column
    end
    if not column then
      local entries = entries_of[result.kind](result, endogenous)
      column = { result = result, source = sources[i], entries = entries, notes = {} }
      all[#all + 1] = column
      column.name = options.labels and options.labels[#all] or ("(%d)"):format(#all)
    end
    if result.kind == "bootstrap" then
      add_bootstrap(column, result)
    else
      list.append(column.notes, result.notes)
    end
  end
  if options.labels and #options.labels ~= #all then
    check.fail("there must be one label for each result: got %d for %d", #options.labels, #all)
  end
  if options.keep then
    keep_terms(all, options.keep)
  end
  return all
end

---Names some of the columns, as in "(1), (3)" or "(2)-(5)"; nil if they are all of them.
---@param all mdiv.JournalColumn[]
---@param places integer[] rising
---@return string?
function columns.naming(all, places)
  local named, i = {}, 1
  while i <= #places do
    local last = i
    while places[last + 1] == places[last] + 1 do
      last = last + 1
    end
    local name = all[places[i]].name
    local is_run = last >= i + 2 and name == ("(%d)"):format(places[i])
    named[#named + 1] = is_run and ("%s-%s"):format(name, all[places[last]].name) or name
    i = is_run and last + 1 or i + 1
  end
  return #places < #all and table.concat(named, ", ") or nil
end

---Each text that any column has, once, with the places of the columns that have it.
---@param all mdiv.JournalColumn[]
---@param texts_of fun(column: mdiv.JournalColumn): string[]
---@return { text: string, places: integer[] }[]
function columns.pool(all, texts_of)
  local pooled, by_text = {}, {}
  for place, column in ipairs(all) do
    for _, text in ipairs(list.distinct(texts_of(column))) do
      if not by_text[text] then
        by_text[text] = { text = text, places = {} }
        pooled[#pooled + 1] = by_text[text]
      end
      table.insert(by_text[text].places, place)
    end
  end
  return pooled
end

---Each sentence once, led by the names of the columns that have it unless all do.
---@param all mdiv.JournalColumn[]
---@param sentences_of fun(column: mdiv.JournalColumn): string[]
---@return string[]
function columns.say_once(all, sentences_of)
  local sentences = {}
  for i, shared in ipairs(columns.pool(all, sentences_of)) do
    local whose = columns.naming(all, shared.places)
    sentences[i] = whose and ("%s: %s"):format(whose, shared.text) or shared.text
  end
  return sentences
end

---A row with a cell for each column; nil if no column has one.
---@param all mdiv.JournalColumn[]
---@param label string
---@param cell_of fun(column: mdiv.JournalColumn): (mdiv.Cell|string)?
---@return mdiv.JournalRow?
function columns.row(all, label, cell_of)
  local cells, filled = {}, false
  for i, column in ipairs(all) do
    local cell = cell_of(column)
    cells[i], filled = type(cell) == "table" and cell or { text = cell or "" }, filled or cell
  end
  return filled and { label = label, cells = cells } or nil
end

return columns
