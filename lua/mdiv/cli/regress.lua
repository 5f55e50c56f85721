---`mdiv regress`: least squares, for one model or several side by side.
local failure = require("mdiv.failure")
local flags = require("mdiv.cli.flags")
local mdiv = require("mdiv")
local model = require("mdiv.formula.model")
local model_flags = require("mdiv.cli.model_flags")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local report_flags = require("mdiv.cli.report_flags")
local table_flags = require("mdiv.cli.table_flags")

local regress = {}

regress.example = [[
mdiv regress judges.csv 'y ~ x + age | court' --cluster judge
mdiv regress judges.csv 'c(x, y) ~ age | court' --stars --output table.tex]]

local INFERENCE_HELP = "robust (default), cluster (default with --cluster) or conventional"

---@param parser table
function regress.define(parser)
  parser:usage("Usage: mdiv regress FILE FORMULA [FORMULA]... [OPTIONS]")
  parser:argument("FILE", read_flags.FILE_HELP):target("file")
  parser:argument("FORMULA", model.LEAST_SQUARES_FORM):target("formulas"):args("+")
  parser:group("The estimates", flags.option(parser, "--inference", "NAME", INFERENCE_HELP))
  model_flags.add(parser, "least_squares")
  table_flags.add(parser)
  report_flags.add_without_plots(parser)
  read_flags.add(parser)
end

---@param args table
---@return true?, string?, string?
function regress.run(args)
  local report_options = report_flags.options(args, nil, table_flags.options(args))
  report_flags.check_files(args, { "output" })
  table_flags.check_formulas(args)
  local reading = { method = "least_squares", split = args.split }
  local data = failure.unless(model_flags.read(args, args.formulas, reading))
  local options = record.merge(model_flags.options(args), {
    inference = args.inference,
    split = args.split,
    common_sample = args.common_sample,
  })
  local formulas = args.formulas[2] and args.formulas or args.formulas[1]
  local results = failure.unless(mdiv.regress(formulas, data, options))
  return report_flags.deliver(args, report_options, { results })
end

return regress
