---`mdiv simulate`.
local check = require("mdiv.check")
local designs = require("mdiv.workflow.simulation.designs")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local flags = require("mdiv.cli.flags")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local scenario = require("mdiv.workflow.simulation.scenario")
local workflow_flags = require("mdiv.cli.workflow_flags")
local workflow_options = require("mdiv.workflow.options")

local simulate = {}

simulate.example = [[
mdiv simulate --design shifts --selection 4 --rate-sd 0.1
mdiv simulate cases.csv 'convicted ~ age | court | detained ~ judge' \
   --cluster shift --treatment binary --shared 0.4]]

---A converter to the lists of numbers that `rule` accepts.
---@param rule mdiv.Rule
---@return mdiv.Converter
local function numbers(rule)
  return function(text)
    local list = flags.list(text) or {}
    for i, word in ipairs(list) do
      list[i] = flags.number(check.number)(word) or word
    end
    if not rule.accepts(list) then
      return nil, rule.expects
    end
    return list
  end
end

---Each is an option's name, its placeholder, its help and its converter.
local DESIGN = {
  { "design", "NAME", "groups (default), shifts, days or dense" },
  { "courts", "N", "The fixed effects (default: 100; shifts 30; days 25)", flags.number },
  { "sizes", "LIST", "groups: each judge's cases in a court (default: 2,2,3,13)", numbers },
  { "judges", "N", "shifts, days: judges in a court (default: 5)", flags.number },
  { "shifts", "MIN,MAX", "shifts: how many a judge hears (default: 3,8)", numbers },
  { "days", "N", "days: how many a court has (default: 16)", flags.number },
  { "sitting", "N", "days: the judges who share one (default: 3)", flags.number },
  { "cases", "MIN,MAX", "A judge's in a shift (default: 4) or a day (1,3)", numbers },
  { "periods", "N", "shifts, days: fixed effects in each court", flags.number },
  { "n", "N", "dense: rows (default: 500)", flags.number },
  { "k", "N", "dense: instruments (default: 30)", flags.number },
  { "l", "N", "dense: controls, with the constant (default: 5)", flags.number },
  { "blocks", "N", "dense: fixed effects, or clusters with --cluster block", flags.number },
}
local TRUTH = {
  { "beta", "LIST", "The effect of each endogenous regressor (default: 0.5)", numbers },
  { "treatment", "KIND", "continuous (default), or binary: yes or no" },
  { "rate", "LIST", "binary: the share treated (default: 0.4)", numbers },
  { "rate_sd", "SD", "binary: how much judges differ in it (default: 0.2)", flags.number },
  { "selection", "X", "binary: how much more the most willing gain than the least", flags.number },
  { "strength", "X", "First-stage variance over its error's (default: 0.5)", flags.number },
  { "first_stage_f", "F", "The expected F, in place of --strength", flags.number },
  { "endogeneity", "RHO", "The two errors' correlation (default: 0.6)", flags.number },
  { "errors", "LAW", "normal (default), skewed, heavy-tailed or heteroskedastic" },
  {
    "shared",
    "SHARE",
    "The clusters' share of the errors' variance (default: 0.4; with a file, 0)",
    flags.number,
  },
  { "shared_endogeneity", "RHO", "The correlation of the shared parts", flags.number },
  { "effect_sd", "SD", "How much the effect varies with the instruments", flags.number },
  { "direct_sd", "SD", "The size of the instruments' direct effects", flags.number },
  { "controls_sd", "SD", "How much the controls move the outcome", flags.number },
}

---@param parser table
---@param title string
---@param list table[]
---@param rules table<string, mdiv.Rule>
local function add_group(parser, title, list, rules)
  local group = {}
  for i, entry in ipairs(list) do
    local name, placeholder, help, converter = table.unpack(entry)
    local convert = converter and converter(rules[name])
    group[i] = flags.option(parser, "--" .. name:gsub("_", "-"), placeholder, help, convert)
  end
  parser:group(title, table.unpack(group))
end

---@param parser table
function simulate.define(parser)
  parser:usage("Usage: mdiv simulate [FILE FORMULA] [OPTIONS]")
  workflow_flags.add_model(parser, "?")
  add_group(parser, "The design, in place of a file", DESIGN, designs.rules)
  add_group(
    parser,
    "The truth (a file's fit sets the strength and endogeneity)",
    TRUTH,
    scenario.rules
  )
  model_flags.add_estimators(
    parser,
    flags.option(parser, "--estimators", "LIST", "all, or some that 'mdiv fit' has", flags.list),
    flags.option(
      parser,
      "--tests",
      "LIST",
      "all, diagnostics, or some by name; each with its set",
      flags.list
    )
  )
  workflow_flags.add_replicates(parser, "simulation")
  model_flags.add(parser)
  workflow_flags.add_output(parser)
  read_flags.add(parser)
end

---@param args table
---@return boolean whether a flag is given that says how to read a file or choose its rows
local function describes_file(args)
  for _, value in pairs(read_flags.options(args)) do
    if type(value) ~= "table" or next(value) then
      return true
    end
  end
  return (args.where or args.weights or args.frequency_weights) ~= nil
end

---@param args table
local function check_call(args)
  if args.file and not args.formula then
    check.fail("a file needs a formula after it, in quotes")
  elseif args.file and args.design then
    check.fail("--design takes the place of a file; give one or the other")
  elseif not args.file and describes_file(args) then
    check.fail("the options for reading a file and choosing its rows need a file and a formula")
  end
end

---@param args table
---@return true?, string?, string?
function simulate.run(args)
  check_call(args)
  local report_options = workflow_flags.check_output(args)
  local options = record.merge(
    record.select(args, designs.rules),
    record.select(args, scenario.rules),
    record.select(args, fit_options.estimator),
    record.select(args, workflow_options.replicates),
    { estimators = args.estimators, tests = args.tests, level = args.level }
  )
  options.errors = args.errors and args.errors:gsub("%-", "_")
  if args.file then
    options.design = workflow_flags.fit(args, model_flags.options(args))
    options.moments, options.leave_out, options.cluster = nil, nil, nil -- the fit has them
  end
  return workflow_flags.deliver(args, report_options, failure.unless(mdiv.simulate(options)))
end

return simulate
