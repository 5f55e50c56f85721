---A journal's table as the cells of a pipe table, which has one line of headings and no spans.
local layout = require("mdiv.report.journal.layout")

---@param block mdiv.Journal
---@param escape fun(text: string): string
---@return mdiv.TableColumn[] columns
---@return string[][] rows already escaped; the first is the header
return function(block, escape)
  local columns, header, widths = { {} }, { "" }, {}
  for place = 1, block.columns do
    local texts = {}
    for _, line in ipairs(block.headings) do
      for _, heading in ipairs(line) do
        texts[#texts + 1] = heading.first <= place and place <= heading.last and heading.text or nil
      end
    end
    columns[place + 1] = { align = "center" }
    header[place + 1] = escape((table.concat(texts, ", "):gsub(", (%(%d+%))$", " %1")))
    local whole, part = layout.number_widths(block.rows, place)
    widths[place] = { whole = whole, part = part }
  end
  local rows = { header }
  for _, row in ipairs(block.rows) do
    rows[#rows + 1] = row.panel and { "*" .. escape(row.panel):match("^.*%S") .. "*" }
    local cells = { escape(row.label) }
    for place, cell in ipairs(row.cells) do
      -- Stars after a digit and before a space cannot open or close emphasis in their cell.
      local padded = layout.padded(cell, widths[place])
      cells[place + 1] = layout.sides(cell) and padded:gsub(" ?<", "&lt;") or escape(padded)
    end
    rows[#rows + 1] = cells
  end
  return columns, rows
end
