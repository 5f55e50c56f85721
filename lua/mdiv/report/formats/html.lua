---One page that needs no other file, no script and no network.
local markup = require("mdiv.report.markup")
local style = require("mdiv.report.style")
local svg = require("mdiv.report.plot.svg")

local element, text = markup.element, markup.text

local html = {}

local HEAD = [[
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'">]]

---@param items string[][]
---@param class string
---@return string
local function definitions(items, class)
  local entries = {}
  for i, item in ipairs(items) do
    entries[i] = element("div", nil, text("dt", nil, item[1]) .. text("dd", nil, item[2]))
  end
  return element("dl", { class = class }, entries)
end

---A browser would break a narrow cell at the hyphen of 1.2e-4.
---@param content string
---@param align string?
---@return string
local function table_cell(content, align)
  local escaped = markup.escape(content):gsub("%d%.?%d*e%-%d+", "<span>%0</span>")
  return element("td", { class = align }, escaped)
end

local set = {}

function set.facts(block)
  return definitions(block.items, "facts")
end

function set.terms(block)
  return definitions(block.items, "terms")
end

function set.table(block)
  local headings, bodies = {}, {}
  for j, column in ipairs(block.columns) do
    headings[j] = text("th", { class = column.align, scope = "col" }, column.heading)
  end
  for i, row in ipairs(block.rows) do
    if i == 1 or row.group then
      bodies[#bodies + 1] = {}
    end
    local body, cells = bodies[#bodies], {}
    if row.group and row.group ~= "" then
      body[1] =
        element("tr", nil, text("th", { colspan = #headings, scope = "rowgroup" }, row.group))
    end
    for j, cell in ipairs(row) do
      cells[j] = table_cell(cell, block.columns[j].align)
    end
    body[#body + 1] = element("tr", { class = row.strong and "strong" }, table.concat(cells))
  end
  local parts = { element("thead", nil, element("tr", nil, table.concat(headings))) }
  for i, body in ipairs(bodies) do
    parts[i + 1] = element("tbody", nil, body)
  end
  return element("div", { class = "scroll", tabindex = 0 }, element("table", nil, parts))
end

function set.journal(block)
  return require("mdiv.report.formats.journal.html")(block)
end

function set.paragraph(block)
  return text("p", nil, block.text)
end

function set.list(block)
  local items = {}
  for i, item in ipairs(block.items) do
    items[i] = text("li", nil, item)
  end
  return element("ul", nil, items)
end

---@param block table
---@return string?
local function figure(block)
  local picture = block.draw()
  return picture
    and element(
      "figure",
      nil,
      { text("h2", nil, block.title), svg.render(picture), text("figcaption", nil, block.caption) }
    )
end

---@param block mdiv.DocumentBlock
---@return string
local function section(block)
  local parts = { block.title and text("h2", nil, block.title) }
  parts[#parts + 1] = set[block.type](block)
  parts[#parts + 1] = block.caption and text("p", { class = "caption" }, block.caption)
  return element("section", { class = block.tone }, parts)
end

---@param document mdiv.Document
---@return string
function html.render(document)
  local body, figures = { document.title and text("h1", nil, document.title) }, {}
  body[#body + 1] = document.subtitle and element("p", nil, text("code", nil, document.subtitle))
  for i, block in ipairs(document.blocks) do
    if block.type == "figure" then
      figures[#figures + 1] = figure(block)
    else
      body[#body + 1] = section(block)
    end
    -- A run of figures shares one grid.
    if #figures > 0 and (document.blocks[i + 1] or {}).type ~= "figure" then
      body[#body + 1], figures = element("div", { class = "figures" }, figures), {}
    end
  end
  local page = element("html", { lang = "en" }, {
    element("head", nil, {
      HEAD,
      element("style", nil, style.sheet()),
      text("title", nil, document.title or "Estimates"),
    }),
    element("body", nil, element("main", nil, body)),
  })
  return "<!DOCTYPE html>\n" .. page .. "\n"
end

return html
