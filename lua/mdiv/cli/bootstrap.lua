---`mdiv bootstrap`.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local flags = require("mdiv.cli.flags")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local workflow_flags = require("mdiv.cli.workflow_flags")
local workflow_options = require("mdiv.workflow.options")

local bootstrap = {}

bootstrap.example = "mdiv bootstrap judges.csv 'y ~ age | court | x ~ judge' --reps 999 --seed 7"

---@param parser table
function bootstrap.define(parser)
  parser:usage("Usage: mdiv bootstrap FILE FORMULA [OPTIONS]")
  workflow_flags.add_model(parser, 1)
  model_flags.add_estimators(
    parser,
    flags.option(
      parser,
      "--method",
      "METHOD",
      "residual, wild, pairs or cluster (default: residual, or with clusters wild; for cujive,"
        .. " pairs or cluster)"
    ),
    flags.option(
      parser,
      "--interval",
      "KIND",
      "The one to report: symmetric-t (default), basic or percentile"
    ),
    flags.option(parser, "--estimator", "NAME", "Any that 'mdiv fit' has (default: liml)"),
    flags.option(parser, "--inference", "NAME", "The standard error in each t, such as md")
  )
  workflow_flags.add_replicates(parser, "bootstrap")
  model_flags.add(parser)
  workflow_flags.add_output(parser, true)
  read_flags.add(parser)
end

---@param args table
---@return true?, string?, string?
function bootstrap.run(args)
  local report_options = workflow_flags.check_output(args)
  local estimator = check.one_of("estimator", args.estimator or "liml", catalog.estimators)
  local model = record.merge(model_flags.options(args), record.select(args, fit_options.estimator))
  workflow_options.check_used(model, estimator)
  model.estimators = estimator
  local options = record.merge(record.select(args, workflow_options.replicates), {
    method = args.method,
    estimator = estimator,
    inference = args.inference,
    interval = args.interval and (args.interval:gsub("%-", "_")),
  })
  local fit = workflow_flags.fit(args, model)
  if args.method == "cluster" and not fit.clusters then
    check.fail("--method cluster needs --cluster, to name the column of the clusters")
  end
  return workflow_flags.deliver(args, report_options, failure.unless(mdiv.bootstrap(fit, options)))
end

return bootstrap
