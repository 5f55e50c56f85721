---Reports: one result, or several side by side, in any format.
---
---A module in kinds/ knows one kind of result. It turns results into a document (document.lua),
---which the formats for readers set, and into records for the formats that programs read.
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local output = require("mdiv.output")

local report = {}

---@class mdiv.ReportKind
---@field shape mdiv.Shape the order of its JSON fields
---@field records fun(results: table[], options: table): string[], table[] CSV's header and records
---@field document fun(results: table[], options: table, sources: table[]): mdiv.Document

---The values of a result's `kind`, each a module in kinds/.
local KINDS = { "fit", "description", "search", "bootstrap", "simulation" }

report.formats = { "text", "markdown", "latex", "html", "csv", "json" }

local EXTENSIONS = {
  txt = "text",
  md = "markdown",
  tex = "latex",
  html = "html",
  htm = "html",
  csv = "csv",
  json = "json",
}

---Names that promise what no format here is.
local FOREIGN = {
  pdf = true,
  docx = true,
  doc = true,
  rtf = true,
  xlsx = true,
  xls = true,
  png = true,
  svg = true,
}

---Options that only shape a document, and so could have no effect on CSV or JSON.
local DOCUMENT_OPTIONS = { "title", "labels", "digits", "compact" }

report.digits = check.rule("a whole number from 0 to 12", function(value)
  return check.integer.accepts(value) and value >= 0 and value <= 12
end)

local RULES = {
  format = check.string,
  output = check.path,
  title = check.string,
  labels = check.table,
  digits = report.digits,
  compact = check.boolean,
}

---@class mdiv.ReportOptions
---@field format ("text"|"markdown"|"latex"|"html"|"csv"|"json")? default: by `output`, else text
---@field output string? a file to replace
---@field title string?
---@field labels string[]? a heading for each result
---@field digits integer? decimal places; by default, enough for the standard errors
---@field compact boolean? only the table, laid out for a paper

---Checks options before there is a result, and fills in the format.
---@param options mdiv.ReportOptions?
---@param count integer how many results there will be
---@return mdiv.ReportOptions
function report.check_options(options, count)
  options = check.options(options, RULES)
  local extension = (options.output or ""):lower():match("%.(%a+)$")
  if FOREIGN[extension] and not options.format then
    check.fail(
      "a report cannot be a .%s file; use .txt, .md, .tex, .html, .csv or .json",
      extension
    )
  end
  options.format =
    check.one_of("format", options.format or EXTENSIONS[extension] or "text", report.formats)
  for _, name in ipairs(DOCUMENT_OPTIONS) do
    if options[name] and (options.format == "csv" or options.format == "json") then
      check.fail("%s does not apply to the %s format", name, options.format)
    end
  end
  if options.labels and #options.labels ~= count then
    check.fail("there must be one label for each result: got %d for %d", #options.labels, count)
  end
  for _, label in ipairs(options.labels or {}) do
    check.value("a label", label, check.string)
  end
  return options
end

---@param value any
---@return boolean
local function is_result(value)
  return type(value) == "table" and (value.to_table or value.kind) ~= nil
end

---@param subject table a result, its `to_table()`, or a list of these
---@return table[] sources
local function list_of(subject)
  local sources = is_result(subject) and { subject } or subject
  if type(sources) ~= "table" or #sources == 0 then
    check.fail("a report needs a result, such as a fit, or a list of them")
  end
  return sources
end

---@param sources table[]
---@return mdiv.ReportKind
---@return table[] results as plain tables
local function examine(sources)
  local results = {}
  for i = 1, #sources do
    local source = sources[i]
    if not is_result(source) then
      check.fail("item %d of the list is not a result, such as a fit", i)
    end
    results[i] = source.to_table and failure.unless(source:to_table()) or source
    check.one_of("kind of result", results[i].kind, KINDS)
    if results[i].kind ~= results[1].kind then
      check.fail("a %s and a %s cannot share a report", results[1].kind, results[i].kind)
    end
  end
  return require("mdiv.report.kinds." .. results[1].kind), results
end

---@param sources table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
local function compose(sources, options)
  local kind, results = examine(sources)
  local document = kind.document(results, options, sources)
  document.title = options.title or document.title
  return require("mdiv.report.document").printable(document)
end

---@param subject table
---@param options mdiv.ReportOptions?
---@return string
local function render(subject, options)
  local sources = list_of(subject)
  options = report.check_options(options, #sources)
  local format = require("mdiv.report.formats." .. options.format)
  local text
  if options.format == "json" then
    local kind, results = examine(sources)
    text = format.render(is_result(subject) and results[1] or results, kind.shape)
  elseif options.format == "csv" then
    local kind, results = examine(sources)
    text = format.render(kind.records(results, options))
  else
    text = format.render(compose(sources, options))
  end
  if options.output then
    failure.unless(output.replace(options.output, text))
  end
  return text
end

---The report as text. With `output` it also replaces that file.
---@param subject table a result, its `to_table()`, or a list of these
---@param options mdiv.ReportOptions?
---@return string? text, string? message, string? code
function report.render(subject, options)
  return failure.catch(render, subject, options)
end

report.plot_formats = { "svg", "pdf" }

---@class mdiv.PlotOptions
---@field folder string? where to save each plot, as NAME.svg or NAME.pdf
---@field format ("svg"|"pdf")? "svg" unless set
---@field labels string[]?

---@class mdiv.Plot
---@field name string
---@field svg string? the whole file, in the field of its format
---@field pdf string?
---@field lacking string? characters that the PDF's font lacks, and shows as question marks

---@param subject table
---@param options mdiv.PlotOptions
---@return mdiv.Plot[]
local function draw_plots(subject, options)
  local sources, plots, format = list_of(subject), {}, options.format
  local document = compose(sources, report.check_options({ labels = options.labels }, #sources))
  for _, block in ipairs(document.blocks) do
    local picture = block.type == "figure" and block.draw()
    if picture then
      local file, lacking = require("mdiv.report.plot." .. format).render(picture)
      plots[#plots + 1] = { name = block.name, [format] = file, lacking = lacking }
    end
  end
  if options.folder then
    failure.unless(output.make_folder(options.folder))
    for _, plot in ipairs(plots) do
      local path = ("%s/%s.%s"):format(options.folder, plot.name, format)
      failure.unless(output.replace(path, plot[format]))
    end
  end
  return plots
end

---The HTML page's plots, each a whole file.
---@param subject table a result, its `to_table()`, or a list of these
---@param options mdiv.PlotOptions?
---@return mdiv.Plot[]? plots, string? message, string? code
function report.plots(subject, options)
  options =
    check.options(options, { folder = check.path, format = check.string, labels = check.table })
  options.format = check.one_of("format", options.format or "svg", report.plot_formats)
  return failure.catch(draw_plots, subject, options)
end

return setmetatable(report, {
  __call = function(_, subject, options)
    return report.render(subject, options)
  end,
})
