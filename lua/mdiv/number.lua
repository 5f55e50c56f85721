---Numbers as text, with a decimal point whatever the host's locale.
local number = {}

local SMALLEST_NORMAL = 0x1p-1022
local LARGEST_EXACT_INTEGER = 0x1p53

---What C's printf now writes for a decimal point.
---@return string
local function locale_point()
  return ("%.1f"):format(0):sub(2, -2)
end

---@param text string one number, as printf wrote it
---@return string
local function with_point(text)
  local point = not text:find(".", 1, true) and locale_point()
  local at = point and text:find(point, 1, true)
  return at and text:sub(1, at - 1) .. "." .. text:sub(at + #point) or text
end

---The shortest text that reads back to `value`. Whole numbers up to 2^53 are written in full;
---the values that are not finite are "Inf", "-Inf" and "NaN".
---@param value number
---@return string
function number.text(value)
  if value ~= value then
    return "NaN"
  elseif math.type(value) == "integer" then
    return ("%d"):format(value)
  elseif math.abs(value) == math.huge then
    return value > 0 and "Inf" or "-Inf"
  elseif value % 1 == 0 and math.abs(value) <= LARGEST_EXACT_INTEGER then
    return ("%.0f"):format(value)
  end
  -- %g drops trailing zeros, so 15 digits give any shorter form, but for a subnormal number.
  for digits = math.abs(value) < SMALLEST_NORMAL and 1 or 15, 16 do
    local text = ("%." .. digits .. "g"):format(value)
    if tonumber(text) + 0.0 == value then
      return with_point(text)
    end
  end
  return with_point(("%.17g"):format(value))
end

---`string.format`, but a number always has a decimal point, also under `%s`.
---@param format string
---@param ... any
---@return string
function number.format(format, ...)
  if locale_point() == "." then
    return format:format(...)
  end
  local values, used = { ... }, 0
  local function convert(conversion)
    if conversion == "%%" then
      return "%"
    end
    used = used + 1
    local text = conversion:format(values[used])
    return type(values[used]) == "number" and with_point(text) or text
  end
  return (format:gsub("%%[-+ #%d.]*.", convert))
end

---The value of a decimal number such as "-1.5e3", or nil for any other text.
---@param text string
---@return number?
function number.parse(text)
  if text:find("[^%d.eE+-]") then
    return nil
  end
  local value = tonumber((text:gsub("%.", locale_point())))
  return value and value + 0.0
end

return number
