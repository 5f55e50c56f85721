---A journal's table in LaTeX, with no package but booktabs. TeX itself measures the table, sets it
---in the largest type that fits the line, and makes the note as wide as the table.
local layout = require("mdiv.report.journal.layout")
local list = require("mdiv.list")
local number = require("mdiv.number")
local tex = require("mdiv.report.tex")

---In digits, which are a little wider than most other characters.
---@param text string
---@return integer
local function width_of(text)
  return math.ceil(0.9 * tex.width(text))
end

---What the article class's line holds in \footnotesize, and at most in \scriptsize.
local PAGE = { width = 81, most = 94, least = 46, gap = 2, width_of = width_of }
local LINES_ON_A_PAGE, EMS_IN_A_CHARACTER = 42, 0.45

local FRAME = [[
\def\mdivtable{%%
%s}%%
\sbox0{\small\tabcolsep=%dpt\mdivtable}%%
\ifdim\wd0>\linewidth\sbox0{\footnotesize\tabcolsep=3pt\mdivtable}\fi
\ifdim\wd0>\linewidth\sbox0{\scriptsize\tabcolsep=2pt\mdivtable}\fi
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}%%
\else\sbox0{\tiny\tabcolsep=1pt\mdivtable}\fi\fi
\smallskip\noindent\makebox[\linewidth]{\begin{minipage}{\wd0}\usebox0%s
\end{minipage}}\par]]

---After \\ or a rule, a bracket or a star would be read as that command's argument.
---@param text string
---@return string
local function escape(text)
  return (tex.escape(text):gsub("^%s*[%[*(]", "{}%0"))
end

---@param text string
---@return string
local function phantom(text)
  return text ~= "" and ("\\phantom{%s}"):format(text) or ""
end

---@param cell mdiv.Cell
---@return string? sign, string digits before the point, string the point and the digits after it
local function split(cell)
  local whole, part = layout.sides(cell)
  if whole then
    return whole:match("%D*"), whole:match("%d+"), part:match("[.%d]*")
  end
end

---A sign and stars hang outside the digits, and unseen zeros make those equally many. Centring
---then lines up the points.
---@param cell mdiv.Cell
---@param most { whole: integer, part: integer } digits in the column
---@return string
local function set_cell(cell, most)
  local stars = (cell.stars or "") ~= "" and ("\\rlap{$^{%s}$}"):format(cell.stars) or ""
  local sign, whole, part = split(cell)
  if not sign then
    return tex.escape(cell.text) .. stars
  end
  local digits = sign == "(" and cell.text
    or (sign ~= "" and ("\\llap{$%s$}"):format(sign) or "") .. whole .. part
  local missing = most.part > 0 and ("." .. ("0"):rep(most.part - 1)):sub(#part + 1) or ""
  return phantom(("0"):rep(most.whole - #whole)) .. digits .. stars .. phantom(missing)
end

---@param sheet mdiv.Sheet
---@return { whole: integer, part: integer, stars: integer }[] the most of each, in each column
local function count_digits(sheet)
  local counts = {}
  for j in ipairs(sheet.slots) do
    local most = { whole = 0, part = 0, stars = 0 }
    for _, line in ipairs(sheet.lines) do
      local sign, whole, part = split(line.cells[j])
      if sign then
        most.whole, most.part = math.max(most.whole, #whole), math.max(most.part, #part)
        most.stars = math.max(most.stars, #(line.cells[j].stars or ""))
      end
    end
    counts[j] = most
  end
  return counts
end

---@param width integer in characters
---@return string
local function strut(width)
  return number.format("\\hspace*{%.1fem}", EMS_IN_A_CHARACTER * width)
end

---@param most { whole: integer, part: integer, stars: integer }
---@return string as wide as a column's longest number, with a sign and its stars
local function widest_number(most)
  local part = most.part > 0 and "." .. ("0"):rep(most.part - 1) or ""
  return ("\\hphantom{$-%s%s^{%s}$}"):format(("0"):rep(most.whole), part, ("*"):rep(most.stars))
end

---The last two lines have no height. They give each column its share of the width, and room for the
---signs and stars that hang outside its numbers.
---@param sheet mdiv.Sheet
---@return string[]
local function heading_lines(sheet)
  local lines, struts = {}, { strut(sheet.label_width) }
  for _, heading in ipairs(sheet.headings) do
    local texts, rules = { "" }, {}
    for i, span in ipairs(heading.spans) do
      local count, text = span.last - span.first + 1, tex.escape(span.text)
      texts[i + 1] = count > 1 and ("\\multicolumn{%d}{c}{%s}"):format(count, text) or text
      rules[i] = ("\\cmidrule(lr){%d-%d}"):format(span.first + 1, span.last + 1)
    end
    lines[#lines + 1] = table.concat(texts, " & ") .. " \\\\"
    lines[#lines + 1] = heading.ruled and table.concat(rules) or nil
  end
  local numbers = { "" }
  for j, most in ipairs(count_digits(sheet)) do
    struts[j + 1], numbers[j + 1] = strut(sheet.slots[j].width), widest_number(most)
  end
  for _, unseen in ipairs({ struts, numbers }) do
    lines[#lines + 1] = table.concat(unseen, " & ") .. " \\\\[-\\normalbaselineskip]"
  end
  return lines
end

---A tabular cannot break across pages, so a long table is several, each with the headings.
---@param sheet mdiv.Sheet
---@return string[]
local function tabulars(sheet)
  local digits, bodies, in_footer = count_digits(sheet), {}, false
  for i, line in ipairs(sheet.lines) do
    local body = bodies[#bodies]
    in_footer = in_footer or line.ruled
    if i == 1 or body.height >= LINES_ON_A_PAGE and not line.under then
      body = { "\\midrule", height = 0 }
      bodies[#bodies + 1] = body
    elseif not line.under then
      local space = line.panel and "\\addlinespace" or not in_footer and "\\addlinespace[2pt]"
      body[#body + 1] = line.ruled and "\\midrule" or space or nil
    end
    for _, title in ipairs(line.panel or {}) do
      local format = "\\multicolumn{%d}{@{}l}{\\textit{%s}} \\\\"
      body[#body + 1] = format:format(#sheet.slots + 1, tex.escape(title))
    end
    local cells = { (line.indented and "\\quad " or "") .. escape(line.label) }
    for j, cell in ipairs(line.cells) do
      cells[j + 1] = set_cell(cell, digits[j])
    end
    body[#body + 1], body.height = table.concat(cells, " & ") .. " \\\\", body.height + 1
  end
  local opening = { ("\\begin{tabular}{@{}l%s}"):format(("c"):rep(#sheet.slots)), "\\toprule" }
  for i, body in ipairs(bodies) do
    local lines =
      list.join(opening, heading_lines(sheet), body, { "\\bottomrule", "\\end{tabular}" })
    bodies[i] = table.concat(lines, "\n")
  end
  return bodies
end

---@param block mdiv.Journal
---@return string
return function(block)
  local parts, sheets = {}, layout.sheets(block, PAGE)
  local note = ("\\par\\smallskip\\footnotesize\\raggedright\n\\textit{Notes:} %s"):format(
    tex.escape(block.note)
  )
  for s, sheet in ipairs(sheets) do
    local used = sheet.label_width + layout.span(sheet.slots, 1, #sheet.slots, PAGE.gap)
    local padding, own = used < 0.7 * PAGE.width and 8 or 4, tabulars(sheet)
    for t, tabular in ipairs(own) do
      local is_last = s == #sheets and t == #own and block.note ~= ""
      parts[#parts + 1] = FRAME:format(tabular, padding, is_last and note or "")
    end
  end
  return table.concat(parts, "\n")
end
