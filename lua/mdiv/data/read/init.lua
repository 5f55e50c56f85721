---`mdiv.read`: a file as a data object, with a record of how it was read.
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local core = require("mdiv.core")
local data = require("mdiv.data")
local failure = require("mdiv.failure")
local findings = require("mdiv.data.read.findings")
local header = require("mdiv.data.read.header")
local read_options = require("mdiv.data.read.options")

---@class mdiv.Dialect how a file is written; only text has all the fields
---@field format string
---@field gzip boolean
---@field sheet string? of a workbook, or the member of a SAS transport file
---@field encoding string?
---@field separator string?
---@field quote string?
---@field decimal string? absent when the numbers do not show it
---@field skip integer?
---@field header boolean?
---@field row_names boolean?
---@field footer integer?

local JUMP = "=I8I8" -- mdiv_line_jump

---@param jumps string
---@return fun(row: integer): integer
local function line_finder(jumps)
  local size = JUMP:packsize()
  return function(row)
    local low, high = 0, #jumps // size - 1
    while low < high do
      local middle = (low + high + 1) // 2
      if JUMP:unpack(jumps, middle * size + 1) < row then
        low = middle
      else
        high = middle - 1
      end
    end
    local rows_before, line = JUMP:unpack(jumps, low * size + 1)
    return line + row - 1 - rows_before
  end
end

---@param head table
---@param body table
---@return mdiv.Dialect
local function dialect_of(head, body)
  if head.format ~= "text" then
    local dialect = { format = head.format, gzip = head.gzip, sheet = head.sheets[head.sheet] }
    if head.format == "Excel" then
      dialect.skip, dialect.header, dialect.footer = head.skip, head.header, body.footer_lines
    end
    return dialect
  end
  return {
    format = head.format,
    gzip = head.gzip,
    encoding = head.encoding or head.recoded and "Windows-1252" or "UTF-8",
    separator = read_options.character_name(head.separator),
    quote = read_options.character_name(head.quote),
    decimal = head.decimal ~= 0 and read_options.character_name(head.decimal) or nil,
    skip = head.skip,
    header = head.header,
    row_names = head.row_names,
    footer = body.footer_lines,
  }
end

---Files what was found in one column under its name.
---@param origin table
---@param names mdiv.FileHeader
---@param result { field: integer, column: mdiv.Column, findings: table[], value_labels: table? }
local function file_findings(origin, names, result)
  local name, notes = names.names[result.field], {}
  if names.repeats[result.field] then
    notes[1] = findings.about_repeat(names.repeats[result.field], name, result.field)
  end
  for _, finding in ipairs(result.findings) do
    notes[#notes + 1] = findings.about_column(finding, name, result.column, origin)
    local stray = finding.code == "stray_text" or finding.code == "mixed_units"
    if stray or finding.code == "text" then
      origin.first_text[name] = { row = finding.row, text = finding.text, stray = stray or nil }
    elseif finding.code == "windows_1252" and origin.dialect.encoding == "UTF-8" then
      origin.dialect.encoding = "Windows-1252"
    end
  end
  origin.notes[name] = notes[1] and notes
  origin.value_labels[name] = result.value_labels
end

local EXACT_IN_SINGLE = 2 ^ 24

---Marks a column with what the reader knows of it.
---@param result { column: mdiv.Column, clock: string?, single: boolean, rounded: boolean }
---@param options mdiv.ReadOptions
local function mark_traits(result, options)
  local range = result.single and result.column:summary() or {}
  local largest = math.max(range.max or 0, -(range.min or 0))
  local traits = {
    clock = result.clock,
    date_order = options.date_order,
    single = result.single or nil,
    rounded = result.rounded or largest >= EXACT_IN_SINGLE or nil,
  }
  if next(traits) then
    column.mark(result.column, traits)
  end
end

---A separator at the end of every line makes a column with no name and nothing in it. So does a
---sheet's margin, on any side.
---@param head table
---@param names mdiv.FileHeader
---@param body table
local function drop_blank_columns(head, names, body)
  for i = #body, 1, -1 do
    local values = body[i].column
    if #body > 1 and names.unnamed[i] and values:summary().missing == #values then
      table.remove(body, i)
      names.blank[i] = true
    elseif head.format ~= "Excel" then
      return
    end
  end
end

---@param source string
---@param head table
---@param body table
---@param names mdiv.FileHeader
---@param options mdiv.ReadOptions
---@return mdiv.Data
local function assemble(source, head, body, names, options)
  local origin = {
    source = source,
    dialect = dialect_of(head, body),
    header = {},
    unread = {},
    line_of = #body.jumps > 0 and line_finder(body.jumps) or nil,
    general_notes = findings.about_table(head, body, options),
    notes = {},
    first_text = {},
    value_labels = {},
    descriptions = {},
  }
  local read, columns, is_read = {}, {}, {}
  for i, result in ipairs(body) do
    local name, description = names.names[result.field], head.descriptions[result.field]
    file_findings(origin, names, result)
    origin.descriptions[name] = description ~= "" and description or nil
    read[i], columns[i], is_read[name] = name, result.column, true
    mark_traits(result, options)
    if names.chosen[result.field] == "text" then
      columns[i] = column.factor(result.column, result.value_labels)
      column.mark(columns[i], { calendar = false, rounded = column.traits(result.column).rounded })
    end
  end
  for field, name in ipairs(names.names) do
    if not names.blank[field] then
      table.insert(origin.header, name)
      origin.unread[#origin.unread + 1] = not is_read[name] and name or nil
    end
  end
  return data.from_columns(read, columns, origin)
end

---The fields to read. A column that is not there may be on another sheet.
---@param head table
---@param names mdiv.FileHeader
---@param options mdiv.ReadOptions
---@return table<integer, string>
local function choose_fields(head, names, options)
  local done, result = pcall(header.choose, names, options)
  if done then
    return result
  end
  local sheets = findings.about_sheets(head, options)
  if sheets and type(result) == "string" then
    result = result .. "\n" .. sheets.message
  end
  error(result, 0)
end

---@param path string
---@param source string
---@param given mdiv.ReadOptions?
---@return mdiv.Data
local function read_file(path, source, given)
  local options, settings = read_options.check(given)
  local reader <close>, head = failure.unless(core.open_table(path, settings))
  read_options.check_format(options, head.format)
  local names = header.new(head.names)
  names.chosen = choose_fields(head, names, options)
  local body = failure.unless(reader:read(names.chosen, options.threads))
  if not options.columns and head.header then
    drop_blank_columns(head, names, body)
  end
  return assemble(source, head, body, names, options)
end

---Reads a text table, an Excel workbook, or a Stata, SPSS or SAS file. Any of them may be gzipped.
---@param path string "-" is standard input
---@param options mdiv.ReadOptions?
---@return mdiv.Data? data
---@return string? message
---@return string? code
return function(path, options)
  check.value("the path", path, check.path)
  local source = path == "-" and "standard input" or path
  local result, message, code = failure.catch(read_file, path, source, options)
  if not result then
    return nil, ("%s: %s"):format(source, message), code
  end
  return result
end
