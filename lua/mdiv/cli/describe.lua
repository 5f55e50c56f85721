---`mdiv describe`: a file's columns, and how it was read.
local check = require("mdiv.check")
local flags = require("mdiv.cli.flags")
local mdiv = require("mdiv")
local read_flags = require("mdiv.cli.read_flags")
local report = require("mdiv.report")
local report_flags = require("mdiv.cli.report_flags")

local describe = {}

describe.example = [[
mdiv describe judges.csv
mdiv describe judges.csv --missing n/a --text age --format json]]

---@param parser table
function describe.define(parser)
  local threads = flags.number(check.count)
  parser:usage("Usage: mdiv describe FILE [OPTIONS]")
  parser:argument("FILE", read_flags.FILE_HELP):target("file")
  flags.option(parser, "--format", "FORMAT", table.concat(report.formats, ", "))
  flags.option(parser, "--output", "FILE", "Replace this file, in place of printing")
  flags.option(parser, "--threads", "N", "At most so many (default: one for each core)", threads)
  read_flags.add(parser)
end

---@param args table
---@return true?, string?, string?
function describe.run(args)
  local options, report_options = read_flags.options(args), report_flags.options(args, 1)
  report_flags.check_files(args, { "output" })
  options.threads = args.threads
  local data, message, code = mdiv.read(args.file, options)
  if not data then
    return nil, message, code
  end
  return report_flags.deliver(args, report_options, { mdiv.describe(data) })
end

return describe
