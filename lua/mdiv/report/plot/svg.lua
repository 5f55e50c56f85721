---A picture as a whole SVG file. It has no ids or style sheet, so that any number of them can also
---stand in one page.
local markup = require("mdiv.report.markup")
local number = require("mdiv.number")
local palette = require("mdiv.report.palette")

local element = markup.element

local svg = {}

local draw = {}

function draw.line(shape)
  return element("line", {
    x1 = shape.x1,
    y1 = shape.y1,
    x2 = shape.x2,
    y2 = shape.y2,
    stroke = shape.color,
    stroke_width = shape.width,
    stroke_dasharray = shape.dash,
    opacity = shape.opacity,
  })
end

function draw.circle(shape)
  return element(
    "circle",
    { cx = shape.x, cy = shape.y, r = shape.radius, fill = shape.color, opacity = shape.opacity }
  )
end

function draw.polygon(shape)
  local points = {}
  for i, corner in ipairs(shape.corners) do
    points[i] = number.format("%.1f,%.1f", corner[1], corner[2])
  end
  return element(
    "polygon",
    { points = table.concat(points, " "), fill = shape.color, opacity = shape.opacity }
  )
end

function draw.text(shape)
  local attributes = { x = shape.x, y = shape.y, text_anchor = shape.anchor, fill = shape.color }
  return markup.text("text", attributes, shape.text)
end

---@param picture mdiv.Picture
---@return string
function svg.render(picture)
  local parts = {
    markup.text("title", nil, picture.title),
    element("rect", { width = "100%", height = "100%", fill = palette.light.paper }),
  }
  for _, shape in ipairs(picture.shapes) do
    parts[#parts + 1] = draw[shape.type](shape)
  end
  return element("svg", {
    xmlns = "http://www.w3.org/2000/svg",
    viewBox = ("0 0 %d %d"):format(picture.width, picture.height),
    width = picture.width,
    height = picture.height,
    role = "img",
    font_family = "system-ui, sans-serif",
    font_size = picture.font_size,
  }, parts) .. "\n"
end

return svg
