---`mdiv fit`: one model, or several side by side.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local flags = require("mdiv.cli.flags")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local report_flags = require("mdiv.cli.report_flags")

local fit = {}

fit.example = [[
mdiv fit judges.csv 'y ~ age | court | x ~ judge'
mdiv fit judges.csv 'y ~ age | court | x ~ judge' --cluster court \
   --output report.html]]

local ESTIMATORS_HELP = "all, or some of: " .. table.concat(catalog.estimators, ", ")
local BETA0_HELP = "The effect that the weak-instrument tests test"
local TABLES = { "controls", "first-stage", "reduced-form", "diagnostics" }
local SHOW_HELP = "Some of: " .. table.concat(TABLES, ", ")

---@param parser table
function fit.define(parser)
  parser:usage("Usage: mdiv fit FILE FORMULA [FORMULA]... [OPTIONS]")
  parser:argument("FILE", read_flags.FILE_HELP):target("file")
  parser:argument("FORMULA", model_flags.FORMULA_HELP):target("formulas"):args("+")
  model_flags.add_estimators(
    parser,
    flags.option(parser, "--estimators", "LIST", ESTIMATORS_HELP, flags.list),
    flags.option(parser, "--show", "LIST", SHOW_HELP, flags.list),
    flags.option(parser, "--beta0", "VALUE", BETA0_HELP, flags.number(check.number))
  )
  model_flags.add(parser)
  report_flags.add(
    parser,
    flags.option(
      parser,
      "--rows",
      "FILE",
      "Also save each row's residual, leverage, leniency and more, as CSV"
    ),
    parser:flag("--compact", "Only the table, laid out for a paper"),
    parser
      :option("--label", "A column's heading; give one for each formula")
      :argname("TEXT")
      :count("*")
  )
  read_flags.add(parser)
end

---@param args table
---@return table options for mdiv.fit
local function options_of(args)
  local options =
    record.merge(model_flags.options(args), record.select(args, fit_options.summary_results))
  for i, name in ipairs(args.show or {}) do
    name = check.one_of("table", name:gsub("_", "-"), TABLES)
    options.show = options.show or {}
    options.show[i] = name:gsub("%-", "_")
  end
  return options
end

---@param args table
---@param format string
local function check_call(args, format)
  report_flags.check_files(args, { "output", "rows" })
  for _, text in ipairs(args.formulas) do
    if not text:find("~") and (#args.formulas > 1 or args.file:find("~")) then
      check.fail("'%s' is not a formula; put the whole formula in quotes, after the file", text)
    end
  end
  if args.rows == "-" then
    check.fail("--rows needs a file's name; the report has the standard output")
  end
  if args.rows and #args.formulas > 1 then
    check.fail("--rows needs one formula, not %d", #args.formulas)
  elseif args.beta0 and format == "csv" then
    check.fail("the csv format holds no tests, so --beta0 would do nothing; use json")
  end
end

---@param args table
---@return true?, string?, string?
function fit.run(args)
  local options, report_options = options_of(args), report_flags.options(args, #args.formulas)
  check_call(args, report_options.format)
  local data, fits = failure.unless(model_flags.read(args, args.formulas)), {}
  for i, formula in ipairs(args.formulas) do
    local model, message, code = mdiv.fit(formula, data, options)
    if not model then
      return nil, (#args.formulas > 1 and ("model %d: "):format(i) or "") .. message, code
    end
    fits[i] = model
  end
  if args.rows then
    failure.unless(failure.unless(fits[1]:rows()):write_csv(args.rows))
  end
  return report_flags.deliver(args, report_options, fits)
end

return fit
