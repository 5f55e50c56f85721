---CSV: a header and one line for each record, at full precision.
local cells = require("mdiv.csv")
local unicode = require("mdiv.unicode")

local csv = {}

---@param header string[]
---@param records table<string, string|number|boolean>[]
---@return string
function csv.render(header, records)
  local lines = { cells.line(header) }
  for _, record in ipairs(records) do
    local values = {}
    for i, name in ipairs(header) do
      local value = record[name]
      values[i] = type(value) == "string" and unicode.printable(value) or value
    end
    lines[#lines + 1] = cells.line(values, #header)
  end
  return table.concat(lines)
end

return csv
