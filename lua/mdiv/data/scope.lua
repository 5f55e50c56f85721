---Evaluates expressions on all the rows of one data set, each of them once.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local note = require("mdiv.note")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")

---@alias mdiv.Value mdiv.Column|number|string a constant stays a Lua value

---@class mdiv.Scope
---@field data mdiv.Data
---@field notes mdiv.Note[]
---@field known table<string, mdiv.Column> by an expression's key
local Scope = {}
Scope.__index = Scope

---@type table<string, fun(scope: mdiv.Scope, step: mdiv.Step): mdiv.Value>
local EVALUATE = {}

---@param value mdiv.Value
---@return boolean
local function is_text(value)
  return type(value) == "string" or type(value) == "userdata" and value:kind() == "factor"
end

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

---Adds a note. Takes the arguments of `note.new`.
function Scope:say(...)
  table.insert(self.notes, note.new(...))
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
  local value = self:value(step)
  return is_text(value) and self:refuse_text(step, user) or value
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
  local data, name = scope.data, step.value
  if data:has(name) then
    return data:column(name)
  end
  local names = origin.header(data)
  if header.new(names).position[name] then
    place.fail(step.at, "the column '%s' is in the file, but was not read", name)
  end
  return header.refuse(step.at, names)
end

function EVALUATE.apply(scope, step)
  local operation, operands = step.value, {}
  for i, operand in ipairs(step.operands) do
    if operation == "!" or operation == "ifelse" and i == 1 then
      operands[i] = scope:truth(operand)
    elseif operation == "is.na" and operand.kind == "column" then
      operands[i] = scope:value(operand)
    else
      operands[i] = scope:number(operand, step.at)
    end
  end
  return compute(operation, table.unpack(operands))
end

function EVALUATE.fold(scope, step)
  local read = (step.operators[1] == "&" or step.operators[1] == "|") and scope.truth
    or scope.number
  local result = read(scope, step.operands[1], step.at)
  for i, operator in ipairs(step.operators) do
    result = compute(operator, result, read(scope, step.operands[i + 1], step.at))
  end
  return result
end

---An operand that is compared with text, as text: a labelled number stands for its label.
---@param step mdiv.Step
---@param value mdiv.Value
---@param text mdiv.Step
---@param user mdiv.Place
---@return mdiv.Column|string
function Scope:as_text(step, value, text, user)
  if is_text(value) then
    return value
  end
  local labels = step.kind == "column" and origin.value_labels(self.data, step.value)
  if labels and (user.level ~= "comparison" or user.operators[1].value:find("^[=!]")) then
    return column.factor(value, labels)
  end
  if text.kind == "column" then
    origin.refuse_text(self.data, text.value, place.quote(user) .. " compares with a number")
  end
  return place.fail(
    text.at,
    "%s is not text, so it cannot be compared with this",
    place.quote(step.at)
  )
end

---Warns of a text that no row has, which is most often a slip.
---@param subject mdiv.Step
---@param labels string[]
---@param wanted mdiv.Step[]
function Scope:note_absent(subject, labels, wanted)
  local present = header.new(labels).position
  for _, step in ipairs(wanted) do
    if not present[step.value] then
      local hint = step.value == "" and "; test for a missing value with is.na()."
        or check.suggestion(step.value, labels)
      local format, ending = "In no row is %s equal to %s%s", hint == "" and "." or hint
      local name, text = place.quote(subject.at), place.quote(step.at)
      return self:say("warning", "value_absent", format, name, text, ending)
    end
  end
end

---Replaces texts by their ranks among both sides' texts, so that numbers can be compared instead.
---@param left mdiv.Column|string
---@param right mdiv.Column|string
---@return mdiv.Column|number
---@return mdiv.Column|number
local function ranked(left, right)
  local sides, texts, offsets = { left, right }, {}, {}
  for i, side in ipairs(sides) do
    local labels = type(side) == "string" and { side } or side:labels()
    offsets[i] = #texts
    list.append(texts, labels)
  end
  local ranks = column.ranks(texts)
  for i, side in ipairs(sides) do
    sides[i] = type(side) == "string" and ranks[offsets[i] + 1]
      or column.take(ranks, column.compute("+", column.level_numbers(side), offsets[i]))
  end
  return sides[1], sides[2]
end

function EVALUATE.compare(scope, step)
  local first, second = step.operands[1], step.operands[2]
  local left, right = scope:value(first), scope:value(second)
  if not is_text(left) and not is_text(right) then
    return compute(step.value, left, right)
  end
  left, right =
    scope:as_text(first, left, second, step.at), scope:as_text(second, right, first, step.at)
  if step.value == "==" or step.value == "!=" then
    if type(left) == "userdata" and type(right) == "string" then
      scope:note_absent(first, left:labels(), { second })
    elseif type(left) == "string" and type(right) == "userdata" then
      scope:note_absent(second, right:labels(), { first })
    end
  end
  return compute(step.value, ranked(left, right))
end

function EVALUATE.member(scope, step)
  local subject, set, wanted = step.operands[1], step.set, {}
  local value = scope:value(subject)
  if type(value) ~= "userdata" or #set == 0 then
    place.fail(step.at, "%%in%% needs a column on its left, and some values on its right")
  end
  local of_text = is_text(set[1].value)
  for i, member in ipairs(set) do
    if is_text(member.value) ~= of_text then
      place.fail(member.at, "a set holds numbers or text, not both")
    end
    wanted[of_text and member.value or i] = member.value
  end
  if of_text then
    local factor = scope:as_text(subject, value, set[1], step.at)
    local labels, levels = factor:labels(), {}
    scope:note_absent(subject, labels, set)
    for level, label in ipairs(labels) do
      levels[#levels + 1] = wanted[label] and level or nil
    end
    value, wanted = column.level_numbers(factor), levels
  elseif is_text(value) then
    scope:refuse_text(subject, step.at)
  end
  table.sort(wanted)
  return column.member(value, column.from(wanted))
end

---An expression's value in every row.
---@param expression mdiv.Expression
---@return mdiv.Column
function Scope:evaluate(expression)
  local values = self.known[expression.key]
  if not values then
    values = self:value(expression.root)
    values = type(values) == "userdata" and values or column.repeated(values, #self.data)
    self.known[expression.key] = values
  end
  return values
end

---@param variable mdiv.Variable
---@param format string says what needs numbers, given the variable's text
function Scope:require_numbers(variable, format)
  if self:evaluate(variable.expression):kind() == "factor" then
    origin.refuse_text(self.data, variable.column, format:format(variable.text))
  end
end

---Text is a factor, unless numbers are needed, or it is numbers but for a few stray cells.
---@param variable mdiv.Variable
function Scope:check_kind(variable)
  if variable.degree then
    self:require_numbers(variable, "%s needs numbers")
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
  if values:kind() == "number" and (is_past_exact(values[1]) or is_past_exact(values[#values])) then
    local format = "The values of %s have more digits than a number holds, so different IDs may "
      .. "have become one level; store and read them as text."
    self:say("warning", "ids_rounded", format, variable.column or variable.name)
  end
  return column.factor(values, variable.column and origin.value_labels(self.data, variable.column))
end

---@param data mdiv.Data
---@return mdiv.Scope
return function(data)
  return setmetatable({ data = data, notes = {}, known = {} }, Scope)
end
