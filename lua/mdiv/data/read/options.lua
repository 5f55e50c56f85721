---The options of `mdiv.read`: their checks, and the form that the C reader takes.
local check = require("mdiv.check")
local list = require("mdiv.list")
local number = require("mdiv.number")
local record = require("mdiv.record")

local read_options = {}

---@class mdiv.ReadOptions
---@field columns? string[]|fun(names: string[]): string[] those to read; all by default
---@field types? table<string, "number"|"text">
---@field missing? string|number|(string|number)[] more marks of a missing value
---@field not_missing? string|string[] usual marks that are values here, such as "NA"
---@field sheet? string|integer of a workbook, or a member of a SAS transport file
---@field encoding? string a name that iconv knows
---@field separator? string one character, or "tab", "blanks", "none" and the like
---@field quote? string one character, or "none"
---@field decimal? "."|","|"point"|"comma"
---@field percent? "fraction"|"points" whether 12% is 0.12 or 12
---@field date_order? mdiv.DateOrder for dates such as 7/1/2012, where no cell shows it
---@field skip? integer lines above the header
---@field footer? integer lines below the table
---@field header? boolean
---@field row_names? boolean rows start with a name that the header has no cell for
---@field fill? boolean a row may lack its last cells
---@field threads? integer

local CHARACTERS = {
  comma = ",",
  semicolon = ";",
  tab = "\t",
  bar = "|",
  space = " ",
  point = ".",
  blanks = "\1",
  none = "\0",
}

local MOST_SHEETS = 0x7fffffff
local TEXT = { "text tables", text = true }
local GRIDS = { "text tables and workbooks", text = true, Excel = true }

---The options that only some formats have a use for.
local USED_BY = {
  separator = TEXT,
  quote = TEXT,
  row_names = TEXT,
  fill = TEXT,
  skip = GRIDS,
  footer = GRIDS,
  header = GRIDS,
  sheet = { "workbooks and SAS transport files", Excel = true, ["SAS transport"] = true },
}

---@param text string?
---@return string?
local function character(text)
  return text == "\\t" and "\t" or CHARACTERS[text] or text
end

---The name that an option would give to a character of the reader's.
---@param byte integer
---@return string
function read_options.character_name(byte)
  for name, text in pairs(CHARACTERS) do
    if text:byte() == byte then
      return name
    end
  end
  return string.char(byte)
end

---@param expects string
---@param pattern string
---@return mdiv.Rule
local function character_rule(expects, pattern)
  return check.rule(expects, function(value)
    return type(value) == "string" and character(value):find(pattern) ~= nil
  end)
end

---@param value any
---@return boolean
local function is_mark(value)
  return type(value) == "string" or check.number.accepts(value)
end

local marks = check.rule("a text, a number or a list of them", function(value)
  return is_mark(value) or check.is_list_of(value, is_mark)
end)

read_options.names = check.rule("a list of names", function(value)
  return check.is_list_of(value, check.string.accepts)
end)

read_options.lines = check.rule("a number of lines, from 0", function(value)
  return value == 0 or check.count.accepts(value)
end)

local RULES = {
  columns = check.rule("a list of names, or a function that returns one", function(value)
    return type(value) == "function" or read_options.names.accepts(value)
  end),
  types = check.rule('a table from names to "number" or "text"', function(value)
    if type(value) ~= "table" then
      return false
    end
    for name, wanted in pairs(value) do
      if type(name) ~= "string" or (wanted ~= "number" and wanted ~= "text") then
        return false
      end
    end
    return true
  end),
  sheet = check.rule("a sheet's name, or its number from 1", function(value)
    return type(value) == "string" and value:find("^[^\0]+$") ~= nil or check.count.accepts(value)
  end),
  missing = marks,
  not_missing = marks,
  encoding = check.rule("an encoding's name, such as 'windows-1250'", function(value)
    return type(value) == "string" and value:find("^[%w_.:-]+$") ~= nil
  end),
  separator = character_rule(
    "one punctuation character, or comma, semicolon, tab, bar, space, blanks or none",
    "^[\0\1\t !#-/:-@[-`{-~]$"
  ),
  quote = character_rule("a double quote, a single quote or none", "^[\0\"']$"),
  decimal = character_rule("point or comma", "^[.,]$"),
  percent = check.rule("fraction or points", function(value)
    return value == "fraction" or value == "points"
  end),
  date_order = check.rule("dmy, mdy or ymd", function(value)
    return value == "dmy" or value == "mdy" or value == "ymd"
  end),
  skip = read_options.lines,
  footer = read_options.lines,
  header = check.boolean,
  row_names = check.boolean,
  fill = check.boolean,
  threads = check.count,
}

---@param value string|number|(string|number)[]|nil
---@return string[]
local function mark_list(value)
  local texts = {}
  for i, mark in ipairs(type(value) == "table" and value or { value }) do
    texts[i] = type(mark) == "number" and number.text(mark) or mark:match("^ *(.-) *$")
  end
  return texts
end

---On the command line a number is text, and may also be a name.
---@param sheet string|integer|nil
---@return integer?
local function sheet_number(sheet)
  local place = math.tointeger(tonumber(sheet or ""))
  return place and place >= 1 and math.min(place, MOST_SHEETS) or nil
end

---Returns a checked copy of `given`, and the settings for `core.open_table`.
---@param given mdiv.ReadOptions?
---@return mdiv.ReadOptions options
---@return table settings
function read_options.check(given)
  local options = check.options(given, RULES)
  local settings = {
    sheet = type(options.sheet) == "string" and options.sheet or nil,
    sheet_number = sheet_number(options.sheet),
    encoding = options.encoding,
    skip = options.skip,
    footer = options.footer,
    header = options.header,
    row_names = options.row_names,
    fill = options.fill,
    percent_points = options.percent == "points",
    missing = mark_list(options.missing),
    not_missing = mark_list(options.not_missing),
  }
  for _, name in ipairs({ "separator", "quote", "decimal" }) do
    settings[name] = options[name] and character(options[name]):byte()
  end
  if options.separator == "'" and options.quote == "'" then
    check.fail("the separator and the quote must differ")
  elseif options.row_names and options.header == false then
    check.fail("the option 'row_names' needs a header")
  end
  for _, kept in ipairs(settings.not_missing) do
    if list.position(settings.missing, kept) then
      check.fail("'%s' is listed both as missing and as not missing", kept)
    end
  end
  return options, settings
end

---Raises if an option could have no effect on a file of this format.
---@param options mdiv.ReadOptions
---@param format string
function read_options.check_format(options, format)
  local kind = format == "Excel" and "an Excel workbook" or ("a %s file"):format(format)
  for _, name in ipairs(record.sorted_keys(USED_BY)) do
    if options[name] ~= nil and not USED_BY[name][format] then
      check.fail("the option '%s' is for %s, and this is %s", name, USED_BY[name][1], kind)
    end
  end
  if options.encoding and format == "Excel" then
    check.fail("a workbook records its encoding, so the option 'encoding' is not for it")
  end
end

return read_options
