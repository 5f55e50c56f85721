---What a data object knows of where it came from, for messages that lead back to the file.
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local number = require("mdiv.number")
local record = require("mdiv.record")
local unicode = require("mdiv.unicode")

---Every field may be absent.
---@class mdiv.Origin
---@field source string? the file's name
---@field header string[]? all the names in the file, in order
---@field unread string[]? those that were not read
---@field general_notes mdiv.Note[]?
---@field notes table<string, mdiv.Note[]>? by column
---@field line_of (fun(row: integer): integer?)? a row's line in the file
---@field first_text table<string, mdiv.TextCell>? by column
---@field value_labels table<string, table<number, string>>? by column
---@field descriptions table<string, string>? by column: its label in a Stata, SPSS or SAS file
---@field dialect mdiv.Dialect?

---@class mdiv.TextCell a column's first cell that is not a number
---@field text string
---@field row integer?
---@field place string? stands for the row, once rows have been moved
---@field stray boolean? whether the rest of the column is mostly numbers

local origin = {}

local BY_COLUMN = { "notes", "first_text", "value_labels", "descriptions" }

---Such as "line 12", or "row 11" when the data is not from a text file.
---@param data mdiv.Data
---@param row integer
---@return string
function origin.place(data, row)
  local line = data.origin.line_of and data.origin.line_of(row)
  local in_text = line and not (data.origin.dialect or {}).sheet
  return (in_text and "line %d" or "row %d"):format(line or row)
end

---The names that a formula can mean, in file order: those that were not read are among them, so
---that a range cannot silently skip one.
---@param data mdiv.Data
---@return string[]
function origin.header(data)
  local names, unread = data:names(), data.origin.unread
  if not unread or #unread == 0 then
    return names
  end
  local all, listed = {}, {}
  for _, name in ipairs(list.join(data.origin.header or {}, names, unread)) do
    if not listed[name] then
      all[#all + 1], listed[name] = name, true
    end
  end
  return all
end

---@param data mdiv.Data
---@param name string
---@return table<number, string>?
function origin.value_labels(data, name)
  return data.origin.value_labels and data.origin.value_labels[name]
end

---Whether a text column is numbers but for a few cells.
---@param data mdiv.Data
---@param name string?
---@return boolean
function origin.has_strays(data, name)
  local cell = data.origin.first_text and data.origin.first_text[name]
  return cell and cell.stray or false
end

---@param data mdiv.Data
---@param name string
---@return mdiv.TextCell?
local function first_text(data, name)
  local known, values = data.origin.first_text and data.origin.first_text[name], data:column(name)
  if known then
    return known
  end
  for row = 1, #values do
    if values[row] and not number.parse(values[row]) then
      return { row = row, text = values[row] }
    end
  end
end

---Throws for a text column that is used as numbers, and shows the cell that made it text.
---@param data mdiv.Data
---@param name string
---@param need string such as "the outcome must be numbers"
function origin.refuse_text(data, name, need)
  local cell = first_text(data, name)
  if not cell then
    failure.throw("data", "%s, but %s is text, though it is written in digits", need, name)
  end
  failure.throw(
    "data",
    "%s, but %s is text: its first cell that is not a number is '%s', in %s%s",
    need,
    name,
    unicode.excerpt(cell.text, 60),
    cell.place or origin.place(data, cell.row),
    cell.stray and "; if that stands for a missing value, list it under the option 'missing'" or ""
  )
end

---The origin of some of the data's rows.
---@param data mdiv.Data
---@param rows mdiv.Column
---@return mdiv.Origin
function origin.of_rows(data, rows)
  local result, line_of = record.copy(data.origin), data.origin.line_of
  result.general_notes, result.first_text = list.copy(result.general_notes), {}
  for name, cell in pairs(data.origin.first_text or {}) do
    local place = cell.place or origin.place(data, cell.row)
    result.first_text[name] = { text = cell.text, stray = cell.stray, place = place }
  end
  result.line_of = line_of and function(row)
    return line_of(math.tointeger(rows[row]))
  end
  return result
end

---The origin once a column has been added or replaced. Other objects may share the old one.
---@param data mdiv.Data
---@param name string
---@param notes mdiv.Note[] all that is known of the new column
---@return mdiv.Origin
function origin.with_column(data, name, notes)
  local result = record.copy(data.origin)
  for _, field in ipairs(BY_COLUMN) do
    result[field] = record.copy(result[field] or {})
    result[field][name] = nil
  end
  result.notes[name] = notes[1] and notes
  return result
end

return origin
