---Frames made from other frames.
local column = require("mdiv.data.column")

local frames = {}

---@generic T: table
---@param fields T
---@return T
function frames.copy(fields)
  local copy = {}
  for name, value in pairs(fields) do
    copy[name] = value
  end
  return copy
end

---@generic T
---@param value T
---@return T
function frames.deep_copy(value)
  local copy = type(value) == "table" and {}
  for key, entry in pairs(copy and value or {}) do
    copy[key] = frames.deep_copy(entry)
  end
  return copy or value
end

---@generic T: mdiv.Matrix|mdiv.Column
---@param values T
---@param rows mdiv.Column
---@return T
function frames.take_values(values, rows)
  return column.is(values) and column.take(values, rows) or values:take(rows)
end

---The frame on some of its rows, which may repeat. It is no longer lined up with an input.
---@param frame mdiv.Frame
---@param rows mdiv.Column
---@return mdiv.Frame
function frames.take(frame, rows)
  local taken = {} -- terms that share a column go on sharing it
  local function take_part(part)
    local copy = part and frames.copy(part)
    for _, field in ipairs(part and { "values", "factor" } or {}) do
      local whole = part[field]
      if whole then
        taken[whole] = taken[whole] or frames.take_values(whole, rows)
        copy[field] = taken[whole]
      end
    end
    return copy
  end
  local function take_parts(parts)
    local copies = parts and {}
    for i, part in ipairs(parts or {}) do
      copies[i] = take_part(part)
    end
    return copies
  end
  return {
    formula = frame.formula,
    n = #rows,
    input_rows = #rows,
    outcome = take_part(frame.outcome),
    endogenous = take_parts(frame.endogenous),
    terms = take_parts(frame.terms),
    weights = take_part(frame.weights),
    cluster = take_part(frame.cluster),
    notes = {},
  }
end

return frames
