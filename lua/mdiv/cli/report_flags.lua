---The flags that say how a result is written, and the writing, for every subcommand that has one.
local check = require("mdiv.check")
local console = require("mdiv.cli.console")
local failure = require("mdiv.failure")
local flags = require("mdiv.cli.flags")
local output = require("mdiv.output")
local record = require("mdiv.record")
local report = require("mdiv.report")

local report_flags = {}

local NO_SUCH_FILE = 2 -- ENOENT

---@param parser table
---@param ... table more options for the same part of the help
function report_flags.add_without_plots(parser, ...)
  local formats = table.concat(report.formats, ", ")
    .. " (default: by the name of --output, else text)"
  parser:group(
    "The output",
    flags.option(parser, "--format", "FORMAT", formats),
    flags.option(parser, "--output", "FILE", "Replace this file, in place of printing"),
    flags.option(parser, "--title", "TEXT", "The report's title"),
    flags.option(
      parser,
      "--digits",
      "N",
      "Decimal places (default: as the errors justify)",
      flags.number(report.digits)
    ),
    ...
  )
end

---@param parser table
---@param ... table more options for the same part of the help
function report_flags.add(parser, ...)
  report_flags.add_without_plots(
    parser,
    flags.option(parser, "--plots", "DIR", "Also save the plots in this folder"),
    flags.option(parser, "--plot-format", "FORMAT", "svg (the default), or pdf for LaTeX"),
    ...
  )
end

---@param path string
local function check_folder(path)
  local folder <close>, _, error_number = io.open(path:match("^.*/") or ".")
  if not folder and error_number == NO_SUCH_FILE then
    failure.throw("io", "cannot write '%s': there is no such folder", path)
  end
end

---Refuses files that would destroy the input or each other, and throws a failure for one that has
---no folder to go in. Call it before the work.
---@param args table
---@param names string[] the flags that name a file to write
function report_flags.check_files(args, names)
  local input = args.file == "-" and "/dev/stdin" or args.file
  for i, name in ipairs(names) do
    local path = args[name]
    if path then
      check_folder(check.value("--" .. name, path, check.path))
      if input and output.same_file(path, input) then
        check.fail("--%s would replace the input file '%s'", name, path)
      end
      for j = 1, i - 1 do
        local earlier = names[j]
        if args[earlier] and output.same_file(path, args[earlier]) then
          check.fail("--%s and --%s name the same file", earlier, name)
        end
      end
    end
  end
end

---The options for `report_flags.deliver`. Call it before the work, so that a mistake shows at once.
---@param args table
---@param count integer? how many results there will be, if that is known
---@param more mdiv.ReportOptions?
---@return mdiv.ReportOptions
function report_flags.options(args, count, more)
  if args.plots then
    check.value("--plots", args.plots, check.path)
    check.one_of("--plot-format", args.plot_format or "svg", report.plot_formats)
  elseif args.plot_format then
    check.fail("--plot-format needs --plots, with a folder to save them in")
  end
  return report.check_options(
    record.merge(more or {}, {
      format = args.format,
      output = args.output ~= "-" and args.output or nil,
      title = args.title,
      digits = args.digits,
      compact = args.compact,
      explain = args.explain,
      labels = args.label and args.label[1] and args.label,
    }),
    count
  )
end

---@param plots mdiv.Plot[]
local function warn_of_lacking(plots)
  local text = "warning: %s.pdf has question marks for %s, which its font lacks; save it as SVG"
    .. " and convert that, as with 'rsvg-convert -f pdf'"
  for _, plot in ipairs(plots) do
    if plot.lacking then
      console.complain(text:format(plot.name, plot.lacking))
    end
  end
end

---Writes the plots and the report, and the notes if the report does not hold them.
---@param args table
---@param options mdiv.ReportOptions
---@param results table[] each with `to_table`, a plain table, or a list of these
---@return true? done
---@return string? message
---@return string? code
function report_flags.deliver(args, options, results)
  if args.plots then
    local plots, message, code = report.plots(
      results,
      { folder = args.plots, format = args.plot_format, labels = options.labels }
    )
    if not plots then
      return nil, message, code
    end
    warn_of_lacking(plots)
  end
  console.clear_progress()
  local text, message, code = report.render(#results == 1 and results[1] or results, options)
  if not text then
    return nil, message, code
  end
  for _, note in ipairs(report.left_out(results, options)) do
    console.notes({ note }, note.model and ("model %d: "):format(note.model))
  end
  if options.output then
    return true
  end
  return console.write(text)
end

return report_flags
