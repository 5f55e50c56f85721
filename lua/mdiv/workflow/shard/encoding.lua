---Plain tables as lines of `path = value`, which read back exactly and are never run as Lua.
---
---A path is keys with dots between; a whole number is a position in a list. A value is a number,
---true, false, "text", {} for an empty table, or [a list of floats]. Keys and texts write what
---would be ambiguous as %XX. JSON would not do: it has no NaN, and text need not be UTF-8.
local ascii = require("mdiv.ascii")
local number = require("mdiv.number")

local encoding = {}

local DEEPEST = 16
local WORDS = { NaN = 0 / 0, Inf = math.huge, ["-Inf"] = -math.huge, ["-0.0"] = -0.0 }

---@param character string
---@return string
local function escape(character)
  return ("%%%02X"):format(character:byte())
end

---@param text string
---@return string
local function unescape(text)
  return (text:gsub("%%(%x%x)", function(hex)
    return string.char(tonumber(hex, 16))
  end))
end

---A float always has a point or an exponent, so that it stays a float.
---@param value number
---@return string
local function write_number(value)
  local text = number.text(value)
  return math.type(value) == "float" and text:find("^%-?%d+$") and text .. ".0" or text
end

---@param text string
---@return number?
local function read_number(text)
  return text:find("^%-?%d+$") and tonumber(text) or WORDS[text] or number.parse(text)
end

---@param value any
---@return string? nil for a table that needs a line for each entry
local function write_value(value)
  if type(value) == "string" then
    return '"' .. value:gsub('[\0-\31"%%\127-\255]', escape) .. '"'
  elseif type(value) ~= "table" then
    return type(value) == "number" and write_number(value) or tostring(value)
  elseif math.type(value[1]) == "float" then
    local texts = {}
    for i, entry in ipairs(value) do
      texts[i] = write_number(entry)
    end
    return "[" .. table.concat(texts, " ") .. "]"
  end
  return next(value) == nil and "{}" or nil
end

---@param text string
---@return any nil when it is no value
local function read_value(text)
  if text:find('^".*"$') then
    return unescape(text:sub(2, -2))
  elseif text == "true" or text == "false" then
    return text == "true"
  elseif text ~= "{}" and not text:find("^%[.*%]$") then
    return read_number(text)
  end
  local list = {}
  for word in text:sub(2, -2):gmatch("[^ ]+") do
    local entry = read_number(word)
    if not entry then
      return nil
    end
    list[#list + 1] = entry
  end
  return list
end

---@param lines string[] to add to
---@param prefix string
---@param fields table
local function add_lines(lines, prefix, fields)
  for key, value in pairs(fields) do
    local name = math.type(key) and key or key:gsub("[^0-9A-Za-z_]", escape):gsub("^%d", escape)
    local text = write_value(value)
    if text then
      lines[#lines + 1] = ("%s%s = %s\n"):format(prefix, name, text)
    else
      add_lines(lines, prefix .. name .. ".", value)
    end
  end
end

---@param fields table
---@return string
function encoding.write(fields)
  local lines = {}
  add_lines(lines, "", fields)
  table.sort(lines, ascii.before)
  return table.concat(lines)
end

---@param fields table
---@param path string
---@param value any
---@return boolean whether the path was free
local function store(fields, path, value)
  local key, depth = nil, 0
  for name in (path .. "."):gmatch("([^.]*)%.") do
    if key then
      fields[key] = fields[key] or {}
      fields, depth = fields[key], depth + 1
    end
    if type(fields) ~= "table" or depth > DEEPEST then
      return false
    end
    key = name:find("^%d+$") and tonumber(name) or unescape(name)
  end
  local free = fields[key] == nil
  fields[key] = value
  return free
end

---@param text string
---@return table? nil unless every line is sound
function encoding.read(text)
  local fields = {}
  for line in text:gmatch("[^\n]+") do
    local path, written = line:match("^([^ ]*) = (.*)$")
    local value = path and read_value(written)
    if value == nil or not store(fields, path, value) then
      return nil
    end
  end
  return fields
end

return encoding
