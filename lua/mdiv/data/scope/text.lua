---Comparisons in which one side is text. A labelled number stands for its label there.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local hint = require("mdiv.formula.hint")
local list = require("mdiv.list")
local number = require("mdiv.number")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")

local text = {}

---@param value mdiv.Value
---@return boolean
function text.is(value)
  return type(value) == "string" or type(value) == "userdata" and value:kind() == "factor"
end

---An operand that is compared with text, as text.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@param value mdiv.Value
---@param other mdiv.Step the text
---@param user mdiv.Step
---@return mdiv.Column|string
local function as_text(scope, step, value, other, user)
  if text.is(value) then
    return value
  end
  local labels = step.kind == "column" and origin.value_labels(scope.data, step.value)
  if labels and (user.kind == "member" or user.value:find("^[=!]")) then
    return column.factor(value, labels)
  elseif other.kind == "column" then
    origin.refuse_text(scope.data, other.value, place.quote(user.at) .. " compares with a number")
  end
  local problem = ("%s is not text or a date, so it cannot be compared with this"):format(
    place.quote(step.at)
  )
  local unquoted = number.parse(other.value) and hint.replacing(other.at, other.value)
  return hint.offer(other.at, problem, unquoted or nil)
end

---Warns of a text that no row has, which is most often a slip.
---@param scope mdiv.Scope
---@param subject mdiv.Step
---@param labels string[]
---@param wanted mdiv.Step[]
local function note_absent(scope, subject, labels, wanted)
  local present = list.positions(labels)
  for _, step in ipairs(wanted) do
    if not present[step.value] then
      local advice = step.value == "" and "; test for a missing value with is.na()."
        or check.suggestion(step.value, labels)
      local format, ending = "In no row is %s equal to %s%s", advice == "" and "." or advice
      local name, typed = place.quote(subject.at), place.quote(step.at)
      return scope:say("warning", "value_absent", format, name, typed, ending)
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

---@param scope mdiv.Scope
---@param step mdiv.Step a comparison
---@param left mdiv.Value
---@param right mdiv.Value
---@return mdiv.Column|number
function text.compare(scope, step, left, right)
  local first, second = step.operands[1], step.operands[2]
  left, right =
    as_text(scope, first, left, second, step), as_text(scope, second, right, first, step)
  if step.value == "==" or step.value == "!=" then
    if type(left) == "userdata" and type(right) == "string" then
      note_absent(scope, first, left:labels(), { second })
    elseif type(left) == "string" and type(right) == "userdata" then
      note_absent(scope, second, right:labels(), { first })
    end
  end
  return scope.compute(step.value, ranked(left, right))
end

---@param scope mdiv.Scope
---@param step mdiv.Step a test of membership in a set of texts
---@param value mdiv.Column
---@return mdiv.Column
function text.member(scope, step, value)
  local factor = as_text(scope, step.operands[1], value, step.set[1], step)
  local labels, wanted, levels = factor:labels(), {}, {}
  note_absent(scope, step.operands[1], labels, step.set)
  for _, member in ipairs(step.set) do
    wanted[member.value] = true
  end
  for level, label in ipairs(labels) do
    levels[#levels + 1] = wanted[label] and level or nil
  end
  return column.member(column.level_numbers(factor), column.from(levels))
end

return text
