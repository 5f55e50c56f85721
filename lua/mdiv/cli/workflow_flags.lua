---The flags that the workflows' subcommands share, and the delivery of a result or a shard.
local check = require("mdiv.check")
local console = require("mdiv.cli.console")
local failure = require("mdiv.failure")
local flags = require("mdiv.cli.flags")
local formula = require("mdiv.formula")
local mdiv = require("mdiv")
local model_flags = require("mdiv.cli.model_flags")
local origin = require("mdiv.data.origin")
local read_flags = require("mdiv.cli.read_flags")
local record = require("mdiv.record")
local report_flags = require("mdiv.cli.report_flags")
local workflow_options = require("mdiv.workflow.options")

local workflow_flags = {}

---A shard keeps these for the report that `mdiv merge` writes.
workflow_flags.REPORT = { format = true, title = true, digits = true, compact = true }

---@param parser table
---@param count string|integer "?" when the two may be left out
function workflow_flags.add_model(parser, count)
  parser:argument("FILE", read_flags.FILE_HELP):target("file"):args(count)
  parser:argument("FORMULA", model_flags.FORMULA_HELP):target("formula"):args(count)
end

---@param parser table
---@param kind "bootstrap"|"simulation"
function workflow_flags.add_replicates(parser, kind)
  local rules = workflow_options.replicates
  local reps_help = ("How many (default: %d)"):format(workflow_options.DEFAULT_REPS[kind])
  parser:group(
    "The replicates",
    flags.option(parser, "--reps", "N", reps_help, flags.number(rules.reps)),
    flags.option(parser, "--seed", "N", "Fixes every draw (default: 1)", flags.number(rules.seed)),
    flags.option(parser, "--shard", "I/N", "Run part I of N, and write it for 'mdiv merge'")
  )
end

---@param parser table
---@param has_draws boolean?
function workflow_flags.add_output(parser, has_draws)
  local more = { parser:flag("--compact", "Only the table, laid out for a paper") }
  if has_draws then
    more[2] = flags.option(parser, "--draws", "FILE", "Also save a bootstrap's draws, as CSV")
  end
  report_flags.add(parser, table.unpack(more))
end

---Checks the flags about output. Call it before the work, so that a mistake shows at once.
---@param args table
---@param more mdiv.ReportOptions? those of the subcommand's own flags
---@return mdiv.ReportOptions
function workflow_flags.check_output(args, more)
  report_flags.check_files(args, { "output", "draws" })
  if args.draws == "-" then
    check.fail("--draws needs a file's name; the report has the standard output")
  elseif args.shard and (args.plots or args.draws) then
    check.fail("a shard has only some of the draws; give --plots and --draws to 'mdiv merge'")
  end
  -- A shard's --output is not a report, so its name says nothing of the format.
  return report_flags.options(
    args.shard and record.select(args, workflow_flags.REPORT) or args,
    1,
    more
  )
end

---Reads the file, and fits the formula, which must have one outcome. Throws a failure.
---@param args table
---@param options mdiv.FitOptions
---@return mdiv.Fit
function workflow_flags.fit(args, options)
  local data = failure.unless(model_flags.read(args, { args.formula }))
  formula.parts(args.formula, origin.header(data)) -- raises for several outcomes
  return (failure.unless(mdiv.fit(args.formula, data, options)))
end

---Writes a result's report, or a shard's file.
---@param args table
---@param report_options mdiv.ReportOptions
---@param result table
---@return true?, string?, string?
function workflow_flags.deliver(args, report_options, result)
  if args.shard then
    result.report = record.select(args, workflow_flags.REPORT)
    if args.output and args.output ~= "-" then
      return result:save(args.output)
    end
    return console.write(result:text())
  elseif args.draws then
    failure.unless(failure.unless(result:draws()):write_csv(args.draws))
  end
  return report_flags.deliver(args, report_options, { result })
end

return workflow_flags
