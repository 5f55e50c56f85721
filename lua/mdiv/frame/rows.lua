---A frame on some of its rows.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local note = require("mdiv.note")
local record = require("mdiv.record")

local frame_rows = {}

local MOST_REPEATED = 5e7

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

---The frame with each row repeated as its frequency weight says. Its `rows` still lead to the
---input's. Throws a failure.
---@param frame mdiv.Frame
---@return mdiv.Frame
function frame_rows.repeated(frame)
  local counts = frame.frequencies
  local total = counts.values:summary().mean * frame.n
  if total > MOST_REPEATED then
    local format = "this needs a row for each observation, and the frequency weights %s add up to"
      .. " %.3g, past the limit of %.0e; a fit's own errors have no such limit"
    failure.throw("limit", format, counts.name, total, MOST_REPEATED)
  end
  local rows = column.repeat_rows(counts.values)
  local repeated = record.merge(frame, frame_rows.take(frame, rows))
  repeated.frequencies, repeated.input_rows = nil, frame.input_rows
  repeated.rows = frame.rows and column.take(frame.rows, rows) or rows
  local format = "Each of the %s stands for as many observations as %s says."
  repeated.notes = record.copy(frame.notes)
  table.insert(
    repeated.notes,
    note.new("note", "rows_repeated", format, note.counted(frame.n, "row"), counts.name)
  )
  return repeated
end

---The weight of each row, with all the observations that it stands for; nil if they are equal.
---@param frame mdiv.Frame
---@return mdiv.Column?
function frame_rows.weights(frame)
  local weights, counts = frame.weights, frame.frequencies
  if weights and counts then
    return column.compute("*", weights.values, counts.values)
  end
  return (weights or counts or {}).values
end

return frame_rows
