---Numbers as a reader wants them: as many digits as the errors justify, and never very wide.
local number = require("mdiv.number")

local digits = {}

digits.UNDEFINED = "n/a"

local MAX_DECIMALS, MAX_WIDTH = 7, 12

---@alias mdiv.Show fun(value: number?): string

---@param value number?
---@return boolean
function digits.is_finite(value)
  return value ~= nil and math.abs(value) < math.huge
end

---@param value number finite
---@param decimals integer
---@return string
function digits.fixed(value, decimals)
  local text = number.format(("%%.%df"):format(decimals), value)
  return text:find("[1-9]") and text or (text:gsub("^%-", ""))
end

---@param value number finite
---@param significant integer?
---@return string such as 1.250e-9
function digits.scientific(value, significant)
  local text = number.format(("%%.%de"):format((significant or 4) - 1), value)
  return value == 0 and "0" or (text:gsub("e%+?(%-?)0?", "e%1"))
end

---@param show_finite fun(value: number): string
---@return mdiv.Show
local function total(show_finite)
  return function(value)
    if digits.is_finite(value) then
      return show_finite(value)
    end
    return value == math.huge and "inf" or value == -math.huge and "-inf" or digits.UNDEFINED
  end
end

---@param scale number positive
---@param significant integer
---@return integer decimals that give `scale` so many digits
local function decimals_for(scale, significant)
  return math.max(significant - 1 - math.floor(math.log(scale, 10)), 0)
end

---@param rows { estimate: number?, se: number? }[]
---@return number[] their errors, or what stands in for one, in rising order
local function scales_of(rows)
  local scales = {}
  for _, row in ipairs(rows) do
    local scale = row.se or math.abs(row.estimate or 0) / 10
    scales[#scales + 1] = digits.is_finite(scale) and scale > 0 and scale or nil
  end
  table.sort(scales)
  return scales
end

---Whether one number of decimals would suit all of these estimates.
---@param rows { estimate: number?, se: number? }[]
---@return boolean
function digits.on_one_scale(rows)
  local scales = scales_of(rows)
  return #scales == 0 or scales[#scales] < 1000 * scales[1]
end

---One format for related estimates, their errors and their intervals. The middle error gets three
---digits, and the smallest at least two.
---@param rows { estimate: number?, se: number? }[]
---@param decimals integer? the user's choice
---@return mdiv.Show
function digits.for_estimates(rows, decimals)
  if decimals then
    return total(function(value)
      return math.abs(value) < 1e15 and digits.fixed(value, decimals) or digits.scientific(value)
    end)
  end
  local scales = scales_of(rows)
  decimals =
    math.max(decimals_for(scales[(#scales + 1) // 2] or 1, 3), decimals_for(scales[1] or 1, 2))
  return total(function(value)
    local text = decimals <= MAX_DECIMALS and digits.fixed(value, decimals)
    return text and #text <= MAX_WIDTH and text or digits.scientific(value)
  end)
end

---Likewise for a journal, which prints three decimals unless the errors call for others: enough to
---give the largest error two digits and the smallest one, or fewer if the middle one has four.
---@param rows { estimate: number?, se: number? }[]
---@param decimals integer? the user's choice
---@return mdiv.Show
function digits.for_journal(rows, decimals)
  local scales = scales_of(rows)
  local scale = scales[#scales // 2 + 1] or 0.1
  local least = math.max(decimals_for(scales[#scales] or 1, 2), decimals_for(scales[1] or 1, 1))
  local usual = math.max(math.min(decimals_for(scale, 3), 3), least)
  if not decimals and (usual > MAX_DECIMALS or scale >= 1e8) then
    return digits.for_estimates(rows)
  end
  return digits.for_estimates(rows, decimals or usual)
end

---A count, with commas between the thousands.
---@type mdiv.Show
digits.count = total(function(value)
  return (digits.fixed(value, 0):reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^,", ""))
end)

---A test statistic or an F.
---@type mdiv.Show
digits.statistic = total(function(value)
  return math.abs(value) < 1e7 and digits.fixed(value, 2) or digits.scientific(value)
end)

---@type mdiv.Show
digits.p = total(function(value)
  return value < 0.001 and "<0.001" or digits.fixed(value, 3)
end)

---@param level number such as 0.95
---@return string such as 95%
function digits.percent(level)
  return number.format("%.12g%%", 100 * level)
end

---@param show mdiv.Show
---@param low number?
---@param high number?
---@return string
function digits.interval(show, low, high)
  if not (low and high) then
    return digits.UNDEFINED
  end
  local open, close = low == -math.huge and "(" or "[", high == math.huge and ")" or "]"
  return ("%s%s, %s%s"):format(open, show(low), show(high), close)
end

---A confidence set: empty, an interval, two rays or the whole line.
---@param show mdiv.Show
---@param intervals number[][]?
---@return string
function digits.set(show, intervals)
  if not intervals then
    return digits.UNDEFINED
  end
  local pieces = {}
  for i, interval in ipairs(intervals) do
    pieces[i] = digits.interval(show, interval[1], interval[2])
  end
  local text = table.concat(pieces, " and ")
  return text == "" and "empty" or text == "(-inf, inf)" and "the whole line" or text
end

return digits
