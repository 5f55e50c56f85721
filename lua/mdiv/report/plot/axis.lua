---A numeric axis: a range that covers some values, with round ticks.
local digits = require("mdiv.report.digits")

local axis = {}

local PADDING, MOST_TICKS = 0.06, 6

---Ticks written in full may have so many characters; past that they are scientific.
local LONGEST_TICK = 8

---@class mdiv.Axis
---@field low number
---@field high number
---@field ticks { at: number, text: string }[]
---@field label string?

---@param values number[]
---@return number low
---@return number high
local function finite_range(values)
  local low, high = math.huge, -math.huge
  for _, value in ipairs(values) do
    if math.abs(value) < 1e300 then
      low, high = math.min(low, value), math.max(high, value)
    end
  end
  if low > high then
    return -1, 1
  end
  local size = math.max(math.abs(low), math.abs(high))
  local padding = math.max((high - low) * PADDING, size * 1e-9)
  if high == low or size < 1e-290 then
    padding = size < 1e-290 and 1 or size / 10
  end
  return low - padding, high + padding
end

---@param low number
---@param high number
---@return { at: number, text: string }[] at multiples of 1, 2 or 5 times a power of ten
local function round_ticks(low, high)
  local least_step = (high - low) / MOST_TICKS
  local power = math.floor(math.log(least_step, 10))
  local ratio = least_step / 10 ^ power
  local multiple = ratio <= 1 and 1 or ratio <= 2 and 2 or ratio <= 5 and 5 or 1
  power = ratio > 5 and power + 1 or power
  local step, decimals = multiple * 10 ^ power, math.max(-power, 0)
  local magnitude = math.floor(math.log(math.max(math.abs(low), math.abs(high)), 10))
  local is_long = math.max(magnitude, 0) + decimals + 2 > LONGEST_TICK
  local ticks = {}
  for i = math.ceil(low / step), math.floor(high / step) do
    local at = i * step
    local text = is_long and digits.scientific(at, math.max(magnitude - power, 0) + 1)
      or digits.fixed(at, decimals)
    ticks[#ticks + 1] = { at = at, text = text }
  end
  return ticks
end

---An axis that covers the finite ones of `values`.
---@param values number[]
---@param label string?
---@return mdiv.Axis
function axis.covering(values, label)
  local low, high = finite_range(values)
  return { low = low, high = high, ticks = round_ticks(low, high), label = label }
end

---An axis of named rows, for y: the i-th name stands at i, counted from the top.
---@param names string[]
---@return mdiv.Axis
function axis.rows(names)
  local ticks = {}
  for i, name in ipairs(names) do
    ticks[i] = { at = i, text = name }
  end
  return { low = #names + 0.6, high = 0.4, ticks = ticks }
end

return axis
