---Markdown, with the pipe tables that GitHub and Pandoc read.
local unicode = require("mdiv.unicode")

local markdown = {}

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;" }
local RULE_ENDS = { left = { ":", "-" }, right = { "-", ":" }, center = { ":", ":" } }

---Escapes all that is syntax inside a line, and what would begin a list at its start. A bracket
---that opens a number, as in an interval, is harmless once a link's "](" is broken.
---@param text string
---@return string
local function escape(text)
  text = text:gsub("^ +", ""):gsub("[\\`*_|~#$^@]", "\\%0"):gsub("[&<>]", ENTITIES)
  text = text:gsub("%[%f[^%d%[-]", "\\["):gsub("%]([(:%[{])", "]\\%1")
  text = text:gsub("://", "\\://"):gsub("([Ww][Ww][Ww])%.", "%1\\.") -- or it is a link
  return (text:gsub("^[+-]%D", "\\%0"):gsub("^(%d+)([.)]%f[ \0])", "%1\\%2"))
end

---@param text string
---@return string
local function bold(text)
  return text:find("%S") and "**" .. escape(text):match("^.*%S") .. "**" or ""
end

---@param columns mdiv.TableColumn[]
---@param rows string[][] already escaped; the first is the header
---@return string
local function pipe_table(columns, rows)
  local lines, rule = {}, {}
  for j, column in ipairs(columns) do
    local width = 3
    for _, row in ipairs(rows) do
      width = math.max(width, unicode.width(row[j] or ""))
    end
    for _, row in ipairs(rows) do
      local cell = row[j] or ""
      local spaces = (" "):rep(width - unicode.width(cell))
      row[j] = column.align and spaces .. cell or cell .. spaces
    end
    local ends = RULE_ENDS[column.align or "left"]
    rule[j] = ends[1] .. ("-"):rep(width - 2) .. ends[2]
  end
  table.insert(rows, 2, rule)
  for i, row in ipairs(rows) do
    lines[i] = "| " .. table.concat(row, " | ") .. " |"
  end
  return table.concat(lines, "\n")
end

local set = {}

function set.table(block)
  local rows = { {} }
  for j, column in ipairs(block.columns) do
    rows[1][j] = escape(column.heading)
  end
  for _, row in ipairs(block.rows) do
    if row.group and row.group ~= "" then
      rows[#rows + 1] = { "*" .. escape(row.group) .. ":*" }
    end
    local cells = {}
    for j, cell in ipairs(row) do
      cells[j] = row.strong and bold(cell) or escape(cell)
    end
    rows[#rows + 1] = cells
  end
  return pipe_table(block.columns, rows)
end

function set.journal(block)
  local body = pipe_table(require("mdiv.report.formats.journal.markdown")(block, escape))
  return block.note ~= "" and ("%s\n\n*Notes:* %s"):format(body, escape(block.note)) or body
end

function set.terms(block)
  local lines = {}
  for i, item in ipairs(block.items) do
    lines[i] = ("- %s: %s"):format(bold(item[1]), escape(item[2]))
  end
  return table.concat(lines, "\n")
end

set.facts = set.terms

function set.paragraph(block)
  return escape(block.text)
end

function set.list(block)
  local lines = {}
  for i, item in ipairs(block.items) do
    lines[i] = "- " .. escape(item)
  end
  return table.concat(lines, "\n")
end

---@param document mdiv.Document
---@return string
function markdown.render(document)
  local parts = {}
  local function add(lead, text)
    parts[#parts + 1] = text and lead .. escape(text) or nil
  end
  add("## ", document.title)
  add("", document.subtitle)
  for _, block in ipairs(document.blocks) do
    if set[block.type] then
      add("### ", block.title)
      parts[#parts + 1] = set[block.type](block)
      add("", block.caption)
    end
  end
  return table.concat(parts, "\n\n") .. "\n"
end

return markdown
