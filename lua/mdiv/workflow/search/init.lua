---`mdiv.search`: fits every specification on one sample, and chooses the instruments by Donald and
---Newey's criterion. It never looks at an estimate's size or significance.
local advised = require("mdiv.workflow.advised")
local candidates = require("mdiv.workflow.search.candidates")
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local data_object = require("mdiv.data")
local estimate = require("mdiv.workflow.search.estimate")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local fitting = require("mdiv.fit")
local formula = require("mdiv.formula")
local framing = require("mdiv.frame")
local origin = require("mdiv.data.origin")
local progress = require("mdiv.progress")
local record = require("mdiv.record")
local result = require("mdiv.workflow.result")
local workflow_options = require("mdiv.workflow.options")

local search = {}

---It also takes a fit's options for the sample, the computation and the estimators.
---@class mdiv.SearchOptions: mdiv.FitOptions
---@field instruments (string|string[])? other sets of instruments
---@field nested boolean? each of those is added to the ones before it
---@field controls (string|string[])? blocks to try with and without
---@field nested_controls boolean? each block is added only after the ones before it
---@field outcomes (string|string[])? other outcomes
---@field subsamples (string|string[])? conditions on the rows
---@field lasso boolean? choose among the columns of the formula's instruments instead
---@field estimator string? "liml" unless set; with the lasso, "tsls"
---@field inference string?
---@field term string? the regressor to show, where there are several; the first unless set

---@class mdiv.Specification: mdiv.Candidate, mdiv.Interval
---@field n integer?
---@field k integer?
---@field l integer?
---@field first_stage_f number?
---@field overid_p number? of the modified Cragg-Donald test
---@field mse number?
---@field chosen boolean its instruments are the choice for its controls, outcome and sample
---@field best boolean
---@field error string? why it has no estimate, or no interval

---@class mdiv.Search
---@field kind "search"
---@field specifications mdiv.Specification[]
---@field best string? the formula chosen under the fullest controls
---@field recommendation mdiv.Advised? for the best model, on the shared sample
---@field lasso mdiv.Lasso? in place of the specifications
---@field notes mdiv.Note[]
---@field fit fun(self, number: integer?): mdiv.Fit?, string?, string? the best, unless numbered
---@field to_table fun(self): table

local texts = check.rule("text, or a list of texts", function(value)
  return type(value) == "string" or check.is_list_of(value, check.string.accepts)
end)

local RULES = record.merge(fit_options.sample, fit_options.design, fit_options.estimator, {
  level = check.level,
  instruments = texts,
  nested = check.boolean,
  controls = texts,
  nested_controls = check.boolean,
  outcomes = texts,
  subsamples = texts,
  lasso = check.boolean,
  estimator = check.string,
  inference = check.string,
  term = check.string,
})

---@class mdiv.SearchRun
---@field options mdiv.SearchOptions
---@field fit fun(candidate: mdiv.Candidate): mdiv.Fit?, string?, string?
---@field summary table the result so far
---@field total integer
---@field meter mdiv.Progress
---@field no_criterion string? why some specification has none
---@field first_failure { message: string, code: string }?

---@param parts mdiv.FormulaParts
---@param data mdiv.Data
---@param options mdiv.SearchOptions
---@return fun(candidate: mdiv.Candidate): mdiv.Fit?, string?, string?
local function fitter(parts, data, options)
  local spanning = candidates.spanning(options, parts)
  return function(candidate)
    local sample, subsample = record.select(options, fit_options.sample), candidate.subsample
    if subsample then
      sample.where = sample.where and ("(%s) & (%s)"):format(sample.where, subsample) or subsample
    end
    sample.same_sample_as = spanning
    return failure.catch(function()
      return fitting.from_frame(
        failure.unless(framing.from_formula(candidate.formula, data, sample)),
        options
      )
    end)
  end
end

---@param run mdiv.SearchRun
---@param row mdiv.Specification
---@param fit mdiv.Fit
local function fill_in(run, row, fit)
  local summary = run.summary
  summary.term = summary.term or fit.endogenous[1]
  row.n, row.k, row.l, row.first_stage_f = fit.n, fit.k, fit.l, fit.first_stage_f
  local found, reason = estimate.of(summary, fit)
  row.error = reason
  for name, value in pairs(found) do
    row[name] = value
  end
  row.overid_p = (result.unless_stopped(fit:test("modified_cd")) or {}).p
end

---What the criterion needs of a fit, without its rows.
---@param fit mdiv.Fit
---@return mdiv.Fit?
local function outline(fit)
  local s, t = failure.unless(fit:quantity("s")), failure.unless(fit:quantity("t"))
  return (
    result.unless_stopped(fitting.from_summary({ s = s, t = t, n = fit.n, k = fit.k, l = fit.l }))
  )
end

---@param run mdiv.SearchRun
---@param rows mdiv.Specification[]
---@param outlines table<integer, mdiv.Fit>
---@param largest mdiv.Fit
---@return mdiv.Specification? chosen
local function choose(run, rows, outlines, largest)
  local chosen
  for i, row in ipairs(rows) do
    if outlines[i] then
      local mse, reason = outlines[i].handle:approximate_mse(run.summary.estimator, largest.handle)
      row.mse, run.no_criterion = mse, run.no_criterion or reason
      if mse and row.estimate and (not chosen or mse < chosen.mse) then
        chosen = row
      end
    end
  end
  return chosen
end

---Closes the one with fewer instruments, so that memory does not grow with the candidates.
---@param largest mdiv.Fit? so far
---@param fit mdiv.Fit
---@return mdiv.Fit
local function keep_larger(largest, fit)
  if largest and largest.k >= fit.k then
    fit:close()
    return largest
  elseif largest then
    largest:close()
  end
  return fit
end

---@param run mdiv.SearchRun
---@param group mdiv.CandidateGroup
local function fit_group(run, group)
  local all, rows, outlines, largest = run.summary.specifications, {}, {}, nil
  for i, candidate in ipairs(group) do
    local row = record.merge(candidate, { chosen = false, best = false })
    rows[i], all[#all + 1] = row, row
    local fit, reason, code = result.unless_stopped(run.fit(row))
    if fit then
      fill_in(run, row, fit)
      outlines[i] = outline(fit)
      largest = keep_larger(largest, fit)
    else
      row.error = reason
      run.first_failure = run.first_failure or { message = reason, code = code }
    end
    run.meter:reach(#all / run.total)
  end
  local _ <close> = largest
  local chosen = largest and choose(run, rows, outlines, largest)
  if chosen then
    chosen.chosen, chosen.best = true, group.decisive
    run.summary.best = group.decisive and chosen.formula or run.summary.best
  end
end

---@param run mdiv.SearchRun
---@param fit mdiv.Fit
---@param advice mdiv.Advised
local function compare_with_advice(run, fit, advice)
  local summary, estimator, inference = run.summary, advice.estimator, advice.inference
  local has_another_error = inference and inference ~= summary.inference
  if not (advised.is_another(fit, advice, summary.estimator) or has_another_error) then
    return
  end
  local flags, usual = "--estimator " .. estimator, catalog.default_inference(estimator, fit)
  if run.options.inference or inference and inference ~= usual then
    flags = flags .. " --inference " .. (inference or usual)
  end
  local text = "The table has %s, but the estimate to report is %s. For that, use %s."
  local own, other =
    advised.name(summary.estimator, summary.inference), advised.name(estimator, inference)
  result.notes_to(summary.notes)("warning", "not_advised", text, own, other, flags)
end

---Adds the notes of the best model, or else those of the first sample.
---@param run mdiv.SearchRun
local function remark(run)
  local summary, shown = run.summary, nil
  for _, row in ipairs(summary.specifications) do
    if row.best or row.n and not shown then
      shown = row
    end
  end
  if not shown then
    local first = run.first_failure
    failure.throw(first.code, "no specification can be fitted; in the first, %s", first.message)
  end
  local fit <close> = failure.unless(run.fit(shown))
  summary.notes = shown.best and result.notes_of(fit) or fit.frame.notes
  local say = result.notes_to(summary.notes)
  if not summary.best then
    local reason = run.no_criterion or "no model with all the controls has an estimate"
    say("warning", "no_choice", "No instruments are chosen: %s.", reason)
  end
  local advice = advised.of(fit)
  summary.recommendation = shown.best and advice or nil
  compare_with_advice(run, fit, advice)
  estimate.remark_on_clusters(summary)
  local text = "The intervals and p-values do not account for the search: each treats its model as"
    .. " if it had been fixed in advance."
  say("note", "search_inference", text)
  if summary.best and (summary.weights or summary.cluster) then
    text = "The criterion assumes independent errors that have equal variances after any weighting."
    say("note", "search_criterion", text)
  end
end

---@param run mdiv.SearchRun
---@param number integer? of a specification; the best unless given
---@return mdiv.Fit? fit, string? message, string? code
local function refit(run, number)
  for i, row in ipairs(run.summary.specifications) do
    if i == number or row.best and number == nil then
      return run.fit(row)
    end
  end
  if number ~= nil then
    check.fail("the specifications are numbered 1 to %d, got %s", run.total, tostring(number))
  end
  return nil, "no specification was chosen", "undefined"
end

---@param text string
---@param data mdiv.Data
---@param given mdiv.SearchOptions?
---@return mdiv.Search
local function compare(text, data, given)
  check.value("the data", data, data_object.rule)
  local options = check.options(given, RULES)
  options.estimator = options.estimator or options.lasso and "tsls" or nil
  local estimator = catalog.check_estimator({ options = options }, options.estimator)
  workflow_options.check_used(options, estimator)
  if options.lasso then
    return require("mdiv.workflow.search.lasso").run(text, data, options)
  end
  local parts = formula.parts(text, origin.header(data))
  local groups = candidates.list(text, parts, options)
  local summary = {
    kind = "search",
    formula = text,
    estimator = estimator,
    inference = options.inference,
    term = options.term,
    level = options.level or 0.95,
    weights = options.weights,
    frequency_weights = options.frequency_weights,
    cluster = type(options.cluster) == "table" and table.concat(options.cluster, ",")
      or options.cluster
      or parts.cluster,
    specifications = {},
  }
  local run = { options = options, fit = fitter(parts, data, options), summary = summary }
  local meter <close> = progress.loop("searching")
  run.total, run.meter = #groups * #groups[1], meter
  for _, group in ipairs(groups) do
    fit_group(run, group)
  end
  remark(run)
  return result.new(summary, {
    fit = function(_, number)
      return refit(run, number)
    end,
  })
end

---@param text string the formula, whose own instruments are the first candidate
---@param data mdiv.Data
---@param options mdiv.SearchOptions?
---@return mdiv.Search? result, string? message, string? code
function search.run(text, data, options)
  return failure.catch(compare, text, data, options)
end

return search
