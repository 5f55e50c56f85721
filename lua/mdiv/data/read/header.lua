---A file's column names, made usable, and the choice among them.
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local read_options = require("mdiv.data.read.options")
local record = require("mdiv.record")
local unicode = require("mdiv.unicode")

local header = {}

---@class mdiv.FileHeader
---@field names string[] distinct, and none empty
---@field field_of table<string, integer>
---@field unnamed table<integer, true> the fields that had no name
---@field blank table<integer, true> those of them that were found to hold nothing
---@field chosen table<integer, string>? see `header.choose`
---@field repeats table<integer, string> for each field whose name another has too, that name

---A column with no name is V and its position; the second called x is x_2.
---@param written string[]
---@return mdiv.FileHeader
function header.new(written)
  local self = { names = {}, field_of = {}, unnamed = {}, blank = {}, repeats = {} }
  for field = #written, 1, -1 do
    self.field_of[written[field]] = field
  end
  self.field_of[""] = nil
  local next_suffix = {}
  for field, name in ipairs(written) do
    local first, stem = self.field_of[name], name == "" and "V" .. field or name
    if not first then
      self.unnamed[field] = true
    elseif first ~= field then
      self.repeats[first], self.repeats[field] = name, name
    end
    name = stem
    while (self.field_of[name] or field) ~= field do
      next_suffix[stem] = (next_suffix[stem] or 1) + 1
      name = stem .. "_" .. next_suffix[stem]
    end
    self.names[field], self.field_of[name] = name, field
  end
  return self
end

---@param self mdiv.FileHeader
---@param name string
---@return integer
local function field_or_throw(self, name)
  return self.field_of[name]
    or failure.throw("data", "there is no column '%s'%s", name, check.suggestion(name, self.names))
end

---As in a formula, a name may be in another case if only one column then has it.
---@param self mdiv.FileHeader
---@param name string
---@return integer
local function field_in_any_case(self, name)
  local alike, folded = {}, unicode.fold(name)
  for field, other in ipairs(self.field_of[name] and {} or self.names) do
    alike[#alike + 1] = unicode.fold(other) == folded and field or nil
  end
  return #alike == 1 and alike[1] or field_or_throw(self, name)
end

---How to read each field that is wanted: as "found", "without_strays", "number" or "text".
---A function `columns` may also return a set of those names in which it would refuse a stray word.
---@param self mdiv.FileHeader
---@param options mdiv.ReadOptions
---@return table<integer, string>
function header.choose(self, options)
  local types, wanted = {}, options.columns or self.names
  local lenient = type(wanted) == "function" -- its author has seen the names, and can say more
  local strict
  if lenient then
    wanted, strict = wanted(list.copy(self.names))
    check.value("the result of the function 'columns'", wanted, read_options.names)
  end
  for _, name in ipairs(record.sorted_keys(options.types or {})) do
    types[self.names[field_in_any_case(self, name)]] = options.types[name]
  end
  local chosen = {}
  for _, name in ipairs(wanted) do
    if self.field_of[name] or not lenient then
      chosen[field_or_throw(self, name)] = types[name]
        or type(strict) == "table" and strict[name] and "without_strays"
        or "found"
    end
  end
  return chosen
end

return header
