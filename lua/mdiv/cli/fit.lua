---`mdiv fit`: one model, or several side by side.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local flags = require("mdiv.cli.flags")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local report = require("mdiv.report")
local report_flags = require("mdiv.cli.report_flags")
local study = require("mdiv.study")
local table_flags = require("mdiv.cli.table_flags")

local fit = {}

fit.example = [[
mdiv fit judges.csv 'y ~ age | court | x ~ judge'
mdiv fit judges.csv 'y ~ age | court | x ~ judge' --cluster court \
   --output report.html
mdiv fit judges.csv 'c(y, y2) ~ age | court | x ~ judge' \
   --split 'I(age > 40)' --stars --output table.tex]]

local ESTIMATORS_HELP = ("all, or some of: %s. Pick one error as in ujive:hte"):format(
  table.concat(catalog.estimators, ", ")
)
local SETS_HELP = "Confidence sets to show, of: " .. table.concat(catalog.weak_tests, ", ")
local BETA0_HELP = "The effect that the weak-instrument tests test"
local TABLES = { "controls", "first-stage", "reduced-form", "diagnostics" }
local SHOW_HELP = ("Some of: %s. Pick an error as in first-stage:conventional"):format(
  table.concat(TABLES, ", ")
)
local BOOTSTRAP_HELP = "Add an interval from this bootstrap: residual, wild, pairs or cluster"
local ROWS_HELP = "Also save each row's residual, leverage and more, beside its data, as CSV"

---@param parser table
function fit.define(parser)
  parser:usage("Usage: mdiv fit FILE FORMULA [FORMULA]... [OPTIONS]")
  parser:argument("FILE", read_flags.FILE_HELP):target("file")
  parser:argument("FORMULA", model_flags.FORMULA_HELP):target("formulas"):args("+")
  model_flags.add_estimators(
    parser,
    flags.option(parser, "--estimators", "LIST", ESTIMATORS_HELP, flags.list),
    flags.option(parser, "--show", "LIST", SHOW_HELP, flags.list),
    flags.option(parser, "--sets", "LIST", SETS_HELP, flags.list),
    parser:flag("--no-advice", "Skip the work of choosing what to report"),
    flags.option(parser, "--beta0", "VALUE", BETA0_HELP, flags.number(check.number))
  )
  model_flags.add(parser)
  table_flags.add(
    parser,
    parser
      :option("--regress", "Add a column of least squares; may be repeated")
      :argname("FORMULA")
      :count("*"),
    flags.option(parser, "--bootstrap", "METHOD", BOOTSTRAP_HELP),
    flags.option(parser, "--reps", "N", "Its replicates (default: 999)", flags.number(check.count)),
    flags.option(parser, "--seed", "N", "Its seed (default: 1)", flags.number(check.size))
  )
  report_flags.add(
    parser,
    parser:flag("--explain", "The long report, with each method's assumptions and the tests"),
    flags.option(parser, "--rows", "FILE", ROWS_HELP)
  )
  read_flags.add(parser)
end

---@param args table
---@return table options for mdiv.fit
local function options_of(args)
  local options =
    record.merge(model_flags.options(args), record.select(args, fit_options.summary_results))
  options.split, options.common_sample = args.split, args.common_sample
  if args.no_advice then
    options.advice = false
  end
  options.regress = args.regress[1] and args.regress
  for i, item in ipairs(args.show or {}) do
    local name, inference = item:match("^([^:]*)(.*)$")
    options.show = options.show or {}
    options.show[i] = check.one_of("table", name:gsub("_", "-"), TABLES):gsub("%-", "_")
      .. inference
  end
  return options
end

---@param args table
---@param format string
local function check_call(args, format)
  report_flags.check_files(args, { "output", "rows" })
  table_flags.check_formulas(args)
  if args.rows == "-" then
    check.fail("--rows needs a file's name; the report has the standard output")
  elseif args.beta0 and format == "csv" and not list.position(args.show or {}, "diagnostics") then
    check.fail("the csv format holds no tests without --show diagnostics; add that, or use json")
  elseif args.sets and format == "csv" then
    check.fail("the csv format holds no sets, so --sets would do nothing; use json")
  elseif args.bootstrap and format == "csv" then
    check.fail("the csv format has no place for --bootstrap; use json")
  elseif (args.reps or args.seed) and not args.bootstrap then
    check.fail("--reps and --seed need --bootstrap")
  end
end

---Bootstraps the advised estimate if the table has it, and otherwise the table's last.
---@param model mdiv.Fit
---@param args table
---@return mdiv.Bootstrap
local function bootstrap(model, args)
  local result = failure.unless(model:excerpt({ rows = "headline" }))
  local shown = list.where(result.headline, "estimator", result.recommendation.estimator)[1]
  return (
    failure.unless(mdiv.bootstrap(model, {
      estimator = (shown or result.headline[#result.headline]).estimator,
      method = args.bootstrap,
      reps = args.reps,
      seed = args.seed,
      threads = args.threads,
    }))
  )
end

---@param args table
---@return true?, string?, string?
function fit.run(args)
  local options = options_of(args)
  local report_options = report_flags.options(args, nil, table_flags.options(args))
  check_call(args, report_options.format)
  fit_options.for_results(options)
  local data = failure.unless(model_flags.read(args, args.formulas, { split = args.split }))
  local formulas = args.formulas[2] and args.formulas or args.formulas[1]
  local needs_fits = args.rows or args.bootstrap or args.plots or report_options.format == "html"
  local fits = study.run(formulas, "iv", data, options, not needs_fits and function(model, count)
    return report.table_of(model, count, report_options)
  end or nil)
  local results = { fits }
  for _, model in ipairs(args.bootstrap and (fits[1] and fits or { fits }) or {}) do
    results[#results + 1] = model.design and bootstrap(model, args)
  end
  if args.rows then
    failure.unless(failure.unless(fits:rows()):write_csv(args.rows, { dates = "text" }))
  end
  return report_flags.deliver(args, report_options, results)
end

return fit
