---The report of `mdiv.describe`.
local check = require("mdiv.check")
local digits = require("mdiv.report.digits")
local document = require("mdiv.report.document")
local number = require("mdiv.number")
local unicode = require("mdiv.unicode")

local description = {}

-- stylua: ignore
description.shape = {
  "kind", "source", "rows", "dialect", "columns", "notes",
  dialect = {
    "format", "gzip", "encoding?", "separator?", "quote?", "decimal?", "skip?", "header?",
    "row_names?", "footer?", "sheet?",
  },
  columns = {
    "name", "type", "missing", "infinite?", "min?", "max?", "mean?", "levels?", "first_levels?",
    "value_labels?", "date?", "first?", "last?", "single?", "label?",
    value_labels = { "value", "label" },
  },
  notes = { "code", "severity", "message" },
}

local SHOWN_LEVELS, LEVEL_WIDTH = 4, 20

---@param results mdiv.Description[]
---@return mdiv.Description
local function only(results)
  if #results > 1 then
    check.fail("a report holds one description, not %d", #results)
  end
  return results[1]
end

---@param results mdiv.Description[]
---@return string[] header
---@return table[] records
function description.records(results)
  local header = {
    "name",
    "type",
    "missing",
    "infinite",
    "min",
    "max",
    "mean",
    "levels",
    "label",
    "first",
    "last",
  }
  return header, only(results).columns
end

---@param texts string[]
---@param count integer how many there are in all
---@return string
local function some_of(texts, count)
  local shown = {}
  for i = 1, math.min(#texts, SHOWN_LEVELS) do
    shown[i] = unicode.excerpt(texts[i], LEVEL_WIDTH)
  end
  return table.concat(shown, ", ") .. (count > #shown and ", ..." or "")
end

---@param entry mdiv.ColumnDescription
---@param decimals integer?
---@return string
local function values_of(entry, decimals)
  local function show(value)
    local whole = value % 1 == 0 and math.abs(value) < 1e15
    if whole or decimals then
      return digits.fixed(value, whole and 0 or decimals)
    end
    return number.format(math.abs(value) < 1e4 and "%.4g" or "%.6g", value)
  end
  if entry.first and entry.last then
    return ("%s to %s"):format(entry.first, entry.last)
  elseif entry.levels and entry.levels > 0 then
    local noun = entry.levels == 1 and "level" or "levels"
    local first = some_of(entry.first_levels, entry.levels)
    return ("%s %s: %s"):format(digits.count(entry.levels), noun, first)
  elseif entry.type == "logical" and entry.mean then
    return digits.fixed(100 * entry.mean, 1) .. "% true"
  end
  local parts, labels = {}, {}
  if entry.mean then
    parts[1] = ("%s to %s, mean %s"):format(show(entry.min), show(entry.max), show(entry.mean))
  end
  if entry.infinite and entry.infinite > 0 then
    parts[#parts + 1] = digits.count(entry.infinite) .. " infinite"
  end
  for i, pair in ipairs(entry.value_labels or {}) do
    labels[i] = ("%s=%s"):format(number.text(pair.value), pair.label)
  end
  parts[#parts + 1] = labels[1] and some_of(labels, #labels)
  return parts[1] and table.concat(parts, "; ") or "none"
end

---@param result mdiv.Description
---@return { [1]: string, [2]: string }[]
local function facts_of(result)
  local dialect = result.dialect or {}
  local facts = {}
  local function add(name, value)
    facts[#facts + 1] = value and { name, value } or nil
  end
  add("Rows", digits.count(result.rows))
  add("Columns", digits.count(#result.columns))
  add("Format", dialect.format and dialect.format .. (dialect.gzip and " in gzip" or ""))
  add("Sheet", dialect.sheet)
  add("Encoding", dialect.encoding)
  add("Separator", dialect.separator)
  add("Decimal mark", dialect.decimal)
  if dialect.skip then
    local place = dialect.sheet and "row %d" or "line %d"
    add("Header", dialect.header and place:format(dialect.skip + 1) or "none")
  end
  return facts
end

---@param results mdiv.Description[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
function description.document(results, options)
  local result = only(results)
  local page = document.new(options.labels and options.labels[1] or result.source)
  local columns = {
    { heading = "Column" },
    { heading = "Type" },
    { heading = "Missing", align = "right" },
    { heading = "Values" },
  }
  local rows, labels = {}, {}
  for i, entry in ipairs(result.columns) do
    local values = values_of(entry, options.digits)
    rows[i] =
      { entry.name, entry.date and "date" or entry.type, digits.count(entry.missing), values }
    labels[#labels + 1] = entry.label and { entry.name, entry.label }
  end
  if not options.compact then
    page:facts(facts_of(result))
  end
  page:table({ columns = columns, rows = rows })
  if not options.compact then
    page:terms({ title = "Labels", items = labels })
    page:notes(result.notes, "warning")
    page:notes(result.notes, "note")
  end
  return page
end

return description
