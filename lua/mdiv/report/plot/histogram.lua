---A histogram of draws, with an estimate and its interval.
local axis = require("mdiv.report.plot.axis")
local chart = require("mdiv.report.plot.chart")
local list = require("mdiv.list")

local histogram = {}

local HEIGHT, MOST_BINS = 230, 48

---Draws further than this many interquartile ranges from the quartiles would squeeze the rest.
local FENCE = 3

---@param spec table
---@return mdiv.Axis
local function x_axis(spec)
  local sorted = list.copy(spec.values)
  table.sort(sorted)
  local lower, upper = sorted[#sorted // 4 + 1], sorted[#sorted - #sorted // 4]
  local reach = upper > lower and FENCE * (upper - lower) or math.huge
  local low, high = math.max(sorted[1], lower - reach), math.min(sorted[#sorted], upper + reach)
  return axis.covering({ low, high, spec.estimate, table.unpack(spec.interval or {}) }, spec.label)
end

---@param values number[]
---@param x mdiv.Axis
---@return integer[] counts in bins of equal width
---@return integer outside
local function count_in_bins(values, x)
  local counts, outside = {}, 0
  for bin = 1, math.min(math.ceil(1.25 * math.sqrt(#values)) + 4, MOST_BINS) do
    counts[bin] = 0
  end
  for _, value in ipairs(values) do
    local bin = (value - x.low) / (x.high - x.low) * #counts // 1 + 1
    if counts[bin] then
      counts[bin] = counts[bin] + 1
    else
      outside = outside + 1
    end
  end
  return counts, outside
end

---@class mdiv.Histogram
---@field title string
---@field label string of the values
---@field values number[]
---@field estimate number
---@field interval number[]?
---@field interval_label string

---@param spec mdiv.Histogram
---@return mdiv.Picture? picture nil when there are no values
function histogram.draw(spec)
  if #spec.values == 0 then
    return nil
  end
  local x = x_axis(spec)
  local counts, outside = count_in_bins(spec.values, x)
  local label = outside > 0 and ("Draws (%d more lie off the scale)"):format(outside) or "Draws"
  local y = axis.covering({ 0, math.max(5, table.unpack(counts)) }, label)
  y.low = 0
  local plot = chart.new({ title = spec.title, x = x, y = y, height = HEIGHT })
  local width = (x.high - x.low) / #counts
  for bin, count in ipairs(counts) do
    local left, right = x.low + (bin - 0.95) * width, x.low + (bin - 0.05) * width
    if count > 0 then
      plot:box(left, 0, right, count, { color = chart.colors.faint })
    end
  end
  local solid = { color = chart.colors.accent, width = 2.5 }
  local dashed = { color = chart.colors.contrast, width = 2, dash = "6 4" }
  plot:line(spec.estimate, 0, spec.estimate, y.high, solid)
  plot:key("Estimate", solid)
  if spec.interval then
    for _, at in ipairs(spec.interval) do
      plot:line(at, 0, at, y.high, dashed)
    end
    plot:key(spec.interval_label, dashed)
  end
  return plot:picture()
end

return histogram
