---Single precision stores 0.08 as 0.0799999982, which is on the wrong side of a cut-off at 0.08. So
---an expression with a cut-off is evaluated on the decimals that such columns stand for.
local column = require("mdiv.data.column")
local note = require("mdiv.note")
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
