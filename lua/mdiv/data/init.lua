---The data object: named columns of one length.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local core = require("mdiv.core")
local csv = require("mdiv.csv")
local dates = require("mdiv.data.dates")
local failure = require("mdiv.failure")
local header = require("mdiv.formula.header")
local list = require("mdiv.list")
local new_scope = require("mdiv.data.scope")
local origin = require("mdiv.data.origin")
local output = require("mdiv.output")
local preview = require("mdiv.data.preview")
local settings = require("mdiv.formula.settings")
local tables = require("mdiv.data.tables")

local data = {}

---`#data` is its number of rows, and `data.age` is a column, unless a method has that name.
---@class mdiv.Data
---@field origin mdiv.Origin
---@field private _names string[]
---@field private _columns table<string, mdiv.Column>
---@field private _rows integer
---@field private _printed integer the most rows that printing shows
local Data = {}

local PRINTED_ROWS, ROWS_PER_REPORT = 10, 4096

local metatable = { __name = "mdiv.data" }

function metatable:__index(key)
  return Data[key] or self._columns[key]
end

function metatable.__newindex(_, key)
  check.fail("to set a column, call data:add('%s', values)", tostring(key))
end

function metatable:__len()
  return self._rows
end

function metatable:__tostring()
  return preview.text(self, self._printed)
end

---@param value any
---@return boolean
function data.is(value)
  return getmetatable(value) == metatable
end

---Drops every column, for an owner who has no more use for them.
---@param self mdiv.Data
function data.empty(self)
  self._names, self._columns, self._rows = {}, {}, 0
end

data.rule = check.rule("a data object, from mdiv.read or mdiv.data", data.is)

local name_rule = check.rule("text that is not empty", function(value)
  return type(value) == "string" and value ~= ""
end)

---@param self mdiv.Data
---@param name string
---@param values mdiv.Column
local function store(self, name, values)
  if #self._names > 0 and #values ~= self._rows then
    local format = "column '%s' has %d rows, but '%s' has %d; to end with a missing value, use 0/0"
    check.fail(format, name, #values, self._names[1], self._rows)
  end
  if not self._columns[name] then
    table.insert(self._names, name)
  end
  self._columns[name], self._rows = values, #values
end

---@param names string[]
---@param columns mdiv.Column[] in the same order
---@param source mdiv.Origin?
---@return mdiv.Data
function data.from_columns(names, columns, source)
  local self =
    { origin = source or {}, _names = {}, _columns = {}, _rows = 0, _printed = PRINTED_ROWS }
  for i, name in ipairs(names) do
    if self._columns[name] then
      check.fail("two columns are named '%s'", name)
    end
    store(self, name, columns[i])
  end
  return setmetatable(self, metatable)
end

---`mdiv.data`: from arrays or columns by name, or from a list of records.
---@param source table
---@param options { names: string[]? }? the order of the columns, which is otherwise by name
---@return mdiv.Data? data
---@return string? message
---@return string? code
function data.new(source, options)
  check.value("the data", source, check.table)
  options = check.options(options, { names = check.table })
  return failure.catch(function()
    if data.is(source) then
      return data.from_columns(tables.convert(source._columns, options.names or source._names))
    end
    return data.from_columns(tables.convert(source, options.names))
  end)
end

---@return string[]
function Data:names()
  return list.copy(self._names)
end

---@param name string
---@return boolean
function Data:has(name)
  return self._columns[name] ~= nil
end

---@param name string
---@return mdiv.Column
function Data:column(name)
  return self._columns[name] or check.one_of("column", name, self._names)
end

---@return mdiv.Column[] in the order of `names`
function Data:columns()
  local columns = {}
  for i, name in ipairs(self._names) do
    columns[i] = self._columns[name]
  end
  return columns
end

---One row, as a record. A missing value is absent from it.
---@param row integer
---@return table<string, number|string|boolean>
function Data:row(row)
  if check.value("the row", row, check.count) > self._rows then
    check.fail("there is no row %d; the data has %d", row, self._rows)
  end
  local record = {}
  for name, values in pairs(self._columns) do
    record[name] = values[row]
  end
  return record
end

---Calls a function of the row for each row. It gets one view that reads cells as it asks for them,
---so the cost does not grow with the number of columns.
---@param self mdiv.Data
---@param of_row fun(row: table, number: integer): any
---@return table
local function map_rows(self, of_row)
  local results, current = { n = self._rows }, 0
  local view = setmetatable({}, {
    __index = function(_, name)
      return (self._columns[name] or self:column(name))[current]
    end,
  })
  for row = 1, self._rows do
    current = row
    results[row] = of_row(view, row)
  end
  return results
end

---@param self mdiv.Data
---@param text string
---@return mdiv.Column values
---@return mdiv.Note[] notes
local function evaluate(self, text)
  local wanted, scope = settings.expression(text, header.of(self)), new_scope(self)
  if wanted.degree then
    check.fail("poly() makes several columns; add each power by itself")
  end
  local values = scope:evaluate(wanted.expression, wanted.expression.root.kind == "fold")
  return wanted.as_factor and scope:factor(wanted, values) or values, scope.notes
end

---Adds a column to this object, or replaces the one of that name.
---@param name string
---@param source table|mdiv.Column|string|fun(row: table, number: integer): any
---@return mdiv.Data? self
---@return string? message
---@return string? code
function Data:add(name, source)
  check.value("the column's name", name, name_rule)
  return failure.catch(function()
    local values, notes = source, {}
    if type(source) == "string" then
      values, notes = evaluate(self, source)
    elseif type(source) == "function" then
      values = map_rows(self, source)
    end
    store(self, name, column.from(values, ("column '%s'"):format(name)))
    self.origin = origin.with_column(self, name, notes)
    return self
  end)
end

---@param self mdiv.Data
---@param rows mdiv.Column
---@return mdiv.Data
local function take(self, rows)
  local columns = {}
  for i, values in ipairs(self:columns()) do
    dates.calendar(values) -- now, while all the rows can show whether the day comes first
    values = column.take(values, rows)
    columns[i] = values:kind() == "factor" and column.compact(values) or values
  end
  return data.from_columns(self._names, columns, origin.of_rows(self, rows))
end

---A new object with these rows, in this order. A row may be repeated.
---@param rows integer[]|mdiv.Column
---@return mdiv.Data? data
---@return string? message
---@return string? code
function Data:take(rows)
  return failure.catch(function()
    rows = column.from(rows, "the rows")
    if not column.is_complete(rows) then
      check.fail("the rows must be whole numbers from 1 to %d, none missing", self._rows)
    end
    return take(self, rows)
  end)
end

---A new object with the rows where a condition is true.
---@param condition string|boolean[]|mdiv.Column|fun(row: table, number: integer): boolean?
---@return mdiv.Data? data
---@return string? message
---@return string? code
function Data:filter(condition)
  return failure.catch(function()
    local scope = new_scope(self)
    if type(condition) == "string" then
      condition = scope:condition(settings.where(condition, header.of(self)))
    else
      local values = type(condition) == "function" and map_rows(self, condition) or condition
      condition = column.from(values, "the condition")
      local all_missing = condition:summary().missing == #condition
      if #condition ~= self._rows or condition:kind() ~= "logical" and not all_missing then
        check.fail("the condition must be true, false or nil for each of the %d rows", self._rows)
      end
    end
    local result = take(self, column.rows_where(condition))
    list.append(result.origin.general_notes, scope.notes)
    return result
  end)
end

---A new object with the first rows. Printing it shows them all.
---@param count integer? 6 unless given
---@return mdiv.Data? data
---@return string? message
---@return string? code
function Data:head(count)
  local rows = {}
  for row = 1, math.min(check.value("the count", count or 6, check.size), self._rows) do
    rows[row] = row
  end
  local head, message, code = self:take(rows)
  if not head then
    return nil, message, code
  end
  head._printed = #head
  return head
end

---@param self mdiv.Data
---@param write fun(text: string): boolean false once a write has failed
---@param options mdiv.CsvOptions
local function write_lines(self, write, options)
  local columns, cells = {}, {}
  for i, values in ipairs(self:columns()) do
    columns[i] = options.dates == "text" and dates.shown(values) or values
  end
  write(csv.line(self._names))
  for row = 1, self._rows do
    for i, values in ipairs(columns) do
      cells[i] = values[row]
    end
    if not write(csv.line(cells, #columns)) then
      return
    elseif row % ROWS_PER_REPORT == 0 then
      failure.unless(core.progress("writing", row / self._rows))
    end
  end
end

---@class mdiv.CsvOptions
---@field dates? "stored"|"text" how a Stata, SPSS or SAS date is written; by default as its number

local CSV_RULES = {
  dates = check.rule("'stored' or 'text'", function(value)
    return value == "stored" or value == "text"
  end),
}

---@param options mdiv.CsvOptions?
---@return string? text
---@return string? message
---@return string? code
function Data:to_csv(options)
  options = check.options(options, CSV_RULES)
  return failure.catch(function()
    local lines = {}
    write_lines(self, function(line)
      lines[#lines + 1] = line
      return true
    end, options)
    return table.concat(lines)
  end)
end

---Replaces the file whole, or not at all.
---@param path string
---@param options mdiv.CsvOptions?
---@return true? done
---@return string? message
---@return string? code
function Data:write_csv(path, options)
  options = check.options(options, CSV_RULES)
  return failure.catch(function()
    return failure.unless(output.replace(path, function(write)
      write_lines(self, write, options)
    end))
  end)
end

check.methods(Data, metatable, "data")

return data
