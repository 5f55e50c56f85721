---Plain text, at most 80 columns wide.
local layout = require("mdiv.report.layout")
local list = require("mdiv.list")
local unicode = require("mdiv.unicode")

local text = {}

local WIDTH, MARGIN, GAP, MARK = 80, "  ", 2, "> "
local LONGEST_TERM = 18

---@param value string
---@param width integer
---@param align string?
---@return string
local function pad(value, width, align)
  local spare = width - unicode.width(value)
  local before = align == "right" and spare or align == "center" and (spare + 1) // 2 or 0
  return (" "):rep(before) .. value .. (" "):rep(spare - before)
end

---Adds wrapped text that hangs from `lead`.
---@param lines string[]
---@param lead string
---@param words string
local function hang(lines, lead, words)
  local indent = unicode.width(lead)
  for i, line in ipairs(unicode.wrap(words, WIDTH - indent)) do
    lines[#lines + 1] = (i == 1 and lead or (" "):rep(indent)) .. line
  end
end

---@param items string[][]
---@param field integer
---@return integer
local function widest(items, field)
  local width = 0
  for _, item in ipairs(items) do
    width = math.max(width, unicode.width(item[field]))
  end
  return width
end

---@param lines string[]
---@param block table
---@param panel mdiv.Slot[]
---@param cells string[]
---@param lead string
local function add_row(lines, block, panel, cells, lead)
  local wrapped, height = {}, 1
  for i, slot in ipairs(panel) do
    wrapped[i] = unicode.wrap(cells[slot.index], slot.width)
    height = math.max(height, #wrapped[i])
  end
  for line = 1, height do
    local pieces = {}
    for i, slot in ipairs(panel) do
      pieces[i] = pad(wrapped[i][line] or "", slot.width, block.columns[slot.index].align)
    end
    lines[#lines + 1] = (line == 1 and lead or MARGIN) .. table.concat(pieces, (" "):rep(GAP))
  end
end

local set = {}

function set.table(lines, block)
  local headings = {}
  for i, column in ipairs(block.columns) do
    headings[i] = column.heading
  end
  for number, panel in ipairs(layout.panels(block, WIDTH - #MARGIN, GAP, unicode.width)) do
    local width = -GAP
    for _, slot in ipairs(panel) do
      width = width + slot.width + GAP
    end
    local rule = MARGIN .. ("-"):rep(width)
    lines[#lines + 1] = number > 1 and "" or nil
    add_row(lines, block, panel, headings, MARGIN)
    lines[#lines + 1] = rule
    for i, row in ipairs(block.rows) do
      if row.group and row.group ~= "" then
        lines[#lines + 1] = i > 1 and "" or nil
        hang(lines, MARGIN, row.group .. ":")
      elseif row.group then
        lines[#lines + 1] = rule
      end
      add_row(lines, block, panel, row, row.strong and MARK or MARGIN)
    end
    lines[#lines + 1] = rule
  end
end

function set.journal(lines, block)
  require("mdiv.report.formats.journal.text")(lines, block)
end

function set.terms(lines, block)
  local width = GAP
  for _, item in ipairs(block.items) do
    local own = unicode.width(item[1])
    width = own <= LONGEST_TERM and math.max(width, own) or width
  end
  for _, item in ipairs(block.items) do
    local term = item[1]
    if unicode.width(term) > width then
      hang(lines, MARGIN, term)
      term = ""
    end
    hang(lines, MARGIN .. pad(term, width + GAP), item[2])
  end
end

---Two columns of facts, read downwards; when they are too wide for that, a list of terms.
function set.facts(lines, block)
  local items, height = block.items, (#block.items + 1) // 2
  local halves = { { table.unpack(items, 1, height) }, { table.unpack(items, height + 1) } }
  local rows = {}
  for _, half in ipairs(halves) do
    local label_width, value_width = widest(half, 1) + GAP, widest(half, 2)
    for i, item in ipairs(half) do
      local lead = rows[i] and rows[i] .. (" "):rep(3 * GAP) or MARGIN
      rows[i] = lead .. pad(item[1], label_width) .. pad(item[2], value_width, "right")
    end
  end
  if unicode.width(rows[1]) > WIDTH then
    return set.terms(lines, block)
  end
  list.append(lines, rows)
end

function set.paragraph(lines, block)
  hang(lines, MARGIN, block.text)
end

function set.list(lines, block)
  for _, item in ipairs(block.items) do
    hang(lines, MARGIN .. (block.tone == "warning" and "! " or "- "), item)
  end
end

---@param document mdiv.Document
---@return string
function text.render(document)
  local lines = {}
  for _, field in ipairs({ "title", "subtitle" }) do
    if document[field] then
      hang(lines, "", document[field])
    end
  end
  for _, block in ipairs(document.blocks) do
    if set[block.type] then
      lines[#lines + 1] = #lines > 0 and "" or nil
      if block.title then
        hang(lines, "", block.title)
      end
      set[block.type](lines, block)
      if block.caption then
        lines[#lines + 1] = block.type ~= "table" and "" or nil
        hang(lines, MARGIN, block.caption)
      end
    end
  end
  return ((table.concat(lines, "\n") .. "\n"):gsub(" +\n", "\n"))
end

return text
