---`mdiv audit`.
local failure = require("mdiv.failure")
local flags = require("mdiv.cli.flags")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local number = require("mdiv.number")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local rules = require("mdiv.workflow.audit")
local table_flags = require("mdiv.cli.table_flags")
local workflow_flags = require("mdiv.cli.workflow_flags")

local audit = {}

audit.example = [[
mdiv audit cases.csv 'convicted ~ 1 | court | detained ~ judge' \
   --covariates age,female,priors,charge --cluster shift]]

---@param text string
---@return number[]? cuts, string? message
local function read_cuts(text)
  local cuts = {}
  for word in (text .. ","):gmatch("%s*(.-)%s*,") do
    cuts[#cuts + 1] = number.parse(word) or false
  end
  if not rules.cuts.accepts(cuts) then
    return nil, rules.cuts.expects .. ", such as 0,1,2"
  end
  return cuts
end

---@param parser table
function audit.define(parser)
  parser:usage("Usage: mdiv audit FILE FORMULA --covariates A,B [OPTIONS]")
  workflow_flags.add_model(parser, 1)
  parser:group(
    "The checks",
    flags.option(parser, "--covariates", "A,B", "What was fixed before the cases were assigned"),
    flags.option(
      parser,
      "--cuts",
      "C1,C2",
      "Where the outcome's bins end (default: its values, or quintiles)",
      read_cuts
    )
  )
  model_flags.add(parser, "audit")
  parser:group("Names (--rename may be repeated)", table_flags.naming(parser))
  workflow_flags.add_output(parser)
  read_flags.add(parser)
end

---@param args table
---@return true?, string?, string?
function audit.run(args)
  local report_options = workflow_flags.check_output(args, table_flags.options(args))
  local options =
    record.merge(model_flags.options(args), { covariates = args.covariates, cuts = args.cuts })
  local data =
    failure.unless(model_flags.read(args, { args.formula }, { complete = args.covariates }))
  local result = failure.unless(mdiv.audit(args.formula, data, options))
  return workflow_flags.deliver(args, report_options, result)
end

return audit
