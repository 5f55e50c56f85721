---The first rows of a data object, as a table of 80 columns.
local dates = require("mdiv.data.dates")
local list = require("mdiv.list")
local note = require("mdiv.note")
local number = require("mdiv.number")
local unicode = require("mdiv.unicode")

local preview = {}

local WIDTH, WIDEST_CELL, GAP = 80, 24, "  "

---@param text string
---@return string
local function printable(text)
  return unicode.excerpt(text, WIDEST_CELL)
end

---@param value number|string|boolean|nil
---@return string
local function cell(value)
  if type(value) == "number" then
    local in_full = value % 1 == 0 or math.abs(value) == math.huge
    return in_full and number.text(value) or number.format("%.6g", value)
  end
  return value == nil and "NA" or printable(tostring(value))
end

---A column's heading and cells, all of one width. Text goes to the left and numbers to the right.
---@param name string
---@param values mdiv.Column
---@param rows integer
---@return string[] cells
---@return integer width
local function aligned(name, values, rows)
  local cells, width, shown = { printable(name) }, 0, dates.shown(values)
  for row = 1, rows do
    cells[row + 1] = cell(shown[row])
  end
  for _, text in ipairs(cells) do
    width = math.max(width, unicode.width(text))
  end
  for i, text in ipairs(cells) do
    local padding = (" "):rep(width - unicode.width(text))
    cells[i] = values:kind() == "factor" and text .. padding or padding .. text
  end
  return cells, width
end

---Columns that do not fit go on in a further block.
---@param data mdiv.Data
---@param rows integer how many to show at most
---@return string
function preview.text(data, rows)
  local names, lines, used = data:names(), {}, WIDTH
  rows = math.min(rows, #data)
  lines[1] = ("%s, %s"):format(note.counted(#data, "row"), note.counted(#names, "column"))
  for _, name in ipairs(names) do
    local cells, width = aligned(name, data:column(name), rows)
    if used + #GAP + width > WIDTH then
      lines[#lines + 1], used = "", width
      list.append(lines, cells)
    else
      used = used + #GAP + width
      for i, text in ipairs(cells) do
        lines[#lines - #cells + i] = lines[#lines - #cells + i] .. GAP .. text
      end
    end
  end
  if rows < #data then
    lines[#lines + 1] = "... and " .. note.counted(#data - rows, "more row")
  end
  return (table.concat(lines, "\n"):gsub(" +%f[\n\0]", ""))
end

return preview
