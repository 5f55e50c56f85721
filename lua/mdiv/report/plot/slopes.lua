---A scatter of any number of points, with lines through the origin.
local axis = require("mdiv.report.plot.axis")
local bins = require("mdiv.report.plot.bins")
local chart = require("mdiv.report.plot.chart")

local slopes = {}

local HEIGHT, LARGEST_RADIUS, SMALLEST_RADIUS = 220, 5.5, 1.5

local LINES = {
  { color = chart.colors.accent, width = 2.2 },
  { color = chart.colors.contrast, width = 1.6, dash = "7 4" },
  { color = chart.colors.plain, width = 1.4, dash = "2 3" },
}

---@class mdiv.Slopes
---@field title string
---@field x { label: string, values: number[] }
---@field y { label: string, values: number[] }
---@field weights number[]?
---@field lines { label: string, slope: number }[] at most three, the chief one first

---@param spec mdiv.Slopes
---@return mdiv.Picture
function slopes.draw(spec)
  local points, binned = bins.reduce(spec.x.values, spec.y.values, spec.weights)
  local xs, ys, heaviest = {}, {}, 0
  for i, point in ipairs(points) do
    xs[i], ys[i], heaviest = point.x, point.y, math.max(heaviest, point.weight)
  end
  local x = axis.covering(xs, spec.x.label .. (binned and (" (%d bins)"):format(#points) or ""))
  local plot =
    chart.new({ title = spec.title, x = x, y = axis.covering(ys, spec.y.label), height = HEIGHT })
  for _, point in ipairs(points) do
    local radius = math.max(LARGEST_RADIUS * math.sqrt(point.weight / heaviest), SMALLEST_RADIUS)
    plot:point(point.x, point.y, { radius = radius, opacity = 0.4 })
  end
  for i, line in ipairs(spec.lines) do
    plot:line(x.low, line.slope * x.low, x.high, line.slope * x.high, LINES[i])
    plot:key(line.label, LINES[i])
  end
  return plot:picture()
end

return slopes
