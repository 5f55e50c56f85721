---A matrix as text.
local check = require("mdiv.check")
local number = require("mdiv.number")

local OPTIONS = {
  rows = check.count,
  cols = check.count,
  digits = check.rule("a whole number from 1 to 17", function(value)
    return check.count.accepts(value) and value <= 17
  end),
}

---1 to `size`; or, if that is more than `most`, both ends with `false` for the gap.
---@param size integer
---@param most integer
---@return (integer|false)[]
local function shown_positions(size, most)
  local positions = {}
  local head = size <= most and size or (most + 1) // 2
  for i = 1, head do
    positions[i] = i
  end
  if head < size then
    positions[head + 1] = false
    for i = size - (most - head) + 1, size do
      positions[#positions + 1] = i
    end
  end
  return positions
end

---Pads numbers to one width, with their decimal points in line.
---@param cells string[]
local function align(cells)
  local points, before, after = {}, 0, 0
  for i, cell in ipairs(cells) do
    points[i] = #(cell:match("^%-?%d+") or cell)
    before, after = math.max(before, points[i]), math.max(after, #cell - points[i])
  end
  for i, cell in ipairs(cells) do
    cells[i] = (" "):rep(before - points[i]) .. cell .. (" "):rep(after - #cell + points[i])
  end
end

---@param value number
---@param digits integer
---@return string
local function entry_text(value, digits)
  if value ~= value or math.abs(value) == math.huge then
    return number.text(value)
  end
  return number.format(("%%.%dg"):format(digits), value + 0.0) -- adding zero turns -0 into 0
end

---The shape, then the entries; a large matrix shows its corners.
---@param a mdiv.Matrix
---@param options { digits: integer?, rows: integer?, cols: integer? }? 6, 12 and 6 by default
---@return string
local function format(a, options)
  options = check.options(options, OPTIONS)
  local rows, cols = a:size()
  local shown_rows = shown_positions(cols > 0 and rows or 0, options.rows or 12)
  local lines = {}
  for _, j in ipairs(shown_positions(rows > 0 and cols or 0, options.cols or 6)) do
    local cells = {}
    for line, i in ipairs(shown_rows) do
      cells[line] = i and j and entry_text(a:get(i, j), options.digits or 6) or "..."
    end
    align(cells)
    for line, cell in ipairs(cells) do
      lines[line] = (lines[line] or "\n") .. "  " .. cell
    end
  end
  for i, line in ipairs(lines) do
    lines[i] = line:match("^.*%S")
  end
  return ("%dx%d matrix"):format(rows, cols) .. table.concat(lines)
end

return format
