---Collects a fit's results in plain tables, with a note for each that is undefined.
local advice = require("mdiv.fit.advice")
local catalog = require("mdiv.fit.catalog")
local coefficient_tables = require("mdiv.fit.coefficient_tables")
local contents = require("mdiv.fit.contents")
local context = require("mdiv.fit.context")
local diagnostics = require("mdiv.fit.diagnostics")
local headline = require("mdiv.fit.headline")
local list = require("mdiv.list")
local record = require("mdiv.record")
local remarks = require("mdiv.fit.remarks")
local wording = require("mdiv.fit.wording")

---@class mdiv.EstimateRow: mdiv.Interval
---@field estimator string
---@field term string
---@field inference string
---@field n integer
---@field main boolean whether the short table shows it
---@field k integer? the instruments that cujive keeps
---@field left_out ("rows"|"clusters")? by cujive

---@class mdiv.FitTable: mdiv.ModelContext
---@field kind "fit"
---@field formula string?
---@field outcome string
---@field endogenous string[]
---@field n integer
---@field k integer
---@field l integer
---@field level number
---@field clusters integer?
---@field small boolean
---@field first_stage_f number?
---@field effective_f number?
---@field jackknife_t number?
---@field regressor_f { term: string, f: number }[]
---@field estimates mdiv.EstimateRow[]
---@field tests mdiv.Test[]
---@field sets { method: string, level: number, intervals: number[][], main: boolean }[]
---@field recommendation mdiv.Recommendation
---@field headline { estimator: string, inference: string }[] the rows of a journal's table
---@field notes mdiv.Note[]
---@field controls mdiv.Coefficient[]?
---@field first_stage mdiv.Coefficient[]?
---@field reduced_form mdiv.Coefficient[]?
---@field diagnostics mdiv.Diagnostic[]?

---The reasons for absent values, in the order met, each with the names of those that it explains.
---@class mdiv.Gaps
---@field [integer] string
---@field [string] string[]

---Returns `value`, or records why it is absent. Other failures, such as a cancel, are thrown.
---@generic T
---@param gaps mdiv.Gaps
---@param name string
---@param value T?
---@param message string?
---@param code string?
---@return T?
local function attempt(gaps, name, value, message, code)
  if catalog.if_defined(value, message, code) then
    return value
  elseif not gaps[message] then
    gaps[#gaps + 1], gaps[message] = message, {}
  end
  table.insert(gaps[message], name)
end

---@param fit mdiv.Fit
---@param estimator string one that exists in this sample
---@return { n: integer, k: integer?, left_out: string? }
local function sample_of(fit, estimator)
  local used = { n = catalog.jackknife[estimator] and math.tointeger(fit:quantity("jackknife_n")) }
  if estimator == "cujive" then
    used.k = math.tointeger(fit:quantity("cujive_k"))
    used.left_out = fit:quantity("clusters_left_out") == 1 and "clusters" or "rows"
  end
  return used
end

---@param rows mdiv.EstimateRow[] to add to
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
---@param wanted { key: string, [integer]: table } an estimator, and its rows without values
local function add_estimates(rows, fit, gaps, wanted)
  local estimator = wanted.key
  local estimates = attempt(gaps, estimator, fit.handle:estimate(estimator))
  local used = estimates and sample_of(fit, estimator) or {}
  for _, pair in ipairs(wanted) do
    local name = ("%s (%s)"):format(estimator, pair.inference)
    local intervals = estimates
      and attempt(gaps, name, fit.handle:intervals(estimator, pair.inference, fit.level))
    for j, term in ipairs(fit.endogenous) do
      local values = intervals and intervals[j] or { estimate = estimates and estimates[j] }
      rows[#rows + 1] = record.merge({ term = term, n = fit.n }, pair, used, values)
    end
  end
end

---@param result mdiv.FitTable
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
---@param wanted mdiv.Contents
---@param is_whole boolean
local function add_strength(result, fit, gaps, wanted, is_whole)
  result.first_stage_f = attempt(gaps, "the first-stage F", fit:quantity("first_stage_f"))
  if #fit.endogenous == 1 and fit.frame then
    if wanted.effective_f then
      result.effective_f = attempt(gaps, "the effective F", fit:quantity("effective_f"))
    end
    if is_whole and fit.options.advice ~= false or advice.of(fit).measure == "jackknife_t" then
      result.jackknife_t = attempt(gaps, "the jackknife t", fit:quantity("jackknife_t"))
    end
  end
  local each = attempt(gaps, "each regressor's F", fit:quantity("regressor_f"))
  for j, term in ipairs(fit.endogenous) do
    result.regressor_f[j] = { term = term, f = each and each:get(j) }
  end
end

---@param result mdiv.FitTable
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
---@param wanted mdiv.Contents
local function add_tests(result, fit, gaps, wanted)
  local function add_test(name)
    table.insert(result.tests, attempt(gaps, name, fit:test(name)) or { test = name })
  end
  for _, name in ipairs(wanted.overid_tests) do
    add_test(name)
  end
  for _, set in ipairs(wanted.sets) do
    local name = ("the %s set"):format(set.method)
    set.level, set.intervals = fit.level, attempt(gaps, name, fit:confidence_set(set.method))
    result.sets[#result.sets + 1] = set.intervals and set
    if fit.options.beta0 then
      add_test(set.method)
    end
  end
end

---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
---@return mdiv.Diagnostic[]
local function find_diagnostics(fit, gaps)
  local rows = diagnostics.applicable(fit)
  for i, row in ipairs(rows) do
    local name = row.term and #fit.endogenous > 1 and ("%s (%s)"):format(row.test, row.term)
    rows[i] = attempt(gaps, name or row.test, fit:diagnostic(row.test, row.term)) or row
  end
  return rows
end

---@param fit mdiv.Fit
---@param scope mdiv.Scope?
---@return mdiv.FitTable
local function tabulate(fit, scope)
  local frame, gaps = fit.frame or {}, {}
  local result = record.merge(fit.design and context.of(fit.design, frame) or {}, {
    kind = "fit",
    formula = fit.formula,
    outcome = fit.outcome,
    endogenous = list.copy(fit.endogenous),
    n = fit.n,
    k = fit.k,
    l = fit.l,
    level = fit.level,
    clusters = fit.clusters,
    small = fit.options.small == true,
    regressor_f = {},
    estimates = {},
    tests = {},
    sets = {},
    notes = {},
  })
  local wanted = contents.choose(fit, scope)
  for _, of_estimator in ipairs(list.group(wanted.estimates, "estimator")) do
    add_estimates(result.estimates, fit, gaps, of_estimator)
  end
  add_strength(result, fit, gaps, wanted, not scope)
  add_tests(result, fit, gaps, wanted)
  coefficient_tables.add(result, fit, wanted.estimators, function(...)
    return attempt(gaps, ...)
  end)
  result.diagnostics = fit.options.tables.diagnostics and find_diagnostics(fit, gaps)
  result.recommendation = advice.recommend(fit)
  result.recommendation.efficient = advice.efficient(fit, result)
  result.headline = headline(fit, result.recommendation)
  list.append(result.notes, frame.notes)
  list.append(result.notes, remarks(fit, result, wanted.inapplicable))
  list.append(result.notes, diagnostics.notes(result, wanted.costly))
  for _, reason in ipairs(gaps) do
    table.insert(result.notes, wording.note("undefined", table.concat(gaps[reason], ", "), reason))
  end
  return result
end

---The whole table is made once, and each caller gets a copy that it may change. Throws a failure.
---@param fit mdiv.Fit
---@param scope mdiv.Scope? nil for the whole table
---@return mdiv.FitTable
return function(fit, scope)
  if scope then
    return tabulate(fit, scope)
  end
  fit.tabulated = fit.tabulated or tabulate(fit)
  return record.deep_copy(fit.tabulated)
end
