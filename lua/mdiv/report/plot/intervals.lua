---Estimates with their intervals, one to a row.
local axis = require("mdiv.report.plot.axis")
local chart = require("mdiv.report.plot.chart")
local digits = require("mdiv.report.digits")
local list = require("mdiv.list")

local intervals = {}

local ROW_HEIGHT, ROW_GAP, LEAST_HEIGHT = 22, 5, 250

---@class mdiv.IntervalRow
---@field label string
---@field estimate number?
---@field pieces number[][] low and high ends, which may be infinite
---@field strong boolean?

---An arrowhead at the edge, for a set that has no end on that side.
---@param plot mdiv.Chart
---@param row integer
---@param tip number
---@param other_edge number
---@param style mdiv.Style
local function arrow(plot, row, tip, other_edge, style)
  local base, half = tip + (other_edge - tip) / 40, 4.5 * #plot.spec.y.ticks / plot.spec.height
  plot:polygon({ { tip, row }, { base, row - half }, { base, row + half } }, style)
end

---@param title string
---@param x_label string
---@param rows mdiv.IntervalRow[]
---@param band number[]? the ends of a range to shade
---@return mdiv.Picture? picture nil when there are no rows
function intervals.draw(title, x_label, rows, band)
  if #rows == 0 then
    return nil
  end
  local labels, values, row_height = {}, list.copy(band), ROW_HEIGHT
  for i, row in ipairs(rows) do
    labels[i], values[#values + 1] = row.label, row.estimate
    row_height = math.max(row_height, chart.tick_height(row.label) + ROW_GAP)
    for _, piece in ipairs(row.pieces) do
      list.append(values, piece)
    end
  end
  local x, y = axis.covering(values, x_label), axis.rows(labels)
  local height = math.max(#rows * row_height, math.min(LEAST_HEIGHT, 2 * #rows * ROW_HEIGHT))
  local plot = chart.new({ title = title, x = x, y = y, height = height })
  if band then
    plot:box(band[1], y.low, band[2], y.high, { color = chart.colors.faint, opacity = 0.2 })
  end
  plot:line(0, y.low, 0, y.high, { color = chart.colors.faint, dash = "4 3" })
  for i, row in ipairs(rows) do
    local style = row.strong and { color = chart.colors.accent, width = 3, radius = 5 }
      or { width = 1.6 }
    for _, piece in ipairs(row.pieces) do
      plot:line(piece[1], i, piece[2], i, style)
      if piece[1] < x.low then
        arrow(plot, i, x.low, x.high, style)
      end
      if piece[2] > x.high then
        arrow(plot, i, x.high, x.low, style)
      end
    end
    if digits.is_finite(row.estimate) then
      plot:point(row.estimate, i, style)
    end
  end
  return plot:picture()
end

return intervals
