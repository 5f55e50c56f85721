---What a simulation records of each replicate, and the names of its columns in the draws.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local diagnostics = require("mdiv.fit.diagnostics")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local record = require("mdiv.record")

local measures = {}

measures.rules = { tests = check.names }

---The core's values for each regressor or set, in its order.
local INTERVAL_PARTS = { "estimate", "se", "low", "high" }
local ADVICE_PARTS = { "estimate", "covers", "width", "is_set" }
local SET_PARTS, DIAGNOSTIC_PARTS = { "covers", "width" }, { "statistic", "p" }

---@alias mdiv.Pair { estimator: string, inference: string }

---What the draws count a method's failures under.
---@param method mdiv.Pair
---@return string
function measures.subject(method)
  return method.estimator .. "_" .. method.inference
end

measures.ADVICE = "advice"

---@param test string
---@return string the subject of its set
function measures.set_of(test)
  return test .. "_set"
end

---@param diagnostic mdiv.Diagnostic
---@return string its subject
function measures.diagnostic_of(diagnostic)
  return diagnostic.test .. (diagnostic.term and " of " .. diagnostic.term or "")
end

---@param subject string
---@param regressor integer
---@param part string
---@return string
function measures.column(subject, regressor, part)
  return ("%s_%d_%s"):format(subject, regressor, part)
end

---Each estimator of the short table comes with its usual error. Where the clusters share nothing,
---the error that ignores them is right too, and comes first.
---@param estimator string
---@param setting mdiv.Setting
---@param independent boolean
---@return string[]
local function usual_inferences(estimator, setting, independent)
  local usual = catalog.default_inference(estimator, setting)
  local unclustered = { endogenous = setting.endogenous, frame = setting.frame }
  local plain = independent and catalog.default_inference(estimator, unclustered)
  return plain and plain ~= usual and { plain, usual } or { usual }
end

---Throws a failure.
---@param settings mdiv.ResultOptions
---@param setting mdiv.Setting
---@param independent boolean
---@return mdiv.Pair[]
function measures.methods(settings, setting, independent)
  catalog.check_named(settings, setting)
  local methods = {}
  for _, estimator in ipairs((catalog.choose_estimators(settings, setting))) do
    local usual = settings.others == "default" and usual_inferences(estimator, setting, independent)
    local inferences = settings.errors[estimator] or usual
    for _, inference in ipairs(inferences or catalog.inferences_of(estimator, setting)) do
      methods[#methods + 1] = { estimator = estimator, inference = inference }
    end
  end
  return methods
end

---@param family string
---@param wanted fun(name: string, method: mdiv.Method): boolean?
---@return string[]
local function tests_in(family, wanted)
  local names = {}
  for _, name in ipairs(catalog[family .. "s"]) do
    names[#names + 1] = wanted(name, catalog[family][name]) and name or nil
  end
  return names
end

---@class mdiv.ChosenTests
---@field overid_tests string[]
---@field weak_tests string[]
---@field weak_sets string[]
---@field diagnostics mdiv.Diagnostic[]

---The tests that a fit has by default, or else those asked for, each weak test with its set.
---Throws a failure.
---@param given string|string[]|nil
---@param shape { endogenous: string[], k: integer }
---@return mdiv.ChosenTests
function measures.tests(given, shape)
  local known = list.join(catalog.overid_tests, catalog.weak_tests, catalog.diagnostics)
  local named = given and check.set_of("test", given, list.join({ "all", "diagnostics" }, known))
    or {}
  local function wanted(name, method)
    return named[name] or named.all and not method.is_costly or not given and method.is_default
  end
  local chosen = {
    overid_tests = shape.k > #shape.endogenous and tests_in("overid_test", wanted) or {},
    weak_tests = #shape.endogenous == 1 and tests_in("weak_test", wanted) or {},
    diagnostics = {},
  }
  chosen.weak_sets = given and list.copy(chosen.weak_tests) or {}
  local found = list.join(chosen.overid_tests, chosen.weak_tests)
  for _, row in ipairs(diagnostics.applicable(shape)) do
    if named.diagnostics or named[row.test] then
      table.insert(chosen.diagnostics, row)
      table.insert(found, row.test)
    end
  end
  for _, name in ipairs(known) do
    if named[name] and not list.position(found, name) then
      local format = "the test %s does not apply with k = %d and %d endogenous"
      failure.throw("unsupported", format, name, shape.k, #shape.endogenous)
    end
  end
  return chosen
end

---@param subject string
---@param count integer of regressors
---@param parts string[]
---@param fields table the rest of the measure
---@return mdiv.Measure
local function in_parts(subject, count, parts, fields)
  local columns = {}
  for j = 1, count do
    for _, part in ipairs(parts) do
      columns[#columns + 1] = measures.column(subject, j, part)
    end
  end
  return record.merge(fields, { subject = subject, columns = columns })
end

---@param study table
---@return mdiv.Measure[] for the core
function measures.of(study)
  local all, count = {}, #study.endogenous
  if study.has_advice then
    all[1] = in_parts(measures.ADVICE, count, ADVICE_PARTS, { kind = "advice" })
  end
  for _, method in ipairs(study.methods) do
    all[#all + 1] = in_parts(measures.subject(method), count, INTERVAL_PARTS, method)
  end
  for _, kind in ipairs({ "overid_test", "weak_test" }) do
    for _, name in ipairs(study[kind .. "s"]) do
      all[#all + 1] = { kind = kind, name = name, subject = name, columns = { name } }
    end
  end
  for _, row in ipairs(study.diagnostics) do
    local regressor = list.position(study.endogenous, row.term) or 1
    local fields = { kind = "diagnostic", name = row.test, regressor = regressor }
    all[#all + 1] = in_parts(measures.diagnostic_of(row), 1, DIAGNOSTIC_PARTS, fields)
  end
  for _, name in ipairs(study.weak_sets) do
    all[#all + 1] = in_parts(measures.set_of(name), 1, SET_PARTS, { kind = "set", name = name })
  end
  return all
end

return measures
