---LaTeX to \input into a paper. It needs only booktabs, and is not a float, so that it may stand
---inside the paper's own table environment.
local layout = require("mdiv.report.layout")
local tex = require("mdiv.report.tex")

local latex = {}

---What the article class's page holds in \small type: characters across, and rows down.
local WIDTH, GAP, ROWS_ON_A_PAGE = 78, 2, 40

local ALIGN = {
  left = { letter = "l", ragged = "\\raggedright" },
  right = { letter = "r", ragged = "\\raggedleft" },
  center = { letter = "c", ragged = "\\centering" },
}

---A cell that is wider than its share of the line becomes a paragraph of that width.
---@param text string
---@param slot mdiv.Slot
---@param align table
---@param strong boolean?
---@return string
local function cell(text, slot, align, strong)
  local escaped = tex.escape(text)
  if strong and text ~= "" then
    escaped = "\\textbf{" .. escaped .. "}"
  end
  if tex.width(text) > slot.width then
    local share = 100 * slot.width // WIDTH
    return ("\\parbox[t]{0.%02d\\linewidth}{%s %s\\strut}"):format(share, align.ragged, escaped)
  end
  -- After \\ or a rule, a bracket or a star would be read as that command's argument.
  return slot.index == 1 and escaped:find("^%s*[%[*]") and "{}" .. escaped or escaped
end

---@param block table
---@param panel mdiv.Slot[]
---@param rows mdiv.Row[]
---@return string
local function tabular(block, panel, rows)
  local letters, aligns, headings = {}, {}, {}
  for i, slot in ipairs(panel) do
    aligns[i] = ALIGN[block.columns[slot.index].align or "left"]
    letters[i], headings[slot.index] = aligns[i].letter, block.columns[slot.index].heading
  end
  local function line(row)
    local cells = {}
    for i, slot in ipairs(panel) do
      cells[i] = cell(row[slot.index], slot, aligns[i], row.strong)
    end
    return table.concat(cells, " & ") .. " \\\\"
  end
  local lines = {
    ("\\noindent\\begin{tabular}{@{}%s@{}}"):format(table.concat(letters)),
    "\\toprule",
    line(headings),
  }
  for i, row in ipairs(rows) do
    lines[#lines + 1] = (i == 1 or row.group) and "\\midrule" or nil
    if row.group and row.group ~= "" then
      local group = cell(row.group, { width = WIDTH - GAP }, ALIGN.left)
      lines[#lines + 1] = ("\\multicolumn{%d}{@{}l@{}}{\\itshape %s} \\\\"):format(#panel, group)
    end
    lines[#lines + 1] = line(row)
  end
  return table.concat(lines, "\n") .. "\n\\bottomrule\n\\end{tabular}"
end

---@param text string already escaped
---@return string
local function paragraph(text)
  return "\\noindent " .. text
end

local set = {}

---A tabular cannot break across pages, so a long table is several.
function set.table(block)
  local parts = {}
  for _, panel in ipairs(layout.panels(block, WIDTH, GAP, tex.width)) do
    for first = 1, #block.rows, ROWS_ON_A_PAGE do
      local rows = table.move(block.rows, first, first + ROWS_ON_A_PAGE - 1, 1, {})
      parts[#parts + 1] = tabular(block, panel, rows)
    end
  end
  return table.concat(parts, "\n\n")
end

function set.journal(block)
  return require("mdiv.report.formats.journal.latex")(block)
end

function set.facts(block)
  local facts = {}
  for i, item in ipairs(block.items) do
    facts[i] = tex.escape(("%s: %s."):format(item[1], item[2]))
  end
  return paragraph(table.concat(facts, "\n"))
end

function set.terms(block)
  local parts = {}
  for i, item in ipairs(block.items) do
    parts[i] = paragraph(("\\textit{%s}: %s"):format(tex.escape(item[1]), tex.escape(item[2])))
  end
  return table.concat(parts, "\n\n")
end

function set.paragraph(block)
  return paragraph(tex.escape(block.text))
end

function set.list(block)
  local parts = {}
  for i, item in ipairs(block.items) do
    parts[i] = paragraph(tex.escape(item))
  end
  return table.concat(parts, "\n\n")
end

---@param document mdiv.Document
---@return string
function latex.render(document)
  local parts = {}
  local function add(template, text)
    parts[#parts + 1] = text and template:format(tex.escape(text)) or nil
  end
  add("\\noindent\\textbf{\\normalsize %s}", document.title)
  add("\\noindent\\texttt{%s}", document.subtitle)
  for _, block in ipairs(document.blocks) do
    if set[block.type] then
      add("\\medbreak\\noindent\\textbf{%s}\\par\\nobreak", block.title)
      parts[#parts + 1] = set[block.type](block)
      add("\\noindent{\\footnotesize %s\\par}", block.caption)
    end
  end
  return table.concat({
    "% Needs \\usepackage{booktabs}.",
    "\\begingroup\\small\\raggedright\\setlength{\\tabcolsep}{4.5pt}\\setlength{\\parskip}{3pt}",
    table.concat(parts, "\n\n"),
    "\\par\\endgroup\n",
  }, "\n")
end

return latex
