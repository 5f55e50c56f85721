---Writes cells and lines of CSV.
local number = require("mdiv.number")

local csv = {}

local READ_AS_MISSING = { NA = true, NaN = true, NULL = true }

---A spreadsheet runs text that starts with = + - or @, even in quotes, unless an apostrophe leads.
---Text that has such an apostrophe already gets one more, so that a reader can undo the guard.
---@param text string
---@return boolean
local function needs_guard(text)
  return text:find("^'*[\t\r]") ~= nil or text:find("^'*%s*[=+@-]") ~= nil
end

---Plain words stay bare; all else is quoted, since some reader would split it or trim it.
---@param text string
---@return string
local function text_cell(text)
  if text:find("^[A-Za-z_][A-Za-z0-9_.]*$") and not READ_AS_MISSING[text] then
    return text
  end
  return (needs_guard(text) and "\"'" or '"') .. text:gsub('"', '""') .. '"'
end

---One cell. Nil and NaN are empty, a number reads back to the same double, and text stays text.
---@param value string|number|boolean|nil
---@return string
function csv.cell(value)
  if value == nil or value ~= value then
    return ""
  elseif type(value) == "number" then
    return number.text(value)
  elseif type(value) == "boolean" then
    return value and "TRUE" or "FALSE"
  end
  return text_cell(value)
end

---One line, with its line end.
---@param values (string|number|boolean|nil)[]
---@param count integer? the number of cells; needed when some value is nil
---@return string
function csv.line(values, count)
  local cells = {}
  for i = 1, count or #values do
    cells[i] = csv.cell(values[i])
  end
  local line = table.concat(cells, ",")
  return (line == "" and "NA" or line) .. "\n" -- readers skip an empty line
end

return csv
