---The flags of the subcommands that fit several models and set them in one table.
local check = require("mdiv.check")
local flags = require("mdiv.cli.flags")
local journal_options = require("mdiv.report.journal.options")
local number = require("mdiv.number")
local outermost = require("mdiv.outermost")

local table_flags = {}

---@type mdiv.Converter
local function levels(text)
  local values = flags.list(text) or {}
  for i, word in ipairs(values) do
    values[i] = number.parse(word) or false
  end
  if not journal_options.stars.accepts(values) then
    return nil, "up to four levels, as in 0.05,0.01,0.001"
  end
  return values
end

---@param parser table
---@return table ... the flags that name variables
function table_flags.naming(parser)
  local help = "What to call a variable, a term or a subsample"
  return parser:flag("--no-variable-labels", "Ignore a Stata, SPSS or SAS file's labels"),
    parser:option("--rename", help):argname("OLD=NEW"):count("*")
end

---@param parser table
---@param ... table more options that add columns or rows
function table_flags.add(parser, ...)
  parser:group(
    "Several models",
    flags.option(parser, "--split", "COL", "Fit each value of this column by itself"),
    parser:flag("--common-sample", "The same rows for every column and estimator"),
    ...
  )
  local rows = table.concat(journal_options.STATS, ", "):gsub("_", "-")
  local label_help = "A heading in place of (1); give one for each column"
  parser:group(
    "The table for a paper (--label and --rename may be repeated)",
    parser:flag("--compact", "Only this table, even for one model"),
    flags.option(parser, "--stats", "LIST", "The rows under the estimates: none, or " .. rows),
    flags.option(parser, "--keep", "LIST", "The coefficients to show"),
    parser:flag("--stars", "Mark p-values below 0.1, 0.05 and 0.01"),
    flags.option(parser, "--star-levels", "LIST", "Stars at other levels: 0.05,0.01", levels),
    parser:flag("--intervals", "Confidence intervals in place of standard errors"),
    flags.option(parser, "--note", "TEXT", "Your own start to the table's note"),
    parser:option("--label", label_help):argname("TEXT"):count("*"),
    table_flags.naming(parser)
  )
end

---The = of a renaming is the first that stands outside brackets and is no part of ==, <= or >=.
---@param texts string[]
---@return table<string, string>?
local function renamings(texts)
  local names = {}
  for _, text in ipairs(texts) do
    local at = outermost.mask(text):find("%f[=<>!]=%f[^=]")
    if not at or at == 1 then
      check.fail("--rename must be OLD=NEW, got '%s'", text)
    end
    names[text:sub(1, at - 1):match("^%s*(.-)%s*$")] = text:sub(at + 1):match("^%s*(.-)%s*$")
  end
  return next(names) and names
end

---@param args table
---@return mdiv.JournalOptions
function table_flags.options(args)
  local options = {
    stats = args.stats,
    keep = args.keep,
    stars = args.star_levels or args.stars,
    intervals = args.intervals,
    note = args.note,
    rename = renamings(args.rename),
  }
  if args.no_variable_labels then
    options.variable_labels = false
  end
  return options
end

---Refuses a formula that the shell has broken into words.
---@param args table
function table_flags.check_formulas(args)
  for _, text in ipairs(args.formulas) do
    if not text:find("~") and (#args.formulas > 1 or args.file:find("~")) then
      check.fail("'%s' is not a formula; put the whole formula in quotes, after the file", text)
    end
  end
end

return table_flags
