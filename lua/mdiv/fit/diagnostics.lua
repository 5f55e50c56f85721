---The statistics that other programs print, as methods of a fit, and notes on when a method that
---was asked for is outside its theory. docs/other-programs.md gives the thresholds.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local list = require("mdiv.list")
local note = require("mdiv.note")

local diagnostics = {}

---A statistic that is read against a threshold has no df or p.
---@class mdiv.Diagnostic
---@field test string
---@field term string? for a test of one regressor
---@field statistic number?
---@field df integer?
---@field df2 integer?
---@field p number?
---@field beta0 number|number[]|nil

---@param fit mdiv.Fit
---@param given number|number[]|nil
---@return number[] the effect of each regressor under the hypothesis
local function effects_of(fit, given)
  local count, effects = #fit.endogenous, {}
  if type(given) == "table" and #given ~= count then
    check.fail("beta0 must have %d effects, one for each regressor, not %d", count, #given)
  end
  for j = 1, count do
    local effect = type(given) == "table" and given[j] or given or 0
    effects[j] = check.value("beta0", effect, check.number)
  end
  return effects
end

---@param fit mdiv.Fit
---@param name string
---@param detail string|number|number[]|nil a regressor, or the effects to test
---@return mdiv.Diagnostic? diagnostic, string? message, string? code
function diagnostics.find(fit, name, detail)
  local method = catalog.diagnostic[check.one_of("diagnostic", name, catalog.diagnostics)]
  local tests_effects = method.option == "beta0"
  if detail ~= nil and not (method.is_per_regressor or tests_effects) then
    check.fail("%s is a test of the whole model, and takes nothing more", name)
  end
  local position = method.is_per_regressor and catalog.check_term(fit, detail)
  local beta0 = tests_effects and (detail or fit.options.beta0 or 0) or nil
  local row, message, code =
    fit.handle:diagnostic(name, position or 1, table.unpack(effects_of(fit, beta0)))
  if not row then
    return nil, message, code
  end
  row.test, row.term, row.beta0 = name, fit.endogenous[position], beta0
  return row
end

---The diagnostics that a model of this shape has, as rows with no values yet.
---@param fit mdiv.Fit
---@return mdiv.Diagnostic[]
function diagnostics.applicable(fit)
  local rows, count = {}, #fit.endogenous
  for _, name in ipairs(catalog.diagnostics) do
    local method = catalog.diagnostic[name]
    local lacking = method.needs_one_regressor and count > 1
      or method.needs_restrictions and fit.k == count
    for j = 1, lacking and 0 or method.is_per_regressor and count or 1 do
      rows[#rows + 1] = { test = name, term = method.is_per_regressor and fit.endogenous[j] or nil }
    end
  end
  return rows
end

local FEWEST_OF_MANY, STRONG_F, MOST_NAMED = 5, 10, 4

---@class mdiv.Breach an assumption that the design itself can contradict
---@field assumption string
---@field text string about the methods named first, with the values of `find`
---@field find fun(result: mdiv.FitTable): ... its values, if it is contradicted

---@type mdiv.Breach[]
local BREACHES = {
  {
    assumption = "no_clusters",
    text = "The theory of %s has no clusters, and here there are %d; cujive allows for them.",
    find = function(result)
      return result.clusters
    end,
  },
  {
    assumption = "few_controls",
    text = "The theory of %s has few controls, and here there are %d for %d observations; cujive"
      .. " allows many.",
    find = function(result)
      return result.l ^ 2 > result.n and result.l, result.n
    end,
  },
  {
    assumption = "few_instruments",
    text = "The theory of %s has few instruments, and here there are %d for %d %s; cujive allows"
      .. " many.",
    find = function(result)
      local units, kind = result.clusters or result.n, result.clusters and "clusters"
      return result.k ^ 2 > units and result.k, units, kind or "observations"
    end,
  },
  {
    assumption = "many_instruments",
    text = "The theory of %s has many instruments, and here k = %d; the robust_ar set is made for"
      .. " few.",
    find = function(result)
      return result.k < FEWEST_OF_MANY and result.k
    end,
  },
  {
    assumption = "strength",
    text = "The theory of %s has strong instruments, and the first-stage F is %.2f; weak ones pull"
      .. " the estimate towards OLS.",
    find = function(result)
      return (result.first_stage_f or STRONG_F) < STRONG_F and result.first_stage_f
    end,
  },
}

---The methods with a value in the table that it has only on request, and what each assumes.
---@param result mdiv.FitTable
---@return { name: string, assumes: table<string, true>, is_estimator: true? }[]
local function requested(result)
  local methods = {}
  for _, row in ipairs(result.estimates) do
    if row.estimate and catalog.estimator[row.estimator].is_costly then
      local assumes = catalog.assumptions(row.estimator, row.inference)
      methods[#methods + 1] = { name = row.estimator, assumes = assumes, is_estimator = true }
    end
  end
  for _, row in ipairs(result.diagnostics or {}) do
    methods[#methods + 1] = row.statistic
      and { name = row.test, assumes = catalog.diagnostic[row.test].assumes }
  end
  for _, set in ipairs(result.sets) do
    local method = catalog.weak_test[set.method]
    methods[#methods + 1] = method.is_costly and { name = set.method, assumes = method.assumes }
  end
  return methods
end

---The methods that make an assumption. Where most of the diagnostics do, it names the others.
---@param methods { name: string, assumes: table<string, true> }[]
---@param assumption string
---@return string
local function assuming(methods, assumption)
  local names, tests, spared = {}, {}, {}
  for _, alike in ipairs(list.group(methods, "name")) do
    local assumes, is_test = alike[1].assumes[assumption], catalog.diagnostic[alike.key]
    table.insert(is_test and (assumes and tests or spared) or assumes and names or {}, alike.key)
  end
  if #tests > math.max(#spared + 2, MOST_NAMED) then
    tests = { "every diagnostic" .. (spared[1] and " but " .. table.concat(spared, " and ") or "") }
    return table.concat(list.join({ names[1] and table.concat(names, ", ") }, tests), " and of ")
  end
  return table.concat(list.join(names, tests), ", ")
end

---An estimate outside its theory gets a warning, and a test alone gets a note.
---@param result mdiv.FitTable
---@param costly string[] the estimators that "all" left out
---@return mdiv.Note[]
function diagnostics.notes(result, costly)
  local notes, methods = {}, requested(result)
  for _, breach in ipairs(BREACHES) do
    local severity
    for _, method in ipairs(breach.find(result) and methods or {}) do
      if method.assumes[breach.assumption] then
        severity = method.is_estimator and "warning" or severity or "note"
      end
    end
    if severity then
      local names = assuming(methods, breach.assumption)
      notes[#notes + 1] =
        note.new(severity, "outside_theory", breach.text, names, breach.find(result))
    end
  end
  if #costly > 0 then
    local text = "Some estimators take longer here, so all leaves them out; ask for all,%s."
    notes[#notes + 1] = note.new("note", "costly", text, table.concat(costly, ","))
  end
  return notes
end

return diagnostics
