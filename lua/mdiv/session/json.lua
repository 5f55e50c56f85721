---Reads the JSON in which a host gives its options. A null is an option that is not given.
local check = require("mdiv.check")
local lpeg = require("lpeg")

local P, R, S, V, C, Cc, Cs, Ct = lpeg.P, lpeg.R, lpeg.S, lpeg.V, lpeg.C, lpeg.Cc, lpeg.Cs, lpeg.Ct

local json = {}

local ESCAPES = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t" }
ESCAPES['"'], ESCAPES["\\"], ESCAPES["/"] = '"', "\\", "/"

---@param first string four hexadecimal digits
---@param second string? the other half of a surrogate pair
---@return string
local function character(first, second)
  local code = tonumber(first, 16)
  return utf8.char(
    second and 0x10000 + (code - 0xD800 << 10) + tonumber(second, 16) - 0xDC00 or code
  )
end

---@param members { [1]: string, [2]: any }[]
---@return table
local function to_object(members)
  local object = {}
  for _, member in ipairs(members) do
    object[member[1]] = member[2]
  end
  return object
end

---@param items any[][] each in a list of its own, which is empty for a null
---@return any[]
local function to_list(items)
  for i, item in ipairs(items) do
    if item[1] == nil then
      check.fail("a list in the options cannot hold null")
    end
    items[i] = item[1]
  end
  return items
end

local space, hex, digits = S(" \t\r\n") ^ 0, R("09", "af", "AF"), R("09") ^ 1
local high, low = S("dD") * S("89abAB") * hex * hex, S("dD") * R("cf", "CF") * hex * hex
local escape = ("\\u" * C(high) * "\\u" * C(low) + "\\u" * C(hex * hex * hex * hex)) / character
  + "\\" * C(S('"\\/bfnrt')) / ESCAPES
local text = '"' * Cs((escape + (1 - S('"\\'))) ^ 0) * '"'
local number = P("-") ^ -1 * digits * ("." * digits) ^ -1 * (S("eE") * S("+-") ^ -1 * digits) ^ -1
local scalar = text + number / tonumber + "true" * Cc(true) + "false" * Cc(false) + "null"

---@param item table a pattern
---@return table pattern for any number of them with commas between, each in a list of its own
local function separated(item)
  return Ct((Ct(item) * ("," * Ct(item)) ^ 0) ^ -1) * space
end

local OBJECT = P({
  space * V("object") * space * -1,
  object = "{" * separated(space * text * space * ":" * V("value")) * "}" / to_object,
  value = space * (scalar + V("object") + "[" * separated(V("value")) * "]" / to_list) * space,
})

---@param source string? a JSON object; nil and "" are an empty one
---@return table
function json.options(source)
  if not source or source == "" then
    return {}
  end
  return OBJECT:match(source)
    or check.fail('the options must be a JSON object, such as {"cluster": "court"}')
end

return json
