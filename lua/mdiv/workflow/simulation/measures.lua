---What a simulation records of each replicate, and the names of its columns in the draws.
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local record = require("mdiv.record")

local measures = {}

measures.rules = { tests = check.names }

---The core's values for each regressor or set, in its order.
local INTERVAL_PARTS = { "estimate", "se", "low", "high" }
local ADVICE_PARTS = { "estimate", "covers", "width", "is_set" }
local SET_PARTS = { "covers", "width" }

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
  local estimators, inapplicable = catalog.choose_estimators(settings, setting)
  for _, estimator in ipairs(inapplicable) do
    if settings.named[estimator] then
      local need = catalog.need(setting, estimator)
      failure.throw("unsupported", "the estimator %s needs %s", estimator, need)
    end
  end
  local methods = {}
  for _, estimator in ipairs(estimators) do
    local usual = settings.others == "default" and usual_inferences(estimator, setting, independent)
    for _, inference in ipairs(usual or catalog.inferences_of(estimator, setting)) do
      methods[#methods + 1] = { estimator = estimator, inference = inference }
    end
  end
  return methods
end

local FAMILIES = {
  { "overid_test", needs = "more instruments than regressors" },
  { "weak_test", needs = "one endogenous regressor" },
}

---The tests that a fit has by default, or those named. A named weak test comes with its set.
---Throws a failure.
---@param given string|string[]|nil
---@param design mdiv.Design
---@param count integer of endogenous regressors
---@return { overid_tests: string[], weak_tests: string[], weak_sets: string[] }
function measures.tests(given, design, count)
  local choices = list.join({ "all" }, catalog.overid_tests, catalog.weak_tests)
  local named = given and check.set_of("test", given, choices) or {}
  local applies, chosen = { overid_test = design.k > count, weak_test = count == 1 }, {}
  for _, family in ipairs(FAMILIES) do
    local kind, names = family[1], {}
    for _, name in ipairs(catalog[kind .. "s"]) do
      local method = catalog[kind][name]
      local unasked = named.all and not method.is_costly or not given and method.is_default
      if named[name] and not applies[kind] then
        failure.throw("unsupported", "the test %s needs %s", name, family.needs)
      elseif named[name] or unasked and applies[kind] then
        names[#names + 1] = name
      end
    end
    chosen[kind .. "s"] = names
  end
  chosen.weak_sets = given and list.copy(chosen.weak_tests) or {}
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
  for _, family in ipairs(FAMILIES) do
    for _, name in ipairs(study[family[1] .. "s"]) do
      all[#all + 1] = { kind = family[1], name = name, subject = name, columns = { name } }
    end
  end
  for _, name in ipairs(study.weak_sets) do
    all[#all + 1] = in_parts(measures.set_of(name), 1, SET_PARTS, { kind = "set", name = name })
  end
  return all
end

return measures
