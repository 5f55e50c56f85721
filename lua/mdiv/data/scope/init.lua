---Evaluates expressions on all the rows of one data set, each of them once.
local calendar = require("mdiv.data.scope.calendar")
local column = require("mdiv.data.column")
local date_tests = require("mdiv.data.scope.date_tests")
local header = require("mdiv.formula.header")
local hint = require("mdiv.formula.hint")
local note = require("mdiv.note")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")
local precision = require("mdiv.data.scope.precision")
local text = require("mdiv.data.scope.text")

---@alias mdiv.Value mdiv.Column|number|string a constant stays a Lua value

---@class mdiv.Scope
---@field data mdiv.Data
---@field notes mdiv.Note[]
---@field known table<string, mdiv.Column> by an expression's key
---@field days table<string, mdiv.Column> the dates of columns, by name
---@field decimals table<string, mdiv.Column> what stands in for some columns just now, by name
---@field said table<string, true> the notes' messages
local Scope = {}
Scope.__index = Scope

local NAMES_SHOWN = 8

---@type table<string, fun(scope: mdiv.Scope, step: mdiv.Step): mdiv.Value>
local EVALUATE = {}

---As `column.compute`, but numbers alone give a number.
---@param operation string
---@param ... mdiv.Column|number
---@return mdiv.Column|number
local function compute(operation, ...)
  local result = column.compute(operation, ...)
  for _, operand in ipairs({ ... }) do
    if type(operand) ~= "number" then
      return result
    end
  end
  return result:summary().missing == 0 and column.compute("*", result, 1)[1] or 0 / 0
end

Scope.compute = compute

---Adds a note, unless the same has been said.
---@param remark mdiv.Note
function Scope:add_note(remark)
  self.notes[#self.notes + 1] = not self.said[remark.message] and remark or nil
  self.said[remark.message] = true
end

---Takes the arguments of `note.new`.
function Scope:say(...)
  self:add_note(note.new(...))
end

---The data's own column for a name.
---@param step mdiv.Step
---@return mdiv.Column
function Scope:column(step)
  if self.data:has(step.value) then
    return self.data:column(step.value)
  end
  local known = header.of(self.data)
  if known.position[step.value] then
    place.fail(step.at, "the column '%s' is in the file, but was not read", step.value)
  end
  return known:refuse(step.at)
end

---@param step mdiv.Step
---@return mdiv.Value
function Scope:value(step)
  return EVALUATE[step.kind](self, step)
end

---@param step mdiv.Step that gave text
---@param user mdiv.Place what needs numbers
function Scope:refuse_text(step, user)
  if step.kind == "column" then
    origin.refuse_text(self.data, step.value, place.quote(user) .. " needs numbers")
  end
  place.fail(step.at, "this is text, where a number should be")
end

---@param step mdiv.Step
---@param user mdiv.Place
---@return mdiv.Column|number
function Scope:number(step, user)
  calendar.refuse_as_number(self, step)
  local value = self:value(step)
  return text.is(value) and self:refuse_text(step, user) or value
end

---Other numbers are refused, since `x == 1 | 2` would be true in every row.
---@param value mdiv.Value
---@param at mdiv.Place
---@return mdiv.Column|number
local function as_truth(value, at)
  local good = value == 0 or value == 1
  if type(value) == "userdata" and value:kind() == "number" then
    local all = value:summary()
    good = all.whole and all.negative == 0 and all.infinite == 0 and (all.max or 0) <= 1
  elseif type(value) == "userdata" then
    good = value:kind() == "logical"
  end
  if not good then
    place.fail(at, "this must be true or false, or else 1 or 0; compare it with something")
  end
  return value
end

---@param step mdiv.Step
---@return mdiv.Column|number
function Scope:truth(step)
  return as_truth(self:value(step), step.at)
end

function EVALUATE.constant(_, step)
  return step.value
end

function EVALUATE.column(scope, step)
  return scope.decimals[step.value] or scope:column(step)
end

function EVALUATE.apply(scope, step)
  local operation, operands = step.value, {}
  for i, operand in ipairs(step.operands) do
    if operation == "!" or operation == "ifelse" and i == 1 then
      operands[i] = scope:truth(operand)
    elseif operation == "is.na" and operand.kind == "column" then
      operands[i] = scope:column(operand)
    else
      operands[i] = scope:number(operand, step.at)
    end
  end
  return compute(operation, table.unpack(operands))
end

---Raises for x == 1 | 2, which would be true in every row.
---@param step mdiv.Step
local function check_alternatives(step)
  local test, values = step.operands[1], {}
  if step.operators[1] ~= "|" or test.kind ~= "compare" or test.value ~= "==" then
    return
  end
  for i, operand in ipairs(step.operands) do
    operand = i == 1 and test.operands[2] or operand
    if operand.kind ~= "constant" or i > 1 and (operand.value == 0 or operand.value == 1) then
      return
    end
    values[i] = place.text(operand.at)
  end
  local set = ("%s %%in%% c(%s)"):format(
    place.text(test.operands[1].at),
    table.concat(values, ", ")
  )
  hint.replace(step.at, "each side of | must be true or false", set)
end

function EVALUATE.fold(scope, step)
  local days = calendar.sum(scope, step)
  if days then
    return days
  end
  check_alternatives(step)
  local read = (step.operators[1] == "&" or step.operators[1] == "|") and scope.truth
    or scope.number
  local result = read(scope, step.operands[1], step.at)
  for i, operator in ipairs(step.operators) do
    result = compute(operator, result, read(scope, step.operands[i + 1], step.at))
  end
  return result
end

function EVALUATE.compare(scope, step)
  local result = date_tests.compare(scope, step)
  if result then
    return result
  end
  local first, second = step.operands[1], step.operands[2]
  local left, right = scope:value(first), scope:value(second)
  if text.is(left) or text.is(right) then
    return text.compare(scope, step, left, right)
  end
  local function beside(other, operand, value)
    return precision.for_test(scope, operand, value, function(stored)
      return compute("==", stored, other)
    end)
  end
  result = compute(step.value, beside(right, first, left), beside(left, second, right))
  precision.question_cutoff(scope, step, first.kind == "column" and 1 or 2, result)
  return result
end

function EVALUATE.member(scope, step)
  local subject, set, wanted = step.operands[1], step.set, {}
  local value = scope:value(subject)
  if type(value) ~= "userdata" or #set == 0 then
    place.fail(step.at, "%%in%% needs a column on its left, and some values on its right")
  end
  for i, member in ipairs(set) do
    if text.is(member.value) ~= text.is(set[1].value) then
      place.fail(member.at, "a set holds numbers or text, not both")
    end
    wanted[i] = member.value
  end
  if text.is(wanted[1]) then
    return date_tests.member(scope, step) or text.member(scope, step, value)
  elseif text.is(value) then
    scope:refuse_text(subject, step.at)
  end
  table.sort(wanted)
  local function matches(values)
    return column.member(values, column.from(wanted))
  end
  return matches(precision.for_test(scope, subject, value, matches))
end

EVALUATE.date_part = calendar.part

---An expression's value in every row.
---@param expression mdiv.Expression
---@param may_be_cut boolean? whether it is kept, so that a later cut-off may be applied to it
---@return mdiv.Column
function Scope:evaluate(expression, may_be_cut)
  local recased, values = expression.root.at.source.recased, self.known[expression.key]
  if recased[1] then
    local format = "Names were matched in another case: %s."
    self:say("note", "name_case", format, note.some_of(recased, NAMES_SHOWN))
  end
  if not values then
    values = (may_be_cut or expression.has_steps) and precision.value_in_decimals(self, expression)
      or self:value(expression.root)
    values = type(values) == "userdata" and values or column.repeated(values, #self.data)
    self.known[expression.key] = values
  end
  return values
end

---@param variable mdiv.Variable
---@param format string says what needs numbers, given the variable's text
function Scope:require_numbers(variable, format)
  if self:evaluate(variable.expression):kind() == "factor" then
    calendar.refuse_as_number(self, variable.expression.root)
    origin.refuse_text(self.data, variable.column, format:format(variable.text))
  end
end

---Text is a factor, unless numbers are needed, or it is numbers but for a few stray cells.
---@param variable mdiv.Variable
function Scope:check_kind(variable)
  if variable.degree then
    self:require_numbers(variable, "%s needs numbers")
  elseif variable.is_slope then
    self:require_numbers(variable, "a slope needs numbers")
  elseif not variable.as_factor and origin.has_strays(self.data, variable.column) then
    self:require_numbers(variable, "numbers are expected, or else factor(%s)")
  end
end

---@param expression mdiv.Expression
---@return mdiv.Column
function Scope:condition(expression)
  return as_truth(self:evaluate(expression), expression.root.at)
end

---Whether a double cannot hold every whole number of this size.
---@param value number|string|boolean|nil
---@return boolean
local function is_past_exact(value)
  return type(value) == "number" and math.abs(value) >= 2 ^ 53
end

---Makes a factor of a variable's values, or of some rows of them. IDs have about one length, so two
---rows show whether they are too long for a number.
---@param variable mdiv.Variable
---@param values mdiv.Column
---@return mdiv.Column
function Scope:factor(variable, values)
  local traits = column.traits(values)
  local is_long = values:kind() == "number"
    and (is_past_exact(values[1]) or is_past_exact(values[#values]))
  local cause = traits.rounded and traits.single and "have more digits than single precision holds"
    or is_long and "have more digits than a number holds"
    or traits.rounded and "were saved with their last digits cut off, as in 3.67200E+11"
  if cause then
    local format = "The values of %s %s, so different IDs may have become one level; go back "
      .. "to their source, and store them as text."
    self:say("warning", "ids_rounded", format, variable.column or variable.name, cause)
  end
  return column.factor(values, variable.column and origin.value_labels(self.data, variable.column))
end

---@param data mdiv.Data
---@return mdiv.Scope
return function(data)
  return setmetatable(
    { data = data, notes = {}, known = {}, days = {}, decimals = {}, said = {} },
    Scope
  )
end
