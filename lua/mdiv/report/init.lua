---Reports: one result, or several side by side, in any format.
---
---A module in kinds/ knows one kind of result. It turns results into a document (document.lua),
---which the formats for readers set, and into records for the formats that programs read.
local ascii = require("mdiv.ascii")
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local journal_options = require("mdiv.report.journal.options")
local list = require("mdiv.list")
local note = require("mdiv.note")
local output = require("mdiv.output")
local record = require("mdiv.record")

local report = {}

---@class mdiv.ReportKind
---@field shape mdiv.Shape the order of its JSON fields
---@field records fun(results: table[], options: table): string[], table[] CSV's header and records
---@field document fun(results: table[], options: table, sources: table[]): mdiv.Document

---The values of a result's `kind`, each a module in kinds/.
local KINDS = { "fit", "regression", "description", "audit", "search", "bootstrap", "simulation" }

report.formats = { "text", "markdown", "latex", "html", "csv", "json" }

local FOR_PROGRAMS = { csv = true, json = true }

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
local DOCUMENT_OPTIONS = { "title", "labels", "digits", "compact", "explain" }

report.digits = check.rule("a whole number from 0 to 12", function(value)
  return check.integer.accepts(value) and value >= 0 and value <= 12
end)

local RULES = record.merge(journal_options.rules, {
  format = check.string,
  output = check.path,
  title = check.string,
  labels = check.table,
  digits = report.digits,
  compact = check.boolean,
  explain = check.boolean,
})

---@class mdiv.ReportOptions: mdiv.JournalOptions
---@field format ("text"|"markdown"|"latex"|"html"|"csv"|"json")? default: by `output`, else text
---@field output string? a file to replace
---@field title string?
---@field labels string[]? a heading for each result
---@field digits integer? decimal places; by default, enough for the standard errors
---@field compact boolean? only the table, laid out for a paper
---@field explain boolean? the long report of a fit

---Checks options before there is a result, and fills in the format.
---@param options mdiv.ReportOptions?
---@param count integer? how many labels there must be, if that is known
---@return mdiv.ReportOptions
function report.check_options(options, count)
  options = check.options(options, RULES)
  local extension = ascii.lower(options.output or ""):match("%.(%a+)$")
  if FOREIGN[extension] and not options.format then
    check.fail(
      "a report cannot be a .%s file; use .txt, .md, .tex, .html, .csv or .json",
      extension
    )
  end
  options.format =
    check.one_of("format", options.format or EXTENSIONS[extension] or "text", report.formats)
  for _, name in ipairs(list.join(DOCUMENT_OPTIONS, { journal_options.first_given(options) })) do
    if
      options[name] ~= nil
      and (options[name] or name == "variable_labels")
      and FOR_PROGRAMS[options.format]
    then
      check.fail("%s does not apply to the %s format", name, options.format)
    end
  end
  if options.compact and options.explain then
    check.fail("compact leaves out all that explain adds; give one or the other")
  elseif options.labels and count and #options.labels ~= count then
    check.fail("there must be one label for each result: got %d for %d", #options.labels, count)
  end
  for _, label in ipairs(options.labels or {}) do
    check.value("a label", label, check.string)
  end
  journal_options.settle(options)
  return options
end

---@param value any
---@return boolean
local function is_result(value)
  return type(value) == "table" and value[1] == nil and (value.to_table or value.kind) ~= nil
end

---@param subject table a result, its `to_table()`, or a list of these and of such lists
---@return table[] sources
local function list_of(subject)
  local items, sources = is_result(subject) and { subject } or subject, {}
  if type(items) ~= "table" or #items == 0 then
    check.fail("a report needs a result, such as a fit, or a list of them")
  end
  for i = 1, #items do
    local item = items[i]
    for _, source in ipairs(type(item) == "table" and item[1] and item or { item or false }) do
      if not is_result(source) then
        check.fail("item %d of the list is not a result, such as a fit", i)
      end
      sources[#sources + 1] = source
    end
  end
  return sources
end

---@param result table
---@return mdiv.ReportKind
local function kind_of(result)
  return require("mdiv.report.kinds." .. result.kind)
end

---The kinds that can share a report, since they can share a journal's table.
local MODELS = { fit = true, regression = true, bootstrap = true }

---How much of each fit a report for readers shows.
---@param count integer of results
---@param options mdiv.ReportOptions
---@return mdiv.Scope? nil for all of it
local function scope_of(count, options)
  if options.explain or FOR_PROGRAMS[options.format] then
    return nil
  end
  local stats = options.stats or {}
  return {
    rows = (count > 1 or journal_options.applies({ "fit" }, options)) and "headline" or "main",
    overid = list.position(stats, "overid") ~= nil,
    effective_f = list.position(stats, "effective_f") ~= nil,
  }
end

---Not public: as much of a result as the report shows, in plain tables. Throws a failure.
---@param source table
---@param count integer of the report's results
---@param options mdiv.ReportOptions already checked
---@return table
function report.table_of(source, count, options)
  local scope = scope_of(count, options)
  return scope and source.excerpt and failure.unless(source:excerpt(scope))
    or source.to_table and failure.unless(source:to_table())
    or source
end

---@param sources table[]
---@param options mdiv.ReportOptions
---@return table[] results as plain tables
---@return string[] kinds
local function examine(sources, options)
  local results, kinds = {}, {}
  for i, source in ipairs(sources) do
    results[i] = report.table_of(source, #sources, options)
    kinds[i] = check.one_of("kind of result", results[i].kind, KINDS)
    if kinds[i] == "fit" and not FOR_PROGRAMS[options.format] then
      results[i] = require("mdiv.report.kinds.fit.withhold")(results[i], options)
    end
    if kinds[i] ~= kinds[1] and not (MODELS[kinds[i]] and MODELS[kinds[1]]) then
      check.fail(
        "%s and %s cannot share a report",
        note.with_article(kinds[1]),
        note.with_article(kinds[i])
      )
    end
  end
  return results, kinds
end

---@param sources table[]
---@param options mdiv.ReportOptions
---@return mdiv.Document
local function compose(sources, options)
  local results, kinds = examine(sources, options)
  local document
  local stray = journal_options.first_given(options, kinds[1] == "audit")
  if journal_options.applies(kinds, options) then
    document = require("mdiv.report.journal").document(results, options, sources)
  elseif stray then
    check.fail("%s does not apply to %s", stray, note.with_article(kinds[1]))
  else
    options = report.check_options(options, #sources)
    document = kind_of(results[1]).document(results, options, sources)
  end
  document.title = options.title or document.title
  return require("mdiv.report.document").printable(document)
end

---@param sources table[]
---@param options mdiv.ReportOptions
---@return string[] header
---@return table[] records
local function records_of(sources, options)
  local results, kinds = examine(sources, options)
  if list.position(kinds, "bootstrap") and #list.distinct(kinds) > 1 then
    check.fail("a bootstrap and a fit have different columns, and cannot share a CSV; use json")
  end
  return kind_of(results[1]).records(results, options)
end

---@param sources table[]
---@return true? if one is a fit that was given the option `explain`
local function any_wants_explaining(sources)
  for _, source in ipairs(sources) do
    if source.excerpt and source.options.explain then
      return true
    end
  end
end

---@param subject table
---@param options mdiv.ReportOptions?
---@return string
local function render(subject, options)
  local sources = list_of(subject)
  options = report.check_options(options)
  if options.explain == nil and not (options.compact or FOR_PROGRAMS[options.format]) then
    options.explain = any_wants_explaining(sources)
  end
  local format = require("mdiv.report.formats." .. options.format)
  local text
  if options.format == "json" then
    local results = examine(sources, options)
    text = format.render(is_result(subject) and results[1] or results, function(result)
      return kind_of(result).shape
    end)
  elseif options.format == "csv" then
    text = format.render(records_of(sources, options))
  else
    text = format.render(compose(sources, options))
  end
  if options.output then
    failure.unless(output.replace(options.output, text))
  end
  return text
end

---Not public: the notes that the report with these options does not hold. Throws a failure.
---@param subject table
---@param options mdiv.ReportOptions already checked
---@return { message: string, severity: string?, model: integer? }[]
function report.left_out(subject, options)
  local sources, notes = list_of(subject), {}
  if
    options.format == "json" or not (options.format == "csv" or journal_options.is_bare(options))
  then
    return notes
  end
  local results, kinds = examine(sources, options)
  if options.format ~= "csv" and journal_options.applies(kinds, options) then
    return require("mdiv.report.journal").notes(results, options, sources)
  end
  for i, result in ipairs((options.format == "csv" or options.compact) and results or {}) do
    for _, own in ipairs(result.notes or {}) do
      notes[#notes + 1] = record.merge(own, { model = #results > 1 and i or nil })
    end
  end
  return notes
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
  local document = compose(sources, report.check_options({ labels = options.labels }))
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
