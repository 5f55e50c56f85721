---What to report. The core chooses; this gives the choice its reason.
local catalog = require("mdiv.fit.catalog")
local failure = require("mdiv.failure")
local list = require("mdiv.list")
local wording = require("mdiv.fit.wording")

local advice = {}

local CROWDED = 0.05 -- instruments for each row, past which the CLR set starts to be too narrow

---The core's choice, as mdiv.h describes it.
---@class mdiv.Advice
---@field situation "only_summary"|"no_jackknife"|"weak"|"no_error"|"strong"|"declined"
---@field estimator string?
---@field inference string?
---@field set string?
---@field measure ("jackknife_t"|"first_stage_f")?
---@field strength number?
---@field needed number?

---An estimate with its error, or with a set in place of that; or a set alone; or only a reason.
---@class mdiv.Recommendation
---@field estimator string?
---@field inference string?
---@field set string?
---@field reason string
---@field declined true? by the option `advice`
---@field efficient mdiv.EfficientAnswer? in a fit's table

---@class mdiv.EfficientAnswer the paper's, where its assumptions are plausible
---@field estimator string
---@field inference string
---@field narrower number the share by which its intervals are narrower, on average

---Throws a failure.
---@param fit mdiv.Fit
---@return mdiv.Advice
function advice.of(fit)
  if fit.options.advice == false then
    return { situation = "declined" }
  end
  fit.advice = fit.advice or failure.unless(fit.handle:advice(fit.level))
  return fit.advice
end

---@param fit mdiv.Fit
---@param choice mdiv.Advice
---@return string
local function why_nothing(fit, choice)
  if choice.situation == "declined" then
    return wording.reason("declined")
  elseif choice.situation == "no_error" then
    return wording.reason(fit.frame.second_cluster and "no error:two ways" or "no error")
  elseif choice.situation == "no_jackknife" and fit.clusters then
    return wording.reason("nothing clustered")
  end
  return wording.reason((choice.strength or 0) < choice.needed and "too weak" or "nothing")
end

---@param fit mdiv.Fit
---@param choice mdiv.Advice
---@return string
local function why(fit, choice)
  local clusters = fit.clusters and "clusters, " or ""
  if choice.set == "clr" then
    return wording.reason(fit.k > CROWDED * fit.n and "clr:crowded" or "clr")
  elseif choice.set then
    return wording.reason(choice.set, clusters)
  elseif choice.estimator == "cujive" then
    local unit = fit:quantity("clusters_left_out") == 1 and "cluster" or "observation"
    return wording.reason("cujive adjusted", unit, clusters)
  elseif choice.estimator then
    return wording.reason(choice.estimator .. " " .. choice.inference, clusters)
  end
  return why_nothing(fit, choice)
end

---The errors follow all the clusters, but the jackknife may leave out fewer.
---@param fit mdiv.Fit
---@param choice mdiv.Advice
---@return string
local function proviso(fit, choice)
  if not fit.clusters or choice.estimator ~= "cujive" and choice.set ~= "jackknife_score" then
    return ""
  elseif fit:quantity("clusters_left_out") == 0 then
    return " " .. wording.reason("rows only")
  end
  return fit.frame.second_cluster and " " .. wording.reason("first way only") or ""
end

---@param fit mdiv.Fit
---@param choice mdiv.Advice
---@return string
local function doubt_on_strength(fit, choice)
  local is_by_f = fit.clusters and choice.inference and choice.measure == "first_stage_f"
  return is_by_f and " " .. wording.reason("unclustered strength") or ""
end

---Throws a failure.
---@param fit mdiv.Fit
---@return mdiv.Recommendation
function advice.recommend(fit)
  local choice = advice.of(fit)
  return {
    estimator = choice.estimator,
    inference = choice.inference,
    set = choice.set,
    declined = choice.situation == "declined" or nil,
    reason = why(fit, choice) .. proviso(fit, choice) .. doubt_on_strength(fit, choice),
  }
end

---@param result mdiv.FitTable
---@return boolean? rejects nil if the table has no modified Cragg-Donald test
---@return number? p
function advice.rejection(result)
  local test = list.where(result.tests, "test", "modified_cd")[1]
  if test and test.p then
    return test.p < 1 - result.level, test.p
  end
end

---Throws a failure.
---@param fit mdiv.Fit
---@param result mdiv.FitTable
---@return mdiv.EfficientAnswer? answer if the table has LIML, and nothing speaks against it
function advice.efficient(fit, result)
  local choice = advice.of(fit)
  if fit.clusters or choice.situation ~= "strong" or advice.rejection(result) ~= false then
    return nil
  end
  local rows = list.where(list.where(result.estimates, "estimator", "liml"), "inference", "md")
  if not (rows[1] and rows[1].se) then
    return nil
  end
  local advised =
    catalog.if_defined(fit.handle:intervals(choice.estimator, choice.inference, fit.level))
  local narrower = 0
  for j, row in ipairs(rows) do
    narrower = narrower + (1 - row.se / advised[j].se) / #rows
  end
  return { estimator = "liml", inference = "md", narrower = narrower }
end

---How many instruments leaving out clusters would keep, if that is enough for cujive to be advised.
---Throws a failure.
---@param fit mdiv.Fit with clusters
---@return integer?
function advice.crossing_instruments(fit)
  local count = math.tointeger(catalog.if_defined(fit:quantity("cluster_k")) or 0)
  return 10 * count >= fit.k and count or nil
end

return advice
