---Turns Lua tables, by column or by record, into names and columns.
local check = require("mdiv.check")
local column = require("mdiv.data.column")

local tables = {}

---Lua keeps no order among keys, so names are sorted, with z2 before z10.
---@param by_name table<string, any>
---@return string[]
local function sorted_names(by_name)
  local names = {}
  for name in pairs(by_name) do
    if type(name) ~= "string" or name == "" then
      check.fail("a column's name must be text, got '%s'", tostring(name))
    end
    names[#names + 1] = name
  end
  return #names > 0 and column.from(names):labels() or names
end

---@param records table
---@return table<string, table>
local function by_column(records)
  local arrays, count = {}, #records
  for row, record in pairs(records) do
    if math.type(row) ~= "integer" or row < 1 or row > count then
      check.fail("a list of records cannot have the key '%s'", tostring(row))
    elseif type(record) ~= "table" then
      check.fail("record %d must be a table of named values, got %s", row, type(record))
    end
    for name, value in pairs(record) do
      arrays[name] = arrays[name] or { n = count }
      arrays[name][row] = value
    end
  end
  return arrays
end

---@param names string[]
---@param arrays table<string, any>
local function check_order(names, arrays)
  local listed = {}
  for _, name in ipairs(names) do
    listed[name] = true
    if arrays[name] == nil then
      check.one_of("column", name, sorted_names(arrays))
    end
  end
  for name in pairs(arrays) do
    if not listed[name] then
      check.fail("the option 'names' lacks the column '%s'", tostring(name))
    end
  end
end

---@param source table columns by name, or a list of records
---@param names string[]? the order of the columns
---@return string[] names
---@return mdiv.Column[] columns
function tables.convert(source, names)
  local arrays, columns = source[1] ~= nil and by_column(source) or source, {}
  if names then
    check_order(names, arrays)
  end
  names = names or sorted_names(arrays)
  for i, name in ipairs(names) do
    columns[i] = column.from(arrays[name], ("column '%s'"):format(name))
  end
  return names, columns
end

return tables
