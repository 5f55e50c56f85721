---`mdiv.describe`: each column's type, missing count and levels or range, and the dialect.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local data_object = require("mdiv.data")
local dates = require("mdiv.data.dates")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local record = require("mdiv.record")

---@class mdiv.ColumnDescription
---@field name string
---@field type "number"|"logical"|"text"
---@field missing integer
---@field infinite integer? of a numeric column
---@field min number? of the finite values, as are the next two
---@field max number?
---@field mean number? for a logical column, the share that is true
---@field levels integer? of a text column
---@field first_levels string[]? up to ten of them
---@field value_labels { value: number, label: string }[]? those of the ten lowest labelled values
---@field date true? of texts or numbers that are read as dates
---@field first string? the earliest date, such as "2012-07-01"
---@field last string?
---@field single true? of numbers that were stored in single precision
---@field label string? what a Stata, SPSS or SAS file says of the column

---@class mdiv.Description
---@field kind "description"
---@field source string?
---@field rows integer
---@field dialect mdiv.Dialect?
---@field columns mdiv.ColumnDescription[]
---@field notes mdiv.Note[]

local LISTED = 10

local metatable = {
  __tostring = function(self)
    return require("mdiv.report").render(self)
  end,
}

---@param labels table<number, string>
---@return { value: number, label: string }[]
local function first_value_labels(labels)
  local values, listed = record.sorted_keys(labels), {}
  for i = 1, math.min(#values, LISTED) do
    listed[i] = { value = values[i], label = labels[values[i]] }
  end
  return listed
end

---@param data mdiv.Data
---@param name string
---@return mdiv.ColumnDescription
local function describe_column(data, name)
  local values, origin = data:column(name), data.origin
  local summary = values:summary()
  local entry = { name = name, type = values:kind(), missing = summary.missing }
  entry.label = origin.descriptions and origin.descriptions[name]
  if entry.type == "factor" then
    entry.type, entry.levels, entry.first_levels = "text", 0, {}
    for level, count in ipairs(values:counts()) do
      entry.levels = entry.levels + math.min(count, 1)
      if count > 0 and entry.levels <= LISTED then
        entry.first_levels[entry.levels] = values:label(level)
      end
    end
  elseif entry.type == "logical" then
    entry.mean = summary.mean
  else
    entry.infinite, entry.mean = summary.infinite, summary.mean
    entry.min, entry.max, entry.single = summary.min, summary.max, column.traits(values).single
    local labels = origin.value_labels and origin.value_labels[name]
    entry.value_labels = labels and first_value_labels(labels)
  end
  return entry
end

---Adds what a column of dates has beside the fields of its texts or numbers.
---@param entry mdiv.ColumnDescription
---@param values mdiv.Column
---@param notes mdiv.Note[] to add to
local function describe_dates(entry, values, notes)
  local calendar = dates.calendar(values)
  if not calendar then
    return
  end
  local days, obstacle
  if calendar.clock then
    days = dates.days(values, entry.name)
  else
    days, obstacle = dates.of_levels(column.compact(values), entry.name)
  end
  local range = days and days:summary() or {}
  entry.date = true
  entry.first = range.min and dates.text(range.min, calendar.period)
  entry.last = range.max and dates.text(range.max, calendar.period)
  list.append(notes, obstacle and { obstacle } or calendar.notes)
end

---@param data mdiv.Data
---@return mdiv.Description
local function describe(data)
  local origin = data.origin
  local columns, notes = {}, list.copy(origin.general_notes)
  for i, name in ipairs(data:names()) do
    columns[i] = describe_column(data, name)
    list.append(notes, origin.notes and origin.notes[name])
    describe_dates(columns[i], data:column(name), notes)
  end
  return setmetatable({
    kind = "description",
    source = origin.source,
    rows = #data,
    dialect = origin.dialect,
    columns = columns,
    notes = notes,
  }, metatable)
end

---@param data mdiv.Data
---@return mdiv.Description? description
---@return string? message
---@return string? code
return function(data)
  return failure.catch(describe, check.value("the data", data, data_object.rule))
end
