---Reads a fit as a careful referee would: what to report, and what to be wary of.
---docs/choosing.md gives the reason for each threshold.
local catalog = require("mdiv.fit.catalog")
local format = require("mdiv.number").format

local advice = {}

local FEW_CLUSTERS = 30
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

---In order; the first that applies, and that exists in the sample, is the one to report.
local CHOICES = {
  {
    estimator = "ujive",
    inference = "cluster",
    reason = "It allows for clusters and heteroskedasticity, and leaving each row out of its own"
      .. " first stage removes the bias that many instruments bring.",
  },
  {
    estimator = "liml",
    inference = "cluster",
    reason = "It allows for clusters and has little bias, though its interval is too narrow when"
      .. " the instruments are many.",
  },
  {
    estimator = "tsls",
    inference = "robust",
    applies = function(result)
      return result.k == #result.endogenous
    end,
    reason = "With one instrument for each regressor there is no many-instrument bias to remove,"
      .. " and this error allows for heteroskedasticity.",
  },
  {
    estimator = "mbtsls",
    inference = "umd",
    applies = rejection,
    reason = "The instruments do not agree on one effect, which makes LIML and EMD unreliable. This"
      .. " estimate and its error hold when the effect varies between people.",
  },
  {
    estimator = "liml",
    inference = "md",
    reason = "It stays unbiased, and its interval stays right, with many instruments and controls"
      .. " and errors that are not normal. It assumes homoskedasticity, which UJIVE does not.",
  },
  {
    estimator = "liml",
    inference = "re",
    reason = "It stays unbiased with many instruments and controls. Its interval allows for them,"
      .. " and assumes normal, homoskedastic errors.",
  },
  {
    estimator = "liml",
    inference = "robust",
    reason = "It has little bias. The errors that allow for many instruments do not exist here, so"
      .. " this interval may be too narrow.",
  },
}

---@param fit mdiv.Fit
---@param result mdiv.FitTable
---@return mdiv.Recommendation
function advice.recommend(fit, result)
  if is_weak(result) and #result.sets > 0 then
    local reason = "The instruments are too weak for an estimate and its standard error to be a safe"
      .. " summary. This set stays valid however weak they are, if the errors are homoskedastic"
    return { set = "clr", reason = reason .. (fit.clusters and " and not clustered." or ".") }
  end
  for _, choice in ipairs(is_weak(result) and {} or CHOICES) do
    local estimator, inference = choice.estimator, choice.inference
    local applies = not choice.applies or choice.applies(result)
    if applies and catalog.offers(estimator, inference, fit) then
      if fit.handle:intervals(estimator, inference, fit.level) then
        return { estimator = estimator, inference = inference, reason = choice.reason }
      end
    end
  end
  return { reason = "The instruments are too weak for any of these intervals to be relied on." }
end

---@param names string[]
---@return string
local function list(names)
  local shown = table.concat(names, ", ", 1, math.min(#names, NAMES_SHOWN))
  return #names > NAMES_SHOWN and format("%s and %d more", shown, #names - NAMES_SHOWN) or shown
end

---@alias mdiv.Say fun(severity: "note"|"warning", code: string, format: string, ...)

---@param say mdiv.Say
---@param design mdiv.Design
local function remark_on_terms(say, design)
  local names = { control = {}, instrument = {}, nearly = {} }
  for term = 1, math.maxinteger do
    local name, role, use = design.handle:term(term)
    if not name then
      break
    elseif use ~= "used" then
      table.insert(use == "redundant" and (names[role] or names.control) or names.nearly, name)
    end
  end
  if #names.control > 0 then
    local text =
      "Dropped from the controls, as collinear with the fixed effects or other controls: %s."
    say("note", "controls_dropped", text, list(names.control))
  end
  if #names.instrument > 0 then
    local text =
      "Dropped from the instruments, as collinear with the controls or other instruments: %s."
    say("note", "instruments_dropped", text, list(names.instrument))
  end
  if #names.nearly > 0 then
    local text = "Kept, though other columns explain all but a millionth of the variation: %s. If the"
      .. " rest is only rounding, remove it."
    say("warning", "nearly_collinear", text, list(names.nearly))
  end
end

---@param say mdiv.Say
---@param result mdiv.FitTable
local function warn_of_weakness(say, result)
  local f, least = strength(result), least_f(result.k)
  if #result.endogenous > 1 then
    local text = "The instruments cannot tell the regressors apart, or are weak for one of them: the"
      .. " rank statistic is %.3g, below %.3g. None of these intervals can be relied on."
    say("warning", "weak_instruments", text, f, least)
  else
    local text = "The instruments are too weak for the estimates' intervals: the %s F is %.3g, and"
      .. " k = %d needs about %.3g. Read the CLR set."
    local which = f == result.effective_f and "effective" or "first-stage"
    say("warning", "weak_instruments", text, which, f, result.k, least)
  end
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

---TSLS keeps about 1/F of the bias of OLS, and MBTSLS is TSLS with that bias taken out.
---@param say mdiv.Say
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function warn_of_bias(say, fit, result)
  local tsls, f = first_row(result, "tsls"), result.first_stage_f
  if not tsls or not f or result.k < #result.endogenous + 2 then
    return
  end
  local corrected = f > 1 and fit:estimate("mbtsls", tsls.term)
  local shift = corrected and math.abs(tsls.estimate - corrected) / tsls.se
  if f < 10 or shift and shift > 0.5 then
    local text = "TSLS is biased towards OLS here: with %d instruments and F = %.3g it keeps about"
      .. " %.0f%% of the bias of OLS%s."
    local size = shift and format(", or %.1f of its own standard errors", shift) or ""
    say("warning", "tsls_biased", text, result.k, f, 100 / math.max(f, 1), size)
  end
end

---@param say mdiv.Say
---@param result mdiv.FitTable
local function remark_on_tests(say, result)
  local p = rejection(result)
  if p then
    local text = "The modified Cragg-Donald test rejects (p %s): the effect varies between people,"
      .. " or instruments affect the outcome directly. LIML and EMD assume neither; read mbtsls with"
      .. " its umd error."
    say("warning", "overid_rejected", text, p < 0.001 and "< 0.001" or format("= %.3f", p))
  elseif result.k == #result.endogenous then
    local text = "The model is exactly identified, so the instruments cannot be tested."
    say("note", "exactly_identified", text)
  end
end

---@param say mdiv.Say
---@param result mdiv.FitTable
local function remark_on_clusters(say, result)
  if result.clusters < FEW_CLUSTERS then
    local text = "There are only %d clusters; with fewer than about %d, clustered errors tend to be"
      .. " too small."
    say("warning", "few_clusters", text, result.clusters, FEW_CLUSTERS)
  end
  if result.clusters <= result.k then
    local text = "%d clusters cannot support a joint clustered test of %d instruments, and make the"
      .. " effective F unreliable. The first-stage F, the tests and the sets ignore the clusters."
    say("note", "few_clusters_for_instruments", text, result.clusters, result.k)
  end
end

---@param say mdiv.Say
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_jackknife(say, fit, result)
  local ujive = first_row(result, "ujive")
  local row = ujive or first_row(result, "ijive") or first_row(result, "jive1")
  if row and row.n < result.n then
    local text = "The jackknife leaves out %d of %d rows, which have leverage one (such as a judge's"
      .. " only case). The other estimators keep them."
    say("note", "leverage_one", text, result.n - row.n, result.n)
  end
  if row and result.clusters then
    local text = "The jackknife leaves out single rows, not clusters, so some bias remains if rows"
      .. " that share an instrument are correlated."
    say("note", "jackknife_clusters", text)
  end
  local gap = ujive and fit:quantity("ujive_level_gap")
  if gap and math.abs(gap) > ujive.se then
    local text = "UJIVE depends on the level of the outcome and regressor. With the controls taken"
      .. " out of both it would be %.4g, not %.4g; centre them."
    say("warning", "ujive_level", text, ujive.estimate - gap, ujive.estimate)
  end
end

---@param say mdiv.Say
---@param fit mdiv.Fit
---@param result mdiv.FitTable
local function remark_on_moments(say, fit, result)
  local used = result.k > #result.endogenous
  for _, row in ipairs(result.estimates) do
    used = used or row.inference:find("md$") ~= nil
  end
  if used and (fit:quantity("m_sums_error") or 0) > 0 then
    local text = "Two sums in the corrections for skewness and kurtosis were found to within 0.1%%;"
      .. " set moments to exact to sum them in full."
    say("note", "moments_approximated", text)
  end
end

---@param fit mdiv.Fit
---@param result mdiv.FitTable
---@param inapplicable string[] estimators that the table would otherwise have
---@return mdiv.Note[]
function advice.notes(fit, result, inapplicable)
  local notes = {}
  local function say(severity, code, text, ...)
    notes[#notes + 1] = { code = code, severity = severity, message = format(text, ...) }
  end
  if is_weak(result) then
    warn_of_weakness(say, result)
  end
  warn_of_bias(say, fit, result)
  remark_on_tests(say, result)
  if fit.design then
    remark_on_terms(say, fit.design)
    remark_on_jackknife(say, fit, result)
    remark_on_moments(say, fit, result)
  end
  if result.clusters then
    remark_on_clusters(say, result)
  end
  if #inapplicable > 0 then
    local need = fit.design and "one endogenous regressor" or "the rows of the data"
    say("note", "unsupported", "Left out, as they need %s: %s.", need, list(inapplicable))
  end
  return notes
end

return advice
