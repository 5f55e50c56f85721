---Fits a journal's table to a page of fixed width. Labels, headings and sets wrap onto further
---lines, and columns that still do not fit are shared out among several sheets.
local list = require("mdiv.list")
local record = require("mdiv.record")

local layout = {}

---In characters: the least for the labels, how far ahead of the columns they are kept when spare
---width is handed out, and their indent under an estimate.
local LEAST_LABEL, LABEL_LEAD, INDENT = 14, 12, 2

---In characters: a column grows to hold a word of the first length, or failing that the second.
local LONG_WORD, SHORT_WORD = 18, 8

---@class mdiv.Page
---@field width integer
---@field most integer what it holds when squeezed, which is better than a further sheet
---@field least integer the table's own least width, which leaves room for its note
---@field gap integer between columns
---@field width_of fun(text: string): integer

---@class mdiv.JournalSlot
---@field width integer
---@field natural integer the width at which nothing would wrap
---@field whole integer the most characters before a decimal point
---@field part integer and from it on

---@class mdiv.Sheet
---@field label_width integer
---@field slots mdiv.JournalSlot[]
---@field headings { spans: mdiv.Heading[], ruled: boolean? }[] a line each
---@field lines mdiv.JournalRow[] a line each; `panel` is a list of lines

---The two sides of a number's decimal point; nil for a cell that is centred.
---@param cell mdiv.Cell
---@return string? whole, string? part
function layout.sides(cell)
  if cell.aligned then
    return cell.text:match("^([(<]?%-?%d+)(%.?%d*%)?)$")
  end
end

---@param rows mdiv.JournalRow[]
---@param place integer
---@return integer whole, integer part with its stars, integer bare without them
function layout.number_widths(rows, place)
  local most_whole, most_part, most_bare = 0, 0, 0
  for _, row in ipairs(rows) do
    local cell = row.cells[place]
    local whole, part = layout.sides(cell)
    if whole then
      most_whole = math.max(most_whole, #whole)
      most_part = math.max(most_part, #part + #(cell.stars or ""))
      most_bare = math.max(most_bare, #part)
    end
  end
  return most_whole, most_part, most_bare
end

---A cell with its stars, and with spaces that make a number as wide as the others on each side.
---@param cell mdiv.Cell
---@param widths { whole: integer, part: integer }
---@return string
function layout.padded(cell, widths)
  local text, whole = cell.text .. (cell.stars or ""), layout.sides(cell)
  if not whole then
    return text
  end
  return (" "):rep(widths.whole - #whole) .. text .. (" "):rep(widths.part - #text + #whole)
end

---The pieces that a line may end after: words, and the parts of a name with underscores.
---@param text string
---@return fun(): string?
local function pieces_of(text)
  return text:gmatch("[^ _]*[ _]?")
end

---A word that is too long, in parts of about equal width. A cut between letters gets a hyphen.
---@param word string
---@param width integer
---@param page mdiv.Page
---@return string[]
local function cut_word(word, width, page)
  local length, parts = page.width_of(word:match("^(.-) ?$")), { "" }
  if length <= width then
    return { word }
  end
  local share = math.ceil(length / math.ceil(length / (width - 1)))
  for character in word:gmatch(utf8.charpattern) do
    local part = parts[#parts]
    if part ~= "" and character ~= " " and page.width_of(part .. character) > share then
      parts[#parts] = part .. (part:find("%a$") and character:find("%a") and "-" or "")
      part, parts[#parts + 1] = "", ""
    end
    parts[#parts] = part .. character
  end
  return parts
end

---@param text string
---@param width integer
---@param page mdiv.Page
---@return string[]
local function wrap(text, width, page)
  local lines = { "" }
  for piece in pieces_of(text) do
    for i, part in ipairs(cut_word(piece, width, page)) do
      local line = lines[#lines]
      if line ~= "" and (i > 1 or page.width_of((line .. part):match("^(.-) ?$")) > width) then
        lines[#lines], lines[#lines + 1] = line:match("^(.-) ?$"), part
      else
        lines[#lines] = line .. part
      end
    end
  end
  return lines
end

---A set that is too wide breaks between its intervals first.
---@param cell mdiv.Cell
---@param width integer
---@param page mdiv.Page
---@return string[]
local function wrap_cell(cell, width, page)
  if cell.aligned or page.width_of(cell.text) <= width then
    return { cell.text }
  end
  local lines = {}
  for piece in cell.text:gsub("%] and ", "] and\n"):gmatch("[^\n]+") do
    list.append(lines, wrap(piece, width, page))
  end
  return lines
end

---@param block mdiv.Journal
---@param place integer
---@param page mdiv.Page
---@param word integer the longest that must stay whole
---@return mdiv.JournalSlot at its least width
local function measure(block, place, page, word)
  local whole, part = layout.number_widths(block.rows, place)
  local least = math.max(whole + part, 3)
  local natural = least
  local function include(text, span, longest)
    natural = math.max(natural, -((page.gap * (span - 1) - page.width_of(text)) // span))
    for piece in pieces_of(text) do
      least = math.max(least, math.min(-(-page.width_of(piece:match("^(.-) ?$")) // span), longest))
    end
  end
  for _, row in ipairs(block.rows) do
    local cell = row.cells[place]
    local is_number = cell.text:find("^[%[(]?%-?%d") or cell.text:find("^%(%-inf")
    include(cell.text .. (cell.stars or ""), 1, is_number and LONG_WORD or word)
  end
  for _, line in ipairs(block.headings) do
    for _, heading in ipairs(line) do
      if heading.first <= place and place <= heading.last then
        include(heading.text, heading.last - heading.first + 1, word)
      end
    end
  end
  return { width = least, natural = math.max(natural, least), whole = whole, part = part }
end

---@param row mdiv.JournalRow
---@return integer
local function indent_of(row)
  return row.under and INDENT or 0
end

---Hands out the spare width a character at a time, to the narrowest that would otherwise wrap.
---@param slots table[] the label's first
---@param spare integer
local function widen(slots, spare)
  while spare > 0 do
    local neediest, least
    for i, slot in ipairs(slots) do
      local standing = slot.width - (i == 1 and LABEL_LEAD or 0)
      if slot.width < slot.natural and standing < (least or math.huge) then
        neediest, least = slot, standing
      end
    end
    if not neediest then
      break
    end
    neediest.width, spare = neediest.width + 1, spare - 1
  end
end

---@param slots mdiv.JournalSlot[]
---@param first integer
---@param last integer
---@param gap integer
---@return integer their width together, with the gaps between them
function layout.span(slots, first, last, gap)
  local width = -gap
  for i = first, last do
    width = width + slots[i].width + gap
  end
  return width
end

---Each heading's last line is on the lowest line of its level.
---@param block mdiv.Journal
---@param first integer
---@param slots mdiv.JournalSlot[]
---@param page mdiv.Page
---@return table[]
local function heading_lines(block, first, slots, page)
  local lines = {}
  for level, line in ipairs(block.headings) do
    local spans, height, spreads = {}, 1, false
    for _, heading in ipairs(line) do
      local from, to =
        math.max(heading.first - first + 1, 1), math.min(heading.last - first + 1, #slots)
      if from <= to then
        local texts = wrap(heading.text, layout.span(slots, from, to, page.gap), page)
        spans[#spans + 1] = { first = from, last = to, texts = texts }
        height, spreads = math.max(height, #texts), spreads or to > from
      end
    end
    for i = 1, height do
      local own = {}
      for j, span in ipairs(spans) do
        own[j] = {
          first = span.first,
          last = span.last,
          text = span.texts[#span.texts - height + i] or "",
        }
      end
      lines[#lines + 1] =
        { spans = own, ruled = i == height and spreads and level < #block.headings }
    end
  end
  return lines
end

---The rows in which some of these columns have a cell. A rule or a title passes to the next one.
---@param block mdiv.Journal
---@param first integer
---@param last integer
---@return mdiv.JournalRow[]
local function rows_in(block, first, last)
  local rows, pending = {}, {}
  for _, row in ipairs(block.rows) do
    pending = (row.ruled or row.panel) and { ruled = row.ruled, panel = row.panel } or pending
    for place = first, last do
      if row.cells[place].text ~= "" then
        rows[#rows + 1], pending = record.merge(row, pending), {}
        break
      end
    end
  end
  return rows
end

---A long label runs on beside the error under its estimate, so that the two stay together.
---@param block mdiv.Journal
---@param first integer
---@param sheet mdiv.Sheet
---@param page mdiv.Page
---@return mdiv.JournalRow[]
local function body_lines(block, first, sheet, page)
  local lines, labels = {}, {}
  local width = sheet.label_width + page.gap + layout.span(sheet.slots, 1, #sheet.slots, page.gap)
  local rows = rows_in(block, first, first + #sheet.slots - 1)
  for r, row in ipairs(rows) do
    if row.label ~= "" then
      labels = wrap(row.label, sheet.label_width - indent_of(row), page)
    end
    local texts, height, following = {}, 1, rows[r + 1]
    for i, slot in ipairs(sheet.slots) do
      local cell = row.cells[first + i - 1]
      texts[i] = wrap_cell(cell, slot.width, page)
      height = math.max(height, #texts[i])
    end
    local runs_on = following and following.under and following.label == ""
    for line = 1, runs_on and height or math.max(height, #labels) do
      local cells = {}
      for i in ipairs(sheet.slots) do
        local own = line == 1 and row.cells[first + i - 1] or {}
        cells[i] = record.merge(own, { text = texts[i][line] or "" })
      end
      lines[#lines + 1] = {
        label = table.remove(labels, 1) or "",
        indented = row.under and row.label ~= "",
        cells = cells,
        under = row.under or line > 1,
        ruled = line == 1 and row.ruled,
        panel = line == 1 and row.panel and wrap(row.panel, width, page),
      }
    end
  end
  return lines
end

---@param block mdiv.Journal
---@param first integer
---@param slots mdiv.JournalSlot[]
---@param page mdiv.Page
---@return mdiv.Sheet
local function new_sheet(block, first, slots, page)
  local label, widest, least = { natural = 0 }, 0, page.least
  for _, row in ipairs(block.rows) do
    label.natural = math.max(label.natural, page.width_of(row.label) + indent_of(row))
    least = math.max(least, page.width_of(row.panel or ""))
  end
  label.width = math.min(label.natural, LEAST_LABEL)
  local function spare()
    return page.width - label.width - page.gap - layout.span(slots, 1, #slots, page.gap)
  end
  widen(list.join({ label }, slots), spare())
  for _, slot in ipairs(slots) do
    widest = math.max(widest, slot.width)
  end
  if label.width + #slots * (widest + page.gap) <= page.width then
    for _, slot in ipairs(slots) do
      slot.width = widest
    end
  end
  label.width = label.width + math.max(math.min(least, page.width) - page.width + spare(), 0)
  local sheet = { label_width = label.width, slots = slots }
  sheet.headings, sheet.lines =
    heading_lines(block, first, slots, page), body_lines(block, first, sheet, page)
  return sheet
end

---@param slots mdiv.JournalSlot[]
---@param width integer
---@param gap integer
---@return integer the most columns to a sheet, when the sheets have about equally many
local function sheet_size(slots, width, gap)
  local function fits(size)
    for first = 1, #slots, size do
      local last = math.min(first + size - 1, #slots)
      if LEAST_LABEL + gap + layout.span(slots, first, last, gap) > width then
        return false
      end
    end
    return true
  end
  local count = 1
  while count < #slots and not fits(math.ceil(#slots / count)) do
    count = count + 1
  end
  return math.ceil(#slots / count)
end

---As few sheets as hold the columns. To save a sheet the page is squeezed, and then words are cut.
---@param block mdiv.Journal
---@param page mdiv.Page
---@return mdiv.Sheet[]
function layout.sheets(block, page)
  local slots, size, sheets = {}, 0, {}
  for _, word in ipairs({ LONG_WORD, SHORT_WORD }) do
    local measured = {}
    for place = 1, block.columns do
      measured[place] = measure(block, place, page, word)
    end
    local own = sheet_size(measured, page.most, page.gap)
    if own > size then
      slots, size = measured, own
    end
  end
  for first = 1, #slots, size do
    local own = table.move(slots, first, math.min(first + size - 1, #slots), 1, {})
    sheets[#sheets + 1] = new_sheet(block, first, own, page)
  end
  return sheets
end

return layout
