---The ways to resample: how each makes a replicate's fit, and what theory says of it.
local catalog = require("mdiv.fit.catalog")
local column = require("mdiv.data.column")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local fitting = require("mdiv.fit")
local frame_rows = require("mdiv.frame.rows")
local record = require("mdiv.record")

local methods = {}

methods.names = { "residual", "wild", "pairs", "cluster" }

---These keep W and Z, and so their factorisation.
methods.keeps_design = { residual = true, wild = true }

local MANY_INSTRUMENTS = 10

---With many instruments these do not estimate what LIML does.
local BIASED = { ols = true, tsls = true, kclass = true }

---When rows or clusters are drawn, these leave out all the copies of one together.
local LEAVES_OUT_COPIES = { cujive = true, cjive = true }

---The methods that keep the design are built around LIML, whose assumptions the advised jackknife
---does without.
---@param estimator string? nil for LIML, or for a statistic
---@param fit mdiv.Fit
---@return string
function methods.default(estimator, fit)
  if LEAVES_OUT_COPIES[estimator] then
    return fit.clusters and "cluster" or "pairs"
  end
  return fit.clusters and "wild" or "residual"
end

---The error that studentises a replicate should hold in the bootstrap's own world. Under `residual`
---that is any many-instrument one, and `re` needs no second pass over the rows.
---@param method string
---@param estimator string
---@param fit mdiv.Fit
---@return string?
function methods.default_inference(method, estimator, fit)
  local by_cluster = fit.clusters and (method == "wild" or method == "cluster")
  local preferred = method == "residual" and { "re", "umd", "md", "conventional", "hte" }
    or by_cluster and { "cluster", "umd", "md" }
    or catalog.jackknife[estimator] and { "hte" }
    or { "robust", "umd", "md" }
  for _, inference in ipairs(preferred) do
    if catalog.offers(estimator, inference, fit) then
      return inference
    end
  end
  return catalog.default_inference(estimator, fit)
end

---@param frame mdiv.Frame
---@return table<mdiv.Column, true> the factors whose every level lies within one cluster
local function nested_factors(frame)
  local nested = {}
  for _, term in ipairs(frame.terms) do
    local factor = term.factor
    local cells = factor and column.cross(factor, frame.cluster.factor)
    if cells and cells:levels() == column.compact(factor):levels() then
      nested[factor] = true
    end
  end
  return nested
end

---A cluster that is drawn twice is two clusters, each with its own levels of the factors that nest
---in it: two courts, with different judges.
---@param frame mdiv.Frame
---@param seed integer
---@return fun(replicate: integer): mdiv.Frame
local function cluster_frames(frame, seed)
  local nested = nested_factors(frame)
  return function(replicate)
    local rows, draws = failure.unless(core.draw_clusters(seed, replicate, frame.cluster.factor))
    local drawn, clusters = frame_rows.take(frame, rows), column.factor(draws)
    drawn.cluster.factor = clusters
    for i, term in ipairs(drawn.terms) do
      if nested[frame.terms[i].factor] then
        term.factor = column.cross(term.factor, clusters)
      end
    end
    return drawn
  end
end

---For `pairs` and `cluster`: a function that fits a replicate on a design of its own, with the
---fit's options. Both may throw a failure.
---@param method string
---@param fit mdiv.Fit
---@param seed integer
---@param threads integer?
---@return fun(replicate: integer): mdiv.Fit
function methods.refitter(method, fit, seed, threads)
  local options = record.merge(fit.options, fit.design.options)
  options.threads = threads or fit.design.options.threads
  local frame_of = method == "cluster" and cluster_frames(fit.frame, seed)
    or function(replicate)
      return frame_rows.take(fit.frame, core.draw_rows(seed, replicate, fit.n))
    end
  return function(replicate)
    return fitting.from_frame(frame_of(replicate), options)
  end
end

---For a method that theory backs only with few instruments.
---@param study table
---@return "warning"|"note"
local function theory_severity(study)
  return study.k >= MANY_INSTRUMENTS and "warning" or "note"
end

---@param frame mdiv.Frame
---@return boolean
local function instruments_nest(frame)
  local nested = nested_factors(frame)
  for _, term in ipairs(frame.terms) do
    if term.role == "instrument" and not nested[term.factor] then
      return false
    end
  end
  return true
end

---@param say mdiv.Say
---@param study table
---@param frame mdiv.Frame
local function remark_on_new_designs(say, study, frame)
  if LEAVES_OUT_COPIES[study.estimator] then
    local text = "The jackknife leaves out all the copies of a %s together, so the draws do not"
      .. " overstate the instruments' strength. The evidence for this is simulation, not theory."
    return say("note", "bootstrap_theory", text, study.method == "pairs" and "row" or "cluster")
  elseif study.method == "cluster" and instruments_nest(frame) then
    local text = "Each instrument belongs to one cluster, so a cluster that is drawn twice brings"
      .. " its own twice. That needs many clusters, and it keeps any bias that the estimator has."
    return say("note", "bootstrap_theory", text)
  end
  local text = "Theory backs the %s bootstrap only with few instruments (here k = %d). A resample"
    .. " repeats rows, which overstates the strength of many."
  say(theory_severity(study), "bootstrap_theory", text, study.method, study.k)
  if catalog.jackknife[study.estimator] then
    text = "The jackknife leaves out a row but not its copies in a resample, so the draws can have"
      .. " the bias of TSLS. CUJIVE leaves out the copies too."
    say("warning", "bootstrap_jackknife", text)
  end
end

---Says where theory does not back the method.
---@param say mdiv.Say
---@param study table
---@param frame mdiv.Frame
function methods.remark(say, study, frame)
  local method = study.method
  if study.clusters and (method == "residual" or method == "pairs") then
    local text = "The %s bootstrap treats rows as independent, and ignores the clusters. %s"
    local remedy = frame.second_cluster and "No bootstrap here allows for two ways of clustering."
      or "The wild and cluster bootstraps allow for them."
    say("warning", "bootstrap_ignores_clusters", text, method, remedy)
  end
  if not methods.keeps_design[method] then
    return remark_on_new_designs(say, study, frame)
  elseif method == "wild" then
    local text = "The wild bootstrap allows for %s errors, but theory backs it only with few"
      .. " instruments (here k = %d). It is built around LIML, which such errors can bias when"
      .. " there are many."
    local errors = study.clusters and "clustered" or "heteroskedastic"
    say(theory_severity(study), "bootstrap_theory", text, errors, study.k)
  elseif catalog.jackknife[study.estimator] then
    local text = "The residual bootstrap assumes homoskedasticity, which the jackknife does not."
      .. " The wild bootstrap keeps each row's variance."
    say("note", "bootstrap_jackknife", text)
  end
  if BIASED[study.estimator] and study.k > #study.terms then
    local text = "The true effect in the replicates is the LIML estimate, so they show the bias of"
      .. " %s. The basic interval removes it, the symmetric t widens for it, and the percentile"
      .. " doubles it."
    say(
      study.interval == "percentile" and "warning" or "note",
      "bootstrap_bias",
      text,
      study.estimator
    )
  elseif not study.estimator then
    local text = "The true effect in the replicates is the LIML estimate, and the model holds"
      .. " exactly. A statistic that rests on another estimator, or on a test, may be centred away"
      .. " from its value in the sample."
    say("note", "bootstrap_statistic", text)
  end
end

return methods
