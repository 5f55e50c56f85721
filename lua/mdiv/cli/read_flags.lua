---The flags that say how to read FILE, which every subcommand with a file shares.
local check = require("mdiv.check")
local flags = require("mdiv.cli.flags")
local read_options = require("mdiv.data.read.options")

local read_flags = {}

read_flags.FILE_HELP = "A CSV, Excel, Stata, SPSS or SAS file; - for standard input"

---@type mdiv.Converter
local function yes_or_no(text)
  if text ~= "yes" and text ~= "no" then
    return nil, "yes or no"
  end
  return text
end

local lines = flags.number(read_options.lines)

---Each gives the option of `mdiv.read` that has its name.
local SINGLE = {
  { "sheet", "NAME", "A workbook's sheet, by name or number (default: the first)" },
  { "separator", "CHAR", "A character, or tab, space, blanks or none" },
  { "decimal", "MARK", "point or comma" },
  { "quote", "CHAR", "The quote character, or none" },
  { "encoding", "NAME", "Such as windows-1250 or shift_jis" },
  { "skip", "N", "Lines above the header", lines },
  { "footer", "N", "Lines below the table", lines },
  { "header", "yes|no", "Whether the first line holds the names", yes_or_no },
  { "row_names", "yes|no", "Whether rows start with a name that the header lacks", yes_or_no },
  { "percent", "HOW", "fraction (12% is 0.12) or points (it is 12)" },
  { "date_order", "ORDER", "dmy or mdy, for dates such as 7/1/2012" },
}

local REPEATABLE = {
  { "missing", "TEXT", "One more mark of a missing value, such as n/a or -99" },
  { "not_missing", "TEXT", "A usual mark that is a value here, such as NA" },
  { "text", "COLUMN", "Read this column as text" },
  { "number", "COLUMN", "Read this column as numbers" },
}

---@param name string
---@return string
local function flag_name(name)
  return "--" .. name:gsub("_", "-")
end

---Declares the flags, as a group of their own in the help.
---@param parser table
function read_flags.add(parser)
  local group = {}
  for _, flag in ipairs(SINGLE) do
    group[#group + 1] = flags.option(parser, flag_name(flag[1]), table.unpack(flag, 2))
  end
  group[#group + 1] = parser:flag("--fill", "Let a row lack its last cells")
  for _, flag in ipairs(REPEATABLE) do
    group[#group + 1] = parser:option(flag_name(flag[1]), flag[3]):argname(flag[2]):count("*")
  end
  parser:group("Reading the file (the last four may be repeated)", table.unpack(group))
end

---@param args table as argparse gave them
---@return mdiv.ReadOptions
function read_flags.options(args)
  local options = { fill = args.fill, missing = args.missing, not_missing = args.not_missing }
  for _, flag in ipairs(SINGLE) do
    local name = flag[1]
    options[name] = args[name]
    if flag[4] == yes_or_no and args[name] then
      options[name] = args[name] == "yes"
    end
  end
  options.types = {}
  for _, wanted in ipairs({ "text", "number" }) do
    for _, name in ipairs(args[wanted]) do
      if (options.types[name] or wanted) ~= wanted then
        check.fail("'%s' is given to both --text and --number", name)
      end
      options.types[name] = wanted
    end
  end
  return options
end

return read_flags
