---One page that needs no other file, no script and no network.
local markup = require("mdiv.report.markup")

local element, text = markup.element, markup.text

local html = {}

local HEAD = [[
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { margin: 0; background: #fff; color: #1d2430; font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 60rem; margin: 0 auto; padding: 2rem 1rem 3rem; overflow-wrap: anywhere; }
h1 { margin: 0 0 .3rem; font-size: 1.6rem; line-height: 1.25; }
h2 { margin: 0 0 .4rem; font-size: 1.05rem; }
p, ul, dl, figure { margin: 0; }
ul { padding-left: 1.2rem; }
li + li { margin-top: .3rem; }
code { font: .9rem/1.4 ui-monospace, monospace; color: #4a5568; }
section, .figures { margin-top: 1.6rem; }
.caption, figcaption { margin-top: .4rem; font-size: .87rem; color: #4a5568; }
.advice, .warning { padding: .7rem 1rem; border-left: 4px solid #1f5fa8; background: #eef4fb; }
.warning { border-color: #b45309; background: #fdf5e9; }
.facts { display: flex; flex-wrap: wrap; gap: .6rem 2.2rem; }
.facts dt { font-size: .8rem; color: #4a5568; }
.facts dd { margin: 0; font-size: 1.2rem; font-weight: 600; }
.terms { display: grid; grid-template-columns: fit-content(15rem) 1fr; gap: .3rem 1rem; }
.terms div { display: contents; }
.terms dt { font-weight: 600; }
.terms dd { margin: 0; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .28rem .6rem; text-align: left; overflow-wrap: break-word; max-width: 22rem; }
thead th { border: solid #1d2430; border-width: 2px 0 1px; vertical-align: bottom; }
tbody { border-bottom: 1px solid #c5ccd6; }
tbody:last-child { border-bottom: 2px solid #1d2430; }
tbody th { font-weight: 400; font-style: italic; color: #4a5568; }
td:first-child:empty ~ td { padding-top: 0; line-height: 1.1; }
.right { text-align: right; }
.center { text-align: center; }
td.right, td span { white-space: nowrap; }
.strong { background: #eef4fb; font-weight: 600; }
.figures { display: grid; grid-template-columns: 1fr 1fr; gap: 1.6rem 2rem; }
svg { display: block; width: 100%; height: auto; }
@media (max-width: 44rem) {
  main { padding: 1rem .6rem; }
  h1 { font-size: 1.3rem; }
  .facts { column-gap: 1.2rem; }
  .figures, .terms { grid-template-columns: minmax(0, 1fr); }
  table { font-size: clamp(.66rem, 2.7vw, .9rem); }
  thead th { font-weight: 400; }
  th, td { padding: .25rem .15rem; }
  td.right { white-space: normal; }
}
@media print { section, figure { break-inside: avoid; } }
</style>]]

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
  return element("div", { class = "scroll" }, element("table", nil, parts))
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
  local svg = block.draw()
  return svg
    and element(
      "figure",
      nil,
      { text("h2", nil, block.title), svg, text("figcaption", nil, block.caption) }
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
    element("head", nil, { HEAD, text("title", nil, document.title or "Estimates") }),
    element("body", nil, element("main", nil, body)),
  })
  return "<!DOCTYPE html>\n" .. page .. "\n"
end

return html
