---Reads a fit as a careful referee would: what to report, and what to be wary of.
---docs/choosing.md gives the reason for each threshold.
local catalog = require("mdiv.fit.catalog")
local format = require("mdiv.number").format
local note = require("mdiv.note")
local wording = require("mdiv.fit.wording")

local advice = {}

local FEW_CLUSTERS = 30
local CROWDED = 0.05 -- instruments for each row, past which the sets start to be too narrow
local NAMES_SHOWN = 8

---Normal intervals need the concentration parameter, about k(F - 1), to be large beside its own
---noise, which grows as the root of k. At k = 1 this is the familiar F of 10.
---@param k integer
---@return number
local function least_f(k)
  return 1 + 9 / math.sqrt(k)
end

---@param result mdiv.FitTable
---@return number
local function strength(result)
  return math.min(result.first_stage_f or 0, result.effective_f or math.huge)
end

---@param result mdiv.FitTable
---@return boolean
local function is_weak(result)
  return strength(result) < least_f(result.k)
end

---@param result mdiv.FitTable
---@return boolean
local function is_exactly_identified(result)
  return result.k == #result.endogenous
end

---@param result mdiv.FitTable
---@return number? p of the modified Cragg-Donald test, if it rejects
local function rejection(result)
  for _, test in ipairs(result.tests) do
    if test.test == "modified_cd" and test.p and test.p < 1 - result.level then
      return test.p
    end
  end
end

---@class mdiv.Recommendation
---@field estimator string?
---@field inference string?
---@field set string?
---@field reason string

---The first that applies, and that exists in the sample, is the one to report.
local CHOICES = {
  { "ujive", "cluster" },
  { "liml", "cluster" },
  { "tsls", "robust", only_if = is_exactly_identified },
  { "mbtsls", "umd", only_if = rejection },
  { "liml", "md" },
  { "liml", "re" },
  { "liml", "robust" },
}

---@param result mdiv.FitTable
---@return mdiv.Recommendation
local function recommend_when_weak(result)
  if #result.sets == 0 then
    return { reason = wording.reason("nothing") }
  end
  local reason = wording.reason("clr", result.clusters and " and not clustered" or "")
  if result.k > CROWDED * result.n then
    reason = reason .. " " .. wording.reason("clr crowded")
  end
  return { set = "clr", reason = reason }
end

---Throws a failure.
---@param fit mdiv.Fit
---@param result mdiv.FitTable
---@return mdiv.Recommendation
function advice.recommend(fit, result)
  if is_weak(result) then
    return recommend_when_weak(result)
  end
  for _, choice in ipairs(CHOICES) do
    local estimator, inference = table.unpack(choice)
    if
      (not choice.only_if or choice.only_if(result))
      and catalog.offers(estimator, inference, fit)
      and catalog.if_defined(fit.handle:intervals(estimator, inference, fit.level))
    then
      local reason = wording.reason(estimator .. " " .. inference)
      return { estimator = estimator, inference = inference, reason = reason }
    end
  end
  return { reason = wording.reason("nothing") }
end

---@param result mdiv.FitTable
---@param estimator string
---@return mdiv.EstimateRow? row its first that has an error
local function first_row(result, estimator)
  for _, row in ipairs(result.estimates) do
    if row.estimator == estimator and row.se then
      return row
    end
  end
end

---@alias mdiv.Remark fun(code: string, ...)

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_weakness(say, result)
  local f, least = strength(result), least_f(result.k)
  local which = f == result.effective_f and "effective" or "first-stage"
  local shown = least - f > 0.01 and "%.2f" or "%.5f" -- as in the table, unless they would be alike
  if #result.endogenous > 1 then
    say("weak_instruments:several", format(shown, f), format(shown, least))
  else
    say("weak_instruments", which, format(shown, f), result.k, format(shown, least))
  end
end

---TSLS keeps about 1/F of the bias of OLS, and MBTSLS is TSLS with that bias taken out.
---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_bias(say, fit, result)
  local tsls, f = first_row(result, "tsls"), result.first_stage_f
  if not tsls or not f or result.k < #result.endogenous + 2 then
    return
  end
  local corrected = f > 1 and fit:estimate("mbtsls", tsls.term)
  local shift = corrected and math.abs(tsls.estimate - corrected) / tsls.se
  if f < 10 or shift and shift > 0.5 then
    local size = shift and format(", or %.1f of its own standard errors", shift) or ""
    say("tsls_biased", result.k, f, 100 / math.max(f, 1), size)
  end
end

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_tests(say, result)
  local p = rejection(result)
  if p then
    local shown = p < 0.001 and "< 0.001" or format("= %.3f", p)
    say(result.clusters and "overid_rejected:clusters" or "overid_rejected", shown)
  elseif is_exactly_identified(result) then
    say("exactly_identified")
  end
end

---@param say mdiv.Remark
---@param design mdiv.Design
local function remark_on_terms(say, design)
  local names = { controls_dropped = {}, instruments_dropped = {}, nearly_collinear = {} }
  for term = 1, math.maxinteger do
    local name, role, use = design.handle:term(term)
    if not name then
      break
    elseif use == "redundant" then
      local code = role == "instrument" and "instruments_dropped" or "controls_dropped"
      table.insert(names[code], name)
    elseif use == "nearly_redundant" then
      table.insert(names.nearly_collinear, name)
    end
  end
  for _, code in ipairs({ "controls_dropped", "instruments_dropped", "nearly_collinear" }) do
    if #names[code] > 0 then
      say(code, note.some_of(names[code], NAMES_SHOWN))
    end
  end
end

---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_jackknife(say, fit, result)
  local ujive = first_row(result, "ujive")
  local row = ujive or first_row(result, "ijive") or first_row(result, "jive1")
  if row and row.n < result.n then
    say("leverage_one", result.n - row.n, result.n)
  end
  if row and result.clusters then
    say("jackknife_clusters")
  end
  local gap = ujive and catalog.if_defined(fit:quantity("ujive_level_gap"))
  if gap and math.abs(gap) > ujive.se then
    say("ujive_level", ujive.estimate - gap, ujive.estimate)
  end
end

---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_moments(say, fit, result)
  local used = not is_exactly_identified(result) -- by the modified Cragg-Donald test
  for _, row in ipairs(result.estimates) do
    used = used or row.inference:find("md$") ~= nil
  end
  if used and (catalog.if_defined(fit:quantity("m_sums_error")) or 0) > 0 then
    say("moments_approximated")
  end
end

local HAS_SMALL_FORM = { conventional = true, robust = true, cluster = true }

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_small(say, result)
  for _, row in ipairs(result.estimates) do
    if catalog.jackknife[row.estimator] or not HAS_SMALL_FORM[row.inference] then
      return say("small_not_applied")
    end
  end
end

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_clusters(say, result)
  if result.clusters < FEW_CLUSTERS then
    say("few_clusters", result.clusters, FEW_CLUSTERS)
  end
  if result.clusters <= result.k then
    say("few_clusters_for_instruments", result.clusters, result.k)
  end
  if (result.effective_f or 0) > 10 * math.max(result.first_stage_f or 0, 1) then
    say("instruments_in_clusters")
  end
end

---@param fit mdiv.Fit
---@param result mdiv.FitTable
---@param inapplicable string[] estimators that the table would otherwise have
---@return mdiv.Note[]
function advice.notes(fit, result, inapplicable)
  local notes = {}
  local function say(code, ...)
    notes[#notes + 1] = wording.note(code, ...)
  end
  if is_weak(result) then
    remark_on_weakness(say, result)
  end
  remark_on_bias(say, fit, result)
  remark_on_tests(say, result)
  if fit.design then
    remark_on_terms(say, fit.design)
    remark_on_jackknife(say, fit, result)
    remark_on_moments(say, fit, result)
  end
  if result.clusters then
    remark_on_clusters(say, result)
  end
  if result.small then
    remark_on_small(say, result)
  end
  if #inapplicable > 0 then
    say("unsupported", catalog.need(fit), note.some_of(inapplicable, NAMES_SHOWN))
  end
  return notes
end

return advice
