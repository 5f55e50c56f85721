---Dates in expressions: which steps are dates, and their parts and sums. Here a date is a count of
---days since 1970-01-01.
local column = require("mdiv.data.column")
local dates = require("mdiv.data.dates")
local failure = require("mdiv.failure")
local hint = require("mdiv.formula.hint")
local lexer = require("mdiv.formula.lexer")
local origin = require("mdiv.data.origin")
local place = require("mdiv.formula.place")

local calendar = {}

local DAYS_FROM_1960_TO_1970 = 3653

---@param step mdiv.Step
---@return boolean
function calendar.is_quoted(step)
  return step.kind == "constant" and type(step.value) == "string"
end

---@param step mdiv.Step
---@return boolean
local function is_sum(step)
  return step.kind == "fold" and step.at.level == "sum"
end

---The ISO form of a number such as 20120701.
---@param digits string
---@return string
function calendar.with_dashes(digits)
  return (digits:gsub("^(%d%d%d%d)(%d%d)(%d%d)$", "%1-%2-%3"))
end

---How many dates a sum adds, less those that it takes away, and what kind they are.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return integer count
---@return mdiv.Calendar? of the first
---@return boolean is_written whether one of them is not stored as a number
local function count_dates(scope, step)
  local count, first, is_written = 0, nil, false
  for i, operand in ipairs(step.operands) do
    local kind = calendar.kind_of(scope, operand)
    if kind or calendar.is_quoted(operand) then
      count = count + (step.operators[i - 1] == "-" and -1 or 1)
      first, is_written = first or kind, is_written or not (kind and kind.clock)
    end
  end
  return count, first, first ~= nil and is_written
end

---How a step holds dates, or nil if it is no date. Only those with a `clock` are numbers too.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return mdiv.Calendar?
function calendar.kind_of(scope, step)
  if step.kind == "column" then
    return dates.calendar(scope:column(step))
  elseif step.is_date or step.kind == "date_part" and step.value == "as.Date" then
    return { period = "day", notes = {} }
  elseif is_sum(step) then
    local count, first, is_written = count_dates(scope, step)
    local adds_days = count == 1 and first and (is_written or first.clock == "day")
    return adds_days
        and { period = first.period, notes = {}, clock = not is_written and "day" or nil }
      or nil
  end
end

---How far past a period's start a day of the next period lies.
local INTO_NEXT = { week = 9, month = 31, quarter = 93, half = 186, year = 372 }

---@param text string
---@param kind mdiv.Calendar? of the column that it is compared with
---@return number? first its first moment
---@return number|string|nil after the first moment past it, unless it is a time; or why it is none
function calendar.span_of(text, kind)
  local is_year = text:find("^%d%d%d%d$")
  local first, period = dates.parse(is_year and text .. "-01" or calendar.with_dashes(text), kind)
  period = is_year and first and "year" or period
  if not first or period == "time" then
    return first, not first and period or nil
  elseif period == "day" then
    return first, first + 1
  end
  local following = dates.text(first + INTO_NEXT[period], period == "week" and "week" or "month")
  return first, following and dates.parse(following) or math.huge
end

---@param scope mdiv.Scope
---@param step mdiv.Step quoted text
---@param kind mdiv.Calendar?
---@return number first
---@return number? after
function calendar.typed_date(scope, step, kind)
  local first, after = calendar.span_of(step.value, kind)
  if after == "ambiguous" then
    local problem = "nothing shows whether the day or the month comes first in this date"
    hint.offer(step.at, problem, lexer.date_readings(step.at, step.value))
  elseif after == "invalid" then
    place.fail(step.at, "there is no such date")
  elseif not first then
    place.fail(step.at, 'this is not a date; one is written as "2012-07-31", "2012-07" or "2012"')
  elseif not step.value:find("%d%d%d%d") then
    local format = "The date %s, whose year has two digits, was read as %s."
    scope:say("warning", "short_years", format, place.quote(step.at), dates.text(first))
  end
  return first, after
end

---The days of numbers such as 20120701; nil unless all are dates.
---@param values mdiv.Column
---@return mdiv.Column?
local function days_of_digits(values)
  local summary = values:kind() == "number" and values:summary()
  if
    not (summary and summary.whole and summary.min and summary.min >= 1e7 and summary.max < 3e7)
  then
    return nil
  end
  local factor, days = column.factor(values), {}
  for level, label in ipairs(factor:labels()) do
    days[level] = dates.parse(calendar.with_dashes(label))
    if not days[level] then
      return nil
    end
  end
  return column.take(column.from(days), column.level_numbers(factor))
end

---@param scope mdiv.Scope
---@param step mdiv.Step a sum that holds a date
---@return mdiv.Column|number
local function add_days(scope, step)
  local count, kind = count_dates(scope, step)
  if count ~= 0 and count ~= 1 then
    place.fail(step.at, "days can be added to a date, or one date taken from another, but no more")
  end
  local total = 0
  for i, operand in ipairs(step.operands) do
    local days = calendar.is_quoted(operand) and calendar.typed_date(scope, operand, kind)
      or calendar.kind_of(scope, operand) and calendar.days_of(scope, operand)
      or scope:number(operand, step.at)
    total = scope.compute(step.operators[i - 1] or "+", total, days)
  end
  return total
end

---Throws if a column's dates are not certain.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return mdiv.Column|number|nil nil if it is no date
function calendar.days_of(scope, step)
  local kind = calendar.kind_of(scope, step)
  if calendar.is_quoted(step) then
    return (calendar.typed_date(scope, step))
  elseif step.kind ~= "column" then
    return kind and (is_sum(step) and add_days or calendar.part_in_days)(scope, step)
  elseif not kind then
    return days_of_digits(scope:column(step))
  end
  for _, remark in ipairs(kind.notes) do
    scope:add_note(remark)
  end
  scope.days[step.value] = scope.days[step.value] or dates.days(scope:column(step), step.value)
  return scope.days[step.value]
end

---The value of a date function, where as.Date() gives days since 1970.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return mdiv.Column|number
function calendar.part_in_days(scope, step)
  local argument = step.operands[1]
  local days = calendar.days_of(scope, argument)
  if not days then
    local format = "%s needs dates, but %s is not written or stored as dates"
    failure.throw("data", format, place.quote(step.at), place.quote(argument.at))
  end
  return scope.compute(step.value == "as.Date" and "floor" or step.value, days)
end

---A date that was computed is kept as Stata keeps one, so that it is a date to the data too.
---@param scope mdiv.Scope
---@param days mdiv.Column|number
---@return mdiv.Column
local function as_stored(scope, days)
  days = scope.compute("+", days, DAYS_FROM_1960_TO_1970)
  days = column.is(days) and days or column.repeated(days, #scope.data)
  column.mark(days, { clock = "day" })
  return days
end

---@param scope mdiv.Scope
---@param step mdiv.Step a call such as year(date)
---@return mdiv.Column|number
function calendar.part(scope, step)
  local value = calendar.part_in_days(scope, step)
  return step.value == "as.Date" and as_stored(scope, value) or value
end

---A sum with dates in it; nil for any other, and for one of dates that are all stored as numbers,
---whose arithmetic is that of the numbers.
---@param scope mdiv.Scope
---@param step mdiv.Step
---@return mdiv.Column|number|nil
function calendar.sum(scope, step)
  if not is_sum(step) then
    return nil
  end
  local count, _, is_written = count_dates(scope, step)
  local days = is_written and add_days(scope, step)
  return days and (count == 1 and as_stored(scope, days) or days) or nil
end

---Throws if a step is a date and not a number. Stray cells among numbers are not dates.
---@param scope mdiv.Scope
---@param step mdiv.Step
function calendar.refuse_as_number(scope, step)
  local kind = calendar.kind_of(scope, step)
  local has_strays = step.kind == "column" and origin.has_strays(scope.data, step.value)
  if kind and not kind.clock and not has_strays then
    local format = "%s is a date, where a number should be; take its year(), or count days, as in "
      .. 'I(%s - "2000-01-01")'
    failure.throw("data", format, place.quote(step.at), place.quote(step.at))
  end
end

return calendar
