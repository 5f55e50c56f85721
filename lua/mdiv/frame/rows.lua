---A frame on some of its rows.
local column = require("mdiv.data.column")
local record = require("mdiv.record")

local frame_rows = {}

---@generic T: mdiv.Matrix|mdiv.Column
---@param values T
---@param rows mdiv.Column
---@return T
function frame_rows.take_values(values, rows)
  return column.is(values) and column.take(values, rows) or values:take(rows)
end

---The frame on some of its rows, which may repeat. It is no longer lined up with an input.
---@param frame mdiv.Frame
---@param rows mdiv.Column
---@return mdiv.Frame
function frame_rows.take(frame, rows)
  local taken = {} -- terms that share a column go on sharing it
  local function take(values)
    taken[values] = taken[values] or frame_rows.take_values(values, rows)
    return taken[values]
  end
  local function take_part(part)
    local copy = record.copy(part)
    copy.values, copy.factor = part.values and take(part.values), part.factor and take(part.factor)
    return copy
  end
  local function take_parts(parts)
    local copies = {}
    for i, part in ipairs(parts) do
      copies[i] = take_part(part)
    end
    return copies
  end
  return {
    formula = frame.formula,
    n = #rows,
    input_rows = #rows,
    outcome = frame.outcome and take_part(frame.outcome),
    endogenous = frame.endogenous and take_parts(frame.endogenous),
    terms = take_parts(frame.terms),
    weights = frame.weights and take_part(frame.weights),
    frequencies = frame.frequencies and take_part(frame.frequencies),
    cluster = frame.cluster and take_part(frame.cluster),
    second_cluster = frame.second_cluster and take_part(frame.second_cluster),
    notes = {},
  }
end

return frame_rows
