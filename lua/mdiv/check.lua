---Checks of a caller's arguments. A mistake raises, with a message that names it.
local ascii = require("mdiv.ascii")
local list = require("mdiv.list")
local record = require("mdiv.record")

local check = {}

---The number of single-character edits from a[i..] to b[j..], a swap of neighbours being one; or
---`limit`, if that is less. With a small limit the cost is linear in the length.
---@param a string
---@param b string
---@param i integer
---@param j integer
---@param limit integer
---@return integer
local function edit_distance(a, b, i, j, limit)
  local gap = math.abs(#a - i - (#b - j))
  if gap >= limit then
    return limit
  end
  while i <= #a and a:byte(i) == b:byte(j) do
    i, j = i + 1, j + 1
  end
  if i > #a or j > #b then
    return gap
  end
  local rest = edit_distance(a, b, i + 1, j + 1, limit - 1)
  rest = edit_distance(a, b, i, j + 1, edit_distance(a, b, i + 1, j, rest))
  if a:byte(i) == b:byte(j + 1) and a:byte(i + 1) == b:byte(j) then
    rest = edit_distance(a, b, i + 2, j + 2, rest)
  end
  return rest + 1
end

local SHORTEST_ABBREVIATION = 3

---"; did you mean 'x'?" for the nearest of `names`, or "" when none is near. An abbreviation, as
---Stata allows, counts as one edit.
---@param name string
---@param names string[]
---@return string
function check.suggestion(name, names)
  local typed, nearest, least = ascii.lower(name), nil, math.min(#name // 3 + 1, 4) + 1
  for _, candidate in ipairs(#name <= 100 and names or {}) do
    local known = ascii.lower(candidate)
    local abbreviates = #typed >= SHORTEST_ABBREVIATION and known:sub(1, #typed) == typed
    local distance = edit_distance(typed, known, 1, 1, abbreviates and math.min(least, 1) or least)
    local shares_something = distance < math.max(#typed, #known)
    if distance < least and shares_something then
      nearest, least = candidate, distance
    end
  end
  return nearest and ("; did you mean '%s'?"):format(nearest) or ""
end

---Raises a caller's mistake. It carries no position, which would be a line of mdiv's own.
---@param format string
---@param ... any
function check.fail(format, ...)
  error(format:format(...), 0)
end

---Returns `value` if it is one of `choices`.
---@param what string
---@param value any
---@param choices string[]
---@return string
function check.one_of(what, value, choices)
  if list.position(choices, value) then
    return value
  end
  local hint = check.suggestion(tostring(value), choices)
  hint = hint ~= "" and hint or "; the choices are " .. table.concat(choices, ", ")
  check.fail("unknown %s '%s'%s", what, tostring(value), hint)
end

---The names in `value`, each of which must be one of `choices`.
---@param what string
---@param value string|string[] a list, or names with commas between them
---@param choices string[]
---@return table<string, true>
function check.set_of(what, value, choices)
  local set = {}
  for _, item in ipairs(type(value) == "string" and { value } or value) do
    for name in (tostring(item) .. ","):gmatch("%s*(.-)%s*,") do
      set[check.one_of(what, name, choices)] = true
    end
  end
  return set
end

---@class mdiv.Rule
---@field expects string what a good value is, to finish "... must be"
---@field accepts fun(value: any): boolean

---@param expects string
---@param accepts fun(value: any): boolean
---@return mdiv.Rule
function check.rule(expects, accepts)
  return { expects = expects, accepts = accepts }
end

---@param name type
---@return mdiv.Rule
local function of_type(name)
  return check.rule("a " .. name, function(value)
    return type(value) == name
  end)
end

check.string, check.table = of_type("string"), of_type("table")
check.boolean, check.callback = of_type("boolean"), of_type("function")

check.any = check.rule("given", function(value)
  return value ~= nil
end)

check.number = check.rule("a finite number", function(value)
  return type(value) == "number" and math.abs(value) < math.huge
end)

check.integer = check.rule("a whole number", function(value)
  return type(value) == "number" and math.tointeger(value) ~= nil
end)

check.count = check.rule("a positive whole number", function(value)
  return check.integer.accepts(value) and value >= 1 and value < 1 << 31
end)

check.size = check.rule("a whole number, 0 or more", function(value)
  return check.integer.accepts(value) and value >= 0
end)

check.names = check.rule("a name or a list of names", function(value)
  return type(value) == "string" or type(value) == "table" and #value > 0
end)

check.path = check.rule("a file name", function(value)
  return type(value) == "string" and value ~= "" and not value:find("\0", 1, true)
end)

check.level = check.rule("a number between 0 and 1, such as 0.95", function(value)
  return type(value) == "number" and value > 0 and value < 1
end)

---@param value any
---@param accepts fun(item: any): boolean
---@return boolean
function check.is_list_of(value, accepts)
  if type(value) ~= "table" then
    return false
  end
  local count = 0
  for _, item in pairs(value) do
    count = count + 1
    if value[count] == nil or not accepts(item) then
      return false
    end
  end
  return true
end

---Returns `value` if `rule` accepts it.
---@generic T
---@param name string
---@param value T
---@param rule mdiv.Rule
---@return T
function check.value(name, value, rule)
  if not rule.accepts(value) then
    local shown = ({ string = "'%s'", number = "%s", boolean = "%s" })[type(value)]
    check.fail(
      "%s must be %s, got %s",
      name,
      rule.expects,
      shown and shown:format(value) or type(value)
    )
  end
  return value
end

---Returns a copy of `options`, which may be nil. An unknown key or a wrong value raises.
---@param options table?
---@param rules table<string, mdiv.Rule>
---@return table
function check.options(options, rules)
  local copy = {}
  for name, value in pairs(options == nil and {} or check.value("options", options, check.table)) do
    if not rules[name] then
      check.one_of("option", name, record.sorted_keys(rules))
    end
    copy[name] = check.value(name, value, rules[name])
  end
  return copy
end

---Makes each method raise a plain message when it is called with a dot in place of the colon.
---@param methods table<string, function>
---@param metatable table of their objects
---@param object string what a script might call one
function check.methods(methods, metatable, object)
  for name, method in pairs(methods) do
    methods[name] = function(self, ...)
      if getmetatable(self) ~= metatable then
        check.fail("%s is a method; call it with a colon, as in %s:%s(...)", name, object, name)
      end
      return method(self, ...)
    end
  end
end

return check
