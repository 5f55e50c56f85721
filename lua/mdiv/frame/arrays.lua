---A model frame from matrices and Lua arrays, in place of a formula and a data set.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local frame_rows = require("mdiv.frame.rows")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local note = require("mdiv.note")
local record = require("mdiv.record")

---@alias mdiv.Vector mdiv.Matrix|mdiv.Column|number[]|boolean[]
---@alias mdiv.Block mdiv.MatrixLike|string[] numbers by row, or a factor

---@class mdiv.Arrays
---@field y mdiv.Vector
---@field x mdiv.MatrixLike
---@field z mdiv.Block|mdiv.Block[] in a list, each block is a matrix or a column
---@field w mdiv.Block|mdiv.Block[]?
---@field fixed_effects mdiv.Vector|string[]|mdiv.Column[]?
---@field constant boolean? true unless set
---@field weights mdiv.Vector?
---@field frequency_weights mdiv.Vector?
---@field cluster mdiv.Vector|string[]|mdiv.Column[]? a list of two columns for two-way clusters

local arrays = {}

arrays.outcome_rules = { y = check.any, x = check.any }
arrays.design_rules = {
  z = check.any,
  w = check.any,
  fixed_effects = check.any,
  constant = check.boolean,
  weights = check.any,
  frequency_weights = check.any,
  cluster = check.any,
}

---@param value any
---@return boolean
local function is_native(value)
  return matrix.is(value) or column.is(value)
end

---A matrix or a column, which is `value` itself where it can be.
---@param name string
---@param value any
---@return mdiv.Matrix|mdiv.Column
local function as_native(name, value)
  if is_native(value) then
    return value
  elseif type(value) ~= "table" then
    check.fail("%s must be a matrix, a column or an array, got %s", name, type(value))
  end
  return type(value[1]) == "table" and matrix(value) or column.from(value, name)
end

---@param values mdiv.Matrix|mdiv.Column
---@return integer rows
---@return integer cols
local function shape(values)
  if column.is(values) then
    return #values, 1
  end
  return values:size()
end

---@param values mdiv.Matrix|mdiv.Column
---@return boolean
local function is_factor(values)
  return column.is(values) and values:kind() == "factor"
end

---@class mdiv.RowCount the length of the first array, which the others must match
---@field name string?
---@field rows integer?

---@param count mdiv.RowCount
---@param name string
---@param value any
---@return mdiv.Matrix|mdiv.Column
local function take(count, name, value)
  local values = as_native(name, value)
  local rows, cols = shape(values)
  count.name, count.rows = count.name or name, count.rows or rows
  if rows ~= count.rows then
    local format = "%s is %dx%d, but %s has %d rows%s"
    local hint = cols == count.rows and "; a table of tables is read row by row" or ""
    check.fail(format, name, rows, cols, count.name, count.rows, hint)
  elseif is_factor(values) and not column.is_complete(values) then
    failure.throw("data", "%s is missing in %d of %d rows", name, values:summary().missing, rows)
  end
  return values
end

---@param name string
---@param values mdiv.Matrix|mdiv.Column
---@return mdiv.Matrix|mdiv.Column
local function one_wide(name, values)
  local rows, cols = shape(values)
  if cols ~= 1 then
    check.fail("%s must be one column, not %dx%d", name, rows, cols)
  end
  return values
end

---A factor with a level for each distinct code or label.
---@param codes mdiv.Vector|string[]
---@return mdiv.Column
function arrays.factor(codes)
  return column.factor(column.from(as_native("a factor", codes), "a factor"))
end

---@param count mdiv.RowCount
---@param name string
---@param value any
---@return mdiv.Column
local function take_factor(count, name, value)
  return take(count, name, column.factor(column.from(as_native(name, value), name)))
end

---@param count mdiv.RowCount
---@param name string
---@param value any
---@return mdiv.Matrix|mdiv.Column
local function take_numbers(count, name, value)
  local values = take(count, name, value)
  if is_factor(values) then
    check.fail("%s must be numbers, not a factor or text", name)
  end
  return values
end

---@param terms table[] to add to
---@param count mdiv.RowCount
---@param role string
---@param name string
---@param value any one block, or a list of them
local function add_blocks(terms, count, role, name, value)
  local several = type(value) == "table"
    and (is_native(value[1]) or role ~= "instrument" and next(value) == nil)
  for i, block in ipairs(several and value or { value }) do
    local own = several and ("%s[%d]"):format(name, i) or name
    local values = (role == "fixed_effect" and take_factor or take)(count, own, block)
    terms[#terms + 1] =
      { role = role, name = own, [is_factor(values) and "factor" or "values"] = values }
  end
end

---@param count mdiv.RowCount
---@param value any one column, or a list of two
---@return mdiv.FrameColumn
---@return mdiv.FrameColumn?
local function take_clusters(count, value)
  local is_list = type(value) == "table"
    and (is_native(value[1]) or type(value[1]) == "table" and #value[1] == count.rows)
  local ways = {}
  for i, codes in ipairs(is_list and value or { value }) do
    local name = is_list and ("cluster[%d]"):format(i) or "cluster"
    if i > 2 then
      check.fail("errors are clustered in one way or two, not %d", #value)
    end
    ways[i] = { name = name, factor = take_factor(count, name, codes) }
  end
  return ways[1], ways[2]
end

---@param count mdiv.RowCount
---@param name string
---@param value any
---@return mdiv.FrameColumn?
local function take_weights(count, name, value)
  return value and { name = name, values = column.from(take_numbers(count, name, value), name) }
end

---@param frame mdiv.Frame
---@return mdiv.Frame
local function without_zero_weights(frame)
  local positive
  for _, part in ipairs(list.join({ frame.weights }, { frame.frequencies })) do
    local summary = part.values:summary()
    if summary.negative + summary.missing > 0 then
      return frame -- the core names a weight that is wrong
    elseif summary.zeros > 0 then
      positive = column.compute("&", positive or 1, part.values)
    end
  end
  if not positive then
    return frame
  end
  local rows = column.rows_where(positive)
  local kept = frame_rows.take(frame, rows)
  kept.rows, kept.input_rows = rows, frame.n
  local format = "Left out %d of %d rows, where the weight is zero."
  kept.notes = { note.new("note", "rows_zero_weight", format, frame.n - #rows, frame.n) }
  return kept
end

---The exogenous side of a frame.
---@param given mdiv.Arrays
---@return mdiv.Frame
function arrays.frame(given)
  local count, terms = {}, {}
  if given.constant == false and given.fixed_effects then
    check.fail("constant = false has no effect beside fixed_effects, which span the constant")
  elseif given.constant ~= false and not given.fixed_effects then
    terms[1] = { role = "control", name = "(constant)" }
  end
  add_blocks(terms, count, "instrument", "z", check.value("z", given.z, check.any))
  add_blocks(terms, count, "control", "w", given.w)
  add_blocks(terms, count, "fixed_effect", "fixed_effects", given.fixed_effects)
  local frame = { n = count.rows, input_rows = count.rows, terms = terms, notes = {} }
  if given.cluster then
    frame.cluster, frame.second_cluster = take_clusters(count, given.cluster)
  end
  frame.weights = take_weights(count, "weights", given.weights)
  frame.frequencies = take_weights(count, "frequency_weights", given.frequency_weights)
  local counts = frame.frequencies and frame.frequencies.values:summary()
  if counts and (not counts.whole or counts.negative + counts.missing + counts.infinite > 0) then
    failure.throw("data", "frequency_weights must be whole numbers, 0 or more")
  end
  return without_zero_weights(frame)
end

---@param count integer of endogenous regressors that came without names
---@return string[] x alone, or x1, x2 and so on
function arrays.regressor_names(count)
  local names = {}
  for j = 1, count do
    names[j] = count > 1 and "x" .. j or "x"
  end
  return names
end

---`frame` with a new y or x, or both. They may have the input's rows, or just those in use.
---@param frame mdiv.Frame
---@param given { y: mdiv.Vector?, x: mdiv.MatrixLike? }
---@return mdiv.Frame
function arrays.with_outcome(frame, given)
  local function numbers(name)
    local values = as_native(name, check.value(name, given[name], check.any))
    if frame.rows and shape(values) == frame.input_rows then
      values = frame_rows.take_values(values, frame.rows)
    end
    return take_numbers({ name = given.z and "z" or "the design", rows = frame.n }, name, values)
  end
  local result = record.copy(frame)
  if given.y or not frame.outcome then
    result.outcome = { name = "y", values = one_wide("y", numbers("y")) }
  end
  if given.x or not frame.endogenous then
    local x = numbers("x")
    local _, cols = shape(x)
    result.endogenous = {}
    for j, name in ipairs(arrays.regressor_names(cols)) do
      result.endogenous[j] = { name = name, values = cols > 1 and x:col(j) or x }
    end
  end
  if given.y or given.x then
    result.formula = nil -- it no longer says what was fitted
  end
  return result
end

return arrays
