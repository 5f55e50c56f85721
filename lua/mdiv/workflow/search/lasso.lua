---`mdiv.search` with `lasso`: chooses among the columns of the formula's instruments, and fits the
---model on those. The columns may outnumber the rows, so the whole model is never fitted.
local check = require("mdiv.check")
local clusters = require("mdiv.frame.clusters")
local column = require("mdiv.data.column")
local core = require("mdiv.core")
local design = require("mdiv.fit.design")
local estimate = require("mdiv.workflow.search.estimate")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local fitting = require("mdiv.fit")
local formula = require("mdiv.formula")
local framing = require("mdiv.frame")
local instruments = require("mdiv.frame.instruments")
local list = require("mdiv.list")
local note = require("mdiv.note")
local origin = require("mdiv.data.origin")
local record = require("mdiv.record")
local result = require("mdiv.workflow.result")
local terms = require("mdiv.formula.terms")

local lasso = {}

---A factor of so many levels is taken for judges or the like.
local MANY_LEVELS = 10

---@class mdiv.Lasso: mdiv.Interval
---@field chosen string[] in the formula's order
---@field candidates integer the columns that the controls do not span
---@field n integer
---@field l integer
---@field clusters integer?
---@field effective_f number? of the chosen columns
---@field sup_score number[][]? the set's pieces, for one endogenous regressor

---@param options mdiv.SearchOptions
local function check_alone(options)
  if options.leave_out then
    check.fail("the lasso takes no option leave_out: its estimate is TSLS")
  end
  for _, name in ipairs({ "instruments", "nested" }) do
    if options[name] and (options[name] == true or #options[name] > 0) then
      check.fail("the lasso takes no option %s: put every candidate in the formula", name)
    end
  end
  for _, name in ipairs({ "controls", "nested_controls", "outcomes", "subsamples" }) do
    if options[name] and (options[name] == true or #options[name] > 0) then
      check.fail("the lasso takes no option %s: it fits the formula's own model, once", name)
    end
  end
end

---@param frame mdiv.Frame
---@param options mdiv.SearchOptions
---@return table as the binding gives it
local function choose(frame, options)
  local columns, names = {}, {}
  for i, part in ipairs(list.join({ frame.outcome }, frame.endogenous)) do
    columns[i], names[i] = part.values, part.name
  end
  local model = design.model(frame, options)
  return (failure.unless(core.lasso(model, columns, names, options.level or 0.95)))
end

---@param term mdiv.FrameTerm
---@param chosen { level: integer? }[]
---@return mdiv.FrameTerm the term, with zeros in its other levels
local function only_levels(term, chosen)
  if not term.factor then
    return term
  end
  local kept = {}
  for level = 1, term.factor:levels() do
    kept[level] = 0
  end
  for _, source in ipairs(chosen) do
    kept[source.level] = 1
  end
  local mask = column.take(column.from(kept, "the levels"), column.level_numbers(term.factor))
  return record.merge(term, { values = column.compute("*", mask, term.values or 1) })
end

---@param frame mdiv.Frame
---@param chosen { term: integer, level: integer? }[]
---@return mdiv.Frame narrowed with those as its only instruments
---@return string[] names
local function narrow(frame, chosen)
  local kept, names = {}, {}
  for _, term in ipairs(frame.terms) do
    kept[#kept + 1] = term.role ~= "instrument" and term or nil
  end
  for _, sources in ipairs(list.group(chosen, "term")) do
    local term = frame.terms[sources.key]
    kept[#kept + 1] = only_levels(term, sources)
    for _, source in ipairs(sources) do
      names[#names + 1] = term.name
        .. (source.level and "=" .. term.factor:label(source.level) or "")
    end
  end
  local roles = record.merge(frame.roles, { instruments = names })
  return record.merge(frame, { terms = kept, roles = roles }), names
end

---@param text string
---@param data mdiv.Data
---@param names string[]
---@return string? the formula with only these instruments; nil if one is only part of a term
local function chosen_formula(text, data, names)
  local header, by_name, chosen = origin.header(data), {}, {}
  for _, term in ipairs(formula.model(text, header).instruments) do
    by_name[terms.name(term)] = term
  end
  for i, name in ipairs(names) do
    chosen[i] = by_name[name]
    if not chosen[i] then
      return nil
    end
  end
  local parts = formula.parts(text, header)
  return formula.compose(record.merge(parts, { instruments = terms.spell(chosen) }))
end

---@param summary table
---@param fit mdiv.Fit
local function add_estimate(summary, fit)
  local found, reason = estimate.of(summary, fit)
  summary.lasso = record.merge(summary.lasso, found, { effective_f = fit.effective_f })
  if reason then
    local say = result.notes_to(summary.notes)
    return say("warning", "lasso_no_interval", "There is no interval: %s.", reason)
  end
  estimate.remark_on_clusters(summary)
end

---@param set number[][]
---@param value number?
---@return boolean whether it holds the value, or anything if there is none
local function holds(set, value)
  for _, piece in ipairs(set) do
    if not value or piece[1] <= value and value <= piece[2] then
      return true
    end
  end
  return false
end

---@param summary table
---@param frame mdiv.Frame
---@param choice table
local function remark(summary, frame, choice)
  local say, count = result.notes_to(summary.notes), #choice.chosen
  if count == 0 then
    local text = "The lasso chose no instrument from %s: none predicts %s clearly enough to be"
      .. " told from chance. So there is no estimate."
    say("warning", "lasso_none", text, note.counted(choice.candidates, "column"), summary.term)
  elseif count < #frame.endogenous then
    local text = "The lasso chose only %s for %d endogenous regressors, so there is no estimate."
    say("warning", "lasso_too_few", text, note.counted(count, "instrument"), #frame.endogenous)
  end
  local judges = instruments.largest_factor(frame)
  local are_used = count == 0
    or list.where(choice.chosen, "term", list.position(frame.terms, judges))[1]
  if judges and judges.factor:levels() >= MANY_LEVELS and are_used then
    local text = "The lasso needs a few columns to carry the first stage. If most of the %d"
      .. " levels of %s matter a little, as judges do, it loses them and can be biased: fit the"
      .. " whole model instead."
    say("warning", "lasso_factor", text, judges.factor:levels(), judges.name)
  end
  if choice.concentrated > 0 then
    local text = "Of the chosen columns, %d lie mostly within one %s. Their noise cannot be"
      .. " measured, so they may have been chosen by chance, and the standard error is too small."
    local unit = choice.clusters > 0 and "cluster" or "row"
    say("warning", "lasso_concentrated", text, choice.concentrated, unit)
  end
  if choice.sup_score and not holds(choice.sup_score, summary.lasso.estimate) then
    local text = "The sup-score set %s, so the candidates disagree about the effect. Some may be"
      .. " invalid, or the effect may vary."
    say(
      "warning",
      "lasso_conflict",
      text,
      choice.sup_score[1] and "leaves out the estimate" or "is empty"
    )
  end
  if choice.clusters > 0 and choice.clusters < clusters.FEW then
    local text = "With only %d clusters the penalty and the standard error can be far too small."
    say("warning", "few_clusters", text, choice.clusters)
  end
  if not choice.settled then
    local text = "The choice was still changing after 15 rounds, and the last is shown."
    say("note", "lasso_unsettled", text)
  end
  if choice.spanned > 0 then
    local text = "Not among the candidates: %s that the controls span."
    say("note", "lasso_spanned", text, note.counted(choice.spanned, "instrument column"))
  end
end

---@param frame mdiv.Frame
---@param options mdiv.SearchOptions
---@return table
local function start_summary(frame, options)
  local names, cluster = {}, clusters.name(frame)
  for j, part in ipairs(frame.endogenous) do
    names[j] = part.name
  end
  local estimator = options.estimator
  local usual = estimator == "tsls" and (cluster and "cluster" or "robust") or nil
  return {
    kind = "search",
    formula = frame.formula,
    estimator = estimator,
    inference = options.inference or usual,
    term = check.one_of("term", options.term or names[1], names),
    level = options.level or 0.95,
    weights = frame.weights and frame.weights.name,
    frequency_weights = options.frequency_weights,
    cluster = cluster,
    specifications = {},
    notes = list.copy(frame.notes),
  }
end

---Throws a failure.
---@param text string
---@param data mdiv.Data
---@param options mdiv.SearchOptions already checked against the rules
---@return mdiv.Search
function lasso.run(text, data, options)
  check_alone(options)
  local sample = record.select(options, fit_options.sample)
  local frame = failure.unless(framing.from_formula(text, data, sample))
  local summary, choice = start_summary(frame, options), choose(frame, options)
  local narrowed, names = narrow(frame, choice.chosen)
  summary.lasso = {
    chosen = names,
    candidates = choice.candidates,
    n = choice.n,
    l = choice.l,
    clusters = choice.clusters > 0 and choice.clusters or nil,
    sup_score = choice.sup_score,
  }
  local is_identified = #names >= #frame.endogenous
  if is_identified then
    summary.best = chosen_formula(text, data, names)
    narrowed.formula = summary.best
    local fit <close> = fitting.from_frame(narrowed, options)
    add_estimate(summary, fit)
  end
  remark(summary, frame, choice)
  return result.new(summary, {
    fit = function(_, number)
      if number ~= nil then
        check.fail("the lasso has one model, so its fit takes no number")
      elseif not is_identified then
        return nil, "the lasso chose too few instruments to fit", "not_identified"
      end
      return failure.catch(fitting.from_frame, narrowed, options)
    end,
  })
end

return lasso
