---The upper part of a journal's table: panels of estimates, each over its errors.
local columns = require("mdiv.report.journal.columns")
local digits = require("mdiv.report.digits")
local glossary = require("mdiv.report.glossary")
local list = require("mdiv.list")
local names = require("mdiv.report.journal.names")

local estimates = {}

local PARTS = { "effect", "coefficients", "first_stage", "reduced_form", "controls" }

---@param entry mdiv.Entry
---@param name_of mdiv.Namer
---@return string
local function panel_title(entry, name_of)
  if entry.part == "effect" then
    return "Effect of " .. name_of(entry.subject)
  elseif entry.part == "first_stage" then
    return "First stage of " .. name_of(entry.subject)
  elseif entry.part == "controls" then
    return "Controls, by " .. glossary.estimator(entry.subject)
  end
  return entry.part == "reduced_form" and "Reduced form"
    or entry.errors[1] and "Least squares"
    or "Statistics"
end

---Gives each entry its `show`. Those of one outcome and term in a panel share their decimals.
---@param all mdiv.JournalColumn[]
---@param options mdiv.ReportOptions
local function choose_digits(all, options)
  local scales = {}
  for _, column in ipairs(all) do
    for _, entry in ipairs(column.entries) do
      local spread = entry.errors[1] or entry.bootstraps[1].term
      local term = names.without_level(entry.term)
      local key = table.concat({ column.result.outcome, entry.part, term }, "\0")
      scales[#scales + 1] = { key = key, entry = entry, estimate = entry.estimate, se = spread.se }
    end
  end
  for _, alike in ipairs(list.group(scales, "key")) do
    local show = digits.for_journal(alike, options.digits)
    for _, scale in ipairs(alike) do
      scale.entry.show = show
    end
  end
end

---Where no interval is advised the instruments are weak, and an estimate's t would mislead.
---@param result table
---@param entry mdiv.Entry
---@return boolean
function estimates.is_unstarred(result, entry)
  local advice = result.recommendation
  local instrumented = entry.part == "effect" and entry.estimator ~= "ols"
  return instrumented
    and advice ~= nil
    and not advice.declined
    and (advice.set ~= nil or not advice.inference)
end

---@param column mdiv.JournalColumn
---@param entry mdiv.Entry
---@param levels number[]?
---@return mdiv.Cell
local function estimate_cell(column, entry, levels)
  local p, stars = (entry.errors[1] or entry.bootstraps[1].term).p, 0
  for _, level in ipairs(p and not estimates.is_unstarred(column.result, entry) and levels or {}) do
    stars = stars + (p < level and 1 or 0)
  end
  return { text = entry.show(entry.estimate), aligned = true, stars = ("*"):rep(stars) }
end

---@param entry mdiv.Entry
---@param row mdiv.EstimateRow
---@param as_interval boolean?
---@return mdiv.Cell|string|nil
local function error_cell(entry, row, as_interval)
  if not entry.estimate then
    return nil
  elseif as_interval or not row.se and row.ci_low then
    return digits.interval(entry.show, row.ci_low, row.ci_high)
  end
  return { text = ("(%s)"):format(entry.show(row.se)), aligned = true }
end

---The lines that can stand under an entry, by their labels. Errors need none if no column has two.
---@param entry mdiv.Entry
---@param names_errors boolean
---@param options mdiv.ReportOptions
---@return { label: string, cell: mdiv.Cell|string|nil }[]
local function lines_under(entry, names_errors, options)
  local lines = {}
  for i, row in ipairs(entry.errors) do
    local label = names_errors and row.inference or ""
    lines[i] = { label = label, cell = error_cell(entry, row, options.intervals) }
  end
  for _, bootstrap in ipairs(entry.bootstraps) do
    local term = bootstrap.term
    local cell = digits.interval(entry.show, term.ci_low, term.ci_high)
    lines[#lines + 1] = { label = bootstrap.study.method .. " bootstrap", cell = cell }
  end
  return lines
end

---@param all mdiv.JournalColumn[]
---@param alike { key: string, [integer]: { column: table, entry: mdiv.Entry } } one row's entries
---@param label string
---@param options mdiv.ReportOptions
---@return mdiv.JournalRow[]
local function rows_of_estimate(all, alike, label, options)
  local entry_in, names_errors, under = {}, false, {}
  for _, placed in ipairs(alike) do
    entry_in[placed.column], names_errors = placed.entry, names_errors or #placed.entry.errors > 1
  end
  local rows = {
    columns.row(all, label, function(column)
      return entry_in[column] and estimate_cell(column, entry_in[column], options.stars)
    end),
  }
  for _, placed in ipairs(alike) do
    for _, line in ipairs(lines_under(placed.entry, names_errors, options)) do
      under[#under + 1], line.column = line, placed.column
    end
  end
  for _, lines in ipairs(list.group(under, "label")) do
    local row = columns.row(all, lines.key, function(column)
      return (list.where(lines, "column", column)[1] or {}).cell
    end)
    if row then
      rows[#rows + 1], row.under = row, true
    end
  end
  return rows
end

---The set that a fit's advice puts in place of an interval.
---@param result table
---@return { method: string, level: number, intervals: number[][] }?
function estimates.advised_set(result)
  local method = result.recommendation and result.recommendation.set
  return method and list.where(result.sets, "method", method)[1]
end

---The advised sets share a row, whatever their methods. Any other that was asked for has its own.
---@param all mdiv.JournalColumn[]
---@param panel { column: table, entry: mdiv.Entry }[]
---@return mdiv.JournalRow[]
local function set_rows(all, panel)
  local cells, rows = {}, {}
  for _, of_column in ipairs(list.group(panel, "column")) do
    local result = of_column.key.result
    for _, set in ipairs(result.sets or {}) do
      local is_advised = set == estimates.advised_set(result)
      local name = is_advised and "" or glossary.set(set.method) .. " "
      cells[#cells + 1] = (is_advised or set.main)
          and {
            label = ("%s %sset"):format(digits.percent(set.level), name),
            column = of_column.key,
            text = digits.set(of_column[1].entry.show, set.intervals),
          }
        or nil
    end
  end
  for i, alike in ipairs(list.group(cells, "label")) do
    rows[i] = columns.row(all, alike.key, function(column)
      return (list.where(alike, "column", column)[1] or {}).text
    end)
  end
  return rows
end

---The entries in the order of their rows: as `keep` has them, or as they come, but with the
---constant last.
---@param all mdiv.JournalColumn[]
---@return { column: table, entry: mdiv.Entry }[]
local function in_order(all)
  local placed = {}
  for _, column in ipairs(all) do
    for _, entry in ipairs(column.entries) do
      local rank = entry.rank or entry.term == "(constant)" and 1 or 0
      local order = { list.position(PARTS, entry.part), rank, #placed }
      placed[#placed + 1] = { column = column, entry = entry, order = order }
    end
  end
  table.sort(placed, function(a, b)
    local i = a.order[1] ~= b.order[1] and 1 or a.order[2] ~= b.order[2] and 2 or 3
    return a.order[i] < b.order[i]
  end)
  return placed
end

---@param all mdiv.JournalColumn[]
---@param name_of mdiv.Namer
---@param options mdiv.ReportOptions
---@return mdiv.JournalRow[]
function estimates.rows(all, name_of, options)
  choose_digits(all, options)
  local rows = {}
  local panels = list.group(in_order(all), function(placed)
    return placed.entry.part .. "\0" .. (placed.entry.subject or "")
  end)
  for _, panel in ipairs(panels) do
    local first, is_effect = #rows + 1, panel[1].entry.part == "effect"
    local by_row = list.group(panel, function(placed)
      return is_effect and placed.entry.estimator or placed.entry.term
    end)
    for _, alike in ipairs(by_row) do
      local label = is_effect and glossary.estimator(alike.key) or name_of(alike.key)
      list.append(rows, rows_of_estimate(all, alike, label, options))
    end
    list.append(rows, is_effect and set_rows(all, panel) or nil)
    if #panels > 1 or panel[1].entry.part ~= "coefficients" then
      rows[first].panel = panel_title(panel[1].entry, name_of)
    end
  end
  return rows
end

return estimates
