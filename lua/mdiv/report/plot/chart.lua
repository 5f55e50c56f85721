---A chart in SVG: two axes, and marks placed in the data's own units. The result is a whole SVG
---file, with no ids or style sheet, so that any number of them can also stand in one page.
local list = require("mdiv.list")
local markup = require("mdiv.report.markup")
local number = require("mdiv.number")
local unicode = require("mdiv.unicode")

local element = markup.element

local chart = {}

---Told apart by readers who confuse red and green.
chart.colors = {
  accent = "#1f5fa8",
  contrast = "#c2570c",
  plain = "#4a5568",
  faint = "#9aa4b2",
  grid = "#e6e9ee",
}

---In pixels. The width is small enough that the type can still be read on a telephone.
local WIDTH, FONT_SIZE, CHARACTER, LINE, MARGIN = 460, 13, 7.4, 19, 8
local LONGEST_TICK = 30

---@class mdiv.Style
---@field color string?
---@field width number? of a line
---@field dash string? an SVG dash pattern
---@field radius number? of a point
---@field opacity number?

---@class mdiv.Chart
local Chart = {}
Chart.__index = Chart

---@param text string
---@param pixels number
---@return string
local function fitted(text, pixels)
  return unicode.excerpt(text, math.floor(pixels / CHARACTER))
end

---`height` is that of the plotting area, in pixels.
---@param spec { title: string, x: mdiv.Axis, y: mdiv.Axis, height: number }
---@return mdiv.Chart
function chart.new(spec)
  local tick_width = 0
  for _, tick in ipairs(spec.y.ticks) do
    tick_width = math.max(tick_width, unicode.width(fitted(tick.text, LONGEST_TICK * CHARACTER)))
  end
  local top = MARGIN + (spec.y.label and LINE or 0)
  return setmetatable({
    spec = spec,
    left = 2 * MARGIN + tick_width * CHARACTER,
    right = WIDTH - 2 * MARGIN,
    top = top,
    bottom = top + spec.height,
    marks = {},
    keys = {},
  }, Chart)
end

---@param axis mdiv.Axis
---@param value number
---@return number from 0 to 1 for a value that is in range
local function share(axis, value)
  return math.max(-1e6, math.min((value - axis.low) / (axis.high - axis.low), 1e6))
end

---The pixel of a point, which is moved to the edge if it lies outside.
---@param across number share of the width
---@param up number share of the height
---@return number, number
function Chart:pixel(across, up)
  across, up = math.max(0, math.min(across, 1)), math.max(0, math.min(up, 1))
  return self.left + across * (self.right - self.left), self.bottom + up * (self.top - self.bottom)
end

---@param x number
---@param y number
---@return number, number
function Chart:place(x, y)
  return self:pixel(share(self.spec.x, x), share(self.spec.y, y))
end

---@param style mdiv.Style
---@return string
local function stroke(x1, y1, x2, y2, style)
  return element("line", {
    x1 = x1,
    y1 = y1,
    x2 = x2,
    y2 = y2,
    stroke = style.color or chart.colors.plain,
    stroke_width = style.width or 1,
    stroke_dasharray = style.dash,
    opacity = style.opacity,
  })
end

---@param anchor "start"|"middle"|"end"
---@return string
local function label(x, y, anchor, text)
  return markup.text("text", { x = x, y = y, text_anchor = anchor }, text)
end

---A line, cut off at the edges. An end may be infinite if the line is level or upright.
---@param style mdiv.Style
function Chart:line(x1, y1, x2, y2, style)
  local from = { share(self.spec.x, x1), share(self.spec.y, y1) }
  local step = { share(self.spec.x, x2) - from[1], share(self.spec.y, y2) - from[2] }
  local enter, leave = 0, 1
  for i = 1, 2 do
    if step[i] ~= 0 then
      local at_zero, at_one = -from[i] / step[i], (1 - from[i]) / step[i]
      enter = math.max(enter, math.min(at_zero, at_one))
      leave = math.min(leave, math.max(at_zero, at_one))
    elseif from[i] < 0 or from[i] > 1 then
      return
    end
  end
  if enter <= leave then
    x1, y1 = self:pixel(from[1] + enter * step[1], from[2] + enter * step[2])
    x2, y2 = self:pixel(from[1] + leave * step[1], from[2] + leave * step[2])
    table.insert(self.marks, stroke(x1, y1, x2, y2, style))
  end
end

---@param style mdiv.Style
function Chart:point(x, y, style)
  local cx, cy = self:place(x, y)
  local color = style.color or chart.colors.plain
  table.insert(
    self.marks,
    element(
      "circle",
      { cx = cx, cy = cy, r = style.radius or 3.5, fill = color, opacity = style.opacity }
    )
  )
end

---A filled shape, such as a histogram's bar.
---@param corners { [1]: number, [2]: number }[] x and y of each
---@param style mdiv.Style
function Chart:polygon(corners, style)
  local points = {}
  for i, corner in ipairs(corners) do
    points[i] = number.format("%.1f,%.1f", self:place(corner[1], corner[2]))
  end
  local color = style.color or chart.colors.plain
  table.insert(
    self.marks,
    element(
      "polygon",
      { points = table.concat(points, " "), fill = color, opacity = style.opacity }
    )
  )
end

---Names a style of line in the legend, which stands under the chart.
---@param text string
---@param style mdiv.Style
function Chart:key(text, style)
  table.insert(self.keys, { text = fitted(text, WIDTH / 2 - 5 * MARGIN), style = style })
end

---@param parts string[] to add to
function Chart:draw_axes(parts)
  local x, y, grid = self.spec.x, self.spec.y, { color = chart.colors.grid }
  local free_from = 0
  for _, tick in ipairs(x.ticks) do
    local at, half = self:place(tick.at, y.low), unicode.width(tick.text) * CHARACTER / 2
    parts[#parts + 1] = stroke(at, self.top, at, self.bottom, grid)
    if at - half >= free_from and at + half <= WIDTH then
      parts[#parts + 1] = label(at, self.bottom + LINE - 2, "middle", tick.text)
      free_from = at + half + MARGIN
    end
  end
  for _, tick in ipairs(y.ticks) do
    local _, at = self:place(x.low, tick.at)
    parts[#parts + 1] = stroke(self.left, at, self.right, at, grid)
    parts[#parts + 1] =
      label(self.left - MARGIN, at + 4.5, "end", fitted(tick.text, LONGEST_TICK * CHARACTER))
  end
  parts[#parts + 1] = stroke(self.left, self.bottom, self.right, self.bottom, {})
  if x.label then
    local text = fitted(x.label, self.right - self.left)
    parts[#parts + 1] = label((self.left + self.right) / 2, self.bottom + 2 * LINE, "middle", text)
  end
  if y.label then
    parts[#parts + 1] = label(MARGIN, LINE - 3, "start", fitted(y.label, WIDTH - 2 * MARGIN))
  end
end

---@return string
function Chart:svg()
  local parts = {
    markup.text("title", nil, self.spec.title),
    element("rect", { width = "100%", height = "100%", fill = "#fff" }),
  }
  self:draw_axes(parts)
  list.append(parts, self.marks)
  local baseline = self.bottom + 2 * LINE
  for i, key in ipairs(self.keys) do
    local x = MARGIN + (i - 1) % 2 * WIDTH / 2
    baseline = baseline + i % 2 * LINE + (i == 1 and MARGIN / 2 or 0)
    parts[#parts + 1] = stroke(x, baseline - 4.5, x + 3 * MARGIN, baseline - 4.5, key.style)
    parts[#parts + 1] = label(x + 4 * MARGIN, baseline, "start", key.text)
  end
  local height = math.ceil(baseline + MARGIN)
  return element("svg", {
    xmlns = "http://www.w3.org/2000/svg",
    viewBox = ("0 0 %d %d"):format(WIDTH, height),
    width = WIDTH,
    height = height,
    role = "img",
    font_family = "system-ui, sans-serif",
    font_size = FONT_SIZE,
    fill = "#1d2430",
  }, parts) .. "\n"
end

return chart
