---A journal's table in HTML. The page's style sheet has the rules for its classes.
local layout = require("mdiv.report.journal.layout")
local markup = require("mdiv.report.markup")

local element, text = markup.element, markup.text

local MINUS = "\u{2212}"

---@param content string
---@return string
local function typeset(content)
  local signed =
    content:gsub("%f[%w-]%-%f[%d]", MINUS):gsub("%(%-inf,", "(" .. MINUS .. "\u{221E},")
  return markup.escape((signed:gsub(" inf%)", " \u{221E})")))
end

---A number is two boxes that meet at its point, as wide as the column's widest on each side.
---Stars hang outside them.
---@param cell mdiv.Cell
---@param widths integer[]
---@return string
local function set_cell(cell, widths)
  local stars = (cell.stars or "") ~= "" and text("sup", nil, cell.stars) or ""
  local whole, part = layout.sides(cell)
  if not whole then
    local pieces = typeset(cell.text):gsub("[%[(]?[^ ]*%d[^ ]*", "<span>%0</span>")
    return element("td", nil, pieces .. stars)
  end
  local function side(class, width, content)
    return element("span", { class = class, style = ("min-width:%dch"):format(width) }, content)
  end
  local sides = side("whole", widths[1], typeset(whole)) .. side("part", widths[3], part .. stars)
  return element("td", { class = "number" }, sides)
end

---@param block mdiv.Journal
---@return string
local function head(block)
  local lines = {}
  for level, line in ipairs(block.headings) do
    local cells, spreads = { element("td", nil, "") }, #line < block.columns
    for i, heading in ipairs(line) do
      local count = heading.last - heading.first + 1
      local attributes = { scope = "col", colspan = count > 1 and count }
      cells[i + 1] = element("th", attributes, text("div", nil, heading.text))
    end
    local class = spreads and level < #block.headings and "spans"
    lines[level] = element("tr", { class = class }, table.concat(cells))
  end
  return element("thead", nil, lines)
end

---@param block mdiv.Journal
---@return string
return function(block)
  local widths, bodies = {}, {}
  for place = 1, block.columns do
    widths[place] = { layout.number_widths(block.rows, place) }
  end
  for i, row in ipairs(block.rows) do
    bodies[#bodies + 1] = (i == 1 or row.ruled) and {} or nil
    local body, cells = bodies[#bodies], { text("th", { scope = "row" }, row.label) }
    if row.panel then
      local title = text("th", { colspan = block.columns + 1 }, row.panel)
      body[#body + 1] = element("tr", { class = "panel" }, title)
    end
    for place, cell in ipairs(row.cells) do
      cells[place + 1] = set_cell(cell, widths[place])
    end
    body[#body + 1] = element("tr", { class = row.under and "under" }, table.concat(cells))
  end
  local parts = { head(block) }
  if block.note ~= "" then
    table.insert(parts, 1, element("caption", nil, text("div", nil, block.note)))
  end
  for _, body in ipairs(bodies) do
    parts[#parts + 1] = element("tbody", nil, body)
  end
  return element(
    "div",
    { class = "scroll", tabindex = 0 },
    element("table", { class = "journal" }, parts)
  )
end
