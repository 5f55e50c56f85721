---Reduces any number of points to few enough to draw.
local bins = {}

local MOST_POINTS, BINS, SAMPLE = 250, 50, 20000

---Rows of one instrument group share a point up to rounding: this share of the range is equality.
local RESOLUTION = 1e-6

---@class mdiv.Bin
---@field x number
---@field y number
---@field weight number

---The weighted means of the rows that share a key, in order of first appearance.
---@param key_of fun(x: number, y: number): any
---@return mdiv.Bin[]? nil when there are more than MOST_POINTS keys
local function pool(xs, ys, weights, key_of)
  local by_key, points = {}, {}
  for i = 1, #xs do
    local x, y, weight = xs[i], ys[i], weights and weights[i] or 1
    local key = key_of(x, y)
    local point = by_key[key]
    if not point then
      if #points == MOST_POINTS then
        return nil
      end
      point = { x = 0, y = 0, weight = 0 }
      by_key[key], points[#points + 1] = point, point
    end
    point.x, point.y, point.weight =
      point.x + weight * x, point.y + weight * y, point.weight + weight
  end
  for _, point in ipairs(points) do
    point.x, point.y = point.x / point.weight, point.y / point.weight
  end
  return points
end

---@return number[] up to SAMPLE of the values, in rising order
local function sorted_sample(values)
  local sample, count = {}, math.min(#values, SAMPLE)
  for i = 1, count do
    -- Steps of the golden ratio do not fall in with any period that the rows may have.
    sample[i] = values[count < SAMPLE and i or math.floor(i * 0.6180339887498949 % 1 * #values) + 1]
  end
  table.sort(sample)
  return sample
end

---@param sample number[] sorted
---@return number the distance within which two values are one
local function grain(sample)
  local range = sample[#sample] - sample[1]
  return range > 0 and range * RESOLUTION or 1
end

---The distinct points if they are few, and otherwise the means in bins of x with about equally
---many rows. Each argument is an array or a column.
---@param xs number[]
---@param ys number[]
---@param weights number[]?
---@return mdiv.Bin[] points
---@return boolean binned
function bins.reduce(xs, ys, weights)
  local sample = sorted_sample(xs)
  local x_grain, y_grain = grain(sample), grain(sorted_sample(ys))
  local distinct = pool(xs, ys, weights, function(x, y)
    return (x / x_grain + 0.5) // 1 / RESOLUTION * 8 + (y / y_grain + 0.5) // 1
  end)
  if distinct then
    return distinct, false
  end
  local binned = pool(xs, ys, weights, function(x)
    local low, high = 1, BINS
    while low < high do
      local middle = (low + high) // 2
      if x <= sample[middle * #sample // BINS] + x_grain then
        high = middle
      else
        low = middle + 1
      end
    end
    return low
  end)
  return binned, true
end

return bins
