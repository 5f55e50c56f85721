---`mdiv.audit`: the checks that a referee asks of a leniency design, on one factorisation.
local advice = require("mdiv.fit.advice")
local check = require("mdiv.check")
local column = require("mdiv.data.column")
local context = require("mdiv.fit.context")
local covariates = require("mdiv.workflow.audit.covariates")
local data_object = require("mdiv.data")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local fitting = require("mdiv.fit")
local frame_rows = require("mdiv.frame.rows")
local framing = require("mdiv.frame")
local instruments = require("mdiv.frame.instruments")
local list = require("mdiv.list")
local matrix = require("mdiv.matrix")
local number = require("mdiv.number")
local record = require("mdiv.record")
local result = require("mdiv.workflow.result")
local verdict = require("mdiv.workflow.audit.verdict")

local audit = {}

local MOST_CUTS = 100

---It also takes a fit's options for the sample, `level` and `threads`.
---@class mdiv.AuditOptions: mdiv.FitOptions
---@field covariates (string|string[])? terms that were fixed before the assignment
---@field cuts (number|number[])? where the outcome's bins end; its values or quantiles unless set

---@class mdiv.Audit
---@field kind "audit"
---@field balance table[]
---@field compliers table[]
---@field monotonicity table[]
---@field tests table[]
---@field verdict mdiv.Verdict
---@field notes mdiv.Note[]
---@field rates fun(self): mdiv.Column?, string?, string? the leave-out rate of each row of the data
---@field to_table fun(self): table

---@class mdiv.AuditRun
---@field options mdiv.AuditOptions
---@field frame mdiv.Frame
---@field fit mdiv.Fit
---@field summary table the result so far
---@field say mdiv.Say
---@field is_binary boolean?

audit.cuts = check.rule(("from 1 to %d rising numbers"):format(MOST_CUTS), function(value)
  local cuts = type(value) == "number" and { value } or value
  if not check.is_list_of(cuts, check.number.accepts) or #cuts == 0 or #cuts > MOST_CUTS then
    return false
  end
  for i = 2, #cuts do
    if cuts[i] <= cuts[i - 1] then
      return false
    end
  end
  return true
end)

local RULES = record.merge(fit_options.sample, {
  covariates = check.any,
  cuts = audit.cuts,
  level = check.level,
  leave_out = check.string,
  threads = check.count,
})

---Long numbers are shortened, unless two different ones would then look alike.
---@param values number[]
---@return table<number, string>
local function spell(values)
  local short, full, owner, clash = {}, {}, {}, false
  for _, value in ipairs(values) do
    full[value] = number.text(value)
    local text = #full[value] > 8 and number.text(number.parse(number.format("%.4g", value)))
      or full[value]
    clash = clash or owner[text] ~= nil and owner[text] ~= value
    short[value], owner[text] = text, value
  end
  return clash and full or short
end

---Names each row's bin by its ends, or by the outcome's value if it holds only one.
---@param rows table[] of monotonicity
---@param cuts number[]
local function label_bins(rows, cuts)
  local singles = {}
  for _, row in ipairs(rows) do
    singles[#singles + 1] = row.only
  end
  local cut_texts, single_texts = spell(cuts), spell(singles)
  for _, row in ipairs(rows) do
    local low, high = cuts[row.bin - 1], cuts[row.bin]
    local ends = { low and "over " .. cut_texts[low] }
    ends[#ends + 1] = high and "up to " .. cut_texts[high]
    row.label, row.only = row.only and single_texts[row.only] or table.concat(ends, ", "), nil
  end
end

---A column that a file stored in single precision has 0.1 just above the double 0.1.
---@param cuts number[]
---@param outcome mdiv.Column
---@return number[]
local function as_stored(cuts, outcome)
  local stored = {}
  for i, cut in ipairs(cuts) do
    local single = column.traits(outcome).single and ("f"):unpack(("f"):pack(cut))
    local keeps_order = single and single > cut and single < (cuts[i + 1] or math.huge)
    stored[i] = keeps_order and single or cut
  end
  return stored
end

---Also finds whether the treatment is 0 or 1. Throws a failure.
---@param run mdiv.AuditRun
local function check_monotonicity(run)
  local summary, handle, given = run.summary, run.fit.handle, run.options.cuts
  local cuts = type(given) == "number" and { given }
    or given
    or failure.unless(handle:default_cuts())
  local rows, reason, code =
    handle:monotonicity(matrix(as_stored(cuts, run.frame.outcome.values)), summary.level)
  if code == "unsupported" and not given then
    local text = "Compliers and monotonicity are left out: they need a treatment that is 0 or 1,"
      .. " and %s is not."
    return run.say("note", "not_binary", text, summary.treatment)
  elseif code == "unsupported" then
    failure.throw(
      code,
      "cuts are for monotonicity, which needs a treatment that is 0 or 1; %s is not",
      summary.treatment
    )
  end
  run.is_binary, summary.cuts = true, list.copy(cuts)
  local no_error = false
  for i, row in ipairs(failure.unless(rows, reason, code)) do
    row.bin, row.arm = (i + 1) // 2, i % 2 == 1 and "treated" or "untreated"
    row.flagged = row.se ~= nil and (row.ci_high < 0 or row.ci_low > 1)
    summary.monotonicity[i], no_error = row, no_error or not row.se
  end
  label_bins(summary.monotonicity, cuts)
  if no_error then
    local text = "A share has no standard error where its bin holds none of that arm's rows or all"
      .. " of them, or where its variance does not come out positive."
    run.say("note", "share_no_error", text)
  end
end

---@param frame mdiv.Frame
---@return integer? place of the factor of instruments with most levels, or else of the only one
local function find_judges(frame)
  local all = list.where(frame.terms, "role", "instrument")
  local best = instruments.largest_factor(frame) or #all == 1 and not all[1].factor and all[1]
  return best and list.position(frame.terms, best) or nil
end

---Throws a failure.
---@param run mdiv.AuditRun
---@return mdiv.Matrix? rates
local function picture_rates(run)
  local place, handle = find_judges(run.frame), run.fit.handle
  local rates = place and failure.unless(handle:treatment_rates(place))
  local picture, reason = nil, "it needs a factor among the instruments, or a single instrument"
  if rates then
    picture, reason = result.unless_stopped(handle:rate_picture(rates))
  end
  if picture then
    local term = run.frame.terms[place]
    picture.instrument, picture.is_factor = term.name, term.factor ~= nil
    run.summary.rate_picture = picture
  else
    run.say("note", "no_rate_picture", "There is no picture of the first stage: %s.", reason)
  end
  return rates
end

---Throws a failure.
---@param frame mdiv.Frame
---@param fit mdiv.Fit
---@param level number
---@return table
local function start_summary(frame, fit, level)
  local setting = context.of(fit.design, frame)
  setting.outcome_mean, setting.roles = nil, nil
  local left_out = failure.unless(fit:quantity("clusters_left_out"))
  return record.merge(setting, {
    kind = "audit",
    formula = frame.formula,
    outcome = fit.outcome,
    treatment = fit.endogenous[1],
    n = fit.n,
    k = fit.k,
    l = fit.l,
    clusters = fit.clusters,
    level = level,
    left_out = left_out == 1 and "clusters" or "rows",
    jackknife_t = result.unless_stopped(fit:quantity("jackknife_t")),
    balance = {},
    compliers = {},
    monotonicity = {},
    tests = {},
    notes = list.copy(frame.notes),
  })
end

---@param data mdiv.Data
---@param columns mdiv.FurtherColumn[]
---@param labels table<string, string>? of the model's own columns
---@return table<string, string>? with those that the file gave the covariates' columns
local function labels_of(data, columns, labels)
  labels = labels or {}
  for _, one in ipairs(columns) do
    for _, name in ipairs(one.inputs) do
      labels[name] = (data.origin.descriptions or {})[name]
    end
  end
  return next(labels) and labels
end

---Throws a failure.
---@param run mdiv.AuditRun
local function remark_on_jackknife(run)
  local fit = run.fit
  if advice.of(fit).situation == "no_jackknife" then
    local text = "The checks rest on a jackknife, which keeps only %d of the %d instruments, since"
      .. " the others each mark a row or a cluster. Use fewer instruments."
    run.say("warning", "no_jackknife", text, failure.unless(fit:quantity("cujive_k")), fit.k)
  end
  if fit.clusters and run.summary.left_out == "rows" then
    local warning = "The clusters hold whole judges, so the checks leave out single rows. A shock"
      .. " that a judge's cases share then looks like the judge's own doing."
    local crossing = advice.crossing_instruments(fit)
    local remedy = " To use only the %d of the %d instruments that cross clusters, add --leave-out"
      .. " clusters."
    run.say("warning", "rows_left_out", warning .. (crossing and remedy or ""), crossing, fit.k)
  end
end

---@param text string
---@param data mdiv.Data
---@param options mdiv.AuditOptions
---@return mdiv.Audit
local function run_checks(text, data, options)
  local frame =
    failure.unless(framing.from_formula(text, data, record.select(options, fit_options.sample)))
  if #frame.endogenous > 1 then
    failure.throw(
      "unsupported",
      "an audit is of one treatment, and this model has %d",
      #frame.endogenous
    )
  end
  frame = frame.frequencies and frame_rows.repeated(frame) or frame
  local columns, notes = {}, {}
  if options.covariates then
    columns, notes = framing.evaluate(options.covariates, data, frame, "the covariates")
  end
  local fit <close> = fitting.from_frame(frame, options)
  local summary = start_summary(frame, fit, options.level or 0.95)
  local say = result.notes_to(list.append(summary.notes, notes))
  local run = { options = options, frame = frame, fit = fit, summary = summary, say = say }
  summary.variable_labels = labels_of(data, columns, summary.variable_labels)
  remark_on_jackknife(run)
  check_monotonicity(run)
  if #columns > 0 then
    covariates.check(run, columns)
  end
  local rates, rows, count = picture_rates(run), frame.rows, frame.input_rows
  summary.verdict = verdict.of(summary)
  return result.new(summary, {
    rates = function()
      if not rates then
        return nil, "the instruments have no factor, and are not a single column", "undefined"
      end
      return failure.catch(function()
        local values = column.from(rates, "the rates")
        return rows and failure.unless(values:scatter(rows, count)) or values
      end)
    end,
  })
end

---@param text string a formula with one outcome and one treatment
---@param data mdiv.Data
---@param options mdiv.AuditOptions?
---@return mdiv.Audit? result, string? message, string? code
function audit.run(text, data, options)
  check.value("the data", data, data_object.rule)
  return failure.catch(run_checks, text, data, check.options(options, RULES))
end

return audit
