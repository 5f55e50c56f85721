---`mdiv merge`.
local check = require("mdiv.check")
local merge = require("mdiv.workflow.merge")
local output = require("mdiv.output")
local workflow_flags = require("mdiv.cli.workflow_flags")

local command = {}

command.example = [[
mdiv simulate --shard 1/2 --output 1.shard
mdiv simulate --shard 2/2 --output 2.shard
mdiv merge 1.shard 2.shard]]

---@param parser table
function command.define(parser)
  parser:usage("Usage: mdiv merge SHARD... [OPTIONS]")
  parser:argument("SHARD", "Every shard of one study, in any order"):target("shards"):args("+")
  workflow_flags.add_output(parser, true)
end

---@param args table
local function protect_shards(args)
  for _, path in ipairs(args.shards) do
    for _, name in ipairs({ "output", "draws" }) do
      if args[name] and output.same_file(args[name], path) then
        check.fail("--%s would replace the shard '%s'", name, path)
      end
    end
  end
end

---The shards' own options for the report hold, unless this call chooses a format, by its flag or
---by its file's name.
---@param args table
---@param kept table?
local function recall_report(args, kept)
  if kept and not args.format and not (args.output or ""):find("%.%a+$") then
    for name in pairs(workflow_flags.REPORT) do
      args[name] = args[name] or kept[name]
    end
  end
end

---@param args table
---@return true?, string?, string?
function command.run(args)
  protect_shards(args)
  local shards = merge.gather(args.shards)
  if args.draws and shards[1].kind ~= "bootstrap" then
    check.fail("--draws is for a bootstrap, and these are shards of a %s", shards[1].kind)
  end
  recall_report(args, shards[1].report)
  local report_options = workflow_flags.check_output(args)
  return workflow_flags.deliver(args, report_options, merge.summarise(shards))
end

return command
