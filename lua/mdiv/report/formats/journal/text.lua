---A journal's table in plain text.
local layout = require("mdiv.report.journal.layout")
local list = require("mdiv.list")
local unicode = require("mdiv.unicode")

local PAGE = { width = 80, most = 80, least = 48, gap = 2, width_of = unicode.width }
local GAP = (" "):rep(PAGE.gap)

---@param text string
---@param width integer
---@return string
local function centre(text, width)
  local spare = width - unicode.width(text)
  return (" "):rep((spare + 1) // 2) .. text .. (" "):rep(spare // 2)
end

---@param sheet mdiv.Sheet
---@param label string
---@param cells string[]
---@return string
local function join(sheet, label, cells)
  local padding = (" "):rep(sheet.label_width - unicode.width(label))
  return label .. padding .. GAP .. table.concat(cells, GAP)
end

---@param lines string[]
---@param sheet mdiv.Sheet
local function add_headings(lines, sheet)
  for _, heading in ipairs(sheet.headings) do
    local texts, rules = {}, {}
    for i, span in ipairs(heading.spans) do
      local width = layout.span(sheet.slots, span.first, span.last, PAGE.gap)
      texts[i], rules[i] = centre(span.text, width), ("-"):rep(width)
    end
    lines[#lines + 1] = join(sheet, "", texts)
    lines[#lines + 1] = heading.ruled and join(sheet, "", rules) or nil
  end
end

---@param lines string[]
---@param block mdiv.Journal
return function(lines, block)
  local width
  for number, sheet in ipairs(layout.sheets(block, PAGE)) do
    width = sheet.label_width + PAGE.gap + layout.span(sheet.slots, 1, #sheet.slots, PAGE.gap)
    local rule = ("-"):rep(width)
    lines[#lines + 1] = number > 1 and "" or nil
    lines[#lines + 1] = rule
    add_headings(lines, sheet)
    for i, line in ipairs(sheet.lines) do
      lines[#lines + 1] = (i == 1 or line.ruled) and rule or line.panel and "" or nil
      list.append(lines, line.panel or nil)
      local cells = {}
      for j, slot in ipairs(sheet.slots) do
        cells[j] = centre(layout.padded(line.cells[j], slot), slot.width)
      end
      lines[#lines + 1] = join(sheet, (line.indented and "  " or "") .. line.label, cells)
    end
    lines[#lines + 1] = rule
  end
  list.append(lines, block.note ~= "" and unicode.wrap(block.note, width) or nil)
end
