---Columns of dates. Such a column keeps the texts or the numbers that its file has, so that it can
---be a factor or a number like any other, and is turned into days only where a date is needed.
local column = require("mdiv.data.column")
local failure = require("mdiv.failure")
local native = require("mdiv.core").column
local note = require("mdiv.note")
local unicode = require("mdiv.unicode")

local dates = {}

---@alias mdiv.Period "time"|"day"|"week"|"month"|"quarter"|"half"
---@alias mdiv.DateOrder "dmy"|"mdy"|"ymd"

---@class mdiv.Calendar how a column holds its dates
---@field period mdiv.Period the shortest that a cell names
---@field notes mdiv.Note[] to give when it is used as dates
---@field clock string? what its numbers count; text has the other fields instead
---@field order mdiv.DateOrder? absent when nothing tells the day from the month
---@field ambiguous string? a cell that could then be two dates
---@field given mdiv.DateOrder? by the option
---@field separator integer? the character between the parts, if the cells show their order
---@field year_first boolean? the texts sort as their dates do

---@class mdiv.DateSurvey what a list of texts shows
---@field shaped integer how many look like dates
---@field dates integer how many are dates, in some order
---@field dmy integer how many are in this order
---@field mdy integer
---@field ymd integer
---@field ambiguous integer the index of the first that may be two dates, or 0
---@field short_year integer likewise, of one whose year has two digits
---@field separator integer
---@field year_first boolean
---@field period mdiv.Period

local PROBES, FEW_STRAYS, SHOWN_CHARACTERS = 8, 5, 40
local PERIOD_CLOCKS = { week = true, month = true, quarter = true, half = true }

---Such as "2012-07-01", "2012-07-01 09:30:00" or "2012q3"; nil outside the years 1 to 9999.
---@param days number since 1970-01-01
---@param period mdiv.Period?
---@return string?
function dates.text(days, period)
  return (native.format_date(days, period or days % 1 == 0 and "day" or "time"))
end

---The order that fits the most texts. A year is taken to come last if it can.
---@param seen mdiv.DateSurvey
---@param given mdiv.DateOrder? breaks a tie
---@return mdiv.DateOrder?
local function best_order(seen, given)
  local most = math.max(seen.dmy, seen.mdy, seen.ymd)
  if given and seen[given] == most then
    return given
  elseif seen.dmy == most and seen.mdy == most and seen.ambiguous > 0 then
    return nil
  end
  return seen.dmy == most and "dmy" or seen.mdy == most and "mdy" or "ymd"
end

---A date that a user has typed. If it is written as a column's cells are, it has their order.
---@param text string
---@param calendar mdiv.Calendar?
---@return number? days since 1970-01-01
---@return mdiv.Period|"no_date"|"invalid"|"ambiguous" period or else why there are no days
function dates.parse(text, calendar)
  local seen = native.survey_dates({ text })
  if seen.dates == 0 then
    return nil, seen.shaped > 0 and "invalid" or "no_date"
  end
  calendar = calendar or {}
  local order =
    best_order(seen, calendar.separator == seen.separator and calendar.order or calendar.given)
  if not order then
    return nil, "ambiguous"
  end
  return native.parse_dates({ text }, order)[1], seen.period
end

---A look at a few levels, so that ordinary text costs nothing.
---@param factor mdiv.Column
---@return boolean
local function may_be_dates(factor)
  local levels, probes = factor:levels(), {}
  local count = math.min(levels, PROBES)
  for i = 1, count do
    probes[i] = factor:label((2 * i - 1) * levels // (2 * count) + 1)
  end
  return count > 0 and 2 * native.survey_dates(probes).dates >= count
end

---@param factor mdiv.Column
---@param given mdiv.DateOrder?
---@return mdiv.Calendar?
local function text_calendar(factor, given)
  local labels = may_be_dates(factor) and factor:labels()
  local seen = labels and native.survey_dates(labels)
  if not seen or #labels - seen.dates > math.max(FEW_STRAYS, seen.dates / 20) then
    return nil
  end
  local order = best_order(seen, given)
  local calendar = {
    period = seen.period,
    notes = {},
    order = order,
    ambiguous = not order and labels[seen.ambiguous] or nil,
    given = given,
    separator = seen.separator > 0 and (seen.dmy ~= seen.mdy or given) and seen.separator or nil,
    year_first = seen.year_first,
  }
  if given and order ~= given and seen.separator > 0 then
    local format = "Some dates do not fit the order %s, so their column was read as %s."
    table.insert(calendar.notes, note.new("warning", "date_order_differs", format, given, order))
  end
  local short = order and labels[seen.short_year]
  local days = short and native.parse_dates({ short }, order)[1]
  if days then
    local format = "Years of two digits were taken to be from 1930 to 2029: '%s' was read as %s."
    table.insert(
      calendar.notes,
      note.new("warning", "short_years", format, short, dates.text(days))
    )
  end
  return calendar
end

---@param values mdiv.Column
---@param traits mdiv.ColumnTraits
---@return mdiv.Calendar
local function stored_calendar(values, traits)
  local clock, period = traits.clock, traits.clock
  if not PERIOD_CLOCKS[clock] then
    period = failure.unless(native.stored_dates(values, clock)):summary().whole and "day" or "time"
  end
  return { period = period, notes = {}, clock = clock, given = traits.date_order }
end

---How a column holds dates, or nil if it holds none. The answer stays with the column, and with
---the rows that are later taken from it, which by themselves might not show the order.
---@param values mdiv.Column
---@return mdiv.Calendar?
function dates.calendar(values)
  local traits = column.traits(values)
  if traits.calendar == nil and (traits.clock or values:kind() == "factor") then
    local calendar = traits.clock and stored_calendar(values, traits)
      or text_calendar(values, traits.date_order)
    traits = column.mark(values, { calendar = calendar or false })
  end
  return traits.calendar or nil
end

---Each level's days; or nil, and a note on why there are none.
---@param factor mdiv.Column
---@param name string
---@return mdiv.Column?
---@return mdiv.Note?
function dates.of_levels(factor, name)
  local calendar = dates.calendar(factor)
  if not calendar.order then
    local format = "Column '%s' has dates such as '%s', and none shows whether the day or the "
      .. "month comes first; say which with --date-order dmy or --date-order mdy (the option "
      .. "'date_order')."
    return nil, note.new("note", "date_order_unknown", format, name, calendar.ambiguous)
  end
  local days = native.parse_dates(factor:labels(), calendar.order)
  if days:summary().missing == 0 then
    return days
  end
  local stray = factor:label(math.tointeger(column.rows_where(column.compute("is.na", days))[1]))
  local format = "Column '%s' holds dates, but '%s' is not %s; if that means missing, list it "
    .. "under the option 'missing'."
  local kind = dates.parse(stray) and "in the order of the others" or "one"
  stray = unicode.excerpt(stray, SHOWN_CHARACTERS)
  return nil, note.new("warning", "stray_date", format, name, stray, kind)
end

---Days since 1970-01-01, with a time of day as their fraction. Throws if they are not certain.
---@param values mdiv.Column that has a calendar
---@param name string
---@return mdiv.Column
function dates.days(values, name)
  local clock = dates.calendar(values).clock
  if clock then
    return (failure.unless(native.stored_dates(values, clock)))
  end
  local days, obstacle = dates.of_levels(values, name)
  if not days then
    failure.throw("data", "c%s", obstacle.message:sub(2, -2))
  end
  return column.take(days, column.level_numbers(values))
end

---A column's cells as they are shown and written: dates that are stored as numbers become text.
---@param values mdiv.Column
---@return table<integer, number|string|boolean|nil> by row
function dates.shown(values)
  if not column.traits(values).clock then
    return values
  end
  local days, period = dates.days(values, ""), dates.calendar(values).period
  return setmetatable({}, {
    __index = function(_, row)
      return days[row] and dates.text(days[row], period) or values[row]
    end,
  })
end

return dates
