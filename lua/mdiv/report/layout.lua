---Fits a table to a page of fixed width: cells wrap, and what still does not fit goes to a
---further panel, which repeats the first column.
local list = require("mdiv.list")

local layout = {}

---The widths below which the first column, and other columns of words, are not squeezed. A column
---of numbers keeps its longest word whole, up to the last of these.
local LEAST_FIRST, LEAST_WORDS, LONGEST_WORD = 20, 12, 20

---@class mdiv.Slot
---@field index integer the column's place in the table
---@field width integer
---@field is_words boolean
---@field natural integer the width at which nothing would wrap

---@param block table
---@param index integer
---@param width_of fun(text: string): integer
---@return mdiv.Slot at its least width
local function measure(block, index, width_of)
  local natural, longest_word = 2, 2
  local function include(text)
    natural = math.max(natural, width_of(text))
    for word in text:gmatch("[^ ]+") do
      longest_word = math.max(longest_word, width_of(word))
    end
  end
  include(block.columns[index].heading)
  for _, row in ipairs(block.rows) do
    include(row[index])
  end
  local least = index == 1 and LEAST_FIRST
    or block.columns[index].align and longest_word
    or LEAST_WORDS
  return {
    index = index,
    is_words = not block.columns[index].align,
    natural = natural,
    width = math.min(least, natural, LONGEST_WORD),
  }
end

---Hands out the spare width, first to numbers, and to the columns that need least to stop wrapping.
---@param panel mdiv.Slot[]
---@param spare integer
local function widen(panel, spare)
  local by_need = list.copy(panel)
  table.sort(by_need, function(a, b)
    if a.is_words ~= b.is_words then
      return b.is_words
    end
    local need_a, need_b = a.natural - a.width, b.natural - b.width
    return need_a < need_b or need_a == need_b and a.index < b.index
  end)
  for _, slot in ipairs(by_need) do
    local extra = math.min(slot.natural - slot.width, spare)
    slot.width, spare = slot.width + extra, spare - extra
  end
end

---@param block { columns: mdiv.TableColumn[], rows: mdiv.Row[] }
---@param width integer of the page, in characters
---@param gap integer between columns
---@param width_of fun(text: string): integer
---@return mdiv.Slot[][] panels
function layout.panels(block, width, gap, width_of)
  local panels, index = {}, 2
  repeat
    local panel = { measure(block, 1, width_of) }
    local spare = width - panel[1].width
    while index <= #block.columns do
      local slot = measure(block, index, width_of)
      if slot.width + gap > spare then
        break
      end
      panel[#panel + 1], spare, index = slot, spare - slot.width - gap, index + 1
    end
    widen(panel, spare)
    panels[#panels + 1] = panel
  until index > #block.columns
  return panels
end

return layout
