---A report as a list of blocks that says nothing of any format. All its strings are plain text.
local record = require("mdiv.record")
local unicode = require("mdiv.unicode")

local document = {}

---@class mdiv.TableColumn
---@field heading string
---@field align ("right"|"center")? to the left unless given

---A row's cells are its sequence, one for each column.
---@class mdiv.Row
---@field [integer] string
---@field group string? a heading that comes before this row; "" for only a rule
---@field strong boolean? the row to report

---@class mdiv.DocumentBlock
---@field type "facts"|"table"|"terms"|"paragraph"|"list"|"figure"
---@field title string?
---@field caption string? a sentence or two that go with it
---@field tone ("advice"|"warning")?

---@class mdiv.Document
---@field title string?
---@field subtitle string? code, such as a formula
---@field blocks mdiv.DocumentBlock[]
local Document = {}
Document.__index = Document

---@param title string?
---@param subtitle string?
---@return mdiv.Document
function document.new(title, subtitle)
  return setmetatable({ title = title, subtitle = subtitle, blocks = {} }, Document)
end

---A block with nothing in it is left out, so callers need not ask.
---@param type string
---@param block table
---@param content any[]?
function Document:add(type, block, content)
  if not content or #content > 0 then
    block.type = type
    table.insert(self.blocks, block)
  end
end

---Short labelled values.
---@param items { [1]: string, [2]: string }[]
function Document:facts(items)
  self:add("facts", { items = items }, items)
end

---@param block { title: string?, columns: mdiv.TableColumn[], rows: mdiv.Row[], caption: string? }
function Document:table(block)
  self:add("table", block, block.rows)
end

---Terms, each with a sentence about it.
---@param block { title: string, items: { [1]: string, [2]: string }[], caption: string? }
function Document:terms(block)
  self:add("terms", block, block.items)
end

---@param block { title: string?, text: string, tone: string? }
function Document:paragraph(block)
  self:add("paragraph", block)
end

---@param block { title: string, items: string[], tone: string? }
function Document:list(block)
  self:add("list", block, block.items)
end

---`draw` is called only by a format that shows figures, and gives nil if there is nothing to
---draw. `name` is for a file, and so holds no text from the data.
---@param block { name: string, title: string, caption: string, draw: fun(): mdiv.Picture? }
function Document:figure(block)
  self:add("figure", block)
end

---The notes of one severity, under their usual title.
---@param notes { message: string, severity: string? }[]
---@param severity "warning"|"note"
function Document:notes(notes, severity)
  local items = {}
  for _, note in ipairs(notes) do
    if (note.severity or "note") == severity then
      items[#items + 1] = note.message
    end
  end
  local warns = severity == "warning"
  self:list({
    title = warns and "Warnings" or "Notes",
    items = items,
    tone = warns and severity or nil,
  })
end

---A copy in which every string is valid UTF-8 with no control character. Formats get this copy,
---and so need only escape their own syntax.
---@generic T
---@param value T
---@return T
function document.printable(value)
  return record.deep_copy(value, unicode.printable)
end

return document
