---Case and order that are the same in every locale. Lua's own follow the host's: under a Turkish
---one, `("liml"):upper()` is "LiML".
local ascii = {}

local UPPER, LOWER = {}, {}
for code = ("a"):byte(), ("z"):byte() do
  local small, capital = string.char(code), string.char(code - 32)
  UPPER[small], LOWER[capital] = capital, small
end

---@param text string
---@return string
function ascii.upper(text)
  return (text:gsub("[a-z]", UPPER))
end

---@param text string
---@return string
function ascii.lower(text)
  return (text:gsub("[A-Z]", LOWER))
end

---The text with a capital first letter.
---@param text string
---@return string
function ascii.capitalise(text)
  return (text:gsub("^[a-z]", UPPER))
end

---`a < b` by their bytes, for `table.sort`.
---@param a string
---@param b string
---@return boolean
function ascii.before(a, b)
  for i = 1, math.min(#a, #b) do
    local first, second = a:byte(i), b:byte(i)
    if first ~= second then
      return first < second
    end
  end
  return #a < #b
end

return ascii
