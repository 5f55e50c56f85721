---A picture as a PDF file of one page, cropped to it, for LaTeX's \includegraphics.
local helvetica = require("mdiv.report.plot.helvetica")
local list = require("mdiv.list")
local number = require("mdiv.number")
local unicode = require("mdiv.unicode")

local format = number.format

local pdf = {}

local POINTS_PER_PIXEL = 0.75

---A Bézier curve is a quarter of a circle when its handles are this share of the radius.
local HANDLE = 0.5523

---The font's codes from here to 255 go to the glyphs beyond ASCII, in the order that they are met.
local FIRST_FREE_CODE = 128

---@class mdiv.PdfPage
---@field font_size number
---@field glyphs string[] the names of those beyond ASCII
---@field glyph_widths integer[]
---@field opacities number[]
---@field lacking string[] the characters that became question marks

---@generic T
---@param items T[]
---@param item T
---@return integer position of the item, which is added if it is new
local function enrol(items, item)
  local position = list.position(items, item) or #items + 1
  items[position] = item
  return position
end

---@param page mdiv.PdfPage
---@param text string printable
---@return string codes in hexadecimal, which needs no escapes
---@return number width in pixels
local function encode(page, text)
  local total = 0
  local codes = unicode.map(text, function(character, code)
    local width, name = helvetica.glyph(character)
    if name and (FIRST_FREE_CODE + #page.glyphs <= 255 or list.position(page.glyphs, name)) then
      local position = enrol(page.glyphs, name)
      code, page.glyph_widths[position] = FIRST_FREE_CODE + position - 1, width
    elseif name or not width then
      enrol(page.lacking, character)
      code, width = ("?"):byte(), helvetica.glyph("?")
    end
    total = total + width
    return ("%02X"):format(code)
  end)
  return codes, total * page.font_size / 1000
end

local draw = {}

function draw.line(shape)
  local text = "%.2f w [%s] 0 d %.2f %.2f m %.2f %.2f l S"
  return format(text, shape.width, shape.dash or "", shape.x1, shape.y1, shape.x2, shape.y2)
end

function draw.circle(shape)
  local x, y, dx, dy = shape.x, shape.y, shape.radius, 0
  local steps = { format("%.2f %.2f m", x + dx, y) }
  for _ = 1, 4 do
    local next_dx, next_dy = -dy, dx
    steps[#steps + 1] = format("%.2f %.2f", x + dx + HANDLE * next_dx, y + dy + HANDLE * next_dy)
    steps[#steps + 1] = format("%.2f %.2f", x + next_dx + HANDLE * dx, y + next_dy + HANDLE * dy)
    steps[#steps + 1] = format("%.2f %.2f c", x + next_dx, y + next_dy)
    dx, dy = next_dx, next_dy
  end
  return table.concat(steps, " ") .. " f"
end

function draw.polygon(shape)
  local steps = {}
  for i, corner in ipairs(shape.corners) do
    steps[i] = format("%.2f %.2f %s", corner[1], corner[2], i == 1 and "m" or "l")
  end
  return table.concat(steps, " ") .. " f"
end

local SHARE_BEFORE_ANCHOR = { start = 0, middle = 0.5, ["end"] = 1 }

---The page's y axis is turned over to run down as the picture's does, so the type is turned back.
function draw.text(shape, page)
  local codes, width = encode(page, shape.text)
  local x = shape.x - width * SHARE_BEFORE_ANCHOR[shape.anchor]
  return format("BT /F %g Tf 1 0 0 -1 %.2f %.2f Tm <%s> Tj ET", page.font_size, x, shape.y, codes)
end

---@param page mdiv.PdfPage
---@param shape mdiv.PictureShape
---@return string
local function paint(page, shape)
  local rgb = shape.color:sub(2):gsub("%x%x", function(hex)
    return format("%.3f ", tonumber(hex, 16) / 255)
  end)
  local state = shape.opacity and ("/O%d gs "):format(enrol(page.opacities, shape.opacity)) or ""
  local color = rgb .. (shape.type == "line" and "RG" or "rg")
  return ("q %s%s %s Q"):format(state, color, draw[shape.type](shape, page))
end

---@param page mdiv.PdfPage
---@return string
local function font_of(page)
  local widths, names = {}, {}
  for code = 32, FIRST_FREE_CODE - 1 do
    widths[#widths + 1] = helvetica.glyph(string.char(code)) or 0
  end
  list.append(widths, page.glyph_widths)
  for i, name in ipairs(page.glyphs) do
    names[i] = "/" .. name
  end
  local text = "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica\n"
    .. "/Encoding << /BaseEncoding /WinAnsiEncoding /Differences [%d %s] >>\n"
    .. "/FirstChar 32 /LastChar %d /Widths [%s] >>"
  local last = FIRST_FREE_CODE - 1 + #names
  return text:format(FIRST_FREE_CODE, table.concat(names, " "), last, table.concat(widths, " "))
end

---@param page mdiv.PdfPage
---@param picture mdiv.Picture
---@return string
local function page_object(page, picture)
  local states = {}
  for i, opacity in ipairs(page.opacities) do
    states[i] = format("/O%d << /ca %.2f /CA %.2f >>", i, opacity, opacity)
  end
  local text = "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 %.2f %.2f] /Contents 4 0 R\n"
    .. "/Resources << /Font << /F 5 0 R >> /ExtGState << %s >> >> >>"
  local width, height = picture.width * POINTS_PER_PIXEL, picture.height * POINTS_PER_PIXEL
  return format(text, width, height, table.concat(states, " "))
end

---The objects, numbered from 1, and the table of their places in the file.
---@param objects string[] the catalogue first
---@return string
local function assemble(objects)
  local parts, places = { "%PDF-1.4\n" }, { "0000000000 65535 f \n" }
  local size = #parts[1]
  for i, object in ipairs(objects) do
    parts[i + 1] = ("%d 0 obj\n%s\nendobj\n"):format(i, object)
    places[i + 1], size = ("%010d 00000 n \n"):format(size), size + #parts[i + 1]
  end
  local ending = "xref\n0 %d\n%strailer\n<< /Size %d /Root 1 0 R >>\nstartxref\n%d\n%%%%EOF\n"
  return table.concat(parts) .. ending:format(#places, table.concat(places), #places, size)
end

---@param picture mdiv.Picture
---@return string file
---@return string? lacking the characters that the font lacks, which are shown as question marks
function pdf.render(picture)
  local page =
    { font_size = picture.font_size, glyphs = {}, glyph_widths = {}, opacities = {}, lacking = {} }
  local scale = POINTS_PER_PIXEL
  local steps = { format("%g 0 0 %g 0 %.2f cm", scale, -scale, picture.height * scale) }
  for i, shape in ipairs(picture.shapes) do
    steps[i + 1] = paint(page, shape)
  end
  local content = table.concat(steps, "\n")
  local file = assemble({
    "<< /Type /Catalog /Pages 2 0 R >>",
    "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
    page_object(page, picture),
    ("<< /Length %d >>\nstream\n%s\nendstream"):format(#content, content),
    font_of(page),
  })
  return file, page.lacking[1] and table.concat(page.lacking)
end

return pdf
