---`mdiv search`.
local candidates = require("mdiv.workflow.search.candidates")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local flags = require("mdiv.cli.flags")
local formula = require("mdiv.formula")
local list = require("mdiv.list")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local outermost = require("mdiv.outermost")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local settings = require("mdiv.formula.settings")
local workflow_flags = require("mdiv.cli.workflow_flags")

local search = {}

search.example = [[
mdiv search judges.csv 'y ~ 1 | court | x ~ judge' \
   --instruments 'judge + judge:age' --controls age]]

---@param parser table
function search.define(parser)
  parser:usage("Usage: mdiv search FILE FORMULA [OPTIONS]")
  workflow_flags.add_model(parser, 1)
  parser:group(
    "The candidates (the first four may be repeated)",
    parser
      :option("--instruments", "One more set of instruments, beside the formula's own")
      :argname("TERMS")
      :count("*"),
    parser
      :option("--controls", "A block of controls to try with and without")
      :argname("TERMS")
      :count("*"),
    parser:option("--outcomes", "Other outcomes than the formula's own"):argname("LIST"):count("*"),
    parser
      :option("--subsamples", "A condition on the rows, to try beside the whole sample")
      :argname("EXPR")
      :count("*"),
    parser:flag("--nested", "Add each --instruments to the formula's own and those before it"),
    parser:flag("--nested-controls", "Add each --controls only after those before it"),
    parser:flag("--lasso", "Instead, pick a few of the columns of the formula's instruments")
  )
  model_flags.add_estimators(
    parser,
    flags.option(
      parser,
      "--estimator",
      "NAME",
      "Any that 'mdiv fit' has (default: liml; lasso: tsls)"
    ),
    flags.option(parser, "--inference", "NAME", "Its standard error, such as md"),
    flags.option(parser, "--term", "NAME", "The endogenous regressor to show (default: the first)")
  )
  model_flags.add(parser)
  workflow_flags.add_output(parser)
  read_flags.add(parser)
end

---Parts that are rewritten can depend on the file's header. Only their columns matter here,
---and the formula itself names those, so the outcome can stand in for them.
---@param text string
---@param options mdiv.SearchOptions
---@return string[]
local function formulas_to_read(text, options)
  local model = formula.parse(text).model
  local parts, outcome = model.parts, model.parts.outcome
  if model.rewritten then
    parts = { outcome = outcome, controls = "1", endogenous = outcome, instruments = outcome }
  end
  local texts = candidates.spanning(options, parts)
  texts[1] = text
  return texts
end

---One condition that names the columns of them all. Each is checked first, so that an error points
---into the text that was typed.
---@param args table
---@return string?
local function every_condition(args)
  local conditions = list.join({ args.where }, args.subsamples)
  for _, text in ipairs(conditions) do
    settings.where(text)
  end
  return conditions[2] and ("(%s)"):format(table.concat(conditions, ") & (")) or conditions[1]
end

---@param args table
---@return true?, string?, string?
function search.run(args)
  local report_options = workflow_flags.check_output(args)
  local estimator_options = record.select(args, fit_options.estimator)
  local options = record.merge(model_flags.options(args), estimator_options, {
    instruments = args.instruments,
    controls = args.controls,
    outcomes = outermost.split(table.concat(args.outcomes, ","), ","),
    subsamples = args.subsamples,
    nested = args.nested,
    nested_controls = args.nested_controls,
    lasso = args.lasso,
    estimator = args.estimator,
    inference = args.inference,
    term = args.term,
  })
  local formulas, sample =
    formulas_to_read(args.formula, options), { where = every_condition(args) }
  local data = failure.unless(model_flags.read(args, formulas, sample))
  local result = failure.unless(mdiv.search(args.formula, data, options))
  return workflow_flags.deliver(args, report_options, result)
end

return search
