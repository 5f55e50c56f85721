---`mdiv.bootstrap`: settles what is to be resampled and how, and runs the replicates.
local advised = require("mdiv.workflow.advised")
local catalog = require("mdiv.fit.catalog")
local check = require("mdiv.check")
local clusters = require("mdiv.frame.clusters")
local core = require("mdiv.core")
local failure = require("mdiv.failure")
local fit_options = require("mdiv.fit.options")
local fit_result = require("mdiv.fit.result")
local list = require("mdiv.list")
local methods = require("mdiv.workflow.bootstrap.methods")
local record = require("mdiv.record")
local repeated = require("mdiv.workflow.repeated")
local replicates = require("mdiv.workflow.replicates")
local result = require("mdiv.workflow.result")
local shard = require("mdiv.workflow.shard")
local summary = require("mdiv.workflow.bootstrap.summary")
local workflow_options = require("mdiv.workflow.options")

local bootstrap = {}

---@class mdiv.BootstrapOptions
---@field reps integer? 999 unless set
---@field seed integer? 1 unless set
---@field method ("residual"|"wild"|"pairs"|"cluster")? docs/bootstrap.md gives the defaults
---@field estimator string? "liml" unless set
---@field inference string? the error that studentises the draws
---@field interval ("symmetric_t"|"basic"|"percentile")? the one to report
---@field level number? the fit's, unless set
---@field statistic (fun(fit: mdiv.Fit): number|table|nil)? in place of an estimator
---@field statistic_se (fun(fit: mdiv.Fit): number|table|nil)? its standard error
---@field shard string? "I/N"
---@field threads integer?

local RULES = record.merge(workflow_options.replicates, {
  method = check.string,
  estimator = check.string,
  inference = check.string,
  interval = check.string,
  level = check.level,
  statistic_se = check.callback,
})

local DESCRIBED = { "method", "estimator", "inference", "interval", "level", "reps", "seed" }

local STAGE = "bootstrapping"

---@param fit mdiv.Fit
---@param options mdiv.BootstrapOptions
local function settle_target(fit, options)
  if not options.statistic then
    if options.statistic_se then
      check.fail("statistic_se needs a statistic")
    end
    options.estimator = catalog.check_estimator(fit, options.estimator)
    local usual = methods.default_inference(options.method, options.estimator, fit)
    options.inference =
      select(2, catalog.check_pair(fit, options.estimator, options.inference or usual))
    if options.inference == "boundary" then
      check.fail("boundary is an interval, and the bootstrap needs a standard error")
    end
  elseif options.estimator or options.inference then
    check.fail("a statistic takes the place of estimator and inference; give one or the other")
  elseif not options.statistic_se then
    options.interval = options.interval or "percentile"
    if options.interval == "symmetric_t" then
      check.fail("the symmetric_t interval of a statistic needs statistic_se")
    end
  end
end

---@param fit mdiv.Fit
---@param given mdiv.BootstrapOptions?
---@return mdiv.BootstrapOptions with the defaults filled in
local function settle(fit, given)
  local options = check.options(given, RULES)
  workflow_options.settle_replicates(options, "bootstrap")
  options.level = options.level or fit.level
  options.method = options.method or methods.default(options.estimator, fit)
  if check.one_of("method", options.method, methods.names) == "cluster" and not fit.clusters then
    check.fail("the cluster bootstrap needs the option cluster in the fit")
  end
  local by_cluster = options.method == "wild" or options.method == "cluster"
  if by_cluster and fit.frame and fit.frame.second_cluster then
    local format = "the %s bootstrap cannot draw two-way clusters; cluster by %s or by %s alone,"
      .. " or use the fit's own two-way errors"
    check.fail(format, options.method, fit.frame.cluster.name, fit.frame.second_cluster.name)
  end
  settle_target(fit, options)
  options.interval = check.one_of("interval", options.interval or "symmetric_t", summary.INTERVALS)
  return options
end

---@param options mdiv.BootstrapOptions
---@param fit mdiv.Fit
---@param values table<string, number>
local function measure_statistic(options, fit, values)
  for name, value in pairs(replicates.evaluate(options.statistic, fit)) do
    values["estimate:" .. name] = value
  end
  if not options.statistic_se then
    return
  end
  for name, se in pairs(replicates.evaluate(options.statistic_se, fit)) do
    values["se:" .. name] = se > 0 and se or nil
  end
  for _, name in ipairs(replicates.names_of(replicates.with_prefix(values, "estimate:"))) do
    if not values["se:" .. name] then
      failure.throw("undefined", "statistic_se gave no positive error for %s", name)
    end
  end
end

---Sets `values["estimate:NAME"]`, then `values["se:NAME"]`, and throws a failure at the first that
---a fit lacks.
---@param options mdiv.BootstrapOptions
---@param fit mdiv.Fit
---@param values table<string, number>
local function measure(options, fit, values)
  if options.statistic then
    return measure_statistic(options, fit, values)
  end
  for j, estimate in ipairs(failure.unless(fit.handle:estimate(options.estimator))) do
    values["estimate:" .. fit.endogenous[j]] = estimate
  end
  local intervals =
    failure.unless(fit.handle:intervals(options.estimator, options.inference, fit.level))
  for j, interval in ipairs(intervals) do
    values["se:" .. fit.endogenous[j]] = interval.se
  end
end

---What is bootstrapped, with its value in the sample and its true value in the replicates. A
---statistic's true value is unknown, so its value in the sample stands in.
---@param fit mdiv.Fit
---@param options mdiv.BootstrapOptions
---@param say mdiv.Say
---@return { term: string, estimate: number, se: number?, center: number }[]
local function sample_terms(fit, options, say)
  local values, terms = {}, {}
  local _, reason, code = result.unless_stopped(failure.catch(measure, options, fit, values))
  if reason and (next(values) == nil or code == "unsupported") then
    failure.throw(code, "%s", reason)
  elseif reason then
    local text = "No symmetric t interval, for want of a standard error: %s."
    say("warning", "undefined", text, reason)
  end
  local estimates = replicates.with_prefix(values, "estimate:")
  local at_liml = not options.statistic and methods.keeps_design[options.method]
  for j, name in ipairs(options.statistic and replicates.names_of(estimates) or fit.endogenous) do
    local center = at_liml and failure.unless(fit:estimate("liml", name)) or estimates[name]
    terms[j] =
      { term = name, estimate = estimates[name], se = values["se:" .. name], center = center }
  end
  return terms
end

---@param say mdiv.Say
---@param fit mdiv.Fit
---@param study table
---@param given mdiv.BootstrapOptions
local function compare_with_advice(say, fit, study, given)
  local estimator = study.recommendation.estimator
  if not advised.is_another(fit, study.recommendation, study.estimator) then
    return
  end
  local flags = "--estimator " .. estimator
  if given.inference and not catalog.offers(estimator, given.inference, fit) then
    flags = flags .. " --inference " .. methods.default_inference(study.method, estimator, fit)
  end
  local text = "This is a bootstrap of %s, but the estimator to report is %s. For that, use %s."
  say("warning", "not_advised", text, advised.name(study.estimator), advised.name(estimator), flags)
end

---@param fit mdiv.Fit
---@param options mdiv.BootstrapOptions
---@param given mdiv.BootstrapOptions before the defaults were filled in
---@return table study all that the summary needs beside the draws
local function describe(fit, options, given)
  local study = { kind = "bootstrap", notes = result.notes_of(fit) }
  for _, name in ipairs({ "formula", "outcome", "n", "k", "l", "clusters" }) do
    study[name] = fit[name]
  end
  for _, name in ipairs(DESCRIBED) do
    study[name] = options[name]
  end
  study.weights, study.cluster =
    fit.frame.weights and fit.frame.weights.name, clusters.name(fit.frame)
  local say = result.notes_to(study.notes)
  study.terms = sample_terms(fit, options, say)
  if options.estimator then
    study.recommendation = advised.of(fit)
    compare_with_advice(say, fit, study, given)
  end
  methods.remark(say, study, fit.frame)
  return study
end

---@param fit mdiv.Fit
---@param options mdiv.BootstrapOptions
---@return table plan for the core
local function plan_of(fit, options)
  local plan, columns = record.select(fit.options, fit_options.results), {}
  for _, name in ipairs(fit.endogenous) do
    list.append(columns, { "estimate:" .. name, "se:" .. name, false, false }) -- not the two ends
  end
  plan.stage, plan.seed, plan.threads = STAGE, options.seed, options.threads
  plan.measures = {
    {
      subject = summary.SUBJECT,
      columns = columns,
      estimator = options.estimator,
      inference = options.inference,
    },
  }
  return plan
end

---@param draws mdiv.Draws
---@param fit mdiv.Fit
---@param options mdiv.BootstrapOptions
---@param terms { term: string }[]
local function resample(draws, fit, options, terms)
  local sampler = methods.keeps_design[options.method]
    and failure.unless(core.bootstrap_sampler(fit.handle, options.method))
  if sampler and not options.statistic then
    return replicates.run_in_core(draws, sampler, fit.design, plan_of(fit, options))
  elseif not options.statistic then
    return replicates.redraw_in_core(draws, options.method, fit, plan_of(fit, options))
  end
  replicates.run_in_lua(draws, {
    stage = STAGE,
    subject = summary.SUBJECT,
    fit = sampler and replicates.fitter(sampler, options.seed, fit.design, fit, fit.options)
      or methods.refitter(options.method, fit, options.seed, options.threads),
    measure = function(replicate, values)
      measure(options, replicate, values)
      for _, term in ipairs(terms) do
        if not values["estimate:" .. term.term] then
          failure.throw("undefined", "the statistic gave no value for %s", term.term)
        end
      end
    end,
  })
end

---@param fit mdiv.Fit
---@param given mdiv.BootstrapOptions?
---@return mdiv.Bootstrap|mdiv.Shard
local function run(fit, given)
  if not fit_result.is(fit) then
    check.fail("the bootstrap needs a fit, and then its options")
  end
  local options = settle(fit, given)
  local place, draws = shard.place(options.shard, options.reps)
  if not fit.design then
    failure.throw("unsupported", "the bootstrap needs the rows of the data")
  end
  fit = repeated(fit)
  local study = describe(fit, options, given or {})
  resample(draws, fit, options, study.terms)
  if not place then
    return summary.make(study, draws)
  end
  options.shard, options.threads = nil, nil
  local model = record.select(fit.options, fit_options.estimator)
  model.data, model.formula = shard.digest_frame(fit.frame), fit.formula
  model.moments = fit.design.options.moments or "auto"
  model.leave_out = fit.design.options.leave_out == "clusters" and "clusters" or nil
  return shard.new(place, study, draws, model, options)
end

---Bootstraps an estimator, or any function of a fit. With `shard` it gives that part of the work.
---@param fit mdiv.Fit
---@param options mdiv.BootstrapOptions?
---@return mdiv.Bootstrap|mdiv.Shard|nil result, string? message, string? code
function bootstrap.run(fit, options)
  return failure.catch(run, fit, options)
end

return bootstrap
