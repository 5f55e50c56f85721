---Reads a fit's table as a careful referee would, and says what to be wary of. It speaks only of
---what the table holds. docs/choosing.md gives the reason for each threshold.
local advice = require("mdiv.fit.advice")
local catalog = require("mdiv.fit.catalog")
local clusters = require("mdiv.frame.clusters")
local collinear = require("mdiv.fit.collinear")
local format = require("mdiv.number").format
local list = require("mdiv.list")
local note = require("mdiv.note")
local wording = require("mdiv.fit.wording")

local NAMES_SHOWN = 8

---@alias mdiv.Remark fun(code: string, ...)

---@param result mdiv.FitTable
---@param estimator string
---@return mdiv.EstimateRow? row its first main one that has an error
local function main_row(result, estimator)
  for _, row in ipairs(result.estimates) do
    if row.estimator == estimator and row.main and row.se then
      return row
    end
  end
end

---@param say mdiv.Remark
---@param fit mdiv.Fit
local function remark_on_strength(say, fit)
  local choice = advice.of(fit)
  if choice.situation == "no_jackknife" then
    local kept = math.tointeger(catalog.if_defined(fit:quantity("cujive_k")) or 0)
    say(#fit.endogenous == 1 and "no_jackknife" or "no_jackknife:several", kept, fit.k)
  end
  if not choice.strength then
    return choice.situation == "weak" and say("weak_instruments:unmeasured")
  elseif choice.strength >= choice.needed then
    return
  end
  local shown = choice.needed - choice.strength > 0.01 and "%.2f" or "%.5f" -- so that they differ
  local strength, needed = format(shown, choice.strength), format(shown, choice.needed)
  if #fit.endogenous > 1 then
    say("weak_instruments:several", strength, needed)
  elseif choice.measure == "jackknife_t" then
    say("weak_instruments", strength, choice.needed)
  else
    say("weak_instruments:f", strength, fit.k, needed)
  end
end

---The bias is TSLS's distance from the advised jackknife, or else from MBTSLS, which is TSLS with
---the bias that equal variances imply taken out.
---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_bias(say, fit, result)
  local tsls, choice = main_row(result, "tsls"), advice.of(fit)
  local other = choice.inference and choice.estimator == "cujive" and "cujive"
    or (result.first_stage_f or 0) > 1 and "mbtsls"
  if not tsls or not other or result.k < #result.endogenous + 2 then
    return
  end
  local corrected = catalog.if_defined(fit:estimate(other, tsls.term))
  local shift = corrected and math.abs(tsls.estimate - corrected) / tsls.se
  if shift and shift > 0.5 then
    say("tsls_biased", result.k, shift, catalog.estimator[other].label)
  end
end

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_tests(say, result)
  local rejects, p = advice.rejection(result)
  if rejects then
    local shown = p < 0.001 and "< 0.001" or format("= %.3f", p)
    say(result.clusters and "overid_rejected:clusters" or "overid_rejected", shown)
  elseif result.k == #result.endogenous then
    say("exactly_identified")
  end
end

---@param say mdiv.Remark
---@param design mdiv.Design
local function remark_on_terms(say, design)
  local names = collinear(design)
  for _, code in ipairs({ "controls_dropped", "instruments_dropped", "nearly_collinear" }) do
    if #names[code] > 0 then
      say(code, note.some_of(names[code], NAMES_SHOWN))
    end
  end
end

---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_leaving_out(say, fit, result)
  local kept, ignores_clusters = fit.n, false
  for _, row in ipairs(result.estimates) do
    kept = math.min(kept, row.n)
    ignores_clusters = ignores_clusters or catalog.estimator[row.estimator].assumes.no_cluster_bias
  end
  if kept < fit.n then
    say("leverage_one", fit.n - kept, fit.n)
  end
  local relies = main_row(result, "cujive") or advice.of(fit).estimator == "cujive"
  if fit.clusters and relies then
    local k = math.tointeger(fit:quantity("cujive_k"))
    if fit:quantity("clusters_left_out") == 0 then
      local crossing = advice.crossing_instruments(fit)
      say(crossing and "rows_left_out:remedy" or "rows_left_out", crossing, fit.k)
    elseif k < fit.k then
      say("instruments_set_aside", k, fit.k)
    end
  end
  if fit.clusters and ignores_clusters then
    say("jackknife_clusters")
  end
end

---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_level(say, fit, result)
  local ujive = main_row(result, "ujive")
  local centred = ujive and catalog.if_defined(fit:quantity("ujive_centred"))
  -- The level inflates UJIVE's own error too, so that cannot be the only yardstick.
  local se = centred and math.min(ujive.se, (main_row(result, "cujive") or ujive).se)
  if centred and math.abs(ujive.estimate - centred) > se then
    say("ujive_level", centred, ujive.estimate)
  end
end

---@param say mdiv.Remark
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_moments(say, fit, result)
  local used = advice.rejection(result) ~= nil
  for _, row in ipairs(result.estimates) do
    used = used or row.inference:find("md$") ~= nil
  end
  if used and (catalog.if_defined(fit:quantity("m_sums_error")) or 0) > 0 then
    say("moments_approximated")
  end
end

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_small(say, result)
  for _, row in ipairs(result.estimates) do
    if not catalog.has_small_form(row) then
      return say("small_not_applied")
    end
  end
end

---@param say mdiv.Remark
---@param result mdiv.FitTable
local function remark_on_clusters(say, result)
  if result.clusters < clusters.FEW and list.where(result.estimates, "inference", "cluster")[1] then
    local is_advised = result.recommendation.inference or result.recommendation.set
    say(is_advised and "few_clusters:fit" or "few_clusters", result.clusters, clusters.FEW)
  end
  if result.clusters <= result.k then
    say("few_clusters_for_instruments", result.clusters, result.k)
  end
  if (result.effective_f or 0) > 10 * math.max(result.first_stage_f or 0, 1) then
    say("instruments_in_clusters")
  end
end

---Throws a failure.
---@param fit mdiv.Fit
---@param result mdiv.FitTable
---@param inapplicable string[] estimators that the table would otherwise have
---@return mdiv.Note[]
return function(fit, result, inapplicable)
  local notes = {}
  local function say(code, ...)
    notes[#notes + 1] = wording.note(code, ...)
  end
  remark_on_strength(say, fit)
  remark_on_bias(say, fit, result)
  remark_on_tests(say, result)
  if fit.design then
    remark_on_terms(say, fit.design)
    remark_on_leaving_out(say, fit, result)
    remark_on_level(say, fit, result)
    remark_on_moments(say, fit, result)
  end
  if result.clusters then
    remark_on_clusters(say, result)
  end
  if result.small then
    remark_on_small(say, result)
  end
  local by_need = list.group(inapplicable, function(estimator)
    return catalog.need(fit, estimator)
  end)
  for _, estimators in ipairs(by_need) do
    say("unsupported", estimators.key, note.some_of(estimators, NAMES_SHOWN))
  end
  return notes
end
