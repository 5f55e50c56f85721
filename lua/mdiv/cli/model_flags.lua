---The flags that choose a model's data and sample, for every subcommand that fits one.
local check = require("mdiv.check")
local fit_options = require("mdiv.fit.options")
local flags = require("mdiv.cli.flags")
local framing = require("mdiv.frame")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local model = require("mdiv.formula.model")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")

local model_flags = {}

model_flags.FORMULA_HELP = model.FORM

---The flags that choose an estimator, and then those that set one up.
---@param parser table
---@param ... table the options that choose
function model_flags.add_estimators(parser, ...)
  local any_number, weight = flags.number(check.number), "'1,0,0;0,2,0;0,0,1'"
  local options = list.join({ ... }, {
    parser:flag("--small", "Stata's small-sample factors, and t intervals"),
    flags.option(parser, "--fuller-c", "C", "Fuller's constant (default: 1)", any_number),
    flags.option(parser, "--kappa", "KAPPA", "For the kclass estimator", any_number),
    flags.option(parser, "--md-weight", "ROWS", "For the md estimator: " .. weight, flags.matrix),
  })
  parser:group("The estimates", table.unpack(options))
end

---@param parser table
---@param method "least_squares"|"audit"|nil for a command that has no use for some of them
function model_flags.add(parser, method)
  parser:group(
    "The sample",
    flags.option(parser, "--where", "EXPR", "Use only the rows where this holds, as in 'age < 45'"),
    flags.option(parser, "--weights", "COL", "Analytic weights"),
    flags.option(parser, "--frequency-weights", "COL", "How many observations each row stands for"),
    flags.option(
      parser,
      "--cluster",
      "COL",
      "Cluster the errors by a column, by cells a^b, or two ways: a,b"
    )
  )
  local level, count = flags.number(check.level), flags.number(check.count)
  local options = {
    flags.option(parser, "--level", "LEVEL", "Of the intervals (default: 0.95)", level),
    flags.option(parser, "--threads", "N", "At most so many (default: one for each core)", count),
  }
  if method ~= "least_squares" then
    local help =
      "auto (default), or clusters: CUJIVE leaves them out even if few instruments remain"
    options[#options + 1] = flags.option(parser, "--leave-out", "WHAT", help)
  end
  if not method then
    local help = "auto (default), or exact: never approximate a sum over pairs of rows"
    options[#options + 1] = flags.option(parser, "--moments", "HOW", help)
  end
  parser:group("The computation", table.unpack(options))
end

---@param args table
---@return table options for mdiv.fit and the workflows
function model_flags.options(args)
  local options = record.select(args, record.merge(fit_options.sample, fit_options.design))
  options.level = args.level
  return options
end

---@param first fun(names: string[]): string[], table<string, true>
---@param second fun(names: string[]): string[]
---@return fun(names: string[]): string[], table<string, true> picks the columns of both
local function together(first, second)
  return function(names)
    local chosen, strict = first(names)
    return list.distinct(list.join(chosen, (second(names)))), strict
  end
end

---Reads from `args.file` only the columns that the formulas and the flags name.
---@param args table
---@param formulas string[]
---@param more mdiv.FrameOptions? further options for `framing.columns`
---@return table? data
---@return string? message
---@return string? code
function model_flags.read(args, formulas, more)
  local options = read_flags.options(args)
  local sample = record.select(args, fit_options.sample)
  options.columns = framing.columns(formulas, record.merge(sample, more or {}))
  if args.regress and args.regress[1] then
    local others = framing.columns(args.regress, { method = "least_squares" })
    options.columns = together(options.columns, others)
  end
  options.threads = args.threads
  return mdiv.read(args.file, options)
end

return model_flags
