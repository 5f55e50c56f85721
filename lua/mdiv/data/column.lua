---Operations that make columns. The work on rows is done in C; a lack of memory is thrown, for
---`failure.catch`.
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local is_matrix = require("mdiv.core").matrix.is
local native = require("mdiv.core").column
local number = require("mdiv.number")
local record = require("mdiv.record")

---@class mdiv.Column numbers, true and false, or a factor; it never changes
---@operator len: integer
---@field [integer] number|boolean|string|nil a row's value; nil when it is missing
---@field kind fun(self): "number"|"logical"|"factor"
---@field levels fun(self): integer
---@field label fun(self, level: integer): string
---@field labels fun(self): string[]
---@field counts fun(self): integer[] the rows at each level
---@field summary fun(self): mdiv.ColumnSummary
---@field to_table fun(self): (number|boolean|string|nil)[] with a field n if some are missing
---@field take fun(self, rows: mdiv.Column): mdiv.Column
---@field scatter fun(self, rows: mdiv.Column, length: integer): mdiv.Column undoes `take`

---@class mdiv.ColumnSummary
---@field missing integer
---@field infinite integer
---@field zeros integer
---@field negative integer
---@field min number? of the finite values, as are the next three
---@field max number?
---@field mean number?
---@field whole boolean

---@class mdiv.ColumnTraits what is known of a column beside its values; its rows inherit them
---@field single true? its numbers were stored in single precision
---@field rounded true? as IDs, its values seem to have lost their last digits
---@field clock string? what its numbers count, if they are dates
---@field date_order mdiv.DateOrder? as the user gave it
---@field calendar mdiv.Calendar|false|nil see `dates.calendar`

local column = {}

local unless = failure.unless

---@param operation function
---@return function
local function throwing(operation)
  return function(...)
    return unless(operation(...))
  end
end

---@type fun(value: any): boolean
column.is = native.is

---Whether no entry is missing or infinite.
---@type fun(values: mdiv.Column): boolean
column.is_complete = native.is_complete

---Refuses a task whose new columns would not fit in memory.
---@type fun(bytes: number, task: string)
column.reserve = throwing(native.reserve)

---Applies an operation such as "+", "<=", "log" or "ifelse" to each row.
---@type fun(operation: string, ...: mdiv.Column|number): mdiv.Column
column.compute = throwing(native.compute)

---Whether each row's number is among `rising`.
---@type fun(values: mdiv.Column, rising: mdiv.Column): mdiv.Column
column.member = throwing(native.member)

---The orthogonal polynomials of degree 1 and up.
---@type fun(values: mdiv.Column, degree: integer): mdiv.Column ...
column.polynomials = throwing(native.polynomials)

---Each row's level, counted from 1.
---@type fun(factor: mdiv.Column): mdiv.Column
column.level_numbers = throwing(native.level_numbers)

---The numbers of the rows where a condition is true.
---@type fun(condition: mdiv.Column): mdiv.Column
column.rows_where = throwing(native.rows_where)

---Each row's number, as many times as its count says.
---@type fun(counts: mdiv.Column): mdiv.Column
column.repeat_rows = throwing(native.repeat_rows)

---Among the rows where the condition is true, those that are complete in all columns, and the rest.
---@type fun(rows: integer, all: mdiv.Column[], condition: mdiv.Column?): mdiv.Column, mdiv.Column
column.complete_rows = throwing(native.complete_rows)

---@param values mdiv.Column
---@return mdiv.ColumnTraits
function column.traits(values)
  return native.traits(values) or {}
end

---Adds to a column's traits, and returns them all. Other columns may share the old table.
---@param values mdiv.Column
---@param more mdiv.ColumnTraits
---@return mdiv.ColumnTraits
function column.mark(values, more)
  return native.traits(values, record.merge(column.traits(values), more))
end

---@param values mdiv.Column
---@param rows mdiv.Column? nil for all of them
---@return mdiv.Column
function column.take(values, rows)
  return rows and unless(values:take(rows)) or values
end

---@param source mdiv.Matrix
---@param what string
---@return number[]
local function entries_of(source, what)
  local entries, rows, cols = {}, source:size()
  if cols ~= 1 then
    check.fail("%s must be one column, not %dx%d", what, rows, cols)
  end
  for i = 1, rows do
    entries[i] = source:get(i, 1)
  end
  return entries
end

---A column from a one-column matrix, or an array of numbers, of booleans or of strings. Nil, NaN
---and "" are missing.
---@param source mdiv.Column|mdiv.Matrix|table
---@param what string? how a message names it
---@return mdiv.Column
function column.from(source, what)
  what = what or "a column"
  if column.is(source) then
    return source
  elseif is_matrix(source) then
    source = entries_of(source, what)
  elseif type(source) ~= "table" then
    check.fail("%s must be an array or a column, got %s", what, type(source))
  end
  return (unless(native.from_array(source, what)))
end

---@param value number|string
---@param length integer
---@return mdiv.Column
function column.repeated(value, length)
  local ones = column.compute("*", column.compute("is.na", column.from({ n = length })), 1)
  return column.take(column.from({ value }), ones)
end

---The factor without its levels that do not occur; itself when all do.
---@param factor mdiv.Column
---@return mdiv.Column
function column.compact(factor)
  local labels
  local compact, old = unless(native.compact(factor, function(level)
    return labels[level]
  end))
  labels = old and old:to_table() -- now, or filter upon filter would build a chain of look-ups
  native.traits(compact, native.traits(factor))
  return compact
end

---A factor with a level for each value that occurs, in rising order.
---@param values mdiv.Column
---@param value_labels table<number, string>? to show in place of some numbers
---@return mdiv.Column
function column.factor(values, value_labels)
  if values:kind() == "factor" then
    return column.compact(values)
  end
  local factor, distinct
  factor, distinct = unless(native.factor(values, function(level)
    local value = distinct[level]
    if type(value) == "boolean" then
      return value and "TRUE" or "FALSE"
    end
    return value_labels and value_labels[value] or number.text(value)
  end))
  return factor
end

---A factor with a level for each pair of levels that occurs, labelled "a:b".
---@param a mdiv.Column
---@param b mdiv.Column
---@return mdiv.Column
function column.cross(a, b)
  local cells, of_a, of_b
  cells, of_a, of_b = unless(native.cross(a, b, function(level)
    return of_a[level] .. ":" .. of_b[level]
  end))
  return cells
end

---Each text's rank among `texts`, in the order of a factor's levels. Equal texts share a rank.
---@param texts string[]
---@return mdiv.Column
function column.ranks(texts)
  local marked = {}
  for i, text in ipairs(texts) do
    marked[i] = "=" .. text -- or else "" would be missing
  end
  return #texts > 0 and column.level_numbers(column.from(marked)) or column.from({})
end

return column
