---Collects a fit's results in plain tables, with a note for each that is undefined.
local advice = require("mdiv.fit.advice")
local catalog = require("mdiv.fit.catalog")
local coefficient_tables = require("mdiv.fit.coefficient_tables")
local context = require("mdiv.fit.context")
local diagnostics = require("mdiv.fit.diagnostics")
local headline = require("mdiv.fit.headline")
local list = require("mdiv.list")
local record = require("mdiv.record")
local wording = require("mdiv.fit.wording")

---@class mdiv.EstimateRow: mdiv.Interval
---@field estimator string
---@field term string
---@field inference string
---@field n integer
---@field main boolean whether the short table shows it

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
---@field regressor_f { term: string, f: number }[]
---@field estimates mdiv.EstimateRow[]
---@field tests mdiv.Test[]
---@field sets { method: string, level: number, intervals: number[][] }[]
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

---The short table has each estimator's best error. Clustered errors do not allow for many
---instruments, so beside them it keeps the best that does.
---@param fit mdiv.Fit
---@param estimator string
---@param inference string
---@return boolean
local function is_main(fit, estimator, inference)
  local unclustered = { endogenous = fit.endogenous, frame = fit.frame }
  return fit.options.others ~= "default"
    or inference == catalog.default_inference(estimator, fit)
    or inference:find("md$") ~= nil
      and inference == catalog.default_inference(estimator, unclustered)
end

---@param rows mdiv.EstimateRow[] to add to
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
---@param estimator string
local function add_estimates(rows, fit, gaps, estimator)
  local estimates = attempt(gaps, estimator, fit.handle:estimate(estimator))
  local n = estimates and catalog.jackknife[estimator] and fit:quantity("jackknife_n") or fit.n
  local inferences = fit.options.errors[estimator] or catalog.inferences_of(estimator, fit)
  for _, inference in ipairs(inferences) do
    local name = ("%s (%s)"):format(estimator, inference)
    local intervals = estimates
      and attempt(gaps, name, fit.handle:intervals(estimator, inference, fit.level))
    for j, term in ipairs(fit.endogenous) do
      local row = intervals and intervals[j] or { estimate = estimates and estimates[j] }
      row.estimator, row.term, row.inference = estimator, term, inference
      if estimator == "cujive" and estimates then
        row.k = math.tointeger(fit:quantity("cujive_k"))
        row.left_out = fit:quantity("clusters_left_out") == 1 and "clusters" or "rows"
      end
      row.n, row.main = math.tointeger(n), is_main(fit, estimator, inference)
      rows[#rows + 1] = row
    end
  end
end

---@param result mdiv.FitTable
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
local function add_strength(result, fit, gaps)
  result.first_stage_f = attempt(gaps, "the first-stage F", fit:quantity("first_stage_f"))
  if #fit.endogenous == 1 and fit.frame then
    result.jackknife_t = attempt(gaps, "the jackknife t", fit:quantity("jackknife_t"))
    result.effective_f = attempt(gaps, "the effective F", fit:quantity("effective_f"))
  end
  local each = attempt(gaps, "each regressor's F", fit:quantity("regressor_f"))
  for j, term in ipairs(fit.endogenous) do
    result.regressor_f[j] = { term = term, f = each and each:get(j) }
  end
end

---@param result mdiv.FitTable
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
---@param method string
local function add_set(result, fit, gaps, method)
  local intervals = attempt(gaps, ("the %s set"):format(method), fit:confidence_set(method))
  if intervals then
    table.insert(result.sets, { method = method, level = fit.level, intervals = intervals })
  end
  if fit.options.beta0 then
    table.insert(result.tests, attempt(gaps, method, fit:test(method)) or { test = method })
  end
end

---@param result mdiv.FitTable
---@param fit mdiv.Fit
---@param gaps mdiv.Gaps
local function add_tests(result, fit, gaps)
  if fit.k > #fit.endogenous then
    for _, name in ipairs(catalog.overid_tests) do
      table.insert(result.tests, attempt(gaps, name, fit:test(name)) or { test = name })
    end
  end
  if #fit.endogenous > 1 then
    return
  end
  for _, method in ipairs(catalog.weak_tests) do
    if
      fit.options.tables.diagnostics
      or not catalog.weak_test[method].is_costly and (method ~= "robust_ar" or fit.k <= 4)
    then
      add_set(result, fit, gaps, method)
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
---@return mdiv.FitTable
local function tabulate(fit)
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
  local estimators, inapplicable, costly = catalog.choose_estimators(fit.options, fit)
  for _, estimator in ipairs(estimators) do
    add_estimates(result.estimates, fit, gaps, estimator)
  end
  add_strength(result, fit, gaps)
  add_tests(result, fit, gaps)
  coefficient_tables.add(result, fit, estimators, function(...)
    return attempt(gaps, ...)
  end)
  result.diagnostics = fit.options.tables.diagnostics and find_diagnostics(fit, gaps)
  result.recommendation = advice.recommend(fit, result)
  result.headline = headline(fit, result.recommendation)
  list.append(result.notes, frame.notes)
  list.append(result.notes, advice.notes(fit, result, inapplicable))
  list.append(result.notes, diagnostics.notes(result, costly))
  for _, reason in ipairs(gaps) do
    table.insert(result.notes, wording.note("undefined", table.concat(gaps[reason], ", "), reason))
  end
  return result
end

---The work is done once, and each caller gets a copy that it may change. Throws a failure.
---@param fit mdiv.Fit
---@return mdiv.FitTable
return function(fit)
  fit.tabulated = fit.tabulated or tabulate(fit)
  return record.deep_copy(fit.tabulated)
end
