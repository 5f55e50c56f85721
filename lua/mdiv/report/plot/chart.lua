---A chart: two axes, and marks placed in the data's own units. It becomes a picture, a list of
---shapes that svg.lua and pdf.lua can each write. A long label wraps, and is never cut.
local list = require("mdiv.list")
local palette = require("mdiv.report.palette")
local unicode = require("mdiv.unicode")

local chart = {}

chart.colors = palette.light

---In pixels. The width is small enough that the type can still be read on a telephone.
local WIDTH, FONT_SIZE, CHARACTER, LINE, MARGIN = 460, 13, 7.4, 15, 8
local WIDEST_TICK, MIDDLE_TO_BASELINE = 200, 4.5

---In pixels from the top left corner. Its other fields are those of its type.
---@class mdiv.PictureShape
---@field type "line"|"circle"|"polygon"|"text"
---@field color string
---@field opacity number?

---@class mdiv.Picture
---@field title string
---@field width integer
---@field height integer
---@field font_size number
---@field shapes mdiv.PictureShape[] each is painted over those before it

---@class mdiv.Style
---@field color string?
---@field width number? of a line
---@field dash string? the lengths of a dash and a gap, such as "4 3"
---@field radius number? of a point
---@field opacity number?

---@class mdiv.Chart
local Chart = {}
Chart.__index = Chart

---Breaks at spaces, and a name that is too long for a line after an underscore or the like.
---@param text string
---@param pixels number
---@return string[] lines
local function wrapped(text, pixels)
  local columns, lines = math.floor(pixels / CHARACTER), { "" }
  for piece in unicode.printable(text):gmatch("[^ _:*]*[ _:*]*") do
    for _, part in ipairs(unicode.chop(piece, columns + 1)) do
      local longer = lines[#lines] .. part
      if lines[#lines] == "" or unicode.width(longer:match("^(.-) *$")) <= columns then
        lines[#lines] = longer
      else
        lines[#lines], lines[#lines + 1] = lines[#lines]:match("^(.-) *$"), part
      end
    end
  end
  return lines
end

---@param text string
---@return number pixels that it needs as the label of a tick on the y axis
function chart.tick_height(text)
  return #wrapped(text, WIDEST_TICK) * LINE
end

---@param ticks { text: string }[]
---@return number pixels
local function widest(ticks)
  local columns = 0
  for _, tick in ipairs(ticks) do
    for _, line in ipairs(wrapped(tick.text, WIDEST_TICK)) do
      columns = math.max(columns, unicode.width(line))
    end
  end
  return columns * CHARACTER
end

---`height` is that of the plotting area, in pixels. `right` is a second scale beside y.
---@param spec { title: string, x: mdiv.Axis, y: mdiv.Axis, right: mdiv.Axis?, height: number }
---@return mdiv.Chart
function chart.new(spec)
  local room = (spec.right and WIDTH / 2 or WIDTH) - 2 * MARGIN
  local heading = spec.y.label and wrapped(spec.y.label, room) or {}
  local right_heading = spec.right and wrapped(spec.right.label, room) or {}
  local top = 1.5 * MARGIN + math.max(#heading, #right_heading) * LINE
  return setmetatable({
    spec = spec,
    heading = heading,
    right_heading = right_heading,
    left = 2 * MARGIN + widest(spec.y.ticks),
    right = WIDTH - 2 * MARGIN - widest(spec.right and spec.right.ticks or {}),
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

---@param value number on the right-hand scale
---@return number y of the same height
function Chart:from_right(value)
  local y = self.spec.y
  return y.low + share(self.spec.right, value) * (y.high - y.low)
end

---@param style mdiv.Style
---@return mdiv.PictureShape
local function stroke(x1, y1, x2, y2, style)
  return {
    type = "line",
    x1 = x1,
    y1 = y1,
    x2 = x2,
    y2 = y2,
    color = style.color or chart.colors.plain,
    width = style.width or 1,
    dash = style.dash,
    opacity = style.opacity,
  }
end

---Adds lines of text, of which the first has its baseline at y.
---@param shapes mdiv.PictureShape[]
---@param anchor "start"|"middle"|"end"
---@param lines string[]
---@return number y for a next line
local function write(shapes, x, y, anchor, lines)
  for _, text in ipairs(lines) do
    shapes[#shapes + 1] =
      { type = "text", x = x, y = y, anchor = anchor, text = text, color = chart.colors.ink }
    y = y + LINE
  end
  return y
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
  x, y = self:place(x, y)
  table.insert(self.marks, {
    type = "circle",
    x = x,
    y = y,
    radius = style.radius or 3.5,
    color = style.color or chart.colors.plain,
    opacity = style.opacity,
  })
end

---A filled shape.
---@param corners { [1]: number, [2]: number }[] x and y of each
---@param style mdiv.Style
function Chart:polygon(corners, style)
  local pixels = {}
  for i, corner in ipairs(corners) do
    pixels[i] = { self:place(corner[1], corner[2]) }
  end
  local color = style.color or chart.colors.plain
  table.insert(
    self.marks,
    { type = "polygon", corners = pixels, color = color, opacity = style.opacity }
  )
end

---@param style mdiv.Style
function Chart:box(x1, y1, x2, y2, style)
  self:polygon({ { x1, y1 }, { x1, y2 }, { x2, y2 }, { x2, y1 } }, style)
end

---Names a style of line in the legend, which stands under the chart.
---@param text string
---@param style mdiv.Style
function Chart:key(text, style)
  table.insert(self.keys, { lines = wrapped(text, WIDTH / 2 - 5 * MARGIN), style = style })
end

---@param shapes mdiv.PictureShape[] to add to
function Chart:draw_right_axis(shapes)
  shapes[#shapes + 1] = stroke(self.right, self.top, self.right, self.bottom, {})
  for _, tick in ipairs(self.spec.right.ticks) do
    local _, at = self:pixel(1, share(self.spec.right, tick.at))
    shapes[#shapes + 1] = stroke(self.right - MARGIN / 2, at, self.right, at, {})
    write(shapes, self.right + MARGIN, at + MIDDLE_TO_BASELINE, "start", { tick.text })
  end
  write(shapes, WIDTH - MARGIN, LINE + 1, "end", self.right_heading)
end

---@param shapes mdiv.PictureShape[] to add to
---@return number y of the baseline of a next line of text
function Chart:draw_axes(shapes)
  local x, y, grid = self.spec.x, self.spec.y, { color = chart.colors.grid }
  local free_from, baseline = 0, self.bottom + LINE + 2
  for _, tick in ipairs(x.ticks) do
    local at, half = self:place(tick.at, y.low), unicode.width(tick.text) * CHARACTER / 2
    shapes[#shapes + 1] = stroke(at, self.top, at, self.bottom, grid)
    if at - half >= free_from and at + half <= WIDTH then
      write(shapes, at, baseline, "middle", { tick.text })
      free_from = at + half + MARGIN / 2
    end
  end
  for _, tick in ipairs(y.ticks) do
    local _, at = self:place(x.low, tick.at)
    local lines = wrapped(tick.text, WIDEST_TICK)
    shapes[#shapes + 1] = stroke(self.left, at, self.right, at, grid)
    local first = at + MIDDLE_TO_BASELINE - (#lines - 1) * LINE / 2
    write(shapes, self.left - MARGIN, first, "end", lines)
  end
  if self.spec.right then
    self:draw_right_axis(shapes)
  end
  shapes[#shapes + 1] = stroke(self.left, self.bottom, self.right, self.bottom, {})
  write(shapes, MARGIN, LINE + 1, "start", self.heading)
  baseline = baseline + (#x.ticks > 0 and LINE + MARGIN / 2 or 0)
  local lines, half = x.label and wrapped(x.label, WIDTH - 2 * MARGIN) or {}, 0
  for _, line in ipairs(lines) do
    half = math.max(half, unicode.width(line) * CHARACTER / 2)
  end
  local middle = math.min(math.max((self.left + self.right) / 2, half), WIDTH - half)
  return write(shapes, middle, baseline, "middle", lines)
end

---Two keys to a row.
---@param shapes mdiv.PictureShape[] to add to
---@param baseline number
---@return number y of the baseline of a next line of text
function Chart:draw_legend(shapes, baseline)
  local below = baseline
  for i, key in ipairs(self.keys) do
    local x = MARGIN + (i - 1) % 2 * WIDTH / 2
    baseline = i % 2 == 1 and below + MARGIN * 0.75 or baseline
    local middle = baseline - MIDDLE_TO_BASELINE
    shapes[#shapes + 1] = stroke(x, middle, x + 3 * MARGIN, middle, key.style)
    below = math.max(below, write(shapes, x + 4 * MARGIN, baseline, "start", key.lines))
  end
  return below
end

---@return mdiv.Picture
function Chart:picture()
  local shapes = {}
  local baseline = self:draw_axes(shapes)
  baseline = self:draw_legend(list.append(shapes, self.marks), baseline)
  return {
    title = self.spec.title,
    width = WIDTH,
    height = math.ceil(baseline - LINE + MARGIN),
    font_size = FONT_SIZE,
    shapes = shapes,
  }
end

return chart
