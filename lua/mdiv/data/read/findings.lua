---Puts into words what the reader found, and what it did about it.
local failure = require("mdiv.failure")
local note = require("mdiv.note")
local number = require("mdiv.number")
local origin = require("mdiv.data.origin")

local findings = {}

---@class mdiv.Finding
---@field code string
---@field row integer of the first such cell
---@field count integer
---@field text string the first such cell

local SHOWN_CHARACTERS, SHOWN_SHEETS = 40, 5
local PREPOSITIONS = { line = "on line", row = "in row" }

---By code: the severity, and the message. {cell} is the first such cell with its place, {value} is
---what that cell became, and {cells} is how many there are.
local ABOUT_COLUMNS = {
  thousands_separator = { "note", "{name} has thousands separators: {cell} was read as {value}" },
  currency_sign = { "note", "{name} has currency signs: {cell} was read as {value}" },
  bracketed_negative = { "note", "{name} has numbers in brackets: {cell} was read as {value}" },
  percent_sign = {
    "note",
    "{name} has percent signs: {cell} was read as {value}; the option 'percent' chooses between "
      .. "fraction and points",
  },
  decimal_differs = {
    "note",
    "{name} has another decimal mark than the other columns: {cell} was read as {value}",
  },
  decimal_guessed = {
    "warning",
    "{name} does not show its decimal mark: {cell} was read as {value}; if that is wrong, set the "
      .. "option 'decimal'",
  },
  decimal_unknown = {
    "error",
    "{name} has {cell}, and nothing in the file shows whether that mark is for decimals or for "
      .. "thousands; set the option 'decimal' to point or comma",
  },
  not_a_number = {
    "error",
    "{name} is to be read as numbers, but has {cell}; if that means missing, list it under the "
      .. "option 'missing'",
  },
  stray_text = {
    "warning",
    "{name} was read as text only because of {cells} such as {cell}; if that means missing, list "
      .. "it under the option 'missing'",
  },
  mixed_units = {
    "warning",
    "{name} was read as text, since only some of its numbers are written like {cell}; reading it "
      .. "as a number takes each at its face value",
  },
  numbers_as_text = {
    "note",
    "{name} is stored as text, and stays so, though its cells are numbers such as {cell}",
  },
  leading_zeros = {
    "note",
    "{name} has leading zeros, as in {cell}; it was read as numbers, which keep its values apart",
  },
  padded_identifiers = {
    "warning",
    "{name} was read as text, since it has numbers that differ only in leading zeros, such as "
      .. "{cell}; if those are equal, read it as a number (--number, or the option 'types')",
  },
  long_integers = {
    "note",
    "{name} was read as text, since a number would lose the last digits of {cell}; if it is "
      .. "an amount, read it as a number (--number, or the option 'types')",
  },
  na_as_code = {
    "warning",
    "{name} has two-letter codes, so NA was kept as a code, like Namibia's, in {cells}; if it "
      .. "means missing, list NA under the option 'missing'",
  },
  na_as_missing = {
    "note",
    "{name} has two-letter codes, but NA was read as missing in {cells}, since this file writes "
      .. "missing values so; if it is a code, list NA under the option 'not_missing'",
  },
  mixed_case = {
    "warning",
    "{name} has values that differ only in capitals, such as {cell}; they were kept apart",
  },
  mixed_punctuation = {
    "warning",
    "{name} has values that differ only in the kind of a quote, a dash or a space, such as "
      .. "{cell}; they were kept apart",
  },
  mixed_accents = {
    "warning",
    "{name} has values that look alike but store an accent in two ways, such as {cell}; they "
      .. "were kept apart, so save the text in one Unicode form, such as NFC",
  },
  windows_1252 = {
    "note",
    "{name} is not UTF-8, and was read as Windows-1252, as in {cell}; if that looks wrong, set "
      .. "the option 'encoding'",
  },
  error_cells = {
    "warning",
    "{name} has a spreadsheet's errors in {cells}, such as {cell}; they were read as missing",
  },
  extended_missing = {
    "note",
    "{name} has special missing values (.a to .z, or codes that the file declares) in {cells}; "
      .. "they were read as missing",
  },
}

---The start of a text's first line, in quotes.
---@param text string valid UTF-8
---@return string
local function quoted(text)
  local shown = text:sub(1, (utf8.offset(text, SHOWN_CHARACTERS + 1) or 0) - 1):match("^[^\r\n]*")
  return ("'%s%s'"):format(shown, #shown < #text and "..." or "")
end

---@param severity "note"|"warning"
---@param code string
---@param format string a sentence, less its full stop
---@param ... any
---@return mdiv.Note
local function sentence(severity, code, format, ...)
  return note.new(severity, code, format .. ".", ...)
end

---The note for a finding, if it needs one. Throws for a finding that stops the reading.
---@param finding mdiv.Finding
---@param name string
---@param column mdiv.Column
---@param source mdiv.Origin
---@return mdiv.Note?
function findings.about_column(finding, name, column, source)
  if not ABOUT_COLUMNS[finding.code] then
    return nil
  end
  local severity, template = table.unpack(ABOUT_COLUMNS[finding.code])
  local value = column[finding.row]
  local place = origin.place({ origin = source }, finding.row):gsub("^%a+", PREPOSITIONS)
  local message = template:gsub("{(%a+)}", {
    name = (severity == "error" and "column " or "Column ") .. quoted(name),
    cell = quoted(finding.text) .. " " .. place,
    cells = note.counted(finding.count, "cell"),
    value = type(value) == "number" and number.text(value) or "missing",
  })
  if severity == "error" then
    failure.throw("data", "%s", message)
  end
  return sentence(severity, finding.code, "%s", message)
end

---@param written string
---@param name string
---@param field integer
---@return mdiv.Note
function findings.about_repeat(written, name, field)
  local message = "Several columns are named %s; %s is the file's column %d"
  return sentence("warning", "repeated_name", message, quoted(written), quoted(name), field)
end

---Such as "AB12".
---@param row integer
---@param column integer
---@return string
local function cell_name(row, column)
  local letters = ""
  while column > 0 do
    letters, column = string.char(("A"):byte() + (column - 1) % 26) .. letters, (column - 1) // 26
  end
  return letters .. row
end

---A note on the sheets that were not read, unless the user chose.
---@param head table
---@param options mdiv.ReadOptions
---@return mdiv.Note?
function findings.about_sheets(head, options)
  local others = {}
  for i, name in ipairs(head.sheets) do
    others[#others + 1] = i ~= head.sheet and quoted(name) or nil
  end
  if options.sheet or #others == 0 then
    return nil
  end
  local message = "Read the %s %s; the option 'sheet' chooses another: %s"
  local noun, read = head.format == "Excel" and "sheet" or "member", head.sheets[head.sheet]
  others = note.some_of(others, SHOWN_SHEETS)
  return sentence("note", "other_sheets", message, noun, quoted(read), others)
end

---Notes on the guesses that concern a whole table.
---@param head table what `core.open_table` gave
---@param body table what the reader's `read` gave
---@param options mdiv.ReadOptions
---@return mdiv.Note[]
function findings.about_table(head, body, options)
  local notes, in_workbook = { findings.about_sheets(head, options) }, head.format == "Excel"
  local line = in_workbook and "row" or "line"
  local function add(...)
    notes[#notes + 1] = sentence(...)
  end
  if head.uncomputed > 0 then
    local message = "No value is stored for the formula in %s, starting with %s, so that is "
      .. "missing; open the workbook in a spreadsheet and save it"
    local first = cell_name(head.uncomputed_row, head.uncomputed_column)
    add("warning", "formulas_not_computed", message, note.counted(head.uncomputed, "cell"), first)
  end
  if head.title ~= "" then
    local message = "Left out %s above the table, starting %s; the option 'skip' sets how many"
    add("note", "title_skipped", message, note.counted(head.skip, line), quoted(head.title))
  end
  if (head.format == "text" or in_workbook) and not head.header and options.header == nil then
    local message = "%s %d looks like data, so the columns are named V1, V2 and so on; if it "
      .. "holds their names, set the option 'header'"
    add("warning", "no_header", message, in_workbook and "Row" or "Line", head.skip + 1)
  end
  if head.row_names and options.row_names == nil then
    local message = "Each row has one cell more than the header, so its first was taken as the "
      .. "row's name, as R writes it; the option 'row_names' says whether it is"
    add(head.row_names_quoted and "note" or "warning", "row_names", message)
  end
  if head.recoded then
    local message = "The names are not UTF-8, and were read as Windows-1252; if they look wrong, "
      .. "set the option 'encoding'"
    add("note", "windows_1252", message)
  end
  if body.swallowing > 0 then
    local message = "A quoted cell on line %d seems to hold whole rows; if the quotes there are "
      .. "ordinary characters, set the option 'quote' to none"
    add("warning", "rows_in_quotes", message, body.swallowing)
  end
  if body.footer_lines > 0 and options.footer == nil then
    local message = "Left out %s below the table, starting %s; the option 'footer' sets how many"
    local severity = body.footer_total and "warning" or "note"
    add(
      severity,
      "footer_skipped",
      message,
      note.counted(body.footer_lines, line),
      quoted(body.footer)
    )
  end
  return notes
end

return findings
