---JSON with its fields in a fixed order, and doubles that read back exactly. The usual libraries
---write 14 digits, and cannot tell an undefined value from an absent one.
local ascii = require("mdiv.ascii")
local list = require("mdiv.list")
local number = require("mdiv.number")
local unicode = require("mdiv.unicode")

local json = {}

---An object's fields in order. One that is nil is null, or is left out if its name ends in "?".
---`shape[name]` is the shape of the object, or of each object in the list, in that field. Fields
---that the shape does not name follow in alphabetical order.
---@alias mdiv.Shape table

local ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n", ["\r"] = "\\r", ["\t"] = "\\t" }

---@param text string
---@return string
local function quote(text)
  if text:find("[^ -~]") or text:find('["\\]') then
    text = unicode.map(unicode.valid(text), function(character, code)
      return ESCAPES[character] or unicode.is_control(code) and ("\\u%04x"):format(code)
    end)
  end
  return '"' .. text .. '"'
end

---@param object table
---@param shape mdiv.Shape
---@return string[]
local function field_names(object, shape)
  local names, named, others = {}, {}, {}
  for _, field in ipairs(shape) do
    local name, optional = field:match("^(.-)(%??)$")
    named[name] = true
    if optional == "" or object[name] ~= nil then
      names[#names + 1] = name
    end
  end
  for name in pairs(object) do
    if not named[name] then
      others[#others + 1] = name
    end
  end
  table.sort(others, ascii.before)
  return list.append(names, others)
end

---@param value any
---@return boolean
local function is_object(value)
  return type(value) == "table" and type(next(value)) == "string"
end

---The outermost object, and any list of objects, takes a line for each member.
---@param value any
---@param shape mdiv.Shape
---@param indent string
---@param outermost boolean
---@return string
local function encode(value, shape, indent, outermost)
  if type(value) == "string" then
    return quote(value)
  elseif type(value) == "boolean" then
    return tostring(value)
  elseif type(value) ~= "table" then
    return value and math.abs(value) < math.huge and number.text(value) or "null"
  end
  local members, inner, open, close = {}, indent .. "  ", "[", "]"
  if is_object(value) then
    open, close, shape = "{", "}", type(shape) == "function" and shape(value) or shape
    for i, name in ipairs(field_names(value, shape)) do
      members[i] = quote(name) .. ": " .. encode(value[name], shape[name] or {}, inner, false)
    end
  else
    for i = 1, #value do
      members[i] = encode(value[i], shape, inner, outermost)
    end
  end
  if outermost or is_object(value[1]) then
    return ("%s\n%s%s\n%s%s"):format(
      open,
      inner,
      table.concat(members, ",\n" .. inner),
      indent,
      close
    )
  end
  return open .. table.concat(members, ", ") .. close
end

---@param value table an object, or a list of them
---@param shape mdiv.Shape|fun(object: table): mdiv.Shape a function where the objects differ
---@return string
function json.render(value, shape)
  return encode(value, shape, "", true) .. "\n"
end

return json
