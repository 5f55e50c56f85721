---Comparisons of dates. A date that is typed stands for the whole of its day, month or year.
local calendar = require("mdiv.data.scope.calendar")
local column = require("mdiv.data.column")
local dates = require("mdiv.data.dates")
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local list = require("mdiv.list")
local note = require("mdiv.note")
local place = require("mdiv.formula.place")

local date_tests = {}

local compute, is_quoted, kind_of = column.compute, calendar.is_quoted, calendar.kind_of

---The operator that holds when the sides are swapped. Those of equality need none.
local MIRRORED = { ["<"] = ">", [">"] = "<", ["<="] = ">=", [">="] = "<=" }

---@param scope mdiv.Scope
---@param step mdiv.Step
---@param kind "factor"|"number"
---@return mdiv.Column? nil unless the step is a column of that kind
local function column_of(scope, step, kind)
  local values = step.kind == "column" and scope:column(step)
  return values and values:kind() == kind and values or nil
end

---@param step mdiv.Step
---@return boolean
local function is_typed_date(step)
  return is_quoted(step) and select(2, calendar.span_of(step.value)) ~= "no_date"
end

---Whether a column's texts sort beside this one as dates would.
---@param values mdiv.Column
---@param text string
---@return boolean
local function sorts_with(values, text)
  local shape = values:levels() > 0 and values:label(1):gsub("%d", "0")
  return text:find("^%d%d%d%d") ~= nil and text:gsub("%d", "0") == shape
end

---Whether a column of written dates is better compared as text. That is so where it or the other
---side is not a certain date, and the result does not depend on how they are read.
---@param scope mdiv.Scope
---@param subject mdiv.Step
---@param other mdiv.Step
---@param is_equality boolean
---@return boolean
local function stays_text(scope, subject, other, is_equality)
  local values, text = column_of(scope, subject, "factor"), is_quoted(other) and other.value
  if not values then
    return false
  end
  local kind = dates.calendar(values)
  local first, reason = calendar.span_of(text or "", kind)
  if text and not first and reason ~= "ambiguous" then
    return is_equality or kind.year_first and text:find("^%d%d%d%d") ~= nil
  end
  local obstacle = not scope.days[subject.value]
    and select(2, dates.of_levels(values, subject.value))
  if obstacle and is_equality then
    return not text or list.position(values:labels(), text) ~= nil
  elseif obstacle and text and sorts_with(values, text) then
    scope:add_note(obstacle)
    return true
  end
  return false
end

local AS_NUMBER = "The dates in %s are stored as counts, such as days since 1960, and those were "
  .. "compared with %s; for the date, write %s."

---A number beside a date is most often a date without its quotes: 2012, 20120701 or 7/1/12.
---@param scope mdiv.Scope
---@param subject mdiv.Step
---@param other mdiv.Step
local function question_number(scope, subject, other)
  local kind, text = kind_of(scope, subject), place.text(other.at):gsub("%s", "")
  if not text:find("^%d[%d/-]*$") or select(2, calendar.span_of(text, kind)) == "no_date" then
    return
  end
  local choice = hint.replacing(other.at, lexer.quote(calendar.with_dashes(text)))
  if other.kind ~= "constant" or not kind.clock then
    hint.offer(other.at, "a date needs quotes, or it would be a number", choice)
  elseif text:find("^19") or text:find("^20") then
    local name = place.quote(subject.at)
    scope:say("warning", "date_as_number", AS_NUMBER, name, text, hint.quoted(choice.text))
  end
end

---Warns where texts that are not known as dates are put in order beside a date.
---@param scope mdiv.Scope
---@param subject mdiv.Step
---@param other mdiv.Step
local function question_text(scope, subject, other)
  local values = column_of(scope, subject, "factor")
  if
    values
    and is_typed_date(other)
    and other.value:find("%D")
    and not sorts_with(values, other.value)
  then
    local format = "The column %s was not read as dates, so it was compared with %s as text, in "
      .. "the order of the alphabet."
    scope:say("warning", "date_as_text", format, subject.value, place.quote(other.at))
  end
end

---@param days mdiv.Column|number
---@param first number
---@param after number?
---@return mdiv.Column
local function within(days, first, after)
  return after and compute("&", compute(">=", days, first), compute("<", days, after))
    or compute("==", days, first)
end

---@param scope mdiv.Scope
---@param subject mdiv.Step
---@param matches mdiv.Column
---@param wanted string
local function note_unmatched(scope, subject, matches, wanted)
  if matches:summary().max ~= 1 then
    scope:say("warning", "value_absent", "In no row is %s %s.", place.quote(subject.at), wanted)
  end
end

---@param scope mdiv.Scope
---@param operator string
---@param subject mdiv.Step
---@param typed mdiv.Step
---@return mdiv.Column|number
local function compare_with_typed(scope, operator, subject, typed)
  local days = calendar.days_of(scope, subject)
  local first, after = calendar.typed_date(scope, typed, kind_of(scope, subject))
  if not MIRRORED[operator] then
    local matches = within(days, first, after)
    note_unmatched(scope, subject, matches, "equal to " .. place.quote(typed.at))
    return operator == "==" and matches or compute("!", matches)
  elseif not after or operator == "<" or operator == ">=" then
    return scope.compute(operator, days, first)
  end
  local later = compute("&", compute(">", days, first), compute("<", days, after))
  if later:summary().max == 1 then
    local format = "The date %s stands for all of its period, and so for %s after its start."
    local rows = note.counted(#column.rows_where(later), "row")
    scope:say("note", "date_period", format, place.quote(typed.at), rows)
  end
  return scope.compute(operator == "<=" and "<" or ">=", days, after)
end

---Whether a step is a date. Numbers such as 20120701 are, beside another date.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@param other mdiv.Step
---@return boolean
local function is_date(scope, step, other)
  if kind_of(scope, step) then
    return true
  end
  local beside_date = is_typed_date(other) or kind_of(scope, other)
  return beside_date and column_of(scope, step, "number") and calendar.days_of(scope, step) ~= nil
    or false
end

---A comparison of dates; nil for one of texts or of numbers.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return mdiv.Column|number|nil
function date_tests.compare(scope, step)
  local operator, subject, other = step.value, step.operands[1], step.operands[2]
  if is_quoted(subject) or not is_quoted(other) and not kind_of(scope, subject) then
    operator, subject, other = MIRRORED[operator] or operator, other, subject
  end
  local is_equality = not MIRRORED[operator]
  if not is_date(scope, subject, other) then
    return not is_equality and question_text(scope, subject, other) or nil
  elseif is_quoted(other) then
    local as_text = stays_text(scope, subject, other, is_equality)
    return not as_text and compare_with_typed(scope, operator, subject, other) or nil
  elseif not is_date(scope, other, subject) then
    question_number(scope, subject, other)
    return subject.kind ~= "column" and calendar.refuse_as_number(scope, subject) or nil
  elseif
    stays_text(scope, subject, other, is_equality) or stays_text(scope, other, subject, is_equality)
  then
    return nil
  end
  return scope.compute(operator, calendar.days_of(scope, subject), calendar.days_of(scope, other))
end

---A test of whether a date is among some texts; nil if it is no date.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return mdiv.Column?
function date_tests.member(scope, step)
  local subject = step.operands[1]
  if not is_date(scope, subject, step.set[1]) or stays_text(scope, subject, step.set[1], true) then
    return nil
  end
  local days, whole_days, matches = calendar.days_of(scope, subject), {}, 0
  for _, typed in ipairs(step.set) do
    local first, after = calendar.typed_date(scope, typed, kind_of(scope, subject))
    if after == first + 1 then
      whole_days[#whole_days + 1] = first
    else
      matches = compute("|", matches, within(days, first, after))
    end
  end
  table.sort(whole_days)
  matches = compute("|", matches, column.member(compute("floor", days), column.from(whole_days)))
  note_unmatched(scope, subject, matches, "among the dates of its set")
  return compute("&", matches, compute("is.finite", days))
end

return date_tests
