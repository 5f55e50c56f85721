---Single precision stores 0.08 as 0.0799999982, which is on the wrong side of a cut-off at 0.08. So
---an expression with a cut-off is evaluated on the decimals that such columns stand for.
local column = require("mdiv.data.column")
local hint = require("mdiv.formula.hint")
local note = require("mdiv.note")
local number = require("mdiv.number")
local place = require("mdiv.formula.place")

local precision = {}

local compute = column.compute

local DECIDED = "The values of %s were stored in single precision, and were compared as the "
  .. "decimals that they stand for; that decides %s in %s."

---The columns of an expression that have fractions in single precision.
---@param data mdiv.Data
---@param expression mdiv.Expression
---@return string[]
local function imprecise_columns(data, expression)
  local names = {}
  for _, node in ipairs(expression.columns) do
    local values = data:has(node.value) and data:column(node.value)
    local is_single = values and column.traits(values).single and values:kind() == "number"
    names[#names + 1] = is_single and not values:summary().whole and node.value or nil
  end
  return names
end

---@param scope mdiv.Scope
---@param expression mdiv.Expression
---@return mdiv.Value
function precision.value_in_decimals(scope, expression)
  local names, as_stored = imprecise_columns(scope.data, expression), scope:value(expression.root)
  if #names == 0 then
    return as_stored
  end
  for _, name in ipairs(names) do
    scope.decimals[name] = compute("decimal", scope.data:column(name))
  end
  local values = scope:value(expression.root)
  scope.decimals = {}
  local is_condition = column.is(values) and values:kind() == "logical"
  local changed = is_condition and #column.rows_where(compute("!=", values, as_stored)) or 0
  if changed > 0 then
    local typed, rows = place.quote(expression.root.at), note.counted(changed, "row")
    scope:say("note", "single_precision", DECIDED, table.concat(names, " and "), typed, rows)
  end
  return values
end

local NEARLY = "The column %s is not %s but %s in %s, as happens to numbers that were once stored "
  .. "in single precision. If they stand for %s, write %s."

---How far single precision, and then printing eight digits, can move a number of size 1.
local SINGLE_ROUNDING = 2 ^ -23

---Warns where a column of full precision has a heap of rows just on the other side of a cut-off,
---as when Stata's floats have been saved in another format.
---@param scope mdiv.Scope
---@param step mdiv.Step a comparison of numbers
---@param side integer the operand that may be such a column
---@param result mdiv.Column|number
function precision.question_cutoff(scope, step, side, result)
  local subject, other = step.operands[side], step.operands[3 - side]
  local cutoff = other.kind == "constant" and other.value
  if subject.kind ~= "column" or not cutoff or cutoff % 1 == 0 or scope.decimals[subject.value] then
    return
  end
  local values, margin = scope:column(subject), math.abs(cutoff) * SINGLE_ROUNDING
  if column.traits(values).single or compute("float", cutoff)[1] == cutoff then
    return
  end
  local is_near =
    compute("&", compute(">", values, cutoff - margin), compute("<", values, cutoff + margin))
  local differs = compute("!=", result, scope.compute(step.value, cutoff, cutoff))
  local rows = column.rows_where(compute("&", is_near, differs))
  local heap = #rows > 1 and column.take(values, rows):summary()
  if heap and heap.min == heap.max then
    local name, typed, edits = place.text(subject.at), place.text(other.at), {}
    for i, operand in ipairs(step.operands) do
      edits[i] = { at = operand.at, text = ("float(%s)"):format(place.text(operand.at)) }
    end
    local found, count = number.text(heap.min), note.counted(#rows, "row")
    local remedy = hint.quoted(hint.edited(edits))
    scope:say("warning", "near_cutoff", NEARLY, name, typed, found, count, typed, remedy)
  end
end

---An operand's value in a test of equality. A column that is being read as decimals must still
---equal what it stores, so it has its stored value in the rows where that matches.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@param value mdiv.Column|number
---@param matches fun(stored: mdiv.Column): mdiv.Column
---@return mdiv.Column|number
function precision.for_test(scope, step, value, matches)
  if step.kind ~= "column" or not scope.decimals[step.value] then
    return value
  end
  local stored = scope:column(step)
  return compute("ifelse", matches(stored), stored, value)
end

return precision
