---A histogram of an instrument, with the first stage over it on a scale of its own.
local axis = require("mdiv.report.plot.axis")
local chart = require("mdiv.report.plot.chart")

local first_stage = {}

local HEIGHT = 240

---@class mdiv.FirstStagePlot
---@field title string
---@field label string of the instrument
---@field line_label string
---@field picture { low: number, high: number, shares: number[], first_stage: number[] }

---@param spec mdiv.FirstStagePlot
---@return mdiv.Picture
function first_stage.draw(spec)
  local picture = spec.picture
  local x = axis.covering({ picture.low, picture.high }, spec.label)
  local y = axis.covering({ 0, table.unpack(picture.shares) }, "Share of rows (bars)")
  local right = axis.covering(picture.first_stage, spec.line_label .. " (line)")
  y.low = 0
  local plot = chart.new({ title = spec.title, x = x, y = y, right = right, height = HEIGHT })
  local width, points = (picture.high - picture.low) / #picture.shares, {}
  for bin, share in ipairs(picture.shares) do
    local middle = picture.low + (bin - 0.5) * width
    if share > 0 then
      plot:box(
        middle - 0.45 * width,
        0,
        middle + 0.45 * width,
        share,
        { color = chart.colors.faint, opacity = 0.7 }
      )
    end
    points[bin] = { middle, plot:from_right(picture.first_stage[bin]) }
  end
  local style = { color = chart.colors.accent, width = 2.5, radius = 1.25 }
  for bin = 2, #points do
    plot:line(points[bin - 1][1], points[bin - 1][2], points[bin][1], points[bin][2], style)
    plot:point(points[bin][1], points[bin][2], style)
  end
  return plot:picture()
end

return first_stage
